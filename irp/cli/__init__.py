"""The `irp` command. Each subcommand has a module here, and imports what it needs only when it runs."""

import sys
from typing import Annotated

import typer

from irp import __version__
from irp.cli import export, lab, serve, solve, study

app = typer.Typer(
    help="Lessons and solvers for planning spare parts and engineers together.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (serve.serve, lab.lab, export.export, study.study, solve.solve):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"irp {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command; a user's mistake ends it with one message and no traceback."""
    try:
        app()
    except (ValueError, OSError) as error:
        sys.exit(f"irp: {error}")
