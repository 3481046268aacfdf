"""Drawing one scene after another quickly: what did not change is copied, and only the marks are drawn."""

import gc
import io
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from PIL import Image

from irp.figures.sheet import DRAWING, Plot, Sheet, legend_marks


class LiveSheet:
    """A kept figure at one size. Axes and text cost most of a draw, so each plot's are kept as pixels."""

    def __init__(self) -> None:
        self._layout: Hashable = None

    def draw(
        self, plots: Sequence[Plot], width: int, ratio: float, draft: bool
    ) -> tuple[bytes, dict[str, Any]]:
        """The picture (JPEG for a draft, which is quicker to pack, else PNG) and where its plots lie."""
        with DRAWING:
            self._lay_out(plots, width, ratio)
            renderer = self._sheet.canvas.get_renderer()
            pixels = np.asarray(renderer.buffer_rgba())
            pixels[:] = self._background
            stale = [index for index, plot in enumerate(plots) if self._frames.get(index) != plot.frame]
            for index in stale:
                left, top, across, down = (length * ratio for length in self._sheet.cells[index])
                cell = np.s_[round(top) : round(top + down), round(left) : round(left + across)]
                pixels[cell] = 255
                for axes in self._sheet.dress(index, plots[index]):
                    axes.draw(renderer)
                self._background[cell] = pixels[cell]
                self._frames[index] = plots[index].frame
            for index, plot in enumerate(plots):
                for artist in self._sheet.artists(index, plot):
                    artist.draw(renderer)
            return _packed(pixels, draft), self._geometry(plots)

    def _lay_out(self, plots: Sequence[Plot], width: int, ratio: float) -> None:
        shapes = [(plot.wide, plot.bare, plot.left_margin, plot.heat and plot.heat.colours) for plot in plots]
        legend = [(label, mark.colour) for label, mark in legend_marks(plots).items()]
        layout = (width, ratio, *shapes, *legend)
        if layout != self._layout:
            self._sheet = Sheet(plots, width, ratio)
            if self._layout:
                gc.collect()  # a figure is full of cycles, so the old one's pixels would otherwise linger
            renderer = self._sheet.canvas.get_renderer()
            for artist in (self._sheet.figure.patch, *self._sheet.figure.legends):
                artist.draw(renderer)
            self._background = np.array(renderer.buffer_rgba())
            self._frames: dict[int, Hashable] = {}
            self._layout = layout

    def _geometry(self, plots: Sequence[Plot]) -> dict[str, Any]:
        targets = [
            {"box": box, "x": vars(plot.x), "y": vars(plot.y), "picks": plot.picks}
            for plot, box in zip(plots, self._sheet.boxes, strict=True)
            if plot.picks
        ]
        return {"width": self._sheet.width, "height": self._sheet.height, "targets": targets}


def _packed(pixels: np.ndarray, draft: bool) -> bytes:
    image = Image.frombuffer("RGBX", pixels.shape[1::-1], pixels.data, "raw", "RGBX", 0, 1)  # type: ignore[arg-type]
    file = io.BytesIO()
    if draft:
        image.save(file, "jpeg", quality=82)
    else:
        image.convert("RGB").save(file, "png", compress_level=1)
    return file.getvalue()
