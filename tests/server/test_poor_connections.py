"""One page's connection goes wrong, through a relay on loopback. Nobody else may notice."""

import asyncio
import multiprocessing
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest
import websocket

from irp.server import kernel_process
from tests import launch
from tests.launch import wait_for
from tests.relay import relay
from tests.server.visitor import Visitor

MEGABYTE = 2**20


@pytest.fixture(scope="module")
def server(folder):
    with launch.serve(folder) as server:
        yield server


@pytest.fixture
def proxy(server):
    classmate = Visitor(server.url).open("1-first")
    with relay(server.url) as proxy:
        yield proxy
        assert classmate.ask()["count"] == 1
    classmate.leave()
    assert server.log.endswith("Press Ctrl-C to stop.\n")


def connections(page):
    return page.visitor.get(f"api/kernels/{page.kernel_id}").json()["connections"]


def test_refused_attempts_leave_the_kernel_for_the_next(proxy):
    page = Visitor(proxy.url).fetch("1-first")
    proxy.drops_upgrade = True
    for _ in range(3):
        with pytest.raises(websocket.WebSocketBadStatusException):
            page.connect()
    proxy.drops_upgrade = False
    assert page.connect().ask()["count"] == 1
    assert connections(page) == 1


def test_a_cut_in_mid_reply_loses_only_that_reply(proxy):
    page = Visitor(proxy.url).open("1-first")
    page.ask(note="kept")
    proxy.cuts_after = MEGABYTE
    with pytest.raises((OSError, websocket.WebSocketException)):
        page.ask(padding=4 * MEGABYTE)
    assert page.connect().ask()["note"] == "kept"


@pytest.mark.parametrize("message", ["{", "[]", b""])
def test_half_a_message_costs_only_its_connection(proxy, message):
    page = Visitor(proxy.url).open("1-first")
    page.socket.send(message, websocket.ABNF.OPCODE_BINARY if isinstance(message, bytes) else 1)
    with pytest.raises(ConnectionError):
        page.listen()
    assert page.connect().ask()["count"] == 1
    page.leave()


def test_messages_that_arrive_after_the_server_has_closed_a_socket_are_dropped_quietly(proxy):
    page = Visitor(proxy.url).open("1-first")
    page.socket.send("{")
    page.tell({"note": "too late"})
    with pytest.raises(ConnectionError):
        page.listen()
    assert page.connect().ask()["note"] is None
    page.leave()


def test_a_kernel_whose_visitor_has_left_reports_to_nobody_quietly():
    hearing, telling = multiprocessing.Pipe(duplex=False)
    hearing.close()
    shell = SimpleNamespace(kernel=SimpleNamespace(comm_manager=SimpleNamespace(comms={})))
    rerunning = kernel_process._rerun(shell, kernel_process.Rerun([], draws=True, report=telling))
    with ThreadPoolExecutor(1) as thread:  # Playwright may be running a loop in this one
        thread.submit(asyncio.run, rerunning).result()
    assert telling.closed


def test_a_message_for_no_channel_is_ignored(proxy):
    page = Visitor(proxy.url).open("1-first")
    page.socket.send_binary((2).to_bytes(8, "little"))
    assert page.ask()["count"] == 1
    page.leave()


def test_a_reader_that_stalls_is_cut_off_before_its_replies_pile_up(server, proxy):
    memory = psutil.Process(server.process.pid).memory_info
    page = Visitor(proxy.url).open("1-first")
    before, proxy.stalls_replies = memory().rss, True
    for _ in range(100):
        page.tell({"padding": 2 * MEGABYTE, "spin": 0.02})
    page.tell({"note": "all sent"})
    wait_for(lambda: connections(page) == 0, 60, "the stalled connection to be cut")
    assert memory().rss - before < 100 * MEGABYTE
    page.visitor.link = server.url
    page.connect().tell({})
    while page.listen()[0]["content"]["note"] != "all sent":
        pass


def test_ctrl_c_ends_a_server_whose_reader_has_stalled(folder):
    with launch.serve(folder) as server, relay(server.url) as proxy:
        page = Visitor(proxy.url).open("1-first")
        proxy.stalls_replies = True
        page.tell({"padding": 14 * MEGABYTE})
        assert Visitor(server.url).open("2-second").ask()["count"] == 1
        os.killpg(server.process.pid, signal.SIGINT)
        assert server.process.wait(30) == 0
        assert "Traceback" not in server.log
