"""The dashboard's close-up of two feasible plans whose average is not feasible."""

import math

import numpy as np

from irp.convexity import Chord, chord_under_bulge
from irp.figures.common.plane import Plane
from irp.figures.drawing import ranges
from irp.figures.drawing.marks import Note
from irp.figures.drawing.plot import Plot, Window
from irp.figures.non_convexity.chord_marks import chord_marks, mix_of, one_part_plan, wait_label
from irp.model import Problem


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
    return plane.plot("Two good plans, a bad average", marks, focus=mix_of(found)), found


def _outcomes(plane: Plane, test: Chord) -> list[Note]:
    """The ends' waits above the chord and the mix's below it, each leaning away from the chord."""
    a, b = one_part_plan(test.a), one_part_plan(test.b)
    away = -1 if (b[0] - a[0]) * (b[1] - a[1]) >= 0 else 1
    return [
        plane.beside(plan, *wait_label(plane.problem, plan), rise=rise, lean=lean)
        for plan, rise, lean in ((a, 25, away), (b, 19, away), (mix_of(test), -13, -away))
    ]


def _close_up(plane: Plane, found: Chord) -> Window:
    """All the stock, and only the engineers near the chord: the bulge may be a small part of an engineer."""
    low, high = sorted((found.a[1], found.b[1]))
    step = ranges.round_up((high - low) / 2, coarse=True)
    bottom = step * math.floor(low / step - 0.6)
    top = step * math.ceil(high / step + 0.8)
    return plane.home_x.low, plane.home_x.high, max(bottom, 0), top
