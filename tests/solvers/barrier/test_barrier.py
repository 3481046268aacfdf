"""Local runs of both presets, their options, and what the lessons draw."""

from itertools import islice, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import builds, floats, just, one_of
from pytest import approx
from scipy.optimize import minimize

import irp
from irp import Problem, Result, cases
from irp.solvers import barrier
from irp.solvers.barrier import barrier_run, barrier_value, central_path, default_start
from irp.solvers.barrier.function import BarrierFunction
from tests.regimes import REGIMES, case_in

PRESETS = ["barrier", "thesis-barrier"]
OPTIMA = [
    (cases.CASE_1, 10058.541405, 1e-6),
    (cases.CASE_2, 2248.497626, 1e-6),
    (cases.TWO_PARTS, 13057.50999, 1e-5),
    (cases.FIVE_PARTS, 16588.9572, 1e-4),
    (cases.ALL_EMERGENCY, 500, 1e-6),
]


def between(low, high):
    return floats(np.log(low), np.log(high)).map(np.exp)


costs = between(10, 20_000)
slider_problems = builds(
    Problem,
    *(between(0.1, 20), between(0.05, 5), between(1, 50)),
    *(costs, costs, costs),
    *(between(0.3, 30), between(0.001, 0.99)),
).filter(lambda problem: abs(problem.max_wait * problem.emergency_rate[0] - 1) > 1e-6)


def assert_strictly_feasible_after_phase_one(problem, result):
    phases = [iterate.phase for iterate in result.path]
    assert phases == sorted(phases, reverse=True), "phase I comes first"
    for iterate in result.path[max(phases.count("phase I") - 1, 0) :]:
        assert problem.wait(iterate.stock, iterate.engineers) < problem.max_wait
        assert problem.occupancy(iterate.stock, iterate.engineers) < 1


@pytest.mark.parametrize(("problem", "cost", "digits"), OPTIMA)
@pytest.mark.parametrize("start", ["none", "default", (0, 0), (20, 6), (200, 0.1)])
def test_barrier_reaches_the_reference_optima(problem, cost, digits, start):
    if isinstance(start, tuple):
        start = np.full(problem.parts, start[0]), start[1]
    else:
        start = default_start(problem) if start == "default" else None
    result = irp.solve(problem, "barrier", start=start)
    assert result.converged
    assert result.cost == approx(cost, abs=digits, rel=0)
    assert result.lower_bound is None
    assert_strictly_feasible_after_phase_one(problem, result)


def test_the_start_decides_between_two_valleys():
    far = irp.solve(cases.TWO_VALLEYS, "barrier", start=(20, 6))
    assert (far.stock[0], far.engineers, far.cost) == approx((11.22, 2.15, 20509.14), abs=0.005)
    for start in [(0, 0), (0.2, 0.5), (1, 0.1)]:
        assert irp.solve(cases.TWO_VALLEYS, "barrier", start=start).cost == approx(20000, abs=1e-6)


def test_a_corner_exactly_at_the_limit_is_explained():
    problem = cases.ALL_EMERGENCY.replace(max_wait=0.1)
    local = irp.solve(problem, "barrier", start=(2, 2))
    assert not local.converged
    assert "exactly at the limit" in local.message
    assert irp.solve(problem, "barrier").cost == 500


@given(slider_problems, one_of(just(0), floats(0, 500)), one_of(just(0), floats(0, 100)))
def test_any_click_at_any_slider_position_converges(problem, stock, engineers):
    result = irp.solve(problem, "barrier", start=(stock, engineers))
    assert result.converged, result.message
    assert_strictly_feasible_after_phase_one(problem, result)
    assert result.cost >= irp.solve(problem, "barrier").cost * (1 - 1e-8) - 1e-6


@pytest.mark.parametrize("regime", REGIMES)
def test_phase_one_and_the_default_start_are_feasible_in_every_regime(regime):
    problem = case_in(regime, 5, seed=1)
    assert problem.wait(*default_start(problem)) <= 0.75 * problem.max_wait
    for level in (0, 1000):
        result = irp.solve(problem, "barrier", start=(np.full(5, level), 0))
        assert result.converged
        assert 2 <= sum(iterate.phase == "phase I" for iterate in result.path) <= 15
        assert_strictly_feasible_after_phase_one(problem, result)
        assert not result.stock[problem.demand_rate == 0].any()


def test_a_run_recovers_when_its_valley_vanishes_at_a_large_theta():
    problem = Problem(0.29465, 1.02262, 1.3455, 0, 11.924, 13267.3, 0.61202, 0.55574)
    result = irp.solve(problem, "barrier", start=default_start(problem))
    assert result.converged
    assert len(result.path) < 100
    assert result.cost == approx(irp.solve(problem, "barrier").cost, rel=1e-9)


