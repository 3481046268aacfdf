"""Whether what was read makes sense: typical values in words, and stops for impossible ones."""

from collections.abc import Mapping, Sequence

import numpy as np

from irp._support.checks import FloatArray
from irp.parts_list.cells.headers import QUANTITIES
from irp.parts_list.cells.units import HOURS, format_duration
from irp.parts_list.errors import Obstacle, ask_unit, quoted
from irp.parts_list.files.cell_formats import FORMULA_ZERO, UNCOMPUTED
from irp.parts_list.layout.table import Table
from irp.parts_list.quantities.columns import Column

_YEAR = HOURS["year"]
# In hours: the least and the most that a typical time can be, and the most for the longest tenth of them.
_PLAUSIBLE = {
    "lead_time": (1, 2 * _YEAR, 5 * _YEAR),
    "emergency_time": (1 / 60, _YEAR / 2, 2 * _YEAR),
    "replenishment_rate": (0, 10 * _YEAR, np.inf),  # whoever writes rates is posing a model, not a depot
    "emergency_rate": (0, 10 * _YEAR, np.inf),
}


def typical(quantity: str, values: FloatArray, time_unit: str | None, currency: str) -> str:
    """The median of the values above zero, in words.

    >>> typical("lead_time", np.array([2, 3, 0, 8]), "week", "")
    'typically 21 days, and 0 for 1 of the parts'
    """
    known = values[~np.isnan(values)]
    if not known.any():
        return "0 for every part" if len(known) else "no value can be read"
    middle, kind = float(np.median(known[known > 0])), QUANTITIES[quantity].kind
    if kind == "duration":
        words = format_duration(middle, time_unit)
    else:
        words = f"{middle:,.0f}" if 1000 <= middle < 1e15 else f"{middle:.4g}"
        words += f" {currency}" * bool(currency and quantity in ("price", "holding_cost", "emergency_cost"))
        words += f" per {time_unit}" * bool(time_unit and kind == "rate")
    zeros = int((known == 0).sum())
    return f"typically {words}" + f", and 0 for {zeros:,} of the parts" * bool(zeros)


def implausible_times(quantity: str, values: FloatArray, time_unit: str) -> str:
    """The range of these times in words if it cannot be right, and "" if it can."""
    values = values[np.isfinite(values) & (values > 0)]
    if quantity not in _PLAUSIBLE or not len(values):
        return ""
    times = values if QUANTITIES[quantity].kind == "duration" else 1 / values
    least, most, longest = _PLAUSIBLE[quantity]
    middle, long = np.quantile(times * HOURS[time_unit], [0.5, 0.9])
    if least <= middle <= most and long <= longest:
        return ""
    return " to ".join(dict.fromkeys(format_duration(time, time_unit) for time in (times.min(), times.max())))


def unit_obstacles(columns: Mapping[str, Column], time_unit: str | None, shares: bool) -> list[Obstacle]:
    """Ask for a column's unit where the assumed one gives values that cannot be right."""
    obstacles = []
    for quantity, column in columns.items():
        if (
            time_unit is None
            or not column.lacks_unit
            or column.header.unit_fault
            or np.isnan(column.values).all()
        ):
            continue
        words, middle = quantity.replace("_", " ").replace(" rate", " time"), np.nanmedian(column.values)
        result = (times := implausible_times(quantity, column.values, time_unit)) and f"{words}s of {times}"
        lead = columns.get("lead_time")
        regular = lead.values[lead.values > 0] if lead and not lead.lacks_unit else np.zeros(0)
        if quantity == "emergency_time" and len(regular) and middle > 2 * np.median(regular):
            result = result or "emergencies that take longer than regular deliveries"
        if quantity == "holding_cost" and shares and (yearly := middle * _YEAR / HOURS[time_unit]) > 1:
            result = f"a holding cost of {yearly:,.0%} of the price a year"
        if result:
            cause = (
                f"Column {quoted(column.name)} states no unit of time, and {time_unit}s would mean {result}."
            )
            obstacles.append(ask_unit(cause, quantity))
    return obstacles


def unstated_unit_obstacles(lacking: Sequence[Column], obstacles: Sequence[Obstacle]) -> list[Obstacle]:
    """A question for each column that is `lacking` a unit, unless one of the `obstacles` asks it already."""
    asked = {obstacle.fixes for obstacle in obstacles}
    questions = [
        ask_unit(f"Column {quoted(column.name)} states no unit of time.", column.quantity)
        for column in lacking
    ]
    return [question for question in questions if question.fixes not in asked]


def formula_obstacles(table: Table, columns: Sequence[Column]) -> list[Obstacle]:
    """A program that cannot compute its formulas stores 0, or nothing. `columns` give one quantity."""
    codes = table.body.distinct(table.body.codes[:, [column.place for column in columns]])
    cells = {table.body.cells[code] for code in codes[:5]} - {""}
    if not cells & {FORMULA_ZERO, UNCOMPUTED} or cells - {FORMULA_ZERO, UNCOMPUTED, 0}:
        return []
    quantity, stored = (
        columns[0].quantity,
        "whose stored value is 0" if FORMULA_ZERO in cells else "with no stored value",
    )
    for column in columns:
        column.excuse(np.ones(len(column.values), bool), np.nan)
    cause = f"Column {quoted(columns[0].name)} holds formulas {stored}, as if they were never computed. "
    cause += "Open the workbook in a spreadsheet program, recalculate it and save it."
    remedy = f"Or give the {quantity.replace('_', ' ')} another column with `columns`, as {quantity}=HEADER; "
    remedy += f"or set this one aside, as {quantity}=, and set `{quantity}`."
    return [Obstacle(cause, remedy)]
