"""Line searches: how far to go in a descent direction. Each returns a `Step`, or None if it finds none."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from irp.solvers.barrier.function import BarrierFunction, Expansion, Point, Vector

Step = tuple[float, Point]  # the step length t, and the point that it reaches

_MOST_HALVINGS = 80
_SUFFICIENT_DECREASE = 0.1  # Armijo's constant: the share of the promised decrease that a step must bring
_NEGLIGIBLE_DECREASE = 1e-7  # in θ·r
_SLACK_KEPT = 0.02  # the share of the wait's slack that a step must leave
_MOST_CORRECTIONS = 6
_INTERVAL_HALVINGS = 10


@dataclass
class Line:
    """r(θ, x + t·Δ) as a function of the step length t."""

    barrier: BarrierFunction
    theta: float
    here: Expansion
    direction: Vector
    slope: float  # at t = 0

    @property
    def origin(self) -> Point:
        return self.here.point

    def point(self, length: float) -> Point | None:
        """x + t·Δ, or None if that is not strictly feasible."""
        origin = self.origin
        stock = origin.stock + length * self.direction.stock
        engineers = origin.engineers + length * self.direction.engineers
        return self.barrier.at(stock, engineers)

    def change(self, point: Point | None) -> float:
        """How much r rises from the origin to `point`."""
        if point is None:
            return math.inf
        origin = self.origin
        return point.cost - origin.cost + (point.barrier - origin.barrier) / self.theta

    def decreases_enough(self, length: float, point: Point) -> bool:
        """Armijo's rule: whether r falls by a fair share of what its slope promises."""
        return self.change(point) <= _SUFFICIENT_DECREASE * length * self.slope

    def halvings(self, length: float) -> Iterator[Step]:
        """The strictly feasible points at `length`, half of it, and so on."""
        for _ in range(_MOST_HALVINGS):
            point = self.point(length)
            if point is not None:
                yield length, point
            length /= 2


def merit(line: Line, length: float) -> Step | None:
    """Backtrack until the merit function r meets Armijo's rule.

    A step must also keep some of the slack in the wait: a logarithm rises so late that r can fall on a
    step that ends hard against the constraint, from where only tiny steps are possible.
    """
    max_wait = line.barrier.problem.max_wait
    slack = max_wait - line.origin.wait
    longest_wait = max_wait - _SLACK_KEPT * slack
    for trial, point in line.halvings(length):
        if point.wait <= longest_wait and line.decreases_enough(trial, point):
            return trial, point
    return None


def curved_merit(line: Line, length: float) -> Step | None:
    """`merit`, but a trial that runs into the constraint W = W^max is first given the engineers to clear it.

    This second-order correction lets Newton's method follow the curved constraint in long steps at a large θ.
    """
    problem = line.barrier.problem
    wait_gradient = line.here.wait_gradient
    wait_slope = wait_gradient.dot(line.direction)
    slack = problem.max_wait - line.origin.wait
    least_slack = _SLACK_KEPT * slack
    # The slack on the central path, from ∂r/∂E = 0.
    central_slack = -line.barrier.wait_weight * wait_gradient.engineers / (line.theta * problem.engineer_cost)

    while -line.theta * length * line.slope > _NEGLIGIBLE_DECREASE and length > 2.0**-_MOST_HALVINGS:
        target_slack = slack - length * wait_slope  # what a straight constraint would leave
        if target_slack <= least_slack:
            target_slack = min(max(central_slack, least_slack), slack)
        point = line.point(length)
        if point is None or problem.max_wait - point.wait < target_slack / 2:
            point = _corrected(line, length, target_slack)
        if point is not None and line.decreases_enough(length, point):
            return length, point
        length /= 2
    return None


def _corrected(line: Line, length: float, slack: float) -> Point | None:
    """The trial with enough engineers added to leave about `slack`, by the secant method on log Lq."""
    barrier = line.barrier
    stock = line.origin.stock + length * line.direction.stock
    engineers = line.origin.engineers + length * line.direction.engineers
    if not barrier.within_bounds(stock, engineers):
        return None
    emergency_probability = barrier.emergency_probability(stock)
    load = float(barrier.engineer_load(emergency_probability))
    emergency_wait = float(barrier.emergency_wait(emergency_probability))
    target_wait = barrier.problem.max_wait - slack - emergency_wait  # in the queue

    wait = barrier.queue_wait(engineers, load)
    step = 1e-3 * (engineers - load)
    for _ in range(_MOST_CORRECTIONS):
        engineers += step
        previous_wait = wait
        wait = barrier.queue_wait(engineers, load)
        if abs(wait - target_wait) < slack / 2:
            return barrier.at(stock, engineers)
        if not (target_wait > 0 and 0 < wait < math.inf and previous_wait < math.inf):
            break  # a logarithm is undefined
        ratio = previous_wait / wait
        if ratio == 0 or ratio == 1:
            break  # the secant has no slope to go by
        step *= math.log(wait / target_wait) / math.log(ratio)
    return None


def any_decrease(line: Line, length: float) -> Step | None:
    """Backtrack until r falls at all: the thesis's (5.2)."""
    for trial, point in line.halvings(length):
        if line.change(point) < 0:
            return trial, point
    return None


def sequential_halving(line: Line, length: float) -> Step | None:
    """Minimise r along the line, by keeping the half of an interval that is centred on its best point."""
    first = any_decrease(line, length)
    if first is None:
        return None
    best_length, best_point = first
    radius = best_length
    for _ in range(_INTERVAL_HALVINGS):
        radius /= 2
        for trial in (best_length - radius, best_length + radius):
            point = line.point(trial)
            if point is not None and line.change(point) < line.change(best_point):
                best_length, best_point = trial, point
                break
    return best_length, best_point
