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
    """The outcome of `chord_test`.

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

    >>> from irp.cases import HEAVY_LOAD
    >>> chord = chord_test(HEAVY_LOAD, "occupancy", (8, 2), (29, 3))
    >>> round(chord.value, 4), round(chord.bound, 4), chord.is_counterexample
    (1.0611, 0.8856, True)
    """
    one_of("subject", subject, SUBJECTS)
    weight = number("weight", weight)
    if weight > 1:
        raise ValueError(f"weight must be between 0 and 1, got {weight:g}")
    first, second = (np.append(*checked_plan(name, end, problem.parts)) for name, end in [("a", a), ("b", b)])
    plans = np.array([first, second, weight * first + (1 - weight) * second])
    values = values_at(problem, subject, plans)
    feasible = problem.is_feasible(_stock_of(problem, plans[:2, :-1]), plans[:2, -1])
    valid = feasible if subject == "feasible set" else np.isfinite(values[:2])
    if subject == "feasible set":
        bound = problem.max_wait
    else:
        bound = float(weight * values[0] + (1 - weight) * values[1]) if valid.all() else np.inf
    a, b, point = (_as_plan(plan) for plan in plans)
    return Chord(subject, a, b, weight, point, float(values[2]), bound, _pair(feasible), _pair(valid))


def find_counterexample(problem: Problem, subject: str) -> Chord | None:
    """The plainest counterexample among some thousand seeded chords between feasible plans, or None.

    None is no proof of convexity.

    Args:
        problem: The depot.
        subject: "cost" TC, "wait" W, "occupancy" OR, or "feasible set".

    >>> from irp.cases import HEAVY_LOAD
    >>> find_counterexample(HEAVY_LOAD, "wait").is_counterexample, find_counterexample(HEAVY_LOAD, "cost")
    (True, None)
    """
    one_of("subject", subject, SUBJECTS)
    random = np.random.default_rng(0)
    a, b = (_feasible_plans(problem, random, on_edge=subject == "feasible set") for _ in "ab")
    # W curves so strongly upwards in E that a bend in the stock may show only along a level chord.
    a[::3, -1] = b[::3, -1] = np.maximum(a[::3, -1], b[::3, -1])
    weights = random.choice([0.25, 0.5, 0.75], _TRIALS)
    value = values_at(problem, subject, weights[:, None] * a + (1 - weights[:, None]) * b)
    with np.errstate(invalid="ignore", divide="ignore"):
        chord = weights * values_at(problem, subject, a) + (1 - weights) * values_at(problem, subject, b)
        excess = value / (problem.max_wait if subject == "feasible set" else chord)
    # A finite excess can be drawn and read off, so an unstable middle is only the last resort.
    rank = np.nan_to_num(excess, nan=0, posinf=1 + 2 * _ROUNDING)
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
    stock, edge = stock[np.isfinite(edge)], edge[np.isfinite(edge)]
    left, right = np.triu_indices(len(edge), 2)
    # With an even number of steps between the ends, their average is a level too.
    left, right = (ends[(right - left) % 2 == 0] for ends in (left, right))
    middle = edge[(left + right) // 2]
    bulge = middle - (edge[left] + edge[right]) / 2
    if not (bulge > _LEAST_BULGE * middle).any():
        return None
    deepest = bulge.argmax()
    # The ends go up to round numbers, clear of the edge, for at most a third of the bulge.
    digits = -math.floor(math.log10(bulge[deepest] / 5))
    a, b = (
        (
            float(stock[end]),
            round(math.ceil((edge[end] + bulge[deepest] / 8) * 10.0**digits) / 10.0**digits, digits),
        )
        for end in (left[deepest], right[deepest])
    )
    found = chord_test(problem, "feasible set", a, b)
    return found if found.is_counterexample else None


def valley_depths(costs: FloatArray) -> FloatArray:
    """At each local minimum, the least climb that leads to lower ground: inf at the lowest, and 0 elsewhere.

    The last sample is no minimum, since the curve goes on beyond it.

    >>> valley_depths(np.array([5.0, 6, 2, 9, 4, 8])).tolist()
    [1.0, 0.0, inf, 0.0, 5.0, 0.0]
    """
    depths, padded = np.zeros(len(costs)), np.r_[np.inf, costs, -np.inf]
    for floor in np.flatnonzero((costs < padded[:-2]) & (costs <= padded[2:])):
        ways = costs[floor::-1], costs[floor:]
        ridges = [way[: lower.argmax()].max() for way in ways if (lower := way < costs[floor]).any()]
        depths[floor] = min(ridges, default=np.inf) - costs[floor]
    return depths


def local_minimiser(costs: FloatArray, start: int) -> int:
    """The sample at which a walk from `start` stops, if it only ever steps to a lower neighbour.

    >>> local_minimiser(np.array([5.0, 6, 2, 9, 4, 8]), 5)
    4
    """
    padded, here = np.r_[np.inf, costs, np.inf], start + 1
    while padded[step := min(here - 1, here + 1, key=lambda place: padded[place])] < padded[here]:
        here = step
    return here - 1


def values_at(problem: Problem, subject: str, plans: FloatArray) -> FloatArray:
    """The subject's function (W for the feasible set) at each row (S_1, …, S_K, E) of `plans`."""
    function = {"cost": problem.cost, "occupancy": problem.occupancy}.get(subject, problem.wait)
    return function(_stock_of(problem, plans[:, :-1]), plans[:, -1])


def _feasible_plans(problem: Problem, random: np.random.Generator, on_edge: bool) -> FloatArray:
    """Random feasible plans in round numbers, crowded towards the edge, where W bends most."""
    spread = 4 * np.sqrt(problem.load) + 3
    ample = problem.load + spread
    while problem.emergency_wait(ample) > problem.max_wait / 100:
        ample = ample + spread / 4
    stock = random.uniform(0, ample, (_TRIALS, problem.parts)).round(1)
    while (short := problem.emergency_wait(_stock_of(problem, stock)) >= problem.max_wait).any():
        stock[short] = (random.uniform(stock[short], ample + 0.1)).round(1)
    edge = least_engineers(problem, _stock_of(problem, stock))
    height = 0 if on_edge else random.uniform(0, 1, _TRIALS) ** 2 * np.sqrt(edge + 1)
    return np.column_stack([stock, (np.floor((edge + height) * 1000) + 1) / 1000])


def _stock_of(problem: Problem, rows: FloatArray) -> FloatArray:
    return rows[:, 0] if problem.parts == 1 else rows


def _as_plan(vector: FloatArray) -> Plan:
    *stock, engineers = vector.tolist()
    return (stock[0] if len(stock) == 1 else tuple(stock)), engineers


def _pair(flags: np.ndarray) -> tuple[bool, bool]:
    return bool(flags[0]), bool(flags[1])
