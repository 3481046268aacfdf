"""The plots beside the living depot. Each follows a playback from call `first` to call `end`.

Their lines are replays whose steps are days. `other` is another plan under the same calls, to compare with.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from irp._support.checks import FloatArray
from irp.figures.common.curve_labels import label
from irp.figures.depot import captions
from irp.figures.depot.tally import Tally
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Head, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.model import Problem
from irp.simulation import markov
from irp.simulation.playback import Playback
from irp.simulation.steady import on_order_distribution

_POINTS = 300  # of a line
_SETTLING = 5  # the mean over the first fifth of the calls is too wild to set an axis by
_ALL_LEVELS = 30  # up to this stock a plot shows every level, however rare
_QUEUE_KEPT = 750  # calls before the first whose queue stays in view
_CELLS = 24, 30  # the most states drawn, across and up


@lru_cache(maxsize=64)
def long_run(problem: Problem, stock: int, engineers: int) -> markov.LongRun:
    """`markov.long_run`, rounded: a lavish plan's wait would be given in seconds to the power of −36."""
    values = markov.long_run(problem, stock, engineers)
    return values._replace(wait=round(values.wait, 7))


def source_of(values: markov.LongRun) -> str:
    return "in the long run" if values.exact else "by the formula"


def plan_name(run: Playback, other: Playback | None) -> str:
    """What tells a plan from the other."""
    if other is None or other.engineers == run.engineers:
        return words.count(run.stock, "part")
    if other.stock == run.stock:
        return words.count(run.engineers, "engineer")
    return f"S {run.stock}, E {run.engineers}"


