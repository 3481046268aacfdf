"""Phase I: from any plan to a strictly feasible one.

More stock always shortens the wait for emergency deliveries, and more engineers always shorten the
queue. So unlike a descent on the violation, adding each until its wait fits cannot get stuck.
"""

import math
from collections.abc import Iterator

import numpy as np

from irp._checks import FloatArray
from irp.solvers.barrier_function import BarrierFunction

Plan = tuple[FloatArray, float]

_INSIDE = 0.01  # how far inside its bound a stock or team is put
_STRIDE_GROWTH = 1.5
_MOST_STRIDES = 60  # reached only when W^max is below what floating point can resolve


def phase_one(barrier: BarrierFunction, stock: FloatArray, team: float) -> Iterator[Plan]:
    """The plans on the way from an infeasible one to one with slack to spare."""
    inside, inside_team = _inside_bounds(barrier, stock), max(team, _INSIDE)
    if inside_team != team or (inside != stock).any():
        yield inside, inside_team
    # Stock is left alone if engineers can do the job, so that a start near the corner stays near it.
    stock_suffices = barrier.loss(inside).dot(barrier.loss_wait) < 0.999 * barrier.problem.max_wait
    yield from _add_resources(barrier, inside, inside_team, 1.0 if stock_suffices else 0.8)


def comfortable_plan(barrier: BarrierFunction) -> Plan:
    """Two deviations above each part's load and one above the engineers', then more until waits are short."""
    stock = _inside_bounds(barrier, barrier.part_load + 2 * np.sqrt(barrier.part_load))
    load = barrier.total_demand / barrier.problem.service_rate
    plan = stock, load + math.sqrt(load)
    return [plan, *_add_resources(barrier, *plan, emergency_share=0.5)][-1]


def _inside_bounds(barrier: BarrierFunction, stock: FloatArray) -> FloatArray:
    inside = np.maximum(stock, _INSIDE)
    inside[barrier.capped] = np.minimum(inside[barrier.capped], barrier.caps - _INSIDE)
    return inside


def _add_resources(
    barrier: BarrierFunction, stock: FloatArray, team: float, emergency_share: float
) -> Iterator[Plan]:
    """Lengthening strides, until W^S is within its share of W^max and the queue within half the rest."""
    limit = barrier.problem.max_wait
    stock_stride = team_stride = 0.25
    loss = barrier.loss(stock)
    for _ in range(_MOST_STRIDES):
        if short_of_stock := loss.dot(barrier.loss_wait) > emergency_share * limit:
            stock = _more_stock(barrier, stock, stock_stride)
            stock_stride *= _STRIDE_GROWTH
            loss = barrier.loss(stock)
        load = barrier.engineer_load(loss)
        allowed = (limit - min(loss.dot(barrier.loss_wait), emergency_share * limit)) / 2
        if short_of_team := barrier.queue_wait(team, load) > allowed:
            team = max(team, load) + team_stride * math.sqrt(load + _INSIDE)
            team_stride *= _STRIDE_GROWTH
        if not (short_of_stock or short_of_team):
            return
        yield stock, team


def _more_stock(barrier: BarrierFunction, stock: FloatArray, stride: float) -> FloatArray:
    load, capped = barrier.part_load, barrier.capped
    more = stock + np.maximum(stride * np.sqrt(load + 1), (load - stock) / 2)
    nearly_full = barrier.caps - np.maximum((barrier.caps - stock[capped]) / 4, 1e-15 * barrier.caps)
    more[capped] = np.minimum(more[capped], nearly_full)
    return more
