"""What can be drawn on a plot. A mark holds data; it makes its own artists, legend key and CSV rows."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib import colormaps, patches
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from numpy.typing import ArrayLike

from irp._checks import FloatArray
from irp.figures import style


@dataclass
class Mark:
    """Data at positions `x` and `y`. A mark with a `label` appears in the legend."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: str = style.INK
    _: KW_ONLY
    name: str = ""  # the CSV's name for a mark that has no label

    def artists(self, axes: Axes) -> list[Artist]:
        raise NotImplementedError

    def key(self) -> Artist:
        """Its sample in the legend."""
        return Patch(facecolor=self.colour, linewidth=0)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Its data, as (x, y) or (x, y, value)."""
        return self._rows()

    def _rows(self, *more: ArrayLike) -> Iterator[tuple[Any, ...]]:
        return zip(*(column.tolist() for column in self._columns(*more)), strict=True)

    def _columns(self, *more: ArrayLike) -> tuple[FloatArray, ...]:
        columns = np.broadcast_arrays(*(np.asarray(column, float) for column in (self.x, self.y, *more)))
        return tuple(column.ravel() for column in columns)


@dataclass
class Line(Mark):
    """A curve, broken at NaN. With `steps`, each value holds until the next x."""

    dashes: str = "-"
    width: float = 2.2
    steps: bool = False
    halo: bool = False  # a white edge, to stand out on a map

    def artists(self, axes: Axes) -> list[Artist]:
        x, y = self._columns()
        if axes.get_yscale() == "linear":
            # Agg dashes the whole of a line before it clips, so values near a pole would take for ever.
            low, high = axes.get_ylim()
            y = np.clip(y, low - 20 * (high - low), high + 20 * (high - low))
        halo = [Line2D(x, y, color="white", linewidth=self.width + 1.8)] if self.halo else []
        return [*halo, self._line(x, y)]

    def key(self) -> Artist:
        return self._line([], [])

    def _line(self, x: ArrayLike, y: ArrayLike) -> Line2D:
        look: dict[str, Any] = {
            "linestyle": self.dashes,
            "drawstyle": "steps-post" if self.steps else "default",
        }
        return Line2D(x, y, color=self.colour, linewidth=self.width, solid_capstyle="butt", **look)


@dataclass
class Dots(Mark):
    shape: str = "o"
    size: float = 6
    edge: str = "white"

    def artists(self, axes: Axes) -> list[Artist]:
        x, y = self._columns()
        (left, right), (bottom, top) = sorted(axes.get_xlim()), sorted(axes.get_ylim())
        inside = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
        dots = self._dots(x[inside], y[inside])
        dots.set_clip_on(False)  # plans often lie on an axis
        return [dots]

    def key(self) -> Artist:
        return self._dots([], [])

    def _dots(self, x: ArrayLike, y: ArrayLike) -> Line2D:
        look: dict[str, Any] = {"mfc": self.colour, "mec": self.edge, "mew": min(1.2, self.size / 8)}
        return Line2D(x, y, linestyle="", marker=self.shape, markersize=self.size, **look)


@dataclass
class Band(Mark):
    """The area between the curves `y` and `top`. With `hatch`, the colour is that of the hatching."""

    top: ArrayLike = 0.0
    hatch: str = ""
    opacity: float = 1.0

    def artists(self, axes: Axes) -> list[Artist]:
        x, *edges = self._columns(self.top)
        low, high = axes.get_ylim()
        bottom, top = np.clip(edges, low, high)
        outline = np.column_stack([np.r_[x, x[::-1]], np.r_[bottom, top[::-1]]])
        return [PathPatch(Path(outline), **self._look())] if len(x) else []

    def key(self) -> Artist:
        look: dict[str, Any] = self._look() | {"lw": 0.8, "ec": self.colour}
        return Patch(**look)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return self._rows(self.top)

    def _look(self) -> dict[str, Any]:
        if self.hatch:
            return {"fc": ("white", self.opacity), "ec": self.colour, "hatch": self.hatch, "lw": 0}
        return {"fc": (self.colour, self.opacity), "lw": 0}


@dataclass
class Heat(Mark):
    """Values on the grid that `x` and `y` broadcast to, in bands between `levels`, with a colour bar."""

    _: KW_ONLY
    values: FloatArray
    levels: tuple[float, ...]
    colours: str

    def band_colours(self) -> FloatArray:
        return colormaps[self.colours](np.linspace(0.15, 0.97, len(self.levels) - 1))

    def artists(self, axes: Axes) -> list[Artist]:
        # Filled contours show the level sets, stay sharp in print, and are quicker to draw than an image.
        span = self.levels[-1] - self.levels[0]
        values = np.clip(self.values, self.levels[0], self.levels[-1] + span)
        x, y = np.broadcast_arrays(self.x, self.y)
        contours: Any = contour_generator(x, y, values, fill_type="ChunkCombinedCode")
        filled = contours.multi_filled([-np.inf, *self.levels[1:-1], np.inf])
        paths = [
            Path(np.empty((0, 2)) if points is None else points, codes) for (points,), (codes,) in filled
        ]
        colours = self.band_colours()
        return [PathCollection(paths, facecolors=colours, edgecolors=colours, linewidths=0.6)]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return self._rows(self.values)


@dataclass
class Bars(Mark):
    """Horizontal bars of length `y`, from `base`, at the places `x` on the vertical axis."""

    base: ArrayLike = 0.0

    def artists(self, axes: Axes) -> list[Artist]:
        place, length, base = self._columns(self.base)
        across = place[:, None] + 0.38 * np.array([-1, 1, 1, -1])
        along = base[:, None] + length[:, None] * np.array([0, 0, 1, 1])
        return [
            PolyCollection(list(np.stack([along, across], axis=-1)), facecolors=self.colour, linewidths=0)
        ]


@dataclass
class Wedge(Mark):
    """A slice of a pie of radius 1, clockwise from the top: it begins at the share `x` and takes up `y`."""

    def artists(self, axes: Axes) -> list[Artist]:
        (begin,), (share,) = self._columns()
        angles = 90 - 360 * (begin + share), 90 - 360 * begin
        return [patches.Wedge((0, 0), 1, *angles, facecolor=self.colour, edgecolor="white")]


@dataclass
class Note(Mark):
    """Text beside one point, shifted by `offset` points. It is never read as markup."""

    text: str = ""
    offset: Sequence[float] = (0, 0)
    align: str = "center"
    halo: bool = False

    def artists(self, axes: Axes) -> list[Artist]:
        (x,), (y,) = self._columns()
        look: dict[str, Any] = {
            "ha": self.align,
            "va": "center",
            "size": style.SMALL_SIZE,
            "color": self.colour,
        }
        shift = (self.offset[0], self.offset[1])
        note = Annotation(self.text, (x, y), shift, textcoords="offset points", parse_math=False, **look)
        note.set_clip_on(False)
        if self.halo:
            note.set_path_effects([withStroke(linewidth=3, foreground="white")])
        return [note]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return iter(())
