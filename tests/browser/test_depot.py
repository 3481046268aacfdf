"""The living depot, in the start page."""

import re

from playwright.sync_api import expect

from irp import cases, simulation
from tests import launch
from tests.browser.panels import box, copied, download, open_lesson, requests_of, serious_violations, type_in

COUNT_WAKINGS = """
window.wakings = 0;
for (const name of ["requestAnimationFrame", "setTimeout"]) {
    const own = window[name];
    window[name] = (...given) => ((wakings += new Error().stack.includes("/depot")), own(...given));
}"""


def press(panel, label):
    panel.get_by_role("button", name=label, exact=True).click()


def expect_call(panel, count, stock, engineers):
    """The picture stands between this call and the next, and shows a state that the depot then had."""
    steps, longer = (
        simulation.timeline(cases.HEAVY_LOAD, stock, engineers, calls=n) for n in (count, count + 1)
    )
    expect(panel.locator(".irp-depot")).to_have_attribute("data-calls", str(count))
    expect(panel.locator(".irp-world")).to_contain_text(
        f"{len(steps.emergencies) / count:.0%} took the emergency van"
    )
    states = zip(
        *(counts[len(steps.times) - 1 : -1] for counts in (longer.on_hand, longer.queue)), strict=True
    )
    labels = (
        f"Shelf: {f'{parts:g} of {stock}' if parts else 'empty'}Queue: {queue:g}" for parts, queue in states
    )
    expect(panel.locator(".irp-world")).to_contain_text(
        re.compile(f"({'|'.join(labels)}){engineers} engineers")
    )


def test_what_is_copied_or_downloaded_is_the_moment_on_screen(page, voila_url):
    panel = open_lesson(page, voila_url, "0-start", "depot")
    stage = panel.locator(".irp-depot")
    press(panel, "A thousand calls")
    expect(stage).to_have_attribute("data-calls", re.compile(r"\d{3}"))
    script = copied(page, panel, "Copy as Python")
    calls = int(stage.get_attribute("data-calls"))
    assert f"calls={calls})" in script
    assert f"The depot at call {calls:,}" in download(page, panel, "SVG").read_text(encoding="utf-8")


def test_it_steps_through_the_simulation_and_compares_two_plans(new_page, url):
    page = new_page(reduced_motion="reduce")
    panel = open_lesson(page, url, "0-start", "depot")
    expect(panel.get_by_role("button", name="Play")).to_be_visible()
    expect(panel.locator(".irp-depot")).to_have_attribute("data-calls", "0")
    for count in (1, 2):
        press(panel, "One call")
        expect_call(panel, count, 6, 3)
    press(panel, "A thousand calls")
    expect_call(panel, 1002, 6, 3)
    wait = panel.locator("[data-meter=wait]")
    expect(wait).to_contain_text("promise kept")
    before = wait.locator("strong").inner_text()

    type_in(box(panel, "stock"), 16)
    expect(wait).to_contain_text(f"promise broken6 parts: {before}")
    expect_call(panel, 1002, 16, 3)
    press(panel, "Add an engineer")
    expect(wait).to_contain_text("promise kept")
    assert not serious_violations(page, ".irp-depot")
    press(panel, "Start again")
    expect(panel.locator(".irp-world")).to_contain_text("Shelf: 16 of 16")


def test_it_plays_on_the_first_screen_and_is_quiet_out_of_sight(page, voila_url):
    page.add_init_script(COUNT_WAKINGS)
    sent = requests_of(page)
    panel = open_lesson(page, voila_url, "0-start", "depot")
    page.evaluate("scrollTo(0, 0)")
    for part in (panel.locator(".irp-depot"), panel.get_by_role("button", name="Check")):
        expect(part).to_be_in_viewport(ratio=1)
    panel.get_by_label("Speed").select_option(label="very fast")

    def calls():
        return int(panel.locator(".irp-depot").get_attribute("data-calls"))

    def plays_on():
        page.wait_for_function(
            "from => document.querySelector('.irp-depot').dataset.calls > from + 20", arg=calls()
        )

    def hide(hidden):
        page.evaluate(
            """hidden => {
                Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
                document.dispatchEvent(new Event("visibilitychange"));
            }""",
            hidden,
        )

    ways = [
        (lambda: page.evaluate("scrollTo(0, 2000)"), lambda: page.evaluate("scrollTo(0, 0)")),
        (lambda: hide(True), lambda: hide(False)),
        (lambda: press(panel, "Pause"), lambda: press(panel, "Play")),
    ]
    for leave, come_back in ways:
        plays_on()
        leave()
        page.evaluate(
            "async () => { for (const _ of [1, 2, 3, 4]) await new Promise(requestAnimationFrame); }"
        )
        before = calls(), page.evaluate("wakings"), len(sent)
        page.wait_for_timeout(500)
        assert (calls(), page.evaluate("wakings"), len(sent)) == before
        come_back()
    plays_on()
    assert page.evaluate("wakings") > 0
    # One for each batch played, one ahead, and one if the chart's size changed as the page loaded.
    assert 1 <= sum(request["type"] == "batch" for request in sent) <= calls() // 250 + 3

    page.set_viewport_size(launch.PHONE)
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
