"""The four kinds of shape that both painters know. Points are rows (x, y), in shares of the plot's axes.

Widths and sizes are in points. `at` gives the step of a replay at which each point appears.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray
from irp.figures.drawing import style

MARGIN = 2  # how far shapes reach past the plot, in its own lengths, so that a pan shows no edge at once


@dataclass
class Area:
    """Closed outlines, parted by rows of NaN. With `hatch`, the colour is that of the hatching."""

    points: FloatArray
    colour: str
    opacity: float = 1
    hatch: str = ""
    edge: str = "none"


@dataclass
class Stroke:
    """A line, broken at rows of NaN."""

    points: FloatArray
    colour: str
    width: float
    dashes: str = "-"
    at: FloatArray | None = None


@dataclass
class Symbols:
    """One of matplotlib's markers at each point. A `head` shows one only, which travels along the points."""

    points: FloatArray
    colour: str
    marker: str
    size: float
    edge: str
    at: FloatArray | None = None
    head: bool = False
    readings: Mapping[str, ArrayLike] = field(default_factory=dict)

    @property
    def edge_width(self) -> float:
        return min(1.2, self.size / 8)


@dataclass
class Words:
    """A text beside each point, shifted right and up by `offset` points. It is never read as markup."""

    points: FloatArray
    texts: list[str]
    colour: str = style.INK
    size: float = style.SMALL_SIZE
    align: str = "center"
    offset: tuple[float, float] = (0, 0)
    halo: bool = False
    upright: bool = True


Shape = Area | Stroke | Symbols | Words


def outlines(points: FloatArray, ends: ArrayLike) -> FloatArray:
    """`points`, parted after each of the counts in `ends`."""
    return np.insert(points, np.asarray(ends, int), np.nan, axis=0)


def clipped(rows: FloatArray) -> FloatArray:
    """A line's pieces within `MARGIN` of the plot. Further columns of `rows` are carried along.

    Both painters dash the whole of a line before they clip it, which near a pole would take for ever.
    """
    outside: Any = (np.abs(rows[:, :2] - 0.5) > 0.5 + MARGIN).any(axis=1)
    if not outside.any():
        return rows
    start, direction = rows[:-1], rows[1:] - rows[:-1]
    # Liang and Barsky's method: the stretch of each segment that lies between both pairs of sides.
    pace = np.where(np.abs(direction[:, :2]) < 1e-200, 1e-200, direction[:, :2])
    near, far = (-MARGIN - start[:, :2]) / pace, (1 + MARGIN - start[:, :2]) / pace
    enter = np.minimum(near, far).max(axis=1, initial=0)
    leave = np.maximum(near, far).min(axis=1, initial=1)
    kept = enter <= leave
    start, direction, enter, leave = start[kept], direction[kept], enter[kept, None], leave[kept, None]
    joined = np.r_[False, kept[:-1]][kept] & ~outside[:-1][kept]
    pieces = np.stack([start * np.nan, start + enter * direction, start + leave * direction], axis=1)
    return pieces[np.column_stack([~joined, ~joined, np.ones_like(joined)])]
