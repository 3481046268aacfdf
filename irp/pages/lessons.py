"""The lessons: where their notebooks are, and what each says about itself.

A lesson is a notebook named `NUMBER-words.ipynb`. Its first cell holds `# Title` and then one
paragraph, the summary; the metadata `irp.short_title` is its label in the navigation bar. Any other
notebook is served too, after the lessons.
"""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from irp._support.files import make_folder, write_whole

_PACKAGE = Path(__file__).resolve().parents[1]
_NUMBERED = re.compile(r"([0-9]+)-[\w-]+\.ipynb")
_OPENING = re.compile(r"\s*# +(?P<title>[^\n]+)\s*(?P<summary>.*?)(\n\s*\n|\Z)", re.DOTALL)


@dataclass(frozen=True)
class Lesson:
    path: Path
    number: int | None  # None for a notebook that is not one of the numbered lessons
    title: str
    short_title: str
    summary: str
    layout: str = ""  # the metadata `irp.layout`: "screen" fills the window, in place of an essay

    @property
    def name(self) -> str:
        """The file's name without its suffix, which is also the lesson's address when served."""
        return self.path.stem


def is_checkout() -> bool:
    """Whether the package runs from a clone, where the notebooks lie beside it and not inside it."""
    return not (_PACKAGE / "notebooks").is_dir()


def bundled_folder() -> Path:
    """The folder of the notebooks that come with the package."""
    return (_PACKAGE.parent if is_checkout() else _PACKAGE) / "notebooks"


def list_lessons(folder: Path | None = None) -> list[Lesson]:
    """The numbered lessons in `folder`, by default the bundled ones, in order. Number 0 is the start page."""
    paths = (folder or bundled_folder()).glob("*.ipynb")
    return _in_order([_read(path, _number(path)) for path in paths if _number(path) is not None])


def list_pages(folder: Path, on_skip: Callable[[str], None]) -> list[Lesson]:
    """Every notebook in `folder`: the lessons, then the rest. `on_skip` is told why any is left out."""
    pages: list[Lesson] = []
    for path in sorted(folder.glob("[!.]*.ipynb")):
        is_second_start = _number(path) == 0 and any(page.number == 0 for page in pages)
        try:
            pages.append(_read(path, None if is_second_start else _number(path)))
        except (ValueError, OSError) as error:
            on_skip(str(error))
    for path in sorted(folder.glob("[!.]*/[!.]*.ipynb")):
        on_skip(f"{path} is in a subfolder, and only the folder's own notebooks are served")
    return _in_order(pages)


def copy_lessons(folder: Path) -> list[Path]:
    """Copy the bundled files that `folder` lacks, and return them. A file already there is left alone."""
    make_folder(folder)
    copied = []
    for source in sorted(bundled_folder().iterdir()):
        target = folder / source.name
        if source.is_file() and not (target.exists() or target.is_symlink()):
            write_whole(target, source.read_bytes())
            copied.append(target)
    return copied


def _number(path: Path) -> int | None:
    return int(match[1]) if (match := _NUMBERED.fullmatch(path.name)) else None


def _in_order(lessons: list[Lesson]) -> list[Lesson]:
    return sorted(lessons, key=lambda lesson: (lesson.number is None, lesson.number, lesson.name.casefold()))


def _read(path: Path, number: int | None) -> Lesson:
    """A notebook with no heading in its first Markdown cell takes its file's name as its title."""
    try:
        notebook = json.loads(path.read_bytes())
        prose = [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "markdown"]
        opening = _OPENING.match("".join(prose[0])) if prose else None
        own = notebook["metadata"].get("irp", {})
        short_title, layout = str(own.get("short_title") or ""), str(own.get("layout") or "")
        if not notebook["cells"]:
            raise ValueError("no cells")
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"{path} is not a notebook with at least one cell") from error
    title, summary = (opening["title"].strip(), opening["summary"]) if opening else (path.stem, "")
    return Lesson(path, number, title, short_title or title, " ".join(summary.split()), layout)
