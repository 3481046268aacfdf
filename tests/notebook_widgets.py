"""The panels of each lesson, found by running its cells, so that a new lesson is tested too."""

import ast
import json
from pathlib import Path

from irp.pages.lessons import list_lessons
from irp.widgets.kit.panel import Panel

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
LESSONS = [lesson.path for lesson in list_lessons(NOTEBOOKS[0].parent) if lesson.number]
_NOT_RUN = {"lab-only", "lesson-cards"}  # the tags of cells that a served page leaves out


def panels_of(path):
    """The panels, by name, that the served lesson shows."""
    names, shown = {}, []
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code" and _NOT_RUN.isdisjoint(cell["metadata"].get("tags", [])):
            shown.append(_run_cell("".join(cell["source"]), names))
    return {widget.name: widget for widget in shown if isinstance(widget, Panel)}


def _run_cell(source, names):
    """What the cell shows: the value of its last line, if that has one."""
    statements = ast.parse(source).body
    last = statements.pop() if statements and isinstance(statements[-1], ast.Expr) else None
    exec(ast.unparse(statements), names)
    return last and eval(ast.unparse(last), names)


def settle(panel, **request):
    """Ask as the browser does until the slow work is done; the last frame, and its picture."""
    reply, buffers = panel.answer({"type": "draw", **request})
    while reply.get("pending"):
        reply, buffers = panel.answer({"type": "work"})
    return reply, buffers
