"""The lessons as a student uses them, in Chromium, under Voila and JupyterLab."""

import io
import re
from pathlib import Path
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import pytest
from PIL import Image, ImageStat
from playwright.sync_api import expect

from tests import launch
from tests.browser.panels import (
    box,
    copied,
    disclose,
    download,
    find_panel,
    open_lesson,
    picture_bytes,
    sentence,
    serious_violations,
    settled,
    type_in,
    unfold,
)
from tests.notebook_widgets import LESSONS
from tests.server.visitor import Visitor

# Links that students may hold. Add to them, but never change one.
STORED_LINKS = Path(__file__).with_name("links-v1.txt").read_text(encoding="utf-8").split()


def test_a_slider_a_click_the_player_and_the_downloads(page, url):
    panel = unfold(open_lesson(page, url, "5-barrier-method", "descent"))
    expect(sentence(panel)).to_contain_text("cost €10,059")
    before = picture_bytes(panel)
    for _ in range(5):
        panel.get_by_role("slider", name="call rate").press("ArrowRight")
    expect(sentence(panel)).not_to_contain_text("cost €10,059")
    assert picture_bytes(panel) != before
    assert sentence(panel).inner_text() in panel.locator(".irp-picture").get_attribute("aria-label")

    panel.locator(".irp-picture").click(position={"x": 88, "y": 320})
    settled(panel)
    stock, team = (float(field.input_value()) for field in box(panel, "start").all())
    assert stock < 6
    assert team < 2
    panel.get_by_role("slider", name="iterate").press("Home")
    expect(sentence(panel)).to_contain_text(f"Iterate 0 is at ({stock:g}, {team:g})")
    expect(sentence(panel)).to_contain_text("in phase I")
    panel.get_by_role("button", name="Step forward").click()
    expect(sentence(panel)).to_contain_text("Iterate 1 ")
    panel.get_by_role("button", name="Play").click()
    expect(sentence(panel)).to_contain_text("Converged")

    assert Image.open(download(page, panel, "PNG")).width == 3000
    assert ElementTree.parse(download(page, panel, "SVG")).getroot().tag.endswith("svg")
    assert download(page, panel, "PDF").read_bytes().startswith(b"%PDF")
    assert f",{stock},{team}," in download(page, panel, "CSV").read_text(encoding="utf-8")
    assert f"start=({stock}, {team})" in copied(page, panel, "Copy as Python")


def test_dragged_ends_survive_a_reload_and_a_copied_link(new_page, url):
    page = new_page()
    panel = open_lesson(page, url, "4-non-convexity", "chord")
    type_in(box(panel, "service_rate"), 1.6)
    handle = settled(panel).get_by_role("button", name="end P")
    place = handle.bounding_box()
    handle.hover()
    page.mouse.down()
    page.mouse.move(place["x"] + 150, place["y"] + 170, steps=10)
    page.mouse.up()
    expect(sentence(panel)).to_contain_text("End P is unstable")
    panel.get_by_role("button", name="end Q").press("ArrowLeft")
    expect(box(panel, "b").first).to_have_value("27")
    shown, link = sentence(settled(panel)).inner_text(), copied(page, panel, "Copy link")
    values = [field.input_value() for field in panel.locator(".irp-number").all()]

    if "/lab" in url:  # the notebook was not saved, and a classmate has a kernel of their own
        page.goto("about:blank")
    else:
        page.reload()
        assert sentence(settled(find_panel(page, "chord"))).inner_text() == shown
        page = new_page()
    page.goto(link)
    if "/lab" in url:
        launch.run_all_cells(page)
    again = settled(find_panel(page, "chord"))
    assert [field.input_value() for field in again.locator(".irp-number").all()] == values


