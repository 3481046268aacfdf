"""Lesson 5: what a barrier does to a cost, in one dimension."""

from functools import partial

import numpy as np

from irp._support.checks import number
from irp.figures.barrier_method.close_up import infeasible_band
from irp.figures.common.curve_labels import label
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.solvers.barrier.one_theta import half_line_barrier, half_line_minimiser

# Shares of the way out from an edge, crowded where a barrier rises.
CUT_SAMPLES = np.r_[np.geomspace(1e-9, 1, 60) * 0.02, np.linspace(0.15, 1, 90) ** 2]


def simplest_barrier(theta: float = 1) -> Scene:
    """The cost x for x > 0, and x − log(x)/θ, whose lowest point is at 1/θ.

    Args:
        theta: θ, the weight of the cost against the barrier.

    >>> simplest_barrier(theta=4).sentence[:46]
    'At θ = 4 the curve is lowest at x = 0.25. That'
    """
    theta = number("theta", theta, positive=True)
    curve = partial(half_line_barrier, theta)
    lowest = half_line_minimiser(theta)
    minimum = float(curve(lowest))
    right = max(3.0, ranges.round_up(1.2 * lowest))
    x = Axis("x", -right / 4, right)
    y = Axis("value", min(0, 1.2 * minimum), right * 1.1)
    across = right * CUT_SAMPLES
    marks = [
        infeasible_band([x.low, 0], y.low, y.high),
        Line([0, 0], [y.low, y.high], colour=style.LIMIT, name="the wall"),
        Note(x.low / 2, 0.5 * y.high, colour=style.LIMIT, text="not\nallowed", halo=True),
        Line([0, right], [0, right], colour=style.STOCK, dashes="--", name="the cost x"),
        Note(0.8 * right, 0.8 * right, colour=style.STOCK, text="the cost x", offset=(-8, 8), align="right"),
        Line(across, curve(across), width=3, name="x − log(x)/θ"),
        label(0.7 * right, curve(0.7 * right), "x − log(x)/θ", (6, -12)),
        *cost_marks(lowest, lowest, minimum, y),
        Dots(0, 0, colour=style.OPTIMUM, shape="*", size=17, edge=style.INK, name="the optimum"),
        label(0, 0, "optimum", (-11, 9)),
        Dots(lowest, minimum, colour=style.NEWTON, shape="D", size=9, name="lowest point"),
        label(lowest, minimum, "lowest\npoint", (2, 30), style.NEWTON),
    ]
    sentence = (
        f"At θ = {numeral(theta)} the curve is lowest at x = {numeral(lowest)}. That point is allowed, and "
        f"costs {numeral(lowest)} more than the optimum at the wall."
    )
    plot = Plot("Minimise x, without crossing x = 0", x, y, marks)
    return Scene("The simplest barrier", [plot], sentence, f"θ = {theta:g}", height=360)


def cost_marks(across: float, cost: float, minimum: float, y: Axis) -> list[Mark]:
    """The cost at a minimiser, which is easily mistaken for the `minimum` of the barrier function."""
    marks: list[Mark] = [
        Line([across, across], [cost, minimum], colour=style.NEWTON, dashes=":", width=1.5),
        Dots(across, cost, colour=style.STOCK, size=7, name="its cost"),
    ]
    if y.share(cost) > 0.05:  # any lower, the name would lie on the axis
        marks.append(label(across, cost, "its cost", (7, -7), style.STOCK))
    return marks
