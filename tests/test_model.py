import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import floats, integers
from pytest import approx

from irp import cases
from irp.model import marginal_saving
from tests import oracles


@pytest.mark.parametrize(
    ("problem", "stock", "engineers", "cost", "wait"),
    [
        (cases.CASE_1, 14, 3, 10236.382868, 0.03413595),
        (cases.CASE_2, 2, 1, 2544.329897, 0.02774731),
        (cases.ALL_EMERGENCY, 0, 0, 500, 0.1),
        (cases.TWO_VALLEYS, 0, 0, 20000, 0.1),
    ],
)
def test_reference_plans(problem, stock, engineers, cost, wait):
    assert problem.cost(stock, engineers) == approx(cost, abs=1e-6)
    assert problem.wait(stock, engineers) == approx(wait, abs=1e-8)


@given(parts=integers(1, 4), seed=integers(0, 999), level=floats(0.05, 3), spare=floats(0.01, 4))
def test_cost_and_wait_match_mpmath_at_real_plans(parts, seed, level, spare):
    problem = cases.random_case(parts, seed)
    stock = level * problem.load
    engineers = float(problem.engineer_load(stock)) + spare
    cost, wait = oracles.cost_and_wait(problem, stock.tolist(), engineers)
    assert problem.cost(stock, engineers) == approx(float(cost), rel=1e-11)
    assert problem.wait(stock, engineers) == approx(float(wait), rel=1e-9)


def test_the_terms_of_cost_and_wait_by_hand():
    depot = cases.CASE_1.replace(demand_rate=0.4, service_rate=1)  # a = 1, so B(1) = 1/2 and σ = 0.2
    assert depot.cost_terms(1, 1) == approx((700, 500, 5000 * 0.4 / 2))
    assert depot.occupancy(1, 2) == approx(0.1)
    assert depot.emergency_wait(1) == approx(0.05)
    assert depot.engineer_wait(1, 1) == approx(0.2 / 0.8)
    assert depot.wait(1, 1) == approx(0.25 / 2 + 0.05)


def test_past_the_pole_the_wait_is_infinite_and_the_raw_formula_negative():
    depot = cases.HEAVY_LOAD
    assert depot.occupancy(20, 1) == approx(2.6617, abs=1e-4)
    assert depot.wait(20, 1) == np.inf
    assert not depot.is_feasible(20, 1)
    assert depot.raw_wait(20, 1) == approx(-1.0654, abs=1e-4)
    jumps = depot.engineer_wait([4, 5, 9, 10], [1, 1, 2, 2], raw=True)
    assert jumps == approx([10.87, -4.76, 10.27, -7.56], abs=0.005)


@pytest.mark.parametrize(("stock", "engineers"), [(14, 3), (6.5, 2.2)])
def test_a_plan_is_feasible_up_to_the_limit_and_no_further(stock, engineers):
    wait = float(oracles.cost_and_wait(cases.CASE_1, [stock], engineers)[1])
    assert cases.CASE_1.replace(max_wait=wait * (1 + 1e-11)).is_feasible(stock, engineers)
    assert not cases.CASE_1.replace(max_wait=wait * (1 - 1e-11)).is_feasible(stock, engineers)


def test_with_no_stock_no_engineer_is_needed():
    depot = cases.CASE_1
    assert (depot.occupancy(0, 0), depot.engineer_wait(0, 0)) == (0, 0)
    assert depot.occupancy(1, 0) == depot.wait(1, 0) == np.inf
    assert depot.replace(max_wait=0.1).is_feasible(0, 0)


def test_a_part_with_no_lead_time_relaxes_to_a_line():
    depot = cases.CASE_1.replace(replenishment_rate=np.inf)
    assert depot.emergency_probability([0, 0.25, 1, 2]).tolist() == [1, 0.75, 0, 0]


def test_a_part_with_no_demand_changes_nothing():
    padded = cases.CASE_1.replace(demand_rate=[4, 0])
    assert padded.cost([14, 0], 3) == cases.CASE_1.cost(14, 3)
    assert padded.wait([14, 0], 3) == cases.CASE_1.wait(14, 3)


@pytest.mark.parametrize("quantity", ["cost", "wait", "raw_wait", "occupancy"])
def test_a_one_part_grid_is_one_call(quantity):
    function = getattr(cases.HEAVY_LOAD, quantity)
    stock, team = np.linspace(0, 30, 7), np.linspace(0, 5, 4)
    one_by_one = np.array([[function(s, e) for s in stock] for e in team])
    np.testing.assert_allclose(function(stock, team[:, None]), one_by_one, rtol=1e-13)
    np.testing.assert_allclose(function(stock[:, None], team), one_by_one.T, rtol=1e-13)
    assert not np.isnan(one_by_one).any()
    assert np.ndim(function([14], 3)) == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand_rate": [1, -2]}, r"demand_rate\[1\] must be finite and at least 0, got -2"),
        ({"demand_rate": [0, 0]}, "no demand at all"),
        ({"demand_rate": [1, 2, 3]}, "demand_rate has 3, replenishment_rate has 2"),
        ({"demand_rate": []}, "demand_rate must be a number or a flat list"),
        ({"replenishment_rate": 0}, "replenishment_rate must be above 0, got 0"),
        ({"holding_cost": np.nan}, "holding_cost must be finite and at least 0, got nan"),
        ({"service_rate": "fast"}, "service_rate must be a number or numbers, got 'fast'"),
        ({"max_wait": [1, 2]}, "max_wait must be a single number"),
        ({"engineer_cost": None}, "engineer_cost must be a number"),
    ],
)
def test_a_bad_parameter_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        cases.TWO_PARTS.replace(**change)


@pytest.mark.parametrize(
    ("stock", "engineers", "message"),
    [([1, 2, 3], 1, "each of the 2 parts"), ([1, -1], 1, r"stock\[1\]"), ([1, 1], np.nan, "engineers")],
)
def test_a_bad_plan_is_named(stock, engineers, message):
    with pytest.raises(ValueError, match=message):
        cases.TWO_PARTS.wait(stock, engineers)


def test_a_problem_is_a_frozen_value():
    rates = np.array([2.4, 1.6])
    problem = cases.TWO_PARTS.replace(demand_rate=rates)
    rates[0] = 9
    assert problem == cases.TWO_PARTS == pickle.loads(pickle.dumps(problem))
    assert len({problem, cases.TWO_PARTS, dataclasses.replace(problem, max_wait=1)}) == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.max_wait = 1
    with pytest.raises(ValueError, match="read-only"):
        problem.demand_rate[0] = 1


@pytest.mark.parametrize("stock", [1, 12, 25])
def test_a_unit_saves_the_emergencies_that_it_prevents(stock):
    prevented = 4 * (oracles.erlang_b_gamma(stock - 1, 10) - oracles.erlang_b_gamma(stock, 10))
    assert marginal_saving(cases.CASE_1, stock) == approx(float(5000 * prevented))
