"""Cells from XLSX and XLS workbooks: which sheet, and whether it is safe to unpack."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING

from irp.parts_list.cells import MAX_UNPACKED_BYTES, TITLE_ROWS, Cell, Row, Sheet, check_extent, filled_rows
from irp.parts_list.errors import PartsListError, listed, quoted

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

XLSX, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*><(?!/)')


def is_workbook(content: bytes) -> bool:
    """Judged by content, since many an export named .xls is text."""
    return content.startswith((XLSX, XLS))


def read_workbook(content: bytes, sheet: str | None, likeness: Callable[[list[Row]], int]) -> Sheet:
    """The named sheet, or else the one visible sheet that looks like a parts list."""
    from python_calamine import CalamineWorkbook

    with _damage_reported():
        if content.startswith(XLSX):
            _check_unpacking(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        page = _named_sheet(book, sheet) if sheet else _likeliest_sheet(book, likeness)
        notes = [f"The list is on sheet {quoted(page.name)}."] if len(book.sheet_names) > 1 else []
        return Sheet(filled_rows(_rows(page)), notes)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (PartsListError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise PartsListError(
            "The workbook cannot be opened: it is damaged or has a password. Save a copy as XLSX or CSV."
        ) from error


def _check_unpacking(content: bytes) -> None:
    """Refuse a small file that would fill the memory: calamine lays out every cell up to the farthest."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise PartsListError("The file is not an XLSX workbook. Save the list as XLSX or CSV.")
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise PartsListError(
                f"The workbook unpacks to {size / 2**20:,.0f} MB; "
                f"the limit is {MAX_UNPACKED_BYTES >> 20} MB. Save the list's sheet alone, as CSV."
            )
        for member in archive.infolist():
            rows = columns = 0
            with archive.open(member) as stream:
                while chunk := stream.read(2**20):
                    if "worksheets" in member.filename and (found := FILLED_CELL.findall(chunk)):
                        rows = max(rows, int(found[-1][1]))
                        columns = max(columns, *map(_column_number, {letters for letters, _ in found}))
                        check_extent(rows, columns)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _rows(page: "CalamineSheet") -> Iterator[list[Cell]]:
    """Rows from A1 on. Calamine gives the empty rows above a table, but not the columns to its left."""
    if page.start is not None:
        margin: list[Cell] = [""] * page.start[1]
        yield from (margin + row for row in page.iter_rows())


def _named_sheet(book: "CalamineWorkbook", wanted: str) -> "CalamineSheet":
    for name in book.sheet_names:
        if name.strip().casefold() == wanted.strip().casefold():
            return book.get_sheet_by_name(name)
    names = listed(map(quoted, book.sheet_names))
    raise PartsListError(f"The workbook has no sheet {quoted(wanted)}. Set `sheet` to one of {names}.")


def _likeliest_sheet(book: "CalamineWorkbook", likeness: Callable[[list[Row]], int]) -> "CalamineSheet":
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    best: CalamineSheet | None = None
    rivals: list[str] = []
    top_score = -1
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        page = book.get_sheet_by_name(about.name)
        top = filled_rows(islice(_rows(page), 10 * TITLE_ROWS))
        score = likeness(top) if top else -1
        if score > top_score:
            best, top_score, rivals = page, score, []
        if score == top_score:
            rivals.append(quoted(about.name))
    if best is None:
        raise PartsListError("The workbook's visible sheets are empty. Name a hidden one with `sheet`.")
    if len(rivals) > 1:
        raise PartsListError(
            f"The list could be on any of the sheets {listed(rivals)}. Say which with `sheet`."
        )
    return best
