"""A plot: marks on two axes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike

from irp._support.checks import FloatArray, numbers
from irp.figures.drawing.axis import Axis
from irp.figures.drawing.marks import Heat, Mark

__all__ = ["Axis", "Plot", "Window", "window_in_force", "zoom"]

Window = tuple[float, float, float, float]  # left, right, bottom, top
NARROWEST = 1e-8  # of a window, as a share of its far edge: below this the maps would show rounding


@dataclass
class Plot:
    """Marks on two axes. A `Scene` holds one plot or several.

    Args:
        title: Its heading.
        x, y: Its axes.
        marks: What is drawn, from the bottom up: `Line`, `Dots`, `Band` and `Note`.
        picks: The keys of the panel's controls that a click on the plot sets.
        bare: Whether it has no axes, and equal scales, as for a pie.
        wide: Whether it has a row of its own, with no room under it for the name of its axis.
        starts_row: Whether it begins a new row. Such rows share the height of one, unless plots must stack.
        aspect: The width of its box over the height, for equal scales on both axes.
        weight: Its share of a row's width, against the other plots in that row.
        home: For a map that can be zoomed, what it shows when it is not: left, right, bottom and top.
        focus: Where the zoom button leads, and the keyboard starts to read.
        probe: A function that gives values by name at any (x, y), for the reader to hover over.

    >>> from irp.figures import Line
    >>> Plot("Squares", Axis("x", 0, 2), Axis("x²", 0, 4), [Line([0, 1, 2], [0, 1, 4])]).y.high
    4
    """

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    picks: tuple[str, ...] = ()
    bare: bool = False
    wide: bool = False
    _: KW_ONLY
    starts_row: bool = False
    aspect: float | None = None
    weight: float = 1
    home: Window | None = None
    focus: tuple[float, float] | None = None
    probe: Callable[[FloatArray, FloatArray], Mapping[str, ArrayLike]] | None = None

    @property
    def heat(self) -> Heat | None:
        return next((mark for mark in self.marks if isinstance(mark, Heat)), None)


_WINDOW: ContextVar[Window | None] = ContextVar("window", default=None)
window_in_force = _WINDOW.get


@contextmanager
def zoom(stock: tuple[float, float], engineers: tuple[float, float]) -> Iterator[None]:
    """Within this block, figures draw their maps for this window of plans, at full detail.

    Args:
        stock: The least and the most S in view.
        engineers: The least and the most E in view.

    >>> from irp import cases, figures
    >>> with figures.zoom(stock=(13, 15), engineers=(2.5, 3.5)):
    ...     scene = figures.feasible_region(cases.CASE_1)
    >>> scene.figure().axes[0].get_ylim() == (2.5, 3.5)
    True
    """
    token = _WINDOW.set((*checked_range("stock", stock), *checked_range("engineers", engineers)))
    try:
        yield
    finally:
        _WINDOW.reset(token)


def checked_range(name: str, ends: ArrayLike) -> tuple[float, float]:
    pair = numbers(name, ends)
    if pair.shape != (2,) or not pair[1] - pair[0] >= NARROWEST * max(pair[1], 1):
        raise ValueError(
            f"{name} must be a pair (low, high) that differ by {NARROWEST:g} of high, got {ends!r}"
        )
    return float(pair[0]), float(pair[1])
