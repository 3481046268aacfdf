"""Lesson 5: the barrier method's way down, and the race between two descent methods."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from irp._checks import one_of
from irp._tables import Table
from irp.figures import style, words
from irp.figures.landscape import barrier_map, cached_central_path, central_line, plan_of, usual_start
from irp.figures.marks import Dots, Line, Mark
from irp.figures.plane import Plan, Plane, best_plan, relaxed_optimum
from irp.figures.scene import Scene
from irp.figures.sheet import Axis, Plot
from irp.figures.slow import slow
from irp.figures.words import figure
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import barrier_run
from irp.solvers.result import Iterate, Result

MAPS = {"wait": "waiting time", "landscape": "barrier landscape"}
RIVALS = {"barrier": "on the central path", "thesis-barrier": "as in the thesis"}
_TABLE_ROWS = 7
_HEADROOM = 1.4


@dataclass
class Run:
    """A barrier run so far; `result` is None until it has ended."""

    path: list[Iterate] = field(default_factory=list)
    result: Result | None = None

    def up_to(self, step: int | None) -> list[Iterate]:
        return self.path if step is None else self.path[: step + 1]


def descent_path(
    problem: Problem,
    start: Plan | None = None,
    method: str = "barrier",
    step: int | None = None,
    view: str = "wait",
    zoom: bool = False,
    descent: str | None = None,
    line_search: str | None = None,
    theta0: float | None = None,
    beta: float | None = None,
    tolerance: float | None = None,
) -> Scene:
    """A barrier run up to iterate `step`, over the cost, and the wait or r(θ, x) (figures 5.1 and 5.2)."""
    one_of("view", view, MAPS)
    start = start or usual_start(problem)
    given = {
        "descent": descent,
        "line_search": line_search,
        "theta0": theta0,
        "beta": beta,
        "tolerance": tolerance,
    }
    options = {name: value for name, value in given.items() if value not in (None, "")}
    run = _run(problem, method, start, **options)
    path = run.up_to(step)
    relaxed, best = _optima(problem)
    plane = Plane(problem, [start, plan_of(relaxed), plan_of(best)], headroom=_HEADROOM)
    if zoom:
        plane.zoom(plan_of(relaxed))
    rounded = np.floor(np.add(plan_of(relaxed), 0.5)).tolist()
    colour = style.STEEPEST if _is_steepest(method, options) else style.NEWTON
    marks = [
        best_plan(plan_of(best)),
        Dots(rounded[0], rounded[1], "rounded optimum", "none", shape="s", size=15, edge=style.INK),
        relaxed_optimum(plan_of(relaxed)),
        *_trail(path, start, "iterates", colour),
    ]
    if view == "wait":
        title, heat = "The wait", plane.wait_map()
    else:
        theta = _theta(run, path)
        title, heat = f"The landscape at θ = {theta:.2g}", barrier_map(plane, theta, method)
    plots = [
        plane.plot("The cost", [plane.cost_map(), *plane.infeasible(opacity=0.55), *marks], ("start",)),
        plane.plot(title, [heat, *plane.infeasible(), *marks], ("start",)),
    ]
    sentence = (
        f"{_story(run, path, relaxed)} Rounded, the relaxed optimum is "
        f"{'feasible' if problem.is_feasible(*rounded) else 'infeasible'}; "
        f"the best whole plan is {words.pair(*plan_of(best))}, at {figure(best.cost)}."
    )
    settings = "".join(f", {name} = {value}" for name, value in options.items())
    caption = f"{words.parameters(problem)}; {method} from {words.pair(*start)}{settings}"
    tables = [_table("Iterates", run, path)]
    return Scene("The descent path", plots, sentence, caption, tables=tables, ranges={"step": _last(run)})


def descent_race(
    problem: Problem, start: Plan | None = None, rival: str = "thesis-barrier", step: int | None = None
) -> Scene:
    """Steepest descent, under the preset `rival`, beside Newton's method from the same start."""
    start = start or usual_start(problem)
    relaxed, _ = _optima(problem)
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
        marks = [*ground, relaxed_optimum(plan_of(relaxed)), *_trail(path, start, name, colour)]
        plots.append(plane.plot(name, marks, ("start",)))
        gaps = np.array([abs(iterate.cost / relaxed.cost - 1) for iterate in path])
        curves.append(Line(np.arange(len(path)) + 1, np.maximum(gaps, 2e-10), colour=colour, name=name))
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
        "Steepest descent and Newton", plots, " ".join(reports), caption, tables=tables, ranges={"step": last}
    )


