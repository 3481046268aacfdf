"""A plot: marks on two axes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike

from irp._checks import FloatArray, numbers
from irp.figures.drawing.axis import Axis
from irp.figures.drawing.marks import Heat, Mark

__all__ = ["Axis", "Plot", "Window", "window_in_force", "zoom"]

Window = tuple[float, float, float, float]  # left, right, bottom, top
NARROWEST = 1e-8  # of a window, as a share of its far edge: below this the maps would show rounding


@dataclass
class Plot:
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    picks: tuple[str, ...] = ()  # the arguments of the figure that a click here sets
    bare: bool = False  # no axes and equal scales, as for a pie
    wide: bool = False  # a row of its own, with no room under it for the name of its axis
    _: KW_ONLY
    starts_row: bool = False  # such rows share the height of one, unless the plots must stack
    aspect: float | None = None  # the width of its box over the height, for equal scales on both axes
    weight: float = 1  # its share of a row's width, against the other plots in that row
    home: Window | None = None  # of a map, which can be zoomed: what it shows when it is not
    focus: tuple[float, float] | None = None  # where the zoom button leads, and the keyboard starts to read
    probe: Callable[[FloatArray, FloatArray], Mapping[str, ArrayLike]] | None = None  # values at any (x, y)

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
