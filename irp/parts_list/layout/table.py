"""Finding the table in a sheet: its header, and the rows under it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irp.parts_list.cells.headers import key_of, stem_of
from irp.parts_list.errors import BadCell, Doubt, PartsListError, listed, quoted, row_list
from irp.parts_list.files.grid import (
    TITLE_ROWS,
    Cell,
    Codes,
    Mask,
    Row,
    Sheet,
    Unknown,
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
from irp.parts_list.options import Options

_RULE = re.compile(r"[-=_+|─━═┼ ]{3,}")


@dataclass(frozen=True)
class Table:
    names: list[str]  # of each column; "" where it has none
    body: Sheet  # the rows under the header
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
        return np.flatnonzero(self.body.grid.any(axis=0)).tolist()

    def sample(self, column: int, most: int = 200) -> list[Cell]:
        """The first distinct cells of a column, without the empty one."""
        return [
            self.body.cells[code]
            for code in self.body.distinct(self.body.grid[:, column])[: most + 1]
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
        raise PartsListError(f"`{option}` names {quoted(wanted)}, but the headers are {self.shown()}.")

    def shown(self) -> str:
        return listed((quoted(name) for name in self.names if name), most=30)

    def bad_cell(self, i: int, column: int, reason: str) -> BadCell:
        return BadCell(int(self.body.numbers[i]), self.title(column), self.body.text(i, column), reason)

    def bad_cells(self, column: int, rows: Mask, reason: str) -> list[BadCell]:
        empty = self.body.grid[:, column] == 0
        return [
            self.bad_cell(i, column, "is empty" if empty[i] else reason)
            for i in np.flatnonzero(rows).tolist()
        ]

    def rows_in_words(self, rows: Mask) -> str:
        return row_list(self.body.numbers[rows].tolist())


def find_table(sheet: Sheet, options: Options) -> Table:
    """The table under the rows that name the quantities, or under those that the user names."""
    sheet, notes = _without_stray_rows(sheet, options)
    if not len(sheet):
        raise PartsListError(
            "No row is left once those of `skip_rows` are gone." if notes else "The file is empty."
        )
    header = _header(sheet, options)
    first, last = np.searchsorted(sheet.numbers, [header[0].number, header[-1].number]).tolist()
    if first or len(header) > 1:
        place = row_list([row.number for row in header])
        notes.append(f"The header is in {place}{'; the text above it was skipped' * bool(first)}.")
    notes += [f"Row {row.number} gives the columns' units." for row in header if is_row_of_units(row)]
    names = joined_names(header, sheet.merges)
    names += [""] * (sheet.grid.shape[1] - len(names))
    table = Table(names, sheet.only(slice(last + 1, None)), header, sheet.top(min(first, TITLE_ROWS)), notes)
    repeats = np.any([(table.body.grid == sheet.grid[i]).all(axis=1) for i in range(first, last + 1)], axis=0)
    table = _without(table, repeats, "Skipped as a repeat of the header")
    for name, value in options.skip_rows.holding:
        codes = table.body.grid[:, table.column_named(name, "skip_rows")]
        rows = table.body.each(codes, lambda cell: as_text(cell).casefold() == value.casefold())  # noqa: B023
        if not rows.any():
            raise PartsListError(f"`skip_rows` names {quoted(value)}, but no row has that in {quoted(name)}.")
        table = _without(table, rows, f"Skipped as asked, for {quoted(value)} in {quoted(name)}")
    if not len(table.body) and score(header[0], options.columns):
        raise PartsListError(f"The file has a header in row {header[-1].number}, but no parts under it.")
    return table


def _without(table: Table, rows: Mask, why: str) -> Table:
    if not rows.any():
        return table
    return replace(table.only(~rows), notes=[*table.notes, f"{why}: {table.rows_in_words(rows)}."])


def _without_stray_rows(sheet: Sheet, options: Options) -> tuple[Sheet, list[str]]:
    asked = options.skip_rows.among(sheet.numbers)
    if options.skip_rows.hidden:
        asked |= np.isin(sheet.numbers, sheet.hidden)
    # Only a row's first filled cell need be looked at to clear nearly all rows.
    starts = (
        sheet.grid[np.arange(len(sheet)), (sheet.grid != 0).argmax(axis=1)] if len(sheet) else sheet.numbers
    )
    stray = {"Skipped as asked": asked}
    for why, test in (
        ("Skipped as a ruled line", lambda cell: isinstance(cell, str) and _RULE.fullmatch(cell)),
        ("Skipped, as no cell has a value", lambda cell: isinstance(cell, Unknown)),
    ):
        rows = sheet.each(starts, test) & ~asked
        rows[rows] = (sheet.each(sheet.grid[rows], test) | (sheet.grid[rows] == 0)).all(axis=1)
        stray[why] = rows
    notes = [f"{why}: {row_list(sheet.numbers[rows].tolist())}." for why, rows in stray.items() if rows.any()]
    return sheet.only(~np.any(list(stray.values()), axis=0)) if notes else sheet, notes


def _header(sheet: Sheet, options: Options) -> list[Row]:
    if options.header_rows is None:
        return find_header(list(map(with_dates, sheet.top())), sheet.merges, options.columns)
    first, last = options.header_rows
    rows = [sheet.row(i) for i in np.flatnonzero((first <= sheet.numbers) & (sheet.numbers <= last)).tolist()]
    if not rows:
        raise PartsListError(f"`header_rows` names row {first}, which is empty.")
    return list(map(with_dates, rows))


def layout_doubts(table: Table, used: Sequence[int], options: Options) -> list[Doubt]:
    """What shows that the table is not where it seems to be. `used` has the columns that give numbers."""
    return [*([] if options.header_rows else _parts_above(table, used)), *_long_rows(table, used)]


def _parts_above(table: Table, used: Sequence[int]) -> list[Doubt]:
    """Parts above the header, as after sorting a sheet with its header, must not pass for a title."""
    header = table.header[0]
    for row in [header, *table.titles]:
        if used and all(i < len(row.cells) and is_figure(row.cells[i]) for i in used):
            if row is not header:
                cause = (
                    f"Row {row.number} looks like a part, but stands above the header in row {header.number}."
                )
                remedy = "Move it under the header; or if it is no part, leave it out with `skip_rows`."
                return [Doubt(cause, remedy)]
            if not score(header, {}):
                cause = f"Row {row.number} holds numbers, not names. Add a header row above it."
                return [Doubt(cause, "If it is the header, say so with `header_rows`.")]
    return []


def _long_rows(table: Table, used: Sequence[int]) -> list[Doubt]:
    """An unquoted separator, as in 1,5 or 1,200, shifts the rest of its row into the wrong columns."""
    body, width = table.body, max(len(row.cells) for row in table.header)
    # A shift pushes the last cell past the header, and shows there unless that cell may be empty.
    may_hide = width - 1 not in used and (body.lengths == width).any()
    long = (body.lengths > width) & (may_hide | body.grid[:, width:].any(axis=1))
    if not body.separator or not long.any():
        return []
    name = "a tab" if body.separator == "\t" else f'"{body.separator}"'
    rows = listed(body.numbers[long].tolist(), most=200)
    cause = f"The header has {width} cells, but there are more in row {rows}."
    return [Doubt(f"{cause} Put quotation marks round any name or number that contains {name}.")]
