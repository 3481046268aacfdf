"""Close-ups of the barrier function. Both axes have one scale, or no right angle would look like one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray
from irp.edges import least_engineers, least_stock
from irp.figures.common.plane import STOCK_LABEL, TEAM_LABEL, Place
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Band, Dots, Heat, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot, Window
from irp.figures.drawing.shapes import Area, Shape, Stroke
from irp.figures.drawing.words import numeral
from irp.model import Problem
from irp.solvers.barrier import barrier_value
from irp.solvers.barrier.one_theta import Derivatives, derivatives_at, newton_contour

BOWL = "Newton's bowl"
_BANDS = 10
_ACROSS = np.linspace(0, 1, 44)
_UP = np.linspace(0.01, 1, 30)[:, None] ** 2.5  # crowded at the wall, where r changes fastest


@dataclass
class Arrow(Mark):
    """From the first point to the second, on a square plot."""

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        tail, tip = self._points(x, y)
        back = 0.075 * (tail - tip) / math.dist(tail, tip)
        side = 0.4 * np.array([-back[1], back[0]])
        shaft, head = (
            np.array([tail, tip + 0.9 * back]),
            np.array([tip, tip + back + side, tip + back - side]),
        )
        return [
            Stroke(np.vstack([tip + back, head[1], tip, head[2], tip + back, tail]), style.PAPER, 3),
            Stroke(shaft, style.PAPER, 6),
            Area(head, self.colour),
            Stroke(shaft, self.colour, 3.4),
        ]


class CloseUp:
    """A window on r(θ, ·), with the wall that runs through it."""

    def __init__(self, problem: Problem, theta: float, window: Window, method: str = "barrier") -> None:
        left, right, bottom, top = window
        self._theta = theta
        self.x, self.y = Axis(STOCK_LABEL, left, right), Axis(TEAM_LABEL, bottom, top)
        foot = 0.0 if problem.emergency_wait(max(left, 0)) < problem.max_wait else least_stock(problem)
        first = min(max(foot, left), right)
        # Where the wall turns upright, the samples crowd.
        self._stock = first + (right - first) * (
            1e-7 + _ACROSS ** (2 if first >= max(left, 0) and foot else 1)
        )
        self._edge = np.minimum(least_engineers(problem, self._stock), 2 * top - bottom)
        least = self._edge.clip(max(bottom, 0), top)
        self._team = least + (top - least) * _UP
        self._values = barrier_value(problem, self._stock, self._team, theta, method)
        self.lowest = float(self._values.min()) if np.isfinite(self._values).any() else 0.0

    def rings(self, floor: float) -> list[Mark]:
        """Contours about a `floor` of r, in bands that widen, so that only the valley itself is dark."""
        rise = self._rise(floor)
        return self._ground(floor + np.r_[0, np.geomspace(min(0.1 / self._theta, rise / 80), rise, _BANDS)])

    def contours(self, through: float) -> list[Mark]:
        """Contours at equal steps of r, one of them `through` this value."""
        lowest = min(self.lowest, through)
        step = max(self._rise(lowest), through - lowest) / _BANDS
        return self._ground(through + step * (np.arange(_BANDS + 1) - math.ceil((through - lowest) / step)))

    def _rise(self, floor: float) -> float:
        """From `floor` to the upper side of the window."""
        rim = self._values[-1][np.isfinite(self._values[-1])]
        return max(float(np.median(rim)) - floor if rim.size else 0, 1e-13 * abs(floor), 1e-300)

    def _ground(self, levels: FloatArray) -> list[Mark]:
        heat = Heat(
            self._stock,
            self._team,
            name="r",
            values=self._values,
            levels=tuple(levels.tolist()),
            colours=style.BARRIER_MAP,
            bar=False,
            lines=style.CONTOUR,
        )
        # Left of its foot no team is enough, so there the wall leaves the view.
        before = (
            self._edge[0] if self._stock[0] < self.x.value(np.array(1e-6)) else 2 * self.y.high - self.y.low
        )
        stock, edge = np.r_[self.x.low, self._stock[0], self._stock], np.r_[before, before, self._edge]
        wall = Line(stock, edge, colour=style.LIMIT, name="W = Wᵐᵃˣ")
        return [heat, beyond_the_wall(stock, min(self.y.low, 0), edge), wall, *self._wall_note()]

    def _wall_note(self) -> list[Mark]:
        room = self.y.share(self._edge[-12:].min()) > 0.1
        return [corner_note(self.x, self.y, "not allowed")] if room else []


def window_about(centre: Place, width: float, aspect: float, height: float = 0.5) -> Window:
    """`centre` lies in the middle across, and at the share `height` up, unless the axes are in the way."""
    left, bottom = max(centre[0] - width / 2, 0), max(centre[1] - height * width / aspect, 0)
    return left, left + width, bottom, bottom + width / aspect


def beyond_the_wall(across: ArrayLike, bottom: ArrayLike, top: ArrayLike, opacity: float = 1) -> Band:
    """In grey, so that a path of any colour shows beside it."""
    return Band(across, bottom, "", style.NEGATIVE, top=top, hatch="//", opacity=opacity, name="not allowed")


def corner_note(x: Axis, y: Axis, text: str) -> Note:
    return Note(x.high, y.low, colour=style.LIMIT, text=text, offset=(-6, 10), align="right", halo=True)


def _bowl(here: Place, at: Derivatives | None) -> list[Mark]:
    """The contour through `here` of the bowl that Newton's method fits there, if that is a bowl."""
    if at is None or (ring := newton_contour(here, at)) is None:
        return []
    stock, team = ring.T
    return [Line(stock, team, colour=style.NEWTON, dashes="--", width=1.6, halo=True, name=BOWL)]


