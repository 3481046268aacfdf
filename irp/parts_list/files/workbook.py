"""Cells from XLSX, XLS and ODS workbooks: which sheet, and whether it is safe to unpack."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING
from zipfile import ZipFile

from irp.parts_list.errors import PartsListError, ask
from irp.parts_list.files.cell_formats import (
    OdsFormats,
    RowFormats,
    WorkbookFormats,
    XlsFormats,
    XlsxFormats,
    with_formats,
)
from irp.parts_list.files.grid import MAX_UNPACKED_BYTES, TITLE_ROWS, Cell, Grid, Row, grid_of
from irp.parts_list.phrases import listed, quoted

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Whether a file is a workbook, by its content, since many an export named .xls is text."""
    return content.startswith((ZIP, XLS))


def read_workbook(content: bytes, sheet: str | None, likeness: Callable[[list[Row]], int]) -> Grid:
    """The named sheet, or else the one visible sheet that looks like a parts list."""
    from python_calamine import CalamineWorkbook

    with _damage_reported():
        formats = _formats_of(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        page = _named_sheet(book, formats, sheet) if sheet else _likeliest_sheet(book, formats, likeness)
        notes = []
        if len(book.sheet_names) > 1:
            notes.append(f"The list is on sheet {quoted(page.name)}.")
        hidden: list[int] = []
        row_formats = _as_far_as_readable(formats.rows(page.name), notes)
        grid = grid_of(_as_shown(_rows(page), row_formats, hidden))
        return replace(grid, notes=notes, hidden=hidden, merges=formats.merges(page.name, page))


def sheet_names(content: bytes) -> list[str]:
    from python_calamine import CalamineWorkbook

    with _damage_reported():
        _formats_of(content)  # for its checks
        return CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names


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


def _formats_of(content: bytes) -> WorkbookFormats:
    if content.startswith(XLS):
        return XlsFormats(content)
    archive = ZipFile(io.BytesIO(content))
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise PartsListError(
            f"The workbook unpacks to {size / 2**20:,.0f} MB; "
            f"the limit is {MAX_UNPACKED_BYTES >> 20} MB. Save the list's sheet alone, as CSV."
        )
    if "xl/workbook.xml" in archive.namelist():
        return XlsxFormats(archive)
    if "content.xml" in archive.namelist():
        return OdsFormats(archive)
    raise PartsListError("The file is not an XLSX or ODS workbook. Save the list as XLSX or CSV.")


def _rows(page: "CalamineSheet") -> Iterator[list[Cell]]:
    """Rows from A1 on. Calamine gives the empty rows above a table, but not the columns to its left."""
    if page.start is not None:
        margin: list[Cell] = [""] * page.start[1]
        for row in page.iter_rows():
            if bool in map(type, row):  # True must not pass for the 1 that it equals
                row = [str(cell) if isinstance(cell, bool) else cell for cell in row]
            yield margin + row


def _as_far_as_readable(formats: Iterator[RowFormats], notes: list[str]) -> Iterator[RowFormats]:
    """Calamine forgives flaws that the readers of formats do not, and its values are still good."""
    try:
        yield from formats
    except Exception:
        notes.append("The cells' formats cannot be read: check percentages, units and hidden rows yourself.")


def _as_shown(
    rows: Iterator[list[Cell]], formats: Iterator[RowFormats], hidden: list[int]
) -> Iterator[list[Cell]]:
    """The rows with their formats. The numbers of hidden ones are added to `hidden`."""
    coming = next(formats, None)
    for number, cells in enumerate(rows, start=1):
        while coming and coming.number <= number:
            if coming.number == number and coming.formats:
                cells = with_formats(cells, coming.formats)
            if coming.number == number and coming.hidden:
                hidden.append(number)
            coming = next(formats, None)
        yield cells


def _named_sheet(book: "CalamineWorkbook", formats: WorkbookFormats, wanted: str) -> "CalamineSheet":
    for name in book.sheet_names:
        if name.strip().casefold() == wanted.strip().casefold():
            formats.check_extent(name)
            return book.get_sheet_by_name(name)
    names = listed(map(quoted, book.sheet_names))
    cause = f"The workbook has no sheet {quoted(wanted)}; it has {names}."
    raise ask(cause, "Set `sheet` to one of them.", "sheet", "NAME").error()


def _likeliest_sheet(
    book: "CalamineWorkbook", formats: WorkbookFormats, likeness: Callable[[list[Row]], int]
) -> "CalamineSheet":
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    best: CalamineSheet | None = None
    rivals: list[str] = []
    top_score = -1
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        try:
            formats.check_extent(about.name)
        except PartsListError as error:  # it may be the list, so no other sheet can be taken on trust
            if len(book.sheet_names) == 1:
                raise
            remedy = "If the list is on another sheet, name that with `sheet`."
            raise ask(str(error), remedy, "sheet", "NAME").error() from None
        page = book.get_sheet_by_name(about.name)
        top = grid_of(islice(_rows(page), 10 * TITLE_ROWS)).top()
        score = likeness(top) if top else -1
        if score > top_score:
            best, top_score, rivals = page, score, []
        if score == top_score:
            rivals.append(quoted(about.name))
    if best is None:
        cause = "The workbook's visible sheets are empty."
        raise ask(cause, "Name a hidden one with `sheet`.", "sheet", "NAME").error()
    if len(rivals) > 1:
        cause = f"The list could be on any of the sheets {listed(rivals)}."
        raise ask(cause, "Say which with `sheet`.", "sheet", "NAME").error()
    return best
