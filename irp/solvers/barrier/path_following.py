"""Following the central path: the descent at one θ, and the rules for the first θ and the last."""

import math
from collections import deque
from collections.abc import Iterator

from irp._support.checks import Plan
from irp.model import Problem
from irp.solvers.barrier.descent import newton_direction, steepest_direction
from irp.solvers.barrier.function import BarrierFunction, Expansion, Point, Vector
from irp.solvers.barrier.line_search import Line, Step, any_decrease, curved_merit, merit, sequential_halving
from irp.solvers.barrier.settings import Settings
from irp.solvers.barrier.start import checked_start, interior_point, way_inside
from irp.solvers.result import Iterate

# A point counts as the minimiser x(θ) when θ times the squared Newton decrement is below this.
CENTRED = 0.02
# With no tolerance given, θ rises until 1/θ is this share of the cost.
_DEFAULT_PRECISION = 1e-11
# A search that stalls once m/θ is this share of the cost has met rounding error, not an obstacle.
_ROUNDING_GAP = 1e-6
_MOST_STAGES = 10_000
_TIGHT_CORNER = (
    " The path leads to the plan with no stock and no engineers, whose wait is exactly at the limit,"
    " and no barrier can reach that plan from inside."
)

Ending = tuple[bool, str]  # whether the run converged, and its message


class PathFollower:
    """One run from a strictly feasible point. Its owner raises `theta` between descents."""

    def __init__(self, barrier: BarrierFunction, start: Point, settings: Settings) -> None:
        self.barrier, self.settings = barrier, settings
        self.here = barrier.expand(start)
        self.theta = settings.theta0 or self._first_theta()
        self.steps, self.outcome, self._last_stage = 0, "", False
        self._centred_at: tuple[Expansion, float] | None = None
        self._last_length = 0.25
        if self._stages_left() > _MOST_STAGES:
            needs = f"large enough to finish within {_MOST_STAGES:,} values of θ"
            raise ValueError(f"beta must be {needs}, got {settings.beta}")

    def descend(self, within: float = CENTRED) -> Iterator[Iterate]:
        """Go downhill on r at the current θ, within the steps that this θ may take."""
        stages = self._stages_left()
        self._last_stage = stages == 1
        # Steepest descent may never centre, so each θ gets an equal share of the steps that are left.
        share = stages if self.settings.descent == "steepest" else 1
        return self.centre(math.ceil((self.settings.max_iterations - self.steps) / share), within)

    def ending(self) -> Ending | None:
        """Why the run ends after this descent, or None if θ should rise."""
        if self.outcome == "centred" and self._last_stage:
            converged, reason = True, "Converged"
        elif self.outcome == "stalled" and self._met_rounding():
            converged, reason = self.settings.tolerance is None, "Went as far as rounding allows"
        elif self.steps == self.settings.max_iterations:
            converged, reason = False, "Did not converge: reached the iteration limit"
        elif self._last_stage or (self.outcome == "stalled" and self.settings.descent == "newton"):
            converged, reason = False, "Did not converge: the line search found no decrease"
        else:
            return None
        message = f"{reason} after {self.steps:,} steps, at m/θ = {self._gap():.2g}."
        return converged, message + (_TIGHT_CORNER if not converged and self._near_a_tight_corner() else "")

    def centre(self, most_steps: int, within: float = CENTRED) -> Iterator[Iterate]:
        """Minimise r at the current θ, and set `outcome` to "centred", "stalled" or "limit"."""
        gradient = self.here.gradient(self.theta)
        tangent = self._tangent(gradient)
        for taken in range(most_steps + 1):
            newton = tangent or newton_direction(self.here, gradient, self.theta)
            if not tangent and -self.theta * gradient.dot(newton) <= within:
                self._centred_at, self.outcome = (self.here, self.theta), "centred"
                return
            if taken == most_steps or not (step := self._search(gradient, newton)):
                break
            before, (self._last_length, point) = self.here.point, step
            self.here, self.steps, tangent = self.barrier.expand(point), self.steps + 1, None
            gradient = self.here.gradient(self.theta)
            move = Vector(point.stock - before.stock, point.team - before.team)
            yield self.iterate(gradient, math.sqrt(move.dot(move)))
        self.outcome = "limit" if taken == most_steps else "stalled"

    def _tangent(self, gradient: Vector) -> Vector | None:
        """Newton's first step after θ has risen: along the central path's tangent.

        It uses the Hessian at the old θ. The one at the new θ would overshoot the wall by a factor of β.
        """
        if self.settings.descent != "newton" or not self._centred_at or self._centred_at[0] is not self.here:
            return None
        old_theta = self._centred_at[1]
        # What is left of the old gradient is scaled down with the slack, which it would otherwise swamp.
        old, excess = self.here.gradient(old_theta), 1 - old_theta / self.theta
        pull = Vector(gradient.stock - excess * old.stock, gradient.team - excess * old.team)
        tangent = newton_direction(self.here, pull, old_theta)
        return tangent if -self.theta * gradient.dot(tangent) > CENTRED else None

    def iterate(self, gradient: Vector | None = None, step: float = 0.0) -> Iterate:
        """The record of where the run now stands."""
        point, theta = self.here.point, self.theta
        gradient = gradient or self.here.gradient(theta)
        stock, norm = self.barrier.all_parts(point.stock), math.sqrt(gradient.dot(gradient))
        return Iterate(
            stock, point.team, point.cost, point.wait, "barrier", theta, point.value(theta), norm, step
        )

    def _search(self, gradient: Vector, newton: Vector) -> Step | None:
        if self.settings.descent == "newton":
            direction, length = newton, 1.0
        else:  # −∇r has no natural length, so start a little above the one that last worked.
            direction, length = steepest_direction(gradient), 4 * self._last_length
        line = Line(self.barrier, self.theta, self.here, direction, gradient.dot(direction))
        if self.settings.line_search == "merit":
            return (curved_merit if direction is newton else merit)(line, length)
        return (sequential_halving if self._last_stage else any_decrease)(line, length)

    def _first_theta(self) -> float:
        # At x(θ) the barrier buys about m/θ of extra stock and engineers, so m/θ0 may be the start's whole
        # cost. But that would sweep a plan of mostly emergencies out of its valley, so it gets far less.
        barrier, point = self.barrier, self.here.point
        spent = barrier.problem.engineer_cost * point.team + float(point.stock.dot(barrier.holding_cost))
        return barrier.terms / (point.cost * max((spent / point.cost) ** 3, 0.005))

    def _tolerance(self) -> float:
        if self.settings.tolerance:
            return self.settings.tolerance
        return self.barrier.terms * _DEFAULT_PRECISION * self._cost_scale()

    def _cost_scale(self) -> float:
        """The cost, or an engineer's if that is more: the corner may cost nothing at all."""
        return max(self.here.point.cost, self.barrier.problem.engineer_cost)

    def _gap(self) -> float:
        return self.barrier.terms / self.theta

    def _met_rounding(self) -> bool:
        """Whether the last θ to be centred left a gap so small that a stall is down to rounding error."""
        centred_gap = self.barrier.terms / self._centred_at[1] if self._centred_at else math.inf
        return centred_gap < _ROUNDING_GAP * self._cost_scale()

    def _stages_left(self) -> int:
        """How many values of θ, this one included, until m/θ < ε. At θ = m/ε there is one more to come."""
        rises = math.log(self._gap() / self._tolerance()) / math.log(self.settings.beta)
        return max(math.floor(rises + 1e-9) + 2, 1)

    def _near_a_tight_corner(self) -> bool:
        """At W^max = 1/ν^em the interior tapers so sharply that S underflows long before E is near 0."""
        at_limit = math.isclose(self.barrier.loss_wait.sum(), self.barrier.problem.max_wait, rel_tol=1e-12)
        return at_limit and self.here.point.load < 1e-4 * self.barrier.loss_relief.sum()


