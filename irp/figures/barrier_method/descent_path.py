"""Lesson 5: one run of the barrier method, over a map of the cost."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from irp._support.checks import OnePartPlan, one_of
from irp.figures.barrier_method.descent_marks import (
    HEADROOM,
    HEIGHT,
    backdrop,
    capitalised,
    relaxed_optimum_marks,
    start_marks,
    why_it_stopped,
)
from irp.figures.barrier_method.magnifier import magnifier
from irp.figures.barrier_method.runs import (
    Descent,
    best_whole,
    given_run,
    plan_of,
    relaxed_from,
    run_of,
    start_or_usual,
)
from irp.figures.common.plane import Plane, best_plan
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Dots, Mark, Note
from irp.figures.drawing.plot import Plot, window_in_force
from irp.figures.drawing.scene import Scene
from irp.model import Problem
from irp.solvers.barrier import barrier_value
from irp.solvers.barrier.settings import PRESETS, Settings
from irp.solvers.greedy import nearest_whole_plan
from irp.solvers.result import Iterate

MAPS = {"wait": "waiting time", "landscape": "barrier landscape", "magnifier": "magnifier"}


def descent_path(
    problem: Problem,
    start: OnePartPlan | None = None,
    method: str = "barrier",
    step: int | None = None,
    view: str = "wait",
    zoom: bool = False,
    descent: str | None = None,
    line_search: str | None = None,
    theta0: float | None = None,
    beta: float | None = None,
    tolerance: float | None = None,
    path: Iterable[Iterate] | None = None,
) -> Scene:
    """A barrier run up to iterate `step`, over the cost and a second map (figures 5.1 and 5.2).

    Args:
        problem: A depot with one part.
        start: The first plan (S, E), feasible or not; None is a feasible one.
        method: "barrier" or "thesis-barrier".
        step: The last iterate shown; None is the end of the run.
        view: What the right map shows: the "wait", the "landscape" of r(θ, x), or a "magnifier" on
            the iterate.
        zoom: Whether to show only a few whole numbers around the end of the run.
        descent: "newton" or "steepest". Here and in the next four, None is the method's own.
        line_search: "merit" or "any-decrease".
        theta0: θ₀, the first θ.
        beta: β, the factor by which θ grows.
        tolerance: ε; the run ends once m/θ is below it.
        path: Iterates to draw in place of a run, such as those of `irp.textbook.barrier`.

    >>> from irp import cases
    >>> descent_path(cases.CASE_1, (3, 1), step=0).sentence[:55]
    'Iterate 0 is at (3, 1), cost €16,841 a day, in phase I.'
    """
    one_of("view", view, MAPS)
    given = {
        "descent": descent,
        "line_search": line_search,
        "theta0": theta0,
        "beta": beta,
        "tolerance": tolerance,
    }
    options = {name: value for name, value in given.items() if value not in (None, "")}
    if path is None:
        start = start_or_usual(problem, start)
        run = run_of(problem, method, start, **options)
        name, preface = method, ""
    else:
        run = given_run(path)
        start = plan_of(run.path[0])
        name, preface = "the given path", why_it_stopped(run)
    relaxed, best = relaxed_from(problem, start), best_whole(problem)
    optimum, whole = plan_of(relaxed), plan_of(best)
    rounded = np.append(*nearest_whole_plan(relaxed)).tolist()
    here = run.plan_at(step, start)

    shown = [start, optimum, whole]
    if path is not None:
        shown += map(plan_of, run.path)
    around = None
    if zoom:
        around = run.plan_at(None, start) if run.ending else optimum
    plane = Plane(problem, shown, HEADROOM, around=around)

    is_steepest = _is_steepest(method, options)
    colour = style.STEEPEST if is_steepest else style.NEWTON
    marks = [*backdrop(plane, start), *run.trail(start, "iterates", colour), *start_marks(start)]
    # On the whole map the optima would hide each other, so each map takes one until a zoom parts them.
    left_goals = _star(plane, whole)
    right_goals = relaxed_optimum_marks(plane, optimum)
    if zoom or window_in_force():
        left_goals = right_goals = [*left_goals, *right_goals, *_square(rounded, whole)]
    left = plane.plot("The cost", [plane.cost_map(), *marks, *left_goals], ("start",), here)
    theta = run.theta_at(step)
    if view == "wait":
        right = plane.plot("The wait", [plane.wait_map(), *marks, *right_goals], ("start",), here)
    elif view == "landscape":
        heat = plane.landscape(
            lambda stock, engineers: barrier_value(problem, stock, engineers, theta, method)
        )
        title = f"The landscape at θ = {words.numeral(theta, 2)}"
        right = plane.plot(title, [heat, *marks, *right_goals], ("start",), here)
    else:
        step_length = _recent_step_length(run, step) if is_steepest else 0
        steps = run.trail(start, "iterates", colour, head=False)
        right = magnifier(problem, theta, here, steps, method, step_length)

    verdict = "feasible" if problem.is_feasible(*rounded) else "infeasible"
    sentence = (
        f"{preface}{capitalised(run.report(step, relaxed))} Rounded, the relaxed optimum is {verdict}; "
        f"the best whole plan is {words.pair(*whole)}, at {words.euros(best.cost)}."
    )
    settings = "".join(f", {option} = {value}" for option, value in options.items())
    return Scene(
        "The descent path",
        [left, right],
        sentence,
        f"{words.parameters(problem)}; {name} from {words.pair(*start)}{settings}",
        tables=[run.table("Iterates", step)],
        ranges={"step": run.last},
        step=step,
        follows_step=view != "wait",
        height=HEIGHT,
    )


def descent_map(problem: Problem, start: OnePartPlan, plane: Plane | None = None) -> Plot:
    """Newton's run from `start` over the cost, with the central path and the best whole plan, as one plot.

    It is drawn on `plane`, if it is to share its window with other plots.
    """
    run, whole = run_of(problem, "barrier", start), plan_of(best_whole(problem))
    end = plan_of(run.path[-1])
    plane = plane or Plane(problem, [start, end, whole], HEADROOM)
    marks = [
        plane.cost_map(),
        *backdrop(plane, start),
        *run.trail(start, "iterates", style.NEWTON),
        *start_marks(start),
        *_star(plane, whole),
    ]
    return plane.plot("The cost", marks, ("start",), end)


def _star(plane: Plane, plan: OnePartPlan) -> list[Mark]:
    star = replace(best_plan(plan), label="", name="best whole plan", size=15)
    # Under the edge, where no path goes. A star in the text would look like a second plan.
    return [star, plane.beside(plan, "star: best whole plan", rise=-21)]


def _square(rounded: Sequence[float], whole: OnePartPlan) -> list[Mark]:
    if tuple(rounded) == whole:
        return []
    square = Dots(rounded[0], rounded[1], colour="none", shape="s", size=12, edge=style.INK, name="rounded")
    return [square, Note(rounded[0], rounded[1], text="rounded", offset=(0, 14), halo=True)]


def _is_steepest(method: str, options: dict[str, Any]) -> bool:
    settings = PRESETS.get(method, Settings())
    return options.get("descent", settings.descent) == "steepest"


def _recent_step_length(run: Descent, step: int | None) -> float:
    lengths = [iterate.step or 0 for iterate in run.up_to(step)[-6:]]
    return float(np.median(lengths or [0]))
