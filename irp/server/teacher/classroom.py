"""The counts put together with the exercises' words, for the teacher's page and for a spreadsheet."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from irp._csv import csv_bytes
from irp.lessons import Lesson
from irp.server import pages
from irp.server.pool import Seat
from irp.server.teacher.survey import Survey
from irp.server.teacher.tally import STAGES, Tally


@dataclass
class Classroom:
    lessons: list[Lesson]
    seats: Mapping[str, Seat]
    tally: Tally
    survey: Survey

    def watch(self) -> dict[str, Any]:
        """All that the page shows."""
        self.tally.note_teacher()
        self.survey.refresh(sorted(self.lessons, key=lambda lesson: -self._present(lesson)))
        if self.tally.vote and not self._is_prediction(*self.tally.vote):  # Its notebook has been edited.
            self.tally.show(None, STAGES[0])
        vote = self.tally.vote
        return {
            "present": self._present(),
            "lessons": [self._lesson(lesson) for lesson in self.lessons],
            "vote": vote and {"lesson": vote[0], "exercise": vote[1], "stage": self.tally.stage},
        }

    def order(self, order: Any) -> None:
        """Take a vote to a `stage`, or "again" to a new round, or to its "end"."""
        match order:
            case {"stage": "end"}:
                self.tally.show(None, STAGES[0])
            case {"lesson": str(lesson), "exercise": str(wanted), "stage": stage} if stage in (
                *STAGES,
                "again",
            ):
                if not self._is_prediction(lesson, wanted):
                    raise ValueError("there is no such prediction")
                if stage == "again":
                    self.tally.clear((lesson, wanted))
                self.tally.show((lesson, wanted), STAGES[0] if stage == "again" else stage)
            case _:
                raise ValueError("an order names a lesson, an exercise and a stage")

    def to_csv(self) -> bytes:
        header = ("lesson", "exercise", "question", "measure", "round", "answer or mistake", "right", "count")
        return csv_bytes([header, *self._rows()])

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        for lesson in map(self._lesson, self.lessons):
            yield lesson["name"], "", "", "present", "", "", "", lesson["present"]
            for number, each in enumerate(lesson["exercises"], start=1):
                about = lesson["name"], number, each["prompt"]
                yield *about, "tried", "", "", "", each["tried"]
                yield *about, "right first time", "", "", "", each["right_first"]
                for held, votes in enumerate(each["rounds"], start=each["round"] - len(each["rounds"]) + 1):
                    for place, option in enumerate(each["options"]):
                        yield (
                            *about,
                            "votes",
                            held,
                            option,
                            "yes" if place in each["right"] else "no",
                            votes[place],
                        )
                for text, count in each["mistakes"]:
                    yield *about, "mistake", "", text, "no", count

    def _is_prediction(self, lesson: str, wanted: str) -> bool:
        exercises = self.survey.exercises.get(lesson, [])
        return any(each["id"] == wanted and each["kind"] == "predict" for each in exercises)

    def _present(self, lesson: Lesson | None = None) -> int:
        seats = (seat for seat in self.seats.values() if lesson is None or seat.lesson.name == lesson.name)
        return len({seat.visitor for seat in seats if seat.sockets})

    def _lesson(self, lesson: Lesson) -> dict[str, Any]:
        exercises = self.survey.exercises.get(lesson.name)
        return {
            "name": lesson.name,
            "number": lesson.number,
            "title": lesson.title,
            "short_title": lesson.short_title,
            "address": pages.address(lesson),
            "present": self._present(lesson),
            "status": "failed"
            if lesson.name in self.survey.failed
            else "reading"
            if exercises is None
            else "read",
            "exercises": [self._exercise(lesson, each) for each in exercises or []],
        }

    def _exercise(self, lesson: Lesson, about: dict[str, Any]) -> dict[str, Any]:
        counts, right = self.tally.counts((lesson.name, about["id"]), is_known=True), about.get("right", [])
        mistakes = Counter[str]()
        for pieces, count in counts.mistakes.items():
            text = re.sub("…+", "…", "".join(about.get("phrases", {}).get(piece, "…") for piece in pieces))
            mistakes["Another mistake" if text == "…" else text] += count
        return {key: about[key] for key in ("id", "kind", "prompt", "options")} | {
            "right": right,
            "solution": about.get("solution", ""),
            "tried": counts.tried.bit_count(),
            "right_first": counts.right_first + sum(counts.first_choices[place] for place in right),
            "round": counts.round,
            "rounds": [[votes[place] for place in range(len(about["options"]))] for votes in counts.rounds],
            "mistakes": mistakes.most_common(),
        }
