"""What a class's server lets through, tried on a server of our own on loopback."""

import os
import time

import pytest
import websocket

from irp.server import network, tokens
from irp.server.options import Options
from tests import launch
from tests.server.visitor import Visitor

TOKEN = "the-class-token"


@pytest.fixture(scope="module")
def server(folder):
    with launch.serve(folder, token=TOKEN, base_url="/course/or/") as server:
        yield server


@pytest.fixture(scope="module")
def page(server):
    return Visitor(server.url).open("1-first")


def refusal(visitor, kernel_id, **options):
    with pytest.raises(websocket.WebSocketBadStatusException) as refused:
        visitor.connect(kernel_id, **options)
    return refused.value.status_code


@pytest.mark.parametrize("query", ["", "?token=", "?token=wrong", "?token=ü"])
def test_without_the_token_there_is_no_page_kernel_or_file(server, page, query):
    stranger = Visitor(server.url.split("?")[0] + query)
    script = page.config["fullStaticUrl"] + "/voila.js"
    for path in ["", "1-first", "api/status", f"api/kernels/{page.kernel_id}", script]:
        assert page.visitor.get(path, allow_redirects=False).ok
        in_use = server.status()["in_use"]
        response = stranger.get(path)
        assert response.status_code == 403
        assert TOKEN not in response.text
        assert server.status()["in_use"] == in_use
    assert refusal(stranger, page.kernel_id) == 403
    assert stranger.request("POST", f"voila/api/shutdown/{page.kernel_id}").status_code == 403
    assert page.has_kernel()


def test_the_link_is_needed_only_once(server):
    visitor = Visitor(server.url)
    visitor.get("")
    visitor.query = ""
    assert visitor.open("2-second").ask()["count"] == 1


@pytest.mark.parametrize(
    "path",
    [
        "private.txt",
        "voila/files/private.txt",
        "voila/tree",
        "voila/api/contents",
        "api/contents/1-first.ipynb",
        "api/kernels",
        "api/sessions",
        "static/any/irp/..%2fapp.py",
    ],
)
def test_with_the_token_there_is_still_no_file_or_listing(page, path):
    assert page.visitor.get(path).status_code == 404


def test_a_page_holds_neither_code_nor_the_cells_for_jupyterlab(page, folder):
    assert page.widgets
    assert "class Echo" not in page.html
    assert "lab-only-ran" not in page.html
    assert not (folder / "lab-only-ran").exists()


@pytest.mark.parametrize("channel", ["shell", "control"])
def test_a_visitor_cannot_run_code(page, tmp_path, channel):
    trace = tmp_path / "ran"
    page.send("execute_request", {"code": f"open({str(trace)!r}, 'w').close()", "silent": False}, channel)
    # A channel answers in order, so the code would have run before this reply.
    page.send("kernel_info_request", {}, channel)
    while page.receive()[0] != "kernel_info_reply":
        pass
    assert not trace.exists()


def test_a_visitor_cannot_see_join_or_end_a_classmates_kernel_even_knowing_its_id(server, page):
    page.ask(note="mine")
    other = Visitor(server.url).open("1-first")
    goodbye = {"_xsrf": other.config["xsrf"]}
    assert other.ask()["note"] is None
    assert other.visitor.get(f"api/kernels/{page.kernel_id}").status_code == 404
    assert refusal(other.visitor, page.kernel_id) == 404
    assert (
        other.visitor.request("POST", f"voila/api/shutdown/{page.kernel_id}", data=goodbye).status_code == 404
    )
    assert other.visitor.request("DELETE", f"api/kernels/{page.kernel_id}", data=goodbye).status_code == 405
    assert page.kernel_id not in other.visitor.get("api/status").text
    assert page.ask()["note"] == "mine"


def test_a_garbled_message_costs_only_its_sender_the_connection(server, page):
    garbled = Visitor(server.url).open("2-second")
    garbled.socket.send_binary((10**6).to_bytes(8, "little"))
    with pytest.raises(ConnectionError):
        garbled.listen()
    assert page.ask()["pid"]
    assert "Traceback" not in server.log


def test_another_site_cannot_use_a_visitors_cookies(page):
    assert refusal(page.visitor, page.kernel_id, origin="http://127.0.0.1:1") == 403


def test_the_prefix_alone_leads_to_the_start_page(server):
    response = Visitor(server.url).get("/course/or")
    assert response.url.startswith(server.url)
    assert "irp-card" in response.text


@pytest.mark.parametrize(
    ("ip", "required"),
    [("127.0.0.1", False), ("localhost", False), ("::1", False), ("0.0.0.0", True), ("::", True), ("", True)],
)
def test_a_token_is_generated_on_any_address_but_loopback(folder, tmp_path, monkeypatch, ip, required):
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    assert (len(tokens.choose_token(Options(folder, ip=ip), 8866)) >= 24) == required


def test_a_generated_token_outlives_a_restart_but_not_the_day(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    options = Options(folder, ip="0.0.0.0")
    token = tokens.choose_token(options, 8866)
    (kept,) = tmp_path.iterdir()
    assert kept.stat().st_mode & 0o077 == 0
    assert tokens.choose_token(options, 8866) == token
    os.utime(kept, (0, time.time() - 13 * 3600))
    assert tokens.choose_token(options, 8866) != token


def test_a_link_names_an_address_that_can_be_typed():
    assert network.hosts_for_links("::1") == ["[::1]"]
    assert not {"0.0.0.0", "127.0.0.1"} & set(network.hosts_for_links("0.0.0.0"))
    assert network.hosts_for_links("0.0.0.0")


def test_no_other_site_may_frame_a_page_unless_named(server):
    response = Visitor(server.url).get("", headers={"Sec-Fetch-Dest": "iframe"})
    assert response.headers["Content-Security-Policy"] == "frame-ancestors 'self'"
    assert "SameSite=None" not in response.headers["Set-Cookie"]
