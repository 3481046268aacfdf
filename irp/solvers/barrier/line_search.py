"""How far to go in a descent direction. Each search returns a step length and its point, or None."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from irp.solvers.barrier.function import BarrierFunction, Expansion, Point, Vector

Step = tuple[float, Point]

_MOST_HALVINGS = 80
_SUFFICIENT_DECREASE = 0.1
_NEGLIGIBLE_DECREASE = 1e-7  # in θ·r
_SLACK_KEPT = 0.02
_MOST_CORRECTIONS = 6
_INTERVAL_HALVINGS = 10


@dataclass
class Line:
    """r(θ, x + t·Δ) as a function of t."""

    barrier: BarrierFunction
    theta: float
    here: Expansion
    direction: Vector
    slope: float  # at t = 0

    @property
    def origin(self) -> Point:
        return self.here.point

    def point(self, length: float) -> Point | None:
        origin, direction = self.origin, self.direction
        return self.barrier.at(origin.stock + length * direction.stock, origin.team + length * direction.team)

    def change(self, point: Point | None) -> float:
        """How much r rises from the origin to `point`."""
        if point is None:
            return math.inf
        return point.cost - self.origin.cost + (point.barrier - self.origin.barrier) / self.theta

    def halvings(self, length: float) -> Iterator[Step]:
        """The strictly feasible points at `length`, half of it, and so on."""
        for _ in range(_MOST_HALVINGS):
            if point := self.point(length):
                yield length, point
            length /= 2


def merit(line: Line, length: float) -> Step | None:
    """Backtrack until the merit function r falls by a fair share of what its slope promises (Armijo).

    A step must also keep some of the slack in the wait: a logarithm rises so late that r can fall on a
    step that ends hard against the wall, from where only tiny steps are possible.
    """
    limit = line.barrier.problem.max_wait
    slowest = limit - _SLACK_KEPT * (limit - line.origin.wait)
    for trial, point in line.halvings(length):
        if point.wait <= slowest and line.change(point) <= _SUFFICIENT_DECREASE * trial * line.slope:
            return trial, point
    return None


def curved_merit(line: Line, length: float) -> Step | None:
    """`merit`, but a trial that runs into the wall W = W^max is first given the engineers to clear it.

    This second-order correction lets Newton's method follow the curved wall in long steps when θ is large.
    """
    problem, wall = line.barrier.problem, line.here.wait_gradient
    slack, wait_slope = problem.max_wait - line.origin.wait, wall.dot(line.direction)
    central_slack = -line.barrier.wait_weight * wall.team / (line.theta * problem.engineer_cost)  # ∂r/∂E = 0
    while -line.theta * length * line.slope > _NEGLIGIBLE_DECREASE and length > 2.0**-_MOST_HALVINGS:
        aim = slack - length * wait_slope
        if aim <= _SLACK_KEPT * slack:
            aim = min(max(central_slack, _SLACK_KEPT * slack), slack)
        point = line.point(length)
        if point is None or problem.max_wait - point.wait < aim / 2:
            point = _corrected(line, length, aim)
        if point and line.change(point) <= _SUFFICIENT_DECREASE * length * line.slope:
            return length, point
        length /= 2
    return None


def _corrected(line: Line, length: float, slack: float) -> Point | None:
    """The trial with its team enlarged to leave about `slack`, by the secant method on log Lq."""
    barrier = line.barrier
    stock = line.origin.stock + length * line.direction.stock
    team = line.origin.team + length * line.direction.team
    if not barrier.within_bounds(stock, team):
        return None
    loss = barrier.loss(stock)
    load = float(barrier.engineer_load(loss))
    allowed = barrier.problem.max_wait - slack - float(barrier.emergency_wait(loss))
    wait, shift = barrier.queue_wait(team, load), 1e-3 * (team - load)
    for _ in range(_MOST_CORRECTIONS):
        team += shift
        before, wait = wait, barrier.queue_wait(team, load)
        if abs(wait - allowed) < slack / 2:
            return barrier.at(stock, team)
        if not (allowed > 0 and 0 < wait < math.inf and 0 < before / wait != 1 and before < math.inf):
            break
        shift *= math.log(wait / allowed) / math.log(before / wait)
    return None


def any_decrease(line: Line, length: float) -> Step | None:
    """Backtrack until r falls at all: the thesis's (5.2)."""
    return next((step for step in line.halvings(length) if line.change(step[1]) < 0), None)


def sequential_halving(line: Line, length: float) -> Step | None:
    """Minimise r along the line, by keeping the half of an interval that is centred on its best point."""
    best = any_decrease(line, length)
    if best is None:
        return None
    reach = best[0]
    for _ in range(_INTERVAL_HALVINGS):
        reach /= 2
        for trial in (best[0] - reach, best[0] + reach):
            if (point := line.point(trial)) and line.change(point) < line.change(best[1]):
                best = trial, point
                break
    return best
