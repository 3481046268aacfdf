"""Lesson 5: the barrier method's way down, and the race between two descent methods."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from irp._checks import one_of
from irp._tables import Table
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Dots, Head, Line, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import numeral
from irp.figures.landscape import barrier_map, cached_central_path, central_line, plan_of, usual_start
from irp.figures.plane import Place, Plane, best_plan, relaxed_optimum
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import barrier_run, global_after
from irp.solvers.result import Iterate, Result
from irp.textbook import NotConverged

MAPS = {"wait": "waiting time", "landscape": "barrier landscape"}
RIVALS = {"barrier": "on the central path", "thesis-barrier": "as in the thesis"}
_TABLE_ROWS = 7
_HEADROOM = 1.4
_LONGEST_PATH = 10_000


@dataclass
class Descent:
    """A barrier run so far; `ending` is None until it has ended."""

    path: list[Iterate] = field(default_factory=list)
    ending: str | None = None
    converged: bool = False

    def up_to(self, step: int | None) -> list[Iterate]:
        return self.path if step is None else self.path[: step + 1]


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
    """A barrier run up to iterate `step`, over the cost, and the wait or r(θ, x) (figures 5.1 and 5.2).

    Args:
        problem: A depot with one part.
        start: The first plan (S, E), feasible or not; None is a feasible one.
        method: "barrier" or "thesis-barrier".
        step: The last iterate shown; None is the end of the run.
        view: What the right map shows: the "wait", or the "landscape" of r(θ, x).
        zoom: Whether to show only a few whole numbers around the optimum.
        descent: "newton" or "steepest". Here and in the next four, None is the method's own.
        line_search: "merit" or "any-decrease".
        theta0: θ₀, the first θ.
        beta: β, the factor by which θ grows.
        tolerance: ε; the run ends once m/θ is below it.
        path: Iterates to draw in place of a run, such as those of `irp.textbook.barrier`.

    >>> from irp import cases
    >>> descent_path(cases.CASE_1, (3, 1), step=0).sentence[:48]
    'Iterate 0 is at (3, 1), cost 16,841, in phase I.'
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
        run = _run(problem, method, start, **options)
    else:
        run = _followed(path)
        start = plan_of(run.path[0])
    so_far = run.up_to(step)
    relaxed, best = _relaxed(problem, start), _best(problem)
    shown = [start, plan_of(relaxed), plan_of(best), *(map(plan_of, run.path) if path else ())]
    plane = Plane(problem, shown, _HEADROOM, around=plan_of(relaxed) if zoom else None)
    rounded = np.floor(np.add(plan_of(relaxed), 0.5)).tolist()
    colour = style.STEEPEST if _is_steepest(method, options) else style.NEWTON
    marks = [
        best_plan(plan_of(best)),
        Dots(rounded[0], rounded[1], "rounded optimum", "none", shape="s", size=15, edge=style.INK),
        relaxed_optimum(plan_of(relaxed)),
        *_trail(run, start, "iterates", colour),
    ]
    if view == "wait":
        title, heat = "The wait", plane.wait_map()
    else:
        theta = _theta(run, so_far)
        title, heat = f"The landscape at θ = {theta:.2g}", barrier_map(plane, theta, method)
    here = plan_of(so_far[-1]) if so_far else start
    plots = [
        plane.plot("The cost", [plane.cost_map(), *plane.infeasible(opacity=0.55), *marks], ("start",), here),
        plane.plot(title, [heat, *plane.infeasible(), *marks], ("start",), here),
    ]
    sentence = (
        f"{_story(run, so_far, relaxed)} Rounded, the relaxed optimum is "
        f"{'feasible' if problem.is_feasible(*rounded) else 'infeasible'}; "
        f"the best whole plan is {words.pair(*plan_of(best))}, at {numeral(best.cost)}."
    )
    settings = "".join(f", {name} = {value}" for name, value in options.items())
    if path is not None and not run.converged and len(run.path) > 1:
        reason = str(run.ending).removeprefix("Did not converge: ")  # the rest of the sentence says so
        sentence = f"{reason[0].upper()}{reason[1:]} {sentence}"
    name = method if path is None else "the given path"
    return Scene(
        "The descent path",
        plots,
        sentence,
        f"{words.parameters(problem)}; {name} from {words.pair(*start)}{settings}",
        tables=[_table("Iterates", run, so_far)],
        ranges={"step": _last(run)},
        step=step,
        follows_step=view == "landscape",
    )


