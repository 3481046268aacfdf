"""Typed arithmetic, with numbers written as any country writes them. It is parsed, and never run as code."""

import math
import re
import unicodedata

DECIMAL_MARKS = ".,"
CURRENCIES = {"€": r"€|eur(?:os?)?", "$": r"\$|usd|dollars?", "£": r"£|gbp|pounds?"}
FRACTION_SIGNS = "¼-¾⅐-⅞"
LETTER = rf"[^\W\d{FRACTION_SIGNS}]"
END_OF_WORD = f"(?!{LETTER})"

_SAME_SIGNS = {"-": "−–—‐‑‒", "*": "×·⋅∗", "/": "÷⁄∕", "'": "’٬", ".": "٫"}
_PLAIN_SIGNS = {ord(other): plain for plain, others in _SAME_SIGNS.items() for other in others}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LOWERED = str.maketrans(_SUPERSCRIPTS, "0123456789+-")

_MIXED_NUMBER = r"(\d+) (\d{1,2})/(\d+)(?![\d.,^e])"
_NUMERAL = r"([.,]?\d+(?:[.,']\d+| \d{3}(?!\d))*)(e[-+]?\d+)?"
_NO_CENTS = r"[.,]-(?! ?[\d(.,])"  # as in "870,-"
_PER_CENT = rf"%|(?:per ?cent|pct|pro[cz]ent|pour ?cent|por ?ci?ento){END_OF_WORD}"
_MULTIPLES = {r"k|thousands?": 1e3, r"mill?ions?|miljoen|mio|mln": 1e6}
_TIMES = rf"\*|x{END_OF_WORD}"
_DIVIDED = f"/(?! ?{LETTER})"  # a word after it makes a unit, as in "4/day"


def plain_characters(text: str) -> str:
    """`text` in lower case, with single spaces, and with the keyboard's own signs.

    >>> plain_characters("—3.2 × 10⁻⁵")
    '-3.2 * 10^(-5)'
    """
    text = " ".join(text.translate(_FULL_WIDTH).translate(_PLAIN_SIGNS).lower().split())
    return re.sub(f"[{_SUPERSCRIPTS}]+", lambda power: f"^({power[0].translate(_LOWERED)})", text)


class Arithmetic:
    """Reads `text` from the left. `decimal_mark` settles a number such as 1.250, which may mean two things.

    >>> typed = Arithmetic("1/(5*4) days", ".")
    >>> typed.value(), typed.rest
    (0.05, ' days')
    """

    def __init__(self, text: str, decimal_mark: str) -> None:
        self.rest = re.sub(r"^% ?([\d.,]+)$", r"\1%", text.strip())  # Turkish writes %52,9
        self.is_percentage = False
        self.currencies: set[str] = set()
        self._decimal_mark = decimal_mark

    def take(self, pattern: str) -> re.Match[str] | None:
        """Move past `pattern`, if that comes next."""
        found = re.match(f" ?(?:{pattern})", self.rest)
        if found:
            self.rest = self.rest[found.end() :]
        return found

    def value(self) -> float:
        """Work out the arithmetic that comes next."""
        try:
            value = self._sum()
        except ZeroDivisionError:
            raise ValueError("That divides by zero.") from None
        except OverflowError:
            value = math.inf
        return finite(value)

    def unreadable(self) -> ValueError:
        if rest := self.rest.strip():
            return ValueError(f"“{rest}” cannot be read there. Type a number, such as 0.25, 25% or 1/4.")
        return ValueError("A number is missing.")

    def _sum(self) -> float:
        total = self._product()
        while True:
            if self.take(r"\+"):
                total += self._product()
            elif self.take("-"):
                total -= self._product()
            else:
                return total

    def _product(self) -> float:
        product, has_divided = self._signed(), False
        while True:
            if self.take(_TIMES):
                product, has_divided = product * self._signed(), False
            elif self.take(_DIVIDED):
                product, has_divided = product / self._signed(), True
            elif (factor := self._unsigned_factor()) is None:
                return product
            elif has_divided:  # 1/2(3), 700/2k or 1/20%
                raise ValueError("It is not clear how much stands below the “/”. Add brackets.")
            else:
                product *= factor

    def _unsigned_factor(self) -> float | None:
        """A factor with no sign of multiplication before it: a bracket, "%" or "thousand"."""
        if self.rest.startswith("("):
            return self._signed()
        if self.take(_PER_CENT):
            self.is_percentage = True
            return 0.01
        for words, multiple in _MULTIPLES.items():
            if self.take(f"(?:{words}){END_OF_WORD}"):
                return multiple
        return None

    def _signed(self) -> float:
        self._take_currency()
        sign = -1 if self.take("-") else 1
        if sign > 0:
            self.take(r"\+")
        self._take_currency()
        value = self._operand()
        if self.take(r"\^|\*\*"):
            value = _power(value, self._signed())
        self._take_currency()
        return sign * value

    def _operand(self) -> float:
        if self.take(r"\("):
            inside = self._sum()
            if not self.take(r"\)"):
                raise self.unreadable() if self.rest else ValueError("A bracket is not closed.")
            return inside
        if mixed := self.take(rf"(\d*) ?([{FRACTION_SIGNS}])"):
            return float(mixed[1] or 0) + unicodedata.numeric(mixed[2])
        if mixed := self.take(_MIXED_NUMBER):
            whole, above, below = map(float, mixed.groups())
            if above >= below:
                raise ValueError(f"“{mixed[0].strip()}” is no mixed number. Is a sign missing?")
            return whole + above / below
        if numeral := self.take(_NUMERAL):
            self.take(_NO_CENTS)
            return finite(float(self._with_point(numeral[1]) + (numeral[2] or "")))
        raise self.unreadable()

    def _with_point(self, digits: str) -> str:
        """`digits` as Python writes them. The mark that is not decimal must group thousands, or lakhs."""
        for decimal in self._decimal_mark, _other_mark(self._decimal_mark):
            group = f"[{_other_mark(decimal)}' ]"
            grouped = rf"(?!0)\d{{1,3}}(?:{group}\d{{3}})+|(?!0)\d{{1,2}}(?:,\d\d)+,\d{{3}}"
            if found := re.fullmatch(rf"({grouped}|\d*)(?:[{decimal}](\d+(?: \d{{3}})*))?", digits):
                whole, fraction = (re.sub(r"\D", "", part or "") for part in found.groups())
                return f"{whole}.{fraction}"
        raise ValueError(f"“{digits}” is not one number.")

    def _take_currency(self) -> None:
        for symbol, names in CURRENCIES.items():
            if self.take(rf"(?:{names}){END_OF_WORD}"):
                self.currencies.add(symbol)


def finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError("That number is too large.")
    return value


def _other_mark(mark: str) -> str:
    return DECIMAL_MARKS.replace(mark, "")


def _power(base: float, exponent: float) -> float:
    if base < 0 and not exponent.is_integer():
        raise ValueError("A negative number has no such power.")
    return float(base**exponent)
