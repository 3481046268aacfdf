"""The exact method's idea with the price left open: a lower bound for any price of waiting.

Charge a plan `price`·(W − W^max). No feasible plan pays, so the least charged cost of any plan is a lower
bound. With a tangent in place of Lq, each part finds its share of that least cost alone. The method itself
gives each team a price of its own, which is sharper than one price for all.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray, IntArray, numbers
from irp.erlang import queue_tangent
from irp.model import Problem
from irp.solvers.exact.levels import Levels, waiting_limit
from irp.solvers.presolve import check_size, engineer_cap

_HALVINGS = 14  # in the search for each team's best tangent. Every tangent is valid, so this is only polish.


class Priced(NamedTuple):
    """A row for each price, and a column for each team."""

    by_engineers: FloatArray  # no plan with that team has a lower charged cost
    plans: IntArray  # along a last axis, the stock that each part chooses, and then the team

    @property
    def bound(self) -> FloatArray:
        """For each price, a cost that no feasible plan with any of the teams can beat."""
        return self.by_engineers.min(axis=1)


class Pricing:
    """Lower bounds for a depot with a few parts: on all plans, or on those with this many `engineers`."""

    def __init__(self, problem: Problem, engineers: int | None = None) -> None:
        check_size(problem)
        self.problem, self._levels = problem, Levels.whole(problem)
        self._teams = np.arange(engineer_cap(problem) + 1) if engineers is None else np.array([engineers])
        # For each part, what each further unit costs for each call that it keeps from the emergency van.
        self._dearness = []
        for part, lost in enumerate(np.split(self._levels.lost, self._levels.first[1:])):
            with np.errstate(over="ignore"):
                per_call = problem.holding_cost[part] / np.maximum(-np.diff(lost), np.finfo(float).tiny)
            self._dearness.append(np.maximum.accumulate(per_call) - problem.emergency_cost[part])

    def at(self, prices: ArrayLike) -> Priced:
        """The bounds at `prices` for one unit of mean wait, each under the tangent that makes it highest."""
        problem, staffed = self.problem, self._teams > 0
        price = numbers("price", prices).reshape(-1, 1) / problem.total_demand  # of one waiting call
        low = np.zeros((len(price), len(self._teams)))
        teams = low + np.maximum(self._teams, 1)
        high = np.minimum(teams, problem.total_demand / problem.service_rate)
        highest, plans = low - np.inf, np.zeros((*low.shape, problem.parts + 1), np.intp)
        plans[..., -1] = self._teams
        for _ in range(_HALVINGS):
            touching = (low + high) / 2
            length, slope = queue_tangent(teams, touching)
            # With no engineers there can be no stock, and there is no queue.
            stock = self._stock_under(price, slope) * staffed[:, None]
            cost, waiting, load = self._levels.values[:, self._levels.entries(stock)].sum(axis=-1)
            waiting += (length + slope * (load - touching)) * staffed
            bounds = problem.engineer_cost * self._teams + cost + price * (waiting - waiting_limit(problem))
            better = bounds > highest
            highest[better], plans[better, :-1] = bounds[better], stock[better]
            # The best tangent touches at the load of the stock that is chosen under it.
            low, high = np.where(load > touching, (touching, high), (low, touching))
        return Priced(highest, plans)

    def _stock_under(self, price: FloatArray, slope: FloatArray) -> IntArray:
        """Each part buys units while they pay. A call served from stock spares a delivery, but adds load."""
        spared = 1 / self.problem.emergency_rate - slope[..., None] / self.problem.service_rate
        worth = price[..., None] * spared
        return np.stack([units.searchsorted(worth[..., k]) for k, units in enumerate(self._dearness)], -1)
