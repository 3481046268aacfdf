"""The plane of one-part plans (S, E), which most lessons draw on: its window, regions and maps."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from irp._checks import FloatArray
from irp.convexity import least_engineers
from irp.figures import ranges, style
from irp.figures.marks import Band, Dots, Heat, Line, Mark
from irp.figures.sheet import Axis, Plot
from irp.model import Problem

Plan = tuple[float, float]
STOCK_LABEL = "stock S"
TEAM_LABEL = "engineers E"


def least_stock(problem: Problem, share: float = 1) -> float:
    """The real stock at which emergencies alone use up `share` of the limit on the wait."""

    def excess(stock: float) -> float:
        return float(problem.emergency_wait(stock)) - share * problem.max_wait

    if excess(0) <= 0:
        return 0.0
    ample = ranges.stock_range(problem)
    while excess(ample) > 0:
        ample *= 2
    return float(brentq(excess, 0, ample, xtol=1e-9))


class Plane:
    """A window that holds the plans `shown` and the corner of the feasible region, where the optimum lies.

    `headroom` makes it taller, for paths that swing out into the middle of the region.
    """

    def __init__(self, problem: Problem, shown: Sequence[Plan] = (), headroom: float = 1) -> None:
        self.problem = problem
        stocks, teams = zip(*shown, (0, 0), strict=True)
        usual = ranges.stock_range(problem)
        wall = least_stock(problem)
        self.x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, usual, 1.3 * wall + 1, *stocks), whole=True)
        # The edge rises steeply at the wall, so the samples crowd there.
        steps = np.linspace(0, 1, 110)
        self._allowed = wall + (self.x.high - wall) * (1e-8 + steps**2) / (1 + 1e-8)
        self._least = least_engineers(problem, self._allowed)
        self.stock = np.r_[wall * steps[::4], wall, self._allowed]
        self.load = problem.engineer_load(self.stock)
        room = 1.1 * self._least[-1] + math.sqrt(self.load[-1]) + 0.3
        top = max(headroom * room, *teams)
        self.y = Axis(TEAM_LABEL, 0, max(2, ranges.round_up(top)), whole=True)
        self._least = np.minimum(self._least, self.y.high)
        self.edge = np.r_[np.full(len(self.stock) - len(steps), self.y.high), self._least]

    def zoom(self, centre: Plan) -> None:
        """Narrow the window to a few whole numbers around `centre`."""
        for name, middle, reach in (
            ("x", centre[0], max(2, self.x.high // 12)),
            ("y", centre[1], max(1, self.y.high // 8)),
        ):
            axis = getattr(self, name)
            low, high = max(round(middle) - reach, 0), min(round(middle) + reach, axis.high)
            setattr(self, name, replace(axis, low=low, high=high))

    def plot(self, title: str, marks: Sequence[Mark], picks: tuple[str, ...] = ()) -> Plot:
        return Plot(title, self.x, self.y, marks, picks)

    def feasible(self) -> Band:
        return Band(self.stock, self.edge, "feasible", style.FEASIBLE, top=self.y.high)

    def too_slow(self, opacity: float = 1) -> Band:
        label = "too slow"
        return Band(self.stock, self.load, label, style.TOO_SLOW, top=self.edge, hatch="//", opacity=opacity)

    def unstable(self, opacity: float = 1) -> Band:
        return Band(self.stock, 0, "unstable", style.UNSTABLE, top=self.load, hatch="xx", opacity=opacity)

    def wait_edge(self) -> Line:
        wall = [self.y.high if self._allowed[0] > 1e-6 else np.nan]
        return Line(np.r_[self._allowed[0], self._allowed], np.r_[wall, self._least], "W = Wᵐᵃˣ", style.LIMIT)

    def occupancy_edge(self) -> Line:
        return Line(self.stock, self.load, "OR = 1", style.MUTED, dashes="--", width=1.5)

    def infeasible(self, opacity: float = 1) -> list[Mark]:
        """Both ways to fail, and the edge of the feasible region."""
        return [self.too_slow(opacity), self.unstable(opacity), self.wait_edge()]

    def regions(self) -> list[Mark]:
        return [self.feasible(), *self.infeasible(), self.occupancy_edge()]

    def whole_plans(self) -> Dots:
        stock, team = np.meshgrid(ranges.whole_levels(self.x.high, 80), ranges.whole_levels(self.y.high, 30))
        feasible = self.problem.is_feasible(stock, team)
        thinned = stock[0, 1] > 1 or team[1, 0] > 1
        label = "some whole-number plans" if thinned else "whole-number plans"
        return Dots(stock[feasible], team[feasible], label, style.STOCK, size=4.5, edge=style.STOCK)

    def cost_map(self) -> Heat:
        stock, team = (
            np.linspace(self.x.low, self.x.high, 70),
            np.linspace(self.y.low, self.y.high, 8)[:, None],
        )
        cost = self.problem.cost(stock, team)
        # From a floor that moves two bands at a time, so that the colour bar mostly holds still.
        width = ranges.round_up((np.quantile(cost, 0.7) - cost.min()) / 10)
        levels = tuple((width * (2 * (cost.min() // (2 * width)) + np.arange(11))).tolist())
        return Heat(stock, team, name="TC", values=cost, levels=levels, colours=style.COST_MAP)

    def wait_map(self) -> Heat:
        stock, team = self._interior
        share = self.problem.wait(stock, team) / self.problem.max_wait
        return Heat(
            stock, team, name="W/Wᵐᵃˣ", values=share, levels=ranges.bands(0, 1), colours=style.WAIT_MAP
        )

    def landscape(self, function: Callable[[FloatArray, FloatArray], FloatArray]) -> Heat:
        """How far a function lies above its lowest value in view, in bands that widen, to show its floor."""
        stock, team = self._interior
        values = function(stock, team)
        finite = values[np.isfinite(values)]
        height = values - finite.min() if finite.size else values
        unit = (
            10.0 ** round(math.log10(max(np.median(finite) - finite.min(), 1e-9) / 300)) if finite.size else 1
        )
        levels = tuple(unit * rung for rung in (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000))
        return Heat(stock, team, name="r − min", values=height, levels=levels, colours=style.BARRIER_MAP)

    @cached_property
    def _interior(self) -> tuple[FloatArray, FloatArray]:
        """A grid that hugs the edge of the feasible region, where the maps change fastest."""
        columns = np.r_[0:109:2, 109]
        least = np.minimum(self._least[columns], self.y.high)
        return self._allowed[columns], least + (self.y.high - least) * np.linspace(0.005, 1, 28)[:, None] ** 2


def relaxed_optimum(point: tuple[float, float]) -> Dots:
    return Dots(*point, "relaxed optimum", "white", shape="P", size=12, edge=style.INK)


def chosen(plan: Plan, label: str) -> Dots:
    return Dots(*plan, label, style.INK, size=9)


def best_plan(point: tuple[float, float], label: str = "best whole plan") -> Dots:
    """The same star for the optimum everywhere."""
    return Dots(*point, label, style.OPTIMUM, shape="*", size=17, edge=style.INK)
