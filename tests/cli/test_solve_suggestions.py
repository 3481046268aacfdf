"""Whoever follows the command's suggestions gets the right plan, or another question."""

import csv
import json
import re
import shlex
from itertools import product

import pytest
from pytest import approx
from typer.testing import CliRunner

from irp.cli import app
from tests.parts_list.command import SETTINGS
from tests.parts_list.samples import text, xlsx

# Every history is of a pump and a valve, with 24 and 12 calls a year.
RIGHT = [24, 12]
PUMP, VALVE = ["Pump", 14, 400], ["Valve", 28, 90]
HEADER = ["Part", "Lead time (days)", "Price"]
MONTHS = ["Jan 25", "Feb 25", "Mar 25", "Apr 25"]
DAYS = ["2025-01-01", "2025-01-20", "2025-02-11", "2025-03-14"]  # a fifth of a year


def wide(labels, between=()):
    return [[*HEADER, *labels], *between, [*PUMP, 5, 1, 0, 2], *between, [*VALVE, 0, 1, 1, 2]]


def by_month(part, demand):
    rows = [[*name, month, count] for month in MONTHS for name, count in ((PUMP, 2), (VALVE, 1))]
    return [[part, *HEADER[1:], "Month", demand], *rows]


def by_day(part, demand):
    rows = [[*name, day, count] for day in DAYS for name, count in ((PUMP, 1.2), (VALVE, 0.6))]
    return [[part, *HEADER[1:], "Date", demand], *rows]


def calls(part):
    rows = [[*name, month] for month in MONTHS for name in (PUMP, PUMP, VALVE)]
    return [[part, *HEADER[1:], "Month"], *rows]


def with_receipts():
    header, *rows = by_month("Part", "Qty")
    receipts = [[*PUMP, month, 50, "Receipt"] for month in MONTHS]
    return [[*header, "Type"], *receipts, *([*row, "Issue"] for row in rows)]


# Each has what was given at first, and what its owner fills in for the capitals.
CASES = {
    "months by row": (by_month("Bin tag", "Usage"), "", {"part=HEADER": "part=A"}),
    "months by row, as years": (by_month("Part", "Usage"), "--unit demand=year", {}),
    "months by column, as years": (wide(MONTHS), "--unit demand=year", {}),
    "days by row": (by_day("Bin tag", "Usage"), "", {"part=HEADER": "part=A"}),
    "days by row, as years": (by_day("Part", "Qty"), "--unit demand=year", {}),
    "days by row, under a rate": (by_day("Part", "Usage per year"), "", {"demand=UNIT": "demand=day"}),
    "an unknown quantity": (by_day("Part", "Menge"), "", {"demand=HEADER": "demand=Menge"}),
    "no quantity and an unknown part": (calls("Bin tag"), "", {"part=HEADER": "part=A"}),
    "receipts first": (with_receipts(), "", {"F=VALUE": "F=Receipt"}),
    "the current period": (
        wide(["Current", "Month -1", "Month -2", "Month -3"]),
        "",
        {"demand=FIRST:LAST": "demand=D:G"},
    ),
    "this month": (
        wide([*(f"Usage {month}" for month in MONTHS[:3]), "Usage this month"]),
        "",
        {"demand=FIRST:LAST": "demand=D:G"},
    ),
    "two runs": (
        wide(["Usage Jan", "Usage Feb", "Issues Mar", "Issues Apr"]),
        "",
        {"demand=FIRST:LAST": "demand=D:G"},
    ),
    "an unknown caption among the years": (
        [[*HEADER, "Verbrauch", "", 2025, 2025], ["", "", "", "Nov", "Dec", "Jan", "Feb"], *wide(MONTHS)[1:]],
        "",
        {"demand=FIRST:LAST": "demand=D:G"},
    ),
    "numbered columns on each page": (wide(MONTHS, between=[[1, 2, 3, 4, 5, 6, 7]]), "", {}),
    "periods without labels": (
        wide(["Va", "Vb", "Vc", "Vd"]),
        "",
        {"demand=HEADER": "demand=D:G", "demand=UNIT": "demand=month"},
    ),
}
# An option that a sentence spells out in full; of two alternatives, the first.
SPELLED_OUT = re.compile(
    r"(--[a-z-]+)(?:, such as|, as|, written as| to) \"?(\w+=(?:[a-z]+\b|[A-Z]:[A-Z]\b|[A-Z][a-z]+))"
)


