"""Following the central path: the descent at one θ, and the rules for the first θ and the last."""

import math
from collections.abc import Iterator

from irp._support.checks import Plan
from irp.model import Problem
from irp.solvers.barrier.descent import newton_direction, steepest_direction
from irp.solvers.barrier.function import BarrierFunction, Expansion, Point, Vector
from irp.solvers.barrier.line_search import Line, Step, any_decrease, curved_merit, merit, sequential_halving
from irp.solvers.barrier.settings import Settings
from irp.solvers.barrier.start import checked_start, moved_inside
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
    """One run from a strictly feasible point. Its owner raises `theta` between descents.

    To centre is to minimise r at the current θ, and a stage is the work at one θ.
    """

    def __init__(self, barrier: BarrierFunction, start: Point, settings: Settings) -> None:
        self.barrier = barrier
        self.settings = settings
        self.here = barrier.expand(start)
        self.theta = settings.theta0 or self._first_theta()
        self.steps = 0
        self.outcome = ""  # of the latest stage: "centred", "stalled" or "limit"
        self._last_stage = False
        self._last_length = 0.25
        # The latest minimiser, and its θ.
        self._centre: Expansion | None = None
        self._centre_theta = math.nan
        if self._stages_left() > _MOST_STAGES:
            needs = f"large enough to finish within {_MOST_STAGES:,} values of θ"
            raise ValueError(f"beta must be {needs}, got {settings.beta}")

    def descend(self, within: float = CENTRED) -> Iterator[Iterate]:
        """Go downhill on r at the current θ, within the steps that this θ may take."""
        stages = self._stages_left()
        self._last_stage = stages == 1
        most_steps = self.settings.max_iterations - self.steps
        if self.settings.descent == "steepest":
            # It may never centre, so each θ gets an equal share of the steps that are left.
            most_steps = math.ceil(most_steps / stages)
        return self._centring_steps(most_steps, within)

    def centre(self, most_steps: int, within: float = CENTRED) -> None:
        """Minimise r at the current θ, for a caller who needs only the end point."""
        for _ in self._centring_steps(most_steps, within):
            pass

    def ending(self) -> Ending | None:
        """Why the run ends after this descent, or None if θ should rise."""
        converged = False
        stalled = self.outcome == "stalled"
        if self.outcome == "centred" and self._last_stage:
            converged = True
            reason = "Converged"
        elif stalled and self._met_rounding():
            converged = self.settings.tolerance is None  # a caller's own ε has not been met
            reason = "Went as far as rounding allows"
        elif self.steps == self.settings.max_iterations:
            reason = "Did not converge: reached the iteration limit"
        elif self._last_stage or (stalled and self.settings.descent == "newton"):
            reason = "Did not converge: the line search found no decrease"
        else:
            return None
        message = f"{reason} after {self.steps:,} steps, at m/θ = {self._gap():.2g}."
        if not converged and self._near_a_tight_corner():
            message += _TIGHT_CORNER
        return converged, message

    def iterate(self, gradient: Vector | None = None, step: float = 0.0) -> Iterate:
        """The record of where the run now stands."""
        point = self.here.point
        if gradient is None:
            gradient = self.here.gradient(self.theta)
        return Iterate(
            self.barrier.all_parts(point.stock),
            point.engineers,
            point.cost,
            point.wait,
            phase="barrier",
            theta=self.theta,
            barrier_value=point.value(self.theta),
            gradient_norm=math.sqrt(gradient.dot(gradient)),
            step=step,
        )

    def _centring_steps(self, most_steps: int, within: float) -> Iterator[Iterate]:
        """Minimise r at the current θ, an iterate at a time, and set `outcome`."""
        gradient = self.here.gradient(self.theta)
        tangent = self._tangent(gradient)
        for taken in range(most_steps + 1):
            if taken == 0 and tangent is not None:
                newton = tangent
            else:
                newton = newton_direction(self.here, gradient, self.theta)
                squared_decrement = -gradient.dot(newton)
                if self.theta * squared_decrement <= within:
                    self._centre = self.here
                    self._centre_theta = self.theta
                    self.outcome = "centred"
                    return
            if taken == most_steps:
                self.outcome = "limit"
                return
            step = self._line_search(gradient, newton)
            if step is None:
                self.outcome = "stalled"
                return

            self._last_length, point = step
            before = self.here.point
            move = Vector(point.stock - before.stock, point.engineers - before.engineers)
            self.here = self.barrier.expand(point)
            self.steps += 1
            gradient = self.here.gradient(self.theta)
            yield self.iterate(gradient, math.sqrt(move.dot(move)))

    def _tangent(self, gradient: Vector) -> Vector | None:
        """Newton's first direction after θ has risen from a minimiser: the central path's tangent.

        It uses the Hessian at the old θ. The one at the new θ would overshoot the slack by a factor of β.
        """
        if self.settings.descent != "newton" or self._centre is not self.here:
            return None
        old_theta = self._centre_theta
        old_gradient = self.here.gradient(old_theta)
        # What is left of the old gradient is scaled down with the slack, which it would otherwise swamp.
        removed_share = 1 - old_theta / self.theta
        corrected_gradient = Vector(
            gradient.stock - removed_share * old_gradient.stock,
            gradient.engineers - removed_share * old_gradient.engineers,
        )
        tangent = newton_direction(self.here, corrected_gradient, old_theta)
        if -self.theta * gradient.dot(tangent) > CENTRED:
            return tangent
        return None

    def _line_search(self, gradient: Vector, newton: Vector) -> Step | None:
        """One step, in the direction and by the search that the settings name."""
        if self.settings.descent == "newton":
            direction = newton
            length = 1.0
        else:
            direction = steepest_direction(gradient)
            length = 4 * self._last_length  # −∇r has no natural length, so try more than last worked
        line = Line(self.barrier, self.theta, self.here, direction, gradient.dot(direction))
        if self.settings.line_search == "merit":
            if self.settings.descent == "newton":
                return curved_merit(line, length)
            return merit(line, length)
        if self._last_stage:
            return sequential_halving(line, length)
        return any_decrease(line, length)

    def _first_theta(self) -> float:
        """θ0, fitted to the start.

        At x(θ) the barrier buys about m/θ of extra stock and engineers, so m/θ0 may be the start's whole
        cost. But that would sweep a plan of mostly emergencies out of its valley, so it gets far less.
        """
        point = self.here.point
        wages = self.barrier.problem.engineer_cost * point.engineers
        holding = float(point.stock.dot(self.barrier.holding_cost))
        resource_share = (wages + holding) / point.cost
        first_gap = point.cost * max(resource_share**3, 0.005)
        return self.barrier.terms / first_gap

    def _tolerance(self) -> float:
        """ε."""
        if self.settings.tolerance:
            return self.settings.tolerance
        return self.barrier.terms * _DEFAULT_PRECISION * self._cost_scale()

    def _cost_scale(self) -> float:
        """The cost, or an engineer's if that is more: the corner may cost nothing at all."""
        return max(self.here.point.cost, self.barrier.problem.engineer_cost)

    def _gap(self) -> float:
        """m/θ."""
        return self.barrier.terms / self.theta

    def _met_rounding(self) -> bool:
        """Whether the last θ to be centred left a gap so small that a stall is down to rounding error."""
        if self._centre is None:
            return False
        return self.barrier.terms / self._centre_theta < _ROUNDING_GAP * self._cost_scale()

    def _stages_left(self) -> int:
        """How many values of θ, this one included, until m/θ < ε. At θ = m/ε there is one more to come."""
        rises = math.log(self._gap() / self._tolerance()) / math.log(self.settings.beta)
        return max(math.floor(rises + 1e-9) + 2, 1)

    def _near_a_tight_corner(self) -> bool:
        """Whether the run is close to a corner S = 0, E = 0 whose wait is exactly W^max.

        There the interior tapers so sharply that S underflows long before E is near 0.
        """
        corner_wait = self.barrier.wait_coefficient.sum()
        full_load = self.barrier.load_coefficient.sum()
        at_limit = math.isclose(corner_wait, self.barrier.problem.max_wait, rel_tol=1e-12)
        return at_limit and self.here.point.load < 1e-4 * full_load


