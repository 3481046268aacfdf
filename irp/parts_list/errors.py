"""What goes wrong with a list, in words that serve the command, Python and the page alike."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from irp.parts_list.phrases import quoted, row_list

# A message names an option as `time_unit`, so that each front end can spell it in its own way.
OPTION = re.compile(r"`([a-z_]+)`")
CELLS_SHOWN = 20


class BadCell(NamedTuple):
    """A cell that cannot be read. Rows count from 1, as in a spreadsheet."""

    row: int
    column: str
    value: str
    reason: str

    def __str__(self) -> str:
        value = f"{quoted(self.value)} " if self.value else ""
        return f"row {self.row}, column {quoted(self.column)}: {value}{self.reason}"


class Obstacle(NamedTuple):
    """One thing that stands between a file and a plan."""

    cause: str  # names no option, so that a page can follow it with a remedy in its own words
    remedy: str = ""
    fixes: tuple[tuple[str, str], ...] = ()  # options for a command to copy; CAPITALS are placeholders
    cells: Sequence[BadCell] = ()

    def text(self, most: int = CELLS_SHOWN) -> str:
        lines = [f"{self.cause} {self.remedy}".strip()]
        lines += [f"  {cell}" for cell in self.cells[:most]]
        if rest := self.cells[most:]:
            lines.append(f"  and {len(rest):,} more, in {row_list(sorted({cell.row for cell in rest}))}")
        return "\n".join(lines)

    def error(self) -> "PartsListError":
        return error_of([self])


@dataclass
class Findings:
    """What the stages have to tell about a list, in the order in which they find it."""

    notes: list[str]  # what was skipped or decided
    obstacles: list[Obstacle]
    bad_cells: list[BadCell] = field(default_factory=list)

    def add(self, notes: Iterable[str], obstacles: Iterable[Obstacle]) -> None:
        self.notes += notes
        self.obstacles += obstacles


class PartsListError(ValueError):
    """A list or a setting that cannot be used. The message names every cause found, each with its remedy.

    Args:
        message: The cause. An option stands in it between backticks.
        cells: Every bad cell, if cells are the cause. The message shows the first 20.

    >>> from irp.parts_list import read_parts
    >>> try:
    ...     read_parts(b"Part,Demand\\nPump,lots")
    ... except PartsListError as error:
    ...     print(error.cells[0])
    row 2, column "Demand": "lots" is not a number
    """

    def __init__(self, message: str, cells: Sequence[BadCell] = ()) -> None:
        self.cells = tuple(cells)
        self.obstacles: tuple[Obstacle, ...] = (Obstacle(message, cells=self.cells),)
        super().__init__(self.obstacles[0].text())

    @property
    def options(self) -> tuple[str, ...]:
        """The options that the message offers as a remedy.

        >>> PartsListError("Say which with `sheet`.").options
        ('sheet',)
        """
        return tuple(dict.fromkeys(OPTION.findall(str(self))))


def error_of(obstacles: Sequence[Obstacle]) -> PartsListError:
    error = PartsListError("\n".join(obstacle.text() for obstacle in obstacles))
    error.obstacles, error.cells = (
        tuple(obstacles),
        tuple(cell for obstacle in obstacles for cell in obstacle.cells),
    )
    return error


def ask(cause: str, remedy: str, option: str, *values: str) -> Obstacle:
    """An obstacle that one option settles, if it is given these values."""
    return Obstacle(cause, remedy, tuple((option, value) for value in values))


def ask_unit(cause: str, quantity: str) -> Obstacle:
    """An obstacle that only the user can settle, so it favours no unit."""
    remedy = f"Give its unit with `units`, as {quantity}=UNIT, where UNIT is day, week, month or another."
    return ask(cause, remedy, "units", f"{quantity}=UNIT")
