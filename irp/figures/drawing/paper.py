"""The painter for files, scripts and saved notebooks: plots on an ordinary matplotlib figure."""

import io
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.ticker import FixedFormatter, FixedLocator, NullLocator

from irp._support.checks import FloatArray
from irp.figures.drawing import fonts, style
from irp.figures.drawing.layout import BAR_GAP, BAR_WIDTH, FULL_WIDTH, Box, PlotLayout, Scale, lay_out
from irp.figures.drawing.lock import DRAWING
from irp.figures.drawing.marks import Heat
from irp.figures.drawing.plot import Plot
from irp.figures.drawing.shapes import Area, Shape, Stroke, Symbols

PIXELS_PER_INCH = 96
_INCHES = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72}
_WIDTHS_MM = 60, 600
_SMALLEST = 0.75  # of the page's sizes, which leaves text of 7.5 and 8.25 points
_TEXT: dict[str, Any] = {"color": style.INK, "parse_math": False}
_EMBEDDED_FONTS: dict[Any, Any] = {
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "pdf.use14corefonts": False,  # they have no Greek
    "ps.useafm": False,
}


class _Canvas(FigureCanvasAgg):
    """Embeds fonts as Type 42, whoever saves the figure. Journals refuse matplotlib's default, Type 3."""

    def print_figure(self, filename: Any, *arguments: Any, **options: Any) -> Any:
        # PdfPages embeds its fonts later, as it closes, and they must be of the type that the page used.
        with DRAWING, rc_context({} if isinstance(filename, PdfPages) else _EMBEDDED_FONTS):
            return super().print_figure(filename, *arguments, **options)


