"""Axis ranges. They move on a coarse ladder, so they follow the parameters without jumping at each step."""

import math

import numpy as np

from irp._support.checks import FloatArray
from irp.model import Problem

_LADDER = (1, 1.5, 2, 3, 4, 6, 8, 10)


def round_up(value: float | np.ndarray, coarse: bool = False) -> float:
    """The first rung at or above `value`. The `coarse` ladder is for what changes fast, like a wait.

    >>> round_up(25.6), round_up(30), round_up(0.07)
    (30.0, 30.0, 0.08)
    """
    top = float(value)
    if not 1e-300 < top < math.inf:
        return 1.0
    ladder = (1, 2, 5, 10) if coarse else _LADDER
    exponent = math.floor(math.log10(top))
    return next(rung for step in ladder if (rung := float(f"{step}e{exponent}")) >= top * (1 - 1e-12))


def bands(low: float, high: float, count: int = 10) -> tuple[float, ...]:
    """`count` equal bands with round edges, from at most `low` to about `high`."""
    width = round_up((high - low) / count)
    return tuple((width * (math.floor(low / width) + np.arange(count + 1))).tolist())


def stock_range(problem: Problem, *shown: float) -> float:
    """The most stock worth drawing for one part: emergencies are rare well before it."""
    if problem.parts != 1:
        raise ValueError(f"this figure needs a problem with one part, got {problem.parts}")
    load = float(problem.load[0])
    return round_up(max(load + 4 * math.sqrt(load) + 3, *shown, 0))


def sliders(problem: Problem, stock: float) -> dict[str, float]:
    """How far the sliders for stock and engineers should reach."""
    engineers = round_up(1.5 * problem.total_demand / problem.service_rate + 5)
    return {"stock": stock_range(problem, stock), "engineers": engineers}


def whole_levels(top: float, most: int, bottom: float = 0) -> FloatArray:
    """Whole numbers from `bottom` to `top`, thinned to every second, fifth, tenth… to at most `most`."""
    strides = (step * 10**power for power in range(20) for step in (1, 2, 5))
    stride = next(stride for stride in strides if (top - bottom) / stride <= most)
    return np.arange(math.ceil(bottom / stride) * stride, top + 1e-9, stride, dtype=float)
