"""What changes the meaning of a number: a column of units, a price for 100 pieces, a share, a currency."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irp.parts_list.cells.headers import is_cost, read_header, words_of
from irp.parts_list.cells.numbers import currency_name, currency_of
from irp.parts_list.cells.units import length_in_cell
from irp.parts_list.errors import BadCell, Obstacle, PartsListError, ask
from irp.parts_list.files.grid import Cell, as_text, column_letters
from irp.parts_list.layout.table import Table
from irp.parts_list.options import Exchange, ReadingOptions
from irp.parts_list.phrases import listed, quoted
from irp.parts_list.quantities.columns import Column

_PACK = re.compile(
    r"(?:per |/ ?)?([1-9]\d{0,2}(?:[., ]000)+|[1-9]\d{0,8})?(?:[.,]00?)? ?(ea|each|pcs?|pieces?|st|units?)?"
)


def _pieces(cell: Cell) -> float:
    """How many pieces a price is for; a blank is one."""
    match = _PACK.fullmatch(as_text(cell).casefold())
    return float(re.sub(r"\D", "", match[1] or "1")) if match else math.nan


def apply_units(
    table: Table, column: Column, places: Mapping[str, int], options: ReadingOptions
) -> list[BadCell]:
    """Apply the column of units or of pack sizes that belongs to this one. The user's unit comes first."""
    place = places.get(f"{column.quantity}_unit")
    stated = options.units.get(column.quantity)
    bad_cells: list[BadCell] = []
    if stated is not None and column.quantity == "price":
        _apply_stated_pack(column, stated)
    if place is not None and stated is not None:
        column.remarks.append(f"the unit that was given overrules {quoted(table.title(place))}")
    elif place is not None and column.quantity == "price":
        bad_cells = _apply_pack_column(table, column, place)
    elif place is not None:
        bad_cells = _apply_unit_column(table, column, place)
    if column.cell_units and not column.header.unit:
        bare = (column.units == "") & (column.values > 0)
        column.fault(bare, "has no unit, though others in its column do (`units`)")
    return bad_cells


def _apply_stated_pack(price: Column, stated: str) -> None:
    pieces = _pieces(stated)
    if math.isnan(pieces):
        raise PartsListError(
            f"`units` takes the pieces that a price is for, as price=100; got {quoted(stated)}."
        )
    price.values /= pieces
    if pieces > 1:
        price.remarks.append(f"for {pieces:,.0f} pieces, converted to one")


def _apply_pack_column(table: Table, price: Column, place: int) -> list[BadCell]:
    pieces = table.body.each(table.body.codes[:, place], _pieces, float)
    price.values /= pieces
    price.remarks.append(f"divided by {quoted(table.title(place))}")
    return table.bad_cells(place, np.isnan(pieces), "is not a number of pieces")


def _apply_unit_column(table: Table, column: Column, place: int) -> list[BadCell]:
    codes = table.body.codes[:, place]
    length = partial(length_in_cell, unit=read_header(table.names[place]).unit)
    lengths = table.body.each(codes, length, [("count", float), ("unit", object)])
    units = lengths["unit"]
    multiples = np.where(units == "", 1, lengths["count"])  # the 6 of "6 months"
    if column.kind == "duration":
        column.values *= multiples
    else:
        column.values *= 1 / multiples
    if column.units is not None:
        units = np.where(column.units == "", units, column.units)
    header_gives_unit = (codes == 0) & bool(column.header.unit)
    unknown = (units == "") & (column.values > 0) & ~header_gives_unit
    column.units = units
    column.values[unknown] = math.nan
    column.remarks.append(f"the units are those of {quoted(table.title(place))}")
    return table.bad_cells(place, unknown, "is not a unit of time")


def is_share(column: Column) -> bool:
    return column.quantity == "holding_cost" and (column.percent is not None or "%" in column.name)


def share_obstacles(holding: Column, has_price: bool) -> list[Obstacle]:
    name = quoted(holding.name)
    if holding.percent is None and (holding.values < 1).all():
        cause = f"Column {name} is in per cent, but its numbers are all below 1."
        return [
            ask(
                cause, "Write 20 for 20%, or set the column aside with `columns`.", "columns", "holding_cost="
            )
        ]
    if not has_price:
        cause = f"Column {name} is a percentage of the price, but no column gives the price."
        return [ask(cause, "Name it with `columns`, as price=HEADER.", "columns", "price=HEADER")]
    return []


