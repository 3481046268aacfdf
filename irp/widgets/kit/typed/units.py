"""The unit after a typed number, and its conversion to the unit that is asked for."""

import re
from typing import NamedTuple

from irp.widgets.kit.typed.arithmetic import (
    CURRENCIES,
    END_OF_WORD,
    FRACTION_SIGNS,
    LETTER,
    Arithmetic,
    finite,
    plain_characters,
)

_DAY = 86400
# By their length in seconds. "m" is left out, since it may mean minutes, months or millions.
_TIMES = {
    1: r"s|secs?|seconds?|se[ck]unden?|secondes?|seconden|segundos?",
    60: r"mins?|minutes?|minuten|minuut|minutos?|minuti",
    3600: r"h|hrs?|hours?|heures?|horas?|uur|uren|std|stunden?|or[ae]",
    _DAY: r"d|days?|dag|dagen|tag|tagen?|jours?|d[ií]as?|giorn[oi]",
    7 * _DAY: r"w|wks?|weeks?|weken|wochen?|semaines?|semanas?",
    365 * _DAY // 12: r"months?",
    365 * _DAY: r"y|yrs?|years?",
}
_TIME = rf"({'|'.join(_TIMES.values())}){END_OF_WORD}"
_RATE = re.compile(rf"(.*?) ?(?:/ ?|\b(?:per|an?|each|every|pro|par) ){_TIME}")
_JOINED = rf"(?:,? ?and |, |\+ ?)?(?=[\d{FRACTION_SIGNS}])"  # what stands between "3 hours" and "12 minutes"


class Quantity(NamedTuple):
    """A `number` as it was typed, and the `scale` that takes it to the unit that was asked for."""

    number: float
    scale: float
    has_unit: bool  # a time, a rate or "%": a unit that sets the scale
    is_time: bool

    @property
    def value(self) -> float:
        return self.number * self.scale


class _Unit(NamedTuple):
    """Such as "hours", or "calls a day". Times are in seconds."""

    noun: str = ""
    time: int | None = None
    period: int | None = None


def read_quantity(typed: Arithmetic, unit: str | None) -> Quantity:
    """All of `typed`: arithmetic with its unit, or a compound time such as "3 h 12 min"."""
    number = typed.value()
    if time := typed.take(_TIME):
        number, seconds = _compound_time(typed, number, _seconds_in(time[1]))
        if typed.rest:
            raise typed.unreadable()
        given = _Unit(time=seconds)
    else:
        given = _unit(typed.rest)

    wanted = _unit(unit) if unit is not None else _unstated(given, typed.currencies)
    nouns = (typed.currencies | {given.noun}) - {"", wanted.noun}
    if given.noun in nouns and not re.fullmatch(f"{LETTER}+( {LETTER}+)*", given.noun):
        raise typed.unreadable()
    scale = _scale(given, wanted)
    if nouns or scale is None:
        words = " ".join([*sorted(typed.currencies), time[1] if time else typed.rest.strip()]).strip()
        remedy = f"Give it in {unit}." if unit else "Give just the number."
        raise ValueError(f"“{words}” is not a unit that fits here. {remedy}")
    if typed.is_percentage and wanted.noun == "%":
        scale *= 100
    finite(number * scale)
    has_unit = bool(typed.is_percentage or given.time or given.period)
    return Quantity(number, scale, has_unit, is_time=bool(wanted.time))


def _compound_time(typed: Arithmetic, number: float, seconds: int) -> tuple[float, int]:
    """Add the parts that follow `number`. Returns the total in the last part's unit, and that unit."""
    while typed.take(_JOINED):
        more = typed.value()
        time = typed.take(_TIME)
        if not time or _seconds_in(time[1]) >= seconds or min(number, more) < 0:
            raise ValueError("Write a time from its larger unit to its smaller, as in 3 h 12 min.")
        shorter = _seconds_in(time[1])
        number, seconds = number * seconds / shorter + more, shorter
    return number, seconds


def _scale(given: _Unit, wanted: _Unit) -> float | None:
    """None if the one cannot be converted to the other."""
    if given.time:
        return given.time / wanted.time if wanted.time else None
    if given.period:
        if wanted.period:
            return wanted.period / given.period
        is_daily_cost = wanted.noun in CURRENCIES and given.period == _DAY  # the model's costs are for a day
        return 1 if is_daily_cost else None
    return 1


def _unstated(given: _Unit, currencies: set[str]) -> _Unit:
    """Where no unit is stated, the lessons' own are meant: days, and any one currency."""
    return _Unit(
        noun=given.noun if given.noun in CURRENCIES else min(currencies, default=""),
        time=given.time and _DAY,
        period=given.period and _DAY,
    )


def _unit(text: str) -> _Unit:
    text = plain_characters(text)
    if re.fullmatch(_TIME, text):
        return _Unit(time=_seconds_in(text))
    if rate := _RATE.fullmatch(text):
        return _Unit(noun=_noun(rate[1]), period=_seconds_in(rate[2]))
    return _Unit(noun=_noun(text))


def _noun(words: str) -> str:
    """One spelling for each: a currency's symbol, or the singular."""
    for symbol, names in CURRENCIES.items():
        if re.fullmatch(names, words):
            return symbol
    return re.sub(f"(?<={LETTER}{{3}})s$", "", words)


def _seconds_in(time: str) -> int:
    return next(seconds for seconds, names in _TIMES.items() if re.fullmatch(names, time))
