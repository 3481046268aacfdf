"""The `irp` command. Each subcommand has a module here, and imports what it needs only when it runs."""

import codecs
import io
import sys
import unicodedata
from typing import Annotated

import typer

from irp import __version__
from irp.cli import export, lab, serve, solve, study

_SIGNS = {"−": "-", "–": "-", "≤": "<=", "≥": ">=", "×": "x", "≈": "~", "∞": "inf", "€": "EUR"}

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


def _spell(error: UnicodeError) -> tuple[str, int]:
    """What to write for a character that the output's encoding lacks: "lambda" for λ, and at worst "?"."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start]
    resume_at = error.start + 1
    name = unicodedata.name(lacking, "").lower().replace("lamda", "lambda")
    if name.startswith("greek"):
        return name.split()[-1], resume_at
    unaccented = unicodedata.normalize("NFKD", lacking).encode("ascii", "ignore").decode()
    return _SIGNS.get(lacking, unaccented or "?"), resume_at


codecs.register_error("irp-spell", _spell)


def main() -> None:
    """Run the command; a user's mistake ends it with one message and no traceback."""
    for stream in (sys.stdout, sys.stderr):
        # Output that is redirected on Windows has a code page, which lacks most of our symbols.
        if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            stream.reconfigure(errors="irp-spell")
    try:
        app()
    except (ValueError, OSError) as error:
        sys.exit(f"irp: {error}")
