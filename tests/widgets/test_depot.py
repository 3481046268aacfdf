"""The living depot's batches, against the simulation that they come from and a count by brute force."""

import csv
import itertools
import json
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from pytest import approx

from irp import cases, simulation
from irp.figures.depot import stills as figures
from irp.figures.depot.batches import BATCH, BATCHES
from irp.figures.depot.meters import WAIT
from irp.figures.drawing import words
from irp.simulation.playback import Playback
from irp.simulation.steady import on_order_distribution
from irp.widgets import depot
from tests import oracles
from tests.simulation.test_simulation import replay_in_simpy

PANELS = [depot.panel, depot.shelf_panel, depot.queue_panel, depot.valve_panel]


def batch(panel, index=0, other=None, **values):
    order = {"type": "batch", "index": index, "width": 360, "height": 310, "values": values, "other": other}
    reply, _ = panel.answer(order)
    assert reply["type"] == "batch", reply["message"]
    return reply


def filled(tally):
    """What the page's cells hold as the batch ends."""
    totals = np.array(tally["before"], dtype=float)
    np.add.at(totals, tally["cells"], tally["weights"])
    return totals


def said(running, seen=BATCH):
    """A changing text, once so many of its batch's calls have come."""
    return [text for start, text in zip(running["from"], running["texts"], strict=True) if start <= seen][-1]


def meters_of(played):
    return {meter["key"]: meter for meter in played["meters"]}


@pytest.mark.parametrize("plan", [(6, 3), (16, 3), (12, 2), (0, 1)])
def test_the_batches_play_the_simulations_timeline(plan):
    panel, values = depot.panel(), dict(zip(("stock", "engineers"), plan, strict=True))
    steps = simulation.timeline(cases.HEAVY_LOAD, *plan, calls=3 * BATCH)
    played = [batch(panel, index, **values) for index in range(3)]
    assert [each["clock"][0] for each in played] == [0, *(each["clock"][-1] for each in played[:-1])]
    # Each begins with the state in which the one before it ends.
    at, ordered, queue = (
        np.concatenate([each["counts"][key][bool(each["index"]) :] for each in played])
        for key in ("at", "on_order", "queue")
    )
    assert at / 4 == approx(steps.times, abs=1e-4)
    assert (plan[0] - ordered == steps.on_hand).all()
    assert (queue == steps.queue).all()


@pytest.mark.parametrize("plan", [(6, 3), (16, 3), (30, 1)])
def test_the_calls_of_a_late_batch_fill_the_road_the_benches_and_the_head_of_the_queue(plan):
    played = batch(depot.panel(), 3, stock=plan[0], engineers=plan[1])
    calls = {key: np.array(values) for key, values in played["calls"].items()}
    counts, log = played["counts"], Playback(cases.HEAVY_LOAD, *plan, 4 * BATCH).log
    for now, ordered, waiting in zip(counts["at"], counts["on_order"], counts["queue"], strict=True):
        if counts["at"].count(now) > 1:
            continue
        come = (calls["arrival"] <= now) & (calls["van"] == 0)
        assert (come & (now < calls["delivery"])).sum() == ordered
        head = (np.flatnonzero(~log.emergency & (now < (4 * log.start).round(4))) + 1)[: min(waiting, 33)]
        assert calls["number"][come & (now < calls["start"])][:33].tolist() == head.tolist()
        benches = calls["bench"][come & (calls["start"] <= now) & (now < calls["finish"])].tolist()
        assert len(set(benches)) == len(benches)
        assert set(benches) == set(range(plan[1])) if waiting else set(benches) <= set(range(plan[1]))


def test_the_running_figures_are_those_of_simpys_depot():
    problem, stock, engineers = cases.HEAVY_LOAD, 8, 2
    log = Playback(problem, stock, engineers, 2 * BATCH).log
    started, state_at = replay_in_simpy(log, [stock], engineers)
    state_at(1e9)
    starts = np.array([started.get(call, np.nan) for call in range(2 * BATCH)])
    played = batch(depot.panel(), 1, stock=stock, engineers=engineers)
    meters = meters_of(played) | meters_of(batch(depot.queue_panel(), 1, stock=stock, engineers=engineers))
    run = Playback(problem, stock, engineers, 2 * BATCH)
    for count in (BATCH, BATCH + 77, 2 * BATCH):
        arrival, start, now = log.arrival[:count], starts[:count], log.arrival[count - 1]
        van = np.isnan(start)
        finish = start + (log.finish - log.start)[:count]
        wait = np.where(van, 0.25, start - arrival).mean()
        busy = np.nansum(np.minimum(finish, now) - np.minimum(start, now)) / now / engineers
        queue = np.nansum(np.minimum(start, now) - arrival) / now
        spent = (500 * stock + 700 * engineers) * now + 5000 * van.sum()
        figures = run.mean_wait, run.emergency_share, run.occupancy, run.mean_queue, run.spent, run.mean_cost
        assert [each[count] for each in figures] == approx(
            [wait, van.mean(), busy, queue, spent, spent / now]
        )

        seen, captions = count - BATCH, played["captions"]
        assert played["van_shares"][0][seen] == approx(van.mean(), abs=5e-4)
        assert said(captions["count"], seen) == f"{count} calls"
        assert said(captions["van"], seen) == f"{van.mean():.0%} took the emergency van"
        assert said(captions["served"], seen) == f"{1 - van.mean():.0%} got a part"
        assert said(captions["busy"], seen) == f"busy {busy:.0%} of the time"
        assert said(meters["wait"]["value"], seen) == words.duration(wait)
        assert said(meters["queue"]["value"], seen) == f"{round(queue, 1):g} calls"
        assert said(meters["spent"]["value"], seen) == f"€{spent:,.0f}"
        assert said(meters["spent"]["remark"], seen) == f"€{spent / now:,.0f} a day"


