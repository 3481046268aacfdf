import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import floats, integers
from pytest import approx

from irp import Problem, cases, solve
from irp.cases import random_case
from irp.solvers import exact
from irp.solvers.exact import beam, exact_run
from irp.solvers.exact.beam import beam_search
from irp.solvers.exact.bound import tangent_at
from irp.solvers.exact.branch import branch_and_bound
from tests.regimes import REGIMES, case_in
from tests.whole_number_oracles import Milp, brute_force, queue_length


def log_uniform(low, high):
    return floats(np.log(low), np.log(high)).map(np.exp)


def assert_proven(problem, result, cost, rel=1e-9):
    assert result.converged
    assert problem.is_feasible(result.stock, result.engineers)
    assert result.cost == approx(cost, rel=rel)
    assert result.cost * (1 - 1e-9) <= result.lower_bound <= min(result.cost, cost * (1 + rel / 1000))


def subset_sum(parts):
    """Free stock with no lead time: which parts' calls fill the engineers' time most exactly?"""
    demand = np.random.default_rng(0).uniform(1, 2, parts)
    return Problem(demand, np.inf, 10, 0, 5000, 1e5, 3, 0.05)


@pytest.fixture
def clock(monkeypatch):
    """A clock that moves a millisecond each time it is read, and as far as a test likes."""
    now = [0.0]

    def read():
        now[0] += 1e-3
        return now[0]

    monkeypatch.setattr(exact, "perf_counter", read)
    return now


@pytest.mark.parametrize(
    ("problem", "stock", "engineers", "cost"),
    [
        (cases.CASE_1, [14], 3, 10236.382868),
        (cases.CASE_2, [2], 1, 2544.329897),
        (cases.TWO_PARTS, [9, 4], 4, 13458.882324),
        (cases.FIVE_PARTS, [7, 2, 6, 1, 0], 5, 17150.960751),
        (cases.DEAR_ENGINEERS, [3, 0], 3, 13140.563380),
        (cases.ALL_EMERGENCY, [0], 0, 500),
        (cases.TWO_VALLEYS, [0], 0, 20000),
    ],
)
def test_reference_optima(problem, stock, engineers, cost):
    result = solve(problem, "exact")
    assert (result.stock.tolist(), result.engineers) == (stock, engineers)
    assert result.lower_bound == result.cost == approx(cost, abs=1e-6)


@pytest.mark.parametrize("regime", REGIMES)
def test_agrees_with_brute_force(regime):
    for parts, seed in [*itertools.product([1, 2], range(12)), *itertools.product([3], range(4))]:
        problem = case_in(regime, parts, seed)
        assert_proven(problem, solve(problem, "exact"), brute_force(problem).cost)


@pytest.mark.parametrize("regime", REGIMES)
def test_agrees_with_milp(regime):
    for parts, seed in [(6, 1), (12, 2)]:
        problem = case_in(regime, parts, seed)
        # HiGHS meets constraints only to about 1e-6.
        assert_proven(
            problem, solve(problem, "exact"), Milp(problem, negligible=1e-9).team_by_team().cost, 1e-6
        )


def test_agrees_with_milp_at_100_parts():
    problem = random_case(100, 0)
    assert_proven(problem, solve(problem, "exact"), Milp(problem).team_by_team().cost)


def test_the_oracles_agree_with_each_other():
    for problem in (cases.TWO_PARTS, cases.DEAR_ENGINEERS, cases.TWO_VALLEYS):
        plans = brute_force(problem), Milp(problem).team_by_team(), Milp(problem).all_teams_at_once()
        assert plans[0][:2] == plans[1][:2] == plans[2][:2]


def test_the_regimes_hold_what_their_names_say():
    def optimum(regime, seed, **changes):
        return brute_force(case_in(regime, 2, seed).replace(**changes))

    held_back = [
        0
        < sum(optimum("dear engineers", seed).stock)
        < sum(optimum("dear engineers", seed, service_rate=1e6).stock)
        for seed in range(12)
    ]
    assert sum(held_back) >= 3
    assert sum(optimum("all emergency", seed).engineers == 0 for seed in range(12)) >= 3


@given(
    log_uniform(0.1, 20),
    log_uniform(0.05, 5),
    log_uniform(1, 50),
    *[log_uniform(10, 20_000)] * 3,
    log_uniform(0.3, 30),
    log_uniform(0.001, 1),
)
def test_one_part_anywhere_on_the_sliders(demand, lead, emergency, holding, rush, wage, service, limit):
    problem = Problem(demand, lead, emergency, holding, rush, wage, service, limit)
    assert_proven(problem, solve(problem, "exact"), brute_force(problem).cost)


@pytest.mark.parametrize("problem", [cases.CASE_1, cases.TWO_PARTS, cases.DEAR_ENGINEERS])
def test_a_plan_exactly_on_the_limit_counts_and_one_a_hair_past_it_does_not(problem):
    best = solve(problem, "exact")
    assert solve(problem.replace(max_wait=best.wait), "exact").cost == best.cost
    tighter = problem.replace(max_wait=best.wait * (1 - 1e-12))
    assert best.cost < brute_force(tighter).cost
    assert_proven(tighter, solve(tighter, "exact"), brute_force(tighter).cost)


