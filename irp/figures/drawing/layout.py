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
    """Where one plot stands, and what surrounds its marks."""

    box: Box
    margin: int  # to the left of the box
    title: str
    x: Scale
    y: Scale
    bar: Scale | None  # its ticks count the bands of colour

    @property
    def title_centre(self) -> float:
        """A share of the box's width. A long title takes in the margin too."""
        width = self.box[2]
        if len(self.title) * 8 < width:
            return 0.5
        return 0.5 - (self.margin - 18) / 2 / width


@dataclass(frozen=True)
class Layout:
    """Where all the plots of a scene stand, and its legend."""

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
    by_label = {mark.label: mark for plot in plots for mark in plot.marks if mark.label}
    legend = _legend_columns(list(by_label.values()), width)
    legend_height = _LEGEND_ROW * max(map(len, legend), default=0) + 8
    rows = _rows(plots, width)
    is_narrow = width < _STACK_BELOW
    if is_narrow:
        room = min(room, 420)
    rows_share_room = plots[0].wide or (not is_narrow and any(plot.starts_row for plot in plots))
    row_fills_room = len(rows) == 1 and not plots[0].bare and not (compact and is_narrow)
    height = 270
    if rows_share_room or row_fills_room:
        height = (room - legend_height) // len(rows)

    placed: list[PlotLayout] = []
    top = 0
    for row in rows:
        left, total_weight = 0, sum(plot.weight for plot in row)
        for plot in row:
            across = int(width * plot.weight / total_weight)
            placed.append(_lay_out_plot(plot, (left, top, across, height)))
            left += across
        if all(plot.aspect for plot in row):  # they give back the height that they cannot fill
            top += max(each.box[3] for each in placed[-len(row) :]) + _ABOVE + _BELOW
        else:
            top += height
    return Layout(width, top + legend_height, placed, legend)


def _rows(plots: Sequence[Plot], width: int) -> list[list[Plot]]:
    rows: list[list[Plot]] = []
    for plot in plots:
        least_width = 200 if plot.bare else _STACK_BELOW / 2
        parted = not rows or plot.starts_row or plot.wide or rows[-1][0].wide
        if not parted and width >= least_width * (len(rows[-1]) + 1):
            rows[-1].append(plot)
        else:
            rows.append([plot])
    return rows


def _lay_out_plot(plot: Plot, cell: Box) -> PlotLayout:
    left, top, width, height = cell
    if plot.bare:
        side, blank = min(width, height - 40), Scale("", (), ())
        box = left + (width - side) // 2, top + _ABOVE, side, side
        return PlotLayout(box, 18, plot.title, blank, blank, None)
    margin = 164 if plot.y.names else 72
    bar, right_margin = None, 24
    if (heat := plot.heat) and heat.bar:
        bar, right_margin = _colour_scale(heat.name, heat.levels), 80
    below = 26 if plot.wide else _BELOW
    width -= margin + right_margin
    height -= _ABOVE + below
    if plot.aspect:
        fitting = min(width, round(height * plot.aspect))
        left += (width - fitting) // 2
        width, height = fitting, round(fitting / plot.aspect)
    x = _across(plot.x, width)
    if plot.wide:
        x = Scale("", x.ticks, x.labels)
    y = _scale(plot.y, min(8, max(3, height // 38)))
    return PlotLayout((left + margin, top + _ABOVE, width, height), margin, plot.title, x, y, bar)


@lru_cache(maxsize=32)
def _across(axis: Axis, width: int) -> Scale:
    """The scale of a horizontal axis, with as many ticks as their labels leave room for."""
    ends = max(len(short(end, axis.high)) for end in (axis.low, axis.high))
    scale = _scale(axis, min(8, width // (34 + 9 * ends)))
    longest = max(map(len, scale.labels), default=0)
    if longest <= ends:
        return scale
    return _scale(axis, min(8, width // (24 + 9 * longest)))


@lru_cache(maxsize=32)
def _scale(axis: Axis, most: int) -> Scale:
    ticks = axis.ticks(most)
    if axis.names:
        return Scale(axis.label, tuple(ticks), tuple(axis.names))
    name, labels = labelled(axis.label, ticks)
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
