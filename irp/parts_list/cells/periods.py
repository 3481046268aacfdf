"""Labels of time, such as JAN96, 2024-01, Week 7 or a date, and the stretch of time that they cover."""

import math
import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from irp.parts_list.cells.units import HOURS
from irp.parts_list.errors import Obstacle, ask
from irp.parts_list.phrases import quoted

_MONTH_NAMES = (  # English, German, Dutch, French and Spanish
    "jan|january|januar|januari|janv|janvier|ene|enero",
    "feb|february|februar|februari|févr?|février|febrero",
    "mar|march|mär|mrz|märz|mrt|maart|mars|marzo",
    "apr|april|avr|avril|abr|abril",
    "may|mai|mei|mayo",
    "jun|june|juni|juin|junio",
    "jul|july|juli|juil|juillet|julio",
    "aug|august|augustus|août|ago|agosto",
    "sept?|september|septembre|septiembre",
    "oct|october|okt|oktober|octobre|octubre",
    "nov|november|novembre|noviembre",
    "dec|december|dez|dezember|déc|décembre|dic|diciembre",
)
_UNITS = {"week": "week|wk|w|kw|cw", "month": "month|mth", "quarter": "quarter|qtr|q", "day": "day"}
_UNITS |= {"year": "year|yr", "": "period|p|m|t"}
IN_A_YEAR = {"week": 52, "month": 12, "quarter": 4}
_PIECES = {
    "YEAR": r"(?P<year>(?:19|20)\d\d)",
    "YY": r"(?P<year>(?:19|20)?\d\d)",
    "NAME": rf"(?P<name>{'|'.join(_MONTH_NAMES)})\.?",
    "UNIT": rf"(?P<unit>{'|'.join(_UNITS.values())})[ .]?(?P<number>-?\d{{1,3}})",
    "TIME": r"(?:[ t]\d\d?:\d\d[\d:.]*(?: ?[ap]m|z|[-+]\d\d:?\d\d)?)?",
    "~": r"[-/.' ]{0,2}",
}
_LABELS = [  # the first that fits counts
    re.compile(r"(?<![^\W_])" + re.sub("|".join(_PIECES), lambda m: _PIECES[m[0]], label) + r"(?![^\W_])")
    for label in (
        r"YEAR(?P<s>[-/.])(?P<month>\d\d?)(?P=s)(?P<day>\d\d?)TIME",
        r"YEAR(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<first>\d\d?)(?P<s>[-/.])(?P<second>\d\d?)(?P=s)YYTIME",
        r"(?P<day>\d\d?)~NAME~YYTIME",
        r"NAME (?P<day>\d\d?),? YEARTIME",
        r"YEAR[-/.m]?(?P<month>0[1-9]|1[0-2])",
        r"YEAR[-/m](?P<month>[1-9])",
        r"(?P<month>0?[1-9]|1[0-2])[-/.]YEAR",
        r"(?P<month>0[1-9]|1[0-2])/YY",
        r"NAME~YY",
        r"YY~NAME",
        r"(?:fy ?)?YEAR~UNIT",
        r"UNIT[-/.' ]{1,2}(?:fy ?)?YY",
        r"(?:fy ?|year )?YEAR(?:[-/](?:20)?\d\d)?",
        r"fy ?YY",
        r"UNIT",
        r"NAME",
        r"(?P<number>\d{1,3})",
    )
]

_TWO_YEARS = re.compile(
    r"(?<![^\W_])(?P<fy>fy ?)?(?P<first>(?:19|20)?\d\d)[-/ –](?P<second>(?:19|20)?\d\d)(?![\w:])"
)


class Period(NamedTuple):
    """The stretch of time that one label names."""

    unit: str  # "" for one that is only numbered
    place: int  # rises by one from each period to the next
    dated: bool = True  # False without a year, as in "Jan" or "Week 7"


