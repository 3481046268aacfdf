"""Numbers as people type them: 1,234.5 and 1.234,5, £12 and 3 weeks."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from datetime import time, timedelta
from typing import NamedTuple

from irp.parts_list.cells.units import Kind, unit_after_number
from irp.parts_list.errors import Obstacle, ask
from irp.parts_list.files.grid import Cell, FormattedNumber, NoValue
from irp.parts_list.phrases import quoted

MARK_NAMES = {".": "point", ",": "comma"}
_CURRENCIES = {"gbp": "£", "eur": "€", "euro": "€", "euros": "€", "usd": "$", "us$": "$", "jpy": "¥"}
_CURRENCIES |= {"cny": "¥", "inr": "₹", "rub": "₽", "pln": "zł", "zł": "zł", "czk": "Kč", "kč": "Kč"}
_CURRENCIES |= {"sek": "kr", "nok": "kr", "dkk": "kr", "kr": "kr", "chf": "CHF", "r$": "R$", "brl": "R$"}
_CURRENCIES |= {"cad": "$", "aud": "$", "nzd": "$", "a$": "$", "c$": "$", "huf": "Ft", "ft": "Ft"}
_CURRENCIES |= {
    code: code.upper() for code in ("zar", "mxn", "sgd", "hkd", "krw", "aed", "sar", "ron", "thb")
}
_CODES = {"euro": "EUR", "euros": "EUR", "us$": "USD", "a$": "AUD", "c$": "CAD", "r$": "BRL"}
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_ERROR = re.compile(r"#[A-Z/0]{2,}[!?]?")
BLANKS = ("", "-", "–", "—")
_PIECES = re.compile(r"^(pcs?|pieces?|units?|ea|each)\b\.?", re.I)
_CELL = re.compile(r"([^\d.,]*(?:(?<=kr)\.)?) *([\d.,](?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?)(?:[.,]-)?(\D*)")
_PLAIN = re.compile(r"[0-9]+([.,][0-9]+)?")


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    # Groups of two as well as three, for the Indian 12,34,567.
    whole = rf"\d+|[1-9]\d{{0,2}}([{group}' ])(?:\d{{3}}\1)*\d{{3}}|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(rf"(?:(?:{whole})(?:[{mark}]\d+)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_THOUSANDS = {".": ",", ",": "."}  # the separator that goes with each decimal mark
_GRAMMARS = {mark: _grammar(mark, group) for mark, group in _THOUSANDS.items()}


class Amount(NamedTuple):
    """The number in a cell, with whatever the cell says beside it."""

    value: float
    unit: str | None = None  # of time, where the cell names its own
    currency: str = ""  # as `currency_name` spells it
    percent: bool = False


def currency_of(word: str) -> str:
    """One spelling for each currency, and "" for any other word."""
    if len(word) == 1 and unicodedata.category(word) == "Sc":
        return word
    return _CURRENCIES.get(word.casefold().rstrip("."), "")


def currency_name(word: str) -> str:
    """A currency's code if it is written as one, else its sign: USD and CAD share a sign, and not a value."""
    sign = currency_of(word)
    word = word.casefold()
    if word in _CODES:
        return _CODES[word]
    if sign and re.fullmatch("[a-z]{3}", word):
        return word.upper()
    return sign


def _split(text: str) -> tuple[str, str, str]:
    """What stands before the digits, the digits, and what follows."""
    if _PLAIN.fullmatch(text):
        return "", text, ""
    if any(unicodedata.category(sign) == "No" for sign in text):  # 12² would be normalised to 122
        return "", "", ""
    # An apostrophe in front is how a spreadsheet marks a number as text.
    text = unicodedata.normalize("NFKC", text).replace("’", "'").replace("−", "-").lstrip("'")
    if len(text) < 100 and (match := _CELL.fullmatch(text)):
        return match[1].strip(), match[2], match[3].strip()
    return "", "", ""


def read_number(cell: Cell, mark: str, kind: Kind) -> Amount:
    """The amount in a cell; a ValueError says why there is none.

    >>> read_number("1.234,5 €", ",", "money")
    Amount(value=1234.5, unit=None, currency='€', percent=False)
    """
    if isinstance(cell, str):
        amount = _from_text(cell, mark, kind)
    elif isinstance(cell, int | float):
        amount = Amount(float(cell))
    elif isinstance(cell, FormattedNumber):
        amount = _from_format(cell, kind)
    elif isinstance(cell, NoValue):
        raise ValueError("is an error value" if cell.text else "is a formula with no stored value")
    elif isinstance(cell, timedelta) and kind == "duration":
        amount = Amount(cell / timedelta(hours=1), "hour")
    elif isinstance(cell, time) and kind == "duration":
        amount = Amount(cell.hour + cell.minute / 60 + cell.second / 3600, "hour")
    else:
        raise ValueError("is a date or a time, not a number")
    return amount


