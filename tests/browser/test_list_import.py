"""Lesson 8's import in a browser: an upload's first rows, with menus over its columns."""

import pytest
from playwright.sync_api import expect

from tests import launch
from tests.browser.panels import (
    copied,
    download,
    find_panel,
    open_lesson,
    sentence,
    serious_violations,
    settled,
    type_in,
)
from tests.parts_list.command import planned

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


def test_choices_stay_with_their_list_through_a_phrase_a_reload_and_another_upload(page, voila_url):
    bare = "Part,Annual usage,Lead time,Price\nPump,40,2,320\nValve,95,1,45\n"
    in_weeks = bare.replace("Lead time", "Lead time (weeks)")
    panel = open_lesson(page, voila_url, *LESSON)
    example = sentence(panel).inner_text()
    unit = panel.get_by_label("Unit of column C")

    def plan():
        return download(page, settled(panel), "Plan as CSV").read_bytes()

    upload(panel, bare)
    expect(panel.get_by_role("alert")).to_contain_text("states no unit of time")
    unit.select_option(label="days")
    expect(sentence(panel)).to_contain_text("2 parts of mine.csv")
    page.get_by_role("link", name="to six hours").click()
    page.wait_for_url("**wait_hours=6*")
    assert plan() == planned(bare, "--unit=lead_time=day", "--max-wait=6h")
    panel.get_by_role("button", name="Example settings").click()
    page.wait_for_url(lambda address: "wait_hours" not in address and "units" in address)
    assert plan() == planned(bare, "--unit=lead_time=day")

    page.reload()
    expect(settled(find_panel(page, "plan")).get_by_role("alert")).to_contain_text("its choices come back")
    expect(sentence(panel)).to_have_text(example)
    upload(panel, in_weeks)
    assert plan() == planned(in_weeks)
    upload(panel, bare)
    expect(unit).to_have_value("day")
    assert plan() == planned(bare, "--unit=lead_time=day")


NOTE_SIZES = """
    const send = WebSocket.prototype.send;
    window.sizes = [];
    WebSocket.prototype.send = function (message) {
        sizes.push(message.byteLength ?? message.length);
        send.call(this, message);
    };
"""


def test_an_upload_goes_in_messages_that_any_jupyter_server_takes(page, voila_url):
    page.add_init_script(NOTE_SIZES)
    panel = open_lesson(page, voila_url, *LESSON)
    rows = "".join(f"K-{k},{k + 1},9,40,{'x' * 100_000}\n" for k in range(25))
    upload(panel, "Part,Annual usage,Lead time (days),Price,Note\n" + rows)
    expect(sentence(panel)).to_contain_text("25 parts of mine.csv")
    sizes = page.evaluate("sizes")
    assert max(sizes) < 2 * 2**20 < sum(sizes)
