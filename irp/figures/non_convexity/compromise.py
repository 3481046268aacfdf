"""Lesson 4: two plans that keep the promise, and why a mix of them need not."""

import numpy as np

from irp._support.checks import OnePartPlan, number
from irp.convexity import Chord, chord_test
from irp.figures.common.plane import Plane
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Band, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.non_convexity.chord_marks import (
    chord_marks,
    failing,
    mix_dot,
    mix_of,
    one_part_plan,
    wait_label,
)
from irp.model import Problem

_HALF_COLUMN = 0.4  # on an axis with P at 0 and Q at 2


def compromise(
    problem: Problem, a: OnePartPlan = (5, 2), b: OnePartPlan = (27, 4), share: float = 0.5
) -> Scene:
    """Two plans P and Q and a mix of them, on the feasible region and as engineers with their work.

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
    mix = mix_of(test)
    work = Line(plane.stock, plane.load, name="work sent to the engineers", colour=style.ENGINEERS, width=3)
    end = plane.stock[-1], plane.load[-1]
    named = Note(*end, colour=style.ENGINEERS, text="their work", offset=(-6, -11), align="right", halo=True)
    marks = [*plane.named_regions(), work, named, *chord_marks(plane, test)]
    plots = [
        plane.plot(f"A promise of {words.duration(problem.max_wait)}", marks, ("a", "b"), focus=mix),
        _workload_plot(plane, test),
    ]
    if all(test.ends_feasible):
        outcome = "but their mix breaks it" if test.is_counterexample else "and so does this mix"
        ends = f"P and Q both keep the promise, {outcome}."
    else:
        ends = f"{failing(test.ends_feasible)} already over the limit."
    caption = f"{words.parameters(problem, words.RATES)}, P = {words.pair(*a)}, Q = {words.pair(*b)}"
    sentence = f"{ends} {words.standing(problem, *mix)}."
    return Scene("The average of two good plans", plots, sentence, caption, height=390)


def _workload_plot(plane: Plane, test: Chord) -> Plot:
    """A column for each plan, as tall as its engineers and filled as far as their work."""
    problem = plane.problem
    top = max(plane.home_y.high, 1.5 * test.a[1], 1.5 * test.b[1])
    a, b = one_part_plan(test.a), one_part_plan(test.b)
    middle = 2 * (1 - test.weight)
    across = np.linspace(0, 2, 81)
    stock, engineers = np.linspace(a, b, len(across)).T
    marks: list[Mark] = []
    notes: list[Mark] = []
    for column, plan in ((0.0, a), (2.0, b), (middle, mix_of(test))):
        sides = column + _HALF_COLUMN * np.array([-1, 1])
        work = float(problem.engineer_load(plan[0]))
        edge = style.INK if problem.is_feasible(*plan) else style.NEWTON
        marks += [
            Band(sides, 0, name="engineers", colour=style.PAPER, top=plan[1]),
            Band(sides, 0, name="work", colour=style.ENGINEERS, top=work, opacity=0.45),
            Line(sides.repeat(2), [0, plan[1], plan[1], 0], colour=edge, width=1.6),
        ]
        if plan[1] > 0 and (column == middle or abs(column - middle) > 2 * _HALF_COLUMN):
            busy = f"{problem.occupancy(*plan):.0%} busy" if work < plan[1] else "overloaded"
            text = f"{words.count(round(plan[0], 1), 'part')}\n{busy}"
            wait, colour = wait_label(problem, plan)
            notes += [
                Note(column, 0, text=text, offset=(0, 16)),
                Note(column, max(plan[1], 0.15 * top), colour=colour, text=wait, offset=(0, 20), halo=True),
            ]
    marks += [
        Line(across, engineers, name="engineers hired", width=1.5, dashes="--"),
        Line(across, problem.engineer_load(stock), name="work sent to them", colour=style.ENGINEERS, width=3),
        mix_dot(middle, test.point[1]),
        *notes,
        Line([-0.4, -0.15], 0.96 * top, width=1.5, dashes="--"),
        Note(-0.15, 0.96 * top, text="engineers hired", offset=(5, 0), align="left", halo=True),
        Line([-0.4, -0.15], 0.87 * top, colour=style.ENGINEERS, width=3),
        Note(-0.15, 0.87 * top, text="their work", offset=(5, 0), align="left", halo=True),
    ]
    x = Axis("the way from P to Q", -0.5, 2.5, names=("P", "average", "Q"))
    return Plot("Each team, its work and its wait", x, Axis("engineers", 0, top, whole=True), marks)
