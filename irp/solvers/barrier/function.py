"""The barrier function r(θ, x) = TC(x) + b(x)/θ of a problem, with its gradient and Hessian."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray, number, numbers, one_of
from irp.erlang import stable_queue_length
from irp.model import WAIT_TOLERANCE, Formulas, Problem
from irp.solvers.barrier.erlang_derivatives import QueueDerivatives, loss_derivatives, queue_derivatives
from irp.solvers.barrier.settings import PRESETS
from irp.solvers.presolve import stock_caps


def barrier_value(
    problem: Problem, stock: ArrayLike, engineers: ArrayLike, theta: float, method: str = "barrier"
) -> FloatArray:
    """r(θ, x) = TC(x) + b(x)/θ over a grid of one-part plans; inf outside the strict interior.

    Args:
        problem: A problem with one part.
        stock: S, any grid of levels.
        engineers: E, which broadcasts against `stock`.
        theta: θ, above 0.
        method: "barrier", or "thesis-barrier", whose b has no terms for S > 0 and E > 0.

    >>> from irp.cases import CASE_1
    >>> barrier_value(CASE_1, 14, [2, 3], theta=0.01).round().tolist()
    [inf, 10331.0]
    """
    if problem.parts != 1:
        raise ValueError(f"problem must have one part, got {problem.parts:,}")
    barrier = BarrierFunction(problem, PRESETS[one_of("method", method, PRESETS)].bound_terms)
    theta = number("theta", theta, positive=True)
    # A negative stock or team is one more point outside the interior, not an error.
    levels, team = numbers("stock", np.abs(stock)), numbers("engineers", np.abs(engineers))
    inside = np.greater_equal(stock, 0) & np.greater(engineers, 0)
    slacks = [problem.max_wait - problem.wait(levels, team), 1 - problem.occupancy(levels, team)]
    if barrier.bounds:
        slacks += [levels, team, *(cap - levels for cap in barrier.caps)]
    with np.errstate(divide="ignore"):
        logs = sum(np.log(np.maximum(slack, 0)) for slack in slacks)
    return np.where(inside, problem.cost(levels, team) - logs / theta, np.inf)[()]


class Point(NamedTuple):
    """A strictly feasible plan for the parts that have demand."""

    stock: FloatArray
    team: float
    cost: float
    wait: float
    load: float  # σ
    barrier: float  # b(x)

    def value(self, theta: float) -> float:
        """r(θ, x)."""
        return self.cost + self.barrier / theta


class Vector(NamedTuple):
    """A plan, a gradient or a direction, over the parts that have demand."""

    stock: FloatArray
    team: float

    def dot(self, other: "Vector") -> float:
        return float(self.stock.dot(other.stock)) + self.team * other.team


class Expansion(NamedTuple):
    """The derivatives of TC and b at a point, for any θ.

    Parts meet only in σ and W, so the Hessian of b is a diagonal, plus `wait_wait`·∇W∇Wᵀ, plus a 2 × 2
    block in (σ, E). The Hessian of TC is diagonal.
    """

    point: Point
    cost_gradient: Vector
    barrier_gradient: Vector
    wait_gradient: Vector
    load_gradient: FloatArray
    cost_diagonal: FloatArray
    queue_diagonal: FloatArray  # from the terms for W and OR; negative where stock swamps the engineers
    bounds_diagonal: FloatArray
    wait_wait: float
    load_load: float
    load_team: float
    team_team: float

    def gradient(self, theta: float) -> Vector:
        """∇r(θ, x)."""
        cost, barrier = self.cost_gradient, self.barrier_gradient
        return Vector(cost.stock + barrier.stock / theta, cost.team + barrier.team / theta)


class BarrierFunction(Formulas):
    """`barrier_value` as the hot loop needs it: one plan at a time, for any number of parts.

    b(x) = −log(W^max − W) − log(1 − OR), as (4.15) prints it, and with `bounds` − Σ log S_k − log E too.
    With `bounds` the wait's term counts once for each part. Otherwise K terms that push the stock up would
    press the path against one curved wall, and Newton steps along it would shrink as K grows.
    """

    def __init__(self, problem: Problem, bounds: bool) -> None:
        self.bounds, self.wanted = bounds, np.flatnonzero(problem.demand_rate)
        super().__init__(problem, self.wanted)
        self._positive_load = np.where(self.part_load == 0, 1.0, self.part_load)
        # −log S would drive free stock up for ever, and B has a kink at S = 1 when there is no lead time.
        self.capped = np.flatnonzero(((self.holding_cost == 0) | (self.part_load == 0)) & bounds)
        self.caps = stock_caps(problem)[self.wanted][self.capped] if self.capped.size else np.empty(0)
        self.wait_weight = len(self.wanted) if bounds else 1
        self.terms = self.wait_weight + 1 + (len(self.wanted) + len(self.capped) + 1 if bounds else 0)  # m

    def all_parts(self, stock: FloatArray) -> FloatArray:
        """`stock` with zeros put back for the parts that have no demand."""
        if len(stock) == self.problem.parts:
            return stock
        levels = np.zeros(self.problem.parts)
        levels[self.wanted] = stock
        return levels

    def queue_wait(self, team: float, load: float) -> float:
        """Lq/λ: `wait` with no emergencies, in plain floats."""
        return stable_queue_length(team, load) / self.total_demand if load < team or load == 0 else math.inf

    def measure(self, stock: FloatArray, team: float) -> tuple[float, float, float]:
        """TC, W and σ of any plan, from one evaluation of B."""
        loss = self.loss(stock)
        load, (wages, holding, emergency) = (
            float(self.engineer_load(loss)),
            self.cost_terms(stock, team, loss),
        )
        wait = self.queue_wait(team, load) + float(self.emergency_wait(loss))
        return float(wages + (holding + emergency)), wait, load

    def at(self, stock: FloatArray, team: float) -> Point | None:
        """The point, or None outside the strict interior."""
        if not self.within_bounds(stock, team):
            return None
        cost, wait, load = self.measure(stock, team)
        slack = self.problem.max_wait - wait
        # Rounding may put this much error into the wait for each busy engineer, so less slack is none.
        if not slack > WAIT_TOLERANCE * (1 + load) * self.problem.max_wait:
            return None
        barrier = -self.wait_weight * math.log(slack) - math.log1p(-load / team)
        if self.bounds:
            barrier -= float(np.log(stock).sum()) + math.log(team)
        if self.capped.size:
            barrier -= float(np.log(self.caps - stock[self.capped]).sum())
        return Point(stock, team, cost, wait, load, barrier)

    def expand(self, point: Point) -> Expansion:
        """The first and second derivatives at `point`, in O(K)."""
        slope, bend = self._loss_derivatives(point.stock)
        team, spare, demand = point.team, point.team - point.load, self.total_demand
        queue = QueueDerivatives(*(term / demand for term in queue_derivatives(team, point.load)))
        slack = self.problem.max_wait - point.wait
        pull = self.wait_weight / slack  # ∂b/∂W
        wait_by_loss = self.loss_wait - queue.load * self.loss_relief
        barrier_by_loss = pull * wait_by_loss - self.loss_relief / spare
        bounds_slope, bounds_bend = self._bounds_derivatives(point.stock)
        # −log(1 − OR) = log E − log(E − σ), and the bound's −log E cancels the first of these.
        log_team = 0.0 if self.bounds else 1 / team
        return Expansion(
            point,
            cost_gradient=Vector(self.holding_cost + self.loss_cost * slope, self.problem.engineer_cost),
            barrier_gradient=Vector(
                barrier_by_loss * slope + bounds_slope, pull * queue.team - 1 / spare + log_team
            ),
            wait_gradient=Vector(wait_by_loss * slope, queue.team),
            load_gradient=-self.loss_relief * slope,
            cost_diagonal=self.loss_cost * bend,
            queue_diagonal=barrier_by_loss * bend,
            bounds_diagonal=bounds_bend,
            wait_wait=pull / slack,
            load_load=pull * queue.load_load + spare**-2,
            load_team=pull * queue.load_team - spare**-2,
            team_team=pull * queue.team_team + spare**-2 - log_team**2,
        )

    def within_bounds(self, stock: FloatArray, team: float) -> bool:
        """Whether the stock and the team are in range, whatever the wait."""
        least = stock.min()
        if not (0 < team < math.inf and (least > 0 if self.bounds else least >= 0)):
            return False
        return not self.capped.size or bool((stock[self.capped] < self.caps).all())

    def _loss_derivatives(self, stock: FloatArray) -> tuple[FloatArray, FloatArray]:
        slope, bend = loss_derivatives(stock, self._positive_load)
        if self.instant.size:
            slope[self.instant], bend[self.instant] = np.where(stock[self.instant] < 1, -1.0, 0.0), 0.0
        return slope, bend

    def _bounds_derivatives(self, stock: FloatArray) -> tuple[FloatArray, FloatArray]:
        slope = -1 / stock if self.bounds else np.zeros_like(stock)
        bend = slope * slope
        if self.capped.size:
            room = self.caps - stock[self.capped]
            slope[self.capped] += 1 / room
            bend[self.capped] += room**-2
        return slope, bend
