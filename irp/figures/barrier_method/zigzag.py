"""Lesson 5: steepest descent and Newton's method in the same narrow valley."""

import math
from dataclasses import replace
from functools import lru_cache

from irp._support.checks import number
from irp.edges import least_engineers
from irp.figures.barrier_method.close_up import CloseUp, window_about
from irp.figures.barrier_method.magnifier import BOWL, magnifier
from irp.figures.barrier_method.runs import Descent, plan_of, usual_start
from irp.figures.common.curve_labels import label
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Dots, Line, Mark
from irp.figures.drawing.plot import Plot
from irp.figures.drawing.scene import Scene
from irp.model import Problem
from irp.solvers.barrier.one_theta import derivatives_at, descent_iterates, minimiser
from irp.solvers.result import Iterate

STEPS = 12
_ASPECT = 1.6


def zigzag(problem: Problem, theta: float = 0.008, step: int | None = None) -> Scene:
    """Twelve steps of steepest descent on r(θ, ·) beside Newton's, with a magnifier on the iterate.

    Args:
        problem: A depot with one part.
        theta: θ, which stays as it is during both runs.
        step: The last iterate shown; None is the end of the run.

    >>> from irp import cases
    >>> zigzag(cases.CASE_1, step=0).sentence[:55]
    'After 0 steps, steepest descent has come 0% of the way '
    """
    theta = number("theta", theta, positive=True)
    goal, steepest, newton, rings, view = _runs(problem, theta)
    start, end = plan_of(steepest.path[0]), plan_of(goal)
    steps = steepest.trail(start, "steps", style.STEEPEST, head=False)
    lens = magnifier(problem, theta, steepest.plan_at(step, start), steps)
    left, right, bottom, top = lens.x.low, lens.x.high, lens.y.low, lens.y.high
    aloft = end[1] + 0.2 * (view.y.high - view.y.low)  # clear of the ellipse and the steps
    marks = [
        *rings,
        Line([end[0]] * 2, [end[1], aloft], width=0.8, halo=True),
        Dots(*end, colour=style.PAPER, shape="D", size=12, edge=style.INK, name="the floor x(θ)"),
        label(end[0], aloft, "the floor", (0, 8)),
        Line([left, right, right, left, left], [bottom, bottom, top, top, bottom], width=0.8, halo=True),
        *(mark for mark in lens.marks if mark.name == BOWL),
        *newton.trail(start, "Newton", style.NEWTON),
        *steepest.trail(start, "steepest descent", style.STEEPEST),
        Dots(*start, name="start", size=7),
        label(*start, "start", (0, 12)),
    ]
    marks = [_with_legend_entry(mark) for mark in marks]
    plots = [Plot("Two ways along the gutter", view.x, view.y, marks, aspect=_ASPECT, weight=1.45), lens]

    paths = steepest.up_to(step), newton.up_to(step)
    covered = [f"{round(100 * _covered(path, goal))}%".replace("-", "−") for path in paths]
    taken = [words.count(len(path) - 1, "step") for path in paths]
    sentence = (
        f"After {taken[0]}, steepest descent has come {covered[0]} of the way to the floor. "
        f"Newton's method has come {covered[1]} of the way in {taken[1]}."
    )
    return Scene(
        "The zigzag and its cure",
        plots,
        sentence,
        f"{words.parameters(problem)}, θ = {theta:g}",
        tables=[steepest.table("Steepest descent", step), newton.table("Newton", step)],
        ranges={"step": max(steepest.last, newton.last)},
        step=step,
        follows_step=True,
        height=410,
    )


def progress(problem: Problem, theta: float) -> float:
    """The share of the way to the minimiser that steepest descent covers in the figure."""
    goal, steepest, *_ = _runs(problem, theta)
    return _covered(steepest.path, goal)


def _covered(path: list[Iterate], goal: Iterate) -> float:
    first, last = (math.dist(plan_of(iterate), plan_of(goal)) for iterate in (path[0], path[-1]))
    return 1 - last / first


def _with_legend_entry(mark: Mark) -> Mark:
    if isinstance(mark, Line) and mark.name in ("steepest descent", "Newton", BOWL):
        return replace(mark, label=mark.name)
    return mark


@lru_cache(maxsize=2)  # they stay while the step moves
def _runs(problem: Problem, theta: float) -> tuple[Iterate, Descent, Descent, list[Mark], CloseUp]:
    """The minimiser, both runs towards it, and the contours and the window that they are drawn on."""
    goal = minimiser(problem, theta, usual_start(problem))
    stock, engineers = plan_of(goal)
    reach = 0.42 * math.sqrt(problem.load[0] + 1)
    edge, far_edge = least_engineers(problem, [stock, stock + reach]).tolist()
    # The start is a little up the side of the valley, where r falls about as fast across it as along.
    clearance = max(engineers - edge, 1e-6)
    fall = 0
    if beside := derivatives_at(problem, (stock + reach, far_edge + clearance), theta):
        fall = abs(beside.gradient[0]) / problem.engineer_cost
    start = stock + reach, far_edge + clearance / max(1 - fall, 0.4)
    steepest = Descent(descent_iterates(problem, start, theta, "steepest", STEPS))
    newton = Descent(descent_iterates(problem, start, theta, "newton", STEPS))
    low, high = min(edge, far_edge, engineers), max(start[1], engineers)
    width = max(1.65 * reach, 1.5 * _ASPECT * (high - low))  # with room for all of the last ellipse
    view = CloseUp(problem, theta, window_about((stock + 0.29 * reach, low), width, _ASPECT, height=0.2))
    return goal, steepest, newton, view.rings(goal.barrier_value or 0), view
