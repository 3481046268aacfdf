"""A panel among other widgets, in a notebook of the user's own."""

import nbformat
import pytest
from playwright.sync_api import expect

from tests import launch
from tests.browser.panels import box, open_lesson, sentence, settled, type_in
from tests.server.sample import write_lesson

LINKED = """
import ipywidgets
from irp import cases, figures
from irp.widgets import erlang_b

panel = erlang_b.panel()
number, heard = ipywidgets.FloatText(4, description="mine"), ipywidgets.Label()
ipywidgets.link((number, "value"), (panel, "demand_rate"))
panel.observe(lambda change: setattr(heard, "value", f"heard {change.new}"), "stock")
ipywidgets.HBox([number, heard])
"""
INTERACT = "ipywidgets.interact(figures.erlang_curve, problem=ipywidgets.fixed(cases.CASE_1), stock=(0, 30));"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    write_lesson(folder / "1-own.ipynb", "Own", *map(nbformat.v4.new_code_cell, (LINKED, "panel", INTERACT)))
    return folder


@pytest.mark.parametrize("start", [launch.serve, launch.lab])
def test_link_observe_and_interact(new_page, folder, start):
    page = new_page(viewport={"width": 1366, "height": 2000})
    with start(folder) as server:
        panel = open_lesson(page, server.url, "1-own", "erlang")
        type_in(page.get_by_label("mine"), 8)
        expect(sentence(panel)).to_contain_text("λ/ν = 20")
        type_in(box(panel, "demand_rate"), 2)
        expect(page.get_by_label("mine")).to_have_value("2")
        settled(panel).get_by_role("slider", name="S stock").press("ArrowRight")
        expect(page.get_by_text("heard 12.6")).to_be_visible()

        drawn = page.locator(".widget-interact img")
        before = drawn.get_attribute("src")
        page.locator(".noUi-handle").press("ArrowRight")
        expect(drawn).not_to_have_attribute("src", before)
        expect(page.locator(".jp-RenderedImage img:visible")).to_have_count(1)  # and not the panel's still

        if start is launch.lab:
            page.get_by_role("menuitem", name="Kernel", exact=True).click()
            page.locator('.lm-Menu [data-command="kernelmenu:restart"]').click()
            page.locator(".jp-Dialog .jp-mod-accept").click()
            page.wait_for_timeout(3000)
            type_in(box(panel, "demand_rate"), 3)
            expect(panel.get_by_role("alert")).to_contain_text("Run the cell again")
            launch.run_all_cells(page)
            expect(panel).to_have_attribute("data-phase", "idle")
