import csv
import io
import json
import re

import openpyxl
import pytest

import irp
from irp.widgets import own_parts
from tests.notebook_widgets import settle
from tests.parts_list.samples import xlsx

NAMES = ["=1+1", "$5 <b>bolt</b> $x^", "pump"]
LIST = "Part,Demand per month,Lead time (days),Price\n" + "".join(
    f"{name},{n + 1},30,900\n" for n, name in enumerate(NAMES)
)


@pytest.fixture
def panel():
    return own_parts.panel()


def upload(panel, text, name="mine.csv"):
    return panel.answer({"type": "upload", "name": name}, [text.encode() if isinstance(text, str) else text])[
        0
    ]


def test_an_upload_is_planned_as_python_would_and_names_stay_text(panel):
    upload(panel, LIST)
    reply, _ = settle(panel)
    assert "3 parts of mine.csv" in reply["sentence"]
    assert {row[0] for row in reply["tables"][-1]["rows"]} == set(NAMES)
    problem = irp.Problem([12, 24, 36], 365 / 30, 365 / 2, 225, 250, 60_000, 4 * 365, 1 / 8760)
    rows = list(csv.DictReader(io.StringIO(panel.file("plan.csv")[1].decode("utf-8-sig"))))
    assert [int(row["stock"]) for row in rows] == irp.solve(problem, "exact").stock.tolist()
    cell = openpyxl.load_workbook(io.BytesIO(panel.file("plan.xlsx")[1]))["Plan"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert "'=1+1" in panel.file("csv")[1].decode()
    assert panel.file("svg")[1].startswith(b"<?xml")  # as a formula, the second name would not parse


def test_an_unreadable_list_names_its_cells_and_the_example_is_a_click_away(panel):
    reply = upload(panel, LIST.replace("2,30", "lots,30"))
    assert reply["type"] == "error"
    assert "lots" in reply["message"]
    assert "example-parts.csv" in panel.answer({"type": "action", "key": "example"})[0]["sentence"]


def test_options_settle_an_unknown_header_and_a_missing_column(panel):
    assert upload(panel, "Teil,Menge,Price\na,5,10\nb,7,20\n")["type"] == "error"
    reply, _ = settle(
        panel, state={"columns": "demand=Menge", "units": "demand=year", "missing": "lead_time=2 weeks"}
    )
    assert "2 parts of mine.csv" in reply["sentence"]
    assert panel.problem.load.tolist() == pytest.approx([5 * 14 / 365, 7 * 14 / 365])


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("wait_hours", "90 min", 1.5),
        ("repairs_a_day", "21 a week", 3),
        ("engineer_a_year", "€5000 a month", 60_000),
        ("holding_percent", "20%", 20),
        ("holding_percent", "20", 20),
        ("holding_percent", "2% a month", 24),
        ("emergency_fee", "€300", 300),
        ("emergency_days", "36 h", 1.5),
    ],
)
def test_a_box_reads_a_value_in_another_unit(panel, key, text, value):
    panel.set(**{key: 2 * value})
    panel.answer({"type": "typed", "key": key, "place": [], "text": text})
    assert panel.state[key] == pytest.approx(value)


def choose(panel, what, which, value=""):
    return panel.answer({"type": "choose", "what": what, "which": which, "value": value})[0]


def meanings(reply):
    return [column["meaning"] for column in reply["preview"]["columns"]]


