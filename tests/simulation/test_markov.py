import itertools
import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis.strategies import floats, integers
from pytest import approx
from scipy import sparse
from scipy.sparse.linalg import spsolve

from irp.cases import ALL_EMERGENCY, CASE_1, CASE_2, HEAVY_LOAD, TWO_PARTS, TWO_VALLEYS
from irp.simulation import markov
from irp.simulation.markov import OutOfReach, applies, exact_wait, true_optimum
from tests import oracles


def truncated_wait(problem, stock, engineers, longest=400):
    """The chain written out state by state, and cut off at a queue that is never reached."""
    demand, lead = problem.total_demand, problem.replenishment_rate[0]
    states = list(itertools.product(range(longest), range(stock + 1)))
    index = {state: k for k, state in enumerate(states)}
    entries = [(0, 0, 1.0)]  # the first equation gives way to π(0, 0) = 1
    for (n, i), k in index.items():
        repairs = min(n, engineers) * problem.service_rate
        for target, rate in [((n + 1, i + 1), demand), ((n, i - 1), i * lead), ((n - 1, i), repairs)]:
            if target in index:
                entries += [entry for entry in [(index[target], k, rate), (k, k, -rate)] if entry[0]]
    rows, columns, rates = zip(*entries, strict=True)
    weight = spsolve(sparse.csc_array((rates, (rows, columns))), np.eye(1, len(states))[0])
    n, i = np.transpose(states)
    cost = np.maximum(n - engineers, 0) / demand + (i == stock) / problem.emergency_rate[0]
    return weight @ cost / weight.sum()


@pytest.mark.parametrize(
    ("problem", "stock", "engineers", "wait"),
    [
        (CASE_1, 14, 3, 0.0301198),
        (CASE_2, 2, 1, 0.0269701),
        (HEAVY_LOAD, 8, 2, 1.3286683),
        (HEAVY_LOAD, 3, 1, 0.5705654),
    ],
)
def test_reference_values(problem, stock, engineers, wait):
    assert exact_wait(problem, stock, engineers) == approx(wait, abs=5e-8)


@given(stock=integers(1, 7), engineers=integers(1, 5), lead=floats(0.1, 10), occupancy=floats(0.05, 0.85))
def test_matches_the_truncated_chain(stock, engineers, lead, occupancy):
    problem = CASE_1.replace(replenishment_rate=lead, service_rate=1)
    problem = problem.replace(service_rate=problem.occupancy(stock, engineers) / occupancy)
    expected = truncated_wait(problem, stock, engineers, longest=170)
    assert exact_wait(problem, stock, engineers) == approx(expected, rel=1e-8)


def test_matches_the_truncated_chain_for_a_large_plan():
    problem = CASE_1.replace(demand_rate=22, service_rate=1.25)
    assert exact_wait(problem, 60, 20) == approx(truncated_wait(problem, 60, 20, longest=160), rel=1e-8)


@pytest.mark.parametrize("slack", [0.5, 1e-2, 1e-5, 1e-9])
@pytest.mark.parametrize(("demand", "lead"), [(4, 0.4), (1, 1), (1e-3, 1e3)])
def test_one_unit_and_one_engineer_are_a_gi_m_1_queue_right_up_to_the_pole(demand, lead, slack):
    # Calls pass a single unit a lead time plus a gap apart, so the root of z = A*(μ(1 − z)) gives the wait.
    speed = 1 / (1 / demand + 1 / lead) / (1 - slack)
    problem = CASE_1.replace(
        demand_rate=demand, replenishment_rate=lead, service_rate=speed, emergency_rate=math.inf
    )
    with mp.workdps(50):
        a, b, mu = mp.mpf(demand), mp.mpf(lead), mp.mpf(speed)
        drain = (mu - a - b + mp.sqrt((mu - a - b) ** 2 + 4 * (mu * (a + b) - a * b))) / 2  # μ(1 − z)
        expected = float(b / (a + b) * (1 / drain - 1 / mu))
    assert exact_wait(problem, 1, 1) == approx(expected, rel=1e-8 + 1e-14 / slack)


@given(demand=floats(0.1, 10), speed=floats(0.5, 20), engineers=integers(1, 8))
def test_stock_that_never_runs_out_leaves_an_m_m_e_queue(demand, speed, engineers):
    problem = CASE_1.replace(demand_rate=demand, service_rate=speed, replenishment_rate=2)
    assume(problem.occupancy(45, engineers) < 0.9999)
    assert exact_wait(problem, 45, engineers) == approx(problem.wait(45, engineers), rel=1e-8, abs=0)


