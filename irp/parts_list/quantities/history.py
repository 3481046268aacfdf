"""Demand from a history: period columns, or dated rows with many for one part."""

import math
import re
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from irp._support.checks import FloatArray
from irp.parts_list.cells.headers import Header, read_header, stem_of, words_of
from irp.parts_list.cells.periods import Timeline, any_label, serial_date, timeline
from irp.parts_list.cells.units import HOURS, UNIT_WORDS
from irp.parts_list.errors import Obstacle, ask, counted, quoted, runs
from irp.parts_list.files.grid import Cell, Codes, Mask, as_text
from irp.parts_list.layout.table import Table
from irp.parts_list.options import ReadingOptions
from irp.parts_list.quantities.columns import Column

LUMPY = 1.5  # a variance this many times the mean is past what a Poisson plan can shrug off
_ALIKE = 1.5  # a ratio within which two lengths may name one period, as 4 weeks and a month do


class History(NamedTuple):
    """What a history of demand covers, and how well it fits the model.

    Args:
        span: Its length and its ends, in words.
        lumpiness: The median part's variance of demand over its mean, which is 1 for Poisson demand. None
            where there are under three periods.
        period: The period in which that demand was counted, such as "month".
        lumpy_parts: How many parts are over twice as variable as Poisson demand, by more than chance.

    >>> from irp.parts_list import read_parts
    >>> read_parts(b"Part,Jan 24,Feb 24,Mar 24\\nPump,0,6,0").history
    History(span='3 months, from Jan 24 to Mar 24', lumpiness=6.0, period='month', lumpy_parts=1)
    """

    span: str
    lumpiness: float | None
    period: str
    lumpy_parts: int


def is_lumpy(history: History, parts: int) -> bool:
    """Whether a plan for these parts will be too hopeful."""
    return (history.lumpiness or 0) > LUMPY or history.lumpy_parts > 0.05 * parts


def history_notes(history: History, parts: int) -> list[str]:
    notes = [f"The history covers {history.span}."]
    if history.lumpiness is None:
        return [*notes, "It is too short to show whether demand is lumpier than Poisson."]
    notes.append(
        f"The typical part's demand per {history.period} has a variance of {history.lumpiness:.1f} times its "
        "mean; Poisson demand, which the model assumes, has 1."
    )
    if is_lumpy(history, parts):
        which = (
            "demand" if history.lumpiness > LUMPY else f"the demand of {counted(history.lumpy_parts, 'part')}"
        )
        notes.append(
            f"Warning: {which} is lumpier than Poisson, so the plan is too hopeful. "
            "Expect more emergencies and longer waits than it says."
        )
    return notes


def _history(span: str, period: str, periods: int, sums: FloatArray, squares: FloatArray) -> History:
    """`sums` and `squares` are each part's, over its demand in each of the periods."""
    some = sums > 0
    if periods < 3 or not some.any():
        return History(span, None, period, 0)
    ratios = np.maximum(periods * squares[some] / sums[some] - sums[some], 0) / (periods - 1)
    # For Poisson demand, the ratio times periods − 1 is close to chi-squared.
    beyond_chance = max(2, chdtri(periods - 1, 0.01) / (periods - 1))
    return History(span, float(np.median(ratios)), period, int((ratios > beyond_chance).sum()))


def _length(count: int, unit: str) -> str:
    return counted(count, unit) if unit in HOURS else counted(count, "period") + f" of {unit}" * bool(unit)


def _ask_length(cause: str) -> Obstacle:
    remedy = (
        "Give the length of one period with `units`, as demand=UNIT, where UNIT is week, month or another."
    )
    return ask(cause, remedy, "units", "demand=UNIT")


def _contradiction(given: Header, line: Timeline, *also_right: float | None) -> list[Obstacle]:
    """An obstacle if the unit that the user has `given` is not the labels' own, nor `also_right`."""
    lengths = [hours for hours in (line.hours, *also_right) if hours]
    if not line.hours or any(1 / _ALIKE < (given.hours or 0) / hours < _ALIKE for hours in lengths):
        return []
    cause = f"The history goes by {line.unit}, but the unit given for its demand is {given.unit}."
    remedy = f"If its numbers count pieces, set `units` to demand={line.unit}. "
    remedy += "If they are rates, write their unit in the header."
    return [ask(cause, remedy, "units", f"demand={line.unit}")]


class Demand(NamedTuple):
    column: Column  # each part's mean demand in one period
    history: History
    notes: list[str]
    obstacles: list[Obstacle]