def central_path(problem: Problem, start: Plan, theta0: float | None = None) -> list[Iterate]:
    """The minimisers x(θ) of r(θ, ·) that `barrier` follows, until they all but stand still.

    Args:
        problem: The depot.
        start: (S, E), feasible or not. It decides which valley the path lies in.
        theta0: θ0, the first θ; by default the one that `barrier` takes from this start.

    >>> from irp.cases import CASE_1
    >>> path = central_path(CASE_1, (20, 6))
    >>> round(path[0].cost, -3), round(path[-1].cost)
    (13000.0, 10059)
    """
    barrier = BarrierFunction(problem, bounds=True)
    plan = checked_start(barrier, start)
    point = interior_point(barrier, plan) or barrier.at(*[plan, *way_inside(barrier, plan)][-1])
    if point is None:
        return []
    follower = PathFollower(barrier, point, Settings(theta0=theta0))
    path: list[Iterate] = []
    while True:
        deque(follower.centre(most_steps=300, within=1e-6), maxlen=0)
        if follower.outcome != "centred":
            return path
        path.append(follower.iterate())
        gap = barrier.terms / follower.theta / max(path[-1].cost, 1e-3 * problem.engineer_cost)
        if gap < 1e-5:
            return path
        # The path bends while θ is small; after that it is a short straight line.
        follower.theta *= 1.3 if gap > 0.05 else 4
