import pytest

from irp import cases, figures
from irp.figures.drawing import words
from irp.widgets import exercises as kinds
from irp.widgets import own_parts
from irp.widgets.kit.controls import DEMAND, Action, Point, Text, Toggle
from irp.widgets.kit.panel import Panel, preset
from tests.notebook_widgets import LESSONS, panels_of


def region():
    find = Action("find", "Find one", lambda _: ({"plan": (14, 3)}, ""))
    controls = [DEMAND, Point("plan", "your plan"), Toggle("show_best", "show the best plan"), find]
    presets = {"Case 1": preset(cases.CASE_1, plan=(18, 4), show_best=False)}
    return Panel("mine", figures.feasible_region, controls, presets)


def reach_three_engineers(panel, **rules):
    def mistake(plan, **_):
        return None if plan[1] == 3 else "No."

    return kinds.Exercises(kinds.reach("", panel, mistake, hint="", solution=lambda **_: "", **rules))


def verdict(panel, index, answer):
    sent = []
    panel.send = sent.append
    panel.receive({"type": "check", "index": index, "answer": answer})
    return sent[0] if sent else None


@pytest.mark.slow
@pytest.mark.parametrize("path", LESSONS[:8], ids=lambda path: path.stem)
def test_a_lesson_of_the_course_has_three_to_six_exercises_beside_its_figures(path):
    counts = [len(panel.questions) for panel in panels_of(path).values()]
    assert 3 <= sum(counts) <= 6
    assert max(counts) <= 2


def test_the_page_learns_the_revealing_state_only_after_a_prediction():
    options = {"yes": (True, ""), "no": (False, "Look again.")}
    panel = region().pose(
        kinds.predict("?", options, hint="Hm.", solution="So.", shows={"demand_rate": 7.25})
    )
    assert not any(secret in str(panel.questions) for secret in ("7.25", "Look again", "Hm.", "So."))
    assert verdict(panel, 0, "")["shows"] is None
    assert verdict(panel, 0, "no")["shows"] == panel.spec["defaults"] | {"demand_rate": 7.25}
    assert verdict(panel, 1, "no") is None


def test_a_calculation_is_shown_only_once_it_is_right_or_given_up():
    sums = [kinds.number("?", 5, [], hint="", solution="", shows={"demand_rate": 5}) for _ in range(2)]
    panel = region().pose(*sums)
    assert [bool(verdict(panel, 0, "1")["shows"]) for _ in range(3)] == [False, False, True]
    assert verdict(panel, 1, "5")["shows"]["demand_rate"] == 5


@pytest.mark.parametrize("shortcut", [{"show_best": True}, {"demand_rate": 4.001}])
def test_a_state_is_not_checked_if_a_control_that_is_not_free_has_moved(shortcut):
    panel = region()
    sheet = reach_three_engineers(panel, free=["plan"])
    panel.set(plan=(14, 3))
    assert sheet.check(0)[0]
    panel.set(**shortcut)
    assert sheet.check(0)[1][0][0] == "Not checked."


def test_a_state_that_a_button_found_is_not_the_students_own():
    panel = region()
    sheet = reach_three_engineers(panel, unaided=True)
    panel.answer({"type": "action", "key": "find"})
    assert sheet.check(0)[1][0][0] == "Not checked."
    panel.set(plan=(15, 3))
    assert sheet.check(0)[0]


@pytest.mark.parametrize(
    ("answer", "unit", "right", "wrong"),
    [
        (
            870,
            "€",
            ["€870", "870 €", "EUR 870,-", "870,00 euros a day", "€ 870/day", "８７０"],
            ["€8,70", "-€870"],
        ),
        (-5613, "€", ["−€5,613", "€-5.613", "– 5 613"], ["€5,613"]),
        (6, "parts", ["6 parts", "S = 6", "about 6", "٦"], ["60 parts", "6%"]),
        (
            0.1333,
            "days",
            ["0.1333 days", ",1333", "3.2 hours", "192 min", "3,2 uur", "2/15"],
            ["0.1333 hours", "192"],
        ),
        (0.1333, "", ["0.1333 days", "192 minutes", "0.1333 days (3.2 hours)"], ["192 days"]),
        (72, "minutes", ["72", "0.05 days", "1.2h", "72 Minuten"], ["72 days"]),
        (
            320_000,
            "",
            ["320.000", "320,000", "320 000", "320'000", "3,20,000", "320k", "3.2e5"],
            ["32.0000", "320"],
        ),
        (1234.5, "", ["1.234,5", "1,234.5", "1\N{NARROW NO-BREAK SPACE}234,5"], ["1.2345"]),
        (500, "", ["500."], ["0.500", "0,500"]),
        (0.529, "%", ["52.9", "52,9 %", "0.529", "9/17", "52.9 per cent", "%52,9"], ["0.529%", "5.29"]),
    ],
)
def test_an_answer_is_understood_with_its_unit_and_in_any_spelling(answer, unit, right, wrong):
    mistake = kinds.number("", answer, [], hint="", solution="", unit=unit).mistake
    assert [typed for typed in right + wrong if mistake(typed) is None] == right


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


