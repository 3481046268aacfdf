"""Where everything around the marks goes, on paper as on the page. Sizes are in CSS pixels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from irp.figures.drawing import style
from irp.figures.drawing.appearance import text_width
from irp.figures.drawing.axis import Axis, labelled, short
from irp.figures.drawing.marks import Mark
from irp.figures.drawing.plot import Plot

FULL_WIDTH, FULL_HEIGHT = 960, 450
PIXELS_PER_POINT = 4 / 3
KEY_WIDTH, KEY_HEIGHT, KEY_GAP = 24, 12, 7
BAR_GAP, BAR_WIDTH = 8, 12
_STACK_BELOW = 560
_LEGEND_ROW = 22
_ABOVE, _BELOW = 34, 50  # a plot's box: room for its title, and for its axis

Box = tuple[int, int, int, int]  # left, top, width, height


@dataclass(frozen=True)
class Scale:
    """The ticks of an axis or a colour bar, with their labels and its name."""

    name: str
    ticks: tuple[float, ...]
    labels: tuple[str, ...]


@dataclass(frozen=True)
class PlotLayout:
    """What surrounds one plot's marks."""

    box: Box
    margin: int  # to the left of the box
    title: str
    x: Scale
    y: Scale
    bar: Scale | None  # its ticks count the bands of colour

    @property
    def title_centre(self) -> float:
        """A share of the box's width. A long title takes in the margin too."""
        return 0.5 if len(self.title) * 8 < self.box[2] else 0.5 - (self.margin - 18) / 2 / self.box[2]


@dataclass(frozen=True)
class Layout:
    width: int
    height: int
    plots: list[PlotLayout]
    legend: list[list[Mark]]  # in columns

    def keys(self) -> list[tuple[Mark, float, float]]:
        """Each mark of the legend, with the left and the middle of its sample."""
        widths = [_column_width([mark.label for mark in column]) for column in self.legend]
        left = (self.width - sum(widths) + 14) / 2
        return [
            (mark, left + sum(widths[:place]), self.height - _LEGEND_ROW * (len(self.legend[0]) - row - 0.5))
            for place, column in enumerate(self.legend)
            for row, mark in enumerate(column)
        ]


def lay_out(plots: Sequence[Plot], width: int, compact: bool = False, room: int = FULL_HEIGHT) -> Layout:
    """Plots side by side where there is room, else stacked, over one legend.

    A single row of plots takes the height `room`, whatever its legend, so that the page holds still.
    `compact` gives that up for a printed column, where height is dear.
    """
    legend = _legend_columns(
        list({m.label: m for plot in plots for m in plot.marks if m.label}.values()), width
    )
    legend_height = _LEGEND_ROW * max(map(len, legend), default=0) + 8
    rows: list[list[Plot]] = []
    for plot in plots:
        least = 200 if plot.bare else _STACK_BELOW / 2
        parted = not rows or plot.starts_row or plot.wide or rows[-1][0].wide
        if not parted and width >= least * (len(rows[-1]) + 1):
            rows[-1].append(plot)
        else:
            rows.append([plot])
    height = 270
    shared = plots[0].wide or (width >= _STACK_BELOW and any(plot.starts_row for plot in plots))
    if shared or (len(rows) == 1 and not plots[0].bare and not (compact and width < _STACK_BELOW)):
        height = ((room if width >= _STACK_BELOW else min(room, 420)) - legend_height) // len(rows)
    placed_plots, top = list[PlotLayout](), 0
    for row in rows:
        left, whole = 0, sum(plot.weight for plot in row)
        for plot in row:
            across = int(width * plot.weight / whole)
            placed_plots.append(_lay_out_plot(plot, (left, top, across, height)))
            left += across
        # Plots of a fixed shape give back the height that they cannot fill.
        filled = max(placed.box[3] for placed in placed_plots[-len(row) :]) + _ABOVE + _BELOW
        top += filled if all(plot.aspect for plot in row) else height
    return Layout(width, top + legend_height, placed_plots, legend)


def _lay_out_plot(plot: Plot, cell: Box) -> PlotLayout:
    left, top, width, height = cell
    heat, margin = plot.heat, 164 if plot.y.names else 72
    if plot.bare:
        side, blank = min(width, height - 40), Scale("", (), ())
        return PlotLayout(
            (left + (width - side) // 2, top + 34, side, side), 18, plot.title, blank, blank, None
        )
    bar = _colour_scale(heat.name, heat.levels) if heat and heat.bar else None
    width, height = width - margin - (80 if bar else 24), height - _ABOVE - (26 if plot.wide else _BELOW)
    if plot.aspect:
        fitting = min(width, round(height * plot.aspect))
        left, width, height = left + (width - fitting) // 2, fitting, round(fitting / plot.aspect)
    x = _across(plot.x, width)
    return PlotLayout(
        (left + margin, top + _ABOVE, width, height),
        margin,
        plot.title,
        Scale("", x.ticks, x.labels) if plot.wide else x,
        _scale(plot.y, min(8, max(3, height // 38))),
        bar,
    )


@lru_cache(maxsize=32)
def _across(axis: Axis, width: int) -> Scale:
    ends = max(len(short(end, axis.high)) for end in (axis.low, axis.high))
    scale = _scale(axis, min(8, width // (34 + 9 * ends)))
    longest = max(map(len, scale.labels), default=0)
    return scale if longest <= ends else _scale(axis, min(8, width // (24 + 9 * longest)))


@lru_cache(maxsize=32)
def _scale(axis: Axis, most: int) -> Scale:
    ticks = axis.ticks(most)
    name, labels = (axis.label, list(axis.names)) if axis.names else labelled(axis.label, ticks)
    return Scale(name, tuple(ticks), tuple(labels))


@lru_cache(maxsize=32)
def _colour_scale(name: str, levels: tuple[float, ...]) -> Scale:
    name, labels = labelled(name, levels[::2], digits=4)
    return Scale(name, tuple(range(0, len(levels), 2)), (*labels[:-1], f"≥{labels[-1]}"))


def _legend_columns(marks: list[Mark], width: int) -> list[list[Mark]]:
    for rows in range(1, len(marks) + 1):
        count = math.ceil(len(marks) / rows)
        # Shared out as matplotlib does it: the first columns are the longer ones.
        ends = [place * (len(marks) // count) + min(place, len(marks) % count) for place in range(count + 1)]
        columns = [marks[ends[place] : ends[place + 1]] for place in range(count)]
        if count == 1 or sum(_column_width([mark.label for mark in column]) for column in columns) <= width:
            return columns
    return []


def _column_width(labels: list[str]) -> float:
    widest = max(map(text_width, labels)) * style.SMALL_SIZE * PIXELS_PER_POINT
    return widest + KEY_WIDTH + KEY_GAP + 14
