"""The barrier method as lesson 5 states it, plain and slow. A plan is one vector, x = (S_1, …, S_K, E)."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from math import hypot

import numpy as np

from irp._checks import FloatArray as Vector
from irp._checks import Plan, checked_plan
from irp.model import Problem
from irp.solvers.result import Iterate

Direction = Callable[[Vector, Vector], Vector]
BETA, TOLERANCE, MAX_STEPS = 15, 1e-5, 300  # β; ε, as a share of the cost; the most steps at one θ


class NotConverged(RuntimeError):
    """`barrier` stopped short, and the message says why. The iterates that it gave until then stand."""


def barrier_function(problem: Problem, theta: float, x: Vector) -> float:
    """r(θ, x) = TC(x) − Σ log(slack_i)/θ for `problem`, at θ = `theta` and the plan `x`; inf outside.

    >>> from irp.cases import CASE_1
    >>> round(barrier_function(CASE_1, 0.01, np.array([14, 3])))
    10331
    """
    if min(x) <= 0 or min(slacks := _slacks(problem, x)) <= 0:
        return np.inf
    return float(problem.cost(x[:-1], x[-1]) - np.log(slacks).sum() / theta)


def gradient_and_hessian(problem: Problem, theta: float, x: Vector) -> tuple[Vector, Vector]:
    """∇r and ∇²r for `problem`, at θ = `theta` and the strictly feasible plan `x`.

    >>> from irp.cases import CASE_1
    >>> gradient_and_hessian(CASE_1, 0.01, np.array([14, 3]))[0].round().tolist()
    [23.0, 322.0]
    """

    def smooth(y: Vector) -> Vector:  # r itself is too steep at the edge for finite differences
        return np.append(problem.cost(y[:-1], y[-1]), _slacks(problem, y))

    first, second = _derivative(smooth, x), _derivative(lambda y: _derivative(smooth, y), x)
    slacks = _slacks(problem, x)
    weights, walls = np.append(1, -1 / (theta * slacks)), first[:, 1:] / slacks  # the chain rule
    return first @ weights, second @ weights + walls @ walls.T / theta


def steepest(gradient: Vector, hessian: Vector) -> Vector:
    """The direction −∇r, from the `gradient` ∇r. It ignores the `hessian`.

    >>> steepest(np.array([2, 100]), np.diag([2, 100])).tolist()
    [-2, -100]
    """
    return -gradient


def newton(gradient: Vector, hessian: Vector) -> Vector:
    """The direction −(∇²r)⁻¹∇r, from the `gradient` ∇r and the `hessian` ∇²r.

    >>> newton(np.array([2, 100]), np.diag([2, 100])).tolist()
    [-1.0, -1.0]
    """
    curvatures, axes = np.linalg.eigh(hessian)  # a negative one would lead uphill, so its sign is dropped
    return -axes @ (gradient @ axes / np.maximum(abs(curvatures), 1e-15 * max(abs(curvatures))))


def barrier(problem: Problem, start: Plan, direction: Direction = newton) -> Iterator[Iterate]:
    """The iterates on `problem`, from a strictly feasible `start` = (S, E) to a local optimum.

    `direction`(∇r, ∇²r) gives each step's way. If it leads nowhere, the iterates end in `NotConverged`.
    A part with no demand may start with no stock. It then stays there, and is left out of x.

    >>> from irp.cases import CASE_1
    >>> round(list(barrier(CASE_1, (24, 3.6)))[-1].cost)
    10059
    """
    stock, engineers = checked_plan("start", start, problem.parts)
    planned = (problem.demand_rate > 0) | (stock > 0)
    problem = _with_parts(problem, planned)
    x = np.append(stock[planned], engineers)
    names = np.array(["W < max_wait", "OR < 1", *["stock > 0"] * problem.parts, "engineers > 0"])
    if broken := sorted(set(names[_slacks(problem, x) <= 0])):
        raise ValueError(f"start must be strictly feasible, but it breaks {' and '.join(broken)}")
    return (_with_all_parts(iterate, planned) for iterate in _follow_path(problem, x, direction))


def _follow_path(problem: Problem, x: Vector, direction: Direction) -> Iterator[Iterate]:
    m = len(_slacks(problem, x))
    theta = 100 * m / float(problem.cost(x[:-1], x[-1]))
    while True:
        x = yield from _descend(problem, theta, x, direction)
        if m / theta < TOLERANCE * max(float(problem.cost(x[:-1], x[-1])), problem.engineer_cost):
            return
        theta *= BETA


def _descend(problem: Problem, theta: float, x: Vector, way: Direction) -> Generator[Iterate, None, Vector]:
    step = 0 * x
    for _ in range(MAX_STEPS):
        gradient, hessian = gradient_and_hessian(problem, theta, x)
        cost, wait = float(problem.cost(x[:-1], x[-1])), float(problem.wait(x[:-1], x[-1]))
        r, slope = barrier_function(problem, theta, x), hypot(*gradient)
        yield Iterate(x[:-1].copy(), float(x[-1]), cost, wait, "barrier", theta, r, slope, hypot(*step))
        if not np.isfinite(hessian).all():
            raise NotConverged("Did not converge: the plan is too near the edge for finite differences.")
        if -theta * gradient @ newton(gradient, hessian) < 0.01:  # on the floor of r(θ, ·)
            return x
        step = _line_search(problem, theta, x, gradient, way(gradient.copy(), hessian))
        x = x + step
    raise NotConverged(f"Did not converge: {MAX_STEPS} steps at θ = {theta:.3g} did not reach the floor.")


def _line_search(problem: Problem, theta: float, x: Vector, gradient: Vector, step: Vector) -> Vector:
    step = np.array(step, object)
    if step.shape != x.shape or not all(np.isscalar(v) and np.isreal(v) and np.isfinite(v) for v in step):
        raise NotConverged(f"The direction must be {len(x)} finite numbers, got {step.tolist()!r:.60}.")
    if gradient @ (step := step.astype(float)) >= 0:
        raise NotConverged("The direction does not go downhill: its product with ∇r must be negative.")
    r = barrier_function(problem, theta, x)
    for _ in range(100):  # halve the step until r falls by a tenth of what its slope promises
        if barrier_function(problem, theta, x + step) < r + 0.1 * gradient @ step:
            return step
        step = step / 2
    raise NotConverged("Did not converge: the line search found no step that lowers r.")


def _with_parts(problem: Problem, planned: np.ndarray) -> Problem:
    """The same depot, with only the parts that the mask `planned` picks."""
    per_part = ("demand_rate", "replenishment_rate", "emergency_rate", "holding_cost", "emergency_cost")
    return problem.replace(**{name: getattr(problem, name)[planned] for name in per_part})


def _with_all_parts(iterate: Iterate, planned: np.ndarray) -> Iterate:
    """The same iterate, with a stock of 0 for each part that was left out."""
    stock = np.zeros(len(planned))
    stock[planned] = iterate.stock
    return replace(iterate, stock=stock)


def _slacks(problem: Problem, x: Vector) -> Vector:
    return np.r_[problem.max_wait - problem.wait(x[:-1], x[-1]), 1 - problem.occupancy(x[:-1], x[-1]), x]


def _derivative(f: Callable[[Vector], Vector], x: Vector) -> Vector:
    return np.array([(f(x + h) - f(x - h)) / (2 * h.sum()) for h in np.diag(1e-4 * x)])
