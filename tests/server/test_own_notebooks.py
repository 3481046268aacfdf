"""A teacher's own folder, served."""

import re
import sysconfig
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from irp.pages.lessons import bundled_folder, list_lessons
from irp.server.notebooks import NotebookCache
from tests import launch
from tests.launch import wait_for
from tests.server import sample
from tests.server.visitor import Visitor

REFERENCES = """![](a.png) [data](sub/data.csv) ![](../outside.png) ![](link.png) [](.secret)
![](sub/../../outside.png) [](sub/inner.ipynb) ![](attachment:deleted.png)"""
# Shows what it is sent as HTML, as a notebook that follows a menu would.
SHOWS = """import ipywidgets
print('<img src="printed.png">')
shown = ipywidgets.HTML('<img src="widget.png">')
shown.on_msg(lambda _, request, buffers: setattr(shown, "value", request["html"]))
shown"""
COUNTS_RUNS = "with open('runs', 'a') as runs: runs.write('x')"
WORKERS = """import concurrent.futures, os
def process_id():
    return os.getpid()
workers = concurrent.futures.ProcessPoolExecutor(1)
print("worker", workers.submit(process_id).result())"""
PANEL = """import pathlib, time
from irp import cases, figures
from irp.widgets.kit.controls import DEMAND
from irp.widgets.kit.panel import Panel, preset
while pathlib.Path("hold").exists():
    time.sleep(0.05)
assert not pathlib.Path("break").exists()
Panel("%s", figures.erlang_curve, [DEMAND], {"Case 1": preset(cases.CASE_1)})"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("around") / "own"
    (folder / "sub").mkdir(parents=True)
    pictures = ["a", "widget", "later", "printed", "answers", "../outside"]
    for name in [*(f"{name}.png" for name in pictures), "sub/data.csv", "marks.csv", ".secret"]:
        (folder / name).write_text(name)
    (folder / "link.png").symlink_to(folder.parent / "outside.png")
    (folder / "torn.ipynb").write_text("{")
    draws = new_code_cell("import numpy; print('drew', numpy.random.rand())")
    for name, cells in {
        "1-first": [new_code_cell(sample.WIDGET)],
        "files": [new_markdown_cell(REFERENCES), new_code_cell(SHOWS)],
        "random": [new_code_cell(COUNTS_RUNS), draws],
        "fails": [new_code_cell("import no_such_module")],
        "spoilt": [new_code_cell("1")],
        "workers": [new_code_cell(WORKERS)],
        "sub/inner": [],
    }.items():
        sample.write_lesson(folder / f"{name}.ipynb", name, *cells)
    write_steady(folder, "before")
    return folder


def write_steady(folder, panel):
    sample.write_lesson(
        folder / "steady.ipynb", "Steady", new_code_cell(PANEL % panel), irp={"same_for_all": True}
    )


@pytest.fixture(scope="module")
def server(folder, tmp_path_factory):
    too_long_for_sockets = tmp_path_factory.mktemp("t" * 100)
    with launch.serve(folder, "--students", 2, env={"TMPDIR": str(too_long_for_sockets)}) as server:
        server.wait_until_warm()
        yield server


def test_only_what_a_page_refers_to_is_served_and_nothing_from_outside(server):
    visitor = Visitor(server.url)
    assert visitor.get("a.png").status_code == 404
    page = visitor.open("files")
    for name in ["a.png", "sub/data.csv", "widget.png"]:
        assert visitor.get(name).text == name
    assert visitor.get("later.png").status_code == 404
    page.tell({"html": '<img src="later.png"><img src="marks.csv">'})
    page.listen("update")
    assert visitor.get("later.png").ok
    typed = {"method": "update", "state": {"value": '<img src="answers.png">'}, "buffer_paths": []}
    page.send("comm_msg", {"comm_id": page.widgets[0], "data": typed})
    page.listen("echo_update")
    hidden = ["answers.png", "printed.png", "marks.csv", "link.png", ".secret", "sub/inner.ipynb"]
    for name in [*hidden, "..%2Foutside.png", "sub%2F..%2F..%2Foutside.png"]:
        assert visitor.get(name).status_code == 404, name
    page.leave()


def test_a_notebook_of_the_teachers_runs_once_for_each_visit_with_its_own_random_numbers(server, folder):
    assert not (folder / "runs").exists()
    pages = [Visitor(server.url).fetch("random") for _ in range(3)]
    assert len({re.search(r"drew ([\d.]+)", page.html)[1] for page in pages}) == 3
    assert (folder / "runs").read_text() == "xxx"
    for page in pages:
        page.leave()


def test_what_fails_or_is_skipped_is_named_with_its_cause_and_keeps_no_kernel(server, folder):
    (folder / "spoilt.ipynb").write_text("[")
    in_use = server.status()["in_use"]
    assert Visitor(server.url).get("spoilt").status_code == 500
    assert "failed to load" in Visitor(server.url).get("fails").text
    assert server.status()["in_use"] == in_use
    for said in [
        r"Skipped: \S*torn.ipynb is not a notebook",
        r"Skipped: \S*inner.ipynb is in a subfolder",
        r"spoilt.ipynb cannot be shown: .* is not a notebook",
        r"(?s)fails.ipynb failed:.*No module named 'no_such_module'",
    ]:
        assert re.search(said, server.log)


def test_a_steady_page_waits_for_no_kernel_and_follows_its_file(server, folder):
    (folder / "hold").touch()
    page = Visitor(server.url).fetch("steady")
    assert page.visitor.get(f"api/kernels/{page.kernel_id}").json()["starting"]
    assert '"name": "before"' in page.html
    assert '"picture"' in page.html
    (folder / "hold").unlink()
    assert page.connect().states()[0]["first_frame"] == {}, "the kernel drew it again"
    assert page.ask(type="draw", state={"demand_rate": 8})["picture"]
    page.leave()

    write_steady(folder, "after")
    page = Visitor(server.url).open("steady")
    assert '"name": "after"' in page.html
    page.leave()

    (folder / "break").touch()
    page = Visitor(server.url).fetch("steady")
    wait_for(lambda: not page.has_kernel(), what="the kernel that ran otherwise to end")
    assert "steady.ipynb failed: it did not run as before: a cell raised AssertionError" in server.log
    assert "failed to load" in Visitor(server.url).get("steady").text


def test_a_copy_of_a_lesson_is_steady_until_its_code_changes(tmp_path):
    notebook = nbformat.read(bundled_folder() / "1-erlang-b.ipynb", as_version=4)
    for cell, steady in [(new_markdown_cell("My words."), True), (new_code_cell(COUNTS_RUNS), False)]:
        notebook.cells.append(cell)
        nbformat.write(notebook, tmp_path / "1-erlang-b.ipynb")
        assert NotebookCache().of(list_lessons(tmp_path)[0]).same_for_all == steady


def test_any_name_is_served_and_a_start_page_with_code_is_live(tmp_path):
    cards = new_code_cell("open('cards-ran', 'w').close()", metadata={"tags": ["lesson-cards"]})
    sample.write_lesson(tmp_path / "0-start.ipynb", "Start", new_code_cell(sample.WIDGET), cards)
    sample.write_lesson(tmp_path / "1-first.ipynb", "First")
    own = {"layout": "screen", "short_title": "Mine"}
    sample.write_lesson(tmp_path / "Één #1 & 50%.ipynb", "Own", new_code_cell(sample.WIDGET), irp=own)
    address = "%C3%89%C3%A9n%20%231%20%26%2050%25"
    with launch.serve(tmp_path) as server:
        start, page = Visitor(server.url).open(""), Visitor(server.url).open(address)
        assert start.ask()["count"] == page.ask()["count"] == 1
    assert 'class="irp-card" href="1-first"' in start.html
    assert not (tmp_path / "cards-ran").exists()
    assert start.html.index('href="1-first"') < start.html.index(f'href="{address}"')
    assert 'data-layout="screen"' in page.html
    assert "data-layout" not in start.html


def test_a_notebook_sees_the_query_of_its_page_without_the_token_though_a_kernel_is_warm(tmp_path):
    asked = "import os; print('asked', os.environ['SCRIPT_NAME'], f\"({os.environ['QUERY_STRING']})\")"
    sample.write_lesson(tmp_path / "1-asks.ipynb", "Asks", new_code_cell(asked))
    with launch.serve(tmp_path, token="abc") as server:
        server.wait_until_warm()
        visitor = Visitor(server.url)
        assert "asked /1-asks (group=a%20b)" in visitor.get("1-asks?group=a%20b").text
        assert "asked /1-asks ()" in visitor.get("1-asks").text


def test_a_notebook_may_start_processes_and_they_end_with_its_page(server):
    page = Visitor(server.url).fetch("workers")
    worker = psutil.Process(int(re.search(r"worker (\d+)", page.html)[1]))
    page.leave()
    wait_for(lambda: has_ended(worker), what="the worker to end")


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_no_file_in_the_current_folder_is_taken_for_a_library(tmp_path):
    for library in ("queue", "signal", "ipykernel"):
        (tmp_path / f"{library}.py").write_text("open('ran', 'w').close()")
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "beside.py").write_text("WORDS = 'a module beside it'")
    (tmp_path / "own" / "script.py").write_text("import beside; print(beside.WORDS.upper())")
    cell = "import beside, sys; print(beside.WORDS)\n!{sys.executable} script.py"
    sample.write_lesson(tmp_path / "own" / "1-first.ipynb", "First", new_code_cell(cell))
    installed = Path(sysconfig.get_path("scripts"), "irp")  # `python -m` would itself import from here
    with launch.serve("own", irp=[installed], cwd=tmp_path) as server:
        html = Visitor(server.url).get("1-first").text
    assert not (tmp_path / "ran").exists()
    assert "a module beside it" in html
    assert "A MODULE BESIDE IT" in html
