"""Tables as XLSX bytes, made in memory, in which text can never become a formula."""

import io
import math
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from irp._support.csv import CONTROL, Rows

COUNT, MONEY, SHARE = "#,##0", "#,##0.00", "0.00%"


class Formatted(NamedTuple):
    value: Any
    number_format: str


def format_for(values: Sequence[Any]) -> str:
    """A number format that shows the smallest of these values with three digits, or all of them whole.

    >>> format_for([14.0, 7.0]), format_for([1250.75, 7.4]), format_for([0.0383])
    ('#,##0', '#,##0.00', '#,##0.0000')
    """
    sizes = [abs(value) for value in values if isinstance(value, float) and value and math.isfinite(value)]
    if all(size.is_integer() for size in sizes):
        return COUNT if sizes else "General"
    places = max(2, 2 - math.floor(math.log10(min(sizes))))
    places = min(places, 4) if max(sizes) >= 1 else places
    return "#,##0." + "0" * places if places <= 8 else "0.00E+00"


def xlsx_bytes(sheets: Mapping[str, Rows], formats: Mapping[str, Sequence[str]] | None = None) -> bytes:
    """A workbook with a sheet for each table, whose first row is its header. `formats` has its columns'."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        _fill(book.create_sheet(title), rows, (formats or {}).get(title) or ["General"] * len(rows[0]))
    return _save_in_memory(book)


def _fill(sheet: Any, rows: Rows, formats: Sequence[str]) -> None:
    from openpyxl.cell import Cell
    from openpyxl.styles import Font

    def cell_of(value: Any, number_format: str) -> Any:
        value, number_format = value if isinstance(value, Formatted) else (value, number_format)
        if isinstance(value, str):
            cell = Cell(sheet, value=CONTROL.sub(" ", value))
            if cell.data_type != "s":  # openpyxl takes "=A1" for a formula, and "#N/A" for an error
                cell.data_type, cell.quotePrefix = "s", True
            return cell
        if number_format == "General":
            return value
        cell = Cell(sheet, value=value)
        cell.number_format = number_format
        return cell

    for row in rows:
        sheet.append(list(map(cell_of, row, formats)))
    sheet.freeze_panes = "A2"
    for column in sheet.iter_cols(max_row=min(len(rows), 100)):
        column[0].font = Font(bold=True)
        widest = max(len(f"{c.value:,.2f}" if isinstance(c.value, float) else str(c.value)) for c in column)
        sheet.column_dimensions[column[0].column_letter].width = min(max(widest, 8) + 3, 40)


def _save_in_memory(book: Any) -> bytes:
    """Workbook.save passes each sheet through a temporary file, but an upload must stay off the disk."""
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    out = io.BytesIO()
    archive = zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED)

    class MemoryWriter(ExcelWriter):
        def write_worksheet(self, sheet: Any) -> None:
            writer = WorksheetWriter(sheet, out=io.BytesIO())
            writer.write()
            archive.writestr(sheet.path[1:], writer.read())
            self.manifest.append(sheet)

    MemoryWriter(book, archive).save()
    return out.getvalue()
