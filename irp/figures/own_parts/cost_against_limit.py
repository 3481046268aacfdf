"""The price of a promise: the optimal cost, by term, as the limit on the wait tightens."""

import math

import numpy as np

from irp._support.checks import FloatArray
from irp.figures.common.plane import best_plan
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Band, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.slow import Progress, slow
from irp.model import CostTerms, Problem
from irp.sensitivity import Optimum, optima_by_limit
from irp.solvers.result import Result

_SECONDS_A_POINT = 8
_GAP = 1e-4  # finer than a pixel
_HOURS = 0.05, 200.0  # what the axis shows, unless the limit lies outside
_LONG_LIST = 200  # parts; with more, each point is dear


def cost_against_limit(problem: Problem, best: Result, hour: float | None, money: str) -> Plot:
    """The optimal cost under each limit, in `money`. Limits are in hours, if an `hour`'s length is known."""
    unit = hour or 1
    x = _limit_axis(problem.max_wait / unit, in_hours=bool(hour))
    own_limit = min(max(problem.max_wait / unit, x.low), x.high)
    curve = _solve_slowly(problem, x.high * unit, x.low * unit)
    optima = sorted(curve.latest or [])
    limits = np.array([optimum.max_wait for optimum in optima]) / unit
    engineers = np.array([optimum.engineers for optimum in optima])
    stacks = _stacked([optimum.cost_terms for optimum in optima])
    own_stack = _stacked([problem.cost_terms(best.stock, best.engineers)])[:, 0]
    room = 1 if curve.done else 1.5  # for what is to come
    y = Axis(f"cost ({money})", 0, ranges.round_up(1.05 * stacks[-1].max(initial=room * best.cost)))

    marks: list[Mark] = []
    for index, (term, colour) in enumerate(style.COST_TERMS.items()):
        marks += [
            Band(limits, stacks[index], name=term, colour=colour, top=stacks[index + 1], opacity=0.35),
            Band(
                [own_limit / 1.1, own_limit * 1.1], own_stack[index], term, colour, top=own_stack[index + 1]
            ),
        ]
    marks += [
        Line(limits, stacks[-1], name="optimal cost", width=1.8),
        best_plan((own_limit, best.cost), "best plan"),
    ]
    for hired in np.unique(engineers[engineers > 0]):  # each stair that has room says how many stand on it
        ends = limits[engineers == hired][[0, -1]]
        wages = hired * problem.engineer_cost
        if np.ptp(x.share(ends)) > 0.07 and y.share(wages) > 0.1:
            marks.append(Note(math.sqrt(ends.prod()), wages / 2, text=f"E = {hired:g}", halo=True))
    return Plot("The price of a promise", x, y, marks)


def _limit_axis(limit: float, in_hours: bool) -> Axis:
    low, high = _HOURS
    if not (in_hours and 0.999 * low < limit < 1.001 * high):
        decade = 10.0 ** math.floor(math.log10(limit) + 1e-9)
        low, high = decade / 10, decade * 30
    label = "limit on the mean wait (hours)" if in_hours else "limit on the mean wait"
    return Axis(label, low, high, log=True)


def _solve_slowly(problem: Problem, loosest: float, tightest: float) -> Progress[list[Optimum]]:
    count, bisections = 45, 3  # without bisections, a stair would be drawn as a ramp
    if problem.parts > _LONG_LIST:
        count, bisections = 12, 0
    limits = tuple(np.geomspace(loosest, tightest, count).tolist())
    # The curve is the same wherever the limit stands, so it is kept while only that slider moves.
    depot = problem.replace(max_wait=loosest)
    return slow(optima_by_limit, depot, limits, bisections, _GAP, _SECONDS_A_POINT)


def _stacked(costs: list[CostTerms]) -> FloatArray:
    """A column for each plan: 0, and then the top of each term."""
    return np.reshape([(0, *terms) for terms in costs], (-1, 4)).T.cumsum(axis=0)
