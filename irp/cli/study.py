"""`irp study`: every method on seeded random cases."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irp._support.checks import one_of
from irp._support.files import make_folder, write_whole

if TYPE_CHECKING:
    from irp._support.tables import Table
    from irp.study.trials import Case

DEFAULT_CASES = 150
DEFAULT_SEED = 1
FORMATS = ("png", "svg", "pdf")


def study(
    parts: Annotated[int, typer.Option(help="Part types in each case.")] = 2,
    cases: Annotated[int, typer.Option(help="How many random cases.")] = DEFAULT_CASES,
    seed: Annotated[int, typer.Option(help="The same seed gives the same cases and plans.")] = DEFAULT_SEED,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where the files go; study-K-parts by default.")
    ] = None,
    format: Annotated[str, typer.Option(metavar="png|svg|pdf", help="The kind of file for figures.")] = "png",
) -> None:
    """Compare the methods on seeded random cases, beside the proven optimum."""
    from irp.figures.overview.thesis import study_figures
    from irp.study import tables
    from irp.study.trials import check_settings

    check_settings(parts, cases, seed)
    one_of("--format", format, FORMATS)
    folder = out or Path(f"study-{parts}-parts")
    make_folder(folder)
    finished = run_with_progress(parts, cases, seed)
    write(folder / "results.csv", tables.trial_table(finished).to_csv())
    write(folder / "cases.csv", tables.case_table(parts, cases, seed).to_csv())
    for name, table in tables.all_tables(finished, parts).items():
        write(folder / f"{name}.csv", table.to_csv())
        _show(table)
    for name, scene in study_figures(finished, parts, seed).items():
        write(folder / f"figure-{name}.{format}", scene.to_bytes(format))
    print(f"The results, tables and figures are in {folder}", file=sys.stderr)
    if failures := tables.failures(finished):
        raise ValueError(f"{len(failures)} runs failed; results.csv has a row for each")


def run_with_progress(parts: int, cases: int, seed: int) -> "list[Case]":
    """Run a study, with a bar on a terminal and a line for each tenth elsewhere, and report its failures."""
    from rich.console import Console
    from rich.progress import track

    from irp.study.tables import failures
    from irp.study.trials import run_study

    console, finished = Console(stderr=True), []
    title = f"{cases} cases of {parts} parts"
    for case in track(
        run_study(parts, cases, seed), title, cases, console=console, disable=not console.is_terminal
    ):
        finished.append(case)
        if not console.is_terminal and len(finished) % max(cases // 10, 1) == 0:
            print(f"{len(finished)} of {title}", file=sys.stderr)
    for failure in failures(finished):
        print(f"failed: {failure}", file=sys.stderr)
    return finished


def write(path: Path, content: bytes) -> Path:
    write_whole(path, content)
    return path


def _show(table: "Table") -> None:
    import rich.table
    from rich import box
    from rich.console import Console

    from irp.figures.drawing.words import cell

    shown = rich.table.Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0))
    rows = [[cell(value, 3) for value in row] for row in table.rows]
    for index, heading in enumerate(table.columns):
        # A heading may wrap between its words, and a cell not at all.
        width = max(map(len, [*heading.split(), *(row[index] for row in rows)]))
        shown.add_column(heading, justify="right" if index else "left", width=width)
    for row in rows:
        shown.add_row(*row)
    # Rich cuts what does not fit its width. A terminal that is too narrow wraps the lines instead.
    Console(width=10_000, highlight=False).print(table.title, shown)