@pytest.mark.parametrize("method", PRESETS)
def test_iterates_record_what_the_model_says(method):
    problem = cases.CASE_1
    result = irp.solve(problem, method, start=(20, 6), max_iterations=30, tolerance=0.01)
    first, last = result.path[0], result.path[-1]
    assert (first.stock[0], first.engineers, first.step) == (20, 6, 0)
    assert (last.stock.tolist(), last.engineers) == (result.stock.tolist(), result.engineers)
    for before, here in pairwise(result.path):
        plan = here.stock[0], here.engineers
        assert (here.cost, here.wait) == approx((problem.cost(*plan), problem.wait(*plan)), rel=1e-12)
        assert here.step == approx(np.hypot(plan[0] - before.stock[0], plan[1] - before.engineers))
        assert here.barrier_value == approx(barrier_value(problem, *plan, here.theta, method), rel=1e-10)
        assert here.barrier_value < barrier_value(problem, before.stock, before.engineers, here.theta, method)
    values = barrier_value(problem, 20 + np.array([1e-5, 0]), 6 + np.array([0, 1e-5]), first.theta, method)
    assert first.gradient_norm == approx(np.hypot(*(values - first.barrier_value)) / 1e-5, rel=1e-4)


def test_the_thesis_preset_follows_the_thesis():
    result = irp.solve(cases.CASE_1, "thesis-barrier", tolerance=0.5, max_iterations=40)
    start, second = result.path[:2]
    assert (start.stock, start.engineers) == default_start(cases.CASE_1)
    assert sorted({iterate.theta for iterate in result.path}) == [2 / 0.5, 15 * 2 / 0.5]
    assert (len(result.path), result.converged) == (41, False)
    assert "iteration limit" in result.message
    assert_strictly_feasible_after_phase_one(cases.CASE_1, result)

    nearby = start.stock + np.array([1e-6, 0]), start.engineers + np.array([0, 1e-6])
    gradient = barrier_value(cases.CASE_1, *nearby, start.theta, "thesis-barrier") - start.barrier_value
    move = np.array([second.stock[0] - start.stock[0], second.engineers - start.engineers])
    assert move / second.step == approx(-gradient / np.hypot(*gradient), abs=1e-4)


def test_the_thesis_preset_converges_when_little_is_asked_of_it():
    result = irp.solve(cases.CASE_2, "thesis-barrier", tolerance=100)
    assert result.converged
    assert 0 < result.cost - 2248.497626 < 100 / 15


def test_the_printed_barrier_stops_at_zero_stock_without_crossing_it():
    result = irp.solve(cases.FIVE_PARTS, "thesis-barrier", descent="newton", line_search="merit")
    assert 0 <= min(iterate.stock.min() for iterate in result.path) < 1e-6
    assert not result.converged


@pytest.mark.parametrize("start", [(5, 1), (14, 2), (0, 0)])
def test_an_infeasible_start_ends_the_thesis_preset(start):
    result = irp.solve(cases.CASE_1, "thesis-barrier", start=start)
    assert (result.converged, len(result.path)) == (False, 1)
    assert "not strictly feasible" in result.message


@pytest.mark.parametrize("method", PRESETS)
@pytest.mark.parametrize("option", ["descent", "line_search", "theta0", "beta", "tolerance", "bound_terms"])
def test_each_option_alone_changes_the_path(method, option):
    other = {
        "descent": ("steepest", "newton"),
        "line_search": ("any-decrease", "merit"),
        "bound_terms": (False, True),
        "theta0": (0.01, 0.01),
        "beta": (4, 4),
        "tolerance": (50, 50),
    }[option][PRESETS.index(method)]
    results = [
        irp.solve(cases.CASE_1, method, start=(20, 6), max_iterations=40, **change)
        for change in ({}, {option: other})
    ]
    assert [iterate.cost for iterate in results[0].path] != [iterate.cost for iterate in results[1].path]
    assert_strictly_feasible_after_phase_one(cases.CASE_1, results[1])


def test_the_presets_differ_only_in_their_options():
    shared = {"start": (3, 1), "theta0": 1e-3, "tolerance": 1e-4}
    repairs = {"descent": "newton", "line_search": "merit", "bound_terms": True, "phase_one": True}
    repaired = irp.solve(cases.CASE_1, "thesis-barrier", **shared, **repairs)
    preset = irp.solve(cases.CASE_1, "barrier", **shared)
    assert [iterate.cost for iterate in repaired.path] == [iterate.cost for iterate in preset.path]


def test_theta_climbs_by_beta_until_the_tolerance_is_passed():
    result = irp.solve(cases.CASE_1, "barrier", start=(20, 6), theta0=1e-3, beta=10, tolerance=0.5)
    assert sorted({iterate.theta for iterate in result.path}) == approx([1e-3, 1e-2, 0.1, 1, 10])


def test_a_tolerance_below_rounding_is_not_reported_as_met():
    result = irp.solve(cases.CASE_1, "barrier", start=(20, 6), tolerance=1e-20)
    assert not result.converged
    assert result.cost == approx(10058.541405, abs=1e-6)


