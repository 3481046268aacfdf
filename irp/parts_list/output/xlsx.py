"""Tables as XLSX bytes, made in memory, in which text can never become a formula."""

import io
import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from irp._support.csv import CONTROL, Rows

COUNT, MONEY, SHARE = "#,##0", "#,##0.00", "0.00%"
_ROWS_MEASURED = 100  # for the width of a column


class Formatted(NamedTuple):
    """A value with a number format of its own, in place of its column's."""

    value: Any
    number_format: str


def format_for(values: Sequence[Any]) -> str:
    """A number format that shows the smallest of these values with three digits, or all of them whole.

    >>> format_for([14.0, 7.0]), format_for([1250.75, 7.4]), format_for([0.0383])
    ('#,##0', '#,##0.00', '#,##0.0000')
    """
    sizes = [abs(value) for value in values if isinstance(value, float) and value and math.isfinite(value)]
    if not sizes:
        return "General"
    if all(size.is_integer() for size in sizes):
        return COUNT
    places = max(2, 2 - math.floor(math.log10(min(sizes))))
    if max(sizes) >= 1:
        places = min(places, 4)
    if places > 8:
        return "0.00E+00"
    return "#,##0." + "0" * places


def xlsx_bytes(sheets: Mapping[str, Rows], formats: Mapping[str, Sequence[str]]) -> bytes:
    """A workbook with a sheet for each table, whose first row is its header. `formats` has its columns'."""
    from xlsxwriter import Workbook

    out = io.BytesIO()
    with Workbook(out, {"in_memory": True}) as book:  # An upload must stay off the disk.
        for title, rows in sheets.items():
            _add_sheet(book, title, rows, formats.get(title) or ["General"] * len(rows[0]))
    return out.getvalue()


def _add_sheet(book: Any, title: str, rows: Rows, formats: Sequence[str]) -> None:
    @cache
    def style(**properties: Any) -> Any:
        return book.add_format(properties)

    sheet = book.add_worksheet(title)
    for i, row in enumerate(rows):
        for j, (value, number_format) in enumerate(zip(row, formats, strict=True)):
            if isinstance(value, Formatted):
                value, number_format = value
            if isinstance(value, str):
                # The prefix keeps "=A1" and "#N/A" text when their cell is edited.
                text_style = style(bold=i == 0, quote_prefix=value.startswith(("=", "#")))
                _write_text(sheet, i, j, CONTROL.sub(" ", value), text_style)
            elif isinstance(value, bool):
                sheet.write_boolean(i, j, value)
            elif value is not None and math.isfinite(value):
                sheet.write_number(i, j, value, style(num_format=number_format))
    sheet.freeze_panes(1, 0)
    for j, column in enumerate(zip(*rows[:_ROWS_MEASURED], strict=True)):
        widest = max(8, *map(_width, column))
        sheet.set_column(j, j, min(widest + 3, 40))


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>"):  # XlsxWriter 3.2 would take it for markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, "<", "r", text[2:], style)
    elif text:
        sheet.write_string(row, column, text, style)


def _width(value: Any) -> int:
    if isinstance(value, Formatted):
        value = value.value
    if isinstance(value, float):
        return len(f"{value:,.2f}")
    return len(str(value))
