"""Finding the columns that each hold the demand of one period."""

import re

import numpy as np

from irp.parts_list.cells.headers import key_of, read_header
from irp.parts_list.errors import Obstacle, ask
from irp.parts_list.files.grid import Cell, as_text, column_letters
from irp.parts_list.layout.header_rows import Periods, is_figure, period_runs
from irp.parts_list.layout.roles import Roles, columns_in_words, letters_of
from irp.parts_list.layout.table import Table
from irp.parts_list.options import ReadingOptions
from irp.parts_list.phrases import listed, quoted

_RECENT = "current|curr?|this|present|latest|last|previous|prev|prior|now"
_SMALL_NUMBER = re.compile(r"-?\d{1,3}([.,]\d+)?( .*)?")


def find_periods(table: Table, options: ReadingOptions, roles: Roles) -> None:
    """Find the run of columns that gives the demand, or ask which it is."""
    own = roles.quantities.get("demand")
    if own is not None and _spread_header(table, own, roles):
        return
    taken = {*roles.quantities.values(), *roles.others.values()}
    runs = period_runs(["" if j in taken else name for j, name in enumerate(table.names)])
    runs = [run for run in runs if set(run.places) & set(table.filled)]
    of_demand = [run for run in runs if run.is_demand]
    of_demand = [run for run in of_demand if len(run.places) > 1] or of_demand
    if own is not None:
        if not of_demand or not of_demand[0].unit:
            return
        if _outranks_periods(table, own, of_demand[0].places, options):
            places = letters_of(of_demand[0].places)
            roles.notes.append(
                f"Columns {places} look like a history, but the demand has a column of its own."
            )
            return
        del roles.quantities["demand"]
        roles.notes.append(
            f"Column {quoted(table.title(own))} is not a period: the demand comes from the periods."
        )
    unknown = [run for run in runs if run.unit and not read_header(run.stem).quantity]
    if len(of_demand) == 1:
        roles.periods = of_demand[0].places
        roles.obstacles += _periods_in_words(table, of_demand[0], taken)
    elif candidates := of_demand or unknown:
        roles.periods = candidates[0].places
        roles.obstacles.append(_ask_which_periods(table, candidates))


def _outranks_periods(table: Table, demand: int, periods: list[int], options: ReadingOptions) -> bool:
    """Whether a column of demand comes first: it has a plain name, and a unit or numbers of its own."""
    header = read_header(table.names[demand])
    if header.rank:
        return False
    return bool(header.unit) or "demand" in options.units or not _sums_up(table, demand, periods)


def _ask_which_periods(table: Table, runs: list[Periods]) -> Obstacle:
    found = listed(f"{letters_of(run.places)} (from {quoted(table.names[run.places[0]])})" for run in runs)
    cause = f"Columns {found} are periods, but their headers do not settle which of them count demand."
    remedy = "Name all that do with `columns`, as demand=FIRST:LAST."
    return ask(cause, remedy, "columns", "demand=FIRST:LAST")


def _periods_in_words(table: Table, run: Periods, taken: set[int]) -> list[Obstacle]:
    """A column such as "Current" or "Last month" belongs to the run, unless its period is not over yet."""
    stem = set(run.stem.split())

    def words(column: int) -> str:
        return " ".join(word for word in key_of(table.names[column]).split() if word not in stem)

    # "Month -1" follows a plain "Month".
    unnumbered = re.escape(re.sub(r" ?\d+", "", words(run.places[0])))
    unit = f"({run.unit}|period|{unnumbered})"
    name = re.compile(f"({_RECENT})( {unit})?|{unit}")
    beside = [
        j
        for j in table.filled
        if j not in (*taken, *run.places) and words(j) and name.fullmatch(words(j)) and holds_counts(table, j)
    ]
    if not beside:
        return []
    cause = (
        f"Column {columns_in_words(table, beside)} may be a period of demand, like {letters_of(run.places)}."
    )
    remedy = f"Set `columns` to demand={letters_of(sorted(run.places + beside))} if it is a whole period, "
    remedy += f"or else to demand={letters_of(run.places)}."
    return [ask(cause, remedy, "columns", "demand=FIRST:LAST")]


def holds_counts(table: Table, column: int) -> bool:
    """Whether most cells could be numbers of pieces, unlike names, dates and the numbers of documents."""
    cells = table.sample(column)
    return 2 * sum(bool(_SMALL_NUMBER.fullmatch(as_text(cell))) for cell in cells) >= len(cells)


def _sums_up(table: Table, column: int, periods: list[int]) -> bool:
    """Whether a column is the total or the mean of the periods, judging by the top rows."""

    def number(cell: Cell) -> float:
        text = as_text(cell).replace(",", ".")
        if re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", text):
            return float(text)
        return 0

    numbers = table.body.each(table.body.codes[:200, [column, *periods]], number, float)
    stated = numbers[:, 0]
    totals = numbers[:, 1:].sum(axis=1)
    means = totals / len(periods)
    return any(np.isclose(stated, each, rtol=0.01, atol=0.05).mean() > 0.8 for each in (totals, means))


def _spread_header(table: Table, own: int, roles: Roles) -> bool:
    """Whether the demand's header stands over several columns of numbers, which are then its periods."""
    end = own + 1
    while end < len(table.names) and not table.names[end]:
        end += 1
    rows = [row.number for row in table.header]
    merged_ends = [merge.right + 1 for merge in table.body.merges if merge.left == own and merge.top in rows]
    if merged_ends:
        end = min(end, max(merged_ends))
    numeric = [j for j in range(own + 1, end) if j in table.filled and any(map(is_figure, table.sample(j)))]
    if merged_ends and numeric:
        roles.periods = list(range(own, end))
    elif len(numeric) > 1:
        roles.periods = list(range(own, numeric[-1] + 1))
        cause = f"Columns of numbers without a header follow {quoted(table.names[own])}."
        remedy = f"Set `columns` to demand={letters_of(roles.periods)} if all are periods of demand, "
        remedy += f"or else to demand={column_letters(own)}."
        roles.obstacles.append(ask(cause, remedy, "columns", "demand=FIRST:LAST"))
    else:
        return False
    del roles.quantities["demand"]
    return True
