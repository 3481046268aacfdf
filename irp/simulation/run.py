"""A long run of the depot, and what can be concluded from it."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from irp._checks import FloatArray
from irp.model import Problem
from irp.simulation.batches import BATCHES, Interval, batch_totals, estimate
from irp.simulation.depot import DEFAULT_SPREAD, Calls, Depot, Shape, call_count

MIN_CALLS = 100
MAX_CALLS = 100_000_000
DEFAULT_CALLS = (200_000, 5_000_000)  # the least and the most that a run chooses for itself
_SLICE = 5_000  # calls between two estimates
_CELLS = 2_000  # subtotals kept in place of single calls, to be regrouped into batches as the run grows
_MEMORIES_A_BATCH = 20  # batches this long are as good as independent


@dataclass(frozen=True)
class Run:
    """Estimates, each with its 95% interval."""

    wait: float  # W, over all calls
    wait_interval: Interval
    engineer_wait: float  # W^E, over the calls that found their part
    engineer_wait_interval: Interval
    emergency_probability: float  # the share of all calls that found no stock
    emergency_probability_interval: Interval
    stable: bool  # OR < 1; if not, both waits are infinite
    reliable: bool  # long enough for the intervals to be trusted
    calls: int  # simulated so far, the warm-up included
    planned_calls: int
    message: str


def simulate(
    problem: Problem,
    stock: ArrayLike,
    engineers: float,
    *,
    seed: int = 0,
    calls: int | None = None,
    lead_time: str = "exponential",
    repair_time: str = "exponential",
    spread: float = DEFAULT_SPREAD,
) -> Run:
    """Simulate a whole-number plan, and estimate its waits and its share of emergencies.

    `lead_time` and `repair_time` are "exponential", "fixed" or "lognormal", with the problem's means;
    `spread` is a lognormal's standard deviation over its mean. Without `calls`, the load sets the length.

    >>> from irp.cases import CASE_1
    >>> run = simulate(CASE_1, 14, 3, seed=1)
    >>> low, high = run.wait_interval
    >>> round(run.wait, 2), bool(low < high < CASE_1.wait(14, 3))
    (0.03, True)
    """
    depot = Depot(problem, stock, engineers, seed, lead_time, repair_time, spread)
    return deque(_Experiment(depot, calls), maxlen=1).pop()


def simulation_run(
    problem: Problem,
    stock: ArrayLike,
    engineers: float,
    *,
    seed: int = 0,
    calls: int | None = None,
    lead_time: str = "exponential",
    repair_time: str = "exponential",
    spread: float = DEFAULT_SPREAD,
) -> Iterator[Run]:
    """`simulate` a slice at a time: ever better estimates, of which the last is `simulate`'s."""
    depot = Depot(problem, stock, engineers, seed, lead_time, repair_time, spread)
    return iter(_Experiment(depot, calls))


