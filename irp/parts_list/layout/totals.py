"""Rows under the header that are not parts: sums, headings and footnotes. Each one skipped gets a note."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from irp._support.checks import FloatArray
from irp.parts_list.errors import Obstacle, ask, listed, quoted, runs
from irp.parts_list.files.cell_formats import UNCOMPUTED
from irp.parts_list.files.grid import Cell, Codes, Mask, as_text
from irp.parts_list.layout.header_rows import is_figure
from irp.parts_list.layout.table import Table

_WORD = r"(grand |sub[- ]?)?total[set]?|sum|average|summe|gesamt(summe)?|totaal|suma|razem|итого|合計|合计"
_WORD += "|(overall )?result|(gesamt)?ergebnis"
TOTAL = re.compile(rf"\W*({_WORD})\W*", re.I)
MENTIONS_TOTAL = re.compile(rf"\b({_WORD})\b", re.I)
_TOLERANCE = 1e-3  # a total of rounded figures is a little off
_LEVELS = 100  # how many earlier subtotals a total of totals may gather


def _any_in_row(cells: Mask) -> Mask:
    return np.asarray(cells.any(axis=1))


class Skipped(NamedTuple):
    rows: Mask
    notes: list[str]
    obstacles: list[Obstacle]


class _Sum(NamedTuple):
    row: int
    matches: int  # columns in which it is the sum of its neighbours
    size: int  # rows between it and the sum before; 0 for a total of totals


class _Labels:
    """What each row says of itself, apart from its numbers."""

    def __init__(self, table: Table, used: Sequence[int], part: int | None, names: Sequence[int]) -> None:
        self.body = body = table.body
        self.column = part if part is not None else next(iter(names), None)
        # Without a column of names, the word stands where a number should.
        labels = body.codes[:, sorted({0, *names})]
        self.mentions = self._any(labels, MENTIONS_TOTAL.search)
        self.says_total = np.zeros(len(body), bool)
        self.says_total[self.mentions] = self._any(labels[self.mentions], TOTAL.fullmatch)
        self.only_total = self.says_total.copy()
        words = self._any(
            labels[self.mentions], lambda text: not TOTAL.fullmatch(text) and not is_figure(text)
        )
        if self.column is not None:
            words |= body.each(body.codes[self.mentions, self.column], is_figure)  # a part's number
        self.only_total[self.mentions] &= ~words
        self.gaps = _any_in_row(body.each(body.codes[:, used], lambda cell: cell in ("", UNCOMPUTED)))
        self.nameless = np.zeros(len(body), bool)
        if self.column is not None:
            nameless = body.each(body.codes[:, self.column], lambda cell: not as_text(cell).strip("* "))
            self.nameless = nameless & (nameless.mean() < 0.7)  # else the column is not one of names
        self.starred = self.nameless.copy()
        self.starred[self.nameless] = self._any(labels[self.nameless], re.compile(r"\*+").fullmatch)

    def _any(self, codes: Codes, test: Callable[[str], object]) -> Mask:
        return _any_in_row(self.body.each(codes, lambda cell: isinstance(cell, str) and cell and test(cell)))

    def alike(self, row: int, other: int) -> bool:
        """Whether two rows have names of one pattern, as P-101 and P-102 have."""
        if self.column is None:
            return True
        one, two = (re.sub(r"\d+|^.$", "9", self.body.text(i, self.column)) for i in (row, other))
        return one == two and "9" in one


def rows_to_skip(
    table: Table,
    numbers: FloatArray,
    used: Sequence[int],
    part: int | None,
    kept: Mask,
    dated: Mask | None,
    periods: Sequence[int],
) -> Skipped:
    """`numbers` has a column for each quantity, demand first, and NaN where a cell is bad.

    `used` has the columns of the table that should never be blank. Rows in `kept` are parts, whatever they
    look like. `dated` marks the rows of a log that have a date: such a row is no sum unless it says so.
    """
    names = [
        j
        for j in table.filled
        if j not in (*used, *periods) and any(isinstance(c, str) for c in table.sample(j))
    ]
    labels = _Labels(table, used, part, names)
    footnotes, headings = _lone_texts(
        table, labels, [*used, *periods[:1]], np.isnan(numbers).all(axis=1) & ~kept
    )
    rest = np.flatnonzero(~footnotes & ~headings)
    if dated is None:
        totals, doubtful, possible = _sums(np.nan_to_num(numbers, posinf=0), rest, labels, kept)
    else:
        own = labels.column is not None and table.body.each(table.body.codes[:, labels.column], _is_total)
        marked = ((labels.mentions | labels.nameless) & ~dated) | own
        totals, doubtful, possible = rest[(marked & ~kept)[rest]].tolist(), [], []
    notes = [
        f"{what}: {_described(table, rows)}."
        for what, rows in (
            ("Skipped as a total", totals),
            ("Read as a part, although it may be a total", possible),
            ("Skipped as a heading", np.flatnonzero(headings).tolist()),
            ("Skipped as a footnote", np.flatnonzero(footnotes).tolist()),
        )
        if rows
    ]
    skipped = footnotes | headings
    skipped[totals + doubtful] = True
    obstacles = [_obstacle(table, doubtful)] if doubtful else []
    if totals and not doubtful and not kept.any() and dated is None:
        obstacles += _counted_twice(table, np.nan_to_num(numbers[:, 0], posinf=0), skipped, totals)
    return Skipped(skipped, notes, obstacles)


def _counted_twice(table: Table, demand: FloatArray, skipped: Mask, totals: list[int]) -> list[Obstacle]:
    """The file's own grand total gives away sums that nothing else did."""
    total, read = max(totals), demand[~skipped].sum()
    if len(totals) > 1 or total < 4 or not read or abs(read - 2 * demand[total]) > _TOLERANCE * read:
        return []
    cause = f"The rows add up to twice the total in {_described(table, [total])}, so some seem to be sums."
    return [
        ask(cause, "Leave those out with `skip_rows`; or if all are parts, the total.", "skip_rows", "ROWS")
    ]


