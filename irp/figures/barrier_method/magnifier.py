"""Lesson 5: the contours around one iterate, with the directions of steepest descent and of Newton."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irp._support.checks import OnePartPlan
from irp.edges import least_engineers
from irp.figures.barrier_method.close_up import CloseUp, window_about
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.shapes import Area, Shape, Stroke
from irp.figures.drawing.words import numeral
from irp.model import Problem
from irp.solvers.barrier import barrier_value
from irp.solvers.barrier.one_theta import Derivatives, derivatives_at, newton_contour

BOWL = "Newton's bowl"


def magnifier(
    problem: Problem,
    theta: float,
    here: OnePartPlan,
    marks: Sequence[Mark],
    method: str = "barrier",
    stride: float = 0,
) -> Plot:
    """The contours around the iterate `here`, under `marks`, with both ways down from it.

    It takes in the gutter, the wall, and a few steps of length `stride`.
    """
    gutter = 1 / (theta * problem.engineer_cost)  # how far the floor lies from a level wall
    clearance = here[1] - float(least_engineers(problem, here[0]))
    width = min(max(2 * gutter, 2.6 * abs(clearance), 6 * stride), ranges.stock_range(problem) / 2)
    width = max(width, 3e-5 * max(*here, 1))
    view = CloseUp(problem, theta, window_about(here, width, 1), method)
    if at := derivatives_at(problem, here, theta, method):
        ground = view.contours(float(barrier_value(problem, *here, theta, method)))
        ways = [
            (-at.gradient, 0.27, "steepest: −∇r", style.STEEPEST),
            (at.newton, 0.42, "Newton", style.NEWTON),
        ]
    else:
        ground, ways = view.contours(view.lowest), []
    arrows = list[Mark]()
    for (way, reach, name, colour), (other, *_) in zip(ways, ways[::-1], strict=True):
        if length := math.hypot(*way):
            tip = here + way * (reach * width / length)
            place = here + way * (min(reach, 0.3) * width / length)
            # Each name goes on the side that is away from the other arrow.
            up = 1 if way[1] / length >= other[1] / (math.hypot(*other) or 1) else -1
            note = Note(place[0], place[1], colour=style.INK, text=name, offset=(0, 15 * up), halo=True)
            if colour == style.STEEPEST and way[0] < 0 and other[0] < 0:  # the ellipse lies to the left
                note = replace(note, offset=(9, 9 * up), align="left")
            arrows += [Arrow([here[0], tip[0]], [here[1], tip[1]], colour=colour, name=name), note]
    iterate = Dots(*here, name="this iterate", size=8)
    title = f"Magnified, at θ = {numeral(theta, 2)}"
    return Plot(title, view.x, view.y, [*ground, *_bowl(here, at), *marks, *arrows, iterate], aspect=1)


@dataclass
class Arrow(Mark):
    """From the first point to the second, on a square plot."""

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        tail, tip = self._points(x, y)
        back = 0.075 * (tail - tip) / math.dist(tail, tip)
        side = 0.4 * np.array([-back[1], back[0]])
        shaft, head = (
            np.array([tail, tip + 0.9 * back]),
            np.array([tip, tip + back + side, tip + back - side]),
        )
        return [
            Stroke(np.vstack([tip + back, head[1], tip, head[2], tip + back, tail]), style.PAPER, 3),
            Stroke(shaft, style.PAPER, 6),
            Area(head, self.colour),
            Stroke(shaft, self.colour, 3.4),
        ]


def _bowl(here: OnePartPlan, at: Derivatives | None) -> list[Mark]:
    """The contour through `here` of the bowl that Newton's method fits there, if that is a bowl."""
    if at is None or (ring := newton_contour(here, at)) is None:
        return []
    stock, engineers = ring.T
    return [Line(stock, engineers, colour=style.NEWTON, dashes="--", width=1.6, halo=True, name=BOWL)]
