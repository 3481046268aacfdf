"""Chord tests: a convex function never rises above a chord, and no chord leaves a convex set."""

import math
from dataclasses import dataclass

import numpy as np

from irp._support.checks import FloatArray, Plan, checked_plan, number, one_of
from irp.edges import least_engineers
from irp.model import Problem

__all__ = ["Chord", "chord_test", "find_counterexample"]

SUBJECTS = ("cost", "wait", "occupancy", "feasible set")
_ROUNDING = 1e-9  # a relative excess below this proves nothing
_TRIALS = 3000
_LEAST_BULGE = 1e-4  # of the edge's height: a hundred times the error in the edge


@dataclass(frozen=True)
class Chord:
    """The outcome of a test for convexity at one point between two plans, as `chord_test` gives it.

    Args:
        subject: What was tested.
        a: One end, (S, E).
        b: The other.
        weight: φ.
        point: φ·a + (1 − φ)·b.
        value: The function at the point; W for the feasible set.
        bound: What convexity would allow there: the chord's height, or W^max for the feasible set.
        ends_feasible: Whether each end is feasible.
        ends_valid: Whether each is in the function's domain, or in the set; else the chord proves nothing.

    >>> from irp.cases import HEAVY_LOAD
    >>> chord = chord_test(HEAVY_LOAD, "wait", (20, 1), (20, 6))
    >>> chord.point, chord.ends_valid, chord.is_counterexample
    ((20.0, 3.5), (False, True), False)
    """

    subject: str
    a: Plan
    b: Plan
    weight: float
    point: Plan
    value: float
    bound: float
    ends_feasible: tuple[bool, bool]
    ends_valid: tuple[bool, bool]

    @property
    def is_counterexample(self) -> bool:
        """Whether this chord proves that the subject is not convex."""
        return all(self.ends_valid) and self.value > self.bound * (1 + _ROUNDING)


def chord_test(problem: Problem, subject: str, a: Plan, b: Plan, weight: float = 0.5) -> Chord:
    """Test for convexity at one point of the chord between two plans.

    Args:
        problem: The depot.
        subject: "cost" TC, "wait" W, "occupancy" OR, or "feasible set".
        a: One end, (S, E).
        b: The other.
        weight: φ, from 0 to 1. The point tested is φ·a + (1 − φ)·b.

    Returns:
        A `Chord`. It is a counterexample if f(φ·a + (1 − φ)·b) > φ·f(a) + (1 − φ)·f(b), or for the feasible
        set, if both ends are feasible and the point is not.

    >>> from irp.cases import HEAVY_LOAD
    >>> chord = chord_test(HEAVY_LOAD, "occupancy", (8, 2), (29, 3))
    >>> round(chord.value, 4), round(chord.bound, 4), chord.is_counterexample
    (1.0611, 0.8856, True)
    """
    one_of("subject", subject, SUBJECTS)
    weight = number("weight", weight)
    if weight > 1:
        raise ValueError(f"weight must be between 0 and 1, got {weight:g}")
    first = np.append(*checked_plan("a", a, problem.parts))
    second = np.append(*checked_plan("b", b, problem.parts))
    point = weight * first + (1 - weight) * second
    plans = np.array([first, second, point])
    at_first, at_second, at_point = values_at(problem, subject, plans)

    ends = plans[:2]
    ends_feasible = problem.is_feasible(_stock_of(problem, ends[:, :-1]), ends[:, -1])
    if subject == "feasible set":
        ends_valid = ends_feasible
        bound = problem.max_wait
    else:
        ends_valid = np.isfinite([at_first, at_second])
        bound = np.inf
        if ends_valid.all():
            bound = float(weight * at_first + (1 - weight) * at_second)
    return Chord(
        subject,
        a=_as_plan(first),
        b=_as_plan(second),
        weight=weight,
        point=_as_plan(point),
        value=float(at_point),
        bound=bound,
        ends_feasible=_pair(ends_feasible),
        ends_valid=_pair(ends_valid),
    )


