"""The columns that give no quantity, such as part numbers, which the written plan copies."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from irp._support.checks import FloatArray
from irp._support.csv import unguarded
from irp.parts_list.cells.headers import PART_NAME, key_of
from irp.parts_list.cells.numbers import currency_of
from irp.parts_list.files.grid import Cell, FormattedNumber, as_text, column_letters
from irp.parts_list.layout.roles import Roles
from irp.parts_list.layout.table import Table
from irp.parts_list.quantities.columns import Reading
from irp.parts_list.quantities.log import Log
from irp.parts_list.quantities.part_rows import PartRows

COPIED = "copied to the plan"
_ROLE_WORDS = {"part": "", "date": "the date of each row", "movement": "the kind of each row"}


class CopiedColumns(NamedTuple):
    headers: dict[int, str]  # by column: its header in the plan, where no two are alike
    texts: dict[str, tuple[str, ...]]  # by that header
    numbers: dict[str, FloatArray]  # likewise, for those that hold plain numbers
    readings: dict[int, Reading]  # by column, also for those that are left out


def copy_columns(filled: Sequence[int], rows: PartRows, roles: Roles, log: Log | None) -> CopiedColumns:
    """Each part's cells in those of the `filled` columns that are not certain to give a quantity."""
    certain = {place for quantity, place in roles.quantities.items() if quantity not in roles.guessed}
    role_of = {place: role for role, place in roles.others.items()}
    copied = CopiedColumns({}, {}, {}, {})
    for place in sorted(set(filled) - certain - set(roles.periods)):
        header = rows.table.title(place)
        role = role_of.get(place, "part")
        meaning = _ROLE_WORDS.get(role, f"the {role.replace('_', ' ')}")
        table = _row_for_each_part(rows.table, place, roles, log)
        if table is None:
            copied.readings[place] = Reading(
                header, None, None, meaning or "left out, as it varies within a part"
            )
            continue
        copied.readings[place] = Reading(header, None, None, "; ".join(filter(None, [meaning, COPIED])))

        while header in copied.texts:
            header += f" ({column_letters(place)})"
        copied.headers[place] = header
        texts = table.body.texts(place)
        if roles.is_plan and table.body.separator:  # without the mark that kept a formula inert
            texts = tuple(map(unguarded, texts))
        copied.texts[header] = texts
        names_parts = place == roles.others.get("part") or PART_NAME.search(key_of(header))
        if not names_parts and (numbers := _plain_numbers(table, place, rows.decimal_mark)) is not None:
            copied.numbers[header] = numbers
    return copied


def _row_for_each_part(table: Table, place: int, roles: Roles, log: Log | None) -> Table | None:
    """The rows that show each part's cell in this column; None if a part has no one such cell."""
    if log is None:
        return table
    if place == roles.others["date"]:
        return None
    if place == roles.others["part"]:
        return table.only(log.first_rows)
    rows = log.constant_rows(place)
    if rows is None:
        return None
    return table.only(rows)


def _plain_numbers(table: Table, place: int, mark: str) -> FloatArray | None:
    """A copied column as numbers, with NaN for blanks, if it holds only numbers that lose nothing by it."""
    plain = re.compile(rf"-?(0|[1-9][0-9]{{0,10}})([{mark}][0-9]{{1,9}})?")

    def number(cell: Cell) -> float:
        if isinstance(cell, FormattedNumber) and (cell.formula or any(map(currency_of, cell.words))):
            return cell.value
        if isinstance(cell, int | float) and abs(cell) < 1e11:
            return cell
        if table.body.separator and plain.fullmatch(cell):
            return float(cell.replace(",", "."))
        if as_text(cell):
            raise ValueError
        return math.nan

    try:
        return table.body.each(table.body.codes[:, place], number, float)
    except ValueError:
        return None
