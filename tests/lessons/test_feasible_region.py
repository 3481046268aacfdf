import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from irp import cases, figures
from irp.figures.region.equal_cost import equal_cost
from irp.figures.region.feasible_region import region_plot
from irp.widgets import feasible_region
from tests import oracles
from tests.lessons.exercises import check_exercises
from tests.lessons.plans import cost, edge, follow, idle_sliders, loss, marks, wait, whole_plans, work
from tests.lessons.prose import says

DEPOT = cases.CASE_1


def cheap_dots(scene):
    _, cheap = marks(scene.plots[0], "whole-number plans")
    return set(map(tuple, cheap.places().tolist()))


def test_the_two_ways_to_fail():
    says("3", "at most 72 minutes")
    assert feasible_region.panel().problem.max_wait * 24 * 60 == approx(72)
    slow, unstable = (follow("3", name, feasible_region.panel()).plan for name in ("too slow", "unstable"))
    assert DEPOT.max_wait < wait(DEPOT, *slow) < wait(DEPOT, *unstable) == math.inf


def test_the_two_walls():
    says("3", f"where a repair takes {24 / DEPOT.service_rate:g} hours")
    assert DEPOT.service_rate > cases.HEAVY_LOAD.service_rate  # "quicker than the last"
    says("3", "With 5 parts or fewer")
    assert loss(DEPOT, 5) / 10 > DEPOT.max_wait > wait(DEPOT, 6, 6)
    loose = follow("3", "a promise of 2.4 hours", feasible_region.panel()).problem
    assert wait(loose, 0, 0) == loose.max_wait == approx(2.4 / 24)
    heavy = follow("3", "Under a heavy load", feasible_region.panel()).problem
    says("3", "it bulges upwards")
    low, middle, high = (edge(heavy, stock) for stock in (4, 12, 20))
    assert heavy == cases.HEAVY_LOAD and low < (low + high) / 2 < middle < high
    says("3", "There 3 engineers keep the promise")
    few, many = (follow("3", name, feasible_region.panel()) for name in ("with 8 parts", "with 14"))
    assert (few.problem, few.plan, many.problem, many.plan) == (heavy, (8, 3), heavy, (14, 3))
    assert wait(heavy, *few.plan) < heavy.max_wait < wait(heavy, *many.plan)


def test_the_line_joins_plans_of_one_cost_and_the_big_dots_are_those_that_cost_no_more():
    scene, budget = equal_cost(DEPOT, (17, 4), saving=500), cost(DEPOT, 17, 4) - 500
    (line,) = marks(scene.plots[0], "equal cost")
    assert [cost(DEPOT, *plan) for plan in zip(line.x[::20], line.y[::20], strict=True)] == approx(
        [budget] * len(line.x[::20])
    )
    assert cheap_dots(scene) == {plan for plan in whole_plans(DEPOT) if cost(DEPOT, *plan) <= budget}
    assert not marks(scene.plots[0], "best whole plan")


def test_the_last_dot_and_the_last_touch():
    says("3", "14 parts and 3 engineers, at €10,236 a day")
    assert whole_plans(DEPOT)[0] == (14, 3) and round(cost(DEPOT, 14, 3)) == 10236
    assert cheap_dots(follow("3", "one dot is left", feasible_region.cost_panel()).scene()) == {(14, 3)}

    says("3", "at 13.7 parts and 2.75 engineers, for €10,059 a day")
    least = minimize_scalar(
        lambda s: cost(DEPOT, s, edge(DEPOT, s)), bounds=(12, 15), options={"xatol": 1e-3}
    )
    assert (round(least.x, 1), round(edge(DEPOT, least.x), 2), round(least.fun)) == (13.7, 2.75, 10059)
    scene = follow("3", "only just touches the region", feasible_region.cost_panel()).scene()
    (touch,) = marks(scene.plots[0], "relaxed optimum")
    assert "only just touches" in scene.sentence and touch.x == approx(least.x, abs=0.01)
    assert "no plan keeps" in equal_cost(DEPOT, (17, 4), scene.ranges["saving"]).sentence


