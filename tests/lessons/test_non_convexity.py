import math
import re

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from irp import cases, figures, solve
from irp.figures.common.plane import Plane
from irp.figures.non_convexity.compromise import compromise
from irp.figures.non_convexity.counterexample import counterexample_plot
from irp.widgets import non_convexity
from tests.lessons.exercises import check_exercises
from tests.lessons.plans import cost, edge, follow, idle_sliders, loss, marks, wait, work
from tests.lessons.prose import says

DEPOT = cases.HEAVY_LOAD
P, MIDDLE, Q = (5, 2), (16, 3), (27, 4)


def place(plot, name):
    (dot,) = marks(plot, name)
    return float(dot.x), float(dot.y)


def test_the_average_of_two_good_plans():
    panel = non_convexity.compromise_panel()
    plane, teams = panel.scene().plots
    assert (panel.problem, panel.a, place(plane, "mix"), panel.b) == (DEPOT, P, MIDDLE, Q)
    says("4", "wait over four times as long")
    worse = max(wait(DEPOT, *P), wait(DEPOT, *Q))
    assert worse < DEPOT.max_wait < 4 * worse < wait(DEPOT, *MIDDLE)
    says("4", "96% of the extra work")
    first, middle, last = (work(DEPOT, stock) for stock, _ in (P, MIDDLE, Q))
    assert round(100 * (middle - first) / (last - first)) == 96
    assert [column.top for column in marks(teams, "work")] == approx([first, last, middle])
    says("4", "with 16 parts nearly every call finds one. The last 11 parts of Q mostly lie on the shelf")
    on_order = [10 * (1 - loss(DEPOT, stock)) for stock in (16, 27)]
    assert loss(DEPOT, 16) < 0.03 and on_order[1] - on_order[0] < 1
    says("4", "busy 87% of the time")
    assert round(100 * middle / 3) == 87


def test_the_worst_mix():
    says("4", "calls wait 1.8 days")
    share = follow("4", "At the worst mix", non_convexity.compromise_panel()).share
    before, here, after = (
        wait(DEPOT, 5 + 22 * way, 2 + 2 * way) for way in share + np.array([-0.01, 0, 0.01])
    )
    assert before < here > after and round(here, 1) == 1.8


def test_the_chords_of_the_prose():
    says("4", "The wait fails this test")
    assert wait(DEPOT, 18, 4) > (wait(DEPOT, 8, 4) + wait(DEPOT, 28, 4)) / 2
    assert "is not convex" in non_convexity.panel().scene().sentence
    panel = follow("4", "the occupancy", non_convexity.panel())
    first, middle, last = (work(DEPOT, stock) / team for stock, team in np.linspace(panel.a, panel.b, 3))
    assert middle > (first + last) / 2 and "OR is not convex" in panel.scene().sentence
    assert wait(DEPOT, *follow("4", "A chord from an unstable plan", panel).a) == math.inf


def test_a_narrow_counterexample_is_printed_with_enough_digits_to_see_it():
    share = 0.0001
    value = wait(DEPOT, 12 + 16 * share, 4)
    height = (1 - share) * wait(DEPOT, 12, 4) + share * wait(DEPOT, 28, 4)
    assert value > height and f"{value:.4g}" == f"{height:.4g}"
    sentence = figures.chord(DEPOT, "wait", (12, 4), (28, 4), 1 - share).sentence
    printed = re.search(r"W = (\S+) days is above the chord’s (\S+) days", sentence).groups()
    assert [float(number) for number in printed] == approx([value, height], rel=1e-6)


def test_the_point_moves_right_with_the_slider_and_a_stored_weight_is_still_that_of_p():
    panel = non_convexity.panel()
    (slider,) = (control for control in panel.spec["controls"] if control["key"] == "weight")
    assert slider["mirrored"]
    panel.weight = 0.25
    plane, profile = panel.scene().plots
    assert place(plane, "mix") == (0.25 * 8 + 0.75 * 28, 4)
    assert place(profile, "mix") == approx((0.75, wait(DEPOT, 23, 4))) and profile.x.low < profile.x.high


@pytest.mark.parametrize("stock", [0, 8, 13.3, 20])
def test_one_marker_stands_in_both_variables(stock):
    in_stock, in_fill = figures.hidden_convexity(DEPOT, 4, stock).plots
    assert place(in_stock, "your stock") == approx((stock, wait(DEPOT, stock, 4)))
    assert place(in_fill, "your stock") == approx((1 - loss(DEPOT, stock), wait(DEPOT, stock, 4)))


def test_the_wait_and_the_cost_are_convex_in_the_fill_rate():
    says("4", "over 99.8% of calls find a part already")
    assert loss(DEPOT, follow("4", "From 20 parts on", non_convexity.variables_panel()).stock) < 0.002
    says("4", "So $W$ is convex in $F$. The cost is too")
    for function in (wait, cost):
        fill, values = np.transpose([(1 - loss(DEPOT, s), function(DEPOT, s, 4)) for s in range(0, 27, 2)])
        assert (np.diff(np.diff(values) / np.diff(fill)) > 0).all()
    sentence = non_convexity.variables_panel().scene().sentence
    assert sentence.endswith("Against S, the wait rises above the chord. Against F, it stays under it.")