def descent_race(
    problem: Problem, start: Place | None = None, rival: str = "thesis-barrier", step: int | None = None
) -> Scene:
    """Steepest descent, under the preset `rival`, beside Newton's method from the same start.

    Args:
        problem: A depot with one part.
        start: The first plan (S, E), feasible or not; None is a feasible one.
        rival: The settings of steepest descent: those of "thesis-barrier" or of "barrier".
        step: The last iterate shown; None is the end of the run.

    >>> from irp import cases
    >>> descent_race(cases.CASE_2, (6, 1.5), "barrier", step=0).sentence[:42]
    'Steepest descent: iterate 0 is at (6, 1.5)'
    """
    start = (start[0], start[1]) if start else usual_start(problem)
    relaxed = _relaxed(problem, start)
    plane = Plane(problem, [start, plan_of(relaxed)], headroom=_HEADROOM)
    runners = {
        "Steepest descent": (
            _run(problem, one_of("rival", rival, RIVALS), start, descent="steepest"),
            style.STEEPEST,
        ),
        "Newton": (_run(problem, "barrier", start), style.NEWTON),
    }
    ground = [plane.feasible(), *plane.infeasible(), central_line(cached_central_path(problem, start))]
    plots, curves, tables, reports = [], [], [], []
    for name, (run, colour) in runners.items():
        path = run.up_to(step)
        marks = [*ground, relaxed_optimum(plan_of(relaxed)), *_trail(run, start, name, colour)]
        plots.append(plane.plot(name, marks, ("start",), plan_of(path[-1]) if path else start))
        gaps = np.array([abs(iterate.cost / relaxed.cost - 1) for iterate in run.path])
        steps = np.arange(len(gaps), dtype=float)
        curves.append(Line(steps + 1, np.maximum(gaps, 2e-10), colour=colour, name=name, at=steps))
        tables.append(_table(name, run, path))
        reports.append(f"{name}: {_report(run, path, relaxed)}")
    x, y = (
        Axis("iterate, counting the start", 1, 2000, log=True),
        Axis("gap to the optimum", 1e-10, 10, log=True),
    )
    plots.append(Plot("Convergence", x, y, curves))
    caption = f"{words.parameters(problem)}; from {words.pair(*start)}; steepest descent {RIVALS[rival]}"
    last = max(_last(run) for run, _ in runners.values())
    return Scene(
        "Steepest descent and Newton",
        plots,
        " ".join(reports),
        caption,
        tables=tables,
        ranges={"step": last},
        step=step,
    )


def _steps(problem: Problem, method: str, start: Place, **options: Any) -> Iterator[Descent]:
    run = Descent()
    for item in barrier_run(problem, method, start=start, **options):
        if isinstance(item, Result):
            run.ending, run.converged = item.message, item.converged
        else:
            run.path.append(item)
        yield run


def _run(problem: Problem, method: str, start: Place, **options: Any) -> Descent:
    if method == "barrier" and not options:
        result = _newton(problem, start)  # quick enough for every frame
        return Descent(list(result.path), result.message, result.converged)
    return slow(_steps, problem, method, start, **options).latest or Descent()


def _followed(path: Iterable[Iterate]) -> Descent:
    """A path of the caller's own, as far as it goes."""
    run = Descent(ending="", converged=True)
    try:
        for iterate in path:
            if not isinstance(iterate, Iterate) or np.size(iterate.stock) != 1:
                raise ValueError(
                    f"path must give the iterates of a problem with one part, got {iterate!r:.60}"
                )
            if len(run.path) > _LONGEST_PATH:
                raise NotConverged(f"The path was cut off after {_LONGEST_PATH:,} steps.")
            run.path.append(iterate)
    except NotConverged as stop:
        run.ending, run.converged = str(stop), False
    if not run.path:
        raise ValueError("path has no iterates; a generator gives them only once, so keep them in a list")
    return run


