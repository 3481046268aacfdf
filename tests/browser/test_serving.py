"""The served pages in Chromium: the start page and a real lesson, then tiny lessons for what can go wrong."""

import json
import re

import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

from irp.pages.lessons import bundled_folder, list_pages
from tests import launch
from tests.browser.panels import box, sentence, settled, type_in
from tests.launch import lesson_url, wait_for
from tests.relay import relay
from tests.server import sample

SLOW = {"timeout": 60_000}
STATE = "#v=1&region.demand_rate=6"


def ask(page, button="Ask"):
    """The sample widget's answer to a click."""
    page.locator("output").evaluate("output => output.textContent = ''")
    page.get_by_role("button", name=button, exact=True).click()
    expect(page.locator("output")).to_contain_text("pid", **SLOW)
    return json.loads(page.inner_text("output"))


def serious_violations(page):
    found = Axe().run(page).response["violations"]
    return [
        (each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")
    ]


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")


def wait_for_formulas(page):
    page.wait_for_function(
        "[...document.fonts].some((font) => font.family.includes('MJXTEX') && font.status === 'loaded')"
    )


@pytest.fixture(scope="module")
def server(sample_folder):
    with launch.serve(sample_folder, token="abc", base_url="/course/") as server:
        yield server


def test_the_start_page_leads_to_a_live_lesson_with_no_internet(page, voila_url):
    addresses, faults = [], []
    page.on("request", lambda request: addresses.append(request.url))
    page.on("response", lambda response: response.ok or faults.append(response.url))
    page.on("pageerror", faults.append)
    page.goto(voila_url)
    wait_for_formulas(page)
    pages = list_pages(bundled_folder(), on_skip=pytest.fail)
    assert page.locator(".irp-card strong").all_inner_texts() == [each.title for each in pages[1:]]
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
    assert serious_violations(page) == []

    page.locator('.irp-card[href^="3-"]').click()
    page.wait_for_url(voila_url + "3-feasible-region")
    page.wait_for_selector('.irp-panel[data-busy="false"]')
    expect(page.locator(".irp-starting")).to_have_count(0)
    assert "Lesson 3" in page.title()
    assert "from irp" not in page.inner_text("main")
    assert page.locator(".irp-bar").bounding_box()["height"] <= 48
    assert page.locator(".irp-bar nav").evaluate("bar => bar.scrollWidth <= bar.clientWidth")
    assert [address for address in addresses if not address.startswith((voila_url, "blob:", "data:"))] == []
    assert faults == []


def test_a_panel_is_there_before_its_kernel_and_keeps_what_was_moved_meanwhile(page, voila_url):
    # Without anywidget, Voila's widget manager finds no model. A lesson's panels must not depend on it.
    page.route("**/extensions/anywidget/**", lambda route: route.abort())
    with relay(voila_url) as proxy:
        proxy.stalls_upgrade = True
        page.goto(lesson_url(proxy.url, "3-feasible-region", STATE))
        panel = page.locator(".irp-panel[data-name=region]")
        expect(panel.locator(".irp-marks path").first).to_be_attached()
        wait_for_formulas(page)
        type_in(box(panel, "max_wait"), 0.002)
        expect(panel).to_have_attribute("data-phase", "opening")
        proxy.stalls_upgrade = False
        expect(sentence(settled(panel))).to_contain_text("limit of 0.002")
        expect(box(panel, "demand_rate")).to_have_value("6")
        expect(box(panel, "max_wait")).to_have_value("0.002")


def test_pages_fit_a_phone(new_page, voila_url, server):
    page = new_page(viewport=launch.PHONE, has_touch=True)
    for url in (voila_url, lesson_url(server.url, "1-first")):
        page.goto(url)
        wait_for_formulas(page)
        assert not scrolls_sideways(page)
        assert page.locator(".irp-bar nav").evaluate("bar => bar.scrollWidth <= bar.clientWidth")
        assert serious_violations(page) == []
    assert page.locator(".irp-table").evaluate("box => box.scrollWidth > box.clientWidth")


def test_every_kind_of_link_works_under_a_prefix_and_leaving_ends_the_kernel(page, server):
    page.goto(lesson_url(server.url, "1-first"))
    kernel = psutil.Process(ask(page)["pid"])
    for link, title in [
        ("the second lesson", "Second"),
        ("Previous", "First"),
        ("the start", "Start"),
        ("Next", "First"),
    ]:
        page.get_by_role("link", name=link).click()
        expect(page.locator("h1")).to_have_text(re.compile(title), **SLOW)
    wait_for(lambda: not kernel.is_running(), 30, "the first kernel to end")
    expect(page.locator("[aria-current=page]")).to_contain_text("First")


def test_a_copied_address_opens_for_a_classmate(new_page, server):
    page, classmate = new_page(), new_page()
    page.goto(server.url)
    page.goto(server.url.split("?")[0] + "2-second.ipynb" + STATE)
    mine = ask(page)
    classmate.goto(page.evaluate("location.href"))
    assert ask(classmate)["pid"] != mine["pid"]
    assert classmate.evaluate("location.hash") == STATE


def test_the_token_can_be_typed_and_the_state_survives(page, server):
    page.goto(server.url.split("?")[0] + "2-second?token=old" + STATE)
    assert serious_violations(page) == []
    page.get_by_label("Token").fill("abc")
    page.keyboard.press("Enter")
    assert ask(page)["count"] == 1
    assert page.evaluate("location.hash") == STATE


def test_an_idle_page_keeps_working_and_takes_a_large_upload(page, sample_folder):
    patience = 10  # s, within which even a busy machine must open the page
    with launch.serve(sample_folder, "--patience", patience) as server:
        page.goto(lesson_url(server.url, "1-first"))
        pid = ask(page)["pid"]
        page.evaluate("() => { window.fetch = () => new Promise(() => {}) }")  # Only pings are answered now.
        page.wait_for_timeout(1000 * (patience + 2))
        answer = ask(page, "Upload")
    assert (answer["pid"], answer["bytes"]) == (pid, 20 * 2**20)


def test_a_page_says_when_its_kernel_dies_or_the_server_restarts_and_a_reload_restores_it(page):
    port, banner = launch.free_port(), page.locator(".irp-banner")
    said = page.locator(".irp-panel").first.locator(':scope[data-busy="false"] .irp-sentence')

    def reload():
        with page.expect_navigation():
            banner.get_by_role("button", name="Reload").click()
        expect(said).to_have_text(moved, **SLOW)
        expect(banner).to_be_hidden()

    with launch.serve("--warm", 3, port=port, token="abc") as server:
        page.goto(lesson_url(server.url, "3-feasible-region"))
        opening = said.inner_text()
        page.locator(".irp-panel input[type=range]").first.press("PageUp")
        expect(said).not_to_have_text(opening, **SLOW)
        moved = said.inner_text()
        for kernel in server.kernels():
            kernel.kill()
        expect(banner).to_contain_text("Reload to carry on", **SLOW)
        reload()
    expect(banner).to_be_visible(**SLOW)
    with launch.serve("--warm", 3, port=port, token="abc"):
        expect(banner).to_contain_text("Reload to carry on", **SLOW)
        reload()


def test_in_jupyterlab_the_start_page_shows_its_diagram_and_its_cards_open_lessons(page, lab_url):
    page.goto(lesson_url(lab_url, "0-start"))
    launch.run_all_cells(page)
    page.wait_for_function("document.querySelector('img[alt^=Flow]')?.naturalWidth > 0")
    card = page.locator(".irp-card").first
    card.scroll_into_view_if_needed()
    launch.wait_until_notebook_is_still(page)  # the cells around it are laid out only now, and move it
    card.click()
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_contain_text("1-erlang-b.ipynb", **SLOW)


def test_jupyterlab_takes_a_large_upload(page, in_lab):
    page.goto(lesson_url(*in_lab(new_code_cell(sample.WIDGET))))
    launch.run_all_cells(page)
    assert ask(page, "Upload")["bytes"] == 20 * 2**20
