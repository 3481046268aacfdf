"""Figures for print, and the axes and shapes that both painters share."""

import io
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.text import Text
from pytest import approx
from scipy.spatial import KDTree

from irp import cases, figures
from irp.figures.drawing import fonts
from irp.figures.drawing.axis import Axis, labelled
from irp.figures.drawing.shapes import MARGIN, clipped
from irp.figures.overview.thesis import ONE_PART


def texts(figure):
    figure.draw_without_rendering()
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


def test_a_figure_is_matplotlibs_own_with_the_data_on_its_axes():
    figure = figures.erlang_curve(cases.CASE_1).figure()
    assert type(figure) is Figure
    (dots,) = (line for line in figure.axes[0].lines if line.get_label() == "whole-number formula")
    assert dots.get_xydata()[14] == approx([14, 0.0568191434])


def test_the_title_and_the_caption_can_each_be_left_out():
    scene = figures.feasible_region(cases.CASE_1)

    def shown(**options):
        said = " ".join(text.get_text() for text in texts(scene.figure(**options)))
        return scene.title in said, "calls wait" in said, "λ = 4" in said

    assert [shown(), shown(title=False), shown(caption=False)] == [
        (True, True, True),
        (False, True, True),
        (True, False, False),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", ONE_PART)
def test_in_one_column_text_is_readable_and_whole_and_speaks_to_any_reader(name):
    figure = ONE_PART[name]().figure(width="85mm")
    assert figure.get_figwidth() == approx(85 / 25.4)
    for text in texts(figure):
        box = text.get_window_extent()
        assert text.get_fontsize() >= 7.5, text
        assert box.x0 >= 0 and box.y0 >= 0 and box.x1 <= figure.bbox.x1 and box.y1 <= figure.bbox.y1, text
        assert "your" not in text.get_text()


@pytest.mark.parametrize("width", [0, -3, 85, "wide", "85px", float("nan"), True])
def test_a_width_that_cannot_be_printed_is_refused(width):
    with pytest.raises(ValueError, match="width must be from 60mm to 600mm"):
        figures.erlang_curve(cases.CASE_1).figure(width=width)


def saved(figure, format):
    file = io.BytesIO()
    figure.savefig(file, format=format)
    return file.getvalue()


def test_a_users_latex_and_page_colour_do_not_reach_a_file():
    scene = figures.erlang_curve(cases.CASE_1)
    plain = scene.to_bytes("png"), saved(scene.figure(), "png")
    with matplotlib.rc_context({"text.usetex": True}):
        assert saved(scene.figure(), "png") == plain[1]
        with matplotlib.rc_context({"savefig.facecolor": "black"}):
            assert scene.to_bytes("png") == plain[0]


def test_fonts_are_embedded_as_journals_want_whoever_saves_the_figure():
    scene = figures.erlang_curve(cases.CASE_1)
    with matplotlib.rc_context({"pdf.use14corefonts": True}):
        for pdf in scene.to_bytes("pdf"), saved(scene.figure(), "pdf"):
            assert b"/CIDFontType2" in pdf
            assert b"/Type3" not in pdf
    assert b"/FontType 42" in saved(scene.figure(), "eps")


def test_a_page_among_others_keeps_the_documents_kind_of_font():
    file = io.BytesIO()
    with matplotlib.rc_context({"pdf.compression": 0}), PdfPages(file) as document:
        document.savefig(figures.erlang_curve(cases.CASE_1).figure())
    assert b"/Type3" in file.getvalue()
    assert b"[ (0) " in file.getvalue()  # a byte a letter, as that kind needs


@pytest.mark.filterwarnings("error:Glyph")
def test_letters_that_the_font_lacks_come_from_an_installed_one_and_stay_on_the_page(monkeypatch, tmp_path):
    broken = tmp_path / "broken.ttf"
    broken.write_text("no font")
    with_one_kana = Path(matplotlib.get_data_path(), "fonts/ttf/STIXGeneral.ttf")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(broken), str(with_one_kana)])
    monkeypatch.setattr(fonts, "_families_with", fonts._families_with.__wrapped__)
    scene = replace(figures.erlang_curve(cases.CASE_1), parameters="の" * 60 + ".csv")
    figure = scene.figure(width="85mm")
    assert max(text.get_window_extent().x1 for text in texts(figure)) <= figure.bbox.x1


def test_every_tick_says_its_own_value_at_any_depth():
    def read(label):
        scale = {"k": 1e3, "M": 1e6, "G": 1e9}.get(label[-1])
        return float(label.rstrip("kMG").replace("−", "-").replace(",", "")) * (scale or 1)

    random = np.random.default_rng(1)
    for high, depth in 10 ** random.uniform([-2, -7.7], [5, 0], (500, 2)):
        axis = Axis("E", high * (1 - depth), high, whole=True)
        ticks = axis.ticks(6)
        name, labels = labelled("E", ticks)
        base = read(name.removeprefix("E − ")) if name != "E" else 0
        assert 2 <= len(ticks) <= 7
        assert [base + read(label) for label in labels] == approx(ticks, abs=1e-3 * high * depth, rel=0)
        assert max(map(len, labels)) <= 7


def test_clipping_keeps_every_visible_point_of_a_line_and_adds_none():
    def samples(line):
        return np.linspace(line[:-1], line[1:], 4000).reshape(-1, 2)

    def in_view(points):
        return points[(np.abs(points - 0.5) < 0.5).all(axis=1)]

    random = np.random.default_rng(1)
    for _ in range(20):
        line = random.normal(0.5, random.choice([0.3, 6], (30, 1)), (30, 2))
        line[random.integers(30)] = np.nan
        cut = clipped(line)
        assert np.nanmax(np.abs(cut - 0.5)) <= 0.5 + MARGIN + 1e-9
        for one, other in ((line, cut), (cut, line)):
            reach = samples(other)
            assert KDTree(reach[~np.isnan(reach[:, 0])]).query(in_view(samples(one)))[0].max() < 0.01
