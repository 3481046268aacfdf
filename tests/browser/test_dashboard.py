"""The dashboard, on a projector and on a phone."""

from playwright.sync_api import expect

from tests import launch
from tests.browser.panels import disclose, picture, serious_violations, settled, unfold

OVERFLOW = (
    "[document.documentElement.scrollWidth - innerWidth, document.documentElement.scrollHeight - innerHeight]"
)


def test_it_is_one_click_from_the_start_and_never_scrolls_on_a_projector(page, voila_url):
    page.goto(voila_url)
    page.get_by_role("navigation", name="Lessons").get_by_role("link", name="Dashboard").click()
    panel = settled(page.locator(".irp-panel[data-name=dashboard]"))
    assert serious_violations(page, "body") == []
    disclose(unfold(panel), "Download")
    for width, height in [(1280, 720), (1920, 1080), (1366, 768)]:
        page.set_viewport_size({"width": width, "height": height})
        for label in ("Two valleys", "Descent", "Case 1"):
            panel.get_by_role("button", name=label, exact=True).click()
            assert picture(settled(panel)).bounding_box()["height"] > 0.68 * height
            assert page.evaluate(OVERFLOW) == [0, 0], (width, label)
    panel.get_by_role("slider", name="call rate").press("PageUp")
    expect(panel.get_by_role("row", name="cost a day")).not_to_contain_text("€10,236")
    panel.get_by_role("button", name="Full screen").click()
    page.wait_for_function("document.fullscreenElement?.querySelector('.irp-screen')")


def test_on_a_phone_the_views_are_stacked_at_full_size(new_page, voila_url):
    page = new_page(viewport=launch.PHONE)
    page.goto(launch.lesson_url(voila_url, "dashboard"))
    settled(page.locator(".irp-panel"))
    page.wait_for_function("document.querySelector('.irp-stage svg').viewBox.baseVal.width <= 390")
    assert page.evaluate(OVERFLOW)[0] == 0
