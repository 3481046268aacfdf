"""A table's columns as numbers in one unit of time, with a record of how each was read."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irp._support.checks import FloatArray
from irp.parts_list.cells.headers import QUANTITIES, Header, is_cost, read_header
from irp.parts_list.cells.numbers import Amount, read_number
from irp.parts_list.cells.units import HOURS, Kind, conversion
from irp.parts_list.errors import Obstacle, PartsListError, ask, ask_unit
from irp.parts_list.files.grid import FormattedNumber, Mask
from irp.parts_list.layout.table import Table
from irp.parts_list.phrases import listed, quoted

RECIPROCALS = ("replenishment_rate", "emergency_rate")  # one over a time: never 0, but may be infinite
NEGATIVE = "is negative"


class Reading(NamedTuple):
    """How one column, or one run of period columns, was read.

    Args:
        header: The column's header, with its rows joined.
        quantity: Such as "lead_time"; None for a column that gives none.
        unit: Of time, as the header, the periods or the `units` option state it.
        description: All of this in words.

    >>> from irp.parts_list import read_parts
    >>> read_parts(b"Demand per week\\n3", time_unit="year").readings[0].description
    'demand per week, converted to per year'
    """

    header: str
    quantity: str | None
    unit: str | None
    description: str


@dataclass
class Column:
    """One quantity, as the file states it. A cell that cannot be read is NaN, with a reason in `faults`."""

    quantity: str
    place: int
    name: str
    header: Header
    values: FloatArray
    units: NDArray[Any] | None = None  # of time, for each cell; "" where the header's holds
    currencies: NDArray[Any] | None = None  # likewise
    percent: Mask | None = None
    faults: dict[int, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # for the reading, such as how a qualifier was applied

    @property
    def kind(self) -> Kind:
        return QUANTITIES[self.quantity].kind

    @property
    def cell_units(self) -> set[str]:
        return set() if self.units is None else set(self.units) - {""}

    @property
    def lacks_unit(self) -> bool:
        return self.kind != "money" and not self.header.unit and not self.cell_units

    def fault(self, rows: Mask, reason: str) -> None:
        self.faults |= dict.fromkeys(np.flatnonzero(rows).tolist(), reason)
        self.values[rows] = math.nan

    def excuse(self, rows: Mask, value: float) -> None:
        """Give these cells a value, whatever was wrong with them."""
        self.faults = {i: reason for i, reason in self.faults.items() if not rows[i]}
        self.values[rows] = value


def read_column(table: Table, quantity: str, place: int, mark: str, unit: str | None = None) -> Column:
    """Read every cell. `unit`, from the user, overrules the header's and that of a cell's format."""
    codes = table.body.codes[:, place]
    distinct = table.body.distinct(codes)
    amounts, reasons = [], {}
    for i, code in enumerate(distinct.tolist()):
        cell = table.body.cells[code]
        try:
            amount = _checked(read_number(cell, mark, QUANTITIES[quantity].kind), quantity)
        except ValueError as fault:
            amount = Amount(math.nan)
            reasons[i] = str(fault)
        if unit and isinstance(cell, FormattedNumber):
            amount = amount._replace(unit=None)
        amounts.append(amount)

    index = np.searchsorted(distinct, codes)  # of each row's amount
    values = np.array([amount.value for amount in amounts], float)[index]
    name = table.title(place)
    column = Column(quantity, place, name, _header(quantity, name, unit), values)
    if any(amount.unit for amount in amounts):
        column.units = np.array([amount.unit or "" for amount in amounts], object)[index]
    if any(amount.currency for amount in amounts):
        column.currencies = np.array([amount.currency for amount in amounts], object)[index]
    if any(amount.percent for amount in amounts):
        column.percent = np.array([amount.percent for amount in amounts])[index]
    column.faults = {row: reasons[index[row]] for row in np.flatnonzero(np.isnan(values)).tolist()}
    return column


def column_of_ones(table: Table, place: int, unit: str | None) -> Column:
    """The demand of a log without quantities. It takes the `place` of the dates."""
    column = Column(
        "demand", place, table.title(place), _header("demand", "", unit), np.ones(len(table.body))
    )
    column.remarks.append("each row counts as one piece")
    return column


def _checked(amount: Amount, quantity: str) -> Amount:
    if amount.value < 0 and quantity != "demand":  # a negative demand may be a return
        raise ValueError(NEGATIVE)
    if amount.value == 0 and quantity in RECIPROCALS:
        raise ValueError("must be above 0")
    if not abs(amount.value) < 1e100 and not (amount.value == math.inf and quantity in RECIPROCALS):
        raise ValueError("is not a finite number" if math.isinf(amount.value) else "is too large")
    if amount.currency and not is_cost(quantity):
        raise ValueError("is an amount of money")
    if amount.percent and quantity != "holding_cost":
        raise ValueError("is a percentage")
    return amount


def _header(quantity: str, name: str, unit: str | None) -> Header:
    header = read_header(name)
    if QUANTITIES[quantity].kind == "money":
        if unit is not None and quantity != "price":
            raise PartsListError(f"`units` cannot apply to {quantity}, which has no unit of time.")
        return header._replace(unit=None, hours=None, unit_fault="", scaled=header.scaled and unit is None)
    if unit is None:
        return header
    given = read_header(f"(per {unit})")
    if not given.unit or given.unit_fault or not given.only_units:
        raise PartsListError(f"`units` takes a unit such as days or 4 weeks, got {quoted(unit)}.")
    return header._replace(unit=given.unit, hours=given.hours, unit_fault="")


def header_obstacles(column: Column) -> list[Obstacle]:
    name, quantity = quoted(column.name), column.quantity
    if column.header.scaled and not (quantity == "holding_cost" and "%" in column.name):
        cause = f"Column {name} seems to be in thousands, hundredths or packs."
        if quantity == "price" and (pack := re.search(r"(?i)(?:/|per) ?(10+(?:[,. ]000)?)\b", column.name)):
            pieces = re.sub(r"\D", "", pack[1])
            remedy = f"Say how many pieces a price is for with `units`, such as price={pieces}."
            return [ask(cause, remedy, "units", "price=PIECES")]
        return [
            Obstacle(
                f"{cause} Write its numbers out in full for one piece, and take the scale out of its header."
            )
        ]
    if fault := column.header.unit_fault:
        cause = f"The header {name} {fault}."
        if "working" in fault and column.header.unit == "day":
            remedy = f"Give its unit with `units`, such as {quantity}=1.4 days for a five-day week."
            return [ask(cause, remedy, "units", f"{quantity}=UNIT")]
        return [ask_unit(cause, quantity)]
    return []


def common_time_unit(columns: Sequence[Column]) -> tuple[str | None, list[Obstacle]]:
    """The unit that every column with a time in it states, or None if none states any."""
    stated: dict[str, set[str]] = {}
    for column in columns:
        if column.kind != "money":
            stated[column.name] = column.cell_units | set(filter(None, [column.header.unit]))
    units = set().union(*stated.values())
    if not units:
        return None, []
    if len(units) == 1 and units <= HOURS.keys() and all(stated.values()):
        return units.pop(), []
    found = listed(f"{quoted(name)}: {listed(sorted(own)) or 'none'}" for name, own in stated.items())
    remedy = "Set `time_unit` to the unit of the plan, and of every number that states none."
    return "year", [ask(f"The columns do not share one unit of time ({found}).", remedy, "time_unit", "year")]


def in_time_unit(column: Column, time_unit: str | None) -> Column:
    if column.kind == "money" or time_unit is None:
        return column
    factors = np.full(
        len(column.values), conversion(column.kind, column.header.hours or HOURS[time_unit], time_unit)
    )
    for unit in column.cell_units:
        factors[column.units == unit] = conversion(column.kind, HOURS[unit], time_unit)
    return replace(column, values=column.values * factors)


def reading_of(column: Column, time_unit: str | None) -> Reading:
    def phrase(unit: str) -> str:
        if column.kind == "rate":
            return f"per {unit}"
        return f"in {unit}s" if unit in HOURS else f"in units of {unit}"

    words, unit = column.quantity.replace("_", " "), column.header.unit
    if column.kind == "money" or time_unit is None:
        description = words
    elif column.cell_units - {unit}:
        description = f"{words} in the cells' own units, converted to {phrase(time_unit).removeprefix('in ')}"
    elif unit is None:
        description = f"{words}; no unit stated, so taken to be {phrase(time_unit)}"
    elif unit == time_unit:
        description = f"{words} {phrase(unit)}"
    else:
        description = f"{words} {phrase(unit)}, converted to {phrase(time_unit).removeprefix('in ')}"
    return Reading(column.name, column.quantity, unit, "; ".join([description, *column.remarks]))
