"""Cells from CSV and TSV files: which encoding, and which separator."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from irp.parts_list.errors import PartsListError, ask
from irp.parts_list.files.grid import TITLE_ROWS, Grid, Row, grid_of
from irp.parts_list.phrases import quoted

SEPARATORS = ",;\t|"
MAX_LINE = 4_000_000  # characters
MARKS = {  # UTF-32 first, since its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257"]
OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
NOT_TABLES = {  # how each begins; many an export named .xls is one of the first three
    "a web archive (MHTML)": r"(?s)\s*(mime-version:|(from|subject|date): .{0,1000}\nmime-version:)",
    "a web page (HTML)": r"(?s)\s*(?=<).{0,2000}?<(!doctype html|html|head|meta|body|td)\b",
    "an XML document": r"\s*<\?xml",
    "a PDF document": r"\s*%PDF",
    "a text document (RTF)": r"\s*\{\\rtf",
    "of an unknown kind": r"[^\n]{0,200}[\x01-\x08]",
}


def read_text(content: bytes, encoding: str | None, likeness: Callable[[list[Row]], int]) -> Grid:
    """The rows, split by the separator that makes the top of the file most like a parts list."""
    text, notes = _decode(content, encoding)
    for kind, start in NOT_TABLES.items():
        if re.match(start, text[:5000], re.I):
            raise PartsListError(
                f"The file is {kind}, not a table that can be read. "
                "Open it in a spreadsheet program, and save it as XLSX or CSV."
            )
    _check_line_lengths(text)

    def merit(separator: str) -> tuple[int, int]:
        rows = []
        with suppress(csv.Error):
            reader = csv.reader(_lines(text[:200_000]), delimiter=separator, skipinitialspace=True)
            for cells in islice(filter(None, reader), TITLE_ROWS):
                rows.append(Row(0, cells))
        return likeness(rows), sum(len(row.cells) for row in rows)

    separator = max(SEPARATORS, key=merit)
    return replace(grid_of(_records(text, separator)), notes=notes, separator=separator)


def _check_line_lengths(text: str) -> None:
    """The csv module splits a whole line before any limit on cells can apply, at many times its size."""
    start = 0
    while (end := start + MAX_LINE + 1) <= len(text):
        last_break = max(text.rfind("\n", start, end), text.rfind("\r", start, end))
        if last_break < 0:
            line = max(text.count("\n", 0, start), text.count("\r", 0, start)) + 1
            raise PartsListError(
                f"Line {line} is too long: the limit is {MAX_LINE:,} characters. "
                "Each row of the list needs a line of its own."
            )
        start = last_break + 1


def _lines(text: str) -> io.StringIO:
    return io.StringIO(text, newline="")


def _records(text: str, separator: str) -> Iterator[list[str]]:
    # Strict, because a stray quotation mark would otherwise swallow the rows after it.
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 0
    try:
        for cells in reader:
            if reader.line_num > line + 1 and _swallows_rows(cells, separator):
                raise csv.Error
            line = reader.line_num
            yield cells
    except csv.Error:
        raise PartsListError(
            f"Line {line + 1} has a quotation mark that is out of place or never closed, or a cell of over "
            f'{csv.field_size_limit():,} characters. Inside a quoted cell, write a quotation mark as "".'
        ) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell holds a whole row's separators for each line break, as between two ditto marks."""
    return len(cells) > 2 and any(
        0 < cell.count(separator) == cell.count("\n") * (len(cells) - 1) for cell in cells
    )


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    notes = []
    encoding = encoding or _unicode_encoding(content)
    if not encoding:
        encoding = _code_page(content)
        notes.append(
            f"The file does not state its encoding, and was read as {encoding}. "
            "If names look wrong, set `encoding`."
        )
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ask(
            f"Line {line} is not {encoding} text (byte 0x{content[error.start]:02X}).",
            "Retype it, save the file as UTF-8, or name the file's own `encoding`, such as cp1252.",
            "encoding",
            "NAME",
        ).error() from None
    except (LookupError, ValueError):
        raise PartsListError(
            f"`encoding` must be a name such as utf-8, utf-16 or cp1252, got {quoted(encoding)}."
        ) from None
    # Old exports pad with NUL and end with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\0", ""), notes


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return encoding
    top = content[:2000]
    even, odd = top[::2].count(0), top[1::2].count(0)
    if abs(even - odd) > len(top) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    # Text that is mostly valid UTF-8 is UTF-8 with a flaw, which a code page would only hide.
    text = content.decode("utf-8", "replace")
    flaws = text.count("\ufffd")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if 2 * flaws <= beyond_ascii else None


def _code_page(content: bytes) -> str:
    """The likeliest Windows code page. Digits are the same in all, so only names depend on it."""
    from charset_normalizer import from_bytes

    words = islice(re.finditer(rb"[A-Za-z ]{0,20}[\x80-\xff][^,;\t\r\n]{0,60}", content), 500)
    sample = b"\n".join(word[0] for word in words)
    # Latin scripts have an accent here and there; other scripts have whole words beyond ASCII.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    latin = 3 * sum(run for run in runs if run > 2) < sum(runs)
    matches = from_bytes(sample, cp_isolation=LATIN_PAGES if latin else OTHER_PAGES + LATIN_PAGES)
    best = matches.best()
    # A few accents fit several pages about as well, and then the commonest page is the best guess.
    if best is None or (
        latin and any("cp1252" in m.could_be_from_charset and m.chaos < best.chaos + 0.05 for m in matches)
    ):
        return "cp1252"
    return best.encoding
