"""The `irp` command. Each subcommand has a module here, and imports what it needs only when it runs."""

import sys

import typer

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


def main() -> None:
    """Run the command; a user's mistake ends it with one message and no traceback."""
    try:
        app()
    except (ValueError, OSError) as error:
        sys.exit(f"irp: {error}")
