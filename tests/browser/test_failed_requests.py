"""After any one failed request or cut connection, a page is live or says what to do.

The tests record what a real page asks for, so a request that a later version adds is tried too.
"""

import re
from urllib.parse import urlsplit

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect

from irp.pages.lessons import copy_lessons
from tests import launch
from tests.browser.panels import box, sentence, settled, type_in
from tests.launch import lesson_url, wait_for
from tests.relay import relay
from tests.server import sample, teacher_sample

LESSON = "3-feasible-region"
OF_VOILA = re.compile(r"/static/\w+/(voila|extensions)/")
# A panel leaves the phase "opening" only when its kernel has answered.
IS_LIVE = """document.querySelector(".irp-panel") && document.querySelector(".irp-prose mjx-container")
    && !document.querySelector(".irp-waiting, .irp-starting, .irp-panel[data-phase=opening]")"""
SAYS_TO_RELOAD = (
    """/did not load. Reload/.test(document.querySelector(".irp-banner:not([hidden])")?.innerText)"""
)
# Each new label refers to an older widget, its layout. Python copies the slider's value into the labels.
RESTLESS = """import itertools, threading, time, ipywidgets as w
slider, labels, layout = w.IntSlider(max=10_000), w.VBox(), w.Layout()
def replace_labels():
    for turn in itertools.count():
        old, labels.children = labels.children, [w.Label(f"turn {turn} at {slider.value}", layout=layout)]
        for label in old:
            label.close()
        time.sleep(0.2)
threading.Thread(target=replace_labels, daemon=True).start()
w.VBox([slider, labels, w.Image(value=%r, format="gif")])"""
# Voila's widget manager looks for a widget every 100 ms, for two seconds. This leaves it one look.
STRETCH_THE_MANAGERS_PAUSES = """{
  const wait = setTimeout;
  window.setTimeout = (act, ms, ...rest) => wait(act, ms === 100 ? 3000 : ms, ...rest);
}"""
ONE_PIXEL = b"GIF89a\1\0\1\0\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\1\0\1\0\0\2\2D\1\0;"


@pytest.fixture
def restless_url(served):
    return lesson_url(*served(new_code_cell(RESTLESS % ONE_PIXEL)))


def name_of(request):
    """The same in every visit. Voila asks for the kernel with a query, and our own script without."""
    address = urlsplit(request.url)
    if "/api/kernels/" in address.path:
        return r"/api/kernels/[\w-]+" + (r"\?" if address.query else "$")
    return address.path


def requests_of(page, url):
    asked = []

    def note(request):
        asked.append(request)

    page.on("request", note)
    with page.expect_request(re.compile(r"/api/kernels/[\w-]+$")):
        page.goto(url)
    page.wait_for_function(IS_LIVE)
    page.evaluate("document.fonts.ready")
    page.remove_listener("request", note)
    # The page itself has a test below, and a browser asks for the tab's icon only when it likes.
    parts = [each for each in asked if each.resource_type not in ("document", "other")]
    return list(dict.fromkeys(name_of(each) for each in parts if each.url.startswith("http")))


def test_each_request_may_fail(page, tmp_path):
    # Voila's hundred files are the same on every page, so they fail on one that is quick to open.
    cells = [new_markdown_cell("$x$"), new_code_cell(teacher_sample.SHELF)]
    sample.write_lesson(tmp_path / "light.ipynb", "Light", *cells, irp={"same_for_all": True})
    copy_lessons(tmp_path)
    # A page that never starts cannot say goodbye, so these visits would fill a shared server.
    with launch.serve(tmp_path) as server:
        light = lesson_url(server.url, "light")
        of_voila = list(filter(OF_VOILA.match, requests_of(page, light)))
        assert any("remoteEntry" in name for name in of_voila)
        fail_in_turn(page, light, of_voila)
        for url in (lesson_url(server.url, LESSON), server.url):
            others = [name for name in requests_of(page, url) if name not in of_voila]
            assert any(name.endswith("/page.js") for name in others)
            fail_in_turn(page, url, others)


def fail_in_turn(page, url, names):
    devtools = page.context.new_cdp_session(page)
    devtools.send("Network.enable")
    for name in names:
        print("Failing", name, "of", url)
        page.goto("about:blank")  # so that no request of the last visit counts for this one
        is_file = not name.startswith("/api/")
        # A route turns the cache off, which makes a visit slow. But only a route can fail a request once.
        devtools.send("Network.setBlockedURLs", {"urls": [f"*{name}*"] if is_file else []})
        if not is_file:
            page.route(re.compile(name), lambda route: route.abort(), times=1)
        with page.expect_event("requestfailed", lambda request, name=name: name_of(request) == name):
            page.goto(url, wait_until="commit")
        page.wait_for_function(f"{IS_LIVE} || {SAYS_TO_RELOAD}")
    page.goto("about:blank")
    devtools.detach()


def kind_of(message):
    """Such as "kernel_info_request", or for a widget's message its method, such as "update"."""
    text = message if isinstance(message, str) else message.decode(errors="replace")
    return (re.search(r'"method": ?"(\w+)"', text) or re.search(r'"msg_type": ?"(\w+)"', text))[1]


