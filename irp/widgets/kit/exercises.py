"""Exercises that check themselves. Their answers come from the core, and stay in the kernel."""

import math
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import anywidget
import traitlets

from irp.widgets.kit import assets
from irp.widgets.kit.controls import State
from irp.widgets.kit.panel import Panel

__all__ = ["Exercises", "number", "predict", "reach"]


class NoAnswerError(ValueError):
    """What was sent is no answer at all, so it does not count as a try."""


@dataclass(frozen=True)
class Exercise:
    """`mistake` takes an answer and says what is wrong with it, or None if it is right."""

    kind: str
    prompt: str
    mistake: Callable[[str], str | None]
    hint: str
    solution: Callable[[], str]
    panel: Panel | None = None
    setup: State | None = None  # what "Set up the panel" shows
    options: Sequence[str] = ()


def predict(
    prompt: str,
    options: Mapping[str, tuple[Any, str]],
    *,
    hint: str,
    solution: str | Callable[[], str],
    panel: Panel | None = None,
    setup: State | None = None,
) -> Exercise:
    """A choice.

    Args:
        prompt: The question.
        options: For each option, whether it holds, as the core finds, and the feedback if it does not.
        hint, solution: For the second miss, and for the third or a right answer.
        panel, setup: A panel to point to, and the state that "Set up the panel" gives it.

    What is slow to find may be given as a function, which runs only when an answer is checked.

    >>> options = {"falls": (True, ""), "rises": (False, "A fuller shelf is empty less often.")}
    >>> Exercises(predict("With more stock, B…", options, hint="", solution="It falls.")).check(0, "falls")
    (True, [('Right.', 'It falls.')])
    """

    def mistake(answer: str) -> str | None:
        if answer not in options:
            raise NoAnswerError("Choose one of the answers first.")
        holds, feedback = options[answer]
        return None if _now(holds) else feedback

    return Exercise("predict", prompt, mistake, hint, lambda: _now(solution), panel, setup, list(options))


def number(
    prompt: str,
    answer: Any,
    slips: Sequence[tuple[Any, str]],
    *,
    hint: str,
    solution: str,
    tolerance: float = 0.01,
    panel: Panel | None = None,
    setup: State | None = None,
) -> Exercise:
    """A number to work out.

    Args:
        prompt: The question.
        answer, tolerance: The right value, and the relative error allowed.
        slips: What each likely mistake gives, with its feedback.
        hint, solution, panel, setup: As for `predict`.

    >>> load = number("λ = 4, ν = 0.4: a?", 4 / 0.4, [(4 * 0.4, "Divide.")], hint="", solution="a = λ/ν.")
    >>> Exercises(load).check(0, "1.6")
    (False, [('Not yet.', 'Divide.')])
    """

    def mistake(text: str) -> str | None:
        readings = _readings(text)
        for value, feedback in [(answer, None), *slips]:
            if any(math.isclose(given, float(value), rel_tol=tolerance + 1e-12) for given in readings):
                return feedback
        nearest = min(
            readings, key=lambda given: abs(math.log(abs(given / answer) or 1e-300)) if answer else 0
        )
        if tolerance and math.isclose(nearest, float(answer), rel_tol=5 * tolerance):
            return "That is close. Keep more digits as you work."
        return f"That is too {'high' if nearest > answer else 'low'}."

    return Exercise("number", prompt, mistake, hint, lambda: solution, panel, setup)


def reach(
    prompt: str,
    panel: Panel,
    mistake: Callable[..., str | None],
    *,
    hint: str,
    solution: Callable[..., str],
    setup: State | None = None,
) -> Exercise:
    """A state to reach in a panel.

    Args:
        prompt, panel: The task, and where to do it.
        mistake, solution: Take the figure's arguments as they then stand. `mistake` gives None if right.
        hint, setup: As for `predict`.

    >>> from irp.widgets import erlang_b
    >>> too_few = lambda stock, **_: "More." if stock < 20 else None
    >>> Exercises(reach("Keep 20.", erlang_b.panel(), too_few, hint="", solution=lambda **_: "")).check(0)
    (False, [('Not yet.', 'More.')])
    """
    return Exercise(
        "reach",
        prompt,
        lambda _: mistake(**panel.arguments()),
        hint,
        lambda: solution(**panel.arguments()),
        panel,
        setup,
    )


