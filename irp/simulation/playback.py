"""The opening of a one-part depot in full detail, for a page to play: each call, and the figures so far."""

from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray, IntArray
from irp.model import Problem
from irp.simulation.depot import Depot, call_count
from irp.simulation.shapes import DEFAULT_SPREAD
from irp.simulation.steps import MAX_TIMELINE_CALLS, Counts, changes, counts_at


class Stretches(NamedTuple):
    """How many calls came in each of some equal stretches of time, and how many of them found a part."""

    calls: IntArray
    served: IntArray

    @property
    def poisson_deviation(self) -> float:
        """The standard deviation that `served` would have, were those calls a Poisson stream."""
        return float(self.served.mean() ** 0.5)


class Playback:
    """A plan's first `calls`, from full shelves and no queue. A longer playback begins with the same calls.

    Each running figure has an entry for every number of calls so far, from none to all.
    """

    def __init__(
        self,
        problem: Problem,
        stock: int,
        engineers: int,
        calls: int,
        seed: int = 0,
        lead_time: str = "exponential",
        repair_time: str = "exponential",
    ) -> None:
        if problem.parts != 1:
            raise ValueError(f"this figure needs a problem with one part, got {problem.parts}")
        depot = Depot(problem, stock, engineers, seed, lead_time, repair_time, DEFAULT_SPREAD)
        if not depot.engineers:
            raise ValueError("engineers must be at least 1, got 0")
        self.problem = problem
        self.stock = int(depot.stock[0])
        self.engineers = depot.engineers
        self.exponential = lead_time == repair_time == "exponential"
        self.log = depot.serve(call_count(calls, 1, MAX_TIMELINE_CALLS))
        self.clock = np.r_[0.0, self.log.arrival]

    def counts(self, times: ArrayLike) -> Counts:
        """The state just after each of `times`."""
        return counts_at(self.log, times)

    @cached_property
    def changes(self) -> FloatArray:
        """Time 0, and each moment at which the state changes."""
        return changes(self.log)

    @cached_property
    def states(self) -> Counts:
        """The state from each of `changes` until the next."""
        return self.counts(self.changes)

    @cached_property
    def mean_wait(self) -> FloatArray:
        """The mean wait of the calls so far, each with the whole of its wait."""
        queue_wait = self.log.start - self.log.arrival
        emergency_wait = np.where(self.log.emergency, 1 / self.problem.emergency_rate[0], 0.0)
        return _running_mean(queue_wait + emergency_wait)

    @cached_property
    def emergency_share(self) -> FloatArray:
        """The share of the calls so far that found no stock."""
        return _running_mean(self.log.emergency)

    @cached_property
    def spent(self) -> FloatArray:
        """The cost so far: H·S + O·E for the time gone by, and C for each emergency."""
        terms = self.problem.cost_terms(self.stock, self.engineers)
        emergencies = np.r_[0, self.log.emergency.cumsum()]
        return (terms.engineers + terms.holding) * self.clock + self.problem.emergency_cost[0] * emergencies

    @cached_property
    def mean_cost(self) -> FloatArray:
        """What has been `spent`, per unit of the time gone by."""
        return np.r_[0.0, self.spent[1:] / self.clock[1:]]

    @cached_property
    def occupancy(self) -> FloatArray:
        """The share of the engineers' time so far that went on repairs."""
        return self._time_average(self.states.busy) / self.engineers

    @cached_property
    def mean_queue(self) -> FloatArray:
        """The mean length of the queue, over the time so far."""
        return self._time_average(self.states.queue)

    @cached_property
    def found_on_order(self) -> IntArray:
        """For each call, the parts on order just before it."""
        just_after = self.counts(self.log.arrival).on_order
        return np.where(self.log.emergency, just_after, just_after - 1)

    @cached_property
    def assigned_engineer(self) -> IntArray:
        """For each call, its engineer: the first of those who are free. An emergency has −1."""
        served = np.flatnonzero(~self.log.emergency)
        starts = self.log.start[served].tolist()
        finishes = self.log.finish[served].tolist()
        busy: list[tuple[float, int]] = []  # a heap of (finish, engineer)
        free: list[int] = []  # a heap of the engineers who have worked and are free again
        chosen = []
        for start, finish in zip(starts, finishes, strict=True):
            while busy and busy[0][0] <= start:
                _, engineer = heappop(busy)
                heappush(free, engineer)
            engineer = heappop(free) if free else len(busy)
            heappush(busy, (finish, engineer))
            chosen.append(engineer)
        assigned = np.full(len(self.log.arrival), -1)
        assigned[served] = chosen
        return assigned

    def stretches(self, length: float, with_last: bool = False) -> Stretches:
        """The calls counted by stretches of time of this `length`. The last is cut short, so is left out."""
        stretch = self.stretch_of_each_call(length)
        calls = np.bincount(stretch)
        served = np.bincount(stretch, ~self.log.emergency).astype(int)
        if with_last:
            return Stretches(calls, served)
        return Stretches(calls[:-1], served[:-1])

    def stretches_so_far(self, length: float) -> Stretches:
        """For each call, the counts of its own stretch, up to and including that call."""
        stretch = self.stretch_of_each_call(length)
        first = np.searchsorted(stretch, stretch)  # the call that opens it
        served_before = np.r_[0, np.cumsum(~self.log.emergency)]
        return Stretches(np.arange(len(stretch)) + 1 - first, served_before[1:] - served_before[first])

    def stretch_of_each_call(self, length: float) -> IntArray:
        return (self.log.arrival // length).astype(int)

    def _time_average(self, counts: IntArray) -> FloatArray:
        """The mean of a count over the time up to each call."""
        area = np.r_[0.0, np.cumsum(counts[:-1] * np.diff(self.changes))]
        arrival = self.log.arrival
        return np.r_[0.0, area[np.searchsorted(self.changes, arrival)] / arrival]


def _running_mean(values: ArrayLike) -> FloatArray:
    totals = np.cumsum(values)
    return np.r_[0.0, totals / np.arange(1, len(totals) + 1)]
