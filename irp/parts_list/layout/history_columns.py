"""Finding the columns of a history: its periods, or the date, part and quantity of a log."""

import re

import numpy as np

from irp.parts_list.cells.headers import key_of, read_header, stem_of
from irp.parts_list.cells.periods import any_label
from irp.parts_list.errors import Obstacle, ask, listed, quoted
from irp.parts_list.files.grid import Cell, as_text, column_letters
from irp.parts_list.layout.header_rows import DATE, Periods, is_figure, period_runs
from irp.parts_list.layout.roles import Roles, columns_in_words, letters_of, rivalry
from irp.parts_list.layout.table import Table
from irp.parts_list.options import ReadingOptions

_NUMBER = "( (no|nr|num|number|code|id|ref|reference))"
_THING = "(spare )?(part|item|sku|article|material|product|component|nsn|matnr|pn|p n)"
_PART_NUMBER = [re.compile(f"{_THING}{_NUMBER}*|stock{_NUMBER}+"), re.compile("code|ref|row labels")]
_PART_NAME = re.compile(f"({_THING} )?(name|desc|description)")
_MOVEMENT = re.compile(r"(movement|mvt|transaction|trans|entry) type|movement|mvt|direction|in out|bwart")

_RECENT = "current|curr?|this|present|latest|last|previous|prev|prior|now"
_SMALL_NUMBER = re.compile(r"-?\d{1,3}([.,]\d+)?( .*)?")


def find_part(table: Table, free: list[int], columns: dict[str, str], roles: Roles) -> None:
    """Of several, the one that tells most parts apart: a "Product" may be a family, and an "Item" a line."""
    for pattern in _PART_NUMBER if "part" not in columns else ():
        if places := [j for j in free if pattern.fullmatch(stem_of(table.names[j]))]:
            roles.others["part"] = max(places, key=lambda j: len(table.body.distinct(table.body.codes[:, j])))
            return


def find_periods(table: Table, options: ReadingOptions, roles: Roles) -> None:
    own = roles.quantities.get("demand")
    if own is not None and _spread_header(table, own, roles):
        return
    taken = {*roles.quantities.values(), *roles.others.values()}
    runs = period_runs(["" if j in taken else name for j, name in enumerate(table.names)])
    runs = [run for run in runs if set(run.places) & set(table.filled)]
    of_demand = [run for run in runs if run.is_demand]
    of_demand = [run for run in of_demand if len(run.places) > 1] or of_demand
    if own is not None:
        header = read_header(table.names[own])
        if not of_demand or not of_demand[0].unit:
            return
        stated = header.unit or "demand" in options.units
        if (stated and not header.rank) or (
            not header.rank and not _sums_up(table, own, of_demand[0].places)
        ):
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
        found = listed(
            f"{letters_of(run.places)} (from {quoted(table.names[run.places[0]])})" for run in candidates
        )
        cause = f"Columns {found} are periods, but their headers do not settle which of them count demand."
        remedy = "Name all that do with `columns`, as demand=FIRST:LAST."
        roles.obstacles.append(ask(cause, remedy, "columns", "demand=FIRST:LAST"))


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
        if j not in (*taken, *run.places)
        and words(j)
        and name.fullmatch(words(j))
        and _holds_counts(table, j)
    ]
    if not beside:
        return []
    cause = (
        f"Column {columns_in_words(table, beside)} may be a period of demand, like {letters_of(run.places)}."
    )
    remedy = f"Set `columns` to demand={letters_of(sorted(run.places + beside))} if it is a whole period, "
    remedy += f"or else to demand={letters_of(run.places)}."
    return [ask(cause, remedy, "columns", "demand=FIRST:LAST")]


def _holds_counts(table: Table, column: int) -> bool:
    """Whether most cells could be numbers of pieces, unlike names, dates and the numbers of documents."""
    cells = table.sample(column)
    return 2 * sum(bool(_SMALL_NUMBER.fullmatch(as_text(cell))) for cell in cells) >= len(cells)


def _sums_up(table: Table, column: int, periods: list[int]) -> bool:
    """Whether a column is the total or the mean of the periods, judging by the top rows."""

    def whole(cell: Cell) -> float:
        return (
            float(text)
            if re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", text := as_text(cell).replace(",", "."))
            else 0
        )

    numbers = table.body.each(table.body.codes[:200, [column, *periods]], whole, float)
    stated, totals = numbers[:, 0], numbers[:, 1:].sum(axis=1)
    return any(np.isclose(stated, totals / n, 0.01, 0.05).mean() > 0.8 for n in (1, len(periods)))


def _spread_header(table: Table, own: int, roles: Roles) -> bool:
    """Whether the demand's header stands over several columns of numbers, which are then its periods."""
    end = own + 1
    while end < len(table.names) and not table.names[end]:
        end += 1
    rows = [row.number for row in table.header]
    merged = [merge.right + 1 for merge in table.body.merges if merge.left == own and merge.top in rows]
    places = list(range(own, min(end, max(merged, default=end))))
    numeric = [j for j in places[1:] if j in table.filled and any(map(is_figure, table.sample(j)))]
    if len(numeric) < (1 if merged else 2):
        return False
    del roles.quantities["demand"]
    roles.periods = places if merged else list(range(own, numeric[-1] + 1))
    if not merged:
        cause = f"Columns of numbers without a header follow {quoted(table.names[own])}."
        remedy = f"Set `columns` to demand={letters_of(roles.periods)} if all are periods of demand, "
        remedy += f"or else to demand={column_letters(own)}."
        roles.obstacles.append(ask(cause, remedy, "columns", "demand=FIRST:LAST"))
    return True


