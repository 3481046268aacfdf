"""The price of a promise: the optimal cost as the limit on the wait tightens."""

import math
from collections.abc import Iterator

import numpy as np

from irp.figures import ranges, style
from irp.figures.marks import Line
from irp.figures.plane import best_plan
from irp.figures.sheet import Axis, Plot
from irp.figures.slow import slow
from irp.model import Problem
from irp.solvers.exact import exact_run
from irp.solvers.result import Result

_SECONDS_A_POINT = 8
_GAP = 1e-4  # finer than a pixel


def frontier_plot(
    problem: Problem, best: Result, label: str = "limit on the wait, Wᵐᵃˣ", unit: float = 1
) -> Plot:
    """Around the problem's own limit, which is drawn in multiples of `unit`."""
    decade = 10.0 ** math.floor(math.log10(problem.max_wait / unit) + 1e-9)
    x = Axis(label, decade / 10, decade * 30, log=True)
    # The curve is the same wherever the limit stands, so it is kept while only that slider moves.
    points = slow(_frontier, problem.replace(max_wait=x.high * unit), x.low * unit).latest or []
    limits, costs = np.reshape(points, (-1, 2)).T
    known = np.r_[costs[~np.isnan(costs)], best.cost, 1.2 * best.cost]
    levels = ranges.bands(0.97 * known.min(), known.max(), 5)
    y = Axis("optimal cost", levels[0], 2 * levels[-1] - levels[-2])
    marks = [
        Line(limits / unit, costs, "optimal cost", style.STOCK),
        best_plan((problem.max_wait / unit, best.cost)),
    ]
    return Plot("The price of a promise", x, y, marks)


def _frontier(problem: Problem, tightest: float) -> Iterator[list[tuple[float, float]]]:
    points: list[tuple[float, float]] = []
    best = None
    for limit in np.geomspace(
        problem.max_wait, tightest, 80 if problem.parts <= 10 else 30 if problem.parts <= 200 else 9
    ):
        # A plan that is optimal under a looser limit, and meets this one, is optimal here too.
        if best is None or best.wait > limit:
            for best in exact_run(problem.replace(max_wait=limit), _GAP, _SECONDS_A_POINT):  # noqa: B007
                yield points
        # An unproven cost is left as a hole, not drawn as if it were the optimum.
        points.append((limit, best.cost if best and best.converged else np.nan))
    yield points
