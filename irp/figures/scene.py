"""A figure as data. Each figure function returns a Scene, which the page and the exports then draw."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from irp._checks import one_of
from irp._csv import csv_bytes
from irp._files import write_whole
from irp._tables import Table
from irp.figures.sheet import Plot, print_sheet

FORMATS = ("png", "svg", "pdf", "csv")


@dataclass(repr=False)
class Scene:
    """A figure with the `sentence` that says what it shows. `save` writes it; a notebook displays it."""

    title: str
    plots: Sequence[Plot]
    sentence: str
    parameters: str
    _: KW_ONLY
    tables: Sequence[Table] = ()
    ranges: Mapping[str, float] = field(default_factory=dict)  # how far an argument's slider should reach
    progress: float | None = None  # the share of slow work that is done, where it is known

    def save(self, path: str | PathLike[str]) -> None:
        """Write the figure as .png, .svg or .pdf, or its data as .csv, by the ending of `path`."""
        write_whole(Path(path), self.to_bytes(Path(path).suffix.lower().removeprefix(".")))

    def to_bytes(self, format: str) -> bytes:
        """What `save` would write."""
        if one_of("the file format", format, FORMATS) == "csv":
            return csv_bytes(list(self._rows()))
        return self._printed(format, dpi=300)

    def _printed(self, format: str, dpi: int) -> bytes:
        return print_sheet(self.plots, self.title, [self.sentence, self.parameters], format, dpi)

    def _repr_png_(self) -> bytes:
        return self._printed("png", dpi=96)

    def __repr__(self) -> str:
        return f"<{self.title}. {self.sentence}>"

    def _rows(self) -> Iterable[Sequence[Any]]:
        yield "plot", "series", "x_axis", "y_axis", "x", "y", "value"
        for plot in self.plots:
            for mark in plot.marks:
                if series := mark.name or mark.label:
                    # A bar's place is on the vertical axis, and it has a name.
                    names = plot.y.names
                    for x, y, *value in mark.rows():
                        place = (y, names[int(x)]) if names else (x, y)
                        yield plot.title, series, plot.x.label, plot.y.label, *place, *(value or [""])
