"""Lesson 6: what its prose states, against enumeration that shares no code with the solvers."""

import re
from functools import cache
from urllib.parse import parse_qsl

import numpy as np
import pytest
from pytest import approx

import irp
from irp import cases, figures
from irp.figures.many_parts.priced_bound import priced_bound
from irp.solvers.exact.pricing import Pricing
from irp.study import quick, tables
from irp.study.trials import study_case
from irp.widgets import many_parts
from tests.lessons.exercises import check_exercises
from tests.lessons.prose import prose_of, says
from tests.notebook_widgets import settle
from tests.whole_number_oracles import brute_force, part_tables, queue_length

FIVE, TWO, DEAR = cases.FIVE_PARTS, cases.TWO_PARTS, cases.DEAR_ENGINEERS
MINUTES = 1440


@cache
def plans_of(problem, most_engineers=9):
    """Cost, wait in minutes and team of every stable plan whose stocks leave B above 0.01%."""
    totals = np.zeros((3, 1))
    for table in part_tables(problem, 1e-4):
        totals = (totals[:, :, None] + table[:, None, :]).reshape(3, -1)
    cost, waiting, load = totals
    found = [[cost[:1], waiting[:1], [0]]]
    for team in range(1, most_engineers + 1):
        stable = load < team
        queue = queue_length(team, load[stable])
        found.append([cost[stable] + team * problem.engineer_cost, waiting[stable] + queue, team + 0 * queue])
    cost, waiting, team = map(np.concatenate, zip(*found, strict=True))
    return cost, MINUTES * waiting / problem.total_demand, team


def charged(problem, price, team=None):
    """The least cost, fine included, and the plan's own cost and wait."""
    cost, wait, teams = plans_of(problem)
    total = np.where(
        (teams == team) | (team is None), cost + price * (wait - MINUTES * problem.max_wait), np.inf
    )
    return total.min(), cost[total.argmin()], wait[total.argmin()]


def optimum(problem):
    cost, wait, _ = plans_of(problem)
    return cost[wait <= MINUTES * problem.max_wait].min()


def linked(panel, words):
    """`panel`, as the link on these words sets it."""
    (link,) = re.findall(rf"\[{re.escape(words)}\]\(#v=1&at={panel.name}&(.*?)\)", prose_of("6"))
    panel.set(**panel.complete({key.partition(".")[2]: value for key, value in parse_qsl(link)}))
    return panel


def test_the_exercises():
    wait = {team: MINUTES * float(TWO.wait([9, 4], team)) for team in (3, 4)}
    assert sum(brute_force(DEAR).stock) < 8 + 6
    assert charged(FIVE, 120, team=4)[0] > optimum(FIVE)
    answers = {
        "methods": ["less", f"€{700 / (wait[3] - wait[4]):.2f}"],
        "bound": [f"€{charged(TWO, 10)[0]:,.0f}", {"price": 120}],
        "study": [{"case": 109}],
    }
    check_exercises("6", answers)


def test_the_lesson_reports_the_four_methods_that_it_promises():
    promised = [name.lower() for name in re.findall(r"\d\. (?:The )?\*\*(.*?)\*\*", prose_of("6"))]
    says("6", "compares four methods")
    (table,) = figures.compare_methods(FIVE).tables
    assert [row[0] for row in table.rows] == promised
    (study,) = figures.study_overview().tables
    says("6", "mark the three heuristics against the exact method")
    assert [row[0] for row in study.rows] == promised[:3]
    says("6", "all four end within €3 a day of each other")
    assert all(0 <= row[-3] - optimum(FIVE) + 1e-6 < 3 for row in table.rows)


def test_the_greedy_starts_too_slow_and_climbs_further_for_a_tighter_promise():
    says("6", "That plan is far too slow")
    says("6", "it has further to climb")
    usual = irp.solve(FIVE, "greedy").path
    tight = irp.solve(linked(many_parts.panel(), "Tighten the promise").problem, "greedy").path
    assert usual[0].wait > 5 * FIVE.max_wait
    assert len(tight) > len(usual)
    assert tight[-1].cost > usual[-1].cost


