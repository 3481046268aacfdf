import io

import pytest
from PIL import Image

from irp import cases
from irp.study.trials import study_case
from irp.widgets import barrier_method, feasible_region, many_parts, non_convexity
from tests.notebook_widgets import settle


def test_presets_give_the_thesis_cases_exactly():
    panel = feasible_region.panel()
    for (_, state), case in zip(
        panel.spec["presets"], [cases.CASE_1, cases.CASE_2, cases.LIGHT_LOAD, cases.HEAVY_LOAD], strict=True
    ):
        panel.set(**state)
        assert panel.problem == case


@pytest.mark.parametrize("value", [-1, 1e9, "nan", "inf", None, True, [4], {"a": 1}, "<b>4</b>", 10**400])
def test_a_bad_value_falls_back_alone_with_a_notice(value):
    panel = feasible_region.panel()
    panel.set(demand_rate=7)
    reply, _ = panel.answer({"type": "draw", "state": {"demand_rate": value, "service_rate": "5"}})
    assert (reply["state"]["demand_rate"], reply["state"]["service_rate"]) == (4, 5)
    assert "call rate (demand_rate) must be a number from 0.1 to 20" in reply["notices"][0]


def test_python_is_told_of_a_bad_value():
    with pytest.raises(ValueError, match="the name of a control must be one of 'demand_rate'"):
        feasible_region.panel().set(demand=3)


def test_a_picture_is_bounded_whatever_size_is_asked_for():
    _, (picture,) = feasible_region.panel().answer({"type": "draw", "width": 1e9, "ratio": 1e9})
    assert Image.open(io.BytesIO(picture)).width == 2400


def test_an_unknown_request_gets_an_answer():
    reply, _ = feasible_region.panel().answer({"type": "file", "kind": "exe", "id": 7})
    assert (reply["type"], reply["id"]) == ("error", 7)
    assert "'png', 'svg', 'pdf', 'csv'" in reply["message"]


def test_the_thesis_method_runs_only_between_frames_and_is_dropped_on_a_move():
    panel = barrier_method.panel()
    reply, _ = panel.answer({"type": "draw", "state": {"method": "thesis-barrier"}})
    assert reply["pending"]
    assert reply["ranges"]["step"] < 1000
    reply, _ = settle(panel)
    assert "Did not converge" in reply["sentence"]
    assert not panel.answer({"type": "draw", "state": {"step": 5}})[0]["pending"]
    assert panel.answer({"type": "draw", "state": {"demand_rate": 4.1}})[0]["pending"]


def test_the_start_decides_between_two_valleys():
    panel = barrier_method.panel()
    state = dict(panel.spec["presets"])["Two valleys"]
    assert "(11.22, 2.153), cost 20,509" in settle(panel, state=state)[0]["sentence"]
    assert "cost 20,000: the relaxed optimum" in settle(panel, state={"start": (0.5, 0.5)})[0]["sentence"]


def test_the_button_finds_a_counterexample_or_says_that_it_found_none():
    panel = non_convexity.panel()
    request = {"type": "action", "key": "find"}
    reply, _ = panel.answer({**request, "state": {"subject": "feasible set", "a": (1, 5), "b": (2, 5)}})
    assert "the feasible set is not convex" in reply["sentence"]
    assert (
        "found no counterexample" in panel.answer({**request, "state": {"subject": "cost"}})[0]["notices"][0]
    )


def test_the_study_waits_for_its_button_stops_goes_on_and_opens_a_case():
    first = many_parts.panel()
    study = many_parts.study_panel(first)
    assert not study.answer({"type": "draw"})[0]["pending"]
    assert study.answer({"type": "action", "key": "run", "state": {"parts": 2, "cases": 5}})[0]["pending"]
    study.answer({"type": "work"})
    assert not study.answer({"type": "action", "key": "stop"})[0]["pending"]
    study.answer({"type": "action", "key": "run"})
    assert settle(study)[0]["sentence"].startswith("After 5 of 5 cases")
    study.answer({"type": "action", "key": "open", "state": {"case": 4}})
    assert first.problem == study_case(2, 1, 4)
    assert not study.answer({"type": "draw", "state": {"seed": 2}})[0]["pending"]
