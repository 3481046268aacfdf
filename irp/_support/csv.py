"""Tables as CSV bytes, made in memory, in which text can never become a formula."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

Rows = Sequence[Sequence[Any]]

_FORMULA = re.compile(r"(?![-+][\d.,]*$)\s*[-+=@＝＋－＠]")  # a signed number is harmless
CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")  # XML cannot hold these


def csv_bytes(rows: Rows) -> bytes:
    """The `rows` as a CSV file, in UTF-8 with the byte order mark that Excel needs.

    Text that a spreadsheet would run as a formula gets an apostrophe in front.
    """

    def inert(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        text = CONTROL.sub(" ", cell)
        if _FORMULA.match(text):
            return f"'{text}"
        return text

    out = io.StringIO()
    csv.writer(out).writerows(map(inert, row) for row in rows)
    return out.getvalue().encode("utf-8-sig")


def unguarded(text: str) -> str:
    """A cell that `csv_bytes` wrote, without the apostrophe that it may have gained."""
    if text.startswith("'") and _FORMULA.match(text[1:]):
        return text[1:]
    return text
