"""What any file becomes, whatever its format: a grid of cells, within stated limits."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from irp.parts_list.errors import PartsListError

MAX_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 20_000_000
TITLE_ROWS = 100  # how far down the header may stand

Cell = Any  # text, or a workbook's number, date, duration, FormattedNumber or NoValue
Codes = NDArray[np.integer]
Mask = NDArray[np.bool_]


class FormattedNumber(NamedTuple):
    """A workbook's number that shows more than its digits, such as 20%, 3 weeks or 000417."""

    value: float
    text: str
    words: tuple[str, ...] = ()  # what stands round the digits
    formula: bool = False  # known only for zeros, which is what a formula never computed may hold


class NoValue(NamedTuple):
    """A workbook's cell without a value: an error such as #N/A, or with no text a formula never computed."""

    text: str


class Row(NamedTuple):
    number: int  # from 1, as a spreadsheet shows it
    cells: list[Cell]


class Merge(NamedTuple):
    """Cells shown as one. Rows count from 1 and columns from 0; both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Grid:
    """The cells of a file, without its empty rows. Each distinct cell is kept, and so parsed, only once."""

    cells: list[Cell]  # the first is the empty one
    codes: Codes  # for each row and column, a position in `cells`
    row_numbers: Codes  # of each row, from 1
    lengths: Codes  # of each row as written
    notes: Sequence[str] = ()  # what was decided on the way
    separator: str = ""  # of a text file
    hidden: Sequence[int] = ()  # row numbers
    merges: Sequence[Merge] = field(default=(), repr=False)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def row(self, i: int) -> Row:
        return Row(int(self.row_numbers[i]), [self.cells[code] for code in self.codes[i, : self.lengths[i]]])

    def top(self, count: int = TITLE_ROWS) -> list[Row]:
        return [self.row(i) for i in range(min(count, len(self)))]

    def text(self, i: int, column: int) -> str:
        return as_text(self.cells[self.codes[i, column]])

    def only(self, rows: Mask | Codes | slice) -> "Grid":
        return replace(
            self, codes=self.codes[rows], row_numbers=self.row_numbers[rows], lengths=self.lengths[rows]
        )

    def distinct(self, codes: Codes) -> Codes:
        """The codes that occur among these, in rising order. It is faster than sorting them."""
        present = np.zeros(len(self.cells), bool)
        present[codes] = True
        return np.flatnonzero(present)

    def each(self, codes: Codes, function: Callable[[Cell], Any], dtype: DTypeLike = bool) -> NDArray[Any]:
        """`function` of every cell in a piece of the grid, with one call for each distinct cell."""
        distinct = self.distinct(codes)
        results = np.fromiter(
            (function(self.cells[code]) for code in distinct.tolist()), dtype, len(distinct)
        )
        place = np.empty(len(self.cells), np.int32)
        place[distinct] = np.arange(len(distinct))
        return results[place[codes]]

    def texts(self, column: int) -> tuple[str, ...]:
        return tuple(self.each(self.codes[:, column], as_text, object))


class _Coder(dict[Cell, int]):
    """Gives each new cell the next position. Cells that differ only in the spaces round them are one."""

    def __init__(self) -> None:
        self[""] = 0
        self.cells: list[Cell] = [""]

    def __missing__(self, cell: Cell) -> int:
        if isinstance(cell, str) and (trimmed := cell.strip()) != cell:
            code = self[trimmed]
        else:
            code = len(self.cells)
            self.cells.append(cell)
        self[cell] = code
        return code


def grid_of(rows: Iterable[list[Cell]]) -> Grid:
    """The rows that hold anything, with spaces trimmed. Stops at the first row past a limit."""
    coder = _Coder()
    codes, numbers, lengths = array("i"), array("i"), array("i")
    width = 0
    for number, cells in enumerate(rows, start=1):
        row = list(map(coder.__getitem__, cells))
        if any(row):
            codes.fromlist(row)
            numbers.append(number)
            lengths.append(len(row))
            width = max(width, len(row))
            check_extent(len(numbers), width)
    grid = np.zeros((len(numbers), width), np.int32)
    grid[np.arange(width) < np.array(lengths)[:, None]] = codes
    return Grid(coder.cells, grid, np.array(numbers), np.array(lengths))


def check_extent(rows: int, columns: int, sheet: str = "") -> None:
    """Refuse a table that is past the limits."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        subject = f"Sheet {sheet}" if sheet else "The table"
        raise PartsListError(
            f"{subject} reaches row {rows:,} and column {columns:,}; the "
            f"limits are {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells. "
            "Delete the columns and stray cells that the plan does not need."
        )


def as_text(cell: Cell) -> str:
    """A cell as its owner would write it: part 1042, not 1042.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    if isinstance(cell, FormattedNumber | NoValue):
        return cell.text
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)


def column_letters(index: int) -> str:
    """A spreadsheet's name for a column.

    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    last = chr(ord("A") + index % 26)
    if index < 26:
        return last
    return column_letters(index // 26 - 1) + last


def column_index(letters: str) -> int:
    index = 0
    for letter in letters:
        index = 26 * index + ord(letter) - ord("A") + 1
    return index - 1
