"""`irp solve`: a plan for a list of parts."""

import json
import sys
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

import typer

import irp
from irp._checks import one_of
from irp._files import write_whole
from irp.parts_list import PartsList, PartsListError, Plan, format_duration, read_parts
from irp.parts_list.errors import OPTION, one_line
from irp.solvers import METHODS
from irp.solvers.exact import exact_run

if TYPE_CHECKING:
    from rich.console import Console

WRITERS = {".csv": Plan.to_csv, ".xlsx": Plan.to_xlsx}
PARTS_SHOWN = 10
QUIET_SECONDS = 2  # between lines of progress


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def _for_all(metavar: str, what: str) -> Any:
    return _option(metavar, f"{what}, for a file without that column.")


def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The parts list: CSV, TSV, XLSX or XLS.")],
    max_wait: Annotated[str, _option("TIME", "W^max, the limit on a call's mean wait, such as 2h.")],
    engineer_cost: Annotated[str, _option("RATE", "O, the cost of one engineer, such as 60000/year.")],
    service_rate: Annotated[
        str,
        _option(
            "RATE",
            "Mu, the repairs that one busy engineer completes, such as 4/day. The model's engineers work "
            "round the clock: 4/day means 6 hours a repair, and one post takes several people in shifts.",
        ),
    ],
    time_unit: Annotated[
        str | None,
        _option("UNIT", "The unit of the plan and of bare numbers: hour, day, week, month, year..."),
    ] = None,
    holding_rate: Annotated[
        str | None, _option("RATE", "Holding cost as a share of the price, such as 0.2 or 20%/year.")
    ] = None,
    emergency_cost: Annotated[str | None, _for_all("COST", "The cost of one emergency delivery")] = None,
    emergency_time: Annotated[str | None, _for_all("TIME", "The emergency delivery time")] = None,
    emergency_rate: Annotated[str | None, _for_all("RATE", "One over the emergency delivery time")] = None,
    demand: Annotated[str | None, _for_all("RATE", "Each part's demand")] = None,
    lead_time: Annotated[str | None, _for_all("TIME", "The lead time")] = None,
    replenishment_rate: Annotated[str | None, _for_all("RATE", "One over the lead time")] = None,
    price: Annotated[str | None, _for_all("COST", "Each part's price")] = None,
    holding_cost: Annotated[str | None, _for_all("RATE", "The cost of holding one unit")] = None,
    columns: Annotated[
        list[str] | None,
        _option("QUANTITY=HEADER", "A quantity's column, such as demand=Verbrauch. Repeatable.", "--column"),
    ] = None,
    units: Annotated[
        list[str] | None,
        _option("QUANTITY=UNIT", "A column's unit of time, such as lead_time=days. Repeatable.", "--unit"),
    ] = None,
    decimal: Annotated[str | None, _option("point|comma", "The file's decimal mark.")] = None,
    encoding: Annotated[str | None, _option("NAME", "A text file's encoding, such as cp1250.")] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet of a workbook that holds the list.")] = None,
    method: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")] = "exact",
    gap: Annotated[float | None, _option("SHARE", "Stop the exact method at this proven gap.")] = None,
    time_limit: Annotated[float | None, _option("SECONDS", "Stop the exact method after this long.")] = None,
    out: Annotated[Path | None, _option("FILE", "Write every part's stock to a .csv or .xlsx file.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as one JSON object.")] = False,
) -> None:
    """Plan the stock and engineers for a list of parts."""
    settings = {
        "max_wait": max_wait,
        "engineer_cost": engineer_cost,
        "service_rate": service_rate,
        "holding_rate": holding_rate,
        "emergency_cost": emergency_cost,
        "emergency_time": emergency_time,
        "emergency_rate": emergency_rate,
        "demand": demand,
        "lead_time": lead_time,
        "replenishment_rate": replenishment_rate,
        "price": price,
        "holding_cost": holding_cost,
    }
    given = {name: value for name, value in settings.items() if value is not None}
    one_of("--method", method, METHODS)
    if method != "exact" and (gap, time_limit) != (None, None):
        raise ValueError("--gap and --time-limit apply to --method exact only")
    if out:
        _check_output(out, file)
    try:
        parts = read_parts(
            file,
            time_unit=time_unit,
            columns=columns or (),
            units=units or (),
            decimal=decimal,
            encoding=encoding,
            sheet=sheet,
        )
        problem = parts.problem(**given)
    except PartsListError as error:
        # The error's own text stops after a few hundred cells; a terminal can scroll.
        lines = [str(error).splitlines()[0], *map(str, error.cells)] if error.cells else [str(error)]
        raise ValueError(_with_flags("\n  ".join(lines))) from None
    _show_reading(_console(stderr=as_json), parts, [name for name in given if not parts.uses(name)])
    result = _solve_exact(problem, gap, time_limit) if method == "exact" else irp.solve(problem, method)
    _deliver(Plan(parts, problem, result), out, as_json)


