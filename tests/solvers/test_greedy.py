import itertools
import tracemalloc

import numpy as np
import pytest
from pytest import approx

from irp import Problem, cases, solve
from irp.cases import random_case
from irp.solvers.greedy import cheapest_stock, greedy_from, improve
from irp.solvers.greedy.walk import Walk
from tests.regimes import REGIMES, case_in, fast_movers
from tests.whole_number_oracles import part_tables


@pytest.fixture
def moves(monkeypatch):
    """An entry for every move that the greedy makes, in its trials too."""
    made, move = [], Walk.move
    monkeypatch.setattr(Walk, "move", lambda *arguments: made.append(move(*arguments)))
    return made


def plan(point):
    return point.stock.tolist(), point.engineers


@pytest.mark.parametrize("regime", [name for name in REGIMES if "holding" not in name and "free" not in name])
def test_each_parts_cheapest_stock(regime):
    problem = case_in(regime, 8, 0)
    assert cheapest_stock(problem).tolist() == [table[0].argmin() for table in part_tables(problem, 1e-16)]


@pytest.mark.parametrize("parts", [1, 3, 70])
@pytest.mark.parametrize("demand", [0.1, 4, 900])
def test_the_cheapest_stock_of_short_and_long_lists_of_slow_and_fast_movers(parts, demand):
    one, costs = cases.CASE_1.replace(demand_rate=demand), np.geomspace(5000, 10, parts)
    expected = [one.replace(emergency_cost=cost).cost(np.arange(3000), 0).argmin() for cost in costs]
    assert cheapest_stock(one.replace(emergency_cost=costs)).tolist() == expected


def test_starts_from_the_cheapest_stock_and_the_smallest_stable_team():
    start = solve(cases.DEAR_ENGINEERS, "greedy").path[0]
    assert (start.phase, start.stock.tolist()) == ("start", [8, 6])
    occupancy = cases.DEAR_ENGINEERS.occupancy(start.stock, [start.engineers, start.engineers - 1])
    assert occupancy[0] < 1 <= occupancy[1]


@pytest.mark.parametrize("seed", range(8))
def test_each_addition_buys_the_most_wait_for_its_cost(seed):
    problem = random_case(4, seed).replace(max_wait=0.002)
    steps = [pair for pair in itertools.pairwise(solve(problem, "greedy").path) if pair[1].phase == "add"]
    assert steps
    for before, after in steps:
        assert before.wait > problem.max_wait
        options = np.append(before.stock, before.engineers) + np.eye(5, dtype=int)
        stock, team = options[:, :-1], options[:, -1]
        value = (before.wait - problem.wait(stock, team)) / (problem.cost(stock, team) - before.cost)
        assert [*after.stock, after.engineers] == options[value.argmax()].tolist()


@pytest.mark.parametrize("regime", REGIMES)
def test_no_neighbour_is_better(regime):
    for seed in range(4):
        problem = case_in(regime, 4, seed)
        result = solve(problem, "greedy")
        moves = np.array([m for m in itertools.product([-1, 0, 1], repeat=5) if np.count_nonzero(m[:4]) <= 2])
        plans = np.maximum(np.append(result.stock, result.engineers) + moves, 0)
        feasible = plans[problem.is_feasible(plans[:, :4], plans[:, 4])]
        assert problem.cost(feasible[:, :4], feasible[:, 4]).min() == approx(result.cost, rel=1e-11)


def test_it_is_a_fair_opponent_but_no_proof():
    problems = [random_case(5, seed) for seed in range(30)]
    gaps = np.array([solve(p, "greedy").cost / solve(p, "exact").cost - 1 for p in problems])
    assert np.mean(gaps < 1e-9) > 0.7
    assert gaps.max() < 0.02
    assert solve(cases.DEAR_ENGINEERS, "greedy").cost > solve(cases.DEAR_ENGINEERS, "exact").cost


