"""The depot's problem: what a plan of stock and engineers costs, and how long it makes calls wait."""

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
    """Minimise the cost TC(S, E), subject to W(S, E) ≤ W^max and OR(S, E) < 1.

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
        # One part's values go as scalars, so that a change may bring in more parts.
        return Problem(**{**(self._arguments() if self.parts == 1 else vars(self)), **changes})

    def emergency_probability(self, stock: ArrayLike) -> FloatArray:
        """B_k = B(S_k, a_k), the share of each part's calls that find no stock. Shaped like `stock` S.

        >>> from irp.cases import CASE_1
        >>> CASE_1.emergency_probability([0, 14]).round(4).tolist()
        [1.0, 0.0568]
        """
        return Formulas(self).loss(self._by_part(stock)).reshape(np.shape(stock))[()]

    def engineer_load(self, stock: ArrayLike) -> FloatArray:
        """σ = γ/μ, the mean number of busy engineers at `stock` S, where γ = Σ λ_k (1 − B_k).

        >>> from irp.cases import CASE_1
        >>> print(CASE_1.engineer_load(14).round(4))
        1.2576
        """
        formulas = Formulas(self)
        return formulas.engineer_load(formulas.loss(self._by_part(stock)))

    def cost_terms(self, stock: ArrayLike, engineers: ArrayLike) -> CostTerms:
        """O·E, Σ H_k·S_k and Σ C_k·λ_k·B_k at `stock` S and `engineers` E.

        >>> from irp.cases import CASE_1
        >>> {name: round(cost) for name, cost in CASE_1.cost_terms(14, 3)._asdict().items()}
        {'engineers': 2100, 'holding': 7000, 'emergency': 1136}
        """
        formulas, (levels, team) = Formulas(self), self._plan(stock, engineers)
        return formulas.cost_terms(levels, team, formulas.loss(levels))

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
        return formulas.emergency_wait(formulas.loss(self._by_part(stock)))

    def engineer_wait(self, stock: ArrayLike, engineers: ArrayLike, *, raw: bool = False) -> FloatArray:
        """W^E = C(E, σ) / (μ(E − σ)) = Lq/γ, the wait of a call that has its part.

        It is infinite where `stock` S sends more work than `engineers` E can do, σ ≥ E. `raw` follows the
        formula past its pole instead, to negative values that describe no queue.

        >>> from irp.cases import CASE_1
        >>> CASE_1.engineer_wait(14, [1, 3]).round(4).tolist()
        [inf, 0.0302]
        """
        formulas, (levels, team) = Formulas(self), self._plan(stock, engineers)
        load = formulas.engineer_load(formulas.loss(levels))
        return queue_length(team, load, raw) / np.where(load == 0, 1.0, load * self.service_rate)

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
        formulas, (levels, team) = Formulas(self), self._plan(stock, engineers)
        load = formulas.engineer_load(formulas.loss(levels))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.where(load == 0, 0.0, load / team)[()]

    def is_feasible(self, stock: ArrayLike, engineers: ArrayLike) -> Any:
        """Whether `stock` S and `engineers` E give W ≤ W^max, which implies OR < 1.

        >>> from irp.cases import CASE_1
        >>> CASE_1.is_feasible(14, [2, 3]).tolist()
        [False, True]
        """
        return self.wait(stock, engineers) <= self.max_wait * (1 + WAIT_TOLERANCE)

    def _wait(self, stock: ArrayLike, engineers: ArrayLike, raw: bool) -> FloatArray:
        formulas, (levels, team) = Formulas(self), self._plan(stock, engineers)
        loss = formulas.loss(levels)
        with np.errstate(over="ignore"):
            return formulas.wait(team, formulas.engineer_load(loss), formulas.emergency_wait(loss), raw)

    def _by_part(self, stock: ArrayLike) -> FloatArray:
        levels = numbers("stock", stock)
        if self.parts == 1:
            return levels if levels.shape == (1,) else levels[..., None]
        if levels.shape[-1:] != (self.parts,):
            raise ValueError(
                f"stock needs a level for each of the {self.parts} parts, got shape {levels.shape}"
            )
        return levels

    def _plan(self, stock: ArrayLike, engineers: ArrayLike) -> tuple[FloatArray, FloatArray]:
        levels, team = self._by_part(stock), numbers("engineers", engineers)
        if team.ndim and levels.ndim > 1:
            try:
                np.broadcast_shapes(levels.shape[:-1], team.shape)
            except ValueError:
                shapes = f"stock (shape {np.shape(stock)}) and engineers (shape {team.shape})"
                raise ValueError(f"{shapes} do not broadcast") from None
        return levels, team

    def _arguments(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        for name in PER_PART:
            values[name] = values[name].item() if self.parts == 1 else tuple(values[name].tolist())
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
        return f"Problem({', '.join(f'{name}={value!r}' for name, value in self._arguments().items())})"


class Formulas:
    """The model's formulas without its checks, shared by `Problem` and the solvers, for some or all parts.

    `loss` is each part's B. Everything but the queue is linear in it.
    """

    def __init__(self, problem: Problem, parts: IntArray | slice = slice(None)) -> None:
        self.problem, self.total_demand = problem, problem.total_demand
        self.demand, self.part_load = problem.demand_rate[parts], problem.load[parts]
        self.holding_cost, self.instant = problem.holding_cost[parts], (self.part_load == 0).nonzero()[0]
        # What each part adds to TC and W^S, and takes from σ, for each unit of its B.
        self.loss_cost = problem.emergency_cost[parts] * self.demand
        self.loss_wait = self.demand / self.total_demand / problem.emergency_rate[parts]
        self.loss_relief = self.demand / problem.service_rate

    def loss(self, stock: FloatArray) -> FloatArray:
        """B_k = B(S_k, a_k)."""
        loss = loss_probability(stock, self.part_load)
        if self.instant.size:  # With no lead time B jumps from 1 to 0; the line from S = 0 to 1 relaxes that.
            loss[..., self.instant] = np.maximum(1 - stock[..., self.instant], 0)
        return loss

    def cost_terms(self, stock: FloatArray, team: Any, loss: FloatArray) -> CostTerms:
        """O·E, Σ H_k·S_k and Σ C_k·λ_k·B_k."""
        return CostTerms(
            self.problem.engineer_cost * team, stock.dot(self.holding_cost), loss.dot(self.loss_cost)
        )

    def emergency_wait(self, loss: FloatArray) -> FloatArray:
        """W^S = Σ (λ_k/λ) B_k / ν^em_k."""
        return loss.dot(self.loss_wait)

    def engineer_load(self, loss: FloatArray) -> FloatArray:
        """σ = Σ λ_k (1 − B_k) / μ."""
        return (1 - loss).dot(self.demand) / self.problem.service_rate

    def wait(self, team: Any, load: Any, emergency_wait: Any, raw: bool = False) -> FloatArray:
        """W = Lq/λ + W^S, since (γ/λ)·W^E = Lq/λ by Little's law."""
        return queue_length(team, load, raw) / self.total_demand + emergency_wait

    def changes(self, part: IntArray, units: IntArray, loss: FloatArray) -> tuple[FloatArray, ...]:
        """The changes in TC, W^S and σ, one for each `part` whose S changes by `units` and B by `loss`."""
        cost = self.holding_cost[part] * units + self.loss_cost[part] * loss
        return cost, self.loss_wait[part] * loss, -self.loss_relief[part] * loss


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
