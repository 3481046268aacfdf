"""Tables as XLSX bytes, made in memory, in which text can never become a formula."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

from irp._csv import CONTROL, Rows


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """A workbook with a sheet for each table, whose first row is its header."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        _fill(book.create_sheet(title), rows)
    return _save_in_memory(book)


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.cell import Cell
    from openpyxl.styles import Font

    def inert(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = Cell(sheet, value=CONTROL.sub(" ", value))
        if cell.data_type != "s":  # openpyxl takes "=A1" for a formula, and "#N/A" for an error
            cell.data_type, cell.quotePrefix = "s", True
        return cell

    for row in rows:
        sheet.append([inert(value) for value in row])
    sheet.freeze_panes = "A2"
    for i, header in enumerate(sheet[1]):
        header.font = Font(bold=True)
        widest = max(len(str(row[i])) for row in rows[:100])
        sheet.column_dimensions[header.column_letter].width = min(widest + 3, 40)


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
