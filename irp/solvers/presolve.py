"""What every method settles first: whether the problem is within limits, and how much stock can matter."""

import numpy as np

from irp._checks import FloatArray
from irp.erlang import loss_probability
from irp.model import Problem

MAX_PARTS = 200_000
MAX_LOAD = 100_000
NEGLIGIBLE_LOSS = 1e-18


def check_size(problem: Problem) -> None:
    """Refuse a problem beyond the sizes that the methods and the Erlang formulas are tested for."""
    if problem.parts > MAX_PARTS:
        raise ValueError(f"the problem has {problem.parts:,} parts; the limit is {MAX_PARTS:,}")
    loads = {
        "a part's load, demand_rate / replenishment_rate,": problem.load.max(),
        "the engineers' load, total demand_rate / service_rate,": problem.total_demand / problem.service_rate,
    }
    for name, load in loads.items():
        if load > MAX_LOAD:
            raise ValueError(
                f"{name} is {load:,.0f}; the limit is {MAX_LOAD:,}. Do all rates use one time unit?"
            )


def stock_caps(problem: Problem) -> FloatArray:
    """For each part, a whole stock level past which B is negligible: 0 with no demand, 1 with no lead time."""
    load = problem.load
    # The wait that is left at the cap must also be negligible beside the limit on the wait.
    negligible = NEGLIGIBLE_LOSS * np.minimum(1, problem.max_wait * problem.emergency_rate)
    caps = np.floor(load) + 1
    while (short := loss_probability(caps, load) > negligible).any():
        caps[short] += np.ceil(np.sqrt(load[short]))
    return np.where(problem.demand_rate > 0, caps, 0.0)
