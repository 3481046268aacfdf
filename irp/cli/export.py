"""`irp export`: the thesis's figures as files."""

from pathlib import Path
from typing import Annotated

import typer

from irp._support.checks import one_of
from irp._support.files import make_folder
from irp.cli.study import DEFAULT_CASES, DEFAULT_SEED, FORMATS, run_with_progress, write


def export(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the files go.")],
    numbers: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NUMBER]...", help="Such as 4.7 5.1; all of them by default."),
    ] = None,
    format: Annotated[str, typer.Option(metavar="png|svg|pdf", help="The kind of file.")] = "png",
    cases: Annotated[
        int,
        typer.Option(
            min=0, help="Random cases behind figures 5.3 to 5.6, which take longest; 0 leaves them out."
        ),
    ] = DEFAULT_CASES,
    title: Annotated[bool, typer.Option(help="Print each figure's title above it.")] = True,
    caption: Annotated[bool, typer.Option(help="Print its sentence and parameters below it.")] = True,
    width: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="Such as 85mm or 3.5in, for one journal column.")
    ] = None,
) -> None:
    """Write figures 4.1 to 4.9 and 5.1 to 5.6, or some of them."""
    from irp.figures.drawing.paper import in_inches
    from irp.figures.drawing.scene import Scene
    from irp.figures.overview.thesis import ONE_PART, STUDY_NUMBERS, study_figures

    one_of("--format", format, FORMATS)
    inches = in_inches("--width", width)
    of_studies = sorted(number for pair in STUDY_NUMBERS.values() for number in pair)
    known = [*map(_number, ONE_PART), *of_studies]
    asked = [one_of("a figure's number", word, known) for word in ",".join(numbers or []).split(",") if word]
    if not cases and (needed := set(asked) & set(of_studies)):
        raise ValueError(f"figure {min(needed)} shows the study, so --cases must be at least 1")
    wanted = set(asked or known)
    make_folder(folder)

    def save(name: str, scene: Scene) -> None:
        content = scene.to_bytes(format, title=title, caption=caption, width=inches)
        print(write(folder / f"figure-{name}.{format}", content), flush=True)

    for name, draw in ONE_PART.items():
        if _number(name) in wanted:
            save(name, draw())
    for parts, pair in STUDY_NUMBERS.items():
        if cases and wanted.intersection(pair):
            finished = run_with_progress(parts, cases, DEFAULT_SEED)
            for name, scene in study_figures(finished, parts, DEFAULT_SEED).items():
                if _number(name) in wanted:
                    save(name, scene)


def _number(name: str) -> str:
    return name.partition("-")[0]
