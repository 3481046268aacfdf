"""From a file to a PartsList."""

import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from irp.parts_list.draft import Draft
from irp.parts_list.errors import PartsListError, error_of
from irp.parts_list.files.grid import MAX_BYTES, Grid
from irp.parts_list.files.text_file import read_text
from irp.parts_list.files.workbook import is_workbook, read_workbook
from irp.parts_list.layout.header_rows import likeness
from irp.parts_list.layout.table import find_table
from irp.parts_list.options import Pairs, ReadingOptions, RowChoice, options_of
from irp.parts_list.parts import PartsList

Source = str | os.PathLike[str] | bytes | bytearray | memoryview


def read_parts(
    source: Source,
    name: str | None = None,
    *,
    time_unit: str | None = None,
    columns: Pairs = (),
    units: Pairs = (),
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    header_rows: RowChoice | None = None,
    skip_rows: RowChoice = (),
    keep_rows: RowChoice = (),
    blank_demand: str | None = None,
    negative_demand: str | None = None,
    date_order: str | None = None,
    exchange_rates: str | Iterable[str] = (),
) -> PartsList:
    """Read a list of parts, with a demand for each or a history of it, from a CSV, XLSX, XLS or ODS file.

    Args:
        source: A path, or the file's bytes, which never touch the disk.
        name: What to call the list; by default the file's name.
        time_unit: The unit that times and rates are converted to, and that of a column which states none.
        columns: Headers or letters by quantity, as {"demand": "Verbrauch"} or ["demand=E:P"] for a run of
            periods. An empty header sets a recognised column aside.
        units: Units by quantity, as {"lead_time": "days"}; for "price", the pieces that it is for.
        decimal: "point" or "comma".
        encoding: Of a text file, such as "cp1250".
        sheet: The name of the workbook's sheet that holds the list.
        header_rows: The header's row or rows, as 3 or "3-4".
        skip_rows: Rows to leave out, as "7,9-12", "hidden" or "Type=Receipt", or a list of such.
        keep_rows: Rows that are parts, although they look like sums or headings.
        blank_demand: "zero" or "skip", for a row whose demand is empty or a dash.
        negative_demand: "returns" to subtract it in a history, or "issues" if only it is demand.
        date_order: "day-first" or "month-first", for dates such as 01/02/2024.
        exchange_rates: Such as "160 JPY = 1 EUR", one for each currency, with the plan's on the right.

    Raises:
        PartsListError: A ValueError that names everything doubtful or unreadable, each with its remedy.

    >>> parts = read_parts(b"Part;Demand per month;Lead time (days)\\nPump;1,5;73", time_unit="year")
    >>> parts.label(0), parts.values["demand"].tolist(), parts.values["lead_time"].tolist()
    ('Pump', [18.0], [0.2])
    """
    draft = draft_parts(
        source,
        name,
        time_unit=time_unit,
        columns=columns,
        units=units,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        header_rows=header_rows,
        skip_rows=skip_rows,
        keep_rows=keep_rows,
        blank_demand=blank_demand,
        negative_demand=negative_demand,
        date_order=date_order,
        exchange_rates=exchange_rates,
    )
    if draft.obstacles:
        raise error_of(draft.obstacles)
    return draft.parts


def draft_parts(source: Source, name: str | None = None, **given: Any) -> Draft:
    """Like `read_parts`, but it raises only what leaves no table to show."""
    options = options_of(**given)
    table = find_table(read_grid(source, options), options)
    name = name or (Path(source).name if isinstance(source, str | os.PathLike) else "parts list")
    return Draft(name, table, options)


def read_grid(source: Source, options: ReadingOptions) -> Grid:
    content, score = _content(source), partial(likeness, columns=options.columns)
    if is_workbook(content):
        return read_workbook(content, options.sheet, score)
    if options.sheet:
        raise PartsListError("`sheet` applies to workbooks, and this is a text file.")
    return read_text(content, options.encoding, score)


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
