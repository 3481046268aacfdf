"""Marks the answers to some exercises, for a panel or a list. The right answers stay in the kernel."""

import hashlib
import json
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from irp.widgets.kit.controls import State

if TYPE_CHECKING:
    from irp.widgets.kit.panel import Panel

Lines = list[tuple[str, str]]
_NOT_CHECKED = "Not checked."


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

    @property
    def id(self) -> str:
        """The same on every student's page."""
        return hashlib.sha256(json.dumps([self.prompt, *self.options]).encode()).hexdigest()[:12]

    def question(self) -> State:
        """What the page may know before an answer."""
        return {
            "id": self.id,
            "kind": self.kind,
            "prompt": self.prompt,
            "options": list(self.options),
            "unit": self.unit,
            "panel": self.panel.name if self.panel else None,
            "setup": self.state(self.setup),
        }

    def state(self, values: State | None) -> State | None:
        return self.panel.complete(values) if self.panel and values is not None else None


class Quiz:
    """One miss gets feedback, a second a hint too, and a third the solution."""

    def __init__(self, exercises: Sequence[Exercise] = ()) -> None:
        self.exercises = tuple(exercises)
        self._misses = [0] * len(exercises)

    def questions(self) -> list[State]:
        return [exercise.question() for exercise in self.exercises]

    def check(self, index: int, answer: str = "") -> tuple[bool, Lines]:
        exercise = self.exercises[index]
        try:
            mistake = exercise.mistake(answer)
        except ValueError as error:
            return False, [(_NOT_CHECKED, str(error))]
        if mistake is None:
            return True, [("Right.", exercise.solution())]
        self._misses[index] += 1
        lines = [("Not yet.", mistake), ("Hint.", exercise.hint)][: self._misses[index]]
        if self._misses[index] > 2:
            lines.append(("Solution.", exercise.solution()))
        return False, lines

    def verdict(self, request: Mapping[str, Any]) -> State | None:
        """The reply to the browser's `request` to check an answer, unless it names no exercise."""
        if request.get("index") not in range(len(self.exercises)):
            return None
        index = int(request["index"])
        exercise = self.exercises[index]
        if exercise.panel:
            exercise.panel.adopt(request.get("state"))  # the page may be a frame ahead of the kernel
        right, lines = self.check(index, str(request.get("answer")))
        # A prediction is made once it is given; a calculation is still worth another try.
        predicted = exercise.kind == "predict" and lines[0][0] != _NOT_CHECKED
        shows = exercise.state(exercise.shows) if right or predicted or self._misses[index] > 2 else None
        return {"type": "verdict", "index": index, "right": right, "lines": lines, "shows": shows}

    def as_text(self) -> str:
        """The questions, for readers with no kernel."""
        return "\n".join(
            textwrap.fill(
                f"{number}. {exercise.prompt} {' / '.join(exercise.options)}", 100, subsequent_indent="   "
            )
            for number, exercise in enumerate(self.exercises, start=1)
        )
