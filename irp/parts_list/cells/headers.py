"""What a column's header says: which quantity, in which unit of time and which currency."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from irp.parts_list.cells.numbers import currency_of
from irp.parts_list.cells.units import HOURS, UNIT_WORDS, Kind


class Quantity(NamedTuple):
    """Something that a column can give, and the headers that name it."""

    kind: Kind
    parameter: str  # the parameter of Problem that it gives
    names: str  # a pattern for the header's words, once units and FILLERS are gone
    system_names: str = "(?!)"  # the same for the names of ERP systems, which yield to the plain ones


_EMERGENCY = "(emergency|em|expedite|expedited|expediting|rush)( (order|shipment|shipping|delivery|call))?"
QUANTITIES = {
    "demand": Quantity(
        "rate",
        "demand_rate",
        "(demands?|usage|consumption|arrival)( rate)?|λ|lambda",
        "((total|tot|sum|historical|actual|past) )+(demand|usage|consumption)"
        "|(demand|usage|consumption) total",
    ),
    "lead_time": Quantity(
        "duration",
        "replenishment_rate",
        "((replenishment|resupply) )?(lead( ?times?)?|lt)|(replenishment|resupply|delivery) time",
        "((vendor|purchase|purchasing|procurement|planned|total|replenishment|delivery|order|standard|sum) )+"
        "(lead( ?times?)?|lt)|lead time calculation|(planned|plnd?|pl|vendor) (delivery|deliv|del)( time)?"
        "|(procurement|purchasing) time|plifz",
    ),
    "replenishment_rate": Quantity("rate", "replenishment_rate", "(replenishment|resupply) rate|ν|nu"),
    "price": Quantity(
        "money",
        "holding_cost",
        "((purchase|list|standard|net) )?(price|cost)",
        "((moving|mov|weighted|std|standard|latest|current|purchase|purchasing|direct|valuation|vendor|buy"
        "|buying|landed|replacement|cost) )+(price|cost)|(price|cost) 10+|verpr|stprs",
    ),
    "holding_cost": Quantity("rate", "holding_cost", "(inventory )?(holding|carrying)( costs?)?|h"),
    "emergency_cost": Quantity(
        "money", "emergency_cost", f"{_EMERGENCY} (costs?|fee)( call| order)?|cost emergency|c"
    ),
    "emergency_time": Quantity("duration", "emergency_rate", f"{_EMERGENCY} (lead ?)?time"),
    "emergency_rate": Quantity("rate", "emergency_rate", f"{_EMERGENCY}( replenishment)? rate|(ν|nu) ?em"),
}
_NAMES = [
    re.compile("|".join(f"(?P<{name}>{getattr(quantity, names)})" for name, quantity in QUANTITIES.items()))
    for names in ("names", "system_names")
]
FILLERS = re.compile(
    "per|in|of|a|last|each|ea|units?|pcs?|pieces?|qty|quantity|items?|parts?|mean|average|avg|expected"
    "|forecast|supplier|regular|normal|calendar|working|business"
)
SYMBOLS = {"λ", "lambda", "ν", "nu", "νem", "h"}
GREEK = re.compile("λ|lambda|(ν|nu)( ?em)?")
# A count is demand only where it belongs to a stretch of time: "Issues per year", or "Qty" in a dated row.
COUNT = re.compile("((total|sum|actual|net) )?(issues?|issued|used|consumed|sold|withdrawn|withdrawals?)")
_PIECES = {"qty", "quantity", "units", "pcs", "pieces"}
_RATE_WORDS = {"demand", "usage", "consumption", "rate", "holding", "carrying"}
PART_NAME = re.compile(r"\b(part|item|sku|article|material|product|code|id|ref|nsn|name|desc(ription)?)\b")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SCALE = re.compile(r"10+|0{3}|k|thousands?|millions?|hundreds?|dozens?|cents?|pence|k(eur|usd|gbp)")


class Header(NamedTuple):
    """What one header says."""

    quantity: str | None = None
    unit: str | None = None  # such as "month" or "24 months"
    hours: float | None = None  # the length of that unit
    currency: str = ""
    unit_fault: str = ""  # why the unit of time cannot be taken from the header
    scaled: bool = False  # in thousands, cents or per cent
    only_units: bool = False  # as in a row of units under the header
    name: str = ""  # the words that are left without units, brackets and FILLERS
    rank: int = 0  # 1 for a name that yields to a plain one
    counts: bool = False  # whether it names a number of pieces, such as "Qty" or "Units sold"


def words_of(text: str) -> list[str]:
    """Lower-case words, numbers and signs.

    >>> words_of("LeadTime_days"), words_of("λ_k [yr⁻¹]")
    (['lead', 'time', 'days'], ['λ', 'yr'])
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text)).casefold()
    text = re.sub(r"_k\b|(\^-|\^?−)1\b|\b1 ?/", " ", text.replace("p.a.", " pa "))
    return [
        word
        for word in re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?|\S", text)
        if word[0].isalnum() or word == "%" or currency_of(word)
    ]


