"""The barrier method on the relaxed problem, in two presets: the thesis's, and with its three proposals."""

import reprlib
from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irp._checks import FloatArray, number, numbers, one_of
from irp.model import Problem
from irp.solvers.barrier_function import BarrierFunction, Point
from irp.solvers.path_following import PathFollower, Settings
from irp.solvers.phase_one import Plan, comfortable_plan, phase_one
from irp.solvers.relaxation import valleys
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
        tolerance=0.01,
        max_iterations=1000,
        bound_terms=False,
        phase_one=False,
        start_at_last_theta=True,
    ),
}

_PATH_NUMBERS = 4_000_000  # the stock levels that a result's path may hold: 32 MB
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
        return _result_of(run)

    return solve


solve_barrier = _solver("barrier")
solve_thesis_barrier = _solver("thesis-barrier")


def barrier_run(
    problem: Problem, method: str, *, start: Start | None = None, **options: Any
) -> Iterator[Iterate | Result]:
    """`irp.solve` a step at a time: each iterate as it is made, and the result last."""
    preset = PRESETS[one_of("method", method, PRESETS)]
    for option in options:
        one_of(f"an option of {method!r}", option, [name for name in vars(preset) if "start" not in name])
    settings = replace(preset, **{name: value for name, value in options.items() if value is not None})
    barrier = BarrierFunction(problem, settings.bound_terms)
    if start is not None:
        return _local_run(barrier, method, _checked_start(barrier, start), settings)
    if method == "barrier":
        return _global_run(barrier, settings)
    return _local_run(barrier, method, _checked_start(barrier, default_start(problem)), settings)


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
    levels, team = numbers("stock", stock), numbers("engineers", engineers)
    slacks = [problem.max_wait - problem.wait(levels, team), 1 - problem.occupancy(levels, team)]
    if barrier.bounds:
        slacks += [levels, team, *(cap - levels for cap in barrier.caps)]
    with np.errstate(divide="ignore"):
        logs = sum(np.log(np.maximum(slack, 0)) for slack in slacks)
    return np.where(team > 0, problem.cost(levels, team) - logs / theta, np.inf)[()]


def central_path(problem: Problem, start: Start) -> list[Iterate]:
    """The minimisers x(θ) that `barrier` follows from `start`, from its θ0 until they all but stand still."""
    barrier = BarrierFunction(problem, bounds=True)
    plan = _checked_start(barrier, start)
    point = _interior_point(barrier, plan) or barrier.at(*[plan, *phase_one(barrier, *plan)][-1])
    if point is None:
        return []
    follower = PathFollower(barrier, point, PRESETS["barrier"])
    path: list[Iterate] = []
    while not path or barrier.terms / follower.theta > 1e-6 * path[0].cost:
        steps = list(follower.centre(most_steps=200, last=False, within=1e-6))
        path.append(steps[-1] if steps else follower.iterate())
        # The path bends while θ is small; after that it is a short straight line.
        follower.theta *= 1.5 if barrier.terms / follower.theta > 0.02 * path[-1].cost else 4
    return path


def _local_run(
    barrier: BarrierFunction, method: str, start: Plan, settings: Settings
) -> Iterator[Iterate | Result]:
    steps = _steps(barrier, start, settings)
    path: list[Iterate] = []
    while True:
        try:
            iterate = next(steps)
        except StopIteration as end:
            converged, message = end.value
            break
        if len(path) * barrier.problem.parts > _PATH_NUMBERS:
            del path[1::2]
        path.append(iterate)
        yield iterate
    last = path[-1]
    stock = np.array(last.stock)
    yield Result._of(
        barrier.problem, method, stock, last.engineers, converged=converged, message=message, path=path
    )


def _steps(
    barrier: BarrierFunction, plan: Plan, settings: Settings
) -> Generator[Iterate, None, tuple[bool, str]]:
    """Phase I if it is needed, then the barrier steps. Returns whether they converged, and a message."""
    point = _interior_point(barrier, plan)
    feasible_start = point is not None
    if point is None:
        yield _phase_one_iterate(barrier, plan)
        if not settings.phase_one:
            return False, "The start is not strictly feasible, and this method has no phase I to repair it."
        for plan in phase_one(barrier, *plan):  # noqa: B020
            yield _phase_one_iterate(barrier, plan)
        if (point := barrier.at(*plan)) is None:
            return False, "Phase I found no strictly feasible plan: max_wait is too small to resolve."
    follower = PathFollower(barrier, point, settings)
    if feasible_start:
        yield follower.iterate()
    yield from follower.run()
    return follower.converged, follower.message


def _global_run(barrier: BarrierFunction, settings: Settings) -> Iterator[Iterate | Result]:
    """The best of the all-emergency corner and a local run in each valley of the least cost against E."""
    problem, results = barrier.problem, []
    nothing = np.zeros(problem.parts)
    if problem.demand_rate @ (1 / problem.emergency_rate) <= 1.001 * problem.total_demand * problem.max_wait:
        results += _corner(problem, nothing)
    for stock, team in valleys(problem):
        # Step off the walls, and start late enough on the central path to stay in this valley.
        start = stock[barrier.wanted] * 1.01 + 0.01, team * 1.01
        cost = float(problem.cost(stock, team))
        local = replace(settings, theta0=settings.theta0 or barrier.terms / (0.005 * cost), phase_one=True)
        results.append(_result_of(_local_run(barrier, "barrier", start, local)))
    if not results:
        results.append(_result_of(_local_run(barrier, "barrier", comfortable_plan(barrier), settings)))
    best = min(results, key=lambda result: result.cost)
    yield from best.path
    yield best


def _corner(problem: Problem, nothing: FloatArray) -> list[Result]:
    if not problem.is_feasible(nothing, 0.0):
        return []
    message = "The cheapest plan has no stock and no engineers."
    result = Result._of(problem, "barrier", nothing, 0.0, converged=True, message=message)
    return [replace(result, path=[Iterate(nothing, 0.0, result.cost, result.wait, "corner")])]


def _result_of(run: Iterator[Iterate | Result]) -> Result:
    (result,) = deque(run, maxlen=1)
    assert isinstance(result, Result)
    return result


def _interior_point(barrier: BarrierFunction, plan: Plan) -> Point | None:
    stock, team = plan
    # The barrier's curvature would overflow so close to a bound.
    on_a_bound = team < 1e-30 or (barrier.bounds and stock.min() < 1e-30)
    return None if on_a_bound else barrier.at(stock, team)


def _phase_one_iterate(barrier: BarrierFunction, plan: Plan) -> Iterate:
    problem, stock, team = barrier.problem, barrier.all_parts(plan[0]), plan[1]
    return Iterate(stock, team, float(problem.cost(stock, team)), float(problem.wait(stock, team)), "phase I")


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
