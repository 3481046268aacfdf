"""What can be drawn on a plot. A mark holds data, and gives its shapes, legend key and CSV rows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray
from irp.figures.drawing import appearance, style
from irp.figures.drawing.axis import Axis
from irp.figures.drawing.shapes import MARGIN, Area, Shape, Stroke, Symbols, Words, clipped, outlines

_SQUARE = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
_CROWDED = 0.015  # the least distance between a replay's dots, in lengths of the plot


@dataclass
class Mark:
    """Data at positions `x` and `y`. A mark with a `label` appears in the legend."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: str = style.INK
    _: KW_ONLY
    name: str = ""  # for the CSV and for hovering, where a mark has no label
    at: FloatArray | None = None  # of a line or dots: the step of a replay at which each point appears

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        """What to paint on a plot with these axes, from the bottom up."""
        raise NotImplementedError

    def key(self) -> Area | Stroke | Symbols:
        """Its sample in the legend, on the unit square."""
        return Area(_SQUARE, self.colour)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Its data, as (x, y) or (x, y, value)."""
        return self._rows()

    def until(self, step: int | None) -> Self:
        """What a replay shows of it at `step`."""
        if self.at is None or step is None:
            return self
        (x, y), kept = self._columns(), self.at <= step
        return replace(self, x=x[kept], y=y[kept], at=self.at[kept])

    def _rows(self, *more: ArrayLike) -> Iterator[tuple[Any, ...]]:
        return zip(*(column.tolist() for column in self._columns(*more)), strict=True)

    def _columns(self, *more: ArrayLike) -> FloatArray:
        given = (self.x, self.y, *more)
        try:
            columns = np.empty((len(given), *np.broadcast(*given).shape))
        except ValueError:
            sizes = " and ".join(str(np.size(column)) for column in given)
            raise ValueError(f"a {type(self).__name__} needs as many y as x, got {sizes} values") from None
        for index, column in enumerate(given):
            columns[index] = column
        return columns.reshape(len(given), -1)

    def _points(self, x: Axis, y: Axis) -> FloatArray:
        across, up = self._columns()
        return _pairs(x.share(across), y.share(up))


@dataclass
class Line(Mark):
    """A curve through points, broken at NaN.

    Args:
        x, y: The points. A single number stands for all of them, as in Line([0, 30], 0.05).
        label: Its entry in the legend, if it is to have one.
        colour: Such as "#0072B2".
        name: What hovering and the CSV call it, where it has no label.
        at: The step of a replay at which each point appears.
        dashes: "-", "--", "-." or ":".
        width: In points.
        steps: Whether each value holds until the next x.
        halo: Whether it has an edge in the colour of the paper, to stand out on a map.

    >>> list(Line([0, 30], 0.05, "the limit", dashes="--").rows())
    [(0.0, 0.05), (30.0, 0.05)]
    """

    dashes: str = "-"
    width: float = 2.2
    steps: bool = False
    halo: bool = False

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        points = self._points(x, y)
        rows = points
        if self.at is not None:  # a third column, so that clipping carries it along
            rows = np.column_stack([points, self.at])
        if self.steps:
            rows = rows.repeat(2, axis=0)[1:]
            rows[1::2, 1] = points[:-1, 1]
        rows = clipped(rows)
        line = Stroke(rows[:, :2], self.colour, self.width, self.dashes)
        if self.at is not None:
            line.at = rows[:, 2]
        if self.halo:
            return [Stroke(line.points, style.PAPER, self.width + 1.8, at=line.at), line]
        return [line]

    def key(self) -> Stroke:
        return Stroke(np.array([[0, 0.5], [1, 0.5]]), self.colour, self.width, self.dashes)


@dataclass
class Dots(Mark):
    """Symbols at points. Those of a replay are thinned where they would merge, until a zoom parts them.

    Args:
        x, y: The points.
        label, colour, name, at: As for `Line`.
        shape: One of matplotlib's filled markers, such as "o", "s", "D", "^" or "*".
        size: In points.
        edge: The colour of their outline.

    >>> list(Dots(14, 3, "the best plan", shape="*", size=14).rows())
    [(14.0, 3.0)]
    """

    shape: str = "o"
    size: float = 6
    edge: str = style.PAPER

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        points = self._points(x, y)
        shown: Any = (np.abs(points - 0.5) <= 0.5 + 1e-9).all(axis=1)
        if self.at is None:
            return [Symbols(points[shown], self.colour, self.shape, self.size, self.edge)]
        shown &= np.array(_apart(points), bool)
        return [Symbols(points[shown], self.colour, self.shape, self.size, self.edge, self.at[shown])]

    def places(self) -> FloatArray:
        return self._columns().T

    def key(self) -> Symbols:
        return Symbols(np.array([[0.5, 0.5]]), self.colour, self.shape, self.size, self.edge)


@dataclass
class Head(Dots):
    """The one dot that travels along a replay's points. `readings` are values at each, to read off."""

    readings: Mapping[str, ArrayLike] = field(default_factory=dict)

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        look = self.colour, self.shape, self.size, self.edge
        return [Symbols(self._points(x, y), *look, self.at, head=True, readings=self.readings)]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return iter(())  # the line that it travels has them


