import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from irp.study import tables, trials
from irp.study.apart import plan_apart
from irp.study.trials import METHODS, Trial, run_study, study_case


def plans(cases):
    return [{method: replace(trial, seconds=0) for method, trial in case.items()} for case in cases]


@pytest.mark.slow
def test_any_number_of_cores_gives_the_same_plans():
    here = [trials.run_case(2, 5, number) for number in (1, 2, 3)]
    assert plans(run_study(2, 3, 5, workers=1)) == plans(run_study(2, 3, 5, workers=3)) == plans(here)
    assert not tables.failures(here)
    assert (tables.gaps(here, "relaxed-optimum") <= 0).all()
    assert all((tables.gaps(here, method) >= 0).all() for method in set(METHODS) - set(trials.RELAXED))


def test_a_failure_is_reported_and_the_other_methods_still_run(monkeypatch):
    monkeypatch.setattr(trials, "plan_apart", lambda *_: 1 / 0)
    cases = [trials.run_case(1, 1, 1)]
    assert [line.split(":")[0] for line in tables.failures(cases)] == [
        "case 1, apart",
        "case 1, apart-best-split",
    ]
    assert len(tables.trial_table(cases).rows) == len(METHODS)
    assert tables.joint_planning(cases).rows[0][1:] == [0, None, None]


@pytest.mark.parametrize("number", range(1, 6))
def test_each_manager_who_plans_apart_does_the_best_that_brute_force_finds(number):
    problem = study_case(2, 3, number)
    stocks = np.array(list(itertools.product(range(60), repeat=2)))
    allowed = stocks[problem.emergency_wait(stocks) <= problem.max_wait / 2]
    stock = allowed[np.argmin(problem.cost(allowed, 0))]
    plan = plan_apart(problem, [0.5])
    assert plan.stock.tolist() == stock.tolist()
    assert plan.engineers == next(team for team in range(99) if problem.wait(stock, team) <= problem.max_wait)


def test_the_head_to_head_table_by_hand():
    def case(best, greedy, hybrid):
        costs = dict.fromkeys(METHODS, hybrid) | {"exact": best, "greedy": greedy}
        return {method: Trial(cost=cost) for method, cost in costs.items()}

    cases = [
        case(100, 100, 100),
        case(100, 110, 110),
        case(100, 130, 100),
        case(100, 110, 100),
        case(100, 100, 105),
    ]
    assert tables.head_to_head(cases).rows[1] == ["barrier-greedy", 2, 20, 1, 5, 2, 1]
    assert tables.gap_table(cases).rows[1][:4] == ["greedy", 2, approx(10), approx(30)]


def test_each_heuristic_is_compared_with_its_own_barrier_starts():
    costs = dict.fromkeys(METHODS, 100) | {"marginal": 120, "thesis-barrier-marginal": 120}
    costs |= {"loose-thesis-barrier-marginal": 150}
    cases = [{method: Trial(cost=cost) for method, cost in costs.items()}]
    assert tables.all_tables(cases, 2)["table-barrier-marginal-against-marginal"].rows == [
        ["thesis-barrier-marginal", 0, None, 0, None, 1, 0],
        ["loose-thesis-barrier-marginal", 0, None, 1, 30, 0, 0],
        ["barrier-marginal", 1, 20, 0, None, 0, 0],
    ]
    with pytest.raises(ValueError, match="heuristic must be one of 'marginal', 'greedy'"):
        tables.head_to_head(cases, "exact")


def test_the_loose_barrier_does_not_depend_on_the_unit_of_money(monkeypatch):
    problem, first = study_case(2, 1, 1), trials.run_case(2, 1, 1)
    money = {
        name: getattr(problem, name) / 2**20 for name in ("holding_cost", "emergency_cost", "engineer_cost")
    }
    monkeypatch.setattr(trials, "study_case", lambda *_: problem.replace(**money))
    second = trials.run_case(2, 1, 1)
    assert second["loose-thesis-barrier"].cost * 2**20 == approx(first["loose-thesis-barrier"].cost, rel=1e-3)
