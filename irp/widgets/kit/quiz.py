"""Marks the answers to some exercises, for a panel or a list. The right answers stay in the kernel."""

import json
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

from irp.widgets.kit import identity, reports, wording
from irp.widgets.kit.controls import State

if TYPE_CHECKING:
    from irp.widgets.kit.panel import Panel

Lines = list[tuple[str, str]]
_NOT_CHECKED = "Not checked."
_TOO_FAST = "That is many answers in a short time. Wait a moment, and try again."
_LATER = "The verdict comes when your teacher shows the answer."
_quizzes: "WeakValueDictionary[int, Quiz]" = WeakValueDictionary()  # in the order that they were made
_serial = count()
_reported: set[tuple[str, ...]] = set()  # this page's mistakes, each after its exercise's id


@dataclass(frozen=True)
class Exercise:
    """`mistake` takes an answer and says what is wrong with it, or None if it is right."""

    kind: str
    prompt: str
    mistake: Callable[[str], str | None]
    hint: str
    solution: Callable[[], str]
    panel: "Panel | None" = None
    setup: State | None = None  # what "Set up the panel" shows
    options: Sequence[str] = ()
    shows: State | None = None  # the state that gives the answer away
    unit: str = ""
    name: str = ""  # the identity that its author gave it
    read_as: Callable[[str], str] = lambda answer: ""  # how a typed answer is understood
    default_id: str = ""  # given when it is first posed

    def __post_init__(self) -> None:
        identity.check_name(self.name)

    @property
    def id(self) -> str:
        """Its name, or else its panel's name and its place. It is the same on every student's page."""
        return self.name or self.default_id

    def question(self) -> State:
        """What the page may know before an answer."""
        return {
            "id": self.id,
            "kind": self.kind,
            "prompt": self.prompt,
            "options": list(self.options),
            "unit": self.unit,
            "panel": self.panel.name if self.panel else None,
            "panel_serial": self.panel.spec["serial"] if self.panel else None,
            "setup": self.state(self.setup),
            "counted": reports.is_counted(),
        }

    def for_teacher(self) -> State:
        """The question with its answer, and the words that its mistakes are made of."""
        about: State = {
            "id": self.id,
            "kind": self.kind,
            "prompt": self.prompt,
            "options": list(self.options),
        }
        if self.kind != "predict":
            return about | {"phrases": wording.phrases(self.mistake)}
        try:
            right = [place for place, option in enumerate(self.options) if self.mistake(option) is None]
            return about | {"right": right, "solution": str(self.solution())}
        except Exception as error:  # One faulty exercise must not hide the lesson's others.
            return about | {"solution": f"The answer could not be worked out: {error!r}"}

    def state(self, values: State | None) -> State | None:
        return self.panel.complete(values) if self.panel and values is not None else None


