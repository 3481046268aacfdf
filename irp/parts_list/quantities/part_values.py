"""From the rows' numbers to one value of each quantity for each part, in one currency and unit of time."""

from irp.parts_list.errors import Findings, ask
from irp.parts_list.files.grid import Codes, as_text, column_letters
from irp.parts_list.layout.roles import Roles
from irp.parts_list.options import ReadingOptions
from irp.parts_list.phrases import listed, quoted
from irp.parts_list.quantities import plausibility, qualifiers
from irp.parts_list.quantities.columns import Column, common_time_unit, header_obstacles, in_time_unit
from irp.parts_list.quantities.history import Demand, History
from irp.parts_list.quantities.log import Log
from irp.parts_list.quantities.part_rows import PartRows
from irp.parts_list.quantities.period_demand import from_periods


class PartValues:
    """A column for each quantity, with a value for each part, in `time_unit` and `currency`."""

    def __init__(self, rows: PartRows, roles: Roles, options: ReadingOptions, findings: Findings) -> None:
        self._table, self._periods = rows.table, rows.periods
        self._roles, self._options, self._findings = roles, options, findings
        self.columns = dict(rows.columns)
        self.history: History | None = None
        self._check_formulas()
        self._apply_units()
        self._apply_share()
        self._check_movements()
        self.currency = self._apply_currencies()
        self.log = self._gather_log(rows)
        self._record_bad_cells()
        self._sum_history()
        self.time_unit = self._choose_time_unit()
        self._convert()

    @property
    def row_numbers(self) -> Codes:
        """Where each part stands in the file, or first appears in a log."""
        if self.log:
            return self._table.body.row_numbers[self.log.first_rows]
        return self._table.body.row_numbers

    def _holding_share(self) -> Column | None:
        """The holding cost, if it is given as a percentage of the price."""
        holding = self.columns.get("holding_cost")
        if holding and qualifiers.is_share(holding):
            return holding
        return None

    def _check_formulas(self) -> None:
        for column in self.columns.values():
            self._findings.obstacles += plausibility.formula_obstacles(self._table, [column])
        if self._periods:
            self._findings.obstacles += plausibility.formula_obstacles(self._table, self._periods)

    def _apply_units(self) -> None:
        table, places = self._table, self._roles.others
        for column in self.columns.values():
            self._findings.bad_cells += qualifiers.apply_units(table, column, places, self._options)
            self._findings.obstacles += header_obstacles(column)
        if self._periods and "demand_unit" in places:
            cause = f"Column {quoted(table.title(places['demand_unit']))} gives units, but so do the periods."
            remedy = "Set it aside with `columns`, as demand_unit=."
            self._findings.obstacles.append(ask(cause, remedy, "columns", "demand_unit="))

    def _apply_share(self) -> None:
        if holding := self._holding_share():
            self._findings.obstacles += qualifiers.share_obstacles(holding, "price" in self.columns)
            qualifiers.apply_share(holding)

    def _check_movements(self) -> None:
        """Ask which rows are demand, where a log has several kinds, such as issues and receipts."""
        table, options = self._table, self._options
        place = self._roles.others.get("movement")
        if place is None:
            return
        kinds = table.sample(place)
        is_filtered = any(table.column_named(name) == place for name, _ in options.skip_rows.holding)
        if len(kinds) < 2 or is_filtered or options.negative_demand:
            return
        name = table.title(place)
        example = quoted(f"{name}=VALUE")
        found = listed(quoted(as_text(kind)) for kind in kinds)
        cause = f"Column {quoted(name)} has several kinds of row: {found}."
        remedy = f"Leave out each kind that is not demand with `skip_rows`, written as {example}; "
        remedy += "or if all are demand, set `columns` to movement=."
        self._findings.obstacles.append(ask(cause, remedy, "skip_rows", f"{column_letters(place)}=VALUE"))

    def _apply_currencies(self) -> str:
        columns = list(self.columns.values())
        place = self._roles.others.get("currency")
        currency, obstacles = qualifiers.apply_currencies(self._table, columns, place, self._options)
        self._findings.obstacles += obstacles
        return currency

    def _gather_log(self, rows: PartRows) -> Log | None:
        places = self._roles.others
        if rows.dates is None or "part" not in places:
            return None
        log = Log(self._table, places["part"], places["date"], rows.dates, self._options)
        self._findings.bad_cells += log.bad_cells
        self._findings.obstacles += log.obstacles
        for column in self.columns.values():
            if column.quantity != "demand":
                log.excuse_blanks(column)
        return log

    def _record_bad_cells(self) -> None:
        for column in (*self.columns.values(), *self._periods):
            for row, reason in column.faults.items():
                self._findings.bad_cells.append(self._table.bad_cell(row, column.place, reason))

    def _sum_history(self) -> None:
        """A table may be both kinds of history, as with a row for each year and a column for each month."""
        if self._periods:
            self._take_demand(from_periods(self._periods, self._options))
            self._findings.obstacles += header_obstacles(self.columns["demand"])
        if self.log and "demand" in self.columns:
            self._take_demand(self.log.demand(self.columns["demand"], len(self._periods) or 1))

    def _take_demand(self, demand: Demand) -> None:
        self.columns["demand"] = demand.column
        self.history = demand.history
        self._findings.add(demand.notes, demand.obstacles)

    def _choose_time_unit(self) -> str | None:
        if self._options.time_unit:
            return self._options.time_unit
        if self._roles.is_plan and "holding_cost" in self.columns:  # which is written in the plan's own unit
            return self.columns["holding_cost"].header.unit
        deciding = [
            column
            for column in self.columns.values()
            if not (column.quantity in self._roles.guessed and column.lacks_unit)
        ]
        unit, obstacles = common_time_unit(deciding)
        self._findings.obstacles += obstacles
        return unit

    def _convert(self) -> None:
        for quantity, column in self.columns.items():
            converted = in_time_unit(column, self.time_unit)
            if self.log and quantity != "demand":
                converted, notes = self.log.latest(converted)
                self._findings.notes += notes
            self.columns[quantity] = converted
        share = self._holding_share()
        certain = {name: column for name, column in self.columns.items() if name not in self._roles.guessed}
        self._findings.obstacles += plausibility.unit_obstacles(certain, self.time_unit, share is not None)
        if share and "price" in self.columns:
            share.values = share.values * self.columns["price"].values
