"""Plain marginal analysis, the textbook heuristic for spare parts, as a baseline.

It changes one thing at a time, by one. `irp.solve(problem, "greedy")` starts in the same way, but goes on to
swap units and to refit the stock to other numbers of engineers. Both were written without the steps of the
heuristic that the thesis compares with.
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
            stock. Either way E starts no lower than the least with OR < 1.

    Returns:
        A `Result` with a feasible whole-number plan. It need not be optimal.

    >>> from irp.cases import TWO_PARTS
    >>> result = marginal_analysis(TWO_PARTS)
    >>> result.stock.tolist(), result.engineers, round(result.cost)
    ([9, 4], 4, 13459)
    """
    # A plan is one vector: the stock levels, and last the engineers.
    if relaxed is None:
        start = np.append(cheapest_stock(problem), 0)
    else:
        start = np.append(relaxed.stock, relaxed.engineers)
    plan = np.floor(start + 0.5)
    load = problem.engineer_load(plan[:-1])
    if load > 0:
        plan[-1] = max(plan[-1], math.floor(load) + 1)

    plan = _add_until_feasible(problem, plan)
    plan = _local_search(problem, plan)

    stock, engineers = plan[:-1].astype(np.intp), int(plan[-1])
    message = "no single step saves money"
    return Result._of(problem, "marginal", stock, engineers, converged=True, message=message)


def _add_until_feasible(problem: Problem, plan: FloatArray) -> FloatArray:
    """Add the one unit or engineer that saves the most wait for its cost, until W ≤ W^max."""
    while not problem.is_feasible(plan[:-1], plan[-1]):
        larger = plan + np.eye(len(plan))
        stocks, engineers = _split(larger)
        wait_saved = problem.wait(plan[:-1], plan[-1]) - problem.wait(stocks, engineers)
        cost_added = problem.cost(stocks, engineers) - problem.cost(plan[:-1], plan[-1])
        # A step that is free, or saves money, comes before any other.
        value = np.maximum(wait_saved, 0) / np.maximum(cost_added, _ROUNDING * problem.engineer_cost)
        best = int(value.argmax())
        if not value.any():
            best = -1  # No step helps, and more stock would only swamp the engineers: hire first.
        plan = larger[best]
    return plan


def _local_search(problem: Problem, plan: FloatArray) -> FloatArray:
    """Move to the cheapest feasible neighbour, one unit or engineer away, until none is cheaper."""
    steps = np.vstack([np.eye(len(plan)), -np.eye(len(plan))])
    while True:
        neighbours = np.maximum(plan + steps, 0)
        stocks, engineers = _split(neighbours)
        costs = np.where(problem.is_feasible(stocks, engineers), problem.cost(stocks, engineers), np.inf)
        if costs.min() >= (1 - _ROUNDING) * problem.cost(plan[:-1], plan[-1]):
            return plan
        plan = neighbours[costs.argmin()]


def _split(plans: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The stocks and the engineers of some plans. With one part, `Problem` takes a flat list of levels."""
    return plans[:, :-1].squeeze(), plans[:, -1]
