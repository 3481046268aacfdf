"""`irp solve FILE` alone leads to the right plan in one more attempt."""

import json
import shlex
import sys

import pytest
from pytest import approx

import irp
from irp.cli import main

ANSWERS = {"--max-wait": "2h", "--engineer-cost": "50000/year", "--service-rate": "3/day"}
ANSWERS |= {"--holding-rate": "20%/year", "--emergency-cost": "150", "--emergency-time": "2days"}
PLACEHOLDERS = {
    "lead_time=UNIT": "lead_time=days",
    "demand=UNIT": "demand=year",
    "demand=HEADER": "demand=B",
    "lead_time=HEADER": "lead_time=C",
    "price=HEADER": "price=D",
    "ZERO-OR-SKIP": "skip",
    "AMOUNT CZK = 1 EUR": "25 CZK = 1 EUR",
}
ROWS = "\nPump,10,15,320\nValve,35,30,45\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", list(words))
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "content",
    [
        "Part,Annual usage,Lead time,Price" + ROWS,
        "Part,Usage,Lead time,Price" + ROWS,
        "Teil,Verbrauch,Lieferzeit,Preis" + ROWS,
        "Part,Annual usage,Lead time (days),Price,H\nPump,10,15,320,1\nValve,35,30,45,0",
        "Part,Usage,Lead time,Price,Currency\nPump,10,15,320,EUR\nValve,35,30,1125,CZK\nSeal,,5,1,EUR",
    ],
)
def test_the_printed_command_gives_the_right_plan_once_it_is_filled_in(run, tmp_path, content):
    (tmp_path / "my $parts.csv").write_text(content)
    message, out, reading = run("irp", "solve", "my $parts.csv")
    assert not out
    assert "parts in my $parts.csv" in reading
    words = shlex.split(message.splitlines()[-1])
    filled = [
        ANSWERS.get(flag) or PLACEHOLDERS.get(word, word)
        for flag, word in zip(["", *words], words, strict=False)
    ]
    failure, out, reading = run(*filled, "--json")
    assert not failure
    best = irp.solve(
        irp.Problem([10, 35], [365 / 15, 365 / 30], 365 / 2, [64, 9], 150, 50_000, 1095, 2 / 8760), "exact"
    )
    assert json.loads(out)["cost"] == approx(best.cost)
    assert "lead time: typically 22.5 days" in reading


def test_the_command_keeps_what_was_given(run, tmp_path):
    (tmp_path / "a.csv").write_text("Part,Annual usage,Lead time,Price" + ROWS)
    given = "--time-unit year --unit demand=month --max-wait 3h --out plan.xlsx --json"
    command = run("irp", "solve", "a.csv", *given.split())[0].splitlines()[-1]
    for part in (
        "--unit demand=month",
        "--unit lead_time=UNIT",
        "--max-wait 3h",
        "--out plan.xlsx",
        "--json",
    ):
        assert command.count(part) == 1


def test_a_file_that_cannot_be_read_still_lists_the_missing_settings(run, tmp_path):
    (tmp_path / "a.xls").write_text("<html><table><tr><td>Part")
    message = run("irp", "solve", "a.xls")[0]
    assert "web page" in message
    assert "--max-wait TIME" in message