def find_dates(table: Table, free: list[int], columns: dict[str, str], roles: Roles) -> None:
    """Rows are a log if they have dates and a count, or dates and parts that come back."""
    free = [j for j in free if j not in roles.numeric and j not in roles.others.values()]
    has_demand = "demand" in roles.quantities or bool(roles.periods)
    counts = [j for j in free if read_header(table.names[j]).counts and "demand" not in columns]
    dates = _date_columns(table, free, by_content=not has_demand or "demand" in columns)
    years = [j for j in dates if stem_of(table.names[j]).endswith("year")]
    # Different parts can share a description, so one will do only if nothing before it may be their number.
    first = [j for j in free if j not in (*dates, *counts)][:1]
    names = (j for j in first if _PART_NAME.fullmatch(stem_of(table.names[j])) and "part" not in columns)
    part = roles.others.get("part", next(names, None))
    dates = [] if "date" in columns else years if roles.periods else dates
    if dates and ((counts and not has_demand) or _comes_back(table, part, dates[0], roles)):
        roles.others["date"] = dates[0]
    if "date" not in roles.others:
        return
    roles.year = next((j for j in years if j != roles.others["date"]), None)
    if part is None:
        cause = "The rows have dates, but no column is named as the part's number."
        remedy = "Name it with `columns`, as part=HEADER; or give date= alone if each row is a part."
        roles.obstacles.append(ask(cause, remedy, "columns", "part=HEADER"))
    else:
        roles.others["part"] = part
    if counts and not has_demand:
        roles.quantities["demand"] = counts[0]
        once = part is not None and len(table.body.distinct(table.body.codes[:, part])) == len(table.body)
        if len(counts) > 1:
            roles.obstacles.append(rivalry(table, counts, "demand"))
        elif once and "date" not in columns and not read_header(table.names[counts[0]]).name:
            cause = f"No part comes twice, so {quoted(table.names[counts[0]])} may be stock, and not demand."
            fix = f"date={column_letters(roles.others['date'])}"
            roles.obstacles.append(
                ask(cause, f"If the rows are issues, set `columns` to {fix}.", "columns", "date=HEADER")
            )
    elif not has_demand:
        roles.counts_rows = True
        others = [j for j in free if j not in (*roles.others.values(), roles.year)]
        if "demand" not in columns and (numbers := [j for j in others if _holds_counts(table, j)]):
            cause = "Each dated row would count as one piece, unless its quantity is in column "
            cause += f"{columns_in_words(table, numbers)}."
            remedy = "Name that with `columns`, as demand=HEADER; or give demand= alone to count the rows."
            roles.obstacles.append(ask(cause, remedy, "columns", "demand=HEADER"))
    for j in free if "movement" not in columns else ():
        name, kinds = stem_of(table.names[j]), " ".join(map(as_text, table.sample(j))).casefold()
        if _MOVEMENT.fullmatch(name) or (
            name == "type" and re.search(r"\b(receipt|issue|return|out)\b", kinds)
        ):
            roles.others.setdefault("movement", j)


def _date_columns(table: Table, free: list[int], by_content: bool) -> list[int]:
    """The columns that could date a row, the most exact first. One date for all rows dates only the file."""
    order = ("date", "timestamp", "datum", "week", "month", "period", "quarter", "day", "year")
    named = [j for j in free if DATE.fullmatch(stem_of(table.names[j]))]
    named.sort(key=lambda j: next(i for i, word in enumerate(order) if word in stem_of(table.names[j])))
    found = named or [j for j in free if by_content and _holds_dates(table, j)]
    return found if any(len(table.sample(j)) > 1 for j in found) else []


def _holds_dates(table: Table, column: int) -> bool:
    labels = [any_label(as_text(cell)) for cell in table.sample(column, 20) if not isinstance(cell, float)]
    aside = re.search("last|updat|chang|creat|valid|expir|due|next", key_of(table.names[column]))
    days = sum(bool(label and label[0].unit == "day" and label[0].dated and not label[1]) for label in labels)
    return not aside and days > 0.8 * len(labels)


def _comes_back(table: Table, part: int | None, date: int, roles: Roles) -> bool:
    """Whether parts return on other dates as in a history, and not as in a list with a stray repeat."""
    demand = roles.quantities.get("demand")
    if part is None and demand is None and not roles.periods:  # then only its numbers tell a part
        kinds = np.unique(table.body.codes[:, roles.numeric], axis=0)
        return bool(roles.numeric) and len(table.body) >= 1.5 * len(kinds)
    if part is None:
        part = next((j for j in table.filled if j != date and j not in roles.numeric), date)
    pairs = table.body.codes[:, [part, date]].astype(np.int64)
    pairs = pairs[pairs.all(axis=1)]
    parts, visits = len(table.body.distinct(pairs[:, 0])), len(np.unique(pairs[:, 0] << 32 | pairs[:, 1]))
    if visits == parts or visits >= 1.5 * parts or roles.periods:
        return visits > parts
    if demand is not None and (unit := read_header(table.names[demand]).unit):
        return any(
            (label := any_label(as_text(cell))) and label[0].unit == unit for cell in table.sample(date, 1)
        )
    cause = (
        f"A few parts come back on other dates in {quoted(table.title(date))}, so the rows may be a history."
    )
    remedy = f"Set `columns` to date={column_letters(date)} to sum them by part, "
    remedy += "or to date= if each row is a part."
    roles.obstacles.append(ask(cause, remedy, "columns", "date=HEADER-OR-NOTHING"))
    return False
