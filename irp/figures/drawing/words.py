"""Numbers and plans in words, the same way in every sentence. Figures read a problem in days and euros."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irp.model import Problem

SYMBOLS = {
    "demand_rate": "λ",
    "replenishment_rate": "ν",
    "service_rate": "μ",
    "max_wait": "Wᵐᵃˣ",
    "emergency_rate": "νᵉᵐ",
    "holding_cost": "H",
    "emergency_cost": "C",
    "engineer_cost": "O",
}
MINUTES = 24 * 60  # in a day
RATES = ("demand_rate", "replenishment_rate", "service_rate", "max_wait", "emergency_rate")
# Each with how many make a day, and how many are too many to say.
_SHORT_UNITS = [("second", 86400, 60), ("minute", MINUTES, 100), ("hour", 24, 24)]


def numeral(value: float | np.ndarray, digits: int = 3) -> str:
    """`value` to about `digits` significant digits, never rounding away whole units.

    >>> numeral(10236.38), numeral(0.034136), numeral(-4.7612), numeral(2.8e-37), numeral(math.inf)
    ('10,236', '0.0341', '−4.76', '2.8e−37', '∞')
    """
    value = float(value)
    if math.isnan(value):
        return "–"
    if 10**digits - 0.5 <= abs(value) < 1e12:
        return f"{value:,.0f}".replace("-", "−")
    text = f"{value + 0.0:.{digits}g}"  # −0 + 0 is 0
    return text.replace("e-0", "e-").replace("-", "−").replace("inf", "∞")


figure = numeral  # its name in earlier programs


def cell(value: Any, digits: int) -> str:
    """One entry of a table."""
    if isinstance(value, str):
        return value
    if value is None:
        return "–"
    return numeral(value, digits)


def percent(share: float | np.ndarray) -> str:
    """A share.

    >>> percent(0.05682), percent(3.3e-31), percent(0)
    ('5.68%', 'under 0.001%', '0%')
    """
    if 0 < share < 1e-5:
        return "under 0.001%"
    return f"{numeral(100 * share)}%"


def duration(days: float | np.ndarray) -> str:
    """A time in the unit that suits it.

    >>> duration(0.05), duration(1 / 3), duration(2.5), duration(0.0004)
    ('72 minutes', '8 hours', '2.5 days', '35 seconds')
    """
    length = float(days)
    for unit, in_a_day, most in _SHORT_UNITS:
        if 0 < abs(length) * in_a_day < most:
            return count(float(f"{length * in_a_day:.2g}"), unit)
    return count(float(f"{length:.3g}"), "day")


def duration_beside(time: float, other: float) -> str:
    """A time in the unit of `other`, where a few days would be hard to compare with some hours.

    >>> duration_beside(1.25, 0.4), duration_beside(1.25, 2)
    ('30 hours', '1.25 days')
    """
    if "hour" in duration(other) and 1 <= time < 4:
        return f"{24 * time:.0f} hours"
    return duration(time)


def days(time: float | np.ndarray, digits: int = 3) -> str:
    """A time as the model has it, and as a person would say it.

    >>> days(0.034136), days(1.6336), days(0)
    ('0.0341 days (49 minutes)', '1.63 days', '0 days')
    """
    plain = count(float(time), "day", digits)
    if 1e-6 < abs(float(time)) < 1:
        return f"{plain} ({duration(time)})"
    return plain


def euros(amount: float | np.ndarray, digits: int = 3) -> str:
    """A sum of money.

    >>> euros(10236.38), euros(-5613), euros(20.5), euros(0.0213)
    ('€10,236', '−€5,613', '€20.50', '€0.0213')
    """
    size = abs(float(amount))
    text = numeral(size, digits)
    if text[-2:-1] == ".":  # cents come in pairs
        text = f"{size:.2f}"
    sign = "−" if amount < 0 else ""
    return f"{sign}€{text}"


def count(amount: float, noun: str, digits: int = 4) -> str:
    """So many of a thing, with its plural.

    >>> count(1, "part"), count(2.5, "part")
    ('1 part', '2.5 parts')
    """
    if amount != 1:
        noun += "s"
    return f"{numeral(amount, digits)} {noun}"


def pair(stock: ArrayLike, engineers: float) -> str:
    """A one-part plan as coordinates.

    >>> pair(13.70089, 2.7471), pair(1.687e-12, 1.029e-11)
    ('(13.7, 2.747)', '(0, 0)')
    """
    return f"({numeral(round(np.asarray(stock).item(), 4), 4)}, {numeral(round(float(engineers), 4), 4)})"


def standing(problem: Problem, stock: float, engineers: float) -> str:
    """How a one-part plan stands against both constraints."""
    plan = f"{count(stock, 'part')} and {count(engineers, 'engineer')}"
    wait = float(problem.wait(stock, engineers))
    if math.isinf(wait):
        load = numeral(problem.engineer_load(stock))
        return f"{plan}: unstable, because the calls bring work for {load} engineers"
    side = "within" if problem.is_feasible(stock, engineers) else "over"
    digits = 6 if numeral(wait) == numeral(problem.max_wait) else 3
    said = days(wait, digits)
    if (in_hours := duration_beside(wait, problem.max_wait)) != duration(wait):
        said += f" ({in_hours})"
    return f"{plan}: calls wait {said}, {side} the limit of {days(problem.max_wait, 6)}"


def parameters(problem: Problem, names: tuple[str, ...] = tuple(SYMBOLS)) -> str:
    """The named parameters, for a caption or an exercise."""

    def listed(name: str) -> str:
        values = [f"{value:.10g}" for value in np.atleast_1d(getattr(problem, name))]
        return values[0] if len(set(values)) == 1 else f"({', '.join(values)})"

    return ", ".join(f"{SYMBOLS[name]} = {listed(name)}" for name in names)
