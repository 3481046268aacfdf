"""A solved list: where the money goes, and the plan as data, CSV or XLSX."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from irp._checks import FloatArray
from irp._csv import Rows, csv_bytes
from irp.model import Problem
from irp.parts_list.parts import PartsList
from irp.parts_list.writing import xlsx_bytes
from irp.solvers.result import Result

PLAN_COLUMNS = ("stock", "emergency_share", "holding_spend", "emergency_spend", "source_row")


class PartCost(NamedTuple):
    """One part of a plan. Spending is per unit of time."""

    label: str
    stock: float
    emergency_share: float  # B_k
    holding: float  # H_k·S_k
    emergency: float  # C_k·λ_k·B_k


@dataclass(frozen=True, eq=False)
class Plan:
    """The `result` of solving `problem`, which came from `parts`."""

    parts: PartsList
    problem: Problem
    result: Result

    def __post_init__(self) -> None:
        sizes = (len(self.parts), self.problem.parts, len(self.result.stock))
        if len(set(sizes)) > 1:
            raise ValueError(f"parts, problem and result must have the same number of parts, got {sizes}")

    @property
    def cost_terms(self) -> dict[str, float]:
        """The cost of "engineers", "holding" and "emergency", each per unit of time."""
        _, holding, emergency = self._by_part
        engineers = float(self.problem.engineer_cost * self.result.engineers)
        return {"engineers": engineers, "holding": float(holding.sum()), "emergency": float(emergency.sum())}

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most; None where no bound is proven."""
        cost, bound = self.result.cost, self.result.lower_bound
        if bound is None or not math.isfinite(cost - bound):
            return None
        return (cost - bound) / cost if cost > max(bound, 0) else 0.0

    def costliest(self, count: int = 10) -> list[PartCost]:
        """The parts with the highest holding and emergency cost together, dearest first."""
        share, holding, emergency = self._by_part
        return [
            PartCost(
                self.parts.label(k), *(v[k].item() for v in (self.result.stock, share, holding, emergency))
            )
            for k in np.argsort(-(holding + emergency), kind="stable")[:count]
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `irp solve --json` prints. A number that is not finite becomes None."""
        result = self.result
        return {
            "method": result.method,
            "converged": bool(result.converged),
            "feasible": bool(self.problem.is_feasible(result.stock, result.engineers)),
            "message": result.message,
            "time_unit": self.parts.time_unit,
            "cost": _finite(result.cost),
            "cost_terms": {term: _finite(cost) for term, cost in self.cost_terms.items()},
            "lower_bound": _finite(result.lower_bound),
            "gap": self.gap,
            "wait": _finite(result.wait),
            "max_wait": self.problem.max_wait,
            "engineers": np.asarray(result.engineers).item(),
            "stock": result.stock.tolist(),
            "emergency_share": self._by_part[0].tolist(),
            "columns": [reading._asdict() for reading in self.parts.readings],
            "notes": list(self.parts.notes),
        }

    def to_csv(self) -> bytes:
        """A row for each part: the user's own columns, then PLAN_COLUMNS."""
        return csv_bytes(self._table())

    def to_xlsx(self) -> bytes:
        """The table of `to_csv` on a sheet "Plan", and the plan's single figures on a sheet "Summary"."""
        figures = self.to_dict()
        figures |= {f"{term}_spend": cost for term, cost in figures["cost_terms"].items()}
        summary = [[key, value] for key, value in figures.items() if not isinstance(value, list | dict)]
        return xlsx_bytes({"Plan": self._table(), "Summary": [["figure", "value"], *summary]})

    @cached_property
    def _by_part(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        problem, stock = self.problem, self.result.stock.astype(np.float64)
        # A part that nobody asks for has no emergencies, whatever B(0, 0) is.
        share = np.where(problem.demand_rate > 0, problem.emergency_probability(stock), 0.0)
        return share, problem.holding_cost * stock, problem.emergency_cost * problem.demand_rate * share

    def _table(self) -> Rows:
        own = self.parts.identifiers
        headers = [f"{header} (input)" if header.casefold() in PLAN_COLUMNS else header for header in own]
        figures = [array.tolist() for array in (self.result.stock, *self._by_part)]
        return [[*headers, *PLAN_COLUMNS], *zip(*own.values(), *figures, self.parts.rows, strict=True)]


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
