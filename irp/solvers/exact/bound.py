"""Lower bounds at one E: put a tangent in place of Lq, and what is left is a knapsack problem.

A plan's weight is waiting + slope·load, and must fit the tangent's room. A step's relief is the weight that
it takes off. The knapsack's linear programme (LP) lets a part lie between two levels.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irp._support.checks import FloatArray, IntArray
from irp.erlang import queue_length, queue_tangent
from irp.solvers.exact.levels import COST, LOAD, ROUNDING, WAITING, Incumbent, Levels, waiting_limit

MAX_TANGENTS = 40
QUICK_TO_SORT = 1000  # steps
_GRID = np.linspace(0, 1, 33)
# The plans that are tried for feasibility lie this many steps past the LP's optimum.
_FURTHER = np.array([0, 1, 2, 3, 4, 6, 8, 12, 16, 32, 64, 256, 1024, 4096])


class Tangent(NamedTuple):
    """Every feasible plan has waiting + slope·load ≤ room, because Lq lies above its tangent at `load`."""

    load: float
    slope: float
    room: float


def tangent_at(load: float, engineers: int, limit: float) -> Tangent:
    """The tangent to Lq(σ, E) at σ = `load`, which must be less than E."""
    if load <= 0:
        return Tangent(0.0, 0.0, limit * (1 + ROUNDING))
    length, slope = map(float, queue_tangent(float(engineers), load))
    room = (limit + slope * load) * (1 + ROUNDING) - length
    return Tangent(load, slope, room)


def load_ceiling(engineers: int, limit: float) -> float:
    """A load just past the one at which the engineers' queue alone breaks the limit, or nearly E."""
    low, high = -25.0, 25.0  # log(σ / (E − σ))
    for _ in range(2):
        logits = low + (high - low) * _GRID
        loads = engineers / (1 + np.exp(-logits))
        within = queue_length(engineers, loads) <= limit * (1 + 1e-9)
        first_past = min(max(int(within.sum()), 1), len(logits) - 1)
        low, high = logits[first_past - 1], logits[first_past]
    return float(loads[first_past])


class Knapsack:
    """The steps that lighten waiting + slope·load, best value first. Taking them in turn solves the LP."""

    def __init__(self, levels: Levels, slope: float, need: float | None = None) -> None:
        """With a `need` for relief, steps far too dear to be taken may be left out."""
        problem = levels.problem
        steps = levels.steps
        relief_per_call = (1 / problem.emergency_rate - slope / problem.service_rate)[steps.part]
        reliefs = relief_per_call * steps.calls
        useful = np.flatnonzero(reliefs > 0)
        with np.errstate(over="ignore"):
            prices = steps.cost_per_call[useful] / relief_per_call[useful]
        if need is not None and len(prices) > QUICK_TO_SORT:
            affordable = _cheap_enough(prices, reliefs[useful], need)
            useful, prices = useful[affordable], prices[affordable]
        # A stable sort keeps a part's steps in their order where prices tie.
        order = prices.argsort(kind="stable")
        self.levels = levels
        self.order = useful[order]
        self.prices = prices[order]  # the cost of each step, for one unit of relief
        self.part = steps.part[self.order]
        self.calls = steps.calls[self.order]
        self.costs = self.calls * steps.cost_per_call[self.order]
        self.reliefs = reliefs[self.order]

    def stock_after(self, count: int) -> IntArray:
        """The plan after the first `count` steps."""
        steps = self.levels.steps
        directions = steps.direction[self.order[:count]]
        units = np.bincount(self.part[:count], directions, minlength=len(steps.cheapest))
        return self.levels.level[steps.cheapest] + units.astype(np.intp)

    def totals_after(self, counts: IntArray) -> FloatArray:
        """Cost, waiting and load after each of some rising numbers of steps."""
        problem = self.levels.problem
        last = counts[-1]
        changes = np.zeros((3, last + 1))
        changes[COST, 1:] = self.costs[:last]
        changes[WAITING, 1:] = -self.calls[:last] / problem.emergency_rate[self.part[:last]]
        changes[LOAD, 1:] = self.calls[:last] / problem.service_rate
        return self.levels.steps.totals[:, None] + changes.cumsum(axis=1)[:, counts]


def _cheap_enough(prices: FloatArray, reliefs: FloatArray, need: float) -> IntArray:
    """The cheapest steps, enough to more than meet `need`, found without sorting; none if all fall short."""
    # The leading bits of a positive float sort as it does: these bands are a quarter of an octave wide.
    bands = np.abs(prices).view(np.int64) >> 50
    relief = np.bincount(bands, reliefs).cumsum()
    if relief[-1] < need * (1 - 1e-9):
        return bands[:0]
    last_band = relief.searchsorted(max(need, 0) * 1.02, side="right")
    return np.flatnonzero(bands <= last_band)


@dataclass(frozen=True)
class TangentBound:
    """The LP's optimum under one tangent, when a part may lie between two levels."""

    tangent: Tangent
    cost: float  # of stock and emergencies; infinite if no plan fits under the tangent
    price: float  # of one more waiting call
    load: float
    excess: float  # by how much it breaks the true limit
    stock: IntArray  # rounded to a plan that fits under the tangent
    between: tuple[int, int] | None = None  # the part that lies between two levels, and the lower one


