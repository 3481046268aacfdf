"""Marks that name a curve, a band or the student's plan where it lies, so that no legend is needed."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis
from irp.model import Problem

_LETTER, _ROW = 0.027, 0.08  # the room that text takes, in shares of a plot on a phone


class Labels:
    """The words on one plot. Each takes the first of its places that is inside the plot and still free."""

    def __init__(self, x: Axis, y: Axis) -> None:
        self.x, self.y = x, y
        self.notes: list[Note] = []
        self._taken: list[tuple[float, float, float, float]] = []

    def add(
        self,
        x: ArrayLike,
        y: ArrayLike,
        text: str,
        colour: str = style.INK,
        sides: str = "c",
        must: bool = False,
    ) -> None:
        """Try each point (`x`, `y`) on each of `sides`: c for on it, or compass points such as "n ne w".

        With no free place the text is left out, unless it `must` be there.
        """
        lines = text.split("\n")
        width, height = _LETTER * max(map(len, lines)), _ROW * len(lines)
        fallback = None
        for across, up in np.broadcast(x, y):
            u, v = float(self.x.share(across)), float(self.y.share(up))
            if not (-1e-9 <= u <= 1 + 1e-9 and -1e-9 <= v <= 1 + 1e-9):
                continue
            for side in sides.split():
                east, north = ("e" in side) - ("w" in side), ("n" in side) - ("s" in side)
                left, bottom = u + (east - 1) * width / 2, v + (north - 1) * height / 2 + 0.01 * north
                box = left, left + width, bottom, bottom + height
                if box[0] < -0.02 or box[1] > 1.04 or box[2] < -0.01 or box[3] > 1.02:
                    continue
                offset = east * (5 if north else 9), north * (5 + 6 * len(lines) + 7 * (east == 0))
                align = ("center", "left", "right")[east]
                found = box, Note(across, up, colour=colour, text=text, offset=offset, align=align, halo=True)
                if not any(_overlap(box, other) for other in self._taken):
                    self._keep(*found)
                    return
                fallback = fallback or found
        if must and fallback:
            self._keep(*fallback)

    def within(self, x: FloatArray, bottom: ArrayLike, top: ArrayLike, text: str) -> None:
        """Name a band at its thickest, if it is thick enough to see."""
        low, high = np.broadcast_arrays(*(self.y.share(edge).clip(0, 1) for edge in (bottom, top)), x)[:2]
        reach = _LETTER * max(map(len, text.split("\n"))) / 2
        places = np.linspace(reach + 0.03, 0.97 - reach, 13)
        spans = places[:, None] + reach * np.linspace(-1, 1, 5)
        lower, upper = (np.interp(spans, self.x.share(x), edge) for edge in (low, high))
        thickness = np.nan_to_num(upper - lower)
        room = thickness.mean(axis=1) * (1.15 - np.abs(places - 0.5) ** 2)  # rather not at an edge
        order = [index for index in np.argsort(-room) if thickness[index, 2] > 0.03]
        heights = lower[order, 2] + np.array([[0.5], [0.7], [0.25]]) * thickness[order, 2]
        self.add(self.x.value(places[order]), self.y.value(heights.clip(_ROW / 2)), text)

    def reserve(self, x: float, top: float) -> None:
        """Keep later words off the upright line at `x`, from the axis to `top`."""
        u = float(self.x.share(x))
        self._taken.append((u - 0.01, u + 0.01, 0, float(self.y.share(top))))

    def along(self, x: FloatArray, y: FloatArray, text: str, colour: str, sides: str = "nw se n s") -> None:
        """Name a curve, as near to its highest point in view as there is room."""
        up = self.y.share(y)
        seen = np.flatnonzero((up >= 0) & (up <= 0.93))
        order = seen[np.lexsort((-seen, -up[seen].round(2)))][:: max(len(seen) // 40, 1)]
        self.add(x[order], y[order], text, colour, sides, must=True)

    def level(self, value: float, text: str, colour: str, sides: str = "ne nw se sw") -> None:
        """Name a horizontal line, at one of its ends."""
        self.add([self.x.high, self.x.low], value, text, colour, sides, must=True)

    def plan(self, stock: float, value: float, text: str, sides: str = "nw ne se sw") -> Dots:
        """The student's plan. An infinite `value` is an arrow at the top, so that the plan is never lost."""
        shown = min(max(value, self.y.low), self.y.high)
        self.add(stock, shown, text, sides=sides, must=True)
        u, v = float(self.x.share(stock)), float(self.y.share(shown))
        self._taken.append((u - 0.02, u + 0.02, v - 0.02, v + 0.02))
        name = "your plan" if shown == value else ""
        return Dots(stock, shown, name=name, shape=diamond_or_arrow(value, self.y), size=10)

    def limit(self, problem: Problem) -> Line:
        """The promise, as a line across a plot of waits."""
        self.level(problem.max_wait, f"promise: {words.duration(problem.max_wait)}", style.LIMIT)
        return Line([self.x.low, self.x.high], problem.max_wait, name="Wᵐᵃˣ", colour=style.LIMIT, width=1.6)

    def engineer_curves(
        self, levels: FloatArray, values: FloatArray, engineers: int, sides: str = "nw se ne"
    ) -> list[Mark]:
        """A curve for `engineers` E, E + 1 and E + 2, each named on one of `sides`."""
        lines: list[Mark] = []
        up = self.y.share(values)
        for more, (colour, dashes) in enumerate(style.TEAMS):
            name = f"E = {engineers + more:g}"
            lines.append(Line(levels, values[more], name=name, colour=colour, dashes=dashes))
            # Each is named where it is furthest from the other two.
            apart = np.nan_to_num(np.abs(np.delete(up, more, axis=0) - up[more]), nan=1).min(axis=0)
            seen = np.flatnonzero(np.abs(up[more] - 0.5) <= 0.5)
            order = seen[np.argsort(-apart[seen])][:: max(len(seen) // 60, 1)]
            self.add(levels[order], values[more, order], name, style.TEAMS[0][0], sides, must=True)
        return lines

    def _keep(self, box: tuple[float, float, float, float], note: Note) -> None:
        self._taken.append(box)
        self.notes.append(note)


def label(
    x: ArrayLike, y: ArrayLike, text: str, offset: tuple[float, float], colour: str = style.INK
) -> Note:
    """Text that runs away from its point, on the side to which `offset` shifts it."""
    align = "center"
    if offset[0] > 0:
        align = "left"
    elif offset[0] < 0:
        align = "right"
    return Note(x, y, colour=colour, text=text, offset=offset, align=align, halo=True)


def diamond_or_arrow(value: float, y: Axis) -> str:
    """The marker for `value`. One that is out of view is drawn at the side of the plot, and points to it."""
    if y.low <= value <= y.high:
        return "D"
    return "^" if value > y.high else "v"


def tinted(x: ArrayLike, bottom: ArrayLike, top: ArrayLike, colour: str, name: str = "") -> Band:
    """A band pale enough to bear words."""
    return Band(x, bottom, name=name, colour=colour, top=top, opacity=0.3)


def _overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    return one[0] < other[1] and other[0] < one[1] and one[2] < other[3] and other[2] < one[3]
