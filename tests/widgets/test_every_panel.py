"""What must hold for each panel of each lesson."""

import base64
import csv
import io
import itertools
import json
import random
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from irp import figures
from irp.figures.drawing.marks import Dots, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.widgets.kit.panel import Panel
from tests.notebook_widgets import NOTEBOOKS, panels_of, settle

pytestmark = pytest.mark.slow


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def panels(request):
    return list(panels_of(request.param).values())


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


def in_view(shape):
    points = np.frombuffer(base64.b64decode(shape["points"]), "<f4").reshape(-1, 2)
    if shape["kind"] == "area" and len(points):  # which may cover the plot with all its corners outside
        return (np.nanmin(points, axis=0) < 1).all() and (np.nanmax(points, axis=0) > 0).all()
    return (np.abs(points - 0.5) <= 0.5001).all(axis=1).sum()


def check_picture(frame, where):
    """Each plot has something in view, unless its slow work has yet to give it; and each number is one."""
    json.dumps(frame, allow_nan=False)
    assert not re.search(r"\bnan\b|(?<!\S)–", frame["sentence"]), where  # NaN is printed as a dash
    filled = [sum(map(in_view, plot["shapes"])) > 0 for plot in frame["picture"]["plots"]]
    assert any(filled) if frame["pending"] else all(filled), where


def check_frame(panel, state):
    reply, _ = panel.answer({"type": "draw", "state": {**panel.spec["defaults"], **state}})
    where = f"{panel.name} at {state}"
    assert reply["type"] == "frame", f"{where}: {reply['message']}"
    assert not reply["notices"], where
    check_picture(reply, where)
    if reply["pending"]:
        assert panel.answer({"type": "work"})[0]["type"] != "error", where
        assert panel.answer({"type": "draw"})[0]["type"] == "frame", where


@pytest.mark.parametrize(
    ("sentence", "marks"),
    [("It waits 1.", []), ("It waits 1.", [Dots(2, 2)]), (f"It waits {numeral(np.nan)}.", [Dots(0, 0)])],
)
def test_the_check_of_a_frame_fails_on_an_empty_plot_or_a_missing_number(sentence, marks):
    def draw(**_):
        return Scene("", [Plot("", Axis("x", 0, 1), Axis("y", 0, 1), marks)], sentence, "")

    with pytest.raises(AssertionError):
        check_frame(Panel("empty", draw, [], {"only": {}}), {})


def test_every_map_can_be_zoomed_anywhere_and_to_any_depth(panels):
    places = random.Random(1)
    for panel in panels:
        homes = [plot["home"] for plot in panel.first_frame["picture"]["plots"] if plot["home"]]
        for depth in (0.5, 1e-2, 1e-4, 3e-8) * 3 * bool(homes):
            _, right, _, top = homes[0]
            left, bottom = (places.choice([0, places.uniform(0, (1 - depth) * end)]) for end in (right, top))
            window = [left, left + depth * right, bottom, bottom + depth * top]
            check_frame(panel, {"window": window})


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
        inches = panel.scene().figure().get_figwidth() if "image" in panel.first_frame["picture"] else 10
        assert Image.open(io.BytesIO(files["png"])).width == pytest.approx(300 * inches, abs=1)
        assert ElementTree.fromstring(files["svg"]).tag.endswith("svg")
        assert files["pdf"].startswith(b"%PDF")
        assert files["pdf"].rstrip().endswith(b"%%EOF")
        rows = list(csv.reader(io.StringIO(files["csv"].decode("utf-8-sig"))))
        assert len(rows) > 1
        assert {len(row) for row in rows} == {7}


def test_the_copied_python_draws_the_same_figure(panels, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for panel in panels:
        if not panel.script():  # only a function that `irp.figures` exports has one
            assert panel._figure not in vars(figures).values()
            continue
        if panel.name == "study":
            panel.set(cases=5, parts=1)
            panel.answer({"type": "draw"})
            panel.answer({"type": "action", "key": "run"})
        if panel.name == "plan":
            name, content = panel.file("example")
            (tmp_path / name).write_bytes(content)
        if panel.name == "region":
            panel.window = 12, 16, 2, 4
        reply, _ = settle(panel)
        names = {}
        exec(reply["script"], names)
        assert names["figure"].sentence == reply["sentence"]
        assert (tmp_path / f"{panel.name}.png").read_bytes() == panel.file("png")[1]
