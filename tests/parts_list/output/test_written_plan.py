"""A written plan can be checked, and read again."""

import csv
import io

import openpyxl
import pytest
from pytest import approx

import irp
from irp.parts_list import Plan, read_parts
from tests.parts_list.samples import read, text, xlsx

TEAM = {"engineer_cost": "50000/year", "service_rate": "3/day", "max_wait": "90min"}
SETTINGS = {**TEAM, "holding_rate": "20%/year", "emergency_cost": 150, "emergency_time": "2 days"}
LISTS = {
    "plain": b"Part,Bin,On hand,Demand per month,Lead time (weeks),Price (EUR)\n"
    b"007,01,4,1.5,3,1250.75\n=A1,02,,7,0,12\n1042,03,2.5,0,6,80",
    "history": b"Part,Lead time (days),Price,Jan 24,Feb 24,Mar 24,Total\na,14,900,1,,4,5\nb,30,70,3,3,1,7",
    "log": b"Date,Part,Qty,Price,Lead time (days)\n"
    b"2024-01-03,a,2,90,9\n2024-04-20,a,1,95,9\n2024-02-02,b,5,7,30",
    "qualified": b"Part,Annual usage,Lead time,Unit,Price,Per,H\na,9,2,weeks,5000,100,1\nb,30,9,days,70,1,2",
    "symbols": "λ,ν,ν^em,H,C\n24,inf,100,50,500\n16,8,50,120,300".encode(),
    "sums": b"Part,Annual usage,Lead time (days),Price\nK1,1,10,100\nK2,2,20,200\nK3,3,30,300",
}


def solved(parts, settings=SETTINGS):
    problem = parts.problem(**settings)
    return Plan(parts, problem, irp.solve(problem, "exact"))


@pytest.mark.parametrize("write", [Plan.to_csv, Plan.to_xlsx])
@pytest.mark.parametrize("name", LISTS)
@pytest.mark.parametrize("unit", ["year", "week"])
def test_a_plan_reopens_to_the_same_plan(name, write, unit):
    first = again = solved(read(LISTS[name], time_unit=unit))
    for settings in (SETTINGS, TEAM):
        again = solved(read_parts(write(again)), settings)
        assert again.parts.time_unit == unit
        assert again.result.stock.tolist() == first.result.stock.tolist()
        assert (again.result.cost, again.result.wait) == approx(
            (first.result.cost, first.result.wait), rel=1e-12
        )
        assert again.parts.identifiers.get("Part") == first.parts.identifiers.get("Part")


@pytest.fixture(scope="module")
def book():
    plan = solved(read(LISTS["plain"], skip_rows=[9]))
    return openpyxl.load_workbook(io.BytesIO(plan.to_xlsx()))


def test_inputs_follow_the_plan_as_numbers_with_formats(book):
    header, first, *_ = book["Plan"].rows
    assert [cell.value for cell in header] == [
        *(
            "Part",
            "Bin",
            "On hand",
            "stock",
            "emergency_share",
            "holding_spend",
            "emergency_spend",
            "source_row",
        ),
        *("demand (per year)", "lead_time (weeks)", "price (€)", "holding_cost (€ per year)"),
        *("emergency_cost (€)", "emergency_time (days)"),
    ]
    assert [cell.value for cell in first[:3] + first[8:]] == ["007", "01", 4, 18, 3, 1250.75, 250.15, 150, 2]
    assert [cell.number_format for cell in first[3:6]] == ["#,##0", "0.00%", "#,##0.00"]
    assert book["Plan"]["A4"].value == "1042"


def test_the_summary_has_every_setting_and_the_wait_in_hours(book):
    summary = dict(book["Summary"].values)
    expected = {"engineer_cost": 50_000, "service_rate": 1095, "max_wait_minutes": 90, "max_wait_hours": 1.5}
    expected |= {"holding_rate": 0.2, "emergency_cost": 150, "emergency_time": 2 / 365, "repair_hours": 8}
    assert {key: summary[key] for key in expected} == approx(expected)
    assert summary["wait_hours"] == approx(summary["wait"] * 8760)
    assert (summary["skip_rows"], summary["time_unit"]) == ("9", "year")
    assert "typically 31.5 days" in summary["column Lead time (weeks)"]


def test_a_guessed_column_is_written_as_what_it_turned_out_to_be():
    def header(settings):
        content = solved(read(LISTS["qualified"]), settings).to_csv().decode("utf-8-sig")
        return next(csv.reader(io.StringIO(content)))

    assert "H" in header(SETTINGS)
    assert "H" not in header({**SETTINGS, "holding_rate": None})


@pytest.mark.parametrize("save", [lambda rows: text(rows).encode("utf-8-sig"), None])
def test_a_plan_without_inputs_as_version_0_1_wrote_it_still_opens(save):
    rows = [
        [
            "Part",
            "Stock (input)",
            "stock",
            "emergency_share",
            "holding_spend",
            "emergency_spend",
            "source_row",
        ]
    ]
    rows += [["a", "1", 9, 0.075, 4500, 901.7, 2], ["b", "2", 4, 0.095, 4800, 457.1, 3]]
    content = save(rows) if save else xlsx(Plan=rows, Summary=[["figure", "value"], ["cost", 13458.9]])
    parts = read_parts(content, columns={"demand": "stock"})
    assert parts.values["demand"].tolist() == [9, 4]
    assert list(parts.identifiers) == [name for name in rows[0] if name != "stock"]
