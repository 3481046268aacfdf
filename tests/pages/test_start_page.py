"""The start page's cards and their pictures."""

import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.path import Path as Outline
from pytest import approx
from scipy.stats import poisson

from irp.figures.drawing import style
from irp.pages import lessons, start_page
from irp.pages.card_pictures import picture_of
from tests.server.sample import write_lesson

BUNDLED = [
    page for page in lessons.list_pages(lessons.bundled_folder(), pytest.fail) if picture_of(page.name)
]


def shapes(name, look):
    """The corners of each path whose style has `look`."""
    return [
        np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d")), float)
        for path in ElementTree.fromstring(picture_of(name)).iter("path")
        if look in path.get("style")
    ]


def test_the_course_and_the_dashboard_have_pictures():
    assert {page.number for page in BUNDLED} >= {*range(1, 9), None}


@pytest.mark.parametrize("page", BUNDLED, ids=lambda page: page.name)
def test_a_picture_is_light_and_has_no_words(page):
    svg, html = picture_of(page.name), start_page.cards_html([page])
    assert svg in html
    assert len(svg) < 16_000
    assert not "".join(ElementTree.fromstring(svg).itertext())
    assert not re.search("nan|inf", svg)
    corners = np.vstack(shapes(page.name, ""))
    assert ((corners >= 0) & (corners <= (300, 130))).all(axis=1).sum() > 30
    assert set(re.findall(r"var\((--[\w-]+)", html)) <= set(re.findall(r"(--[\w-]+):", html))


def test_the_bars_of_lesson_1_are_a_poisson_distribution_cut_off_at_the_stock():
    heights = np.array([np.ptp(bar[:, 1]) for bar in shapes("1-erlang-b", "fill")])
    shares = poisson.pmf(np.arange(1, 13), 10)
    assert heights / heights.max() == approx(shares / shares.max(), abs=0.002)


def test_the_wait_of_lesson_2_falls_and_rises_again():
    (total,) = shapes("2-waiting-times", "stroke:var(--ink)")
    assert total[:, 1].max() - max(total[0, 1], total[-1, 1]) > 20  # y runs down


def test_the_chord_of_lesson_4_leaves_the_region_between_two_plans_inside_it():
    (region,), (chord, _) = shapes("4-non-convexity", "feasible"), shapes("4-non-convexity", "--ink")
    assert Outline(region).contains_points(chord).tolist() == [True, False, True]


def test_the_colours_are_those_of_the_figures():
    light, dark = start_page.cards_html([]).split('[data-jp-theme-light="false"]')
    light, dark = (dict(re.findall(r"--([\w-]+): (#\w+)", part)) for part in (light, dark))
    assert len(light) > 10
    for name, colour in light.items():
        assert colour == getattr(style, name.upper().replace("-", "_"))
        assert dark.get(name) == style.DARK.get(colour.lower())


def test_a_teachers_notebook_gets_a_card_with_no_picture(tmp_path, monkeypatch):
    write_lesson(tmp_path / "1-mine.ipynb", "Mine")
    write_lesson(tmp_path / "My #1 notes.ipynb", "Notes")
    (tmp_path / "2-broken.ipynb").write_text("")
    monkeypatch.chdir(tmp_path)
    html = start_page.cards().data
    assert re.findall(r'href="(.*?)"', html) == ["1-mine.ipynb", "My%20%231%20notes.ipynb"]
    assert "<svg" not in html


def test_the_cards_need_no_matplotlib(tmp_path):
    script = (
        "import sys, irp.start_page as page; print('<svg' in page.cards().data, 'matplotlib' in sys.modules)"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert ran.stdout.split() == ["True", "False"]