def test_a_run_is_lazy_and_ends_with_its_result():
    endless = barrier_run(cases.CASE_1, "thesis-barrier", tolerance=1e-6, max_iterations=10**9)
    assert len(list(islice(endless, 5))) == 5
    *iterates, result = barrier_run(cases.CASE_1, "barrier", start=(3, 1))
    assert isinstance(result, Result)
    assert iterates == list(result.path)


def test_a_long_path_is_thinned_but_keeps_its_ends(monkeypatch):
    monkeypatch.setattr(barrier, "_PATH_LEVELS", 40)
    *iterates, result = barrier_run(cases.FIVE_PARTS, "thesis-barrier", max_iterations=50)
    assert len(result.path) <= 9 < len(iterates)
    assert (result.path[0], result.path[-1]) == (iterates[0], iterates[-1])


@pytest.mark.parametrize("method", PRESETS)
def test_barrier_value_is_finite_exactly_in_the_interior(method):
    stock, team = np.linspace(-2, 30, 33), np.linspace(-1, 6, 15)
    values = barrier_value(cases.TWO_VALLEYS, stock, team[:, None], 0.01, method)
    for (i, engineers), (j, level) in product(enumerate(team), enumerate(stock)):
        in_range = engineers > 0 and (level > 0 if method == "barrier" else level >= 0)
        inside = in_range and cases.TWO_VALLEYS.wait(level, engineers) < 0.11
        assert np.isfinite(values[i, j]) if inside else values[i, j] == np.inf


def test_the_central_path_holds_the_minimisers():
    path = central_path(cases.CASE_1, (20, 6))
    assert path[0].theta == irp.solve(cases.CASE_1, "barrier", start=(20, 6)).path[0].theta
    assert all(later.cost < earlier.cost for earlier, later in pairwise(path))
    assert path[-1].cost == approx(10058.541405, rel=1e-5)
    for point in path[:12:5]:
        found = minimize(
            lambda x, theta=point.theta: barrier_value(cases.CASE_1, *x, theta), [20, 6], method="Nelder-Mead"
        )
        assert (point.stock[0], point.engineers) == approx(found.x, rel=1e-3)


def test_the_barrier_value_can_rise_along_the_central_path():
    ends = [
        irp.solve(cases.CASE_1, "barrier", start=(20, 6), theta0=theta, tolerance=1e9).path[-1]
        for theta in (1e-4, 15e-4)
    ]
    assert [end.barrier_value for end in ends] == approx([-5613, 10568], abs=100)


@pytest.mark.parametrize("method", PRESETS)
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"descent": "uphill"}, "descent must be one of 'newton', 'steepest'"),
        ({"line_search": 3}, "line_search must be one of"),
        ({"theta0": 0}, "theta0 must be finite and above 0"),
        ({"theta0": 1e300}, "theta0 must be between"),
        ({"beta": 1}, "beta must be above 1"),
        ({"beta": 1 + 1e-9, "theta0": 1e-3}, "beta must be large enough"),
        ({"tolerance": np.nan}, "tolerance must be"),
        ({"max_iterations": 2.5}, "max_iterations must be a whole number"),
        ({"phase_one": "yes"}, "phase_one must be True or False"),
        ({"gap": 0.1}, "an option of"),
        ({"start": 5}, "start must be a pair"),
        ({"start": (-1, 2)}, "start's stock must be finite and at least 0"),
        ({"start": (1, np.inf)}, "start's engineers must be"),
        ({"start": (1e200, 2)}, "must be at most"),
        ({"start": ([1, 2], 2)}, "a level for each of the 1 parts"),
    ],
)
def test_bad_options_are_named(method, options, message):
    with pytest.raises(ValueError, match=message):
        irp.solve(cases.CASE_1, method, **options)
    with pytest.raises(ValueError, match=message):
        list(barrier_run(cases.CASE_1, method, **options))


@pytest.mark.parametrize("seconds", [86_400, 365 * 86_400])
def test_small_units_do_not_make_the_thesis_preset_converge_far_from_the_optimum(seconds):
    rates = {name: value / seconds for name, value in vars(cases.CASE_1).items() if name != "emergency_cost"}
    problem = cases.CASE_1.replace(**rates | {"max_wait": 0.05 * seconds})
    assert irp.solve(problem, "thesis-barrier").cost * seconds == approx(10058.54, rel=0.02)
    assert irp.solve(problem, "thesis-barrier", tolerance=1).cost * seconds > 1.1 * 10058.54


def test_the_quick_barrier_function_is_the_textbooks_at_one_part():
    for plan in [(14, 3), (13.7, 2.75), (30, 9)]:
        expected = irp.textbook.barrier_function(cases.CASE_1, 0.01, np.array(plan))
        quick = BarrierFunction(cases.CASE_1, bounds=True).at(np.array(plan[:1], float), plan[1])
        assert (quick.value(0.01), barrier_value(cases.CASE_1, *plan, 0.01)) == approx((expected, expected))
