"""The baseline for joint planning: two managers who plan one after the other, each as well as they can."""

import math
from collections.abc import Sequence

from irp.edges import least_engineers
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.result import Result


def plan_apart(problem: Problem, shares: Sequence[float]) -> Result:
    """Plan the stock first and the engineers after it, to see what joint planning saves.

    The stock manager finds the cheapest stock within that share, exactly. The service manager then sees the
    real flow of calls, gets all of the limit that is left, and hires the fewest engineers who meet it.

    Args:
        problem: The depot.
        shares: The values of W^S/W^max to try, each above 0 and below 1.

    Returns:
        The `Result` of the share whose plan is cheapest.

    >>> from irp.cases import TWO_PARTS
    >>> round(plan_apart(TWO_PARTS, [0.5]).cost), round(solve(TWO_PARTS, "exact").cost)
    (13833, 13459)
    """
    plans = []
    for share in shares:
        # Engineers that are all but free and instant leave only the stock to decide.
        alone = problem.replace(
            max_wait=share * problem.max_wait,
            service_rate=1e9 * problem.total_demand,
            engineer_cost=1e-9 * problem.engineer_cost,
        )
        stock = solve(alone, "exact").stock
        engineers = math.floor(least_engineers(problem, stock))
        while not problem.is_feasible(stock, engineers):
            engineers += 1
        message = f"emergencies may use {share:.0%} of the limit"
        plans.append(Result._of(problem, "apart", stock, engineers, converged=True, message=message))
    return min(plans, key=lambda plan: plan.cost)
