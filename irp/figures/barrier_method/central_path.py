"""The central path as the figures need it: kept while θ moves, and drawn as a line."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from irp.figures.barrier_method.runs import plan_of, usual_start
from irp.figures.drawing import style
from irp.figures.drawing.marks import Line
from irp.figures.drawing.plot import Axis
from irp.model import Problem
from irp.solvers.barrier import central_path
from irp.solvers.barrier.one_theta import minimiser
from irp.solvers.result import Iterate

THETA = Axis("θ", 1e-4, 10, log=True)
cached_central_path = lru_cache(maxsize=2)(central_path)  # it stays while θ moves


def minimiser_on(centres: list[Iterate], problem: Problem, theta: float) -> Iterate:
    """The minimiser x(θ), on the central path through `centres`."""
    earlier = [centre for centre in centres if (centre.theta or 0) <= theta]
    if not earlier:
        return minimiser(problem, theta, usual_start(problem))
    return minimiser(problem, theta, earlier[-1])


def central_line(centres: Sequence[Iterate]) -> Line:
    stock, engineers = np.reshape([plan_of(centre) for centre in centres], (-1, 2)).T
    return Line(stock, engineers, colour=style.CENTRAL_PATH, width=5, name="central path")
