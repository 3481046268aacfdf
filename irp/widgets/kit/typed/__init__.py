"""Reads a number that someone has typed, as an answer or in a slider's box.

Every character counts: text is either read whole, or refused with a ValueError that names the cause.
"""

import math
import re

from irp.widgets.kit.typed.arithmetic import CURRENCIES, DECIMAL_MARKS, LETTER, Arithmetic, plain_characters
from irp.widgets.kit.typed.units import Quantity, read_quantity

MOST_CHARACTERS = 100  # which also bounds the depth of brackets, and so the time
_NAME = rf"{LETTER}+(?:\^{LETTER}+)? ?[=≈] ?"  # as in "W^max = 0.05"
_OPENING = re.compile(rf"^(?:{_NAME})*(?:[=≈~]|about|approx\.?|roughly|ca\.?)?")
_RESTATED = re.compile(r"(.*[^-+*/^(=≈x]) \(([^()]*)\)")  # as in "0.05 days (72 minutes)"
_WORKING_ERROR = 0.01  # by which the sides of an equation may differ, since working uses rounded values


def readings(text: str, unit: str | None = "") -> list[Quantity]:
    """What `text` may stand for, in `unit`. There are two readings where a mark may be decimal or not.

    The unit "" is a pure number. None is a unit that nobody has stated, in which a time counts as days.

    >>> [reading.value for reading in readings("€1.250", "€")]
    [1.25, 1250.0]
    >>> [reading.value for reading in readings("1 1/2 days = 36 h", "hours")]
    [36.0]
    """
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"That is too long. Use at most {MOST_CHARACTERS} characters.")
    plain = plain_characters(text).removesuffix(".")
    if not plain:
        raise ValueError("Type a number first, such as 0.25, 25% or 1/4.")
    found: dict[float, Quantity] = {}
    errors = []
    for decimal_mark in DECIMAL_MARKS:
        try:
            reading = _read_equation(plain, unit, decimal_mark)
        except ValueError as error:
            errors.append(error)
        else:
            found.setdefault(reading.value, reading)
    if not found:
        raise errors[0]
    return list(found.values())


def spelled(value: float, unit: str = "") -> str:
    """How a value was read. It has no mark between thousands, which some would take for a decimal one.

    >>> spelled(320000, "calls"), spelled(100 * 9 / 17, "%"), spelled(-870, "€ a day")
    ('320000 calls', '52.9412%', '−€870 a day')
    """
    number = f"{rounded(value, 6) + 0.0:.12g}".replace("-", "−")
    if unit[:1] in CURRENCIES:
        sign = "−" if value < 0 else ""
        return f"{sign}{unit[0]}{number.removeprefix(sign)}{unit[1:]}"
    gap = "" if unit.startswith("%") else " "
    return f"{number}{gap}{unit}".strip()


def rounded(value: float, digits: int) -> float:
    """`value` to so many significant digits."""
    return float(f"{value:.{digits}g}")


def _read_equation(text: str, unit: str | None, decimal_mark: str) -> Quantity:
    """The result of "W = 0.4/3 = 0.133 days (3.2 hours)", if all its sides agree."""
    text = _OPENING.sub("", text)
    restatements = []
    if restated := _RESTATED.fullmatch(text):
        text, *restatements = restated.groups()
    *working, result_text = re.split("[=≈]", text)
    result = read_quantity(Arithmetic(result_text, decimal_mark), unit)
    for side_text in working + restatements:
        side = read_quantity(Arithmetic(side_text, decimal_mark), unit)
        if not _agree(side, result):
            raise ValueError(
                f"“{side_text.strip()}” and “{result_text.strip()}” are not equal. Give one number."
            )
    return result


def _agree(first: Quantity, second: Quantity) -> bool:
    if _rounds_to(first.value / second.scale, second.number):
        return True
    if _rounds_to(second.value / first.scale, first.number):
        return True
    # Working with no unit may be in the unit of the other side, as in "192/60 = 3.2 hours".
    if first.has_unit and second.has_unit:
        return False
    return _rounds_to(first.number, second.number) or _rounds_to(second.number, first.number)


def _rounds_to(exact: float, written: float) -> bool:
    if math.isclose(exact, written, rel_tol=_WORKING_ERROR):
        return True
    return any(math.isclose(rounded(exact, digits), written) for digits in (1, 2))
