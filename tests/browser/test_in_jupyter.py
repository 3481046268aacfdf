"""A panel among other widgets, in a notebook of the user's own."""

import base64
from contextlib import suppress

import nbformat
import pytest
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

from irp import cases, figures
from tests import launch
from tests.browser.panels import (
    box,
    copied,
    download,
    find_panel,
    open_lesson,
    picture_bytes,
    sentence,
    settled,
    type_in,
)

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

MATPLOTLIB = """
import matplotlib.pyplot as plt
from irp import erlang_c
from irp.widgets.kit.controls import Slider
from irp.widgets.kit.panel import Panel

def bars(load):
    figure, axes = plt.subplots()
    axes.bar(range(1, 21), erlang_c(range(1, 21), load))
    return figure

Panel("bars", bars, [Slider("load", "load", "σ", 0.5, 15)], {"Busy": {"load": 10}})
"""
TWINS = (
    "from irp.widgets import erlang_b\nfirst = erlang_b.panel()\nfirst",
    "erlang_b.panel()",
    "from irp.widgets.exercises import Exercises\nExercises(*first.exercises)",
)


def test_link_observe_and_interact(new_page, publish):
    page = new_page(viewport={"width": 1366, "height": 2000})
    url, lesson = publish(*map(new_code_cell, (LINKED, "panel", INTERACT)))
    panel = open_lesson(page, url, lesson, "erlang")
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

    if "/lab" in url:
        page.get_by_role("menuitem", name="Kernel", exact=True).click()
        page.locator('.lm-Menu [data-command="kernelmenu:restart"]').click()
        page.locator(".jp-Dialog .jp-mod-accept").click()
        page.wait_for_timeout(3000)
        type_in(box(panel, "demand_rate"), 3)
        expect(panel.get_by_role("alert")).to_contain_text("Run the cell again")
        launch.run_all_cells(page)
        expect(panel).to_have_attribute("data-phase", "idle")


def test_two_panels_of_one_kind_keep_their_own_state(page, served):
    page.goto(launch.lesson_url(*served(*map(new_code_cell, TWINS))))
    first, second = (page.locator(".irp-panel").nth(index) for index in (0, 1))
    type_in(box(settled(second), "stock"), 7)
    assert copied(page, second, "Copy link").endswith("#v=1&at=erlang-2&erlang-2.stock=7")
    page.wait_for_url("**erlang-2.stock=7")
    page.reload()
    expect(box(settled(second), "stock")).to_have_value("7")
    expect(box(settled(first), "stock")).to_have_value("12.5")
    page.locator(".irp-exercises").get_by_role("button", name="Set up the panel").last.click()
    expect(box(first, "demand_rate")).to_have_value("6")
    expect(box(second, "demand_rate")).to_have_value("4")


def test_ctrl_s_in_a_panel_saves_the_picture_on_screen_even_after_a_reload(page, in_lab, lab_folder):
    url, lesson = in_lab(new_code_cell(TWINS[0]))
    path = lab_folder / f"{lesson}.ipynb"

    def save_from(control, stock):
        control.press("ControlOrMeta+s")
        picture = figures.erlang_curve(cases.CASE_1, stock=stock)._repr_png_()
        for _ in range(600):
            with suppress(nbformat.reader.NotJSONError):  # while it is being written
                outputs = nbformat.read(path, as_version=4).cells[-1].outputs
                if outputs and base64.b64decode(outputs[-1].data["image/png"]) == picture:
                    return
            page.wait_for_timeout(100)
        pytest.fail(f"the saved picture is not that of {stock} parts")

    panel = open_lesson(page, url, lesson, "erlang")
    type_in(box(panel, "stock"), 7)
    save_from(box(panel, "stock"), 7)

    page.reload()
    slider = settled(find_panel(page, "erlang")).get_by_role("slider", name="S stock")
    slider.press("ArrowRight")
    save_from(slider, 7.1)
    expect(page.locator(".jp-RenderedImage img:visible")).to_have_count(0)

    slider.press("Shift+Enter")  # runs the cell again
    expect(box(panel, "stock")).to_have_value("12.5")


def test_a_panel_shows_a_matplotlib_figure(page, served):
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    panel = open_lesson(page, *served(new_code_cell(MATPLOTLIB)), "bars")
    before = picture_bytes(panel)
    panel.get_by_role("slider").press("End")
    assert picture_bytes(panel) != before
    panel.locator(".irp-picture").press("ArrowRight")
    panel.locator(".irp-picture").click()
    assert download(page, panel, "PDF").read_bytes().startswith(b"%PDF")
    expect(panel.get_by_role("button", name="Copy as Python")).to_have_count(0)
    expect(page.locator("img:visible")).to_have_count(0)  # pyplot has not shown it too
    assert errors == []
