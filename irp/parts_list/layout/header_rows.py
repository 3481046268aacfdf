"""Which rows are the header, and the one name that they give each column."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from irp.parts_list.cells.headers import is_lone_letter, key_of, read_header, stem_of, words_of
from irp.parts_list.cells.periods import IN_A_YEAR, any_label, serial_date
from irp.parts_list.cells.units import HOURS
from irp.parts_list.files.grid import Cell, Merge, Row, as_text
from irp.parts_list.phrases import one_line

PLAN_COLUMNS = ("stock", "emergency_share", "holding_spend", "emergency_spend", "source_row")
DATE = re.compile(
    r"((posting|pstng|issue|order|transaction|document|doc|invoice|movement|demand|usage|consumption|entry"
    r"|booking|shipment|ship|sales?|request|calendar|fiscal|year) )*"
    r"(date|day|week|month|quarter|year|period|timestamp|datum)( (time|no|number|ending|starting|of issue))?"
)
# Words over or beside a period's label that leave it a period of demand.
_NEUTRAL = re.compile(
    r"\b(history|historical|actuals?|periods?|by|column labels|sum|ending|starting|w [ec])\b"
)
_FUTURE = re.compile("forecast|expected|plan|budget")


class Periods(NamedTuple):
    """Columns whose headers differ only in their period."""

    stem: str  # the other words, such as "usage"
    unit: str
    places: list[int]

    @property
    def is_demand(self) -> bool:
        header = read_header(_NEUTRAL.sub(" ", key_of(self.stem)))
        return header.quantity == "demand" or header.counts or (header.only_units and not header.currency)


def period_runs(names: Sequence[str]) -> list[Periods]:
    """For each stem, its shortest periods: quarters and years beside months are their totals."""
    found: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place, name in enumerate(names):
        if label := any_label(name):
            period, stem = label
            found[key_of(stem)][period.unit].append(place)
    _join_across_caption(names, found)
    runs = []
    for stem, by_unit in found.items():
        if by_unit:
            unit = min(by_unit, key=lambda unit: (len(by_unit[unit]) < 2, HOURS.get(unit, 1e9)))
            runs.append(Periods(stem, unit, by_unit[unit]))
    return [run for run in runs if _is_history(names, run)]


def _is_history(names: Sequence[str], run: Periods) -> bool:
    """Whether columns are a history. "Usage 2024" is one, but "Demand 2" and "Usage 24 months" are not."""
    quantities = [read_header(names[place]).quantity for place in run.places]
    if not run.unit:
        return len(run.places) > 2 and not all(quantities)
    return len(run.places) > 1 or (read_header(run.stem).quantity == "demand" and not quantities[0])


def _join_across_caption(names: Sequence[str], found: dict[str, dict[str, list[int]]]) -> None:
    """A caption in the row of years hides some periods' year: "Usage Aug" goes on as "2024 Sep"."""
    plain = found.get("", {})
    for stem, by_unit in found.items():
        is_other = read_header(stem).quantity not in (None, "demand") or _FUTURE.search(stem)
        if not stem or is_other:
            continue
        for unit in by_unit.keys() & plain.keys() & IN_A_YEAR.keys():
            hides_year = not _is_dated(names, by_unit[unit]) and _is_dated(names, plain[unit])
            joined = sorted(by_unit[unit] + plain[unit])
            if hides_year and _follow_on([names[j] for j in joined], IN_A_YEAR[unit]):
                by_unit[unit] = joined
                del plain[unit]


def _follow_on(names: list[str], in_a_year: int) -> bool:
    """Whether the periods run forwards or backwards without a gap, whatever their years."""
    labels = [any_label(re.sub(r"(19|20)\d\d", "", name)) for name in names]
    places = [label[0].place for label in labels if label]
    steps = {(later - earlier) % in_a_year for earlier, later in pairwise(places)}
    return len(places) == len(names) and steps in ({1}, {in_a_year - 1})


def with_dates(row: Row) -> Row:
    """A row in which numbers a week or a month apart, such as 45292 and 45323, are dates again."""
    dates = [serial_date(as_text(cell)) for cell in row.cells]
    days = [int(as_text(cell)[:5]) for cell, date in zip(row.cells, dates, strict=True) if date]
    steps = {b - a for a, b in pairwise(days)}
    if len(days) < 3 or not (steps == {7} or steps <= {28, 29, 30, 31}):
        return row
    return Row(row.number, [date or cell for cell, date in zip(row.cells, dates, strict=True)])


