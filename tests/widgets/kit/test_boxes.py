"""What is typed in a control's box."""

import pytest
from pytest import approx

from irp.widgets import barrier_method, feasible_region, many_parts, non_convexity
from tests.notebook_widgets import NOTEBOOKS, panels_of


def type_in(panel, key, text, *place):
    reply, _ = panel.answer({"type": "typed", "key": key, "place": list(place), "text": text})
    assert reply["type"] == "frame", reply["message"]
    return reply["state"][key], reply["notices"]


@pytest.mark.parametrize(
    ("key", "text", "place", "value"),
    [
        ("max_wait", "0,1", [], 0.1),
        ("max_wait", "3 h 12 min", [], approx(2 / 15)),
        ("max_wait", "0.1 + 0.2", [], 0.3),
        ("demand_rate", "35 a week", [], 5),
        ("demand_rate", "1,250", [], 1.25),
        ("holding_cost", "€1.250", [], 1250),
        ("plan", "12,5", [0], (12.5, 4)),
        ("plan", "2 1/2 engineers", [1], (18, 2.5)),
    ],
)
def test_a_box_is_read_as_an_answer_is(key, text, place, value):
    assert type_in(feasible_region.panel(), key, text, *place) == (value, [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [("192m", "“m” is not a unit"), ("2 weeks", "read as 14 days, but it must be"), ("", "Type a number")],
)
def test_a_refused_text_leaves_the_value_and_says_why(text, cause):
    panel = feasible_region.panel()
    panel.set(max_wait=0.2)
    value, (notice,) = type_in(panel, "max_wait", text)
    assert value == 0.2
    assert cause in notice


def test_a_mark_that_could_mean_two_things_is_pointed_out():
    rows, (notice,) = type_in(many_parts.panel(), "parts", "1.250", 1, 3)
    assert [row[3] == 1.25 for row in rows] == [False, True, False, False, False]
    assert "If you meant 1250" in notice


def test_an_optional_box_may_be_emptied():
    panel = barrier_method.panel()
    assert [type_in(panel, "beta", text)[0] for text in ("10", "")] == [10, None]


def test_a_mirrored_slider_takes_the_number_that_it_shows():
    assert type_in(non_convexity.panel(), "weight", "30%") == (0.7, [])


@pytest.mark.parametrize(("key", "place"), [("parts", [9, 0]), ("parts", [0, -1]), ("max_wait", "x")])
def test_a_box_that_is_not_there_is_an_error(key, place):
    reply, _ = many_parts.panel().answer({"type": "typed", "key": key, "place": place, "text": "1"})
    assert "has no box at" in reply["message"]


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_box_takes_its_own_value_with_its_unit_and_a_decimal_comma(path):
    for panel in panels_of(path).values():
        for control in panel.spec["controls"]:
            value = panel.state.get(control["key"])
            if control["kind"] == "Slider" and value is not None and not control["mirrored"]:
                text = f"{value:.8f} {control['unit']}".replace(".", ",")
                assert type_in(panel, control["key"], text)[0] == approx(value), (panel.name, text)
