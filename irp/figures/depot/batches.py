"""The living depot packed for the browser, a batch of calls at a time. `depot.d.ts` names the parts.

Times go in beats: a beat is the mean time between two calls. So a page keeps its place in the run whatever
the controls do.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irp.figures.depot import charts
from irp.figures.depot.charts import Tally
from irp.figures.depot.stills import STRETCH
from irp.figures.drawing import screen, words
from irp.figures.drawing.plot import Plot
from irp.simulation.playback import Playback

BATCH = 250  # calls
BATCHES = 40  # in a run. Each is simulated from the opening, so the kernel need remember nothing.
MARGIN = 12  # beats, or calls, on either side of a batch, for those that are walking in or out
_QUEUE_DRAWN = 40
_BURSTS_DRAWN = 26


class Show(NamedTuple):
    """What stands around the picture of the depot."""

    chart: Callable[[Playback, int, int, Playback | None], Plot]
    meters: tuple[str, ...]
    staffed: bool = True  # whether the queue and the engineers are drawn
    compares: bool = False  # whether the last plan stays in view
    bursts: bool = False


DEPOT = Show(charts.mean_wait, ("wait", "spent"), compares=True)
SHELF = Show(charts.histogram, ("van",), staffed=False)
QUEUE = Show(charts.queue, ("queue", "wait"), compares=True)
VALVE = Show(charts.chain, ("queue",), bursts=True)


def calls_needed(index: int) -> int:
    return (index + 1) * BATCH + MARGIN


def pack(
    show: Show, run: Playback, other: Playback | None, index: int, width: int, height: int
) -> dict[str, Any]:
    """The batch at `index`. It lasts from the call before its first until its last."""
    first, end, rate = index * BATCH, (index + 1) * BATCH, run.problem.total_demand
    since, until = run.clock[first], run.clock[end]
    plot = show.chart(run, first, end, other)
    tally = next((mark for mark in plot.marks if isinstance(mark, Tally)), None)
    backdrop = replace(plot, marks=[mark for mark in plot.marks if mark is not tally])
    times = run.changes[(since <= run.changes) & (run.changes <= until)]
    counts = run.counts(times)
    return {
        "index": index,
        "last": index == BATCHES - 1,
        "first": first,
        "rate": rate,
        "clock": _beats(run, run.clock[first : end + 1]),
        "stock": run.stock,
        "engineers": run.engineers if show.staffed else 0,
        "van_wait": words.duration(1 / run.problem.emergency_rate[0]),
        "promise": run.problem.max_wait if show is DEPOT else None,
        "calls": _calls(run, since, until, show.staffed),
        "counts": {
            "at": _beats(run, times),
            "on_order": counts.on_order.tolist(),
            "queue": counts.queue.tolist(),
        },
        "figures": _figures(run, first, end),
        "other": other and {"name": charts.plan_name(other, run), **_figures(other, first, end)},
        "meters": show.meters,
        "picture": screen.pack([backdrop], width, height),
        "tally": tally and _tally(run, tally, since),
        "bursts": _bursts(run, since, until) if show.bursts else None,
    }


def _calls(run: Playback, since: float, until: float, staffed: bool) -> dict[str, Any]:
    """The calls that can be seen: not those that are long gone, nor the far end of a long queue."""
    log, served = run.log, ~run.log.emergency
    gone = since - MARGIN / run.problem.total_demand
    seen = (log.arrival >= gone) | (served & (log.delivery >= gone))
    if staffed:
        waiting = served & (log.start > until)
        seen |= served & (log.finish >= gone) & (waiting.cumsum() <= _QUEUE_DRAWN)
    return {
        "number": (np.flatnonzero(seen) + 1).tolist(),
        "van": log.emergency[seen].astype(int).tolist(),
        "bench": run.assigned_engineer[seen].tolist() if staffed else [],
        **{
            name: _beats(run, getattr(log, name)[seen]) for name in ("arrival", "delivery", "start", "finish")
        },
    }


def _figures(run: Playback, first: int, end: int) -> dict[str, Any]:
    running = {
        "wait": run.mean_wait.round(6),
        "van": run.emergency_share.round(4),
        "busy": run.occupancy.round(4),
        "queue": run.mean_queue.round(3),
        "spent": run.spent.round(),
    }
    return {name: values[first : end + 1].tolist() for name, values in running.items()}


def _tally(run: Playback, tally: Tally, since: float) -> dict[str, Any]:
    # From the last event before the batch, which says where the depot stands as it begins.
    start = max(int(np.searchsorted(tally.times, since, side="right")) - 1, 0)
    across, up = np.broadcast_arrays(tally.x, tally.y)
    return {
        "x": across.tolist(),
        "y": up.tolist(),
        "size": tally.size,
        "bars": tally.bars,
        "marked": tally.marked,
        "before": tally.totals(start).round(4).tolist(),
        "at": _beats(run, tally.times[start:]),
        "cells": tally.cells[start:].tolist(),
        "weights": tally.weights[start:].round(4).tolist(),
    }


def _bursts(run: Playback, since: float, until: float) -> dict[str, Any]:
    length, log = STRETCH / run.problem.total_demand, run.log
    shown = (since - _BURSTS_DRAWN * length <= log.arrival) & (log.arrival <= until)
    return {
        "length": STRETCH,
        "name": words.duration(length),
        "at": _beats(run, log.arrival[shown]),
        "van": log.emergency[shown].astype(int).tolist(),
    }


def _beats(run: Playback, days: ArrayLike) -> list[float]:
    return np.round(np.multiply(days, run.problem.total_demand), 4).tolist()
