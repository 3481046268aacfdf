"""One small list, and ways to save it."""

import csv
import io

import openpyxl
import xlwt
from pytest import approx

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