def _check_output(out: Path, file: Path) -> None:
    """Fail before a long solve, not after it."""
    if out.exists() and file.exists() and out.samefile(file):
        raise ValueError(f"--out {out} is the parts list itself; choose another name")
    if out.suffix.lower() not in WRITERS or out.is_dir():
        raise ValueError(f"--out must be a file that ends in .csv or .xlsx, got {out}")
    if not out.parent.is_dir():
        raise ValueError(f"cannot write {out}: there is no folder {out.parent}")


def _with_flags(message: str) -> str:
    """The reader's `time_unit` is the command's --time-unit."""
    singular = {"columns": "column", "units": "unit"}
    return OPTION.sub(lambda name: "--" + singular.get(name[1], name[1]).replace("_", "-"), message)


def _solve_exact(problem: irp.Problem, gap: float | None, time_limit: float | None) -> irp.Result:
    start = shown = monotonic()
    for result in exact_run(problem, gap, time_limit):
        if not result.converged and monotonic() > shown + QUIET_SECONDS:
            shown = monotonic()
            bound = (
                f", and none can cost less than {_money(result.lower_bound)}" if result.lower_bound else ""
            )
            print(f"{shown - start:.0f} s: the best plan costs {_money(result.cost)}{bound}", file=sys.stderr)
    return result


def _deliver(plan: Plan, out: Path | None, as_json: bool) -> None:
    if as_json:
        print(json.dumps(plan.to_dict(), allow_nan=False))
    else:
        _show_plan(_console(), plan)
    if not plan.problem.is_feasible(plan.result.stock, plan.result.engineers):
        raise ValueError(f"{plan.result.method} found no plan within the wait limit: {plan.result.message}")
    if out:
        write_whole(out, WRITERS[out.suffix.lower()](plan))
        print(f"Wrote {out}", file=sys.stderr)


def _console(stderr: bool = False) -> "Console":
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


def _show_reading(console: "Console", parts: PartsList, unused: list[str]) -> None:
    count = f"{len(parts):,} part{'s' * (len(parts) > 1)}"
    console.print(f"{count} in {one_line(parts.name)}", style="bold", soft_wrap=True)
    _show_table(console, [[reading.header, reading.description] for reading in parts.readings])
    for note in (*parts.notes, *(f"`{name}` is not used: the file's own column is." for name in unused)):
        console.print(f"  {_with_flags(note)}", soft_wrap=True)


def _show_plan(console: "Console", plan: Plan) -> None:
    result, unit = plan.result, plan.parts.time_unit
    per = f"per {unit or 'unit of time'}" + (f", in {plan.parts.currency}" if plan.parts.currency else "")
    wait, limit, repair = (
        format_duration(time, unit)
        for time in (result.wait, plan.problem.max_wait, 1 / plan.problem.service_rate)
    )
    gap = f"none is proven by {result.method}" if plan.gap is None else f"{100 * plan.gap:.4f}%"
    if result.lower_bound is not None:
        gap += f": no plan costs less than {_money(result.lower_bound)}"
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
    width = len(_money(result.cost))
    _show_table(console, [[term.capitalize(), _money(cost).rjust(width)] for term, cost in terms.items()])
    console.print("\nParts that cost most", style="bold")
    dearest = [
        [p.label[:60], _count(p.stock), f"{p.emergency_share:.1%}", _money(p.holding), _money(p.emergency)]
        for p in plan.costliest(PARTS_SHOWN)
    ]
    _show_table(console, [["Part", "Stock", "By emergency", "Holding", "Emergency"], *dearest], header=True)


def _money(amount: float) -> str:
    return f"{amount:,.2f}"


def _count(number: float) -> str:
    return f"{number:,.2f}".removesuffix(".00")
