"""The plots beside the living depot. Each follows a playback from call `first` to call `end`.

Their lines are replays whose steps are days. `other` is another plan under the same calls, to compare with.
"""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from irp._support.checks import FloatArray, IntArray
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Head, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.shapes import Area, Shape
from irp.model import Problem
from irp.simulation import markov
from irp.simulation.playback import Playback
from irp.simulation.steady import on_order_distribution

_POINTS = 300  # of a line
_SETTLING = 5  # the mean over the first fifth of the calls is too wild to set an axis by
_ALL_LEVELS = 30  # up to this stock a plot shows every level, however rare
_QUEUE_KEPT = 750  # calls before the first whose queue stays in view
_CELLS = 24, 30  # the most states drawn, across and up
_SHADES = 8


@dataclass
class Tally(Mark):
    """Cells at `x` and `y` that fill up: at each of `times`, one of `cells` gains one of `weights`.

    Cell −1 is out of view. They are drawn as `bars` as high as their share, or else shaded by it.
    """

    _: KW_ONLY
    size: tuple[float, float]
    times: FloatArray
    cells: IntArray
    weights: FloatArray
    bars: bool = False
    marked: int | None = None  # the cell that has the emergency's colour

    def totals(self, events: int | None = None) -> FloatArray:
        """What each cell holds after so many events, and last what is out of view."""
        count = np.size(self.x) + 1
        return np.bincount(self.cells[:events] % count, self.weights[:events], minlength=count).astype(float)

    def shares(self) -> FloatArray:
        totals = self.totals()
        return totals[:-1] / totals.sum()

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        (across, up), shares = self._columns(), self.shares()
        sides = across[:, None] + self.size[0] * np.array([-0.45, 0.45, 0.45, -0.45, np.nan])
        if self.bars:
            ends = shares[:, None] * np.array([0, 0, 1, 1, np.nan])
            marked = np.arange(len(shares)) == self.marked
            groups = [(~marked, self.colour, 0.55), (marked, style.EMERGENCY, 0.8)]
        else:
            ends = up[:, None] + self.size[1] * np.array([-0.45, -0.45, 0.45, 0.45, np.nan])
            shade = np.ceil(_SHADES * np.sqrt(shares / (shares.max() or 1)))
            groups = [(shade == level, self.colour, 0.7 * level / _SHADES) for level in range(1, _SHADES + 1)]
        corners = np.stack([x.share(sides), y.share(ends)], axis=-1)
        return [
            Area(corners[cells].reshape(-1, 2), colour, opacity)
            for cells, colour, opacity in groups
            if cells.any()
        ]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return self._rows(self.shares())


@lru_cache(maxsize=64)
def long_run(problem: Problem, stock: int, engineers: int) -> markov.LongRun:
    """`markov.long_run`, rounded: a lavish plan's wait would be given in seconds to the power of −36."""
    values = markov.long_run(problem, stock, engineers)
    return values._replace(wait=round(values.wait, 7))


def source_of(values: markov.LongRun) -> str:
    return "in the long run" if values.exact else "by the formula"


def plan_name(run: Playback, other: Playback | None) -> str:
    """What tells a plan from the other."""
    parts, engineers = words.count(run.stock, "part"), words.count(run.engineers, "engineer")
    if other is None or other.engineers == run.engineers:
        return parts
    return engineers if other.stock == run.stock else f"S {run.stock}, E {run.engineers}"


