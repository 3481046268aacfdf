"""A notebook as its file now stands, and what running it shows.

Where every run shows the same, the first run's outputs serve later pages, which then wait for no kernel.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import nbformat
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from nbformat import NotebookNode

from irp.pages import rendering
from irp.pages.lessons import Lesson, bundled_folder

_WIDGET = "application/vnd.jupyter.widget-view+json"
_KIT_MODULE = re.compile(r"// irp kit: ([\w-]+\.js)\n")  # as irp.widgets.kit.assets writes it
_FAILURE = "This part of the lesson failed to load. The terminal that runs the server says why."


@dataclass
class RunOutputs:
    """What a run showed. The page builds each panel itself, and leaves other outputs to Voila's front end."""

    states: dict[str, dict[str, Any]]  # of every widget, by its id
    by_cell: dict[int, list[dict[str, Any]]] = field(default_factory=dict)  # by the cell's index
    errors: list[str] = field(default_factory=list)
    widgets: list[str] = field(default_factory=list)  # the ids of those in `by_cell`
    only_panels: bool = True
    addresses: list[str] = field(default_factory=list)  # of the pictures and sounds that widgets fetch

    def add(self, index: int, output: NotebookNode) -> None:
        if output.output_type == "error":
            self.errors.append("\n".join(output.traceback))
            data = {"text/html": f'<p class="irp-failure" role="alert">{_FAILURE}</p>'}
        elif output.output_type == "stream":
            data = {"text/plain": output.text} if output.name == "stdout" else {}
        else:
            data = output.data
        if data:
            plain = {"data": data, "metadata": output.get("metadata", {}), "trusted": True}
            self.by_cell.setdefault(index, []).append(self._panel(data) or plain)

    @cached_property
    def as_json(self) -> str:
        """The outputs for a page's script, once the run is over. A whole class shares it."""
        return htmlsafe_json_dumps(self.by_cell)

    @property
    def can_rerun(self) -> bool:
        """Whether a kernel can make these again unheard. An Output widget is filled only by a listener."""
        return not self.errors and all(
            state.get("_model_name") != "OutputModel" for state in self.states.values()
        )

    def _panel(self, data: dict[str, Any]) -> dict[str, Any] | None:
        if _WIDGET not in data:
            return None
        self.widgets.append(widget := data[_WIDGET]["model_id"])
        state = self.states.get(widget, {})
        module = _KIT_MODULE.match(state.get("_esm", ""))
        if not (module and "first_frame" in state):
            self.only_panels = False
            return None
        layout = state["layout"].removeprefix("IPY_MODEL_")
        return {
            "model_id": widget,
            "module": module[1],
            "state": state,
            "layout": [layout, self.states.get(layout, {})],
        }


@dataclass(eq=False)
class ServedNotebook:
    """A lesson's notebook as its file stands now, and what is known from running it."""

    lesson: Lesson
    stamp: tuple[int, int]  # the file's time and size
    content: NotebookNode  # without the cells that are for JupyterLab alone
    same_for_all: bool  # whether every run is known to show the same
    cached_outputs: RunOutputs | None = None  # of its first run, if it is the same for all
    failed: bool = False  # whether its last run did

    @property
    def code(self) -> list[str]:
        return _code(self.content)


class NotebookCache:
    """Reads a notebook again only when its file has changed."""

    def __init__(self) -> None:
        self._read: dict[Path, ServedNotebook] = {}

    def of(self, lesson: Lesson) -> ServedNotebook:
        """The lesson's notebook. A file that has gone raises OSError, and a broken one ValueError."""
        status = lesson.path.stat()
        stamp = status.st_mtime_ns, status.st_size
        if lesson.path not in self._read or self._read[lesson.path].stamp != stamp:
            content = _served(lesson.path)
            same_for_all = _is_same_for_all(lesson, content)
            self._read[lesson.path] = ServedNotebook(lesson, stamp, content, same_for_all)
        return self._read[lesson.path]


@lru_cache(maxsize=64)
def page_blocks(notebook: ServedNotebook, lessons: tuple[Lesson, ...]) -> list[tuple[str, Markup]]:
    """The page's prose, rendered once for a whole class."""
    return rendering.blocks(notebook.content, lessons)


def _served(path: Path) -> NotebookNode:
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        notebook.cells = [cell for cell in notebook.cells if "lab-only" not in cell.metadata.get("tags", [])]
        for cell in notebook.cells:
            if "lesson-cards" in cell.metadata.get("tags", []):
                cell.source = ""  # The server makes the cards itself.
            if cell.cell_type == "code":
                cell.outputs = []
    except (ValueError, AttributeError, LookupError, TypeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} is not a notebook: {error}") from error
    return notebook


def _code(notebook: NotebookNode) -> list[str]:
    return [
        cell.source
        for cell in notebook.cells
        if cell.cell_type == "code"
        and cell.source.strip()
        and "skip-execution" not in cell.metadata.get("tags", [])
    ]


def _is_same_for_all(lesson: Lesson, notebook: NotebookNode) -> bool:
    """Whether every run shows the same. Our lessons do, and a teacher's notebook if its metadata says so."""
    ours = bundled_folder() / lesson.path.name
    if ours == lesson.path or notebook.metadata.get("irp", {}).get("same_for_all") is True:
        return True
    return ours.is_file() and _code(_served(ours)) == _code(notebook)
