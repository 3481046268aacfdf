"""A short stretch of the depot's life, as steps to draw."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray, IntArray
from irp.model import Problem
from irp.simulation.depot import Calls, Depot, call_count
from irp.simulation.shapes import DEFAULT_SPREAD

MAX_TIMELINE_CALLS = 100_000


@dataclass(frozen=True, eq=False)
class Timeline:
    """A depot's stock, queue and busy engineers over time, as `timeline` gives them.

    Each count holds until the next entry of `times`: draw it with `drawstyle="steps-post"`.

    Attributes:
        times: From 0 to the arrival of the last call.
        on_hand: Units on the shelves, of all parts together.
        queue: Calls that have their part and wait for an engineer.
        busy: Engineers at work, at most E.
        emergencies: The times of the calls that found no stock.

    >>> from irp.cases import CASE_1
    >>> steps = timeline(CASE_1, 14, 3, calls=2)
    >>> steps.on_hand[:2].tolist(), steps.busy[:2].tolist()
    ([14.0, 13.0], [0.0, 1.0])
    """

    times: FloatArray
    on_hand: FloatArray
    queue: FloatArray
    busy: FloatArray
    emergencies: FloatArray


def timeline(
    problem: Problem,
    stock: ArrayLike,
    engineers: float,
    *,
    seed: int = 0,
    calls: int = 100,
    lead_time: str = "exponential",
    repair_time: str = "exponential",
    spread: float = DEFAULT_SPREAD,
) -> Timeline:
    """Follow a depot's stock, queue and busy engineers through its first calls, to draw them.

    It opens with full shelves and no queue, and meets the calls that `simulate` draws from the same seed.

    Args:
        problem, stock, engineers: The depot, and the plan (S, E) in whole numbers.
        calls: How many calls to follow, at most 100,000.
        seed, lead_time, repair_time, spread: As for `simulate`.

    Returns:
        A `Timeline`, with an entry for each moment at which a count changes.

    >>> from irp.cases import HEAVY_LOAD
    >>> steps = timeline(HEAVY_LOAD, 8, 2, seed=1)
    >>> int(steps.on_hand[0]), int(steps.on_hand.min()), int(steps.busy.max())
    (8, 0, 2)
    """
    depot = Depot(problem, stock, engineers, seed, lead_time, repair_time, spread)
    log = depot.serve(call_count(calls, 1, MAX_TIMELINE_CALLS))
    times = changes(log)
    counts = counts_at(log, times)
    return Timeline(
        times,
        on_hand=depot.stock.sum() - counts.on_order,
        queue=counts.queue.astype(float),
        busy=counts.busy.astype(float),
        emergencies=log.arrival[log.emergency],
    )


class Counts(NamedTuple):
    """The depot's state at some moments: units on order, calls in the queue, and busy engineers."""

    on_order: IntArray
    queue: IntArray
    busy: IntArray


def changes(log: Calls) -> FloatArray:
    """Time 0, and each moment at which something happens, up to the last call."""
    times = np.unique(np.concatenate([[0.0], log.arrival, *_events(log)]))
    return times[times <= log.arrival[-1]]


def counts_at(log: Calls, times: ArrayLike) -> Counts:
    """The state just after each of `times`, in a depot that opened with `log`."""
    taken, delivered, started, finished = (
        np.searchsorted(np.sort(moments), times, side="right") for moments in _events(log)
    )
    return Counts(on_order=taken - delivered, queue=taken - started, busy=started - finished)


def _events(log: Calls) -> list[FloatArray]:
    """The times of the arrivals, deliveries, starts and finishes of the calls that found their part."""
    return [moments[~log.emergency] for moments in (log.arrival, log.delivery, log.start, log.finish)]
