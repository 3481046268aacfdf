"""One pass over a table that goes on past every obstacle, so that all of them can be named at once."""

import math
from collections.abc import Iterator

import numpy as np

from irp._support.checks import FloatArray
from irp._support.csv import unguarded
from irp.parts_list.cells.headers import PART_NAME, key_of
from irp.parts_list.cells.numbers import BLANKS, decimal_mark
from irp.parts_list.errors import OPTION, BadCell, Obstacle, PartsListError, ask, counted, listed, quoted
from irp.parts_list.files.grid import Mask, as_text, column_letters
from irp.parts_list.layout.assignment import assign
from irp.parts_list.layout.repeated_headers import repeated_headers
from irp.parts_list.layout.table import Table, layout_obstacles
from irp.parts_list.layout.totals import rows_to_skip
from irp.parts_list.options import ReadingOptions
from irp.parts_list.parts import COPIED, PartsList
from irp.parts_list.quantities import plausibility, qualifiers
from irp.parts_list.quantities.columns import (
    NEGATIVE,
    Column,
    Reading,
    column_of_ones,
    common_time_unit,
    header_obstacles,
    in_time_unit,
    plain_numbers,
    read_column,
    reading_of,
)
from irp.parts_list.quantities.history import Demand, History, Log, from_periods, history_notes, read_dates
from irp.solvers.presolve import MAX_PARTS

_ROLE_WORDS = {"date": "the date of each row", "movement": "the kind of each row", "currency": "the currency"}


