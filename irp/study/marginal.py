"""Plain marginal analysis, the textbook heuristic for spare parts, as a baseline.

It changes one thing at a time, by one. `irp.solve(problem, "greedy")` starts in the same way, but goes on to
swap units and to refit the stock to other teams. Both were written without the steps of the heuristic that
the thesis compares with.
"""

import math

import numpy as np

from irp._support.checks import FloatArray
from irp.model import Problem
from irp.solvers.greedy import cheapest_stock
from irp.solvers.result import Result

_ROUNDING = 1e-12  # a saving below this share of the cost is none


def marginal_analysis(problem: Problem, relaxed: Result | None = None) -> Result:
    """Add what buys the most waiting time for its cost until W ≤ W^max, then take single steps that save.

    Args:
        problem: The depot.
        relaxed: A plan (S, E) to round and start from. Without it, each part starts at its own cheapest
            stock. Either way the team starts no smaller than the least with OR < 1.

    >>> from irp.cases import TWO_PARTS
    >>> result = marginal_analysis(TWO_PARTS)
    >>> result.stock.tolist(), result.engineers, round(result.cost)
    ([9, 4], 4, 13459)
    """
    start = np.r_[cheapest_stock(problem), 0] if relaxed is None else np.r_[relaxed.stock, relaxed.engineers]
    plan = np.floor(start + 0.5)  # the stock levels, and last the engineers
    if load := problem.engineer_load(plan[:-1]):
        plan[-1] = max(plan[-1], math.floor(load) + 1)
    plan = _descend(problem, _add_until_feasible(problem, plan))
    stock, engineers, message = plan[:-1].astype(np.intp), int(plan[-1]), "no single step saves money"
    return Result._of(problem, "marginal", stock, engineers, converged=True, message=message)


def _add_until_feasible(problem: Problem, plan: FloatArray) -> FloatArray:
    while not problem.is_feasible(plan[:-1], plan[-1]):
        larger = plan + np.eye(len(plan))
        gain = problem.wait(plan[:-1], plan[-1]) - problem.wait(*_split(larger))
        price = problem.cost(*_split(larger)) - problem.cost(plan[:-1], plan[-1])
        # A step that is free, or saves money, comes before any other.
        value = np.maximum(gain, 0) / np.maximum(price, _ROUNDING * problem.engineer_cost)
        # If no step helps, more stock would only swamp the team: hire first.
        plan = larger[value.argmax() if value.any() else -1]
    return plan


def _descend(problem: Problem, plan: FloatArray) -> FloatArray:
    steps = np.r_[np.eye(len(plan)), -np.eye(len(plan))]
    while True:
        nearby = np.maximum(plan + steps, 0)
        costs = np.where(problem.is_feasible(*_split(nearby)), problem.cost(*_split(nearby)), np.inf)
        if costs.min() >= (1 - _ROUNDING) * problem.cost(plan[:-1], plan[-1]):
            return plan
        plan = nearby[costs.argmin()]


def _split(plans: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The stocks and the teams of some plans. With one part, `Problem` takes a flat list of levels."""
    return plans[:, :-1].squeeze(), plans[:, -1]
