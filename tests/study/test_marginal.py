import math

import numpy as np
import pytest

import irp
from irp.cases import ALL_EMERGENCY, CASE_1, DEAR_ENGINEERS, FIVE_PARTS
from irp.solvers.result import Result
from irp.study.marginal import marginal_analysis
from irp.study.trials import study_case


def one_plan_at_a_time(problem):
    """The same rule in plain lists, asking the model about single plans."""

    def cost(plan):
        return float(problem.cost(plan[:-1], plan[-1]))

    def wait(plan):
        return float(problem.wait(plan[:-1], plan[-1]))

    def moved(plan, step):
        return [
            [*plan[:k], level + step, *plan[k + 1 :]] for k, level in enumerate(plan) if level + step >= 0
        ]

    plan = [0] * (problem.parts + 1)
    while cost(better := min(moved(plan, 1), key=cost)) < cost(plan):
        plan = better
    while problem.occupancy(plan[:-1], plan[-1]) >= 1:
        plan[-1] += 1
    while wait(plan) > problem.max_wait:
        helping = [new for new in moved(plan, 1) if wait(new) < wait(plan)] or moved(plan, 1)[-1:]
        plan = max(helping, key=lambda new: (wait(plan) - wait(new)) / (cost(new) - cost(plan)))
    while True:
        allowed = [new for new in moved(plan, 1) + moved(plan, -1) if wait(new) <= problem.max_wait]
        if (better := min([plan, *allowed], key=cost)) is plan:
            return plan
        plan = better


@pytest.mark.parametrize("parts", [1, 2, 5])
def test_it_follows_the_rule_step_for_step(parts):
    for number in range(1, 7):
        problem = study_case(parts, 1, number)
        result = marginal_analysis(problem)
        assert [*result.stock, result.engineers] == one_plan_at_a_time(problem)


@pytest.mark.parametrize(
    "problem",
    [
        ALL_EMERGENCY,
        DEAR_ENGINEERS,
        CASE_1.replace(holding_cost=0),
        CASE_1.replace(emergency_cost=0),  # it starts with no stock and no team, where neither helps alone
        CASE_1.replace(replenishment_rate=math.inf),
        FIVE_PARTS.replace(demand_rate=[1, 0, 2, 0, 1], holding_cost=[0, 0, 9, 9, 9]),
    ],
)
@pytest.mark.parametrize("start", [None, 0, 30.4])
def test_from_any_start_it_ends_at_a_feasible_plan_that_no_single_step_improves(problem, start):
    relaxed = None if start is None else Result("any", np.full(problem.parts, start), start, 0, 0, True, "")
    result = marginal_analysis(problem, relaxed)
    assert problem.is_feasible(result.stock, result.engineers)
    plan = np.r_[result.stock, result.engineers]
    for new in np.maximum(plan + np.r_[np.eye(len(plan)), -np.eye(len(plan))], 0):
        saves = problem.cost(new[:-1], new[-1]) < result.cost * (1 - 1e-9)
        assert not (saves and problem.is_feasible(new[:-1], new[-1]))


def test_a_relaxed_plan_is_where_it_starts():
    # Its own start lies in the wrong valley here.
    best = irp.solve(DEAR_ENGINEERS, "exact")
    assert marginal_analysis(DEAR_ENGINEERS, best).cost == best.cost < marginal_analysis(DEAR_ENGINEERS).cost