class Draft:
    """A table as far as it can be read. `parts` is fit to plan with only if there are no `obstacles`."""

    def __init__(self, name: str, table: Table, options: ReadingOptions) -> None:
        self.whole_table = self._table = table
        self._options = options
        self.roles = roles = assign(table, options)
        layout = layout_obstacles(table, roles.numeric, options)
        self.obstacles: list[Obstacle] = [*layout, *roles.obstacles]
        self._notes = [*table.body.notes, *table.notes, *roles.notes]
        self._bad: list[BadCell] = []
        self._history: History | None = None
        self._log: Log | None = None
        if not self.obstacles and (unknown := options.units.keys() - self._quantities()):
            raise PartsListError(
                f"`units` names {listed(sorted(unknown))}, but the list has {listed(self._quantities())}."
            )
        self._mark = options.mark or self._infer_mark()
        self._read_columns()
        if roles.numeric and not roles.is_plan:
            self._skip_rows()
        self._drop_unfit_guesses()
        self._check_demand_cells()
        if roles.counts_rows:
            self._count_rows()
        currency = self._qualify()
        time_unit = self._convert()
        if not layout:  # else the cells are in the wrong columns, and their faults would mislead
            self._report_bad_cells()
        self.parts = self._parts(name, time_unit, currency)

    @property
    def lacking_units(self) -> list[Column]:
        """The columns whose unit of time is assumed. That of a log's demand comes from its dates."""
        exempt = set(self.roles.guessed)
        if "date" in self.roles.others:
            exempt.add("demand")
        return [column for name, column in self._columns.items() if column.lacks_unit and name not in exempt]

    def _quantities(self) -> list[str]:
        return ["demand"] * bool(self.roles.periods or self.roles.counts_rows) + list(self.roles.quantities)

    def _infer_mark(self) -> str:
        table, body = self._table, self._table.body

        def texts() -> Iterator[tuple[int, str, str]]:
            for place in self.roles.numeric:
                codes, firsts = np.unique(body.codes[:, place], return_index=True)
                order, title = np.argsort(firsts), table.title(place)
                for code, row in zip(
                    codes[order].tolist(), body.row_numbers[firsts[order]].tolist(), strict=True
                ):
                    if isinstance(cell := body.cells[code], str):
                        yield row, title, cell

        mark, notes, obstacles = decimal_mark(texts(), body.separator)
        self._notes += notes
        self.obstacles += obstacles
        return mark

    def _read_columns(self) -> None:
        def read(quantity: str, place: int) -> Column:
            return read_column(self._table, quantity, place, self._mark, self._options.units.get(quantity))

        self._columns = {quantity: read(quantity, place) for quantity, place in self.roles.quantities.items()}
        self._periods = [read("demand", place) for place in self.roles.periods]
        if (place := self.roles.others.get("date")) is not None:
            self._dates = read_dates(self._table, place, self.roles.year)

    def _keep(self, rows: Mask) -> None:
        if not rows.any():
            raise PartsListError("The table has no rows that are parts.")
        if not rows.all():
            self._table = self._table.only(rows)
            self._read_columns()

    def _skip_repeated_headers(self) -> None:
        kept = self._options.keep_rows.among(self._table.body.row_numbers)
        skipped = repeated_headers(self._table, self.roles.numeric, self.roles.periods, kept)
        self._notes += skipped.notes
        self.obstacles += skipped.obstacles
        self._keep(~skipped.rows)

    def _skip_rows(self) -> None:
        self._skip_repeated_headers()
        roles, table = self.roles, self._table
        firm = [c for q, c in self._columns.items() if q not in roles.guessed] or list(self._columns.values())
        numbers = [column.values for column in sorted(firm, key=lambda column: column.quantity != "demand")]
        if self._periods:  # two sums stand for all the periods: it takes a true total to match both
            counts = np.column_stack([column.values for column in self._periods])
            weights = np.sqrt(np.arange(2, len(self._periods) + 2))
            unread = np.where(np.isnan(counts).all(axis=1), math.nan, 0)
            numbers[:0] = [np.nan_to_num(counts) @ w + unread for w in (weights**0, weights)]
        skipped = rows_to_skip(
            table,
            np.column_stack(numbers),
            [column.place for column in firm],
            roles.others.get("part"),
            self._options.keep_rows.among(table.body.row_numbers),
            self._dates.readable if "date" in roles.others else None,
            roles.periods,
        )
        self._notes += skipped.notes
        self.obstacles += skipped.obstacles
        self._keep(~skipped.rows)
        if "demand" in self._columns and self._options.blank_demand == "skip":
            blank = self._blank(self._columns["demand"])
            self._notes += [f"Skipped for a blank demand: {self._table.rows_in_words(blank)}."] * bool(
                blank.any()
            )
            self._keep(~blank)
        if (hidden := np.isin(self._table.body.row_numbers, table.body.hidden)).any():
            self._notes.append(
                f"{counted(int(hidden.sum()), 'hidden row')} read like any other: "
                f"{self._table.rows_in_words(hidden)}. To leave hidden rows out, set `skip_rows` to hidden."
            )

    def _blank(self, column: Column) -> Mask:
        return self._table.body.each(self._table.body.codes[:, column.place], lambda cell: cell in BLANKS)

    def _drop_unfit_guesses(self) -> None:
        """A column that was only guessed to be a quantity is none if anything is wrong with it."""
        for quantity in sorted(self.roles.guessed):
            column = self._columns[quantity]
            unfit = column.faults or header_obstacles(column)
            if unfit or (
                qualifiers.is_share(column) and qualifiers.share_obstacles(column, "price" in self._columns)
            ):
                del self._columns[quantity], self.roles.quantities[quantity]
                self.roles.guessed.remove(quantity)

    def _check_demand_cells(self) -> None:
        """Settle blank and negative demand, as far as the options say how."""
        options, own = self._options, self._columns.get("demand")
        for column in self._periods:
            column.excuse(self._blank(column), 0)
            if column.units is not None:
                column.fault(column.units != "", "is a rate, in a column of counts")
        if own and options.blank_demand == "zero" and (blank := self._blank(own)).any():
            own.excuse(blank, 0)
            self._notes.append(f"A blank demand counts as 0: {self._table.rows_in_words(blank)}.")
        for column in [own] if own else self._periods:
            if options.negative_demand == "issues":
                column.values = np.maximum(-column.values, 0)
            elif options.negative_demand != "returns" or not (self._periods or "date" in self.roles.others):
                column.fault(column.values < 0, NEGATIVE)
        if options.negative_demand:
            how = {
                "issues": "Only negative quantities are demand.",
                "returns": "Negative quantities are returns.",
            }
            self._notes.append(how[options.negative_demand])

    def _count_rows(self) -> None:
        place = self.roles.others["date"]
        self._columns["demand"] = column_of_ones(self._table, place, self._options.units.get("demand"))
        self._notes.append("No column gives a quantity, so each dated row counts as one piece.")

    def _qualify(self) -> str:
        """Apply whatever says how a column is to be read, and give the currency."""
        table, places = self._table, self.roles.others
        for group in [
            *([column] for column in self._columns.values()),
            *[self._periods] * bool(self._periods),
        ]:
            self.obstacles += plausibility.formula_obstacles(table, group)
        for column in self._columns.values():
            self._bad += qualifiers.apply_units(table, column, places, self._options)
            self.obstacles += header_obstacles(column)
        if self._periods and "demand_unit" in places:
            cause = f"Column {quoted(table.title(places['demand_unit']))} gives units, but so do the periods."
            self.obstacles.append(
                ask(cause, "Set it aside with `columns`, as demand_unit=.", "columns", "demand_unit=")
            )
        if (holding := self._columns.get("holding_cost")) and qualifiers.is_share(holding):
            self.obstacles += qualifiers.share_obstacles(holding, "price" in self._columns)
            qualifiers.apply_share(holding)
        if (place := places.get("movement")) is not None:
            self._check_movements(place)
        columns = list(self._columns.values())
        currency, obstacles = qualifiers.apply_currencies(
            table, columns, places.get("currency"), self._options
        )
        self.obstacles += obstacles
        return currency

    def _check_movements(self, place: int) -> None:
        table, options = self._table, self._options
        sifted = any(table.column_named(name) == place for name, _ in options.skip_rows.holding)
        if len(kinds := table.sample(place)) > 1 and not sifted and not options.negative_demand:
            name = table.title(place)
            example = quoted(f"{name}=VALUE")
            found = listed(quoted(as_text(kind)) for kind in kinds)
            cause = f"Column {quoted(name)} has several kinds of row: {found}."
            remedy = f"Leave out each kind that is not demand with `skip_rows`, written as {example}; "
            remedy += "or if all are demand, set `columns` to movement=."
            self.obstacles.append(ask(cause, remedy, "skip_rows", f"{column_letters(place)}=VALUE"))

    def _convert(self) -> str | None:
        """Bring the columns to one value for each part, in one unit of time, and give that unit."""
        table, columns, places = self._table, self._columns, self.roles.others
        if "date" in places and "part" in places:
            self._log = Log(table, places["part"], places["date"], self._dates, self._options)
            self._bad += self._log.bad
            self.obstacles += self._log.obstacles
            for column in columns.values():
                if column.quantity != "demand":
                    self._log.excuse_blanks(column)
        for column in (*columns.values(), *self._periods):
            self._bad += [table.bad_cell(i, column.place, reason) for i, reason in column.faults.items()]
        if self._periods:
            self._take(from_periods(self._periods, self._options))
            self.obstacles += header_obstacles(columns["demand"])
        if self._log and "demand" in columns:
            self._take(self._log.demand(columns["demand"], len(self._periods) or 1))
        time_unit = self._time_unit()
        for quantity, column in columns.items():
            columns[quantity] = column = in_time_unit(column, time_unit)
            if self._log and quantity != "demand":
                columns[quantity], notes = self._log.latest(column)
                self._notes += notes
        holding = columns.get("holding_cost")
        firm = {
            quantity: column for quantity, column in columns.items() if quantity not in self.roles.guessed
        }
        self.obstacles += plausibility.unit_obstacles(
            firm, time_unit, bool(holding and qualifiers.is_share(holding))
        )
        if holding and qualifiers.is_share(holding) and "price" in columns:
            holding.values = holding.values * columns["price"].values
        return time_unit

    def _take(self, demand: Demand) -> None:
        self._columns["demand"], self._history = demand.column, demand.history
        self._notes += demand.notes
        self.obstacles += demand.obstacles

    def _time_unit(self) -> str | None:
        if self._options.time_unit:
            return self._options.time_unit
        if self.roles.is_plan and "holding_cost" in self._columns:  # which is written in the plan's own unit
            return self._columns["holding_cost"].header.unit
        firm = [c for q, c in self._columns.items() if q not in self.roles.guessed or not c.lacks_unit]
        unit, obstacles = common_time_unit(firm)
        self.obstacles += obstacles
        return unit

    def _report_bad_cells(self) -> None:
        if not self._bad:
            return
        places = {self._table.title(j): j for j in range(len(self._table.names))}
        cells = sorted(self._bad, key=lambda cell: (cell.row, places[cell.column]))
        demand = {
            self._table.title(j)
            for j in (*self.roles.periods, self.roles.quantities.get("demand"))
            if j is not None
        }
        remedies: dict[str, None] = {}
        fixes, rest = {}, set()
        for cell in cells:
            if cell.column in demand and cell.value in BLANKS and not cell.reason.startswith("is a formula"):
                remedies["Set `blank_demand` to zero if a blank means no demand, or to skip."] = None
                fixes["blank_demand"] = "ZERO-OR-SKIP"
            elif cell.column in demand and cell.reason == NEGATIVE and self._history:
                words = (
                    "Set `negative_demand` to returns to subtract them, or to issues if only they are demand."
                )
                remedies[words], fixes["negative_demand"] = None, "RETURNS-OR-ISSUES"
            elif not OPTION.search(cell.reason):
                rest.add(cell.row)
        header = [row.number for row in self._table.header]
        if rest == {header[-1] + 1} and not any(
            c.isdigit() for cell in self._table.body.row(0).cells for c in as_text(cell)
        ):
            remedies[f"If row {header[-1] + 1} belongs to the header, say so with `header_rows`."] = None
            fixes["header_rows"] = f"{header[0]}-{header[-1] + 1}"
        elif rest:
            remedies["Correct the cells, or leave their rows out with `skip_rows`."] = None
        cause = f"{counted(len(cells), 'cell')} cannot be read."
        self.obstacles.append(Obstacle(cause, " ".join(remedies), tuple(fixes.items()), cells))

    def _parts(self, name: str, time_unit: str | None, currency: str) -> PartsList:
        body = self._table.body
        rows = body.row_numbers[self._log.firsts] if self._log else body.row_numbers
        if len(rows) > MAX_PARTS and not self.obstacles:
            raise PartsListError(
                f"The list has {len(rows):,} parts; the limit is {MAX_PARTS:,} rows of parts."
            )
        columns = dict(sorted(self._columns.items(), key=lambda item: item[1].place))
        values = {quantity: column.values for quantity, column in columns.items()}
        for array in values.values():
            array.flags.writeable = False
        if "demand" in values and not values["demand"].any() and not self.obstacles:
            self.obstacles.append(Obstacle("No part has any demand, so there is nothing to plan."))
        if self._history:
            self._notes += history_notes(self._history, len(rows))
        if "part" in self.roles.others and "date" not in self.roles.others:
            self._note_repeats(self.roles.others["part"])
        headers, texts, numbers, readings = self._copied_columns()
        readings |= {column.place: reading_of(column, time_unit) for column in columns.values()}
        return PartsList(
            name=name,
            time_unit=time_unit,
            currency=currency,
            rows=tuple(rows.tolist()),
            identifiers=texts,
            values=values,
            readings=tuple(readings[j] for j in sorted(readings)),
            notes=tuple(self._notes),
            history=self._history,
            options=self._options.given,
            guessed={quantity: headers.get(columns[quantity].place, "") for quantity in self.roles.guessed},
            numbers=numbers,
        )

    def _note_repeats(self, place: int) -> None:
        codes = self._table.body.codes[:, place]
        distinct, firsts, counts = np.unique(codes, return_index=True, return_counts=True)
        if len(repeated := np.sort(firsts[(counts > 1) & (distinct != 0)])):
            first = f"{quoted(self._table.body.text(repeated[0], place))} in "
            first += self._table.rows_in_words(codes == codes[repeated[0]])
            self._notes.append(
                f"{counted(len(repeated), 'part number')} repeated without dates, such as {first}. "
                "Each row is planned as a part of its own."
            )

    def _copied_columns(
        self,
    ) -> tuple[dict[int, str], dict[str, tuple[str, ...]], dict[str, FloatArray], dict[int, Reading]]:
        """The other columns: their headers in the plan, their text, their numbers and their readings."""
        table, roles = self._table, self.roles
        used = {
            *roles.periods,
            *(j for quantity, j in roles.quantities.items() if quantity not in roles.guessed),
        }
        role_of = {place: role for role, place in roles.others.items()}
        headers, texts, numbers, readings = {}, {}, {}, {}
        for j in sorted(set(self.whole_table.filled) - used):
            header, role = table.title(j), role_of.get(j, "part")
            words = "" if role == "part" else _ROLE_WORDS.get(role, f"the {role.replace('_', ' ')}")
            rows = self._log.constant_rows(j) if self._log else slice(None)
            if self._log and j == roles.others["part"]:
                rows = self._log.firsts
            if rows is None or (self._log and role == "date"):
                readings[j] = Reading(header, None, None, words or "left out, as it varies within a part")
                continue
            readings[j] = Reading(header, None, None, f"{words}; {COPIED}" if words else COPIED)
            while header in texts:
                header += f" ({column_letters(j)})"
            part_rows = table.only(rows)
            headers[j], texts[header] = header, part_rows.body.texts(j)
            if roles.is_plan and table.body.separator:  # without the mark that kept a formula inert
                texts[header] = tuple(map(unguarded, texts[header]))
            is_name = j == roles.others.get("part") or PART_NAME.search(key_of(header))
            if not is_name and (plain := plain_numbers(part_rows, j, self._mark)) is not None:
                numbers[header] = plain
        return headers, texts, numbers, readings
