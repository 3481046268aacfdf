"""The exact method's idea with the price left open: a lower bound for any price of waiting.

Charge a plan `price`·(W − W^max). No feasible plan pays, so the least charged cost of any plan is a lower
bound. With a tangent in place of Lq, each part finds its share of that least cost alone. The method itself
gives each E a price of its own, which is sharper than one price for all.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray, IntArray, numbers
from irp.erlang import Real, queue_tangent
from irp.model import Problem
from irp.solvers.exact.levels import Levels, waiting_limit
from irp.solvers.presolve import check_size, engineer_cap

_HALVINGS = (
    14  # in the search for the best tangent at each E. Every tangent is valid, so this is only polish.
)


class Priced(NamedTuple):
    """The bounds at some prices, with a row for each price and a column for each E."""

    by_engineers: FloatArray  # no plan with that E has a lower charged cost
    plans: IntArray  # along a last axis, the stock that each part chooses, and then E

    @property
    def bound(self) -> FloatArray:
        """For each price, a cost that no feasible plan with any of the E can beat."""
        return self.by_engineers.min(axis=1)

    def plans_near(self, margin: float) -> IntArray:
        """The plans chosen where E's bound is within `margin` of the lowest, and those a unit away."""
        near = self.by_engineers <= self.bound[:, None] + margin
        chosen = np.unique(self.plans[near], axis=0)
        units = np.eye(chosen.shape[1], dtype=int)[:-1]
        plans = np.vstack([chosen, *(chosen + step for step in (*units, *-units))])
        return plans[(plans >= 0).all(axis=1)]


def charged_cost(cost: Real, wait: Real, price: float, limit: float) -> Real:
    """TC + price·(W − W^max), the Lagrangian of a plan with this `cost` and `wait`."""
    return cost + price * (wait - limit)


class Pricing:
    """Lower bounds for a depot with a few parts: on all plans, or on those with this many `engineers`."""

    def __init__(self, problem: Problem, engineers: int | None = None) -> None:
        check_size(problem)
        self.problem = problem
        self._levels = Levels.whole(problem)
        if engineers is None:
            self._engineers = np.arange(engineer_cap(problem) + 1)
        else:
            self._engineers = np.array([engineers])
        # For each part, what each further unit costs for each call that it keeps from the emergency channel.
        self._marginal_costs = []
        for part, emergencies in enumerate(np.split(self._levels.emergencies, self._levels.first[1:])):
            calls_gained = np.maximum(-np.diff(emergencies), np.finfo(float).tiny)
            with np.errstate(over="ignore"):
                holding_per_call = problem.holding_cost[part] / calls_gained
            holding_per_call = np.maximum.accumulate(holding_per_call)  # rising, whatever the rounding
            self._marginal_costs.append(holding_per_call - problem.emergency_cost[part])

    def at(self, prices: ArrayLike) -> Priced:
        """The bounds at `prices` for one unit of mean wait, each under the tangent that makes it highest."""
        problem = self.problem
        price = numbers("price", prices).reshape(-1, 1) / problem.total_demand  # of one waiting call
        wages = problem.engineer_cost * self._engineers
        limit = waiting_limit(problem)
        shape = len(price), len(self._engineers)
        highest = np.full(shape, -np.inf)
        plans = np.zeros((*shape, problem.parts + 1), np.intp)
        plans[..., -1] = self._engineers

        # With no engineers there can be no stock, and there is no queue. One server stands in for the sums.
        staffed = self._engineers > 0
        servers = np.full(shape, np.maximum(self._engineers, 1), dtype=float)
        low = np.zeros(shape)
        high = np.minimum(servers, problem.total_demand / problem.service_rate)
        for _ in range(_HALVINGS):
            tangent_load = (low + high) / 2
            length, slope = queue_tangent(servers, tangent_load)
            stock = np.where(staffed[:, None], self._stock_under(price, slope), 0)
            cost, waiting, load = self._levels.values[:, self._levels.entries(stock)].sum(axis=-1)
            waiting += np.where(staffed, length + slope * (load - tangent_load), 0.0)
            bounds = wages + cost + price * (waiting - limit)

            better = bounds > highest
            highest[better] = bounds[better]
            plans[better, :-1] = stock[better]
            # The best tangent touches at the load of the stock that is chosen under it.
            too_low = load > tangent_load
            low = np.where(too_low, tangent_load, low)
            high = np.where(too_low, high, tangent_load)
        return Priced(highest, plans)

    def _stock_under(self, price: FloatArray, slope: FloatArray) -> IntArray:
        """Each part buys units while they pay. A call served from stock spares a delivery, but adds load."""
        waiting_spared = 1 / self.problem.emergency_rate - slope[..., None] / self.problem.service_rate
        worth = price[..., None] * waiting_spared
        stock = [costs.searchsorted(worth[..., part]) for part, costs in enumerate(self._marginal_costs)]
        return np.stack(stock, axis=-1)