@pytest.mark.parametrize("search", [beam_search, branch_and_bound])
def test_each_search_finds_the_optimum_alone(monkeypatch, search):
    monkeypatch.setattr(exact, "PASSES", [(search, 100_000)])
    monkeypatch.setattr(beam, "BATCH", 64)
    for regime, seed in itertools.product(REGIMES, range(6)):
        problem = case_in(regime, 2 + (seed < 2), seed)
        assert_proven(problem, solve(problem, "exact"), brute_force(problem).cost)


@pytest.mark.parametrize("starved", [(beam_search, 1), (beam_search, 3), (branch_and_bound, 1)])
def test_a_search_that_is_cut_short_admits_it(monkeypatch, starved):
    problems = [case_in(regime, 15, seed) for regime in REGIMES for seed in range(2)]
    optima = [solve(problem, "exact").cost for problem in problems]
    monkeypatch.setattr(exact, "PASSES", [starved])
    results = [solve(problem, "exact") for problem in problems]
    assert any(result.cost > cost * (1 + 1e-8) for result, cost in zip(results, optima, strict=True))
    for result, cost in zip(results, optima, strict=True):
        assert result.lower_bound <= cost * (1 + 1e-12)
        assert result.converged == (result.lower_bound >= result.cost * (1 - 1e-9))


@given(integers(1, 60), floats(0, 0.99), floats(0, 0.99), integers(0, 20))
def test_a_tangent_lies_below_the_queue_of_this_team_and_of_every_larger_one(team, at, occupancy, extra):
    _, slope, room = tangent_at(at * team, team, limit=0)
    load = occupancy * (team + extra)
    assert slope * (load - extra) - room <= queue_length(team + extra, load) * (1 + 1e-9) + 1e-300


@pytest.mark.parametrize("gap", [0, 1e-6, 1e-3, 0.1])
def test_the_gap_is_met(gap):
    problem = random_case(40, 3)
    optimum, result = solve(problem, "exact").cost, solve(problem, "exact", gap=gap)
    assert result.converged
    assert result.cost / (1 + max(gap, 1e-10)) <= result.lower_bound <= optimum


@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.parametrize(("parts", "gap"), [(100, 1e-9), (500, 1e-4)])
def test_default_gaps_are_closed(regime, parts, gap):
    problem = case_in(regime, parts, 1)
    result = solve(problem, "exact")
    assert result.converged
    assert problem.is_feasible(result.stock, result.engineers)
    assert result.lower_bound >= result.cost * (1 - gap)


def test_a_long_list_is_bounded_by_the_optimum_of_a_tighter_search():
    problem = random_case(300, 5)
    loose, tight = solve(problem, "exact"), solve(problem, "exact", gap=1e-9)
    assert loose.lower_bound <= tight.lower_bound <= tight.cost <= loose.cost
    assert tight.cost <= solve(problem, "greedy").cost


def test_no_time_at_all_still_gives_a_plan_and_a_true_gap():
    problem = random_case(30, 1)
    result = solve(problem, "exact", time_limit=0)
    assert not result.converged
    assert "time limit" in result.message
    assert problem.is_feasible(result.stock, result.engineers)
    assert 0 < result.lower_bound < solve(problem, "exact").cost <= result.cost


def test_a_hard_case_ends_by_itself_within_its_memory(monkeypatch):
    monkeypatch.setattr(beam, "MAX_REMEMBERED", 2**16)
    monkeypatch.setattr(exact, "PASSES", [(beam_search, 524_288)])
    tracemalloc.start()
    result = solve(subset_sum(40), "exact")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert not result.converged
    assert "memory" in result.message
    assert peak < 5e6


@pytest.mark.parametrize("regime", ["ordinary", "dear engineers", "free stock, dear engineers"])
def test_every_slice_of_a_run_holds_a_feasible_plan_and_a_valid_bound(monkeypatch, regime):
    monkeypatch.setattr(exact, "REPORT_EVERY", 0)
    problem = case_in(regime, 20, 0)
    *slices, last = exact_run(problem)
    assert last.converged
    assert last.cost == solve(problem, "exact").cost
    assert len(slices) > 5
    for now, later in itertools.pairwise([*slices, last]):
        assert not now.converged
        assert problem.is_feasible(now.stock, now.engineers)
        assert now.lower_bound <= later.lower_bound <= later.cost <= now.cost


def test_time_between_slices_is_not_counted(clock):
    slices = 0
    for result in exact_run(random_case(100, 1), time_limit=100):  # noqa: B007
        slices += 1
        clock[0] += 1000
    assert slices > 1
    assert result.converged


def test_time_within_slices_adds_up(clock):
    *slices, last = exact_run(subset_sum(40), time_limit=0.2)
    assert len(slices) > 3
    assert "time limit" in last.message
    assert clock[0] < 0.25


@pytest.mark.parametrize("name", ["gap", "time_limit"])
@pytest.mark.parametrize("value", [-1, np.nan, "soon", [1, 2]])
def test_bad_options_are_refused_before_the_run_starts(name, value):
    with pytest.raises(ValueError, match=f"{name} must be"):
        exact_run(cases.CASE_1, **{name: value})
