"""How long a depot remembers, and so how long it must run. Every length here is a number of calls.

Shelves can remember for very long. With fixed lead times and a load far above the stock, each unit is taken
as soon as it arrives, so the same pattern of deliveries repeats for thousands of lead times, and one run
would show the wait of that pattern alone. Such a run is cut into episodes, each with shelves drawn afresh.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irp._support.checks import FloatArray
from irp.simulation.batches import BATCHES
from irp.simulation.depot import Depot
from irp.simulation.shapes import Shape

# Batches this long are as good as independent.
_MEMORIES_A_BATCH = 20
_EPISODES_A_BATCH = 10
# An episode outlasts the queue's memory by far, and takes longer to run than its shelves take to draw.
_QUEUE_MEMORIES_AN_EPISODE = 16
_CALLS_A_UNIT_DRAWN = 5
_LEAST_EPISODE = 1_000
_SETTLING_SHARE = 0.25  # of an episode, left out while the queue gets used to the new shelves
_MOST_UNITS_DRAWN = 1_000_000  # with more on order, even the longest run is too short to be reliable


class Bursts(NamedTuple):
    """Roughly what one rare event adds to each total; 0 if none can occur."""

    emergencies: float  # a stock-out's calls
    queueing: float  # a queue's waits
    delivering: float  # a stock-out's waits


class Schedule:
    """When a depot's shelves are drawn, which calls count, and how many calls a reliable run needs."""

    def __init__(self, depot: Depot) -> None:
        problem = depot.problem
        self._depot = depot
        # Erlang B holds for every shape of lead time, so stability is known and need not be guessed.
        self._load = float(problem.engineer_load(depot.stock))
        self.occupancy = float(problem.occupancy(depot.stock, depot.engineers))
        self.stable = self.occupancy < 1
        self._stocked = (depot.stock > 0) & (problem.demand_rate > 0)
        self._ordered = self._stocked & (problem.load > 0)
        self._lead_times = problem.total_demand / problem.replenishment_rate[self._ordered]

        rounds = 1 + depot.lead_time.variation**2 + self._pattern_rounds()
        shelves, queue = float((self._lead_times * rounds).max(initial=0)), self._queue_memory()
        units = float(np.minimum(problem.load, depot.stock).sum())
        self.starts_steady = units <= _MOST_UNITS_DRAWN
        for_queue = _QUEUE_MEMORIES_AN_EPISODE * queue
        episode = max(for_queue, _CALLS_A_UNIT_DRAWN * (units + problem.parts), _LEAST_EPISODE)
        batch = _MEMORIES_A_BATCH * max(shelves, queue)
        self.episode: int | None = None  # None if the shelves forget soon enough by themselves
        if self.starts_steady and _EPISODES_A_BATCH * episode < batch:
            self.episode, batch = math.ceil(episode), _EPISODES_A_BATCH * episode
        self.needed = (BATCHES + 1) * batch
        self.cause = "lead times" if shelves >= queue else "load on the engineers"

    def redraws(self, first: int, end: int) -> range:
        """Those of the calls from `first` to before `end` that meet newly drawn shelves."""
        if self.episode:
            return range(first + -first % self.episode, end, self.episode)
        return range(int(first == 0 and self.starts_steady))

    def counted(self, calls: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Which of the calls with these numbers count: all but the first quarter after each new draw."""
        # In floats, since an episode near OR = 1 can be longer than any integer of NumPy's.
        episode = float(self.episode or math.inf)
        return (calls < episode) | (calls % episode >= _SETTLING_SHARE * episode)

    def bursts(self) -> Bursts:
        """The sizes of the events that a run may be too short to show."""
        problem, depot = self._depot.problem, self._depot
        wanted = problem.demand_rate > 0
        if not self._stocked.any() and np.unique(problem.emergency_rate[wanted]).size == 1:
            return Bursts(0.0, 0.0, 0.0)
        stock_out = 1 + math.sqrt(np.minimum(problem.load, depot.stock).max())
        queue = 0.0
        if self.stable and self._load:
            drain = problem.service_rate * (depot.engineers - self._load)
            # A pattern that makes a queue makes it again in each round, until it fades or is redrawn.
            again = np.minimum(self._pattern_rounds(), (self.episode or math.inf) / self._lead_times)
            repeats = 1 + float(again.max(initial=0))
            queue = repeats * _irregularity(depot.repair_time) / (drain * (1 - self.occupancy))
        return Bursts(stock_out, queue, stock_out / float(problem.emergency_rate[wanted].min()))

    def _pattern_rounds(self) -> FloatArray:
        """For each part that is ever on order, about how many lead times a pattern of deliveries lasts."""
        problem, stock = self._depot.problem, self._depot.stock
        load, served = problem.load[self._ordered], 1 - problem.emergency_probability(stock)[self._ordered]
        with np.errstate(divide="ignore", over="ignore"):
            # A unit's time on the shelf, in lead times: by Little's law, and at least one gap between calls.
            on_shelf = np.maximum(stock[self._ordered] / (load * served) - 1, 1 / load)
            # Each round shifts a unit's phase with variance v, so a pattern fades as exp(−2π²·v·rounds).
            return 1 / (2 * math.pi**2 * (self._depot.lead_time.variation**2 + on_shelf**2))

    def _queue_memory(self) -> float:
        """The queue's relaxation time in heavy traffic, or one repair if that is longer."""
        if not self.stable or not self._load:
            return 0.0
        problem, repair = self._depot.problem, self._depot.repair_time
        repair_times = max(2 / (self._depot.engineers * (1 - self.occupancy) ** 2), 1)
        return problem.total_demand / problem.service_rate * repair_times * _irregularity(repair)


def _irregularity(repair: Shape) -> float:
    """1 + c² scales a queue's memory; a lognormal's rare, very long repairs scale it again."""
    second_moment = 1 + repair.variation**2
    return second_moment**2 if repair.name == "lognormal" else second_moment
