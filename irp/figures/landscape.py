"""Lesson 5: the barrier function's landscape, and the central path through it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Heat, Line
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.figures.plane import Place, Plane
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import barrier_value, central_path, default_start
from irp.solvers.result import Iterate, Result

THETA = Axis("θ", 1e-4, 10, log=True)
cached_central_path = lru_cache(maxsize=2)(central_path)  # it stays while θ or the step moves


def barrier_landscape(problem: Problem, theta: float = 0.001) -> Scene:
    """r(θ, x) over the feasible region, with the central path and the cost along it.

    Args:
        problem: A depot with one part.
        theta: θ, the weight of the cost against the barrier.

    >>> from irp import cases
    >>> barrier_landscape(cases.CASE_1, theta=0.001).sentence[:43]
    'At θ = 0.001 the path is at (14.49, 3.796).'
    """
    start = usual_start(problem)
    centres = cached_central_path(problem, start, THETA.low)
    earlier = [plan_of(centre) for centre in centres if (centre.theta or 0) <= theta]
    here = minimiser(problem, theta, earlier[-1] if earlier else start)
    end = centres[-1] if centres else here
    plane = Plane(problem, [plan_of(end), plan_of(here)], headroom=1.4)
    floor = Dots(*plan_of(here), "minimiser x(θ)", style.NEWTON, shape="D", size=9)
    marks = [barrier_map(plane, theta, "barrier"), *plane.infeasible(), central_line(centres), floor]
    thetas, costs, values = np.reshape([(it.theta, it.cost, it.barrier_value) for it in centres], (-1, 3)).T
    curves = [
        Line(thetas, costs, "cost TC", style.STOCK),
        Line(thetas, values, "barrier value r", dashes="--"),
        Dots(theta, [here.cost, here.barrier_value or 0], colour=style.NEWTON, shape="D", size=9),
    ]
    top = ranges.round_up(max(2 * end.cost, 1.05 * here.cost))
    plots = [
        plane.plot("The landscape r(θ, x)", marks, focus=plan_of(here)),
        Plot("Along the central path", THETA, Axis("value", -top / 3, top), curves, ("theta",)),
    ]
    sentence = (
        f"At θ = {numeral(theta)} the path is at {words.pair(*plan_of(here))}. It costs "
        f"{numeral(here.cost)}, against {numeral(end.cost)} at the end of the path, and calls wait "
        f"{numeral(here.wait)}."
    )
    return Scene("The barrier landscape", plots, sentence, f"{words.parameters(problem)}, θ = {theta:g}")


def minimiser(problem: Problem, theta: float, start: Place) -> Iterate:
    """The x(θ) that lies downhill from `start`."""
    # A tolerance this loose makes the first θ the last.
    return solve(problem, "barrier", start=start, theta0=theta, tolerance=10 / theta).path[-1]


def barrier_map(plane: Plane, theta: float, method: str) -> Heat:
    return plane.landscape(lambda stock, team: barrier_value(plane.problem, stock, team, theta, method))


def central_line(centres: Sequence[Iterate]) -> Line:
    stock, team = np.reshape([plan_of(centre) for centre in centres], (-1, 2)).T
    return Line(stock, team, "central path", style.ENGINEERS, width=2, halo=True)


def usual_start(problem: Problem) -> Place:
    stock, team = default_start(problem)
    return float(stock[0]), team


def plan_of(point: Iterate | Result) -> Place:
    return float(point.stock[0]), point.engineers
