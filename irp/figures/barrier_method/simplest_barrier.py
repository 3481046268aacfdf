"""Lesson 5: what a barrier does to a cost, in one dimension."""

import numpy as np

from irp._support.checks import number
from irp.figures.barrier_method.close_up import infeasible_band
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral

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
    right = max(3.0, ranges.round_up(1.2 / theta))
    x, y = Axis("x", -right / 4, right), Axis("value", 0, right * 1.1)
    across = right * CUT_SAMPLES

    def curve(at: np.ndarray | float) -> np.ndarray:
        return at - np.log(at) / theta

    lowest = 1 / theta
    if (bottom := float(curve(lowest))) < 0:
        y = Axis("value", 1.2 * bottom, y.high)
    marks = [
        infeasible_band([x.low, 0], y.low, y.high),
        Line([0, 0], [y.low, y.high], colour=style.LIMIT, name="the wall"),
        Note(x.low / 2, 0.5 * y.high, colour=style.LIMIT, text="not\nallowed", halo=True),
        Line([0, right], [0, right], colour=style.STOCK, dashes="--", name="the cost x"),
        Note(0.8 * right, 0.8 * right, colour=style.STOCK, text="the cost x", offset=(-8, 8), align="right"),
        Line(across, curve(across), width=3, name="x − log(x)/θ"),
        Note(0.7 * right, curve(0.7 * right), text="x − log(x)/θ", offset=(6, -12), align="left", halo=True),
        *cost_marks(lowest, lowest, bottom, y),
        Dots(0, 0, colour=style.OPTIMUM, shape="*", size=17, edge=style.INK, name="the optimum"),
        Note(0, 0, text="optimum", offset=(-11, 9), align="right", halo=True),
        Dots(lowest, bottom, colour=style.NEWTON, shape="D", size=9, name="lowest point"),
        Note(
            lowest, bottom, colour=style.NEWTON, text="lowest\npoint", offset=(2, 30), align="left", halo=True
        ),
    ]
    sentence = (
        f"At θ = {numeral(theta)} the curve is lowest at x = {numeral(lowest)}. That point is allowed, and "
        f"costs {numeral(lowest)} more than the optimum at the wall."
    )
    plot = Plot("Minimise x, without crossing x = 0", x, y, marks)
    return Scene("The simplest barrier", [plot], sentence, f"θ = {theta:g}", height=360)


def cost_marks(place: float, cost: float, height: float, y: Axis) -> list[Mark]:
    """The cost of a lowest point, which is easily mistaken for its `height` on the curve."""
    name = Note(place, cost, colour=style.STOCK, text="its cost", offset=(7, -7), align="left", halo=True)
    return [
        Line([place, place], [cost, height], colour=style.NEWTON, dashes=":", width=1.5),
        Dots(place, cost, colour=style.STOCK, size=7, name="its cost"),
        *([name] if y.share(cost) > 0.05 else []),  # any lower, it would lie on the axis
    ]
