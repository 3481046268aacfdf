"""What the figures of a chord share: its line, its two ends and their mix."""

import math

import numpy as np

from irp._support.checks import FloatArray, OnePartPlan
from irp.convexity import Chord
from irp.figures.common.plane import Plane
from irp.figures.drawing import style, words
from irp.figures.drawing.axis import Axis
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.model import Problem


def mix_of(test: Chord) -> OnePartPlan:
    return one_part_plan(test.point)


def failing(good: tuple[bool, bool]) -> str:
    """The ends that are not `good`, as the subject of a sentence."""
    if good[1]:
        return "End P is"
    if good[0]:
        return "End Q is"
    return "Both ends are"


def chord_marks(plane: Plane, test: Chord) -> list[Mark]:
    """The chord from P to Q, picked out where it leaves the region, with the point that is tested."""
    a, b = one_part_plan(test.a), one_part_plan(test.b)
    stock, engineers = np.linspace(a, b, 121).T
    inside = plane.problem.is_feasible(stock, engineers)
    marks: list[Mark] = [Line([a[0], b[0]], [a[1], b[1]], name="chord", halo=True)]
    if not inside.all():
        outside = np.where(inside, np.nan, engineers)
        marks.append(Line(stock, outside, name="outside", colour=style.NEWTON, width=3.4))
    return [*marks, *ends_marks(a, b), mix_dot(*mix_of(test))]


def ends_marks(a: tuple[float, float], b: tuple[float, float]) -> list[Mark]:
    return [
        Dots([a[0], b[0]], [a[1], b[1]], name="ends", size=15, colour=style.PAPER, edge=style.INK),
        Note(*a, text="P"),  # inside the dot, where a page's handle covers it whole
        Note(*b, text="Q"),
    ]


def mix_dot(x: float, y: float) -> Dots:
    return Dots(x, y, name="mix", colour=style.NEWTON, shape="D", size=10)


def unstable_band(across: FloatArray, waits: FloatArray, y: Axis) -> Band:
    """Hatching wherever the wait is infinite."""
    top = np.where(np.isinf(waits), y.high, 0)
    return Band(across, 0, name="unstable", colour=style.UNSTABLE, top=top, hatch="xx")


def one_part_plan(plan: tuple[object, float]) -> OnePartPlan:
    return float(np.asarray(plan[0]).item()), plan[1]


def wait_label(problem: Problem, plan: OnePartPlan) -> tuple[str, str]:
    """How long a plan makes calls wait, and the colour to say it in."""
    wait = float(problem.wait(*plan))
    if math.isinf(wait):
        return "✗ endless queue", style.NEWTON
    sign, colour, close_call = "✗", style.NEWTON, "just too slow"
    if problem.is_feasible(*plan):
        sign, colour, close_call = "✓", style.INK, "just in time"
    said = words.duration_beside(wait, problem.max_wait)
    if said == words.duration(problem.max_wait):  # rounding would hide which side it is on
        said = close_call
    return f"{sign} {said}", colour
