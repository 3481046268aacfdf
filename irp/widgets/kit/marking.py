"""Marks a typed number against the right value and the likely slips."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from irp.widgets.kit import typed
from irp.widgets.kit.typed.units import Quantity

_USUAL_TOLERANCE = 0.01
_CLOSE = 5  # tolerances, within which a miss is put down to rounding
_DIGITS_OF_A_TIME = 2  # as `words.duration` prints one


def marker(
    answer: float, slips: Sequence[tuple[Any, str]], tolerance: float, unit: str
) -> tuple[Callable[[str], str | None], Callable[[str], str]]:
    """Two functions of a typed answer: what is wrong with it, if anything, and how it was read."""
    per_unit = 100 if unit == "%" else 1  # such an answer is given as a share
    answer *= per_unit

    def is_near(given: Quantity, value: float, error: float = tolerance) -> bool:
        return math.isclose(given.value, value, rel_tol=error + 1e-12)

    def is_right(given: Quantity) -> bool:
        if is_near(given, answer):
            return True
        if not given.is_time or tolerance < _USUAL_TOLERANCE:
            return False
        exact = answer / given.scale
        low, high = sorted([exact, typed.rounded(exact, _DIGITS_OF_A_TIME)])
        return low <= given.number <= high

    def slip(given: Quantity) -> str | None:
        return next((advice for value, advice in slips if is_near(given, per_unit * float(value))), None)

    def likeliest(text: str) -> Quantity:
        """Where the text may mean several numbers, the student gets the benefit of the doubt."""
        return min(
            _meanings(text, unit),
            key=lambda given: (not is_right(given), slip(given) is None, _distance(given.value, answer)),
        )

    def mistake(text: str) -> str | None:
        given = likeliest(text)
        if is_right(given):
            return None
        if (advice := slip(given)) is not None:
            return advice
        if tolerance and is_near(given, answer, _CLOSE * tolerance):
            return "That is close. Keep more digits as you work."
        return f"That is too {'high' if given.value > answer else 'low'}."

    return mistake, lambda text: typed.spelled(likeliest(text).value, unit)


def _meanings(text: str, unit: str) -> list[Quantity]:
    meanings = typed.readings(text, unit or None)
    if unit == "%":  # 0.529 may be the share itself
        return meanings + [given._replace(scale=100) for given in meanings if not given.has_unit]
    if not unit:  # the exercise may be in the student's own unit, and not in days
        return meanings + [given._replace(scale=1) for given in meanings]
    return meanings


def _distance(given: float, answer: float) -> float:
    """In orders of magnitude."""
    if not given or not answer:
        return abs(given - answer)
    return abs(math.log10(abs(given)) - math.log10(abs(answer)))
