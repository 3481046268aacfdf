"""A list of exercises that stands on its own. Like a panel's logic, it knows nothing of its host."""

from typing import Any

from irp.widgets.kit.controls import State
from irp.widgets.kit.quiz import Exercise, Quiz


class ExerciseList:
    def __init__(self, *exercises: Exercise) -> None:
        self.exercises, self._quiz = exercises, Quiz(exercises)
        self.questions = self._quiz.questions()
        self._open()

    def check(self, index: int, answer: str = "") -> tuple[bool, list[tuple[str, str]]]:
        """Whether `answer` to exercise `index` is right, and the lines to show, each with its lead word."""
        return self._quiz.check(index, answer)

    def receive(self, request: Any) -> None:
        """Act on a `request` from the browser, and `send` the reply."""
        if isinstance(request, dict) and (verdict := self._quiz.verdict(request)):
            self.send(verdict)

    def send(self, content: State) -> None:
        """Carry a message with this `content` to the browser. Each host has its own way."""

    def _open(self) -> None:
        """For a host: the list is complete, and may be shown."""

    def __repr__(self) -> str:
        return f"<{len(self.exercises)} exercises>"
