"""What both kinds of history share: their span, their lumpiness, and the questions about their unit."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from irp._support.checks import FloatArray
from irp.parts_list.cells.headers import Header
from irp.parts_list.cells.periods import Timeline
from irp.parts_list.cells.units import HOURS
from irp.parts_list.errors import Obstacle, ask
from irp.parts_list.phrases import counted
from irp.parts_list.quantities.columns import Column

LUMPY = 1.5  # a variance this many times the mean is past what a Poisson plan can shrug off
_ALIKE = 1.5  # a ratio within which two lengths may name one period, as 4 weeks and a month do


class History(NamedTuple):
    """What a history of demand covers, and how well it fits the model.

    Args:
        span: Its length and its ends, in words.
        lumpiness: The median part's variance of demand over its mean, which is 1 for Poisson demand. None
            where there are under three periods.
        period: The period in which that demand was counted, such as "month".
        lumpy_parts: How many parts are over twice as variable as Poisson demand, by more than chance.

    >>> from irp.parts_list import read_parts
    >>> read_parts(b"Part,Jan 24,Feb 24,Mar 24\\nPump,0,6,0").history
    History(span='3 months, from Jan 24 to Mar 24', lumpiness=6.0, period='month', lumpy_parts=1)
    """

    span: str
    lumpiness: float | None
    period: str
    lumpy_parts: int


def is_lumpy(history: History, parts: int) -> bool:
    """Whether a plan for these parts will be too hopeful."""
    return (history.lumpiness or 0) > LUMPY or history.lumpy_parts > 0.05 * parts


def history_notes(history: History, parts: int) -> list[str]:
    notes = [f"The history covers {history.span}."]
    if history.lumpiness is None:
        return [*notes, "It is too short to show whether demand is lumpier than Poisson."]
    notes.append(
        f"The typical part's demand per {history.period} has a variance of {history.lumpiness:.1f} times its "
        "mean; Poisson demand, which the model assumes, has 1."
    )
    if is_lumpy(history, parts):
        which = f"the demand of {counted(history.lumpy_parts, 'part')}"
        if history.lumpiness > LUMPY:
            which = "demand"
        notes.append(
            f"Warning: {which} is lumpier than Poisson, so the plan is too hopeful. "
            "Expect more emergencies and longer waits than it says."
        )
    return notes


def history_of(span: str, period: str, periods: int, sums: FloatArray, squares: FloatArray) -> History:
    """Measure the lumpiness, from the sums of each part's demands in the periods, and of their squares."""
    has_demand = sums > 0
    if periods < 3 or not has_demand.any():
        return History(span, None, period, 0)
    sums, squares = sums[has_demand], squares[has_demand]
    degrees_of_freedom = periods - 1
    variance_to_mean = np.maximum(periods * squares / sums - sums, 0) / degrees_of_freedom
    # For Poisson demand, the ratio times its degrees of freedom is close to chi-squared.
    beyond_chance = max(2, chdtri(degrees_of_freedom, 0.01) / degrees_of_freedom)
    lumpy_parts = int((variance_to_mean > beyond_chance).sum())
    return History(span, float(np.median(variance_to_mean)), period, lumpy_parts)


def length_in_words(count: int, unit: str) -> str:
    if unit in HOURS:
        return counted(count, unit)
    if unit:
        return f"{counted(count, 'period')} of {unit}"
    return counted(count, "period")


def ask_length(cause: str) -> Obstacle:
    remedy = (
        "Give the length of one period with `units`, as demand=UNIT, where UNIT is week, month or another."
    )
    return ask(cause, remedy, "units", "demand=UNIT")


def contradicted_unit(given: Header, line: Timeline, *also_right: float | None) -> list[Obstacle]:
    """Ask again if the unit that the user has `given` is not the labels' own, nor `also_right`."""
    if not line.hours:
        return []
    ratios = [(given.hours or 0) / hours for hours in (line.hours, *also_right) if hours]
    if any(1 / _ALIKE < ratio < _ALIKE for ratio in ratios):
        return []
    cause = f"The history goes by {line.unit}, but the unit given for its demand is {given.unit}."
    remedy = f"If its numbers count pieces, set `units` to demand={line.unit}. "
    remedy += "If they are rates, write their unit in the header."
    return [ask(cause, remedy, "units", f"demand={line.unit}")]


class Demand(NamedTuple):
    """The demand that a history gives."""

    column: Column  # each part's mean demand in one period
    history: History
    notes: list[str]
    obstacles: list[Obstacle]
