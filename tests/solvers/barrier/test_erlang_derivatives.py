import mpmath as mp
import numpy as np
import pytest
from pytest import approx

from irp.erlang import queue_length, queue_tangent, stable_queue_length
from irp.solvers.barrier.erlang_derivatives import loss_derivatives, queue_derivatives
from tests import oracles

QUEUES = [(0.65, 0.04), (0.001, 1e-5), (2.75, 1.25), (3, 2.999), (12, 1), (113.3, 91)]


def mp_queue_length(engineers, load):
    return oracles.erlang_c(engineers, load) * load / (engineers - load)


@pytest.mark.parametrize(
    ("servers", "load"), [(0, 0.01), (0, 10), (0.3, 1.25), (13.7, 10), (40, 10), (5, 400), (650, 632)]
)
def test_derivatives_of_erlang_b_match_mpmath(servers, load):
    slope, curvature = loss_derivatives(np.array([servers], float), np.array([load], float))
    _, first, second = mp.diffs(lambda x: oracles.erlang_b_gamma(x, load), servers, 2)
    assert slope[0] == approx(float(first), rel=1e-8, abs=0)
    assert curvature[0] == approx(float(second), rel=1e-3 if servers < load / 10 else 1e-6, abs=0)


@pytest.mark.parametrize(("engineers", "load"), QUEUES)
def test_queue_length_and_its_derivatives_match_mpmath(engineers, load):
    orders = {
        "load": (0, 1),
        "engineers": (1, 0),
        "load_load": (0, 2),
        "load_engineers": (1, 1),
        "engineers_engineers": (2, 0),
    }
    expected = {
        name: float(mp.diff(mp_queue_length, (engineers, load), order)) for name, order in orders.items()
    }
    assert stable_queue_length(engineers, load) == approx(
        float(mp_queue_length(mp.mpf(engineers), load)), rel=1e-11
    )
    assert queue_derivatives(engineers, load)._asdict() == approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize(("engineers", "load"), QUEUES)
def test_the_quick_forms_of_the_queue_length_agree_with_the_plain_one(engineers, load):
    plain, (length, slope) = (
        float(queue_length(engineers, load)),
        queue_tangent(np.array([engineers]), np.array([load])),
    )
    assert (stable_queue_length(engineers, load), length[0]) == approx((plain, plain), rel=1e-11, abs=0)
    assert slope[0] == approx(queue_derivatives(engineers, load).load, rel=1e-10, abs=0)
