"""Lesson 5: the barrier function around its minimiser, from above and in a cut."""

import math
from functools import lru_cache

import numpy as np

from irp._support.checks import OnePartPlan, number
from irp._support.tables import Table
from irp.edges import least_engineers
from irp.figures.barrier_method.central_path import THETA, cached_central_path, central_line, minimiser_on
from irp.figures.barrier_method.close_up import CloseUp, infeasible_band, window_about
from irp.figures.barrier_method.runs import plan_of, usual_start
from irp.figures.barrier_method.simplest_barrier import CUT_SAMPLES, cost_marks
from irp.figures.common.curve_labels import label
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot, window_in_force
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import euros, numeral
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import barrier_value
from irp.solvers.barrier.one_theta import valley_shape
from irp.solvers.result import Iterate

_ASPECT = 1.2


def barrier_landscape(problem: Problem, theta: float = 0.001) -> Scene:
    """r(θ, x) around its minimiser, from above and in a cut. The view closes in as θ rises.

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
    centre = minimiser_on(centres, problem, theta)
    plan = plan_of(centre)
    edge = min(float(least_engineers(problem, plan[0])), plan[1])
    clearance = max(plan[1] - edge, 1e-9 * plan[1])
    length, ratio = valley_shape(problem, plan, theta)
    # The valley narrows like 1/θ and shortens like 1/√θ. A view that keeps its length shows it narrow.
    width = max(min(5 * length, 2 * ranges.stock_range(problem)), 2.6 * _ASPECT * clearance)
    home = window_about((plan[0], edge), width, _ASPECT, height=0.2)
    reach = max(2.2 * clearance, 0.8 * math.sqrt(clearance * width))
    view = CloseUp(problem, theta, window_in_force() or home)
    top = view.y.high
    marks = [
        *view.rings(centre.barrier_value or 0),
        central_line(centres),
        Line([plan[0]] * 2, [edge, top], dashes="--", width=1.2, name="the cut"),
        Note(plan[0], top, text="the cut", offset=(-6, -8), align="right", halo=True),
        Dots(*plan, colour=style.NEWTON, shape="D", size=9, name="the floor x(θ)"),
        *_path_note(view, centres, plan),
    ]

    def probe(stock: np.ndarray, engineers: np.ndarray) -> dict[str, np.ndarray]:
        return {
            "cost (€ a day)": problem.cost(stock, engineers),
            "wait (days)": problem.wait(stock, engineers),
        }

    plots = [
        Plot("r from above", view.x, view.y, marks, aspect=_ASPECT, home=home, focus=plan, probe=probe),
        _cut(problem, centre, edge, reach),
    ]
    shape = "about" if ratio < 1.5 else f"{numeral(ratio, 2)} times"
    sentence = (
        f"At θ = {numeral(theta)} the floor is at {words.pair(*plan)}. It costs "
        f"{euros(max(centre.cost - _last_cost(problem), 0))} a day more than the end of the path. "
        f"Its contours are {shape} as long as they are wide."
    )
    rows = [(it.theta, *plan_of(it), it.cost, it.barrier_value) for it in centres[::3]]
    table = Table("Along the central path", ("θ", "S", "E", "cost TC", "barrier value r"), rows, digits=5)
    caption = f"{words.parameters(problem)}, θ = {theta:g}"
    return Scene("From a bowl to a gutter", plots, sentence, caption, tables=[table], height=400)


@lru_cache(maxsize=2)
def _last_cost(problem: Problem) -> float:
    """Where the central path ends, beyond the part of it that is worth drawing."""
    start, theta = usual_start(problem), THETA.low
    if centres := cached_central_path(problem, start, theta):
        start, theta = plan_of(centres[-1]), centres[-1].theta or theta
    return solve(problem, "barrier", start=start, theta0=theta).cost


def _path_note(view: CloseUp, centres: list[Iterate], plan: OnePartPlan) -> list[Mark]:
    stock, engineers = np.reshape([plan_of(centre) for centre in centres[::-1]], (-1, 2)).T
    height = float(view.y.value(np.array(0.55)))
    if not centres or not plan[1] < height < engineers.max():
        return []
    return [label(np.interp(height, engineers, stock), height, "central path", (7, 0))]


def _cut(problem: Problem, centre: Iterate, edge: float, reach: float) -> Plot:
    """r and the cost along E, at the minimiser's stock, from the `edge` up to `reach` above it."""
    stock, engineers = plan_of(centre)
    minimum = centre.barrier_value or 0
    beyond = reach * CUT_SAMPLES
    values = barrier_value(problem, stock, edge + beyond, centre.theta or 1)
    costs = problem.cost(stock, edge + beyond)
    low, high = min(minimum, costs[0]), max(values[-1], costs[-1])
    x = Axis("engineers above the wall", -reach / 6, reach)
    y = Axis("€ a day", low - 0.08 * (high - low), high + 0.15 * (high - low))

    def named(curve: np.ndarray, other: np.ndarray, text: str, colour: str) -> Note:
        offset = (-6, 9) if curve[-30] > other[-30] else (6, -11)
        return label(beyond[-30], curve[-30], text, offset, colour)

    marks = [
        infeasible_band([x.low, 0], y.low, y.high),
        Line([0, 0], [y.low, y.high], colour=style.LIMIT, name="the wall"),
        Line(beyond, costs, colour=style.STOCK, dashes="--", name="cost TC"),
        named(costs, values, "the cost", style.STOCK),
        # Within rounding error of the edge r is still finite, but its limit is not.
        Line(np.r_[0, beyond], np.r_[np.inf, values], width=3, name="barrier value r"),
        named(values, costs, "r", style.INK),
        *cost_marks(engineers - edge, centre.cost, minimum, y),
        Dots(engineers - edge, minimum, colour=style.NEWTON, shape="D", size=9, name="the floor x(θ)"),
    ]
    return Plot("r along the cut", x, y, marks)
