import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import floats, integers
from pytest import approx

from irp import cases
from irp.convexity import (
    along_chord,
    chord_heights,
    chord_test,
    chord_under_bulge,
    find_counterexample,
    is_concave_at,
    local_minimiser,
    valley_depths,
)
from irp.edges import least_engineers
from tests import oracles


@pytest.mark.parametrize(
    ("subject", "a", "b", "value", "bound"),
    [
        ("wait", (8, 4), (28, 4), 0.18360429, 0.14885805),
        ("occupancy", (8, 2), (29, 3), 1.0611152, 0.8855653),
        ("feasible set", (5.5, 2.2), (29, 4), 1.03718967, 0.4),
    ],
)
def test_the_three_counterexamples(subject, a, b, value, bound):
    chord = chord_test(cases.HEAVY_LOAD, subject, a, b)
    assert (chord.value, chord.bound) == approx((value, bound), abs=1e-7)
    assert chord.is_counterexample


@pytest.mark.parametrize("subject", ["wait", "feasible set"])
def test_a_chord_with_an_unstable_end_proves_nothing(subject):
    chord = chord_test(cases.HEAVY_LOAD, subject, (20, 1), (20, 6))
    assert chord.value == approx(0.44027448)
    assert chord.ends_valid == (False, True)
    assert not chord.is_counterexample


def test_the_weight_belongs_to_the_first_end():
    assert chord_test(cases.TWO_PARTS, "cost", ([8, 0], 4), ([0, 4], 8), 0.75).point == ((6, 1), 5)


@pytest.mark.parametrize("problem", [cases.HEAVY_LOAD, cases.CASE_1, cases.DEAR_ENGINEERS])
def test_the_search_finds_what_mpmath_confirms(problem):
    def wait(plan):
        return oracles.cost_and_wait(problem, np.maximum(np.atleast_1d(plan[0]), 1e-12).tolist(), plan[1])[1]

    chord = find_counterexample(problem, "wait")
    assert wait(chord.point) > chord.weight * wait(chord.a) + (1 - chord.weight) * wait(chord.b)
    chord = find_counterexample(problem, "feasible set")
    assert max(wait(chord.a), wait(chord.b)) <= problem.max_wait < wait(chord.point)


@pytest.mark.parametrize("problem", [cases.HEAVY_LOAD, cases.LIGHT_LOAD, cases.TWO_PARTS, cases.FIVE_PARTS])
def test_the_search_finds_none_for_the_convex_cost(problem):
    assert find_counterexample(problem, "cost") is None


@given(seed=integers(0, 999), level=floats(0.01, 4), limit=floats(-3, 0))
def test_on_the_edge_the_wait_is_the_limit(seed, level, limit):
    problem = cases.random_case(1, seed).replace(max_wait=10**limit)
    stock = level * problem.load.item()
    edge = float(least_engineers(problem, stock))
    if np.isinf(edge):
        assert oracles.cost_and_wait(problem, [stock], 200)[1] >= problem.max_wait
    else:
        assert float(oracles.cost_and_wait(problem, [stock], edge)[1]) == approx(problem.max_wait, rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("speed", (1, 1), (2, 2)), "subject must be one of"),
        (("wait", 3, (2, 2)), "a must be a pair"),
        (("wait", (1, 1), ([2, 2], 2)), "b's stock needs a level for each of the 1"),
        (("wait", (1, 1), (2, 2), 1.5), "weight must be between 0 and 1"),
    ],
)
def test_a_bad_chord_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        chord_test(cases.CASE_1, *arguments)


@pytest.mark.parametrize("seed", range(12))
def test_a_chord_under_the_bulge_is_found_just_when_a_search_of_all_pairs_finds_one(seed):
    problem = cases.random_case(1, seed).replace(max_wait=0.02 * (1 + seed))
    stock = np.linspace(0.5, 2 * problem.load[0] + 6, 15)
    ends = np.column_stack([stock, least_engineers(problem, stock) * 1.0002])
    ends = ends[np.isfinite(ends[:, 1])]
    middles = (ends[:, None] + ends[None]) / 2
    leaves = not problem.is_feasible(middles[..., 0], middles[..., 1]).all()
    found = chord_under_bulge(problem, stock)
    assert (found is not None) == leaves
    if found:
        waits = [oracles.cost_and_wait(problem, [stock], team)[1] for stock, team in (found.a, found.b)]
        assert 0 < min(waits) <= max(waits) < problem.max_wait < found.value


def test_the_depth_of_a_valley_is_the_lower_of_its_ways_out():
    costs = np.array([np.inf, 1, 9, 5, 7, 6, 8, 2, 2, 3, 2.5])
    assert valley_depths(costs).tolist() == [0, np.inf, 0, 3, 0, 1, 0, 7, 0, 0, 0]
    assert [local_minimiser(costs, start) for start in (1, 2, 4, 6, 10)] == [1, 1, 3, 7, 10]


def test_the_values_and_bounds_along_a_chord():
    depot, a, b = cases.HEAVY_LOAD, (8, 4), (28, 5)
    waits = [float(oracles.cost_and_wait(depot, [8 + 5 * n], 4 + n / 4)[1]) for n in range(5)]
    values, bounds = along_chord(depot, chord_test(depot, "wait", a, b), 5)
    assert values == approx(waits)
    assert bounds == approx([(1 - n / 4) * waits[0] + n / 4 * waits[-1] for n in range(5)])
    assert along_chord(depot, chord_test(depot, "feasible set", a, b), 5)[1] == approx([0.4] * 5)
    assert np.isnan(along_chord(depot, chord_test(depot, "wait", (20, 1), b), 5)[1]).all()


def test_a_parabolas_chord_and_the_curves_that_have_none():
    x = np.array([1, 1.5, 3, 4])
    assert chord_heights(x, x**2) == approx(5 * x - 4)
    assert np.isnan(chord_heights(x, np.array([1, 2, 3, np.inf]))).all()
    assert np.isnan(chord_heights(x[:1], x[:1])).all()


def test_a_sine_is_concave_up_to_pi_and_a_line_is_nowhere():
    x = np.array([0, 0.3, 1, 2.5, 2.9, 3.6, 4, 5.5, 6])
    assert is_concave_at(x, 2 + np.sin(x)).tolist() == (x[1:-1] < np.pi).tolist()
    assert not is_concave_at(x, 0.1 + x / 3).any()
