"""What a page does when its websocket fails. The server and every fault are the test's own, on loopback."""

import sys

import psutil
import pytest

from tests import launch
from tests.browser.test_serving import ask
from tests.launch import lesson_url
from tests.server import sample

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


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with launch.serve(sample.write_lessons(tmp_path_factory.mktemp("lessons"))) as server:
        if sys.platform == "linux":  # so that a server that runs away fails the test, and not the machine
            psutil.Process(server.process.pid).rlimit(psutil.RLIMIT_DATA, (2**31, 2**31))
        yield server


@pytest.mark.parametrize("protocol", ["", V1], ids=["without the subprotocol", "with it"])
def test_a_page_works_on_its_second_attempt_and_so_does_a_classmates(new_page, server, protocol):
    classmate, page = new_page(), new_page()
    classmate.goto(lesson_url(server.url, "1-first"))
    page.add_init_script(FIRST_ATTEMPT_FAILS % (repr([protocol]) if protocol else "protocols"))
    page.goto(lesson_url(server.url, "1-first"))
    assert ask(page)["count"] == 1
    assert page.evaluate("sockets.map((socket) => socket.protocol)") == ["", protocol]
    assert ask(page, "Upload")["bytes"] == 20 * 2**20
    assert ask(classmate)["count"] == 1
