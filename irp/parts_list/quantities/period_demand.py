"""Demand from a history that has a column for each period."""

import math

import numpy as np

from irp.parts_list.cells.headers import Header, read_header
from irp.parts_list.cells.periods import Timeline, any_label, timeline
from irp.parts_list.cells.units import HOURS, UNIT_WORDS
from irp.parts_list.errors import Obstacle, ask
from irp.parts_list.options import ReadingOptions
from irp.parts_list.phrases import counted, quoted
from irp.parts_list.quantities.columns import Column
from irp.parts_list.quantities.history import (
    Demand,
    ask_length,
    contradicted_unit,
    history_of,
    length_in_words,
)


def from_periods(periods: list[Column], options: ReadingOptions) -> Demand:
    """Each part's mean demand in one period."""
    notes = []
    if _ends_in_total(periods):
        notes.append(f"{quoted(periods[-1].name)} is the total of the periods before it, and not a period.")
        periods = periods[:-1]
    names = [column.name for column in periods]
    counts = np.column_stack([column.values for column in periods])
    length = _PeriodLength(periods, options)
    notes += length.notes
    idle = np.flatnonzero(~counts.any(axis=0))
    if len(idle):
        first = quoted(names[idle[0]])
        notes.append(
            f"No part has any demand in {counted(len(idle), 'period')}, from {first}; they count as 0."
        )

    sums = counts.sum(axis=1)
    squares = (counts**2).sum(axis=1)
    history = history_of(length.span_in_words(), length.unit or "period", len(periods), sums, squares)
    name = names[0]
    if len(names) > 1:
        name += f" to {names[-1]}"
    header = length.caption._replace(unit=length.unit or None, hours=length.hours, unit_fault="")
    column = Column("demand", periods[0].place, name, header, np.maximum(sums, 0) / length.count)
    column.remarks.append(f"the mean of {counted(len(periods), 'column')}, in which a blank is 0")
    return Demand(column, history, notes, length.obstacles)


def _ends_in_total(periods: list[Column]) -> bool:
    *earlier, last = periods
    if len(earlier) < 3 or any_label(last.name):
        return False
    return np.allclose(last.values, np.column_stack([column.values for column in earlier]).sum(axis=1))


class _PeriodLength:
    """How long one period is, and how many there are. The user, the labels or their caption says."""

    def __init__(self, periods: list[Column], options: ReadingOptions) -> None:
        self._names = [column.name for column in periods]
        self._labels = [any_label(name) for name in self._names]
        self._line, self.obstacles = _timeline_of(self._names, options.date_order)
        self.notes: list[str] = []
        first = self._labels[0]
        self.caption = read_header(first[1] if first else self._names[0])  # the words beside the labels
        self.unit = self._line.unit or self.caption.unit
        self.hours = self._line.hours or self.caption.hours
        self.count = len(periods)
        self._is_dated = all(label and label[0].dated for label in self._labels)
        self._is_scattered = self._is_dated and self._line.span > 2 * self.count
        self._has_repeats = self._is_dated and len(set(self._line.slots)) < self.count
        if "demand" in options.units:
            self._take_from_user(periods[0].header)
        else:
            self._take_from_file()

    def span_in_words(self) -> str:
        span = length_in_words(self.count, self.unit or "")
        if len(self._names) < 2 or not all(self._labels):
            return span
        first, last = self._names[0], self._names[-1]
        if self._is_dated:
            first = self._names[np.argmin(self._line.slots)]
            last = self._names[np.argmax(self._line.slots)]
        return f"{span}, from {first[:60]} to {last[:60]}"

    def _take_from_user(self, given: Header) -> None:
        """The user's unit settles every question, unless sound labels contradict it."""
        self.unit, self.hours = given.unit, given.hours
        if self.obstacles or self._is_scattered or self._has_repeats:
            self.obstacles = []
            return
        mean_step = (self._line.hours or 0) * (self._line.span - 1) / max(self.count - 1, 1)
        self.obstacles = contradicted_unit(given, self._line, mean_step, self.caption.hours)

    def _take_from_file(self) -> None:
        line, caption = self._line, self.caption
        first, last = quoted(self._names[0]), quoted(self._names[-1])
        if not line.unit and caption.unit and caption.unit.startswith(f"{self.count} "):
            # As "last 12 months" over twelve columns.
            self.unit = UNIT_WORDS[caption.unit.split()[1]]
            self.hours = HOURS[self.unit]
        elif not self.hours or caption.unit_fault.startswith("counts"):
            self.obstacles.append(ask_length(f"The periods from {first} on do not say how long each is."))
        elif caption.hours and not self._is_one_period_or_all(caption.hours):
            self.obstacles.append(ask_length(f"Column {first} names two lengths of time."))
        elif self._has_repeats:
            cause = f"Some period comes twice in the columns from {first} to {last}."
            remedy = "Name the columns of demand with `columns`."
            self.obstacles.append(ask(cause, remedy, "columns", "demand=FIRST:LAST"))
        elif self._is_scattered:
            self.obstacles.append(ask_length(f"The periods from {first} on do not follow one another."))
        elif line.first_day:  # working days stand for the days between them too
            self.count = line.span
        elif self._is_dated and line.span > self.count:
            missing = length_in_words(line.span - self.count, line.unit)
            self.notes.append(f"The history has no column for {missing}; the mean omits that.")

    def _is_one_period_or_all(self, hours: float) -> bool:
        one = self.hours or 0
        return any(math.isclose(hours, length, rel_tol=0.02) for length in (one, self.count * one))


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