# The caches spare the solvers while only the step or the start moves.
@lru_cache(maxsize=2)
def _newton(problem: Problem, start: Place) -> Result:
    return solve(problem, "barrier", start=start)


@lru_cache(maxsize=2)
def _relaxed(problem: Problem, start: Place) -> Result:
    return global_after(problem, _newton(problem, start))


@lru_cache(maxsize=2)
def _best(problem: Problem) -> Result:
    return solve(problem, "exact")


def _is_steepest(method: str, options: dict[str, Any]) -> bool:
    return options.get("descent", "steepest" if method == "thesis-barrier" else "newton") == "steepest"


def _last(run: Descent) -> int:
    return max(len(run.path) - 1, 0)


def _theta(run: Descent, path: Sequence[Iterate]) -> float:
    """θ at the end of `path`; during phase I, the first θ to come."""
    return next((iterate.theta for iterate in [*path[-1:], *run.path] if iterate.theta), 1.0)


def _trail(run: Descent, start: Place, label: str, colour: str) -> list[Mark]:
    """The whole run, for a replay to uncover."""
    rows = [(*plan_of(it), it.theta or np.nan, it.cost, it.wait) for it in run.path]
    stock, team, theta, cost, wait = np.array(rows or [(*start, np.nan, np.nan, np.nan)]).T
    steps = np.arange(len(stock), dtype=float)
    repairs = max(sum(iterate.phase == "phase I" for iterate in run.path), 1)
    early, late = slice(repairs), slice(repairs - 1, None)
    readings = {"iterate": steps, "θ": theta, "cost": cost, "wait": wait}
    return [
        Line(stock[early], team[early], "phase I", dashes=":", width=1.8, halo=True, at=steps[early]),
        Line(stock[late], team[late], label, colour, width=1.8, halo=True, at=steps[late]),
        Dots(stock, team, colour=colour, size=5, at=steps),
        Dots(*start, name="start", size=7),
        Head(stock, team, colour=colour, size=8, name=label, at=steps, readings=readings),
    ]


def _report(run: Descent, path: Sequence[Iterate], relaxed: Result) -> str:
    if not path:
        return "runs when the controls rest."
    here, steps = path[-1], len(path) - 1
    place = f"{words.pair(*plan_of(here))}, cost {numeral(here.cost)}"
    if run.ending is None or len(path) < len(run.path):
        return f"iterate {steps} is at {place}, " + (
            f"with θ = {numeral(here.theta)}." if here.theta else "in phase I."
        )
    if not steps and not run.converged:
        return run.ending[0].lower() + run.ending[1:]
    excess = here.cost / relaxed.cost - 1
    gap = "the relaxed optimum" if excess < 1e-5 else f"{words.percent(excess)} above the relaxed optimum"
    ending = "converged after" if run.converged else "did not converge; it stopped after"
    return f"{ending} {words.count(steps, 'step')} at {place}: {gap}."


def _story(run: Descent, path: Sequence[Iterate], relaxed: Result) -> str:
    report = _report(run, path, relaxed)
    return report[0].upper() + report[1:] if path else f"The method {report}"


def _table(title: str, run: Descent, path: Sequence[Iterate]) -> Table:
    columns = (
        "iterate",
        "phase",
        "S",
        "E",
        "θ",
        "cost TC",
        "wait W",
        "barrier value r",
        "gradient norm",
        "step",
    )
    rows = [
        (
            index,
            it.phase,
            *plan_of(it),
            it.theta,
            it.cost,
            it.wait,
            it.barrier_value,
            it.gradient_norm,
            it.step,
        )
        for index, it in enumerate(run.path)
    ]
    first = max(0, min(len(path) - 1 - _TABLE_ROWS // 2, len(rows) - _TABLE_ROWS))
    return Table(title, columns, rows, range(first, first + _TABLE_ROWS), len(path) - 1, digits=6)
