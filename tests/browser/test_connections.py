"""What a page does when its websocket fails. The server and every fault are the test's own, on loopback."""

import pytest
from playwright.sync_api import expect

from irp.pages.lessons import bundled_folder
from tests import launch
from tests.browser.panels import box, download, open_lesson, sentence, settled, type_in
from tests.browser.test_serving import ask
from tests.launch import lesson_url
from tests.relay import relay

# Jupyter's client makes its second attempt without the subprotocol.
FIRST_ATTEMPT_FAILS = """{
  let attempts = 0;
  window.sockets = [];
  window.WebSocket = class extends WebSocket {
    constructor(url, protocols) {
      super(attempts++ ? url : url.replace("/channels", "/nowhere"), %s);
      sockets.push(this);
    }
  };
}"""
V1 = "v1.kernel.websocket.jupyter.org"


@pytest.mark.parametrize("protocol", ["", V1], ids=["without the subprotocol", "with it"])
def test_a_page_works_on_its_second_attempt_and_so_does_a_classmates(new_page, sample_server, protocol):
    classmate, page = new_page(), new_page()
    classmate.goto(lesson_url(sample_server.url, "1-first"))
    page.add_init_script(FIRST_ATTEMPT_FAILS % (repr([protocol]) if protocol else "protocols"))
    page.goto(lesson_url(sample_server.url, "1-first"))
    assert ask(page)["count"] == 1
    assert page.evaluate("sockets.map((socket) => socket.protocol)") == ["", protocol]
    assert ask(page, "Upload")["bytes"] == 20 * 2**20
    assert ask(classmate)["count"] == 1


def test_a_page_recovers_from_a_proxy_that_drops_the_subprotocol_and_cuts_a_message(page, sample_server):
    with relay(sample_server.url) as proxy:
        proxy.drops_subprotocol = True
        page.goto(lesson_url(proxy.url, "1-first"))
        assert ask(page)["count"] == 1
        proxy.cuts_after = 2**20
        with page.expect_websocket():
            page.get_by_role("button", name="Upload").click()
        answer = ask(page)
        assert (answer["count"], answer["bytes"]) == (2, 0)
    assert "Traceback" not in sample_server.log


def test_plain_voila_works_on_a_second_attempt_and_hides_the_cells_for_jupyterlab(page):
    with launch.plain_voila(bundled_folder() / "3-feasible-region.ipynb") as url:
        page.add_init_script(FIRST_ATTEMPT_FAILS % "protocols")
        binary = []  # which plain Voila would hang on
        page.on(
            "websocket",
            lambda socket: socket.on("framereceived", lambda data: binary.append(type(data) is bytes)),
        )
        page.goto(url)
        panel = settled(page.locator(".irp-panel[data-name=region]"))
        type_in(box(panel, "max_wait"), 0.002)
        expect(sentence(panel)).to_contain_text("over the limit of 0.002")
        assert download(page, panel, "PDF").read_bytes().startswith(b"%PDF")
        assert set(binary) == {False}
        expect(page.locator(".celltag_lab-only pre").first).to_be_attached()
        expect(page.locator(".celltag_lab-only:visible")).to_have_count(0)


def test_behind_a_proxy_that_drops_the_upgrade_the_page_says_so(page, voila_url):
    with relay(voila_url) as proxy:
        proxy.drops_upgrade = True
        page.goto(lesson_url(proxy.url, "3-feasible-region"))
        expect(page.locator(".irp-banner")).to_contain_text("blocking WebSockets")
        expect(page.locator(".irp-troubled .irp-starting").first).to_be_visible()


def test_the_banner_stays_until_the_sliders_work_again(page, voila_url):
    banner = page.locator(".irp-banner")
    with relay(voila_url) as proxy:
        panel = open_lesson(page, proxy.url, "3-feasible-region", "region")
        page.evaluate(
            "Math.random = ((random) => () => random() / 100)(Math.random)"
        )  # Jupyter retries at once
        proxy.stalls_upgrade = True
        proxy.cut()
        type_in(box(panel, "max_wait"), 0.002)
        expect(panel.get_by_role("alert")).to_contain_text("out of reach")
        expect(banner).to_contain_text("connection to Python is down")  # though HTTP answers
        proxy.stalls_upgrade = False
        expect(banner).to_be_hidden()
        expect(sentence(panel)).to_contain_text("over the limit of 0.002")
        expect(panel.get_by_role("alert")).to_be_empty()
