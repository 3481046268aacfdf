"""What the maps of a descent share: the edge, the central path, the start and the optimum."""

from dataclasses import replace

import numpy as np

from irp._support.checks import OnePartPlan
from irp.figures.barrier_method.central_path import central_line
from irp.figures.barrier_method.close_up import corner_note, infeasible_band
from irp.figures.barrier_method.runs import Descent, centres_from, plan_of
from irp.figures.common.plane import Plane
from irp.figures.drawing import style
from irp.figures.drawing.marks import Dots, Mark, Note

HEADROOM = 1.4
HEIGHT = 420


def backdrop(plane: Plane, start: OnePartPlan) -> list[Mark]:
    """The edge of the feasible region, what lies beyond it, and the central path."""
    centres = centres_from(plane.problem, start, 0.75 * plane.home_y.high)
    marks: list[Mark] = [
        infeasible_band(plane.stock, 0, plane.edge, opacity=0.8),
        replace(plane.wait_edge(), label="", name="W = Wᵐᵃˣ"),
        central_line(centres),
    ]
    if plane.y.share(plane.edge[-1]) > 0.1:
        marks.append(corner_note(plane.x, plane.y, "not allowed"))
    stock, engineers = np.reshape([plan_of(centre) for centre in centres[::-1]], (-1, 2)).T
    top = min(engineers.max(initial=0), float(plane.y.value(np.array(0.88))))
    if centres and plane.y.share(top) - plane.y.share(engineers[0]) > 0.15:
        marks.append(
            Note(np.interp(top, engineers, stock), top, text="central path", offset=(0, 12), halo=True)
        )
    return marks


def start_marks(start: OnePartPlan) -> list[Mark]:
    return [Dots(*start, name="start", size=7), Note(*start, text="start", offset=(0, 18), halo=True)]


def relaxed_optimum_marks(plane: Plane, plan: OnePartPlan) -> list[Mark]:
    ring = Dots(*plan, colour="none", size=14, edge=style.INK, name="relaxed optimum")
    # Under the plan, where no path goes, unless an axis is in the way.
    if plane.x.share(plan[0]) < 0.2 or plane.y.share(plan[1]) < 0.1:
        return [ring, Note(*plan, text=ring.name, offset=(10, 18), align="left", halo=True)]
    return [ring, Note(*plan, text=ring.name, offset=(0, -17), halo=True)]


def why_it_stopped(run: Descent) -> str:
    """Why a path of the caller's own stopped short, where its report does not say."""
    if not run.ending or not run.last:
        return ""
    return capitalised(str(run.ending).removeprefix("Did not converge: ")) + " "


def capitalised(text: str) -> str:
    return text[0].upper() + text[1:]
