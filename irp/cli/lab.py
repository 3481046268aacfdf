"""`irp lab`: the lessons in JupyterLab."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def lab(
    folder: Annotated[
        Path | None,
        Argument(help="Where your copies live. By default irp-lessons, or in a clone its own notebooks."),
    ] = None,
    port: Annotated[
        int | None, Option(min=0, max=65535, metavar="N", help="By default, the first free port from 8888.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open the start page.")] = False,
) -> None:
    """Open the lessons in JupyterLab. Missing ones are copied to FOLDER; your edits are never overwritten."""
    from irp.server.lab import run

    run(folder, port, open_browser=not no_browser)
