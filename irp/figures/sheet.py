"""Plots laid out on a matplotlib figure. Sizes are in CSS pixels, on paper as on the page."""

import io
import math
import textwrap
import threading
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from irp.figures import style, words
from irp.figures.marks import Heat, Mark

# JupyterLab may run widget callbacks on another thread than cells, and matplotlib is not thread-safe.
DRAWING = threading.RLock()
PIXELS_PER_INCH = 96
FULL_WIDTH = 960
_STACK_BELOW = 560
_LEGEND_ROW = 22
_LETTER = 7.4  # the mean width of a small letter
_TEXT: dict[str, Any] = {"color": style.INK, "parse_math": False}

Box = tuple[int, int, int, int]  # left, top, width, height


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    log: bool = False
    whole: bool = False  # ticks at whole numbers only
    names: tuple[str, ...] = ()  # in place of the numbers 0, 1, 2…


@dataclass
class Plot:
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    picks: tuple[str, ...] = ()  # the arguments of the figure that a click here sets
    bare: bool = False  # no axes and equal scales, as for a pie
    wide: bool = False  # a row of its own, with no room under it for the name of its axis

    @property
    def heat(self) -> Heat | None:
        return next((mark for mark in self.marks if isinstance(mark, Heat)), None)

    @property
    def frame(self) -> Hashable:
        """All that is drawn around the marks."""
        return self.title, self.x, self.y, self.heat and (self.heat.levels, self.heat.name)

    @property
    def left_margin(self) -> int:
        return 164 if self.y.names else 72


def legend_marks(plots: Sequence[Plot]) -> dict[str, Mark]:
    return {mark.label: mark for plot in plots for mark in plot.marks if mark.label}


