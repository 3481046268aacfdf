"""What a written plan records so that it can be checked: each part's inputs, and every setting."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from irp._support.checks import FloatArray
from irp.model import Problem
from irp.parts_list.cells.headers import QUANTITIES, is_cost
from irp.parts_list.cells.units import HOURS, conversion
from irp.parts_list.errors import OPTION
from irp.parts_list.parts import PartsList, reading_in_words

SHARES = ("gap", "holding_rate", "gap_limit")


def _inputs(parts: PartsList, problem: Problem) -> dict[str, FloatArray]:
    """A column for each of the model's parameters, as a time or a rate as the file has it, and the price."""

    def time_or_rate(time: str, rate: str) -> dict[str, FloatArray]:
        rates = getattr(problem, rate)
        if rate in parts.values:
            return {rate: rates}
        return {time: 1 / rates}

    inputs = {"demand": problem.demand_rate} | time_or_rate("lead_time", "replenishment_rate")
    if "price" in parts.values:
        inputs["price"] = parts.values["price"]
    inputs["holding_cost"] = problem.holding_cost
    inputs["emergency_cost"] = problem.emergency_cost
    return inputs | time_or_rate("emergency_time", "emergency_rate")


def input_columns(parts: PartsList, problem: Problem) -> dict[str, list[float | str]]:
    """The inputs under headers that state their units. A time keeps its file's unit, or else is in days."""
    stated = {reading.quantity: reading.unit for reading in parts.readings if reading.unit in HOURS}
    columns = {}
    for quantity, values in _inputs(parts, problem).items():
        kind = QUANTITIES[quantity].kind
        words = []
        if is_cost(quantity) and parts.currency:
            words.append(parts.currency)
        if parts.time_unit and kind == "duration":
            unit = stated.get(quantity, "day")
            values = values / conversion(kind, HOURS[unit], parts.time_unit)
            words.append(f"{unit}s")
        elif parts.time_unit and kind == "rate":
            words.append(f"per {parts.time_unit}")
        header = f"{quantity} ({' '.join(words)})" if words else quantity
        columns[header] = list(map(_written, values.tolist()))
    return columns


def _written(value: float) -> float | str:
    """A number for a cell. Fifteen digits undo a conversion's last bit, so that 14 days is 14 again."""
    if not math.isfinite(value):
        return "inf"
    return float(f"{value:.15g}")


def summary_rows(
    figures: Mapping[str, Any], parts: PartsList, problem: Problem, limits: Mapping[str, float]
) -> list[tuple[str, Any]]:
    """The single figures of the plan's JSON, then the settings, then how the list was read."""
    rows = [(key, value) for key, value in figures.items() if not isinstance(value, list | dict)]
    rows += [(f"{term}_spend", cost) for term, cost in figures["cost_terms"].items()]
    if parts.time_unit:
        times = {"wait": figures["wait"], "max_wait": problem.max_wait, "repair": 1 / problem.service_rate}
        for name, time in times.items():
            hours = None if time is None else time * HOURS[parts.time_unit]
            rows += [(f"{name}_hours", hours), (f"{name}_minutes", hours and 60 * hours)]
    rows += [("engineer_cost", problem.engineer_cost), ("service_rate", problem.service_rate)]
    rows += _shared_inputs(parts, problem)
    rows += [("gap_limit" if name == "gap" else name, limit) for name, limit in limits.items()]
    rows += [("list", parts.name), ("parts", len(parts)), ("currency", parts.currency)]
    options = {name: value for name, value in parts.options.items() if name != "time_unit"}
    rows += [
        (name, "; ".join(value) if isinstance(value, list) else str(value)) for name, value in options.items()
    ]
    rows += [(f"column {r.header}", reading_in_words(parts, r)) for r in parts.readings if r.quantity]
    return rows + [(f"note {i}", OPTION.sub(r"\1", note)) for i, note in enumerate(parts.notes, start=1)]


def _shared_inputs(parts: PartsList, problem: Problem) -> list[tuple[str, Any]]:
    """The settings that stood in for columns, as the problem shows them."""
    shared = {name: values for name, values in _inputs(parts, problem).items() if name not in parts.values}
    if "holding_cost" in shared and "price" in parts.values:
        prices = parts.values["price"]
        priced = prices > 0
        if priced.any():
            shared["holding_rate"] = shared.pop("holding_cost")[priced] / prices[priced]
    if "emergency_time" in shared:
        shared["emergency_rate"] = problem.emergency_rate
    return [
        (name, _written(values[0]))
        for name, values in shared.items()
        if np.allclose(values, values[0], rtol=1e-12, atol=0)
    ]
