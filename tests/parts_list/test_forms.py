"""Files as people save them give the same list as a clean one."""

import csv

import pytest

from irp.parts_list import read_parts
from tests.parts_list.samples import CLEAN, HEADER, PARTS, assert_is_the_clean_list, text, xls, xlsx

NOTES = [["Read me"], ["Lead time", "as quoted by the supplier"]]
TOTAL = ["Total", "", 1216.5, "", 14258.15]


def with_prices(*prices, comma=False):
    def spelled(cell):
        return str(cell).replace(".", ",") if comma else str(cell)

    return [HEADER, *([*row[:2], *map(spelled, row[2:4]), p] for row, p in zip(PARTS, prices, strict=True))]


FORMS = {
    "utf-8": text(CLEAN).encode(),
    **{
        e: text(CLEAN).encode(e)
        for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "tabs in utf-16": text(CLEAN, "\t").encode("utf-16"),
    "bars": text(CLEAN, "|").encode(),
    "old Mac line ends": text(CLEAN, lineterminator="\r").encode(),
    "all quoted": text(CLEAN, quoting=csv.QUOTE_ALL).encode(),
    "spaces round cells": text([[f" {cell} " for cell in row] for row in CLEAN]).encode(),
    "separator line": ("sep=;\n" + text(CLEAN, ";")).encode(),
    "separator after each row": text([[*row, ""] for row in CLEAN]).encode(),
    "separator after each part": text([HEADER, *([*row, ""] for row in PARTS)]).encode(),
    "columns reversed": text([row[::-1] for row in CLEAN]).encode(),
    "decimal commas": text(with_prices("1250,75", "7,4", "13000", comma=True), ";").encode(),
    "quoted decimal commas": text(with_prices("1250,75", "7,4", "13000", comma=True)).encode(),
    "thousands points": text(with_prices("1.250,75 €", "7,40 €", "13.000,- €", comma=True), ";").encode(
        "cp1252"
    ),
    "thousands spaces": text(with_prices("1\xa0250,75", "7,4", "13\u202f000", comma=True), ";").encode(),
    "thousands commas": text(with_prices("£1,250.75", "£ 7.40", "GBP 13,000")).encode("cp1252"),
    "thousands apostrophes": text(with_prices("CHF 1’250.75", "7.40", "13'000.-")).encode(),
    "exponents and wide digits": text(with_prices("1.25075E+03", "７.４", "1.3e4")).encode(),
    "empty rows": text([[], HEADER, PARTS[0], [""] * 5, [" "], *PARTS[1:], []]).encode(),
    "xlsx": xlsx(Parts=CLEAN),
    "xls": xls(Parts=CLEAN),
    "numbers as text": xlsx(Parts=with_prices("$1,250.75", "'7.4", " 13000 ")),
    "text and numbers mixed": xlsx(Parts=[HEADER, [*PARTS[0][:4], "1.250,75"], *PARTS[1:]]),
    "table away from the corner": xlsx(Parts=[[], [], *([None, None, *row] for row in CLEAN)]),
    "hidden copy": xlsx(Parts=CLEAN, Hidden=CLEAN[:2]),
}
NOTED_FORMS = {
    "title rows": (
        text([["Spares, by demand"], ["Price", "in pounds"], [], *CLEAN]).encode(),
        "header is in row 4",
    ),
    "totals": (text([*CLEAN, TOTAL]).encode(), 'total: row 5 ("Total")'),
    "totals of every column": (
        text([*CLEAN, ["Total, all", "3 parts", 1216.5, 6.5, 14258.15]]).encode(),
        "row 5",
    ),
    "unlabelled totals": (text([*CLEAN, ["", "", 1216.5, 6.5, 14258.15]]).encode(), "total: row 5"),
    "totals never calculated": (xlsx(Parts=[*CLEAN, ["Total", None, "=SUM(C2:C4)"]]), "total: row 5"),
    "subtotals": (
        text([*CLEAN[:3], ["Subtotal", "", 1202.5, 6.5, 1258.15], PARTS[2], TOTAL]).encode(),
        'row 4 ("Subtotal"), row 6',
    ),
    "average and total": (text([*CLEAN, ["Average", "", 405.5, 2.2, 4753], TOTAL]).encode(), "total: row 5"),
    "footnote": (text([*CLEAN, [], ["Prices exclude tax"]]).encode(), "footnote: row 6"),
    "header repeated": (text([*CLEAN[:3], HEADER, PARTS[2]]).encode(), "repeat of the header: row 4"),
    "row of units": (
        text(
            [[*HEADER[:2], "Demand", "Lead time", "Price"], ["", "", "1/year", "months", "€"], *PARTS]
        ).encode(),
        "Row 2 gives",
    ),
    "empty column": (text([[*HEADER, "Emergency cost"], *PARTS]).encode(), 'empty: column "Emergency cost"'),
    "later sheet": (xlsx(Notes=NOTES, Empty=[], Parts=CLEAN), 'sheet "Parts"'),
    "later sheet of xls": (xls(Notes=NOTES, Parts=CLEAN), 'sheet "Parts"'),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_reads_as_the_clean_list(form):
    assert_is_the_clean_list(read_parts(FORMS[form], time_unit="year"))


@pytest.mark.parametrize("form", NOTED_FORMS)
def test_whatever_is_skipped_gets_a_note(form):
    content, note = NOTED_FORMS[form]
    parts = read_parts(content, time_unit="year")
    assert_is_the_clean_list(parts)
    assert note in "\n".join(parts.notes)


def test_format_is_judged_by_content_and_not_by_name(tmp_path):
    path = tmp_path / "export.xls"
    path.write_bytes(FORMS["tabs in utf-16"])
    parts = read_parts(path, time_unit="year")
    assert_is_the_clean_list(parts)
    assert parts.name == "export.xls"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Größe £", "Clapet à bille"]),
        ("cp1250", ["Łożysko kulkowe", "Zawór główny"]),
        ("cp1251", ["Насос масляный", "Фильтр воздушный"]),
        ("cp1253", ["Αντλία λαδιού", "Φίλτρο αέρα"]),
        ("cp932", ["油圧ポンプ", "エアフィルター"]),
    ],
)
def test_code_page_is_recognised_and_named(encoding, names):
    parts = read_parts(text([["Part", "Demand"], *([name, 1] for name in names)]).encode(encoding))
    assert list(parts.identifiers["Part"]) == names
    assert encoding in parts.notes[0]


