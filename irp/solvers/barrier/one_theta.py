"""The barrier function of one part at a fixed θ, for figures: its derivatives, descents and minimiser."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irp._support.checks import FloatArray, OnePartPlan
from irp.model import Problem
from irp.solvers.barrier.descent import newton_direction
from irp.solvers.barrier.function import BarrierFunction, Point, Vector
from irp.solvers.barrier.path_following import PathFollower
from irp.solvers.barrier.settings import PRESETS, Settings
from irp.solvers.barrier.start import interior_point, moved_inside
from irp.solvers.result import Iterate

_EARLY_FACTORS = (1, 2, 2.5, 3)  # on θ, one after the other, where the central path still bends
_MOST_HALVINGS = 5  # of θ, in tracing the path back


class Derivatives(NamedTuple):
    """∇r, ∇²r and Newton's direction, over (S, E)."""

    gradient: FloatArray
    hessian: FloatArray
    newton: FloatArray


def derivatives_at(
    problem: Problem, plan: OnePartPlan, theta: float, method: str = "barrier"
) -> Derivatives | None:
    """The derivatives of the r of `method` at `plan`, or None if that is not strictly feasible."""
    barrier = BarrierFunction(problem, PRESETS[method].bound_terms)
    point = interior_point(barrier, _vector(plan))
    if point is None:
        return None
    at = barrier.expand(point)
    gradient = at.gradient(theta)
    newton = newton_direction(at, gradient, theta)

    # The Hessian as a whole matrix, by the formula that `newton_direction` gives.
    wait = np.append(*at.wait_gradient)  # ∇W
    load = np.append(at.load_gradient, 0)  # ∇σ
    engineers = np.array([0, 1])  # ∇E
    barrier_hessian = (
        at.wait_wait * np.outer(wait, wait)
        + at.load_load * np.outer(load, load)
        + at.load_engineers * (np.outer(load, engineers) + np.outer(engineers, load))
        + np.diag(np.append(at.queue_diagonal + at.bounds_diagonal, at.engineers_engineers))
    )
    cost_hessian = np.diag(np.append(at.cost_diagonal, 0))
    hessian = cost_hessian + barrier_hessian / theta
    return Derivatives(np.append(*gradient), hessian, np.append(*newton))


def newton_contour(plan: OnePartPlan, at: Derivatives) -> FloatArray | None:
    """The ellipse through `plan` on which r's quadratic model is level; None unless ∇²r is positive definite.

    Its centre is the end of Newton's step. Each row is a point (S, E).
    """
    curvatures, axes = np.linalg.eigh(at.hessian)
    if curvatures[0] <= 0:
        return None
    centre = plan + at.newton
    scales = np.sqrt(curvatures)  # along the Hessian's axes, these make the ellipse a circle
    x, y = -scales * (at.newton @ axes)  # the plan, seen from the centre
    spacing = np.linspace(-1, 1, 121)
    angles = math.atan2(y, x) + math.pi * spacing * abs(spacing)  # crowded near the plan, for the magnifier
    circle = math.hypot(x, y) * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(centre + (circle / scales) @ axes.T)


def valley_shape(problem: Problem, plan: OnePartPlan, theta: float) -> tuple[float, float]:
    """The length of r's valley about its minimiser `plan`, and the ratio of that length to its width.

    The length is how far one can go until r has risen by 1/(2θ). The ratio is the square root of the
    Hessian's condition number.
    """
    at = derivatives_at(problem, plan, theta)
    if at is None:
        return 1 / math.sqrt(theta), 1.0
    least_curvature, most_curvature = np.sort(np.abs(np.linalg.eigvalsh(at.hessian)))
    least_curvature = max(least_curvature, 1e-16 * most_curvature)
    length = 1 / math.sqrt(theta * least_curvature)
    return length, math.sqrt(most_curvature / least_curvature)


