"""`irp solve`: a plan for a list of parts."""

import json
import sys
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

import irp
from irp._support.checks import one_of
from irp._support.files import write_whole
from irp.cli.solve_advice import examine, refusal
from irp.cli.solve_report import money, new_console, show_plan, show_reading
from irp.parts_list import Plan
from irp.solvers import METHODS
from irp.solvers.exact import exact_run

WRITERS = {".csv": Plan.to_csv, ".xlsx": Plan.to_xlsx}
QUIET_SECONDS = 2  # between lines of progress


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def _for_all(metavar: str, what: str) -> Any:
    return _option(metavar, f"{what}, for a file without that column.")


def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The parts list: CSV, TSV, XLSX, XLS or ODS.")],
    max_wait: Annotated[
        str | None, _option("TIME", "W^max, the limit on a call's mean wait, such as 2h.")
    ] = None,
    engineer_cost: Annotated[
        str | None, _option("RATE", "O, the cost of one engineer, such as 60000/year.")
    ] = None,
    service_rate: Annotated[
        str | None,
        _option(
            "RATE",
            "Mu, the repairs that one busy engineer completes, such as 4/day. The model's engineers work "
            "round the clock: 4/day means 6 hours a repair, and one post takes several people in shifts.",
        ),
    ] = None,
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
        _option(
            "QUANTITY=HEADER",
            "A column, as demand=Verbrauch, or periods, as demand=E:P. Repeatable.",
            "--column",
        ),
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
    header_rows: Annotated[str | None, _option("ROWS", "The header's row or rows, such as 3 or 3-4.")] = None,
    skip_rows: Annotated[
        list[str] | None, _option("ROWS", "Rows to leave out: 7,9-12 or hidden or HEADER=VALUE. Repeatable.")
    ] = None,
    keep_rows: Annotated[
        list[str] | None, _option("ROWS", "Rows that are parts, though they look like sums.")
    ] = None,
    blank_demand: Annotated[
        str | None, _option("zero|skip", "What to do with a row without a demand.")
    ] = None,
    negative_demand: Annotated[
        str | None, _option("returns|issues", "Subtract a history's negative quantities, or count only them.")
    ] = None,
    date_order: Annotated[str | None, _option("day-first|month-first", "How to read 01/02/2024.")] = None,
    exchange_rates: Annotated[
        list[str] | None,
        _option(
            "RATE", "Such as '160 JPY = 1 EUR', with the plan's currency last. Repeatable.", "--exchange-rate"
        ),
    ] = None,
) -> None:
    """Plan the stock and engineers for a list of parts.

    Give just the file to see how it is read, what is missing, and a command to copy.
    """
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
    reading = {
        "time_unit": time_unit,
        "columns": columns,
        "units": units,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
        "header_rows": header_rows,
        "skip_rows": skip_rows,
        "keep_rows": keep_rows,
        "blank_demand": blank_demand,
        "negative_demand": negative_demand,
        "date_order": date_order,
        "exchange_rates": exchange_rates,
    }
    limits = {name: value for name, value in (("gap", gap), ("time_limit", time_limit)) if value is not None}
    parts, obstacles = examine(file, reading, given)
    if parts is not None:
        unused = [name for name in given if not parts.uses(name)]
        show_reading(new_console(stderr=as_json or bool(obstacles)), parts, unused)
    if obstacles or parts is None:
        others = {"method": method if method != "exact" else None, **limits, "out": out, "json": as_json}
        raise ValueError(refusal(file, obstacles, {**reading, **given, **others}))
    problem = parts.problem(**given)
    result = _solve_exact(problem, gap, time_limit) if method == "exact" else irp.solve(problem, method)
    _deliver(Plan(parts, problem, result, limits), out, as_json)


def _check_output(out: Path, file: Path) -> None:
    """Fail before a long solve, not after it."""
    if out.exists() and file.exists() and out.samefile(file):
        raise ValueError(f"--out {out} is the parts list itself; choose another name")
    if out.suffix.lower() not in WRITERS or out.is_dir():
        raise ValueError(f"--out must be a file that ends in .csv or .xlsx, got {out}")
    if not out.parent.is_dir():
        raise ValueError(f"cannot write {out}: there is no folder {out.parent}")


def _solve_exact(problem: irp.Problem, gap: float | None, time_limit: float | None) -> irp.Result:
    """Run the exact method, with a line of progress now and then."""
    start = last_line = monotonic()
    for result in exact_run(problem, gap, time_limit):
        if not result.converged and monotonic() > last_line + QUIET_SECONDS:
            last_line = monotonic()
            line = f"{last_line - start:.0f} s: the best plan costs {money(result.cost)}"
            if result.lower_bound:
                line += f", and none can cost less than {money(result.lower_bound)}"
            print(line, file=sys.stderr)
    return result


def _deliver(plan: Plan, out: Path | None, as_json: bool) -> None:
    if as_json:
        print(json.dumps(plan.to_dict(), allow_nan=False))
    else:
        show_plan(new_console(), plan)
    if not plan.problem.is_feasible(plan.result.stock, plan.result.engineers):
        raise ValueError(f"{plan.result.method} found no plan within the wait limit: {plan.result.message}")
    if out:
        write_whole(out, WRITERS[out.suffix.lower()](plan))
        print(f"Wrote {out}", file=sys.stderr)
