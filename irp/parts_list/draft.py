"""Running the stages over a table, past every obstacle, so that all obstacles can be named at once."""

import numpy as np

from irp.parts_list.errors import Findings, Obstacle, PartsListError
from irp.parts_list.layout.assignment import assign
from irp.parts_list.layout.table import Table, layout_obstacles
from irp.parts_list.options import ReadingOptions
from irp.parts_list.parts import PartsList
from irp.parts_list.phrases import counted, listed, quoted
from irp.parts_list.quantities.bad_cells import bad_cells_obstacle
from irp.parts_list.quantities.columns import Column, reading_of
from irp.parts_list.quantities.copied_columns import copy_columns
from irp.parts_list.quantities.history import history_notes
from irp.parts_list.quantities.part_rows import PartRows
from irp.parts_list.quantities.part_values import PartValues
from irp.solvers.presolve import MAX_PARTS


class Draft:
    """A list as far as it can be read. `parts` is fit to plan with only if there are no `obstacles`."""

    def __init__(self, name: str, table: Table, options: ReadingOptions) -> None:
        self.table = table
        self._options = options
        self.roles = assign(table, options)
        misplaced = layout_obstacles(table, self.roles.numeric, options)
        self._findings = Findings(
            notes=[*table.body.notes, *table.notes, *self.roles.notes],
            obstacles=[*misplaced, *self.roles.obstacles],
        )
        self._check_units_option()
        self._rows = PartRows(table, self.roles, options, self._findings)
        self._values = PartValues(self._rows, self.roles, options, self._findings)
        if not misplaced:  # else the cells are in the wrong columns, and their faults would mislead
            self._report_bad_cells()
        self._check_parts()
        self.parts = self._parts_list(name)

    @property
    def obstacles(self) -> list[Obstacle]:
        return self._findings.obstacles

    @property
    def lacking_units(self) -> list[Column]:
        """The columns whose unit of time is assumed. That of a log's demand comes from its dates."""
        exempt = set(self.roles.guessed)
        if "date" in self.roles.others:
            exempt.add("demand")
        columns = self._values.columns.values()
        return [column for column in columns if column.lacks_unit and column.quantity not in exempt]

    def _check_units_option(self) -> None:
        quantities = list(self.roles.quantities)
        if self.roles.periods or self.roles.counts_rows:
            quantities.insert(0, "demand")
        unknown = sorted(self._options.units.keys() - quantities)
        if unknown and not self.obstacles:
            raise PartsListError(f"`units` names {listed(unknown)}, but the list has {listed(quantities)}.")

    def _report_bad_cells(self) -> None:
        if cells := self._findings.bad_cells:
            is_history = self._values.history is not None
            self.obstacles.append(bad_cells_obstacle(cells, self._rows.table, self.roles, is_history))

    def _check_parts(self) -> None:
        """Check the list as a whole, and note what its owner should know about it."""
        count = len(self._values.row_numbers)
        if count > MAX_PARTS and not self.obstacles:
            raise PartsListError(f"The list has {count:,} parts; the limit is {MAX_PARTS:,} rows of parts.")
        demand = self._values.columns.get("demand")
        if demand and not demand.values.any() and not self.obstacles:
            self.obstacles.append(Obstacle("No part has any demand, so there is nothing to plan."))
        if self._values.history:
            self._findings.notes += history_notes(self._values.history, count)
        if "part" in self.roles.others and "date" not in self.roles.others:
            self._findings.notes += _repeated_part_notes(self._rows.table, self.roles.others["part"])

    def _parts_list(self, name: str) -> PartsList:
        values = self._values
        copied = copy_columns(self.table.filled, self._rows, self.roles, values.log)
        columns = sorted(values.columns.values(), key=lambda column: column.place)
        readings = dict(copied.readings)
        guessed = {}
        for column in columns:
            column.values.flags.writeable = False
            readings[column.place] = reading_of(column, values.time_unit)
            if column.quantity in self.roles.guessed:
                guessed[column.quantity] = copied.headers.get(column.place, "")
        return PartsList(
            name=name,
            time_unit=values.time_unit,
            currency=values.currency,
            rows=tuple(values.row_numbers.tolist()),
            identifiers=copied.texts,
            values={column.quantity: column.values for column in columns},
            readings=tuple(readings[place] for place in sorted(readings)),
            notes=tuple(self._findings.notes),
            history=values.history,
            options=self._options.given,
            guessed=guessed,
            numbers=copied.numbers,
        )


def _repeated_part_notes(table: Table, place: int) -> list[str]:
    codes = table.body.codes[:, place]
    distinct, first_rows, counts = np.unique(codes, return_index=True, return_counts=True)
    repeated = first_rows[(counts > 1) & (distinct != 0)]
    if not len(repeated):
        return []
    first = repeated.min()
    example = f"{quoted(table.body.text(first, place))} in {table.rows_in_words(codes == codes[first])}"
    return [
        f"{counted(len(repeated), 'part number')} repeated without dates, such as {example}. "
        "Each row is planned as a part of its own."
    ]