def test_menus_settle_what_each_column_means_and_its_unit(panel):
    reply = upload(panel, "Teil,Verbrauch,Zeit,C,Preis\na,5,14,x,1000\nb,7,28,y,2000\n")
    assert reply["preview"]["rows"] == [
        (2, ["a", "5", "14", "x", "1000"]),
        (3, ["b", "7", "28", "y", "2000"]),
    ]
    for place, meaning in ((1, "demand"), (2, "lead_time"), (4, "price")):
        reply = choose(panel, "meaning", place, meaning)
    assert meanings(reply) == ["", "demand", "lead_time", "", "price"]
    assert "14 years to 28 years" in reply["message"]
    assert [column.get("unsure") for column in reply["preview"]["columns"][1:3]] == [True, True]
    for place, unit in ((1, "month"), (2, "day"), (4, "100")):
        reply = choose(panel, "unit", place, unit)
    assert reply["preview"]["columns"][2]["typical"] == "typically 21 days"
    assert panel.problem.load.tolist() == pytest.approx([60 * 14 / 365, 84 * 28 / 365])
    assert panel.problem.holding_cost.tolist() == pytest.approx([2.5, 5])


def test_a_meaning_moves_and_takes_no_unit_along(panel):
    upload(panel, "Part,Annual usage,Lead time,Weeks (weeks),Price\na,5,14,3,10\n")
    choose(panel, "unit", 2, "day")
    assert meanings(choose(panel, "meaning", 3, "lead_time")) == ["part", "demand", "", "lead_time", "price"]
    assert panel.problem.load.tolist() == pytest.approx([5 * 21 / 365])
    reply = choose(panel, "meaning", 3, "")
    assert [field["label"] for field in reply["preview"]["fields"] if field["wanted"]] == [
        "Lead time for all parts"
    ]
    choose(panel, "field", "lead_time", "73 days")
    assert panel.problem.load.tolist() == pytest.approx([1])


def test_one_choice_takes_a_run_of_periods_and_the_sentence_warns_of_lumps(panel):
    upload(panel, "Part,Lead time (days),Price,Va,Vb,Vc,Vd,Bin\na,73,10,0,12,,9,K\n")
    assert meanings(choose(panel, "meaning", 3, "period"))[3:] == ["period"] * 4 + [""]
    choose(panel, "meaning", 6, "")
    assert "too hopeful" in choose(panel, "unit", 3, "month")["sentence"]
    assert panel.problem.demand_rate.tolist() == pytest.approx([48])


def test_a_doubt_between_columns_is_settled_as_shown(panel):
    reply = upload(panel, "Annual usage,Lead time (days),Price,Cost\n5,14,40,80\n")
    assert reply["preview"]["confirms"]
    assert not choose(panel, "confirm", 0)["preview"]["stuck"]
    assert panel.problem.holding_cost.tolist() == [10]


def test_a_log_without_quantities_is_confirmed_as_shown(panel):
    rows = "".join(f"2025-{day},Pump,7,14,40\n" for day in ("01-01", "03-09", "12-31"))
    assert "one piece" in upload(panel, "Date,Part,Shelf,Lead time (days),Price\n" + rows)["message"]
    choose(panel, "confirm", 0)
    assert panel.problem.demand_rate.tolist() == pytest.approx([3])


def test_the_sheets_of_a_workbook_are_a_menu(panel):
    header = ["Annual usage", "Lead time (days)", "Price"]
    reply = upload(panel, xlsx(North=[header, [5, 9, 9]], South=[header, [7, 9, 9]]))
    assert [value for value, _ in reply["preview"]["fields"][0]["options"]] == ["", "North", "South"]
    choose(panel, "field", "sheet", "South")
    assert panel.problem.demand_rate.tolist() == [7]


def test_the_choices_for_one_sheet_do_not_reach_another(panel):
    header = ["Annual usage", "Lead time (days)", "Price"]
    upload(panel, xlsx(North=[header, [5, 9, 9], [6, 8, 7]], South=[header, [7, 9, 9], [8, 2, 3]]))
    choose(panel, "field", "sheet", "North")
    choose(panel, "field", "skip_rows", "2")
    choose(panel, "unit", 0, "month")
    assert panel.problem.demand_rate.tolist() == [72]
    choose(panel, "field", "sheet", "South")
    assert panel.problem.demand_rate.tolist() == [7, 8]


