"""What a workbook's number format adds to a number: a per cent sign, a unit, a currency, leading zeros."""

import re
from functools import lru_cache
from typing import NamedTuple

from irp.parts_list.files.grid import Cell, FormattedNumber, as_text

PERCENT_FORMATS = {9: "0%", 10: "0.00%"}  # the other built-in formats show the reader's own currency, or none
_TOKEN = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(general|e[-+]0+|.)', re.I | re.S
)


class NumberFormat(NamedTuple):
    before: str
    digits: str  # such as "#,##0.00" or "000-000"
    after: str
    percent: bool  # so that 0.2 shows as 20


@lru_cache(maxsize=1000)
def meaningful_format(code: str) -> NumberFormat | None:
    """The format of positive numbers, or None if it adds nothing to their meaning.

    >>> meaningful_format('0.0 "weeks";[Red]-0'), meaningful_format("#,##0.00_)")
    (NumberFormat(before='', digits='0.0', after=' weeks', percent=False), None)
    """
    before = digits = after = ""
    percent = False
    for *literals, sign in _TOKEN.findall(code[:255]):
        if sign == ";":
            break
        if sign and (sign in "0#?.," or len(sign) > 1):
            digits, after = digits + after + sign, ""
        elif sign and sign in "dmyhsDMYHS@/":
            return None  # a date, a duration, text or a fraction
        else:
            percent |= sign == "%"
            text = "".join(literals) + sign
            if digits:
                after += text
            else:
                before += text
    adds_meaning = (before + after).strip() or digits.startswith("00")
    if not (digits and adds_meaning):
        return None
    return NumberFormat(before, digits, after, percent)


def formatted(cell: Cell, form: NumberFormat) -> Cell:
    """A number with what its format shows. It keeps all its digits, even those that the format rounds away.

    >>> formatted(417.0, meaningful_format("000-000")).text, formatted(0.125, meaningful_format("0%")).text
    ('000-417', '12.5%')
    """
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return cell
    value = float(f"{cell * 100:.15g}") if form.percent else float(cell)
    text = as_text(value)
    if text.isdigit() and not re.search("[#?.,a-zA-Z]", form.digits):
        padded = text.zfill(places := form.digits.count("0"))
        rest = iter(padded[-places:])
        text = padded[:-places] + "".join(next(rest) if sign == "0" else sign for sign in form.digits)
    words = tuple(word for word in (form.before.strip(), form.after.strip()) if word)
    return FormattedNumber(value, f"{form.before}{text}{form.after}".strip(), words)
