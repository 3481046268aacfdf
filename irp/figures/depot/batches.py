"""The living depot packed for the browser, a batch of calls at a time. `depot.d.ts` names the parts.

Times go in beats: a beat is the mean time between two calls. So a page keeps its place in the run whatever
the controls do.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irp.figures.depot import captions, charts, meters
from irp.figures.depot.meters import Meter
from irp.figures.depot.stills import STRETCH
from irp.figures.depot.tally import Tally
from irp.figures.drawing import screen, words
from irp.figures.drawing.plot import Plot
from irp.simulation import markov
from irp.simulation.playback import Playback
from irp.simulation.steps import Counts

BATCH = 250  # calls
BATCHES = 40  # in a run. Each is simulated from the opening, so the kernel need remember nothing.
MARGIN = 12  # beats, or calls, on either side of a batch, for those that are walking in or out
_QUEUE_DRAWN = 40
_BURSTS_DRAWN = 26


class Show(NamedTuple):
    """What stands around the picture of the depot."""

    chart: Callable[[Playback, int, int, Playback | None], Plot]
    meters: tuple[Meter, ...]
    staffed: bool = True  # whether the queue and the engineers are drawn
    compares: bool = False  # whether the last plan stays in view
    bursts: bool = False


DEPOT = Show(charts.mean_wait, (meters.PROMISED_WAIT, meters.SPENT), compares=True)
SHELF = Show(charts.histogram, (meters.VAN,), staffed=False)
QUEUE = Show(charts.queue, (meters.QUEUE, meters.WAIT), compares=True)
VALVE = Show(charts.chain, (meters.QUEUE,), bursts=True)


def calls_needed(index: int) -> int:
    return (index + 1) * BATCH + MARGIN


def pack(
    show: Show, run: Playback, other: Playback | None, index: int, width: int, height: int
) -> dict[str, Any]:
    """The batch at `index`. It lasts from the call before its first until its last."""
    first, end = index * BATCH, (index + 1) * BATCH
    calls = slice(first, end + 1)  # of a running figure
    since, until = run.clock[first], run.clock[end]
    runs = [each for each in (run, other) if each]
    plot = show.chart(run, first, end, other)
    tally = next((mark for mark in plot.marks if isinstance(mark, Tally)), None)
    backdrop = replace(plot, marks=[mark for mark in plot.marks if mark is not tally])
    times = run.changes[(since <= run.changes) & (run.changes <= until)]
    counts = run.counts(times)
    return {
        "index": index,
        "last": index == BATCHES - 1,
        "first": first,
        "rate": run.problem.total_demand,
        "clock": _beats(run, run.clock[calls]),
        "stock": run.stock,
        "engineers": run.engineers if show.staffed else 0,
        "calls": _calls(run, since, until, show.staffed),
        "counts": {
            "at": _beats(run, times),
            "on_order": counts.on_order.tolist(),
            "queue": counts.queue.tolist(),
        },
        "van_shares": [each.emergency_share[calls].round(3).tolist() for each in runs],
        "captions": {
            **_labels(run, counts, show.staffed),
            **captions.shares_so_far(runs, calls, show.staffed),
            "count": meters.calls_so_far(first, end),
        },
        "meters": [meter.pack(run, other, calls) for meter in show.meters],
        "picture": screen.pack([backdrop], width, height),
        "tally": tally and _tally(run, tally, since),
        "bursts": _bursts(run, first, end) if show.bursts else None,
    }


def _labels(run: Playback, counts: Counts, staffed: bool) -> dict[str, Any]:
    """The texts that stand still, and a text for each count that the batch meets."""
    on_order = np.unique(counts.on_order).tolist()
    labels: dict[str, Any] = {
        "calls": captions.CALLS,
        "ordered": {parts: captions.on_order(parts) for parts in on_order},
        "shelf": {parts: captions.shelf(run.stock - parts, run.stock) for parts in on_order},
    }
    if staffed:
        labels["queue"] = {waiting: captions.queue(waiting) for waiting in np.unique(counts.queue).tolist()}
        labels["engineers"] = words.count(run.engineers, "engineer")
        labels["van_wait"] = words.duration(1 / run.problem.emergency_rate[0])
    return labels


def _calls(run: Playback, since: float, until: float, staffed: bool) -> dict[str, Any]:
    """The calls that can be seen: not those that are long gone, nor the far end of a long queue."""
    log, served = run.log, ~run.log.emergency
    gone = since - MARGIN / run.problem.total_demand
    seen = (log.arrival >= gone) | (served & (log.delivery >= gone))
    benches = []
    if staffed:
        waiting = served & (log.start > until)
        seen |= served & (log.finish >= gone) & (waiting.cumsum() <= _QUEUE_DRAWN)
        benches = run.assigned_engineer[seen].tolist()
    return {
        "number": (np.flatnonzero(seen) + 1).tolist(),
        "van": log.emergency[seen].astype(int).tolist(),
        "bench": benches,
        **{
            name: _beats(run, getattr(log, name)[seen]) for name in ("arrival", "delivery", "start", "finish")
        },
    }


def _tally(run: Playback, tally: Tally, since: float) -> dict[str, Any]:
    # From the last event before the batch, which says where the depot stands as it begins.
    start = max(int(np.searchsorted(tally.times, since, side="right")) - 1, 0)
    across, up = np.broadcast_arrays(tally.x, tally.y)
    return {
        "x": across.tolist(),
        "y": up.tolist(),
        "reach": tally.reach.tolist(),
        "layers": [f"fill:{screen.css_colour(colour)};opacity:{opacity}" for colour, opacity in tally.layers],
        "shades": tally.shades.tolist(),
        "bars": tally.bars,
        "marked": tally.marked,
        "moves": [
            {"name": name, "step": markov.MOVES[name], "barred": np.flatnonzero(~allowed).tolist()}
            for name, allowed in tally.moves.items()
        ],
        "before": tally.totals(start).round(4).tolist(),
        "at": _beats(run, tally.times[start:]),
        "cells": tally.cells[start:].tolist(),
        "weights": tally.weights[start:].round(4).tolist(),
    }


def _bursts(run: Playback, first: int, end: int) -> dict[str, Any]:
    length = STRETCH / run.problem.total_demand
    oldest = int(np.searchsorted(run.log.arrival, run.clock[first] - _BURSTS_DRAWN * length))
    shown = slice(oldest, end)
    so_far = run.stretches_so_far(length)
    return {
        "length": STRETCH,
        "texts": [f"Calls in {words.duration(length)}:", "cut off by the shelf", captions.REACHING],
        "earlier": first - oldest,
        "stretch": run.stretch_of_each_call(length)[shown].tolist(),
        "calls": so_far.calls[shown].tolist(),
        "served": so_far.served[shown].tolist(),
    }


def _beats(run: Playback, days: ArrayLike) -> list[float]:
    return np.round(np.multiply(days, run.problem.total_demand), 4).tolist()
