"""Rows under the header that are not parts: sums, headings and footnotes. Each one skipped gets a note."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from irp._support.checks import FloatArray
from irp.parts_list.errors import Obstacle, ask
from irp.parts_list.files.cell_formats import UNCOMPUTED
from irp.parts_list.files.grid import Cell, Codes, Mask, as_text
from irp.parts_list.layout.header_rows import is_figure
from irp.parts_list.layout.table import Table
from irp.parts_list.phrases import listed, quoted, runs

_WORD = r"(grand |sub[- ]?)?total[set]?|sum|average|summe|gesamt(summe)?|totaal|suma|razem|итого|合計|合计"
_WORD += "|(overall )?result|(gesamt)?ergebnis"
TOTAL = re.compile(rf"\W*({_WORD})\W*", re.I)
MENTIONS_TOTAL = re.compile(rf"\b({_WORD})\b", re.I)
_TOLERANCE = 1e-3  # a total of rounded figures is a little off
_LEVELS = 100  # how many earlier subtotals a total of totals may gather


def _any_in_row(cells: Mask) -> Mask:
    return np.asarray(cells.any(axis=1))


class Skipped(NamedTuple):
    """Rows to leave out, and what to tell the user about them."""

    rows: Mask
    notes: list[str]
    obstacles: list[Obstacle]


class _Sum(NamedTuple):
    """A row that may be the sum of its neighbours."""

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
    """Find the totals, headings and footnotes among the rows.

    `numbers` has a column for each quantity, demand first, and NaN where a cell is bad.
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
    body = table.body
    lone = unread & ((body.codes != 0).sum(axis=1) == 1)
    lone[lone] = body.each(body.codes[lone].max(axis=1), _has_words)
    apart = np.diff(body.row_numbers, prepend=body.row_numbers[:1]) > 1  # under an empty row
    apart[1:] |= labels.says_total[:-1]

    footnotes = np.zeros(len(body), bool)
    end = len(body)
    while end > 1 and lone[end - 1]:
        end -= 1
        text = body.cells[body.codes[end].max()]
        footnotes[end] = apart[end] or bool(re.match(r"[#*`]|[\w ]+: ", text))
    footnotes = np.logical_or.accumulate(footnotes)
    if len(used) < 2:
        return footnotes, np.zeros(len(body), bool)
    return footnotes, _headings(labels, lone, apart, end)


def _has_words(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\d\s.,]", cell))


def _headings(labels: _Labels, lone: Mask, apart: Mask, end: int) -> Mask:
    """Those of the `lone` texts above row `end` that head a group of parts."""
    headings = np.zeros(len(lone), bool)
    full = np.flatnonzero(~lone)
    if labels.column is None or not len(full):
        return headings
    for i in np.flatnonzero(lone[:end] & ~labels.says_total[:end]).tolist():
        next_part = full[min(int(np.searchsorted(full, i)), len(full) - 1)]
        if labels.alike(i, next_part):
            continue
        name = labels.body.text(i, labels.column)
        part_name = labels.body.text(next_part, labels.column)
        lacks_number = re.search(r"\d", part_name) and not re.search(r"\d", name)
        # A list that opens with one of several lone texts is divided by them.
        divides_list = headings[0] or (i == 0 and lone[:end].sum() > 1)
        headings[i] = bool(lacks_number or apart[i] or divides_list)
    return headings


