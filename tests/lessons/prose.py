"""Ties a test to the words that it holds true, so that neither can change without the other."""

import json
from pathlib import Path

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def prose_of(lesson):
    """The Markdown of the notebook whose name begins with `lesson`, on one line."""
    (path,) = NOTEBOOKS.glob(f"{lesson}*.ipynb")
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return " ".join(" ".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown").split())


def says(lesson, phrase):
    assert phrase in prose_of(lesson), f"lesson {lesson} does not say {phrase!r}"