def test_a_short_wait_is_worded_as_in_the_sentences():
    played = batch(depot.panel(), stock=0, emergency_rate=50, max_wait=0.019)
    wait = meters_of(played)["wait"]
    assert wait["value"] == {"from": [0, 1], "texts": ["0 days", "29 minutes"]}
    assert wait["remark"] == {"from": [0, 1], "texts": ["✓ promise kept", "✗ promise broken"]}
    assert played["captions"]["van"]["texts"] == ["No part? The emergency van", "100% took the emergency van"]
    assert WAIT.say(0.0004) == "35 seconds"


def test_the_bursts_count_each_stretch_up_to_each_call():
    bursts, log = batch(depot.valve_panel(), 2)["bursts"], Playback(cases.HEAVY_LOAD, 8, 2, 750, seed=1).log
    calls = range(2 * BATCH - bursts["earlier"], 3 * BATCH)
    assert bursts["stretch"] == [log.arrival[call] // 2.5 for call in calls]
    for call, stretch, count, served in zip(
        calls, bursts["stretch"], bursts["calls"], bursts["served"], strict=True
    ):
        so_far = (2.5 * stretch <= log.arrival) & (log.arrival <= log.arrival[call])
        assert (count, served) == (so_far.sum(), (so_far & ~log.emergency).sum())


def test_the_moves_that_a_state_allows_are_those_that_a_long_run_makes():
    tally = batch(depot.valve_panel(), stock=2, engineers=3, demand_rate=1, service_rate=0.5)["tally"]
    allowed = {
        (state, tuple(move["step"]))
        for move in tally["moves"]
        for cell, state in enumerate(zip(tally["x"], tally["y"], strict=True))
        if cell not in move["barred"] and state[1] <= 2
    }
    steps = simulation.timeline(cases.HEAVY_LOAD.replace(demand_rate=1, service_rate=0.5), 2, 3, calls=3000)
    states = np.column_stack([2 - steps.on_hand, steps.queue + steps.busy])
    made = {(tuple(a), tuple(b - a)) for a, b in itertools.pairwise(states) if a[1] <= 2 and (a != b).any()}
    assert allowed == made


def test_the_plan_to_compare_with_is_played_under_the_same_calls():
    panel = depot.panel()
    few, many = batch(panel, 1), batch(panel, 1, other={"stock": 6}, stock=16)
    assert many["clock"] == few["clock"]
    assert many["van_shares"][1] == few["van_shares"][0]
    for alone, beside in zip(few["meters"], many["meters"], strict=True):
        assert beside["other"] == alone["value"] | {
            "texts": [f"6 parts: {text}" for text in alone["value"]["texts"]]
        }
    assert said(many["captions"]["van"]).endswith(f"(was {said(few['captions']['van']).split()[0]})")
    assert panel.state["stock"] == 6


@pytest.mark.parametrize(("load", "stock"), [(10, 12), (0.02, 3), (400, 380), (10, 0)])
def test_erlangs_distribution_ends_in_b(load, stock):
    weights = [mp.mpf(load) ** n / mp.factorial(n) for n in range(stock + 1)]
    chances = on_order_distribution(load, stock)
    assert chances == approx([float(weight / mp.fsum(weights)) for weight in weights], rel=1e-9)
    assert chances[-1] == approx(float(oracles.erlang_b_gamma(stock, load)))


@pytest.mark.parametrize("lead_time", simulation.SHAPES)
def test_the_histogram_settles_onto_it_and_its_last_bar_is_the_vans_share(lead_time):
    played = batch(depot.shelf_panel(), BATCHES - 1, lead_time=lead_time)
    totals, calls = filled(played["tally"]), BATCH * BATCHES
    assert played["last"]
    assert totals.sum() == calls
    assert totals[:-1] / calls == approx(on_order_distribution(10, 12), abs=0.02)
    assert totals[played["tally"]["marked"]] / calls == approx(played["van_shares"][0][-1], abs=5.1e-4)


def test_the_chain_lights_the_depots_state_and_shades_the_time_spent_in_each():
    played, steps = (
        batch(depot.valve_panel(), 1),
        simulation.timeline(cases.HEAVY_LOAD, 8, 2, seed=1, calls=500),
    )
    tally, states = played["tally"], np.column_stack([8 - steps.on_hand, steps.queue + steps.busy])
    cells = np.column_stack([tally["x"], tally["y"]])
    assert (cells[tally["cells"]] == states[-len(tally["cells"]) :]).all()
    spent = [np.diff(steps.times)[(states[:-1] == cell).all(axis=1)].sum() for cell in cells]
    assert filled(tally)[:-1] == approx(spent, abs=5e-3)


def test_the_valve_smooths_the_stream_unless_the_shelf_is_never_empty():
    def variance_over_mean(stock):
        stretches = Playback(cases.HEAVY_LOAD, stock, 9, 20_000).stretches(2.5)
        return stretches.served.var() / stretches.poisson_deviation**2

    assert variance_over_mean(8) < 0.8
    assert variance_over_mean(60) == approx(1, abs=0.1)


def test_a_still_says_whether_its_long_run_is_exact():
    assert "In the long run" in figures.living_depot(cases.HEAVY_LOAD, 16, 3).sentence
    assert "By the formula" in figures.living_depot(cases.HEAVY_LOAD, 500, 3).sentence


@pytest.mark.slow
@pytest.mark.parametrize("make", PANELS)
def test_every_corner_gives_a_still_and_a_batch_of_bounded_size(make):
    panel = make()
    keys = {"stock", "engineers", "demand_rate", "replenishment_rate", "service_rate"}
    ends = {
        each["key"]: (each["low"], each["high"]) for each in panel.spec["controls"] if each["key"] in keys
    }
    for corner in itertools.product(*ends.values()):
        values = dict(zip(ends, corner, strict=True))
        text = json.dumps(batch(panel, 8, other=values | {"stock": 1}, **values), allow_nan=False)
        assert len(text) < 250_000, values
        frame, _ = panel.answer({"type": "draw", "state": values})
        assert frame["type"] == "frame", (values, frame["message"])
        json.dumps(frame, allow_nan=False)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"index": BATCHES}, "the batch must be a whole number from 0 to 39"),
        ({"width": None}, "the width of the chart must be"),
        ({"values": {"stock": 10**9}}, "(stock) must be a whole number from 0 to 1,000"),
        ({"other": {"colour": 1}}, "the name of a control"),
    ],
)
def test_a_bad_order_is_refused_with_its_cause(change, message):
    reply, _ = depot.panel().answer({"type": "batch", "index": 0, "width": 360, "height": 310} | change)
    assert message in reply["message"]


