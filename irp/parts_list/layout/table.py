"""Finding the table in a grid: its header, and the rows under it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irp.parts_list.cells.headers import key_of, stem_of
from irp.parts_list.errors import BadCell, Obstacle, PartsListError
from irp.parts_list.files.grid import (
    TITLE_ROWS,
    Cell,
    Codes,
    Grid,
    Mask,
    NoValue,
    Row,
    as_text,
    column_letters,
)
from irp.parts_list.layout.header_rows import (
    find_header,
    is_figure,
    is_row_of_units,
    joined_names,
    score,
    with_dates,
)
from irp.parts_list.options import ReadingOptions
from irp.parts_list.phrases import listed, quoted, row_list

_RULE = re.compile(r"[-=_+|─━═┼ ]{3,}")


@dataclass(frozen=True)
class Table:
    """The part of a grid that lists the parts: a name for each column, and the rows under them."""

    names: list[str]  # of each column; "" where it has none
    body: Grid  # the rows under the header
    header: list[Row]
    titles: list[Row]  # the rows above the header
    notes: list[str]

    def title(self, column: int) -> str:
        return self.names[column] or f"Column {column_letters(column)}"

    def only(self, rows: Mask | Codes | slice) -> "Table":
        return replace(self, body=self.body.only(rows))

    @cached_property
    def filled(self) -> list[int]:
        """The columns that hold anything."""
        return np.flatnonzero(self.body.codes.any(axis=0)).tolist()

    def sample(self, column: int, most: int = 200) -> list[Cell]:
        """The first distinct cells of a column, without the empty one."""
        return [
            self.body.cells[code]
            for code in self.body.distinct(self.body.codes[:, column])[: most + 1]
            if code
        ]

    def column_named(self, wanted: str, option: str = "columns") -> int:
        names = self.names
        for matches in (
            [i for i, name in enumerate(names) if name == wanted],
            [i for i in range(len(names)) if f"Column {column_letters(i)}" == wanted],
            [i for i, name in enumerate(names) if key_of(name) == key_of(wanted)],
            [i for i, name in enumerate(names) if stem_of(name) == key_of(wanted)],
            [i for i in range(len(names)) if column_letters(i) == wanted],
        ):
            if len(matches) == 1:
                return matches[0]
            if matches:
                letters = listed(map(column_letters, matches))
                raise PartsListError(
                    f"Columns {letters} are all {quoted(wanted)}. Give `{option}` one of the letters."
                )
        raise PartsListError(
            f"`{option}` names {quoted(wanted)}, but the headers are {self.headers_in_words()}."
        )

    def headers_in_words(self) -> str:
        return listed((quoted(name) for name in self.names if name), most=30)

    def bad_cell(self, i: int, column: int, reason: str) -> BadCell:
        return BadCell(int(self.body.row_numbers[i]), self.title(column), self.body.text(i, column), reason)

    def bad_cells(self, column: int, rows: Mask, reason: str) -> list[BadCell]:
        empty = self.body.codes[:, column] == 0
        return [
            self.bad_cell(i, column, "is empty" if empty[i] else reason)
            for i in np.flatnonzero(rows).tolist()
        ]

    def rows_in_words(self, rows: Mask) -> str:
        return row_list(self.body.row_numbers[rows].tolist())


def find_table(grid: Grid, options: ReadingOptions) -> Table:
    """The table under the rows that name the quantities, or under those that the user names."""
    grid, notes = _without_stray_rows(grid, options)
    if not len(grid) and notes:
        raise PartsListError("No row is left once those of `skip_rows` are gone.")
    if not len(grid):
        raise PartsListError("The file is empty.")
    header = _header(grid, options)
    first, last = np.searchsorted(grid.row_numbers, [header[0].number, header[-1].number]).tolist()
    header_rows = row_list([row.number for row in header])
    if first:
        notes.append(f"The header is in {header_rows}; the text above it was skipped.")
    elif len(header) > 1:
        notes.append(f"The header is in {header_rows}.")
    notes += [f"Row {row.number} gives the columns' units." for row in header if is_row_of_units(row)]

    names = joined_names(header, grid.merges)
    names += [""] * (grid.codes.shape[1] - len(names))
    body = grid.only(slice(last + 1, None))
    table = Table(names, body, header, titles=grid.top(min(first, TITLE_ROWS)), notes=notes)
    repeats = np.any([(body.codes == row).all(axis=1) for row in grid.codes[first : last + 1]], axis=0)
    table = _without(table, repeats, "Skipped as a repeat of the header")
    for name, value in options.skip_rows.holding:
        table = _without_rows_holding(table, name, value)
    if not len(table.body) and score(header[0], options.columns):
        raise PartsListError(f"The file has a header in row {header[-1].number}, but no parts under it.")
    return table


def _without_rows_holding(table: Table, name: str, value: str) -> Table:
    codes = table.body.codes[:, table.column_named(name, "skip_rows")]
    rows = table.body.each(codes, lambda cell: as_text(cell).casefold() == value.casefold())
    if not rows.any():
        raise PartsListError(f"`skip_rows` names {quoted(value)}, but no row has that in {quoted(name)}.")
    return _without(table, rows, f"Skipped as asked, for {quoted(value)} in {quoted(name)}")


def _without(table: Table, rows: Mask, why: str) -> Table:
    if not rows.any():
        return table
    return replace(table.only(~rows), notes=[*table.notes, f"{why}: {table.rows_in_words(rows)}."])


def _without_stray_rows(grid: Grid, options: ReadingOptions) -> tuple[Grid, list[str]]:
    if not len(grid):
        return grid, []
    asked = options.skip_rows.among(grid.row_numbers)
    if options.skip_rows.hidden:
        asked |= np.isin(grid.row_numbers, grid.hidden)
    # Only a row's first filled cell need be looked at to clear nearly all rows.
    first_filled = grid.codes[np.arange(len(grid)), (grid.codes != 0).argmax(axis=1)]
    stray = {"Skipped as asked": asked}
    for why, test in (
        ("Skipped as a ruled line", lambda cell: isinstance(cell, str) and _RULE.fullmatch(cell)),
        ("Skipped, as no cell has a value", lambda cell: isinstance(cell, NoValue)),
    ):
        rows = grid.each(first_filled, test) & ~asked
        suspects = grid.codes[rows]
        rows[rows] = (grid.each(suspects, test) | (suspects == 0)).all(axis=1)
        stray[why] = rows
    notes = [
        f"{why}: {row_list(grid.row_numbers[rows].tolist())}." for why, rows in stray.items() if rows.any()
    ]
    if notes:
        grid = grid.only(~np.any(list(stray.values()), axis=0))
    return grid, notes


def _header(grid: Grid, options: ReadingOptions) -> list[Row]:
    if options.header_rows is None:
        return find_header(list(map(with_dates, grid.top())), grid.merges, options.columns)
    first, last = options.header_rows
    rows = [
        grid.row(i) for i in np.flatnonzero((first <= grid.row_numbers) & (grid.row_numbers <= last)).tolist()
    ]
    if not rows:
        raise PartsListError(f"`header_rows` names row {first}, which is empty.")
    return list(map(with_dates, rows))


def layout_obstacles(table: Table, used: Sequence[int], options: ReadingOptions) -> list[Obstacle]:
    """What shows that the table is not where it seems to be. `used` has the columns that give numbers."""
    if options.header_rows:
        return _long_rows(table, used)
    return _parts_above(table, used) + _long_rows(table, used)


def _parts_above(table: Table, used: Sequence[int]) -> list[Obstacle]:
    """Parts above the header, as after sorting a sheet with its header, must not pass for a title."""
    header = table.header[0]
    for row in [header, *table.titles]:
        if used and all(i < len(row.cells) and is_figure(row.cells[i]) for i in used):
            if row is not header:
                cause = (
                    f"Row {row.number} looks like a part, but stands above the header in row {header.number}."
                )
                remedy = "Move it under the header; or if it is no part, leave it out with `skip_rows`."
                return [Obstacle(cause, remedy)]
            if not score(header, {}):
                cause = f"Row {row.number} holds numbers, not names. Add a header row above it."
                return [Obstacle(cause, "If it is the header, say so with `header_rows`.")]
    return []


def _long_rows(table: Table, used: Sequence[int]) -> list[Obstacle]:
    """An unquoted separator, as in 1,5 or 1,200, shifts the rest of its row into the wrong columns."""
    body, width = table.body, max(len(row.cells) for row in table.header)
    # A shift pushes the last cell past the header, and shows there unless that cell may be empty.
    may_hide = width - 1 not in used and (body.lengths == width).any()
    long = (body.lengths > width) & (may_hide | body.codes[:, width:].any(axis=1))
    if not body.separator or not long.any():
        return []
    name = "a tab" if body.separator == "\t" else f'"{body.separator}"'
    rows = listed(body.row_numbers[long].tolist(), most=200)
    cause = f"The header has {width} cells, but there are more in row {rows}."
    return [Obstacle(f"{cause} Put quotation marks round any name or number that contains {name}.")]
