"""The counts of a class, and how its vote stands. A browser's choice is known only for the current round."""

import hashlib
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

MOST_BROWSERS = 5000
MOST_EXERCISES = 200  # in a lesson
MOST_MISTAKES = 30  # of an exercise
MOST_ROUNDS = 10  # kept; the oldest goes first
BURST, REPORTS_A_SECOND = 30, 3  # from one browser
ABANDONED_SECONDS = 600  # without the teacher's page, after which a vote holds back no verdict
STAGES = ("count", "bars", "answer")

ExerciseKey = tuple[str, str]  # a lesson's name and an exercise's id


def browser_id(visitor: str) -> str:
    """What is kept of a browser. Its cookie would open its kernels, and may be of any length."""
    return hashlib.sha256(visitor.encode(errors="replace")).hexdigest()[:16]


@dataclass
class Counts:
    """The answers to one exercise. The fields' names are part of the class file's format.

    A choice is an option's id, and a mistake the feedback that it got.
    """

    tried: set[str] = field(default_factory=set)  # browsers
    right_first: int = 0  # but for a prediction, which the tally cannot mark
    first_choices: Counter[str] = field(default_factory=Counter)
    mistakes: dict[str, set[str]] = field(default_factory=dict)  # the browsers that made each
    round: int = 1
    ballots: dict[str, str] = field(default_factory=dict)  # each browser's choice in this round
    is_finished: bool = False  # whether this round's answer is out, so that it takes no more votes
    earlier_rounds: list[Counter[str]] = field(default_factory=list)

    @property
    def rounds(self) -> list[Counter[str]]:
        """The votes for each choice, in each round up to this one."""
        return [*self.earlier_rounds, Counter(self.ballots.values())]

    def add_choice(self, browser: str, choice: str) -> None:
        if browser not in self.tried:
            self.first_choices[choice] += 1
        self.tried.add(browser)
        if not self.is_finished:
            self.ballots.setdefault(browser, choice)

    def add_try(self, browser: str, is_right: bool, mistake: str) -> None:
        if is_right and browser not in self.tried:
            self.right_first += 1
        self.tried.add(browser)
        has_room = mistake in self.mistakes or len(self.mistakes) < MOST_MISTAKES
        if not is_right and has_room:
            self.mistakes.setdefault(mistake, set()).add(browser)

    def begin_round(self) -> None:
        """Forget who chose what. A round with no votes is used again."""
        if self.ballots:
            self.earlier_rounds = self.rounds[-(MOST_ROUNDS - 1) :]
            self.ballots = {}
            self.round += 1


@dataclass
class _Allowance:
    """How many more reports a browser may send at once, and when it was last heard."""

    reports: float
    heard: float


class Tally:
    """The counts of every exercise, and the one vote that may be open."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.began = date.today()
        self.exercises: dict[ExerciseKey, Counts] = {}
        self.vote: ExerciseKey | None = None
        self.stage = STAGES[0]
        self.unsaved: set[ExerciseKey] = set()  # whose counts have changed or gone since the last save
        self.teachers: set[str] = set()  # browsers that have shown the teacher's key
        self._allowances: dict[str, _Allowance] = {}
        self._clock, self._watched = clock, clock()

    def hear(self, browser: str, key: ExerciseKey, report: dict[Any, Any]) -> dict[str, Any]:
        """Count a `choice`, or a try that is `right` or has a `mistake`, and give the browser's standing."""
        if not self._allows(browser):
            return {"refused": "too frequent"}
        if report and self._is_counted(browser, key):
            counts = self._to_change(key)
            if "choice" in report:
                counts.add_choice(browser, report["choice"])
            else:
                counts.add_try(browser, report["right"], report["mistake"])
        return self.standing(browser, key)

    def standing(self, browser: str, key: ExerciseKey) -> dict[str, Any]:
        """The browser's vote in this round, and whether its verdict is held back."""
        counts = self.counts(key)
        is_watched = self._clock() - self._watched < ABANDONED_SECONDS
        return {
            "choice": counts.ballots.get(browser),
            "round": counts.round,
            "held": self.vote == key and self.stage != "answer" and is_watched,
            "tried": browser in counts.tried,
            "teacher": browser in self.teachers,
        }

    def counts(self, key: ExerciseKey) -> Counts:
        return self.exercises.get(key) or Counts()

    def show(self, key: ExerciseKey | None, stage: str = STAGES[0]) -> None:
        """Take the vote on `key` to a `stage`. Any other vote ends."""
        if self.vote:
            self._to_change(self.vote).is_finished = True
        self.vote, self.stage = key, stage
        if key:
            self._to_change(key).is_finished = stage == "answer"

    def begin_round(self, key: ExerciseKey) -> None:
        self._to_change(key).begin_round()
        self.show(key)

    def begin_class(self) -> None:
        """Erase every count."""
        self.show(None)
        self.unsaved.update(self.exercises)
        self.exercises.clear()
        self._allowances.clear()
        self.began = date.today()

    def note_watching(self) -> None:
        self._watched = self._clock()

    def _to_change(self, key: ExerciseKey) -> Counts:
        self.unsaved.add(key)
        return self.exercises.setdefault(key, Counts())

    def _is_counted(self, browser: str, key: ExerciseKey) -> bool:
        """Whether a report counts. A teacher's does not, and exercises and browsers are both bounded."""
        if browser in self.teachers:
            return False
        if key not in self.exercises:
            return sum(lesson == key[0] for lesson, _ in self.exercises) < MOST_EXERCISES
        tried = self.exercises[key].tried
        return browser in tried or len(tried) < MOST_BROWSERS

    def _allows(self, browser: str) -> bool:
        now = self._clock()
        allowance = self._allowances.pop(browser, _Allowance(BURST, now))
        self._allowances[browser] = allowance
        if len(self._allowances) > MOST_BROWSERS:
            del self._allowances[next(iter(self._allowances))]  # the one that has been silent longest
        earned = (now - allowance.heard) * REPORTS_A_SECOND
        allowance.reports = min(BURST, allowance.reports + earned)
        allowance.heard = now
        if allowance.reports < 1:
            return False
        allowance.reports -= 1
        return True
