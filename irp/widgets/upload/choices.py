"""Lesson 8's import: an uploaded file, how the controls say to read it, and what each menu's choice means.

The choices are kept as the options of `read_parts`, in text, so links and *Copy as Python* carry them.
"""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from irp._support.checks import one_of
from irp.parts_list import PartsList, PartsListError
from irp.parts_list.cells.headers import QUANTITIES
from irp.parts_list.draft import Draft
from irp.parts_list.errors import Obstacle
from irp.parts_list.files.grid import column_letters
from irp.parts_list.files.workbook import is_workbook, sheet_names
from irp.parts_list.layout.roles import letters_of
from irp.parts_list.options import UNIT_ROLES
from irp.parts_list.output.page_words import FIELDS
from irp.parts_list.quantities.plausibility import unstated_unit_obstacles
from irp.parts_list.reader import draft_parts
from irp.widgets.kit.controls import State

READING_KEYS = (*FIELDS, "columns", "units")
OWNER = "choices_for"  # the key of the digest of the list that a state's choices were made for
CHOICE_KEYS = (OWNER, *READING_KEYS, "missing")
_LISTS = ("columns", "units", "skip_rows", "exchange_rates")
# The options to ignore, in turn, until a file can be read.
_FALLBACKS = [(), ("columns", "units"), ("columns", "units", "header_rows", "skip_rows", "keep_rows")]
_ROWS_SHOWN = 5
_COLUMNS_SHOWN = 400

MEANINGS = {
    "": "Just copy",
    "part": "Part number",
    "demand": "Demand",
    "period": "Demand in one period",
    "lead_time": "Lead time",
    "price": "Price",
    "date": "Date of the row",
    "holding_cost": "Holding cost",
    "emergency_cost": "Emergency cost",
    "emergency_time": "Emergency time",
    "replenishment_rate": "Replenishment rate",
    "emergency_rate": "Emergency rate",
    "price_unit": "Pieces in a price",
    "currency": "Currency",
    "movement": "Kind of movement",
    **{role: f"Unit of {quantity.replace('_', ' ')}" for role, quantity in UNIT_ROLES.items()},
}


def items(text: str) -> list[str]:
    return [item.strip() for item in text.split(";") if item.strip()]


def pairs(text: str) -> dict[str, str]:
    """The pairs of a control such as "lead time=days; demand=year", under the names that the reader uses."""
    found = {}
    for item in items(text):
        name, _, value = item.partition("=")
        words = name.casefold().replace("-", " ").split()
        found["_".join(words)] = value.strip()
    return found


def spelled(pairs: Mapping[str, str]) -> str:
    return "; ".join(f"{name}={value}" for name, value in pairs.items())


def reading_options(state: State) -> State:
    """The keywords of `read_parts` that the controls give."""
    options = {key: items(state[key]) if key in _LISTS else state[key] for key in READING_KEYS}
    return {key: value for key, value in options.items() if value}


