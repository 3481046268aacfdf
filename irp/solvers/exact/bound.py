"""Lower bounds for one team size: put a tangent in place of Lq, and what is left is a knapsack problem."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irp._support.checks import FloatArray, IntArray
from irp.erlang import queue_length, queue_tangent
from irp.solvers.exact.levels import COST, LOAD, ROUNDING, WAITING, Incumbent, Levels, waiting_limit

MAX_TANGENTS = 40
QUICK_TO_SORT = 1000
_GRID = np.linspace(0, 1, 33)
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
    return Tangent(load, slope, (limit + slope * load) * (1 + ROUNDING) - length)


def load_ceiling(engineers: int, limit: float) -> float:
    """A load just past the one at which the engineers' queue alone breaks the limit, or nearly E."""
    low, high = -25.0, 25.0  # log(σ / (E − σ))
    for _ in range(2):
        odds = low + (high - low) * _GRID
        loads = engineers / (1 + np.exp(-odds))
        past = min(max(int((queue_length(engineers, loads) <= limit * (1 + 1e-9)).sum()), 1), len(odds) - 1)
        low, high = odds[past - 1], odds[past]
    return float(loads[past])


class Knapsack:
    """The steps that lighten waiting + slope·load, best value first. Taking them in turn solves the LP."""

    def __init__(self, levels: Levels, slope: float, need: float | None = None) -> None:
        """With a `need` for relief, steps far too dear to be taken may be left out."""
        problem, steps = levels.problem, levels.steps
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
        self.levels, self.prices, self.order = levels, prices[order], useful[order]
        self.part, self.calls = steps.part[self.order], steps.calls[self.order]
        self.costs = self.calls * steps.cost_per_call[self.order]
        self.reliefs = reliefs[self.order]

    def stock_after(self, count: int) -> IntArray:
        """The plan after the first `count` steps."""
        steps = self.levels.steps
        moves = np.bincount(self.part[:count], steps.direction[self.order[:count]], len(steps.cheapest))
        return self.levels.level[steps.cheapest] + moves.astype(np.intp)

    def totals_after(self, counts: IntArray) -> FloatArray:
        """Cost, waiting and load after each of some rising numbers of steps."""
        problem, last = self.levels.problem, counts[-1]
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
    return np.flatnonzero(bands <= relief.searchsorted(max(need, 0) * 1.02, side="right"))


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
    _, waiting, load = levels.steps.totals
    need = (waiting + tangent.slope * load) * (1 - ROUNDING) - tangent.room
    knapsack, limit = Knapsack(levels, tangent.slope, need), waiting_limit(levels.problem)
    relief = knapsack.reliefs.cumsum()
    count = int(relief.searchsorted(need)) + 1 if need > 0 else 0
    if count > len(relief):
        return TangentBound(tangent, np.inf, 0.0, load, np.inf, knapsack.stock_after(0))
    counts = np.minimum(np.concatenate([[max(count - 1, 0)], count + _FURTHER]), len(relief))
    totals = knapsack.totals_after(counts)
    unused = (relief[count - 1] - need) / knapsack.reliefs[count - 1] if count else 0.0
    totals[:, 0] = totals[:, 1] + unused * (totals[:, 0] - totals[:, 1])
    excess = totals[WAITING] + queue_length(engineers, np.maximum(totals[LOAD], 0)) - limit
    feasible = np.flatnonzero(excess[1:] <= limit * ROUNDING) + 1
    if len(feasible) and totals[COST, feasible[0]] + levels.problem.engineer_cost * engineers < best.cost:
        best.offer(knapsack.stock_after(counts[feasible[0]]), engineers)
    (cost, _, load), stock = totals[:, 0].tolist(), knapsack.stock_after(count)
    if not count:
        return TangentBound(tangent, cost, 0.0, load, float(excess[0]), stock)
    part, price = int(knapsack.part[count - 1]), float(knapsack.prices[count - 1])
    between = part, int(stock[part]) - int(knapsack.calls[count - 1] > 0)
    return TangentBound(tangent, cost, price, load, float(excess[0]), stock, between)


def best_bound(
    levels: Levels, engineers: int, best: Incumbent, before: TangentBound | None
) -> Generator[None, None, TangentBound]:
    """Search for the tangent that gives the highest bound. Each is valid, so it is safe to stop early."""
    limit, wages = waiting_limit(levels.problem), levels.problem.engineer_cost * engineers
    low, high = 0.0, load_ceiling(engineers, limit)
    if before is None:
        load = min(float(levels.totals(best.stock)[LOAD]) or high, high)
        before = bound_under(levels, tangent_at(load, engineers, limit), engineers, best)
    last = highest = before
    for attempt in range(MAX_TANGENTS):
        load, open_gap = last.tangent.load, best.cutoff - wages - highest.cost
        nearly_feasible = last.excess < 1e-3 * limit and 0 < last.price * last.excess < 0.01 * open_gap
        if open_gap <= 0 or last.excess <= 0 or nearly_feasible:
            break
        # Tangents on the far side from the LP's own load leave its solution standing.
        low, high = (load, high) if last.load > load else (low, load)
        if high - low < 1e-4 * min(engineers - high, high):
            break
        load = last.load if low < last.load < high and attempt % 3 < 2 else (low + high) / 2
        yield
        last = bound_under(levels, tangent_at(load, engineers, limit), engineers, best)
        highest = max(highest, last, key=lambda lp: lp.cost)
    return highest


def narrow(
    lp: TangentBound, engineers: int, best: Incumbent, size: float = np.inf
) -> tuple[Levels, float, float]:
    """The levels that their reduced cost does not rule out, or about `size` of the likeliest.

    Also returns the bound at the LP's price, and a bound on the plans that use any other level.
    """
    levels, price, (_, slope, room) = best.levels, lp.price, lp.tangent
    priced = np.array([1, price, price * slope]) @ levels.values
    least = np.minimum.reduceat(priced, levels.first)
    bound = levels.problem.engineer_cost * engineers + least.sum() - price * room
    reduced = priced - least[levels.part]
    likely = np.flatnonzero(reduced < best.cutoff - bound)
    if len(likely) > size:
        # The likeliest are those that the smallest change in price would bring in.
        moved = np.abs(levels.lost[likely] - levels.lost[levels.entries(lp.stock)][levels.part[likely]])
        with np.errstate(divide="ignore", over="ignore"):
            distance = (reduced[likely] + ROUNDING * best.cost) / moved
        likely = likely[distance.argpartition(int(size))[: int(size)]]
    low, high = lp.stock.copy(), lp.stock.copy()
    np.minimum.at(low, levels.part[likely], levels.level[likely])
    np.maximum.at(high, levels.part[likely], levels.level[likely])
    keep = levels.inside(low, high)
    return levels.only(keep), bound, float(bound + reduced[~keep].min(initial=np.inf))
