"""A table's columns as numbers in one unit of time, with a record of how each was read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irp._checks import FloatArray
from irp.parts_list.cells import Cell, as_text
from irp.parts_list.errors import PartsListError, listed, quoted
from irp.parts_list.headers import QUANTITIES, Header, is_cost, read_header
from irp.parts_list.numbers import Amount, read_number
from irp.parts_list.units import HOURS, Kind, conversion

RECIPROCALS = ("replenishment_rate", "emergency_rate")  # one over a time: never 0, but may be infinite


class Reading(NamedTuple):
    """How one column was read."""

    header: str
    quantity: str | None  # None for a column that is only copied to the plan
    unit: str | None  # of time, as the header or the `units` option states it
    description: str  # all of this in words, such as "lead time in months, converted to years"


@dataclass
class Column:
    """One quantity, as the file states it. A cell that cannot be read is NaN, with a reason in `faults`."""

    quantity: str
    name: str
    header: Header
    amounts: list[Amount]
    faults: dict[int, str]

    @property
    def kind(self) -> Kind:
        return QUANTITIES[self.quantity].kind

    @property
    def values(self) -> FloatArray:
        return np.array([amount.value for amount in self.amounts])

    @property
    def cell_units(self) -> set[str]:
        return {amount.unit for amount in self.amounts if amount.unit}


def read_column(quantity: str, name: str, cells: Sequence[Cell], mark: str, unit: str | None) -> Column:
    """Read every cell. `unit`, from the user, overrules the header's."""
    column = Column(quantity, name, _header(quantity, name, unit), [], {})
    kind = column.kind
    for i, cell in enumerate(cells):
        try:
            amount = read_number(cell, mark, kind)
            if amount.value == 0 and quantity in RECIPROCALS:
                raise ValueError("must be above 0")
            if not amount.value < 1e100 and not (amount.value == math.inf and quantity in RECIPROCALS):
                raise ValueError("is not a finite number" if math.isinf(amount.value) else "is too large")
            if amount.currency and not is_cost(quantity):
                raise ValueError("is an amount of money")
        except ValueError as fault:
            column.faults[i] = str(fault)
            amount = Amount(math.nan)
        column.amounts.append(amount)
    if column.cell_units and not column.header.unit:
        for i, amount in enumerate(column.amounts):
            if not amount.unit and amount.value > 0:
                column.faults[i] = "has no unit, though others in its column do (`units`)"
    return column


def _header(quantity: str, name: str, unit: str | None) -> Header:
    header = read_header(name)
    if header.scaled:
        raise PartsListError(
            f"Column {quoted(name)} seems to be in thousands, hundredths or packs. "
            "Write its numbers out in full for one piece, and take the scale out of its header."
        )
    if QUANTITIES[quantity].kind == "money":
        if unit is not None:
            raise PartsListError(f"`units` cannot apply to {quantity}, which has no unit of time.")
        return header._replace(unit=None, hours=None)
    if unit is not None:
        given = read_header(f"(per {unit})")
        if not given.unit or given.doubt or not given.only_units:
            raise PartsListError(
                f"`units` takes a unit such as days or 4 weeks, got {quoted(as_text(unit))}."
            )
        return header._replace(unit=given.unit, hours=given.hours)
    if header.doubt:
        example = "1.4 days for a five-day week" if "working" in header.doubt else "weeks"
        raise PartsListError(
            f"The header {quoted(name)} {header.doubt}. "
            f"Give its unit with `units`, such as {quantity}={example}."
        )
    return header


def common_time_unit(columns: Sequence[Column]) -> str | None:
    """The unit that every column with a time in it states, or None if none states any."""
    stated = {c.name: c.cell_units | {c.header.unit} - {None} for c in columns if c.kind != "money"}
    units = {unit for found in stated.values() for unit in found or [None]}
    if len(units) <= 1 and units <= {*HOURS, None}:
        return next(iter(units), None)
    found = listed(f"{quoted(name)}: {listed(sorted(map(str, u))) or 'none'}" for name, u in stated.items())
    raise PartsListError(
        f"The columns do not share one unit of time ({found}). "
        "Set `time_unit` to the unit of the plan, and of every number that states none."
    )


def in_time_unit(column: Column, time_unit: str | None) -> FloatArray:
    if column.kind == "money" or time_unit is None:
        return column.values
    hours: dict[str | None, float] = {unit: HOURS[unit] for unit in column.cell_units}
    hours[None] = column.header.hours or HOURS[time_unit]
    factors = {unit: conversion(column.kind, length, time_unit) for unit, length in hours.items()}
    return column.values * [factors[amount.unit] for amount in column.amounts]


def common_currency(columns: Sequence[Column]) -> str:
    costs = [c for c in columns if is_cost(c.quantity)]
    found: Mapping[str, str] = {
        currency: column.name
        for column in costs
        for currency in sorted(
            {column.header.currency, *(amount.currency for amount in column.amounts)} - {""}
        )
    }
    if len(found) > 1:
        places = listed(f"{currency} in column {quoted(name)}" for currency, name in found.items())
        raise PartsListError(f"The list mixes currencies: {places}. Convert them to one.")
    return next(iter(found), "")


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
    return Reading(column.name, column.quantity, unit, description)