def test_the_page_asks_for_each_unit_that_is_missing(panel):
    reply = upload(panel, "Part,Usage,Lead time,Price\na,5,1,10\nb,7,2,20\n")
    assert reply["message"].count("states no unit of time") == 2
    assert [column.get("unsure") for column in reply["preview"]["columns"][1:3]] == [True, True]
    assert '"Lead time" states no unit' in choose(panel, "unit", 1, "month")["message"]
    choose(panel, "unit", 2, "week")
    assert panel.problem.load.tolist() == pytest.approx([60 * 7 / 365, 84 * 14 / 365])


def test_a_value_for_all_parts_needs_its_unit_too(panel):
    upload(panel, "Part,Annual usage,Price\na,5,10\n")
    assert '"2" has no unit of time' in choose(panel, "field", "lead_time", "2")["message"]
    assert choose(panel, "field", "lead_time", "2 weeks")["type"] == "frame"


def piece(panel, start, end):
    request = {"type": "upload", "name": "mine.csv", "start": start, "more": end < len(LIST)}
    return panel.answer(request, [LIST.encode()[start:end]])[0]


def test_an_upload_is_joined_from_its_pieces(panel):
    piece(panel, 0, 20)  # of an upload that was given up
    replies = [piece(panel, start, start + 50) for start in range(0, len(LIST), 50)]
    assert [reply["type"] for reply in replies] == ["working", "working", "frame"]
    assert panel.problem.demand_rate.tolist() == pytest.approx([12, 24, 36])


def test_an_upload_that_lacks_a_piece_is_not_planned(panel):
    piece(panel, 0, 50)
    assert "Upload it again" in piece(panel, 100, 150)["message"]
    assert "example-parts.csv" in settle(panel)[0]["sentence"]


def test_an_upload_over_the_limit_is_refused(panel):
    assert "limit is 20 MB" in upload(panel, LIST + "\n" * 20 * 2**20)["message"]


@pytest.mark.parametrize(
    "text",
    [
        "Teil,Menge\na,1",
        "Part,Usage,Lead time,Price,Currency\na,,14,5,EUR\nb,2,21,5,JPY",
        "Part,Demand\na,2\nb,3/week",
        "Part,Date,Type,Qty\na,01/02/2024,Issue,1\na,03/04/2024,Receipt,-1",
        "Part,Demand per working day,Price,Cost\na,1,2,3",
        "Part;Usage;Lead time (days);Price\nPump;1;2;1.234\nSeal;2;3;4\nAll;3;5;1238",
        "Part,Usage,Lead time (days),Price\nPompe à eau,1,2,3".encode("cp1252"),
    ],
)
def test_the_page_names_no_option(panel, text):
    reply = upload(panel, text)
    shown = json.dumps([reply.get("message"), reply.get("tables")], ensure_ascii=False)
    assert len(shown) > 40
    assert not re.search(r"`|--|\w_\w| [a-z]+=|HEADER", shown)


def test_an_old_link_means_the_same_and_shows_in_the_menus(panel):
    link = {"time_unit": "month", "columns": "demand=Demand per year; price=", "units": "lead-time=days"}
    reply, _ = settle(panel, state={**link, "missing": "holding_cost=3; emergency_rate=20"})
    assert meanings(reply) == ["part", "", "demand", "lead_time", ""]
    assert reply["preview"]["columns"][3]["unit"] == "day"
    problem = panel.problem
    assert (problem.demand_rate[0], problem.load[0]) == pytest.approx((18.1 / 12, 18.1 * 12 / 365))
    assert (problem.holding_cost[0], problem.emergency_rate[0]) == (3, 20)


@pytest.mark.parametrize(
    "request_",
    [("meaning", 99, "price"), ("meaning", "x", "price"), ("meaning", 0, "colour"), ("unit", 0, "day")],
)
def test_a_choice_that_no_menu_offers_changes_nothing(panel, request_):
    before = panel.state
    assert choose(panel, *request_)["type"] == "error"
    assert panel.state == before
