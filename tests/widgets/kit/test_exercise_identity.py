"""An exercise's id: its name, or a default that outlives its wording."""

import json
from collections import Counter
from dataclasses import replace
from weakref import WeakValueDictionary

import pytest

from irp import cases, figures
from irp.widgets.kit import identity, quiz
from irp.widgets.kit.controls import DEMAND
from irp.widgets.kit.exercises import Exercises, number
from irp.widgets.kit.panel import Panel, preset


@pytest.fixture
def new_page(monkeypatch):
    def begin():
        monkeypatch.setattr(identity, "_posed", Counter())
        monkeypatch.setattr(quiz, "_quizzes", WeakValueDictionary())

    begin()
    return begin


def asking(prompt, name=""):
    return replace(number(prompt, 1, [], hint="", solution=""), name=name)


def shelf(name="shelf"):
    return Panel(name, figures.erlang_curve, [DEMAND], {"Case 1": preset(cases.CASE_1)})


def ids(*widgets):
    return [question["id"] for widget in widgets for question in widget.questions]


@pytest.mark.parametrize("name", ["two words", "a.1", "é", "x" * 41, "end\n", 7, None])
def test_a_bad_name_is_refused(name):
    with pytest.raises(ValueError, match=r"letters .*, digits and hyphens"):
        asking("?", name)


def test_ids_are_unique_on_a_page_and_outlive_the_wording(new_page):
    for prompt in ("The load?", "What is the load?"):
        new_page()
        page = [
            shelf().pose(asking(prompt), asking(prompt)),
            shelf().pose(asking(prompt)),
            shelf("my shelf").pose(asking(prompt), asking(prompt, "load")),
            Exercises(asking(prompt)),
            Exercises(asking(prompt)),
        ]
        assert ids(*page) == ["shelf.1", "shelf.2", "shelf.3", "my-shelf.1", "load", "list.1", "list.2"]


def test_naming_one_exercise_does_not_renumber_the_rest(new_page):
    page = Exercises(asking("A?", "first"), asking("B?")), Exercises(asking("C?"))
    assert ids(*page) == ["first", "list.2", "list.3"]


def surveyed():
    return [exercise["id"] for exercise in json.loads(quiz.survey())]


def test_a_list_that_repeats_a_panels_exercises_shares_their_ids(new_page):
    panel = shelf().pose(asking("A?"), asking("B?", "b"))
    assert ids(panel) == ids(Exercises(*panel.exercises)) == surveyed() == ["shelf.1", "b"]


def test_two_different_exercises_with_one_name_are_refused(new_page):
    twins = [shelf().pose(asking("C?", "wait")) for _ in range(2)]
    assert (ids(*twins), surveyed()) == (["wait", "wait"], ["wait"])
    Exercises(asking("D?", "wait"))  # In JupyterLab this may be the same cell, reworded and run again.
    with pytest.raises(ValueError, match=r"named 'wait': 'C\?' and 'D\?'"):
        quiz.survey()
    with pytest.raises(ValueError, match=r"named 'load': 'A\?' and 'B\?'"):
        Exercises(asking("A?", "load"), asking("B?", "load"))
