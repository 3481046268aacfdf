"""Finding the column of part numbers, and the date, quantity and kind of movement of a log."""

import re
from collections.abc import Collection
from itertools import product

import numpy as np

from irp.parts_list.cells.headers import key_of, read_header, stem_of
from irp.parts_list.cells.periods import any_label
from irp.parts_list.errors import Obstacle, ask
from irp.parts_list.files.grid import as_text, column_letters
from irp.parts_list.layout.header_rows import DATE
from irp.parts_list.layout.period_columns import holds_counts
from irp.parts_list.layout.roles import Roles, columns_in_words, rivalry
from irp.parts_list.layout.table import Table
from irp.parts_list.phrases import quoted

_NUMBER = "( (no|nr|num|number|code|id|ref|reference))"
_THING = "(spare )?(part|item|sku|article|material|product|component|nsn|matnr|pn|p n)"
_PART_NUMBER = [re.compile(f"{_THING}{_NUMBER}*|stock{_NUMBER}+"), re.compile("code|ref|row labels")]
_PART_NAME = re.compile(f"({_THING} )?(name|desc|description)")
_MOVEMENT = re.compile(r"(movement|mvt|transaction|trans|entry) type|movement|mvt|direction|in out|bwart")


def find_part(table: Table, free: list[int], columns: dict[str, str], roles: Roles) -> None:
    """Find the column of part numbers, unless the user has named it.

    Of several, it is the one that tells most parts apart: a "Product" may be a family, and an "Item" a line.
    """
    if "part" in columns:
        return
    for pattern in _PART_NUMBER:
        if places := [j for j in free if pattern.fullmatch(stem_of(table.names[j]))]:
            roles.others["part"] = max(places, key=lambda j: _count_distinct(table, j))
            return


def _count_distinct(table: Table, column: int) -> int:
    return len(table.body.distinct(table.body.codes[:, column]))


def find_log(table: Table, free: list[int], columns: dict[str, str], roles: Roles) -> None:
    """Find the columns of a log. Rows are one if they have dates and a count, or parts that come back."""
    free = [j for j in free if j not in roles.numeric and j not in roles.others.values()]
    has_demand = "demand" in roles.quantities or bool(roles.periods)
    counts = [j for j in free if read_header(table.names[j]).counts and "demand" not in columns]
    dates = _date_columns(table, free, by_content=not has_demand or "demand" in columns)
    years = [j for j in dates if stem_of(table.names[j]).endswith("year")]
    part = roles.others.get("part")
    if part is None and "part" not in columns:
        part = _leading_description(table, [j for j in free if j not in (*dates, *counts)])
    if roles.periods:  # then a row can only be a part's year
        dates = years
    is_counted = bool(counts) and not has_demand
    if dates and "date" not in columns and (is_counted or _comes_back(table, part, dates[0], roles)):
        roles.others["date"] = dates[0]
    if "date" not in roles.others:
        if "date" not in columns:
            _ask_if_log(table, free, roles)
        return

    roles.year = next((j for j in years if j != roles.others["date"]), None)
    if part is None:
        cause = "The rows have dates, but no column is named as the part's number."
        remedy = "Name it with `columns`, as part=HEADER; or give date= alone if each row is a part."
        roles.obstacles.append(ask(cause, remedy, "columns", "part=HEADER"))
    else:
        roles.others["part"] = part
    if is_counted:
        _take_count_as_demand(table, counts, columns, roles)
    elif not has_demand:
        _take_rows_as_demand(table, free, columns, roles)
    if "movement" not in columns:
        _find_movement(table, free, roles)


def _leading_description(table: Table, places: list[int]) -> int | None:
    """A description to know parts by. Parts can share one, so no column before it may be their number."""
    if places and _PART_NAME.fullmatch(stem_of(table.names[places[0]])):
        return places[0]
    return None


def _take_count_as_demand(table: Table, counts: list[int], columns: dict[str, str], roles: Roles) -> None:
    roles.quantities["demand"] = counts[0]
    name = table.names[counts[0]]
    part = roles.others.get("part")
    each_part_once = part is not None and _count_distinct(table, part) == len(table.body)
    if len(counts) > 1:
        roles.obstacles.append(rivalry(table, counts, "demand"))
    elif each_part_once and "date" not in columns and not read_header(name).name:
        cause = f"No part comes twice, so {quoted(name)} may be stock, and not demand."
        remedy = f"If the rows are issues, set `columns` to date={column_letters(roles.others['date'])}."
        roles.obstacles.append(ask(cause, remedy, "columns", "date=HEADER"))


def _take_rows_as_demand(table: Table, free: list[int], columns: dict[str, str], roles: Roles) -> None:
    roles.counts_rows = True
    if "demand" in columns:
        return
    others = [j for j in free if j not in (*roles.others.values(), roles.year)]
    if numbers := [j for j in others if holds_counts(table, j)]:
        cause = "Each dated row would count as one piece, unless its quantity is in column "
        cause += f"{columns_in_words(table, numbers)}."
        remedy = "Name that with `columns`, as demand=HEADER; or give demand= alone to count the rows."
        roles.obstacles.append(ask(cause, remedy, "columns", "demand=HEADER"))


