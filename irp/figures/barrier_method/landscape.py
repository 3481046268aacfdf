"""Lesson 5: what a barrier does to a cost, in one dimension and then in the plane of plans."""

import math
from functools import lru_cache

import numpy as np

from irp._support.checks import number
from irp._support.tables import Table
from irp.edges import least_engineers
from irp.figures.barrier_method.close_up import CloseUp, beyond_the_wall, window_about
from irp.figures.barrier_method.runs import central_line, plan_of, usual_start
from irp.figures.common.plane import Place
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot, window_in_force
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import euros, numeral
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import barrier_value, central_path
from irp.solvers.barrier.one_theta import minimiser, valley_shape
from irp.solvers.result import Iterate

THETA = Axis("θ", 1e-4, 10, log=True)
cached_central_path = lru_cache(maxsize=2)(central_path)  # it stays while θ moves
_ASPECT = 1.2
_SAMPLES = np.geomspace(1e-9, 1, 60) * 0.02, np.linspace(0.15, 1, 90) ** 2


def simplest_barrier(theta: float = 1) -> Scene:
    """The cost x for x > 0, and x − log(x)/θ, whose lowest point is at 1/θ.

    Args:
        theta: θ, the weight of the cost against the barrier.

    >>> simplest_barrier(theta=4).sentence[:46]
    'At θ = 4 the curve is lowest at x = 0.25. That'
    """
    theta = number("theta", theta, positive=True)
    right = max(3.0, ranges.round_up(1.2 / theta))
    x, y = Axis("x", -right / 4, right), Axis("value", 0, right * 1.1)
    across = right * np.concatenate(_SAMPLES)

    def curve(at: np.ndarray | float) -> np.ndarray:
        return at - np.log(at) / theta

    lowest = 1 / theta
    if (bottom := float(curve(lowest))) < 0:
        y = Axis("value", 1.2 * bottom, y.high)
    marks = [
        beyond_the_wall([x.low, 0], y.low, y.high),
        Line([0, 0], [y.low, y.high], colour=style.LIMIT, name="the wall"),
        Note(x.low / 2, 0.5 * y.high, colour=style.LIMIT, text="not\nallowed", halo=True),
        Line([0, right], [0, right], colour=style.STOCK, dashes="--", name="the cost x"),
        Note(0.8 * right, 0.8 * right, colour=style.STOCK, text="the cost x", offset=(-8, 8), align="right"),
        Line(across, curve(across), width=3, name="x − log(x)/θ"),
        Note(0.7 * right, curve(0.7 * right), text="x − log(x)/θ", offset=(6, -12), align="left", halo=True),
        *_cost_of(lowest, lowest, bottom, y),
        Dots(0, 0, colour=style.OPTIMUM, shape="*", size=17, edge=style.INK, name="the optimum"),
        Note(0, 0, text="optimum", offset=(-11, 9), align="right", halo=True),
        Dots(lowest, bottom, colour=style.NEWTON, shape="D", size=9, name="lowest point"),
        Note(
            lowest, bottom, colour=style.NEWTON, text="lowest\npoint", offset=(2, 30), align="left", halo=True
        ),
    ]
    sentence = (
        f"At θ = {numeral(theta)} the curve is lowest at x = {numeral(lowest)}. That point is allowed, and "
        f"costs {numeral(lowest)} more than the optimum at the wall."
    )
    plot = Plot("Minimise x, without crossing x = 0", x, y, marks)
    return Scene("The simplest barrier", [plot], sentence, f"θ = {theta:g}", height=360)


