"""The reader of typed numbers, against exact fractions and Python's own formatting."""

import math
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from irp.widgets.kit import typed


def values(text, unit=""):
    return [reading.value for reading in typed.readings(text, unit)]


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1/(5*4)", "", 0.05),
        ("14 1/2", "", 14.5),
        ("14½", "", 14.5),
        ("—870", "€", -870),
        ("3.2 x 10^5", "calls", 320_000),
        ("3,2 × 10⁵", "calls", 320_000),
        ("3 h 12 min", "days", 2 / 15),
        ("1 day, 6 hours", "hours", 30),
        ("4.5/8.5 = 0.529", "", 0.529),
        ("0,1", "days", 0.1),
        ("12,5", "parts", 12.5),
        ("-2^2", "", -4),
        ("2^3^2", "", 512),
        ("8/4/2", "", 1),
        ("28 a week", "calls a day", 4),
        ("€3500 per week", "€ a day", 500),
    ],
)
def test_all_that_is_typed_counts(text, unit, value):
    assert values(text, unit) == [approx(value)]


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("192m", "days", "“m” is not a unit that fits here"),
        ("3 hours", "parts", "“hours” is not a unit that fits here"),
        ("$870", "€", "“$” is not a unit that fits here"),
        ("2 or 3", "", "“or 3” cannot be read"),
        ("4.5/8.5 = 0.6", "", "are not equal"),
        ("0.05 days (3 hours)", "days", "are not equal"),
        ("12 min 3 h", "days", "from its larger unit"),
        ("14 3/2", "", "no mixed number"),
        ("1/2(3)", "", "Add brackets"),
        ("(1+2", "", "not closed"),
        ("1/(2-2)", "", "divides by zero"),
        ("9^9^9^9", "", "too large"),
        ("(-8)^0.5", "", "no such power"),
        ("__import__('os')", "", "cannot be read"),
        ("(" * 5000, "", "too long"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, unit, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        typed.readings(text, unit)


@given(
    cents=st.integers(-(10**11), 10**11),
    marks=st.sampled_from([(".", ","), (",", "."), (",", " "), (".", "'"), (".", ""), (",", "")]),
)
def test_a_number_is_read_as_any_country_writes_it(cents, marks):
    text = f"{cents / 100:,.2f}".translate({ord("."): marks[0], ord(","): marks[1]})
    assert values(text) == [cents / 100]


def combined(left, sign, right):
    (left_text, a), (right_text, b) = left, right
    if sign in "/÷" and not b:
        return left
    exact = {"+": a + b, "-": a - b, "−": a - b, "*": a * b, "×": a * b}.get(sign)
    return f"({left_text}{sign}{right_text})", a / b if exact is None else exact


QUARTERS = st.integers(0, 400).map(lambda quarters: (f"{quarters / 4:g}", Fraction(quarters, 4)))
SUMS = st.recursive(
    QUARTERS, lambda part: st.builds(combined, part, st.sampled_from("+-−*×/÷"), part), max_leaves=6
)


@given(worked=SUMS, decimal_mark=st.sampled_from(".,"))
def test_arithmetic_agrees_with_exact_fractions(worked, decimal_mark):
    text, exact = worked
    assert values(text.replace(".", decimal_mark)) == [approx(float(exact), abs=1e-9)]


@given(st.integers(0, 99), st.integers(0, 23), st.integers(0, 59))
def test_the_parts_of_a_time_add_up(days, hours, minutes):
    assert values(f"{days} d {hours}h {minutes} min", "minutes") == [
        approx(1440 * days + 60 * hours + minutes)
    ]


@given(
    text=st.sampled_from(["870", "3.2 hours", "1/(5*4)", "14 1/2", "€ 12,5", "3 h 12 min"]),
    place=st.integers(0, 10),
    stray=st.sampled_from('?!#&_|<>[]{}:;\\"@zqλ√±∞\0'),
)
def test_a_stray_character_is_never_ignored(text, place, stray):
    with pytest.raises(ValueError, match=r"\w"):
        typed.readings(text[:place] + stray + text[place:], None)


PIECES = [*"0123456789.,' +-*/^()=%€x", "e", "10^", "½", "⁵", "٦", "k", " h ", "min", "days", " a day", "999"]


@settings(max_examples=600)
@given(
    text=st.lists(st.sampled_from(PIECES), max_size=40).map("".join) | st.text(),
    unit=st.sampled_from(["", None, "days", "%", "€", "calls a day"]),
)
def test_any_text_gives_finite_numbers_or_a_cause_of_our_own(text, unit):
    try:
        assert all(math.isfinite(value) for value in values(text, unit))
    except ValueError as error:
        assert re.fullmatch(r"[A-Z“].*\.", str(error), re.DOTALL)  # Python's own are in lower case


@pytest.mark.parametrize("piece", ["(", "-(", "9^", "1,", "1 ", "1=", "a=", "1h", "(1)", "1 (", "⁹"])
def test_the_longest_text_stays_within_the_stack(piece):
    text = (piece * typed.MOST_CHARACTERS)[: typed.MOST_CHARACTERS - 1] + "?"
    with pytest.raises(ValueError, match=r"\w"):
        typed.readings(text)