@pytest.mark.parametrize("link", STORED_LINKS, ids=lambda link: link.partition("#")[0])
def test_a_stored_link_still_opens_whole(page, voila_url, link):
    lesson, _, fragment = link.partition("#")
    page.goto(launch.lesson_url(voila_url, lesson, fragment))
    page.locator(".irp-exercise").first.wait_for()
    for panel in page.locator(".irp-panel").all():
        expect(settled(panel).get_by_role("alert")).to_be_empty()
    given = dict(parse_qsl(fragment, keep_blank_values=True))
    held = page.evaluate(
        """() => Object.fromEntries([...irpPanels].flatMap(({ name, state }) => Object.entries(state).map(
            ([key, value]) => [`${name}.${key}`,
                Array.isArray(value?.[0]) ? value.join(";") : `${value ?? ""}`])))"""
    )
    assert given.items() - {("v", "1")} <= held.items()


def test_a_link_holds_only_what_was_changed_and_opens_at_its_panel(new_page, voila_url):
    page, classmate = new_page(), new_page()
    panel = open_lesson(page, voila_url, "5-barrier-method", "race")
    type_in(box(panel, "service_rate"), 3.5)
    link = copied(page, settled(panel), "Copy link")
    assert link == f"{voila_url}5-barrier-method#v=1&at=race&race.service_rate=3.5"
    classmate.goto(link)
    classmate.locator(".irp-exercise").first.wait_for()
    shared = settled(classmate.locator(".irp-panel[data-name=race]"))
    assert sentence(shared).inner_text() == sentence(panel).inner_text()
    assert 44 <= shared.bounding_box()["y"] < 100
    classmate.evaluate("location.hash = 'v=1&at=landscape'")
    expect(box(shared, "service_rate")).to_have_value("3")
    expect(classmate.locator("[data-name=landscape]")).to_be_in_viewport(ratio=1)


def test_a_long_drag_ends_on_its_last_value_with_no_backlog_or_jump(page, voila_url):
    panel = open_lesson(page, voila_url, "3-feasible-region", "region")
    height, frames = panel.bounding_box()["height"], int(panel.get_attribute("data-frame"))
    panel.get_by_role("slider", name="limit on the wait").evaluate(
        """slider => { for (let place = 0; place <= 200; place++) {
            slider.value = place; slider.dispatchEvent(new Event("input")); } }"""
    )
    expect(sentence(panel)).to_contain_text("limit of 1 day")
    assert int(settled(panel).get_attribute("data-frame")) - frames <= 6
    assert panel.bounding_box()["height"] == height


def test_bad_values_in_a_link_or_a_box_get_a_notice(page, voila_url):
    link = "v=1&region.demand_rate=<img src=x>&region.service_rate=5&region.plan=9,1e99"
    panel = open_lesson(page, voila_url, "3-feasible-region", "region", link)
    notices = panel.get_by_role("alert")
    expect(notices).to_contain_text("'<img src=x>'")
    expect(notices).to_contain_text("your plan")
    assert [box(panel, key).first.input_value() for key in ("demand_rate", "service_rate", "plan")] == [
        "4",
        "5",
        "18",
    ]
    type_in(box(panel, "service_rate"), -1)
    expect(notices).to_contain_text("from 0.3 to 30")
    expect(box(panel, "service_rate")).to_have_value("5")
    page.evaluate("location.hash = 'v=99&region.service_rate=7'")
    expect(notices).to_contain_text("format that this version of irp does not know")
    expect(box(panel, "service_rate")).to_have_value("3")


