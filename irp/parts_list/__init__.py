"""Plan your own parts: read a list as people save it, pose its problem, and write the plan.

docs/python/parts-lists.md is the manual.
Libraries for workbooks and code pages load only when a file needs them.
A file passes through the modules in this order:

    bytes to cells      text_file, workbook (with looks and formats), cells
    cells to a table    table, header_rows
    roles of columns    assignment, history_columns, headers, periods
    numbers             columns, numbers, units, totals, qualifiers, history, sense; `draft` runs these
    problem and plan    parts, plan, record, writing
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