def test_encoding_option_overrules_the_guess():
    assert_is_the_clean_list(read_parts(text(CLEAN).encode("cp850"), encoding="cp850", time_unit="year"))


@pytest.mark.parametrize("at", [0, 1, 3])
@pytest.mark.parametrize("name", ["Total station", "Total", "Sum amplifier"])
def test_a_part_may_be_called_total(name, at):
    rows = [*PARTS[:at], ["004", name, 3, 2, 900], *PARTS[at:]]
    assert read_parts(text([HEADER, *rows]).encode(), time_unit="year").label(at) == f"004 {name}"


def test_a_last_row_that_happens_to_be_the_sum_stays_with_a_note():
    parts = read_parts(b"Part,Demand,Price\na,1,10\nb,2,20\nc,3,30\nd,6,60")
    assert len(parts) == 4
    assert "may be a total: row 5" in parts.notes[0]


def test_identifiers_keep_their_spelling_and_their_row():
    rows = [[], ["No", "Name", "Name", "Demand"], [1042, "a\nb", "x", 1], [], [1.5, "a\nb", "y", 2]]
    parts = read_parts(xlsx(Parts=rows))
    assert parts.identifiers == {"No": ("1042", "1.5"), "Name": ("a\nb", "a\nb"), "Name (C)": ("x", "y")}
    assert parts.rows == (3, 5)
