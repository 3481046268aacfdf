"""What a picture does under the hand: reading off, zooming, replaying, and keeping up with a drag."""

import csv
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from irp import cases, solve
from tests import launch, oracles
from tests.browser.panels import (
    copied,
    download,
    open_lesson,
    picture,
    point_at,
    requests_of,
    sentence,
    settled,
)
from tests.relay import relay

REGION, DESCENT = (0, 30, 0, 6), (0, 30, 0, 8)
TRAIL = '.irp-marks path[style*="fill:none;stroke:var(--irp-if-light, #{}"]'
NEWTON, STEEPEST_DOTS = TRAIL.format("c4146c"), '.irp-marks path[style^="fill:#e69f00"]'


def tip(panel):
    return panel.locator(".irp-tip")


def window_of(panel):
    return settled(panel).evaluate(
        "panel => [...irpPanels].find((view) => view.element === panel).state.window"
    )


def test_hover_and_keys_read_a_curve(page, voila_url):
    panel = open_lesson(page, voila_url, "1-erlang-b", "erlang")
    page.mouse.move(*point_at(panel, 7, 0.42, (0, 30, 0, 1.05)))
    expect(tip(panel)).to_contain_text(
        f"stock S = 7 share of calls that find no stock = {float(oracles.erlang_b_gamma(7, 10)):.4g}"
    )
    page.mouse.move(0, 0)
    expect(tip(panel)).to_be_hidden()
    page.keyboard.press("Tab")
    picture(panel).focus()
    expect(tip(panel)).to_contain_text("your planstock S = 12.5")
    for key in ("ArrowDown", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    expect(panel.locator(".irp-unseen")).to_contain_text("whole-number formula, stock S = 2, ")


def test_maps_read_a_plan_and_an_iterate_share_the_cursor_and_ask_the_kernel_nothing(page, voila_url):
    sent = requests_of(page)
    panel = open_lesson(page, voila_url, "5-barrier-method", "descent")
    page.wait_for_function("!document.querySelector('[data-busy=true]')")
    assert sent
    sent.clear()
    page.mouse.move(*point_at(panel, 20.1, 6.1, DESCENT))
    cost = 700 * 6 + 500 * 20 + 20_000 * oracles.erlang_b_gamma(20, 10)
    readings = f"cost (€ a day) = {float(cost):,.0f} wait (days) = 0.000"
    expect(tip(panel)).to_contain_text(f"stock S = 20 engineers E = 6 {readings}")
    for plot, cursor in enumerate(panel.locator(".irp-cursor").all()):
        place = cursor.bounding_box()
        assert (place["x"] + 8, place["y"] + 8) == pytest.approx(point_at(panel, 20, 6, DESCENT, plot), abs=1)
    assert plot == 1
    second = solve(cases.CASE_1, "barrier", start=(24, 3.6)).path[1]
    page.mouse.move(*point_at(panel, second.stock[0], second.engineers, DESCENT, plot=1))
    expect(tip(panel)).to_contain_text(f"iterate = 1 θ = {second.theta:.4g}")
    assert sent == []


def test_zoom_pan_and_the_way_back(page, url):
    panel = open_lesson(page, url, "3-feasible-region", "region")
    page.mouse.move(*point_at(panel, 10, 3, REGION))
    top = panel.bounding_box()["y"]
    page.mouse.wheel(0, 30)
    launch.wait_for(lambda: panel.bounding_box()["y"] < top - 20, 30, "the page to scroll")
    assert window_of(panel) is None

    page.mouse.move(*point_at(panel, 10, 3, REGION))
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    x0, x1, y0, y1 = before = launch.wait_for(lambda: window_of(panel))
    assert x1 - x0 < 20
    assert ((10 - x0) / (x1 - x0), (3 - y0) / (y1 - y0)) == pytest.approx((1 / 3, 1 / 2), abs=0.01)

    page.mouse.down()
    page.mouse.move(*point_at(panel, 8, 3.5, before), steps=5)
    page.mouse.up()
    window = window_of(panel)
    assert window == pytest.approx([x0 + 2, x1 + 2, y0 - 0.5, y1 - 0.5], abs=0.06)
    expect(sentence(panel)).to_contain_text("18 parts and 4 engineers")
    page.mouse.click(*point_at(panel, 14, 3, window))
    expect(sentence(panel)).to_contain_text("14 parts and 3 engineers")
    assert "with figures.zoom(stock=(" in copied(page, settled(panel), "Copy as Python")
    with download(page, panel, "CSV").open(encoding="utf-8-sig") as file:
        stock = [float(row["x"]) for row in csv.DictReader(file) if row["series"] == "feasible"]
    assert [min(stock), max(stock)] == pytest.approx(window[:2])

    picture(panel).press("Shift+ArrowRight")
    assert window_of(panel)[0] > window[0]
    panel.get_by_role("button", name="Whole map").click()
    assert window_of(panel) is None


def test_two_fingers_zoom_and_one_scrolls(new_page, voila_url):
    page = new_page(viewport=launch.PHONE, has_touch=True, is_mobile=True)
    panel = open_lesson(page, voila_url, "3-feasible-region", "region")
    touch = page.context.new_cdp_session(page)

    def swipe(*fingers):
        for index, points in enumerate(zip(*(np.linspace(*ends, 8) for ends in fingers), strict=True)):
            points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(points)]
            touch.send(
                "Input.dispatchTouchEvent",
                {"type": "touchMove" if index else "touchStart", "touchPoints": points},
            )
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    (x, y), top = point_at(panel, 12, 2, REGION), panel.bounding_box()["y"]
    swipe([(x - 25, y), (x - 75, y)], [(x + 25, y), (x + 75, y)])
    assert window_of(panel) == pytest.approx([8, 18, 4 / 3, 10 / 3], abs=0.2)
    panel.get_by_role("button", name="Whole map").evaluate("button => button.click()")
    assert window_of(panel) is None
    swipe([(x, y), (x, y - 100)])
    launch.wait_for(lambda: panel.bounding_box()["y"] < top - 40, 30, "the page to scroll")
    expect(sentence(panel)).to_contain_text("18 parts and 4 engineers")


