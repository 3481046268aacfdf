"""The global optimum and the least cost at each team size, against searches that know no structure."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import irp
from irp import Problem, cases
from irp.solvers.barrier import default_start, global_after
from irp.solvers.barrier.fixed_engineers import least_cost_by_team, valleys
from tests.regimes import REGIMES, case_in


def slsqp_cost(problem, stock, team, fixed_team=False):
    """The cost at which SLSQP ends, or inf if it ends outside the feasible set."""
    scale = problem.cost(stock, team)
    found = minimize(
        lambda x: problem.cost(x[:-1], x[-1]) / scale,
        np.append(stock, team),
        method="SLSQP",
        bounds=[(0, None)] * problem.parts + [(team, team) if fixed_team else (0, None)],
        constraints={
            "type": "ineq",
            "fun": lambda x: 1 - min(problem.wait(x[:-1], x[-1]) / problem.max_wait, 1e3),
        },
        options={"ftol": 1e-12, "maxiter": 100},
    )
    feasible = problem.wait(found.x[:-1], found.x[-1]) <= problem.max_wait * (1 + 1e-9)
    return found.fun * scale if feasible else np.inf


def grid_costs(problem, stock, teams):
    """The least cost over a list of stock plans, for each team size."""
    teams = np.asarray(teams, float)[:, None]
    return np.where(problem.is_feasible(stock, teams), problem.cost(stock, teams), np.inf).min(axis=1)


def feasible_optimum(problem):
    result = irp.solve(problem, "barrier")
    assert result.converged
    assert problem.is_feasible(result.stock, result.engineers)
    return result


@pytest.mark.parametrize("problem", [cases.TWO_VALLEYS, cases.ALL_EMERGENCY])
def test_the_corner_is_returned_exactly(problem):
    result = feasible_optimum(problem)
    assert (result.stock.tolist(), result.engineers) == ([0], 0)


@pytest.mark.parametrize(("engineer_cost", "in_corner"), [(5260, False), (5267, True)])
def test_the_cheaper_valley_wins_by_however_little(engineer_cost, in_corner):
    problem = cases.TWO_VALLEYS.replace(engineer_cost=engineer_cost)
    inner = slsqp_cost(problem, [11.0], 2.5)
    assert inner == approx(20000, rel=1e-3)
    assert (inner > 20000) == in_corner
    assert feasible_optimum(problem).cost == approx(min(inner, 20000), rel=1e-8)


def test_two_inner_valleys_are_both_searched():
    problem = cases.TWO_VALLEYS.replace(engineer_cost=6500, max_wait=0.0999)
    small, large = slsqp_cost(problem, [0.3], 0.7), slsqp_cost(problem, [11.0], 2.5)
    assert abs(small - large) > 1
    assert feasible_optimum(problem).cost == approx(min(small, large), rel=1e-8)


NARROW_VALLEYS = {
    "between two teams of the scan": (
        Problem(
            [24.2, 13.4, 48.7],
            [179, 6.04, 0.331],
            [0.516, 0.955, 1.45],
            [78800, 1230, 23.3],
            [1190, 938, 406],
            1220,
            1.52,
            1.094,
        ),
        0.3754,
    ),
    "that phase I would leave": (
        Problem(
            [0.314, 0.528, 15.9],
            [46.2, 0.345, 0.102],
            [5.76, 2.14, 2.15],
            [104.0, 2020.0, 8000.0],
            [757.0, 368.0, 468.0],
            1010.0,
            4.16,
            0.459627,
        ),
        0.24,
    ),
    "that a rough solve finds infeasible": (
        Problem(
            [24.4, 10.7, 37.3],
            [161.0, 4.5, 0.289],
            [0.448, 1.05, 1.83],
            [107000.0, 1430.0, 24.8],
            [1070.0, 1190.0, 506.0],
            1620.0,
            1.63,
            1.17194,
        ),
        0.41,
    ),
}


@pytest.mark.parametrize("valley", NARROW_VALLEYS)
def test_a_narrow_valley_at_a_small_team_is_found(valley):
    problem, team = NARROW_VALLEYS[valley]
    _, (stock,) = least_cost_by_team(problem, [team])
    assert problem.is_feasible(stock, team)  # a witness, which the model vouches for
    assert feasible_optimum(problem).cost <= problem.cost(stock, team)


def test_a_valley_next_to_the_corner_is_found():
    problem = Problem(
        [0.705, 0.323, 0.568, 2.46, 6.43, 40.6, 0.659, 0.382],
        [76.9, 25.2, 4.83, 22.1, 2.04, 0.724, 154.0, 6.14],
        [4.0, 1.61, 8.24, 0.869, 6.15, 2.83, 0.424, 3.29],
        [786.0, 8410.0, 854.0, 1120.0, 16800.0, 278.0, 10.8, 379.0],
        [249.0, 2700.0, 1890.0, 407.0, 2750.0, 796.0, 102.0, 250.0],
        952.0,
        1.8,
        0.419909,
    )
    _, (stock,) = least_cost_by_team(problem, [0.16])
    assert problem.is_feasible(stock, 0.16)
    assert feasible_optimum(problem).cost <= problem.cost(stock, 0.16) < problem.cost(np.zeros(8), 0)


@pytest.mark.parametrize("regime", ["ordinary", "dear engineers", "all emergency", "no lead time"])
@pytest.mark.parametrize("seed", range(5))
def test_no_point_of_a_dense_grid_is_cheaper_with_one_part(regime, seed):
    problem = case_in(regime, 1, seed)
    stock, team = default_start(problem)
    levels, teams = np.linspace(0, 2 * stock[0], 400), np.linspace(0, 1.5 * team, 150)
    on_grid = grid_costs(problem, levels, teams)
    assert feasible_optimum(problem).cost <= on_grid.min() * (1 + 1e-9)

    costs, stocks = least_cost_by_team(problem, teams)
    assert (costs <= on_grid * (1 + 1e-7)).all()
    found = np.isfinite(costs)
    assert problem.is_feasible(stocks[found, 0], teams[found]).all()
    assert costs[found] == approx(problem.cost(stocks[found, 0], teams[found]), rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.parametrize("seed", range(2))
def test_neither_slsqp_nor_a_whole_number_plan_is_cheaper(regime, seed):
    problem = case_in(regime, 2, seed)
    cost = feasible_optimum(problem).cost
    stock, team = default_start(problem)
    best_local = min(slsqp_cost(problem, share * stock, team * share**0.5) for share in (1, 0.4, 0.05))
    assert cost <= best_local * (1 + 1e-8) < np.inf
    plans = np.indices((40, 40)).reshape(2, -1).T
    assert cost <= grid_costs(problem, plans, range(15)).min() * (1 + 1e-9) < np.inf


@pytest.mark.parametrize(
    ("problem", "team"), [(cases.TWO_PARTS, 4), (cases.FIVE_PARTS, 4.2), (cases.DEAR_ENGINEERS, 3.5)]
)
def test_least_cost_of_several_parts_matches_slsqp_at_a_fixed_team(problem, team):
    (too_few, cost), (nothing, stock) = least_cost_by_team(problem, [0.5, team])
    assert too_few == np.inf
    assert np.isnan(nothing).all()
    assert problem.is_feasible(stock, team)
    assert cost == approx(slsqp_cost(problem, 0.9 * stock, team, fixed_team=True), rel=1e-6)


@pytest.mark.parametrize("regime", REGIMES)
def test_least_cost_touches_the_optimum_and_never_goes_below_it(regime):
    problem = case_in(regime, 6, seed=2)
    best = feasible_optimum(problem)
    teams = np.append(best.engineers * (1 + 1e-7), np.linspace(0, default_start(problem)[1], 30))
    costs, _ = least_cost_by_team(problem, teams)
    assert costs[0] == approx(best.cost, rel=1e-5)
    assert costs.min() >= best.cost * (1 - 1e-8)


def test_the_scan_drops_a_valley_that_cannot_beat_the_corner():
    assert valleys(cases.TWO_VALLEYS.replace(engineer_cost=6000)) == []
    (valley,) = valleys(cases.TWO_VALLEYS.replace(engineer_cost=5000))
    assert valley.engineers == approx(2.2, abs=0.1)


def test_a_long_awkward_list_converges_to_one_optimum_from_any_start():
    rng, parts = np.random.default_rng(0), 600
    problem = Problem(
        demand_rate=rng.lognormal(1, 1.8, parts) * (rng.random(parts) > 0.05),
        replenishment_rate=np.where(rng.random(parts) < 0.15, np.inf, rng.uniform(0.5, 6, parts)),
        emergency_rate=26,
        holding_cost=rng.lognormal(2, 2, parts) * (rng.random(parts) > 0.01),
        emergency_cost=50,
        engineer_cost=60_000,
        service_rate=800,
        max_wait=0.001,
    )
    best = feasible_optimum(problem)
    assert (best.stock[problem.demand_rate > 0] < 1e-6).any()
    local = irp.solve(problem, "barrier", start=(np.zeros(parts), 0))
    assert local.cost == approx(best.cost, rel=1e-7)
    assert len(local.path) < 200


@pytest.mark.parametrize("engineers", [3, [[1, 2]], [-1], [np.nan]])
def test_bad_team_sizes_are_named(engineers):
    with pytest.raises(ValueError, match="engineers must be"):
        least_cost_by_team(cases.CASE_1, engineers)


def test_a_local_run_stands_for_the_global_search_only_where_it_is_as_good():
    problems = [cases.TWO_VALLEYS, *(cases.random_case(1, seed) for seed in range(20))]
    spared = 0
    for problem in problems + [each.replace(max_wait=1.1 / each.emergency_rate[0]) for each in problems]:
        local = irp.solve(problem, "barrier", start=(20, 6))
        found = global_after(problem, local)
        assert found.cost == approx(irp.solve(problem, "barrier").cost, rel=1e-6)
        spared += found is local
    assert 20 < spared < 42