def from_periods(periods: list[Column], options: ReadingOptions) -> Demand:
    """The mean of the period columns. The user, their labels or their header says how long each is."""
    notes: list[str] = []
    counts = np.column_stack([column.values for column in periods])
    labels = [any_label(column.name) for column in periods]
    if len(periods) > 3 and not labels[-1] and np.allclose(counts[:, -1], counts[:, :-1].sum(axis=1)):
        notes.append(f"{quoted(periods[-1].name)} is the total of the periods before it, and not a period.")
        periods, counts, labels = periods[:-1], counts[:, :-1], labels[:-1]
    names, count = [column.name for column in periods], len(periods)
    line, obstacles = _timeline_of(names, options.date_order)
    stem = read_header(labels[0][1] if labels[0] else names[0])
    unit, hours = line.unit or stem.unit, line.hours or stem.hours
    dated = all(label and label[0].dated for label in labels)
    is_scattered = dated and line.span > 2 * count
    has_repeats = dated and len(set(line.slots)) < count
    if "demand" in options.units:
        given = periods[0].header
        unit, hours = given.unit, given.hours
        step = (line.hours or 0) * (line.span - 1) / max(count - 1, 1)
        labels_are_sure = not (obstacles or is_scattered or has_repeats)
        obstacles = _contradiction(given, line, step, stem.hours) if labels_are_sure else []
    elif not line.unit and stem.unit and stem.unit.startswith(f"{count} "):  # "last 12 months" over twelve
        unit, hours = (unit := UNIT_WORDS[stem.unit.split()[1]]), HOURS[unit]
    elif not hours or stem.unit_fault.startswith("counts"):
        obstacles.append(_ask_length(f"The periods from {quoted(names[0])} on do not say how long each is."))
    elif stem.hours and not any(math.isclose(stem.hours, n * hours, rel_tol=0.02) for n in (1, count)):
        obstacles.append(_ask_length(f"Column {quoted(names[0])} names two lengths of time."))
    elif has_repeats:
        cause = f"Some period comes twice in the columns from {quoted(names[0])} to {quoted(names[-1])}."
        obstacles.append(
            ask(cause, "Name the columns of demand with `columns`.", "columns", "demand=FIRST:LAST")
        )
    elif is_scattered:
        obstacles.append(_ask_length(f"The periods from {quoted(names[0])} on do not follow one another."))
    elif line.first_day:  # working days stand for the days between them too
        count = line.span
    elif dated and line.span > count:
        notes.append(
            f"The history has no column for {_length(line.span - count, line.unit)}; the mean omits that."
        )
    if idle := [quoted(names[j]) for j in np.flatnonzero(~counts.any(axis=0))]:
        notes.append(
            f"No part has any demand in {counted(len(idle), 'period')}, from {idle[0]}; they count as 0."
        )
    first, last = (names[i] for i in ((np.argmin(line.slots), np.argmax(line.slots)) if dated else (0, -1)))
    ends = f", from {first[:60]} to {last[:60]}" if all(labels) and len(names) > 1 else ""
    sums = counts.sum(axis=1)
    history = _history(
        _length(count, unit or "") + ends, unit or "period", len(periods), sums, (counts**2).sum(axis=1)
    )
    name = names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"
    header = stem._replace(unit=unit or None, hours=hours, unit_fault="")
    column = Column("demand", periods[0].place, name, header, np.maximum(sums, 0) / count)
    column.remarks.append(f"the mean of {counted(len(periods), 'column')}, in which a blank is 0")
    return Demand(column, history, notes, obstacles)


def _timeline_of(names: list[str], date_order: str | None) -> tuple[Timeline, list[Obstacle]]:
    """Where each column falls. One without a label, such as "Current", is as long as a run of the others."""
    labels = {j: label for j, name in enumerate(names) if (label := any_label(name))}
    in_order = Timeline("", None, list(range(len(names))))
    if len({period.unit for period, _ in labels.values()}) != 1:
        return in_order, []
    line, obstacles = timeline([names[j] for j in labels], date_order)
    if len(labels) == len(names):
        return line, obstacles
    if obstacles or not 1 < len(labels) == line.span:
        return in_order, []
    return in_order._replace(unit=line.unit, hours=line.hours), []


class Dates(NamedTuple):
    """The date of each row of a log."""

    labels: list[str]  # the distinct ones
    places: Codes  # of each row's label
    readable: Mask  # of each row


