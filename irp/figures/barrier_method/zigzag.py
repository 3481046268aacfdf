"""Lesson 5: steepest descent and Newton's method in the same gutter."""

import math
from dataclasses import replace
from functools import lru_cache

from irp._support.checks import number
from irp.edges import least_engineers
from irp.figures.barrier_method.close_up import CloseUp, window_about
from irp.figures.barrier_method.magnifier import BOWL, magnifier
from irp.figures.barrier_method.runs import Descent, plan_of, usual_start
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Dots, Line, Mark, Note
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
    goal, slow, quick, ground, box = _runs(problem, theta)
    start, end = plan_of(slow.path[0]), plan_of(goal)
    here, newton = slow.up_to(step), quick.up_to(step)
    lens = magnifier(
        problem, theta, plan_of(here[-1]), slow.trail(start, "steps", style.STEEPEST, head=False)
    )
    across, up = (lens.x.low, lens.x.high), (lens.y.low, lens.y.high)
    frame = Line([across[n] for n in (0, 1, 1, 0, 0)], [up[n] for n in (0, 0, 1, 1, 0)], width=0.8, halo=True)
    aloft = end[1] + 0.2 * (box.y.high - box.y.low)  # clear of the ellipse and the steps
    marks = [
        *ground,
        Line([end[0]] * 2, [end[1], aloft], width=0.8, halo=True),
        Dots(*end, colour=style.PAPER, shape="D", size=12, edge=style.INK, name="the floor x(θ)"),
        Note(end[0], aloft, text="the floor", offset=(0, 8), halo=True),
        frame,
        *(mark for mark in lens.marks if mark.name == BOWL),
        *quick.trail(start, "Newton", style.NEWTON),
        *slow.trail(start, "steepest descent", style.STEEPEST),
        Dots(*start, name="start", size=7),
        Note(*start, text="start", offset=(0, 12), halo=True),
    ]
    labelled = {"steepest descent", "Newton", BOWL}
    marks = [replace(m, label=m.name) if m.name in labelled and not isinstance(m, Dots) else m for m in marks]
    plots = [Plot("Two ways along the gutter", box.x, box.y, marks, aspect=_ASPECT, weight=1.45), lens]

    covered = [f"{round(100 * _covered(path, goal))}%".replace("-", "−") for path in (here, newton)]
    taken = [words.count(len(path) - 1, "step") for path in (here, newton)]
    sentence = (
        f"After {taken[0]}, steepest descent has come {covered[0]} of the way to the floor. "
        f"Newton's method has come {covered[1]} of the way in {taken[1]}."
    )
    return Scene(
        "The zigzag and its cure",
        plots,
        sentence,
        f"{words.parameters(problem)}, θ = {theta:g}",
        tables=[slow.table("Steepest descent", step), quick.table("Newton", step)],
        ranges={"step": max(slow.last, quick.last)},
        step=step,
        follows_step=True,
        height=410,
    )


def progress(problem: Problem, theta: float) -> float:
    """The share of the way to the floor that steepest descent covers in the figure."""
    goal, slow, *_ = _runs(problem, theta)
    return _covered(slow.path, goal)


def _covered(path: list[Iterate], goal: Iterate) -> float:
    first, last = (math.dist(plan_of(iterate), plan_of(goal)) for iterate in (path[0], path[-1]))
    return 1 - last / first


@lru_cache(maxsize=2)  # they stay while the step moves
def _runs(problem: Problem, theta: float) -> tuple[Iterate, Descent, Descent, list[Mark], CloseUp]:
    goal = minimiser(problem, theta, usual_start(problem))
    stock, engineers = plan_of(goal)
    reach = 0.42 * math.sqrt(problem.load[0] + 1)
    wall, far_wall = least_engineers(problem, [stock, stock + reach]).tolist()
    # A little up the side of the gutter, where it falls about as fast across as along.
    clearance = max(engineers - wall, 1e-6)
    beside = derivatives_at(problem, (stock + reach, far_wall + clearance), theta)
    fall = abs(beside.gradient[0]) / problem.engineer_cost if beside else 0
    start = stock + reach, far_wall + clearance / max(1 - fall, 0.4)
    slow, quick = (
        Descent(descent_iterates(problem, start, theta, way, STEPS)) for way in ("steepest", "newton")
    )
    low, high = min(wall, far_wall, engineers), max(start[1], engineers)
    width = max(1.65 * reach, 1.5 * _ASPECT * (high - low))  # with room for all of the last ellipse
    view = CloseUp(problem, theta, window_about((stock + 0.29 * reach, low), width, _ASPECT, height=0.2))
    return goal, slow, quick, view.rings(goal.barrier_value or 0), view
