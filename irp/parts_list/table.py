"""Finding the table in a sheet: its header row, and the column that holds each quantity."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from irp.parts_list.cells import TITLE_ROWS, Cell, Row, Sheet, as_text, column_letters
from irp.parts_list.errors import PartsListError, listed, one_line, quoted
from irp.parts_list.headers import QUANTITIES, read_header, words_of


@dataclass(frozen=True)
class Table:
    headers: list[str]
    rows: list[Row]  # under the header, each at least as long as it
    used: dict[str, int]  # the column of each quantity
    notes: list[str]

    def column(self, index: int) -> list[Cell]:
        return [row.cells[index] for row in self.rows]

    @cached_property
    def others(self) -> list[int]:
        """The columns that hold something else, such as part numbers."""
        unused = (i for i in range(len(self.headers)) if i not in self.used.values())
        return [i for i in unused if any(row.cells[i] != "" for row in self.rows)]


def likeness(rows: list[Row], columns: Mapping[str, str]) -> int:
    """How much the top rows look like the start of a parts list, from 0 to 3."""
    return max((_header_score(row, columns) for row in rows[:TITLE_ROWS]), default=0)


def _header_score(row: Row, columns: Mapping[str, str]) -> int:
    # A lone letter is more likely a column's place than its header.
    mapped = {_key(header): quantity for quantity, header in columns.items() if len(header) > 1}
    texts = {cell for cell in row.cells if isinstance(cell, str) and cell}
    found = {
        mapped.get(_key(text)) or mapped.get(_stem(text)) or read_header(text).quantity for text in texts
    } - {None}
    return min(len(found), 2) + ("demand" in found and len(found) > 1)


def _key(header: str) -> str:
    return " ".join(words_of(header[:200])) or header


def _stem(header: str) -> str:
    return _key(re.split(r"[(\[]", header)[0])


def find_table(sheet: Sheet, columns: Mapping[str, str]) -> Table:
    """The table under the first row that names the quantities. `columns` gives headers for some of them."""
    if not sheet.rows:
        raise PartsListError("The file is empty.")
    at = max(range(min(len(sheet.rows), TITLE_ROWS)), key=lambda i: _header_rank(sheet.rows[i], columns))
    titles, header, body = sheet.rows[:at], sheet.rows[at], sheet.rows[at + 1 :]
    notes = [f"The header is in row {header.number}; the text above it was skipped."] if titles else []
    names = [one_line(as_text(cell)) for cell in header.cells]
    if body and _is_row_of_units(body[0]):
        units, *body = body
        for i, unit in enumerate(units.cells[: len(names)]):
            names[i] += f" ({one_line(unit)})" if words_of(unit) else ""
        notes.append(f"Row {units.number} gives the columns' units.")
    if repeats := [row.number for row in body if row.cells == header.cells]:
        body = [row for row in body if row.cells != header.cells]
        notes.append(f"Skipped as a repeat of the header: row {listed(repeats)}.")
    if not body and _header_score(header, columns):
        raise PartsListError(f"The file has a header in row {header.number}, but no parts under it.")
    empty = set(range(len(names))) - {i for row in body for i, cell in enumerate(row.cells) if cell != ""}
    if unfilled := [quoted(names[i]) for i in sorted(empty) if names[i]]:
        notes.append(f"Skipped as empty: column {listed(unfilled)}.")
    used = _assign(names, empty, columns)
    _check_titles(titles, header, used)
    if sheet.separator:
        _check_widths(body, len(names), used, sheet.separator)
    width = max(len(row.cells) for row in [header, *body])
    for row in body:
        row.cells.extend([""] * (width - len(row.cells)))
    names += [""] * (width - len(names))
    return Table([name or f"Column {column_letters(i)}" for i, name in enumerate(names)], body, used, notes)


def _header_rank(row: Row, columns: Mapping[str, str]) -> tuple[int, int]:
    score = _header_score(row, columns)
    # Short of a sure header, the row with the most words is the one to show to the user.
    return score, 0 if score == 3 else sum(cell != "" and not _is_figure(cell) for cell in row.cells)


def _is_figure(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\W{0,3}\d[\d.,'\s]*\W{0,3}", as_text(cell)))


def _is_row_of_units(row: Row) -> bool:
    if not all(isinstance(cell, str) for cell in row.cells):
        return False
    cells = [read_header(f"per {cell}") for cell in row.cells]  # so that a lone h is hours, not H
    # "3 weeks" and "£1" are values, although a header might say the same.
    has_values = any(re.search(r"\d", re.sub(r"1 ?/", "", cell)) for cell in row.cells)
    return not has_values and all(c.only_units for c in cells) and any(c.unit or c.currency for c in cells)


def _assign(names: list[str], empty: set[int], columns: Mapping[str, str]) -> dict[str, int]:
    """One column at most for each parameter of the model: the user's choice, or else by its name."""
    used = {quantity: _column_named(header, names) for quantity, header in columns.items() if header}
    if len(set(used.values())) < len(used):
        raise PartsListError("`columns` gives one column to two quantities.")
    chosen = {QUANTITIES[quantity].parameter for quantity in used}
    found = list(used.items())
    for i, name in enumerate(names):
        quantity = None if i in empty else read_header(name).quantity
        if (
            not quantity
            or quantity in columns
            or i in used.values()
            or QUANTITIES[quantity].parameter in chosen
        ):
            continue
        found.append((quantity, i))
    if "price" not in used and any(quantity == "holding_cost" for quantity, _ in found):
        found = [(quantity, i) for quantity, i in found if quantity != "price"]
    for quantity, _ in found:
        rivals = [i for other, i in found if QUANTITIES[other].parameter == QUANTITIES[quantity].parameter]
        if len(rivals) > 1:
            both = listed(f"{column_letters(i)} {quoted(names[i])}" for i in rivals)
            raise PartsListError(
                f"Columns {both} could each give the {quantity.replace('_', ' ')}. "
                f"Choose one with `columns`, as {quantity}=HEADER or {quantity}=LETTER."
            )
    if not found:
        raise PartsListError(
            f"No column with values is named as a demand, lead time or price; the likeliest header has "
            f" {_shown(names)}. "
            "Name the columns with `columns`, as demand=HEADER."
        )
    return dict(found)