def central_path(problem: Problem, start: Plan, theta0: float | None = None) -> list[Iterate]:
    """The central path: the minimisers x(θ) of r(θ, ·) as θ grows, until they all but stand still.

    Args:
        problem: The depot.
        start: (S, E), feasible or not. It decides which valley the path lies in.
        theta0: θ0, the first θ; by default the one that `barrier` takes from this start.

    Returns:
        An `Iterate` for each θ, in rising order. The list is empty if no strictly feasible plan is found.

    >>> from irp.cases import CASE_1
    >>> path = central_path(CASE_1, (20, 6))
    >>> round(path[0].cost, -3), round(path[-1].cost)
    (13000.0, 10059)
    """
    barrier = BarrierFunction(problem, bounds=True)
    point = moved_inside(barrier, checked_start(barrier, start))
    if point is None:
        return []
    follower = PathFollower(barrier, point, Settings(theta0=theta0))
    path: list[Iterate] = []
    while True:
        follower.centre(most_steps=300, within=1e-6)
        if follower.outcome != "centred":
            return path
        path.append(follower.iterate())
        cost_scale = max(path[-1].cost, 1e-3 * problem.engineer_cost)
        relative_gap = barrier.terms / follower.theta / cost_scale
        if relative_gap < 1e-5:
            return path
        if relative_gap > 0.05:  # The path bends while θ is small; after that it is a short straight line.
            follower.theta *= 1.3
        else:
            follower.theta *= 4