@lru_cache(maxsize=5000)
def read_header(text: str) -> Header:
    """Read a header. Words outside brackets name the quantity; units may stand anywhere.

    >>> read_header("Avg. usage (last 24 months)")[:3]
    ('demand', '24 months', 17520.0)
    """
    text = unicodedata.normalize("NFKC", text[:200])
    text = re.sub(r"(?<=[^\W\d])(\(s\)|['’]s\b)", "", text)  # "day(s)" and "supplier's" are not in seconds
    text = re.sub(r"/ ?a\b", "/year", text)
    outside = words_of(_BRACKETS.sub(" ", text))
    inside = words_of(" ".join(_BRACKETS.findall(text)))
    words = outside + inside

    symbols = _symbols(text, words)
    name, units = _take_units(outside, symbols)
    remarks, bracketed_units = _take_units(inside, symbols)
    remarks = [word for word in remarks if word not in (*SYMBOLS, "c", "em", "1")]
    units |= bracketed_units
    unit, hours = next(iter(units.items()), (None, None))
    currency = next(filter(None, map(currency_of, words)), "")

    quantity, rank = _quantity_named(name)
    of_pieces = bool(_PIECES.intersection(words))
    counts = bool(COUNT.fullmatch(" ".join(name))) or (of_pieces and name in ([], ["sales"], ["sum"]))
    if counts and unit and not quantity:
        quantity, rank = "demand", 1
    is_money = quantity is not None and QUANTITIES[quantity].kind == "money"
    # "Holding cost (%)" is no holding cost, "Annual cost" no price, and "Annual usage (£)" no demand.
    if quantity and ("%" in words or (unit and is_money) or (currency and not is_cost(quantity))):
        quantity = None
    ends_per_something = name and re.search(rf"(?i)(/|\bper )\W*{name[-1]}\W*$", text)
    unknown_unit = bool(remarks or ends_per_something)
    return Header(
        quantity,
        unit,
        hours,
        currency,
        unit_fault="" if is_money else _unit_fault(words, len(units), unknown_unit),
        scaled="%" in words or any(map(_SCALE.fullmatch, name + remarks)),
        only_units=not name and not remarks,
        name=" ".join(name),
        rank=rank,
        counts=counts and not currency,
    )


def is_cost(quantity: str) -> bool:
    return QUANTITIES[quantity].parameter in ("holding_cost", "emergency_cost")


def _symbols(text: str, words: list[str]) -> set[str]:
    """Words that only look like units: the H of "Holding cost (H)", and the min of "Min lead time"."""
    if re.search(r"(?i)(/|\bper[ _])\W*([a-z]|min)\b|[-−]1", text):
        return set()
    if _RATE_WORDS.intersection(words) or words[:1] == ["h"]:
        return {"s", "h", "d", "w", "y", "min"}
    if len(words) > 1 and words[0] in ("min", "second"):
        return {words[0]}
    return set()


def _unit_fault(words: list[str], units: int, unknown_unit: bool) -> str:
    if units > 1:
        return "names more than one unit of time"
    if units and {"working", "business", "work"} & set(words):
        return "counts working time, but the model's clock never stops"
    if unknown_unit and not units:
        return "has no unit of time that is known"
    return ""


def _take_units(words: list[str], symbols: set[str]) -> tuple[list[str], dict[str, float]]:
    """The words that are neither unit, currency nor filler, and the units with their length in hours."""
    rest: list[str] = []
    units = {}
    for before, word in zip(["", *words], words, strict=False):
        if word not in symbols and (unit := UNIT_WORDS.get(word)):
            count = 1.0
            # "Usage 24 months" counts months, but "Usage 2024 monthly" does not.
            if re.fullmatch(r"[0-9]{1,3}(\.[0-9]+)?", before) and float(before) > 0:
                count = float(rest.pop())
            name = unit if count == 1 else f"{count:g} {unit}s"
            units[name] = count * HOURS[unit]
        elif not currency_of(word) and not FILLERS.fullmatch(word):
            rest.append(word)
    return rest, units


def _quantity_named(words: list[str]) -> tuple[str | None, int]:
    for name in (words, [word for word in words if word not in SYMBOLS]):  # as in "Demand rate λ"
        for rank, names in enumerate(_NAMES):
            if match := names.fullmatch(" ".join(name)):
                return match.lastgroup, rank
    return None, 0


def is_lone_letter(text: str) -> bool:
    """Whether a header is just H or C, which may as well stand for "high" or "class C"."""
    header = read_header(text)
    return header.name in ("h", "c") and not (header.unit or header.currency or "_" in text)


def key_of(text: str) -> str:
    """A header without its case, spacing and punctuation."""
    return " ".join(words_of(text[:200])) or text


def stem_of(text: str) -> str:
    """The key of what a header says before any bracket."""
    return key_of(re.split(r"[(\[]", text)[0])