def barrier_landscape(problem: Problem, theta: float = 0.001) -> Scene:
    """r(θ, x) around its floor, from above and in a cut through the wall. The view closes in as θ rises.

    Args:
        problem: A depot with one part.
        theta: θ, the weight of the cost against the barrier.

    >>> from irp import cases
    >>> barrier_landscape(cases.CASE_1, theta=0.001).sentence[:43]
    'At θ = 0.001 the floor is at (14.5, 3.839).'
    """
    theta = number("theta", theta, positive=True)
    start = usual_start(problem)
    centres = cached_central_path(problem, start, THETA.low)
    here = floor_on(centres, problem, theta)
    plan = plan_of(here)
    wall = min(float(least_engineers(problem, plan[0])), plan[1])
    clearance = max(plan[1] - wall, 1e-9 * plan[1])
    length, ratio = valley_shape(problem, plan, theta)
    # The valley narrows like 1/θ and shortens like 1/√θ. A view that keeps its length shows it narrow.
    width = max(min(5 * length, 2 * ranges.stock_range(problem)), 2.6 * _ASPECT * clearance)
    home = window_about((plan[0], wall), width, _ASPECT, height=0.2)
    reach = max(2.2 * clearance, 0.8 * math.sqrt(clearance * width))
    view = CloseUp(problem, theta, window_in_force() or home)
    top = view.y.high
    marks = [
        *view.rings(here.barrier_value or 0),
        central_line(centres),
        Line([plan[0]] * 2, [wall, top], dashes="--", width=1.2, name="the cut"),
        Note(plan[0], top, text="the cut", offset=(-6, -8), align="right", halo=True),
        Dots(*plan, colour=style.NEWTON, shape="D", size=9, name="the floor x(θ)"),
        *_path_note(view, centres, plan),
    ]

    def probe(stock: np.ndarray, team: np.ndarray) -> dict[str, np.ndarray]:
        return {"cost (€ a day)": problem.cost(stock, team), "wait (days)": problem.wait(stock, team)}

    plots = [
        Plot("r from above", view.x, view.y, marks, aspect=_ASPECT, home=home, focus=plan, probe=probe),
        _cut(problem, here, wall, reach),
    ]
    shape = "about" if ratio < 1.5 else f"{numeral(ratio, 2)} times"
    sentence = (
        f"At θ = {numeral(theta)} the floor is at {words.pair(*plan)}. It costs "
        f"{euros(max(here.cost - _last_cost(problem), 0))} a day more than the end of the path. "
        f"Its contours are {shape} as long as they are wide."
    )
    rows = [(it.theta, *plan_of(it), it.cost, it.barrier_value) for it in centres[::3]]
    table = Table("Along the central path", ("θ", "S", "E", "cost TC", "barrier value r"), rows, digits=5)
    caption = f"{words.parameters(problem)}, θ = {theta:g}"
    return Scene("From a bowl to a gutter", plots, sentence, caption, tables=[table], height=400)


def _cost_of(place: float, cost: float, height: float, y: Axis) -> list[Mark]:
    """The cost of a lowest point, which is easily mistaken for its `height` on the curve."""
    name = Note(place, cost, colour=style.STOCK, text="its cost", offset=(7, -7), align="left", halo=True)
    return [
        Line([place, place], [cost, height], colour=style.NEWTON, dashes=":", width=1.5),
        Dots(place, cost, colour=style.STOCK, size=7, name="its cost"),
        *([name] if y.share(cost) > 0.05 else []),  # any lower, it would lie on the axis
    ]


def floor_on(centres: list[Iterate], problem: Problem, theta: float) -> Iterate:
    """x(θ), on the central path through `centres`."""
    earlier = [centre for centre in centres if (centre.theta or 0) <= theta]
    return minimiser(problem, theta, earlier[-1] if earlier else usual_start(problem))


@lru_cache(maxsize=2)
def _last_cost(problem: Problem) -> float:
    """Where the central path ends, beyond the part of it that is worth drawing."""
    start, theta = usual_start(problem), THETA.low
    if centres := cached_central_path(problem, start, theta):
        start, theta = plan_of(centres[-1]), centres[-1].theta or theta
    return solve(problem, "barrier", start=start, theta0=theta).cost


def _path_note(view: CloseUp, centres: list[Iterate], plan: Place) -> list[Mark]:
    stock, team = np.reshape([plan_of(centre) for centre in centres[::-1]], (-1, 2)).T
    height = float(view.y.value(np.array(0.55)))
    if not centres or not plan[1] < height < team.max():
        return []
    return [
        Note(
            np.interp(height, team, stock),
            height,
            text="central path",
            offset=(7, 0),
            align="left",
            halo=True,
        )
    ]


def _cut(problem: Problem, here: Iterate, wall: float, reach: float) -> Plot:
    """r and the cost along E, at the floor's stock."""
    (stock, team), theta, lowest = plan_of(here), here.theta or 1, here.barrier_value or 0
    beyond = reach * np.concatenate(_SAMPLES)
    values, costs = barrier_value(problem, stock, wall + beyond, theta), problem.cost(stock, wall + beyond)
    low, high = min(lowest, costs[0]), max(values[-1], costs[-1])
    x = Axis("engineers above the wall", -reach / 6, reach)
    y = Axis("€ a day", low - 0.08 * (high - low), high + 0.15 * (high - low))

    def named(curve: np.ndarray, other: np.ndarray, text: str, colour: str) -> Note:
        offset, align = ((-6, 9), "right") if curve[-30] > other[-30] else ((6, -11), "left")
        return Note(beyond[-30], curve[-30], colour=colour, text=text, offset=offset, align=align, halo=True)

    marks = [
        beyond_the_wall([x.low, 0], y.low, y.high),
        Line([0, 0], [y.low, y.high], colour=style.LIMIT, name="the wall"),
        Line(beyond, costs, colour=style.STOCK, dashes="--", name="cost TC"),
        named(costs, values, "the cost", style.STOCK),
        # Within rounding error of the wall r is still finite, but its limit is not.
        Line(np.r_[0, beyond], np.r_[np.inf, values], width=3, name="barrier value r"),
        named(values, costs, "r", style.INK),
        *_cost_of(team - wall, here.cost, lowest, y),
        Dots(team - wall, lowest, colour=style.NEWTON, shape="D", size=9, name="the floor x(θ)"),
    ]
    return Plot("r along the cut", x, y, marks)
