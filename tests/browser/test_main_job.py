"""The main job, on each set-up that we promise: open a lesson, move a slider, and answer an exercise."""

import os
import shutil

import pytest
from playwright.sync_api import expect

from tests import launch
from tests.browser.firefox import ARROW_RIGHT, ENTER, firefox_path, firefox_tab
from tests.browser.panels import open_lesson, picture, sentence, type_in
from tests.project.test_packaging import ROOT, committed, run


def test_in_firefox(voila_url):
    if not firefox_path():
        pytest.skip("Firefox is not on PATH")
    panel = ".irp-panel[data-name=erlang]"
    slider, drawing = f"{panel} [data-key=stock] [type=range]", f"{panel} .irp-picture"
    words, exercise = f"{panel} .irp-sentence", f"{panel} .irp-exercise"
    with firefox_tab() as tab:
        tab.open(launch.lesson_url(voila_url, "1-erlang-b"))
        tab.wait_for_text(f"{panel}[data-busy=false] .irp-sentence", "12.5 parts")

        tab.type(slider, ARROW_RIGHT * 15)
        tab.wait_for_text(words, "14 parts, 5.68% of calls")
        tab.wait_for_text(drawing, "5.68% find no stock")
        tab.drag(slider, 0.5, -0.02)
        tab.wait_for_text(words, "100% of calls")
        tab.wait_for_text(drawing, "100% find no stock")

        paths = f"[...document.querySelectorAll('{drawing} .irp-marks path')]"
        fills = tab.evaluate(f"{paths}.map((path) => getComputedStyle(path).fill)")
        assert "rgb(0, 114, 178)" in fills  # the stock's blue, in the light theme

        tab.type(f"{exercise} [type=text]", "47.1" + ENTER)
        tab.wait_for_text(exercise, "That is the share that does find a part.")
        tab.type(f"{exercise} [type=text]", "52.9" + ENTER)  # B(2, 3) = 4.5 / 8.5
        tab.wait_for_text(exercise, "Right.")


@pytest.mark.skipif(
    not shutil.which("micromamba"), reason="micromamba is not on PATH to make environment.yml"
)
def test_from_the_conda_environment(page, tmp_path, monkeypatch):
    """This one downloads the environment's packages."""
    clone, environment = tmp_path / "clone", tmp_path / "environment"
    for name in committed():
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setenv("PYTHONNOUSERSITE", "1")
    monkeypatch.setenv("PATH", str(environment / "bin"), prepend=os.pathsep)
    try:
        run("micromamba", "create", "--yes", "--prefix", environment, "--file", "environment.yml", cwd=clone)
        shutil.rmtree(clone)  # so that only the installed copy can serve
        with launch.serve(irp=[environment / "bin" / "irp"], cwd=tmp_path) as server:
            panel = open_lesson(page, server.url, "1-erlang-b", "erlang")
            panel.get_by_role("slider", name="S stock").press("Home")
            expect(sentence(panel)).to_contain_text("100% of calls")
            expect(picture(panel)).to_contain_text("100% find no stock")
            type_in(panel.get_by_label("Your answer"), "52.9")
            expect(panel).to_contain_text("Right.")
    finally:
        shutil.rmtree(environment, ignore_errors=True)  # pytest would keep its gigabytes
