"""What lesson 7 says and draws, against the chain written out and a simulation of the tests' own."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from pytest import approx

from irp import figures
from irp.cases import CASE_1, HEAVY_LOAD
from irp.figures.depot.stills import STRETCH
from irp.figures.simulation.runs import PAGE_CALLS
from irp.simulation.batches import BATCHES
from irp.simulation.playback import Playback
from irp.simulation.shapes import DEFAULT_SPREAD
from tests import oracles
from tests.lessons.drawn import linked, series
from tests.lessons.exercises import check_exercises
from tests.lessons.prose import says
from tests.simulation.test_markov import truncated_wait
from tests.simulation_oracles import replicated_wait


def loss(stock):
    return float(oracles.erlang_b_gamma(stock, 10))


@cache
def formula(stock, engineers, problem=HEAVY_LOAD):
    return float(oracles.cost_and_wait(problem, [stock], engineers)[1])


@cache
def exact(stock, engineers, problem=HEAVY_LOAD):
    return truncated_wait(problem, stock, engineers, longest=200)


def best(problem, wait):
    """The cost and the plan that trying each stable one, from the cheapest up, finds."""
    plans = sorted(
        (500 * stock + 700 * team + 20_000 * loss(stock), stock, team)
        for stock, team in product(range(1, 25), range(1, 7))
        if 4 * (1 - loss(stock)) < team * problem.service_rate
    )
    depot = problem.replace(max_wait=0.4)  # the wait does not depend on it, so the cache serves all
    return next(plan for plan in plans if wait(*plan[1:], depot) <= problem.max_wait)


def test_the_calls_that_pass_the_shelf_come_more_evenly():
    says("7", "the calls in each 2.5 days")
    assert STRETCH / HEAVY_LOAD.total_demand == 2.5
    says("7", "In truth they come more evenly")
    calls, served = Playback(HEAVY_LOAD, 8, 2, 20_000, 1).stretches(2.5)
    # A Poisson count's variance equals its mean.
    assert calls.var() / calls.mean() == approx(1, abs=0.1)
    assert served.var() / served.mean() < 0.8


def test_the_simulation_sides_with_the_chain():
    says("7", "The simulation sides with the chain. Calls really wait 1.33 days, where the formula says 1.63")
    assert (round(exact(8, 2), 2), round(formula(8, 2), 2)) == (1.33, 1.63)
    for scene in (figures.true_wait(HEAVY_LOAD), linked("7", "try another").scene()):
        calls, low, high = series(scene, "95% interval")
        assert calls[-1] == scene.plots[0].x.high
        assert low[-1] < exact(8, 2) < high[-1] < formula(8, 2)
        assert series(scene, "exact")[1] == approx(exact(8, 2))
        assert series(scene, "formula")[1] == approx(formula(8, 2))
        excess = formula(8, 2) / exact(8, 2) - 1
        assert f"{exact(8, 2):.2f} days, so the formula is {excess:.0%} too high" in scene.sentence
    says("7", "ten long batches")
    assert BATCHES == 10
    says("7", "busy 97% of the time, and the band is far wider")
    assert round(100 * 4 * (1 - loss(9)) / 3) == 97
    _, lower, higher = series(linked("7", "With 9 parts").scene(), "95% interval")
    assert (higher[-1] - lower[-1]) / higher[-1] > 2 * (high[-1] - low[-1]) / high[-1]


def test_only_times_that_are_not_exponential_are_said_to_have_no_exact_wait():
    sentence = figures.true_wait(CASE_1, 14, 3, repair_time="fixed").sentence
    assert "There is no exact value" in sentence and "The exact wait is" not in sentence


@pytest.mark.parametrize(("stock", "is_doubted"), [(4, False), (9, True)])
def test_a_run_is_doubted_where_the_queue_is_too_slow_to_settle(stock, is_doubted):
    occupancy = 4 * (1 - loss(stock)) / 3
    calls_to_settle = 1 / (1 - occupancy**0.5) ** 2  # the relaxation time of a queue with one server
    assert (100 * calls_to_settle > PAGE_CALLS) == is_doubted
    assert ("too few to trust" in figures.true_wait(HEAVY_LOAD, stock, 2).sentence) == is_doubted


def test_the_error_changes_the_plan_under_heavy_load_only():
    (dear, *chosen), (cheap, *true) = best(HEAVY_LOAD, formula), best(HEAVY_LOAD, exact)
    says(
        "7",
        "buys 14 parts and hires 4 engineers. Yet 11 parts and 3 engineers keep the promise, for about €70",
    )
    says("7", "under 1% of the cost")
    assert (chosen, true, round(dear - cheap, -1)) == ([14, 4], [11, 3], 70)
    assert dear / cheap < 1.01
    says("7", "the formula put this cheaper plan just above the promise")
    assert 1 < oracles.cost_and_wait(HEAVY_LOAD, true[:1], true[1])[1] / HEAVY_LOAD.max_wait < 1.15
    scene = figures.formula_error(HEAVY_LOAD)
    assert series(scene, "truly best").ravel().tolist() == true
    assert f"3 engineers really keep the promise, for €{dear - cheap:.2f} a day less" in scene.sentence
    says("7", "the same plan wins either way")
    assert linked("7", "case 1").problem == CASE_1
    assert best(CASE_1, formula) == best(CASE_1, exact)
    says("7", "the error vanishes at both ends. It peaks at 24%, a little past the load $a = 10$")
    stocks, errors = series(scene, "E = 3")
    assert errors[[0, -1]] == approx(0, abs=0.01)
    assert (stocks[errors.argmax()], round(errors.max())) == (11, 24)
    assert errors.max() == approx(100 * (formula(11, 3) / exact(11, 3) - 1), abs=1e-3)


def test_the_shapes_of_the_times():
    says("7", "1.5 times their mean")
    assert DEFAULT_SPREAD == 1.5
    shares, waits = (
        dict(zip(plot.y.names, plot.marks[0].y, strict=True))
        for plot in figures.time_shapes(HEAVY_LOAD).plots
    )
    says("7", "share of emergencies</span> does not move")
    assert list(shares.values()) == approx([loss(3)] * 5, rel=0.005)
    shapes = {
        "fixed lead times": ("fixed", "exponential"),
        "fixed repairs": ("exponential", "fixed"),
        "uneven repairs": ("exponential", "lognormal"),
    }
    others = {
        name: replicated_wait(HEAVY_LOAD, 3, 1, *pair, depots=600, skip=100, watch=300)[0]
        for name, pair in shapes.items()
    }
    usual, promised = ((wait(3, 1) - loss(3) / 4) / (1 - loss(3)) for wait in (exact, formula))
    says("7", "Fixed lead times about halve it")
    says("7", "Fixed repairs more than halve it")
    says("7", "over a quarter longer than the formula says")
    for found in (waits, others):
        assert found["fixed lead times"] / usual == approx(0.5, abs=0.06)
        assert 0.35 < found["fixed repairs"] / usual < 0.5
        assert found["uneven repairs"] / promised > 1.25


def test_a_plan_with_no_finite_wait_is_still_marked():
    settling, against_stock = figures.true_wait(HEAVY_LOAD, 20, 2).plots
    assert [mark.text for mark in settling.marks] == ["the queue grows\nwithout end"]
    (arrow,) = (mark for mark in against_stock.marks if getattr(mark, "shape", "") == "^")
    assert arrow.shapes(against_stock.x, against_stock.y)[0].points == approx(
        np.array([[20 / against_stock.x.high, 1]])
    )


def test_the_exercises():
    assert formula(25, 3) / exact(25, 3) < 1.01
    loose = HEAVY_LOAD.replace(max_wait=0.55)
    assert best(loose, formula)[0] - best(loose, exact)[0] > 300
    answers = {
        "timeline": ["stays"],
        "truth": ["all but", "320.000"],
        "error": [{"max_wait": loose.max_wait}],
        "shapes": ["no different"],
    }
    check_exercises("7", answers)