def test_a_box_takes_a_comma_or_a_unit_and_a_later_click_wins_over_it(page, voila_url):
    panel = open_lesson(page, voila_url, "3-feasible-region", "region")
    limit, stock = box(panel, "max_wait"), box(panel, "plan").first
    for field, text, shown in [(limit, "0,1", "0.1"), (limit, "3 h", "0.125"), (stock, "12,5", "12.5")]:
        type_in(field, text)
        expect(field).to_have_value(shown)
    expect(sentence(panel)).to_contain_text(re.compile(r"12\.5 parts.*limit of 0\.125 days"))
    stock.press("ArrowUp")
    expect(stock).to_have_value("13.5")

    disclose(panel, "Download")
    stock.fill("20")  # The click on the button is what ends the typing.
    assert "plan=(20.0, 4.0)" in copied(page, panel, "Copy as Python")

    box(panel, "demand_rate").fill("7")
    panel.get_by_role("button", name="Reset").evaluate("reset => (reset.focus(), reset.click())")
    expect(box(settled(panel), "demand_rate")).to_have_value("4")
    assert "demand_rate=4.0" in copied(page, panel, "Copy as Python")


def test_the_script_copied_during_a_replay_is_of_the_step_on_screen(page, voila_url):
    panel = open_lesson(page, voila_url, "5-barrier-method", "descent")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    panel.evaluate(  # in one go, since on a slow machine the replay could end between two clicks
        """async panel => {
            const press = label => [...panel.querySelectorAll("button")]
                .find(button => button.textContent === label).click();
            press("Play");
            const step = panel.querySelector(".irp-player input");
            while (step.value < 2) await new Promise(requestAnimationFrame);
            press("Copy as Python");
        }"""
    )
    expect(panel.get_by_text("Python copied")).to_be_visible()
    step = panel.get_by_role("slider", name="iterate").input_value()
    assert f"step={step}" in page.evaluate("navigator.clipboard.readText()")


def test_the_study_runs_stops_and_opens_a_clicked_case(page, voila_url):
    study = open_lesson(page, voila_url, "6-many-parts", "study")
    study.get_by_role("button", name=re.compile("2 kinds")).click()
    expect(sentence(study)).to_contain_text("In 150 random depots with 2 kinds of part")
    type_in(box(study, "seed"), 2)
    study.get_by_role("button", name="Run the study").click()
    expect(sentence(study)).to_contain_text(re.compile(r"After \d+ of 150"))
    expect(study.get_by_role("progressbar")).to_be_visible()
    study.get_by_role("button", name="Stop").click()
    assert "After 150" not in sentence(settled(study)).inner_text()
    study.locator(".irp-picture").click(position={"x": 200, "y": 200})
    settled(study).get_by_role("button", name="Open it in the first panel").click()
    first = unfold(page.locator(".irp-panel[data-name=methods]"))
    expect(first.get_by_role("button", name="Remove part")).to_have_count(2)
    first.get_by_role("button", name="Add a part").click()
    disclose(first, "Table")
    expect(first.get_by_role("columnheader", name="S3")).to_be_visible()


def test_an_upload_is_planned_privately_and_one_too_large_gets_a_message(new_page, voila_url):
    page = new_page()
    panel = open_lesson(page, voila_url, "8-your-own-parts", "plan")

    def upload(name, content):
        panel.locator("input[type=file]").set_input_files(
            {"name": name, "mimeType": "text/csv", "buffer": content}
        )

    upload("huge.csv", b"0" * (21 << 20))
    expect(panel.get_by_role("alert")).to_contain_text("huge.csv is too large")
    # Past the 10 MiB at which a websocket closes by default.
    rows = "".join(f"<i>bolt {n}</i>,{n % 7 + 1},30,900,{'x' * 60_000}\n" for n in range(200))
    upload("mine.csv", f"Part,Demand per month,Lead time (days),Price,Remark\n{rows}".encode())
    expect(sentence(panel)).to_contain_text("200 parts of mine.csv")
    expect(panel.get_by_role("cell", name="<i>bolt").first).to_be_visible()
    assert download(page, panel, "Plan as CSV").read_bytes().count(b"<i>bolt") == 200
    expect(sentence(open_lesson(new_page(), voila_url, "8-your-own-parts", "plan"))).to_contain_text(
        "example-parts.csv"
    )


