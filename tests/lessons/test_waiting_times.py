"""What lesson 2 says and draws, against the model in mpmath and the chain written out."""

import itertools

import numpy as np
import pytest
from pytest import approx

from irp import figures
from irp.cases import CASE_1, HEAVY_LOAD, LIGHT_LOAD
from irp.figures.drawing.marks import Band, Dots, Note
from irp.figures.waits.waiting_times import VIEWS
from irp.widgets import waiting_times
from tests import oracles
from tests.lessons.drawn import linked, series
from tests.lessons.exercises import check_exercises
from tests.lessons.prose import says
from tests.simulation.test_markov import truncated_wait


def loss(stock, load=10):
    return float(oracles.erlang_b_gamma(stock, load))


def wait(stock, engineers, problem=HEAVY_LOAD):
    return float(oracles.cost_and_wait(problem, [stock], engineers)[1])


def wait_at(words):
    panel = linked("2", words)
    return wait(panel.stock, panel.engineers, panel.problem)


def test_the_living_queue():
    def queue(stock):
        return 4 * truncated_wait(HEAVY_LOAD, stock, 2, longest=200) - loss(stock)

    panel = linked("2", "With 8 parts")
    says("2", "With 5 parts, the queue holds half a call on average")
    says("2", "the same two engineers, it is ten times as long")
    assert (panel.spec["defaults"]["stock"], panel.engineers, panel.problem) == (5, 2, HEAVY_LOAD)
    assert round(queue(5), 1) == 0.5
    assert round(queue(panel.stock) / queue(5)) == 10
    says("2", "it never stops growing")
    assert 4 * (1 - loss(linked("2", "With 10 parts").stock)) > 2 * 1.5


def test_the_wait_falls_rises_and_levels_off():
    depot = linked("2", "at 6 parts").problem
    says("2", "4 calls a day, a *heavy load* for its engineers. The van comes after 6 hours")
    says("2", "takes 16 hours on average")
    says("2", "= 9.6 hours")
    hours = 24 / depot.emergency_rate.item(), 24 / depot.service_rate, 24 * depot.max_wait
    assert (depot.total_demand, *hours) == approx((4, 6, 16, 9.6))
    says("2", "falls from 6 hours to under 4 hours")
    assert 3.5 < 24 * wait_at("at 6 parts") < 4
    says("2", 'on, the black line is above the <span class="irp-limit">promise')
    assert [stock for stock in range(1, 31) if wait(stock, 3) > 0.4] == list(range(11, 31))
    assert wait_at("11 parts") > 0.4
    says("2", "busy 89% of the time, and calls wait 1.6 days")
    assert round(100 * 4 * (1 - loss(25)) / 4.5) == 89
    assert round(wait_at("With 25 parts"), 1) == round(wait(100, 3), 1) == 1.6
    says("2", "down to 4.5 hours")
    assert round(24 * wait_at("A fourth engineer"), 1) == 4.5
    says("2", "the black line lies up to a quarter above what the living depot finds")
    before, peak, after = (wait(s, 3) / truncated_wait(HEAVY_LOAD, s, 3, longest=100) for s in (10, 11, 12))
    assert 1 < min(before, after) <= max(before, after) < peak < 1.25


def test_the_picture_says_how_busy_ample_stock_makes_the_team():
    def busy(stock, engineers):
        marks = figures.waiting_times(HEAVY_LOAD, stock, engineers).plots[0].marks
        return [mark.text for mark in marks if isinstance(mark, Note) and "busy" in mark.text]

    assert busy(8, 3) == [f"{4 * (1 - loss(stock)) / 4.5:.0%} busy" for stock in (8, 30)]
    assert busy(25, 3) == ["89% busy"]
    assert busy(8, 2) == [f"{4 * (1 - loss(8)) / 3:.0%} busy"]


def test_the_two_bands_are_the_two_waits_on_one_scale():
    routes, stack = figures.waiting_times(HEAVY_LOAD, 8, 3).plots
    lower, upper = (np.array(list(mark.rows()))[8::24] for mark in stack.marks if isinstance(mark, Band))
    stocks = lower[:, 0]
    assert lower[:, 1:] == approx(np.array([[0, loss(stock) / 4] for stock in stocks]))
    assert upper[:, 1:] == approx(np.array([[loss(stock) / 4, wait(stock, 3)] for stock in stocks]))
    (served,) = (mark for mark in routes.marks if mark.name == "calls to the engineers")
    assert served.y[8::24] == approx([4 * (1 - loss(stock)) for stock in stocks])


