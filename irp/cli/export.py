"""`irp export`: the thesis's figures as files."""

from pathlib import Path
from typing import Annotated

import typer

from irp._checks import one_of
from irp._files import make_folder
from irp.cli.study import DEFAULT_CASES, DEFAULT_SEED, FORMATS, run_with_progress, write


def export(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the files go.")],
    format: Annotated[str, typer.Option(metavar="png|svg|pdf", help="The kind of file.")] = "png",
    cases: Annotated[
        int,
        typer.Option(
            min=0, help="Random cases behind figures 5.3 to 5.6, which take longest; 0 leaves them out."
        ),
    ] = DEFAULT_CASES,
) -> None:
    """Write figures 4.1 to 4.9 and 5.1 to 5.6."""
    from irp.figures.thesis import ONE_PART, study_figures

    one_of("--format", format, FORMATS)
    make_folder(folder)
    for name, draw in ONE_PART.items():
        print(write(folder / f"figure-{name}.{format}", draw().to_bytes(format)), flush=True)
    for parts in (2, 5) if cases else ():
        finished = run_with_progress(parts, cases, DEFAULT_SEED)
        for name, scene in study_figures(finished, parts, DEFAULT_SEED).items():
            print(write(folder / f"figure-{name}.{format}", scene.to_bytes(format)), flush=True)