def test_a_link_that_cannot_be_drawn_shows_its_cause_and_can_be_mended(page, voila_url):
    panel = open_lesson(page, voila_url, "8-your-own-parts", "plan", "v=1&plan.columns=demand%3DVerbrauch")
    expect(panel.get_by_role("alert")).to_contain_text("Verbrauch")
    panel.get_by_role("button", name="Use the columns as shown").click()
    expect(settled(panel).get_by_role("alert")).to_be_empty()


def test_a_download_waits_for_slow_work(page, voila_url):
    panel = open_lesson(page, voila_url, "5-barrier-method", "descent")
    panel.get_by_role("button", name="The thesis's method").click()
    assert len(download(page, panel, "table").read_bytes().splitlines()) == 1 + 1001


def test_a_tap_moves_the_plan_on_a_phone(new_page, voila_url):
    page = new_page(viewport=launch.PHONE, has_touch=True, is_mobile=True, device_scale_factor=2)
    panel = open_lesson(page, voila_url, "3-feasible-region", "region")
    picture = panel.locator(".irp-picture")
    assert picture.evaluate("svg => svg.getScreenCTM().a") == pytest.approx(1, abs=0.01)
    picture.tap(position={"x": 280, "y": 285})
    expect(sentence(panel)).to_contain_text("unstable")
    expect(panel.locator(".irp-tip")).to_contain_text("wait (days) = ∞")


@pytest.mark.parametrize("lesson", ["0-start", *(path.stem for path in LESSONS)])
def test_a_lesson_fits_a_laptop_and_a_phone_and_passes_axe(page, voila_url, lesson):
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(launch.lesson_url(voila_url, lesson))
    page.locator(".irp-lesson:not(:has(.irp-waiting))").wait_for()
    opening = page.locator(".irp-panel").first
    for part in (opening.locator(".irp-stage"), opening.get_by_role("slider")):
        expect(part.first).to_be_in_viewport(ratio=1)
    for panel in page.locator(".irp-panel").all():
        top = settled(panel).bounding_box()["y"]
        for part in [sentence(panel), panel.locator(".irp-controls > :last-child")]:
            place = part.bounding_box()
            assert place["y"] + place["height"] - top < launch.LAPTOP["height"] - 60
    assert not re.search(r"\$|\\[a-z]{2}", page.locator("main").inner_text())
    page.evaluate("document.querySelectorAll('.irp details').forEach(fold => fold.open = true)")
    assert serious_violations(page, "body") == []
    page.set_viewport_size(launch.PHONE)
    plots = (
        "[...document.querySelectorAll('.irp-stage svg:not(.irp-world)')]"  # the depot's drawing is scaled
    )
    page.wait_for_function(f"{plots}.every(svg => svg.viewBox.baseVal.width < 390)")
    assert page.evaluate("document.documentElement.scrollWidth") <= launch.PHONE["width"]
    assert errors == []


@pytest.fixture
def light_theme_afterwards(lab_url):
    yield
    setting = "/lab/api/settings/@jupyterlab/apputils-extension:themes"
    Visitor(lab_url).request("PUT", setting, json={"raw": "{}"}).raise_for_status()


def test_a_panel_is_readable_in_the_dark_theme(light_theme_afterwards, page, lab_url):
    panel = open_lesson(page, lab_url, "3-feasible-region", "region")
    page.get_by_role("menuitem", name="Settings").click()
    page.locator(".lm-Menu").get_by_text("Theme", exact=True).click()
    page.get_by_text("JupyterLab Dark", exact=True).click()
    expect(page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
    expect(page.locator("#jupyterlab-splash")).to_have_count(0)
    expect(panel).not_to_have_css("background-color", "rgb(255, 255, 255)")
    assert serious_violations(page, ".irp-panel") == []
    shot = Image.open(io.BytesIO(picture_bytes(panel))).convert("L")
    assert ImageStat.Stat(shot).mean[0] < 70
    expect(panel.locator("text").get_by_text("stock S")).to_have_css("fill", "rgb(236, 239, 243)")
