"""Rows that repeat a part of the header, as at the top of each page or group of a report."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from irp.parts_list.cells.periods import serial_date
from irp.parts_list.errors import ask
from irp.parts_list.files.grid import Cell, Mask, Row, as_text
from irp.parts_list.layout.header_rows import holds_values
from irp.parts_list.layout.table import Table
from irp.parts_list.layout.totals import Skipped


def repeated_headers(table: Table, numeric: Sequence[int], periods: Sequence[int], kept: Mask) -> Skipped:
    """Find the rows that repeat the header in the `numeric` columns. Rows in `kept` are parts regardless."""
    sure = np.zeros(len(table.body), bool)
    doubtful = _repeats_of_sub_header(table)
    for row in table.header:
        labels = {j: as_text(row.cells[j]) for j in numeric if j < len(row.cells) and row.cells[j] != ""}
        if len(labels) < 2:
            continue
        echoes = _echoes(table, labels, numeric, periods)
        if all(label.isdigit() and len(label) < 4 for label in labels.values()):
            doubtful |= echoes  # a part's demand may be 1, 2, 3 by chance
        else:
            sure |= echoes
    sure &= ~kept
    doubtful &= ~kept & ~sure
    skipped = Skipped(sure | doubtful, [], [])
    if sure.any():
        skipped.notes.append(f"Skipped as a repeat of the header: {table.rows_in_words(sure)}.")
    if doubtful.any():
        cause = f"These rows may be headers, and not parts: {table.rows_in_words(doubtful)}."
        remedy = "Leave them out with `skip_rows`, or have them read as parts with `keep_rows`."
        rows = ",".join(map(str, table.body.row_numbers[doubtful]))
        skipped.obstacles.append(ask(cause, remedy, "skip_rows", rows))
    return skipped


def _echoes(table: Table, labels: dict[int, str], numeric: Sequence[int], periods: Sequence[int]) -> Mask:
    """The rows that have the header's `labels` where numbers should be. Beside periods, a blank will do."""
    body = table.body
    rows = np.ones(len(body), bool)
    for j in reversed(numeric):
        allowed = {labels.get(j, "")}
        if j not in periods and labels.keys() & periods:
            allowed.add("")
        rows[rows] = body.each(body.codes[rows, j], partial(_is_among, allowed))
        if not rows.any():
            break
    return rows


def _is_among(labels: set[str], cell: Cell) -> bool:
    text = as_text(cell)
    return text in labels or (serial_date(text) or text) in labels


def _repeats_of_sub_header(table: Table) -> Mask:
    """The first row and its copies, if it has any, and if it holds no values or only numbers the columns."""
    body = table.body
    if len(body) and _may_be_sub_header(body.row(0)):
        copies = np.asarray((body.codes == body.codes[0]).all(axis=1))
        if 1 < copies.sum() < len(body):
            return copies
    return np.zeros(len(body), bool)


def _may_be_sub_header(row: Row) -> bool:
    texts = [as_text(cell) for cell in row.cells if cell != ""]
    numbers_the_columns = texts == [str(number) for number in range(1, len(texts) + 1)]
    return len(texts) > 1 and (numbers_the_columns or not holds_values(row))
