"""Lesson 4: a chord over the feasible region, beside the function along it."""

import numpy as np

from irp._support.checks import FloatArray, OnePartPlan
from irp.convexity import Chord, along_chord, chord_test
from irp.figures.common.plane import Plane
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.figures.non_convexity.chord_marks import (
    chord_marks,
    ends_marks,
    failing,
    mix_dot,
    mix_of,
    unstable_band,
)
from irp.model import Problem

SUBJECTS = {
    "wait": "the wait W",
    "occupancy": "the occupancy OR",
    "feasible set": "the feasible region",
    "cost": "the cost TC",
}
_SYMBOLS = {"wait": "W", "occupancy": "OR", "feasible set": "W", "cost": "TC"}
_AXES = {"W": "mean wait W (days)", "OR": "occupancy OR", "TC": "cost TC (€ a day)"}
_SPELLINGS = {"W": "{} days", "OR": "{}", "TC": "€{}"}


def chord(
    problem: Problem,
    subject: str = "wait",
    a: OnePartPlan = (8, 4),
    b: OnePartPlan = (28, 4),
    weight: float = 0.5,
) -> Scene:
    """The chord test between the plans P and Q (figures 4.7 to 4.9).

    Args:
        problem: A depot with one part.
        subject: "wait", "occupancy", "feasible set" or "cost".
        a: P, one end of the chord, a plan (S, E).
        b: Q, the other end.
        weight: Of P in the point tested, from 0 to 1. The figure's φ is the rest, the way from P to Q.

    >>> from irp import cases
    >>> chord(cases.HEAVY_LOAD, "wait", (8, 4), (28, 4)).sentence
    'At (18, 4), W = 0.1836 days is above the chord’s 0.1489 days: the wait W is not convex.'
    """
    plane = Plane(problem, [a, b])
    test = chord_test(problem, subject, a, b, weight)
    marks = [*plane.named_regions(), *chord_marks(plane, test)]
    plots = [
        plane.plot("The plans from P to Q", marks, ("a", "b"), focus=mix_of(test)),
        _profile(problem, test),
    ]
    caption = f"{words.parameters(problem)}, P = {words.pair(*a)}, Q = {words.pair(*b)}, φ = {1 - weight:g}"
    return Scene("The chord test", plots, verdict(test), caption, height=400)


def verdict(test: Chord) -> str:
    """What this chord proves, in a sentence or two."""
    symbol, subject = _SYMBOLS[test.subject], SUBJECTS[test.subject]
    fault, bound_name = f"unstable, with no finite {symbol}", "the chord’s"
    if test.subject == "feasible set":
        fault, bound_name = "infeasible", "the limit of"
    if not all(test.ends_valid):
        return f"{failing(test.ends_valid)} {fault}, so this chord proves nothing about {subject}."
    digits = 7 if numeral(test.value, 4) == numeral(test.bound, 4) else 4
    value, bound = (_SPELLINGS[symbol].format(numeral(each, digits)) for each in (test.value, test.bound))
    sentence = f"At {words.pair(*test.point)}, {symbol} = {value}"
    if test.is_counterexample:
        sentence += f" is above {bound_name} {bound}: {subject} is not convex."
    else:
        sentence += f" is not above {bound_name} {bound}: no counterexample here, which proves nothing."
    if not all(test.ends_feasible):
        sentence += f" {failing(test.ends_feasible)} infeasible, but {symbol} is defined there."
    return sentence


def _profile(problem: Problem, test: Chord) -> Plot:
    """The function along the chord, beside what convexity would allow."""
    phi = np.linspace(0, 1, 161)
    values, bounds = along_chord(problem, test, len(phi))
    symbol = _SYMBOLS[test.subject]
    y = Axis(_AXES[symbol], 0, _top(values, bounds, problem.max_wait))
    bound_name, colour = "the chord", style.INK
    if test.subject == "feasible set":
        bound_name, colour = "the limit", style.LIMIT
    allowed = bounds
    if not all(test.ends_valid):  # nothing then breaks convexity
        allowed = np.full_like(phi, y.high)
    marks: list[Mark] = [
        unstable_band(phi, values, y),
        Band(phi, allowed, name="breaks convexity", colour=style.NOT_CONVEX, top=np.maximum(values, allowed)),
        Line(phi, bounds, name="bound", colour=colour),
        Line(phi, values, name=f"{symbol} along the chord", colour=style.STOCK, width=2.6),
        *_names(phi, values, bounds, y, symbol, bound_name, colour),
        *ends_marks((0, values[0]), (1, values[-1])),
        mix_dot(1 - test.weight, min(test.value, y.high)),
    ]
    x = Axis("φ, the way from P to Q", -0.06, 1.06)
    return Plot(f"{symbol} on the way", x, y, marks, picks=("weight",))


def _top(values: FloatArray, bounds: FloatArray, max_wait: float) -> float:
    """High enough for both curves, unless a pole would flatten them."""
    heights = np.r_[values, bounds]
    finite = heights[np.isfinite(heights)]
    ceiling = 4 * bounds.max()
    if not np.isfinite(ceiling):
        ceiling = 4 * finite.min(initial=np.inf) + max_wait
    return ranges.round_up(1.1 * min(finite.max(initial=0), ceiling))


def _names(
    phi: np.ndarray, values: np.ndarray, bound: np.ndarray, y: Axis, symbol: str, name: str, colour: str
) -> list[Note]:
    """Each curve's name, on the side that faces away from the other."""
    at = len(phi) * 7 // 10
    side = -1 if values[at] < bound[at] else 1
    notes = [
        Note(phi[at], values[at], colour=style.STOCK, text=symbol, offset=(0, 13 * side), halo=True),
        Note(phi[at], bound[at], colour=colour, text=name, offset=(0, -15 * side), halo=True),
    ]
    if np.isinf(values).any():
        middle = float(np.median(phi[np.isinf(values)]).clip(0.15, 0.85))
        notes.append(Note(middle, y.high / 2, text="unstable", halo=True))
    return notes
