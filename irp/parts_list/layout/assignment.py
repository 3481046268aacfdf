"""Giving each column its role, by the user's choice or else by its header and its cells."""

import re

from irp.parts_list.cells.headers import GREEK, QUANTITIES, is_lone_letter, read_header, stem_of
from irp.parts_list.cells.numbers import currency_of
from irp.parts_list.errors import PartsListError, ask, listed, quoted
from irp.parts_list.files.grid import as_text, column_index, column_letters
from irp.parts_list.layout.header_rows import PLAN_COLUMNS, is_figure
from irp.parts_list.layout.history_columns import find_dates, find_part, find_periods
from irp.parts_list.layout.roles import Roles, columns_in_words, rivalry
from irp.parts_list.layout.table import Table
from irp.parts_list.options import UNIT_ROLES, ReadingOptions
from irp.parts_list.quantities.qualifiers import length_in_cell

_CURRENCY = re.compile(
    r"((price|cost|local|document|order|vendor) )?(currency( code| key)?|curr?|crcy|ccy|waers)"
)
_PRICE_UNIT = re.compile(
    r"(price|pricing|cost) (units?|per|qty|quantity|basis|uom|unit of measure)|per|peinh"
)
_UNIT = re.compile(r"(.*?) ?\b(time units?|units? of time|units? of measure|units?|uom|basis|period|per|in)")
_SHARE = re.compile(r"(inventory )?(holding|carrying)( costs?)?( rate| percent| percentage)?( %)?( price)?")
_LETTERS = re.compile(r"([A-Z]{1,3})(?::([A-Z]{1,3}))?")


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
        find_dates(table, [j for j in free if j not in qualifiers], options.columns, roles)
        _attach(
            table,
            {j: role for j, role in qualifiers.items() if j not in roles.others.values()},
            options,
            roles,
        )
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
    roles = Roles()
    for role, header in columns.items():
        ranges = [_LETTERS.fullmatch(item.strip()) for item in header.split(",")]
        if role == "demand" and re.search("[:,]", header) and all(ranges) and header not in table.names:
            ends = [(column_index(r[1]), column_index(r[2] or r[1])) for r in ranges if r]
            if not all(first <= last < len(table.names) for first, last in ends):
                last = column_letters(len(table.names) - 1)
                raise PartsListError(
                    f"`columns` names {quoted(header)}, but the columns run from A to {last}."
                )
            roles.periods = sorted({j for first, last in ends for j in range(first, last + 1)})
        elif header:
            (roles.quantities if role in QUANTITIES else roles.others)[role] = table.column_named(header)
    places = [*roles.numeric, *roles.others.values()]
    if len(set(places)) < len(places):
        raise PartsListError("`columns` gives one column to two quantities.")
    return roles


def _inputs_of_plan(names: list[str]) -> range:
    """In a written plan, the inputs follow PLAN_COLUMNS. What stands before them was only copied."""
    for j in range(len(PLAN_COLUMNS), len(names)):
        if tuple(names[j - len(PLAN_COLUMNS) : j]) == PLAN_COLUMNS and names[j].startswith("demand"):
            return range(j, len(names))
    return range(0)


def _in_percent(table: Table, column: int) -> bool:
    return any("%" in as_text(cell) for cell in (table.names[column], *table.sample(column)))


