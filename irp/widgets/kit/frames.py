"""A frame: all that the browser shows of one scene."""

from typing import Any

from irp._support.tables import Table
from irp.figures.drawing import words
from irp.figures.drawing.layout import FULL_WIDTH
from irp.figures.drawing.scene import Scene

_WIDTHS = 300, 1200


def frame_of(scene: Scene, width: Any) -> dict[str, Any]:
    """`width` is the browser's word, so it may be anything."""
    fitting = (
        min(max(width, _WIDTHS[0]), _WIDTHS[1])
        if isinstance(width, int | float) and width == width
        else FULL_WIDTH
    )
    return {
        "picture": scene._picture(int(fitting)),
        "title": scene.title,
        "sentence": scene.sentence,
        "alt": scene.alt,
        "tables": [_as_text(table) for table in scene.tables],
        "ranges": dict(scene.ranges),
        "progress": scene.progress,
        "step": scene.step,
        "follows_step": scene.follows_step,
    }


def _as_text(table: Table) -> dict[str, Any]:
    def text(cell: Any) -> str:
        return words.cell(cell, table.digits)

    blank = ["\N{NO-BREAK SPACE}"] * len(table.columns)
    shown = range(len(table.rows)) if table.shown is None else table.shown
    return {
        "title": table.title,
        "columns": list(table.columns),
        "prose": all(isinstance(cell, str) for row in table.rows[:1] for cell in row),
        # Rows still to come are left blank, so that the page does not jump when they do.
        "rows": [[*map(text, table.rows[index])] if index < len(table.rows) else blank for index in shown],
        "current": shown.index(table.current)
        if table.current is not None and table.current in shown
        else None,
    }
