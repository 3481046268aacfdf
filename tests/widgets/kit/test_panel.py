import importlib
import json
import sys
from pathlib import Path

import ipywidgets
import pytest
import traitlets

from irp import cases
from irp.widgets import barrier_method, feasible_region, many_parts, non_convexity
from tests.notebook_widgets import NOTEBOOKS, panels_of, settle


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
    with pytest.raises(ValueError, match=r"the name of a control must be one of .*'demand_rate'"):
        feasible_region.panel().set(demand=3)


def test_a_picture_is_bounded_whatever_size_is_asked_for():
    reply, _ = feasible_region.panel().answer({"type": "draw", "width": 1e9})
    assert reply["picture"]["width"] == 1200


def test_a_control_is_a_trait_in_both_directions():
    panel, slider, heard, sent = feasible_region.panel(), ipywidgets.FloatSlider(6), [], []
    panel.send = sent.append
    panel.observe(lambda change: heard.append((change.old, change.new)), "max_wait")
    ipywidgets.link((slider, "value"), (panel, "demand_rate"))
    slider.value = 7
    assert panel.problem.demand_rate == 7
    assert [message["state"] for message in sent] == [{"demand_rate": 6}, {"demand_rate": 7}]
    panel.answer({"type": "ahead", "state": {"demand_rate": 3, "max_wait": 0.1}, "revision": 2})
    assert (slider.value, heard, len(sent)) == (3, [(0.05, 0.1)], 2)
    panel.set(max_wait=0.2)
    assert (panel.max_wait, heard[-1]) == (0.2, (0.1, 0.2))
    with pytest.raises(traitlets.TraitError, match=r"from 0\.1 to 20, got 99"):
        panel.demand_rate = 99
    assert panel.demand_rate == 3


def test_a_request_that_crossed_a_move_from_python_does_not_undo_it():
    panel = feasible_region.panel()
    panel.demand_rate = 7
    reply, _ = panel.answer({"type": "draw", "state": {"demand_rate": 4, "service_rate": 5}, "revision": 0})
    assert (panel.demand_rate, panel.service_rate, reply["revision"]) == (7, 5, 1)


def test_a_failing_observer_is_named_and_the_page_still_gets_its_frame():
    panel = feasible_region.panel()
    panel.observe(lambda change: 1 / 0, "max_wait")
    reply, _ = panel.answer({"type": "draw", "state": {"max_wait": 0.1}})
    assert "limit of 0.1" in reply["sentence"]
    assert "ZeroDivisionError" in reply["notices"][0]


def test_frames_ahead_are_true_and_bounded_and_move_nothing():
    panel, heard = barrier_method.panel(), []
    settle(panel, state={"method": "thesis-barrier"})
    panel.observe(heard.append, "demand_rate")
    guesses = [{"demand_rate": 5}, {"demand_rate": -1}, "x", *[{"step": 5}] * 50]
    ahead, *refused, fifth = panel.answer({"type": "ahead", "guesses": guesses})[0]["frames"]
    assert (refused, heard, ahead["pending"], fifth["pending"]) == ([None, None], [], True, False)
    assert not panel.answer({"type": "draw"})[0]["pending"]
    assert ahead["picture"] == panel.answer({"type": "draw", "state": {"demand_rate": 5}})[0]["picture"]


def test_a_download_finishes_the_work_of_a_state_that_the_kernel_never_drew():
    panel = barrier_method.panel()
    request = {"type": "file", "kind": "table-0", "state": {"method": "thesis-barrier"}}
    while (answer := panel.answer(request))[0]["type"] == "working":
        pass
    assert len(answer[1][0].splitlines()) == 1 + 1001


def test_a_zoom_is_no_argument_of_a_figure_or_an_exercise():
    panel = feasible_region.panel()
    panel.window = 12, 16, 2, 4
    assert list(panel.arguments()) == ["problem", "plan", "show_best"]
    assert "window" not in panel.state
    assert (panel.scene().plots[0].x.low, panel.scene().plots[0].y.high) == (12, 4)


@pytest.mark.slow
def test_the_defaults_that_links_leave_out_stay_as_they_are():
    stored = json.loads((Path(__file__).parents[2] / "browser/link-defaults-v1.json").read_text())
    now = {}
    for path in NOTEBOOKS:
        for name, panel in panels_of(path).items():
            now.setdefault(name, json.loads(json.dumps(panel.spec["defaults"])))
    # A new control adds its default to the file, and a new panel may; none there ever changes.
    assert {name: now[name] for name in stored} == stored


@pytest.mark.parametrize(
    "name",
    [
        "widgets.panel.preset",
        "widgets.controls.FOUR_SLIDERS",
        "widgets.exercises.number",
        "figures.scene.Scene",
        "figures.sheet.Axis",
        "figures.marks.Line",
        "figures.slow.slow",
        "figures.style.INK",
        "figures.ranges.round_up",
        "figures.words.figure",
    ],
)
def test_what_has_moved_is_still_in_its_old_place(name):
    module, _, member = f"irp.{name}".rpartition(".")
    assert hasattr(importlib.import_module(module), member)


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
    assert "(11.22, 2.153), cost €20,509" in settle(panel, state=state)[0]["sentence"]
    assert (
        "cost €20,000 a day: the relaxed optimum" in settle(panel, state={"start": (0.5, 0.5)})[0]["sentence"]
    )


def test_the_button_finds_a_counterexample_or_says_that_it_found_none():
    panel = non_convexity.panel()
    request = {"type": "action", "key": "find"}
    reply, _ = panel.answer({**request, "state": {"subject": "feasible set", "a": (1, 5), "b": (2, 5)}})
    assert "the feasible region is not convex" in reply["sentence"]
    assert (
        "found no counterexample" in panel.answer({**request, "state": {"subject": "cost"}})[0]["notices"][0]
    )


def test_the_script_of_a_stopped_study_stops_there_too():
    study, names = many_parts.study_panel(many_parts.panel()), {}
    study.answer({"type": "action", "key": "run", "state": {"parts": 1, "cases": 150, "seed": 2}})
    study.answer({"type": "work"})
    frame, _ = study.answer({"type": "action", "key": "stop"})
    exec(frame["script"].rpartition("figure.save")[0], names)
    assert frame["sentence"].startswith("After")
    assert names["figure"].sentence == frame["sentence"]


@pytest.mark.parametrize(("host", "outputs"), [(None, 2), ("google.colab", 1)])
def test_a_host_that_cannot_hide_the_still_gets_one_output(monkeypatch, host, outputs):
    shown = []
    monkeypatch.setattr("irp.widgets.kit.jupyter.display", lambda data, **_: shown.append(data))
    if host:
        monkeypatch.setitem(sys.modules, host, object())
    feasible_region.panel()._ipython_display_()
    assert len(shown) == outputs
    assert "application/vnd.jupyter.widget-view+json" in shown[0]
    assert "image/png" in shown[-1]
