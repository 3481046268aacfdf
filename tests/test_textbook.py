from itertools import pairwise
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from pytest import approx

from irp import cases, solve, textbook
from irp.solvers.barrier import default_start
from tests import oracles
from tests.project.test_imports import imported_by

START = (24, 3.6)


def until_it_fails(direction, problem=cases.CASE_1, start=START):
    path = []
    with pytest.raises(textbook.NotConverged) as failure:
        path.extend(textbook.barrier(problem, start, direction))
    assert path and all(problem.is_feasible(step.stock, step.engineers) for step in path)
    return path, str(failure.value)


def test_it_borrows_only_the_record_from_the_fast_solver():
    source = Path(textbook.__file__)
    assert [name for name in imported_by(source) if "solvers" in name] == ["irp.solvers.result.Iterate"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("parts", range(1, 6))
def test_newton_reaches_the_fast_solvers_local_optimum(parts, seed):
    problem = cases.random_case(parts, seed)
    start = default_start(problem)
    *_, last = textbook.barrier(problem, start)
    assert last.cost == approx(solve(problem, "barrier", start=start).cost, rel=1e-4)


@pytest.mark.parametrize(
    ("problem", "start", "cost"),
    [
        (cases.CASE_1, START, 10058.541405),
        (cases.CASE_2, (6, 2), 2248.497626),
        (cases.TWO_VALLEYS, (20, 6), 20509.14),
        (cases.TWO_VALLEYS, (0.5, 1), 20000),
    ],
)
def test_it_reaches_the_optimum_of_the_valley_that_it_starts_in(problem, start, cost):
    assert list(textbook.barrier(problem, start))[-1].cost == approx(cost, rel=1e-5)


@pytest.mark.parametrize("holding_cost", [0, 500])
def test_a_part_with_no_demand_keeps_no_stock_and_changes_nothing(holding_cost):
    problem = cases.CASE_1.replace(demand_rate=[0, 4], holding_cost=[holding_cost, 500])
    path = list(textbook.barrier(problem, default_start(problem)))
    assert {step.stock[0] for step in path} == {0}
    assert problem.cost(path[-1].stock, path[-1].engineers) == approx(10058.541405, rel=1e-5)


def test_a_part_with_no_demand_may_also_start_with_stock():
    path = list(textbook.barrier(cases.CASE_1.replace(demand_rate=[0, 4]), ([2, 24], 3.6)))
    assert path[0].stock.tolist() == [2, 24]
    assert path[-1].cost == approx(10058.541405, rel=1e-5)


def test_the_function_and_its_derivatives_agree_with_mpmath():
    problem, theta, x = cases.TWO_PARTS, 0.5, np.array([9.5, 4.5, 3.8])

    def r(*plan):
        cost, wait = oracles.cost_and_wait(problem, plan[:-1], plan[-1])
        served = [1 - oracles.erlang_b_gamma(s, a) for s, a in zip(plan, problem.load, strict=False)]
        occupancy = mp.fdot(served, problem.demand_rate) / problem.service_rate / plan[-1]
        return cost - sum(map(mp.log, [problem.max_wait - wait, 1 - occupancy, *plan])) / theta

    gradient, hessian = textbook.gradient_and_hessian(problem, theta, x)
    axes = np.eye(3, dtype=int)
    assert textbook.barrier_function(problem, theta, x) == approx(float(r(*map(mp.mpf, x))))
    assert gradient == approx([float(mp.diff(r, list(x), i.tolist())) for i in axes], rel=1e-5)
    expected = [[float(mp.diff(r, list(x), (i + j).tolist())) for i in axes] for j in axes]
    assert hessian == approx(np.array(expected), rel=1e-4)


@pytest.mark.parametrize("x", [(-1, 3), (14, 0), (14, 1), (5, 9)])
def test_the_function_is_infinite_outside(x):
    assert textbook.barrier_function(cases.CASE_1, 1, np.array(x)) == np.inf


def test_newton_goes_downhill_on_a_saddle():
    assert textbook.newton(np.array([1, 4]), np.diag([1, -2])) == approx([-1, -2])


def test_the_iterates_tell_the_story_of_the_two_loops():
    path = list(textbook.barrier(cases.CASE_1, START))
    assert (path[0].stock.tolist(), path[0].engineers, path[0].step) == ([24], 3.6, 0)
    for before, after in pairwise(path):
        assert after.wait == cases.CASE_1.wait(after.stock, after.engineers) < cases.CASE_1.max_wait
        assert after.step == approx(np.hypot(*after.stock - before.stock, after.engineers - before.engineers))
        if after.step:
            assert after.theta == before.theta and after.barrier_value < before.barrier_value
        else:
            assert after.theta == approx(15 * before.theta)
    assert 4 / path[-1].theta < 1e-5 * path[-1].cost < 15 * 4 / path[-1].theta


def test_a_direction_of_ones_own_may_be_a_list_and_may_overwrite_its_arguments():
    def damped(gradient, hessian):
        gradient *= -0.2
        return np.linalg.solve(hessian, gradient).tolist()

    path = list(textbook.barrier(cases.CASE_1, START, damped))
    assert path[-1].cost == approx(10058.54, rel=1e-5)
    assert len(path) > len(list(textbook.barrier(cases.CASE_1, START)))


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ((5, 9), "breaks W < max_wait$"),
        ((14, 1), "breaks OR < 1 and W < max_wait$"),
        ((0, 0), "engineers > 0 and stock > 0$"),
        ((-1, 3), "start's stock must be"),
        ((14, np.nan), "start's engineers must be"),
        (([14, 2], 3), "start's stock needs a level for each"),
        (14, "start must be a pair"),
    ],
)
def test_any_other_start_is_refused_by_name_before_the_first_iterate(start, cause):
    with pytest.raises(ValueError, match=cause):
        textbook.barrier(cases.CASE_1, start)


@pytest.mark.parametrize(
    ("direction", "cause"),
    [
        (lambda g, h: g, "does not go downhill"),
        (lambda g, h: 0 * g, "does not go downhill"),
        (lambda g, h: g * np.nan, "2 finite numbers, got [nan, nan]"),
        (lambda g, h: -g * np.inf, "2 finite numbers"),
        (lambda g, h: None, "2 finite numbers, got None"),
        (lambda g, h: -g / h, "2 finite numbers"),
        (lambda g, h: (-g[:1], -g[1]), "2 finite numbers"),
        (lambda g, h: ["down", "left"], "2 finite numbers"),
        (lambda g, h: -1j * g, "2 finite numbers"),
        (lambda g, h: -1e-300 * g, "found no step"),
        (lambda g, h: -1e200 * g, "found no step"),
    ],
)
def test_a_bad_direction_ends_with_its_cause(direction, cause):
    path, message = until_it_fails(direction)
    assert cause in message
    assert len(path) == 1


def test_a_direction_that_never_arrives_ends_at_the_step_limit():
    path, message = until_it_fails(lambda g, h: -1e-8 * g)
    assert len(path) == textbook.MAX_STEPS
    assert "300 steps" in message


@pytest.mark.slow
def test_steepest_descent_gets_close_and_then_stalls():
    path, _ = until_it_fails(textbook.steepest)
    assert len(path) > 300
    assert path[-1].cost == approx(10058.54, rel=1e-2)


def test_a_path_too_near_the_pole_does_not_blame_the_direction():
    _, message = until_it_fails(textbook.newton, cases.CASE_1.replace(max_wait=1e4))
    assert "too near the edge" in message
