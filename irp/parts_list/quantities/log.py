"""Demand from a log: dated rows, of which a part may have many."""

import math
import re
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from irp._support.checks import FloatArray
from irp.parts_list.cells.headers import Header, read_header, stem_of, words_of
from irp.parts_list.cells.periods import Timeline, any_label, serial_date, timeline
from irp.parts_list.cells.units import HOURS
from irp.parts_list.errors import Obstacle, ask
from irp.parts_list.files.grid import Cell, Codes, Mask, as_text
from irp.parts_list.layout.table import Table
from irp.parts_list.options import ReadingOptions
from irp.parts_list.phrases import counted, quoted, runs
from irp.parts_list.quantities.columns import Column
from irp.parts_list.quantities.history import (
    Demand,
    History,
    ask_length,
    contradicted_unit,
    history_of,
    length_in_words,
)


class Dates(NamedTuple):
    """The date of each row of a log."""

    labels: list[str]  # the distinct ones
    places: Codes  # of each row's label
    readable: Mask  # of each row


def read_dates(table: Table, place: int, year: int | None) -> Dates:
    """Read a log's dates. A bare number takes its unit from its header, and its year from column `year`."""
    header_words = reversed(words_of(stem_of(table.names[place])))
    unit = next((word for word in header_words if word in (*HOURS, "period")), "")
    texts = table.body.each(table.body.codes[:, place], lambda cell: _label(cell, unit), object).tolist()
    if year is not None and not any(map(_has_year, texts[:10])):
        years = table.body.texts(year)
        texts = [text and f"{its_year} {text}" for its_year, text in zip(years, texts, strict=True)]
    positions = {text: i for i, text in enumerate(dict.fromkeys(texts))}
    label_of_row = np.fromiter(map(positions.__getitem__, texts), int, len(texts))
    kinds = [_kind_of_date(text) for text in positions]
    usual = max(set(kinds) - {None}, key=kinds.count, default=())
    is_usual = np.array([kind == usual for kind in kinds])
    return Dates(list(positions), label_of_row, is_usual[label_of_row])


def _label(cell: Cell, unit: str) -> str:
    text = as_text(cell)
    text = serial_date(text) or text
    if unit == "week":
        text = re.sub(r"^(\d{4})[-/.]?(\d\d)$", r"\1 week \2", text)
    if re.fullmatch(r"\d{1,3}", text):
        text = f"{unit} {text}"
    # Without the time of day, few labels are distinct.
    return re.sub(r"(?<=\d)[ T]\d\d?:\d\d.*", "", text)


def _has_year(text: str) -> bool:
    label = any_label(text)
    return label is not None and label[0].dated


def _kind_of_date(text: str) -> tuple[str, bool] | None:
    """A date's unit and whether it has a year; None for a text that is more than a date, or none."""
    label = any_label(text)
    if label is None or label[1]:
        return None
    return label[0].unit, label[0].dated


