"""Scenes, frames and marking need neither matplotlib nor Jupyter."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.notebook_widgets import NOTEBOOKS, panels_of

HOSTS = ["matplotlib", "PIL", "IPython", "anywidget", "ipywidgets", "traitlets", "comm", "ipykernel"]
EVERY_PANEL = """
import json, sys
sys.modules.update(dict.fromkeys(sys.argv[1:]))  # so that importing one fails
from tests.notebook_widgets import NOTEBOOKS, panels_of

replies = []
for path in NOTEBOOKS:
    for panel in panels_of(path).values():
        panel.send = replies.append
        for _, state in panel.spec["presets"]:
            panel.receive({"type": "draw", "state": state})
        for index in range(len(panel.exercises)):
            panel.receive({"type": "check", "index": index, "answer": "1"})
print(json.dumps([(reply["type"], reply.get("message")) for reply in replies]))
"""


def run(script, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments],
        capture_output=True,
        text=True,
        cwd=Path(__file__).parents[3],
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_scene_and_a_panels_logic_import_no_host():
    script = """
import sys
from irp import cases, figures
from irp.widgets.kit.logic import PanelLogic, preset
panel = PanelLogic("descent", figures.descent_path, [], {"Case 1": preset(cases.CASE_1)})
print(len(panel.first_frame["picture"]["plots"]), *sorted(sys.modules.keys() & set(sys.argv[1:])))
"""
    assert run(script, *HOSTS).split() == ["2"]


@pytest.mark.slow
def test_every_lessons_panels_draw_and_mark_where_no_host_is_installed():
    expected = [
        [kind, None]
        for path in NOTEBOOKS
        for panel in panels_of(path).values()
        for kind in ["frame"] * len(panel.spec["presets"]) + ["verdict"] * len(panel.exercises)
    ]
    assert json.loads(run(EVERY_PANEL, *HOSTS)) == expected
