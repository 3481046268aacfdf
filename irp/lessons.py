"""The lessons: where their notebooks are, and what each says about itself.

A lesson is a notebook named `NUMBER-words.ipynb`. Its first cell holds `# Title` and then one
paragraph, the summary; the metadata `irp.short_title` is its label in the navigation bar.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from irp._files import make_folder, write_whole

_PACKAGE = Path(__file__).resolve().parent
_FILE_NAME = re.compile(r"(\d+)-[\w-]+\.ipynb", re.ASCII)
_OPENING = re.compile(r"\s*# +(?P<title>[^\n]+)\s*(?P<summary>.*?)(\n\s*\n|\Z)", re.DOTALL)


@dataclass(frozen=True)
class Lesson:
    path: Path
    number: int
    title: str
    short_title: str
    summary: str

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
    """The lessons in `folder`, by default the bundled ones, in order. Number 0 is the start page."""
    paths = (folder or bundled_folder()).glob("*.ipynb")
    lessons = [_read(path, int(match[1])) for path in paths if (match := _FILE_NAME.fullmatch(path.name))]
    return sorted(lessons, key=lambda lesson: (lesson.number, lesson.name))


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


def _read(path: Path, number: int) -> Lesson:
    try:
        notebook = json.loads(path.read_bytes())
        opening = _OPENING.match("".join(notebook["cells"][0]["source"]))
        short_title = notebook["metadata"].get("irp", {}).get("short_title")
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"{path} is not a notebook with at least one cell") from error
    if opening is None:
        raise ValueError(f"the first cell of {path} must begin with '# ' and the lesson's title")
    title = opening["title"].strip()
    return Lesson(path, number, title, short_title or title, " ".join(opening["summary"].split()))