def test_a_barrier_start_mends_the_miss_on_dear_engineers():
    panel, best = linked(many_parts.panel(), "try a depot with dear engineers"), brute_force(DEAR)
    assert panel.problem == DEAR
    marginal, greedy, mended, exact = panel.scene().tables[0].rows
    says("6", f"Marginal analysis is {marginal[-3] / best.cost - 1:.0%} too dear")
    says("6", f"stuck {greedy[-3] / best.cost - 1:.0%} above the best plan, with one engineer too many")
    assert greedy[3] == best.engineers + 1
    says("6", "A barrier start mends this miss")
    assert mended[1:4] == exact[1:4] == [*best.stock, best.engineers]
    says("6", "the greedy starts next to the best plan")
    relaxed = irp.solve(DEAR, "barrier")
    assert [*relaxed.stock, relaxed.engineers] == approx([*best.stock, best.engineers], abs=0.5)


@pytest.mark.parametrize("problem", [TWO, DEAR, cases.CASE_1, *(study_case(3, 4, n) for n in (1, 2, 3))])
def test_no_plan_lies_under_the_line_and_one_lies_close_to_it(problem):
    for price in (3, 20, 100):
        priced = Pricing(problem).at(MINUTES * price)
        assert priced.bound.item() == approx(charged(problem, price)[0], abs=0.005 * optimum(problem))
        for team in range(8):
            least = charged(problem, price, team)[0]
            assert priced.by_engineers[0, team] <= least + 1e-9 * abs(least)
            assert Pricing(problem, team).at(MINUTES * price).bound.item() == approx(
                priced.by_engineers[0, team]
            )


def test_parts_with_no_calls_no_lead_time_or_no_cost_leave_the_bound_valid():
    odd = TWO.replace(
        demand_rate=[2, 0, 1],
        replenishment_rate=[np.inf, 1, 1],
        emergency_rate=10,
        holding_cost=[9, 9, 0],
        emergency_cost=0,
    )
    bounds = Pricing(odd).at(MINUTES * np.arange(200)).bound
    assert 0.5 * brute_force(odd).cost < bounds.max() <= brute_force(odd).cost


@pytest.mark.parametrize(("given", "cause"), [({"price": -1}, "price"), ({"engineers": 2.5}, "engineers")])
def test_a_bad_price_or_team_is_named(given, cause):
    with pytest.raises(ValueError, match=cause):
        priced_bound(TWO, **given)


def test_the_price_lifts_the_bound_and_then_lowers_it():
    panel, best = many_parts.bound_panel(), optimum(FIVE)
    bounds = Pricing(FIVE).at(MINUTES * np.arange(300)).bound
    assert linked(panel, "At €85 a minute").state["price"] == bounds.argmax() == 85
    top = charged(FIVE, 85)[0]
    says("6", f"at its highest, €{top:,.0f}, which is {1 - top / best:.1%} under the best plan")
    assert f"€{top:,.0f}" in panel.scene().sentence
    says("6", "At a low price the line rests on cheap, slow plans")
    says("6", "the line rests on dear, fast plans, and the bound has fallen again")
    low, high = charged(FIVE, 20), charged(FIVE, linked(panel, "At €200").state["price"])
    assert max(low[0], high[0]) < top
    assert low[1] < best < high[1]
    assert low[2] > MINUTES * FIVE.max_wait > high[2]


def test_the_picture_draws_the_line_under_its_dots_and_through_the_bound():
    marks = {mark.name: mark for mark in priced_bound(FIVE, 60).plots[0].marks}
    line, dots, bound = marks["the priced line"], marks["plans"], marks["bound"]
    shown = dots.x <= line.x[-1]
    assert 0 <= (dots.y[shown] - np.interp(dots.x[shown], line.x, line.y)).min() < 5
    assert (bound.x, bound.y) == approx((43.2, np.interp(43.2, line.x, line.y)))
    resting = marks["where the line rests"]
    assert resting.y - np.interp(resting.x, line.x, line.y) == approx(0 * resting.x, abs=30)
    assert len(resting.x)