def test_a_still_needs_one_part_and_an_engineer():
    with pytest.raises(ValueError, match="one part, got 2"):
        figures.living_depot(cases.TWO_PARTS)
    with pytest.raises(ValueError, match="engineers must be at least 1"):
        figures.living_queue(cases.CASE_1, 14, 0)


def test_the_valve_opens_the_links_of_the_timeline():
    stored = json.loads((Path(__file__).parents[1] / "browser" / "link-defaults-v1.json").read_text())
    panel = depot.valve_panel()
    assert panel.spec["defaults"] == stored[panel.name]
    panel.set(stock=600, engineers=100, seed=100)


def downloaded(panel, moment):
    """The CSV's points, by series."""
    _, (content,) = panel.answer({"type": "file", "kind": "csv", "moment": moment})
    series = {}
    for row in csv.DictReader(content.decode("utf-8-sig").splitlines()):
        series.setdefault(row["series"], []).append((float(row["x"]), float(row["y"])))
    return series


def test_a_download_of_the_valve_ends_where_the_page_has_paused():
    arrivals = Playback(cases.HEAVY_LOAD, 8, 2, 1300, seed=1).log.arrival[:1234]
    days, counts = zip(*downloaded(depot.valve_panel(), {"calls": 1234})["all calls"], strict=True)
    assert days[-1] == approx(arrivals[-1])
    assert len(days) == 26
    assert list(counts[:-1]) == [sum(day <= time < day + 2.5 for time in arrivals) for day in days[:-1]]


def test_a_download_has_the_plan_that_the_page_compares_with():
    panel = depot.panel()
    series = downloaded(panel, {"calls": 500, "other": {"stock": 16}})
    for name, stock in (("6 parts", 6), ("16 parts", 16)):
        assert series[name][-1][1] == approx(Playback(cases.HEAVY_LOAD, stock, 3, 500).mean_wait[-1])


@pytest.mark.parametrize("make", PANELS)
@pytest.mark.parametrize("calls", [1, 2, 777, BATCH * BATCHES])
def test_the_script_of_a_moment_draws_what_is_downloaded(make, calls):
    panel, moment, names = make(), {"calls": calls, "other": {"stock": 9}}, {}
    script = panel.answer({"type": "draw", "moment": moment})[0]["script"]
    exec(script.rpartition("figure.save")[0], names)
    assert f"calls={calls}" in script
    assert [names["figure"].to_bytes("csv")] == panel.answer(
        {"type": "file", "kind": "csv", "moment": moment}
    )[1]
    assert "calls=" not in panel.script()
