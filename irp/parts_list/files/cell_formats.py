"""What a sheet shows and calamine does not tell: formats, errors, formulas, hidden rows and merged cells.

Each kind of workbook yields, in rising order, the rows in which something looks other than its value.
"""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile

from irp.parts_list.files.grid import (
    MAX_COLUMNS,
    Cell,
    FormattedNumber,
    Merge,
    NoValue,
    check_extent,
    column_index,
)
from irp.parts_list.files.number_formats import PERCENT_FORMATS, NumberFormat, formatted, meaningful_format
from irp.parts_list.phrases import quoted

FORMULA_ZERO = FormattedNumber(0.0, "0", formula=True)
UNCOMPUTED = NoValue("")
CellFormat = (
    NumberFormat | FormattedNumber | NoValue | timedelta
)  # a format for the cell's value, or what stands in its place


class RowFormats(NamedTuple):
    """The cells of one row that show something other than their value, by column."""

    number: int
    formats: dict[int, CellFormat]
    hidden: bool = False


def with_formats(cells: list[Cell], formats: dict[int, CellFormat]) -> list[Cell]:
    formats = {column: cell_format for column, cell_format in formats.items() if column < MAX_COLUMNS}
    cells = cells + [""] * (max(formats, default=-1) + 1 - len(cells))
    for column, cell_format in formats.items():
        cells[column] = (
            formatted(cells[column], cell_format) if isinstance(cell_format, NumberFormat) else cell_format
        )
    return cells


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


class WorkbookFormats:
    """The formats of one workbook. Each method takes the name of a sheet."""

    def check_extent(self, name: str) -> None:
        """Refuse a sheet that would fill the memory: calamine lays out every cell up to the farthest."""

    def merges(self, name: str, page: Any) -> list[Merge]:
        return [Merge(a + 1, b, c + 1, d) for (a, b), (c, d) in page.merged_cell_ranges or ()]

    def rows(self, name: str) -> Iterator[RowFormats]:
        raise NotImplementedError


class XlsxFormats(WorkbookFormats):
    _FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*><(?!/)')

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        links = {link.get("Id"): link.get("Target", "") for link in self._all("xl/_rels/workbook.xml.rels")}
        sheets = [_attributes(e) for e in self._all("xl/workbook.xml") if _local(e.tag) == "sheet"]
        targets = {sheet["name"]: links.get(sheet.get("id"), "") for sheet in sheets}
        members = {re.sub("^/?(xl/)?", "", path.casefold()): path for path in archive.namelist()}
        self._paths = {
            name: members.get(re.sub("^/?(xl/)?", "", target.casefold()), "")
            for name, target in targets.items()
        }

    def check_extent(self, name: str) -> None:
        rows = columns = 0
        for chunk in self._chunks(name):
            if found := self._FILLED_CELL.findall(chunk):
                rows = max(rows, int(found[-1][1]))
                columns = max(columns, *(column_index(c.decode()) + 1 for c in {c for c, _ in found}))
                check_extent(rows, columns, quoted(name))

    def rows(self, name: str) -> Iterator[RowFormats]:
        # Most sheets have nothing to tell, and a search of their bytes is far faster than parsing them.
        signs = [rb"f[ >/](?<=[<:]f.)", rb"t=[\"']e[\"']", rb"hidden=[\"'][1t]"]
        if self._number_formats:
            signs.append(rb"s=[\"'](?:%b)[\"']" % "|".join(self._number_formats).encode())
        if not any(re.search(sign, chunk) for chunk in self._chunks(name) for sign in signs):
            return
        number = 0
        with self._archive.open(self._paths[name]) as stream:
            for _, row in iterparse(stream):
                if row.tag.endswith("}row"):
                    number = int(row.get("r", number + 1))
                    yield RowFormats(number, dict(self._cells(row)), row.get("hidden") in ("1", "true"))
                    row.clear()

    def _cells(self, row: Element) -> Iterator[tuple[int, CellFormat]]:
        formula, value = row.tag[:-3] + "f", row.tag[:-3] + "v"
        column = -1
        for cell in row:
            place = cell.get("r")
            column = column_index(place.rstrip("0123456789")) if place else column + 1
            kind, stored = cell.get("t", "n"), cell.findtext(value)
            computed = cell.find(formula) is not None
            if kind == "e":
                yield column, NoValue(stored or "#N/A")
            elif computed and (stored is None or (not stored and kind == "n")) and kind != "inlineStr":
                yield column, UNCOMPUTED
            elif computed and stored in ("0", "0.0") and kind == "n":
                yield column, FORMULA_ZERO
            elif stored and (form := self._number_formats.get(cell.get("s", "0"))):
                yield column, form

    @cached_property
    def _number_formats(self) -> dict[str, NumberFormat]:
        """The formats that tell something, by the number of the style that has them."""
        codes = {str(key): code for key, code in PERCENT_FORMATS.items()}
        styles: list[str] = []
        for element in self._all("xl/styles.xml"):
            if _local(element.tag) == "numFmts":
                codes |= {form.get("numFmtId", ""): form.get("formatCode", "") for form in element}
            elif _local(element.tag) == "cellXfs":
                styles = [style.get("numFmtId", "0") for style in element]
        return {
            str(i): form for i, key in enumerate(styles) if (form := meaningful_format(codes.get(key, "")))
        }

    def _all(self, path: str) -> list[Element]:
        if path not in self._archive.namelist():
            return []
        with self._archive.open(path) as stream:
            return list(parse(stream).iter())

    def _chunks(self, name: str) -> Iterator[bytes]:
        with self._archive.open(self._paths[name]) as stream:
            last = b""
            while chunk := stream.read(2**20):
                yield last[-200:] + chunk  # a tag may straddle two chunks
                last = chunk


