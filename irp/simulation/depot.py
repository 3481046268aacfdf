"""The real depot, call by call."""

import math
import reprlib
from collections import defaultdict
from heapq import heappush, heapreplace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irp._support.checks import FloatArray, number, numbers, whole_number
from irp.model import Problem
from irp.simulation.shapes import MAX_SPREAD, Shape
from irp.simulation.steady import steady_deliveries


class Calls(NamedTuple):
    """What became of some consecutive calls, in order of arrival."""

    arrival: FloatArray
    part: NDArray[np.intp]
    emergency: NDArray[np.bool_]
    # The rest hold only where the call was no emergency.
    delivery: FloatArray  # when the unit ordered in its place arrives
    start: FloatArray  # when an engineer starts on it
    finish: FloatArray


class Depot:
    """A plan at work, from full shelves and idle engineers.

    A call takes its part at once, orders another, and queues for an engineer, first come first served.
    A call that finds no stock goes to the emergency channel, and uses neither stock nor an engineer.
    """

    def __init__(
        self,
        problem: Problem,
        stock: ArrayLike,
        engineers: float,
        seed: int,
        lead_time: str,
        repair_time: str,
        spread: float,
    ) -> None:
        if not isinstance(problem, Problem):
            raise ValueError(f"problem must be an irp.Problem, got {type(problem).__name__}")
        spread = number("spread", spread, positive=True)
        if spread > MAX_SPREAD:
            raise ValueError(f"spread must be at most {MAX_SPREAD:g}, got {spread:g}")
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise ValueError(f"seed must be an integer, at least 0, got {reprlib.repr(seed)}")
        self.problem = problem
        self.stock = _whole_stock(problem, stock)
        self.engineers = whole_number("engineers", engineers)
        self.lead_time = Shape.named("lead_time", lead_time, spread)
        self.repair_time = Shape.named("repair_time", repair_time, spread)
        self._random = np.random.default_rng(seed)
        self._shelf_random = self._random.spawn(1)[0]  # apart, so that drawing shelves changes no call
        self._levels = self.stock.tolist()
        self._cumulative_demand = np.cumsum(problem.demand_rate)
        self._clock = 0.0
        # Heaps of the times at which each unit, and each engineer, is next free. They grow only as
        # units and engineers are first needed, so a lavish plan costs no memory.
        self._units_free_at: defaultdict[int, list[float]] = defaultdict(list)
        self._engineers_free_at: list[float] = []

    def serve(self, count: int, *, redraw: bool = False) -> Calls:
        """The next `count` calls. With `redraw`, the first meets shelves drawn from their steady state."""
        # Every call draws the same four numbers, used or not, so that all plans meet the same calls.
        for_gap, for_part, for_lead_time, for_repair = self._random.random((count, 4)).T
        problem = self.problem
        total_demand = self._cumulative_demand[-1]
        # Each uniform number goes through the inverse of its distribution function.
        arrival = self._clock + np.cumsum(-np.log1p(-for_gap)) / total_demand
        part = np.searchsorted(self._cumulative_demand / total_demand, for_part, side="right")
        delivery = arrival + self.lead_time.quantile(for_lead_time) / problem.replenishment_rate[part]
        duration = self.repair_time.quantile(for_repair) / problem.service_rate
        self._clock = arrival[-1]

        if redraw:
            # As of the call, not of the one before: it is at calls that Poisson arrivals see time averages.
            orders = steady_deliveries(problem, self.stock, self.lead_time, arrival[0], self._shelf_random)
            self._units_free_at = defaultdict(list, orders)
        emergency = self._take_parts(arrival, part, delivery)
        served = ~emergency
        start = arrival.copy()
        start[served] = self._start_repairs(arrival[served], duration[served])
        return Calls(arrival, part, emergency, delivery, start, finish=start + duration)

    def _take_parts(
        self, arrival: FloatArray, part: NDArray[np.intp], delivery: FloatArray
    ) -> NDArray[np.bool_]:
        """Give each call a unit of its part, and return which calls found none."""
        units_free_at = self._units_free_at
        levels = self._levels
        found_none = []
        calls = zip(arrival.tolist(), part.tolist(), delivery.tolist(), strict=True)
        for call, (now, k, delivered) in enumerate(calls):
            free_at = units_free_at[k]
            if free_at and free_at[0] <= now:  # a unit that was ordered has arrived
                heapreplace(free_at, delivered)
            elif len(free_at) < levels[k]:  # a unit has never been used
                heappush(free_at, delivered)
            else:
                found_none.append(call)
        emergency = np.zeros(len(arrival), dtype=bool)
        emergency[found_none] = True
        return emergency

    def _start_repairs(self, arrival: FloatArray, duration: FloatArray) -> list[float]:
        """When each call gets an engineer: the one who is free first."""
        engineers = self.engineers
        if not engineers:
            return [math.inf] * len(arrival)
        free_at = self._engineers_free_at
        starts = []
        for now, repair_time in zip(arrival.tolist(), duration.tolist(), strict=True):
            if free_at and free_at[0] <= now:  # an engineer has finished
                starts.append(now)
                heapreplace(free_at, now + repair_time)
            elif len(free_at) < engineers:  # an engineer has never worked
                starts.append(now)
                heappush(free_at, now + repair_time)
            else:  # the call queues
                start = free_at[0]
                starts.append(start)
                heapreplace(free_at, start + repair_time)
        return starts


def call_count(calls: int, least: int, most: int) -> int:
    """`calls`, if it is a whole number within the bounds."""
    count = whole_number("calls", calls, least=least)
    if count > most:
        raise ValueError(f"calls must be at most {most:,}, got {count:,}")
    return count


def _whole_stock(problem: Problem, stock: ArrayLike) -> FloatArray:
    levels = np.array(numbers("stock", stock), ndmin=1)
    if levels.shape != (problem.parts,):
        raise ValueError(
            f"stock needs one level a part, {problem.parts:,} in all, got shape {np.shape(stock)}"
        )
    fractional = np.flatnonzero(levels % 1)
    if fractional.size:
        part = fractional[0]
        name = f"stock[{part}]" if problem.parts > 1 else "stock"
        raise ValueError(f"{name} must be a whole number, got {levels[part]}")
    return levels
