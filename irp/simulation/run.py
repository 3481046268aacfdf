"""A long run of the depot, and what can be concluded from it."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray
from irp.model import Problem
from irp.simulation.batches import BATCHES, Interval, batch_totals, estimate
from irp.simulation.depot import Calls, Depot, call_count
from irp.simulation.schedule import Schedule
from irp.simulation.shapes import DEFAULT_SPREAD

MIN_CALLS = 100
MAX_CALLS = 100_000_000
DEFAULT_CALLS = (200_000, 5_000_000)  # the least and the most that a run chooses for itself
_SLICE = 5_000  # calls between two estimates
_CELLS = 2_000  # subtotals kept in place of single calls, to be regrouped into batches as the run grows


@dataclass(frozen=True)
class Run:
    """What a run of the simulation found: estimates, each with its 95% interval as (low, high).

    Attributes:
        wait, wait_interval: W, the mean wait of a call.
        engineer_wait, engineer_wait_interval: W^E, the mean wait of the calls that found their part.
        emergency_probability, emergency_probability_interval: The share of calls that found no stock.
        stable: Whether OR < 1. If not, both waits are infinite.
        reliable: Whether the run was long enough for the intervals to be trusted.
        calls: Calls simulated so far, the warm-up included.
        planned_calls: Calls in the whole run.
        message: The verdict in words, with the length needed if the run was too short.

    >>> from irp.cases import HEAVY_LOAD
    >>> run = simulate(HEAVY_LOAD, 8, 2, calls=1000)
    >>> run.stable, run.reliable, run.calls
    (True, False, 1000)
    """

    wait: float
    wait_interval: Interval
    engineer_wait: float
    engineer_wait_interval: Interval
    emergency_probability: float
    emergency_probability_interval: Interval
    stable: bool
    reliable: bool
    calls: int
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

    The shelves start in their steady state, and a warm-up lets the queue reach its own. The intervals come
    from the method of batch means.

    Args:
        problem: The depot.
        stock: S_k, a whole number for each part.
        engineers: E, a whole number.
        seed: With one seed, every plan and every shape meets the same calls.
        calls: The length of the run, from 100 to 100,000,000. By default it is what a reliable run needs,
            within 200,000 to 5,000,000.
        lead_time: The shape of the lead times, of mean 1/ν_k: "exponential", "fixed" or "lognormal".
        repair_time: The same for the repair times, of mean 1/μ.
        spread: A lognormal's standard deviation over its mean, at most 2.

    Returns:
        A `Run`. Trust its intervals only if it is `reliable`.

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
    """Run a simulation a slice at a time, to watch its estimates settle or to stop it early.

    Args:
        problem, stock, engineers: The depot, and the plan (S, E) in whole numbers.
        seed, calls, lead_time, repair_time, spread: As for `simulate`.

    Returns:
        A lazy iterator, with a `Run` after every 5,000 calls. The last is the one that `simulate` gives.

    >>> from irp.cases import CASE_1
    >>> [run.calls for run in simulation_run(CASE_1, 14, 3, calls=12_000)]
    [5000, 10000, 12000]
    """
    depot = Depot(problem, stock, engineers, seed, lead_time, repair_time, spread)
    return iter(_Experiment(depot, calls))


class _Experiment:
    """Runs a depot by its schedule, and reports as it goes."""

    def __init__(self, depot: Depot, calls: int | None) -> None:
        self.depot = depot
        self.schedule = Schedule(depot)
        if calls is None:
            calls = math.ceil(np.clip(self.schedule.needed, *DEFAULT_CALLS))
        self.calls = call_count(calls, MIN_CALLS, MAX_CALLS)
        self.bursts = self.schedule.bursts()

    def __iter__(self) -> Iterator[Run]:
        # Even the first slice must fill a cell for every batch.
        cell_size = min(math.ceil(self.calls / _CELLS), _SLICE // (BATCHES + 1))
        cells = np.zeros((4, math.ceil(self.calls / cell_size)))
        for first in range(0, self.calls, _SLICE):
            done = min(first + _SLICE, self.calls)
            redraws = self.schedule.redraws(first, done)
            for start, end in pairwise(sorted({first, *redraws, done})):
                log = self.depot.serve(end - start, redraw=start in redraws)
                call_numbers = np.arange(start, end)
                counted = self.schedule.counted(call_numbers)
                cell = call_numbers // cell_size
                for totals, values in zip(cells, self._observe(log), strict=True):
                    subtotals = np.bincount(cell - cell[0], np.where(counted, values, 0))
                    totals[cell[0] : cell[-1] + 1] += subtotals
            filled = cells[:, : cell[-1] + 1]
            yield self._report(batch_totals(filled), done)

    def _observe(self, log: Calls) -> list[FloatArray]:
        """For each call: 1, whether it was an emergency, its wait for an engineer, and for a delivery."""
        calls = np.ones(len(log.part))
        emergencies = log.emergency.astype(float)
        queueing = log.start - log.arrival
        delivering = emergencies / self.depot.problem.emergency_rate[log.part]
        return [calls, emergencies, queueing, delivering]

    def _report(self, batches: FloatArray, done: int) -> Run:
        """The estimates after `done` calls, from each batch's totals of what `_observe` gives."""
        calls, emergencies, queueing, delivering = batches
        bursts = self.bursts
        emergency_probability, (low, high) = estimate(emergencies, calls, bursts.emergencies)
        if self.schedule.stable:
            burst = max(bursts.queueing, bursts.delivering)
            wait, wait_interval = estimate(queueing + delivering, calls, burst)
            engineer_wait, engineer_wait_interval = estimate(queueing, calls - emergencies, bursts.queueing)
        else:
            wait = engineer_wait = math.inf
            wait_interval = engineer_wait_interval = (math.inf, math.inf)
        reliable = done >= self.schedule.needed
        return Run(
            wait,
            wait_interval,
            engineer_wait,
            engineer_wait_interval,
            emergency_probability,
            emergency_probability_interval=(low, min(high, 1.0)),
            stable=self.schedule.stable,
            reliable=reliable,
            calls=done,
            planned_calls=self.calls,
            message=self._message(done, reliable),
        )

    def _message(self, done: int, reliable: bool) -> str:
        schedule = self.schedule
        message = f"Simulated {done:,} calls."
        if not schedule.stable:
            cause = "there are no engineers"
            if self.depot.engineers:
                cause = f"OR is {schedule.occupancy:.3g}"
            message += f" The plan is unstable: {cause}, so the queue grows without end."
        if not reliable:
            enough = f"over {MAX_CALLS:,}"
            if schedule.needed <= MAX_CALLS:
                enough = f"{math.ceil(schedule.needed):,}"
            message += (
                f" That is too few to trust the intervals: given the {schedule.cause}, it takes {enough}."
            )
        return message