def mean_wait(run: Playback, first: int, end: int, other: Playback | None = None) -> Plot:
    promise, kept = run.problem.max_wait, np.unique(np.linspace(1, end, _POINTS).round().astype(int))
    x, days = Axis("day", 0, ranges.round_up(run.clock[end])), run.clock[kept]
    marks: list[Mark] = [Line([0, x.high], promise, colour=style.LIMIT, width=1.5, name="the promise")]
    labels, top = [(promise, f"promise: {words.duration(promise)}", style.LIMIT)], promise
    for plan, name, colour, width in _plans(run, other):
        limit = long_run(plan.problem, plan.stock, plan.engineers)
        marks += _trace(days, plan.mean_wait[kept], name, colour, width)
        top = max(top, plan.mean_wait[end // _SETTLING : end + 1].max(initial=0))
        if math.isinf(limit.wait):
            labels.append((math.inf, f"{name}: it grows without end", colour))
        else:
            marks.insert(0, Line([0, x.high], limit.wait, colour=colour, width=1.2, dashes="--"))
            labels.append((limit.wait, f"{name}: {words.duration(limit.wait)} {source_of(limit)}", colour))
            top = max(top, min(limit.wait, 4 * top))
    y = Axis("mean wait (days)", 0, ranges.round_up(1.15 * top))
    return Plot("Mean wait of the calls so far", x, y, marks + _labels(labels, x, y))


def queue(run: Playback, first: int, end: int, other: Playback | None = None) -> Plot:
    since, until = run.clock[max(first - _QUEUE_KEPT, 0)], run.clock[end]
    x, days = Axis("day", math.floor(since), math.ceil(until)), np.linspace(since, until, _POINTS)
    marks, labels, top = list[Mark](), [], 8.0
    for plan, name, colour, width in _plans(run, other):
        limit, waiting = long_run(plan.problem, plan.stock, plan.engineers), plan.counts(days).queue
        marks += _trace(days, waiting, name, colour, 0.75 * width)
        top = max(top, waiting.max())
        if math.isinf(limit.queue):
            labels.append((math.inf, f"{name}: it grows without end", colour))
        else:
            marks.insert(0, Line([x.low, x.high], limit.queue, colour=colour, width=1.2, dashes="--"))
            mean = words.numeral(round(limit.queue, 2), 2)
            labels.append((math.inf, f"- - {name}: mean {mean} {source_of(limit)}", colour))
    y = Axis("calls in the queue", 0, ranges.round_up(1.2 * top), whole=True)
    return Plot("The queue, day by day", x, y, marks + _labels(labels, x, y))


def histogram(run: Playback, first: int, end: int, other: Playback | None = None) -> Plot:
    chances = on_order_distribution(float(run.problem.load[0]), run.stock)
    low, high = _likely_levels(chances)
    levels, found = np.arange(low, high + 1), run.found_on_order[:end]
    x = Axis("parts on order when a call comes", low - 0.7, high + 0.7, whole=True)
    y = Axis("share of the calls", 0, ranges.round_up(min(1.25 * chances.max(), 1.3)))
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
    marks: list[Mark] = [tally, Line(levels, chances[levels], width=1.2, name="Erlang's distribution")]
    if len(levels) <= 2 * _ALL_LEVELS:
        marks.append(Dots(levels, chances[levels], size=6))
    last = f"last bar, shelf empty: B = {words.percent(chances[-1])}"
    if high < run.stock:
        last = f"the shelf is hardly ever empty: B ≈ {round(100 * chances[-1])}%"
    labels = [(math.inf, last, style.EMERGENCY), (math.inf, "●  Erlang's distribution", style.INK)]
    return Plot("What the calls so far have found", x, y, marks + _labels(labels, x, y))


def chain(run: Playback, first: int, end: int, other: Playback | None = None) -> Plot:
    times = run.changes[run.changes <= run.clock[end]]
    on_order, waiting, busy = run.counts(times)
    low, high = _likely_levels(on_order_distribution(float(run.problem.load[0]), run.stock))
    recent = (waiting + busy)[times >= run.clock[first]]
    top = int(ranges.round_up(max(recent.max(), 8)))
    wide, tall = math.ceil((high - low + 1) / _CELLS[0]), math.ceil(top / _CELLS[1])
    columns, rows = (high - low) // wide + 1, top // tall + 1
    column, row = (on_order - low) // wide, (waiting + busy) // tall
    across, up = np.meshgrid(
        low + wide * np.arange(columns) + (wide - 1) / 2, tall * np.arange(rows) + (tall - 1) / 2
    )
    tally = Tally(
        across.ravel(),
        up.ravel(),
        colour=style.STOCK,
        name="share of the time",
        size=(wide, tall),
        times=times,
        cells=np.where((column >= 0) & (column < columns) & (row < rows), row * columns + column, -1),
        weights=np.diff(times, append=times[-1]),
    )
    x = Axis("parts on order", low - 0.7, low + wide * columns + 0.3 + 0.08 * (high - low), whole=True)
    y = Axis("calls at the engineers", -0.7 * tall, tall * (1.07 * rows - 0.3), whole=True)
    marks: list[Mark] = [tally]
    if wide == tall == 1:
        marks.append(_moves(across, up))
    marks.append(Dots(tally.x, tally.y, colour=style.MUTED, size=3.5, edge="none"))
    if high == run.stock:
        sides = [high - 0.5 * wide, high + 0.5 * wide]
        marks.insert(0, Band(sides, y.low, "", style.EMERGENCY, top=y.high, opacity=0.25, name="empty shelf"))
        marks.append(
            Note(
                sides[0],
                y.high,
                colour=style.EMERGENCY,
                text="shelf empty",
                offset=(-5, -7),
                align="right",
                halo=True,
            )
        )
    return Plot("The states of the depot", x, y, marks)


def bursts(run: Playback, length: float, count: int = 25) -> Plot:
    """The latest `count` stretches of this `length`: all their calls, and those that pass the shelf."""
    begun = int(run.clock[-1] // length) + 1
    oldest = max(begun - count, 0)
    days = length * np.arange(oldest, begun + 1)
    calls, _ = np.histogram(run.log.arrival, days)
    served, _ = np.histogram(run.log.arrival[~run.log.emergency], days)
    # A line of steps needs an end for its last one, which the present cuts short.
    days[-1], calls, served = run.clock[-1], np.r_[calls, calls[-1]], np.r_[served, served[-1]]
    x = Axis("day", length * oldest, length * (oldest + count))
    y = Axis(f"calls in {words.duration(length)}", 0, 25, whole=True)
    marks: list[Mark] = [
        Line(days, calls, colour=style.EMERGENCY, name="all calls", steps=True, width=1.5, dashes="--"),
        Line(days, served, colour=style.ENGINEERS, name="reach the engineers", steps=True),
    ]
    labels = [(math.inf, "all calls", style.EMERGENCY), (0.0, "reach the engineers", style.ENGINEERS)]
    return Plot("The shelf cuts off the bursts", x, y, marks + _labels(labels, x, y))


def _moves(across: FloatArray, up: FloatArray) -> Line:
    """The chain's transitions: a call that finds a part, a delivery and a repair."""
    states = np.stack([across, up], axis=-1)
    pairs = [(states[:-1, :-1], states[1:, 1:]), (states[:, 0], states[:, -1]), (states[0], states[-1])]
    pieces = np.concatenate([np.stack([a, b, a * np.nan], axis=-2).reshape(-1, 2) for a, b in pairs])
    return Line(pieces[:, 0], pieces[:, 1], colour=style.UNSTABLE, width=0.4)


def _likely_levels(chances: FloatArray) -> tuple[int, int]:
    if len(chances) <= _ALL_LEVELS + 1:
        return 0, len(chances) - 1
    likely = np.flatnonzero(chances > 1e-4 * chances.max())
    return int(max(min(likely[0], likely[-1] - 8), 0)), int(max(likely[-1], 8))


def _plans(run: Playback, other: Playback | None) -> list[tuple[Playback, str, str, float]]:
    before = [] if other is None else [(other, plan_name(other, run), style.MUTED, 1.5)]
    return [*before, (run, plan_name(run, other), style.INK, 2.4)]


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
