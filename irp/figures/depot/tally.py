"""The cells that fill up as the calls come: lesson 1's histogram, and lesson 7's states of the chain."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from irp._support.checks import FloatArray, IntArray
from irp.figures.drawing import style
from irp.figures.drawing.axis import Axis
from irp.figures.drawing.marks import Mark
from irp.figures.drawing.shapes import Area, Shape

_SHADES = 8
_FILLED = 0.9  # of a cell's width and height


@dataclass
class Tally(Mark):
    """Cells at `x` and `y`. At each of `times`, one of `cells` gains one of `weights`. Cell −1 is unseen.

    They are drawn as `bars` as high as their share, or else shaded by it. `shapes` draws the final state. A
    page draws every state on the way, and takes `reach`, `layers` and `shades` from here.
    """

    _: KW_ONLY
    size: tuple[float, float]
    times: FloatArray
    cells: IntArray
    weights: FloatArray
    bars: bool = False
    marked: int | None = None  # the bar that has the emergency's colour
    moves: Mapping[str, np.ndarray] = field(default_factory=dict)  # the cells that allow each of the chain's

    @property
    def reach(self) -> FloatArray:
        """From the middle of a cell to its side, and to its top."""
        return _FILLED / 2 * np.array(self.size)

    @property
    def layers(self) -> list[tuple[str, float]]:
        """The colour and the opacity of the plain bars and the marked one, or of each shade."""
        if self.bars:
            return [(self.colour, 0.55), (style.EMERGENCY, 0.8)]
        return [(self.colour, 0.7 * shade / _SHADES) for shade in range(1, _SHADES + 1)]

    @property
    def shades(self) -> FloatArray:
        """The most that a cell of each shade holds, as a share of the fullest. Rare states still show."""
        return (np.arange(1, _SHADES + 1) / _SHADES) ** 2

    def totals(self, events: int | None = None) -> FloatArray:
        """What each cell holds after so many events, and last what is out of view."""
        count = np.size(self.x) + 1
        return np.bincount(self.cells[:events] % count, self.weights[:events], minlength=count).astype(float)

    def shares(self) -> FloatArray:
        totals = self.totals()
        return totals[:-1] / totals.sum()

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        across, up = self._columns()
        shares = self.shares()
        sides = across[:, None] + self.reach[0] * np.array([-1, 1, 1, -1, np.nan])
        if self.bars:
            ends = shares[:, None] * np.array([0, 0, 1, 1, np.nan])
            layer_of = np.arange(len(shares)) == self.marked
        else:
            ends = up[:, None] + self.reach[1] * np.array([-1, -1, 1, 1, np.nan])
            fullness = shares / (shares.max() or 1)
            layer_of = np.where(fullness > 0, np.searchsorted(self.shades, fullness), -1)
        corners = np.stack([x.share(sides), y.share(ends)], axis=-1)
        return [
            Area(corners[layer_of == layer].reshape(-1, 2), colour, opacity)
            for layer, (colour, opacity) in enumerate(self.layers)
            if (layer_of == layer).any()
        ]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return self._rows(self.shares())