@dataclass
class Band(Mark):
    """The area between two curves.

    Args:
        x, y, top: The places across, with the lower curve and the upper.
        label, colour, name, at: As for `Line`.
        hatch: Such as "//". The colour is then that of the hatching.
        opacity: From 0 to 1.

    >>> list(Band([0, 30], 0, "within the limit", top=0.05, opacity=0.2).rows())
    [(0.0, 0.0, 0.05), (30.0, 0.0, 0.05)]
    """

    top: ArrayLike = 0.0
    hatch: str = ""
    opacity: float = 1.0

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        columns = self._columns(self.top)
        across, (bottom, top) = x.share(columns[0]), y.share(columns[1:])
        outline = _pairs(np.concatenate([across, across[::-1]]), np.concatenate([bottom, top[::-1]]))
        outline = outline[~np.isnan(outline).any(axis=1)].clip(-MARGIN, 1 + MARGIN)
        return [Area(outline, self.colour, self.opacity, self.hatch)]

    def key(self) -> Area:
        return Area(_SQUARE, self.colour, self.opacity, self.hatch, self.colour)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return self._rows(self.top)


@dataclass
class Heat(Mark):
    """Values on the grid that `x` and `y` broadcast to, in bands between `levels`, with a colour bar."""

    _: KW_ONLY
    values: FloatArray
    levels: tuple[float, ...]
    colours: str
    bar: bool = True  # without one, only the shape of the level sets is told
    lines: str = ""  # the colour of the contours between the bands

    def band_colours(self) -> tuple[str, ...]:
        return appearance.band_colours(self.colours, len(self.levels) - 1)

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        # Filled contours show the level sets, and stay sharp at any size.
        span = self.levels[-1] - self.levels[0]
        values = self.values.clip(self.levels[0], self.levels[-1] + span)
        across, up = np.broadcast_arrays(x.share(self.x), y.share(self.y))
        contours: Any = contour_generator(across, up, values, fill_type="ChunkCombinedOffset")
        filled = contours.multi_filled([-np.inf, *self.levels[1:-1], np.inf])
        areas: list[Shape] = []
        for ((points,), (ends,)), colour in zip(filled, self.band_colours(), strict=True):
            if points is None:
                continue
            if len(ends) > 2:
                points = outlines(points, ends[1:-1])
            areas.append(Area(points, colour, edge=self.lines or colour))
        return areas

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return self._rows(self.values)


@dataclass
class Bars(Mark):
    """Horizontal bars of length `y`, from `base`, at the places `x` on the vertical axis."""

    base: ArrayLike = 0.0

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        place, length, base = self._columns(self.base)
        across = place[:, None] + 0.38 * np.array([-1, 1, 1, -1, np.nan])
        along = base[:, None] + length[:, None] * np.array([0, 0, 1, 1, np.nan])
        ends = _pairs(x.share(base + length), y.share(place))
        return [
            Area(_pairs(x.share(along.ravel()), y.share(across.ravel())), self.colour),
            Symbols(ends, "none", "o", 1, "none", readings={"this bar": length}),  # unseen, to be read off
        ]


@dataclass
class Wedge(Mark):
    """A slice of a pie of radius 1, clockwise from the top: it begins at the share `x` and takes up `y`."""

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        (begin,), (share,) = self._columns()
        angles = 2 * np.pi * np.linspace(begin, begin + share, 2 + int(180 * share))
        rim = _pairs(x.share(np.r_[0, np.sin(angles)]), y.share(np.r_[0, np.cos(angles)]))
        return [Area(rim, self.colour, edge=style.PAPER)]


@dataclass
class Note(Mark):
    """Text beside one point.

    Args:
        x, y: The point.
        label, colour, name, at: As for `Line`.
        text: Plain text, which is never read as markup.
        offset: How far it is shifted right and up, in points.
        align: "left", "center" or "right".
        halo: Whether it has an edge in the colour of the paper, to stand out on a curve.

    >>> Note(14, 3, text="the best plan", offset=(0, 12)).align
    'center'
    """

    text: str = ""
    offset: Sequence[float] = (0, 0)
    align: str = "center"
    halo: bool = False

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        point, lines = self._points(x, y), self.text.split("\n")
        if not (np.abs(point - 0.5) <= 0.5 + 1e-9).all():
            return []
        across = self.offset[0]
        top = self.offset[1] + 0.6 * style.SMALL_SIZE * (len(lines) - 1)
        shifts = [(across, top - 1.2 * style.SMALL_SIZE * row) for row in range(len(lines))]
        return [
            Words(point, [line], self.colour, align=self.align, offset=shift, halo=self.halo)
            for line, shift in zip(lines, shifts, strict=True)
        ]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return iter(())


def _apart(points: FloatArray) -> list[bool]:
    """Whether each point is clear of the last one kept. In a zigzag, the length of path is no guide."""
    kept, last = [], (math.inf, math.inf)
    for point in points.tolist():
        kept.append(math.dist(point, last) >= _CROWDED)
        if kept[-1]:
            last = point
    return kept


def _pairs(across: FloatArray, up: FloatArray) -> FloatArray:
    points = np.empty((len(across), 2))
    points[:, 0], points[:, 1] = across, up
    return points
