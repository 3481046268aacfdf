"""The barrier method as lesson 5 states it, plain and slow. A plan is one vector, x = (S_1, …, S_K, E).

Each constraint has a slack, the room left before it breaks. The method minimises the barrier function
r(θ, x) = TC(x) − Σ log(slack_i(x))/θ for ever larger θ. The minimisers lead to the cheapest feasible plan.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import hypot, isfinite
from numbers import Real
from operator import itemgetter

import numpy as np

from irp._support.checks import FloatArray as Vector
from irp._support.checks import Plan, checked_plan
from irp.model import PER_PART, Problem
from irp.solvers.result import Iterate

Direction = Callable[[Vector, Vector], Vector]  # from ∇r and ∇²r

BETA = 15  # β, the factor by which θ grows
TOLERANCE = 1e-5  # ε, the gap that is small enough, as a share of the cost
MAX_STEPS = 300  # at one θ


def barrier_method(problem: Problem, x: Vector, direction: Direction) -> Iterator[Iterate]:
    """The algorithm. Step 1 of the lesson, phase I, is the caller's: `x` must be strictly feasible."""
    m = len(constraints(problem))
    theta = 100 * m / cost(problem, x)  # so that the first gap, m/θ, is 1% of the cost
    while True:
        # Step 2: go downhill on r(θ, ·) until x is its minimiser, a point of the central path.
        step = np.zeros_like(x)
        for _ in range(MAX_STEPS):
            gradient, hessian = gradient_and_hessian(problem, theta, x)
            yield _record(problem, theta, x, gradient, step)
            if is_minimiser(theta, gradient, hessian):
                break
            step = line_search(problem, theta, x, gradient, direction(gradient, hessian))
            x = x + step
        else:
            raise NotConverged(_TOO_MANY_STEPS.format(MAX_STEPS, theta))
        # Step 3: the minimiser costs up to about m/θ too much. Stop if that is small, or else raise θ.
        if m / theta < allowed_gap(problem, x):
            return
        theta *= BETA


# The barrier function.


def cost(problem: Problem, x: Vector) -> float:
    """TC(x), the total cost a day."""
    stock, engineers = x[:-1], x[-1]
    return float(problem.cost(stock, engineers))


def constraints(problem: Problem) -> list[Callable[[Vector], float]]:
    """The slack of each constraint, as a function of x. A plan is strictly feasible if all are positive."""

    def wait_slack(x: Vector) -> float:
        return problem.max_wait - float(problem.wait(x[:-1], x[-1]))  # W < W^max

    def occupancy_slack(x: Vector) -> float:
        return 1 - float(problem.occupancy(x[:-1], x[-1]))  # OR < 1, or the queue grows without end

    coordinates = [itemgetter(k) for k in range(problem.parts + 1)]  # each S_k > 0, and E > 0
    return [wait_slack, occupancy_slack, *coordinates]


def barrier_function(problem: Problem, theta: float, x: Vector) -> float:
    """r(θ, x) = TC(x) − Σ log(slack_i)/θ for `problem`, at θ = `theta` and the plan `x`; inf outside.

    >>> from irp.cases import CASE_1
    >>> round(barrier_function(CASE_1, 0.01, np.array([14, 3])))
    10331
    """
    if min(x) <= 0:  # where the model has no wait to give
        return np.inf
    slacks = [constraint(x) for constraint in constraints(problem)]
    if min(slacks) <= 0:
        return np.inf
    return cost(problem, x) - float(np.log(slacks).sum()) / theta


def gradient_and_hessian(problem: Problem, theta: float, x: Vector) -> tuple[Vector, Vector]:
    """∇r and ∇²r for `problem`, at θ = `theta` and the strictly feasible plan `x`.

    r is too steep near a constraint for finite differences. So they serve for the cost and the slacks, which
    are smooth, and the chain rule does the rest.

    >>> from irp.cases import CASE_1
    >>> gradient_and_hessian(CASE_1, 0.01, np.array([14, 3]))[0].round().tolist()
    [23.0, 322.0]
    """
    gradient, hessian = derivatives(partial(cost, problem), x)
    for constraint in constraints(problem):
        slack = constraint(x)
        slope, curvature = derivatives(constraint, x)
        gradient -= slope / (theta * slack)
        hessian += (np.outer(slope, slope) / slack**2 - curvature / slack) / theta
    return gradient, hessian


def derivatives(function: Callable[[Vector], float], x: Vector) -> tuple[Vector, Vector]:
    """The gradient and the Hessian of `function` at `x`."""
    gradient_at = partial(central_differences, function)
    return gradient_at(x), central_differences(gradient_at, x)


def central_differences(function: Callable[[Vector], float | Vector], x: Vector) -> Vector:
    """(f(x + h) − f(x − h)) / 2h along each axis."""
    slopes = []
    for axis, h in zip(np.eye(len(x)), 1e-4 * x, strict=True):
        rise = function(x + h * axis) - function(x - h * axis)
        slopes.append(rise / (2 * h))
    return np.array(slopes)


# Which way to go, how far, and when to stop.


def steepest(gradient: Vector, hessian: Vector) -> Vector:
    """The direction −∇r, from the `gradient` ∇r. It ignores the `hessian`.

    >>> steepest(np.array([2, 100]), np.diag([2, 100])).tolist()
    [-2, -100]
    """
    return -gradient