class PaperFigure:
    """Plots on a new `figure`, `inches` wide, under a `title` and over the paragraphs of a `caption`."""

    @rc_context({"text.usetex": False})  # the words are plain text, and LaTeX would fail on their λ and %
    def __init__(
        self, plots: Sequence[Plot], inches: float | None = None, title: str = "", caption: Sequence[str] = ()
    ) -> None:
        pixels = FULL_WIDTH if inches is None else inches * PIXELS_PER_INCH
        # Smaller text first, as in a journal; past that, the plots give way and stack.
        self._scale = min(max(pixels / FULL_WIDTH, _SMALLEST), 1)
        self.layout = layout = lay_out(plots, round(pixels / self._scale), compact=True)
        heading = _wrapped(title, layout.width // 11)
        lines = [line for text in caption for line in _wrapped(text, int(layout.width / 7.74))]
        self._top = 22 * len(heading) + 14 * bool(heading)
        bottom = 18 * len(lines) + 22 * bool(lines)
        self._height = self._top + layout.height + bottom
        size = np.array([pixels, self._height * self._scale]) / PIXELS_PER_INCH
        self.figure = Figure(tuple(size), dpi=PIXELS_PER_INCH, facecolor=style.PAPER)
        self.figure.set_layout_engine("none")
        _Canvas(self.figure)
        self.axes = [self._add_axes(placed.box) for placed in layout.plots]
        for axes, plot, placed in zip(self.axes, plots, layout.plots, strict=True):
            self.dress(axes, plot, placed)
            self.paint(axes, plot)
            if (heat := plot.heat) and placed.bar:
                self._add_colour_bar(heat, placed.box, placed.bar)
        if layout.legend:
            self._add_legend(bottom)
        if heading:
            look = self._text(13, weight="bold", va="top")
            self.figure.text(0.02, 1 - 12 / self._height, "\n".join(heading), **look)
        if lines:
            look = self._text(style.SMALL_SIZE, va="bottom")
            self.figure.text(0.02, 10 / self._height, "\n".join(lines), **look)
        fonts.add_fallbacks(self.figure)

    def dress(self, axes: Axes, plot: Plot, placed: PlotLayout) -> None:
        """Give `axes` the plot's title and scales."""
        look, (_, _, width, height) = self._text(style.TEXT_SIZE), placed.box
        axes.set_title(_for_any_reader(plot.title), x=placed.title_centre, y=1, pad=9 * self._scale, **look)
        axes.set_xscale("log" if plot.x.log else "linear")
        axes.set_yscale("log" if plot.y.log else "linear")
        for target, scale in ((axes.xaxis, placed.x), (axes.yaxis, placed.y)):
            target.set_label_text(scale.name, **look)
            _set_ticks(target, scale)
        axes.set(xlim=(plot.x.low, plot.x.high), ylim=(plot.y.low, plot.y.high))
        axes.xaxis.set_label_coords(0.5, -27 / height)
        axes.yaxis.set_label_coords((19 - placed.margin) / width, 0.5)
        axes.axis("off" if plot.bare else "on")

    def paint(self, axes: Axes, plot: Plot) -> list[Artist]:
        """Put the plot's marks on `axes`."""
        artists: list[Artist] = []
        for mark in plot.marks:
            shapes = mark.shapes(plot.x, plot.y)
            for shape in shapes:
                points = shape.points
                if isinstance(shape, Symbols) and shape.head:
                    points = points[-1:][(np.abs(points[-1:] - 0.5) <= 0.5 + 1e-9).all(axis=1)]
                place = np.column_stack([plot.x.value(points[:, 0]), plot.y.value(points[:, 1])])
                artists.append(axes.add_artist(self._artist(shape, place)))
                artists[-1].set_zorder(3 if isinstance(shape, Area | Stroke) else 4)  # then in their order
            if shapes and mark.label:
                artists[-1].set_label(_for_any_reader(mark.label))
        return artists

    def _artist(self, shape: Shape, points: FloatArray) -> Artist:
        scale = self._scale
        if isinstance(shape, Area):
            look: dict[str, Any] = {"fc": (shape.colour, shape.opacity), "ec": shape.edge}
            look["lw"] = 0 if shape.edge == "none" else style.EDGE_WIDTH * scale
            if shape.hatch:
                look |= {"fc": (style.PAPER, shape.opacity), "hatch": shape.hatch, "ec": shape.colour}
            return PathPatch(_closed(points), **look)
        if isinstance(shape, Stroke):
            look = {"color": shape.colour, "lw": shape.width * scale, "ls": shape.dashes}
            return Line2D(*points.T, solid_capstyle="butt", **look)
        if isinstance(shape, Symbols):
            look = {"mfc": shape.colour, "mec": shape.edge, "mew": shape.edge_width * scale}
            # Unclipped, because plans often lie on an axis.
            return Line2D(*points.T, ls="", marker=shape.marker, ms=shape.size * scale, clip_on=False, **look)
        look = self._text(shape.size, color=shape.colour, ha=shape.align, va="center")
        if shape.halo:
            look["path_effects"] = [withStroke(linewidth=3 * scale, foreground=style.PAPER)]
        shift = shape.offset[0] * scale, shape.offset[1] * scale
        return Annotation(shape.texts[0], points[0], shift, textcoords="offset points", clip_on=False, **look)

    def _text(self, size: float, **more: Any) -> dict[str, Any]:
        return _TEXT | {"size": size * self._scale, **more}

    def _add_axes(self, box: Box) -> Axes:
        left, top, width, height = box
        across, down = self.layout.width, self._height
        axes = self.figure.add_axes(
            (left / across, 1 - (self._top + top + height) / down, width / across, height / down)
        )
        axes.set(facecolor=style.PAPER, axisbelow=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set(color=style.MUTED, position=("outward", 0.5))
        small, gap = style.SMALL_SIZE * self._scale, 3 * self._scale
        axes.tick_params(labelsize=small, color=style.MUTED, labelcolor=style.INK, length=gap, pad=gap)
        axes.grid(color=style.GRID, linewidth=0.8 * self._scale)
        return axes

    def _add_colour_bar(self, heat: Heat, beside: Box, scale: Scale) -> None:
        (left, top, width, height), colours = beside, heat.band_colours()
        axes = self._add_axes((left + width + BAR_GAP, top, BAR_WIDTH, height))
        bands = np.arange(len(colours))[:, None]
        axes.pcolormesh([0, 1], range(len(colours) + 1), bands, cmap=ListedColormap(colours))
        axes.spines[:].set_visible(False)
        axes.grid(False)
        axes.set_xticks([])
        axes.yaxis.tick_right()
        _set_ticks(axes.yaxis, scale)
        look = self._text(style.TEXT_SIZE, x=1.6, ha="center")
        if len(scale.name) > 8:  # a long name keeps to the right, clear of the next plot
            look |= {"x": 5.5, "ha": "right"}
        axes.set_title(scale.name, y=1, pad=9 * self._scale, **look)

    def _add_legend(self, bottom: int) -> None:
        marks = [mark for column in self.layout.legend for mark in column]
        legend = self.figure.legend(
            [self._artist(key := mark.key(), key.points) for mark in marks],
            [_for_any_reader(mark.label) for mark in marks],
            loc="lower center",
            bbox_to_anchor=(0.5, bottom / self._height),
            ncols=len(self.layout.legend),
            fontsize=style.SMALL_SIZE * self._scale,
            frameon=False,
            borderaxespad=0,
            columnspacing=1.2,
            handletextpad=0.5,
            handlelength=1.8,
            handleheight=1.0,
        )
        for text in legend.get_texts():
            text.set(**_TEXT)


def printed(figure: Figure, format: str, dpi: int) -> bytes:
    file = io.BytesIO()
    with DRAWING, rc_context({"savefig.bbox": "standard", "savefig.facecolor": "auto", "text.usetex": False}):
        figure.savefig(file, format=format, dpi=dpi)
    return file.getvalue()


def in_inches(name: str, width: float | str | None) -> float | None:
    """A number of inches, or a length with its unit.

    >>> in_inches("width", "127 mm"), in_inches("width", 3.5)
    (5.0, 3.5)
    """
    if width is None:
        return None
    given = re.fullmatch(r"\s*(\d+\.?\d*)\s*(in|cm|mm|pt|)\s*", str(width))
    inches = round(float(given[1]) * _INCHES[given[2] or "in"], 9) if given else 0
    if not _WIDTHS_MM[0] <= round(inches * 25.4, 3) <= _WIDTHS_MM[1]:
        raise ValueError(
            f"{name} must be from {_WIDTHS_MM[0]}mm to {_WIDTHS_MM[1]}mm, in mm, cm, pt or in"
            f" (a bare number is in inches), got {width!r}"
        )
    return inches


def _wrapped(text: str, columns: int) -> list[str]:
    """The lines of `text`, in which a Chinese, Japanese or Korean letter takes two columns."""
    filler = "\0"
    padded = "".join(
        letter + filler * (unicodedata.east_asian_width(letter) in ("W", "F")) for letter in text
    )
    return [line.replace(filler, "") for line in textwrap.wrap(padded, columns)]


def _for_any_reader(text: str) -> str:
    """A page speaks to the student who chose the plan; whoever reads it in print did not."""
    if "your" not in text:
        return text
    return re.sub(r"\byour\b", "the chosen", text).removeprefix("the ")


def _set_ticks(target: Any, scale: Scale) -> None:
    target.set_minor_locator(NullLocator())
    target.set_major_locator(FixedLocator(scale.ticks))
    # Escaped, because tick labels are made anew and would read a pair of dollar signs as a formula.
    target.set_major_formatter(FixedFormatter([label.replace("$", r"\$") for label in scale.labels]))


def _closed(points: FloatArray) -> Path:
    rings = [ring[~np.isnan(ring[:, 0])] for ring in np.split(points, np.flatnonzero(np.isnan(points[:, 0])))]
    return Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in rings if len(ring)))