class Quiz:
    """One miss gets feedback, a second a hint too, and a third the solution."""

    def __init__(self, exercises: Sequence[Exercise] = ()) -> None:
        self.exercises = tuple(map(identity.identify, exercises))
        identity.distinct(self.exercises)  # for its refusal of two with one name
        self._misses = [0] * len(exercises)
        self._votes: dict[int, tuple[str, int, Lines]] = {}  # awaiting a verdict: choice, round and receipt
        _quizzes[next(_serial)] = self

    def questions(self) -> list[State]:
        return [exercise.question() for exercise in self.exercises]

    def check(self, index: int, answer: str = "") -> tuple[bool, Lines]:
        exercise = self.exercises[index]
        try:
            mistake = exercise.mistake(answer)
        except ValueError as error:
            return False, [(_NOT_CHECKED, str(error))]
        if exercise.kind != "predict" and not self._report(index, mistake):
            return False, [(_NOT_CHECKED, _TOO_FAST)]
        if mistake is None:
            return True, [("Right.", exercise.solution())]
        self._misses[index] += 1
        lines = [("Not yet.", mistake), ("Hint.", exercise.hint)][: self._misses[index]]
        if self._misses[index] > 2:
            lines.append(("Solution.", exercise.solution()))
        return False, lines

    def verdict(self, request: Mapping[str, Any]) -> State | None:
        """The reply to the browser's `request` to check an answer, unless it names no exercise.

        While the class votes the reply has no verdict, and the page asks again, saying that it is `waiting`.
        """
        if request.get("index") not in range(len(self.exercises)):
            return None
        index, answer = int(request["index"]), str(request.get("answer"))
        exercise, reply = self.exercises[index], {"type": "verdict", "index": index}
        if request.get("waiting"):
            if index not in self._votes:
                return None
            answer, instead = self._votes[index][0], self._wait(index)
            reply["vote"] = answer
        else:
            instead = self._vote(index, answer) if answer in exercise.options else []
        if instead:
            return reply | {"right": False, "lines": instead, "shows": None, "held": index in self._votes}
        if exercise.panel:
            exercise.panel.adopt(request.get("state"))  # the page may be a frame ahead of the kernel
        right, lines = self.check(index, answer)
        # A prediction is made once it is given; a calculation is still worth another try.
        predicted = exercise.kind == "predict" and lines[0][0] != _NOT_CHECKED
        shows = exercise.state(exercise.shows) if right or predicted or self._misses[index] > 2 else None
        if predicted:
            self._votes.pop(index, None)
        reply["read_as"] = exercise.read_as(answer) if lines[0][0] != _NOT_CHECKED else ""
        return reply | {"right": right, "lines": lines, "shows": shows, "held": index in self._votes}

    def _vote(self, index: int, choice: str) -> Lines:
        """Report a prediction. Returns what to say in place of the verdict, if that must wait."""
        exercise = self.exercises[index]
        told = reports.report(exercise=exercise.id, choice=list(exercise.options).index(choice))
        if told.get("refused"):
            return [(_NOT_CHECKED, _TOO_FAST)]
        if not told.get("held"):
            return []
        if told["counted"]:
            receipt = [("Counted.", f"You voted “{choice}”. {_LATER}")]
        else:
            receipt = [("Already counted.", f"Your first answer in this round stands. {_LATER}")]
            if index in self._votes and self._votes[index][1] == told["round"]:
                choice = self._votes[index][0]
        self._votes[index] = choice, told["round"], receipt
        return receipt

    def _wait(self, index: int) -> Lines:
        """What to say of a vote that was cast, or nothing once its verdict is due."""
        _, cast_in, receipt = self._votes[index]
        told = reports.report(exercise=self.exercises[index].id)
        if told.get("held") and told["round"] != cast_in:
            return [("Vote again.", "A new round has begun. Keep your answer or change it, and press Check.")]
        return receipt if told.get("held", True) else []

    def _report(self, index: int, mistake: str | None) -> bool:
        """Report a try, with its mistake if that is new on this page. False if the tally refuses it."""
        if not reports.is_counted():
            return True
        exercise = self.exercises[index]
        pieces = wording.outline(str(mistake), wording.phrases(exercise.mistake)) if mistake else []
        is_new = (exercise.id, *pieces) not in _reported
        told = reports.report(exercise=exercise.id, right=mistake is None, mistake=pieces if is_new else [])
        if not told.get("refused"):
            _reported.add((exercise.id, *pieces))
        return not told.get("refused")

    def as_text(self) -> str:
        """The questions, for readers with no kernel."""
        return "\n".join(
            textwrap.fill(
                f"{number}. {exercise.prompt} {' / '.join(exercise.options)}", 100, subsequent_indent="   "
            )
            for number, exercise in enumerate(self.exercises, start=1)
        )


def survey() -> str:
    """Every exercise in this kernel, as JSON for the teacher's page."""
    exercises = [exercise for quiz in list(_quizzes.values()) for exercise in quiz.exercises]
    return json.dumps([exercise.for_teacher() for exercise in identity.distinct(exercises)])