def read_dates(table: Table, place: int, year: int | None) -> Dates:
    """A bare number takes its meaning from its header, such as "Week", and its year from that column."""
    word = next((w for w in reversed(words_of(stem_of(table.names[place]))) if w in (*HOURS, "period")), "")

    def label(cell: Cell) -> str:
        text = as_text(cell)
        text = serial_date(text) or text
        if word == "week":
            text = re.sub(r"^(\d{4})[-/.]?(\d\d)$", r"\1 week \2", text)
        text = f"{word} {text}" if re.fullmatch(r"\d{1,3}", text) else text
        return re.sub(
            r"(?<=\d)[ T]\d\d?:\d\d.*", "", text
        )  # without the time of day, few labels are distinct

    texts = table.body.each(table.body.codes[:, place], label, object).tolist()
    if year is not None and not any((found := any_label(text)) and found[0].dated for text in texts[:10]):
        texts = [text and f"{a} {text}" for a, text in zip(table.body.texts(year), texts, strict=True)]
    places = {text: i for i, text in enumerate(dict.fromkeys(texts))}
    index = np.fromiter(map(places.__getitem__, texts), int, len(texts))
    kinds = [
        (found[0].unit, found[0].dated) if (found := any_label(text)) and not found[1] else None
        for text in places
    ]
    usual = max(set(kinds) - {None}, key=kinds.count, default=())
    return Dates(list(places), index, np.array([kind == usual for kind in kinds])[index])