def magnifier(
    problem: Problem,
    theta: float,
    here: Place,
    marks: Sequence[Mark],
    method: str = "barrier",
    stride: float = 0,
) -> Plot:
    """The contours around the iterate `here`, under `marks`, with both ways down from it.

    It takes in the gutter, the wall, and a few steps of length `stride`.
    """
    gutter = 1 / (theta * problem.engineer_cost)  # how far the floor lies from a level wall
    clearance = here[1] - float(least_engineers(problem, here[0]))
    width = min(max(2 * gutter, 2.6 * abs(clearance), 6 * stride), ranges.stock_range(problem) / 2)
    width = max(width, 3e-5 * max(*here, 1))
    view = CloseUp(problem, theta, window_about(here, width, 1), method)
    if at := derivatives_at(problem, here, theta, method):
        ground = view.contours(float(barrier_value(problem, *here, theta, method)))
        ways = [
            (-at.gradient, 0.27, "steepest: −∇r", style.STEEPEST),
            (at.newton, 0.42, "Newton", style.NEWTON),
        ]
    else:
        ground, ways = view.contours(view.lowest), []
    arrows = list[Mark]()
    for (way, reach, name, colour), (other, *_) in zip(ways, ways[::-1], strict=True):
        if length := math.hypot(*way):
            tip = here + way * (reach * width / length)
            place = here + way * (min(reach, 0.3) * width / length)
            # Each name goes on the side that is away from the other arrow.
            up = 1 if way[1] / length >= other[1] / (math.hypot(*other) or 1) else -1
            note = Note(place[0], place[1], colour=style.INK, text=name, offset=(0, 15 * up), halo=True)
            if colour == style.STEEPEST and way[0] < 0 and other[0] < 0:  # the ellipse lies to the left
                note = replace(note, offset=(9, 9 * up), align="left")
            arrows += [Arrow([here[0], tip[0]], [here[1], tip[1]], colour=colour, name=name), note]
    iterate = Dots(*here, name="this iterate", size=8)
    title = f"Magnified, at θ = {numeral(theta, 2)}"
    return Plot(title, view.x, view.y, [*ground, *_bowl(here, at), *marks, *arrows, iterate], aspect=1)
