"""A close-up of the barrier function. Both axes have one scale, so that right angles look right."""

import math

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray, OnePartPlan
from irp.edges import least_engineers, least_stock
from irp.figures.common.plane import ENGINEERS_LABEL, STOCK_LABEL
from irp.figures.drawing import style
from irp.figures.drawing.marks import Band, Heat, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Window
from irp.model import Problem
from irp.solvers.barrier import barrier_value

_BANDS = 10
_ACROSS = np.linspace(0, 1, 44)
_UP = np.linspace(0.01, 1, 30)[:, None] ** 2.5  # crowded at the edge, where r changes fastest


class CloseUp:
    """A window on r(θ, ·), with the edge of the feasible region that runs through it."""

    def __init__(self, problem: Problem, theta: float, window: Window, method: str = "barrier") -> None:
        left, right, bottom, top = window
        self._theta = theta
        self.x, self.y = Axis(STOCK_LABEL, left, right), Axis(ENGINEERS_LABEL, bottom, top)
        least = 0.0
        if problem.emergency_wait(max(left, 0)) >= problem.max_wait:
            least = least_stock(problem)
        first = min(max(least, left), right)
        shares = _ACROSS
        if least and first >= max(left, 0):  # the edge turns upright in view, so the samples crowd there
            shares = _ACROSS**2
        self._stock = first + (right - first) * (1e-7 + shares)
        self._edge = np.minimum(least_engineers(problem, self._stock), 2 * top - bottom)
        lower_side = self._edge.clip(max(bottom, 0), top)
        self._engineers = lower_side + (top - lower_side) * _UP
        self._values = barrier_value(problem, self._stock, self._engineers, theta, method)
        self.lowest = float(self._values.min()) if np.isfinite(self._values).any() else 0.0

    def rings(self, minimum: float) -> list[Mark]:
        """Contours about a `minimum` of r, in bands that widen, so that only the valley itself is dark."""
        rise = self._rise(minimum)
        first_band = min(0.1 / self._theta, rise / 80)
        return self._ground(minimum + np.r_[0, np.geomspace(first_band, rise, _BANDS)])

    def contours(self, through: float) -> list[Mark]:
        """Contours at equal steps of r, one of them `through` this value."""
        lowest = min(self.lowest, through)
        step = max(self._rise(lowest), through - lowest) / _BANDS
        return self._ground(through + step * (np.arange(_BANDS + 1) - math.ceil((through - lowest) / step)))

    def _rise(self, minimum: float) -> float:
        """How far r rises from `minimum` to the upper side of the window. It is never quite 0."""
        least_rise = max(1e-13 * abs(minimum), 1e-300)
        rim = self._values[-1][np.isfinite(self._values[-1])]
        if not rim.size:
            return least_rise
        return max(float(np.median(rim)) - minimum, least_rise)

    def _ground(self, levels: FloatArray) -> list[Mark]:
        heat = Heat(
            self._stock,
            self._engineers,
            name="r",
            values=self._values,
            levels=tuple(levels.tolist()),
            colours=style.BARRIER_MAP,
            bar=False,
            lines=style.CONTOUR,
        )
        before = self._edge[0]
        if self._stock[0] >= self.x.value(np.array(1e-6)):  # further left, no engineers are enough
            before = 2 * self.y.high - self.y.low
        stock = np.r_[self.x.low, self._stock[0], self._stock]
        edge = np.r_[before, before, self._edge]
        marks: list[Mark] = [
            heat,
            infeasible_band(stock, min(self.y.low, 0), edge),
            Line(stock, edge, colour=style.LIMIT, name="W = Wᵐᵃˣ"),
        ]
        if self.y.share(self._edge[-12:].min()) > 0.1:
            marks.append(corner_note(self.x, self.y, "not allowed"))
        return marks


def window_about(centre: OnePartPlan, width: float, aspect: float, height: float = 0.5) -> Window:
    """`centre` lies in the middle across, and at the share `height` up, unless the axes are in the way."""
    left = max(centre[0] - width / 2, 0)
    bottom = max(centre[1] - height * width / aspect, 0)
    return left, left + width, bottom, bottom + width / aspect


def infeasible_band(across: ArrayLike, bottom: ArrayLike, top: ArrayLike, opacity: float = 1) -> Band:
    """What lies beyond the edge. It is grey, so that a path of any colour shows beside it."""
    return Band(across, bottom, "", style.NEGATIVE, top=top, hatch="//", opacity=opacity, name="not allowed")


def corner_note(x: Axis, y: Axis, text: str) -> Note:
    return Note(x.high, y.low, colour=style.LIMIT, text=text, offset=(-6, 10), align="right", halo=True)
