"""The life of kernels, as visitors and the operating system see it."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from nbformat.v4 import new_code_cell

from tests import launch
from tests.launch import wait_for
from tests.server import sample
from tests.server.visitor import Visitor

STUDENTS, CAP, PATIENCE = 7, 14, 4


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def at_once(action, items):
    with ThreadPoolExecutor(len(items)) as threads:
        return list(threads.map(action, items))


class TestAClass:
    @pytest.fixture(scope="class")
    @classmethod
    def server(cls, folder):
        with launch.serve(folder, "--students", STUDENTS, "--warm", 2) as server:
            server.wait_until_warm()
            yield server

    @pytest.fixture
    def pages(self, server):
        pages = []
        yield pages
        for page in pages:
            if page.has_kernel():
                page.leave()

    def test_the_named_lesson_is_warm_and_the_start_page_needs_no_kernel(self, server, pages):
        warm = {kernel.pid for kernel in server.kernels()}
        assert len(warm) == STUDENTS
        assert Visitor(server.url).fetch("").kernel_id == ""
        assert server.status()["in_use"] == 0
        pages += [Visitor(server.url).open("2-second"), Visitor(server.url).open("1-first")]
        assert [page.ask()["pid"] in warm for page in pages] == [True, False]
        assert pages[0].ask()["blas"] == "1"

    def test_all_can_change_lesson_at_once_even_with_no_goodbye(self, server, pages):
        visitors = [Visitor(server.url) for _ in range(STUDENTS)]
        for lesson in ("2-second", "1-first", "1-first"):
            leaving = pages[-STUDENTS:]
            pages += at_once(lambda visitor, lesson=lesson: visitor.open(lesson), visitors)
            for page in leaving:
                page.socket.close()
        assert len({page.ask()["pid"] for page in pages[-STUDENTS:]}) == STUDENTS

    def test_past_the_cap_a_visitor_is_asked_to_wait_and_the_rest_work_on(self, server, pages):
        pages += at_once(lambda _: Visitor(server.url).open("2-second"), range(CAP))
        late = Visitor(server.url)
        refusal = late.get("1-first")
        assert refusal.status_code == 503
        assert "Every place on this server is taken" in refusal.text
        assert late.get("").ok
        assert all(page.ask()["count"] == 1 for page in pages)
        wait_for(lambda: len(server.kernels()) == CAP, what="no kernels beyond the cap")
        pages.pop().leave()
        pages.append(late.open("1-first"))

    def test_holding_down_reload_does_not_take_the_classs_kernels(self, server, pages):
        visitor = Visitor(server.url)
        for _ in range(3 * CAP):
            with visitor.get("1-first", stream=True) as unfinished:
                assert unfinished.ok
        wait_for(lambda: server.status()["in_use"] <= 3, 10, "the abandoned kernels to end")
        pages.append(visitor.open("1-first"))
        assert pages[0].ask()["count"] == 1

    def test_a_busy_kernel_holds_up_nobody_else(self, server, pages):
        pages += [busy := Visitor(server.url).open("2-second"), other := Visitor(server.url).open("2-second")]
        pid = busy.ask()["pid"]
        busy.tell({"spin": 600})
        assert [other.ask()["count"] for _ in range(3)] == [1, 2, 3]
        busy.leave()
        wait_for(lambda: not is_running(pid), what="the busy kernel to end")

    def test_with_no_token_only_local_names_are_answered(self, server):
        assert Visitor(server.url).get("", headers={"Host": "elsewhere.invalid"}).status_code == 403


class TestPagesThatGo:
    @pytest.fixture(scope="class")
    @classmethod
    def server(cls, folder):
        with launch.serve(folder, "--patience", PATIENCE) as server:
            yield server

    @pytest.mark.parametrize("how", ["never connects", "drops its socket", "falls silent while busy"])
    def test_the_kernel_ends_and_the_pool_returns_to_its_size(self, server, how):
        server.wait_until_warm()
        (kernel,) = wait_for(lambda: len(found := server.kernels()) == 1 and found)
        page = Visitor(server.url).fetch("1-first")
        if how == "drops its socket":
            page.connect().socket.shutdown()
        if how == "falls silent while busy":
            page.connect().tell({"spin": 600})  # It reads no more, so it answers no ping.
        wait_for(lambda: not is_running(kernel.pid), 10 * PATIENCE, "the kernel to end")
        assert not page.has_kernel()
        assert server.status()["in_use"] == 0

    def test_a_slow_page_keeps_a_long_warm_kernel_and_an_idle_one_needs_only_answer_pings(self, server):
        server.wait_until_warm()
        (kernel,) = wait_for(lambda: len(found := server.kernels()) == 1 and found)
        time.sleep(PATIENCE + 1)
        page = Visitor(server.url).fetch("1-first")
        time.sleep(1)
        for _ in range(PATIENCE + 1):  # Only the page's small script runs; Voila's is still on its way.
            assert page.has_kernel()
            time.sleep(1)
        page.connect()
        deadline = time.monotonic() + 1.5 * PATIENCE
        while time.monotonic() < deadline:
            page.socket.recv_data_frame(control_frame=True)  # This answers pings, as a browser does.
        assert page.ask()["pid"] == kernel.pid

    def test_a_warm_kernel_that_dies_is_replaced(self, server):
        wait_for(lambda: server.status()["in_use"] == 0)
        server.wait_until_warm()
        (kernel,) = wait_for(lambda: len(found := server.kernels()) == 1 and found)
        kernel.kill()
        wait_for(lambda: {each.pid for each in server.kernels()} - {kernel.pid}, what="a new kernel")
        assert Visitor(server.url).open("1-first").ask()["count"] == 1


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_the_server(folder, how):
    with launch.serve(folder, "--students", 20) as server:
        Visitor(server.url).open("2-second").tell({"spin": 600})
        wait_for(lambda: len(server.kernels()) > 2)  # The pool is still filling.
        family = server.processes()
        if how == signal.SIGINT:
            os.killpg(server.process.pid, how)  # A terminal sends Ctrl-C to the whole group.
            assert server.process.wait(60) == 0
            assert "Traceback" not in server.log
        else:
            server.process.kill()
        wait_for(lambda: not any(is_running(process.pid) for process in family), 30, "every process to end")


def test_a_failing_lesson_says_so_and_harms_no_other(tmp_path):
    sample.write_lessons(tmp_path)
    cells = [new_code_cell("bytearray(3 * 2**30)"), new_code_cell(sample.WIDGET)]
    sample.write_lesson(tmp_path / "3-greedy.ipynb", "Greedy", *cells)
    sample.write_lesson(tmp_path / "4-fatal.ipynb", "Fatal", new_code_cell("import os; os._exit(1)"))
    with launch.serve(tmp_path) as server:
        page = Visitor(server.url).open("3-greedy")
        assert "failed to load" in page.html
        assert "MemoryError" in server.log
        assert "MemoryError" not in page.html
        fatal = Visitor(server.url).fetch("4-fatal")
        wait_for(lambda: not fatal.has_kernel(), what="the dead kernel's seat to be freed")
        assert page.ask()["count"] == 1


def test_two_students_on_a_live_start_page_share_one_warm_kernel(tmp_path):
    for name in ("0-start", "1-first"):
        sample.write_lesson(tmp_path / f"{name}.ipynb", name, new_code_cell(sample.WIDGET))
    with launch.serve(tmp_path, "--students", 4, "--warm", 1) as server:
        pages = [Visitor(server.url).open("") for _ in range(4)]
        server.wait_until_warm()
        assert (server.status()["in_use"], server.status()["warm"]) == (len(pages), 2)