def test_the_two_valleys():
    depot, panel = cases.TWO_VALLEYS, non_convexity.valleys_panel()
    says("4", "about 11 parts and 2.2 engineers")
    inner = minimize_scalar(lambda s: cost(depot, s, edge(depot, s)), bounds=(9, 13), options={"xatol": 1e-2})
    assert (round(inner.x), round(edge(depot, inner.x), 1)) == (11, 2.2)
    says("4", "€509 a day cheaper")
    assert round(inner.fun - cost(depot, 0, 0)) == 509
    says("4", "A half-sized depot is dearer than either")
    half = inner.x / 2, edge(depot, inner.x / 2)
    assert cost(depot, *half) > inner.fun and work(depot, half[0]) / half[1] < 0.5
    floors = [(floor.x, floor.y) for floor in marks(panel.scene().plots[0], "valley floor")]
    assert np.ravel(floors) == approx([0, cost(depot, 0, 0), edge(depot, inner.x), inner.fun], rel=2e-3)
    assert panel.scene().sentence.endswith("leads to E = 2.2.")
    assert follow("4", "close the depot", panel).scene().sentence.endswith("leads to E = 0.")
    follow("4", "Promise less than the van's 2.4 hours", panel)
    assert panel.max_wait < wait(depot, 0, 0) == approx(2.4 / 24)
    assert len(marks(panel.scene().plots[0], "valley floor")) == 1


def test_too_slow_is_written_only_over_teams_that_no_stock_makes_fast_enough():
    def labels(depot):
        return [
            mark
            for mark in figures.least_cost(depot).plots[0].marks
            if getattr(mark, "text", "") == "too slow"
        ]

    (label,) = labels(cases.CASE_1)
    assert min(wait(cases.CASE_1, stock, label.x) for stock in range(30)) > cases.CASE_1.max_wait
    # Here the van alone keeps the promise, so no team is too small.
    assert wait(cases.ALL_EMERGENCY, 0, 0) <= cases.ALL_EMERGENCY.max_wait
    assert not labels(cases.ALL_EMERGENCY)


def test_the_view_reaches_the_valley_where_engineers_are_cheap():
    depot = cases.CASE_1.replace(holding_cost=20_000, emergency_cost=100, engineer_cost=10, service_rate=30)
    depot = depot.replace(max_wait=0.003)
    plot = figures.least_cost(depot).plots[0]
    team, least = place(plot, "valley floor")
    assert Plane(depot).y.high < team < plot.x.high
    assert least == approx(solve(depot, "barrier").cost, rel=1e-6)


def test_rounding_is_no_counterexample_where_the_wait_is_straight():
    scene = figures.hidden_convexity(cases.CASE_1.replace(replenishment_rate=0.05), engineers=100, stock=0)
    assert scene.sentence.endswith("Against F, it stays under it.")


def test_a_dip_that_looks_like_a_hilltop_is_told_but_not_marked():
    scene = figures.least_cost(cases.TWO_VALLEYS.replace(demand_rate=3, engineer_cost=700))
    assert place(scene.plots[0], "valley floor")[0] == approx(1.9, abs=0.05)
    assert "A dip at E = 0 is only €18 deep" in scene.sentence


@pytest.mark.parametrize("make", ["compromise_panel", "variables_panel", "valleys_panel"])
def test_every_slider_changes_the_picture(make):
    assert not idle_sliders(getattr(non_convexity, make)())


def test_the_prices_change_the_chord_test_of_the_cost():
    panel = non_convexity.panel()
    assert idle_sliders(panel) == {"holding_cost", "emergency_cost", "engineer_cost"}
    panel.subject = "cost"
    assert not idle_sliders(panel)


@pytest.mark.parametrize("problem", [cases.CASE_1, DEPOT, cases.TWO_VALLEYS])
def test_the_small_view_shows_a_true_counterexample(problem):
    plot, found = counterexample_plot(problem)
    ends = [wait(problem, *found.a), wait(problem, *found.b)]
    assert max(ends) < problem.max_wait < wait(problem, *place(plot, "mix"))
    rise = np.abs(np.diff(plot.y.share([found.a[1], found.b[1]])))
    assert rise > 0.2 and plot.y.low < found.a[1] and found.b[1] < plot.y.high


def test_the_small_view_says_when_it_has_none():
    plot, found = counterexample_plot(cases.CASE_2)
    assert (found, plot.title) == (None, "No counterexample here")


@pytest.mark.parametrize("share", [-0.1, 1.1, "half"])
def test_a_mix_beyond_the_ends_is_refused(share):
    with pytest.raises(ValueError, match="share must be"):
        compromise(DEPOT, share=share)


def test_the_exercises():
    faster = DEPOT.replace(service_rate=3, max_wait=0.2)
    ends = {"a": (4, edge(faster, 4) + 0.05), "b": (26, edge(faster, 26) + 0.05)}
    answers = {
        "compromise": ["No", ends],
        "chord": ["No", f"{24 * (0.75 * wait(DEPOT, 10, 3) + 0.25 * wait(DEPOT, 26, 4)):.1f} hours"],
        "valleys": [{"max_wait": 0.25, "engineer_cost": 5000}],
    }
    check_exercises("4", answers)


def test_the_waits_of_the_three_teams_share_the_unit_of_the_promise():
    scene = non_convexity.compromise_panel().scene()
    waits = [mark.text for mark in scene.plots[1].marks if getattr(mark, "text", "").startswith(("✓", "✗"))]
    assert len(waits) == 3 and all(wait.endswith(" hours") for wait in waits)