def test_dear_engineers():
    says("3", "holds only 10 parts, so that 3 engineers can cope")
    panel = follow("3", "dear engineers and a heavy load", feasible_region.cost_panel())
    assert cheap_dots(panel.scene()) == {whole_plans(panel.problem)[0]} == {(10, 3)}
    assert wait(panel.problem, 11, 3) > panel.problem.max_wait


def test_the_negative_wait():
    says("3", "For 20 parts and 1 engineer the formula gives −1.07 days")
    assert round(float(oracles.cost_and_wait(cases.HEAVY_LOAD, [20], 1)[1]), 2) == -1.07


@pytest.mark.parametrize(
    ("plan", "meets_limit", "is_stable", "verdict"),
    [
        ((20, 3), True, True, "the plan is feasible."),
        ((20, 2), False, True, "stable, but too slow."),
        ((20, 1), True, False, "the false fragment."),
        ((2, 0.05), False, False, "Both constraints fail."),
    ],
)
def test_the_verdict_on_a_plan_follows_both_constraints(plan, meets_limit, is_stable, verdict):
    slow_van = DEPOT.replace(emergency_rate=1)
    stock, engineers = plan
    _, raw_wait = oracles.cost_and_wait(slow_van, [stock], engineers)
    assert (raw_wait <= slow_van.max_wait, work(slow_van, stock) < engineers) == (meets_limit, is_stable)
    assert figures.constraints(slow_van, plan).sentence.endswith(verdict)


def test_the_cost_of_the_best_whole_plan_is_enough_to_buy_it():
    assert "only one of the dots is left" in equal_cost(DEPOT, whole_plans(DEPOT)[0]).sentence


@pytest.mark.parametrize("make", ["panel", "cost_panel", "constraints_panel"])
def test_every_slider_changes_the_picture(make):
    assert not idle_sliders(getattr(feasible_region, make)())


@pytest.mark.parametrize("problem", [DEPOT, cases.CASE_2, cases.TWO_VALLEYS])
def test_the_small_view_stars_the_best_plan(problem):
    (star,) = marks(region_plot(problem), "best whole plan")
    assert (star.x, star.y) == whole_plans(problem)[0]


@pytest.mark.parametrize("plan", [(0, 0), (13.5, 2.9), (1000, 200)])
def test_the_close_up_holds_the_plan_and_the_optimum(plan):
    left, right, bottom, top = equal_cost(DEPOT, plan).plots[0].home
    places = np.array([plan, (14, 3), (13.7, 2.747)])
    assert (places >= (left, bottom)).all() and (places <= (right, top)).all()


def test_a_saving_below_zero_is_refused():
    with pytest.raises(ValueError, match="saving must be"):
        equal_cost(DEPOT, saving=-1)


def test_the_exercises():
    other = DEPOT.replace(demand_rate=3, engineer_cost=2500, max_wait=0.06)
    assert whole_plans(cases.CASE_2)[0] == (2, 1)
    answers = {
        "region": ["stays", {"plan": whole_plans(other)[0]}],
        "cost": ["That point alone"],
        "constraints": [f"{100 * work(DEPOT, 8) / 2:.1f}", {"plan": (6, work(cases.LIGHT_LOAD, 6) / 2)}],
    }
    check_exercises("3", answers)


def test_the_cheapest_plan_does_not_count_once_it_is_shown():
    panel = feasible_region.panel()
    sheet = feasible_region.exercises(panel, feasible_region.constraints_panel())
    panel.set(**sheet.questions[1]["setup"] | {"plan": (11, 3), "show_best": True})
    assert sheet.check(1)[1][0][0] == "Not checked."
    panel.show_best = False
    assert sheet.check(1)[0]
