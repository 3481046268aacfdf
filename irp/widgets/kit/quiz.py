"""Marks the answers to some exercises, for a panel or a list. The right answers stay in the kernel."""

import json
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

from irp.widgets.kit import identity, reports
from irp.widgets.kit.controls import State

if TYPE_CHECKING:
    from irp.widgets.kit.logic import PanelLogic

Lines = list[tuple[str, str]]
_NOT_CHECKED = "Not checked."
_TOO_FAST = "That is many answers in a short time. Wait a moment, and try again."
_NO_TALLY = "The server did not take your answer. Press Check again."
_LATER = "The verdict comes when your teacher shows the answer."
_VOTE_AGAIN = ("Vote again.", "A new round has begun. Keep your answer or change it, and press Check.")
_NUMBER = r"[−-]?[€$£]?(?:\d+(?:[.,]\d+)*(?:e[−+-]?\d+)?|∞)%?(?: (?:second|minute|hour|day)s?\b)?"
_VALUE = re.compile(rf"{_NUMBER}(?: \({_NUMBER}\))?")  # as in "0.05 days (72 minutes)"
_SINGULAR = re.compile(r"\b1 (?:part|engineer|call)\b")
_quizzes: "WeakValueDictionary[int, Quiz]" = WeakValueDictionary()  # in the order that they were made
_serial = count()


@dataclass(frozen=True)
class Exercise:
    """`mistake` takes an answer and says what is wrong with it, or None if it is right."""

    kind: str
    prompt: str
    mistake: Callable[[str], str | None]
    hint: str
    solution: Callable[[], str]
    panel: "PanelLogic | None" = None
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
        """The question, with its answer if it is a prediction."""
        about: State = {
            "id": self.id,
            "kind": self.kind,
            "prompt": self.prompt,
            "options": list(self.options),
        }
        if self.kind != "predict":
            return about
        try:
            right = [place for place, option in enumerate(self.options) if self.mistake(option) is None]
            return about | {"right": right, "solution": str(self.solution())}
        except Exception as error:  # One faulty exercise must not hide the lesson's others.
            return about | {"solution": f"The answer could not be worked out: {error!r}"}

    def feedback_for_teacher(self, feedback: str) -> str:
        """`feedback` without anything that is the student's own, so that like mistakes count together."""
        if self.kind == "reach":  # Only this kind is told what the student has set.
            if self.panel and self.panel._holds_typed_text():
                return ""
            feedback = _VALUE.sub("…", _SINGULAR.sub(r"\g<0>s", feedback))
        return feedback[: reports.LONGEST_FEEDBACK]

    def state(self, values: State | None) -> State | None:
        return self.panel.complete(values) if self.panel and values is not None else None