def find_counterexample(problem: Problem, subject: str) -> Chord | None:
    """Search for a counterexample to convexity, among 3,000 seeded chords between feasible plans.

    Args:
        problem: The depot.
        subject: "cost" TC, "wait" W, "occupancy" OR, or "feasible set".

    Returns:
        The `Chord` that breaks convexity most plainly, or None. None is no proof of convexity.

    >>> from irp.cases import HEAVY_LOAD
    >>> find_counterexample(HEAVY_LOAD, "wait").is_counterexample, find_counterexample(HEAVY_LOAD, "cost")
    (True, None)
    """
    one_of("subject", subject, SUBJECTS)
    random = np.random.default_rng(0)
    of_the_set = subject == "feasible set"
    a = _feasible_plans(problem, random, on_edge=of_the_set)
    b = _feasible_plans(problem, random, on_edge=of_the_set)
    # W curves so strongly upwards in E that a bend in the stock may show only along a level chord.
    # So every third chord gets the same E at both ends.
    a[::3, -1] = b[::3, -1] = np.maximum(a[::3, -1], b[::3, -1])

    weights = random.choice([0.25, 0.5, 0.75], _TRIALS)
    points = weights[:, None] * a + (1 - weights[:, None]) * b
    value = values_at(problem, subject, points)
    with np.errstate(invalid="ignore", divide="ignore"):
        if of_the_set:
            ratio = value / problem.max_wait
        else:
            chord = weights * values_at(problem, subject, a) + (1 - weights) * values_at(problem, subject, b)
            ratio = value / chord
    # A finite ratio can be drawn and read off, so an unstable middle is only the last resort.
    rank = np.nan_to_num(ratio, nan=0, posinf=1 + 2 * _ROUNDING)
    for trial in np.argsort(-rank)[:10]:
        found = chord_test(problem, subject, _as_plan(a[trial]), _as_plan(b[trial]), weights[trial])
        if found.is_counterexample:
            return found
    return None


