"""Lesson 8's import in a browser: an upload's first rows, with menus over its columns."""

import pytest
from playwright.sync_api import expect

from tests import launch
from tests.browser.panels import copied, open_lesson, sentence, serious_violations, settled, type_in

LESSON = ("8-your-own-parts", "plan")
LIST = (
    "Part,<img src=x>,Annual usage,Lead time,Wert\n<b>Pump</b>,A,10,15,320\nValve,B,35,30,45\nSeal,C,,5,8\n"
)


def upload(panel, text, name="mine.csv"):
    panel.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )
    expect(panel.locator(".irp-sheet")).to_contain_text(f"The first rows of {name}")


@pytest.mark.parametrize("viewport", [launch.LAPTOP, launch.PHONE], ids=["laptop", "phone"])
def test_menus_lead_from_a_doubtful_upload_to_its_plan(new_page, voila_url, viewport):
    page = new_page(viewport=viewport)
    panel = open_lesson(page, voila_url, *LESSON)
    sheet = panel.locator(".irp-sheet")
    panel.get_by_role("button", name="Upload a list").scroll_into_view_if_needed()
    upload(panel, LIST)
    expect(panel.get_by_role("alert")).to_contain_text("5 years to 30 years")
    expect(sentence(panel)).to_be_hidden()
    expect(sheet.get_by_role("cell", name="<b>Pump</b>")).to_be_visible()
    expect(sheet.locator("img, b")).to_have_count(0)
    unit = sheet.get_by_label("Unit of column D Lead time")
    expect(unit).to_have_attribute("aria-invalid", "true")
    expect(unit).to_be_in_viewport()
    assert not serious_violations(page, ".irp-sheet")

    unit.focus()
    unit.select_option(label="days")
    expect(sheet).to_contain_text("typically 15 days")
    expect(unit).to_be_focused()
    sheet.get_by_label("Meaning of column E Wert").select_option(label="Price")
    expect(sheet).to_contain_text("typically 45")
    sheet.get_by_label("Blank demand").select_option("zero")
    expect(sentence(panel)).to_contain_text("3 parts of mine.csv")
    expect(sentence(panel)).to_be_visible()
    expect(settled(panel).get_by_role("alert")).to_be_empty()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert "units=['lead_time=day']" in copied(page, panel, "Copy as Python")


def test_rows_are_skipped_by_typing_and_reset_forgets_it(page, url):
    panel = open_lesson(page, url, *LESSON)
    type_in(panel.get_by_label("Skip rows"), "2-7")
    expect(sentence(panel)).to_contain_text("30 parts")
    panel.get_by_role("button", name="Reset").click()
    expect(sentence(panel)).to_contain_text("36 parts")
    expect(panel.get_by_label("Skip rows")).to_have_value("")
    panel.get_by_role("button", name="More ways to read it").click()
    panel.get_by_label("Plan per").select_option("week")
    expect(sentence(panel)).to_contain_text("per week")


def test_a_link_of_format_1_sets_the_menus(page, voila_url):
    link = (
        "v=1&plan.time_unit=month&plan.units=lead_time%3Ddays&plan.columns=price%3D&plan.missing=price%3D90"
    )
    panel = open_lesson(page, voila_url, *LESSON, link)
    expect(sentence(panel)).to_contain_text("per month")
    expect(panel.get_by_label("Unit of column D")).to_have_value("day")
    expect(panel.get_by_label("Meaning of column E")).to_have_value("")
    expect(panel.get_by_label("Price for all parts")).to_have_value("90")