@pytest.mark.parametrize(
    ("parts", "depot"),
    [
        (([3.56, 0.789], [1000, 101], [96.6, 0.529], [580, 3330], [14.4, 1.75]), (99.1, 2.04, 0.00967)),
        (([0.121, 6.35], [0.225, 0.179], [0.986, 91.7], [925, 13.2], [1.04, 39.9]), (13.3, 0.535, 0.0248)),
        (
            ([0.44, 2.33, 0.783], [0.628, 24.8, 141], [19.2, 39.5, 0.507], [37.4, 49.5, 1950], [76.8, 1, 7]),
            (70, 8.12, 0.44),
        ),
    ],
)
def test_a_dear_unit_gives_way_where_cheap_stock_and_engineers_reach_the_limit(parts, depot):
    problem = Problem(*parts, *depot)
    plans = np.indices([20] * (problem.parts + 1)).reshape(problem.parts + 1, -1).T
    feasible = plans[problem.is_feasible(plans[:, :-1], plans[:, -1])]
    assert solve(problem, "greedy").cost == approx(problem.cost(feasible[:, :-1], feasible[:, -1]).min())


@pytest.mark.parametrize("holding_cost", [0, 1e-16])
def test_free_stock_goes_where_it_costs_engineers(holding_cost):
    problem = Problem(
        [0.932, 0, 2.59, 0.621, 0],
        [0.766, np.inf, 0.706, 0.357, 0.349],
        [np.inf, 6.13, np.inf, 4.46, np.inf],
        [982, 633, holding_cost, 734, 278],
        [3220, 4210, 1410, 0, 2060],
        *(15700, 3.04, 0.019),
    )
    assert solve(problem, "greedy").cost == approx(23820.94)


def test_free_stock_is_no_harder_than_cheap_stock():
    for seed in range(25):
        case = case_in("instant emergencies", 3, seed)
        free = case.replace(holding_cost=0, engineer_cost=20 * case.engineer_cost, service_rate=2)
        cheap = solve(free.replace(holding_cost=0.01), "greedy")
        assert solve(free, "greedy").cost <= free.cost(cheap.stock, cheap.engineers) * 1.001


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [
        Problem([6000] * 100, 10, 365, 500, 20, 90000, 1500, 1e-4),
        Problem(500_000, 10, 365, 500, 20, 90000, 1500, 1e-4),
        *(fast_movers(parts, seed) for parts in (3, 30) for seed in range(3)),
    ],
)
def test_fast_movers_are_not_stocked_a_unit_at_a_time(moves, problem):
    result = solve(problem, "greedy")
    assert len(moves) < 2000
    assert problem.is_feasible(result.stock, result.engineers)
    assert result.cost < 1.003 * solve(problem, "exact", gap=1e-4).lower_bound


def test_a_team_that_proved_too_small_is_not_tried_again_in_every_round(moves):
    problem = fast_movers(100, 0)
    assert solve(problem, "greedy").cost == approx(solve(problem, "exact").cost)
    assert len(moves) < 300


@pytest.mark.parametrize("regime", ["ordinary", "dear engineers"])
def test_screening_the_pairs_changes_no_step(monkeypatch, regime):
    paths = []
    for many in (1, np.inf):
        monkeypatch.setattr(improve, "MANY_PAIRS", many)
        paths.append([plan(point) for point in solve(case_in(regime, 40, 0), "greedy").path])
    assert paths[0] == paths[1]


@pytest.mark.slow
@pytest.mark.parametrize("regime", REGIMES)
def test_long_lists_come_close_to_the_bound(regime):
    problem = case_in(regime, 400, 1)
    result = solve(problem, "greedy")
    assert problem.is_feasible(result.stock, result.engineers)
    assert 1 <= result.cost / solve(problem, "exact").lower_bound < 1.01