class Log:
    """Dated rows, gathered by part. Parts keep the order in which they first appear."""

    def __init__(self, table: Table, part: int, place: int, dates: Dates, options: ReadingOptions) -> None:
        self._table, self._options, self._place = table, options, place
        part_codes = table.body.codes[:, part]
        by_text = table.body.each(part_codes, _Numbering().number, int)  # 1042 and "1042" are one part
        _, first_rows, part_of_row = np.unique(by_text, return_index=True, return_inverse=True)
        order_of_appearance = np.argsort(np.argsort(first_rows))
        self.first_rows = np.sort(first_rows)
        self._part_of_row = order_of_appearance[part_of_row]

        self.bad_cells = table.bad_cells(part, part_codes == 0, "is empty")
        self.bad_cells += table.bad_cells(place, ~dates.readable, "is not a date like the others")
        readable = np.unique(dates.places[dates.readable])
        self._labels = [dates.labels[i] for i in readable]
        self._line, self.obstacles = timeline(self._labels or ["1"], options.date_order)
        slot_of_label = np.zeros(len(dates.labels), int)
        slot_of_label[readable] = self._line.slots[: len(readable)]
        self._slot = slot_of_label[dates.places]
        if not self.bad_cells and not self.obstacles:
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
        header, periods, obstacles = self._period(column, scale)
        values = np.nan_to_num(column.values)
        parts = len(self.first_rows)
        sums = np.bincount(self._part_of_row, values, parts)
        notes = [f"{counted(len(values), 'dated row')} were summed into {counted(parts, 'part')}."]
        if negative := int((sums < 0).sum()):
            notes.append(f"Returns outweigh the demand of {counted(negative, 'part')}; it counts as 0.")
        summed = Column("demand", column.place, column.name, header, np.maximum(sums, 0) / periods)
        summed.remarks += [*column.remarks, "the sum of each part's rows, over the span of the file"]
        history = self._history(self._span_in_words(header.unit or ""), values * scale)
        return Demand(summed, history, notes, obstacles)

    def _period(self, column: Column, scale: int) -> tuple[Header, int, list[Obstacle]]:
        """The demand's header with the length of one period, how many the log covers, and what is unclear."""
        line = self._line
        stated = column.header._replace(unit_fault="")
        if "demand" in self._options.units or scale > 1:
            if line.first_day and stated.hours != line.hours:  # then the unit is that of the whole log
                return stated, 1, self._span_obstacles(stated)
            if scale > 1:
                return stated, line.span, []
            return stated, line.span, self._unit_obstacles(column)
        from_dates = stated._replace(unit=line.unit or None, hours=line.hours)
        if column.cell_units or (stated.hours and line.hours and stated.hours != line.hours):
            return from_dates, line.span, [self._ask_count_or_rate(column)]
        if line.hours:
            return from_dates, line.span, []
        if stated.hours or not self._labels:
            return stated, line.span, []
        cause = f"{quoted(self._table.title(self._place))} does not say how long a period is."
        return stated, line.span, [ask_length(cause)]

    def _ask_count_or_rate(self, column: Column) -> Obstacle:
        line = self._line
        cause = f"The rows are dated by {line.unit}, but {quoted(column.name)} states another length of time."
        remedy = f"If a row counts the pieces of its date, set `units` to demand={line.unit or 'UNIT'}; "
        if not line.first_day:
            remedy += "or if it is a rate, give `units` the rate's unit; "
        remedy += "or if each row is a part, set `columns` to date=."
        return ask(cause, remedy, "units", "demand=UNIT")

    def _span_in_words(self, stated_unit: str) -> str:
        line = self._line
        first = last = "?"
        if self._labels:
            first = self._labels[np.argmin(line.slots)]
            last = self._labels[np.argmax(line.slots)]
        return f"{length_in_words(line.span, line.unit or stated_unit)}, from {first} to {last}"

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
            return contradicted_unit(column.header, self._line, own.hours if own.quantity else None)
        if column.cell_units == {column.header.unit}:
            return []
        cause = f"The cells of {quoted(column.name)} have units other than the one given."
        return [Obstacle(cause, "Write them all in one unit, and give that with `units`.")]

    def _history(self, span: str, values: FloatArray) -> History:
        slot, period, periods = self._slot, self._line.unit or "period", self._line.span
        if self._line.first_day:
            slot, period, periods = _whole_periods(self._line, slot)
        inside = (slot >= 0) & (slot < periods)
        # Only the pairs of a part and a period that have a row: a full table could fill the memory.
        pairs, pair_of_row = np.unique(
            self._part_of_row[inside] * periods + slot[inside], return_inverse=True
        )
        counts = np.bincount(pair_of_row, values[inside], len(pairs))
        part_of_pair = pairs // periods
        sums = np.bincount(part_of_pair, counts, len(self.first_rows)).astype(float)
        squares = np.bincount(part_of_pair, counts**2, len(self.first_rows)).astype(float)
        return history_of(span, period, periods, sums, squares)

    def excuse_blanks(self, column: Column) -> None:
        """A price or a lead time need stand in only one of a part's rows."""
        blank = self._table.body.codes[:, column.place] == 0
        known = np.bincount(self._part_of_row, ~blank) > 0
        blank[self.first_rows[~known]] = False
        column.excuse(blank, math.nan)

    def latest(self, column: Column) -> tuple[Column, list[str]]:
        """Each part's value in its latest row that has one, and a note if that was a choice."""
        part_of_row = self._part_of_row
        has_value = ~np.isnan(column.values)
        order = np.lexsort((self._slot, has_value, part_of_row))  # by part, with the wanted row last
        last_of_each_part = np.cumsum(np.bincount(part_of_row)) - 1
        values = column.values[order[last_of_each_part]]
        differs = np.abs(column.values - values[part_of_row]) > 1e-9 * column.values
        notes = []
        if varying := len(np.unique(part_of_row[differs])):
            words = column.quantity.replace("_", " ")
            notes.append(
                f"The {words} varies for {counted(varying, 'part')}; that of the latest date was used."
            )
        return replace(column, values=values), notes

    def constant_rows(self, place: int) -> Codes | None:
        """For each part a row that shows its text in this column, unless the column varies within parts."""
        codes = self._table.body.codes[:, place]
        filled = np.flatnonzero(codes)
        part_of_filled = self._part_of_row[filled]
        rows = self.first_rows.copy()
        rows[part_of_filled] = filled
        differs = codes[filled] != codes[rows][part_of_filled]
        varying_parts = len(np.unique(part_of_filled[differs]))
        if varying_parts > 0.1 * len(rows):  # a description is retyped now and then
            return None
        return rows


class _Numbering(dict[str, int]):
    def number(self, cell: Cell) -> int:
        return self.setdefault(as_text(cell), len(self))


def _whole_periods(line: Timeline, days: Codes) -> tuple[Codes, str, int]:
    """Count days as calendar months, or in a short log as weeks: each day's period, its unit, and how many.

    Days at the ends may fall outside the whole periods.
    """
    first = np.datetime64(date.fromordinal(line.first_day))
    with_day_before_and_after = first + np.arange(-1, line.span + 1)
    months = with_day_before_and_after.astype("datetime64[M]").astype(int)
    first_whole_month = months[0] + 1
    whole_months = int(months[-1] - first_whole_month)
    if whole_months >= 3:
        return months[days + 1] - first_whole_month, "month", whole_months
    if line.span >= 21:
        return days // 7, "week", line.span // 7
    return days, "day", line.span
