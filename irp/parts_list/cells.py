"""What any file becomes, whatever its format: numbered rows of cells, within stated limits."""

from collections.abc import Iterable
from datetime import datetime, time
from typing import Any, NamedTuple

from irp.parts_list.errors import PartsListError
from irp.solvers.presolve import MAX_PARTS

MAX_BYTES = 20 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000
TITLE_ROWS = 100  # how far down the header may stand

Cell = Any  # text, or a workbook's number, date or truth value


class Row(NamedTuple):
    number: int  # from 1, as a spreadsheet shows it
    cells: list[Cell]


class Sheet(NamedTuple):
    rows: list[Row]  # without the empty ones
    notes: list[str]  # what was decided on the way
    separator: str = ""  # of a text file


def filled_rows(rows: Iterable[list[Cell]]) -> list[Row]:
    """The rows that hold anything, with spaces trimmed. Stops at the first row past a limit."""
    filled, width = [], 0
    for number, raw in enumerate(rows, start=1):
        if raw.count("") == len(raw):
            continue
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in raw]
        if cells.count("") < len(cells):
            filled.append(Row(number, cells))
            width = max(width, len(cells))
            check_extent(len(filled), width)
            if len(filled) > MAX_PARTS + TITLE_ROWS:
                raise too_many_rows()
    return filled


def too_many_rows() -> PartsListError:
    return PartsListError(f"The list is too long: the limit is {MAX_PARTS:,} rows.")


def check_extent(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise PartsListError(
            f"A table reaches row {rows:,} and column {columns:,}; the limits are {MAX_COLUMNS:,} columns "
            f"and {MAX_CELLS:,} cells. Delete the columns and stray cells that the plan does not need."
        )


def as_text(cell: Cell) -> str:
    """A cell as its owner would write it: part 1042, not 1042.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)


def column_letters(index: int) -> str:
    """A spreadsheet's name for a column.

    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
