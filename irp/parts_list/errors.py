"""What goes wrong with a list, in words that serve the command, Python and the page alike."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

# A message names an option as `time_unit`, so that each front end can spell it in its own way.
OPTION = re.compile(r"`([a-z_]+)`")
CELLS_SHOWN = 200


class BadCell(NamedTuple):
    """A cell that cannot be read. Rows count from 1, as in a spreadsheet."""

    row: int
    column: str
    value: str
    reason: str

    def __str__(self) -> str:
        value = f"{quoted(self.value)} " if self.value else ""
        return f"row {self.row}, column {quoted(self.column)}: {value}{self.reason}"


class PartsListError(ValueError):
    """A list or a setting that cannot be used. `cells` holds every bad cell, if cells are the cause."""

    def __init__(self, message: str, cells: Sequence[BadCell] = ()) -> None:
        lines = [message, *(f"  {cell}" for cell in cells[:CELLS_SHOWN])]
        if len(cells) > CELLS_SHOWN:
            lines.append(f"  and {len(cells) - CELLS_SHOWN:,} more")
        super().__init__("\n".join(lines))
        self.cells = tuple(cells)

    @property
    def options(self) -> tuple[str, ...]:
        """The options that the message offers as a remedy."""
        return tuple(dict.fromkeys(OPTION.findall(str(self))))


def one_line(text: str) -> str:
    """A user's text without line breaks, or control characters that a terminal would obey."""
    if not text.isprintable():
        text = "".join(" " if unicodedata.category(c) in ("Cc", "Cf", "Cs") else c for c in text)
    return " ".join(text.split())


def quoted(value: object) -> str:
    """A user's text, fit to stand in a message."""
    text = one_line(str(value)).replace("`", "'")
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(items: Iterable[object], most: int = 12) -> str:
    """The first few items, and how many follow."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")
