"""The plane of one-part plans (S, E), which most lessons draw on: its window, regions and maps."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irp._support.checks import FloatArray, OnePartPlan
from irp.edges import least_engineers, least_stock
from irp.figures.common.curve_labels import label
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Band, Dots, Heat, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot, Window, window_in_force
from irp.model import Problem

AnyMark = TypeVar("AnyMark", bound=Mark)
STOCK_LABEL = "stock S"
ENGINEERS_LABEL = "engineers E"
_STEPS = np.linspace(0, 1, 110)
_COLUMNS = np.linspace(0, 1, 41)
# What a name takes up, in shares of a plot as small as a phone's.
_LETTER_WIDTH, _LINE_HEIGHT = 0.026, 0.07
_NAME_COLOURS = style.STOCK, style.LIMIT, style.INK


class Plane:
    """A window that holds the plans `shown` and the corner of the feasible region, where the optimum lies.

    `headroom` makes it taller, for paths that swing out into the middle of the region. `around` narrows it to
    a few whole numbers about one plan, and `home` gives it outright. That window is `home_x` by `home_y`;
    under `zoom`, `x` and `y` differ.
    """

    stock: FloatArray  # samples across the window
    load: FloatArray  # σ at each
    _least: FloatArray  # the edge of the feasible region, at the samples that are right of the least stock

    def __init__(
        self,
        problem: Problem,
        shown: Sequence[OnePartPlan] = (),
        headroom: float = 1,
        around: OnePartPlan | None = None,
        home: Window | None = None,
    ) -> None:
        stocks, engineer_counts = zip(*shown, (0, 0), strict=True)
        usual = ranges.stock_range(problem)
        self.problem, self._least_stock = problem, _least_stock_of(problem)
        x = Axis(
            STOCK_LABEL,
            0,
            ranges.stock_range(problem, usual, 1.3 * self._least_stock + 1, *stocks),
            whole=True,
        )
        self._sample(x)
        room = 1.1 * self._least[-1] + math.sqrt(self.load[-1]) + 0.3
        y = Axis(
            ENGINEERS_LABEL, 0, max(2, ranges.round_up(max(headroom * room, *engineer_counts))), whole=True
        )
        self.home_x, self.home_y = x, y
        if home:
            self.home_x, self.home_y = _narrowed_to(x, y, home)
        elif around:
            self.home_x = _near(x, around[0], max(2, x.high // 12))
            self.home_y = _near(y, around[1], max(1, y.high // 8))
        self.x, self.y = self.home_x, self.home_y
        if window := window_in_force():
            self.x, self.y = _narrowed_to(x, y, window)
        self._zoomed = (self.x, self.y) != (x, y)
        if self.x != x:
            self._sample(self.x)
        self._ceiling = 2 * self.y.high - self.y.low  # out of view, so that no line runs along the top
        self._least = np.minimum(self._least, self._ceiling)
        self.edge = np.r_[np.full(len(self.stock) - len(_STEPS), self._ceiling), self._least]

    def _sample(self, x: Axis) -> None:
        least = min(max(self._least_stock, x.low), x.high)
        self._allowed, self._least, self.stock, self.load = _samples(self.problem, x.low, least, x.high)

    def plot(
        self, title: str, marks: Sequence[Mark], picks: tuple[str, ...] = (), focus: OnePartPlan | None = None
    ) -> Plot:
        home = self.home_x.low, self.home_x.high, self.home_y.low, self.home_y.high
        return Plot(title, self.x, self.y, marks, picks, home=home, focus=focus, probe=self._readings)

    def _readings(self, stock: FloatArray, engineers: FloatArray) -> dict[str, FloatArray]:
        return {
            "cost (€ a day)": self.problem.cost(stock, engineers),
            "wait (days)": self.problem.wait(stock, engineers),
        }

    def feasible(self) -> Band:
        return Band(self.stock, self.edge, "feasible", style.FEASIBLE, top=self._ceiling)

    def too_slow(self, opacity: float = 1) -> Band:
        return Band(
            self.stock, self.load, "too slow", style.TOO_SLOW, top=self.edge, hatch="//", opacity=opacity
        )

    def unstable(self, opacity: float = 1) -> Band:
        return Band(self.stock, 0, "unstable", style.UNSTABLE, top=self.load, hatch="xx", opacity=opacity)

    def wait_edge(self) -> Line:
        """The curve W = W^max. It comes down from above the plot, if the least stock is in view."""
        top = self._ceiling if self._least_stock > max(self.x.low, 1e-6) else np.nan
        return Line(np.r_[self._allowed[0], self._allowed], np.r_[top, self._least], "W = Wᵐᵃˣ", style.LIMIT)

    def occupancy_edge(self) -> Line:
        return Line(self.stock, self.load, "OR = 1", style.MUTED, dashes="--", width=1.5)

    def infeasible(self, opacity: float = 1) -> list[Mark]:
        """Both ways to fail, and the edge of the feasible region."""
        return [self.too_slow(opacity), self.unstable(opacity), self.wait_edge()]

    def regions(self) -> list[Mark]:
        return [self.feasible(), *self.infeasible(), self.occupancy_edge()]

    def named_regions(self, opacity: float = 0.5) -> list[Mark]:
        """The three regions with their names written on them, so that they need no legend."""
        bands = [self.feasible(), self.too_slow(opacity), self.unstable(opacity)]
        names = [
            self.name_on(band, band.label, colour) for band, colour in zip(bands, _NAME_COLOURS, strict=True)
        ]
        return [*map(unlisted, [*bands, self.wait_edge(), self.occupancy_edge()]), *names]

    def name_on(self, band: Band, text: str, colour: str = style.INK) -> Note:
        """`text` as far to the right as it fits on `band`; out of sight if the band is too thin for it."""
        bottom, top = (
            np.interp(
                _COLUMNS,
                self.x.share(band.x),
                self.y.share(np.broadcast_to(side, np.shape(band.x))).clip(0, 1),
            )
            for side in (band.y, band.top)
        )
        span = 2 * math.ceil(_LETTER_WIDTH * len(text) * (len(_COLUMNS) - 1) / 2) + 1
        low = sliding_window_view(bottom, span).max(axis=1)
        high = sliding_window_view(top, span).min(axis=1)
        room = high - low
        if room.max() < _LINE_HEIGHT / 2:
            return Note(np.nan, np.nan)
        place = np.flatnonzero(room >= min(_LINE_HEIGHT, room.max()))[-1]
        # Away from the edge of the feasible region, where the plans of interest lie.
        height = (low[place] + high[place]) / 2
        if room[place] > 2 * _LINE_HEIGHT:
            if high[place] == 1:
                height = 1 - _LINE_HEIGHT
            elif low[place] == 0:
                height = _LINE_HEIGHT
        where = self.x.value(_COLUMNS[place + span - 1]), self.y.value(np.asarray(height))
        return Note(*where, colour=colour, text=text, offset=(-7, 0), align="right", halo=True)

    def beside(
        self, point: OnePartPlan, text: str, colour: str = style.INK, rise: float = 19, lean: int = 0
    ) -> Note:
        """`text` `rise` points above a point: centred, or with a `lean` of ±1 to its right or left.

        It changes sides where it would leave the plot.
        """
        across, up = float(self.x.share(point[0])), float(self.y.share(point[1]))
        half = _LETTER_WIDTH * len(text) / 2
        inwards = 1 if across < 0.5 else -1
        fitting = (side for side in (lean, 0, 1, -1) if abs(across + side * half - 0.5) <= 0.5 - half)
        side = next(fitting, inwards)
        if up > 0.88:
            rise = -abs(rise)
        elif up < 0.12:
            rise = abs(rise)
        return label(*point, text, (2 * side, rise), colour)

    def whole_plans(self) -> Dots:
        across = ranges.whole_levels(self.x.high, 80, self.x.low)
        up = ranges.whole_levels(self.y.high, 30, self.y.low)
        stock, engineers = np.meshgrid(across, up)
        feasible = self.problem.is_feasible(stock, engineers)
        thinned = any((np.diff(levels) > 1).any() for levels in (across, up))
        name = "some whole-number plans" if thinned else "whole-number plans"
        return Dots(stock[feasible], engineers[feasible], name, style.STOCK, size=4.5, edge=style.STOCK)

    def cost_map(self) -> Heat:
        stock = np.linspace(self.x.low, self.x.high, 70)
        engineers = np.linspace(self.y.low, self.y.high, 8)[:, None]
        cost = self.problem.cost(stock, engineers)
        # From a base that moves two bands at a time, so that the colour bar mostly holds still.
        width = ranges.round_up((np.quantile(cost, 0.7) - cost.min()) / 10)
        levels = tuple((width * (2 * (cost.min() // (2 * width)) + np.arange(11))).tolist())
        return Heat(stock, engineers, name="€ a day", values=cost, levels=levels, colours=style.COST_MAP)

    def wait_map(self) -> Heat:
        stock, engineers = self._interior
        share = self.problem.wait(stock, engineers) / self.problem.max_wait
        levels = ranges.bands(0, 1)
        if self._zoomed and (low := share.min()) < 1:  # the wait hardly varies here, so the bands close in
            levels = tuple(-level for level in ranges.bands(-min(share.max(), 1), -low)[::-1])
        return Heat(stock, engineers, name="wait/limit", values=share, levels=levels, colours=style.WAIT_MAP)

    def landscape(self, function: Callable[[FloatArray, FloatArray], FloatArray]) -> Heat:
        """A map of how far a function lies above its minimum in view, in bands that widen."""
        stock, engineers = self._interior
        heights, unit = function(stock, engineers), 1.0
        finite = heights[np.isfinite(heights)]
        if finite.size:
            heights = heights - finite.min()
            typical = max(np.median(finite) - finite.min(), 1e-9)
            unit = 10.0 ** round(math.log10(typical / 300))
        levels = tuple(unit * rung for rung in (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000))
        return Heat(
            stock, engineers, name="above min", values=heights, levels=levels, colours=style.BARRIER_MAP
        )

    @cached_property
    def _interior(self) -> tuple[FloatArray, FloatArray]:
        """A grid that hugs the edge of the feasible region, where the maps change fastest."""
        columns = np.r_[0:109:2, 109]
        least = self._least[columns].clip(self.y.low, self.y.high)
        return self._allowed[columns], least + (self.y.high - least) * np.linspace(0.005, 1, 28)[:, None] ** 2


# The plots of one frame, and the frames of a dragged plan, share a problem.
_least_stock_of = lru_cache(maxsize=8)(least_stock)


@lru_cache(maxsize=16)
def _samples(problem: Problem, low: float, least: float, high: float) -> tuple[FloatArray, ...]:
    """Stock from the `least` up with the edge at each, then stock across the whole window with σ at each."""
    # The edge rises steeply at the least stock, so the samples crowd there.
    allowed = least + (high - least) * (1e-8 + _STEPS**2) / (1 + 1e-8)
    stock = np.concatenate([low + (least - low) * _STEPS[::4], [least], allowed])
    samples = allowed, least_engineers(problem, allowed), stock, problem.engineer_load(stock)
    for shared in samples:
        shared.flags.writeable = False
    return samples


def _narrowed_to(x: Axis, y: Axis, window: Window) -> tuple[Axis, Axis]:
    return replace(x, low=window[0], high=window[1]), replace(y, low=window[2], high=window[3])


def unlisted(mark: AnyMark) -> AnyMark:
    """`mark` without its entry in the legend. Hovering and the CSV still name it."""
    return replace(mark, label="", name=mark.name or mark.label)


def _near(axis: Axis, middle: float, reach: float) -> Axis:
    return replace(axis, low=max(round(middle) - reach, 0), high=min(round(middle) + reach, axis.high))


def relaxed_optimum(point: tuple[float, float]) -> Dots:
    return Dots(*point, "relaxed optimum", style.PAPER, shape="P", size=12, edge=style.INK)


def chosen(plan: OnePartPlan, name: str) -> Dots:
    return Dots(*plan, name, style.INK, size=9)


def best_plan(point: tuple[float, float], name: str = "best whole plan") -> Dots:
    """The same star for the optimum everywhere."""
    return Dots(*point, name, style.OPTIMUM, shape="*", size=17, edge=style.INK)