def test_the_zoom_button_alone_leads_down_to_single_steps_of_steepest_descent(page, voila_url):
    panel = open_lesson(page, voila_url, "5-barrier-method", "descent", "v=1&descent.method=thesis-barrier")
    for _ in range(20):
        panel.get_by_role("button", name="Zoom in").click()
        window = window_of(panel)
        dots = re.findall(r"M([\d.]+) ([\d.]+)", panel.locator(STEEPEST_DOTS).first.get_attribute("d"))
        gaps = np.hypot(*np.diff(np.array(dots, float), axis=0).T)
        if len(dots) > 3 and gaps.min() > 15:
            break
    with download(page, panel, "table").open(encoding="utf-8-sig") as file:
        plans = np.array([(row["S"], row["E"]) for row in csv.DictReader(file)], float)
    in_view = ((window[::2] <= plans) & (plans <= window[1::2])).all(axis=1)
    assert gaps.min() > 15
    assert len(dots) == in_view.sum()


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_a_replay_needs_no_kernel_and_glides_unless_motion_is_unwanted(new_page, voila_url, motion):
    page = new_page(reduced_motion=motion)
    sent = requests_of(page)
    panel = open_lesson(page, voila_url, "5-barrier-method", "descent")
    page.wait_for_function("!document.querySelector('[data-busy=true]')")
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 1)
    panel.get_by_role("button", name="Play").click()
    sent.clear()
    trails, steps = set(), set()
    for _ in range(30):
        page.clock.run_for(48)
        trails.add(panel.locator(NEWTON).first.get_attribute("d"))
        steps.add(int(re.search(r"iterate = (\d+), θ", sentence(panel).inner_text())[1]))
    assert 3 < len(steps) < 8
    assert len(trails) == (len(steps) if motion == "reduce" else 30)
    assert sent == []
    panel.get_by_role("button", name="Pause").click()
    page.clock.resume()
    expect(sentence(panel)).to_contain_text(f"Iterate {max(steps)} is at")


def test_a_drag_on_a_slow_line_shows_only_states_that_it_has_passed_in_order(page, voila_url):
    sent = requests_of(page)
    with relay(voila_url, round_trip=0.04) as proxy:
        panel = open_lesson(page, proxy.url, "3-feasible-region", "region")
        panel.get_by_role("slider", name="limit on the wait").focus()
        drag = """async (panel) => {
            const [box, slider] = panel.querySelectorAll("[data-key=max_wait] input"), shown = [];
            const limit = () => +panel.innerText.match(/limit of ([\\d.]+) day/)[1];
            new MutationObserver(() => shown.push([limit(), +box.value]))
                .observe(panel, { attributeFilter: ["data-frame"] });
            for (let step = 0; step < 70; step++) {
                await new Promise(requestAnimationFrame);
                slider.stepUp();
                slider.dispatchEvent(new Event("input"));
            }
            while (panel.dataset.busy === "true") await new Promise(requestAnimationFrame);
            return shown;
        }"""
        limits, sliders = np.array(panel.evaluate(drag)).T
    assert len(limits) > 1
    assert (np.diff(limits) > 0).all()
    assert (limits <= sliders).all()
    assert limits[-1] == sliders[-1] == sent[-1]["state"]["max_wait"]
    assert sum(len(request.get("guesses", [0])) for request in sent) <= 2 + 70 + 15


def test_a_picture_that_was_guessed_or_seen_needs_no_answer_from_the_kernel(page, voila_url):
    panel = open_lesson(page, voila_url, "1-erlang-b", "erlang")
    slider = panel.get_by_role("slider", name="S stock")
    slider.focus()
    settled(panel)
    page.evaluate("WebSocket.prototype.send = () => {}")
    for key, stock in (("ArrowRight", 12.6), ("ArrowLeft", 12.5)):
        slider.press(key)
        assert f"and {stock} parts" in sentence(panel).inner_text()
