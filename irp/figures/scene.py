"""A figure as data. Each figure function returns a Scene, which the page and the exports then draw."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from irp._checks import one_of
from irp._files import write_whole
from irp.figures.sheet import Plot, print_sheet

FORMATS = ("png", "svg", "pdf", "csv")


@dataclass
class Table:
    """Rows under a figure. The page shows those in `shown`, or all; the download has them all."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    shown: range | None = None
    current: int | None = None  # a row to pick out
    digits: int = 4

    def to_csv(self) -> bytes:
        return _csv([self.columns, *self.rows])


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
            return _csv(self._rows())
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
                    for row in mark.rows():
                        yield (plot.title, series, plot.x.label, plot.y.label, *row, "")[:7]


def _csv(rows: Iterable[Sequence[Any]]) -> bytes:
    def as_text(cell: Any) -> Any:
        # A spreadsheet would run text that starts like a formula.
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") else cell

    text = io.StringIO()
    csv.writer(text).writerows(map(as_text, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")  # the mark makes Excel read Greek letters
