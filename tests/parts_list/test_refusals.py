"""What is ambiguous, bad or too large gets a message that names the cause."""

import datetime
import io
import tracemalloc
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irp.parts_list import MAX_BYTES, PartsListError, read_parts
from tests.parts_list.samples import CLEAN, refusal, text, xls, xlsx


@pytest.mark.parametrize(
    ("content", "cause", "remedy", "demand"),
    [
        (b"Part;Demand\na;1.234", 'row 2, column "Demand", "1.234"', {"decimal": "comma"}, 1234),
        (b"Part\tDemand\na\t1,234", '"1,234"', {"decimal": ","}, 1.234),
        (b'Part,Demand\na,"1,234"', '"1,234"', {"decimal": "point"}, 1234),
        (b"Demand;Price\n1,500;0,5\n80;2", '"1,500"', {"decimal": "comma"}, 1.5),
        (b'Demand,Price\n1.234,"1,5"', '"1.234"', {"decimal": "comma"}, 1234),
        (xlsx(A=[["Demand"], ["1.234"]]), '"1.234"', {"decimal": "."}, 1.234),
        (xlsx(A=[["Demand"], [1]], B=[["Demand"], [2]]), '"A", "B"', {"sheet": "b"}, 2),
        (b"Demand,Usage\n1,2", 'A "Demand", B "Usage"', {"columns": {"demand": "Usage"}}, 2),
        (b"Demand,Demand\n1,2", 'A "Demand", B "Demand"', {"columns": {"demand": "B"}}, 2),
        (b"Teil,Menge\na,2", '"Teil", "Menge"', {"columns": {"demand": "Menge"}}, 2),
        (b"Demand (per shift)\n2", "per shift", {"units": {"demand": "8 hours"}}, 6),
        (b"Demand (D)\n2", "no unit of time", {"units": {"demand": "d"}}, 2),
        (b"Demand per working day\n7", "working time", {"units": {"demand": "1.4 days"}}, 5),
        (b"Demand\n2\n3/week", "has no unit", {"units": {"demand": "day"}}, 2),
        (b"Part,Demand\n\xc3\xa9,1\n\xe9,2", "Line 3", {"encoding": "cp1252"}, 1),
    ],
    ids=range(15),
)
def test_ambiguity_names_the_option_that_settles_it(content, cause, remedy, demand):
    error = refusal(content)
    assert cause in str(error)
    assert error.options == tuple(remedy)
    assert read_parts(content, time_unit="day", **remedy).values["demand"][0] == pytest.approx(demand)


def test_a_point_between_commas_is_a_decimal_point():
    assert read_parts(b"Part,Demand\na,1.234").values["demand"] == [1.234]


def test_other_cells_settle_the_decimal_mark_and_a_note_says_so():
    parts = read_parts(b"Demand;Price\n1.234;0,5")
    assert parts.values["demand"] == [1234]
    assert '"1.234" has a thousands separator' in parts.notes[1]
    assert read_parts(b"Demand;Price\n1,500;0,5\n2,250;3").values["demand"].tolist() == [1.5, 2.25]


def test_bad_cells_are_reported_all_at_once():
    rows = [["Spares"], ["Part", "Demand", "Price"], ["a", "n/a", -2], [], ["b", None, "1,2,3"], ["c", 1, 1]]
    rows += [["d", True, datetime.date(2024, 3, 1)], ["e"]]
    error = refusal(xlsx(Parts=[[], *([None, *row] for row in rows)]))
    assert [cell[:3] for cell in error.cells] == [
        *[(4, "Demand", "n/a"), (4, "Price", "-2"), (6, "Demand", ""), (6, "Price", "1,2,3")],
        *[(8, "Demand", "True"), (8, "Price", "2024-03-01"), (9, "Demand", ""), (9, "Price", "")],
    ]
    assert 'row 4, column "Price": "-2" is negative' in str(error)