class Quiz:
    """One miss gets feedback, a second a hint too, and a third the solution."""

    def __init__(self, exercises: Sequence[Exercise] = ()) -> None:
        self.exercises = tuple(map(identity.identify, exercises))
        identity.distinct(self.exercises)  # for its refusal of two with one name
        self._misses = [0] * len(exercises)
        self._last_miss: object = None  # the id of its request
        _quizzes[next(_serial)] = self

    def questions(self) -> list[State]:
        return [exercise.question() for exercise in self.exercises]

    def check(self, index: int, answer: str = "", request_id: object = None) -> tuple[bool, Lines]:
        """Mark an answer. A request that is sent twice, as by a double click, costs one try."""
        exercise = self.exercises[index]
        try:
            mistake = exercise.mistake(answer)
        except ValueError as error:
            return False, [(_NOT_CHECKED, str(error))]
        if exercise.kind != "predict" and not _report_try(exercise, mistake):
            return False, [(_NOT_CHECKED, _TOO_FAST)]
        if mistake is None:
            return True, [("Right.", exercise.solution())]
        if request_id is None or request_id != self._last_miss:
            self._misses[index] += 1
        self._last_miss = request_id
        return False, self._after_miss(index, mistake)

    def verdict(self, request: Mapping[str, Any]) -> State | None:
        """The reply to the browser's `request`, if there is one to give.

        The request brings an answer, or else is `waiting` for word of the vote that its browser has cast.
        """
        if request.get("index") not in range(len(self.exercises)):
            return None
        index = int(request["index"])
        said = self._recall_vote(index) if request.get("waiting") else self._take_answer(index, request)
        if said is None:
            return None
        reply = {"type": "verdict", "index": index, "id": request.get("id")}
        return reply | {"right": False, "shows": None, "read_as": "", "held": False} | said

    def _take_answer(self, index: int, request: Mapping[str, Any]) -> State:
        exercise, answer = self.exercises[index], str(request.get("answer"))
        vote: State = {}
        if answer in exercise.options and reports.is_counted():
            told = reports.report(exercise=exercise.id, choice=identity.option_id(answer, exercise.options))
            if "held" not in told:  # A vote may be open, so no verdict can be risked.
                return {"lines": [(_NOT_CHECKED, _TOO_FAST if told.get("refused") else _NO_TALLY)]}
            vote = _vote_in(told, exercise)
            if vote["held"]:
                return vote | {"lines": [_receipt(answer, vote["vote"], told["teacher"])]}
        if exercise.panel:
            exercise.panel.adopt(request.get("state"))  # the page may be a frame ahead of the kernel
        right, lines = self.check(index, answer, request.get("id"))
        if lines[0][0] == _NOT_CHECKED:
            return {"lines": lines}
        # A prediction is made once it is given; a calculation is still worth another try.
        may_show = right or exercise.kind == "predict" or self._misses[index] > 2
        shows = exercise.state(exercise.shows) if may_show else None
        return vote | {"right": right, "lines": lines, "shows": shows, "read_as": exercise.read_as(answer)}

    def _recall_vote(self, index: int) -> State | None:
        """The vote that the server has from this browser, and its verdict once that is due."""
        exercise = self.exercises[index]
        told = reports.report(exercise=exercise.id)
        if "held" not in told:
            return None
        vote = _vote_in(told, exercise)
        choice = vote["vote"]
        if choice is None:
            is_asked_again = vote["held"] and told["tried"] and not told["teacher"]
            return vote | {"lines": [_VOTE_AGAIN] if is_asked_again else []}
        if vote["held"]:
            return vote | {"lines": [_receipt(choice, choice)]}
        try:
            mistake = exercise.mistake(choice)
        except ValueError as error:
            return vote | {"lines": [(_NOT_CHECKED, str(error))]}
        vote["shows"] = exercise.state(exercise.shows)
        if mistake is None:
            return vote | {"right": True, "lines": [("Right.", exercise.solution())]}
        self._misses[index] = max(self._misses[index], 1)  # however often the page asks
        return vote | {"lines": self._after_miss(index, mistake)}

    def _after_miss(self, index: int, mistake: str) -> Lines:
        exercise, misses = self.exercises[index], self._misses[index]
        lines = [("Not yet.", mistake)]
        if misses > 1:
            lines.append(("Hint.", exercise.hint))
        if misses > 2:
            lines.append(("Solution.", exercise.solution()))
        return lines

    def as_text(self) -> str:
        """The questions, for readers with no kernel."""
        return "\n".join(
            textwrap.fill(
                f"{number}. {exercise.prompt} {' / '.join(exercise.options)}", 100, subsequent_indent="   "
            )
            for number, exercise in enumerate(self.exercises, start=1)
        )


def _report_try(exercise: Exercise, mistake: str | None) -> bool:
    """Report a try, with the feedback on its mistake. False if the tally refuses it."""
    if not reports.is_counted():
        return True
    feedback = exercise.feedback_for_teacher(str(mistake or ""))
    told = reports.report(exercise=exercise.id, right=mistake is None, mistake=feedback)
    return not told.get("refused")


def _vote_in(told: Mapping[str, Any], exercise: Exercise) -> State:
    """What the tally `told` of this browser's vote, as the page takes it."""
    place = identity.place_of(told["choice"] or "", exercise.options)
    choice = None if place is None else exercise.options[place]
    return {"vote": choice, "round": told["round"], "held": told["held"]}


def _receipt(answer: str, vote: str | None, is_teacher: bool = False) -> tuple[str, str]:
    """What to say in place of a verdict on `answer`, when `vote` is the one that counts."""
    if vote is None:
        cause = "This is the teacher's browser." if is_teacher else "The server has no room for this vote."
        return "Not counted.", f"{cause} Check again when the answer has been shown."
    if vote == answer:
        return "Counted.", f"You voted “{vote}”. {_LATER}"
    return "Already counted.", f"Your first answer in this round, “{vote}”, stands. {_LATER}"


def survey() -> str:
    """Every exercise in this kernel, as JSON for the teacher's page."""
    exercises = [exercise for quiz in list(_quizzes.values()) for exercise in quiz.exercises]
    return json.dumps([exercise.for_teacher() for exercise in identity.distinct(exercises)])
