"""The counts put together with the exercises' words, for the teacher's page and for a spreadsheet."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from irp._support.csv import csv_bytes
from irp.pages import rendering
from irp.pages.lessons import Lesson
from irp.server.pool import PageKernel
from irp.server.teacher.catalogue import ExerciseCatalogue
from irp.server.teacher.class_file import ClassFile
from irp.server.teacher.tally import STAGES, Counts, ExerciseKey, Tally, browser_id
from irp.widgets.kit.identity import place_of


@dataclass
class Classroom:
    """One class as its teacher sees and steers it: who is there, what they answered, and the vote."""

    lessons: list[Lesson]
    kernels: Mapping[str, PageKernel]
    file: ClassFile
    catalogue: ExerciseCatalogue

    @property
    def tally(self) -> Tally:
        return self.file.tally

    def hear(self, browser: str, key: ExerciseKey, report: dict[Any, Any]) -> dict[str, Any]:
        """Count a report, as `Tally.hear` does, and save it before its student is told that it counts."""
        standing = self.tally.hear(browser, key, report)
        self.file.save()
        return standing

    def standings(self, browser: str) -> list[tuple[str, dict[str, Any]]]:
        """How `browser` stands in each exercise that it has tried or that is put to the vote, by id."""
        return [
            (key[1], self.tally.standing(browser, key))
            for key, counts in self.tally.exercises.items()
            if browser in counts.tried or key == self.tally.vote
        ]

    def watch(self) -> dict[str, Any]:
        """All that the page shows."""
        self.tally.note_watching()
        self.catalogue.refresh(sorted(self.lessons, key=lambda lesson: -self._present(lesson)))
        if self.tally.vote and self._has_gone(*self.tally.vote):
            self.tally.show(None)
        self.file.save()
        vote = self.tally.vote
        return {
            "present": self._present(),
            "lessons": [self._lesson(lesson) for lesson in self.lessons],
            "vote": vote and {"lesson": vote[0], "exercise": vote[1], "stage": self.tally.stage},
            "began": self.tally.began.isoformat(),
            "trouble": self.file.trouble,
        }

    def order(self, order: Any) -> None:
        """Take a vote to a `stage`, or "again" to a new round, or to its "end"; or begin a new class."""
        match order:
            case {"class": "new"}:
                self.tally.begin_class()
            case {"stage": "end"}:
                self.tally.show(None)
            case {"lesson": str(lesson), "exercise": str(wanted), "stage": stage} if stage in (
                *STAGES,
                "again",
            ):
                if not self._is_prediction(lesson, wanted):
                    raise ValueError("there is no such prediction")
                if stage == "again":
                    self.tally.begin_round((lesson, wanted))
                else:
                    self.tally.show((lesson, wanted), stage)
            case _:
                raise ValueError("an order names a lesson, an exercise and a stage")
        self.file.save()

    def to_csv(self) -> bytes:
        header = ("lesson", "exercise", "question", "measure", "round", "answer or mistake", "right", "count")
        return csv_bytes([header, *self._rows()])

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        for lesson in map(self._lesson, self.lessons):
            yield lesson["name"], "", "", "present", "", "", "", lesson["present"]
            for number, exercise in enumerate(lesson["exercises"], start=1):
                for measure in _measures(exercise):
                    yield lesson["name"], number, exercise["prompt"], *measure

    def _is_prediction(self, lesson: str, wanted: str) -> bool:
        exercises = self.catalogue.exercises.get(lesson, [])
        return any(each["id"] == wanted and each["kind"] == "predict" for each in exercises)

    def _has_gone(self, lesson: str, wanted: str) -> bool:
        """Whether an edit has removed a prediction. After a restart, its notebook must first be read."""
        is_served = any(each.name == lesson for each in self.lessons)
        if is_served and self.catalogue.status(lesson) == "reading":
            return False
        return not self._is_prediction(lesson, wanted)

    def _present(self, lesson: Lesson | None = None) -> int:
        kernels = (
            kernel for kernel in self.kernels.values() if lesson is None or kernel.lesson.name == lesson.name
        )
        browsers = {browser_id(kernel.visitor) for kernel in kernels if kernel.visitor and kernel.sockets}
        return len(browsers - self.tally.teachers)

    def _lesson(self, lesson: Lesson) -> dict[str, Any]:
        exercises = self.catalogue.exercises.get(lesson.name, [])
        return {
            "name": lesson.name,
            "number": lesson.number,
            "title": lesson.title,
            "short_title": lesson.short_title,
            "address": rendering.address(lesson),
            "present": self._present(lesson),
            "status": self.catalogue.status(lesson.name),
            "exercises": [self._exercise(lesson, each) for each in exercises],
        }

    def _exercise(self, lesson: Lesson, about: dict[str, Any]) -> dict[str, Any]:
        counts, right = self.tally.counts((lesson.name, about["id"])), about.get("right", [])
        first_choices = _by_place(counts.first_choices, about["options"])
        return {key: about[key] for key in ("id", "kind", "prompt", "options")} | {
            "right": right,
            "solution": about.get("solution", ""),
            "tried": len(counts.tried),
            "right_first": counts.right_first + sum(first_choices[place] for place in right),
            "round": counts.round,
            "rounds": [_by_place(votes, about["options"]) for votes in counts.rounds],
            "mistakes": _mistakes(counts),
        }


def _by_place(votes: Counter[str], options: list[str]) -> list[int]:
    """The `votes` for each of the `options` as they now stand."""
    totals = [0] * len(options)
    for choice, count in votes.items():
        if (place := place_of(choice, options)) is not None:
            totals[place] += count
    return totals


def _mistakes(counts: Counts) -> list[tuple[str, int]]:
    """Each mistake in words, with how many browsers made it, commonest first."""
    made_by = {text or "Another mistake": len(browsers) for text, browsers in counts.mistakes.items()}
    return Counter(made_by).most_common()


def _measures(exercise: dict[str, Any]) -> Iterator[tuple[Any, ...]]:
    """An exercise's rows of the spreadsheet, from the column "measure" on."""
    yield "tried", "", "", "", exercise["tried"]
    yield "right first time", "", "", "", exercise["right_first"]
    oldest_round = exercise["round"] - len(exercise["rounds"]) + 1
    for round_number, votes in enumerate(exercise["rounds"], start=oldest_round):
        for place, option in enumerate(exercise["options"]):
            is_right = "yes" if place in exercise["right"] else "no"
            yield "votes", round_number, option, is_right, votes[place]
    for text, count in exercise["mistakes"]:
        yield "mistake", "", text, "no", count
