"""Lesson 5: the barrier method's way down, and the race between descent methods."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from irp._support.checks import one_of
from irp.figures.barrier_method.close_up import beyond_the_wall, corner_note, magnifier
from irp.figures.barrier_method.runs import (
    Descent,
    best_whole,
    central_line,
    centres_from,
    followed,
    plan_of,
    relaxed_from,
    run_of,
    usual_start,
)
from irp.figures.common.plane import Place, Plane, best_plan
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Dots, Head, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot, window_in_force
from irp.figures.drawing.scene import Scene
from irp.model import Problem
from irp.solvers.barrier import barrier_value
from irp.solvers.result import Iterate

MAPS = {"wait": "waiting time", "landscape": "barrier landscape", "magnifier": "magnifier"}
RIVALS = {"barrier": "on the central path", "thesis-barrier": "as in the thesis"}
_HEADROOM = 1.4
_HEIGHT = 420
_SMALLEST_GAP = 1e-6  # in euros a day


def descent_path(
    problem: Problem,
    start: Place | None = None,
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
        start = (start[0], start[1]) if start else usual_start(problem)
        run = run_of(problem, method, start, **options)
    else:
        run = followed(path)
        start = plan_of(run.path[0])
    relaxed, best = relaxed_from(problem, start), best_whole(problem)
    optimum, whole = plan_of(relaxed), plan_of(best)
    here, end = (plan_of(part[-1]) if part else start for part in (run.up_to(step), run.path))
    shown = [start, optimum, whole, *(map(plan_of, run.path) if path else ())]
    plane = Plane(problem, shown, _HEADROOM, around=(end if run.ending else optimum) if zoom else None)
    rounded = np.floor(np.add(optimum, 0.5)).tolist()
    colour = style.STEEPEST if _is_steepest(method, options) else style.NEWTON
    ground = _ground(plane, start)
    trail = [*run.trail(start, "iterates", colour), *_start(start)]
    # On the whole map the optima would hide each other, so each map takes one until a zoom parts them.
    goals = _star(plane, whole), _ring(plane, optimum)
    if zoom or window_in_force():
        goals = ([*goals[0], *goals[1], *_square(rounded, whole)],) * 2
    plots = [plane.plot("The cost", [plane.cost_map(), *ground, *trail, *goals[0]], ("start",), here)]
    theta = run.theta_at(step)
    if view == "magnifier":
        recent = [iterate.step or 0 for iterate in run.up_to(step)[-6:]]
        stride = float(np.median(recent)) if recent and colour == style.STEEPEST else 0
        steps = run.trail(start, "iterates", colour, head=False)
        plots.append(magnifier(problem, theta, here, steps, method, stride))
    else:
        title = "The wait" if view == "wait" else f"The landscape at θ = {words.numeral(theta, 2)}"
        heat = (
            plane.wait_map()
            if view == "wait"
            else plane.landscape(lambda stock, team: barrier_value(problem, stock, team, theta, method))
        )
        plots.append(plane.plot(title, [heat, *ground, *trail, *goals[1]], ("start",), here))
    sentence = (
        f"{_capital(run.report(step, relaxed))} Rounded, the relaxed optimum is "
        f"{'feasible' if problem.is_feasible(*rounded) else 'infeasible'}; "
        f"the best whole plan is {words.pair(*whole)}, at {words.euros(best.cost)}."
    )
    settings = "".join(f", {name} = {value}" for name, value in options.items())
    name = method if path is None else "the given path"
    return Scene(
        "The descent path",
        plots,
        sentence if path is None else _reason(run) + sentence,
        f"{words.parameters(problem)}; {name} from {words.pair(*start)}{settings}",
        tables=[run.table("Iterates", step)],
        ranges={"step": run.last},
        step=step,
        follows_step=view != "wait",
        height=_HEIGHT,
    )


def descent_map(problem: Problem, start: Place, plane: Plane | None = None) -> Plot:
    """Newton's run from `start` over the cost, with the central path and the best whole plan, as one plot.

    It is drawn on `plane`, if it is to share its window with other plots.
    """
    run, whole = run_of(problem, "barrier", start), plan_of(best_whole(problem))
    end = plan_of(run.path[-1])
    plane = plane or Plane(problem, [start, end, whole], _HEADROOM)
    marks = [
        plane.cost_map(),
        *_ground(plane, start),
        *run.trail(start, "iterates", style.NEWTON),
        *_start(start),
        *_star(plane, whole),
    ]
    return plane.plot("The cost", marks, ("start",), end)


def descent_race(
    problem: Problem,
    start: Place | None = None,
    rival: str = "thesis-barrier",
    step: int | None = None,
    paths: Mapping[str, Iterable[Iterate]] | None = None,
) -> Scene:
    """Steepest descent, under the preset `rival`, against Newton's method from the same start.

    Args:
        problem: A depot with one part.
        start: The first plan (S, E), feasible or not; None is a feasible one.
        rival: The settings of steepest descent: those of "thesis-barrier" or of "barrier".
        step: The last iterate shown; None is the end of the run.
        paths: Runners of your own in place of those two: iterates by name, as of `irp.textbook.barrier`.

    >>> from irp import cases
    >>> descent_race(cases.CASE_2, (6, 1.5), "barrier", step=0).sentence[:46]
    'Steepest descent: iterate 0 is at €4,354 a day'
    """
    one_of("rival", rival, RIVALS)
    if paths is None:
        start = (start[0], start[1]) if start else usual_start(problem)
        runs = {
            "Steepest descent": run_of(problem, rival, start, descent="steepest"),
            "Newton": run_of(problem, "barrier", start),
        }
        shown, setting = [start], f"; steepest descent {RIVALS[rival]}"
    elif isinstance(paths, Mapping) and paths:
        runs = {str(name): followed(path) for name, path in paths.items()}
        shown, setting = [plan_of(iterate) for run in runs.values() for iterate in run.path], ""
        start = shown[0]
    else:
        raise ValueError(
            f"paths must be a dict that gives each runner's iterates by its name, got {paths!r:.60}"
        )
    relaxed = relaxed_from(problem, start)
    plane = Plane(problem, [*shown, plan_of(relaxed)], _HEADROOM)
    marks = [replace(plane.feasible(), label=""), *_ground(plane, start)]
    marks += _ring(plane, plan_of(relaxed))
    curves, reports = list[Mark](), []
    others = cycle((style.STOCK, style.INK, style.EMERGENCY, style.ENGINEERS))
    for name, run in runs.items():
        known = {"newton": style.NEWTON, "steepest": style.STEEPEST}.get(name.lower().partition(" ")[0])
        colour = known or next(others)
        marks += run.trail(start, name, colour)
        curves += _progress(run, relaxed.cost, name, colour)
        reports.append(
            f"{name}: {run.report(step, relaxed, brief=True)} {_reason(run) if paths else ''}".strip()
        )
    first = next(iter(runs.values())).up_to(step)
    x = Axis("iterate, counting the start", 1, 2000, log=True)
    y = Axis("excess cost (€ a day)", _SMALLEST_GAP / 3, 1e6, log=True)
    plots = [
        plane.plot(
            "The ways down", [*marks, *_start(start)], ("start",), plan_of(first[-1]) if first else start
        ),
        Plot("How far there is to go", x, y, curves),
    ]
    return Scene(
        "The race",
        plots,
        " ".join(reports),
        f"{words.parameters(problem)}; from {words.pair(*start)}{setting}",
        tables=[run.table(name, step) for name, run in runs.items()],
        ranges={"step": max(run.last for run in runs.values())},
        step=step,
        height=_HEIGHT,
    )


def _progress(run: Descent, optimum: float, name: str, colour: str) -> list[Mark]:
    gaps = np.array([max(abs(iterate.cost - optimum), _SMALLEST_GAP) for iterate in run.path])
    steps = np.arange(len(gaps), dtype=float)
    marks = [
        Line(steps + 1, gaps, colour=colour, name=name, at=steps),
        Head(steps + 1, gaps, colour=colour, size=8, at=steps),
    ]
    if not run.path:
        return marks
    last = min(len(gaps), 2000)
    align, offset = ("right", (0, 12)) if last > 100 else ("left", (8, 3))
    return [*marks, Note(last, gaps[last - 1], text=name, offset=offset, align=align, halo=True)]


def _ground(plane: Plane, start: Place) -> list[Mark]:
    """The wall, what lies beyond it, and the central path."""
    centres = centres_from(plane.problem, start, 0.75 * plane.home_y.high)
    marks: list[Mark] = [
        beyond_the_wall(plane.stock, 0, plane.edge, opacity=0.8),
        replace(plane.wait_edge(), label="", name="W = Wᵐᵃˣ"),
        central_line(centres),
    ]
    if plane.y.share(plane.edge[-1]) > 0.1:
        marks.append(corner_note(plane.x, plane.y, "not allowed"))
    stock, team = np.reshape([plan_of(centre) for centre in centres[::-1]], (-1, 2)).T
    top = min(team.max(initial=0), float(plane.y.value(np.array(0.88))))
    if centres and plane.y.share(top) - plane.y.share(team[0]) > 0.15:
        marks.append(Note(np.interp(top, team, stock), top, text="central path", offset=(0, 12), halo=True))
    return marks


def _start(start: Place) -> list[Mark]:
    return [Dots(*start, name="start", size=7), Note(*start, text="start", offset=(0, 18), halo=True)]


def _star(plane: Plane, plan: Place) -> list[Mark]:
    star = replace(best_plan(plan), label="", name="best whole plan", size=15)
    # Under the wall, where no path goes. A star in the text would look like a second plan.
    return [star, plane.beside(plan, "star: best whole plan", rise=-21)]


def _ring(plane: Plane, plan: Place) -> list[Mark]:
    ring = Dots(*plan, colour="none", size=14, edge=style.INK, name="relaxed optimum")
    # Under the plan, where no path goes, unless an axis is in the way.
    if plane.x.share(plan[0]) < 0.2 or plane.y.share(plan[1]) < 0.1:
        return [ring, Note(*plan, text=ring.name, offset=(10, 18), align="left", halo=True)]
    return [ring, Note(*plan, text=ring.name, offset=(0, -17), halo=True)]


def _square(rounded: Sequence[float], whole: Place) -> list[Mark]:
    if tuple(rounded) == whole:
        return []
    square = Dots(rounded[0], rounded[1], colour="none", shape="s", size=12, edge=style.INK, name="rounded")
    return [square, Note(rounded[0], rounded[1], text="rounded", offset=(0, 14), halo=True)]


def _is_steepest(method: str, options: dict[str, Any]) -> bool:
    return options.get("descent", "steepest" if method == "thesis-barrier" else "newton") == "steepest"


def _reason(run: Descent) -> str:
    """Why a path of the caller's own stopped short, where its report does not say."""
    if not run.ending or not run.last:
        return ""
    return _capital(str(run.ending).removeprefix("Did not converge: ")) + " "


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