def _find_movement(table: Table, free: list[int], roles: Roles) -> None:
    for j in free:
        name = stem_of(table.names[j])
        kinds = " ".join(map(as_text, table.sample(j))).casefold()
        names_movements = name == "type" and re.search(r"\b(receipt|issue|return|out)\b", kinds)
        if _MOVEMENT.fullmatch(name) or names_movements:
            roles.others["movement"] = j
            return


def _date_columns(table: Table, free: list[int], by_content: bool) -> list[int]:
    """The columns that could date a row, the most exact first. One date for all rows dates only the file."""
    order = ("date", "timestamp", "datum", "week", "month", "period", "quarter", "day", "year")
    named = [j for j in free if DATE.fullmatch(stem_of(table.names[j]))]
    named.sort(key=lambda j: next(i for i, word in enumerate(order) if word in stem_of(table.names[j])))
    found = named or [j for j in free if by_content and _holds_dates(table, j)]
    return found if any(len(table.sample(j)) > 1 for j in found) else []


def _holds_dates(table: Table, column: int, units: Collection[str] = ("day",)) -> bool:
    """Whether a column's cells are dates in one of these units, and not such as those of a last change."""
    if re.search("last|updat|chang|creat|valid|expir|due|next", key_of(table.names[column])):
        return False
    labels = [any_label(as_text(cell)) for cell in table.sample(column, 20) if not isinstance(cell, float)]
    periods = [period for period, words in filter(None, labels) if not words]
    return sum(period.dated and period.unit in units for period in periods) > 0.8 * len(labels)


def _comes_back(table: Table, part: int | None, date: int, roles: Roles) -> bool:
    """Whether parts return on other dates as in a history, and not as in a list with a stray repeat."""
    demand = roles.quantities.get("demand")
    if part is None and demand is None and not roles.periods:  # then only its numbers tell a part
        kinds = np.unique(table.body.codes[:, roles.numeric], axis=0)
        return bool(roles.numeric) and len(table.body) >= 1.5 * len(kinds)
    if part is None:
        part = next((j for j in table.filled if j != date and j not in roles.numeric), date)
    parts, visits = _count_pairs(table, part, date)
    if visits == parts or visits >= 1.5 * parts or roles.periods:
        return visits > parts
    if demand is not None and (unit := read_header(table.names[demand]).unit):
        labels = [any_label(as_text(cell)) for cell in table.sample(date, 1)]
        return any(label and label[0].unit == unit for label in labels)
    cause = (
        f"A few parts come back on other dates in {quoted(table.title(date))}, so the rows may be a history."
    )
    roles.obstacles.append(_ask_for_date(cause, date))
    return False


def _count_pairs(table: Table, column: int, other: int) -> tuple[int, int]:
    """How many distinct cells a column has, and how many distinct pairs with the `other`. Blanks are out."""
    pairs = table.body.codes[:, [column, other]].astype(np.int64)
    own, others = pairs[pairs.all(axis=1)].T
    return len(table.body.distinct(own)), len(np.unique(own << 32 | others))


def _ask_if_log(table: Table, free: list[int], roles: Roles) -> None:
    """Ask about rows that look like a log by their cells alone, as under headers in another language.

    Otherwise the next question would be the demand's unit, and any answer would plan each row as a part.
    """
    demand = roles.quantities.get("demand")
    if demand is None or read_header(table.names[demand]).unit:
        return
    if any(fix[1].startswith("date=") for obstacle in roles.obstacles for fix in obstacle.fixes):
        return
    dates = _date_columns(table, free, by_content=False)
    dates += [j for j in free if _holds_dates(table, j, ("day", "week", "month", "quarter"))]
    candidates = [j for j in free if j not in dates]
    if "part" in roles.others:
        candidates = [roles.others["part"]]
    for date, part in product(dates, candidates):
        if _may_be_part(table, part, date, roles):
            cause = f"The same {quoted(table.title(part))} comes back on other dates in "
            cause += f"{quoted(table.title(date))}, so the rows may be a history."
            roles.obstacles.append(_ask_for_date(cause, date))
            return


def _may_be_part(table: Table, column: int, date: int, roles: Roles) -> bool:
    """Whether a column's values come back on other dates, and keep their price or lead time as parts do."""
    values, visits = _count_pairs(table, column, date)
    if visits == values or column == roles.others.get("part"):
        return visits > values
    properties = [place for quantity, place in roles.quantities.items() if quantity != "demand"]
    if not properties:
        return values > 1
    # A part's price may change now and then. A supplier's, or a store's, differs in nearly every row.
    most_variants = min(2 * values, (values + visits) / 2)
    return any(_count_pairs(table, column, place)[1] <= most_variants for place in properties)


def _ask_for_date(cause: str, date: int) -> Obstacle:
    remedy = f"Set `columns` to date={column_letters(date)} to sum them by part, "
    remedy += "or to date= if each row is a part."
    return ask(cause, remedy, "columns", "date=HEADER-OR-NOTHING")