def test_demand_equal_to_capacity_is_stable_by_the_lost_calls_alone():
    problem = CASE_1.replace(demand_rate=6)
    assert 1 - 1e-9 < problem.occupancy(45, 2) < 1
    assert exact_wait(problem, 45, 2) == approx(problem.wait(45, 2), rel=1e-6)


@pytest.mark.parametrize("problem", [CASE_1, HEAVY_LOAD, CASE_1.replace(replenishment_rate=3)])
def test_the_queue_grows_with_stock_as_the_search_assumes(problem):
    queueing = [exact_wait(problem, stock, 3) - problem.emergency_wait(stock) for stock in range(16)]
    assert (np.diff(queueing) > 0).all()


def test_degenerate_plans():
    assert exact_wait(HEAVY_LOAD, 20, 1) == exact_wait(CASE_1, 1, 0) == math.inf
    assert exact_wait(CASE_1, 0, 0) == approx(0.1)
    assert exact_wait(CASE_1.replace(replenishment_rate=math.inf, service_rate=5), 1, 1) == approx(0.8)


def test_takes_a_plan_as_solvers_give_it():
    assert exact_wait(CASE_1, np.array([14.0]), 3.0) == exact_wait(CASE_1, 14, 3)
    assert applies(CASE_1, markov.MAX_STOCK, markov.MAX_ENGINEERS)


@pytest.mark.parametrize(
    ("plan", "error", "words"),
    [
        ((TWO_PARTS, [9, 4], 4), OutOfReach, "one part, got 2"),
        ((CASE_1, 201, 3), OutOfReach, "stock up to 200"),
        ((CASE_1, 14, 101), OutOfReach, "engineers up to 100"),
        ((CASE_1.replace(replenishment_rate=1e12), 1, 2), OutOfReach, "within a factor"),
        ((CASE_1, 13.7, 3), ValueError, "stock must be a whole number"),
        ((CASE_1, [1, 2], 3), ValueError, "stock must be a single number"),
        ((CASE_1, 14, -1), ValueError, "engineers must be"),
        (("case 1", 14, 3), ValueError, "irp.Problem"),
    ],
)
def test_refusals_name_their_cause_and_are_foreseen(plan, error, words):
    assert not applies(*plan)
    with pytest.raises(error, match=words):
        exact_wait(*plan)


@pytest.mark.parametrize(
    "problem",
    [
        CASE_1.replace(max_wait=0.032),
        CASE_1.replace(holding_cost=5, engineer_cost=9000, max_wait=0.15),
        CASE_1.replace(replenishment_rate=math.inf),
        CASE_2,
        HEAVY_LOAD,
        TWO_VALLEYS,
        ALL_EMERGENCY,
    ],
)
def test_true_optimum_is_the_cheapest_plan_on_a_grid(problem):
    *rejected, best = true_optimum(problem)
    grid = sorted(itertools.product(range(30), range(8)), key=lambda plan: problem.cost(*plan))
    assert best[:2] == next(plan for plan in grid if exact_wait(problem, *plan) <= problem.max_wait)
    assert best.feasible and best.cost == approx(problem.cost(*best[:2]))
    assert not any(plan.feasible for plan in rejected)


def test_the_true_optimum_can_be_a_plan_that_the_formula_rejects():
    problem = CASE_1.replace(max_wait=0.032)
    *_, best = true_optimum(problem)
    assert best[:2] == (14, 3) and not problem.is_feasible(14, 3)


def test_free_stock_ends_the_search_too():
    *_, best = true_optimum(CASE_1.replace(holding_cost=0))
    assert (best.engineers, best.cost) == (3, approx(3 * 700))


def test_true_optimum_refuses_what_it_cannot_prove():
    with pytest.raises(OutOfReach, match="one part"):
        true_optimum(TWO_PARTS)
    with pytest.raises(OutOfReach, match="stock up to"):
        list(true_optimum(CASE_1.replace(demand_rate=400, service_rate=100)))


def test_the_long_run_is_the_chains_where_that_is_quick_and_else_the_formulas():
    exact = truncated_wait(HEAVY_LOAD, 5, 2, longest=100)
    queue = 4 * (exact - float(oracles.erlang_b_gamma(5, 10)) / 4)
    assert markov.long_run(HEAVY_LOAD, 5, 2) == approx((exact, queue, True))
    formula = float(oracles.cost_and_wait(HEAVY_LOAD, [150], 9)[1])
    assert applies(HEAVY_LOAD, 150, 9)
    assert markov.long_run(HEAVY_LOAD, 150, 9) == approx((formula, 4 * formula, False))
    assert markov.long_run(HEAVY_LOAD, 500, 2) == (math.inf, math.inf, True)
