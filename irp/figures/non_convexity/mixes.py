"""Lesson 4: two plans that keep the promise, and why a mix of them need not."""

import math

import numpy as np

from irp._support.checks import number
from irp.convexity import Chord, chord_test, chord_under_bulge
from irp.figures.common.plane import Place, Plane
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot, Window
from irp.figures.drawing.scene import Scene
from irp.model import Problem

_HALF_COLUMN = 0.4  # on an axis with P at 0 and Q at 2


def compromise(problem: Problem, a: Place = (5, 2), b: Place = (27, 4), share: float = 0.5) -> Scene:
    """Two plans P and Q and a mix of them, on the feasible region and as teams with their work.

    Args:
        problem: A depot with one part.
        a: P, a plan (S, E).
        b: Q, another.
        share: How far the mix lies on the way from P to Q, from 0 to 1.

    >>> from irp import cases
    >>> compromise(cases.HEAVY_LOAD, (5, 2), (27, 4)).sentence[:63]
    'P and Q both keep the promise, but their mix breaks it. 16 part'
    """
    if number("share", share) > 1:
        raise ValueError(f"share must be between 0 and 1, got {share:g}")
    plane = Plane(problem, [a, b])
    test = chord_test(problem, "feasible set", a, b, 1 - share)
    mix = place_of(test)
    work = Line(plane.stock, plane.load, name="work sent to the engineers", colour=style.ENGINEERS, width=3)
    end = plane.stock[-1], plane.load[-1]
    named = Note(*end, colour=style.ENGINEERS, text="their work", offset=(-6, -11), align="right", halo=True)
    marks = [*plane.named_regions(), work, named, *chord_marks(plane, test)]
    plots = [
        plane.plot(f"A promise of {words.duration(problem.max_wait)}", marks, ("a", "b"), focus=mix),
        _teams(plane, test),
    ]
    if all(test.ends_feasible):
        outcome = "but their mix breaks it" if test.is_counterexample else "and so does this mix"
        ends = f"P and Q both keep the promise, {outcome}."
    else:
        ends = f"{failing(test.ends_feasible)} already over the limit."
    caption = f"{words.parameters(problem, words.RATES)}, P = {words.pair(*a)}, Q = {words.pair(*b)}"
    sentence = f"{ends} {words.standing(problem, *mix)}."
    return Scene("The average of two good plans", plots, sentence, caption, height=390)


def counterexample_plot(problem: Problem) -> tuple[Plot, Chord | None]:
    """Two feasible plans whose average is not, close enough to see it, and their chord if there is one."""
    plane = Plane(problem)
    found = chord_under_bulge(problem, (plane.home_x.high * np.arange(6, 57) / 60).round(9))
    if found is None:
        nothing = Note(
            plane.x.value(np.array(0.5)),
            plane.y.value(np.array(0.72)),
            text="No two feasible plans were found\nwhose average is too slow",
            halo=True,
        )
        return plane.plot("No counterexample here", [*plane.named_regions(), nothing]), None
    plane = Plane(problem, home=_close_up(plane, found))
    # The ends' waits take the corner where the feasible region's name would stand.
    regions = [mark for mark in plane.named_regions() if getattr(mark, "text", "") != "feasible"]
    marks = [*regions, *chord_marks(plane, found), *_outcomes(plane, found)]
    return plane.plot("Two good plans, a bad average", marks, focus=place_of(found)), found


def place_of(test: Chord) -> Place:
    return _place(test.point)


def failing(good: tuple[bool, bool]) -> str:
    """The ends that are not `good`, as the subject of a sentence."""
    return "End P is" if good[1] else "End Q is" if good[0] else "Both ends are"


def chord_marks(plane: Plane, test: Chord) -> list[Mark]:
    """The chord from P to Q, picked out where it leaves the region, with the point that is tested."""
    a, b = _place(test.a), _place(test.b)
    stock, team = np.linspace(a, b, 121).T
    inside = plane.problem.is_feasible(stock, team)
    outside = Line(stock, np.where(inside, np.nan, team), name="outside", colour=style.NEWTON, width=3.4)
    return [
        Line([a[0], b[0]], [a[1], b[1]], name="chord", halo=True),
        *([] if inside.all() else [outside]),
        *ends_marks(a, b),
        mix_dot(*place_of(test)),
    ]


def ends_marks(a: tuple[float, float], b: tuple[float, float]) -> list[Mark]:
    return [
        Dots([a[0], b[0]], [a[1], b[1]], name="ends", size=15, colour=style.PAPER, edge=style.INK),
        Note(*a, text="P"),  # inside the dot, where a page's handle covers it whole
        Note(*b, text="Q"),
    ]