def descent_iterates(
    problem: Problem, start: OnePartPlan, theta: float, descent: str, most_steps: int
) -> list[Iterate]:
    """`start` and the steps from it on r(θ, ·). Steepest descent takes the best length that it can find."""
    line_search = {"steepest": "any-decrease", "newton": "merit"}[descent]
    # A tolerance this loose makes the first θ the last, at which lengths are found by sequential halving.
    settings = Settings(descent, line_search, theta, tolerance=100 / theta, max_iterations=most_steps)
    barrier = BarrierFunction(problem, bounds=True)
    follower = PathFollower(barrier, _inside(barrier, start), settings)
    return [follower.iterate(), *follower.descend(within=1e-4)]


def minimiser(problem: Problem, theta: float, start: OnePartPlan | Iterate) -> Iterate:
    """x(θ), the minimiser of r(θ, ·), by following the central path from a plan or from an iterate on it."""
    theta0 = None
    if isinstance(start, Iterate):
        theta0 = start.theta
        start = _plan(start)
    barrier = BarrierFunction(problem, bounds=True)
    follower = PathFollower(barrier, _inside(barrier, start), Settings(theta0=theta0))
    follower.theta = min(follower.theta, theta)
    while follower.theta < theta:
        follower.centre(300)
        follower.theta = min(follower.theta * follower.settings.beta, theta)
    follower.centre(300, within=1e-9)
    return follower.iterate()


def path_sketch(problem: Problem, run: Sequence[Iterate], engineers: float) -> list[Iterate]:
    """A few points of the central path that a Newton `run` followed: enough to draw it, and quickly found.

    Where the run joined it late, it is traced back until it has about this many `engineers`.
    """
    # The last iterate at each θ is all but on the path, so only its early bend needs further work.
    last_by_theta = {iterate.theta: iterate for iterate in run if iterate.theta}
    centres = list(last_by_theta.values())
    if not centres:
        return []
    barrier = BarrierFunction(problem, bounds=True)
    follower = PathFollower(barrier, _inside(barrier, _plan(centres[0])), Settings(theta0=centres[0].theta))
    theta = follower.theta
    early = []
    for factor in _EARLY_FACTORS:
        follower.theta *= factor
        follower.centre(30, within=2e-3)
        early.append(follower.iterate())

    ends_in_corner = centres[-1].engineers <= 1e-3  # Traced back, that path would jump to the other valley.
    for _ in range(_MOST_HALVINGS):
        if ends_in_corner or early[0].engineers >= engineers:
            break
        theta /= 2
        follower = PathFollower(barrier, _inside(barrier, _plan(early[0])), Settings(theta0=theta))
        follower.centre(30, within=2e-3)
        early.insert(0, follower.iterate())
    return early + centres[2:]


def wait_price(problem: Problem, centre: Iterate) -> float:
    """The shadow price of W^max: what the optimum's cost rises by, for each unit that W^max falls.

    At the minimiser `centre` = x(θ), 1/(θ·slack) estimates it.
    """
    assert centre.theta
    slack = problem.max_wait - centre.wait
    return 1 / (centre.theta * slack)


def half_line_barrier(theta: float, x: FloatArray | float) -> FloatArray:
    """x − log(x)/θ, the barrier function of the simplest problem: minimise x, subject to x > 0."""
    return x - np.log(x) / theta


def half_line_minimiser(theta: float) -> float:
    """1/θ, where the slope of `half_line_barrier`, 1 − 1/(θx), is 0."""
    return 1 / theta


def _plan(iterate: Iterate) -> OnePartPlan:
    return float(iterate.stock[0]), iterate.engineers


def _vector(plan: OnePartPlan) -> Vector:
    stock, engineers = plan
    return Vector(np.array([float(stock)]), float(engineers))


def _inside(barrier: BarrierFunction, plan: OnePartPlan) -> Point:
    point = moved_inside(barrier, _vector(plan))
    if point is None:
        raise ValueError("no strictly feasible plan was found: max_wait is too small to resolve")
    return point
