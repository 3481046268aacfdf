"""What `irp solve` prints: how the list was read, and the plan."""

import re
import sys
from typing import TYPE_CHECKING

from irp.cli.solve_advice import with_flags
from irp.parts_list import PartsList, Plan, format_duration
from irp.parts_list.errors import counted, one_line

if TYPE_CHECKING:
    from rich.console import Console

PARTS_SHOWN = 10


def new_console(stderr: bool = False) -> "Console":
    from rich.console import Console

    # A name that the terminal cannot encode must not cost the user the plan.
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    # Part names are text: [red] and :smile: mean nothing.
    return Console(file=stream, markup=False, emoji=False, highlight=False)


def _show_table(console: "Console", rows: list[list[str]], *, header: bool = False) -> None:
    from rich.table import Table

    table = Table(box=None, show_header=header, padding=(0, 0, 0, 2))
    for i, name in enumerate(rows[0]):
        table.add_column(name, justify="right" if header and i else "left", overflow="fold")
    for row in rows[header:]:
        table.add_row(*row)
    console.print(table)


def show_reading(console: "Console", parts: PartsList, unused: list[str]) -> None:
    console.print(f"{counted(len(parts), 'part')} in {one_line(parts.name)}", style="bold", soft_wrap=True)
    width = min(max((len(reading.header) for reading in parts.readings), default=0), 32)
    for header, quantity, _, description in parts.readings:
        console.print(
            f"  {header:{width}}  {parts.typical(quantity) if quantity else description}", soft_wrap=True
        )
        if quantity and re.search("[,;]", description):  # something was converted, assumed or applied
            console.print(f"  {'':{width}}  {description}", style="dim", soft_wrap=True)
    for note in (*parts.notes, *(f"`{name}` is not used: the file's own column is." for name in unused)):
        console.print(
            f"  {with_flags(note)}", style="bold" * note.startswith("Warning") or None, soft_wrap=True
        )


def show_plan(console: "Console", plan: Plan) -> None:
    result, unit = plan.result, plan.parts.time_unit
    per = f"per {unit or 'unit of time'}" + (f", in {plan.parts.currency}" if plan.parts.currency else "")
    wait, limit, repair = (
        format_duration(time, unit)
        for time in (result.wait, plan.problem.max_wait, 1 / plan.problem.service_rate)
    )
    gap = f"none is proven by {result.method}" if plan.gap is None else f"{100 * plan.gap:.4f}%"
    if result.lower_bound is not None:
        gap += f": no plan costs less than {money(result.lower_bound)}"
    facts = [
        ["Engineers", f"{_count(result.engineers)}, on duty round the clock; a repair takes {repair}"],
        [
            "Stock",
            f"{_count(result.stock.sum())} in all; {(result.stock > 0).sum():,} of the parts are stocked",
        ],
        ["Mean wait", f"{wait}, against a limit of {limit}"],
        ["Gap", gap],
    ]
    if result.stock.dtype.kind == "f":
        facts.append(["Note", "this method relaxes whole numbers; --method exact gives a plan to act on"])
    if not result.converged:
        facts.append(["Unfinished", result.message])
    console.print(f"\nPlan ({result.method})", style="bold")
    _show_table(console, facts)
    console.print(f"\nCost {per}", style="bold")
    terms = {**plan.cost_terms, "total": result.cost}
    width = len(money(result.cost))
    _show_table(console, [[term.capitalize(), money(cost).rjust(width)] for term, cost in terms.items()])
    console.print("\nParts that cost most", style="bold")
    dearest = [
        [p.label[:60], _count(p.stock), f"{p.emergency_share:.1%}", money(p.holding), money(p.emergency)]
        for p in plan.costliest(PARTS_SHOWN)
    ]
    _show_table(console, [["Part", "Stock", "By emergency", "Holding", "Emergency"], *dearest], header=True)


def money(amount: float) -> str:
    return f"{amount:,.2f}"


def _count(number: float) -> str:
    return f"{number:,.2f}".removesuffix(".00")
