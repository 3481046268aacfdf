"""The browser's painter against matplotlib: the same marks in the same places, pixel for pixel."""

import io
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import maximum_filter, minimum_filter

from irp import cases, figures
from irp.figures.drawing import paper, screen
from irp.figures.drawing.layout import FULL_WIDTH, lay_out
from irp.figures.drawing.marks import Band, Bars, Line, Note
from irp.figures.drawing.plot import Axis, Plot, window_in_force
from irp.figures.drawing.scene import Scene
from irp.figures.overview.thesis_study import wins_and_ties
from irp.study.trials import run_study
from irp.widgets.kit.assets import STATIC
from tests.notebook_widgets import NOTEBOOKS, panels_of

RATIO = 2
STRAY_PIXELS = 4  # the least mark, a dot of 5 points, has some 50 at this ratio
PAGE = """<link rel="stylesheet" href="picture.css"><body style="margin: 0; width: 960px"><style>
@font-face { font-family: Same; src: url(font.ttf) } .irp-picture { font-family: Same }
text { text-rendering: geometricPrecision }</style>
<script type="module">import { Painter } from "./painter.js";
window.painter = new Painter(); document.body.append(painter.element); await document.fonts.load("1px Same");
window.ready = true;</script>"""


@pytest.fixture(scope="module")
def page(browser):
    """One painter for all the pictures, so that a trace of an earlier one would show."""

    def serve(route):
        name = route.request.url.rpartition("/")[2]
        font = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf")
        if name:
            route.fulfill(path=font if name == "font.ttf" else STATIC / name)
        else:
            route.fulfill(body=PAGE, content_type="text/html")

    with browser.new_context(device_scale_factor=RATIO, viewport={"width": 960, "height": 900}) as context:
        context.route("**", serve)
        page = context.new_page()
        page.goto("http://localhost/")
        page.wait_for_function("window.ready")
        yield page


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def in_browser(page, scene):
    picture = screen.pack(scene.plots, FULL_WIDTH)
    paint = "([picture, step, window]) => painter.paint(picture, '', step ?? Infinity, window)"
    page.evaluate(paint, [picture, scene.step, window_in_force()])
    return pixels(page.screenshot(clip={"x": 0, "y": 0, "width": FULL_WIDTH, "height": picture["height"]}))


@matplotlib.rc_context({"text.hinting": "none"})  # hinting would shift the letters of a long label
def on_paper(scene):
    return pixels(
        paper.printed(scene.figure(title=False, caption=False), "png", paper.PIXELS_PER_INCH * RATIO)
    )


def strays(scene, first, second):
    """In and around the plots, the pixels of either picture that the other has nothing like within 2 px."""
    count, near = 0, (4 * RATIO + 1, 4 * RATIO + 1, 1)
    for frame in lay_out(scene.plots, FULL_WIDTH).plots:
        left, top, width, height = (RATIO * length for length in frame.box)
        cut = np.s_[top - 6 : top + height + 6, left - 6 : left + width + 6]
        for one, other in ((first[cut], second[cut]), (second[cut], first[cut])):
            beyond = np.maximum(one - maximum_filter(other, near), minimum_filter(other, near) - one)
            count += minimum_filter(beyond.max(axis=-1) > 30, 3).sum()  # slivers are anti-aliasing
    return count


def solid(scene):
    """The painters start their hatching and dashes at different places, so here both are filled in."""
    plain = {Band: {"hatch": ""}, Line: {"dashes": "-"}}
    for plot in scene.plots:
        plot.marks = [replace(mark, **plain.get(type(mark), {})) for mark in plot.marks]
    return scene


def assert_alike(page, scene, tmp_path):
    first, second = in_browser(page, solid(scene)), on_paper(scene)
    if (count := strays(scene, first, second)) > STRAY_PIXELS:
        Image.fromarray(np.vstack([first, second]).astype("uint8")).save(tmp_path / "both.png")
        pytest.fail(f"{scene.title}: {count} pixels differ; see {tmp_path / 'both.png'}")


