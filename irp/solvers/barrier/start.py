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
_INSIDE = 0.01  # how far inside its bound a stock or team is put
_STRIDE_GROWTH = 1.5
_MOST_STRIDES = 60  # reached only when W^max is below what floating point can resolve


def default_start(problem: Problem) -> tuple[FloatArray, float]:
    """A strictly feasible plan (S, E) for `problem` that looks only at loads and waits, never at costs.

    It has two deviations above each part's load and one above the engineers', and more if waits are long.

    >>> from irp.cases import CASE_1
    >>> stock, engineers = default_start(CASE_1)
    >>> stock.round(1).tolist(), round(engineers, 1)
    ([16.3], 3.2)
    """
    barrier, load = BarrierFunction(problem, bounds=True), problem.total_demand / problem.service_rate
    stock = _inside_bounds(barrier, barrier.part_load + 2 * np.sqrt(barrier.part_load))
    plan = Vector(stock, load + math.sqrt(load))
    stock, team = [plan, *_add_resources(barrier, *plan, emergency_share=0.5)][-1]
    return barrier.all_parts(stock), team


def checked_start(barrier: BarrierFunction, start: Plan) -> Vector:
    """A caller's start, without the parts that have no demand."""
    stock, team = checked_plan("start", start, barrier.problem.parts)
    if (most := max(stock.max(), team)) > _MOST_START:
        raise ValueError(f"start's stock and engineers must be at most {_MOST_START:g}, got {most:g}")
    return Vector(stock[barrier.wanted], team)


def interior_point(barrier: BarrierFunction, plan: Vector) -> Point | None:
    """The point for a start, or None if it needs phase I."""
    # The barrier's curvature would overflow so close to a bound.
    on_a_bound = plan.team < 1e-30 or (barrier.bounds and plan.stock.min() < 1e-30)
    return None if on_a_bound else barrier.at(*plan)


def phase_one(
    barrier: BarrierFunction, start: Vector, repair: bool
) -> Generator[Iterate, None, Point | None]:
    """An infeasible start and, with `repair`, the way from it. Returns the point inside, if it got there."""
    plans = [start, *way_inside(barrier, start)] if repair else [start]
    for stock, team in plans:
        cost, wait, _ = barrier.measure(stock, team)
        yield Iterate(barrier.all_parts(stock), team, cost, wait, "phase I")
    return barrier.at(*plans[-1]) if repair else None


def way_inside(barrier: BarrierFunction, start: Vector) -> Iterator[Vector]:
    """The plans on the way from an infeasible one to one with slack to spare."""
    inside = Vector(_inside_bounds(barrier, start.stock), max(start.team, _INSIDE))
    if inside.team != start.team or (inside.stock != start.stock).any():
        yield inside
    # Stock is left alone if engineers can do the job, so that a start near the corner stays near it.
    stock_suffices = barrier.emergency_wait(barrier.loss(inside.stock)) < 0.999 * barrier.problem.max_wait
    yield from _add_resources(barrier, *inside, 1.0 if stock_suffices else 0.8)


def _inside_bounds(barrier: BarrierFunction, stock: FloatArray) -> FloatArray:
    inside = np.maximum(stock, _INSIDE)
    inside[barrier.capped] = np.minimum(inside[barrier.capped], barrier.caps - _INSIDE)
    return inside


def _add_resources(
    barrier: BarrierFunction, stock: FloatArray, team: float, emergency_share: float
) -> Iterator[Vector]:
    """Lengthening strides, until W^S is within its share of W^max and the queue within half the rest."""
    limit = barrier.problem.max_wait
    stock_stride = team_stride = 0.25
    loss = barrier.loss(stock)
    for _ in range(_MOST_STRIDES):
        if short_of_stock := barrier.emergency_wait(loss) > emergency_share * limit:
            stock = _more_stock(barrier, stock, stock_stride)
            stock_stride *= _STRIDE_GROWTH
            loss = barrier.loss(stock)
        load = float(barrier.engineer_load(loss))
        allowed = (limit - min(float(barrier.emergency_wait(loss)), emergency_share * limit)) / 2
        if short_of_team := barrier.queue_wait(team, load) > allowed:
            team = max(team, load) + team_stride * math.sqrt(load + _INSIDE)
            team_stride *= _STRIDE_GROWTH
        if not (short_of_stock or short_of_team):
            return
        yield Vector(stock, team)


def _more_stock(barrier: BarrierFunction, stock: FloatArray, stride: float) -> FloatArray:
    load, capped = barrier.part_load, barrier.capped
    more = stock + np.maximum(stride * np.sqrt(load + 1), (load - stock) / 2)
    nearly_full = barrier.caps - np.maximum((barrier.caps - stock[capped]) / 4, 1e-15 * barrier.caps)
    more[capped] = np.minimum(more[capped], nearly_full)
    return more
