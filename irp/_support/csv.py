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
    """UTF-8 with the mark that Excel needs. Text that a spreadsheet would run gets an apostrophe in front."""

    def inert(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        text = CONTROL.sub(" ", cell)
        return f"'{text}" if _FORMULA.match(text) else text

    out = io.StringIO()
    csv.writer(out).writerows(map(inert, row) for row in rows)
    return out.getvalue().encode("utf-8-sig")


def unguarded(text: str) -> str:
    """A cell of such a file, without the apostrophe that it gained."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text
