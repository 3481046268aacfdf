"""A solved list: where the money goes, and the plan as data, CSV or XLSX."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from irp._support.checks import FloatArray
from irp._support.csv import Rows, csv_bytes
from irp.model import Problem
from irp.parts_list.layout.header_rows import PLAN_COLUMNS
from irp.parts_list.output.record import SHARES, input_columns, summary_rows
from irp.parts_list.output.xlsx import COUNT, MONEY, SHARE, Formatted, format_for, xlsx_bytes
from irp.parts_list.parts import PartsList, as_used_in
from irp.solvers.result import Result


class PartCost(NamedTuple):
    """One part of a plan, as `Plan.costliest` gives it.

    Args:
        label: The part's number and description.
        stock: S_k.
        emergency_share: B_k, the share of its calls that go by emergency.
        holding: H_k·S_k, per unit of time.
        emergency: C_k·λ_k·B_k, per unit of time.

    >>> from irp.parts_list import example_plan
    >>> part = example_plan().costliest(1)[0]
    >>> part.holding > part.emergency
    True
    """

    label: str
    stock: float
    emergency_share: float
    holding: float
    emergency: float


@dataclass(frozen=True, eq=False)
class Plan:
    """A solved list.

    Args:
        parts: The list.
        problem: What `parts.problem` gave.
        result: What `irp.solve` gave for that.
        limits: What the method was given, such as {"time_limit": 60}, for the written summary.

    >>> import irp
    >>> from irp.parts_list import EXAMPLE_SETTINGS, Plan, example_list, read_parts
    >>> parts = read_parts(example_list(), time_unit="year")
    >>> problem = parts.problem(**EXAMPLE_SETTINGS)
    >>> plan = Plan(parts, problem, irp.solve(problem, "exact"))
    >>> plan.result.engineers
    3
    """

    parts: PartsList
    problem: Problem
    result: Result
    limits: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        sizes = (len(self.parts), self.problem.parts, len(self.result.stock))
        if len(set(sizes)) > 1:
            raise ValueError(f"parts, problem and result must have the same number of parts, got {sizes}")

    @property
    def cost_terms(self) -> dict[str, float]:
        """The cost of "engineers", "holding" and "emergency", each per unit of time.

        >>> from irp.parts_list import example_plan
        >>> example_plan().cost_terms["engineers"]
        180000.0
        """
        _, holding, emergency = self._by_part
        engineers = float(self.problem.engineer_cost * self.result.engineers)
        return {"engineers": engineers, "holding": float(holding.sum()), "emergency": float(emergency.sum())}

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most; None where no bound is proven.

        >>> from irp.parts_list import example_plan
        >>> example_plan().gap < 1e-4
        True
        """
        cost, bound = self.result.cost, self.result.lower_bound
        if bound is None or not math.isfinite(cost - bound):
            return None
        return (cost - bound) / cost if cost > max(bound, 0) else 0.0

    def costliest(self, count: int = 10) -> list[PartCost]:
        """The parts with the highest holding and emergency cost together, dearest first.

        Args:
            count: How many to give.

        >>> from irp.parts_list import example_plan
        >>> example_plan().costliest(1)[0].label
        'CH-1001 Scroll compressor, 10 kW'
        """
        share, holding, emergency = self._by_part
        dearest = np.argsort(-(holding + emergency), kind="stable")[:count]
        return [
            PartCost(
                label=self._parts.label(k),
                stock=self.result.stock[k].item(),
                emergency_share=share[k].item(),
                holding=holding[k].item(),
                emergency=emergency[k].item(),
            )
            for k in dearest
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `irp solve --json` prints. A number that is not finite becomes None.

        >>> from irp.parts_list import example_plan
        >>> example_plan().to_dict()["columns"][2]["quantity"]
        'demand'
        """
        result, parts = self.result, self._parts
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
            "columns": [
                {**r._asdict(), "typical": r.quantity and parts.typical(r.quantity)} for r in parts.readings
            ],
            "notes": list(parts.notes),
        }

    def to_csv(self) -> bytes:
        """A row for each part: the list's other columns, the plan, and the inputs, so that it reopens.

        >>> from irp.parts_list import example_plan, read_parts
        >>> list(read_parts(example_plan().to_csv()).values)
        ['demand', 'lead_time', 'price', 'holding_cost', 'emergency_cost', 'emergency_time']
        """
        return csv_bytes(self._table(self._parts.identifiers))

    def to_xlsx(self) -> bytes:
        """The table of `to_csv` on a sheet "Plan"; the figures, settings and reading on a sheet "Summary".

        >>> from irp.parts_list import example_plan, read_parts
        >>> len(read_parts(example_plan().to_xlsx()))
        36
        """
        parts = self._parts
        own: dict[str, Sequence[Any]] = dict(parts.identifiers)
        for header in own.keys() & parts.numbers.keys():
            own[header] = list(map(_finite, parts.numbers[header].tolist()))
        table = self._table(own)
        stock = COUNT if self.result.stock.dtype.kind != "f" else MONEY
        inputs = [format_for(values) for values in self._inputs.values()]
        formats = [*["General"] * len(own), stock, SHARE, MONEY, MONEY, "0", *inputs]
        summary = summary_rows(self.to_dict(), parts, self.problem, self.limits)
        figures = [
            (key, Formatted(value, SHARE if key in SHARES else format_for([value]))) for key, value in summary
        ]
        return xlsx_bytes({"Plan": table, "Summary": [["figure", "value"], *figures]}, {"Plan": formats})

    @cached_property
    def _parts(self) -> PartsList:
        return as_used_in(self.parts, self.problem)

    @cached_property
    def _inputs(self) -> dict[str, list[float | str]]:
        return input_columns(self._parts, self.problem)

    @cached_property
    def _by_part(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each part's share of emergencies, its holding cost and its emergency cost."""
        problem, stock = self.problem, self.result.stock.astype(np.float64)
        # A part that nobody asks for has no emergencies, whatever B(0, 0) is.
        share = np.where(problem.demand_rate > 0, problem.emergency_probability(stock), 0.0)
        holding = problem.holding_cost * stock
        emergency = problem.emergency_cost * problem.demand_rate * share
        return share, holding, emergency

    def _table(self, own: Mapping[str, Sequence[Any]]) -> Rows:
        """The written table: the list's `own` columns, then the plan, then its inputs."""
        taken = {name.casefold() for name in (*PLAN_COLUMNS, *self._inputs)}
        headers = []
        for header in own:
            while header.casefold() in taken:
                header += " (input)"
            headers.append(header)
            if header.endswith(" (input)"):
                taken.add(header.casefold())
        figures = [array.tolist() for array in (self.result.stock, *self._by_part)]
        columns = [*own.values(), *figures, self.parts.rows, *self._inputs.values()]
        return [[*headers, *PLAN_COLUMNS, *self._inputs], *zip(*columns, strict=True)]


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
