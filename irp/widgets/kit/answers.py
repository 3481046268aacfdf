"""What a typed answer may mean. Students add units, and write numbers as their own country does."""

import math
import re
import unicodedata

_DIGITS = r"[.,]?\d(?:[\d.,'’ ]*\d)?(?:e[-+]?\d+)?"
_QUANTITY = re.compile(rf"(\D*?)({_DIGITS})(?: ?/ ?({_DIGITS}))?(\D*)")
_PER_CENT = r"%|per ?cent|pct|pro[cz]ent|pour ?cent|por ?c(?:i?ento)"
_MULTIPLES = {r"k|thousand": 1e3, r"mill?i?on\w*|mio|mln": 1e6}
_DAYS_IN = {
    r"s|se[ckg]\w*": 1 / 86400,
    r"min\w*": 1 / 1440,
    r"h|hrs?|h[eo]u?r\w+|uur|uren|std|stunden?|or[ae]": 1 / 24,
    r"d|days?|dag\w*|tag\w*|jours?|d[ií]as?|giorn[oi]": 1.0,
    r"w|weeks?|weken|wochen?|semaines?|semanas?": 7.0,
}


class NoAnswerError(ValueError):
    """What was sent is no answer at all, so it does not count as a try."""


def readings(text: str, unit: str = "") -> list[float]:
    """The numbers, in `unit`, that `text` may stand for. An answer in "%" is a share.

    >>> readings("€1.250"), readings("1/5"), readings("36 hours", "days"), readings("50", "%")
    ([1.25, 1250.0], [0.2], [1.5], [0.5, 50.0])
    """
    typed = unicodedata.normalize("NFKC", text[:100]).lower().translate(str.maketrans("−–٫٬⁄", "--.'/"))
    typed = re.sub(r"(?<=\S) ?\(.*\)$", "", " ".join(typed.split()))  # as in "0.05 days (72 minutes)"
    if not (found := _QUANTITY.fullmatch(typed)):
        raise NoAnswerError("Type one number, such as 0.25, 25% or 1/4.")
    before, top, bottom, after = found.groups()
    values = [
        (-1 if "-" in before else 1) * over / under * scale
        for over in _spellings(top)
        for under in _spellings(bottom or "1")
        for scale in _scales(before, after.strip(" ."), unit)
        if under
    ]
    if not values or not all(map(math.isfinite, values)):
        raise NoAnswerError("Type one number, such as 0.25, 25% or 1/4.")
    return list(dict.fromkeys(values))


def _spellings(digits: str) -> list[float]:
    """With a decimal point, and with a decimal comma, where the other mark then groups thousands."""
    plain = re.sub(r"['’ ]", "", digits)
    return [
        float(plain.replace(group, "").replace(point, "."))
        for point, group in (".,", ",.")
        if re.fullmatch(
            rf"((?!0)\d{{1,3}}([{group}]\d{{2,3}})*[{group}]\d{{3}}|\d*)([{point}]\d+)?(e.*)?", plain
        )
    ]


def _scales(before: str, after: str, unit: str) -> list[float]:
    if "%" in before or re.match(_PER_CENT, after):
        return [0.01]
    if unit == "%":
        return [0.01, 1.0]
    given, wanted = _factor(_DAYS_IN, after), _factor(_DAYS_IN, unit or "days")
    if given and wanted:
        return [given / wanted] if unit else [1.0, given]
    return [_factor(_MULTIPLES, after) or 1.0]


def _factor(factors: dict[str, float], words: str) -> float | None:
    return next((factor for name, factor in factors.items() if re.match(rf"(?:{name})\b", words)), None)
