"""A panel with its exercises and the links in the prose around it, on a notebook of the tests' own."""

from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect

from tests.browser.panels import box, open_lesson, sentence, settled

PANEL = """
from irp import cases, figures
from irp.widgets.kit.controls import DEMAND, MAX_WAIT, Point, folded
from irp.widgets.kit.exercises import predict, reach
from irp.widgets.kit.panel import Panel, preset

controls = [DEMAND, Point("plan", "your plan", magnetic=True), *folded("The depot", MAX_WAIT)]
panel = Panel("mine", figures.feasible_region, controls, {"Case 1": preset(cases.CASE_1, plan=(18, 4))})
options = {"<b>grows</b>": (False, "Look again."), "shrinks": (True, "")}
panel.pose(
    predict("With more calls, the region…", options, hint="", solution="So.", shows={"demand_rate": 8}),
    reach(
        "Hire three.", panel, lambda plan, **_: None if plan[1] == 3 else "Too many.",
        hint="", solution=lambda **_: "Three.", setup={"plan": (16, 4)}, free=["plan"],
    ),
)
"""
PROSE = "Now [try a busy day](#v=1&at=mine&mine.demand_rate=6&mine.plan=20,5)."
CELLS = [new_markdown_cell(PROSE), new_code_cell(PANEL)]


def test_exercises_are_solved_beside_the_figure_by_keyboard_alone(page, served):
    panel = open_lesson(page, *served(*CELLS), "mine")
    exercise, show = panel.locator(".irp-exercise:visible"), panel.get_by_role("button", name="Show it")
    expect(panel.get_by_role("slider")).to_have_count(1)
    expect(show).to_have_count(0)
    exercise.get_by_label("<b>grows</b>").press("Space")
    exercise.get_by_role("button", name="Check").press("Enter")
    expect(exercise).to_contain_text("Not yet. Look again.")
    show.press("Enter")
    expect(panel.locator("[data-key=demand_rate]")).to_contain_text("8 calls a day")

    panel.get_by_role("button", name="Try it").press("Enter")
    check = exercise.get_by_role("button", name="Check the panel")
    check.press("Enter")
    expect(exercise).to_contain_text("Not checked.")
    exercise.get_by_role("button", name="Set up the panel").press("Enter")
    expect(sentence(panel)).to_contain_text("16 parts and 4 engineers")
    panel.get_by_role("button", name="your plan").press("ArrowDown")
    check.press("Enter")
    expect(exercise).to_contain_text("Right. Three.")


def test_a_link_in_the_prose_sets_the_panel_each_time(page, publish):
    panel = open_lesson(page, *publish(*CELLS), "mine")
    for _ in range(2):
        page.get_by_role("link", name="try a busy day").click()
        expect(box(panel, "demand_rate")).to_have_value("6")
        expect(sentence(panel)).to_contain_text("20 parts and 5 engineers")
        settled(panel).get_by_role("button", name="Reset").click()
        expect(sentence(panel)).to_contain_text("18 parts")