@pytest.mark.parametrize(
    "problem", [cases.FIVE_PARTS, cases.TWO_VALLEYS, random_case(200, 0), fast_movers(5, 0)]
)
def test_the_path_tells_the_models_own_story(problem):
    result = solve(problem, "greedy")
    for point in result.path:
        assert point.cost == approx(problem.cost(point.stock, point.engineers))
        assert point.wait == approx(problem.wait(point.stock, point.engineers))
    phases = [point.phase for point in result.path]
    assert phases == sorted(phases, key=["start", "add", "improve"].index)
    for before, after in itertools.pairwise(result.path):
        if after.phase == "improve":
            assert after.cost < before.cost
            assert problem.is_feasible(after.stock, after.engineers)
    assert plan(result.path[-1]) == plan(result)


def test_the_path_behaves_as_a_list():
    path = solve(cases.FIVE_PARTS, "greedy").path
    plans = [plan(point) for point in path]
    assert [plan(path[index]) for index in range(-len(path), len(path))] == plans * 2
    assert [plan(point) for point in reversed(path)] == plans[::-1]
    for cut in (slice(1, None), slice(None, None, -3), slice(5, 2), slice(2, 100, 2)):
        assert [plan(point) for point in path[cut]] == plans[cut]
    with pytest.raises(IndexError):
        path[len(path)]


def test_the_path_of_a_long_list_does_not_copy_the_stock_at_every_step():
    problem = random_case(2000, 0)
    tracemalloc.start()
    result = solve(problem, "greedy")
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < len(result.path) * result.stock.nbytes / 2


@pytest.mark.parametrize(
    "start", [([0, 0], 0), ([9, 4], 0), ([30, 0], 1), ([10**12, 10**12], 10**12), ([9.0, 4.0], 4.0)]
)
def test_any_start_leads_to_the_optimum_of_two_parts(start):
    result = solve(cases.TWO_PARTS, "greedy", start=start)
    assert plan(result.path[0]) == start
    assert plan(result) == ([9, 4], 4)


def test_a_long_list_from_far_too_much_stock():
    problem = random_case(300, 1)
    result = solve(problem, "greedy", start=(np.full(300, 1000), 1000))
    assert problem.is_feasible(result.stock, result.engineers)
    assert result.cost < 1.001 * solve(problem, "exact").lower_bound


def test_one_part_takes_a_bare_number_and_a_start_is_left_alone():
    stock = np.array([20])
    assert plan(solve(cases.CASE_1, "greedy", start=(stock, 6))) == plan(
        solve(cases.CASE_1, "greedy", start=(20, 6))
    )
    assert stock.tolist() == [20]


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (3, "a pair"),
        (([1, 2, 3], 1), "each of the 2 parts"),
        (([1.5, 2], 1), "whole numbers"),
        (([1e300, 2], 1), "whole numbers"),
        (([-1, 2], 1), "at least 0"),
        (([1, 2], 0.5), "engineers must be a whole number"),
    ],
)
def test_a_bad_start_is_refused(start, message):
    with pytest.raises(ValueError, match=f"start.*{message}"):
        solve(cases.TWO_PARTS, "greedy", start=start)


@pytest.mark.parametrize("preset", ["barrier", "thesis-barrier"])
def test_barrier_greedy_starts_at_the_rounded_relaxation(preset):
    problem, start = cases.TWO_PARTS, ([14, 9], 6)
    relaxed = solve(problem, preset, start=start)
    result = solve(problem, "barrier-greedy", preset=preset, start=start)
    assert plan(result.path[0]) == (relaxed.stock.round().tolist(), round(relaxed.engineers))
    assert plan(result) == plan(greedy_from(problem, relaxed)) == ([9, 4], 4)


def test_a_team_that_rounds_to_nobody_is_repaired():
    problem = cases.CASE_2.replace(service_rate=500, max_wait=0.05)
    result = solve(problem, "barrier-greedy")
    assert [(point.phase, point.engineers) for point in result.path[:2]] == [("start", 0), ("repair", 1)]
    assert plan(result) == plan(solve(problem, "exact"))


def test_an_unknown_preset_is_refused():
    with pytest.raises(ValueError, match="preset must be one of 'barrier', 'thesis-barrier'"):
        solve(cases.CASE_1, "barrier-greedy", preset="newton")
