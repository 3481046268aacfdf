"""Giving each column its role, by the user's choice or else by its header and its cells."""

import re
from typing import NamedTuple

from irp.parts_list.cells.headers import GREEK, QUANTITIES, is_lone_letter, read_header, stem_of
from irp.parts_list.cells.numbers import currency_of
from irp.parts_list.cells.units import length_in_cell
from irp.parts_list.errors import PartsListError, ask
from irp.parts_list.files.grid import as_text, column_index, column_letters
from irp.parts_list.layout.header_rows import PLAN_COLUMNS, is_figure
from irp.parts_list.layout.log_columns import find_log, find_part
from irp.parts_list.layout.period_columns import find_periods
from irp.parts_list.layout.roles import Roles, columns_in_words, rivalry
from irp.parts_list.layout.table import Table
from irp.parts_list.options import UNIT_ROLES, ReadingOptions
from irp.parts_list.phrases import listed, quoted

_CURRENCY = re.compile(
    r"((price|cost|local|document|order|vendor) )?(currency( code| key)?|curr?|crcy|ccy|waers)"
)
_PRICE_UNIT = re.compile(
    r"(price|pricing|cost) (units?|per|qty|quantity|basis|uom|unit of measure)|per|peinh"
)
_UNIT = re.compile(r"(.*?) ?\b(time units?|units? of time|units? of measure|units?|uom|basis|period|per|in)")
_SHARE = re.compile(r"(inventory )?(holding|carrying)( costs?)?( rate| percent| percentage)?( %)?( price)?")
_LETTERS = re.compile(r"([A-Z]{1,3})(?::([A-Z]{1,3}))?")


_GUESS = 2


class _Candidate(NamedTuple):
    """A column whose header may name a quantity. The lowest rank wins."""

    rank: int  # 0 for a plain name, 1 for an ERP system's, or _GUESS
    place: int
    quantity: str


def assign(table: Table, options: ReadingOptions) -> Roles:
    """The user's choices, and for the other columns what their headers and cells show."""
    roles = _chosen(table, options.columns)
    inputs = _inputs_of_plan(table.names)
    roles.is_plan = bool(inputs)
    taken = {*roles.numeric, *roles.others.values()}
    free = [j for j in table.filled if j not in taken and (not inputs or j in inputs)]
    qualifiers = _qualifiers(table, free, "price" in roles.quantities)
    _name_quantities(table, [j for j in free if j not in qualifiers], options.columns, roles)
    if not inputs:
        find_part(table, free, options.columns, roles)
        if "demand" not in options.columns and "date" not in roles.others:
            find_periods(table, options, roles)
        find_log(table, [j for j in free if j not in qualifiers], options.columns, roles)
        unused = {j: role for j, role in qualifiers.items() if j not in roles.others.values()}
        _attach(table, unused, options, roles)
    used = {*table.filled, *roles.periods}
    if empty := [quoted(name) for j, name in enumerate(table.names) if name and j not in used]:
        roles.notes.insert(0, f"Skipped as empty: column {listed(empty)}.")
    if not roles.numeric and not roles.counts_rows:
        cause = "No column with values is named as a demand, lead time or price; the likeliest header has "
        remedy = "Name the columns with `columns`, as demand=HEADER."
        names = (f"{name}=HEADER" for name in ("demand", "lead_time", "price"))
        roles.obstacles.append(ask(f"{cause}{table.headers_in_words()}.", remedy, "columns", *names))
    return roles


def _chosen(table: Table, columns: dict[str, str]) -> Roles:
    """The roles that the user has given with `columns`."""
    roles = Roles()
    for role, header in columns.items():
        if role == "demand" and (periods := _lettered_columns(table, header)):
            roles.periods = periods
        elif header and role in QUANTITIES:
            roles.quantities[role] = table.column_named(header)
        elif header:
            roles.others[role] = table.column_named(header)
    places = [*roles.numeric, *roles.others.values()]
    if len(set(places)) < len(places):
        raise PartsListError("`columns` gives one column to two quantities.")
    return roles