def _steps(problem: Problem, method: str, start: Plan, **options: Any) -> Iterator[Run]:
    run = Run()
    for item in barrier_run(problem, method, start=start, **options):
        if isinstance(item, Result):
            run.result = item
        else:
            run.path.append(item)
        yield run


def _run(problem: Problem, method: str, start: Plan, **options: Any) -> Run:
    start = (start[0], start[1])
    if method == "barrier" and not options:
        return _newton_run(problem, start)  # quick enough for every frame
    return slow(_steps, problem, method, start, **options).latest or Run()


# The caches spare the solvers while only the step or the start moves.
@lru_cache(maxsize=2)
def _newton_run(problem: Problem, start: Plan) -> Run:
    result = solve(problem, "barrier", start=start)
    return Run(list(result.path), result)


@lru_cache(maxsize=2)
def _optima(problem: Problem) -> tuple[Result, Result]:
    return solve(problem, "barrier"), solve(problem, "exact")


def _is_steepest(method: str, options: dict[str, Any]) -> bool:
    return options.get("descent", "steepest" if method == "thesis-barrier" else "newton") == "steepest"


def _last(run: Run) -> int:
    return max(len(run.path) - 1, 0)


def _theta(run: Run, path: Sequence[Iterate]) -> float:
    """θ at the end of `path`; during phase I, the first θ to come."""
    return next((iterate.theta for iterate in [*path[-1:], *run.path] if iterate.theta), 1.0)


def _trail(path: Sequence[Iterate], start: Plan, label: str, colour: str) -> list[Mark]:
    stock, team = np.array([plan_of(iterate) for iterate in path] or [start]).T
    repairs = max(sum(iterate.phase == "phase I" for iterate in path), 1)
    steps = Line(stock[repairs - 1 :], team[repairs - 1 :], label, colour, width=1.8, halo=True)
    return [
        Line(stock[:repairs], team[:repairs], "phase I", dashes=":", width=1.8, halo=True),
        steps,
        Dots(stock[:80], team[:80], colour=colour, size=5),
        Dots(*start, name="start", size=7),
        Dots(stock[-1], team[-1], colour=colour, size=8),
    ]


def _report(run: Run, path: Sequence[Iterate], relaxed: Result) -> str:
    if not path:
        return "runs when the controls rest."
    here, steps = path[-1], len(path) - 1
    place = f"{words.pair(*plan_of(here))}, cost {figure(here.cost)}"
    if run.result is None or len(path) < len(run.path):
        return f"iterate {steps} is at {place}, " + (
            f"with θ = {figure(here.theta)}." if here.theta else "in phase I."
        )
    if not steps and not run.result.converged:
        return run.result.message[0].lower() + run.result.message[1:]
    excess = here.cost / relaxed.cost - 1
    gap = "the relaxed optimum" if excess < 1e-5 else f"{words.percent(excess)} above the relaxed optimum"
    ending = "converged after" if run.result.converged else "did not converge; it stopped after"
    return f"{ending} {words.count(steps, 'step')} at {place}: {gap}."


def _story(run: Run, path: Sequence[Iterate], relaxed: Result) -> str:
    report = _report(run, path, relaxed)
    return report[0].upper() + report[1:] if path else f"The method {report}"


def _table(title: str, run: Run, path: Sequence[Iterate]) -> Table:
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