def chord_under_bulge(problem: Problem, stock: FloatArray) -> Chord | None:
    """Two feasible plans whose average lies furthest under the region's edge, or None if no average does.

    The ends are chosen from the evenly spaced levels `stock` of a single part. The region is all that lies
    above its edge, so this needs no search at random, and is quick enough to follow a slider.

    >>> from irp.cases import HEAVY_LOAD
    >>> chord = chord_under_bulge(HEAVY_LOAD, np.arange(4.0, 29))
    >>> chord.a[0], chord.b[0], chord.is_counterexample
    (4.0, 28.0, True)
    """
    edge = least_engineers(problem, stock)
    finite = np.isfinite(edge)
    stock, edge = stock[finite], edge[finite]
    left, right = np.triu_indices(len(edge), 2)
    # With an even number of steps between the ends, their average is a level too.
    even = (right - left) % 2 == 0
    left, right = left[even], right[even]
    middle = edge[(left + right) // 2]
    bulge = middle - (edge[left] + edge[right]) / 2
    if not (bulge > _LEAST_BULGE * middle).any():
        return None
    deepest = bulge.argmax()
    digits = -math.floor(math.log10(bulge[deepest] / 5))

    def plan_above_edge(end: int) -> Plan:
        """E goes up to a round number, clear of the edge, for at most a third of the bulge."""
        clear_of_edge = edge[end] + bulge[deepest] / 8
        rounded_up = math.ceil(clear_of_edge * 10.0**digits) / 10.0**digits
        return float(stock[end]), round(rounded_up, digits)

    a = plan_above_edge(left[deepest])
    b = plan_above_edge(right[deepest])
    found = chord_test(problem, "feasible set", a, b)
    if found.is_counterexample:
        return found
    return None


def along_chord(problem: Problem, test: Chord, count: int) -> tuple[FloatArray, FloatArray]:
    """The `value` and the `bound` of `test` at `count` evenly spaced points, from its end a to its end b.

    The bounds are NaN where an end is outside the function's domain.

    >>> from irp.cases import HEAVY_LOAD
    >>> values, bounds = along_chord(HEAVY_LOAD, chord_test(HEAVY_LOAD, "wait", (8, 4), (28, 4)), 3)
    >>> (values - bounds).round(4).tolist()
    [0.0, 0.0347, 0.0]
    """
    plans = np.linspace(np.append(*test.a), np.append(*test.b), count)
    values = values_at(problem, test.subject, plans)
    if test.subject == "feasible set":
        return values, np.full(count, problem.max_wait)
    if not all(test.ends_valid):
        return values, np.full(count, np.nan)
    return values, np.linspace(values[0], values[-1], count)


def chord_heights(x: FloatArray, y: FloatArray) -> FloatArray:
    """The height at each `x` of the chord from a curve's first sample to its last; NaN if there is none.

    >>> chord_heights(np.array([0.0, 1, 4]), np.array([0.0, 1, 16])).tolist()
    [0.0, 4.0, 16.0]
    """
    if np.isinf(y[[0, -1]]).any() or x[-1] - x[0] < 1e-7:
        return np.full(len(x), np.nan)
    return np.interp(x, x[[0, -1]], y[[0, -1]])


def is_concave_at(x: FloatArray, y: FloatArray) -> np.ndarray:
    """Whether each inner sample of a positive curve lies above the chord between its neighbours.

    >>> is_concave_at(np.arange(4.0), np.array([1.0, 2, 5, 6])).tolist()
    [False, True]
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
        chord = y[:-2] + share * (y[2:] - y[:-2])
        return y[1:-1] > chord * (1 + 10 * _ROUNDING)


def valley_depths(costs: FloatArray) -> FloatArray:
    """The depth of each local minimum of a sampled curve: the least climb that leads to a lower value.

    It is inf at the lowest minimum, and 0 at a sample that is no minimum.
    The last sample is no minimum, since the curve goes on beyond it.

    >>> valley_depths(np.array([5.0, 6, 2, 9, 4, 8])).tolist()
    [1.0, 0.0, inf, 0.0, 5.0, 0.0]
    """
    padded = np.r_[np.inf, costs, -np.inf]
    is_minimum = (costs < padded[:-2]) & (costs <= padded[2:])
    depths = np.zeros(len(costs))
    for minimiser in np.flatnonzero(is_minimum):
        lowest_ridge = np.inf
        for side in (costs[minimiser::-1], costs[minimiser:]):
            lower = side < costs[minimiser]
            if lower.any():
                ridge = side[: lower.argmax()].max()  # the highest value before the first lower one
                lowest_ridge = min(lowest_ridge, ridge)
        depths[minimiser] = lowest_ridge - costs[minimiser]
    return depths


def local_minimiser(costs: FloatArray, start: int) -> int:
    """The index of the local minimum that is reached from `start`, by steps to the lower neighbour.

    >>> local_minimiser(np.array([5.0, 6, 2, 9, 4, 8]), 5)
    4
    """
    padded = np.r_[np.inf, costs, np.inf]
    here = start + 1  # in `padded`
    while True:
        neighbour = min(here - 1, here + 1, key=lambda index: padded[index])
        if not padded[neighbour] < padded[here]:
            return here - 1
        here = neighbour


def values_at(problem: Problem, subject: str, plans: FloatArray) -> FloatArray:
    """The subject's function (W for the feasible set) at each row (S_1, …, S_K, E) of `plans`."""
    stock = _stock_of(problem, plans[:, :-1])
    engineers = plans[:, -1]
    if subject == "cost":
        return problem.cost(stock, engineers)
    if subject == "occupancy":
        return problem.occupancy(stock, engineers)
    return problem.wait(stock, engineers)


def _feasible_plans(problem: Problem, random: np.random.Generator, on_edge: bool) -> FloatArray:
    """Random feasible plans in round numbers, crowded towards the edge, where W bends most."""
    spread = 4 * np.sqrt(problem.load) + 3
    ample = problem.load + spread
    while problem.emergency_wait(ample) > problem.max_wait / 100:
        ample = ample + spread / 4
    stock = random.uniform(0, ample, (_TRIALS, problem.parts)).round(1)
    while True:
        too_little = problem.emergency_wait(_stock_of(problem, stock)) >= problem.max_wait
        if not too_little.any():
            break
        low = stock[too_little]
        high = np.maximum(ample + 0.1, low)  # rounding may have lifted one part's level above its range
        stock[too_little] = random.uniform(low, high).round(1)

    engineers = least_engineers(problem, _stock_of(problem, stock))
    if not on_edge:
        engineers += random.uniform(0, 1, _TRIALS) ** 2 * np.sqrt(engineers + 1)
    rounded_up = (np.floor(engineers * 1000) + 1) / 1000
    return np.column_stack([stock, rounded_up])


def _stock_of(problem: Problem, rows: FloatArray) -> FloatArray:
    """Rows of stock levels as `Problem` takes them: for one part, a flat list."""
    if problem.parts == 1:
        return rows[:, 0]
    return rows


def _as_plan(vector: FloatArray) -> Plan:
    *stock, engineers = vector.tolist()
    if len(stock) == 1:
        return stock[0], engineers
    return tuple(stock), engineers


def _pair(flags: np.ndarray) -> tuple[bool, bool]:
    return bool(flags[0]), bool(flags[1])