def _from_format(cell: FormattedNumber, kind: Kind) -> Amount:
    """Read a number with its format. Unlike typed text, that may hold words to ignore, such as "Stk"."""
    amount = Amount(cell.value)
    for word in cell.words:
        sign, rest = re.findall(r"(?s)^(%|[^/ ]*)(.*)", word)[0]
        if sign == "%":
            amount, word = amount._replace(percent=True), rest
        elif currency_of(sign):
            amount, word = amount._replace(currency=currency_name(sign)), rest
        word = _PIECES.sub("", word.strip())
        if re.search(r"(/|per) ?10+\b", word):
            raise ValueError("is shown as the figure for a pack")
        amount = amount._replace(unit=unit_after_number(word, kind) or amount.unit)
    return amount


def _from_text(text: str, mark: str, kind: Kind) -> Amount:
    if not text:
        raise ValueError("is empty")
    if kind == "duration" and (clock := _CLOCK.fullmatch(text)):
        days, hours, minutes, seconds = map(int, clock.groups("0"))
        return Amount(24 * days + hours + minutes / 60 + seconds / 3600, "hour")
    before, digits, after = _split(text)
    if not _GRAMMARS[mark].fullmatch(digits):
        if text.casefold() in ("inf", "infinity", "∞"):
            return Amount(math.inf)
        if any(grammar.fullmatch(digits) for grammar in _GRAMMARS.values()):
            raise ValueError(f"does not fit the list's decimal {MARK_NAMES[mark]} (`decimal`)")
        raise ValueError("is an error value" if _ERROR.fullmatch(text) else "is not a number")
    ungrouped = digits.replace(_THOUSANDS[mark], "").replace(" ", "").replace("'", "")
    value = float(ungrouped.replace(",", "."))
    if not before and not after:
        return Amount(value)
    is_bracketed = before.startswith("(") and after.endswith(")")
    if "-" in before or after == "-" or is_bracketed:
        return Amount(-value)
    return _with_words(value, before.lstrip("+"), after, kind)


def _with_words(value: float, before: str, after: str, kind: Kind) -> Amount:
    """A number with the currency, per cent sign or unit that is typed round it."""
    percent = after.startswith("%")
    after = after.removeprefix("%")
    sign, rest = re.findall(r"(?s)^([^/ ]*)(.*)", after)[0]
    currency = currency_name(before or sign)
    if currency and not before:
        after = rest
    after = _PIECES.sub("", after).strip()
    unit = unit_after_number(after, kind)
    if (before and not currency) or (after and not unit):
        raise ValueError("is not a number")
    return Amount(value, unit, currency, percent)


def decimal_mark(
    cells: Iterable[tuple[int, str, str]], separator: str
) -> tuple[str, list[str], list[Obstacle]]:
    """Infer the decimal mark from cells, each (row, column, text), with notes where it decides a value."""
    votes: Counter[str] = Counter()
    clear_columns, columns_with_whole_numbers = set(), set()
    unclear: dict[tuple[str, str], tuple[int, str]] = {}  # each column's first 1.234, and its first 1,234
    for row, column, text in cells:
        if "." not in text and "," not in text:
            if text.strip("0"):
                columns_with_whole_numbers.add(column)
            continue
        digits = _split(text)[1]
        fits = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(digits)]
        if len(fits) == 1:
            votes[fits[0]] += 1
            clear_columns.add(column)
        elif fits and (found := re.search("[.,]", digits)):
            unclear.setdefault((column, found[0]), (row, text))
    mark = "," if votes[","] > votes["."] else "."
    notes = ["Numbers have a decimal comma."] if mark == "," else []
    for (column, sign), (row, text) in unclear.items():
        # Where commas separate the cells, a point is a decimal point unless other cells say otherwise.
        point_between_commas = (separator, sign) == (",", ".")
        if point_between_commas and mark == ".":
            continue
        place = f"In row {row}, column {quoted(column)}, {quoted(text)}"
        # "1,500" among whole numbers is odd as a decimal too: a spreadsheet would write 1,5.
        among_whole = column in columns_with_whole_numbers - clear_columns
        padded = sign == mark and among_whole and _split(text)[1].endswith("0")
        if not votes or point_between_commas or padded:
            cause = f"{place} could have a decimal mark or a thousands separator."
            return mark, [], [ask(cause, "Set `decimal` to point or comma.", "decimal", "POINT-OR-COMMA")]
        if sign != mark or column not in clear_columns:
            role = "a decimal mark" if sign == mark else "a thousands separator"
            notes.append(f"{place} has {role}, judging by the other cells.")
    return mark, notes, []
