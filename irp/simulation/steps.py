"""A short stretch of the depot's life, as steps to draw."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from irp._checks import FloatArray
from irp.model import Problem
from irp.simulation.depot import DEFAULT_SPREAD, Depot, call_count

MAX_TIMELINE_CALLS = 100_000


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each count holds from its entry in `times` until the next: draw it with `drawstyle="steps-post"`."""

    times: FloatArray  # from 0 to the arrival of the last call
    on_hand: FloatArray  # units on the shelves, of all parts together
    queue: FloatArray  # calls that have their part and wait for an engineer
    busy: FloatArray  # engineers at work
    emergencies: FloatArray  # the times of the calls that found no stock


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
    """The first calls of the run that `simulate` makes with this seed, from full shelves and no queue.

    >>> from irp.cases import HEAVY_LOAD
    >>> steps = timeline(HEAVY_LOAD, 8, 2, seed=1)
    >>> int(steps.on_hand[0]), int(steps.on_hand.min()), int(steps.busy.max())
    (8, 0, 2)
    """
    depot = Depot(problem, stock, engineers, seed, lead_time, repair_time, spread)
    log = depot.serve(call_count(calls, 1, MAX_TIMELINE_CALLS))
    events = [moments[~log.emergency] for moments in (log.arrival, log.delivery, log.start, log.finish)]
    times = np.unique(np.concatenate([[0.0], log.arrival, *events]))
    times = times[times <= log.arrival[-1]]
    taken, delivered, started, finished = (
        np.searchsorted(np.sort(moments), times, side="right").astype(float) for moments in events
    )
    return Timeline(
        times=times,
        on_hand=depot.stock.sum() - taken + delivered,
        queue=taken - started,
        busy=started - finished,
        emergencies=log.arrival[log.emergency],
    )
