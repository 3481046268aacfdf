"""The options that settle what a file leaves open, checked and in one form."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from irp.parts_list.cells.headers import QUANTITIES
from irp.parts_list.cells.numbers import MARK_NAMES, currency_name
from irp.parts_list.cells.units import time_unit_named
from irp.parts_list.errors import PartsListError
from irp.parts_list.files.grid import Codes, Mask
from irp.parts_list.phrases import listed, quoted

Pairs = Mapping[str, str] | Iterable[str]  # {"demand": "Verbrauch"} or ["demand=Verbrauch"]
RowChoice = int | str | Iterable[int | str]  # 7, "7,9-12" or [7, "9-12"]

# What a column can be besides a quantity.
UNIT_ROLES = {f"{name}_unit": name for name, quantity in QUANTITIES.items() if quantity.kind != "money"}
ROLES = ("part", "date", "movement", "currency", "price_unit", *UNIT_ROLES)
CHOICES = {
    "blank_demand": ("zero", "skip"),
    "negative_demand": ("returns", "issues"),
    "date_order": ("day-first", "month-first"),
}
_MONEY = r"\s*(\d+\.?\d*|\.\d+)?\s*([^\d\s=.][^\d\s=]*)\s*"


class Rows(NamedTuple):
    """Rows by number, by being hidden, or by what a column holds."""

    ranges: list[tuple[int, float]]
    hidden: bool
    holding: list[tuple[str, str]]  # header and value

    def among(self, numbers: Codes) -> Mask:
        """Which of these rising row numbers lie in the ranges."""
        chosen = np.zeros(len(numbers), bool)
        for first, last in self.ranges:
            chosen[np.searchsorted(numbers, first) : np.searchsorted(numbers, last, "right")] = True
        return chosen


class Exchange(NamedTuple):
    """The exchange rates that the user has given."""

    currency: str  # of the plan; "" with no rates
    worth: dict[str, float]  # of one unit of each currency, in the plan's


@dataclass(frozen=True)
class ReadingOptions:
    """The keywords of `read_parts`, as the stages use them."""

    given: dict[str, Any]  # as the user wrote them, without the ones left out
    time_unit: str | None
    columns: dict[str, str]
    units: dict[str, str]
    mark: str | None
    header_rows: tuple[int, int] | None
    skip_rows: Rows
    keep_rows: Rows
    exchange: Exchange
    encoding: str | None
    sheet: str | None
    blank_demand: str | None
    negative_demand: str | None
    date_order: str | None


def options_of(**given: Any) -> ReadingOptions:
    """The keywords of `read_parts`, checked."""
    for name in ("columns", "units", "skip_rows", "keep_rows", "header_rows", "exchange_rates"):
        given[name] = _items(given.get(name))
    for name, words in CHOICES.items():
        if given.get(name) and given[name] not in words:
            raise PartsListError(f"`{name}` must be {' or '.join(words)}, got {quoted(given[name])}.")
    given = {name: value for name, value in given.items() if value}
    return ReadingOptions(
        given,
        time_unit=time_unit_named(given["time_unit"]) if "time_unit" in given else None,
        columns=_pairs("columns", given.get("columns", ()), (*QUANTITIES, *ROLES)),
        units=_pairs("units", given.get("units", ()), tuple(QUANTITIES)),
        mark=_mark_named(given["decimal"]) if "decimal" in given else None,
        header_rows=_header_rows(given["header_rows"]) if "header_rows" in given else None,
        skip_rows=_rows("skip_rows", given.get("skip_rows", ())),
        keep_rows=_rows("keep_rows", given.get("keep_rows", ())),
        exchange=_exchange(given.get("exchange_rates", ())),
        sheet=str(given["sheet"]) if "sheet" in given else None,
        **{name: given.get(name) for name in ("encoding", *CHOICES)},
    )


def _items(given: object) -> list[str]:
    """An option's value as a list of texts, in whichever form it was given."""
    if given is None or given == "":
        return []
    if isinstance(given, Mapping):
        return [f"{key}={value or ''}" for key, value in given.items()]
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(map(str, given))
    return [str(given)]


def _pairs(option: str, given: Iterable[str], names: tuple[str, ...]) -> dict[str, str]:
    pairs = {}
    for pair in given:
        key, equals, value = pair.partition("=")
        name = key.strip().casefold().replace("-", "_").replace(" ", "_").replace("demand_rate", "demand")
        if not equals or name not in names or name in pairs:
            raise PartsListError(
                f"`{option}` takes QUANTITY={'HEADER' if option == 'columns' else 'UNIT'}, once for each of "
                f"{listed(names, most=30)}; got {quoted(pair)}."
            )
        pairs[name] = value.strip()
    return pairs


def _mark_named(decimal: str) -> str:
    for mark, word in MARK_NAMES.items():
        if decimal in (mark, word):
            return mark
    raise PartsListError(f"`decimal` must be point or comma, got {quoted(decimal)}.")


def _rows(option: str, given: Iterable[str]) -> Rows:
    """Read a choice of rows. Only `skip_rows` takes more than their numbers."""
    skips = option == "skip_rows"
    ranges, holding, hidden = [], [], False
    for item in given:
        header, equals, value = item.partition("=")
        if equals and skips:
            holding.append((header.strip(), value.strip()))
            continue
        for word in item.split(","):
            if rows := _row_range(word):
                ranges.append(rows)
            elif skips and word.strip().casefold() == "hidden":
                hidden = True
            else:
                more = ", the word hidden, or HEADER=VALUE" if skips else ""
                raise PartsListError(f"`{option}` takes rows such as 3 or 3-5{more}; got {quoted(item)}.")
    return Rows(ranges, hidden, holding)


def _row_range(text: str) -> tuple[int, float] | None:
    """The first and the last row of "3", "3-5" or "3-"."""
    match = re.fullmatch(r"\s*([1-9][0-9]{0,8})\s*(?:([-–:])\s*([0-9]{1,9})?)?\s*", text)
    if not match:
        return None
    first, dash, last = match.groups()
    if not dash:
        return int(first), float(first)
    if not last:
        return int(first), math.inf
    if int(last) < int(first):
        return None
    return int(first), float(last)


def _header_rows(given: list[str]) -> tuple[int, int]:
    ranges = _rows("header_rows", given).ranges
    first, last = min(first for first, _ in ranges), max(last for _, last in ranges)
    if last - first >= 10:
        raise PartsListError(
            f"`header_rows` takes up to ten rows, such as 3-4; got {quoted(','.join(given))}."
        )
    return first, int(last)


def _exchange(given: Iterable[str]) -> Exchange:
    target = ""
    worth: dict[str, float] = {}
    for rate in given:
        match = re.fullmatch(f"{_MONEY}={_MONEY}", rate)
        if not match or not (float(match[1] or 1) and float(match[3] or 1)):
            raise PartsListError(f"`exchange_rates` takes rates such as 160 JPY = 1 EUR, got {quoted(rate)}.")
        source, into = (currency_name(word) or word.upper() for word in (match[2], match[4]))
        if target not in ("", into) or source in (into, *worth):
            raise PartsListError(
                "`exchange_rates` takes one rate for each other currency, with the plan's currency on the "
                f"right; got {quoted(rate)}."
            )
        target, worth[source] = into, float(match[3] or 1) / float(match[1] or 1)
    if target:
        worth[target] = 1.0
    return Exchange(target, worth)