class Exercises(anywidget.AnyWidget):
    """The `exercises` in a list. One miss gets feedback, a second a hint too, and a third the solution.

    >>> Exercises(number("B(0, a)?", 1, [], hint="No stock.", solution="Every call misses.")).check(0, "100%")
    (True, [('Right.', 'Every call misses.')])
    """

    _esm = assets.script("exercises")
    _css = assets.stylesheet("exercises")
    questions = traitlets.List().tag(sync=True)  # type: ignore[var-annotated]

    def __init__(self, *exercises: Exercise) -> None:
        self.exercises = exercises
        self._misses = [0] * len(exercises)
        super().__init__(questions=[_question(exercise) for exercise in exercises])
        self.on_msg(self._on_message)

    def check(self, index: int, answer: str = "") -> tuple[bool, list[tuple[str, str]]]:
        """Whether `answer` to exercise `index` is right, and the lines to show, each with its lead word."""
        exercise = self.exercises[index]
        try:
            mistake = exercise.mistake(answer)
        except ValueError as error:
            return False, [("Not checked.", str(error))]
        if mistake is None:
            return True, [("Right.", exercise.solution())]
        self._misses[index] += 1
        lines = [("Not yet.", mistake), ("Hint.", exercise.hint)][: self._misses[index]]
        if self._misses[index] > 2:
            lines.append(("Solution.", exercise.solution()))
        return False, lines

    def _on_message(self, _: object, request: Any, buffers: object) -> None:
        if not isinstance(request, dict) or request.get("index") not in range(len(self.exercises)):
            return
        index = int(request["index"])
        if panel := self.exercises[index].panel:
            panel.adopt(request.get("state"))  # the page may be a frame ahead of the kernel
        right, lines = self.check(index, str(request.get("answer")))
        self.send({"index": index, "right": right, "lines": lines})

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """With the questions as text, for readers with no kernel."""
        bundle, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        questions = [
            textwrap.fill(
                f"{number}. {exercise.prompt} {' / '.join(exercise.options)}", 100, subsequent_indent="   "
            )
            for number, exercise in enumerate(self.exercises, start=1)
        ]
        return bundle | {"text/plain": "\n".join(questions)}, metadata

    def __repr__(self) -> str:
        return f"<{len(self.exercises)} exercises>"


def _now(value: Any) -> Any:
    return value() if callable(value) else value


def _question(exercise: Exercise) -> State:
    panel, setup = exercise.panel, exercise.setup
    return {
        "kind": exercise.kind,
        "prompt": exercise.prompt,
        "options": list(exercise.options),
        "panel": panel.name if panel else None,
        "setup": panel.complete(setup) if panel and setup else None,
    }


def _readings(text: str) -> list[float]:
    """What `text` may mean: "1,250" has two readings, and "20%" and "1/5" are 0.2."""
    typed = re.sub(r"\s", "", text[:100]).replace("−", "-")
    readings = []
    for spelling in (typed.replace(",", "."), re.sub(r"(?<=[0-9]),(?=[0-9]{3}\b)", "", typed)):
        top, _, bottom = spelling.removesuffix("%").partition("/")
        try:
            readings.append(float(top) / float(bottom or 1) / (100 if typed.endswith("%") else 1))
        except (ValueError, ZeroDivisionError):
            continue
    if not readings or not all(map(math.isfinite, readings)):
        raise NoAnswerError("Type a number, such as 0.25, 25% or 1/4.")
    return readings
