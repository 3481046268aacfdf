import numpy as np
import pytest

from irp import solve
from irp.cases import CASE_1, TWO_PARTS
from irp.solvers.presolve import MAX_LOAD, MAX_PARTS, check_size, engineer_cap, stock_caps
from tests import oracles
from tests.whole_number_oracles import queue_length


def many(parts, demand_rate):
    return type(CASE_1)(np.full(parts, demand_rate), 1, 10, 500, 5000, 700, 1e4, 0.05)


@pytest.mark.parametrize("load", [1e-9, 0.01, 1, 10, 632, 1e5])
def test_the_loss_at_the_cap_is_negligible_and_the_cap_is_not_wasteful(load):
    [cap] = stock_caps(CASE_1.replace(demand_rate=1, replenishment_rate=1 / load))
    assert oracles.erlang_b(cap, load) < 1e-18 < oracles.erlang_b(int(0.9 * cap) - 1, load)


def test_degenerate_parts_have_the_smallest_caps():
    problem = TWO_PARTS.replace(demand_rate=[0, 2], replenishment_rate=[1, np.inf])
    assert stock_caps(problem).tolist() == [0, 1]


@pytest.mark.parametrize("change", [{"max_wait": 1e-40}, {"emergency_cost": 1e40}])
def test_the_cap_moves_beyond_the_optimum_of_an_extreme_problem(change):
    problem = CASE_1.replace(**change)
    assert stock_caps(CASE_1) < solve(problem, "exact").stock < stock_caps(problem)


@pytest.mark.parametrize("service_rate", [1e6, 3, 0.01])
def test_the_largest_team_has_a_negligible_queue(service_rate):
    problem = CASE_1.replace(service_rate=service_rate)
    assert queue_length(engineer_cap(problem), 4 / service_rate) < 1e-18 * 4 * problem.max_wait


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (many(MAX_PARTS + 1, 1), "200,001 parts; the limit is 200,000"),
        (CASE_1.replace(replenishment_rate=1e-5), "a part's load.* 400,000; the limit is 100,000"),
        (CASE_1.replace(service_rate=1e-5), "the engineers' load.* 400,000; the limit is 100,000"),
        (many(100, 6e4), "the sum of the parts' loads.* 6,000,000; the limit is 5,000,000"),
        (CASE_1.replace(demand_rate=1e200, replenishment_rate=1e-200), "a part's load.* inf"),
    ],
)
def test_a_problem_past_a_limit_is_refused(problem, message):
    with pytest.raises(ValueError, match=message):
        check_size(problem)


def test_a_problem_at_the_limit_on_load_is_solved():
    problem = CASE_1.replace(demand_rate=MAX_LOAD, replenishment_rate=1, service_rate=1)
    result = solve(problem, "exact")
    assert result.converged
    assert problem.is_feasible(result.stock, result.engineers)
    assert not problem.is_feasible(result.stock, result.engineers - 1)