def _column_named(wanted: str, names: list[str]) -> int:
    for matches in (
        [i for i, name in enumerate(names) if name == wanted],
        [i for i, name in enumerate(names) if _key(name) == _key(wanted)],
        [i for i, name in enumerate(names) if _stem(name) == _key(wanted)],
        [i for i in range(len(names)) if column_letters(i) == wanted],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            letters = listed(map(column_letters, matches))
            raise PartsListError(
                f"Columns {letters} are all {quoted(wanted)}. Give `columns` one of the letters."
            )
    raise PartsListError(f"`columns` names {quoted(wanted)}, but the headers are {_shown(names)}.")


def _shown(names: list[str]) -> str:
    return listed((quoted(name) for name in names if name), most=30)


def _check_titles(titles: list[Row], header: Row, used: dict[str, int]) -> None:
    """Parts above the header, as after sorting a sheet with its header, must not pass for a title."""
    for row in [header, *titles]:
        if all(i < len(row.cells) and _is_figure(row.cells[i]) for i in used.values()):
            if row is header:
                raise PartsListError(f"Row {row.number} holds numbers, not names. Add a header row above it.")
            raise PartsListError(
                f"Row {row.number} looks like a part, but stands above the header in row {header.number}. "
                "Move it under the header, or delete it."
            )


def _check_widths(body: list[Row], width: int, used: dict[str, int], separator: str) -> None:
    """An unquoted separator, as in 1,5 or 1,200, shifts the rest of its row into the wrong columns."""
    # A shift pushes the last cell past the header, and shows there unless that cell may be empty.
    may_hide = width - 1 not in used.values() and any(len(row.cells) == width for row in body)
    long = [row.number for row in body if len(row.cells) > width and (may_hide or any(row.cells[width:]))]
    if long:
        name = "a tab" if separator == "\t" else f'"{separator}"'
        raise PartsListError(
            f"The header has {width} cells, but there are more in row {listed(long, most=200)}. "
            f"Put quotation marks round any name or number that contains {name}."
        )