def _is_total(cell: Cell) -> bool:
    return bool(TOTAL.fullmatch(as_text(cell)))


def _described(table: Table, rows: list[int]) -> str:
    def words(i: int) -> str:
        row = table.body.row(i)
        return f"row {row.number} ({quoted(next(as_text(cell) for cell in row.cells if cell != ''))})"

    return listed(map(words, sorted(rows)))


def _obstacle(table: Table, rows: list[int]) -> Obstacle:
    cause = f"These rows may be sums of their neighbours, and not parts: {_described(table, rows)}."
    remedy = "Leave them out with `skip_rows`, or have them read as parts with `keep_rows`."
    return ask(cause, remedy, "skip_rows", ",".join(runs(table.body.row_numbers[sorted(rows)].tolist())))


def _lone_texts(table: Table, labels: _Labels, used: Sequence[int], unread: Mask) -> tuple[Mask, Mask]:
    """Footnotes and headings: lone cells of text, set apart so that they cannot be parts without numbers."""
    body, count = table.body, len(table.body)
    lone = unread & ((body.codes != 0).sum(axis=1) == 1)
    lone[lone] = body.each(
        body.codes[lone].max(axis=1), lambda c: isinstance(c, str) and re.search(r"[^\d\s.,]", c)
    )
    apart = np.diff(body.row_numbers, prepend=body.row_numbers[:1]) > 1
    apart[1:] |= labels.says_total[:-1]
    footnotes, end = np.zeros(count, bool), count
    while end > 1 and lone[end - 1]:
        end -= 1
        text = body.cells[body.codes[end].max()]
        footnotes[end] = apart[end] or bool(re.match(r"[#*`]|[\w ]+: ", text))
    footnotes = np.logical_or.accumulate(footnotes)
    headings = np.zeros(count, bool)
    full = np.flatnonzero(~lone)
    for i in (
        np.flatnonzero(lone[:end] & ~labels.says_total[:end]).tolist() if len(used) > 1 and len(full) else ()
    ):
        below = full[min(int(np.searchsorted(full, i)), len(full) - 1)]
        if labels.column is not None and not labels.alike(i, below):
            coded = re.search(r"\d", body.text(below, labels.column)) and not re.search(
                r"\d", body.text(i, labels.column)
            )
            headings[i] = (
                bool(coded) or apart[i] or (lone[0] and lone[:end].sum() > 1 if i == 0 else headings[0])
            )
    return footnotes, headings


def _walk(known: FloatArray, order: Codes, always: Mask, accept: Callable[[_Sum, int], bool]) -> list[_Sum]:
    """The rows, taken in this order, that `accept` takes for sums of those before them.

    It is shown each row in `always` and each whose demand is such a sum, with its position in the order.
    """
    before = np.cumsum(known[order], axis=0) - known[order]
    taken = np.zeros(known.shape[1])  # by the sums found, which count towards no other
    starts, found, start, running = [taken], [], 0, 0.0
    rows = zip(order.tolist(), known[order, 0].tolist(), always[order].tolist(), strict=True)
    for at, (row, demand, shown) in enumerate(rows):
        if at and (shown or at == start or abs(demand - running) <= _TOLERANCE * running):
            parts = before[at] - taken
            sums = parts - np.array([starts[0], *(starts[-_LEVELS:-2] if at == start else starts[-1:])])
            near = (np.abs(known[row] - sums) <= _TOLERANCE * sums) & (known[row] > 0)
            matches = near.sum(axis=1) * (shown | near[:, 0] | (demand == 0))
            if accept(candidate := _Sum(row, int(matches.max()), at - start), at):
                found.append(candidate)
                starts += [parts] * (at > start)
                taken, start, running = taken + known[row], at + 1, 0.0
                continue
        running += demand
    return found