class Sheet:
    """A figure with empty axes for some plots and their shared legend, between optional bare margins."""

    def __init__(
        self, plots: Sequence[Plot], width: int, ratio: float = 1, margins: Sequence[int] = (0, 0)
    ) -> None:
        legend = legend_marks(plots)
        columns = _legend_columns(list(legend), width)
        legend_height = _LEGEND_ROW * math.ceil(len(legend) / columns) + 8
        self.cells = _cells(plots, width, margins[0], legend_height)
        self.width = width
        self.height = self.cells[-1][1] + self.cells[-1][3] + legend_height + margins[1]
        inches = (width / PIXELS_PER_INCH, self.height / PIXELS_PER_INCH)
        self.figure = Figure(inches, dpi=PIXELS_PER_INCH * ratio, facecolor="white")
        self.figure.set_layout_engine("none")
        self.canvas = FigureCanvasAgg(self.figure)
        self.boxes = [_inner_box(plot, cell) for plot, cell in zip(plots, self.cells, strict=True)]
        self.axes = [self._add_axes(box) for box in self.boxes]
        self.colour_bars = {
            index: self._add_axes((left + inner + 8, top, 12, height))
            for index, (plot, (left, top, inner, height)) in enumerate(zip(plots, self.boxes, strict=True))
            if plot.heat
        }
        if legend:
            self._add_legend(legend, columns, margins[1])

    def dress(self, index: int, plot: Plot) -> list[Axes]:
        """Give one plot its title, scales and colour bar; returns the axes that this changed."""
        axes, (_, _, width, height) = self.axes[index], self.boxes[index]
        centre = 0.5 if len(plot.title) * 8 < width else 0.5 - (plot.left_margin - 18) / 2 / width
        axes.set_title(plot.title, size=style.TEXT_SIZE, x=centre, y=1, pad=9, **_TEXT)
        axes.set_xscale("log" if plot.x.log else "linear")
        axes.set_yscale("log" if plot.y.log else "linear")
        axes.set(xlim=(plot.x.low, plot.x.high), ylim=(plot.y.low, plot.y.high))
        longest = max(len(_tick(end, plot.x.high)) for end in (plot.x.low, plot.x.high))
        _dress_axis(axes.xaxis, plot.x, ticks=min(8, width // (34 + 9 * longest)))
        _dress_axis(axes.yaxis, plot.y, ticks=min(8, max(3, height // 38)))
        axes.xaxis.set_label_coords(0.5, -27 / height)
        axes.xaxis.label.set_visible(not plot.wide)
        axes.yaxis.set_label_coords((19 - plot.left_margin) / width, 0.5)
        axes.axis("off" if plot.bare else "on")
        if heat := plot.heat:
            return [axes, _dress_colour_bar(self.colour_bars[index], heat)]
        return [axes]

    def artists(self, index: int, plot: Plot) -> list[Artist]:
        """The plot's marks, ready to draw in order, but not yet part of the figure."""
        axes = self.axes[index]
        artists = [artist for mark in plot.marks for artist in mark.artists(axes)]
        for order, artist in enumerate(artists):
            artist.set_figure(self.figure)
            artist.axes = axes
            if not artist.is_transform_set():
                artist.set_transform(axes.transData)
            artist.set_clip_box(axes.bbox)
            artist.set_zorder(3 + order)
        return artists

    def complete(self, plots: Sequence[Plot]) -> Figure:
        """Put everything on the figure, for one ordinary draw."""
        for index, plot in enumerate(plots):
            self.dress(index, plot)
            for artist in self.artists(index, plot):
                self.axes[index].add_artist(artist)
        return self.figure

    def _add_axes(self, box: Box) -> Axes:
        left, top, width, height = box
        bottom = 1 - (top + height) / self.height
        axes = self.figure.add_axes((left / self.width, bottom, width / self.width, height / self.height))
        axes.set(facecolor="white", axisbelow=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set(color=style.MUTED, position=("outward", 0.5))
        axes.tick_params(labelsize=style.SMALL_SIZE, color=style.MUTED, labelcolor=style.INK, length=3, pad=3)
        axes.grid(color=style.GRID, linewidth=0.8)
        return axes

    def _add_legend(self, marks: dict[str, Mark], columns: int, bottom: int) -> None:
        legend = self.figure.legend(
            [mark.key() for mark in marks.values()],
            list(marks),
            loc="lower center",
            bbox_to_anchor=(0.5, bottom / self.height),
            ncols=columns,
            fontsize=style.SMALL_SIZE,
            frameon=False,
            borderaxespad=0,
            columnspacing=1.2,
            handletextpad=0.5,
            handlelength=1.8,
            handleheight=1.0,
        )
        for text in legend.get_texts():
            text.set(**_TEXT)


def print_sheet(plots: Sequence[Plot], title: str, caption: Sequence[str], format: str, dpi: int) -> bytes:
    """The plots as a file, under their title and over their caption."""
    lines = [line for text in caption for line in textwrap.wrap(text, 124)]
    file = io.BytesIO()
    # Type 42 keeps a PDF's text selectable, and journals refuse the default Type 3.
    with DRAWING, rc_context({"pdf.fonttype": 42, "savefig.bbox": "standard"}):
        sheet = Sheet(plots, FULL_WIDTH, margins=(36, 18 * len(lines) + 22))
        figure = sheet.complete(plots)
        figure.text(0.02, 1 - 12 / sheet.height, title, size=13, weight="bold", va="top", **_TEXT)
        figure.text(0.02, 10 / sheet.height, "\n".join(lines), size=style.SMALL_SIZE, va="bottom", **_TEXT)
        figure.savefig(file, format=format, dpi=dpi)
    return file.getvalue()


def _cells(plots: Sequence[Plot], width: int, top: int, legend_height: int) -> list[Box]:
    """Each plot's share of the sheet: side by side where there is room, else stacked."""
    rows: list[list[Plot]] = []
    for plot in plots:
        if rows and not (plot.wide or rows[-1][0].wide) and width >= _STACK_BELOW * (len(rows[-1]) + 1) / 2:
            rows[-1].append(plot)
        else:
            rows.append([plot])
    if plots[0].wide or len(rows) == 1:
        height = ((450 if width >= _STACK_BELOW else 420) - legend_height) // len(rows)
    else:
        height = 270
    return [
        (place * (width // len(row)), top + level * height, width // len(row), height)
        for level, row in enumerate(rows)
        for place in range(len(row))
    ]


def _inner_box(plot: Plot, cell: Box) -> Box:
    left, top, width, height = cell
    if plot.bare:
        side = min(width, height - 40)
        return left + (width - side) // 2, top + 34, side, side
    right = 80 if plot.heat else 24
    below = 26 if plot.wide else 50
    return left + plot.left_margin, top + 34, width - plot.left_margin - right, height - 34 - below


def _legend_columns(labels: list[str], width: int) -> int:
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        groups = np.array_split([len(label) for label in labels], columns)
        if sum(group.max() * _LETTER + 44 for group in groups) <= width:
            return columns
    return 1


def _dress_axis(target: Any, axis: Axis, ticks: int) -> None:
    target.set_label_text(axis.label, size=style.TEXT_SIZE, **_TEXT)
    target.set_minor_locator(NullLocator())
    if axis.names:
        target.set_major_locator(FixedLocator(range(len(axis.names))))
        # Escaped, because tick labels are made anew and would read a pair of dollar signs as a formula.
        target.set_major_formatter(FixedFormatter([name.replace("$", r"\$") for name in axis.names]))
        return
    if axis.log:
        target.set_major_locator(FixedLocator(_log_ticks(axis, ticks)))
    else:
        target.set_major_locator(MaxNLocator(max(ticks, 2), steps=[1, 2, 5, 10], integer=axis.whole))
    target.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, axis.high)))


def _dress_colour_bar(axes: Axes, heat: Heat) -> Axes:
    count = len(heat.levels) - 1
    if not axes.collections:
        axes.pcolormesh([0, 1], range(count + 1), heat.band_colours()[:, None])
        axes.spines[:].set_visible(False)
        axes.grid(False)
        axes.set_xticks([])
        axes.yaxis.tick_right()
    labels = [_tick(level, heat.levels[-1]) for level in heat.levels]
    axes.set_yticks(range(0, count + 1, 2), [*labels[:-1:2], f"≥{labels[-1]}"])
    axes.set_title(heat.name, size=style.TEXT_SIZE, x=1.6, y=1, pad=9, **_TEXT)
    return axes


def _log_ticks(axis: Axis, most: int) -> list[float]:
    powers = range(math.floor(math.log10(axis.low)), math.ceil(math.log10(axis.high)) + 1)
    for steps in ((1, 2, 5), (1,)):
        ticks = [
            tick
            for power in powers
            for step in steps
            if axis.low <= (tick := float(f"{step}e{power}")) <= axis.high
        ]
        if len(ticks) <= most + 1:
            break
    return ticks[:: math.ceil(len(ticks) / (max(most, 2) + 1)) or 1]


def _tick(value: float, largest: float) -> str:
    """A label short enough for the fixed margins."""
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size and max(abs(value), largest) >= 1e4:
            return words.figure(value / size, 5) + letter
    text = words.figure(value, 5)
    return (
        f"{value:.1e}".replace(".0e", "e").replace("-0", "-").replace("-", "−") if "0.000" in text else text
    )