@pytest.mark.parametrize(("problem", "engineers"), [(HEAVY_LOAD, 3), (CASE_1, 2), (LIGHT_LOAD, 1)])
def test_the_levelling_off_is_in_view(problem, engineers):
    scene = figures.waiting_times(problem, 1, engineers)
    _, waits = series(scene, "W")
    plateau = wait(100, engineers, problem)
    assert waits[-len(waits) // 5 :] == approx(plateau, rel=0.01)
    assert 0.4 < scene.plots[1].y.share(plateau) < 1


@pytest.mark.parametrize("view", [*VIEWS, "poles"])
def test_the_plan_never_leaves_a_plot(view):
    depots = HEAVY_LOAD, LIGHT_LOAD, HEAVY_LOAD.replace(demand_rate=4.49)
    for problem, stock, team in itertools.product(depots, (0, 4, 9, 20, 1000), (1, 2, 3, 200)):
        plan = problem, stock, team
        for plot in (
            figures.raw_wait(*plan) if view == "poles" else figures.waiting_times(*plan, view)
        ).plots:
            dot = [mark for mark in plot.marks if isinstance(mark, Dots)][-1]
            assert len(dot.shapes(plot.x, plot.y)[0].points) == 1, plan
            assert dot.shape == "D" or problem.occupancy(stock, team) >= 1, plan
            assert any(isinstance(mark, Note) and mark.x == stock for mark in plot.marks), plan


def test_the_poles():
    def raw(stock):
        load = 4 * (1 - loss(stock)) / 1.5
        return load / (1.5 * (1 - load))

    says("2", "it gives 11 days")
    says("2", "about −5 days at 5 parts")
    assert (round(raw(4)), round(raw(5))) == (11, -5)
    assert series(linked("2", "at 4 parts").scene(), "your plan").ravel() == approx([4, raw(4)])
    says("2", "They can do 4.5 repairs a day")
    panel = linked("2", "Three engineers")
    assert panel.engineers * panel.service_rate == 4.5
    assert not [mark for mark in panel.scene().plots[0].marks if mark.name == "pole"]
    poles = [mark.x for mark in figures.raw_wait(HEAVY_LOAD).plots[0].marks if mark.name == "pole"]
    assert [4 * (1 - loss(stock)) / 1.5 for stock in poles] == approx([1, 2], abs=0.015)


@pytest.mark.parametrize("stock", [4, 5, 20])
def test_the_formula_is_called_a_wait_only_while_the_engineer_keeps_up(stock):
    keeps_up = 4 * (1 - loss(stock)) < 1.5
    assert ("the queue is stable" in figures.raw_wait(HEAVY_LOAD, stock, 1).sentence) == keeps_up


def test_the_links_to_the_thesis_figures():
    for words, view in (("the wait for the van", "emergency"), ("the wait for an engineer", "engineers")):
        assert linked("2", words).arguments() == {
            "problem": LIGHT_LOAD,
            "stock": 3,
            "engineers": 1,
            "view": view,
        }


def test_the_exercises():
    assert wait(10, 3, HEAVY_LOAD.replace(replenishment_rate=0.8)) > wait(10, 3)
    slow_van = HEAVY_LOAD.replace(emergency_rate=1)
    assert wait(20, 4, slow_van) < wait(8, 4, slow_van)
    last = max(stock for stock in range(40) if 6 * (1 - loss(stock, 15)) < 4.5)
    answers = {
        "queue": ["rises"],
        "waits": ["falls", f"{24 * wait(11, 3):.1f} hours"],
        "poles": [f"{2 / (5 * (5 - 2)):.4f} days", {"stock": last}],
    }
    check_exercises("2", answers)


def test_only_the_last_stable_stock_is_right_and_a_miss_is_told_its_side_of_the_pole():
    panel = waiting_times.poles_panel()
    (exercise,) = (each for each in panel.exercises if each.name == "wait-last-stable")
    last = max(stock for stock in range(40) if 6 * (1 - loss(stock, 15)) < 4.5)

    def mistake_at(stock):
        panel.set(**exercise.question()["setup"] | {"stock": stock})
        return exercise.mistake("")

    assert "This is stable" in mistake_at(last - 1)
    assert mistake_at(last) is None
    assert "past the pole" in mistake_at(last + 1)
