from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from irp import cases
from irp.sensitivity import optima_by_limit
from tests.whole_number_oracles import brute_force

LIMITS = np.geomspace(0.002, 0.3, 6).tolist()


@pytest.mark.parametrize("problem", [cases.CASE_1, cases.TWO_VALLEYS, cases.TWO_PARTS])
def test_each_optimum_is_that_of_brute_force(problem):
    *_, optima = optima_by_limit(problem, LIMITS, bisections=1)
    assert set(LIMITS) < {optimum.max_wait for optimum in optima}
    for optimum in optima:
        best = brute_force(problem.replace(max_wait=optimum.max_wait))
        assert (optimum.engineers, sum(optimum.cost_terms)) == approx((best.engineers, best.cost))


def test_bisections_close_in_on_the_limit_at_which_an_engineer_is_hired():
    *_, optima = optima_by_limit(cases.CASE_1, [0.05, 0.02], bisections=8)
    (ratio,) = (b.max_wait / a.max_wait for a, b in pairwise(sorted(optima)) if a.engineers != b.engineers)
    assert ratio == approx(2.5 ** (1 / 2**8))


def test_a_cost_that_is_not_proven_is_left_out():
    *_, optima = optima_by_limit(cases.random_case(60, 1), [0.002], gap=0, time_limit=1e-9)
    assert optima == []
