"""Pieces of the reader's sentences: a user's text in quotes, counts, and lists of rows."""

import unicodedata
from collections.abc import Iterable, Sequence


def one_line(text: str) -> str:
    """A user's text without line breaks, or control characters that a terminal would obey."""
    if not text.isprintable():
        text = "".join(" " if unicodedata.category(c) in ("Cc", "Cf", "Cs") else c for c in text)
    return " ".join(text.split())


def quoted(value: object) -> str:
    """A user's text, fit to stand in a message."""
    text = one_line(str(value)).replace("`", "'")
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(items: Iterable[object], most: int = 12) -> str:
    """The first few items, and how many follow."""
    words = [str(item) for item in items]
    text = ", ".join(words[:most])
    if len(words) > most:
        text += f" and {len(words) - most:,} more"
    return text


def counted(count: int, noun: str) -> str:
    """A count with its noun, as "1 part" or "2 parts"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun}s"


def row_list(numbers: Sequence[int]) -> str:
    """Rising row numbers, as "row 2" or "rows 2, 5-7"."""
    noun = "rows" if len(numbers) > 1 else "row"
    return f"{noun} {listed(runs(numbers))}"


def runs(numbers: Iterable[int]) -> list[str]:
    """Rising numbers, with each unbroken run as its two ends.

    >>> runs([2, 5, 6, 7])
    ['2', '5-7']
    """
    ends: list[list[int]] = []
    for number in numbers:
        if ends and number == ends[-1][1] + 1:
            ends[-1][1] = number
        else:
            ends.append([number, number])
    return [str(first) if first == last else f"{first}-{last}" for first, last in ends]