class XlsFormats(WorkbookFormats):
    """The formats of an XLS file. It has at most 65,536 rows of 256 columns, so no extent needs a check."""

    _FORMULA_RECORD = 6

    def __init__(self, content: bytes) -> None:
        self._content = content

    def rows(self, name: str) -> Iterator[RowFormats]:
        import xlrd

        book = xlrd.open_workbook(
            file_contents=self._content,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
            ignore_workbook_corruption=True,
        )
        formulas = set()
        next_record = book.get_record_parts

        def watched_record() -> Any:  # xlrd gives a formula's value, and does not say that it is one
            kind, _, data = record = next_record()
            if kind == self._FORMULA_RECORD:
                formulas.add(struct.unpack("<HH", data[:4]))
            return record

        book.get_record_parts = watched_record
        page = book.sheet_by_name(name)
        codes = {key: form.format_str or "" for key, form in book.format_map.items() if key >= 50}
        forms = [meaningful_format((codes | PERCENT_FORMATS).get(xf.format_key, "")) for xf in book.xf_list]
        for i in range(page.nrows):
            formats: dict[int, CellFormat] = {}
            for j, (kind, value) in enumerate(zip(page.row_types(i), page.row_values(i), strict=True)):
                if kind == xlrd.XL_CELL_ERROR:
                    formats[j] = NoValue(xlrd.error_text_from_code.get(value, "#N/A"))
                elif kind == xlrd.XL_CELL_NUMBER and value == 0 and (i, j) in formulas:
                    formats[j] = FORMULA_ZERO
                elif kind == xlrd.XL_CELL_NUMBER and (form := forms[page.cell_xf_index(i, j)]):
                    formats[j] = form
            yield RowFormats(i + 1, formats, bool(getattr(page.rowinfo_map.get(i), "hidden", False)))


@dataclass
class _OdsSheet:
    name: str
    height: int = 0
    width: int = 0
    rows: list[RowFormats] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)


class OdsFormats(WorkbookFormats):
    """The formats of an ODS file. Calamine lays out every sheet on opening it, so all are checked first."""

    def __init__(self, archive: ZipFile) -> None:
        self._sheets: dict[str, _OdsSheet] = {}
        with archive.open("content.xml") as stream:
            self._read(stream)

    def merges(self, name: str, page: Any) -> list[Merge]:
        return self._sheets[name].merges

    def rows(self, name: str) -> Iterator[RowFormats]:
        return iter(self._sheets[name].rows)

    def _read(self, stream: IO[bytes]) -> None:
        sheet = _OdsSheet("")
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start" and element.tag.endswith("}table"):
                sheet = _OdsSheet(_attributes(element).get("name", ""))
                self._sheets[sheet.name] = sheet
            elif event == "end" and element.tag.endswith("}table-row"):
                self._add_row(sheet, element)
                element.clear()

    def _add_row(self, sheet: _OdsSheet, row: Element) -> None:
        about = _attributes(row)
        formats: dict[int, CellFormat] = {}
        first, column, width = sheet.height + 1, 0, 0
        sheet.height += int(about.get("number-rows-repeated", 1))
        for element in row:
            cell = _attributes(element)
            start, column = column, column + int(cell.get("number-columns-repeated", 1))
            down, across = (int(cell.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
            if down or across:
                sheet.merges.append(Merge(first, start, first + down, start + across))
            if "value-type" in cell or "formula" in cell:
                width = column
                text = "".join(t for p in element if _local(p.tag) == "p" for t in p.itertext())
                if cell_format := self._cell_format(cell, text):
                    formats |= dict.fromkeys(range(start, min(column, MAX_COLUMNS)), cell_format)
        if width:
            sheet.width = max(sheet.width, width)
            check_extent(sheet.height, sheet.width, quoted(sheet.name))
            hidden = about.get("visibility", "visible") != "visible"
            if formats or hidden:
                sheet.rows += (
                    RowFormats(number, formats, hidden) for number in range(first, sheet.height + 1)
                )

    @staticmethod
    def _cell_format(cell: dict[str, str], text: str) -> CellFormat | None:
        """An ODS cell holds the text that it shows, which gives its format away."""
        kind = cell.get("value-type")
        if "formula" in cell and (kind == "error" or text.startswith(("#", "Err:"))):
            return NoValue(text or "#N/A")
        if "formula" in cell and kind is None:
            has_result = text or cell.keys() - {"formula", "style-name"}
            return None if has_result else UNCOMPUTED
        if kind == "time" and (span := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get("time-value", ""))):
            return timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
        if kind not in ("float", "percentage", "currency"):
            return None
        if "formula" in cell and float(cell.get("value", 0)) == 0:
            return FORMULA_ZERO
        before, digits, after = re.findall(r"(?s)^(\D*)(.*?)(\D*)$", text[:100])[0]
        digits = re.sub(r"\d", "0", digits) if re.match(r"0\d", digits) else "#"
        before, after = before.lstrip("-−("), after.rstrip(")")
        if kind == "currency" and cell.get("currency"):
            before, after = "", " " + cell["currency"]
        if kind == "percentage":
            return NumberFormat("", "#", "%", True)
        return NumberFormat(before, digits, after, False) if before or after or digits != "#" else None
