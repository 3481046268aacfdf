"""Whether what was read makes sense: typical values in words, and stops for impossible ones."""

from collections.abc import Mapping, Sequence

import numpy as np

from irp._support.checks import FloatArray
from irp.parts_list.cells.headers import QUANTITIES, is_cost
from irp.parts_list.cells.units import HOURS, format_duration
from irp.parts_list.errors import Obstacle, ask_unit
from irp.parts_list.files.cell_formats import FORMULA_ZERO, UNCOMPUTED
from irp.parts_list.layout.table import Table
from irp.parts_list.phrases import quoted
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
    if not len(known):
        return "no value can be read"
    if not known.any():
        return "0 for every part"
    median = float(np.median(known[known > 0]))
    words = f"typically {_value_in_words(quantity, median, time_unit, currency)}"
    if zeros := int((known == 0).sum()):
        words += f", and 0 for {zeros:,} of the parts"
    return words


def _value_in_words(quantity: str, value: float, time_unit: str | None, currency: str) -> str:
    kind = QUANTITIES[quantity].kind
    if kind == "duration":
        return format_duration(value, time_unit)
    words = f"{value:,.0f}" if 1000 <= value < 1e15 else f"{value:.4g}"
    if currency and is_cost(quantity):
        words += f" {currency}"
    if time_unit and kind == "rate":
        words += f" per {time_unit}"
    return words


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
    if time_unit is None:
        return []
    obstacles = []
    for quantity, column in columns.items():
        if not column.lacks_unit or column.header.unit_fault or np.isnan(column.values).all():
            continue
        if result := _implausible_result(column, columns.get("lead_time"), time_unit, shares):
            name = quoted(column.name)
            cause = f"Column {name} states no unit of time, and {time_unit}s would mean {result}."
            obstacles.append(ask_unit(cause, quantity))
    return obstacles


def _implausible_result(column: Column, lead_time: Column | None, time_unit: str, shares: bool) -> str:
    """What the column would mean in `time_unit`, if that cannot be right."""
    if times := implausible_times(column.quantity, column.values, time_unit):
        words = column.quantity.replace("_", " ").replace(" rate", " time")
        return f"{words}s of {times}"
    median = np.nanmedian(column.values)
    if column.quantity == "emergency_time" and lead_time and not lead_time.lacks_unit:
        regular = lead_time.values[lead_time.values > 0]
        if len(regular) and median > 2 * np.median(regular):
            return "emergencies that take longer than regular deliveries"
    if column.quantity == "holding_cost" and shares:
        yearly_share = median * _YEAR / HOURS[time_unit]
        if yearly_share > 1:
            return f"a holding cost of {yearly_share:,.0%} of the price a year"
    return ""


def unstated_unit_obstacles(lacking: Sequence[Column], obstacles: Sequence[Obstacle]) -> list[Obstacle]:
    """A question for each column that is `lacking` a unit, unless one of the `obstacles` asks it already."""
    asked = {obstacle.fixes for obstacle in obstacles}
    questions = [
        ask_unit(f"Column {quoted(column.name)} states no unit of time.", column.quantity)
        for column in lacking
    ]
    return [question for question in questions if question.fixes not in asked]


def formula_obstacles(table: Table, columns: Sequence[Column]) -> list[Obstacle]:
    """Stop at formulas that were never computed, and so hold 0 or nothing. `columns` give one quantity."""
    codes = table.body.distinct(table.body.codes[:, [column.place for column in columns]])
    cells = {table.body.cells[code] for code in codes[:5]} - {""}
    if not cells & {FORMULA_ZERO, UNCOMPUTED} or cells - {FORMULA_ZERO, UNCOMPUTED, 0}:
        return []
    quantity = columns[0].quantity
    stored = "whose stored value is 0" if FORMULA_ZERO in cells else "with no stored value"
    for column in columns:
        column.excuse(np.ones(len(column.values), bool), np.nan)
    cause = f"Column {quoted(columns[0].name)} holds formulas {stored}, as if they were never computed. "
    cause += "Open the workbook in a spreadsheet program, recalculate it and save it."
    remedy = f"Or give the {quantity.replace('_', ' ')} another column with `columns`, as {quantity}=HEADER; "
    remedy += f"or set this one aside, as {quantity}=, and set `{quantity}`."
    return [Obstacle(cause, remedy)]