@lru_cache(maxsize=5000)
def split_label(text: str, month_first: bool = False) -> tuple[Period, str] | None:
    """The period that a text names, and the words beside it.

    >>> split_label("Usage JAN96")
    (Period(unit='month', place=23952, dated=True), 'usage')
    """
    text = text[:100].casefold().replace("_", " ").replace("’", "'")
    text = _TWO_YEARS.sub(_fiscal_year, text)
    for label in _LABELS:
        if match := label.search(text):
            try:
                period = _period(match.groupdict(), month_first)
            except ValueError:  # 31 February
                return None
            return period, f"{text[: match.start()]} {text[match.end() :]}".strip(" -:/.,")
    return None


def _fiscal_year(years: re.Match[str]) -> str:
    """FY21/22 or 2021-22 as its first year. Without the letters, 2011-12 is a month and 21/22 anything."""
    first, second = _full_year(int(years["first"])), _full_year(int(years["second"]))
    if second != first + 1:
        return years[0]
    if years["fy"]:
        return f"fy {first}"
    is_plain = len(years["first"]) == 4 and int(years["second"]) > 12
    return str(first) if is_plain else years[0]


def _full_year(year: int) -> int:
    if year >= 100:
        return year
    return year + (2000 if year < 70 else 1900)


def _period(found: dict[str, str], month_first: bool) -> Period:
    year = _full_year(int(found["year"])) if "year" in found else None
    month, day = int(found.get("month", 0)), found.get("day")
    if "name" in found:
        month = next(i for i, names in enumerate(_MONTH_NAMES, 1) if re.fullmatch(names, found["name"]))
    if "first" in found:
        day, month = found["first"], int(found["second"])
        if month_first and found["s"] != ".":  # nobody who writes points puts the month first
            day, month = found["second"], int(found["first"])
    if day and year:
        return Period("day", date(year, month, int(day)).toordinal())
    if month:
        return Period("month", 12 * (year or 0) + month - 1, year is not None)
    if "number" not in found:
        return Period("year", year or 0)
    number = int(found["number"])
    unit = next(unit for unit, words in _UNITS.items() if re.fullmatch(words, found.get("unit", "p")))
    if year and found["unit"] == "m":
        unit = "month"
    if year and unit == "week":
        monday = date.fromisocalendar(year, 1, 1) + timedelta(weeks=number - 1)
        return Period(unit, monday.toordinal() // 7)
    if year and unit in IN_A_YEAR:
        return Period(unit, IN_A_YEAR[unit] * year + number - 1)
    if year:
        return Period("", 1000 * year + number, False)
    return Period(unit, number - (unit == "month"), False)


class Timeline(NamedTuple):
    """Labels as places in a run of equal periods."""

    unit: str  # of one period, such as "month" or "2 weeks"; "" if the labels do not say
    hours: float | None
    slots: list[int]  # of each label, from 0
    first_day: int = 0  # as an ordinal, where the periods are dated days

    @property
    def span(self) -> int:
        return max(self.slots) + 1


def timeline(labels: Sequence[str], date_order: str | None) -> tuple[Timeline, list[Obstacle]]:
    """Where each label falls. All must name periods of one unit, in one order of day and month at least."""
    lines = {}
    for order in [date_order] if date_order else ["day-first", "month-first"]:
        found = [split_label(label, order == "month-first") for label in labels]
        if all(found):
            lines[order] = _timeline([label[0] for label in found if label])
    if not lines:
        cause = f"The dates from {quoted(labels[0])} on do not all have day and month in one order."
        raise Obstacle(cause, "Write them alike, or as 2024-01-31.").error()
    one, other = lines.get("day-first"), lines.get("month-first")
    if one and other and (one.unit, one.slots) != (other.unit, other.slots):
        unclear = next(text for text in labels if split_label(text, False) != split_label(text, True))
        cause = f"The date {quoted(unclear)} could have its day or its month first."
        # Over more than a year, only the right order steps evenly.
        even = [line for line in (one, other) if line.span == len(set(line.slots))]
        if len(even) == 1 and even[0].span > 12:
            return even[0], []
        remedy = "Set `date_order` to day-first or month-first."
        return one, [ask(cause, remedy, "date_order", "DAY-FIRST-OR-MONTH-FIRST")]
    return next(iter(lines.values())), []


def _timeline(periods: list[Period]) -> Timeline:
    unit, is_dated = periods[0].unit, periods[0].dated
    indices = [period.place for period in periods]
    if unit == "day" and is_dated:
        return _of_dates(indices)
    distinct = sorted(set(indices))
    after_gaps = [later for earlier, later in pairwise(distinct) if later > earlier + 1]
    spans_a_year = distinct[-1] - distinct[0] + 1 == IN_A_YEAR.get(unit)
    if not unit and distinct[0] > 1000:  # numbered within years, of which nothing says how many they have
        place = {index: i for i, index in enumerate(distinct)}
        indices = [place[index] for index in indices]
    elif not is_dated and spans_a_year and len(after_gaps) == 1 and indices[0] >= after_gaps[0]:
        # As in Nov, Dec, Jan: what comes before the gap belongs to the next year.
        indices = [index + IN_A_YEAR[unit] * (index < after_gaps[0]) for index in indices]
    return Timeline(unit, HOURS.get(unit), _from_zero(indices))


def _of_dates(days: list[int]) -> Timeline:
    """The timeline of dates, given as ordinals. A date stands for its month or its week if all of them do."""
    by_day = Timeline("day", HOURS["day"], _from_zero(days), min(days))
    return _by_week(days) or _by_month(days) or by_day


def _by_week(days: list[int]) -> Timeline | None:
    """The timeline of dates that step by one to four weeks, and fill most of those steps."""
    first, last = min(days), max(days)
    step = math.gcd(*(day - first for day in set(days)))
    if step not in (7, 14, 21, 28):
        return None
    span = (last - first) // step + 1
    if 2 * len(set(days)) <= span:
        return None
    weeks = step / 7
    unit = "week" if weeks == 1 else f"{weeks:g} weeks"
    return Timeline(unit, weeks * HOURS["week"], [(day - first) // step for day in days])


def _by_month(days: list[int]) -> Timeline | None:
    """The timeline of dates that each have a month, a quarter or a year to themselves."""
    dates = {day: date.fromordinal(day) for day in sorted(set(days))}
    months = {day: 12 * when.year + when.month for day, when in dates.items()}
    if len(dates) < 2 or len(set(months.values())) < len(dates):
        return None
    are_month_ends = all((when + timedelta(days=1)).day == 1 for when in dates.values())
    have_one_day = len({when.day for when in dates.values()}) == 1
    # As the first working days of months are.
    are_a_month_apart = len(dates) > 2 and all(25 <= b - a <= 36 for a, b in pairwise(dates))
    if not (are_month_ends or have_one_day or are_a_month_apart):
        return None
    first = months[min(days)]
    step = math.gcd(*(month - first for month in months.values()))
    unit, step = {3: ("quarter", 3), 12: ("year", 12)}.get(step, ("month", 1))
    return Timeline(unit, HOURS[unit], [(months[day] - first) // step for day in days])


def _from_zero(indices: list[int]) -> list[int]:
    first = min(indices)
    return [index - first for index in indices]


def serial_date(text: str) -> str:
    """The date that a spreadsheet shows as this number once its format is lost; "" for any other text.

    >>> serial_date("45292")
    '2024-01-01'
    """
    is_serial = re.fullmatch(r"[2-6][0-9]{4}(\.[0-9]+)?", text)
    return str(date(1899, 12, 30) + timedelta(days=int(text[:5]))) if is_serial else ""


def any_label(text: str) -> tuple[Period, str] | None:
    """`split_label` in whichever order of day and month fits."""
    return split_label(text) or split_label(text, True)
