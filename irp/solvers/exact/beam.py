"""Closing the gap for one team size: fix the parts one by one, and keep the partial plans that could win."""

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


def beam_search(
    lp: TangentBound, engineers: int, best: Incumbent, width: int
) -> Generator[None, None, float]:
    """Offer `best` the cheapest plan found, and return a bound on every plan for this team."""
    return _Beam(lp, engineers, best, width).run()


class _Beam:
    """One pass of the search. `floor` is the lowest bound of anything it set aside, for any reason."""

    def __init__(self, lp: TangentBound, engineers: int, best: Incumbent, width: int) -> None:
        self.best, self.engineers = best, engineers
        self.limit = waiting_limit(best.levels.problem)
        self.wages = best.levels.problem.engineer_cost * engineers
        self.core, priced_bound, self.floor = narrow(lp, engineers, best, LEVELS_PER_WIDTH * width)
        self.tangents = self._tangents(lp, best.cost - priced_bound)
        self.slopes = np.array([tangent.slope for tangent in self.tangents])[:, None]
        # Large steps go first: once only small ones are left, the LP bound is nearly exact.
        centre = self.core.entries(lp.stock)
        below, above = np.maximum(centre - 1, self.core.first), np.minimum(centre + 1, self.core.last)
        span = np.abs(self.core.values[:, above] - self.core.values[:, below])
        free = np.flatnonzero(self.core.last > self.core.first)
        self.parts = free[np.argsort(-(span[WAITING] + lp.tangent.slope * span[LOAD])[free])]
        self.width = min(width, MAX_REMEMBERED // max(len(free), 1))

    def run(self) -> Generator[None, None, float]:
        cheapest = self.core.steps.cheapest
        # Each column holds the totals of a plan whose open parts sit at their cheapest level.
        plans = self.core.steps.totals[:, None] + [[self.wages], [0], [0]]
        history = []
        for part, curves in zip(self.parts, self._curves(), strict=True):
            options = self.core.values[:, self.core.first[part] : self.core.last[part] + 1]
            options = options - self.core.values[:, cheapest[part], None]
            plans, origins = yield from self._branch(plans, options, curves)
            history.append(origins.astype(np.min_scalar_type(self.width * options.shape[1])))
            if not len(origins):
                return min(self.floor, self.best.cost)
        lengths = queue_length(self.engineers, np.maximum(plans[LOAD], 0) * (1 - ROUNDING))
        fits = np.flatnonzero(plans[WAITING] + lengths <= self.limit * (1 + 1e-9))
        for index in fits[plans[COST, fits].argsort()]:
            if plans[COST, index] >= self.best.cost:
                break
            if self.best.offer(self._stock(index, history), self.engineers):
                break
            yield
        return min(self.floor, self.best.cost)

    def _tangents(self, lp: TangentBound, allowance: float) -> list[Tangent]:
        """Tangents whose first and last enclose the load of every plan that is cheaper than the best."""
        centre, slope, room = lp.tangent
        ceiling = max(load_ceiling(self.engineers, self.limit), centre)
        loads = centre + np.array([[-centre], [ceiling - centre]]) * _OFFSETS
        # A plan pays the price on however far Lq lies above the tangent at its load.
        above = queue_length(self.engineers, loads) - (self.limit - room + slope * loads)
        outside = np.maximum((lp.price * above > allowance).sum(axis=1) - 1, 0)
        low = max(loads[0, outside[0]], np.minimum.reduceat(self.core.values[LOAD], self.core.first).sum())
        high = min(loads[1, outside[1]], np.maximum.reduceat(self.core.values[LOAD], self.core.first).sum())
        low = min(low, high)
        centre = min(max(centre, low), high)
        points = sorted({low, (low + centre) / 2, centre, (centre + high) / 2, high})
        return [tangent_at(float(load), self.engineers, self.limit) for load in points]

    def _curves(self) -> Iterator[list[tuple[FloatArray, FloatArray]]]:
        """For each depth and tangent, what relief the parts still open can give, against its LP cost."""
        depth_of = np.zeros(len(self.core.last), np.intp)
        depth_of[self.parts] = np.arange(len(self.parts))
        knapsacks = [Knapsack(self.core, tangent.slope) for tangent in self.tangents]
        steps = [(depth_of[sack.part], np.array([sack.reliefs, sack.costs])) for sack in knapsacks]
        refresh = 0
        for depth in range(len(self.parts)):
            # An older curve has more steps to offer, so it still bounds; deep searches reuse it a while.
            if depth == refresh:
                curves = [_running_sums(changes[:, depths > depth]) for depths, changes in steps]
                refresh += 1 + (len(self.parts) - depth) // 256
            yield curves

    def _branch(
        self, plans: FloatArray, options: FloatArray, curves: list[tuple[FloatArray, FloatArray]]
    ) -> Generator[None, None, tuple[FloatArray, IntArray]]:
        """Give each plan each option. Returns those kept, and parent × options + option for each."""
        count = options.shape[1]
        batch = max(BATCH // count, 1)
        found: list[tuple[FloatArray, FloatArray, IntArray]] = []
        for start in range(0, plans.shape[1], batch):
            children = (plans[:, start : start + batch, None] + options[:, None, :]).reshape(3, -1)
            bounds = self._bounds(children, curves)
            alive = bounds < self.best.cutoff
            self._set_aside(bounds[~alive])
            found.append((children[:, alive], bounds[alive], np.flatnonzero(alive) + start * count))
            if start + batch >= plans.shape[1] or sum(len(part[1]) for part in found) > 2 * self.width:
                found = [
                    self._thin(*(np.concatenate(arrays, axis=-1) for arrays in zip(*found, strict=True)))
                ]
            yield
        return found[0][0], found[0][2]

    def _bounds(self, plans: FloatArray, curves: list[tuple[FloatArray, FloatArray]]) -> FloatArray:
        weights = (plans[WAITING] + self.slopes * plans[LOAD]) * (1 - ROUNDING)
        extra = np.zeros(plans.shape[1])
        for weight, tangent, (relief, cost) in zip(weights, self.tangents, curves, strict=True):
            np.maximum(extra, np.interp(weight - tangent.room, relief, cost, right=np.inf), out=extra)
        return plans[COST] + extra

    def _thin(
        self, plans: FloatArray, bounds: FloatArray, origins: IntArray
    ) -> tuple[FloatArray, FloatArray, IntArray]:
        """Drop dominated plans, then all but the `width` with the lowest bounds."""
        keep = plans[COST].argsort()
        if len(keep) > 8:
            keep = keep[~_dominated(plans[WAITING, keep] + self.slopes[[0, -1]] * plans[LOAD, keep])]
        if len(keep) > self.width:
            keep = keep[bounds[keep].argpartition(self.width)]
            self._set_aside(bounds[keep[self.width :]])
            keep = keep[: self.width]
        return plans[:, keep], bounds[keep], origins[keep]

    def _set_aside(self, bounds: FloatArray) -> None:
        self.floor = float(bounds.min(initial=self.floor))

    def _stock(self, index: int, history: list[IntArray]) -> IntArray:
        stock = self.core.level[self.core.first]
        for part, origins in zip(self.parts[::-1], history[::-1], strict=True):
            index, option = divmod(int(origins[index]), int(self.core.last[part] - self.core.first[part] + 1))
            stock[part] += option
        return stock


def _running_sums(changes: FloatArray) -> tuple[FloatArray, FloatArray]:
    sums = np.zeros((2, changes.shape[1] + 1))
    changes.cumsum(axis=1, out=sums[:, 1:])
    return sums[0], sums[1]


def _dominated(weights: FloatArray) -> NDArray[np.bool_]:
    """Which plans, sorted by cost, have a cheaper one that is no heavier under either of two tangents.

    Each is compared with two rivals only: its neighbour, and the lightest before it.
    """
    # Identical parts give the same plan in many orders, whose sums differ in their last digits.
    padded = weights[:, 1:] * (1 + 4e-15)
    mean = weights[0] + weights[1]
    lightest = np.maximum.accumulate(np.arange(len(mean)) * (mean == np.minimum.accumulate(mean)))
    beaten = (weights[:, :-1] <= padded).all(axis=0) | (weights[:, lightest[:-1]] <= padded).all(axis=0)
    return np.concatenate([[False], beaten])
