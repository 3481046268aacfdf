"""Whole runs of the barrier method: a local one from a start, and the search for the global optimum."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from irp.model import Problem
from irp.solvers.barrier_function import BarrierFunction, Point
from irp.solvers.path_following import PathFollower, Settings
from irp.solvers.phase_one import Plan, comfortable_plan, phase_one
from irp.solvers.relaxation import Valley, corner_cost, valleys
from irp.solvers.result import Iterate, Result

Run = Iterator[Iterate | Result]

_PATH_LEVELS = 4_000_000  # the stock levels that a result's path may hold: 32 MB
_TIGHT_CORNER = (
    " The path leads to the plan with no stock and no engineers, whose wait is exactly at the limit,"
    " and no barrier can reach that plan from inside."
)


def local_run(barrier: BarrierFunction, method: str, start: Plan, settings: Settings) -> Run:
    """Phase I if it is needed and allowed, then the barrier steps, then the result."""
    path: list[Iterate] = []

    def recorded(iterate: Iterate) -> Iterate:
        if len(path) * barrier.problem.parts > _PATH_LEVELS:
            del path[1::2]
        path.append(iterate)
        return iterate

    def result(converged: bool, message: str) -> Result:
        plan = path[-1].stock.copy(), path[-1].engineers
        return Result._of(barrier.problem, method, *plan, converged=converged, message=message, path=path)

    point = interior_point(barrier, start)
    if point is None:
        yield recorded(_phase_one_iterate(barrier, start))
        if not settings.phase_one:
            yield result(False, "The start is not strictly feasible, and there is no phase I to repair it.")
            return
        plan = start
        for plan in phase_one(barrier, *start):
            yield recorded(_phase_one_iterate(barrier, plan))
        if (point := barrier.at(*plan)) is None:
            yield result(False, "Phase I found no strictly feasible plan: max_wait is too small to resolve.")
            return
    follower = PathFollower(barrier, point, settings)
    if not path:
        yield recorded(follower.iterate())
    yield from map(recorded, follower.run())
    stuck = not follower.converged and _short_of_a_tight_corner(barrier, follower.here.point)
    yield result(follower.converged, follower.message + (_TIGHT_CORNER if stuck else ""))


def global_run(barrier: BarrierFunction, settings: Settings) -> Run:
    """The best of the all-emergency corner and a local run in each valley of the least cost against E."""
    problem = barrier.problem
    results = [_corner(problem)] if corner_cost(problem) < math.inf else []
    for valley in valleys(problem):
        found = _run_in_valley(barrier, valley, settings, gap=1e-3)
        if found.cost > valley.cost:  # The barrier may have lifted the run over a low ridge.
            found = min(found, _run_in_valley(barrier, valley, settings, gap=1e-5), key=_cost)
        results.append(found)
    if not results:
        results.append(result_of(local_run(barrier, "barrier", comfortable_plan(barrier), settings)))
    best = min(results, key=_cost)
    if best.converged and not all(result.converged for result in results):
        best = replace(best, converged=False, message="Did not converge in a valley that may be cheaper.")
    yield from best.path
    yield best


def result_of(run: Run) -> Result:
    """Take a run to its end."""
    (result,) = deque(run, maxlen=1)
    assert isinstance(result, Result)
    return result


def interior_point(barrier: BarrierFunction, plan: Plan) -> Point | None:
    """The point for a start, or None if it needs phase I."""
    stock, team = plan
    # The barrier's curvature would overflow so close to a bound.
    on_a_bound = team < 1e-30 or (barrier.bounds and stock.min() < 1e-30)
    return None if on_a_bound else barrier.at(stock, team)


def _short_of_a_tight_corner(barrier: BarrierFunction, point: Point) -> bool:
    """At W^max = 1/ν^em the interior tapers so sharply that S underflows long before E is near 0."""
    at_limit = math.isclose(barrier.loss_wait.sum(), barrier.problem.max_wait, rel_tol=1e-12)
    return at_limit and point.load < 1e-4 * barrier.loss_relief.sum()


def _run_in_valley(barrier: BarrierFunction, valley: Valley, settings: Settings, gap: float) -> Result:
    """A local run that starts so late on the central path that m/θ is only `gap` of the cost."""
    theta = settings.theta0 or barrier.terms / (gap * valley.cost)
    # On the central path, each term of the barrier holds its wall off by 1/θ in cost.
    margin = 1 / (theta * barrier.holding_cost + 100)
    stock = np.maximum(valley.stock[barrier.wanted], margin)
    stock[barrier.capped] = np.minimum(stock[barrier.capped], barrier.caps - margin[barrier.capped])
    team = valley.team + min(barrier.wait_weight / (theta * barrier.problem.engineer_cost), valley.team)
    local = replace(settings, theta0=theta, phase_one=True)
    return result_of(local_run(barrier, "barrier", (stock, team), local))


def _corner(problem: Problem) -> Result:
    nothing, message = np.zeros(problem.parts), "The cheapest plan has no stock and no engineers."
    result = Result._of(problem, "barrier", nothing, 0.0, converged=True, message=message)
    return replace(result, path=[Iterate(nothing.copy(), 0.0, result.cost, result.wait, "corner")])


def _cost(result: Result) -> float:
    return result.cost


def _phase_one_iterate(barrier: BarrierFunction, plan: Plan) -> Iterate:
    stock, team = plan
    cost, wait, _ = barrier.measure(stock, team)
    return Iterate(barrier.all_parts(stock), team, cost, wait, "phase I")
