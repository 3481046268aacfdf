"""The counts. They say which browsers have answered, but never which gave what answer."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

MOST_BROWSERS = 5000
MOST_EXERCISES = 200  # in a lesson
MOST_MISTAKES = 30  # of an exercise
MOST_ROUNDS = 10  # kept; the oldest goes first
BURST, REPORTS_A_SECOND = 30, 3  # from one browser
ABANDONED_SECONDS = 600  # without the teacher's page, after which a vote holds back no verdict
STAGES = ("count", "bars", "answer")

Key = tuple[str, str]  # a lesson's name and an exercise's id


@dataclass
class Counts:
    """Of one exercise. `tried` and `voted`, in this round, have a bit for each browser."""

    tried: int = 0
    voted: int = 0
    right_first: int = 0  # but for a prediction, which the tally cannot mark
    first_choices: Counter[int] = field(default_factory=Counter)
    round: int = 1
    rounds: list[Counter[int]] = field(default_factory=lambda: [Counter()])
    mistakes: Counter[tuple[str, ...]] = field(default_factory=Counter)


@dataclass
class _Browser:
    place: int
    allowance: float
    heard: float


class Tally:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.lessons: dict[str, dict[str, Counts]] = {}
        self.vote: Key | None = None
        self.stage = STAGES[0]
        self._browsers: dict[int, _Browser] = {}
        self._clock, self._watched = clock, clock()

    def hear(self, visitor: str, key: Key, report: dict[Any, Any]) -> dict[str, Any]:
        """Count a `choice`, or a try that is `right` or has a `mistake`, and say how the vote stands."""
        browser = self._browser(visitor)
        if browser and not self._allows(browser):
            return {"refused": "too frequent"}
        counts, counted = self.counts(key), False
        if browser and report:
            bit = 1 << browser.place
            is_first = not counts.tried & bit
            counts.tried |= bit
            if "choice" in report:
                counts.first_choices[report["choice"]] += is_first
                # An answer copied from the projector is no vote.
                counted = not counts.voted & bit and (self.vote, self.stage) != (key, "answer")
                counts.voted |= bit
                counts.rounds[-1][report["choice"]] += counted
            else:
                counts.right_first += is_first and report["right"]
                mistake = tuple(report["mistake"])
                if mistake and (mistake in counts.mistakes or len(counts.mistakes) < MOST_MISTAKES):
                    counts.mistakes[mistake] += 1
        is_watched = self._clock() - self._watched < ABANDONED_SECONDS
        held = self.vote == key and self.stage != "answer" and is_watched
        return {"counted": counted, "held": held, "round": counts.round}

    def counts(self, key: Key, *, is_known: bool = False) -> Counts:
        """Those of `key`. A notebook may make exercises without end, so few unknown ones are kept."""
        lesson = self.lessons.setdefault(key[0], {})
        if key[1] not in lesson and (is_known or len(lesson) < MOST_EXERCISES):
            lesson[key[1]] = Counts()
        return lesson.get(key[1]) or Counts()

    def show(self, key: Key | None, stage: str) -> None:
        self.vote, self.stage = key, stage

    def clear(self, key: Key) -> None:
        """Begin a new round, unless this one is still empty."""
        counts = self.counts(key)
        if counts.rounds[-1].total():
            counts.rounds = [*counts.rounds, Counter()][-MOST_ROUNDS:]
            counts.round += 1
        counts.voted = 0

    def note_teacher(self) -> None:
        self._watched = self._clock()

    def _browser(self, visitor: str) -> _Browser | None:
        name = hash(visitor)  # A browser chooses its own cookie, of any length.
        if name not in self._browsers and len(self._browsers) < MOST_BROWSERS:
            self._browsers[name] = _Browser(len(self._browsers), BURST, self._clock())
        return self._browsers.get(name)

    def _allows(self, browser: _Browser) -> bool:
        now = self._clock()
        browser.allowance = min(BURST, browser.allowance + (now - browser.heard) * REPORTS_A_SECOND)
        browser.heard = now
        if browser.allowance < 1:
            return False
        browser.allowance -= 1
        return True