def _walk(known: FloatArray, order: Codes, always: Mask, accept: Callable[[_Sum, int], bool]) -> list[_Sum]:
    """The rows, taken in this order, that `accept` takes for sums of those before them.

    It is shown each row in `always` and each whose demand is such a sum, with its position in the order.
    """
    before = np.cumsum(known[order], axis=0) - known[order]
    taken = np.zeros(known.shape[1])  # by the sums found, which count towards no other
    group_starts = [taken]  # what all parts add up to, where each group begins
    start = 0  # of the present group
    group_demand = 0.0
    found = []
    rows = zip(order.tolist(), known[order, 0].tolist(), always[order].tolist(), strict=True)
    for at, (row, demand, is_marked) in enumerate(rows):
        if at and (is_marked or at == start or abs(demand - group_demand) <= _TOLERANCE * group_demand):
            all_parts = before[at] - taken
            bases = group_starts[-1:]
            if at == start:  # straight after a sum, it may gather several groups
                bases = group_starts[-_LEVELS:-2]
            sums = all_parts - np.array([group_starts[0], *bases])
            near = (np.abs(known[row] - sums) <= _TOLERANCE * sums) & (known[row] > 0)
            matches = near.sum(axis=1) * (is_marked | near[:, 0] | (demand == 0))
            candidate = _Sum(row, int(matches.max()), at - start)
            if accept(candidate, at):
                found.append(candidate)
                if at > start:
                    group_starts.append(all_parts)
                taken = taken + known[row]
                start, group_demand = at + 1, 0.0
                continue
        group_demand += demand
    return found


def _sums(
    known: FloatArray, rows: Codes, labels: _Labels, kept: Mask
) -> tuple[list[int], list[int], list[int]]:
    """The rows that are sums for certain, those too doubtful to plan with, and those worth a note."""
    totals: list[int] = []
    doubtful: list[int] = []
    for upwards in (False, True):
        sure, unsure = _marked_sums(known, rows[::-1] if upwards else rows, labels, kept, upwards)
        totals += sure
        doubtful += unsure
        rows = np.setdiff1d(rows, sure + unsure)
    doubtful += rows[(labels.starred & ~kept)[rows]].tolist()
    odd = labels.only_total.copy()
    if len(rows) > 3:
        odd[rows[-1]] |= labels.nameless[rows[-1]]
    possible = rows[(odd & ~kept & ~labels.starred)[rows]].tolist()

    down = _NamedSums(known, rows, labels, kept)
    up = _NamedSums(known, rows[::-1], labels, kept)
    for search in (down, up):
        groups, exact = search.groups()
        if groups and exact:
            return totals + groups, doubtful, possible
        if groups:
            return totals, doubtful + groups, []
    doubtful = sorted({*doubtful, *down.suspects(), *up.suspects()})
    return totals, doubtful, sorted({*possible, *down.chance, *up.chance} - {*doubtful})


def _marked_sums(
    known: FloatArray, order: Codes, labels: _Labels, kept: Mask, upwards: bool
) -> tuple[list[int], list[int]]:
    """The sure and the unsure sums among the rows that have the word for it, or no name.

    The word alone is not enough: a part can be called "Total station".
    """
    marked = (labels.mentions | labels.nameless) & ~kept
    if not marked[order].any():
        return [], []
    sure: list[int] = []
    foot = len(order) - 1  # the last row, or the first of several such as "Total" and "Average"
    while foot > 0 and labels.says_total[order[foot]] and labels.says_total[order[foot - 1]]:
        foot -= 1

    def is_sure(found: _Sum, at: int) -> bool:
        row = found.row
        has_gaps = bool(labels.gaps[row])
        is_at_foot = at >= foot and not upwards
        signs = found.matches + has_gaps
        if labels.mentions[row] and labels.only_total[row] and (signs or is_at_foot):
            return True
        if not found.matches:
            return False
        if labels.mentions[row]:
            return signs + int(labels.says_total[row]) >= 2 and (has_gaps or at > 1)
        if labels.starred[row] or (is_at_foot and at > 1):
            return True
        return signs >= 2 and (found.size != 1 or bool(sure) or has_gaps)

    def accept(found: _Sum, at: int) -> bool:
        if not marked[found.row]:
            return False
        if is_sure(found, at):
            sure.append(found.row)
            return True
        return found.matches > 0 and (found.size != 1 or found.matches == known.shape[1])

    found = _walk(known, order, marked, accept)
    return sure, sorted({each.row for each in found} - set(sure))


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
