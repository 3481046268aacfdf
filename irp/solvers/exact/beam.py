"""Closing the gap at one E by beam search: fix the parts in turn, and keep partial plans that may win."""

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from irp._support.checks import FloatArray, IntArray
from irp.erlang import queue_length
from irp.solvers.exact.bound import Knapsack, Tangent, TangentBound, load_ceiling, narrow, tangent_at
from irp.solvers.exact.levels import COST, LOAD, ROUNDING, WAITING, Incumbent, waiting_limit

MAX_REMEMBERED = 2**24  # partial plans, over all depths of one search
BATCH = 2**16  # partial plans bounded at a time
LEVELS_PER_WIDTH = 8
_OFFSETS = 0.5 ** np.arange(0, 24, 0.5)

Curve = tuple[FloatArray, FloatArray]  # the relief that some parts can give, and its LP cost


def beam_search(
    lp: TangentBound, engineers: int, best: Incumbent, width: int
) -> Generator[None, None, float]:
    """Offer `best` the cheapest plan found, and return a bound on every plan with this E."""
    return _Beam(lp, engineers, best, width).run()


class _Beam:
    """One pass of the search. A partial plan is a column of its totals: cost, waiting and load."""

    def __init__(self, lp: TangentBound, engineers: int, best: Incumbent, width: int) -> None:
        self.best = best
        self.engineers = engineers
        self.limit = waiting_limit(best.levels.problem)
        self.wages = best.levels.problem.engineer_cost * engineers
        # `pruned_bound` is the lowest bound of anything that the search sets aside, for any reason.
        self.core, priced_bound, self.pruned_bound = narrow(lp, engineers, best, LEVELS_PER_WIDTH * width)
        self.tangents = self._tangents(lp, best.cost - priced_bound)
        self.slopes = np.array([tangent.slope for tangent in self.tangents])[:, None]
        self.parts = self._parts_in_order(lp)
        self.width = min(width, MAX_REMEMBERED // max(len(self.parts), 1))

    def run(self) -> Generator[None, None, float]:
        core = self.core
        # In a partial plan, the parts that are still open sit at their cheapest level.
        plans = core.steps.totals[:, None] + [[self.wages], [0], [0]]
        history = []
        for part, curves in zip(self.parts, self._curves(), strict=True):
            values = core.values[:, core.first[part] : core.last[part] + 1]
            options = values - core.values[:, core.steps.cheapest[part], None]
            plans, origins = yield from self._branch(plans, options, curves)
            history.append(origins.astype(np.min_scalar_type(self.width * options.shape[1])))
            if not len(origins):
                return min(self.pruned_bound, self.best.cost)

        # The plans are complete. Offer those that meet the true limit, cheapest first.
        queue_lengths = queue_length(self.engineers, np.maximum(plans[LOAD], 0) * (1 - ROUNDING))
        feasible = np.flatnonzero(plans[WAITING] + queue_lengths <= self.limit * (1 + 1e-9))
        for index in feasible[plans[COST, feasible].argsort()]:
            if plans[COST, index] >= self.best.cost:
                break
            if self.best.offer(self._stock(index, history), self.engineers):
                break
            yield
        return min(self.pruned_bound, self.best.cost)

    def _parts_in_order(self, lp: TangentBound) -> IntArray:
        """The parts that have a choice, largest steps first: with only small ones left, the LP is tight."""
        core = self.core
        entries = core.entries(lp.stock)
        below = np.maximum(entries - 1, core.first)
        above = np.minimum(entries + 1, core.last)
        span = np.abs(core.values[:, above] - core.values[:, below])
        step_size = span[WAITING] + lp.tangent.slope * span[LOAD]
        with_choice = np.flatnonzero(core.last > core.first)
        return with_choice[np.argsort(-step_size[with_choice])]

    def _tangents(self, lp: TangentBound, allowance: float) -> list[Tangent]:
        """Tangents whose first and last enclose the load of every plan that is cheaper than the best."""
        centre, slope, room = lp.tangent
        ceiling = max(load_ceiling(self.engineers, self.limit), centre)
        # Two rows of loads that close in on the centre, from below and from above.
        loads = centre + np.array([[-centre], [ceiling - centre]]) * _OFFSETS
        # A plan pays the price on however far Lq lies above the tangent at its load.
        above_tangent = queue_length(self.engineers, loads) - (self.limit - room + slope * loads)
        too_costly = lp.price * above_tangent > allowance
        below, above = np.maximum(too_costly.sum(axis=1) - 1, 0)  # in each row, the last such load

        least_load = np.minimum.reduceat(self.core.values[LOAD], self.core.first).sum()
        most_load = np.maximum.reduceat(self.core.values[LOAD], self.core.first).sum()
        high = min(loads[1, above], most_load)
        low = min(max(loads[0, below], least_load), high)
        centre = min(max(centre, low), high)
        points = sorted({low, (low + centre) / 2, centre, (centre + high) / 2, high})
        return [tangent_at(float(load), self.engineers, self.limit) for load in points]

    def _curves(self) -> Iterator[list[Curve]]:
        """For each depth and tangent, what relief the parts still open can give, against its LP cost."""
        depth_of = np.zeros(len(self.core.last), np.intp)
        depth_of[self.parts] = np.arange(len(self.parts))
        steps = []
        for tangent in self.tangents:
            knapsack = Knapsack(self.core, tangent.slope)
            steps.append((depth_of[knapsack.part], np.array([knapsack.reliefs, knapsack.costs])))
        next_refresh = 0
        for depth in range(len(self.parts)):
            # An older curve has more steps to offer, so it still bounds; deep searches reuse it a while.
            if depth == next_refresh:
                curves = [_running_sums(changes[:, depths > depth]) for depths, changes in steps]
                next_refresh += 1 + (len(self.parts) - depth) // 256
            yield curves

    def _branch(
        self, plans: FloatArray, options: FloatArray, curves: list[Curve]
    ) -> Generator[None, None, tuple[FloatArray, IntArray]]:
        """Give each plan each option. Returns the children kept, and the origin of each.

        An origin is the parent's index times the number of options, plus the option's index.
        """
        option_count = options.shape[1]
        batch = max(BATCH // option_count, 1)
        kept: list[tuple[FloatArray, FloatArray, IntArray]] = []  # plans, bounds and origins of each batch
        for start in range(0, plans.shape[1], batch):
            parents = plans[:, start : start + batch]
            children = (parents[:, :, None] + options[:, None, :]).reshape(3, -1)
            bounds = self._bounds(children, curves)
            alive = bounds < self.best.cutoff
            self._set_aside(bounds[~alive])
            origins = np.flatnonzero(alive) + start * option_count
            kept.append((children[:, alive], bounds[alive], origins))

            last_batch = start + batch >= plans.shape[1]
            if last_batch or sum(len(origins) for _, _, origins in kept) > 2 * self.width:
                joined = [np.concatenate(arrays, axis=-1) for arrays in zip(*kept, strict=True)]
                kept = [self._thin(*joined)]
            yield
        children, _, origins = kept[0]
        return children, origins

    def _bounds(self, plans: FloatArray, curves: list[Curve]) -> FloatArray:
        """Each plan's cost, plus the LP cost of the relief that it needs under its worst tangent."""
        weights = (plans[WAITING] + self.slopes * plans[LOAD]) * (1 - ROUNDING)
        extra_cost = np.zeros(plans.shape[1])
        for weight, tangent, (relief, cost) in zip(weights, self.tangents, curves, strict=True):
            relief_cost = np.interp(weight - tangent.room, relief, cost, right=np.inf)
            np.maximum(extra_cost, relief_cost, out=extra_cost)
        return plans[COST] + extra_cost

    def _thin(
        self, plans: FloatArray, bounds: FloatArray, origins: IntArray
    ) -> tuple[FloatArray, FloatArray, IntArray]:
        """Drop dominated plans, then all but the `width` with the lowest bounds."""
        keep = plans[COST].argsort()
        if len(keep) > 8:
            weights = plans[WAITING, keep] + self.slopes[[0, -1]] * plans[LOAD, keep]
            keep = keep[~_dominated(weights)]
        if len(keep) > self.width:
            keep = keep[bounds[keep].argpartition(self.width)]
            self._set_aside(bounds[keep[self.width :]])
            keep = keep[: self.width]
        return plans[:, keep], bounds[keep], origins[keep]

    def _set_aside(self, bounds: FloatArray) -> None:
        self.pruned_bound = float(bounds.min(initial=self.pruned_bound))

    def _stock(self, index: int, history: list[IntArray]) -> IntArray:
        """The stock of the complete plan at `index`, traced back through the origins at each depth."""
        stock = self.core.level[self.core.first]
        for part, origins in zip(self.parts[::-1], history[::-1], strict=True):
            option_count = int(self.core.last[part] - self.core.first[part] + 1)
            index, option = divmod(int(origins[index]), option_count)
            stock[part] += option
        return stock


def _running_sums(changes: FloatArray) -> Curve:
    """The cumulative sums of two rows, each from 0."""
    sums = np.zeros((2, changes.shape[1] + 1))
    changes.cumsum(axis=1, out=sums[:, 1:])
    return sums[0], sums[1]


def _dominated(weights: FloatArray) -> NDArray[np.bool_]:
    """Which plans, sorted by cost, have a cheaper one that is no heavier under either of two tangents.

    Each is compared with two rivals only: its neighbour, and the lightest before it.
    """
    # Identical parts give the same plan in many orders, whose sums differ in their last digits.
    padded = weights[:, 1:] * (1 + 4e-15)
    total = weights[0] + weights[1]
    is_record = total == np.minimum.accumulate(total)
    lightest_so_far = np.maximum.accumulate(np.where(is_record, np.arange(len(total)), 0))
    by_neighbour = (weights[:, :-1] <= padded).all(axis=0)
    by_lightest = (weights[:, lightest_so_far[:-1]] <= padded).all(axis=0)
    return np.concatenate([[False], by_neighbour | by_lightest])