@pytest.mark.parametrize(
    "cell",
    "nan|inf|1e999|1_000|5%|(5)|5-|−5|3-4|1/2|<5|5k|2 days|1,5|1 2|$5|2²|½|1.2.3|-".split("|"),  # noqa: SIM905
)
def test_cell_is_not_guessed(cell):
    error = refusal(text([["Part", "Demand"], ["a", 0.5], ["b", cell], ["c", 0.25]]).encode())
    assert [bad[:3] for bad in error.cells] == [(3, "Demand", cell)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Part,Demand\n", "no parts"),
        (b"Part,Demand\na,0", "No part has any demand"),
        (b"Part,Demand,Price\na,1,2\nb,1,5,2", "more in row 3"),
        (b"Demand,Price,Note\n1,2,x\n1,5,2,", "more in row 3"),
        (b'Part,Demand\n"a,1\nb,2', "Line 2 has a quotation mark"),
        (b'No,Name,Demand\n1,Pump,1\n2,",1\n3,",2', "Line 3 has a quotation mark"),
        (b"a,1,2\nPart,Demand,Price\nb,1,2", "Row 1 looks like a part"),
        (b"Demand,Price\n1,$2\n1,EUR 3", "mixes currencies"),
        (b"Demand,Price ($000)\n1,2", "thousands"),
        (b"Demand,Price (per 100)\n1,2", "packs"),
        (b"Demand,Replenishment rate\n1,0", "must be above 0"),
        (b"Demand,Lead time,Replenishment rate\n1,2,3", "could each give"),
        (b"%PDF-1.7 ...", "not a table"),
        (b"<html><table><tr><td>Demand", "not a table"),
        (xlsx(Parts=CLEAN)[:-200], "damaged"),
        (xls(Parts=CLEAN)[:600], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_file_names_the_cause(content, cause):
    assert cause in str(refusal(content))


@pytest.mark.parametrize(
    "options",
    [
        *({"time_unit": "m"}, {"decimal": ";"}, {"encoding": "klingon"}, {"encoding": "hex"}, {"sheet": "A"}),
        *({"columns": ["Demand"]}, {"columns": {"colour": "Part"}}, {"columns": {"price": "Preis"}}),
        *({"units": {"demand": "metres"}}, {"units": {"lead_time": "days"}}),
    ],
    ids=str,
)
def test_bad_option_is_named(options):
    assert refusal(b"Part,Demand\na,1", **options).options == tuple(options)


def test_first_part_is_not_taken_for_a_header():
    assert "Add a header row" in str(refusal(b"a,1\nb,2", columns={"demand": "B"}))


def test_messages_hold_no_control_characters():
    assert "\x1b" not in str(refusal(b"Part,Demand\na,\x1b[2J"))


def test_100_000_rows_are_read():
    assert read_parts(b"Part,Demand\n" + b"a,1.5\n" * 100_000).values["demand"].sum() == 150_000


def test_limits_on_a_text_file():
    assert "limit is 100 MB" in str(refusal(b"x" * (MAX_BYTES + 1)))
    assert "limit is 200,000 rows" in str(refusal(b"Demand\n" + b"1\n" * 300_000))
    assert "1,000 columns" in str(refusal(b"Demand" + b",x" * 1000 + b"\n1"))


def test_workbook_that_unpacks_too_far_is_refused():
    out = io.BytesIO(xlsx(Parts=CLEAN))
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(501 * 2**20))
    assert "limit is 500 MB" in str(refusal(out.getvalue()))


def test_stray_cell_far_from_the_table_is_refused_but_mere_formatting_is_not():
    def with_far_cell(attribute, value):
        book, out = openpyxl.load_workbook(io.BytesIO(xlsx(Parts=CLEAN))), io.BytesIO()
        setattr(book.active["CA1000000"], attribute, value)
        book.save(out)
        return out.getvalue()

    assert "row 1,000,000 and column 79" in str(refusal(with_far_cell("value", 1)))
    assert len(read_parts(with_far_cell("number_format", "0.00"), time_unit="day")) == 3


@given(st.sampled_from([text(CLEAN).encode(), xlsx(Parts=CLEAN)]), st.floats(0, 1), st.binary(max_size=8))
def test_damaged_file_gives_a_list_or_a_message(content, where, noise):
    at = int(where * len(content))
    try:
        parts = read_parts(content[:at] + noise + content[at + 3 :], time_unit="year")
    except PartsListError as error:
        assert str(error)
    else:
        assert all(len(values) == len(parts) and (values >= 0).all() for values in parts.values.values())


def test_an_endless_line_is_refused_before_it_is_split():
    content = b"Part,Demand\r\nPump,1\r\n" + b"1,a," * 2_000_000
    tracemalloc.start()
    message = str(refusal(content))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "Line 3 is too long" in message
    assert peak < 4 * len(content)
