"""Where a run starts: the default start, and phase I, from any plan to a strictly feasible one.

More stock always shortens the wait for emergency deliveries, and more engineers always shorten the
queue. So unlike a descent on the violation, adding each until its wait fits cannot get stuck.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from irp._support.checks import FloatArray, Plan, checked_plan
from irp.model import Problem
from irp.solvers.barrier.function import BarrierFunction, Point, Vector
from irp.solvers.result import Iterate

_MOST_START = 1e12
_INSIDE = 0.01  # how far inside its bound an S_k or E is put
_STEP_GROWTH = 1.5
_MOST_STEPS = 60  # reached only when W^max is below what floating point can resolve


def default_start(problem: Problem) -> tuple[FloatArray, float]:
    """A strictly feasible plan (S, E) for `problem` that looks only at loads and waits, never at costs.

    It begins at S_k = a_k + 2√a_k and E = σ + √σ, with σ = λ/μ. Stock then grows until W^S ≤ W^max/2, and
    E until the queue takes at most half of the limit that is left.

    Returns:
        The stock of each part, and the engineers, all real numbers.

    >>> from irp.cases import CASE_1
    >>> stock, engineers = default_start(CASE_1)
    >>> stock.round(1).tolist(), round(engineers, 1)
    ([16.3], 3.2)
    """
    barrier = BarrierFunction(problem, bounds=True)
    stock = _inside_bounds(barrier, barrier.part_load + 2 * np.sqrt(barrier.part_load))
    load = problem.total_demand / problem.service_rate
    first = Vector(stock, load + math.sqrt(load))
    plans = [first, *_add_resources(barrier, first, emergency_share=0.5)]
    stock, engineers = plans[-1]
    return barrier.all_parts(stock), engineers


def checked_start(barrier: BarrierFunction, start: Plan) -> Vector:
    """A caller's start, without the parts that have no demand."""
    stock, engineers = checked_plan("start", start, barrier.problem.parts)
    largest = max(stock.max(), engineers)
    if largest > _MOST_START:
        raise ValueError(f"start's stock and engineers must be at most {_MOST_START:g}, got {largest:g}")
    return Vector(stock[barrier.with_demand], engineers)


def interior_point(barrier: BarrierFunction, plan: Vector) -> Point | None:
    """The point for a start, or None if it needs phase I."""
    # The barrier's curvature would overflow so close to a bound.
    if plan.engineers < 1e-30 or (barrier.bounds and plan.stock.min() < 1e-30):
        return None
    return barrier.at(plan.stock, plan.engineers)


def moved_inside(barrier: BarrierFunction, plan: Vector) -> Point | None:
    """The point for a start, after phase I if it needs that. None if phase I fails."""
    point = interior_point(barrier, plan)
    if point is not None:
        return point
    last = _phase_one_plans(barrier, plan)[-1]
    return barrier.at(last.stock, last.engineers)


def phase_one(
    barrier: BarrierFunction, start: Vector, repair: bool
) -> Generator[Iterate, None, Point | None]:
    """Phase I: yield an infeasible start and, with `repair`, the plans that lead inside from it.

    It returns the strictly feasible point that it reached, or None.
    """
    plans = [start]
    if repair:
        plans = _phase_one_plans(barrier, start)
    for stock, engineers in plans:
        cost, wait, _ = barrier.measure(stock, engineers)
        yield Iterate(barrier.all_parts(stock), engineers, cost, wait, "phase I")
    if not repair:
        return None
    return barrier.at(*plans[-1])


def _phase_one_plans(barrier: BarrierFunction, start: Vector) -> list[Vector]:
    """An infeasible start, and the plans that lead from it to one with slack to spare."""
    plans = [start]
    inside = Vector(_inside_bounds(barrier, start.stock), max(start.engineers, _INSIDE))
    if inside.engineers != start.engineers or (inside.stock != start.stock).any():
        plans.append(inside)
    # Stock is left alone if engineers can do the job, so that a start near the corner stays near it.
    emergency_wait = barrier.emergency_wait(barrier.emergency_probability(inside.stock))
    stock_suffices = emergency_wait < 0.999 * barrier.problem.max_wait
    emergency_share = 1.0 if stock_suffices else 0.8
    plans.extend(_add_resources(barrier, inside, emergency_share))
    return plans


def _inside_bounds(barrier: BarrierFunction, stock: FloatArray) -> FloatArray:
    """`stock`, moved a little way off 0 and off its caps."""
    inside = np.maximum(stock, _INSIDE)
    inside[barrier.capped] = np.minimum(inside[barrier.capped], barrier.caps - _INSIDE)
    return inside


def _add_resources(barrier: BarrierFunction, plan: Vector, emergency_share: float) -> Iterator[Vector]:
    """Add stock and engineers in growing steps, and yield each plan.

    It ends when W^S is within `emergency_share` of W^max, and the queue within half of the rest.
    """
    stock, engineers = plan
    max_wait = barrier.problem.max_wait
    allowed_emergency_wait = emergency_share * max_wait
    stock_step = engineers_step = 0.25  # in standard deviations
    emergency_probability = barrier.emergency_probability(stock)
    for _ in range(_MOST_STEPS):
        short_of_stock = barrier.emergency_wait(emergency_probability) > allowed_emergency_wait
        if short_of_stock:
            stock = _more_stock(barrier, stock, stock_step)
            stock_step *= _STEP_GROWTH
            emergency_probability = barrier.emergency_probability(stock)

        load = float(barrier.engineer_load(emergency_probability))
        emergency_wait = float(barrier.emergency_wait(emergency_probability))
        allowed_queue_wait = (max_wait - min(emergency_wait, allowed_emergency_wait)) / 2
        short_of_engineers = barrier.queue_wait(engineers, load) > allowed_queue_wait
        if short_of_engineers:
            engineers = max(engineers, load) + engineers_step * math.sqrt(load + _INSIDE)
            engineers_step *= _STEP_GROWTH

        if not (short_of_stock or short_of_engineers):
            return
        yield Vector(stock, engineers)


def _more_stock(barrier: BarrierFunction, stock: FloatArray, deviations: float) -> FloatArray:
    """Each part gains some standard `deviations`, or half of the way to its load, but stays under its cap."""
    load = barrier.part_load
    more = stock + np.maximum(deviations * np.sqrt(load + 1), (load - stock) / 2)
    capped = barrier.capped
    slack_kept = np.maximum((barrier.caps - stock[capped]) / 4, 1e-15 * barrier.caps)
    more[capped] = np.minimum(more[capped], barrier.caps - slack_kept)
    return more
