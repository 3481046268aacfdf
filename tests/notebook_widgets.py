"""The panels of each lesson, found by running its cells, so that a new lesson is tested too."""

import ast
import json
from pathlib import Path

from irp.widgets.kit.panel import Panel

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
LESSONS = [path for path in NOTEBOOKS if path.name[0] in "123456789"]
_NOT_RUN = {"lab-only", "lesson-cards"}  # the tags of cells that a served page leaves out


def panels_of(path):
    """The panels, by name, that the served lesson shows."""
    names, shown = {}, []
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code" and _NOT_RUN.isdisjoint(cell["metadata"].get("tags", [])):
            *statements, last = ast.parse("".join(cell["source"])).body
            exec(ast.unparse(statements), names)
            shown.append(eval(ast.unparse(last), names))
    return {widget.name: widget for widget in shown if isinstance(widget, Panel)}


def settle(panel, **request):
    """Ask as the browser does until the slow work is done; the last frame, and its picture."""
    reply, buffers = panel.answer({"type": "draw", **request})
    while reply.get("pending"):
        reply, buffers = panel.answer({"type": "work"})
    return reply, buffers
