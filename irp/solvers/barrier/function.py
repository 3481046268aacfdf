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
    """The barrier function r(θ, x) = TC(x) + b(x)/θ over a grid of one-part plans, to draw it.

    b(x) = −Σ log(slack), with the slacks W^max − W, 1 − OR, S and E.

    Args:
        problem: A problem with one part.
        stock: S, any grid of levels.
        engineers: E, which broadcasts against `stock`.
        theta: θ, above 0.
        method: "barrier", or "thesis-barrier", whose b has no terms for S > 0 and E > 0.

    Returns:
        r at each plan of the grid. It is inf wherever a slack is not positive.

    >>> from irp.cases import CASE_1
    >>> barrier_value(CASE_1, 14, [2, 3], theta=0.01).round().tolist()
    [inf, 10331.0]
    """
    if problem.parts != 1:
        raise ValueError(f"problem must have one part, got {problem.parts:,}")
    settings = PRESETS[one_of("method", method, PRESETS)]
    barrier = BarrierFunction(problem, settings.bound_terms)
    theta = number("theta", theta, positive=True)
    # A negative S or E is one more point outside the interior, not an error.
    s = numbers("stock", np.abs(stock))
    e = numbers("engineers", np.abs(engineers))
    in_range = np.greater_equal(stock, 0) & np.greater(engineers, 0)

    slacks = [problem.max_wait - problem.wait(s, e), 1 - problem.occupancy(s, e)]
    if barrier.bounds:
        slacks += [s, e]
        slacks += [cap - s for cap in barrier.caps]
    with np.errstate(divide="ignore"):
        log_slacks = sum(np.log(np.maximum(slack, 0)) for slack in slacks)
    value = problem.cost(s, e) - log_slacks / theta
    return np.where(in_range, value, np.inf)[()]


class Point(NamedTuple):
    """A strictly feasible plan for the parts that have demand, with the model's values there."""

    stock: FloatArray
    engineers: float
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
    engineers: float

    def dot(self, other: "Vector") -> float:
        return float(self.stock.dot(other.stock)) + self.engineers * other.engineers


