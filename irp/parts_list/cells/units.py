"""Units of time, and settings that carry one, such as 2h or 60000/year."""

import math
import re
from typing import Literal

from irp._support.checks import number
from irp.parts_list.errors import PartsListError
from irp.parts_list.files.grid import Cell, as_text
from irp.parts_list.phrases import quoted

Kind = Literal["duration", "rate", "money"]  # a rate is anything per unit of time, a holding cost included

# A year is 365 days, and a month a twelfth of it.
HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1, "day": 24, "week": 168}
HOURS |= {"month": 730, "quarter": 2190, "year": 8760}
TIME_UNITS = tuple(HOURS)
# "m" is missing on purpose: it may mean minutes or months.
_SPELLINGS = {
    "second": "s sec secs",
    "minute": "mins min",
    "hour": "h hr hrs hourly",
    "day": "d daily",
    "week": "w wk wks weekly",
    "month": "mo mos mon mth mths monthly",
    "quarter": "qtr qtrs quarterly",
    "year": "y yr yrs yearly annual annually annum pa",
}
UNIT_WORDS = {word: unit for unit, short in _SPELLINGS.items() for word in (unit, unit + "s", *short.split())}
_AMOUNT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf)\s*(%?)\s*(.*)")
_EXAMPLES = {"duration": "0.5, 2h or 3 days", "rate": "0.5, 1200 or 4/week", "money": "50 or 1200.5"}


def time_unit_named(word: object) -> str:
    unit = UNIT_WORDS.get(str(word).strip().casefold())
    if unit is None:
        raise PartsListError(f"`time_unit` must be one of {', '.join(TIME_UNITS)}, got {quoted(word)}.")
    return unit


def unit_after_number(text: str, kind: Kind) -> str | None:
    """The unit in the "days" of a duration or the "/day" of a rate, and None in anything else."""
    per, word = re.findall(r"(?s)^(/|per |an? )?\s*(.*?)\.?$", text.strip().casefold())[0]
    written_as = "rate" if per else "duration"
    if written_as != kind:
        return None
    return UNIT_WORDS.get(word)


def length_in_cell(cell: Cell, unit: str | None = None) -> tuple[float, str]:
    """The length of time in "weeks", "per month" or "6 months"; a bare number is in the header's `unit`."""
    text = as_text(cell).casefold()
    count, word = re.findall(r"(?s)^(?:per |/)?([1-9]\d{0,2}\b)? ?(.*?)(?:\(s\)|\.)?$", text)[0]
    if count and not word:
        word = unit
    return float(count or 1), UNIT_WORDS.get(word, "")


def conversion(kind: Kind, hours: float, time_unit: str) -> float:
    """The factor that takes a value whose unit lasts `hours` to `time_unit`."""
    if kind == "duration":
        return hours / HOURS[time_unit]
    return HOURS[time_unit] / hours


def setting(
    name: str, value: float | str, kind: Kind, time_unit: str | None, positive: bool = False
) -> float:
    """A number in `time_unit`, from a number or from text that may name its own unit."""
    if isinstance(value, str):
        value = _from_text(name, value, kind, time_unit)
    infinite = name in ("replenishment_rate", "emergency_rate")
    try:
        return number(f"`{name}`", value, positive=positive, infinite=infinite)
    except ValueError as error:
        raise PartsListError(f"{error}.") from None


def _from_text(name: str, text: str, kind: Kind, time_unit: str | None) -> float:
    miswritten = f"`{name}` must be written like {_EXAMPLES[kind]}, got {quoted(text)}."
    match = _AMOUNT.fullmatch(text.strip().casefold())
    if not match:
        raise PartsListError(miswritten)
    digits, percent, words = match.groups()
    if words.strip("/") == "m":
        raise PartsListError(f"{miswritten} Write min for minutes and mo for months.")
    unit = unit_after_number(words, kind)
    if (words and not unit) or (percent and name != "holding_rate"):
        raise PartsListError(miswritten)
    amount = float(digits)
    if percent:
        amount /= 100
    if unit is None:
        return amount
    if time_unit is None:
        raise PartsListError(
            f"`{name}` is {quoted(text)}, but the other numbers have no unit. Set `time_unit`."
        )
    return amount * conversion(kind, HOURS[unit], time_unit)


def parse_duration(text: float | str, time_unit: str) -> float:
    """A duration as a number in a unit of time.

    Args:
        text: Such as "2h", "90 min" or "3 months". A bare number is in `time_unit` already.
        time_unit: The unit of the answer: second, minute, hour, day, week, month, quarter or year.

    >>> parse_duration("36h", "day"), parse_duration("3 months", "year")
    (1.5, 0.25)
    """
    return setting("duration", text, "duration", time_unit_named(time_unit))


def format_duration(duration: float, time_unit: str | None) -> str:
    """A duration as text, in the unit that reads best.

    Args:
        duration: A number in `time_unit`.
        time_unit: Its unit, or None if it has none, which gives the bare number.

    >>> format_duration(0.0002, "year")
    '1.752 hours'
    """
    if not math.isfinite(duration):
        return "unbounded"
    if time_unit is None or duration == 0:
        return f"{duration:.4g}"
    hours = duration * HOURS[time_unit_named(time_unit)]
    unit = next((unit for unit in ("year", "day", "hour", "minute") if hours >= 1.5 * HOURS[unit]), "second")
    return f"{hours / HOURS[unit]:.4g} {unit}s"