def mean_wait(run: Playback, first: int, end: int, other: Playback | None = None) -> Plot:
    """The mean wait so far, against the promise and the long run."""
    promise = run.problem.max_wait
    kept = np.unique(np.linspace(1, end, _POINTS).round().astype(int))
    x, days = Axis("day", 0, ranges.round_up(run.clock[end])), run.clock[kept]
    marks: list[Mark] = [Line([0, x.high], promise, colour=style.LIMIT, width=1.5, name="the promise")]
    labels = [(promise, f"promise: {words.duration(promise)}", style.LIMIT)]
    top = promise
    for plan, name, colour, width in _plans(run, other):
        steady_state = long_run(plan.problem, plan.stock, plan.engineers)
        marks += _trace(days, plan.mean_wait[kept], name, colour, width)
        top = max(top, plan.mean_wait[end // _SETTLING : end + 1].max(initial=0))
        if math.isinf(steady_state.wait):
            labels.append((math.inf, f"{name}: it grows without end", colour))
        else:
            marks.insert(0, Line([0, x.high], steady_state.wait, colour=colour, width=1.2, dashes="--"))
            text = f"{name}: {words.duration(steady_state.wait)} {source_of(steady_state)}"
            labels.append((steady_state.wait, text, colour))
            top = max(top, min(steady_state.wait, 4 * top))
    y = Axis("mean wait (days)", 0, ranges.round_up(1.15 * top))
    return Plot("Mean wait of the calls so far", x, y, marks + _labels(labels, x, y))


def queue(run: Playback, first: int, end: int, other: Playback | None = None) -> Plot:
    """The length of the queue over time, with its long-run mean."""
    since, until = run.clock[max(first - _QUEUE_KEPT, 0)], run.clock[end]
    x = Axis("day", math.floor(since), math.ceil(until))
    days = np.linspace(since, until, _POINTS)
    marks, labels, top = list[Mark](), [], 8.0
    for plan, name, colour, width in _plans(run, other):
        steady_state = long_run(plan.problem, plan.stock, plan.engineers)
        waiting = plan.counts(days).queue
        marks += _trace(days, waiting, name, colour, 0.75 * width)
        top = max(top, waiting.max())
        if math.isinf(steady_state.queue):
            labels.append((math.inf, f"{name}: it grows without end", colour))
        else:
            marks.insert(0, Line([x.low, x.high], steady_state.queue, colour=colour, width=1.2, dashes="--"))
            mean = words.numeral(round(steady_state.queue, 2), 2)
            labels.append((math.inf, f"- - {name}: mean {mean} {source_of(steady_state)}", colour))
    y = Axis("calls in the queue", 0, ranges.round_up(1.2 * top), whole=True)
    return Plot("The queue, day by day", x, y, marks + _labels(labels, x, y))


def histogram(run: Playback, first: int, end: int, other: Playback | None = None) -> Plot:
    """The parts on order that the calls found, against Erlang's distribution."""
    probabilities = on_order_distribution(float(run.problem.load[0]), run.stock)
    low, high = _likely_levels(probabilities)
    levels, found = np.arange(low, high + 1), run.found_on_order[:end]
    x = Axis("parts on order when a call comes", low - 0.7, high + 0.7, whole=True)
    y = Axis("share of the calls", 0, ranges.round_up(min(1.25 * probabilities.max(), 1.3)))
    tally = Tally(
        levels,
        0,
        colour=style.STOCK,
        name="simulated share",
        size=(1, 0),
        times=run.log.arrival[:end],
        cells=np.where((low <= found) & (found <= high), found - low, -1),
        weights=np.ones(end),
        bars=True,
        marked=high - low if high == run.stock else None,
    )
    marks: list[Mark] = [tally, Line(levels, probabilities[levels], width=1.2, name="Erlang's distribution")]
    if len(levels) <= 2 * _ALL_LEVELS:
        marks.append(Dots(levels, probabilities[levels], size=6))
    last = f"last bar, shelf empty: B = {words.percent(probabilities[-1])}"
    if high < run.stock:
        last = f"the shelf is hardly ever empty: B ≈ {round(100 * probabilities[-1])}%"
    labels = [(math.inf, last, style.EMERGENCY), (math.inf, "●  Erlang's distribution", style.INK)]
    return Plot("What the calls so far have found", x, y, marks + _labels(labels, x, y))


def chain(run: Playback, first: int, end: int, other: Playback | None = None) -> Plot:
    """The states of the Markov chain, shaded by the time that the depot has spent in each."""
    times = run.changes[run.changes <= run.clock[end]]
    on_order, waiting, busy = run.counts(times)
    calls = waiting + busy
    low, high = _likely_levels(on_order_distribution(float(run.problem.load[0]), run.stock))
    top = int(ranges.round_up(max(calls[times >= run.clock[first]].max(), 8)))

    # In a large depot, one cell holds several states.
    wide = math.ceil((high - low + 1) / _CELLS[0])
    tall = math.ceil(top / _CELLS[1])
    columns, rows = (high - low) // wide + 1, top // tall + 1
    across, up = np.meshgrid(
        low + wide * np.arange(columns) + (wide - 1) / 2, tall * np.arange(rows) + (tall - 1) / 2
    )
    column, row = (on_order - low) // wide, calls // tall
    in_view = (column >= 0) & (column < columns) & (row < rows)
    tally = Tally(
        across.ravel(),
        up.ravel(),
        colour=style.STOCK,
        name="share of the time",
        size=(wide, tall),
        times=times,
        cells=np.where(in_view, row * columns + column, -1),
        weights=np.diff(times, append=times[-1]),
    )
    x = Axis("parts on order", low - 0.7, low + wide * columns + 0.3 + 0.08 * (high - low), whole=True)
    y = Axis("calls at the engineers", -0.7 * tall, tall * (1.07 * rows - 0.3), whole=True)
    marks: list[Mark] = [tally]
    if wide == tall == 1:
        marks.append(_moves(across, up))
        tally.moves = {move: markov.can_happen(move, across, up, run.stock).ravel() for move in markov.MOVES}
    marks.append(Dots(tally.x, tally.y, colour=style.MUTED, size=3.5, edge="none"))
    if high == run.stock:
        sides = [high - 0.5 * wide, high + 0.5 * wide]
        marks.insert(0, Band(sides, y.low, "", style.EMERGENCY, top=y.high, opacity=0.25, name="empty shelf"))
        marks.append(label(sides[0], y.high, "shelf empty", (-5, -7), style.EMERGENCY))
    return Plot("The states of the depot", x, y, marks)


def bursts(run: Playback, length: float, count: int = 25) -> Plot:
    """The latest `count` stretches of this `length`: all their calls, and those that pass the shelf."""
    calls, served = run.stretches(length, with_last=True)
    oldest = max(len(calls) - count, 0)
    days = length * np.arange(oldest, len(calls) + 1)
    # A line of steps needs an end for its last one, which the present cuts short.
    days[-1] = run.clock[-1]
    calls = np.r_[calls[oldest:], calls[-1]]
    served = np.r_[served[oldest:], served[-1]]
    x = Axis("day", length * oldest, length * (oldest + count))
    y = Axis(f"calls in {words.duration(length)}", 0, 25, whole=True)
    marks: list[Mark] = [
        Line(days, calls, colour=style.EMERGENCY, name="all calls", steps=True, width=1.5, dashes="--"),
        Line(days, served, colour=style.ENGINEERS, name=captions.REACHING, steps=True),
    ]
    labels = [(math.inf, "all calls", style.EMERGENCY), (0.0, captions.REACHING, style.ENGINEERS)]
    return Plot("The shelf cuts off the bursts", x, y, marks + _labels(labels, x, y))


def _moves(across: FloatArray, up: FloatArray) -> Line:
    """The chain's transitions: a call that finds a part, a delivery and a repair."""
    states = np.stack([across, up], axis=-1)
    pairs = [(states[:-1, :-1], states[1:, 1:]), (states[:, 0], states[:, -1]), (states[0], states[-1])]
    pieces = np.concatenate([np.stack([a, b, a * np.nan], axis=-2).reshape(-1, 2) for a, b in pairs])
    return Line(pieces[:, 0], pieces[:, 1], colour=style.UNSTABLE, width=0.4)


def _likely_levels(probabilities: FloatArray) -> tuple[int, int]:
    if len(probabilities) <= _ALL_LEVELS + 1:
        return 0, len(probabilities) - 1
    likely = np.flatnonzero(probabilities > 1e-4 * probabilities.max())
    return int(max(min(likely[0], likely[-1] - 8), 0)), int(max(likely[-1], 8))


def _plans(run: Playback, other: Playback | None) -> list[tuple[Playback, str, str, float]]:
    """Each plan to draw, from the bottom up, with its name, its colour and the width of its line."""
    own = run, plan_name(run, other), style.INK, 2.4
    if other is None:
        return [own]
    return [(other, plan_name(other, run), style.MUTED, 1.5), own]


def _trace(days: FloatArray, values: Any, name: str, colour: str, width: float) -> list[Mark]:
    return [
        Line(days, values, colour=colour, width=width, name=name, at=days),
        Head(days, values, colour=colour, size=3.5 * width, at=days),
    ]


def _labels(labels: list[tuple[float, str, str]], x: Axis, y: Axis) -> list[Mark]:
    """Texts at the right edge, each just above its height, and moved apart where they would touch."""
    gap, labels = 0.085, sorted(labels, key=lambda label: label[0])
    shares = [float(y.share(height)) + 0.045 for height, _, _ in labels]
    for index in range(1, len(shares)):
        shares[index] = max(shares[index], shares[index - 1] + gap)
    places = y.value(np.minimum(shares, 0.96 - gap * np.arange(len(shares))[::-1]))
    return [
        Note(x.high, place, colour=colour, text=text, align="right", halo=True)
        for place, (_, text, colour) in zip(places, labels, strict=True)
    ]
