"""From a list to a problem, and from its result to a written plan."""

import csv
import dataclasses
import io
import json
import math
import subprocess
import sys
import tempfile

import openpyxl
import pytest
from pytest import approx

import irp
from irp.parts_list import EXAMPLE_SETTINGS, PartsListError, Plan, example_list, read_parts
from tests import oracles
from tests.parts_list.samples import text

TEAM = {"engineer_cost": 700, "service_rate": 3, "max_wait": 0.02}
HOSTILE = ["=HYPERLINK(A1)", "+cmd|x", "@SUM(A1)", "-2+3", "#N/A", "-5", "<r>a&b</r>", "bell\x07"]


def solved(content, **settings):
    parts = read_parts(content)
    problem = parts.problem(**settings)
    return Plan(parts, problem, irp.solve(problem, "exact"))


@pytest.fixture(scope="module")
def plan():
    rows = [["Part", "Stock", "λ", "ν", "ν^em", "H", "C"], ["a", 1, 2.4, 0.4, 10, 500, 5000]]
    return solved(text([*rows, ["b", 2, 1.6, 0.8, 5, 1200, 3000]]).encode(), **TEAM)


@pytest.fixture(scope="module")
def hostile_plan():
    content = text([["=Part", "Demand"], *([name, 1] for name in HOSTILE)]).encode()
    return solved(content, **TEAM, lead_time=1, holding_cost=1, emergency_cost=9, emergency_time=1)


def test_settings_supply_missing_columns_in_their_own_units():
    parts = read_parts(b"Demand per day,Lead time (days),Price\n2,4,730\n1,0,0")
    problem = parts.problem(
        holding_rate="20%/year",
        emergency_cost=50,
        emergency_time="12h",
        engineer_cost="700 per week",
        service_rate="0.5/h",
        max_wait="6h",
    )
    assert problem.holding_cost == approx([0.4, 0])
    expected = irp.Problem([2, 1], [0.25, math.inf], 2, 0, 50, 100, 12, 0.25)
    assert problem.replace(holding_cost=0) == expected


def test_a_column_comes_before_a_setting(plan):
    assert plan.parts.problem(**TEAM, emergency_cost=1, emergency_time=1, holding_rate=1) == plan.problem
    assert not any(map(plan.parts.uses, ["emergency_cost", "emergency_time", "holding_rate"]))


def test_all_that_is_missing_is_named_at_once():
    with pytest.raises(PartsListError) as caught:
        read_parts(b"Part,Demand,Price\na,1,2").problem(**TEAM, lead_time=1)
    assert caught.value.options == (
        "emergency_time",
        "emergency_rate",
        "emergency_cost",
        "holding_rate",
        "columns",
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"emergency_rate": 2}, "not both"),
        ({"holding_rate": 0.2}, "not both"),
        ({"max_wait": "2h"}, "time_unit"),
        ({"max_wait": 0}, "`max_wait` must be finite and above 0"),
        ({"service_rate": "6h"}, "4/week"),
        ({"colour": 1}, "not a setting"),
    ],
)
def test_bad_setting_is_named(change, cause):
    settings = {**TEAM, "lead_time": 1, "holding_cost": 1, "emergency_cost": 1, "emergency_time": 1, **change}
    with pytest.raises(PartsListError, match=cause):
        read_parts(b"Demand\n1").problem(**settings)


def test_summary_matches_the_formulas(plan):
    shares = [float(oracles.erlang_b(9, 6)), float(oracles.erlang_b(4, 2))]
    emergency = [5000 * 2.4 * shares[0], 3000 * 1.6 * shares[1]]
    assert plan.cost_terms == approx({"engineers": 2800, "holding": 9300, "emergency": sum(emergency)})
    assert sum(plan.cost_terms.values()) == approx(13458.882324)
    assert [part.label for part in plan.costliest()] == ["a", "b"]
    assert plan.costliest(1)[0][1:] == approx((9, shares[0], 4500, emergency[0]))


def test_csv_and_xlsx_hold_the_same_table(plan):
    header, *rows = csv.reader(io.StringIO(plan.to_csv().decode("utf-8-sig")))
    assert ",".join(header) == (
        "Part,Stock (input),stock,emergency_share,holding_spend,emergency_spend,source_row,"
        "demand,replenishment_rate,holding_cost,emergency_cost,emergency_rate"
    )
    assert rows[1][:3] == ["b", "2", "4"]
    assert list(map(float, rows[1][3:])) == approx([2 / 21, 4800, 4800 * 2 / 21, 3, 1.6, 0.8, 1200, 3000, 5])
    book = openpyxl.load_workbook(io.BytesIO(plan.to_xlsx()))
    assert list(book["Plan"].values) == [tuple(header), *(approx((r[0], *map(float, r[1:]))) for r in rows)]
    assert dict(book["Summary"].values)["engineers"] == 4


def test_names_stay_text_in_csv(hostile_plan):
    names = [row[0] for row in csv.reader(io.StringIO(hostile_plan.to_csv().decode("utf-8-sig")))]
    assert names == [
        "'=Part",
        "'=HYPERLINK(A1)",
        "'+cmd|x",
        "'@SUM(A1)",
        "'-2+3",
        "#N/A",
        "-5",
        "<r>a&b</r>",
        "bell ",
    ]


def test_names_stay_text_in_xlsx(hostile_plan):
    cells = openpyxl.load_workbook(io.BytesIO(hostile_plan.to_xlsx()))["Plan"]["A"]
    assert [cell.value for cell in cells] == ["=Part", *HOSTILE[:-1], "bell "]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [cell.value for cell in cells if cell.quotePrefix] == ["=Part", "=HYPERLINK(A1)", "#N/A"]


def test_workbooks_are_written_and_read_without_a_temporary_file(plan, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    again = read_parts(plan.to_xlsx(), sheet="Plan", columns={"demand": "stock"})
    assert again.values["demand"].tolist() == [9, 4]


def test_data_is_valid_json_even_for_an_unstable_plan(plan):
    result = dataclasses.replace(plan.result, engineers=1, wait=math.inf, lower_bound=None)
    data = json.loads(json.dumps(Plan(plan.parts, plan.problem, result).to_dict(), allow_nan=False))
    assert (data["wait"], data["lower_bound"], data["gap"], data["feasible"]) == (None, None, None, False)


def test_example_is_seeded_and_its_wait_limit_binds():
    assert example_list() == example_list() != example_list(seed=2)
    parts = read_parts(example_list(), time_unit="year")
    problem = parts.problem(**EXAMPLE_SETTINGS)
    tight, loose = (
        irp.solve(p, "exact") for p in (problem, problem.replace(max_wait=1.1 * problem.max_wait))
    )
    assert len(parts) == 36
    assert tight.wait > 0.99 * problem.max_wait
    assert loose.cost < tight.cost


def test_reading_plain_text_loads_no_optional_library():
    code = "import sys, irp.parts_list as p; p.read_parts(b'Demand\\n1'); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "irp.parts_list" in loaded
    assert not {"xlsxwriter", "python_calamine", "rich", "typer"} & set(loaded)
