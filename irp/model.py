"""The depot's problem: what a plan of stock and engineers costs, and how long it makes calls wait."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irp._checks import FloatArray, number, numbers
from irp.erlang import loss_probability, raw_delay_probability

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
    grid of levels, which broadcasts against `engineers`.

    >>> depot = Problem(demand_rate=4, replenishment_rate=0.4, emergency_rate=10, holding_cost=500,
    ...                 emergency_cost=5000, engineer_cost=700, service_rate=3, max_wait=0.05)
    >>> round(float(depot.cost(14, 3)), 2), round(float(depot.wait(14, 3)), 4)
    (10236.38, 0.0341)
    >>> depot.is_feasible([12, 14, 16], [[2], [3]]).tolist()
    [[False, False, False], [True, True, True]]
    """

    demand_rate: FloatArray  # λ_k
    replenishment_rate: FloatArray  # ν_k; inf is a lead time of zero
    emergency_rate: FloatArray  # ν^em_k, one over the emergency delivery time
    holding_cost: FloatArray  # H_k, for one unit of stock per unit of time
    emergency_cost: FloatArray  # C_k, for one emergency call
    engineer_cost: float  # O, for one engineer per unit of time
    service_rate: float  # μ
    max_wait: float  # W^max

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
        """The same problem with some parameters changed."""
        # One part's values go as scalars, so that a change may bring in more parts.
        return Problem(**{**(self._arguments() if self.parts == 1 else vars(self)), **changes})

    def emergency_probability(self, stock: ArrayLike) -> FloatArray:
        """B(S_k, a_k), the share of each part's calls that find no stock. Shaped like `stock`."""
        return self._loss(self._by_part(stock)).reshape(np.shape(stock))[()]

    def engineer_load(self, stock: ArrayLike) -> FloatArray:
        """σ = γ/μ, the mean number of busy engineers, where γ = Σ λ_k (1 − B_k)."""
        return self._engineer_load(self._loss(self._by_part(stock)))

    def cost_terms(self, stock: ArrayLike, engineers: ArrayLike) -> CostTerms:
        """O·E, Σ H_k·S_k and Σ C_k·λ_k·B_k."""
        levels, team = self._plan(stock, engineers)
        emergency = self._loss(levels) @ (self.emergency_cost * self.demand_rate)
        return CostTerms(self.engineer_cost * team, levels @ self.holding_cost, emergency)

    def cost(self, stock: ArrayLike, engineers: ArrayLike) -> FloatArray:
        """TC, the sum of the three `cost_terms`."""
        terms = self.cost_terms(stock, engineers)
        return terms.engineers + terms.holding + terms.emergency

    def emergency_wait(self, stock: ArrayLike) -> FloatArray:
        """W^S = Σ (λ_k/λ) B_k / ν^em_k, the wait for emergency deliveries, averaged over all calls."""
        return self._emergency_wait(self._loss(self._by_part(stock)))

    def engineer_wait(self, stock: ArrayLike, engineers: ArrayLike, *, raw: bool = False) -> FloatArray:
        """W^E = C(E, σ) / (μ(E − σ)), the wait of a call that has its part; infinite where σ ≥ E.

        `raw` follows the formula past its pole instead, to negative values that describe no queue.
        """
        levels, team = self._plan(stock, engineers)
        return self._engineer_wait(self._engineer_load(self._loss(levels)), team, raw)[()]

    def wait(self, stock: ArrayLike, engineers: ArrayLike) -> FloatArray:
        """W = (γ/λ)·W^E + W^S, the mean wait of a call; infinite where the engineers cannot keep up."""
        return self._wait(stock, engineers, raw=False)

    def raw_wait(self, stock: ArrayLike, engineers: ArrayLike) -> FloatArray:
        """W by its formula alone, which past OR = 1 turns negative and seems to meet any limit."""
        return self._wait(stock, engineers, raw=True)

    def occupancy(self, stock: ArrayLike, engineers: ArrayLike) -> FloatArray:
        """OR = σ/E, the share of time an engineer is busy; 0 when no call reaches the engineers."""
        levels, team = self._plan(stock, engineers)
        load = self._engineer_load(self._loss(levels))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.where(load == 0, 0.0, load / team)[()]

    def is_feasible(self, stock: ArrayLike, engineers: ArrayLike) -> Any:
        """Whether W ≤ W^max, which implies OR < 1."""
        return self.wait(stock, engineers) <= self.max_wait * (1 + WAIT_TOLERANCE)

    def _wait(self, stock: ArrayLike, engineers: ArrayLike, raw: bool) -> FloatArray:
        levels, team = self._plan(stock, engineers)
        loss = self._loss(levels)
        load = self._engineer_load(loss)
        served_share = load * self.service_rate / self.total_demand
        return served_share * self._engineer_wait(load, team, raw) + self._emergency_wait(loss)

    def _loss(self, levels: FloatArray) -> FloatArray:
        # With no lead time B jumps from 1 to 0 at S = 0; the line between S = 0 and 1 is its relaxation.
        load = self.load
        return np.where(load == 0, np.maximum(1 - levels, 0), loss_probability(levels, load))

    def _engineer_load(self, loss: FloatArray) -> FloatArray:
        return (1 - loss) @ self.demand_rate / self.service_rate

    def _emergency_wait(self, loss: FloatArray) -> FloatArray:
        return loss @ (self.demand_rate / self.total_demand / self.emergency_rate)

    def _engineer_wait(self, load: FloatArray, team: FloatArray, raw: bool) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            wait = raw_delay_probability(team, load) / (self.service_rate * (team - load))
        if not raw:
            wait = np.where(load < team, wait, np.inf)
        return np.where(load == 0, 0.0, wait)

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
        return tuple(
            np.add(value, 0.0).tobytes() for value in vars(self).values()
        )  # adding 0 turns −0 into 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        if self.parts > 20:
            return f"<Problem with {self.parts:,} parts>"
        return f"Problem({', '.join(f'{name}={value!r}' for name, value in self._arguments().items())})"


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