@pytest.mark.parametrize("typed", ["", "a lot", "nan", "1/0", "inf", "2 or 3", "1.2.3", "1e999"])
def test_what_is_no_number_costs_no_try(typed):
    sheet = kinds.Exercises(kinds.number("", 1, [], hint="", solution=""))
    assert sheet.check(0, typed)[1][0][0] == "Not checked."
    assert len(sheet.check(0, "2")[1]) == 1


def test_a_verdict_says_how_the_answer_was_read():
    panel = region().pose(kinds.number("", 0.125, [], hint="", solution="", unit="days"))
    assert [verdict(panel, 0, text)["read_as"] for text in ("6 h", "3 h", "3 m")] == [
        "0.25 days",
        "0.125 days",
        "",
    ]


@pytest.mark.parametrize(
    ("typed", "is_right"), [("11 hours", True), ("10.7 h", True), ("12 hours", False), ("0.4", False)]
)
def test_a_time_is_right_to_the_two_digits_that_figures_print(typed, is_right):
    mistake = kinds.number("", 0.4459, [], hint="", solution="", unit="days").mistake
    assert (mistake(typed) is None) == is_right


def test_a_time_is_right_when_its_two_digits_round_it_down():
    mistake = kinds.number("", 10.4 / 24, [], hint="", solution="", unit="days").mistake
    assert mistake("10 hours") is None
    assert mistake("9.9 hours") is not None


def test_the_teacher_is_told_the_whole_feedback_on_a_number():
    exercise = kinds.number("", 1, [(12, "Divide by 12.")], hint="", solution="")
    assert exercise.feedback_for_teacher(exercise.mistake("12")) == "Divide by 12."


@pytest.mark.parametrize(
    ("feedbacks", "told"),
    [
        (
            [f"Calls wait {words.days(wait)}: too long." for wait in (1e-4, 0.3, 1, 12)],
            "Calls wait …: too long.",
        ),
        ([f"That costs {words.euros(cost)}." for cost in (-5613, 0.5, 1e15)], "That costs …."),
        ([f"With {words.count(n, 'part')}, {n / 7:.0%} fail." for n in (1, 2)], "With … parts, … fail."),
    ],
)
def test_the_teacher_is_told_no_value_of_a_students_panel(feedbacks, told):
    exercise = kinds.reach("", region(), lambda **_: None, hint="", solution=lambda **_: "")
    assert {exercise.feedback_for_teacher(feedback) for feedback in feedbacks} == {told}


def test_the_teacher_is_told_nothing_of_a_panel_that_holds_a_students_text():
    typed = Panel("mine", lambda part: figures.mixed_units(), [Text("part", "", "")], {"": {"part": ""}})
    uploaded = own_parts.panel()
    exercises = [kinds.reach("", each, print, hint="", solution=str) for each in (typed, uploaded)]
    assert [each.feedback_for_teacher("No pump.") for each in exercises] == ["No pump."] * 2
    typed.set(part="pump")
    uploaded.answer({"type": "upload", "name": "mine.csv"}, [b"Part,Demand,Lead time,Price\npump,3,30,900\n"])
    assert [each.feedback_for_teacher("No pump.") for each in exercises] == ["", ""]


def test_an_option_may_be_a_number():
    choice = kinds.Exercises(kinds.predict("", {3: (True, ""), 4: (False, "No.")}, hint="", solution=""))
    assert [choice.check(0, answer)[0] for answer in choice.questions[0]["options"]] == [True, False]
