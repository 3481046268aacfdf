"""Reading a table's cells as numbers, and leaving out the rows that are not parts."""

import math
from collections.abc import Iterator

import numpy as np

from irp._support.checks import FloatArray
from irp.parts_list.cells.numbers import BLANKS, decimal_mark
from irp.parts_list.errors import Findings, PartsListError
from irp.parts_list.files.grid import Mask
from irp.parts_list.layout.repeated_headers import repeated_headers
from irp.parts_list.layout.roles import Roles
from irp.parts_list.layout.table import Table
from irp.parts_list.layout.totals import Skipped, rows_to_skip
from irp.parts_list.options import ReadingOptions
from irp.parts_list.phrases import counted
from irp.parts_list.quantities import qualifiers
from irp.parts_list.quantities.columns import NEGATIVE, Column, column_of_ones, header_obstacles, read_column
from irp.parts_list.quantities.log import Dates, read_dates

_NEGATIVE_NOTES = {
    "issues": "Only negative quantities are demand.",
    "returns": "Negative quantities are returns.",
}


class PartRows:
    """The rows that belong to parts, with their numbers in the file's own units."""

    columns: dict[str, Column]  # by quantity
    periods: list[Column]  # of demand
    dates: Dates | None = None  # of a log

    def __init__(self, table: Table, roles: Roles, options: ReadingOptions, findings: Findings) -> None:
        self.table = table
        self._roles, self._options, self._findings = roles, options, findings
        self.decimal_mark = options.mark or self._infer_decimal_mark()
        self._read_columns()
        if roles.numeric and not roles.is_plan:
            self._skip_repeated_headers()
            self._skip_totals()
            self._skip_blank_demand()
            self._note_hidden_rows()
        self._drop_unfit_guesses()
        self._settle_blank_demand()
        self._settle_negative_demand()
        if roles.counts_rows:
            self._count_rows()

    def _infer_decimal_mark(self) -> str:
        mark, notes, obstacles = decimal_mark(self._distinct_texts(), self.table.body.separator)
        self._findings.add(notes, obstacles)
        return mark

    def _distinct_texts(self) -> Iterator[tuple[int, str, str]]:
        """Each distinct text in the columns of numbers, after its first row's number and its header."""
        body = self.table.body
        for place in self._roles.numeric:
            header = self.table.title(place)
            _, first_rows = np.unique(body.codes[:, place], return_index=True)
            first_rows.sort()
            row_numbers = body.row_numbers[first_rows].tolist()
            codes = body.codes[first_rows, place].tolist()
            for row_number, code in zip(row_numbers, codes, strict=True):
                if isinstance(cell := body.cells[code], str):
                    yield row_number, header, cell

    def _read_columns(self) -> None:
        roles = self._roles

        def read(quantity: str, place: int) -> Column:
            unit = self._options.units.get(quantity)
            return read_column(self.table, quantity, place, self.decimal_mark, unit)

        self.columns = {quantity: read(quantity, place) for quantity, place in roles.quantities.items()}
        self.periods = [read("demand", place) for place in roles.periods]
        if "date" in roles.others:
            self.dates = read_dates(self.table, roles.others["date"], roles.year)

    def _skip(self, skipped: Skipped) -> None:
        self._findings.add(skipped.notes, skipped.obstacles)
        if skipped.rows.all():
            raise PartsListError("The table has no rows that are parts.")
        if skipped.rows.any():
            self.table = self.table.only(~skipped.rows)
            self._read_columns()

    def _kept_by_user(self) -> Mask:
        return self._options.keep_rows.among(self.table.body.row_numbers)

    def _skip_repeated_headers(self) -> None:
        roles = self._roles
        self._skip(repeated_headers(self.table, roles.numeric, roles.periods, self._kept_by_user()))

    def _skip_totals(self) -> None:
        certain = [column for column in self.columns.values() if column.quantity not in self._roles.guessed]
        columns = certain or list(self.columns.values())
        demand_first = sorted(columns, key=lambda column: column.quantity != "demand")
        numbers = [*self._period_sums(), *(column.values for column in demand_first)]
        skipped = rows_to_skip(
            self.table,
            np.column_stack(numbers),
            used=[column.place for column in columns],
            part=self._roles.others.get("part"),
            kept=self._kept_by_user(),
            dated=self.dates.readable if self.dates else None,
            periods=self._roles.periods,
        )
        self._skip(skipped)

    def _period_sums(self) -> list[FloatArray]:
        """A plain and a weighted sum to stand for all the periods: it takes a true total to match both."""
        if not self.periods:
            return []
        counts = np.column_stack([column.values for column in self.periods])
        is_unread = np.isnan(counts).all(axis=1)
        plain = np.ones(len(self.periods))
        weighted = np.sqrt(np.arange(2, len(self.periods) + 2))
        sums = [np.nan_to_num(counts) @ weights for weights in (plain, weighted)]
        return [np.where(is_unread, math.nan, each) for each in sums]

    def _skip_blank_demand(self) -> None:
        if "demand" not in self.columns or self._options.blank_demand != "skip":
            return
        blank = self._blank(self.columns["demand"])
        if blank.any():
            note = f"Skipped for a blank demand: {self.table.rows_in_words(blank)}."
            self._skip(Skipped(blank, [note], []))

    def _note_hidden_rows(self) -> None:
        hidden = np.isin(self.table.body.row_numbers, self.table.body.hidden)
        if hidden.any():
            self._findings.notes.append(
                f"{counted(int(hidden.sum()), 'hidden row')} read like any other: "
                f"{self.table.rows_in_words(hidden)}. To leave hidden rows out, set `skip_rows` to hidden."
            )

    def _blank(self, column: Column) -> Mask:
        body = self.table.body
        return body.each(body.codes[:, column.place], lambda cell: cell in BLANKS)

    def _drop_unfit_guesses(self) -> None:
        """A column that was only guessed to be a quantity is none if anything is wrong with it."""
        has_price = "price" in self.columns
        for quantity in sorted(self._roles.guessed):
            column = self.columns[quantity]
            is_bad_share = qualifiers.is_share(column) and qualifiers.share_obstacles(column, has_price)
            if column.faults or header_obstacles(column) or is_bad_share:
                del self.columns[quantity]
                del self._roles.quantities[quantity]
                self._roles.guessed.remove(quantity)

    def _settle_blank_demand(self) -> None:
        for period in self.periods:
            period.excuse(self._blank(period), 0)
            if period.units is not None:
                period.fault(period.units != "", "is a rate, in a column of counts")
        if "demand" not in self.columns or self._options.blank_demand != "zero":
            return
        blank = self._blank(self.columns["demand"])
        if blank.any():
            self.columns["demand"].excuse(blank, 0)
            self._findings.notes.append(f"A blank demand counts as 0: {self.table.rows_in_words(blank)}.")

    def _settle_negative_demand(self) -> None:
        meaning = self._options.negative_demand
        is_history = bool(self.periods or self.dates)
        columns = self.periods
        if "demand" in self.columns:
            columns = [self.columns["demand"]]
        for column in columns:
            if meaning == "issues":
                column.values = np.maximum(-column.values, 0)
            elif not (meaning == "returns" and is_history):
                column.fault(column.values < 0, NEGATIVE)
        if meaning:
            self._findings.notes.append(_NEGATIVE_NOTES[meaning])

    def _count_rows(self) -> None:
        place = self._roles.others["date"]
        self.columns["demand"] = column_of_ones(self.table, place, self._options.units.get("demand"))
        self._findings.notes.append("No column gives a quantity, so each dated row counts as one piece.")
