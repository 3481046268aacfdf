"""The barrier function's derivatives, and the steps built on them."""

import mpmath as mp
import numpy as np
import pytest
from pytest import approx

from irp import cases
from irp.solvers.barrier import default_start
from irp.solvers.barrier.descent import newton_direction, steepest_direction
from irp.solvers.barrier.function import BarrierFunction, Vector
from irp.solvers.barrier.line_search import Line, any_decrease, curved_merit, merit, sequential_halving
from tests import oracles
from tests.regimes import REGIMES, case_in

PLANS = [
    (cases.CASE_1, [14.5, 3.1]),
    (cases.CASE_1, [13.7, 2.77]),
    (cases.CASE_2, [2.8, 0.7]),
    (cases.TWO_PARTS, [10, 4, 4.2]),
    (cases.TWO_PARTS.replace(emergency_rate=10), [10, 4, 4.2]),
]


def flat(vector):
    return np.append(vector.stock, vector.engineers)


def expansion(problem, plan, bounds=True):
    barrier = BarrierFunction(problem, bounds)
    return barrier, barrier.expand(barrier.at(np.array(plan[:-1], float), plan[-1]))


def mp_derivatives(problem, plan, theta, bounds=True):
    """r, its gradient and its Hessian, from the model written in mpmath."""

    def value(*x):
        cost, wait = oracles.cost_and_wait(problem, x[:-1], x[-1])
        losses = map(oracles.erlang_b_gamma, x[:-1], problem.demand_rate / problem.replenishment_rate)
        load = mp.fdot(problem.demand_rate, [1 - loss for loss in losses]) / problem.service_rate
        logs = (problem.parts if bounds else 1) * mp.log(problem.max_wait - wait) + mp.log(1 - load / x[-1])
        return cost - (logs + (sum(map(mp.log, x)) if bounds else 0)) / theta

    units = np.eye(len(plan), dtype=int)
    gradient = [mp.diff(value, plan, unit.tolist()) for unit in units]
    hessian = [[mp.diff(value, plan, (one + other).tolist()) for one in units] for other in units]
    return float(value(*map(mp.mpf, plan))), np.array(gradient, float), np.array(hessian, float)


@pytest.mark.parametrize("bounds", [True, False])
@pytest.mark.parametrize(("problem", "plan"), PLANS)
def test_value_gradient_and_newton_step_match_mpmath(problem, plan, bounds):
    theta = 0.003
    value, gradient, hessian = mp_derivatives(problem, plan, theta, bounds)
    _, here = expansion(problem, plan, bounds)
    assert here.point.value(theta) == approx(value, rel=1e-10)
    assert flat(here.gradient(theta)) == approx(gradient, rel=1e-7)
    assert np.linalg.eigvalsh(hessian).min() > 0
    step = flat(newton_direction(here, here.gradient(theta), theta))
    assert step == approx(np.linalg.solve(hessian, -gradient), rel=1e-4)


def test_newton_step_goes_downhill_where_the_hessian_is_indefinite():
    problem, plan, theta = cases.TWO_VALLEYS, [1, 0.65], 0.01
    _, gradient, hessian = mp_derivatives(problem, plan, theta)
    assert gradient @ np.linalg.solve(hessian, -gradient) > 0, "the plain Newton step goes uphill here"
    _, here = expansion(problem, plan)
    assert gradient @ flat(newton_direction(here, here.gradient(theta), theta)) < 0


@pytest.mark.parametrize("regime", REGIMES)
def test_gradient_matches_finite_differences_in_every_regime(regime):
    problem, theta = case_in(regime, 4, seed=0), 0.01
    barrier = BarrierFunction(problem, bounds=True)
    stock, team = default_start(problem)
    plan = np.append(stock[barrier.with_demand], team)

    def value(x):
        return barrier.at(x[:-1], x[-1]).value(theta)

    differences = [(value(plan + move) - value(plan - move)) / 2e-6 for move in 1e-6 * np.eye(len(plan))]
    gradient = expansion(problem, plan)[1].gradient(theta)
    assert flat(gradient) == approx(differences, rel=1e-5, abs=1e-4)


def steepest_line(plan, theta):
    barrier, here = expansion(cases.CASE_1, plan)
    gradient = here.gradient(theta)
    return Line(barrier, theta, here, steepest_direction(gradient), -gradient.dot(gradient))


def test_sequential_halving_finds_the_least_value_on_the_line():
    line = steepest_line([20, 6], theta=0.01)
    least = min(line.change(line.point(length)) for length in np.linspace(0, 0.01, 1001))
    assert line.change(sequential_halving(line, 1.0)[1]) == approx(least, rel=1e-4)
    assert line.change(any_decrease(line, 1.0)[1]) > 0.99 * least


def test_merit_refuses_a_decrease_that_is_too_small():
    line = steepest_line([20, 6], theta=0.001)
    lengths = np.linspace(0, 0.02, 2001)[1:]
    barely_lower = max(length for length in lengths if line.change(line.point(length)) < 0)
    assert any_decrease(line, barely_lower)[0] == barely_lower
    length, point = merit(line, barely_lower)
    assert length < barely_lower
    assert line.change(point) <= 0.1 * length * line.slope


def test_curved_merit_takes_a_step_that_the_wall_denies_a_straight_line():
    theta = 1000.0
    barrier, here = expansion(cases.CASE_1, [20, 3.2])
    gradient = here.gradient(theta)
    direction = Vector(np.array([-7.5]), -0.6)
    line = Line(barrier, theta, here, direction, gradient.dot(direction))
    assert cases.CASE_1.wait(12.5, 2.6) > 0.05
    assert merit(line, 1.0)[0] < 1
    length, point = curved_merit(line, 1.0)
    assert (length, point.stock[0]) == (1, 12.5)
    assert cases.CASE_1.wait(12.5, point.engineers) < 0.05
