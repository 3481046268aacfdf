import csv
import subprocess
import sys

import pytest
from PIL import Image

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
    assert all(len(Image.open(path).getcolors(10**6)) > 100 for path in files)


@pytest.mark.slow
def test_a_study_writes_a_row_for_each_case_and_method(tmp_path):
    done = irp("study", "--parts", 5, "--cases", 2, "--out", tmp_path, "--format", "pdf")
    assert done.returncode == 0, done.stderr
    assert "Gaps to the whole-number optimum" in done.stdout
    assert "2 of 2 cases" in done.stderr
    with (tmp_path / "results.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [(row["case"], row["method"]) for row in rows] == [
        (case, method) for case in "12" for method in METHODS
    ]
    numbered = sorted(path.name[:10].rstrip("-") for path in tmp_path.glob("*-5.*"))
    assert numbered == ["figure-5.4", "figure-5.6", "table-5.2", "table-5.3", "table-5.5"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("export", "{}/file"), "it is a file"),
        (("export", "{}/file/below"), "cannot create the folder"),
        (("export", "{}/out", "--format", "gif"), "--format must be one of 'png', 'svg', 'pdf', got 'gif'"),
        (("study", "--parts", "0", "--out", "{}/out"), "parts must be a whole number, at least 1, got 0"),
        (("study", "--parts", "999", "--out", "{}/out"), "parts must be at most 200"),
        (("study", "--seed", "-1", "--out", "{}/out"), "seed must be"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_nothing(tmp_path, arguments, message):
    (tmp_path / "file").touch()
    done = irp(*(word.format(tmp_path) for word in arguments))
    assert done.returncode == 1
    assert message in done.stderr
    assert len(done.stderr.splitlines()) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
