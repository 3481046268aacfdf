"""The usual ways to make a figure follow a slider, each drawing exactly what one of our panels draws.

All leave out the slow work that a panel puts off. `interactive_output` comes as it is usually written, where
IPython's inline display measures the figure before it draws it, and tuned to draw only once. ipympl keeps its
figure and changes only the marks.
"""

import math

import ipywidgets
from IPython.core.pylabtools import print_figure
from IPython.display import Image, display

from irp.figures.drawing.layout import lay_out
from irp.figures.drawing.paper import PaperFigure
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import Jobs
from irp.widgets.kit.panel import Panel

WIDTH = 960


def with_interactive_output(panel: Panel, tuned: bool) -> ipywidgets.Widget:
    def draw(rate: float) -> None:
        figure = _scene(panel, rate).figure(title=False, caption=False)
        display(Image(print_figure(figure, "png", bbox_inches=None if tuned else "tight")))

    slider = _slider(panel)
    return ipywidgets.VBox([slider, ipywidgets.interactive_output(draw, {"rate": slider})])


def with_ipympl(panel: Panel) -> ipywidgets.Widget:
    from ipympl.backend_nbagg import Canvas, FigureManager

    slider = _slider(panel)
    sheet = PaperFigure(_scene(panel, slider.value).plots)
    canvas = Canvas(sheet.figure)
    FigureManager(canvas, 0)
    marks = [artist for axes in sheet.axes for artist in (*axes.lines, *axes.patches, *axes.texts)]
    dressed = {}

    def draw(_: object = None) -> None:
        while marks:
            marks.pop().remove()
        plots = _scene(panel, slider.value).plots
        for axes, plot, frame in zip(sheet.axes, plots, lay_out(plots, WIDTH).plots, strict=True):
            if dressed.get(axes) != frame:
                dressed[axes] = frame
                sheet.dress(axes, plot, frame)
            marks.extend(sheet.paint(axes, plot))
        canvas.draw_idle()

    draw()
    slider.observe(draw, "value")
    return ipywidgets.VBox([slider, canvas])


def _slider(panel: Panel) -> ipywidgets.FloatLogSlider:
    """The panel's slider for λ, with the same steps."""
    low, high = math.log10(0.1), math.log10(20)
    return ipywidgets.FloatLogSlider(panel.state["demand_rate"], min=low, max=high, step=(high - low) / 200)


def _scene(panel: Panel, rate: float) -> Scene:
    panel.adopt({"demand_rate": float(f"{rate:.3g}")})
    with Jobs().collecting():
        return panel.scene()
