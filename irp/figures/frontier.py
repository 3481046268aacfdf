"""The price of a promise: the optimal cost, by term, as the limit on the wait tightens."""

import math
from collections.abc import Iterator

import numpy as np

from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Band, Line, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.slow import slow
from irp.figures.plane import best_plan
from irp.model import Problem
from irp.solvers.exact import exact_run
from irp.solvers.result import Result

TERMS = {"engineers": style.ENGINEERS, "holding": style.STOCK, "emergencies": style.EMERGENCY}
_SECONDS_A_POINT = 8
_GAP = 1e-4  # finer than a pixel


def frontier_plot(
    problem: Problem, best: Result, label: str = "limit on the wait, Wᵐᵃˣ", unit: float = 1
) -> Plot:
    """Around the problem's own limit, which is drawn in multiples of `unit`."""
    limit = problem.max_wait / unit
    decade = 10.0 ** math.floor(math.log10(limit) + 1e-9)
    x = Axis(label, decade / 10, decade * 30, log=True)
    # The curve is the same wherever the limit stands, so it is kept while only that slider moves.
    points = slow(_frontier, problem.replace(max_wait=x.high * unit), x.low * unit).latest or []
    limits, *floors = np.reshape(points, (-1, 5)).T
    here = _stacked(problem, best)
    marks: list[Mark] = []
    for index, (term, colour) in enumerate(TERMS.items()):
        marks += [
            Band(limits / unit, floors[index], name=term, colour=colour, top=floors[index + 1], opacity=0.35),
            Band([limit / 1.08, limit * 1.08], here[index], term, colour, top=here[index + 1]),
        ]
    marks += [Line(limits / unit, floors[-1], "optimal cost", width=1.8), best_plan((limit, best.cost))]
    y = Axis("cost TC", 0, ranges.round_up(1.05 * floors[-1].max(initial=1.5 * best.cost)))
    return Plot("The price of a promise", x, y, marks)


def _stacked(problem: Problem, plan: Result) -> list[float]:
    return np.cumsum([0, *problem.cost_terms(plan.stock, plan.engineers)]).tolist()


def _frontier(problem: Problem, tightest: float) -> Iterator[list[list[float]]]:
    points: list[list[float]] = []
    count = 80 if problem.parts <= 10 else 40 if problem.parts <= 200 else 9
    best = None
    for limit in np.geomspace(problem.max_wait, tightest, count):
        # A plan that is optimal under a looser limit, and meets this one, is optimal here too.
        if best is None or not best.converged or best.wait > limit:
            for best in exact_run(problem.replace(max_wait=limit), _GAP, _SECONDS_A_POINT):  # noqa: B007
                yield points
        if best and best.converged:  # an unproven cost must not be drawn as the optimum
            points.append([limit, *_stacked(problem, best)])
    yield points
