"""A user's own matplotlib figure, dressed as a scene, so that a panel can show it and save it."""

import base64
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from irp.figures.drawing.scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SHARPNESS = 2  # pixels of the image to one of the page


def scene_from(function: Callable[..., Any], arguments: dict[str, Any]) -> Scene:
    """What `function` draws with these `arguments`: a scene, or a matplotlib figure or axes."""
    open_before = _pyplot_figures()
    try:
        drawn = function(**arguments)
    finally:
        # pyplot would keep each one alive, and a notebook would show it a second time.
        for number in _pyplot_figures() - open_before:
            sys.modules["matplotlib.pyplot"].close(number)
    if isinstance(drawn, Scene):
        return drawn
    if not hasattr(figure := getattr(drawn, "figure", drawn), "savefig"):
        raise ValueError(
            f"The function of a panel must return a Scene or a matplotlib figure, not {type(drawn).__name__}."
        )
    return MatplotlibScene(figure)


class MatplotlibScene(Scene):
    """It has no plots of ours. matplotlib paints it, and the page shows the image."""

    def __init__(self, figure: "Figure") -> None:
        self._figure = figure
        titles = [figure.get_suptitle(), *(axes.get_title() for axes in figure.axes)]
        super().__init__(next(filter(None, titles), ""), plots=())

    def figure(
        self, *, title: bool = True, caption: bool = True, width: float | str | None = None
    ) -> "Figure":
        """The user's figure, as its function made it."""
        return self._figure

    @property
    def alt(self) -> str:
        return "; ".join(
            f"{axes.get_title() or 'A plot'}: {axes.get_ylabel() or 'y'} against {axes.get_xlabel() or 'x'}"
            for axes in self._figure.axes
        )

    def _picture(self, width: int) -> dict[str, Any]:
        from irp.figures.drawing import paper

        inches_across, inches_up = self._figure.get_size_inches()
        pixels_per_inch = min(width / inches_across, self.height / inches_up)
        image = paper.printed(self._figure, "png", dpi=max(round(_SHARPNESS * pixels_per_inch), 10))
        return {
            "width": width,
            "height": round(pixels_per_inch * inches_up),
            "plots": [],
            "legend": [],
            "field": None,
            "image": f"data:image/png;base64,{base64.b64encode(image).decode()}",
        }

    def _data_rows(self) -> Iterable[Sequence[Any]]:
        for axes in self._figure.axes:
            for series, points in _series(axes):
                for x, y in points:
                    yield axes.get_title(), series, axes.get_xlabel(), axes.get_ylabel(), x, y, ""


def _series(axes: "Axes") -> Iterator[tuple[str, list[list[float]]]]:
    """The lines, scattered points and bars on `axes`, each with its name."""
    from matplotlib.collections import PathCollection
    from matplotlib.container import BarContainer

    found: list[tuple[Any, Any]] = [(line, line.get_xydata()) for line in axes.lines]
    found += [(dots, dots.get_offsets()) for dots in axes.collections if isinstance(dots, PathCollection)]
    for bars in axes.containers:
        if isinstance(bars, BarContainer) and bars.orientation == "vertical":
            found.append((bars, [(bar.get_center()[0], bar.get_height()) for bar in bars]))
        elif isinstance(bars, BarContainer):
            found.append((bars, [(bar.get_width(), bar.get_center()[1]) for bar in bars]))

    for number, (artist, points) in enumerate(found, start=1):
        label = str(artist.get_label() or "_")
        # matplotlib's own names for unlabelled series begin with an underscore.
        yield f"series {number}" if label.startswith("_") else label, np.asarray(points, float).tolist()


def _pyplot_figures() -> set[int]:
    pyplot = sys.modules.get("matplotlib.pyplot")
    return set(pyplot.get_fignums()) if pyplot else set()
