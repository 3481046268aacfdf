"""Rows under the header that are not parts: totals and footnotes. Each one that is skipped gets a note."""

import re
from collections.abc import Sequence

import numpy as np

from irp._checks import FloatArray
from irp.parts_list.cells import Row, as_text
from irp.parts_list.errors import listed, quoted
from irp.parts_list.table import Table

_WORD = r"(grand |sub[- ]?)?total[set]?|sum|average|summe|gesamt(summe)?|totaal|suma|razem|итого|合計|合计"
TOTAL = re.compile(rf"\W*({_WORD})\W*", re.I)
MENTIONS_TOTAL = re.compile(rf"\b({_WORD})\b", re.I)


def rows_to_skip(table: Table, values: Sequence[FloatArray]) -> tuple[set[int], list[str]]:
    """Positions in `table.rows`, and notes. `values` has the numbers of each used column, NaN where bad."""
    numbers = np.column_stack(values)
    end = _start_of_footnotes(table)
    totals, doubtful = _totals(table, numbers[:end])
    notes = [
        f"{what}: {listed(_described(table, i) for i in rows)}."
        for what, rows in (
            ("Skipped as a total", totals),
            ("Read as a part, although it may be a total", doubtful),
            ("Skipped as a footnote", range(end, len(table.rows))),
        )
        if rows
    ]
    return {*totals, *range(end, len(table.rows))}, notes


def _says_total(row: Row) -> bool:
    return any(isinstance(cell, str) and TOTAL.fullmatch(cell) for cell in row.cells)


def _described(table: Table, i: int) -> str:
    row = table.rows[i]
    return f"row {row.number} ({quoted(next(as_text(cell) for cell in row.cells if cell != ''))})"


def _start_of_footnotes(table: Table) -> int:
    """Footnotes are lone cells at the end, set apart so that they cannot be parts that lack their numbers."""
    rows, start = table.rows, len(table.rows)
    for i in range(len(rows) - 1, 0, -1):
        filled = [cell for cell in rows[i].cells if cell != ""]
        if len(filled) > 1 or not isinstance(filled[0], str) or not re.search(r"[^\d\s.,]", filled[0]):
            break
        after_total = _says_total(rows[i - 1])
        if rows[i].number > rows[i - 1].number + 1 or after_total or re.match(r"[#*`]|[\w ]+: ", filled[0]):
            start = i
    return start


def _totals(table: Table, numbers: FloatArray) -> tuple[list[int], list[int]]:
    """The rows that are totals, and those that may be. A part can be called "Total station"."""
    totals: list[int] = []
    doubtful = []
    known = np.nan_to_num(numbers, posinf=0)
    above, section, start = np.zeros(known.shape[1]), np.zeros(known.shape[1]), 0
    foot = len(numbers) - 1  # the last row, or the first of several such as "Total" and "Average"
    while foot and _says_total(table.rows[foot]) and _says_total(table.rows[foot - 1]):
        foot -= 1
    for i, row in enumerate(table.rows[: len(numbers)]):
        labels = [cell for column in table.others if isinstance(cell := row.cells[column], str) and cell]
        # Without a column of names, the word stands where a number should.
        labels += [cell for cell in row.cells[:1] if isinstance(cell, str) and TOTAL.fullmatch(cell)]
        mentions, last = any(map(MENTIONS_TOTAL.search, labels)), i >= foot
        if not mentions and not last:
            continue
        passed, start = known[start:i].sum(axis=0), i
        above, section = above + passed, section + passed
        sums = int(((known[i] > 0) & (_near(known[i], above) | _near(known[i], section))).sum())
        gaps = any(row.cells[column] == "" for column in table.used.values())
        nameless = bool(table.others) and all(row.cells[column] == "" for column in table.others)
        only_the_word = mentions and all(map(TOTAL.fullmatch, labels))
        if i and (
            (only_the_word and (sums or gaps or last))
            or (mentions and sums and sums + gaps + _says_total(row) >= 2 and (gaps or i > 1))
            or (nameless and sums and i > 1)
        ):
            totals.append(i)
            section, start = np.zeros_like(section), i + 1
        elif only_the_word or (mentions and sums) or (i > 2 and (sums > 1 or nameless)):
            doubtful.append(i)
    return totals, doubtful


def _near(stated: FloatArray, exact: FloatArray) -> np.ndarray:
    return np.abs(stated - exact) <= 1e-3 * exact  # a total of rounded figures is a little off
