"""Lesson 4: a chord over the feasible region, beside the function along it."""

import numpy as np

from irp._support.checks import OnePartPlan
from irp.convexity import Chord, chord_test, values_at
from irp.figures.common.plane import Plane
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.figures.non_convexity.chord_marks import chord_marks, ends_marks, failing, mix_dot, mix_of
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
        _profile(problem, test, a, b),
    ]
    caption = f"{words.parameters(problem)}, P = {words.pair(*a)}, Q = {words.pair(*b)}, φ = {1 - weight:g}"
    return Scene("The chord test", plots, verdict(test), caption, height=400)


def verdict(test: Chord) -> str:
    """What this chord proves, in a sentence or two."""
    symbol, subject = _SYMBOLS[test.subject], SUBJECTS[test.subject]
    if not all(test.ends_valid):
        fault = "infeasible" if test.subject == "feasible set" else f"unstable, with no finite {symbol}"
        return f"{failing(test.ends_valid)} {fault}, so this chord proves nothing about {subject}."
    digits = 7 if numeral(test.value, 4) == numeral(test.bound, 4) else 4
    value, height = (_SPELLINGS[symbol].format(numeral(each, digits)) for each in (test.value, test.bound))
    bound = f"{'the limit of' if test.subject == 'feasible set' else 'the chord’s'} {height}"
    found = f"At {words.pair(*test.point)}, {symbol} = {value}"
    aside = (
        ""
        if all(test.ends_feasible)
        else f" {failing(test.ends_feasible)} infeasible, but {symbol} is defined there."
    )
    if test.is_counterexample:
        return f"{found} is above {bound}: {subject} is not convex.{aside}"
    return f"{found} is not above {bound}: no counterexample here, which proves nothing.{aside}"


def _profile(problem: Problem, test: Chord, a: OnePartPlan, b: OnePartPlan) -> Plot:
    way = np.linspace(0, 1, 161)
    values = values_at(problem, test.subject, np.linspace(a, b, len(way)))
    symbol, of_set, valid = _SYMBOLS[test.subject], test.subject == "feasible set", all(test.ends_valid)
    if of_set:
        bound = np.full_like(way, problem.max_wait)
    else:
        bound = np.linspace(values[0], values[-1], len(way)) if valid else way * np.nan
    finite = np.r_[values, bound][np.isfinite(np.r_[values, bound])]
    ceiling = (
        4 * bound.max() if np.isfinite(bound).all() else 4 * finite.min(initial=np.inf) + problem.max_wait
    )
    y = Axis(_AXES[symbol], 0, ranges.round_up(1.1 * min(finite.max(initial=0), ceiling)))
    floor, colour = bound if valid else np.full_like(way, y.high), style.LIMIT if of_set else style.INK
    marks: list[Mark] = [
        Band(
            way,
            0,
            name="unstable",
            colour=style.UNSTABLE,
            top=np.where(np.isinf(values), y.high, 0),
            hatch="xx",
        ),
        Band(way, floor, name="breaks convexity", colour=style.NOT_CONVEX, top=np.maximum(values, floor)),
        Line(way, bound, name="bound", colour=colour),
        Line(way, values, name=f"{symbol} along the chord", colour=style.STOCK, width=2.6),
        *_names(way, values, bound, y, symbol, "the limit" if of_set else "the chord", colour),
        *ends_marks((0, values[0]), (1, values[-1])),
        mix_dot(1 - test.weight, min(test.value, y.high)),
    ]
    x = Axis("φ, the way from P to Q", -0.06, 1.06)
    return Plot(f"{symbol} on the way", x, y, marks, picks=("weight",))


def _names(
    way: np.ndarray, values: np.ndarray, bound: np.ndarray, y: Axis, symbol: str, name: str, colour: str
) -> list[Note]:
    """Each curve's name, on the side that faces away from the other."""
    at = len(way) * 7 // 10
    side = -1 if values[at] < bound[at] else 1
    notes = [
        Note(way[at], values[at], colour=style.STOCK, text=symbol, offset=(0, 13 * side), halo=True),
        Note(way[at], bound[at], colour=colour, text=name, offset=(0, -15 * side), halo=True),
    ]
    if np.isinf(values).any():
        middle = float(np.median(way[np.isinf(values)]).clip(0.15, 0.85))
        notes.append(Note(middle, y.high / 2, text="unstable", halo=True))
    return notes
