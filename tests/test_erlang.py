import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import floats
from pytest import approx

from irp import erlang_b, erlang_c
from irp.erlang import least_servers, queue_length
from tests import oracles

LOADS = [1e-6, 1e-3, 0.3, 1, 7.5, 46, 50, 171, 800, 2000, 12345, 60_000, 100_000]


def server_counts(load):
    """Fixed sizes, and sizes around the load, where the two ways of computing B meet."""
    around = load + np.sqrt(load) * np.array([-40, -12, -9.4, -9.1, -3, 0, 0.5, 5, 30])
    counts = np.concatenate(([0, 1e-9, 0.4, 1, 2.5, 20, 171, 3000.5, 100_000], around))
    return counts[(counts >= 0) & (counts <= 100_000)]


@pytest.mark.parametrize(
    ("formula", "servers", "load", "expected"),
    [
        (erlang_b, 2.5, 0.5, 0.03243047629312),
        (erlang_b, 2.5, 10, 0.7756190887949),
        (erlang_b, 10, 5, 0.01838457033665),
        (erlang_b, 32.4, 30, 0.08975751251843),
        (erlang_b, 10, 2000, 0.9950025100288),
        (erlang_b, 10000, 12000, 0.1670808676259),
        (erlang_b, 100, 20, 2.799666325499e-37),
        (erlang_c, 11, 10, 0.6821182046893),
        (erlang_c, 13.1, 10, 0.2720180526609),
        (erlang_c, 144, 143, 0.9012833013712),
        (erlang_c, 12421, 12345, 0.3812250150618),
        (erlang_c, 0.65, 0.04, 0.1396094654149),
    ],
)
def test_reference_values(formula, servers, load, expected):
    assert formula(servers, load) == approx(expected, rel=1e-10, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize("load", LOADS)
def test_both_formulas_match_mpmath_across_the_whole_range(load):
    servers = server_counts(load)
    for x, b, c in zip(servers, erlang_b(servers, load), erlang_c(servers, load), strict=True):
        loss = oracles.erlang_b(x, load)
        delay = x * loss / (mp.mpf(x) - load * (1 - loss)) if load < x else 1
        assert b == approx(float(loss), rel=1e-9, abs=1e-300)
        assert c == approx(float(delay), rel=1e-9, abs=1e-300)


@pytest.mark.parametrize(("servers", "load"), [(0.65, 0.04), (2.75, 1.25), (13.1, 10), (144, 143)])
def test_erlang_c_equals_the_form_with_one_server_fewer(servers, load):
    assert erlang_c(servers, load) == approx(float(oracles.erlang_c(servers, load)), rel=1e-11)


@pytest.mark.parametrize("load", [0.5, 30, 5000, 99_000])
def test_whole_server_counts_follow_erlangs_recursion(load):
    losses = [1.0]
    for servers in range(1, 100_001):
        losses.append(load * losses[-1] / (servers + load * losses[-1]))
    np.testing.assert_allclose(erlang_b(np.arange(100_001), load), losses, rtol=1e-9, atol=1e-300)


@given(servers=floats(0, 500), load=floats(0.01, 500))
def test_recursion_holds_between_whole_server_counts(servers, load):
    b = erlang_b(servers, load)
    assert erlang_b(servers + 1, load) == approx(load * b / (servers + 1 + load * b), rel=1e-9, abs=1e-300)


@given(servers=floats(0.5, 60), load=floats(0.1, 100))
def test_loss_falls_convexly_with_servers_and_rises_with_load(servers, load):
    fewer, here, more = erlang_b(servers + np.array([-0.5, 0, 0.5]), load)
    assert fewer > here > more
    assert fewer + more > 2 * here
    assert erlang_b(servers, 1.1 * load) > here


@given(servers=floats(0, 1e5), load=floats(0, 1e5))
def test_a_call_is_likelier_to_wait_than_to_be_lost(servers, load):
    assert 0 <= erlang_b(servers, load) <= erlang_c(servers, load) * (1 + 1e-12) <= 1 + 1e-12


def test_any_valid_input_gives_a_probability():
    sizes = np.concatenate(([0, 5e-324], np.logspace(-300, 300, 61), np.logspace(-7, 7, 57)))
    for formula in (erlang_b, erlang_c):
        values = formula(sizes[:, None], sizes)
        assert ((values >= 0) & (values <= 1)).all()


def test_edges():
    assert erlang_b(0, [0, 3, 1e5]).tolist() == [1, 1, 1]
    assert erlang_b([0.5, 3], 0).tolist() == [0, 0]
    assert erlang_c([0, 2, 2], [0, 2, 5]).tolist() == [1, 1, 1]


def test_queue_length_is_that_of_a_single_server_queue():
    assert queue_length(1.0, np.array([0, 0.5, 0.9, 1, 2])) == approx([0, 0.5, 8.1, np.inf, np.inf])


@pytest.mark.parametrize("formula", [erlang_b, erlang_c])
def test_shapes_broadcast(formula):
    assert isinstance(formula(3, 2), float)
    assert formula([], 2).shape == (0,)
    grid = formula([[3], [10]], [1, 2, 2000])
    assert grid.tolist() == [[formula(x, a) for a in (1, 2, 2000)] for x in (3, 10)]


@pytest.mark.parametrize("formula", [erlang_b, erlang_c])
@pytest.mark.parametrize(
    ("servers", "load", "message"),
    [
        (-1, 2, "servers must be finite and at least 0, got -1"),
        (1, np.nan, "load must be .* got nan"),
        ([1, np.inf], 2, r"servers\[1\] must be finite"),
        ("three", 2, "servers must be a number"),
        (1, None, "load must be a number"),
        ([1, 2], [1, 2, 3], "do not broadcast"),
    ],
)
def test_bad_input_is_named(formula, servers, load, message):
    with pytest.raises(ValueError, match=message):
        formula(servers, load)


@pytest.mark.parametrize(("load", "share"), [(0.01, 0.05), (3, 1), (10, 0.05), (15, 0.001), (900, 1e-9)])
def test_the_least_servers_are_enough_and_one_fewer_is_not(load, share):
    servers = least_servers(load, share)
    assert oracles.erlang_b_gamma(servers, load) <= share
    assert servers == 0 or oracles.erlang_b_gamma(servers - 1, load) > share
