"""Lesson 4: a chord over the feasible region, beside the function along it."""

import numpy as np

from irp.convexity import Chord, chord_test, values_at
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.figures.plane import Place, Plane
from irp.model import Problem

SUBJECTS = {
    "wait": "the wait W",
    "occupancy": "the occupancy OR",
    "feasible set": "the feasible set",
    "cost": "the cost TC",
}
_SYMBOLS = {"wait": "W", "occupancy": "OR", "feasible set": "W", "cost": "TC"}


def chord(
    problem: Problem, subject: str = "wait", a: Place = (8, 4), b: Place = (28, 4), weight: float = 0.5
) -> Scene:
    """The chord test at φ·a + (1 − φ)·b, where φ is `weight` (figures 4.7 to 4.9).

    Args:
        problem: A depot with one part.
        subject: "wait", "occupancy", "feasible set" or "cost".
        a: One end of the chord, a plan (S, E).
        b: The other end.
        weight: φ, from 0 to 1.

    >>> from irp import cases
    >>> chord(cases.HEAVY_LOAD, "wait", (8, 4), (28, 4)).sentence
    'At (18, 4), W = 0.1836 is above the chord’s 0.1489: the wait W is not convex.'
    """
    test = chord_test(problem, subject, a, b, weight)
    plane = Plane(problem, [a, b])
    stock, team = zip(a, b, strict=True)
    marks = [
        *plane.regions(),
        Line(stock, team, "chord", halo=True),
        Dots(stock, team, name="ends", size=14, colour=style.PAPER, edge=style.INK),
        Note(*a, text="a"),  # inside the dot, where a page's handle covers it whole
        Note(*b, text="b"),
        _tested(*test.point),
    ]
    plots = [
        plane.plot(
            "The chord in the plane",
            marks,
            ("a", "b"),
            focus=(float(np.asarray(test.point[0])), test.point[1]),
        ),
        _profile(problem, test, a, b),
    ]
    caption = f"{words.parameters(problem)}, a = {words.pair(*a)}, b = {words.pair(*b)}, φ = {weight:g}"
    return Scene("The chord test", plots, verdict(test), caption)


def verdict(test: Chord) -> str:
    """What this chord proves, in a sentence or two."""
    symbol, subject = _SYMBOLS[test.subject], SUBJECTS[test.subject]
    if not all(test.ends_valid):
        fault = "infeasible" if test.subject == "feasible set" else f"unstable, with no finite {symbol}"
        return f"{_ends(test.ends_valid)} {fault}, so this chord proves nothing about {subject}."
    digits = 7 if numeral(test.value, 4) == numeral(test.bound, 4) else 4
    bound = (
        f"{'the limit of' if test.subject == 'feasible set' else 'the chord’s'} {numeral(test.bound, digits)}"
    )
    found = f"At {words.pair(*test.point)}, {symbol} = {numeral(test.value, digits)}"
    aside = (
        ""
        if all(test.ends_feasible)
        else f" {_ends(test.ends_feasible)} infeasible, but {symbol} is defined there."
    )
    if test.is_counterexample:
        return f"{found} is above {bound}: {subject} is not convex.{aside}"
    return f"{found} is not above {bound}: no counterexample here, which proves nothing.{aside}"


def _ends(good: tuple[bool, bool]) -> str:
    return "End a is" if good[1] else "End b is" if good[0] else "Both ends are"


def _tested(x: object, y: float) -> Dots:
    return Dots(np.asarray(x), y, "point tested", style.NEWTON, shape="D", size=9)


def _profile(problem: Problem, test: Chord, a: Place, b: Place) -> Plot:
    weights = np.linspace(0, 1, 161)
    values = values_at(problem, test.subject, np.outer(weights, a) + np.outer(1 - weights, b))
    symbol, of_set = _SYMBOLS[test.subject], test.subject == "feasible set"
    if of_set:
        bound = np.full_like(weights, problem.max_wait)
    else:
        bound = np.linspace(values[0], values[-1], 161) if all(test.ends_valid) else weights * np.nan
    finite = np.r_[values, bound][np.isfinite(np.r_[values, bound])]
    ceiling = (
        4 * bound.max() if np.isfinite(bound).all() else 4 * finite.min(initial=np.inf) + problem.max_wait
    )
    top = ranges.round_up(1.05 * min(finite.max(initial=0), ceiling), coarse=True)
    floor = bound if all(test.ends_valid) else np.full_like(weights, top)
    marks: list[Mark] = [
        Band(weights, 0, colour=style.UNSTABLE, top=np.where(np.isinf(values), top, 0), hatch="xx"),
        Band(weights, floor, "breaks convexity", style.NOT_CONVEX, top=np.maximum(values, floor)),
        Line(weights, bound, name="bound", colour=style.LIMIT if of_set else style.INK),
        Line(weights, values, f"{symbol} along the chord", style.STOCK),
        _tested(test.weight, test.value),
    ]
    # φ runs from 1 to 0, so that end a is on the left.
    x = Axis("φ  (1 is end a, 0 is end b)", 1, 0)
    return Plot(f"{symbol} from a to b", x, Axis(symbol, 0, top), marks, picks=("weight",))
