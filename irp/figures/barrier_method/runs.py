"""A barrier run as the figures need it: made or given, and then drawn, described and tabulated."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from irp._support.checks import OnePartPlan
from irp._support.tables import Table
from irp.figures.drawing import words
from irp.figures.drawing.marks import Dots, Head, Line, Mark
from irp.figures.drawing.slow import slow
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import barrier_run, default_start, global_after
from irp.solvers.barrier.one_theta import path_sketch
from irp.solvers.result import Iterate, Result
from irp.textbook import NotConverged

_TABLE_ROWS = 7
_LONGEST_PATH = 10_000
_SAME_COST = 1e-5  # as a share of the relaxed optimum
_COLUMNS = (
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


@dataclass
class Descent:
    """A barrier run so far; `ending` is None until it has ended.

    `converged` is None where the run does not say: a list of iterates may have been cut anywhere.
    """

    path: list[Iterate] = field(default_factory=list)
    ending: str | None = None
    converged: bool | None = False

    @property
    def last(self) -> int:
        return max(len(self.path) - 1, 0)

    def up_to(self, step: int | None) -> list[Iterate]:
        if step is None:
            return self.path
        return self.path[: step + 1]

    def plan_at(self, step: int | None, start: OnePartPlan) -> OnePartPlan:
        """Where the run stands at `step`: at its `start`, until it has begun."""
        if not self.path:
            return start
        return plan_of(self.up_to(step)[-1])

    def theta_at(self, step: int | None) -> float:
        """θ at `step`; during phase I, the first θ to come."""
        candidates = [*self.up_to(step)[-1:], *self.path]
        return next((iterate.theta for iterate in candidates if iterate.theta), 1.0)

    def trail(self, start: OnePartPlan, name: str, colour: str, head: bool = True) -> list[Mark]:
        """The whole run, for a replay to uncover."""
        rows = [(*plan_of(it), it.theta or np.nan, it.cost, it.wait) for it in self.path]
        stock, engineers, theta, cost, wait = np.array(rows or [(*start, np.nan, np.nan, np.nan)]).T
        steps = np.arange(len(stock), dtype=float)
        in_phase_one = max(sum(iterate.phase == "phase I" for iterate in self.path), 1)
        early, late = slice(in_phase_one), slice(in_phase_one - 1, None)
        marks: list[Mark] = []
        if in_phase_one > 1:
            marks.append(
                Line(stock[early], engineers[early], name="phase I", dashes=":", halo=True, at=steps[early])
            )
        marks.append(
            Line(stock[late], engineers[late], colour=colour, width=1.8, halo=True, name=name, at=steps[late])
        )
        marks.append(Dots(stock, engineers, colour=colour, size=5, at=steps))
        if head:
            readings = {"iterate": steps, "θ": theta, "cost (€ a day)": cost, "wait (days)": wait}
            marks.append(
                Head(stock, engineers, colour=colour, size=8, name=name, at=steps, readings=readings)
            )
        return marks

    def report(self, step: int | None, relaxed: Result, brief: bool = False) -> str:
        """Where it stands at `step`, as the rest of a sentence, which if `brief` leaves out the plan."""
        path = self.up_to(step)
        if not path:
            return "the method runs when the controls rest."
        here, steps = path[-1], len(path) - 1
        where = f"{words.euros(here.cost)} a day"
        if not brief:
            where = f"{words.pair(*plan_of(here))}, cost {where}"
        if self.ending is None or len(path) < len(self.path):
            stage = f"with θ = {words.numeral(here.theta)}" if here.theta else "in phase I"
            return f"iterate {steps} is at {where}, {stage}."
        if not steps and self.converged is False:
            return self.ending[0].lower() + self.ending[1:]
        excess = here.cost / relaxed.cost - 1
        return f"{self._verdict(excess)} {words.count(steps, 'step')} at {where}: {_gap(excess)}."

    def _verdict(self, excess: float) -> str:
        if self.converged is not None and not self.converged:
            return "did not converge; it stopped after"
        if self.converged or abs(excess) < _SAME_COST:
            return "converged after"
        return "the path ends after"

    def table(self, title: str, step: int | None) -> Table:
        rows = [
            (
                n,
                it.phase,
                *plan_of(it),
                it.theta,
                it.cost,
                it.wait,
                it.barrier_value,
                it.gradient_norm,
                it.step,
            )
            for n, it in enumerate(self.path)
        ]
        current = len(self.up_to(step)) - 1
        first = max(0, min(current - _TABLE_ROWS // 2, len(rows) - _TABLE_ROWS))
        return Table(title, _COLUMNS, rows, range(first, first + _TABLE_ROWS), current, digits=6)


def _gap(excess: float) -> str:
    if abs(excess) < _SAME_COST:
        return "the relaxed optimum"
    if excess < 0:
        return f"{words.percent(-excess)} below the relaxed optimum, and so not feasible"
    return f"{words.percent(excess)} above the relaxed optimum"


def run_of(problem: Problem, method: str, start: OnePartPlan, **options: Any) -> Descent:
    """The run of `method` from `start`, as far as it has come."""
    if method == "barrier" and not options:
        result = _newton(problem, start)  # quick enough for every frame
        return Descent(list(result.path), result.message, result.converged)
    return slow(_steps, problem, method, start, **options).latest or Descent()


def _steps(problem: Problem, method: str, start: OnePartPlan, **options: Any) -> Iterator[Descent]:
    run = Descent()
    for item in barrier_run(problem, method, start=start, **options):
        if isinstance(item, Result):
            run.ending, run.converged = item.message, item.converged
        else:
            run.path.append(item)
        yield run


def given_run(path: Iterable[Iterate]) -> Descent:
    """A path of the caller's own, as far as it goes."""
    run = Descent(ending="", converged=None)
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


# The caches spare the solvers while only the step or θ moves.
@lru_cache(maxsize=2)
def _newton(problem: Problem, start: OnePartPlan) -> Result:
    return solve(problem, "barrier", start=start)


@lru_cache(maxsize=2)
def relaxed_from(problem: Problem, start: OnePartPlan) -> Result:
    """The global relaxed optimum, found sooner with the run from `start`."""
    return global_after(problem, _newton(problem, start))


@lru_cache(maxsize=2)
def centres_from(problem: Problem, start: OnePartPlan, engineers: float) -> list[Iterate]:
    """Points of the central path that the run from `start` follows, back to about so many `engineers`."""
    return path_sketch(problem, _newton(problem, start).path, engineers)


@lru_cache(maxsize=2)
def best_whole(problem: Problem) -> Result:
    return solve(problem, "exact")


def usual_start(problem: Problem) -> OnePartPlan:
    """`default_start`, for a problem that must have one part."""
    if problem.parts != 1:
        raise ValueError(f"this figure needs a problem with one part, got {problem.parts}")
    stock, engineers = default_start(problem)
    return float(stock[0]), engineers


def start_or_usual(problem: Problem, start: OnePartPlan | None) -> OnePartPlan:
    """The caller's `start` as a tuple, which a cache can hold, or else the usual one."""
    if not start:
        return usual_start(problem)
    return start[0], start[1]


def plan_of(point: Iterate | Result) -> OnePartPlan:
    return float(point.stock[0]), point.engineers
