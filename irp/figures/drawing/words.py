"""Numbers and plans in words, the same way in every sentence."""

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
RATES = ("demand_rate", "replenishment_rate", "service_rate", "max_wait", "emergency_rate")


def numeral(value: float | np.ndarray, digits: int = 3) -> str:
    """`value` to about `digits` significant digits, never rounding away whole units.

    >>> numeral(10236.38), numeral(0.034136), numeral(-4.7612), numeral(2.8e-37), numeral(math.inf)
    ('10,236', '0.0341', '−4.76', '2.8e−37', '∞')
    """
    value = float(value)
    if math.isnan(value):
        return "–"
    text = f"{value:,.0f}" if 10**digits - 0.5 <= abs(value) < 1e12 else f"{value + 0.0:.{digits}g}"
    return text.replace("e-0", "e-").replace("-", "−").replace("inf", "∞")


figure = numeral  # its name in earlier programs


def cell(value: Any, digits: int) -> str:
    """One entry of a table."""
    return value if isinstance(value, str) else "–" if value is None else numeral(value, digits)


def percent(share: float | np.ndarray) -> str:
    return f"{numeral(100 * share)}%"


def count(amount: float, noun: str) -> str:
    return f"{numeral(amount, 4)} {noun}{'' if amount == 1 else 's'}"


def pair(stock: ArrayLike, engineers: float) -> str:
    """A one-part plan as coordinates."""
    return f"({numeral(np.asarray(stock).item(), 4)}, {numeral(engineers, 4)})"


def standing(problem: Problem, stock: float, engineers: float) -> str:
    """How a one-part plan stands against both constraints."""
    plan = f"{count(stock, 'part')} and {count(engineers, 'engineer')}"
    wait = float(problem.wait(stock, engineers))
    if math.isinf(wait):
        load = numeral(problem.engineer_load(stock))
        return f"{plan}: unstable, because the calls bring work for {load} engineers"
    side = "within" if problem.is_feasible(stock, engineers) else "over"
    digits = 6 if numeral(wait) == numeral(problem.max_wait) else 3
    return f"{plan}: calls wait {numeral(wait, digits)}, {side} the limit of {numeral(problem.max_wait, 6)}"


def parameters(problem: Problem, names: tuple[str, ...] = tuple(SYMBOLS)) -> str:
    """The named parameters, for a caption or an exercise."""

    def listed(name: str) -> str:
        values = [f"{value:.10g}" for value in np.atleast_1d(getattr(problem, name))]
        return values[0] if len(set(values)) == 1 else f"({', '.join(values)})"

    return ", ".join(f"{SYMBOLS[name]} = {listed(name)}" for name in names)
