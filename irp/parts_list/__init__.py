"""Plan your own parts: read a list as people save it, pose its problem, and write the plan.

docs/parts-lists.md is the manual. Libraries for workbooks and code pages load only when a file needs them.
"""

from irp.parts_list.cells import MAX_BYTES
from irp.parts_list.columns import Reading
from irp.parts_list.errors import PartsListError
from irp.parts_list.example import EXAMPLE_SETTINGS, example_list
from irp.parts_list.parts import PartsList
from irp.parts_list.plan import Plan
from irp.parts_list.reader import read_parts
from irp.parts_list.units import format_duration, parse_duration

__all__ = [
    "EXAMPLE_SETTINGS",
    "MAX_BYTES",
    "PartsList",
    "PartsListError",
    "Plan",
    "Reading",
    "example_list",
    "format_duration",
    "parse_duration",
    "read_parts",
]
