"""The barrier method, on the relaxed problem in which stock and engineers are real numbers.

`_three_steps` is the whole method, and `irp.textbook` is the same without the speed and the options.

Sources: Widyadari, Integrated Resources Planning: A Continuous Approach (2016), algorithm 4.1 and the
proposals of section 6.2; Boyd and Vandenberghe, Convex Optimization (2004), for the central path and
phase I; Nocedal and Wright, Numerical Optimization (2006), for line searches and the corrected Hessian.
"""

import math
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np

from irp._support.checks import Plan, one_of
from irp.model import Problem
from irp.solvers.barrier.fixed_engineers import Valley, corner_cost, least_cost_by_team, valleys
from irp.solvers.barrier.function import BarrierFunction, Vector, barrier_value
from irp.solvers.barrier.path_following import Ending, PathFollower, central_path
from irp.solvers.barrier.settings import PRESETS, Settings
from irp.solvers.barrier.start import checked_start, default_start, interior_point, phase_one
from irp.solvers.result import Iterate, Result

__all__ = ["barrier_run", "barrier_value", "central_path", "default_start", "least_cost_by_team"]

_PATH_LEVELS = 4_000_000  # the stock levels that a result's path may hold: 32 MB


def _three_steps(
    barrier: BarrierFunction, start: Vector, settings: Settings
) -> Generator[Iterate, None, Ending]:
    """The algorithm. It yields each iterate, and returns whether it converged, with a message."""
    # Step 1: phase I moves the start inside the feasible region, unless it is there already.
    point = interior_point(barrier, start)
    started_inside = point is not None
    if not started_inside:
        point = yield from phase_one(barrier, start, settings.phase_one)
    if point is None:
        return False, _no_start(settings)
    path = PathFollower(barrier, point, settings)
    if started_inside:
        yield path.iterate()
    while True:
        # Step 2: go downhill on r(θ, ·) until x is its minimiser.
        yield from path.descend()
        # Step 3: stop if m/θ < ε, or else raise θ.
        ending = path.ending()
        if ending:
            return ending
        path.theta *= settings.beta


def barrier_run(
    problem: Problem, method: str, *, start: Plan | None = None, **options: Any
) -> Iterator[Iterate | Result]:
    """Run a barrier method a step at a time, to watch it work or to stop it early.

    It minimises r(θ, x) = TC(x) + b(x)/θ for ever larger θ (Boyd and Vandenberghe, 2004, chapter 11).
    The global search has to finish before it knows which path to give, so only a local run is lazy.

    Args:
        problem: The depot.
        method: The preset, "barrier" or "thesis-barrier".
        start: (S, E). Without one, "barrier" searches globally and "thesis-barrier" takes `default_start`.
        options: Changes to the preset, as `help(irp.solve)` lists them. None keeps the preset's value.

    Returns:
        An iterator with each `Iterate` as it is made, and last the `Result` that `irp.solve` would give.

    >>> from irp.cases import CASE_1
    >>> *iterates, result = barrier_run(CASE_1, "barrier", start=(3, 1))
    >>> iterates[0].phase, iterates[-1].phase, round(result.cost, 2)
    ('phase I', 'barrier', 10058.54)
    """
    preset = PRESETS[one_of("method", method, PRESETS)]
    for option in options:
        one_of(f"an option of {method!r}", option, ["start", *vars(preset)])
    changes = {name: value for name, value in options.items() if value is not None}
    settings = replace(preset, **changes)
    barrier = BarrierFunction(problem, settings.bound_terms)
    if method == "thesis-barrier":
        default = default_start(problem)
        settings = _thesis_settings(barrier, settings, float(problem.cost(*default)))
        if start is None:
            start = default
    if start is None:
        return _global_run(barrier, settings)
    return _local_run(barrier, method, checked_start(barrier, start), settings)


def _thesis_settings(barrier: BarrierFunction, settings: Settings, typical_cost: float) -> Settings:
    """The thesis's θ0 = m/ε, and an ε of 1, wherever the caller has chosen none."""
    tolerance = settings.tolerance
    if tolerance is None:
        # ε is a cost. Where the units make every cost small, ε = 1 would be met far from the optimum.
        tolerance = min(1.0, max(typical_cost / 1000, 1e-30))
    theta0 = settings.theta0
    if theta0 is None:
        theta0 = min(barrier.terms / tolerance, 1e30)
    return replace(settings, theta0=theta0, tolerance=tolerance)


def solve_barrier(problem: Problem, **options: Any) -> Result:
    """The method with the thesis's three proposals: Newton steps, a merit function and phase I."""
    return _result_of(barrier_run(problem, "barrier", **options))