@pytest.mark.parametrize("lesson", NOTEBOOKS, ids=lambda path: path.stem)
def test_both_painters_draw_every_panel_alike(page, lesson, tmp_path):
    for panel in panels_of(lesson).values():
        if (scene := panel.scene()).plots:  # a matplotlib figure has one painter only
            assert_alike(page, scene, tmp_path)


def test_and_a_replay_a_deep_zoom_a_log_scale_and_pies(page, tmp_path):
    assert_alike(page, figures.descent_path(cases.CASE_1, (3, 1), step=6, view="landscape"), tmp_path)
    with figures.zoom(stock=(13.69, 13.72), engineers=(2.745, 2.75)):
        assert_alike(page, figures.descent_path(cases.CASE_1, (24, 3.6)), tmp_path)
    assert_alike(page, figures.erlang_curve(cases.CASE_1, log_scale=True), tmp_path)
    assert_alike(page, wins_and_ties(list(run_study(1, 2, 1)), 1, 1), tmp_path)


@pytest.mark.parametrize("draw", [figures.chord, figures.stock_value])
def test_the_comparison_fails_when_any_one_mark_is_missing(page, draw):
    scene = solid(draw(cases.HEAVY_LOAD))
    whole, missed = on_paper(scene), 0
    for plot in scene.plots:
        for mark in (marks := plot.marks):
            if mark.colour == "none" or (isinstance(mark, Band) and np.all(mark.y == mark.top)):
                continue  # nothing of it is drawn
            plot.marks = [other for other in marks if other is not mark]
            plot.marks.append(replace(mark, x=np.nan, y=np.nan))  # which keeps the legend, and so the layout
            assert strays(scene, in_browser(page, scene), whole) > STRAY_PIXELS, mark
            missed += 1
        plot.marks = marks
    assert missed >= 8


@pytest.mark.parametrize("hatch", ["//", "xx"])
def test_hatching_is_as_dense_and_leans_the_same_way(page, hatch):
    unit = Axis("", 0, 1)
    scene = Scene("", [Plot("", unit, unit, [Band([0, 1], 0, top=1, hatch=hatch)])], "", "")
    first, second = (
        255 - picture[200:520, 400:720, 0] for picture in (in_browser(page, scene), on_paper(scene))
    )

    def rising(ink):
        return (ink[5:, :-5] * ink[:-5, 5:]).sum() / (ink**2).sum()

    assert first.mean() == pytest.approx(second.mean(), rel=0.15)
    assert rising(first) == pytest.approx(rising(second), abs=0.1)


@pytest.mark.parametrize("dashes", ["--", "-.", ":"])
def test_dashes_are_as_many_and_as_long(page, dashes):
    unit = Axis("", 0, 1)
    scene = Scene("", [Plot("", unit, unit, [Line([0, 1], 0.45, dashes=dashes)])], "", "")
    first, second = (
        picture[400:600, 200:1800, 0].min(axis=0) < 128
        for picture in (in_browser(page, scene), on_paper(scene))
    )
    assert first.mean() == pytest.approx(second.mean(), abs=0.04)
    assert np.diff(first).sum() == pytest.approx(np.diff(second).sum(), rel=0.03)
    assert np.diff(first).sum() > 50


def test_the_words_are_the_same_and_stay_words(page):
    names = ("<script>alert(1)</script>", "$5 & $6", "]]><b>")
    marks = [Bars([0, 1, 2], [3, 1, 2], names[0]), Note(1, 1, text=names[2])]
    own = Scene("", [Plot(names[0], Axis(names[1], 0, 4), Axis("", -1, 3, names=names), marks)], "", "")
    for scene in (own, figures.descent_path(cases.CASE_1)):
        in_browser(page, scene)
        figure = scene.figure(title=False, caption=False)
        figure.draw_without_rendering()
        printed = {text.get_text().replace(r"\$", "$") for text in figure.findobj(matplotlib.text.Text)}
        assert set(page.locator("svg text").all_text_contents()) | {""} == printed | {""}
        assert page.locator("svg :is(script, b)").count() == 0
