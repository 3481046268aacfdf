import re

import pytest

from irp.widgets import exercises as kinds
from irp.widgets.many_parts import study_panel
from tests.notebook_widgets import LESSONS, widgets_of

pytestmark = pytest.mark.slow

# By lesson: an answer to type, the start of a choice, or a state to reach. Numbers are from mpmath.
ANSWERS = {
    "1": ["9/17", "falls", {"stock": 15}, "870"],
    "2": ["rises", "0.1333", "0.1621", {"stock": 9}],
    "3": ["stays", "0.441", {"plan": (11, 3)}, {"plan": (6, 0.1)}],
    "4": [
        "0.6746",
        {"a": (2, 1.2), "b": (24, 2.9), "weight": 0.6},
        "No",
        {"max_wait": 0.11, "engineer_cost": 4500},
    ],
    "5": ["15330", "about 10 ", "a small first", {"start": (0.5, 0.5)}],
    "6": ["33.3", "lower", "562", "study"],
    "7": ["all but", "stays", "320,000", {"stock": 11}],
    "8": ["6", "rises", {"wait_hours": 100}],
}


@pytest.fixture(params=LESSONS, ids=lambda path: path.stem)
def lesson(request):
    return request.param.name[0], widgets_of(request.param)[1]


def test_a_lesson_has_three_to_five_exercises_whose_answers_stay_in_the_kernel(lesson):
    _, sheet = lesson
    assert 3 <= len(sheet.questions) <= 5
    assert {key for question in sheet.questions for key in question} == {
        "kind",
        "prompt",
        "options",
        "panel",
        "setup",
    }


def test_exactly_one_choice_is_right(lesson):
    for exercise in lesson[1].exercises:
        if exercise.kind == "predict":
            assert [exercise.mistake(option) for option in exercise.options].count(None) == 1, exercise.prompt


def test_misses_earn_feedback_then_a_hint_then_the_solution_and_the_right_answer_passes(lesson):
    number, sheet = lesson
    for index, (exercise, answer) in enumerate(zip(sheet.exercises, ANSWERS[number], strict=True)):
        if setup := sheet.questions[index]["setup"]:
            exercise.panel.set(**setup)
        wrong = next((option for option in exercise.options if not option.startswith(answer)), "-77")
        tries = [sheet.check(index, wrong) for _ in range(3)]
        assert [[lead for lead, _ in lines] for _, lines in tries] == [
            ["Not yet."],
            ["Not yet.", "Hint."],
            ["Not yet.", "Hint.", "Solution."],
        ], exercise.prompt
        if answer == "study":
            case = int(re.search(r"choose case (\d+)", tries[-1][1][-1][1])[1])
            study_panel(exercise.panel).answer({"type": "action", "key": "open", "state": {"case": case}})
        elif exercise.kind == "reach":
            exercise.panel.set(**answer)
        elif exercise.kind == "predict":
            answer = next(option for option in exercise.options if option.startswith(answer))
        right, lines = sheet.check(index, str(answer))
        assert right, (exercise.prompt, lines)


@pytest.mark.parametrize(
    ("typed", "feedback"),
    [
        ("0.25", None),
        (" 0,25 ", None),
        ("25 %", None),
        ("1/4", None),
        ("0.75", "the other share"),
        ("0.26", "close"),
        ("3", "too high"),
        ("−3", "too low"),
    ],
)
def test_feedback_fits_the_typed_number(typed, feedback):
    mistake = kinds.number("", 0.25, [(0.75, "the other share")], hint="", solution="").mistake(typed)
    assert mistake is None if feedback is None else feedback in mistake


def test_a_comma_may_group_thousands():
    mistake = kinds.number("", 320_000, [], hint="", solution="").mistake
    assert (mistake("320,000"), mistake("640,000")) == (None, "That is too high.")


def test_no_exercise_is_solved_on_the_untouched_page(lesson):
    _, sheet = lesson
    assert not any(sheet.check(index)[0] for index in range(len(sheet.exercises)))


@pytest.mark.parametrize("typed", ["", "a lot", "nan", "1/0", "inf"])
def test_what_is_no_number_costs_no_try(typed):
    sheet = kinds.Exercises(kinds.number("", 1, [], hint="", solution=""))
    assert sheet.check(0, typed)[1][0][0] == "Not checked."
    assert len(sheet.check(0, "2")[1]) == 1
