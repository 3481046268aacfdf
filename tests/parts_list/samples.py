"""One small list, and ways to save it."""

import csv
import io
import re
import zipfile
from datetime import timedelta
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from pytest import approx, raises

from irp.parts_list import PartsListError, read_parts

HEADER = ["Part no", "Description", "Demand per year", "Lead time (months)", "Price"]
PARTS = [
    ["001", "Pump café", 2.5, 6, 1250.75],
    ["002", 'Valve, 3" bore', 1200, 0.5, 7.4],
    ["003", "Seal", 14, 0, 13000],
]
CLEAN = [HEADER, *PARTS]


def text(rows, separator=",", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, **options).writerows(rows)
    return out.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def xls(**sheets):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def assert_is_the_clean_list(parts):
    assert parts.identifiers["Part no"] == ("001", "002", "003")
    assert parts.identifiers["Description"] == ("Pump café", 'Valve, 3" bore', "Seal")
    assert parts.values["demand"] == approx([2.5, 1200, 14])
    assert parts.values["lead_time"] == approx([1 / 2, 1 / 24, 0])
    assert parts.values["price"] == approx([1250.75, 7.4, 13000])


def refusal(content, **options):
    with raises(PartsListError) as caught:
        read_parts(content, **{"time_unit": "day", **options})
    return caught.value


def read(rows, **options):
    """Rows, or a file's bytes, read with time in years."""
    content = rows if isinstance(rows, bytes) else text(rows).encode()
    return read_parts(content, **{"time_unit": "year", **options})


def stop(rows, **options):
    with raises(PartsListError) as caught:
        read(rows, **options)
    return caught.value


def notes(parts):
    return "\n".join(parts.notes)


class Styled(NamedTuple):
    value: object
    number_format: str


class Formula(NamedTuple):
    """A formula as a program stores it that cannot compute: with a value of 0, or with none."""

    stored: int | None


def styled_xlsx(rows, merged=(), hidden=()):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for i, row in enumerate(rows, start=1):
        book.active.row_dimensions[i].hidden = i in hidden
        for j, value in enumerate(row, start=1):
            cell = book.active.cell(i, j)
            if isinstance(value, Styled):
                cell.value, cell.number_format = value
            else:
                cell.value = f"=1+{value.stored}" if isinstance(value, Formula) else value
    for top, left, bottom, right in merged:
        book.active.merge_cells(start_row=top, start_column=left, end_row=bottom, end_column=right)
    book.save(out)
    archive = zipfile.ZipFile(out)
    members = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = re.sub(rb"<f>1\+0</f><v ?(/>|></v>)", b"<f>1+0</f><v>0</v>", members[sheet])
    return zipped(members)


def styled_xls(rows, merged=(), hidden=()):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Parts")
    for i, row in enumerate(rows):
        sheet.row(i).hidden = i + 1 in hidden
        for j, value in enumerate(row):
            if isinstance(value, Styled):
                number = (
                    value.value / timedelta(days=1) if isinstance(value.value, timedelta) else value.value
                )
                sheet.write(i, j, number, xlwt.easyxf(num_format_str=value.number_format))
            elif isinstance(value, Formula):
                sheet.write(i, j, xlwt.Formula("1+1"))
            elif value == "#N/A":
                sheet.row(i).set_cell_error(j, "#N/A!")
            elif value is not None:
                sheet.write(i, j, value)
    for top, left, bottom, right in merged:
        sheet.merged_ranges.append((top - 1, bottom - 1, left - 1, right - 1))
    book.save(out)
    return out.getvalue().replace(b"\x03\0\0\0\0\0\xff\xff", bytes(8))  # a formula's value: 0 in place of ""


def styled_ods(rows, merged=(), hidden=(), more=""):
    spans = {(top, left): (bottom - top + 1, right - left + 1) for top, left, bottom, right in merged}

    def cell(value, place):
        about, shown = _ods_cell(value)
        if place in spans:
            about += ' table:number-rows-spanned="{}" table:number-columns-spanned="{}"'.format(*spans[place])
        paragraph = f"<text:p>{escape(shown)}</text:p>" if shown else ""
        return f"<table:table-cell {about}>{paragraph}</table:table-cell>"

    body = "".join(
        '<table:table-row table:visibility="{}">{}</table:table-row>'.format(
            "collapse" if i in hidden else "visible", "".join(cell(v, (i, j)) for j, v in enumerate(row, 1))
        )
        for i, row in enumerate(rows, 1)
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Parts">{body}{more}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def _ods_cell(value):
    """A cell's attributes and its text, as LibreOffice writes them."""
    number = 'office:value-type="{}" office:value="{}"'.format
    if isinstance(value, Formula):
        stored = "" if value.stored is None else number("float", 0)
        return f'table:formula="of:=1+1" {stored}', "0" * bool(stored)
    if value == "#N/A":
        return 'table:formula="of:=NA()" office:value-type="string" office:string-value=""', value
    if value is None or isinstance(value, str):
        return 'office:value-type="string"' * bool(value), value
    value, code = value if isinstance(value, Styled) else (value, "0")
    if isinstance(value, timedelta):
        hours = value // timedelta(hours=1)
        return f'office:value-type="time" office:time-value="PT{hours}H00M00S"', f"{hours}:00:00"
    if code == "0%":
        return number("percentage", value), f"{value:.0%}"
    return number("float", value), re.sub("0+", lambda zeros: str(value).zfill(len(zeros[0])), code).replace(
        '"', ""
    )


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()