class Socket:
    """Stands between a page and its kernel. It notes each kind of message, and can cut the line at one."""

    def __init__(self, page):
        self.stages, self.cuts_at = [], None
        page.route_web_socket(re.compile("/channels"), self._join)

    def _join(self, near):
        if self._cuts("opening"):
            near.close()
            return
        far, is_cut = near.connect_to_server(), False

        def carry(message, direction, end):
            nonlocal is_cut
            if not is_cut and self._cuts(f"{direction} {kind_of(message)}"):
                is_cut = True
                near.close()
                far.close()
            if not is_cut:
                end.send(message)

        near.on_message(lambda message: carry(message, "sent", far))
        far.on_message(lambda message: carry(message, "received", near))

    def _cuts(self, stage):
        if stage not in self.stages:
            self.stages.append(stage)
        if stage != self.cuts_at:
            return False
        self.cuts_at = None
        return True


def use_lesson(page):
    panel = settled(page.locator(".irp-panel[data-name=region]"))
    limit = "0.003" if box(panel, "max_wait").input_value() == "0.002" else "0.002"
    type_in(box(panel, "max_wait"), limit)
    expect(sentence(panel)).to_contain_text(f"over the limit of {limit}")


def use_widgets(page):
    """A move that a cut swallows may be undone, but the next must reach Python and come back."""
    label = page.locator(".widget-label", has_text="turn")

    def value_in_python():
        return int(label.inner_text().split()[-1])

    def has_moved():
        page.locator(".noUi-handle").press("ArrowRight")
        return value_in_python() > before

    before = value_in_python()
    wait_for(has_moved, what="the slider to reach Python")
    page.wait_for_function("document.querySelector('.widget-image').naturalWidth == 1")


@pytest.mark.parametrize("use", [use_lesson, use_widgets])
def test_a_page_recovers_from_a_cut_at_each_kind_of_message(page, voila_url, restless_url, use):
    url = lesson_url(voila_url, LESSON) if use is use_lesson else restless_url
    socket = Socket(page)
    page.goto(url)
    use(page)
    assert "received update_states" in socket.stages
    # ipykernel logs "No such comm" if a message closely follows its comm's opening, so only on some visits.
    for stage in [stage for stage in socket.stages if stage != "received stream"]:
        print("Cut at", stage)
        socket.cuts_at = stage
        page.goto(url)
        wait_for(lambda: not socket.cuts_at or use(page), what=stage)  # Some stages come only with use.
        use(page)
        expect(page.locator(".irp-banner")).to_be_hidden()


def let_time_pass_until_it_says_to_wait_or_reload(page):
    says_so = page.locator(".irp-banner", has_text="Wait for it, or reload")
    wait_for(lambda: page.clock.fast_forward(10_000) or says_so.is_visible(), what="the banner")


def test_a_page_whose_own_text_breaks_off_says_so(page, voila_url):
    with relay(voila_url) as proxy:
        proxy.cuts_on = b'"first_frame"'
        page.clock.install()
        page.goto(lesson_url(proxy.url, LESSON), wait_until="commit")
        let_time_pass_until_it_says_to_wait_or_reload(page)
        page.get_by_role("button", name="Reload").click()
        use_lesson(page)


@pytest.mark.parametrize("stalled", [r"/page\.js", r"/api/kernels/[\w-]+\?"])
def test_a_page_says_when_a_request_hangs_and_carries_on_when_it_is_answered(page, voila_url, stalled):
    held, banner = [], page.locator(".irp-banner")
    page.route(re.compile(stalled), lambda route: held.append(route))
    page.clock.install()
    page.goto(lesson_url(voila_url, LESSON), wait_until="commit")
    wait_for(lambda: page.wait_for_timeout(0) or held, what="the request")
    let_time_pass_until_it_says_to_wait_or_reload(page)
    held[0].continue_()
    use_lesson(page)
    expect(banner).to_be_hidden()


def test_widgets_that_keep_changing_open_on_a_slow_line_and_a_slow_processor(page, restless_url):
    faults = []
    page.on("console", lambda message: "not found" in message.text and faults.append(message.text))
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 2})
    with relay(restless_url, round_trip=0.3) as proxy:
        page.goto(proxy.url)
        use_widgets(page)
    assert faults == []


def test_widgets_open_over_a_socket_that_comes_late_and_is_cut_as_their_states_arrive(page, restless_url):
    with relay(restless_url) as proxy:
        proxy.stalls_upgrade = True
        with page.expect_websocket():
            page.goto(proxy.url)
        page.wait_for_timeout(5000)  # Voila's widget manager gives up on its first request after four.
        proxy.cuts_on = b'"state": {'
        proxy.stalls_upgrade = False
        use_widgets(page)
        assert proxy.cuts_on is None


def test_a_widget_shows_if_its_state_comes_just_as_the_manager_stops_looking_for_it(page, sample_server):
    page.add_init_script(STRETCH_THE_MANAGERS_PAUSES)
    page.goto(lesson_url(sample_server.url, "2-second"))
    expect(page.get_by_role("button", name="Ask")).to_be_visible()
