"""How long a simulation must run, for its intervals to be trusted. Every length here is a number of calls.

That depends on the depot's memory, or relaxation time: how long its state takes to forget where it was.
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
        shelf_memory = float((self._lead_times * rounds).max(initial=0))
        queue_memory = self._queue_memory()
        self.cause = "lead times" if shelf_memory >= queue_memory else "load on the engineers"

        units_on_order = float(np.minimum(problem.load, depot.stock).sum())
        self.starts_steady = units_on_order <= _MOST_UNITS_DRAWN
        episode = max(
            _QUEUE_MEMORIES_AN_EPISODE * queue_memory,
            _CALLS_A_UNIT_DRAWN * (units_on_order + problem.parts),
            _LEAST_EPISODE,
        )
        batch = _MEMORIES_A_BATCH * max(shelf_memory, queue_memory)
        self.episode: int | None = None  # None if the shelves forget soon enough by themselves
        if self.starts_steady and _EPISODES_A_BATCH * episode < batch:
            self.episode = math.ceil(episode)
            batch = _EPISODES_A_BATCH * episode
        self.needed = (BATCHES + 1) * batch  # with one batch's worth of warm-up

    def redraws(self, first: int, end: int) -> range:
        """Those of the calls from `first` to before `end` that meet newly drawn shelves."""
        if self.episode:
            to_next_episode = -first % self.episode
            return range(first + to_next_episode, end, self.episode)
        if first == 0 and self.starts_steady:
            return range(1)
        return range(0)

    def counted(self, calls: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Which of the calls with these numbers count: all but the first quarter after each new draw."""
        # In floats, since an episode near OR = 1 can be longer than any integer of NumPy's.
        episode = float(self.episode or math.inf)
        return (calls < episode) | (calls % episode >= _SETTLING_SHARE * episode)

    def bursts(self) -> Bursts:
        """The sizes of the events that a run may be too short to show."""
        depot = self._depot
        problem = depot.problem
        emergency_rates = problem.emergency_rate[problem.demand_rate > 0]
        if not self._stocked.any() and np.unique(emergency_rates).size == 1:
            return Bursts(0.0, 0.0, 0.0)  # every call waits the same
        emergencies = 1 + math.sqrt(np.minimum(problem.load, depot.stock).max())
        delivering = emergencies / float(emergency_rates.min())
        queueing = 0.0
        if self.stable and self._load:
            drain_rate = problem.service_rate * (depot.engineers - self._load)
            # A pattern that makes a queue makes it again in each round, until it fades or is redrawn.
            rounds = self._pattern_rounds()
            if self.episode:
                rounds = np.minimum(rounds, self.episode / self._lead_times)
            repeats = 1 + float(rounds.max(initial=0))
            queueing = repeats * _irregularity(depot.repair_time) / (drain_rate * (1 - self.occupancy))
        return Bursts(emergencies, queueing, delivering)

    def _pattern_rounds(self) -> FloatArray:
        """For each part that is ever on order, about how many lead times a pattern of deliveries lasts."""
        depot = self._depot
        stock = depot.stock[self._ordered]
        load = depot.problem.load[self._ordered]
        fill_rate = 1 - depot.problem.emergency_probability(depot.stock)[self._ordered]
        with np.errstate(divide="ignore", over="ignore"):
            # A unit's time on the shelf, in lead times: by Little's law, and at least one gap between calls.
            on_shelf = np.maximum(stock / (load * fill_rate) - 1, 1 / load)
            # Each round shifts a unit's phase with variance v, so a pattern fades as exp(−2π²·v·rounds).
            variance = depot.lead_time.variation**2 + on_shelf**2
            return 1 / (2 * math.pi**2 * variance)

    def _queue_memory(self) -> float:
        """The queue's relaxation time in heavy traffic, or one repair if that is longer."""
        if not self.stable or not self._load:
            return 0.0
        depot = self._depot
        calls_a_repair = depot.problem.total_demand / depot.problem.service_rate
        repairs = max(2 / (depot.engineers * (1 - self.occupancy) ** 2), 1)
        return calls_a_repair * repairs * _irregularity(depot.repair_time)


def _irregularity(repair: Shape) -> float:
    """1 + c² scales a queue's memory; a lognormal's rare, very long repairs scale it again."""
    second_moment = 1 + repair.variation**2
    if repair.name == "lognormal":
        return second_moment**2
    return second_moment
