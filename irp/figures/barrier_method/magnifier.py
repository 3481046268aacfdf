"""Lesson 5: the contours around one iterate, with the directions of steepest descent and of Newton."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irp._support.checks import OnePartPlan
from irp.edges import least_engineers
from irp.figures.barrier_method.close_up import CloseUp, window_about
from irp.figures.common.curve_labels import label
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Dots, Line, Mark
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
    step_length: float = 0,
) -> Plot:
    """The contours around the iterate `here`, under `marks`, with both directions of descent from it.

    It takes in the bottom of the valley, the edge, and a few steps of `step_length`.
    """
    valley_width = 1 / (theta * problem.engineer_cost)  # how far the minimiser lies from a level edge
    clearance = here[1] - float(least_engineers(problem, here[0]))
    width = max(2 * valley_width, 2.6 * abs(clearance), 6 * step_length)
    width = min(width, ranges.stock_range(problem) / 2)
    width = max(width, 3e-5 * max(*here, 1))
    view = CloseUp(problem, theta, window_about(here, width, 1), method)
    if derivatives := derivatives_at(problem, here, theta, method):
        contours = view.contours(float(barrier_value(problem, *here, theta, method)))
        marks = [*contours, *_bowl(here, derivatives), *marks, *_arrows(here, derivatives, width)]
    else:
        marks = [*view.contours(view.lowest), *marks]
    iterate = Dots(*here, name="this iterate", size=8)
    return Plot(f"Magnified, at θ = {numeral(theta, 2)}", view.x, view.y, [*marks, iterate], aspect=1)


def _arrows(here: OnePartPlan, derivatives: Derivatives, width: float) -> list[Mark]:
    """The two directions, each with its name, in a window of this `width`."""
    steepest, newton = -derivatives.gradient, derivatives.newton
    marks: list[Mark] = []
    for direction, other, reach, name, colour in [
        (steepest, newton, 0.27, "steepest: −∇r", style.STEEPEST),
        (newton, steepest, 0.42, "Newton", style.NEWTON),
    ]:
        length = math.hypot(*direction)
        if not length:
            continue
        tip = here + direction * (reach * width / length)
        across, up = here + direction * (min(reach, 0.3) * width / length)
        # Each name goes on the side that is away from the other arrow.
        side = 1 if direction[1] / length >= other[1] / (math.hypot(*other) or 1) else -1
        offset = 0, 15 * side
        if direction is steepest and steepest[0] < 0 and newton[0] < 0:  # the ellipse lies to the left
            offset = 9, 9 * side
        marks.append(Arrow([here[0], tip[0]], [here[1], tip[1]], colour=colour, name=name))
        marks.append(label(across, up, name, offset))
    return marks


@dataclass
class Arrow(Mark):
    """From the first point to the second, on a square plot."""

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        tail, tip = self._points(x, y)
        back = 0.075 * (tail - tip) / math.dist(tail, tip)
        side = 0.4 * np.array([-back[1], back[0]])
        shaft = np.array([tail, tip + 0.9 * back])
        head = np.array([tip, tip + back + side, tip + back - side])
        return [
            Stroke(np.vstack([tip + back, head[1], tip, head[2], tip + back, tail]), style.PAPER, 3),
            Stroke(shaft, style.PAPER, 6),
            Area(head, self.colour),
            Stroke(shaft, self.colour, 3.4),
        ]


def _bowl(here: OnePartPlan, derivatives: Derivatives) -> list[Mark]:
    """The contour through `here` of Newton's quadratic model, if that is an ellipse."""
    ellipse = newton_contour(here, derivatives)
    if ellipse is None:
        return []
    stock, engineers = ellipse.T
    return [Line(stock, engineers, colour=style.NEWTON, dashes="--", width=1.6, halo=True, name=BOWL)]