class _Experiment:
    """Decides how long a depot must run, runs it, and reports as it goes."""

    def __init__(self, depot: Depot, calls: int | None) -> None:
        problem = depot.problem
        self.depot = depot
        # Erlang B holds for every shape of lead time, so stability is known and need not be guessed.
        self.load = float(problem.engineer_load(depot.stock))
        self.occupancy = float(problem.occupancy(depot.stock, depot.engineers))
        self.stable = self.occupancy < 1
        self.stocked = (depot.stock > 0) & (problem.demand_rate > 0)
        self.needed = (BATCHES + 1) * _MEMORIES_A_BATCH * max(self._stock_memory(), self._queue_memory())
        if calls is None:
            calls = math.ceil(np.clip(self.needed, *DEFAULT_CALLS))
        self.calls = call_count(calls, MIN_CALLS, MAX_CALLS)
        self.bursts = self._bursts()

    def __iter__(self) -> Iterator[Run]:
        # Even the first slice must fill a cell for every batch.
        cell_size = min(math.ceil(self.calls / _CELLS), _SLICE // (BATCHES + 1))
        cells = np.zeros((4, math.ceil(self.calls / cell_size)))
        for first in range(0, self.calls, _SLICE):
            done = min(first + _SLICE, self.calls)
            cell = np.arange(first, done) // cell_size
            for totals, values in zip(cells, self._observe(self.depot.serve(done - first)), strict=True):
                totals[cell[0] : cell[-1] + 1] += np.bincount(cell - cell[0], values)
            yield self._report(batch_totals(cells[:, : cell[-1] + 1]), done)

    def _observe(self, log: Calls) -> list[FloatArray]:
        """For each call: 1, whether it was an emergency, its wait for an engineer, and for a delivery."""
        delivery_wait = log.emergency / self.depot.problem.emergency_rate[log.part]
        return [np.ones(len(log.part)), log.emergency.astype(float), log.start - log.arrival, delivery_wait]

    def _report(self, batches: FloatArray, done: int) -> Run:
        calls, emergencies, queueing, delivering = batches
        stock_out, queue, delivery = self.bursts
        share, (low, high) = estimate(emergencies, calls, stock_out)
        wait = engineer_wait = math.inf, (math.inf, math.inf)
        if self.stable:
            wait = estimate(queueing + delivering, calls, max(queue, delivery))
            engineer_wait = estimate(queueing, calls - emergencies, queue)
        reliable = done >= self.needed
        return Run(
            *wait,
            *engineer_wait,
            emergency_probability=share,
            emergency_probability_interval=(low, min(high, 1.0)),
            stable=self.stable,
            reliable=reliable,
            calls=done,
            planned_calls=self.calls,
            message=self._message(done, reliable),
        )

    def _message(self, done: int, reliable: bool) -> str:
        message = f"Simulated {done:,} calls."
        if not self.stable:
            cause = f"OR is {self.occupancy:.3g}" if self.depot.engineers else "there are no engineers"
            message += f" The plan is unstable: {cause}, so the queue grows without end."
        if not reliable:
            cause = "lead times" if self._stock_memory() >= self._queue_memory() else "load on the engineers"
            enough = f"{math.ceil(self.needed):,}" if self.needed <= MAX_CALLS else f"over {MAX_CALLS:,}"
            message += f" That is too few to trust the intervals: given the {cause}, it takes {enough}."
        return message

    def _stock_memory(self) -> float:
        """About how many calls pass before the slowest shelf has forgotten its state."""
        problem = self.depot.problem
        slowest = float(problem.replenishment_rate[self.stocked].min(initial=math.inf))
        return problem.total_demand / slowest * (1 + self.depot.lead_time.variation**2)

    def _queue_memory(self) -> float:
        """The same for the queue: its relaxation time in heavy traffic, or one repair if that is longer."""
        if not self.stable or not self.load:
            return 0.0
        problem, repair = self.depot.problem, self.depot.repair_time
        repair_times = max(2 / (self.depot.engineers * (1 - self.occupancy) ** 2), 1)
        return problem.total_demand / problem.service_rate * repair_times * _irregularity(repair)

    def _bursts(self) -> tuple[float, float, float]:
        """Roughly, one stock-out's emergencies, one queue's total wait, and one stock-out's total wait."""
        problem, depot = self.depot.problem, self.depot
        wanted = problem.demand_rate > 0
        if not self.stocked.any() and np.unique(problem.emergency_rate[wanted]).size == 1:
            return 0.0, 0.0, 0.0
        stock_out = 1 + math.sqrt(np.minimum(problem.load, depot.stock).max())
        queue = 0.0
        if self.stable and self.load:
            drain = problem.service_rate * (depot.engineers - self.load)
            queue = _irregularity(depot.repair_time) / (drain * (1 - self.occupancy))
        return stock_out, queue, stock_out / float(problem.emergency_rate[wanted].min())


def _irregularity(repair: Shape) -> float:
    """1 + c² scales a queue's memory; a lognormal's rare, very long repairs scale it again."""
    second_moment = 1 + repair.variation**2
    return second_moment**2 if repair.name == "lognormal" else second_moment
