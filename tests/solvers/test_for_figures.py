"""What the solvers work out for the lessons' figures."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize, minimize_scalar

from irp import Result, cases
from irp.solvers.barrier.fixed_engineers import least_cost_profile
from irp.solvers.barrier.one_theta import half_line_barrier, half_line_minimiser
from irp.solvers.exact.pricing import Pricing, charged_cost
from irp.solvers.greedy import nearest_whole_plan


@pytest.mark.parametrize("theta", [0.4, 7])
def test_the_simplest_barrier_is_lowest_at_its_minimiser(theta):
    found = minimize_scalar(lambda x: half_line_barrier(theta, x), bounds=(1e-3, 10))
    assert half_line_minimiser(theta) == approx(found.x, abs=1e-4)
    assert found.fun == approx((1 + np.log(theta)) / theta)


def test_the_profile_of_the_least_cost_is_sampled_closely_around_a_local_minimum():
    depot = cases.TWO_VALLEYS
    limit = {"type": "ineq", "fun": lambda x: 1 - depot.wait(*x) / depot.max_wait}
    local = minimize(lambda x: depot.cost(*x) / 1e4, [13, 2.4], constraints=limit, tol=1e-12)
    engineers, costs, stocks = least_cost_profile(depot, 12)  # 0.1 apart, but for the close samples
    assert (np.diff(engineers) > 0).all()
    lowest = np.where(engineers > 1.8, costs, np.inf).argmin()
    assert engineers[lowest] == approx(local.x[1], abs=0.004)
    assert (stocks[lowest, 0], costs[lowest]) == approx((local.x[0], 1e4 * local.fun), rel=0.005)


def test_the_plan_of_least_charged_cost_is_near_the_bound_with_all_its_neighbours():
    depot, price = cases.TWO_PARTS, 20_000
    plans = np.array(list(product(range(15), range(9), range(1, 7))))
    costs, waits = depot.cost(plans[:, :2], plans[:, 2]), depot.wait(plans[:, :2], plans[:, 2])
    charged = costs + price * (waits - depot.max_wait)
    assert charged_cost(costs, waits, price, depot.max_wait) == approx(charged)
    first, second, engineers = plans[charged.argmin()].tolist()
    steps = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)]
    near = Pricing(depot).at(price).plans_near(margin=0).tolist()
    assert sorted(near) == sorted([first + a, second + b, engineers] for a, b in steps)


def test_the_nearest_whole_plan_rounds_halves_up():
    relaxed = Result("barrier", np.array([0.49, 2.5, 13.7]), 0.5, 0, 0, True, "")
    stock, engineers = nearest_whole_plan(relaxed)
    assert (stock.tolist(), engineers) == ([0, 3, 14], 1)