def test_dear_engineers_need_a_price_for_each_team():
    panel, best = many_parts.bound_panel(), brute_force(DEAR).cost
    bounds = [charged(DEAR, price)[0] for price in range(300)]
    assert linked(panel, "With dear engineers").arguments() == {
        "problem": DEAR,
        "price": np.argmax(bounds),
        "engineers": None,
    }
    says("6", f"the highest bound is {1 - max(bounds) / best:.0%} short")
    assert linked(panel, "For three engineers").arguments() == {"problem": DEAR, "price": 9, "engineers": 3}
    short = best - Pricing(DEAR, 3).at(MINUTES * 9).bound.item()
    assert short >= best - charged(DEAR, 9, team=3)[0]  # the tangent gives a little away
    assert f"€{short:.2f} short" in panel.scene().sentence
    says("6", f"only €{short:.0f} short, and other prices rule out every other team")
    highest = Pricing(DEAR).at(MINUTES * np.arange(300)).by_engineers.max(axis=0)
    assert np.flatnonzero(highest <= best).tolist() == [3]
    assert "ruled out" in priced_bound(DEAR, 9, 4).sentence


def test_what_the_study_finds():
    found = quick.stored_cases(5, 150, 1)
    marginal, greedy, both = (np.count_nonzero(tables.gaps(found, name)) for name in list(quick.METHODS)[:3])
    says("6", f"marginal analysis misses {marginal} times, the greedy {greedy} times")
    says("6", f"and barrier + greedy {both} times")
    says("6", "The greedy ends at the same cost from both starts, and both miss")
    depot = study_case(
        5, 1, linked(many_parts.study_panel(many_parts.panel()), "the second case").state["case"]
    )
    alone, started = (irp.solve(depot, method).cost for method in ("greedy", "barrier-greedy"))
    assert alone == approx(started, rel=1e-12)
    assert alone > optimum(depot) + 1


@pytest.mark.slow
@pytest.mark.parametrize("parts", quick.STORED_PARTS)
def test_the_stored_study_is_what_the_methods_give(parts):
    """In full where the lesson counts the cases. `python -m irp.study.quick` stores it again."""
    stored = quick.stored_cases(parts, quick.STORED_CASES, quick.STORED_SEED)
    assert len(stored) == quick.STORED_CASES
    for number in range(1, len(stored) + 1, 1 if parts in (2, 5) else 15):
        for name, trial in quick.quick_case(parts, quick.STORED_SEED, number).items():
            assert stored[number - 1][name].cost == approx(trial.cost, rel=1e-9), (number, name)


def test_the_study_opens_full_and_solves_nothing(monkeypatch):
    monkeypatch.setattr(quick, "quick_case", None)
    study = many_parts.study_panel(many_parts.panel())
    assert study.first_frame["sentence"].startswith("In 30 random depots with 5 kinds of part")
    reply, _ = study.answer({"type": "draw", "state": {"parts": 8, "cases": 150}})
    assert reply["sentence"].startswith("In 150 random depots with 8 kinds of part")
    assert not reply["pending"]


def test_a_new_seed_waits_for_its_button_stops_goes_on_and_opens_a_case():
    first = many_parts.panel()
    study = many_parts.study_panel(first)
    reply, _ = study.answer({"type": "draw", "state": {"parts": 2, "cases": 5, "seed": 2}})
    assert reply["sentence"].startswith("After 1 of 5")
    assert not reply["pending"]
    assert study.answer({"type": "action", "key": "run"})[0]["pending"]
    assert not study.answer({"type": "action", "key": "stop"})[0]["pending"]
    study.answer({"type": "action", "key": "run"})
    assert settle(study)[0]["sentence"].startswith("In 5 random depots")
    study.answer({"type": "action", "key": "open", "state": {"case": 4}})
    assert first.problem == study_case(2, 2, 4)
    assert not study.answer({"type": "draw", "state": {"seed": 3}})[0]["pending"]
