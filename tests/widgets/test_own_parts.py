import csv
import io

import openpyxl
import pytest

import irp
from irp.widgets import own_parts
from tests.notebook_widgets import settle

NAMES = ["=1+1", "$5 <b>bolt</b> $x^", "pump"]
LIST = "Part,Demand per month,Lead time (days),Price\n" + "".join(
    f"{name},{n + 1},30,900\n" for n, name in enumerate(NAMES)
)


@pytest.fixture
def panel():
    return own_parts.panel()


def upload(panel, text, name="mine.csv"):
    return panel.answer({"type": "upload", "name": name}, [text.encode()])[0]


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
    reply, _ = settle(panel, state={"columns": "demand=Menge", "missing": "lead_time=2 weeks"})
    assert "2 parts of mine.csv" in reply["sentence"]
    assert panel.problem.load.tolist() == pytest.approx([5 * 14 / 365, 7 * 14 / 365])
