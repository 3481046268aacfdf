import csv
import io
import re
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from irp import cases, figures
from irp._support.tables import Table
from irp.cli import main, study
from irp.study.trials import METHODS


def irp(*arguments):
    return subprocess.run([sys.executable, "-m", "irp", *map(str, arguments)], capture_output=True, text=True)


@pytest.mark.slow
def test_export_writes_every_numbered_figure(tmp_path):
    done = irp("export", tmp_path / "new", "--cases", 2)
    assert done.returncode == 0, done.stderr
    files = sorted((tmp_path / "new").iterdir())
    assert [path.name.split("-")[1] for path in files] == [f"4.{n}" for n in range(1, 10)] + [
        f"5.{n}" for n in range(1, 7)
    ]
    assert sorted(done.stdout.split()) == [str(path) for path in files]
    assert [path.name for path in files if coloured_share(path) < 1e-4] == []


def coloured_share(file):
    """Axes and text are grey, so this is the share of the picture that marks take up, above the legend."""
    pixels = np.asarray(Image.open(file).convert("RGB"))
    return (np.ptp(pixels[: len(pixels) * 2 // 3], axis=-1) > 25).mean()


def test_a_plot_without_its_marks_would_not_pass_for_a_figure():
    scene = figures.feasible_region(cases.CASE_1)
    scene.plots[0].marks = []
    assert coloured_share(io.BytesIO(scene.to_bytes("png"))) == 0


def test_export_takes_some_numbers_and_a_column_without_title_or_caption(tmp_path):
    done = irp("export", tmp_path, "4.1,4.7", "5.2", "--no-title", "--no-caption", "--width", "85mm")
    assert done.returncode == 0, done.stderr
    files = sorted(tmp_path.iterdir())
    assert [path.name.split("-")[1] for path in files] == ["4.1", "4.7", "5.2"]
    scene = figures.chord(cases.HEAVY_LOAD)
    assert files[1].read_bytes() == scene.to_bytes("png", title=False, caption=False, width="85mm")
    assert Image.open(files[1]).width == int(85 / 25.4 * 300)


@pytest.mark.slow
def test_a_study_writes_a_row_for_each_case_and_method(tmp_path):
    done = irp("study", "--parts", 5, "--cases", 2, "--out", tmp_path, "--format", "pdf")
    assert done.returncode == 0, done.stderr
    assert "Gaps to the whole-number optimum" in done.stdout
    assert "…" not in done.stdout
    assert "2 of 2 cases" in done.stderr
    with (tmp_path / "results.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [(row["case"], row["method"]) for row in rows] == [
        (case, method) for case in "12" for method in METHODS
    ]
    numbered = sorted(path.name[:10].rstrip("-") for path in tmp_path.glob("*-5.*"))
    assert numbered == ["figure-5.4", "figure-5.6", "table-5.2", "table-5.3", "table-5.5"]


@pytest.mark.parametrize("columns", [20, 80])
@pytest.mark.parametrize("terminal", ["0", "1"])
def test_a_studys_table_is_never_cut_in_a_pipe_or_a_narrow_terminal(monkeypatch, capsys, terminal, columns):
    monkeypatch.setenv("TTY_COMPATIBLE", terminal)
    monkeypatch.setenv("COLUMNS", str(columns))
    headings = ["method", *["mean cost above greedy"] * 12]
    study._show(Table("Gaps", headings, [["loose-thesis-barrier", *[0.00412] * 12]]))
    words = re.sub(r"\x1b\[\d+m", "", capsys.readouterr().out).split()
    assert words.count("greedy") == words.count("0.00412") == 12
    assert "loose-thesis-barrier" in words


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("export", "{}/file"), "it is a file"),
        (("export", "{}/file/below"), "cannot create the folder"),
        (("export", "{}/out", "--format", "gif"), "--format must be one of 'png', 'svg', 'pdf', got 'gif'"),
        (("export", "{}/out", "4.10"), "a figure's number must be one of '4.1', "),
        (("export", "{}/out", "5.3", "--cases", "0"), "figure 5.3 shows the study"),
        (("export", "{}/out", "--width", "85"), "--width must be from 60mm to 600mm"),
        (("study", "--parts", "0", "--out", "{}/out"), "parts must be a whole number, at least 1, got 0"),
        (("study", "--parts", "999", "--out", "{}/out"), "parts must be at most 200"),
        (("study", "--seed", "-1", "--out", "{}/out"), "seed must be"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_nothing(tmp_path, monkeypatch, capsys, arguments, message):
    (tmp_path / "file").touch()
    monkeypatch.setattr(sys, "argv", ["irp", *(word.format(tmp_path) for word in arguments)])
    with pytest.raises(SystemExit) as stop:
        main()
    # Python prints an exit's text to standard error, and ends with status 1.
    assert message in stop.value.code
    assert len((capsys.readouterr().err + stop.value.code).splitlines()) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
