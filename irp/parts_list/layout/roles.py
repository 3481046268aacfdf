"""What each column is: a quantity, a period of demand, or something that says how to read another column."""

from dataclasses import dataclass, field

import numpy as np

from irp.parts_list.errors import Obstacle, ask
from irp.parts_list.files.grid import column_letters
from irp.parts_list.layout.table import Table
from irp.parts_list.phrases import listed, quoted


@dataclass
class Roles:
    """The role of each column of a table, with what was noted or is unclear about them."""

    quantities: dict[str, int] = field(default_factory=dict)  # the column of each
    periods: list[int] = field(default_factory=list)  # of demand, which then has no column of its own
    others: dict[str, int] = field(default_factory=dict)  # the column of each of options.ROLES
    guessed: set[str] = field(default_factory=set)  # quantities whose column yields to a setting
    year: int | None = None  # the column that completes dates such as "March"
    counts_rows: bool = False  # of a log without quantities, each as one piece
    is_plan: bool = False  # written by irp, so that nothing in it needs to be guessed
    notes: list[str] = field(default_factory=list)
    obstacles: list[Obstacle] = field(default_factory=list)

    @property
    def numeric(self) -> list[int]:
        return [*self.quantities.values(), *self.periods]


def columns_in_words(table: Table, columns: list[int]) -> str:
    return listed(f"{column_letters(j)} {quoted(table.title(j))}" for j in columns)


def rivalry(table: Table, columns: list[int], role: str) -> Obstacle:
    cause = f"Columns {columns_in_words(table, columns)} could each give the {role.replace('_', ' ')}."
    return ask(
        cause, f"Choose one with `columns`, as {role}=HEADER or {role}=LETTER.", "columns", f"{role}=HEADER"
    )


def letters_of(columns: list[int]) -> str:
    """Columns as `columns` takes them.

    >>> letters_of([3, 4, 5, 7])
    'D:F,H'
    """
    after_gaps = np.flatnonzero(np.diff(columns) != 1) + 1
    ranges = []
    for run in np.split(columns, after_gaps):
        letters = column_letters(run[0])
        if len(run) > 1:
            letters += f":{column_letters(run[-1])}"
        ranges.append(letters)
    return ",".join(ranges)
