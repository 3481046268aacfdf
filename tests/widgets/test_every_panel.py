"""What must hold for each panel of each lesson."""

import csv
import io
import itertools
import random
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from irp.figures.marks import Note
from tests.notebook_widgets import LESSONS, settle, widgets_of

pytestmark = pytest.mark.slow


@pytest.fixture(params=LESSONS, ids=lambda path: path.stem)
def panels(request):
    return list(widgets_of(request.param)[0].values())


def extremes(control):
    match control["kind"]:
        case "Slider":
            return [control["low"], control["high"]]
        case "Point":
            return list(itertools.product((0, control["most"][0]), (0, control["most"][1])))
        case "Choice":
            return [value for value, _ in control["options"]]
        case "Toggle":
            return [False, True]
        case "Player":
            return [0, 10**6]
    return []


def check_frame(panel, state):
    reply, buffers = panel.answer(
        {"type": "draw", "draft": True, "state": {**panel.spec["defaults"], **state}}
    )
    where = f"{panel.name} at {state}"
    assert reply["type"] == "frame", f"{where}: {reply['message']}"
    assert not reply["notices"], where
    assert "nan" not in reply["sentence"].split(), where
    assert np.asarray(Image.open(io.BytesIO(buffers[0]))).std() > 10, where
    if reply["pending"]:
        assert panel.answer({"type": "work"})[0]["type"] != "error", where
        assert panel.answer({"type": "draw", "draft": True})[0]["type"] == "frame", where


def test_every_extreme_gives_a_picture_and_a_sentence(panels):
    for panel in panels:
        ends = {control["key"]: values for control in panel.spec["controls"] if (values := extremes(control))}
        ends.pop("decimal", None)  # the wrong mark is rightly refused
        for key, values in ends.items():
            for value in values:
                check_frame(panel, {key: value})
        corners = random.Random(1)
        for _ in range(8):
            check_frame(panel, {key: corners.choice(values) for key, values in ends.items()})


def test_every_preset_settles_with_data_in_each_plot(panels):
    for panel in panels:
        if panel.name == "study":  # it waits for its button
            continue
        for label, state in panel.spec["presets"]:
            reply, _ = settle(panel, state=state)
            assert reply["type"] == "frame", label
            assert reply["sentence"] in reply["alt"]
        for plot in panel.scene().plots:
            rows = [row for mark in plot.marks if not isinstance(mark, Note) for row in mark.rows()]
            assert any(np.isfinite(row).all() for row in rows), plot.title


def test_every_download_is_a_valid_file(panels):
    for panel in panels:
        settle(panel)
        files = {
            kind: panel.answer({"type": "file", "kind": kind})[1][0] for kind in ("png", "svg", "pdf", "csv")
        }
        assert Image.open(io.BytesIO(files["png"])).width == 3000
        assert ElementTree.fromstring(files["svg"]).tag.endswith("svg")
        assert files["pdf"].startswith(b"%PDF")
        assert files["pdf"].rstrip().endswith(b"%%EOF")
        rows = list(csv.reader(io.StringIO(files["csv"].decode("utf-8-sig"))))
        assert len(rows) > 1
        assert {len(row) for row in rows} == {7}


def test_the_copied_python_draws_the_same_figure(panels, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for panel in panels:
        if panel.name == "study":
            panel.set(cases=5, parts=1)
            panel.answer({"type": "draw"})
            panel.answer({"type": "action", "key": "run"})
        if panel.name == "plan":
            name, content = panel.file("example")
            (tmp_path / name).write_bytes(content)
        reply, _ = settle(panel)
        names = {}
        exec(reply["script"], names)
        assert names["figure"].sentence == reply["sentence"]
        assert (tmp_path / f"{panel.name}.png").read_bytes() == panel.file("png")[1]