def _name_quantities(table: Table, free: list[int], columns: dict[str, str], roles: Roles) -> None:
    """One column at most for each parameter of the model. A plain name beats a system's, and that a guess."""
    in_symbols = any(GREEK.fullmatch(read_header(name).name) for name in table.names)
    settled = {QUANTITIES[quantity].parameter for quantity in roles.quantities}
    found: dict[str, list[tuple[int, int]]] = {}  # for each quantity, the rank and place of its columns
    for j in free:
        header = read_header(name := table.names[j])
        quantity, rank = header.quantity, 2 if is_lone_letter(name) and not in_symbols else header.rank
        if not quantity and _SHARE.fullmatch(header.name) and _in_percent(table, j):
            quantity, rank = "holding_cost", 2
        if quantity and quantity not in columns:
            # A price that the user names may still be what a share is taken of.
            share = quantity == "holding_cost" and rank < 2 and _in_percent(table, j)
            if QUANTITIES[quantity].parameter not in settled or share:
                found.setdefault(quantity, []).append((rank, j))
    if "holding_cost" in found or "holding_cost" in roles.quantities:
        _settle_holding_cost(table, found, columns, roles)
    by_parameter: dict[str, list[tuple[int, int, str]]] = {}
    for quantity, places in found.items():
        group = "price" if quantity == "price" else QUANTITIES[quantity].parameter
        by_parameter.setdefault(group, []).extend((rank, j, quantity) for rank, j in places)
    for candidates in by_parameter.values():
        rank, j, quantity = min(candidates)
        rivals = sorted(place for other, place, _ in candidates if other == rank)
        words = quantity.replace("_", " ")
        if len(rivals) > 1 and rank == 2:
            continue
        if len(rivals) > 1:
            roles.obstacles.append(rivalry(table, rivals, quantity))
        elif passed := [place for other, place, _ in candidates if rank < other < 2]:
            roles.notes.append(
                f"Column {columns_in_words(table, passed)} could also give the {words}, and is not used."
            )
        roles.quantities[quantity] = j
        roles.guessed |= {quantity} if rank == 2 else set()
    roles.quantities = dict(sorted(roles.quantities.items(), key=lambda item: item[1]))


def _settle_holding_cost(
    table: Table, found: dict[str, list[tuple[int, int]]], columns: dict[str, str], roles: Roles
) -> None:
    """A holding cost makes the price idle, unless it is a share of the price or only a guess."""
    rank, j = (
        (0, roles.quantities["holding_cost"])
        if "holding_cost" in roles.quantities
        else min(found["holding_cost"])
    )
    share = _in_percent(table, j)
    if not (share or rank == 2 or roles.is_plan):
        found.pop("price", None)
    elif "price" not in found and "price" not in columns and "holding_cost" in roles.quantities:
        headers = {j: read_header(table.names[j]) for j in table.filled if j not in roles.numeric}
        if prices := [(header.rank, j) for j, header in headers.items() if header.quantity == "price"]:
            found["price"] = prices


def _qualifiers(table: Table, free: list[int], has_price: bool) -> dict[int, str]:
    """Columns that say how to read another, with their role; "unit" if the header does not say of what."""
    found = {}
    prices = [j for j in free if read_header(table.names[j]).quantity == "price"]
    for j in free:
        name, cells = stem_of(table.names[j]), [as_text(cell) for cell in table.sample(j)]
        unit = _UNIT.fullmatch(name)
        of = read_header(unit[1]).quantity if unit else None
        times = sum(bool(length_in_cell(text)[1]) for text in cells)
        if _CURRENCY.fullmatch(name) or all(currency_of(text) and text.casefold() != "ft" for text in cells):
            found[j] = "currency"
        elif of and f"{of}_unit" in UNIT_ROLES and not any(map(is_figure, cells)):
            if times or not re.search(r"\d", "".join(cells)):  # "Demand unit" may just say pcs
                found[j] = f"{of}_unit" if times or of != "demand" else ""
        elif (
            of
            and f"{of}_unit" in UNIT_ROLES
            and (of != "demand" or "unit" not in name)
            and _has_rival(table, free, j, of)
        ):
            found[j] = f"{of}_unit"
        elif (
            unit
            and not unit[1]
            and any(re.match(r"(?i)(per |/ ?)10+\b|10+ (pcs|ea)", text) for text in cells)
        ):
            found[j] = "price_unit"
        elif unit and not of and not unit[1] and 2 * times > len(cells):
            found[j] = "unit"
        elif _PRICE_UNIT.fullmatch(name) and "/" not in table.names[j]:
            # Some systems call the price itself "price_unit". Then it is the only price, and no power of ten.
            packs = all(re.fullmatch(r"\D*(1[0,. ]*)?\D*", text) for text in cells)
            if packs or has_price or prices != [j]:
                found[j] = "price_unit"
    return found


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
        if (
            role in options.columns
            or not qualified.get(role, {UNIT_ROLES.get(role)}) & roles.quantities.keys()
        ):
            continue
        if len(places) > 1:
            roles.obstacles.append(rivalry(table, places, role))
        roles.others[role] = places[0]
