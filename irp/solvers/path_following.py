"""The barrier algorithm (the thesis's algorithm 4.1): minimise r(θ, ·), raise θ, and repeat."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields

from irp._checks import number, one_of, whole_number
from irp.solvers.barrier_function import BarrierFunction, Expansion, Point, Vector
from irp.solvers.descent import newton_direction, steepest_direction
from irp.solvers.line_search import Line, Step, any_decrease, curved_merit, merit, sequential_halving
from irp.solvers.result import Iterate

# A point counts as the minimiser x(θ) when θ times the squared Newton decrement is below this.
CENTRED = 0.02
# With no tolerance given, θ rises until 1/θ is this share of the cost.
_DEFAULT_PRECISION = 1e-11
# A search that stalls once m/θ is this share of the cost has met rounding error, not an obstacle.
_ROUNDING_GAP = 1e-6
_MOST_STAGES = 10_000


@dataclass(frozen=True)
class Settings:
    """The ingredients of a barrier method; docs/barrier.md describes them."""

    descent: str
    line_search: str
    theta0: float | None
    beta: float
    tolerance: float | None
    max_iterations: int
    bound_terms: bool
    phase_one: bool
    start_at_last_theta: bool = field(repr=False)  # without a theta0, take θ0 = m/ε

    def __post_init__(self) -> None:
        one_of("descent", self.descent, ("newton", "steepest"))
        one_of("line_search", self.line_search, ("merit", "any-decrease"))
        checked = vars(self)
        for name in ("theta0", "beta", "tolerance"):
            if checked[name] is not None:
                checked[name] = number(name, checked[name], positive=True)
                if not 1e-30 <= checked[name] <= 1e30:
                    raise ValueError(f"{name} must be between 1e-30 and 1e30, got {checked[name]:g}")
        if self.beta <= 1:
            raise ValueError(f"beta must be above 1, got {self.beta:g}")
        checked["max_iterations"] = whole_number("max_iterations", self.max_iterations, least=1)
        for name in ("bound_terms", "phase_one"):
            if checked[name] not in (True, False):
                raise ValueError(f"{name} must be True or False, got {checked[name]!r}")


OPTIONS = [option.name for option in fields(Settings) if option.repr]


class PathFollower:
    """One run from a strictly feasible point. `converged` and `message` hold once `run` is exhausted."""

    def __init__(self, barrier: BarrierFunction, start: Point, settings: Settings) -> None:
        self.barrier, self.settings = barrier, settings
        self.here = barrier.expand(start)
        self.theta = settings.theta0 or self._first_theta()
        self.steps, self.outcome, self.converged, self.message = 0, "", False, ""
        self._centred_at: tuple[Expansion, float] | None = None
        self._last_length = 0.25
        if self._stages_left() > _MOST_STAGES:
            needs = f"large enough to finish within {_MOST_STAGES:,} values of θ"
            raise ValueError(f"beta must be {needs}, got {settings.beta}")

    def run(self) -> Iterator[Iterate]:
        """Every step of the method."""
        limit = self.settings.max_iterations
        while not self.message:
            stages = self._stages_left()
            # Steepest descent may never centre, so each θ gets an equal share of the steps that are left.
            share = stages if self.settings.descent == "steepest" else 1
            yield from self.centre(math.ceil((limit - self.steps) / share), last=stages == 1)
            if self.outcome == "centred" and stages == 1:
                self._end(True, "Converged")
            elif self.outcome == "stalled" and self._met_rounding():
                self._end(self.settings.tolerance is None, "Went as far as rounding allows")
            elif self.steps == limit:
                self._end(False, "Did not converge: reached the iteration limit")
            elif stages == 1 or (self.outcome == "stalled" and self.settings.descent == "newton"):
                self._end(False, "Did not converge: the line search found no decrease")
            else:
                self.theta *= self.settings.beta

    def centre(self, most_steps: int, last: bool, within: float = CENTRED) -> Iterator[Iterate]:
        """Minimise r at the current θ, and set `outcome` to "centred", "stalled" or "limit"."""
        gradient = self.here.gradient(self.theta)
        tangent = self._tangent(gradient)
        for taken in range(most_steps + 1):
            newton = tangent or newton_direction(self.here, gradient, self.theta)
            if not tangent and -self.theta * gradient.dot(newton) <= within:
                self._centred_at, self.outcome = (self.here, self.theta), "centred"
                return
            if taken == most_steps or not (step := self._search(gradient, newton, last)):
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

    def _search(self, gradient: Vector, newton: Vector, last: bool) -> Step | None:
        if self.settings.descent == "newton":
            direction, length = newton, 1.0
        else:  # −∇r has no natural length, so start a little above the one that last worked.
            direction, length = steepest_direction(gradient), 4 * self._last_length
        line = Line(self.barrier, self.theta, self.here, direction, gradient.dot(direction))
        if self.settings.line_search == "merit":
            return (curved_merit if direction is newton else merit)(line, length)
        return sequential_halving(line, length) if last else any_decrease(line, length)

    def _first_theta(self) -> float:
        if self.settings.start_at_last_theta:
            return self.barrier.terms / self._tolerance()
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

    def _end(self, converged: bool, reason: str) -> None:
        self.converged = converged
        self.message = f"{reason} after {self.steps:,} steps, at m/θ = {self._gap():.2g}."
