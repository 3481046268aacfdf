"""From a file to a PartsList: bytes, cells, the table, its numbers, and which rows are parts."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from irp.parts_list import columns as columns_of
from irp.parts_list.cells import MAX_BYTES, Sheet, as_text, column_letters, too_many_rows
from irp.parts_list.columns import Column, Reading
from irp.parts_list.errors import BadCell, PartsListError, listed, quoted
from irp.parts_list.headers import QUANTITIES
from irp.parts_list.numbers import MARK_NAMES, decimal_mark
from irp.parts_list.parts import PartsList
from irp.parts_list.table import Table, find_table, likeness
from irp.parts_list.text_file import read_text
from irp.parts_list.totals import rows_to_skip
from irp.parts_list.units import time_unit_named
from irp.parts_list.workbook import is_workbook, read_workbook
from irp.solvers.presolve import MAX_PARTS

Pairs = Mapping[str, str] | Iterable[str]  # {"demand": "Verbrauch"} or ["demand=Verbrauch"]


def read_parts(
    source: str | os.PathLike[str] | bytes | bytearray | memoryview,
    name: str | None = None,
    *,
    time_unit: str | None = None,
    columns: Pairs = (),
    units: Pairs = (),
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> PartsList:
    """Read a CSV, TSV, XLSX or XLS list of parts, from a path or from bytes, which never touch the disk.

    Times and rates are converted to `time_unit`. The other options settle what a file leaves open:
    `columns` and `units` give a quantity's header and unit of time, and `decimal` is "point" or "comma".
    What cannot be read raises a PartsListError, a ValueError that names the cause and the remedy.

    >>> parts = read_parts(b"Part;Demand per month;Lead time (days)\\nPump;1,5;73", time_unit="year")
    >>> parts.label(0), parts.values["demand"].tolist(), parts.values["lead_time"].tolist()
    ('Pump', [18.0], [0.2])
    """
    time_unit = time_unit_named(time_unit) if time_unit else None
    headers, given_units = _pairs("columns", columns), _pairs("units", units)
    page = _sheet(_content(source), headers, encoding, sheet)
    table = find_table(page, headers)
    if unknown := given_units.keys() - table.used.keys():
        raise PartsListError(
            f"`units` names {listed(sorted(unknown))}, but the list has {listed(table.used)}."
        )
    mark, number_notes = (_mark_named(decimal), []) if decimal else _infer_mark(table, page.separator)
    read = [
        columns_of.read_column(quantity, table.headers[i], table.column(i), mark, given_units.get(quantity))
        for quantity, i in table.used.items()
    ]
    skipped, row_notes = rows_to_skip(table, [column.values for column in read])
    _check_cells(table, read, skipped)
    kept = [i for i in range(len(table.rows)) if i not in skipped]
    if len(kept) > MAX_PARTS:
        raise too_many_rows()
    time_unit = time_unit or columns_of.common_time_unit(read)
    values = {column.quantity: columns_of.in_time_unit(column, time_unit)[kept] for column in read}
    if "demand" in values and not values["demand"].any():
        raise PartsListError("No part has any demand, so there is nothing to plan.")
    for array in values.values():
        array.flags.writeable = False
    return PartsList(
        name=name or (Path(source).name if isinstance(source, str | os.PathLike) else "parts list"),
        time_unit=time_unit,
        currency=columns_of.common_currency(read),
        rows=tuple(table.rows[i].number for i in kept),
        identifiers=_identifiers(table, kept),
        values=values,
        readings=_readings(table, read, time_unit),
        notes=(*page.notes, *table.notes, *number_notes, *row_notes),
    )


def _content(source: object) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source[: MAX_BYTES + 1])
    elif isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                content = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise type(error)(f"cannot read {source}: {error.strerror}") from error
    else:
        raise PartsListError(f"The list must be a path or bytes, got {type(source).__name__}.")
    if len(content) > MAX_BYTES:
        raise PartsListError(
            f"The file is too large: the limit is {MAX_BYTES >> 20} MB. "
            "Delete columns that the plan does not need."
        )
    return content


def _sheet(content: bytes, headers: Mapping[str, str], encoding: str | None, sheet: str | None) -> Sheet:
    score = partial(likeness, columns=headers)
    if is_workbook(content):
        return read_workbook(content, str(sheet) if sheet else None, score)
    if sheet:
        raise PartsListError("`sheet` applies to workbooks, and this is a text file.")
    return read_text(content, encoding, score)


def _pairs(option: str, given: Pairs) -> dict[str, str]:
    if isinstance(given, Mapping):
        given = [f"{key}={value or ''}" for key, value in given.items()]
    pairs = {}
    for pair in [given] if isinstance(given, str) else given or ():
        key, equals, value = str(pair).partition("=")
        quantity = key.strip().casefold().replace("-", "_").replace(" ", "_").replace("demand_rate", "demand")
        if not equals or quantity not in QUANTITIES or quantity in pairs:
            raise PartsListError(
                f"`{option}` takes QUANTITY={'HEADER' if option == 'columns' else 'UNIT'}, once for each of "
                f"{listed(QUANTITIES)}; got {quoted(pair)}."
            )
        pairs[quantity] = value.strip()
    return pairs


def _mark_named(decimal: str) -> str:
    for mark, word in MARK_NAMES.items():
        if decimal in (mark, word):
            return mark
    raise PartsListError(f"`decimal` must be point or comma, got {quoted(decimal)}.")


def _infer_mark(table: Table, separator: str) -> tuple[str, list[str]]:
    texts = (
        (row.number, table.headers[i], row.cells[i])
        for row in table.rows
        for i in table.used.values()
        if isinstance(row.cells[i], str)
    )
    return decimal_mark(texts, separator)


def _check_cells(table: Table, read: Sequence[Column], skipped: set[int]) -> None:
    faults = sorted(
        (i, table.used[column.quantity], reason)
        for column in read
        for i, reason in column.faults.items()
        if i not in skipped
    )
    cells = [
        BadCell(table.rows[i].number, table.headers[j], as_text(table.rows[i].cells[j]), reason)
        for i, j, reason in faults
    ]
    if cells:
        raise PartsListError(f"{len(cells):,} {'cells' if len(cells) > 1 else 'cell'} cannot be read:", cells)


def _identifiers(table: Table, kept: list[int]) -> dict[str, tuple[str, ...]]:
    identifiers: dict[str, tuple[str, ...]] = {}
    for j in table.others:
        header = table.headers[j]
        while header in identifiers:
            header += f" ({column_letters(j)})"
        identifiers[header] = tuple(as_text(table.rows[i].cells[j]) for i in kept)
    return identifiers


def _readings(table: Table, read: Sequence[Column], time_unit: str | None) -> tuple[Reading, ...]:
    readings = {j: Reading(table.headers[j], None, None, "copied to the plan") for j in table.others}
    readings |= {table.used[column.quantity]: columns_of.reading_of(column, time_unit) for column in read}
    return tuple(readings[j] for j in sorted(readings))