@dataclass
class ReadAttempt:
    """What came of reading a file with some options. It keeps the top of the table, not all of it."""

    options: State
    obstacles: list[Obstacle] = field(default_factory=list)
    parts: PartsList | None = None  # fit to plan with only if there are no obstacles
    headers: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    meanings: dict[int, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # of each quantity, as read; "" for several
    counts: set[int] = field(default_factory=set)  # copied columns that could be periods
    follows_choices: bool = True  # False if the table had to be read without the choices of columns

    def take_in(self, draft: Draft) -> None:
        """Keep what the page shows of a draft."""
        table, roles = draft.table, draft.roles
        self.parts = draft.parts
        # The command's user has named a unit for bare numbers. The page's user has not, so the page asks.
        about_units = unstated_unit_obstacles(draft.lacking_units, draft.obstacles)
        self.obstacles = self.obstacles or [*draft.obstacles, *about_units]

        shown = range(min(len(table.names), _COLUMNS_SHOWN))
        self.headers = [table.names[j][:60] for j in shown]
        for i in range(min(len(table.body), _ROWS_SHOWN)):
            cells = [table.body.text(i, j)[:40] for j in shown]
            self.rows.append((int(table.body.row_numbers[i]), cells))
        self.counts = {j for j in shown if j not in table.filled or table.title(j) in draft.parts.numbers}

        for role, place in (roles.quantities | roles.others).items():
            if role not in roles.guessed:  # The sliders give every quantity that could be guessed.
                self.meanings[place] = role
        self.meanings |= dict.fromkeys(roles.periods, "period")
        lacking = {column.quantity for column in draft.lacking_units}
        for reading in draft.parts.readings:
            if reading.quantity and reading.quantity not in lacking:
                self.units[reading.quantity] = reading.unit or ""


class ListImport:
    """A file, known by the digest of its content. The example's is empty, so that links leave it out."""

    def __init__(self, name: str, content: bytes, is_example: bool = False) -> None:
        self.name, self._content = name, content
        self.digest = "" if is_example else hashlib.sha256(content).hexdigest()[:16]
        self._attempt: ReadAttempt | None = None
        self.sheets: list[str] = []
        with suppress(PartsListError):  # reading will say what is wrong
            self.sheets = sheet_names(content) if is_workbook(content) else []

    def read(self, state: State) -> ReadAttempt:
        options = reading_options(state)
        if self._attempt is None or self._attempt.options != options:
            self._attempt = self._read(options)
        return self._attempt

    def _read(self, options: State) -> ReadAttempt:
        """Read the file. A choice that does not fit must leave the table on show, so it can be mended."""
        attempt = ReadAttempt(options)
        for ignored in _FALLBACKS:
            if ignored and not options.keys() & ignored:
                continue
            followed = {key: value for key, value in options.items() if key not in ignored}
            try:
                draft = draft_parts(self._content, self.name, **followed)
            except PartsListError as error:
                attempt.obstacles = attempt.obstacles or list(error.obstacles)
                continue
            attempt.take_in(draft)
            attempt.follows_choices = not ignored
            break
        return attempt

    def choose_meaning(self, state: State, place: int, meaning: str) -> State:
        """The controls' new values, once the column at `place` has been given this meaning."""
        one_of("the meaning", meaning, MEANINGS)
        attempt, columns, units = self._choices(state, place)
        before = attempt.meanings.get(place, "")
        periods = {j for j, role in attempt.meanings.items() if role == "period"} - {place}
        if before == "period" and periods:
            columns["demand"] = _run(periods)
        elif before:
            columns[quantity_of(before)] = ""
            units.pop(quantity_of(before), None)
        if meaning == "period":
            end = place + 1
            while not periods and end in attempt.counts and end not in attempt.meanings:
                end += 1  # nobody should have to choose for each of 84 months
            columns["demand"] = _run(periods.union(range(place, end)))
        elif meaning:
            for name in _alternatives(meaning):
                columns.pop(name, None)
                units.pop(name, None)
            columns[meaning] = f"Column {column_letters(place)}"
        return {"columns": spelled(columns), "units": spelled(units)}

    def choose_unit(self, state: State, place: int, unit: str) -> State:
        attempt, columns, units = self._choices(state, place)
        quantity = one_of("the column's meaning", quantity_of(attempt.meanings.get(place, "")), QUANTITIES)
        units = {name: value for name, value in (units | {quantity: unit}).items() if value}
        return {"columns": spelled(columns), "units": spelled(units)}

    def confirm(self, state: State) -> State:
        """Settle the questions about columns in favour of what the menus show."""
        attempt, _, units = self._choices(state, 0)
        columns = {name: "" for name, value in pairs(state["columns"]).items() if not value}
        columns |= {"date": "", "demand": ""}
        columns |= {role: f"Column {column_letters(j)}" for j, role in attempt.meanings.items()}
        if columns.pop("period", None):
            columns["demand"] = _run({j for j, role in attempt.meanings.items() if role == "period"})
        return {"columns": spelled(columns), "units": spelled(units)}

    def _choices(self, state: State, place: int) -> tuple[ReadAttempt, dict[str, str], dict[str, str]]:
        """The choices so far, without those that the table on show does not follow."""
        attempt = self.read(state)
        if place not in range(len(attempt.headers)):
            raise ValueError(f"the list has no column {place!r}")
        if not attempt.follows_choices:
            return attempt, {}, {}
        shown = {quantity_of(meaning) for meaning in attempt.meanings.values()}
        units = {name: unit for name, unit in pairs(state["units"]).items() if name in shown}
        return attempt, pairs(state["columns"]), units


def quantity_of(meaning: str) -> str:
    return "demand" if meaning == "period" else meaning


def _alternatives(meaning: str) -> list[str]:
    """The meanings that give the same parameter. A holding cost may be a share of the price, which stays."""
    if meaning not in QUANTITIES or meaning == "holding_cost":
        return [meaning]
    return [name for name, other in QUANTITIES.items() if other.parameter == QUANTITIES[meaning].parameter]


def _run(places: set[int]) -> str:
    letters = letters_of(sorted(places))
    return letters if len(places) > 1 else f"{letters}:{letters}"
