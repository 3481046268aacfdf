"""What holds for every method behind `irp.solve`."""

import pickle
from functools import cache
from importlib import import_module

import numpy as np
import pytest
from pytest import approx

from irp import Problem, Result, cases, solve
from irp.solvers import METHODS
from tests.regimes import REGIMES, case_in
from tests.whole_number_oracles import brute_force

WHOLE_NUMBER = ("greedy", "barrier-greedy", "exact")
PROBLEMS = {
    **{name: case for name, case in vars(cases).items() if isinstance(case, Problem)},
    **{regime: case_in(regime, 2, 1) for regime in REGIMES},
}

every_method = pytest.mark.parametrize("method", METHODS)
every_problem = pytest.mark.parametrize("name", PROBLEMS)


@cache
def solved(name, method):
    return solve(PROBLEMS[name], method)


@cache
def optimum(name):
    # Five parts are too many to enumerate; that value is from HiGHS.
    return 17150.960751 if name == "FIVE_PARTS" else brute_force(PROBLEMS[name]).cost


@every_method
@every_problem
def test_the_plan_is_feasible_and_truly_described(name, method):
    problem, result = PROBLEMS[name], solved(name, method)
    assert isinstance(result, Result)
    assert (result.method, result.stock.shape) == (method, (problem.parts,))
    assert problem.is_feasible(result.stock, result.engineers)
    assert result.cost == approx(problem.cost(result.stock, result.engineers), rel=1e-12)
    assert result.wait == approx(problem.wait(result.stock, result.engineers), rel=1e-12)
    assert not result.stock[problem.demand_rate == 0].any()
    assert result.message
    assert result.converged is True or (result.converged is False and method == "thesis-barrier")


@every_method
@every_problem
def test_the_cost_is_on_the_right_side_of_the_whole_number_optimum(name, method):
    result = solved(name, method)
    if method in WHOLE_NUMBER:
        assert result.stock.dtype.kind == "i"
        assert type(result.engineers) is int
        assert result.cost >= optimum(name) * (1 - 1e-9)
    elif method == "barrier":
        assert result.cost <= optimum(name) * (1 + 1e-6)
    assert result.lower_bound == (approx(optimum(name), rel=1e-9) if method == "exact" else None)


@pytest.mark.parametrize("method", [method for method in METHODS if method != "exact"])
def test_the_path_ends_at_the_result(method):
    result = solved("TWO_PARTS", method)
    end = result.path[-1]
    assert (*end.stock, end.engineers, end.cost) == approx((*result.stock, result.engineers, result.cost))


@every_method
def test_a_result_is_repeatable_and_can_cross_to_another_process(method):
    first, again = solved("CASE_1", method), pickle.loads(pickle.dumps(solve(cases.CASE_1, method)))
    assert (*first.stock, first.engineers, len(first.path)) == (
        *again.stock,
        again.engineers,
        len(again.path),
    )


@pytest.mark.parametrize("method", [method for method in METHODS if method != "thesis-barrier"])
def test_the_plan_does_not_depend_on_units_or_on_the_order_of_parts(method):
    problem, months, money = cases.FIVE_PARTS, 12, 1000
    rates = ("demand_rate", "replenishment_rate", "emergency_rate")
    converted = problem.replace(
        **{rate: getattr(problem, rate)[::-1] / months for rate in rates},
        holding_cost=problem.holding_cost[::-1] / months / money,
        emergency_cost=problem.emergency_cost[::-1] / money,
        engineer_cost=problem.engineer_cost / months / money,
        service_rate=problem.service_rate / months,
        max_wait=problem.max_wait * months,
    )
    before, after = solved("FIVE_PARTS", method), solve(converted, method)
    assert (*after.stock[::-1], after.engineers) == approx((*before.stock, before.engineers), abs=1e-2)


@every_method
def test_an_unknown_option_is_named(method):
    with pytest.raises(ValueError, match=f"an option of '{method}' must be one of .*got 'colour'"):
        solve(cases.CASE_1, method, colour="blue")


@every_method
def test_too_large_a_problem_is_refused(method):
    with pytest.raises(ValueError, match="the limit is 200,000"):
        solve(Problem(np.ones(200_001), 1, 10, 500, 5000, 700, 3, 0.05), method)


def test_an_unknown_method_or_something_that_is_no_problem_is_refused():
    with pytest.raises(ValueError, match=r"method must be one of .*'exact', got 'simplex'"):
        solve(cases.CASE_1, "simplex")
    with pytest.raises(ValueError, match=r"problem must be an irp\.Problem, got dict"):
        solve({}, "exact")


@pytest.mark.parametrize(
    "name",
    [
        "barrier_function.BarrierFunction",
        "beam.beam_search",
        "bound.tangent_at",
        "branch.branch_and_bound",
        "descent.newton_direction",
        "levels.Levels",
        "line_search.merit",
        "path_following.Settings",
        "relaxation.least_cost_by_team",
        "walk.Walk",
    ],
)
def test_a_module_that_moved_is_importable_from_its_old_place(name):
    module, attribute = name.split(".")
    assert callable(getattr(import_module(f"irp.solvers.{module}"), attribute))