def mix_dot(x: float, y: float) -> Dots:
    return Dots(x, y, name="mix", colour=style.NEWTON, shape="D", size=10)


def _place(plan: tuple[object, float]) -> Place:
    return float(np.asarray(plan[0]).item()), plan[1]


def _outcome(problem: Problem, plan: Place) -> tuple[str, str]:
    """How long a plan makes calls wait, and the colour to say it in."""
    wait = float(problem.wait(*plan))
    if math.isinf(wait):
        return "✗ endless queue", style.NEWTON
    said, promise = words.duration_beside(wait, problem.max_wait), words.duration(problem.max_wait)
    if said == promise:  # rounding would hide which side it is on
        said = "just in time" if problem.is_feasible(*plan) else "just too slow"
    return (f"✓ {said}", style.INK) if problem.is_feasible(*plan) else (f"✗ {said}", style.NEWTON)


def _outcomes(plane: Plane, test: Chord) -> list[Note]:
    """The ends' waits above the chord and the mix's below it, each leaning away from the chord."""
    a, b = _place(test.a), _place(test.b)
    away = -1 if (b[0] - a[0]) * (b[1] - a[1]) >= 0 else 1
    return [
        plane.beside(plan, *_outcome(plane.problem, plan), rise=rise, lean=lean)
        for plan, rise, lean in ((a, 25, away), (b, 19, away), (place_of(test), -13, -away))
    ]


def _close_up(plane: Plane, found: Chord) -> Window:
    """All the stock, and only the teams near the chord: the bulge may be a small part of an engineer."""
    low, high = sorted((found.a[1], found.b[1]))
    step = ranges.round_up((high - low) / 2, coarse=True)
    bottom, top = step * math.floor(low / step - 0.6), step * math.ceil(high / step + 0.8)
    return plane.home_x.low, plane.home_x.high, max(bottom, 0), top


def _teams(plane: Plane, test: Chord) -> Plot:
    """A column for each plan, as tall as its team and filled as far as its work."""
    problem, top = plane.problem, max(plane.home_y.high, 1.5 * test.a[1], 1.5 * test.b[1])
    a, b, middle = _place(test.a), _place(test.b), 2 * (1 - test.weight)
    way = np.linspace(0, 2, 81)
    stock, team = np.linspace(a, b, len(way)).T
    marks: list[Mark] = []
    notes: list[Mark] = []
    for place, plan in ((0.0, a), (2.0, b), (middle, place_of(test))):
        sides, work = place + _HALF_COLUMN * np.array([-1, 1]), float(problem.engineer_load(plan[0]))
        edge = style.INK if problem.is_feasible(*plan) else style.NEWTON
        marks += [
            Band(sides, 0, name="engineers", colour=style.PAPER, top=plan[1]),
            Band(sides, 0, name="work", colour=style.ENGINEERS, top=work, opacity=0.45),
            Line(sides.repeat(2), [0, plan[1], plan[1], 0], colour=edge, width=1.6),
        ]
        if plan[1] > 0 and (place == middle or abs(place - middle) > 2 * _HALF_COLUMN):
            busy = f"{problem.occupancy(*plan):.0%} busy" if work < plan[1] else "overloaded"
            text = f"{words.count(round(plan[0], 1), 'part')}\n{busy}"
            wait, colour = _outcome(problem, plan)
            notes += [
                Note(place, 0, text=text, offset=(0, 16)),
                Note(place, max(plan[1], 0.15 * top), colour=colour, text=wait, offset=(0, 20), halo=True),
            ]
    marks += [
        Line(way, team, name="engineers hired", width=1.5, dashes="--"),
        Line(way, problem.engineer_load(stock), name="work sent to them", colour=style.ENGINEERS, width=3),
        mix_dot(middle, test.point[1]),
        *notes,
        Line([-0.4, -0.15], 0.96 * top, width=1.5, dashes="--"),
        Note(-0.15, 0.96 * top, text="engineers hired", offset=(5, 0), align="left", halo=True),
        Line([-0.4, -0.15], 0.87 * top, colour=style.ENGINEERS, width=3),
        Note(-0.15, 0.87 * top, text="their work", offset=(5, 0), align="left", halo=True),
    ]
    x = Axis("the way from P to Q", -0.5, 2.5, names=("P", "average", "Q"))
    return Plot("Each team, its work and its wait", x, Axis("engineers", 0, top, whole=True), marks)