def newton(gradient: Vector, hessian: Vector) -> Vector:
    """The direction −(∇²r)⁻¹∇r, from the `gradient` ∇r and the `hessian` ∇²r.

    Along each eigenvector of the Hessian, that is minus the slope over the curvature. r is not convex, and a
    negative curvature would lead uphill, so its sign is dropped.

    >>> newton(np.array([2, 100]), np.diag([2, 100])).tolist()
    [-1.0, -1.0]
    """
    eigenvalues, axes = np.linalg.eigh(hessian)
    curvatures = abs(eigenvalues)
    curvatures = np.maximum(curvatures, 1e-15 * max(curvatures))  # never divide by 0
    slopes = gradient @ axes
    return -axes @ (slopes / curvatures)


def line_search(problem: Problem, theta: float, x: Vector, gradient: Vector, step: Vector) -> Vector:
    """Armijo's rule: halve the `step` until r falls by a tenth of what its slope promises.

    r is infinite outside the feasible region, so no step crosses a constraint.
    """
    r = barrier_function(problem, theta, x)
    for _ in range(100):
        promised_change = gradient @ step  # negative, since the step points downhill
        if barrier_function(problem, theta, x + step) < r + 0.1 * promised_change:
            return step
        step = step / 2
    raise NotConverged("Did not converge: the line search found no step that lowers r.")


def is_minimiser(theta: float, gradient: Vector, hessian: Vector) -> bool:
    """Whether r has next to nothing left to gain, whichever direction the steps have taken.

    The squared Newton decrement is about twice the height of r above its minimum. It must be small beside
    1/θ, the gap that each constraint leaves anyway.
    """
    if not np.isfinite(hessian).all():
        raise NotConverged("Did not converge: the plan is too near the edge for finite differences.")
    squared_decrement = -gradient @ newton(gradient, hessian)
    return bool(squared_decrement < 0.01 / theta)


def allowed_gap(problem: Problem, x: Vector) -> float:
    """ε times the cost. One engineer's cost stands in where the best plan costs next to nothing."""
    return TOLERANCE * max(cost(problem, x), problem.engineer_cost)


# The way in for callers, with its checks. Nothing below changes the algorithm.

__all__ = ["NotConverged", "barrier", "barrier_function", "gradient_and_hessian", "newton", "steepest"]
_TOO_MANY_STEPS = "Did not converge: {} steps at θ = {:.3g} did not reach the floor."


class NotConverged(RuntimeError):
    """`barrier` stopped short, and the message says why. The iterates that it gave until then stand."""


def barrier(problem: Problem, start: Plan, direction: Direction = newton) -> Iterator[Iterate]:
    """The iterates on `problem`, from a strictly feasible `start` = (S, E) to a local optimum.

    `direction`(∇r, ∇²r) gives each step's direction. If it leads nowhere, the iterates end in `NotConverged`.
    A part with no demand may start with no stock. It then stays there, and is left out of x.

    >>> from irp.cases import CASE_1
    >>> round(list(barrier(CASE_1, (24, 3.6)))[-1].cost)
    10059
    """
    stock, engineers = checked_plan("start", start, problem.parts)
    planned = (problem.demand_rate > 0) | (stock > 0)
    problem = problem.replace(**{name: getattr(problem, name)[planned] for name in PER_PART})
    x = np.append(stock[planned], engineers)
    _check_start(problem, x)
    iterates = barrier_method(problem, x, partial(_checked_direction, direction))
    return (_with_all_parts(iterate, planned) for iterate in iterates)


def _check_start(problem: Problem, x: Vector) -> None:
    names = ["W < max_wait", "OR < 1", *["stock > 0"] * problem.parts, "engineers > 0"]
    broken = {name for name, slack in zip(names, constraints(problem), strict=True) if slack(x) <= 0}
    if broken:
        raise ValueError(f"start must be strictly feasible, but it breaks {' and '.join(sorted(broken))}")


def _checked_direction(direction: Direction, gradient: Vector, hessian: Vector) -> Vector:
    """What a user's `direction` gives. It gets copies, which it may overwrite."""
    given = np.array(direction(gradient.copy(), hessian.copy()), object)
    if given.shape != gradient.shape or not all(map(_is_finite_number, given)):
        raise NotConverged(
            f"The direction must be {len(gradient)} finite numbers, got {given.tolist()!r:.60}."
        )
    step = given.astype(float)
    if gradient @ step >= 0:
        raise NotConverged("The direction does not go downhill: its product with ∇r must be negative.")
    return step


def _is_finite_number(value: object) -> bool:
    return isinstance(value, Real) and isfinite(value)


def _record(problem: Problem, theta: float, x: Vector, gradient: Vector, step: Vector) -> Iterate:
    """All that the figures show of the plan `x`, which was reached by `step`."""
    stock, engineers = x[:-1].copy(), float(x[-1])
    return Iterate(
        stock,
        engineers,
        cost=cost(problem, x),
        wait=float(problem.wait(stock, engineers)),
        phase="barrier",
        theta=theta,
        barrier_value=barrier_function(problem, theta, x),
        gradient_norm=hypot(*gradient),
        step=hypot(*step),
    )


def _with_all_parts(iterate: Iterate, planned: np.ndarray) -> Iterate:
    """The same iterate, with a stock of 0 for each part that was left out."""
    stock = np.zeros(len(planned))
    stock[planned] = iterate.stock
    return replace(iterate, stock=stock)
