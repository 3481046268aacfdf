"""Finding and using panels in a page."""

import json
import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests import launch

expect.set_options(timeout=60_000)


def open_lesson(page, url, lesson, name, fragment=""):
    page.goto(launch.lesson_url(url, lesson, fragment))
    if "/lab" in url:
        launch.run_all_cells(page)
    return settled(find_panel(page, name))


def find_panel(page, name):
    panel = page.locator(f".irp-panel[data-name={name}]")
    if "/lab" in page.url:  # JupyterLab builds only the cells that are near the screen
        scroller = page.locator(".jp-WindowedPanel-outer:visible")
        expect(page.locator(".jp-Notebook-ExecutionIndicator:visible")).to_have_attribute(
            "data-status", "idle"
        )
        for step in range(200):
            if panel.count() and panel.is_visible():
                break
            scroller.evaluate(f"box => box.scrollTop = {step % 20 * 400}")
            page.wait_for_timeout(300)
    panel.evaluate("panel => panel.scrollIntoView()")
    return panel


def settled(panel):
    expect(panel).to_have_attribute("data-busy", "false")
    return panel


def sentence(panel):
    return panel.locator(".irp-sentence")


def unfold(panel):
    panel.locator("details").evaluate_all("folds => folds.forEach((fold) => (fold.open = true))")
    return panel


def disclose(panel, label):
    toggle = panel.get_by_role("button", name=label, exact=True)
    if toggle.get_attribute("aria-expanded") == "false":
        toggle.click()


def box(panel, key):
    return unfold(panel).locator(f"[data-key={key}] .irp-number")


def type_in(field, value):
    field.fill(str(value))
    field.press("Enter")


def picture_bytes(panel):
    return settled(panel).locator(".irp-picture").screenshot()


def copied(page, panel, label):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    if label != "Copy link":
        disclose(panel, "Download")
    panel.get_by_role("button", name=label).click()
    expect(panel.get_by_text(re.compile("(Link|Python) copied"))).to_be_visible()
    return page.evaluate("navigator.clipboard.readText()")


def download(page, panel, label):
    disclose(panel, "Table" if label == "table" else "Download")
    with page.expect_download() as started:
        panel.get_by_role("button", name=f"Download {label}", exact=True).click()
    return started.value.path()


def serious_violations(page, within):
    violations = Axe().run(page, context=within).response["violations"]
    return [
        (found["id"], found["nodes"][0]["html"])
        for found in violations
        if found["impact"] in ("serious", "critical")
    ]


def picture(panel):
    return panel.locator(".irp-picture")


def point_at(panel, x, y, window, plot=0):
    """Where (x, y) is on the screen, in a plot that shows `window`."""
    left, top, width, height = (
        panel.locator("clipPath rect")
        .nth(plot)
        .evaluate(
            """(box) => {
                const corner = new DOMPoint(box.x.baseVal.value, box.y.baseVal.value);
                const scale = box.ownerSVGElement.getScreenCTM(), { x, y } = corner.matrixTransform(scale);
                return [x, y, box.width.baseVal.value * scale.a, box.height.baseVal.value * scale.d];
            }"""
        )
    )
    x0, x1, y0, y1 = window
    return left + width * (x - x0) / (x1 - x0), top + height * (y1 - y) / (y1 - y0)


def requests_of(page):
    """A list that fills with what the page's widgets ask of the kernel. Call it before the page opens."""
    sent = []

    def note(message):
        if found := re.search(rb'"method":"custom","content":(.*)}}$', message):
            sent.append(json.loads(found[1]))

    page.on("websocket", lambda socket: "/channels" in socket.url and socket.on("framesent", note))
    return sent
