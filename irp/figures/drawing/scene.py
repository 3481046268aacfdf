"""A figure as data. Each figure function returns a Scene, which the page and the exports then paint.

Only the painter for paper needs matplotlib, so the methods that use it import it themselves.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irp._support.checks import one_of
from irp._support.csv import csv_bytes
from irp._support.files import write_whole
from irp._support.tables import Table
from irp.figures.drawing import screen
from irp.figures.drawing.layout import FULL_HEIGHT
from irp.figures.drawing.lock import DRAWING
from irp.figures.drawing.plot import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf", "csv")
_CSV_COLUMNS = "plot", "series", "x_axis", "y_axis", "x", "y", "value"


@dataclass(repr=False)
class Scene:
    """A figure as data. A notebook displays it, `save` writes it, and `figure` gives it to matplotlib.

    Args:
        title: Its heading.
        plots: Its plots, each with axes and marks.
        sentence: What it shows, in words.
        parameters: The values behind it, for the caption.
        tables: Tables to show under it on a page.
        ranges: How far the slider of each argument should reach.
        progress: The share of slow work that is done, where it is known.
        step: How far a replay has come; None is its end.
        follows_step: Whether more than the replayed marks depends on `step`, so a page asks for each.
        height: Of a row of plots on a page, in pixels.

    >>> from irp import cases, figures
    >>> figures.erlang_curve(cases.CASE_1, stock=14).sentence[:70]
    'With a load of a = λ/ν = 10 and 14 parts, 5.68% of calls find no stock'
    """

    title: str
    plots: Sequence[Plot]
    sentence: str = ""
    parameters: str = ""
    _: KW_ONLY
    tables: Sequence[Table] = ()
    ranges: Mapping[str, float] = field(default_factory=dict)
    progress: float | None = None
    step: int | None = None
    follows_step: bool = False
    height: int = FULL_HEIGHT

    def figure(
        self, *, title: bool = True, caption: bool = True, width: float | str | None = None
    ) -> "Figure":
        """A new matplotlib figure to restyle. Its first axes are the plots, and pyplot does not hold it.

        Args:
            title: Whether to print the title above the plots.
            caption: Whether to print the sentence and the parameters below them.
            width: In inches, or with a unit, as in "85mm". Text stays at 7.5 points or more.

        >>> from irp import cases, figures
        >>> figures.erlang_curve(cases.CASE_1).figure(width=3.5).axes[0].get_xlabel()
        'stock S'
        """
        from irp.figures.drawing import paper

        inches = paper.in_inches("width", width)
        heading = self.title if title else ""
        paragraphs = [self.sentence, self.parameters] if caption else []
        with DRAWING:
            return paper.PaperFigure(self._shown(), inches, heading, paragraphs).figure

    def save(
        self,
        path: str | PathLike[str],
        *,
        title: bool = True,
        caption: bool = True,
        width: float | str | None = None,
    ) -> None:
        """Write the figure as .png, .svg or .pdf, or its data as .csv, by the ending of `path`.

        `title`, `caption` and `width` are those of `figure`.
        """
        format = Path(path).suffix.lower().removeprefix(".")
        write_whole(Path(path), self.to_bytes(format, title=title, caption=caption, width=width))

    def to_bytes(
        self, format: str, *, title: bool = True, caption: bool = True, width: float | str | None = None
    ) -> bytes:
        """What `save` would write to a file of this `format`, with that `title`, `caption` and `width`."""
        if one_of("the file format", format, FORMATS) == "csv":
            return csv_bytes([_CSV_COLUMNS, *self._data_rows()])
        from irp.figures.drawing import paper

        return paper.printed(self.figure(title=title, caption=caption, width=width), format, dpi=300)

    @property
    def alt(self) -> str:
        """For those who cannot see it."""
        shown = "; ".join(f"{plot.title}: {plot.y.label} against {plot.x.label}" for plot in self.plots)
        return f"{shown}. {self.sentence}"

    def _picture(self, width: int) -> dict[str, Any]:
        """Its plots at this `width` in pixels, packed for the browser's painter."""
        return screen.pack(self.plots, width, self.height)

    def _repr_png_(self) -> bytes:
        from irp.figures.drawing import paper

        return paper.printed(self.figure(), "png", dpi=paper.PIXELS_PER_INCH)

    def __repr__(self) -> str:
        return f"<{self.title}. {self.sentence}>"

    def _shown(self) -> list[Plot]:
        return [replace(plot, marks=[mark.until(self.step) for mark in plot.marks]) for plot in self.plots]

    def _data_rows(self) -> Iterable[Sequence[Any]]:
        """Marks with no name are decoration, unless none has one."""
        marks = [(plot, mark) for plot in self._shown() for mark in plot.marks]
        named = [(plot, mark) for plot, mark in marks if mark.name or mark.label]
        for number, (plot, mark) in enumerate(named or marks, start=1):
            series = mark.name or mark.label or f"series {number}"
            for x, y, *value in mark.rows():
                # A bar's place is on the vertical axis, and it has a name.
                place = (y, plot.y.names[int(x)]) if plot.y.names else (x, y)
                yield plot.title, series, plot.x.label, plot.y.label, *place, *(value or [""])
