"""Plan your own parts: read a list as people save it, pose its problem, and write the plan.

A file passes five stages, and each imports only those before it:

    files/        turns the bytes of a text file or a workbook into a Grid of cells
    cells/        reads one cell as a number, a unit, a period or a header
    layout/       finds the Table in the grid, and gives each of its columns a role
    quantities/   works out each part's demand, lead time and price, in one unit of time
    output/       writes the Plan, once the list's problem is solved

Start at `reader.read_parts`. It has `draft.Draft` run the middle stages, and returns a `parts.PartsList`.
A stage that cannot be sure does not guess: it records an `errors.Obstacle`, which names the option in
`options.py` that settles it, and carries on. So one error lists every obstacle.

docs/python/parts-lists.md is the manual.
Libraries for workbooks and code pages load only when a file needs them.
"""

from irp.parts_list.cells.units import format_duration, parse_duration
from irp.parts_list.errors import PartsListError
from irp.parts_list.example import EXAMPLE_SETTINGS, example_list, example_plan
from irp.parts_list.files.grid import MAX_BYTES
from irp.parts_list.output.plan import Plan
from irp.parts_list.parts import PartsList
from irp.parts_list.quantities.columns import Reading
from irp.parts_list.quantities.history import History
from irp.parts_list.reader import read_parts

__all__ = [
    "EXAMPLE_SETTINGS",
    "MAX_BYTES",
    "History",
    "PartsList",
    "PartsListError",
    "Plan",
    "Reading",
    "example_list",
    "example_plan",
    "format_duration",
    "parse_duration",
    "read_parts",
]