def solve_thesis_barrier(problem: Problem, **options: Any) -> Result:
    """The method as the thesis ran it: steepest descent, from θ0 = m/ε."""
    return _result_of(barrier_run(problem, "thesis-barrier", **options))


def _local_run(
    barrier: BarrierFunction, method: str, start: Vector, settings: Settings
) -> Iterator[Iterate | Result]:
    """The three steps from one start, and then their result."""
    iterates = _three_steps(barrier, start, settings)
    path: list[Iterate] = []
    while True:
        try:
            iterate = next(iterates)
        except StopIteration as end:
            converged, message = end.value
            break
        if len(path) * barrier.problem.parts > _PATH_LEVELS:
            del path[1::2]
        path.append(iterate)
        yield iterate
    stock, engineers = path[-1].stock.copy(), path[-1].engineers
    yield Result._of(
        barrier.problem, method, stock, engineers, converged=converged, message=message, path=path
    )


def global_after(problem: Problem, local: Result) -> Result:
    """The global optimum, which needs no new run if the `local` result is the minimum of the only valley."""
    found = valleys(problem)
    if local.converged and len(found) == 1 and local.cost <= min(found[0].cost, corner_cost(problem)):
        return local
    return solve_barrier(problem)


def _global_run(barrier: BarrierFunction, settings: Settings) -> Iterator[Iterate | Result]:
    """The best of the all-emergency corner and a local run in each valley of the least cost against E."""
    problem = barrier.problem
    results = []
    if corner_cost(problem) < math.inf:
        results.append(_corner(problem))
    for valley in valleys(problem):
        found = _run_in_valley(barrier, valley, settings, gap=1e-3)
        if found.cost > valley.cost:  # The barrier may have lifted the run over a low ridge.
            second_try = _run_in_valley(barrier, valley, settings, gap=1e-5)
            found = min(found, second_try, key=attrgetter("cost"))
        results.append(found)
    if not results:
        start = checked_start(barrier, default_start(problem))
        results.append(_result_of(_local_run(barrier, "barrier", start, settings)))

    best = min(results, key=attrgetter("cost"))
    if best.converged and not all(result.converged for result in results):
        best = replace(best, converged=False, message="Did not converge in a valley that may be cheaper.")
    yield from best.path
    yield best


def _run_in_valley(barrier: BarrierFunction, valley: Valley, settings: Settings, gap: float) -> Result:
    """A local run that starts so late on the central path that m/θ is only `gap` of the cost."""
    theta = settings.theta0 or barrier.terms / (gap * valley.cost)
    start = _start_in_valley(barrier, valley, theta)
    local = replace(settings, theta0=theta, phase_one=True)
    return _result_of(_local_run(barrier, "barrier", start, local))


def _start_in_valley(barrier: BarrierFunction, valley: Valley, theta: float) -> Vector:
    """The valley's plan, moved about as far inside the constraints as the central path is at this θ."""
    # On the central path, each term of the barrier keeps a slack that is worth 1/θ in cost.
    margin = 1 / (theta * barrier.holding_cost + 100)
    stock = np.maximum(valley.stock[barrier.with_demand], margin)
    stock[barrier.capped] = np.minimum(stock[barrier.capped], barrier.caps - margin[barrier.capped])
    extra = min(barrier.wait_weight / (theta * barrier.problem.engineer_cost), valley.engineers)
    # That stock brings work. Engineers must absorb it, since phase I would step out of a narrow valley.
    for doublings in range(20):
        engineers = valley.engineers + extra * 2**doublings
        if barrier.at(stock, engineers):
            return Vector(stock, engineers)
    return Vector(stock, valley.engineers + extra)


def _corner(problem: Problem) -> Result:
    """The result for the plan that sends every call to the emergency channel."""
    no_stock = np.zeros(problem.parts)
    message = "The cheapest plan has no stock and no engineers."
    result = Result._of(problem, "barrier", no_stock, 0.0, converged=True, message=message)
    return replace(result, path=[Iterate(no_stock.copy(), 0.0, result.cost, result.wait, "corner")])


def _no_start(settings: Settings) -> str:
    if settings.phase_one:
        return "Phase I found no strictly feasible plan: max_wait is too small to resolve."
    return "The start is not strictly feasible, and there is no phase I to repair it."


def _result_of(run: Iterator[Iterate | Result]) -> Result:
    """Take a run to its end."""
    (result,) = deque(run, maxlen=1)
    assert isinstance(result, Result)
    return result