def attempt(words):
    """The demand per year in the plan, or the message."""
    result = CliRunner().invoke(app, [*words, "--json", "--out", "plan.csv"])
    if result.exit_code:
        return str(result.exception)
    unit = json.loads(result.stdout)["time_unit"]
    in_a_year = {"day": 365, "year": 1}[unit]
    with open("plan.csv", encoding="utf-8-sig") as file:
        return [float(row[f"demand (per {unit})"]) * in_a_year for row in csv.DictReader(file)]


@pytest.mark.parametrize(
    "save", [lambda rows: text(rows).encode(), lambda rows: xlsx(Parts=rows)], ids=["csv", "xlsx"]
)
@pytest.mark.parametrize("case", CASES)
def test_suggestions_lead_to_the_right_plan(case, save, tmp_path, monkeypatch):
    rows, given, answers = CASES[case]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "history").write_bytes(save(rows))
    words = ["solve", "history", *SETTINGS.removeprefix("--time-unit year").split(), *given.split()]
    outcome = attempt(words)
    assert isinstance(outcome, str)
    for _ in range(2):
        if isinstance(outcome, str):
            printed = [answers.get(word, word) for word in shlex.split(outcome.splitlines()[-1])[1:]]
            for command, (option, value) in product([words, printed], SPELLED_OUT.findall(outcome)):
                other = attempt(with_option([*command, "--time-unit", "year"], option, value))
                assert isinstance(other, str) or other == approx(RIGHT), (option, value)
            words, outcome = printed, attempt(printed)
    assert outcome == approx(RIGHT)


def with_option(words, option, value):
    """The command with this option, in place of any for the same thing."""
    key = value.partition("=")[0]
    pairs = zip(["", *words], words, strict=False)
    if places := [i for i, (flag, word) in enumerate(pairs) if flag == option and word.startswith(f"{key}=")]:
        return [*words[: places[0]], value, *words[places[0] + 1 :]]
    return [*words, option, value]


def numbered(rows, *header):
    """A log under another header, with the number of a document in front of each row."""
    return [["Beleg", *header], *([9000 + i, *row] for i, row in enumerate(rows[1:]))]


FOREIGN = ["Teil", *HEADER[1:]]
# Each has the columns that its owner names at first, and the unit that they would give for the demand.
HIDDEN_LOGS = {
    "dates with a known name": (numbered(by_day("", ""), *FOREIGN, "Datum", "Menge"), "demand=Menge", "day"),
    "dates with no known name": (numbered(by_day("", ""), *FOREIGN, "Tag", "Menge"), "demand=Menge", "day"),
    "months": (numbered(by_month("", ""), *FOREIGN, "Monat", "Menge"), "demand=Menge", "month"),
    "a known part and demand": (
        numbered(by_day("", ""), *HEADER, "Posted on", "Usage"),
        "price=Price",
        "day",
    ),
}


@pytest.mark.parametrize("case", HIDDEN_LOGS)
def test_a_unit_for_the_demand_never_turns_the_rows_of_a_log_into_parts(case, tmp_path, monkeypatch):
    rows, column, unit = HIDDEN_LOGS[case]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text(text(rows))
    words = ["solve", "log.csv", *SETTINGS.split(), "--column", column, "--unit", f"demand={unit}"]
    assert "date=E to sum them by part" in attempt(words)
    assert attempt([*words, "--column", "date=E", "--column", "part=B"]) == approx(RIGHT)
    assert len(attempt([*words, "--column", "date="])) == len(rows) - 1


def test_a_foreign_list_with_dates_and_suppliers_raises_no_question(tmp_path, monkeypatch):
    rows = [["Teil", "Lieferant", "Datum", "Usage", *HEADER[1:]]]
    rows += [[f"T{i}", "AB"[i % 2], f"2025-01-1{i}", 5, 7 + i, 100 + i] for i in range(6)]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "list.csv").write_text(text(rows))
    assert attempt(["solve", "list.csv", *SETTINGS.split()]) == approx([5] * 6)
