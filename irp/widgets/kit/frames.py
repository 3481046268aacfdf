"""A frame: all that the browser shows of one scene."""

import math
from typing import Any

from irp._support.tables import Table
from irp.figures.drawing import words
from irp.figures.drawing.layout import FULL_WIDTH
from irp.figures.drawing.scene import Scene

_NARROWEST, _WIDEST = 300, 1200  # pixels


def frame_of(scene: Scene, width: Any) -> dict[str, Any]:
    """`width` is the browser's word, so it may be anything."""
    return {
        "picture": scene._picture(_fitting(width)),
        "title": scene.title,
        "sentence": scene.sentence,
        "alt": scene.alt,
        "tables": [_as_text(table) for table in scene.tables],
        "ranges": dict(scene.ranges),
        "progress": scene.progress,
        "step": scene.step,
        "follows_step": scene.follows_step,
    }


def _fitting(width: Any) -> int:
    is_number = isinstance(width, int) or (isinstance(width, float) and not math.isnan(width))
    if not is_number:
        return FULL_WIDTH
    return int(min(max(width, _NARROWEST), _WIDEST))


def _as_text(table: Table) -> dict[str, Any]:
    shown = range(len(table.rows)) if table.shown is None else table.shown
    rows = []
    for index in shown:
        if index < len(table.rows):
            rows.append([words.cell(cell, table.digits) for cell in table.rows[index]])
        else:  # Rows still to come are left blank, so that the page does not jump when they do.
            rows.append(["\N{NO-BREAK SPACE}"] * len(table.columns))
    current = None
    if table.current is not None and table.current in shown:
        current = shown.index(table.current)
    return {
        "title": table.title,
        "columns": list(table.columns),
        "prose": all(isinstance(cell, str) for row in table.rows[:1] for cell in row),
        "rows": rows,
        "current": current,
    }
