"""A workbook is read as its cells show, in each of the three formats."""

import io
from datetime import timedelta

import openpyxl
import pytest
from pytest import approx

from tests.parts_list.samples import (
    CLEAN,
    Formula,
    Styled,
    assert_is_the_clean_list,
    notes,
    read,
    stop,
    styled_ods,
    styled_xls,
    styled_xlsx,
    xlsx,
)

in_each_format = pytest.mark.parametrize("save", [styled_xlsx, styled_xls, styled_ods])


@in_each_format
def test_a_clean_list(save):
    assert_is_the_clean_list(read(save(CLEAN)))


@in_each_format
def test_a_percentage_is_a_share_of_the_price(save):
    rows = [
        ["Demand", "Price", "Holding cost per year"],
        [1, 300, Styled(0.2, "0%")],
        [2, 40, Styled(0.25, "0%")],
    ]
    assert read(save(rows)).values["holding_cost"] == approx([60, 10])
    assert "no column gives the price" in str(stop(save([row[::2] for row in rows])))
    assert stop(save([["Demand"], [Styled(0.2, "0%")]])).cells[0][2:] == ("20%", "is a percentage")


@in_each_format
def test_durations_and_units_in_a_format(save):
    rows = [["Lead time"], [Styled(timedelta(days=10), "[h]:mm:ss")], [Styled(3, '0 "weeks"')]]
    assert read(save(rows)).values["lead_time"] * 365 == approx([10, 21])
    assert read(save(rows), units={"lead_time": "days"}).values["lead_time"] * 365 == approx([10, 3])
    assert read(save([["Demand"], [Styled(3, '0 "Stk"')]])).values["demand"] == [3]


def test_durations_saved_as_text():
    assert read(b"Lead time\n240:00:00\n12:00\n3 days 00:00:00").values["lead_time"] * 365 == approx(
        [10, 0.5, 3]
    )


@in_each_format
def test_leading_zeros_stay(save):
    rows = [["Part", "Demand"], [Styled(52, "00000"), 1], [Styled(7, '"K-"000'), Styled(2, "000")]]
    parts = read(save(rows))
    assert parts.identifiers["Part"] == ("00052", "K-007")
    assert parts.values["demand"].tolist() == [1, 2]


@in_each_format
def test_currencies_in_formats(save):
    rows = [["Price"], [Styled(5, '"€"0')], [Styled(6, '0 "USD"')]]
    assert stop(save(rows)).options == ("exchange_rates",)
    assert read(save(rows[:2])).currency == "€"
    assert read(save([["Demand", "Stock value"], [1, rows[1][0]]])).numbers["Stock value"] == [5]


@in_each_format
def test_an_error_is_named_and_is_never_a_blank(save):
    rows = [["Part", "Demand", "Price"], ["a", 1, 2], ["b", "#N/A", 3]]
    assert stop(save(rows), blank_demand="zero").cells == ((3, "Demand", "#N/A", "is an error value"),)
    assert stop(save([["Part", "Jan", "Feb"], *rows[1:]])).cells[0].value == "#N/A"


@pytest.mark.parametrize(
    ("save", "stored"),
    [(styled_xlsx, 0), (styled_xls, 0), (styled_ods, 0), (styled_xlsx, None), (styled_ods, None)],
)
def test_formulas_never_computed_stop_the_run(save, stored):
    rows = [["Demand", "Lead time (days)", "Price"], [1, Formula(stored), 5], [2, Formula(stored), 6]]
    error = stop(save(rows))
    assert "never computed" in str(error)
    assert (error.options, error.cells) == (("columns", "lead_time"), ())
    assert "lead_time" not in read(save(rows), columns={"lead_time": ""}).values


@in_each_format
def test_zeros_that_were_typed_or_stand_among_other_values_are_zeros(save):
    assert not read(save([["Demand", "Lead time"], [1, 0], [2, 0]])).values["lead_time"].any()
    assert read(save([["Demand"], [Formula(0)], [2]])).values["demand"].tolist() == [0, 2]


@in_each_format
def test_hidden_rows_are_named_and_can_be_left_out(save):
    content = save(CLEAN, hidden=[3, 4])
    assert "2 hidden rows read like any other: rows 3-4" in notes(read(content))
    assert read(content, skip_rows="hidden").rows == (2,)


@in_each_format
def test_a_merged_header_is_joined_with_the_row_under_it(save):
    rows = [
        ["Part", "Lead time (days)", None, "Demand"],
        [None, "Regular", "Emergency", None],
        ["a", 30, 2, 1],
    ]
    parts = read(save(rows, merged=[(1, 1, 2, 1), (1, 2, 1, 3), (1, 4, 2, 4)]), time_unit="day")
    assert {name: values.item() for name, values in parts.values.items()} == {
        "lead_time": 30,
        "emergency_time": 2,
        "demand": 1,
    }


def test_values_are_still_read_when_formats_cannot_be(monkeypatch):
    monkeypatch.setattr("xlrd.open_workbook", lambda **_: 1 / 0)
    parts = read(styled_xls(CLEAN))
    assert_is_the_clean_list(parts)
    assert "formats cannot be read" in notes(parts)


def test_only_the_sheet_that_is_read_has_to_be_within_the_limits():
    book, out = openpyxl.load_workbook(io.BytesIO(xlsx(Parts=CLEAN))), io.BytesIO()
    book.create_sheet("Scratch")["BAA1"] = 1
    book.save(out)
    assert_is_the_clean_list(read(out.getvalue(), sheet="Parts"))
    error = stop(out.getvalue())
    assert ('Sheet "Scratch"' in str(error), error.options) == (True, ("sheet",))


def test_an_ods_file_cannot_repeat_its_way_past_the_limits():
    row = '<table:table-row table:number-rows-repeated="1000000">'
    row += '<table:table-cell table:number-columns-repeated="900" {}/></table:table-row>'
    assert "limits are" in str(
        stop(styled_ods(CLEAN, more=row.format('office:value-type="float" office:value="1"')))
    )
    assert_is_the_clean_list(read(styled_ods(CLEAN, more=row.format(""))))
