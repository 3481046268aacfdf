"""The price of a promise: the optimal cost, by term, as the limit on the wait tightens."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from irp.figures.common.plane import best_plan
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Band, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.slow import slow
from irp.model import Problem
from irp.solvers.exact import exact_run
from irp.solvers.result import Result

_SECONDS_A_POINT = 8
_GAP = 1e-4  # finer than a pixel
_HOURS = 0.05, 200.0  # what the axis shows, unless the limit lies outside
_LONG_LIST = 200  # parts; with more, each point is dear
Points = list[list[float]]  # each a limit, the team, and the floors and the top of the stacked terms


def cost_against_limit(problem: Problem, best: Result, hour: float | None, money: str) -> Plot:
    """Limits are in hours, if the length of an `hour` is known, and costs are in `money`."""
    unit = hour or 1
    limit, (low, high) = problem.max_wait / unit, _HOURS
    if not (hour and 0.999 * low < limit < 1.001 * high):
        decade = 10.0 ** math.floor(math.log10(limit) + 1e-9)
        low, high = decade / 10, decade * 30
    x = Axis(f"limit on the mean wait{' (hours)' if hour else ''}", low, high, log=True)
    limit = min(max(limit, low), high)
    # The curve is the same wherever the limit stands, so it is kept while only that slider moves.
    curve = slow(_frontier, problem.replace(max_wait=high * unit), low * unit)
    limits, engineer_counts, *floors = np.reshape(sorted(curve.latest or []), (-1, 6)).T
    limits, here = limits / unit, _stacked(problem, best)
    highest = floors[-1].max(initial=best.cost * (1 if curve.done else 1.5))  # room for what is to come
    y = Axis(f"cost ({money})", 0, ranges.round_up(1.05 * highest))
    marks: list[Mark] = []
    for index, (term, colour) in enumerate(style.COST_TERMS.items()):
        marks += [
            Band(limits, floors[index], name=term, colour=colour, top=floors[index + 1], opacity=0.35),
            Band([limit / 1.1, limit * 1.1], here[index], term, colour, top=here[index + 1]),
        ]
    marks += [
        Line(limits, floors[-1], name="optimal cost", width=1.8),
        best_plan((limit, best.cost), "best plan"),
    ]
    for engineers in np.unique(
        engineer_counts[engineer_counts > 0]
    ):  # each stair that has room says how many engineers stand on it
        ends, wages = limits[engineer_counts == engineers][[0, -1]], engineers * problem.engineer_cost
        if np.ptp(x.share(ends)) > 0.07 and y.share(wages) > 0.1:
            middle = math.sqrt(ends.prod())
            marks.append(Note(middle, wages / 2, text=f"E = {engineers:g}", halo=True))
    return Plot("The price of a promise", x, y, marks)


def _stacked(problem: Problem, plan: Result) -> list[float]:
    return np.cumsum([0, *problem.cost_terms(plan.stock, plan.engineers)]).tolist()


def _frontier(problem: Problem, tightest: float) -> Iterator[Points]:
    points: Points = []

    def add(limit: float, looser: Result | None) -> Generator[Points, None, Result | None]:
        # A plan that is optimal under a looser limit, and meets this one, is optimal here too.
        best = looser
        if best is None or best.wait > limit:
            for best in exact_run(problem.replace(max_wait=limit), _GAP, _SECONDS_A_POINT):  # noqa: B007
                yield points
        if not (best and best.converged):  # an unproven cost must not be drawn as the optimum
            return None
        points.append([limit, best.engineers, *_stacked(problem, best)])
        return best

    short, before, last = problem.parts <= _LONG_LIST, None, problem.max_wait
    for limit in np.geomspace(problem.max_wait, tightest, 45 if short else 12):
        best = yield from add(limit, before)
        if short and before and best and best.engineers == before.engineers + 1:
            tight, loose = limit, last
            for _ in range(3):  # close in on the stair's edge, which would else be drawn as a ramp
                middle = math.sqrt(tight * loose)
                between = yield from add(middle, before)
                hired = between and between.engineers == best.engineers
                tight, loose = (middle, loose) if hired else (tight, middle)
        before, last = best, limit
    yield points
