import json
import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from irp.pages import lessons, start_page
from irp.server.lab import working_folder
from tests.server.sample import write_lesson

BUNDLED = lessons.list_lessons()
# Students keep these in links. A lesson may be added, but none of these renamed.
ADDRESSES = [
    "0-start",
    "1-erlang-b",
    "2-waiting-times",
    "3-feasible-region",
    "4-non-convexity",
    "5-barrier-method",
    "6-many-parts",
    "7-simulation",
    "8-your-own-parts",
]


def test_published_lessons_keep_their_addresses():
    assert set(ADDRESSES) <= {lesson.name for lesson in BUNDLED}


@pytest.mark.parametrize("lesson", BUNDLED, ids=lambda lesson: lesson.name)
def test_a_bundled_lesson_is_fit_to_list_and_to_serve(lesson):
    cells = json.loads(lesson.path.read_bytes())["cells"]
    prose = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    assert lesson.summary
    assert not re.search(r"[$*\[`]", lesson.summary), "a card shows the summary as plain text"
    assert len(lesson.short_title) <= 20
    assert not any(cell.get("outputs") for cell in cells)
    for target in re.findall(r"\]\(([\w.-]+\.(?:ipynb|svg))", prose):
        assert (lesson.path.parent / target).is_file()


def test_a_new_notebook_is_listed_in_order_with_no_other_edit(tmp_path):
    write_lesson(tmp_path / "10-ten.ipynb", "Ten", summary="Two\nlines?\n\nMore.", irp={"short_title": "X"})
    write_lesson(tmp_path / "2-two.ipynb", "Two")
    write_lesson(tmp_path / "Untitled.ipynb", "Scratch")
    found = [(each.number, each.short_title, each.summary) for each in lessons.list_lessons(tmp_path)]
    assert found == [(2, "Two", "A question?"), (10, "X", "Two lines?")]


def test_any_notebook_is_a_page_after_the_lessons_and_a_broken_one_is_named(tmp_path):
    write_lesson(tmp_path / "10-ten.ipynb", "Ten")
    write_lesson(tmp_path / "0-a.ipynb", "Start")
    write_lesson(tmp_path / "0-b.ipynb", "Another start")
    write_lesson(tmp_path / "board.ipynb", "Board", irp={"layout": "screen"})
    nbformat.write(new_notebook(cells=[new_code_cell("# A comment")]), tmp_path / "My notebook.ipynb")
    (tmp_path / "torn.ipynb").write_text("{")
    skipped = []
    found = [(each.number, each.title, each.layout) for each in lessons.list_pages(tmp_path, skipped.append)]
    assert found == [
        (0, "Start", ""),
        (10, "Ten", ""),
        (None, "Another start", ""),
        (None, "Board", "screen"),
        (None, "My notebook", ""),
    ]
    assert skipped == [f"{tmp_path / 'torn.ipynb'} is not a notebook with at least one cell"]


@pytest.mark.parametrize(
    "content", ["", "[]", '{"cells": []}', '{"cells": [{"source": "Hi"}], "metadata": {}}']
)
def test_a_broken_notebook_is_named(tmp_path, content):
    (tmp_path / "1-broken.ipynb").write_text(content)
    with pytest.raises(ValueError, match="1-broken"):
        lessons.list_lessons(tmp_path)


def test_cards_link_to_the_lessons_beside_the_notebook_and_keep_text_as_text(tmp_path, monkeypatch):
    write_lesson(tmp_path / "9-mine.ipynb", "S <b>", summary="Is S<i>E?")
    monkeypatch.chdir(tmp_path)
    html = start_page.cards().data
    assert re.findall(r'href="(.*?)"', html) == ["9-mine.ipynb"]
    assert "S &lt;b&gt;" in html
    assert "S&lt;i&gt;E" in html


def test_copying_restores_what_is_missing_and_overwrites_nothing(tmp_path):
    folder = working_folder(tmp_path / "new" / "mine")
    edited, deleted = folder / "1-erlang-b.ipynb", folder / "0-start.ipynb"
    edited.write_text("my notes")
    deleted.unlink()
    assert lessons.copy_lessons(folder) == [deleted]
    assert edited.read_text() == "my notes"
    assert deleted.read_bytes() == BUNDLED[0].path.read_bytes()


def test_a_clone_opens_its_own_notebooks():
    assert working_folder(None) == BUNDLED[0].path.parent
