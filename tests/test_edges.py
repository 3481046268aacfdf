import numpy as np
import pytest
from pytest import approx

from irp import cases
from irp.edges import affordable_engineers, false_fragment_edge, least_stock
from tests import oracles


@pytest.mark.parametrize("share", [1, 0.5, 1e-6])
@pytest.mark.parametrize("demand", [0.01, 4, 900])
def test_at_the_least_stock_emergencies_use_up_their_share(demand, share):
    stock = least_stock(cases.CASE_1.replace(demand_rate=demand), share)
    assert float(oracles.erlang_b(stock, demand / 0.4)) / 10 == approx(share * 0.05, rel=1e-7)


def test_the_least_stock_with_a_loose_limit_or_no_lead_time():
    assert least_stock(cases.ALL_EMERGENCY) == 0
    assert least_stock(cases.CASE_1.replace(replenishment_rate=np.inf)) == approx(0.5)


def test_the_least_stock_names_a_bad_argument():
    with pytest.raises(ValueError, match="one part, got 2"):
        least_stock(cases.TWO_PARTS)
    with pytest.raises(ValueError, match="share must be"):
        least_stock(cases.CASE_1, 0)


def test_the_false_fragment_starts_where_the_raw_wait_meets_the_limit():
    problem, stock = cases.CASE_1.replace(emergency_rate=1), np.array([0, 1, 2, 5, 20])
    load = problem.engineer_load(stock[1:])
    teams = load * np.linspace(0.0005, 0.9995, 1000)[:, None]
    first = np.where(problem.raw_wait(stock[1:], teams) <= problem.max_wait, teams, np.inf).min(axis=0)
    edge = false_fragment_edge(problem, stock)
    assert edge[0] == edge[-1] == 0 < edge[1]
    assert edge[1:] / load == approx(first / load, abs=0.002)


def test_the_affordable_team_spends_the_whole_budget():
    (team,) = affordable_engineers(cases.TWO_PARTS, [[9, 4]], 14_000)
    assert float(oracles.cost_and_wait(cases.TWO_PARTS, [9, 4], team)[0]) == approx(14_000)
