"""The depot's problem: what a plan of stock and engineers costs, and how long it makes calls wait.

`Formulas` holds the mathematics. `Problem` holds the parameters, and checks a plan before it asks `Formulas`.
"""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray, IntArray, number, numbers
from irp.erlang import loss_probability, queue_length

PER_PART = ("demand_rate", "replenishment_rate", "emergency_rate", "holding_cost", "emergency_cost")
# A wait may exceed W^max by this share: rounding must not decide a tie, such as no stock at W^max = 1/ν^em.
WAIT_TOLERANCE = 1e-14


class CostTerms(NamedTuple):
    """The three terms of the total cost, each per unit of time."""

    engineers: FloatArray
    holding: FloatArray
    emergency: FloatArray


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """A depot's parameters, with the cost and the wait of any plan of stock S and engineers E.

    The problem is to minimise the cost TC(S, E), subject to W(S, E) ≤ W^max and OR(S, E) < 1.

    Per-part values are sequences, or scalars that hold for every part. All rates share one unit of time.
    Methods take `stock` with the parts along its last axis. With one part, `stock` may instead be any
    grid of levels, which broadcasts against `engineers`. Plans may be whole or real.

    Args:
        demand_rate: λ_k, the calls for part k per unit of time.
        replenishment_rate: ν_k, one over the lead time; inf is a lead time of zero.
        emergency_rate: ν^em_k, one over the time of an emergency delivery.
        holding_cost: H_k, for one unit of stock per unit of time.
        emergency_cost: C_k, for one call that finds no stock.
        engineer_cost: O, for one engineer per unit of time.
        service_rate: μ, the repairs of one busy engineer per unit of time.
        max_wait: W^max, the limit on the mean wait of a call.

    >>> depot = Problem(demand_rate=4, replenishment_rate=0.4, emergency_rate=10, holding_cost=500,
    ...                 emergency_cost=5000, engineer_cost=700, service_rate=3, max_wait=0.05)
    >>> round(float(depot.cost(14, 3)), 2), round(float(depot.wait(14, 3)), 4)
    (10236.38, 0.0341)
    >>> depot.is_feasible([12, 14, 16], [[2], [3]]).tolist()
    [[False, False, False], [True, True, True]]
    """

    demand_rate: FloatArray
    replenishment_rate: FloatArray
    emergency_rate: FloatArray
    holding_cost: FloatArray
    emergency_cost: FloatArray
    engineer_cost: float
    service_rate: float
    max_wait: float

    def __init__(
        self,
        demand_rate: ArrayLike,
        replenishment_rate: ArrayLike,
        emergency_rate: ArrayLike,
        holding_cost: ArrayLike,
        emergency_cost: ArrayLike,
        engineer_cost: float,
        service_rate: float,
        max_wait: float,
    ) -> None:
        per_part = _one_value_a_part(
            demand_rate=numbers("demand_rate", demand_rate),
            replenishment_rate=numbers(
                "replenishment_rate", replenishment_rate, positive=True, infinite=True
            ),
            emergency_rate=numbers("emergency_rate", emergency_rate, positive=True, infinite=True),
            holding_cost=numbers("holding_cost", holding_cost),
            emergency_cost=numbers("emergency_cost", emergency_cost),
        )
        if not per_part["demand_rate"].any():
            raise ValueError("demand_rate must be above 0 for at least one part, got no demand at all")
        vars(self).update(
            per_part,
            engineer_cost=number("engineer_cost", engineer_cost, positive=True),
            service_rate=number("service_rate", service_rate, positive=True),
            max_wait=number("max_wait", max_wait, positive=True),
        )

    @property
    def parts(self) -> int:
        """K, the number of part types."""
        return len(self.demand_rate)

    @property
    def total_demand(self) -> float:
        """λ = Σ λ_k."""
        return float(self.demand_rate.sum())

    @property
    def load(self) -> FloatArray:
        """a_k = λ_k / ν_k, the mean demand during one lead time."""
        return self.demand_rate / self.replenishment_rate

    def replace(self, **changes: Any) -> "Problem":
        """The same problem with some `changes`, named as the arguments of `Problem` are.

        >>> from irp.cases import CASE_1
        >>> CASE_1.replace(demand_rate=[4, 2]).load.tolist()
        [10.0, 5.0]
        """
        arguments = vars(self)
        if self.parts == 1:
            arguments = self._arguments()  # as scalars, so that a change may bring in more parts
        return Problem(**(arguments | changes))

    def emergency_probability(self, stock: ArrayLike) -> FloatArray:
        """B_k = B(S_k, a_k), the share of each part's calls that find no stock. Shaped like `stock` S.

        >>> from irp.cases import CASE_1
        >>> CASE_1.emergency_probability([0, 14]).round(4).tolist()
        [1.0, 0.0568]
        """
        emergency_probability = Formulas(self).emergency_probability(self._checked_stock(stock))
        return emergency_probability.reshape(np.shape(stock))[()]

    def engineer_load(self, stock: ArrayLike) -> FloatArray:
        """σ = γ/μ, the mean number of busy engineers at `stock` S, where γ = Σ λ_k (1 − B_k).

        >>> from irp.cases import CASE_1
        >>> print(CASE_1.engineer_load(14).round(4))
        1.2576
        """
        formulas = Formulas(self)
        emergency_probability = formulas.emergency_probability(self._checked_stock(stock))
        return formulas.engineer_load(emergency_probability)

    def cost_terms(self, stock: ArrayLike, engineers: ArrayLike) -> CostTerms:
        """The three terms of the cost at `stock` S and `engineers` E: O·E, Σ H_k·S_k and Σ C_k·λ_k·B_k.

        >>> from irp.cases import CASE_1
        >>> {name: round(cost) for name, cost in CASE_1.cost_terms(14, 3)._asdict().items()}
        {'engineers': 2100, 'holding': 7000, 'emergency': 1136}
        """
        stock, engineers = self._checked_plan(stock, engineers)
        formulas = Formulas(self)
        return formulas.cost_terms(stock, engineers, formulas.emergency_probability(stock))

    def cost(self, stock: ArrayLike, engineers: ArrayLike) -> FloatArray:
        """TC = O·E + Σ H_k·S_k + Σ C_k·λ_k·B_k, the cost per unit of time of `stock` S and `engineers` E.

        >>> from irp.cases import CASE_1
        >>> CASE_1.cost([14, 15], 3).round().tolist()
        [10236.0, 10330.0]
        """
        terms = self.cost_terms(stock, engineers)
        return terms.engineers + terms.holding + terms.emergency

    def emergency_wait(self, stock: ArrayLike) -> FloatArray:
        """W^S = Σ (λ_k/λ) B_k / ν^em_k, the wait for emergency deliveries at `stock` S, over all calls.

        >>> from irp.cases import CASE_1
        >>> print(CASE_1.emergency_wait(14).round(4))
        0.0057
        """
        formulas = Formulas(self)
        emergency_probability = formulas.emergency_probability(self._checked_stock(stock))
        return formulas.emergency_wait(emergency_probability)

    def engineer_wait(self, stock: ArrayLike, engineers: ArrayLike, *, raw: bool = False) -> FloatArray:
        """W^E = C(E, σ) / (μ(E − σ)) = Lq/γ, the wait of a call that has its part.

        It is infinite where `stock` S sends more work than `engineers` E can do, σ ≥ E. `raw` follows the
        formula past its pole instead, to negative values that describe no queue.

        >>> from irp.cases import CASE_1
        >>> CASE_1.engineer_wait(14, [1, 3]).round(4).tolist()
        [inf, 0.0302]
        """
        stock, engineers = self._checked_plan(stock, engineers)
        formulas = Formulas(self)
        load = formulas.engineer_load(formulas.emergency_probability(stock))
        arrival_rate = np.where(load == 0, 1.0, load * self.service_rate)  # γ; with no calls, avoid 0/0
        return queue_length(engineers, load, raw) / arrival_rate

    def wait(self, stock: ArrayLike, engineers: ArrayLike) -> FloatArray:
        """W = (γ/λ)·W^E + W^S, the mean wait of a call at `stock` S and `engineers` E; infinite if σ ≥ E.

        >>> from irp.cases import CASE_1
        >>> CASE_1.wait(14, [1, 2, 3]).round(4).tolist()
        [inf, 0.2113, 0.0341]
        """
        return self._wait(stock, engineers, raw=False)

    def raw_wait(self, stock: ArrayLike, engineers: ArrayLike) -> FloatArray:
        """W at `stock` S and `engineers` E by its formula alone, which past OR = 1 turns negative.

        >>> from irp.cases import CASE_1
        >>> print(CASE_1.raw_wait(14, 1).round(2))
        -1.53
        """
        return self._wait(stock, engineers, raw=True)

    def occupancy(self, stock: ArrayLike, engineers: ArrayLike) -> FloatArray:
        """OR = σ/E, the share of time that `engineers` E are busy at `stock` S; 0 if no call reaches them.

        >>> from irp.cases import CASE_1
        >>> print(CASE_1.occupancy(14, 3).round(4))
        0.4192
        """
        stock, engineers = self._checked_plan(stock, engineers)
        formulas = Formulas(self)
        load = formulas.engineer_load(formulas.emergency_probability(stock))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.where(load == 0, 0.0, load / engineers)[()]

    def is_feasible(self, stock: ArrayLike, engineers: ArrayLike) -> Any:
        """Whether `stock` S and `engineers` E give W ≤ W^max, which implies OR < 1.

        >>> from irp.cases import CASE_1
        >>> CASE_1.is_feasible(14, [2, 3]).tolist()
        [False, True]
        """
        return self.wait(stock, engineers) <= self.max_wait * (1 + WAIT_TOLERANCE)

    def _wait(self, stock: ArrayLike, engineers: ArrayLike, raw: bool) -> FloatArray:
        stock, engineers = self._checked_plan(stock, engineers)
        formulas = Formulas(self)
        emergency_probability = formulas.emergency_probability(stock)
        with np.errstate(over="ignore"):
            load = formulas.engineer_load(emergency_probability)
            emergency_wait = formulas.emergency_wait(emergency_probability)
            return formulas.wait(engineers, load, emergency_wait, raw)

    def _checked_stock(self, stock: ArrayLike) -> FloatArray:
        """`stock` as an array with the parts along its last axis, which a grid for one part first gains."""
        levels = numbers("stock", stock)
        if self.parts == 1 and levels.shape != (1,):
            return levels[..., None]
        if levels.shape[-1:] != (self.parts,):
            raise ValueError(
                f"stock needs a level for each of the {self.parts} parts, got shape {levels.shape}"
            )
        return levels

    def _checked_plan(self, stock: ArrayLike, engineers: ArrayLike) -> tuple[FloatArray, FloatArray]:
        levels = self._checked_stock(stock)
        engineers = numbers("engineers", engineers)
        if engineers.ndim and levels.ndim > 1:
            try:
                np.broadcast_shapes(levels.shape[:-1], engineers.shape)
            except ValueError:
                shapes = f"stock (shape {np.shape(stock)}) and engineers (shape {engineers.shape})"
                raise ValueError(f"{shapes} do not broadcast") from None
        return levels, engineers

    def _arguments(self) -> dict[str, Any]:
        """The parameters as one would type them: plain numbers, and tuples where there are several parts."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        for name in PER_PART:
            if self.parts == 1:
                values[name] = values[name].item()
            else:
                values[name] = tuple(values[name].tolist())
        return values

    def _key(self) -> tuple[bytes, ...]:
        return tuple(np.add(value, 0.0).tobytes() for value in vars(self).values())  # −0 + 0 is 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        if self.parts > 20:
            return f"<Problem with {self.parts:,} parts>"
        arguments = [f"{name}={value!r}" for name, value in self._arguments().items()]
        return f"Problem({', '.join(arguments)})"


class Formulas:
    """The model's formulas without its checks, shared by `Problem` and the solvers, for some or all parts.

    Everything but the queue is linear in the parts' emergency probabilities B_k. So a caller works those out
    once, and passes them to the other formulas.
    """

    def __init__(self, problem: Problem, parts: IntArray | slice = slice(None)) -> None:
        self.problem = problem
        self.total_demand = problem.total_demand  # λ
        self.demand_rate = problem.demand_rate[parts]  # λ_k
        self.part_load = problem.load[parts]  # a_k
        self.holding_cost = problem.holding_cost[parts]  # H_k
        (self.no_lead_time,) = (self.part_load == 0).nonzero()
        # The coefficient of each B_k in TC, in W^S and, with a minus sign, in σ.
        self.cost_coefficient = problem.emergency_cost[parts] * self.demand_rate
        self.wait_coefficient = self.demand_rate / self.total_demand / problem.emergency_rate[parts]
        self.load_coefficient = self.demand_rate / problem.service_rate

    def emergency_probability(self, stock: FloatArray) -> FloatArray:
        """B_k = B(S_k, a_k)."""
        probability = loss_probability(stock, self.part_load)
        if self.no_lead_time.size:
            # With no lead time B jumps from 1 to 0. The straight line from S = 0 to S = 1 relaxes that.
            probability[..., self.no_lead_time] = np.maximum(1 - stock[..., self.no_lead_time], 0)
        return probability

    def cost_terms(self, stock: FloatArray, engineers: Any, emergency_probability: FloatArray) -> CostTerms:
        """O·E, Σ H_k·S_k and Σ C_k·λ_k·B_k."""
        wages = self.problem.engineer_cost * engineers
        holding = stock.dot(self.holding_cost)
        emergency = emergency_probability.dot(self.cost_coefficient)
        return CostTerms(wages, holding, emergency)

    def emergency_wait(self, emergency_probability: FloatArray) -> FloatArray:
        """W^S = Σ (λ_k/λ) B_k / ν^em_k."""
        return emergency_probability.dot(self.wait_coefficient)

    def engineer_load(self, emergency_probability: FloatArray) -> FloatArray:
        """σ = γ/μ, where γ = Σ λ_k (1 − B_k) is the rate of the calls that find their part."""
        arrival_rate = (1 - emergency_probability).dot(self.demand_rate)
        return arrival_rate / self.problem.service_rate

    def wait(self, engineers: Any, load: Any, emergency_wait: Any, raw: bool = False) -> FloatArray:
        """W = Lq/λ + W^S, since (γ/λ)·W^E = Lq/λ by Little's law."""
        return queue_length(engineers, load, raw) / self.total_demand + emergency_wait

    def changes(
        self, part: IntArray, stock_change: IntArray, probability_change: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The changes in TC, W^S and σ, one for each `part` whose S_k and B_k change by these amounts."""
        cost = self.holding_cost[part] * stock_change + self.cost_coefficient[part] * probability_change
        emergency_wait = self.wait_coefficient[part] * probability_change
        load = -self.load_coefficient[part] * probability_change
        return cost, emergency_wait, load


def marginal_saving(problem: Problem, stock: float | FloatArray) -> FloatArray:
    """C·λ·(B(S − 1) − B(S)), the emergency cost that unit number `stock` S saves, in a depot with one part.

    >>> from irp.cases import CASE_1
    >>> marginal_saving(CASE_1, np.array([14, 15])).round().tolist()
    [550.0, 406.0]
    """
    without_it = problem.cost_terms(stock - 1, 0).emergency
    with_it = problem.cost_terms(stock, 0).emergency
    return without_it - with_it


def _one_value_a_part(**values: FloatArray) -> dict[str, FloatArray]:
    """Read-only copies of equal length, with scalars repeated."""
    for name, value in values.items():
        if value.ndim > 1 or value.size == 0:
            raise ValueError(f"{name} must be a number or a flat list of numbers, got shape {value.shape}")
    lengths = {name: len(value) for name, value in values.items() if value.ndim}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise ValueError(f"per-part values must have the same length, but {found}")
    parts = max(lengths.values(), default=1)
    copies = {name: np.full(parts, value) for name, value in values.items()}
    for copy in copies.values():
        copy.flags.writeable = False
    return copies