def _sums(
    known: FloatArray, rows: Codes, labels: _Labels, kept: Mask
) -> tuple[list[int], list[int], list[int]]:
    """The rows that are sums for certain, those too doubtful to plan with, and those worth a note."""
    totals: list[int] = []
    doubtful: list[int] = []
    for upwards in (False, True):
        sure, unsure = _marked_sums(known, rows[::-1] if upwards else rows, labels, kept, upwards)
        totals, doubtful = totals + sure, doubtful + unsure
        rows = np.setdiff1d(rows, sure + unsure)
    doubtful += rows[(labels.starred & ~kept)[rows]].tolist()
    odd = labels.only_total.copy()
    odd[rows[3:][-1:]] |= labels.nameless[rows[3:][-1:]]
    possible = rows[(odd & ~kept & ~labels.starred)[rows]].tolist()
    searches = [_NamedSums(known, order, labels, kept) for order in (rows, rows[::-1])]
    for groups, exact in (search.groups() for search in searches):
        if groups:
            return (totals + groups, doubtful, possible) if exact else (totals, doubtful + groups, [])
    doubtful = sorted({*doubtful, *searches[0].suspects(), *searches[1].suspects()})
    return totals, doubtful, sorted({*possible, *searches[0].chance, *searches[1].chance} - {*doubtful})


def _marked_sums(
    known: FloatArray, order: Codes, labels: _Labels, kept: Mask, upwards: bool
) -> tuple[list[int], list[int]]:
    """Sums that have the word for it, or no name. A part can be called "Total station"."""
    sure: list[int] = []
    foot = len(order) - 1  # the last row, or the first of several such as "Total" and "Average"
    while foot > 0 and labels.says_total[order[foot]] and labels.says_total[order[foot - 1]]:
        foot -= 1
    marked = (labels.mentions | labels.nameless) & ~kept

    def accept(found: _Sum, at: int) -> bool:
        row, sums, last = found.row, found.matches, at >= foot and not upwards
        gaps = bool(labels.gaps[row])
        if not marked[row]:
            return False
        if labels.mentions[row]:
            certain = labels.only_total[row] and (sums or gaps or last)
            certain |= bool(sums) and sums + gaps + int(labels.says_total[row]) >= 2 and (gaps or at > 1)
        else:
            certain = sums and (labels.starred[row] or (last and at > 1))
            certain = certain or (sums and sums + gaps > 1 and (found.size != 1 or sure or gaps))
        sure.extend([row] if certain else [])
        return bool(certain or (sums and (found.size != 1 or sums == known.shape[1])))

    found = _walk(known, order, marked, accept) if marked[order].any() else []
    return sure, sorted({row for row, _, _ in found} - set(sure))


class _NamedSums:
    """Sums that have a name like any part, such as a pivot table's groups, with the rows in one order."""

    def __init__(self, known: FloatArray, order: Codes, labels: _Labels, kept: Mask) -> None:
        self._known, self._order, self._labels, self._kept = known, order, labels, kept
        self._neighbour = np.zeros(len(known), int)
        self._neighbour[order[1:]] = order[:-1]
        self.chance: list[int] = []  # sums by their numbers, but parts by their names

    def groups(self) -> tuple[list[int], bool]:
        """Sums that divide the whole list among them, and whether they add up in every column."""
        found = self._find(2, 1, self._unlike_parts)
        exact = all(matches == self._known.shape[1] for _, matches, _ in found)
        return ([row for row, _, _ in found], exact) if self._count_groups(found) else ([], False)

    def suspects(self) -> list[int]:
        """Sums on weaker evidence. One small one in the middle of a list is likelier to be chance."""
        for found in (self._find(2, 2, lambda _: True), self._find(1, 2, self._unlike_parts)):
            if self._count_groups(found) > 1:
                return [row for row, _, _ in found]
        found = self._find(2, 2, self._unlike_parts_or_noted)
        if len(found) < 2 and not any(map(self._stands_out, found)):
            found = self._find(1, 4, lambda last: last.row == self._order[-1] and self._unlike_parts(last))
        return [row for row, _, _ in found]

    def _find(self, matches: int, size: int, also: Callable[[_Sum], bool]) -> list[_Sum]:
        def accept(found: _Sum, _: int) -> bool:
            enough = found.matches >= matches and not 0 < found.size < size
            return enough and not self._kept[found.row] and also(found)

        return _walk(self._known, self._order, np.zeros(len(self._known), bool), accept)

    def _count_groups(self, found: list[_Sum]) -> int:
        """How many groups have several rows, if no row is left outside a group."""
        whole = len(found) > 1 and found[-1].row == self._order[-1]
        return sum(size > 1 for _, _, size in found) if whole else 0

    def _unlike_parts(self, found: _Sum) -> bool:
        return not self._labels.alike(found.row, self._neighbour[found.row])

    def _unlike_parts_or_noted(self, found: _Sum) -> bool:
        if not (unlike := self._unlike_parts(found)) and self._stands_out(found):
            self.chance.append(found.row)
        return unlike

    def _stands_out(self, found: _Sum) -> bool:
        return found.size > 2 or found.row == self._order[-1]
