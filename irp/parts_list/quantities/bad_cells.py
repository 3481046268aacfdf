"""Reporting the cells that cannot be read, with the options that would settle them."""

from collections.abc import Sequence

from irp.parts_list.cells.numbers import BLANKS
from irp.parts_list.errors import OPTION, BadCell, Obstacle
from irp.parts_list.files.grid import as_text
from irp.parts_list.layout.roles import Roles
from irp.parts_list.layout.table import Table
from irp.parts_list.phrases import counted
from irp.parts_list.quantities.columns import NEGATIVE

_REMEDIES = {
    "blank_demand": "Set `blank_demand` to zero if a blank means no demand, or to skip.",
    "negative_demand": (
        "Set `negative_demand` to returns to subtract them, or to issues if only they are demand."
    ),
}


def bad_cells_obstacle(cells: Sequence[BadCell], table: Table, roles: Roles, is_history: bool) -> Obstacle:
    """One obstacle for all bad cells, which it lists in the file's order."""
    places = {table.title(place): place for place in range(len(table.names))}
    cells = sorted(cells, key=lambda cell: (cell.row, places[cell.column]))
    demand_headers = {table.title(place) for place in roles.periods}
    if "demand" in roles.quantities:
        demand_headers.add(table.title(roles.quantities["demand"]))

    fixes = {}
    rows_to_correct = set()
    for cell in cells:
        is_demand = cell.column in demand_headers
        if is_demand and cell.value in BLANKS and not cell.reason.startswith("is a formula"):
            fixes["blank_demand"] = "ZERO-OR-SKIP"
        elif is_demand and cell.reason == NEGATIVE and is_history:
            fixes["negative_demand"] = "RETURNS-OR-ISSUES"
        elif not OPTION.search(cell.reason):
            rows_to_correct.add(cell.row)

    remedies = [_REMEDIES[option] for option in fixes]
    under_header = table.header[-1].number + 1
    if rows_to_correct == {under_header} and not _first_row_has_digits(table):
        remedies.append(f"If row {under_header} belongs to the header, say so with `header_rows`.")
        fixes["header_rows"] = f"{table.header[0].number}-{under_header}"
    elif rows_to_correct:
        remedies.append("Correct the cells, or leave their rows out with `skip_rows`.")
    cause = f"{counted(len(cells), 'cell')} cannot be read."
    return Obstacle(cause, " ".join(remedies), tuple(fixes.items()), cells)


def _first_row_has_digits(table: Table) -> bool:
    text = "".join(map(as_text, table.body.row(0).cells))
    return any(character.isdigit() for character in text)
