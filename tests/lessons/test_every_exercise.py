"""What must hold for the exercises of all lessons together."""

import re
from collections import Counter
from pathlib import Path

import pytest

from tests.notebook_widgets import NOTEBOOKS, panels_of

pytestmark = pytest.mark.slow

# A number as the pages print one, with its sign, currency and unit.
PRINTED = re.compile(r"(−?€?\d[\d,]*(?:\.\d+)?)(%| (?:second|minute|hour|day|call|part)s?| a day)?")
DAYS_IN = {"second": 1 / 86400, "minute": 1 / 1440, "hour": 1 / 24, "day": 1}


@pytest.fixture(scope="module")
def exercises():
    return [each for path in NOTEBOOKS for panel in panels_of(path).values() for each in panel.exercises]


def printed_numbers(text):
    """Each as it stands in `text`, with its value in days, if it is a time."""
    for found in PRINTED.finditer(text):
        value = float(found[1].replace("−", "-").replace("€", "").replace(",", ""))
        unit = (found[2] or "").strip().removesuffix("s")
        yield found[0].rstrip(","), unit, value * DAYS_IN.get(unit, 1)


def test_an_answer_typed_as_its_solution_or_figure_prints_it_is_right(exercises):
    for exercise in (each for each in exercises if each.kind == "number"):
        solution = list(printed_numbers(exercise.solution()))
        right = [value for text, _, value in solution if is_right(exercise, text)]
        assert right, exercise.solution()

        exercise.panel.set(**exercise.panel.complete(exercise.shows or {}))
        scene = exercise.panel.scene()
        labels = [getattr(mark, "text", "") for plot in scene.plots for mark in plot.marks]
        figure = list(printed_numbers("; ".join([scene.sentence, *labels]))) if exercise.shows else []
        for text, unit, value in solution + figure:
            is_same_kind = (unit in DAYS_IN) == (exercise.unit == "days") and (unit == "%") == (
                exercise.unit == "%"
            )
            # Rounding to two digits moves a number by 5% at most.
            is_the_answer = is_same_kind and abs(value / right[0] - 1) < (0.05 if unit in DAYS_IN else 0.02)
            assert not is_the_answer or is_right(exercise, text), (exercise.name, text)


def is_right(exercise, text):
    try:
        return exercise.mistake(text) is None
    except ValueError:
        return False


def test_no_exercise_loses_the_name_that_counts_are_stored_under(exercises):
    stored = Path(__file__).with_name("exercise-names.txt").read_text().split()  # add to it; never change one
    names = Counter(exercise.name for exercise in exercises)
    assert {name: names[name] for name in stored} == dict.fromkeys(stored, 1)