def _lettered_columns(table: Table, text: str) -> list[int]:
    """The columns in a text such as "D:F,H"; none if it is a header or a single letter."""
    ranges = [_LETTERS.fullmatch(item.strip()) for item in text.split(",")]
    if not re.search("[:,]", text) or not all(ranges) or text in table.names:
        return []
    places: set[int] = set()
    for letters in filter(None, ranges):
        first = column_index(letters[1])
        last = column_index(letters[2] or letters[1])
        if not first <= last < len(table.names):
            end = column_letters(len(table.names) - 1)
            raise PartsListError(f"`columns` names {quoted(text)}, but the columns run from A to {end}.")
        places.update(range(first, last + 1))
    return sorted(places)


def _inputs_of_plan(names: list[str]) -> range:
    """In a written plan, the inputs follow PLAN_COLUMNS. What stands before them was only copied."""
    for j in range(len(PLAN_COLUMNS), len(names)):
        if tuple(names[j - len(PLAN_COLUMNS) : j]) == PLAN_COLUMNS and names[j].startswith("demand"):
            return range(j, len(names))
    return range(0)


def _in_percent(table: Table, column: int) -> bool:
    return any("%" in as_text(cell) for cell in (table.names[column], *table.sample(column)))


def _name_quantities(table: Table, free: list[int], columns: dict[str, str], roles: Roles) -> None:
    """Give each parameter of the model one column at most, by its header."""
    found = _candidates(table, free, columns, roles)
    if "holding_cost" in found or "holding_cost" in roles.quantities:
        _settle_holding_cost(table, found, columns, roles)
    by_parameter: dict[str, list[_Candidate]] = {}
    for quantity, candidates in found.items():
        # A price is no rival of a holding cost, which may be a share of it.
        group = "price" if quantity == "price" else QUANTITIES[quantity].parameter
        by_parameter.setdefault(group, []).extend(candidates)
    for candidates in by_parameter.values():
        _take_best(table, candidates, roles)
    roles.quantities = dict(sorted(roles.quantities.items(), key=lambda item: item[1]))


def _candidates(
    table: Table, free: list[int], columns: dict[str, str], roles: Roles
) -> dict[str, list[_Candidate]]:
    """The columns whose headers name each quantity that the user has left open."""
    in_symbols = any(GREEK.fullmatch(read_header(name).name) for name in table.names)
    settled = {QUANTITIES[quantity].parameter for quantity in roles.quantities}
    found: dict[str, list[_Candidate]] = {}
    for j in free:
        header = read_header(table.names[j])
        quantity, rank = header.quantity, header.rank
        if is_lone_letter(table.names[j]) and not in_symbols:
            rank = _GUESS
        if not quantity and _SHARE.fullmatch(header.name) and _in_percent(table, j):
            quantity, rank = "holding_cost", _GUESS
        if not quantity or quantity in columns:
            continue
        # A price that the user names may still be what a share is taken of.
        is_share = quantity == "holding_cost" and rank < _GUESS and _in_percent(table, j)
        if QUANTITIES[quantity].parameter not in settled or is_share:
            found.setdefault(quantity, []).append(_Candidate(rank, j, quantity))
    return found


def _take_best(table: Table, candidates: list[_Candidate], roles: Roles) -> None:
    best = min(candidates)
    rivals = sorted(each.place for each in candidates if each.rank == best.rank)
    passed_over = [each.place for each in candidates if best.rank < each.rank < _GUESS]
    if len(rivals) > 1 and best.rank == _GUESS:
        return
    if len(rivals) > 1:
        roles.obstacles.append(rivalry(table, rivals, best.quantity))
    elif passed_over:
        words = best.quantity.replace("_", " ")
        roles.notes.append(
            f"Column {columns_in_words(table, passed_over)} could also give the {words}, and is not used."
        )
    roles.quantities[best.quantity] = best.place
    if best.rank == _GUESS:
        roles.guessed.add(best.quantity)


def _settle_holding_cost(
    table: Table, found: dict[str, list[_Candidate]], columns: dict[str, str], roles: Roles
) -> None:
    """A holding cost makes the price idle, unless it is a share of the price or only a guess."""
    is_chosen = "holding_cost" in roles.quantities
    if is_chosen:
        holding = _Candidate(0, roles.quantities["holding_cost"], "holding_cost")
    else:
        holding = min(found["holding_cost"])
    needs_price = _in_percent(table, holding.place) or holding.rank == _GUESS or roles.is_plan
    if not needs_price:
        found.pop("price", None)
    elif is_chosen and "price" not in found and "price" not in columns:
        for j in table.filled:
            header = read_header(table.names[j])
            if j not in roles.numeric and header.quantity == "price":
                found.setdefault("price", []).append(_Candidate(header.rank, j, "price"))