def is_figure(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\W{0,3}\d[\d.,'\s]*\W{0,3}", as_text(cell)))


def likeness(rows: list[Row], columns: Mapping[str, str]) -> int:
    """How much the top rows look like the start of a parts list, from 0 to 3."""
    return max((score(row, columns) for row in rows), default=0)


def score(row: Row, columns: Mapping[str, str]) -> int:
    """How much a row looks like a header: a point for a quantity, for a second, and for demand among them."""
    if set(PLAN_COLUMNS) <= set(row.cells):
        return 3
    if holds_values(row):  # a part may be in class C, or be called "Lead"
        texts = [cell for cell in row.cells if isinstance(cell, str) and cell and not is_figure(cell)]
        found = _quantities([text for text in texts if not is_lone_letter(text)], columns)
        if len(found) < 2:
            return 0
    else:
        found = _quantities([as_text(cell) for cell in row.cells], columns)
    if len(found) < 2:
        return len(found)
    return 3 if "demand" in found else 2


def _quantities(names: Sequence[str], columns: Mapping[str, str]) -> set[str]:
    # A lone letter is more likely a column's place than its header.
    mapped = {key_of(header): role for role, header in columns.items() if len(header) > 1}
    words = {name for name in names if name and not is_figure(name)}
    found = {mapped.get(key_of(n)) or mapped.get(stem_of(n)) or read_header(n).quantity or "" for n in words}
    logged = any(DATE.fullmatch(key_of(n)) for n in words) and any(read_header(n).counts for n in words)
    if logged or any(run.is_demand and (run.unit or run.stem) for run in period_runs(names)):
        found.add("demand")
    return found - {""}


def holds_values(row: Row) -> bool:
    """Whether a row has a number, such as 12, £1 or 3 weeks, that is not the label of a period."""
    texts = [as_text(cell) for cell in row.cells]
    numbers = [
        text
        for text in texts
        if re.match(r"\W{0,4}\d", text) and not re.match(r"\W?1 ?/ ?[a-z]|\W*000\b", text)
    ]
    return not all((label := any_label(text)) and label[0].unit for text in numbers)


def find_header(top: list[Row], merges: Sequence[Merge], columns: Mapping[str, str]) -> list[Row]:
    """The row that names the most quantities, with the neighbours that add to what it says."""

    def rank(i: int) -> tuple[int, int]:
        points = score(top[i], columns)
        if points == 3:
            return points, 0
        # Short of a sure header, the row with the most words is the one to show to the user.
        return points, sum(cell != "" and not is_figure(cell) for cell in top[i].cells)

    at = first = last = max(range(len(top)), key=rank)
    while first and at - first < 2 and _may_stand_above(top[first - 1], top[first]):
        first -= 1
    while last + 1 < len(top) and last - at < 2 and _may_stand_below(top[last + 1], top[at]):
        last += 1
    candidates = [top[start : end + 1] for start in range(first, at + 1) for end in range(at, last + 1)]
    return max(candidates, key=lambda rows: (_information(rows, merges, columns), -len(rows)))


def _information(rows: list[Row], merges: Sequence[Merge], columns: Mapping[str, str]) -> int:
    """How much these rows tell if they are read as one header."""
    names = joined_names(rows, merges)
    points = 3 * len(_quantities(names, columns))
    for header in map(read_header, names):
        if header.quantity:
            points += bool(header.unit) + bool(header.currency) + header.scaled
    # Whatever stands over periods says what they count, and which year they are in.
    for_periods = [1 + bool(run.stem) + 2 * _is_dated(names, run.places) for run in period_runs(names)]
    return points + max(for_periods, default=0) + sum(map(is_row_of_units, rows[1:]))


def _is_dated(names: Sequence[str], places: list[int]) -> bool:
    return any((label := any_label(names[j])) and label[0].dated for j in places)


def _first_filled(row: Row) -> int:
    return next(i for i, cell in enumerate(row.cells) if cell != "")


def _may_stand_above(row: Row, header: Row) -> bool:
    is_title = all(cell == "" for cell in row.cells[_first_filled(header) + 1 :])
    return row.number + 1 == header.number and not is_title and not holds_values(row)


def _may_stand_below(row: Row, header: Row) -> bool:
    filled = [as_text(cell) for cell in row.cells if cell != ""]
    numbered = filled == [str(n) for n in range(1, max(len(filled), 3) + 1)]
    return not holds_values(row) or (numbered and _first_filled(row) > _first_filled(header))


def _is_unit(text: str) -> bool:
    header = read_header(f"per {text}")  # with "per", a lone h is hours, not H
    return header.only_units and bool(header.unit or header.currency)


def is_row_of_units(row: Row) -> bool:
    cells = [read_header(f"per {as_text(cell)}") for cell in row.cells]
    return all(cell.only_units for cell in cells) and any(cell.unit or cell.currency for cell in cells)


def joined_names(rows: list[Row], merges: Sequence[Merge]) -> list[str]:
    """One name for each column. A cell holds for the columns that it is merged over, or seems to be."""
    width = max(len(row.cells) for row in rows)
    lines = [
        [one_line(as_text(cell)) for cell in row.cells] + [""] * (width - len(row.cells)) for row in rows
    ]
    for i in range(len(rows) - 2, -1, -1):
        line, below = lines[i], lines[i + 1]
        spans = [merge for merge in merges if merge.top == rows[i].number and merge.right > merge.left]
        merged = {j for merge in spans for j in range(merge.left + 1, min(merge.right + 1, width))}
        for j in range(1, width):
            # A text file has no merged cells, and then a group's name stands over its first column only.
            seems = not spans and below[j - 1] and not _is_unit(line[j - 1]) and not _is_unit(below[j])
            if not line[j] and below[j] and (j in merged or seems):
                line[j] = line[j - 1]
    return [
        _joined([text for text in column if words_of(text) or len(rows) == 1])
        for column in zip(*lines, strict=True)
    ]


def _joined(texts: list[str]) -> str:
    """The cells of one column of the header, from the top down, as one name."""
    if len(texts) < 2:
        return "".join(texts)
    if (label := any_label(texts[-1])) and not label[1]:
        return " ".join(texts)
    words = [text for text in texts if not _is_unit(text)]
    units = "".join(f" ({text})" for text in texts if text not in words) if words else ""
    for name in (" ".join(words or texts), " ".join(reversed(words))):
        if read_header(name).quantity:
            return name + units
    for i in reversed(range(len(words))):
        if read_header(words[i]).quantity:  # above it is a group's name, such as "Purchasing"
            telling = [
                text for text in words[:i] if any(read_header(f"({text})")[1:4]) or read_header(text).scaled
            ]
            return words[i] + "".join(f" ({text})" for text in telling + words[i + 1 :]) + units
    return " ".join(words or texts) + units