class Log:
    """Dated rows, gathered by part. Parts keep the order in which they first appear."""

    def __init__(self, table: Table, part: int, place: int, dates: Dates, options: ReadingOptions) -> None:
        self._table, self._options, self._place = table, options, place
        codes = table.body.each(
            table.body.codes[:, part], _Numbering().number, int
        )  # 1042 and "1042" are one
        _, firsts, group = np.unique(codes, return_index=True, return_inverse=True)
        self.firsts, self._group = np.sort(firsts), np.argsort(np.argsort(firsts))[group]
        self.bad = table.bad_cells(part, table.body.codes[:, part] == 0, "is empty")
        self.bad += table.bad_cells(place, ~dates.readable, "is not a date like the others")
        present = np.unique(dates.places[dates.readable])
        self._labels = [dates.labels[i] for i in present]
        self._line, self.obstacles = timeline(self._labels or ["1"], options.date_order)
        slots = np.zeros(len(dates.labels), int)
        slots[present] = self._line.slots[: len(present)]
        self._slot = slots[dates.places]
        if not self.bad and not self.obstacles:
            self.obstacles = self._stray_dates()

    def _stray_dates(self) -> list[Obstacle]:
        """One mistyped year would stretch the span, and thin out the demand of every part."""
        slots, numbers = np.unique(self._slot), self._table.body.row_numbers
        gaps = np.diff(slots, append=slots[-1])
        if 2 * gaps.max() < self._line.span or gaps.max() * (self._line.hours or 0) <= HOURS["year"]:
            return []
        early = self._slot <= slots[gaps.argmax()]
        stray = early if early.mean() < 0.5 else ~early
        if stray.mean() > 0.25 or self._options.keep_rows.among(numbers)[stray].all():
            return []
        cause = f"The dates of {self._table.rows_in_words(stray)} lie far from all the others."
        remedy = "Correct them, leave them out with `skip_rows`, or confirm them with `keep_rows`."
        return [ask(cause, remedy, "skip_rows", ",".join(runs(numbers[stray].tolist())))]

    def demand(self, column: Column, scale: int = 1) -> Demand:
        """The sum of each part's rows over the span of the file. `scale` turns a row's value into a count."""
        line, header, obstacles = self._line, column.header, []
        unit, hours, periods = line.unit, line.hours, line.span
        if "demand" in self._options.units or scale > 1:
            unit, hours = header.unit or "", header.hours
            if line.first_day and hours != line.hours:  # then the unit is that of the whole log
                periods = 1
                obstacles = self._span_obstacles(header)
            elif scale == 1:
                obstacles = self._unit_obstacles(column)
        elif column.cell_units or (header.hours and line.hours and header.hours != line.hours):
            cause = (
                f"The rows are dated by {line.unit}, but {quoted(column.name)} states another length of time."
            )
            remedy = f"If a row counts the pieces of its date, set `units` to demand={line.unit or 'UNIT'}; "
            if not line.first_day:
                remedy += "or if it is a rate, give `units` the rate's unit; "
            remedy += "or if each row is a part, set `columns` to date=."
            obstacles.append(ask(cause, remedy, "units", "demand=UNIT"))
        elif not hours:
            unit, hours = header.unit or "", header.hours
            if not hours and self._labels:
                obstacles.append(
                    _ask_length(
                        f"{quoted(self._table.title(self._place))} does not say how long a period is."
                    )
                )
        values, count = np.nan_to_num(column.values), len(self.firsts)
        sums = np.bincount(self._group, values, count)
        notes = [f"{counted(len(values), 'dated row')} were summed into {counted(count, 'part')}."]
        if (sums < 0).any():
            notes.append(
                f"Returns outweigh the demand of {counted(int((sums < 0).sum()), 'part')}; it counts as 0."
            )
        ends = (self._labels[pick(line.slots)] for pick in (np.argmin, np.argmax)) if self._labels else "??"
        span = "{}, from {} to {}".format(_length(line.span, line.unit or unit), *ends)
        header = header._replace(unit=unit or None, hours=hours, unit_fault="")
        summed = Column("demand", column.place, column.name, header, np.maximum(sums, 0) / periods)
        summed.remarks += [*column.remarks, "the sum of each part's rows, over the span of the file"]
        return Demand(summed, self._history(span, values * scale), notes, obstacles)

    def _span_obstacles(self, given: Header) -> list[Obstacle]:
        """A plain "year" for five months of dates more likely means "per year" than the log's length."""
        days = (given.hours or 0) / HOURS["day"]
        span = self._line.span
        if days >= 0.98 * span and (given.unit not in HOURS or days <= 1.1 * span):
            return []
        cause = f"The dates span {counted(span, 'day')}, but the unit given for the demand is {given.unit}."
        remedy = "Set `units` to demand=day. "
        remedy += "If the log covers more than its dates show, give `units` that time as a number of days."
        return [ask(cause, remedy, "units", "demand=day")]

    def _unit_obstacles(self, column: Column) -> list[Obstacle]:
        """Whether the unit that the user gave can be that of a row."""
        if not column.cell_units:
            own = read_header(column.name)
            return _contradiction(column.header, self._line, own.hours if own.quantity else None)
        if column.cell_units == {column.header.unit}:
            return []
        cause = f"The cells of {quoted(column.name)} have units other than the one given."
        return [Obstacle(cause, "Write them all in one unit, and give that with `units`.")]

    def _history(self, span: str, values: FloatArray) -> History:
        slot, period, periods = self._slot, self._line.unit or "period", self._line.span
        if self._line.first_day:
            slot, period, periods = _whole_periods(self._line, slot)
        inside = (slot >= 0) & (slot < periods)
        cells, cell = np.unique(self._group[inside] * periods + slot[inside], return_inverse=True)
        counts = np.bincount(cell, values[inside], len(cells))
        sums, squares = (
            np.bincount(cells // periods, counts**n, len(self.firsts)).astype(float) for n in (1, 2)
        )
        return _history(span, period, periods, sums, squares)

    def excuse_blanks(self, column: Column) -> None:
        """A price or a lead time need stand in only one of a part's rows."""
        blank = self._table.body.codes[:, column.place] == 0
        known = np.bincount(self._group, ~blank) > 0
        blank[self.firsts[~known]] = False
        column.excuse(blank, math.nan)

    def latest(self, column: Column) -> tuple[Column, list[str]]:
        """Each part's value in its latest row that has one, and a note if that was a choice."""
        order = np.lexsort((self._slot, ~np.isnan(column.values), self._group))
        values = column.values[order[np.cumsum(np.bincount(self._group)) - 1]]
        differs = np.abs(column.values - values[self._group]) > 1e-9 * column.values
        notes = []
        if varying := len(np.unique(self._group[differs])):
            words = column.quantity.replace("_", " ")
            notes.append(
                f"The {words} varies for {counted(varying, 'part')}; that of the latest date was used."
            )
        return replace(column, values=values), notes

    def constant_rows(self, place: int) -> Codes | None:
        """For each part a row that shows its text in this column, unless the column varies within parts."""
        codes = self._table.body.codes[:, place]
        rows = self.firsts.copy()
        filled = np.flatnonzero(codes)
        rows[self._group[filled]] = filled
        varying = np.unique(self._group[filled][codes[filled] != codes[rows][self._group[filled]]])
        return rows if len(varying) <= 0.1 * len(rows) else None  # a description is retyped now and then


class _Numbering(dict[str, int]):
    def number(self, cell: Cell) -> int:
        return self.setdefault(as_text(cell), len(self))


def _whole_periods(line: Timeline, days: Codes) -> tuple[Codes, str, int]:
    """Days as calendar months, or in a short log as weeks. Those at the ends may fall outside a whole one."""
    first = np.datetime64(date.fromordinal(line.first_day))
    months = (first + np.arange(-1, line.span + 1)).astype("datetime64[M]").astype(int)
    if (whole := months[-1] - months[0] - 1) >= 3:
        return months[days + 1] - months[0] - 1, "month", int(whole)
    return (days // 7, "week", line.span // 7) if line.span >= 21 else (days, "day", line.span)
