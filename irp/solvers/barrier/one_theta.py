"""The barrier function of one part at a fixed θ: its slopes, the ways down, its floor and what that tells."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irp._support.checks import FloatArray, OnePartPlan
from irp.model import Problem
from irp.solvers.barrier.descent import newton_direction
from irp.solvers.barrier.function import BarrierFunction, Point, Vector
from irp.solvers.barrier.path_following import PathFollower
from irp.solvers.barrier.settings import PRESETS, Settings
from irp.solvers.barrier.start import interior_point, way_inside
from irp.solvers.result import Iterate

_RISES = (2, 2.5, 3)  # of θ, where the central path still bends
_MOST_FALLS = 5


class Derivatives(NamedTuple):
    """∇r, ∇²r and Newton's step, over (S, E)."""

    gradient: FloatArray
    hessian: FloatArray
    newton: FloatArray


def derivatives_at(
    problem: Problem, plan: OnePartPlan, theta: float, method: str = "barrier"
) -> Derivatives | None:
    """The derivatives of the r of `method` at `plan`, or None if that is not strictly feasible."""
    barrier = BarrierFunction(problem, PRESETS[method].bound_terms)
    if not (point := interior_point(barrier, _vector(plan))):
        return None
    at = barrier.expand(point)
    gradient = at.gradient(theta)
    wall, load, team = np.append(*at.wait_gradient), np.append(at.load_gradient, 0), np.array([0, 1])
    bends = (
        at.wait_wait * np.outer(wall, wall)
        + at.load_load * np.outer(load, load)
        + at.load_team * (np.outer(load, team) + np.outer(team, load))
        + np.diag(np.append(at.queue_diagonal + at.bounds_diagonal, at.team_team))
    )
    hessian = np.diag(np.append(at.cost_diagonal, 0)) + bends / theta
    return Derivatives(np.append(*gradient), hessian, np.append(*newton_direction(at, gradient, theta)))


def newton_contour(plan: OnePartPlan, at: Derivatives) -> FloatArray | None:
    """The contour through `plan` of r's quadratic model there: an ellipse, unless ∇²r is no bowl's."""
    curvatures, axes = np.linalg.eigh(at.hessian)
    if curvatures[0] <= 0:
        return None
    here = -np.sqrt(curvatures) * (at.newton @ axes)  # from the centre, in units that make it a circle
    half = np.linspace(-1, 1, 121)
    angles = math.atan2(here[1], here[0]) + math.pi * half * abs(half)  # crowded where the magnifier looks
    circle = math.hypot(*here) * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(plan + at.newton + (circle / np.sqrt(curvatures)) @ axes.T)


def valley_shape(problem: Problem, plan: OnePartPlan, theta: float) -> tuple[float, float]:
    """How far from its floor `plan` the valley runs until r has risen by 1/(2θ), and that over its width."""
    at = derivatives_at(problem, plan, theta)
    flat, steep = np.sort(np.abs(np.linalg.eigvalsh(at.hessian))) if at else (1, 1)
    flat = max(flat, 1e-16 * steep)
    return 1 / math.sqrt(theta * flat), math.sqrt(steep / flat)


def descent_iterates(
    problem: Problem, start: OnePartPlan, theta: float, descent: str, most_steps: int
) -> list[Iterate]:
    """`start` and the steps from it on r(θ, ·). Steepest descent takes the best length that it can find."""
    barrier, search = (
        BarrierFunction(problem, bounds=True),
        "any-decrease" if descent == "steepest" else "merit",
    )
    # A tolerance this loose makes the first θ the last, at which lengths are found by sequential halving.
    settings = Settings(descent, search, theta, tolerance=100 / theta, max_iterations=most_steps)
    follower = PathFollower(barrier, _inside(barrier, start), settings)
    return [follower.iterate(), *follower.descend(within=1e-4)]


def minimiser(problem: Problem, theta: float, start: OnePartPlan | Iterate) -> Iterate:
    """x(θ), by way of the central path that begins downhill from `start`, or goes on from it."""
    barrier, first = BarrierFunction(problem, bounds=True), None
    if isinstance(start, Iterate):
        first, start = start.theta, _plan(start)
    follower = PathFollower(barrier, _inside(barrier, start), Settings(theta0=first))
    follower.theta = min(follower.theta, theta)
    while follower.theta < theta:
        deque(follower.centre(300), maxlen=0)
        follower.theta = min(follower.theta * follower.settings.beta, theta)
    deque(follower.centre(300, within=1e-9), maxlen=0)
    return follower.iterate()


def path_sketch(problem: Problem, run: Sequence[Iterate], team: float) -> list[Iterate]:
    """A few points of the central path that a Newton `run` followed: enough to draw it, and quickly found.

    Where the run joined it late, it is traced back until it has about `team` engineers.
    """
    # The last iterate at each θ is all but on the path, so only its early bend needs further work.
    centres = list({iterate.theta: iterate for iterate in run if iterate.theta}.values())
    if not centres:
        return []
    barrier, first = BarrierFunction(problem, bounds=True), centres[0]
    start = _inside(barrier, _plan(first))
    follower, bend = PathFollower(barrier, start, Settings(theta0=first.theta)), []
    for rise in (1, *_RISES):
        follower.theta *= rise
        deque(follower.centre(30, within=2e-3), maxlen=0)
        bend.append(follower.iterate())
    follower.theta = bend[0].theta or follower.theta
    # Traced back from the corner, it would jump to the other valley.
    for _ in range(_MOST_FALLS if centres[-1].engineers > 1e-3 else 0):
        if bend[0].engineers >= team:
            break
        follower = PathFollower(
            barrier, _inside(barrier, _plan(bend[0])), Settings(theta0=follower.theta / 2)
        )
        deque(follower.centre(30, within=2e-3), maxlen=0)
        bend.insert(0, follower.iterate())
    return bend + centres[2:]


def wait_price(problem: Problem, centre: Iterate) -> float:
    """1/(θ·slack) at x(θ): what the optimum's cost rises by, for each unit that W^max falls."""
    assert centre.theta
    return 1 / (centre.theta * (problem.max_wait - centre.wait))


def _plan(iterate: Iterate) -> OnePartPlan:
    return float(iterate.stock[0]), iterate.engineers


def _vector(plan: OnePartPlan) -> Vector:
    return Vector(np.array([float(plan[0])]), float(plan[1]))


def _inside(barrier: BarrierFunction, plan: OnePartPlan) -> Point:
    start = _vector(plan)
    if point := interior_point(barrier, start) or barrier.at(*[start, *way_inside(barrier, start)][-1]):
        return point
    raise ValueError("no strictly feasible plan was found: max_wait is too small to resolve")
