"""What every method settles first: whether the problem is within limits, and how much stock can matter."""

import numpy as np

from irp._support.checks import FloatArray
from irp.model import Problem

MAX_PARTS = 200_000
MAX_LOAD = 100_000
MAX_TOTAL_LOAD = 5_000_000
NEGLIGIBLE_PROBABILITY = 1e-18


def check_size(problem: Problem) -> None:
    """Refuse a problem beyond the sizes that the methods and the Erlang formulas are tested for."""
    if problem.parts > MAX_PARTS:
        raise ValueError(f"the problem has {problem.parts:,} parts; the limit is {MAX_PARTS:,}")
    with np.errstate(over="ignore"):
        load = problem.load
        engineer_load = problem.total_demand / problem.service_rate
        limits = [
            ("a part's load, demand_rate / replenishment_rate,", load.max(), MAX_LOAD),
            ("the engineers' load, total demand_rate / service_rate,", engineer_load, MAX_LOAD),
            ("the sum of the parts' loads, demand_rate / replenishment_rate,", load.sum(), MAX_TOTAL_LOAD),
        ]
    for name, value, limit in limits:
        if value > limit:
            raise ValueError(
                f"{name} is {value:,.9g}; the limit is {limit:,}. Do all rates use one time unit?"
            )


def stock_caps(problem: Problem) -> FloatArray:
    """For each part, a whole stock level past which B is negligible: 0 with no demand, 1 with no lead time.

    What more stock could still save is lost in the rounding of W^max, and of the cost of one engineer.
    """
    emergency_bill = float(problem.emergency_cost @ problem.demand_rate)
    cost_scale = 1.0
    if emergency_bill:
        cost_scale = min(1.0, 100 * problem.engineer_cost / emergency_bill)
    wait_scale = problem.max_wait * problem.emergency_rate
    negligible = NEGLIGIBLE_PROBABILITY * np.minimum(cost_scale, wait_scale)
    load = problem.load
    caps = np.where(load > 0, servers_for(negligible, load), 1.0)
    return np.where(problem.demand_rate > 0, caps, 0.0)


def engineer_cap(problem: Problem) -> int:
    """A number of engineers whose queue is negligible beside W^max, even if every call reaches them."""
    load = problem.total_demand / problem.service_rate
    # With at least one engineer to spare, Lq ≤ B·σ·(σ + 1).
    negligible = NEGLIGIBLE_PROBABILITY * min(1.0, problem.max_wait * problem.service_rate / (load + 1))
    return int(servers_for(negligible, load))


def servers_for(probability: FloatArray | float, load: FloatArray | float) -> FloatArray:
    """A whole number of servers x with B(x, a) ≤ `probability`, though not always the least.

    It comes from Chernoff's bound, B ≤ 2·exp(x − a − x·log(x/a)) for x ≥ a + 1.
    """
    tiny = np.finfo(float).tiny
    exponent = np.log(2 / np.maximum(probability, tiny))
    log_load = np.log(np.maximum(load, tiny))
    servers = load + exponent + np.sqrt(2 * load * exponent)
    # The exponent is convex in x, so Newton's method approaches the root from above, the safe side.
    for _ in range(3):
        servers = (exponent + servers - load) / (np.log(servers) - log_load)
    return np.ceil(np.maximum(servers, load + 1))