def bound_under(levels: Levels, tangent: Tangent, engineers: int, best: Incumbent) -> TangentBound:
    """Solve the LP under `tangent`, and offer `best` the nearest feasible plan along the LP's steps."""
    limit = waiting_limit(levels.problem)
    _, waiting, load = levels.steps.totals
    need = (waiting + tangent.slope * load) * (1 - ROUNDING) - tangent.room
    knapsack = Knapsack(levels, tangent.slope, need)
    relief = knapsack.reliefs.cumsum()
    count = 0  # the steps that it takes to meet the need, the last of them perhaps only in part
    unused_share = 0.0  # of that last step
    if need > 0:
        count = int(relief.searchsorted(need)) + 1
        if count > len(relief):
            return TangentBound(tangent, np.inf, 0.0, load, np.inf, knapsack.stock_after(0))
        unused_share = (relief[count - 1] - need) / knapsack.reliefs[count - 1]

    # Column 0 becomes the LP's optimum, between the plans before and after the last step.
    # The other columns are whole plans, from that step onwards.
    counts = np.concatenate([[max(count - 1, 0)], count + _FURTHER])
    counts = np.minimum(counts, len(relief))
    totals = knapsack.totals_after(counts)
    totals[:, 0] = totals[:, 1] + unused_share * (totals[:, 0] - totals[:, 1])
    excess = totals[WAITING] + queue_length(engineers, np.maximum(totals[LOAD], 0)) - limit

    feasible = np.flatnonzero(excess[1:] <= limit * ROUNDING) + 1
    wages = levels.problem.engineer_cost * engineers
    if len(feasible) and totals[COST, feasible[0]] + wages < best.cost:
        best.offer(knapsack.stock_after(counts[feasible[0]]), engineers)

    cost, _, load = totals[:, 0].tolist()
    stock = knapsack.stock_after(count)
    if count == 0:
        return TangentBound(tangent, cost, 0.0, load, float(excess[0]), stock)
    price = float(knapsack.prices[count - 1])
    part = int(knapsack.part[count - 1])
    lower_level = int(stock[part])
    if knapsack.calls[count - 1] > 0:  # the last step added a unit
        lower_level -= 1
    return TangentBound(tangent, cost, price, load, float(excess[0]), stock, between=(part, lower_level))


def best_bound(
    levels: Levels, engineers: int, best: Incumbent, before: TangentBound | None
) -> Generator[None, None, TangentBound]:
    """Search for the tangent that gives the highest bound. Each is valid, so it is safe to stop early."""
    limit = waiting_limit(levels.problem)
    wages = levels.problem.engineer_cost * engineers
    low, high = 0.0, load_ceiling(engineers, limit)
    if before is None:
        load = float(levels.totals(best.stock)[LOAD])
        if load == 0 or load > high:
            load = high
        before = bound_under(levels, tangent_at(load, engineers, limit), engineers, best)

    last = highest = before
    for attempt in range(MAX_TANGENTS):
        open_gap = best.cutoff - wages - highest.cost
        nearly_feasible = last.excess < 1e-3 * limit and 0 < last.price * last.excess < 0.01 * open_gap
        if open_gap <= 0 or last.excess <= 0 or nearly_feasible:
            break
        # Tangents on the far side from the LP's own load leave its solution standing.
        if last.load > last.tangent.load:
            low = last.tangent.load
        else:
            high = last.tangent.load
        if high - low < 1e-4 * min(engineers - high, high):
            break
        # The LP's own load is the better guess, but a bisection every third time ensures progress.
        load = last.load
        if attempt % 3 == 2 or not low < load < high:
            load = (low + high) / 2
        yield
        last = bound_under(levels, tangent_at(load, engineers, limit), engineers, best)
        if last.cost > highest.cost:
            highest = last
    return highest


def narrow(
    lp: TangentBound, engineers: int, best: Incumbent, size: float = np.inf
) -> tuple[Levels, float, float]:
    """The core of the problem: the levels that their reduced cost does not rule out, or about `size` of them.

    Also returns the bound at the LP's price, and a bound on the plans that use any other level.
    """
    levels = best.levels
    # The Lagrangian cost of each entry: its cost, and the price of its weight.
    priced_cost = np.array([1, lp.price, lp.price * lp.tangent.slope]) @ levels.values
    least_priced_cost = np.minimum.reduceat(priced_cost, levels.first)
    wages = levels.problem.engineer_cost * engineers
    bound = wages + least_priced_cost.sum() - lp.price * lp.tangent.room
    reduced_cost = priced_cost - least_priced_cost[levels.part]

    likely = np.flatnonzero(reduced_cost < best.cutoff - bound)
    if len(likely) > size:
        # The likeliest are those that the smallest change in price would bring in.
        lp_emergencies = levels.emergencies[levels.entries(lp.stock)]
        calls_moved = np.abs(levels.emergencies[likely] - lp_emergencies[levels.part[likely]])
        with np.errstate(divide="ignore", over="ignore"):
            price_change = (reduced_cost[likely] + ROUNDING * best.cost) / calls_moved
        likely = likely[price_change.argpartition(int(size))[: int(size)]]

    low, high = lp.stock.copy(), lp.stock.copy()
    np.minimum.at(low, levels.part[likely], levels.level[likely])
    np.maximum.at(high, levels.part[likely], levels.level[likely])
    keep = levels.inside(low, high)
    bound_outside = float(bound + reduced_cost[~keep].min(initial=np.inf))
    return levels.only(keep), bound, bound_outside
