"""Takes what was typed in one of a control's number boxes."""

import reprlib
from contextlib import suppress
from typing import Any

from irp.widgets.kit import typed
from irp.widgets.kit.controls import Control, PartsTable, Point, Slider

_DIGITS = 12  # which drops the rounding errors of typed arithmetic


def enter(control: Control, value: Any, place: Any, text: str) -> tuple[Any, list[str]]:
    """The control's `value` once `text` is typed in its box at `place`, and the notices to show.

    Text that gives no number in range leaves the value as it is.

    >>> from irp.widgets.kit.controls import MAX_WAIT
    >>> enter(MAX_WAIT, 0.05, [], "3 h")
    (0.125, [])
    >>> enter(Point("plan", "your plan"), (14, 3), [0], "12,5")
    ((12.5, 3.0), [])
    """
    match control, place:
        case Slider() as slider, []:
            return _read(slider, value, text)
        case Point() as point, [0 | 1 as axis]:
            pair = list(value)
            pair[axis], notices = _read(point.axes()[axis], pair[axis], text)
            return point.read(pair), notices
        case PartsTable(columns=columns), [int(row), int(column)] if row in range(
            len(value)
        ) and column in range(len(columns)):
            rows = [list(cells) for cells in value]
            rows[row][column], notices = _read(columns[column], rows[row][column], text)
            return rows, notices
    raise ValueError(f"{control.name} has no box at {reprlib.repr(place)}")


def _read(box: Slider, before: float | None, text: str) -> tuple[float | None, list[str]]:
    if box.optional and text.strip().lower() in ("", "auto"):
        return None, []
    refusal = f"The box for “{box.name}” is back as it was."
    try:
        numbers = [typed.rounded(reading.value, _DIGITS) for reading in typed.readings(text, box.unit)]
    except ValueError as error:
        return before, [f"{error} {refusal}"]

    allowed = []
    for number in numbers:
        with suppress(ValueError):
            box.read(number)
            allowed.append(number)
    if not allowed:
        reading = typed.spelled(numbers[0], box.unit)
        return before, [f"“{text}” was read as {reading}, but it must be {box.allowed()}. {refusal}"]

    number, *others = allowed
    notices = [
        f"“{text}” was read as {typed.spelled(number)}. If you meant {typed.spelled(other)}, type that."
        for other in others
    ]
    if box.mirrored:
        number = round(box.low + box.high - number, _DIGITS)
    return box.read(number), notices