def apply_share(holding: Column) -> None:
    """Turn percentages into shares, which are yet to be multiplied by the prices."""
    if holding.percent is not None and "%" not in holding.name:
        holding.fault(
            ~holding.percent & (holding.values > 0), "is no percentage, though others in its column are"
        )
    holding.values /= 100
    holding.remarks.append("a percentage of the price")


def apply_currencies(
    table: Table, columns: Sequence[Column], place: int | None, options: ReadingOptions
) -> tuple[str, list[Obstacle]]:
    """Bring all costs to one currency, and give its sign."""
    costs = [column for column in columns if is_cost(column.quantity) and not is_share(column)]
    headed = {c.name: next(filter(None, map(currency_name, words_of(c.name))), "") for c in costs}
    found = {currency: name for name, currency in headed.items() if currency}  # and where
    by_row: dict[str, NDArray[Any]] = {}
    for column in costs:
        own = np.full(len(column.values), "", object) if column.currencies is None else column.currencies
        found |= dict.fromkeys(filter(None, own), column.name)
        by_row[column.name] = own
    contradicts = False
    if place is not None:
        listed_here = table.body.each(table.body.codes[:, place], _currency_in_cell, object)
        found |= dict.fromkeys(filter(None, listed_here), table.title(place))
        bare = [name for name in by_row if not headed[name]]
        contradicts = not bare and "currency" not in options.columns
        for name in bare or by_row:
            by_row[name] = np.where(by_row[name] == "", listed_here, by_row[name])
    worth = {name: _worth(name, options.exchange) for name in found}
    kinds = [name for name in found if not any(name == currency_of(code) != code for code in found)]
    if len(kinds) <= 1 and not options.exchange.currency:
        return next((currency_of(name) or name for name in kinds), ""), []
    if None in worth.values() or (contradicts and len(kinds) > 1):
        return "", [_mixed(found, kinds, options.exchange, place, contradicts)]
    for column in costs:
        currencies = np.where(by_row[column.name] == "", headed[column.name], by_row[column.name])
        if len(present := set(currencies)) > 2:
            column.fault(
                (currencies == "") & (column.values > 0), "has no currency, in a column with several"
            )
        for name in sorted(present - {""}):
            if worth[name] != 1:
                column.values[currencies == name] *= worth[name]
                column.remarks.append(f"1 {name} taken as {worth[name]:.6g} {options.exchange.currency}")
    return currency_of(options.exchange.currency) or options.exchange.currency, []


def _currency_in_cell(cell: Cell) -> str:
    return currency_name(text := as_text(cell)) or quoted(text.upper()[:12])[1:-1]


def _worth(name: str, exchange: Exchange) -> float | None:
    """What one unit of a currency is worth in the plan's. A sign and its only code stand for each other."""
    if name in exchange.worth:
        return exchange.worth[name]
    alike = [key for key in exchange.worth if name == currency_of(key) or key == currency_of(name)]
    if len(alike) == 1:
        return exchange.worth[alike[0]]
    return None


def _mixed(
    found: Mapping[str, str], kinds: list[str], exchange: Exchange, place: int | None, contradicts: bool
) -> Obstacle:
    places = listed(f"{name} in column {quoted(found[name])}" for name in kinds)
    target = exchange.currency or kinds[0]
    cause = (
        f"The list mixes currencies: {places}."
        if len(kinds) > 1
        else f"The list is not in {target}: {places}."
    )
    if contradicts and place is not None and len(kinds) > 1:
        remedy = "Set `columns` to currency= if the header is right for every row, "
        remedy += f"or to currency={column_letters(place)} if that column is."
        return ask(cause, remedy, "columns", "currency=HEADER-OR-NOTHING")
    others = [
        name for name in found if _worth(name, exchange) is None and name not in (target, currency_of(target))
    ]
    remedy = "Convert them to one, or give `exchange_rates`, such as 160 JPY = 1 EUR."
    return ask(cause, remedy, "exchange_rates", *(f"AMOUNT {name} = 1 {target}" for name in others[:12]))
