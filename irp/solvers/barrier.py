"""The barrier method on the relaxed problem, in two presets: the thesis's, and with its three proposals."""

import reprlib
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irp._checks import FloatArray, number, numbers, one_of
from irp.model import Problem
from irp.solvers.barrier_function import BarrierFunction
from irp.solvers.barrier_search import global_run, interior_point, local_run, result_of
from irp.solvers.path_following import OPTIONS, PathFollower, Settings
from irp.solvers.phase_one import Plan, comfortable_plan, phase_one
from irp.solvers.result import Iterate, Result

Start = tuple[ArrayLike, float]

PRESETS = {
    "barrier": Settings(
        descent="newton",
        line_search="merit",
        theta0=None,
        beta=15,
        tolerance=None,
        max_iterations=1000,
        bound_terms=True,
        phase_one=True,
        start_at_last_theta=False,
    ),
    "thesis-barrier": Settings(
        descent="steepest",
        line_search="any-decrease",
        theta0=None,
        beta=15,
        tolerance=1,
        max_iterations=1000,
        bound_terms=False,
        phase_one=False,
        start_at_last_theta=True,
    ),
}

_MOST_START = 1e12


def _solver(method: str) -> Callable[..., Result]:
    def solve(
        problem: Problem,
        *,
        start: Start | None = None,
        descent: str | None = None,
        line_search: str | None = None,
        theta0: float | None = None,
        beta: float | None = None,
        tolerance: float | None = None,
        max_iterations: int | None = None,
        bound_terms: bool | None = None,
        phase_one: bool | None = None,
    ) -> Result:
        """Run a preset to its end. An option left at None keeps the preset's value."""
        run = barrier_run(
            problem,
            method,
            start=start,
            descent=descent,
            line_search=line_search,
            theta0=theta0,
            beta=beta,
            tolerance=tolerance,
            max_iterations=max_iterations,
            bound_terms=bound_terms,
            phase_one=phase_one,
        )
        return result_of(run)

    return solve


solve_barrier = _solver("barrier")
solve_thesis_barrier = _solver("thesis-barrier")


def barrier_run(
    problem: Problem, method: str, *, start: Start | None = None, **options: Any
) -> Iterator[Iterate | Result]:
    """`irp.solve` a step at a time: each iterate as it is made, and the result last.

    The global search has to finish before it knows which path to give, so only a local run is lazy.
    """
    preset = PRESETS[one_of("method", method, PRESETS)]
    for option in options:
        one_of(f"an option of {method!r}", option, OPTIONS)
    settings = replace(preset, **{name: value for name, value in options.items() if value is not None})
    barrier = BarrierFunction(problem, settings.bound_terms)
    if start is not None:
        return local_run(barrier, method, _checked_start(barrier, start), settings)
    if method == "barrier":
        return global_run(barrier, settings)
    return local_run(barrier, method, _checked_start(barrier, default_start(problem)), settings)


def default_start(problem: Problem) -> tuple[FloatArray, float]:
    """A strictly feasible plan that looks only at loads and waits, never at costs.

    >>> from irp.cases import CASE_1
    >>> stock, engineers = default_start(CASE_1)
    >>> stock.round(1).tolist(), round(engineers, 1)
    ([16.3], 3.2)
    """
    barrier = BarrierFunction(problem, bounds=True)
    stock, team = comfortable_plan(barrier)
    return barrier.all_parts(stock), team


def barrier_value(
    problem: Problem, stock: ArrayLike, engineers: ArrayLike, theta: float, method: str = "barrier"
) -> FloatArray:
    """r(θ, x) over a grid of one-part plans; inf outside the strict interior."""
    if problem.parts != 1:
        raise ValueError(f"problem must have one part, got {problem.parts:,}")
    barrier = BarrierFunction(problem, PRESETS[one_of("method", method, PRESETS)].bound_terms)
    theta = number("theta", theta, positive=True)
    # A negative stock or team is one more point outside the interior, not an error.
    levels, team = numbers("stock", np.abs(stock)), numbers("engineers", np.abs(engineers))
    inside = np.greater_equal(stock, 0) & np.greater(engineers, 0)
    slacks = [problem.max_wait - problem.wait(levels, team), 1 - problem.occupancy(levels, team)]
    if barrier.bounds:
        slacks += [levels, team, *(cap - levels for cap in barrier.caps)]
    with np.errstate(divide="ignore"):
        logs = sum(np.log(np.maximum(slack, 0)) for slack in slacks)
    return np.where(inside, problem.cost(levels, team) - logs / theta, np.inf)[()]


def central_path(problem: Problem, start: Start, theta0: float | None = None) -> list[Iterate]:
    """The minimisers x(θ) that `barrier` follows from `start`, from θ0 until they all but stand still."""
    barrier = BarrierFunction(problem, bounds=True)
    plan = _checked_start(barrier, start)
    point = interior_point(barrier, plan) or barrier.at(*[plan, *phase_one(barrier, *plan)][-1])
    if point is None:
        return []
    follower = PathFollower(barrier, point, replace(PRESETS["barrier"], theta0=theta0))
    path: list[Iterate] = []
    while True:
        deque(follower.centre(most_steps=300, last=False, within=1e-6), maxlen=0)
        if follower.outcome != "centred":
            return path
        path.append(follower.iterate())
        gap = barrier.terms / follower.theta / max(path[-1].cost, 1e-3 * problem.engineer_cost)
        if gap < 1e-5:
            return path
        # The path bends while θ is small; after that it is a short straight line.
        follower.theta *= 1.3 if gap > 0.05 else 4


def _checked_start(barrier: BarrierFunction, start: Start) -> Plan:
    try:
        stock, engineers = start
    except (TypeError, ValueError):
        raise ValueError(f"start must be a pair (stock, engineers), got {reprlib.repr(start)}") from None
    levels, team = np.atleast_1d(numbers("start's stock", stock)), number("start's engineers", engineers)
    if levels.shape != (barrier.problem.parts,):
        parts = barrier.problem.parts
        raise ValueError(
            f"start's stock needs a level for each of the {parts} parts, got shape {levels.shape}"
        )
    if (most := max(levels.max(), team)) > _MOST_START:
        raise ValueError(f"start's stock and engineers must be at most {_MOST_START:g}, got {most:g}")
    return levels[barrier.wanted], team
