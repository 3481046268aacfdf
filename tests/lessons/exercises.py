"""What must hold for every exercise. Each lesson's tests call this with answers from an oracle."""

from irp.widgets.kit.exercises import Exercises
from tests.notebook_widgets import NOTEBOOKS, panels_of


def check_exercises(lesson, answers):
    """`answers` lists, by panel: a number to type, the start of a choice, a state or a function of it."""
    (path,) = (path for path in NOTEBOOKS if path.name.startswith(lesson))
    posing = {name: panel for name, panel in panels_of(path).items() if panel.exercises}
    assert posing.keys() == answers.keys()
    for name, panel in posing.items():
        for exercise, answer in zip(panel.exercises, answers[name], strict=True):
            exercise.panel.set(**exercise.panel.complete({}))
            _check(exercise, answer)


def _check(exercise, answer):
    sheet, panel = Exercises(exercise), exercise.panel
    assert not Exercises(exercise).check(0)[0], f"solved on the untouched page: {exercise.prompt}"
    if setup := exercise.question()["setup"]:
        panel.set(**setup)
    if exercise.kind == "number":
        assert str(answer) not in panel.scene().sentence.replace(",", "").split(), exercise.prompt
    if exercise.kind == "predict":
        assert [exercise.mistake(option) for option in exercise.options].count(None) == 1, exercise.prompt
        (answer,) = (option for option in exercise.options if option.startswith(answer))

    wrong = next((option for option in exercise.options if option != answer), "-77")
    leads = [[lead for lead, _ in sheet.check(0, wrong)[1]] for _ in range(3)]
    assert leads == [["Not yet."], ["Not yet.", "Hint."], ["Not yet.", "Hint.", "Solution."]], exercise.prompt

    if callable(answer):
        answer(panel)
    elif exercise.kind == "reach":
        panel.set(**answer)
    verdict = sheet._quiz.verdict({"index": 0, "answer": answer})
    assert verdict["right"], (exercise.prompt, verdict["lines"])
    if verdict["shows"]:
        panel.set(**verdict["shows"])
        assert panel.scene().plots
