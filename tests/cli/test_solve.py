import dataclasses
import io
import json
import os
import sys

import pytest
from pytest import approx

import irp
from irp.cases import DEAR_ENGINEERS
from irp.cli import main, solve

# The two-part reference case, with its lead times of 2.5 and 1.25 years in months.
LIST = """Part,Demand per year,Lead Time (months),Price (£),Emergency cost,Emergency rate
[red]Pump[/x] :smile: \x1b[2J,2.4,30,2500,5000,10
Клапан,1.6,15,6000,3000,5
"""
OPTIONS = "--time-unit year --holding-rate 0.2 --engineer-cost 700 --service-rate 3 --max-wait 175.2h"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command on parts.csv, for its exit (None, a code or a message), output and messages."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts.csv").write_text(LIST, encoding="utf-8")

    def run(more="", file="parts.csv"):
        monkeypatch.setattr(sys, "argv", ["irp", "solve", file, *OPTIONS.split(), *more.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or None, *capsys.readouterr()

    return run


def test_json_is_the_known_optimum(run):
    failure, out, messages = run("--json")
    plan = json.loads(out)
    assert failure is None
    assert (plan["stock"], plan["engineers"], plan["method"]) == ([9, 4], 4, "exact")
    assert plan["cost"] == approx(13458.882324) == plan["lower_bound"]
    assert plan["wait"] <= plan["max_wait"] == approx(0.02)
    assert "lead time in months, converted to years" in messages
    assert " ".join(plan) == (
        "method converged feasible message time_unit cost cost_terms lower_bound gap wait max_wait engineers "
        "stock emergency_share columns notes"
    )


def test_report_is_readable_and_names_stay_text(run):
    failure, out, _ = run("--emergency-cost 1")
    assert failure is None
    for fact in ("4, on duty round the clock", "13,458.88", "limit of 7.3 days", "0.0000%", "per year, in £"):
        assert fact in out
    assert "[red]Pump[/x] :smile:" in out
    assert "\x1b" not in out
    assert "--emergency-cost is not used" in out


def test_terminal_that_cannot_show_a_name_still_gets_the_plan(run, monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", terminal)
    assert run()[0] is None
    assert b"??????" in terminal.buffer.getvalue()


def test_method_without_a_bound_says_so(run):
    assert json.loads(run("--method greedy --json")[1])["lower_bound"] is None
    assert "none is proven" in run("--method greedy")[1]


def test_progress_goes_to_standard_error(monkeypatch, capsys):
    best = irp.solve(DEAR_ENGINEERS, "exact")
    interim = dataclasses.replace(best, cost=20_000, lower_bound=9_000, converged=False)
    monkeypatch.setattr(solve, "QUIET_SECONDS", -1)
    monkeypatch.setattr(solve, "exact_run", lambda *_: [interim, best])
    assert solve._solve_exact(DEAR_ENGINEERS, None, None) is best
    out, messages = capsys.readouterr()
    assert messages.endswith("the best plan costs 20,000.00, and none can cost less than 9,000.00\n")
    assert not out


@pytest.mark.parametrize(("name", "start"), [("plan.csv", b"\xef\xbb\xbfPart,stock,"), ("plan.XLSX", b"PK")])
def test_out_writes_the_plan(run, tmp_path, name, start):
    assert run(f"--out {name}")[0] is None
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_out_never_replaces_the_input(run, tmp_path, link):
    link("parts.csv", "alias.csv")
    for name in ("./parts.csv", "alias.csv"):
        assert "is the parts list itself" in run(f"--out {name}")[0]
    assert (tmp_path / "parts.csv").read_text(encoding="utf-8") == LIST


def test_failed_write_leaves_the_old_plan(run, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.csv").write_text("old")
    monkeypatch.setattr(os, "replace", full)
    assert "No space left" in run("--out plan.csv")[0]
    assert (tmp_path / "plan.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["parts.csv", "plan.csv"]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--out plan.pdf", ".csv or .xlsx"),
        ("--out nowhere/plan.csv", "no folder nowhere"),
        ("--method best", "--method must be one of"),
        ("--method greedy --gap 0.1", "exact only"),
        ("--max-wait 2m", "--max-wait must be written like"),
        ("--column demand=Menge", '--column names "Menge"'),
        ("--column emergency_cost=", "set --emergency-cost"),
        ("--unit demand=litres", "--unit takes"),
    ],
)
def test_mistake_gets_a_message_in_the_commands_words(run, more, message):
    failure, out, _ = run(more)
    assert message in failure
    assert not out


def test_missing_file(run):
    assert "cannot read gone.csv" in run(file="gone.csv")[0]


def test_every_bad_cell_is_listed(run, tmp_path):
    (tmp_path / "bad.csv").write_text("Part,Demand\n" + "a,x\n" * 500)
    assert run(file="bad.csv")[0].count('"x" is not a number') == 500


def test_cells_that_an_option_settles_are_cut_short_and_follow_the_remedy(run, tmp_path):
    (tmp_path / "bad.csv").write_text("Part,Jan 24,Feb 24\n" + "".join(f"K-{k},-1,-2\n" for k in range(500)))
    message = run(file="bad.csv")[0]
    assert message.index("--negative-demand") < message.index("is negative")
    assert message.count("is negative") == 20
    assert "and 980 more, in rows 12-501" in message


def test_help_says_that_engineers_work_round_the_clock(run):
    assert "round the clock" in " ".join(run("--help")[1].split())