class Expansion(NamedTuple):
    """The first and second derivatives of TC and b at a point, which give those of r at any θ.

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
    load_engineers: float
    engineers_engineers: float

    def gradient(self, theta: float) -> Vector:
        """∇r(θ, x) = ∇TC + ∇b/θ."""
        stock = self.cost_gradient.stock + self.barrier_gradient.stock / theta
        engineers = self.cost_gradient.engineers + self.barrier_gradient.engineers / theta
        return Vector(stock, engineers)


class BarrierFunction(Formulas):
    """The barrier function as the inner loop needs it: one plan at a time, for any number of parts.

    b(x) = −log(W^max − W) − log(1 − OR), as (4.15) prints it, and with `bounds` − Σ log S_k − log E too.
    With `bounds` the wait's term counts once for each part. Otherwise K terms that push the stock up would
    press the path against one curved constraint, and Newton steps along it would shrink as K grows.
    """

    def __init__(self, problem: Problem, bounds: bool) -> None:
        self.bounds = bounds
        self.with_demand = np.flatnonzero(problem.demand_rate)
        super().__init__(problem, self.with_demand)
        self._positive_load = np.where(self.part_load == 0, 1.0, self.part_load)

        # −log S would drive free stock up for ever, and B has a kink at S = 1 when there is no lead time.
        # So such a part gets one more term, −log(cap − S).
        needs_cap = (self.holding_cost == 0) | (self.part_load == 0)
        self.capped = np.flatnonzero(needs_cap & bounds)
        self.caps = np.empty(0)
        if self.capped.size:
            self.caps = stock_caps(problem)[self.with_demand][self.capped]

        self.wait_weight = 1
        bound_terms = 0
        if bounds:
            self.wait_weight = len(self.with_demand)
            bound_terms = len(self.with_demand) + len(self.capped) + 1
        self.terms = self.wait_weight + 1 + bound_terms  # m, for W, OR and the bounds

    def all_parts(self, stock: FloatArray) -> FloatArray:
        """`stock` with zeros put back for the parts that have no demand."""
        if len(stock) == self.problem.parts:
            return stock
        levels = np.zeros(self.problem.parts)
        levels[self.with_demand] = stock
        return levels

    def queue_wait(self, engineers: float, load: float) -> float:
        """Lq/λ, the queue's part of the wait W, in plain floats."""
        if load < engineers or load == 0:
            return stable_queue_length(engineers, load) / self.total_demand
        return math.inf

    def measure(self, stock: FloatArray, engineers: float) -> tuple[float, float, float]:
        """TC, W and σ of any plan, from one evaluation of B."""
        emergency_probability = self.emergency_probability(stock)
        wages, holding, emergency = self.cost_terms(stock, engineers, emergency_probability)
        cost = float(wages + (holding + emergency))
        load = float(self.engineer_load(emergency_probability))
        wait = self.queue_wait(engineers, load) + float(self.emergency_wait(emergency_probability))
        return cost, wait, load

    def at(self, stock: FloatArray, engineers: float) -> Point | None:
        """The plan as a `Point` with its b(x), or None if it is not strictly feasible."""
        if not self.within_bounds(stock, engineers):
            return None
        cost, wait, load = self.measure(stock, engineers)
        slack = self.problem.max_wait - wait
        # Rounding may put this much error into the wait for each busy engineer, so less slack is none.
        if not slack > WAIT_TOLERANCE * (1 + load) * self.problem.max_wait:
            return None
        barrier = -self.wait_weight * math.log(slack) - math.log1p(-load / engineers)
        if self.bounds:
            barrier -= float(np.log(stock).sum()) + math.log(engineers)
        if self.capped.size:
            barrier -= float(np.log(self.caps - stock[self.capped]).sum())
        return Point(stock, engineers, cost, wait, load, barrier)

    def expand(self, point: Point) -> Expansion:
        """The first and second derivatives at `point`, in O(K), by the chain rule through each B_k."""
        slope, curvature = self._probability_derivatives(point.stock)  # ∂B_k/∂S_k and ∂²B_k/∂S_k²
        bounds_slope, bounds_curvature = self._bounds_derivatives(point.stock)
        of_length = queue_derivatives(point.engineers, point.load)
        queue = QueueDerivatives(*[term / self.total_demand for term in of_length])  # of Lq/λ

        slack = self.problem.max_wait - point.wait
        spare = point.engineers - point.load
        # A name such as y_by_x is the partial derivative ∂y/∂x.
        barrier_by_wait = self.wait_weight / slack
        wait_by_probability = self.wait_coefficient - queue.load * self.load_coefficient
        barrier_by_probability = barrier_by_wait * wait_by_probability - self.load_coefficient / spare
        barrier_by_stock = barrier_by_probability * slope + bounds_slope
        barrier_by_engineers = barrier_by_wait * queue.engineers - 1 / spare
        engineers_engineers = barrier_by_wait * queue.engineers_engineers + spare**-2
        if not self.bounds:
            # −log(1 − OR) = log E − log(E − σ), and only the bound's −log E would cancel the first of these.
            barrier_by_engineers += 1 / point.engineers
            engineers_engineers -= (1 / point.engineers) ** 2

        cost_by_stock = self.holding_cost + self.cost_coefficient * slope
        return Expansion(
            point,
            cost_gradient=Vector(cost_by_stock, self.problem.engineer_cost),
            barrier_gradient=Vector(barrier_by_stock, barrier_by_engineers),
            wait_gradient=Vector(wait_by_probability * slope, queue.engineers),
            load_gradient=-self.load_coefficient * slope,
            cost_diagonal=self.cost_coefficient * curvature,
            queue_diagonal=barrier_by_probability * curvature,
            bounds_diagonal=bounds_curvature,
            wait_wait=barrier_by_wait / slack,
            load_load=barrier_by_wait * queue.load_load + spare**-2,
            load_engineers=barrier_by_wait * queue.load_engineers - spare**-2,
            engineers_engineers=engineers_engineers,
        )

    def within_bounds(self, stock: FloatArray, engineers: float) -> bool:
        """Whether S and E are in range, whatever the wait."""
        least = stock.min()
        if not (least >= 0 and 0 < engineers < math.inf):
            return False
        if self.bounds and least == 0:
            return False
        if self.capped.size:
            return bool((stock[self.capped] < self.caps).all())
        return True

    def _probability_derivatives(self, stock: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The slope and the curvature of each part's emergency probability against its stock."""
        slope, curvature = loss_derivatives(stock, self._positive_load)
        if self.no_lead_time.size:  # There B = max(1 − S, 0).
            slope[self.no_lead_time] = np.where(stock[self.no_lead_time] < 1, -1.0, 0.0)
            curvature[self.no_lead_time] = 0.0
        return slope, curvature

    def _bounds_derivatives(self, stock: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The slope and the curvature of each part's −log S_k − log(cap − S_k), where b has those terms."""
        if not self.bounds:
            return np.zeros_like(stock), np.zeros_like(stock)
        slope = -1 / stock
        curvature = slope * slope
        if self.capped.size:
            slack = self.caps - stock[self.capped]
            slope[self.capped] += 1 / slack
            curvature[self.capped] += slack**-2
        return slope, curvature
