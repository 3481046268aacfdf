"""What `irp solve` prints: how the list was read, and the plan."""

import sys
from functools import partial
from typing import TYPE_CHECKING

from irp.cli.solve_advice import with_flags
from irp.parts_list import PartsList, Plan, format_duration
from irp.parts_list.parts import is_remarkable
from irp.parts_list.phrases import counted, one_line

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
    """Print how each column was read, and the notes. `unused` has the settings that a column overrules."""
    say = partial(console.print, soft_wrap=True)
    say(f"{counted(len(parts), 'part')} in {one_line(parts.name)}", style="bold")
    widest = max((len(reading.header) for reading in parts.readings), default=0)
    width = min(widest, 32)
    for reading in parts.readings:
        if not reading.quantity:
            say(f"  {reading.header:{width}}  {reading.description}")
            continue
        say(f"  {reading.header:{width}}  {parts.typical(reading.quantity)}")
        if is_remarkable(reading):
            say(f"  {'':{width}}  {reading.description}", style="dim")
    overruled = [f"`{name}` is not used: the file's own column is." for name in unused]
    for note in (*parts.notes, *overruled):
        say(f"  {with_flags(note)}", style="bold" if note.startswith("Warning") else None)


def show_plan(console: "Console", plan: Plan) -> None:
    """Print the plan, its cost by term, and the parts that cost most."""
    console.print(f"\nPlan ({plan.result.method})", style="bold")
    _show_table(console, _facts(plan))

    heading = f"Cost per {plan.parts.time_unit or 'unit of time'}"
    if plan.parts.currency:
        heading += f", in {plan.parts.currency}"
    console.print(f"\n{heading}", style="bold")
    terms = {**plan.cost_terms, "total": plan.result.cost}
    width = len(money(plan.result.cost))
    _show_table(console, [[term.capitalize(), money(cost).rjust(width)] for term, cost in terms.items()])

    console.print("\nParts that cost most", style="bold")
    rows = [["Part", "Stock", "By emergency", "Holding", "Emergency"]]
    for label, stock, share, holding, emergency in plan.costliest(PARTS_SHOWN):
        rows.append([label[:60], _count(stock), f"{share:.1%}", money(holding), money(emergency)])
    _show_table(console, rows, header=True)


def _facts(plan: Plan) -> list[list[str]]:
    result, unit = plan.result, plan.parts.time_unit
    wait = format_duration(result.wait, unit)
    limit = format_duration(plan.problem.max_wait, unit)
    repair = format_duration(1 / plan.problem.service_rate, unit)
    stocked = (result.stock > 0).sum()
    gap = f"none is proven by {result.method}"
    if plan.gap is not None:
        gap = f"{100 * plan.gap:.4f}%"
    if result.lower_bound is not None:
        gap += f": no plan costs less than {money(result.lower_bound)}"
    facts = [
        ["Engineers", f"{_count(result.engineers)}, on duty round the clock; a repair takes {repair}"],
        ["Stock", f"{_count(result.stock.sum())} in all; {stocked:,} of the parts are stocked"],
        ["Mean wait", f"{wait}, against a limit of {limit}"],
        ["Gap", gap],
    ]
    if result.stock.dtype.kind == "f":
        facts.append(["Note", "this method relaxes whole numbers; --method exact gives a plan to act on"])
    if not result.converged:
        facts.append(["Unfinished", result.message])
    return facts


def money(amount: float) -> str:
    return f"{amount:,.2f}"


def _count(number: float) -> str:
    return f"{number:,.2f}".removesuffix(".00")