def _qualifiers(table: Table, free: list[int], has_price: bool) -> dict[int, str]:
    """The columns that say how to read another, with their roles."""
    roles = {j: _qualifier_role(table, j, free, has_price) for j in free}
    return {j: role for j, role in roles.items() if role is not None}


def _qualifier_role(table: Table, column: int, free: list[int], has_price: bool) -> str | None:
    """The role of a column that says how to read another; None for any other column.

    It is "unit" if the header does not say of what, and "" if the column changes nothing.
    """
    name = stem_of(table.names[column])
    cells = [as_text(cell) for cell in table.sample(column)]
    if _CURRENCY.fullmatch(name) or all(currency_of(text) and text.casefold() != "ft" for text in cells):
        return "currency"

    unit = _UNIT.fullmatch(name)
    subject = unit and read_header(unit[1]).quantity  # the lead time of "Lead time unit"
    times = sum(bool(length_in_cell(text)[1]) for text in cells)
    if subject and (role := f"{subject}_unit") in UNIT_ROLES:
        if not any(map(is_figure, cells)):
            if not times and re.search(r"\d", "".join(cells)):
                return None
            if not times and subject == "demand":  # "Demand unit" may just say pcs
                return ""
            return role
        counts_pieces = subject == "demand" and "unit" in name
        if not counts_pieces and _has_rival(table, free, column, subject):
            return role
    if unit and not unit[1]:
        if any(re.match(r"(?i)(per |/ ?)10+\b|10+ (pcs|ea)", text) for text in cells):
            return "price_unit"
        if 2 * times > len(cells):
            return "unit"
    if _PRICE_UNIT.fullmatch(name) and "/" not in table.names[column]:
        # Some systems call the price itself "price_unit". Then it is the only price, and no power of ten.
        are_packs = all(re.fullmatch(r"\D*(1[0,. ]*)?\D*", text) for text in cells)
        prices = [j for j in free if read_header(table.names[j]).quantity == "price"]
        if are_packs or has_price or prices != [column]:
            return "price_unit"
    return None


def _has_rival(table: Table, free: list[int], column: int, quantity: str) -> bool:
    return any(read_header(table.names[j]).quantity == quantity for j in free if j != column)


def _attach(table: Table, qualifiers: dict[int, str], options: ReadingOptions, roles: Roles) -> None:
    """Give each qualifier to its quantity. One whose quantity is not read has nothing to qualify."""
    timed = {j: name for name, j in roles.quantities.items() if f"{name}_unit" in UNIT_ROLES}
    bare = [
        name
        for j, name in timed.items()
        if not read_header(table.names[j]).unit and name not in roles.guessed
    ]
    bare = [name for name in bare if name not in options.units and f"{name}_unit" not in options.columns]
    found: dict[str, list[int]] = {}
    for j, role in qualifiers.items():
        if role != "unit":
            found.setdefault(role, []).append(j)
        elif j - 1 in timed and (timed[j - 1] in bare or not bare) and stem_of(table.names[j]) != "time unit":
            found.setdefault(f"{timed[j - 1]}_unit", []).append(j)
        elif len(bare) == 1:
            found.setdefault(f"{bare[0]}_unit", []).append(j)
        elif bare:
            column = columns_in_words(table, [j])
            cause = f"Column {column} holds units of time, and does not say of which quantity."
            choices = " or ".join(f"{name}_unit={column_letters(j)}" for name in bare)
            remedy = f"Say so with `columns`, as {choices}."
            roles.obstacles.append(ask(cause, remedy, "columns", f"QUANTITY_unit={column_letters(j)}"))
    qualified = {"price_unit": {"price"}, "currency": {"price", "holding_cost", "emergency_cost"}}
    for role, places in found.items():
        subjects = qualified.get(role, {UNIT_ROLES.get(role)})
        if role in options.columns or not subjects & roles.quantities.keys():
            continue
        if len(places) > 1:
            roles.obstacles.append(rivalry(table, places, role))
        roles.others[role] = places[0]
