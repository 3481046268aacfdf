"""What a student is told in a class, with the tally in this process."""

import pytest

from irp.server.teacher.tally import BURST, Tally
from irp.widgets.kit import reports
from irp.widgets.kit.exercises import number, predict
from irp.widgets.kit.quiz import Quiz

BROWSER, KEY = "student", ("lesson", "question")


@pytest.fixture
def tally(monkeypatch):
    tally = Tally(clock=lambda: 0.0)
    monkeypatch.setattr(reports, "is_counted", lambda: True)
    monkeypatch.setattr(reports, "report", lambda exercise, **report: tally.hear(BROWSER, KEY, report))
    return tally


def leads(quiz, **request):
    return [lead for lead, _ in quiz.verdict({"index": 0, **request})["lines"]]


def prediction():
    return Quiz([predict("?", {"falls": (True, ""), "rises": (False, "No.")}, hint="", solution="")])


def test_a_student_is_asked_to_vote_again_only_after_voting_in_an_earlier_round(tally):
    quiz = prediction()
    tally.show(KEY)
    assert leads(quiz, waiting=True) == []
    assert leads(quiz, answer="rises") == ["Counted."]
    tally.begin_round(KEY)
    assert leads(quiz, waiting=True) == ["Vote again."]
    tally.teachers.add(BROWSER)
    assert leads(quiz, waiting=True) == []


def test_answers_are_marked_until_they_come_too_fast_for_the_tally(tally):
    quiz = Quiz([number("?", 5, [], hint="", solution="")])
    assert [leads(quiz, answer="5") for _ in range(BURST + 1)] == [["Right."]] * BURST + [["Not checked."]]
