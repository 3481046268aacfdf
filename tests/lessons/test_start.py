"""What the start page says about its depot."""

from pytest import approx

from irp.figures.drawing.words import duration
from irp.simulation.playback import Playback
from irp.widgets import depot
from tests import oracles
from tests.lessons.exercises import check_exercises
from tests.lessons.prose import says
from tests.simulation.test_markov import truncated_wait

PANEL = depot.panel()
DEPOT = PANEL.problem


def van_and_team(stock, engineers):
    van = float(oracles.erlang_b_gamma(stock, DEPOT.load[0]))
    return f"{van:.0%}", f"{DEPOT.total_demand * (1 - van) / DEPOT.service_rate / engineers:.0%}"


def test_the_depot_in_words_and_in_the_table_is_the_one_that_plays():
    says("0", f"{DEPOT.total_demand:g} calls come on an average day")
    says("0", f"A repair takes {24 / DEPOT.service_rate:g} hours")
    says("0", f"the supplier needs {1 / DEPOT.replenishment_rate[0]:g} days")
    says(
        "0", f"waits {24 / DEPOT.emergency_rate[0]:g} hours for it, and you pay €{DEPOT.emergency_cost[0]:,g}"
    )
    says("0", f"costs you €{DEPOT.holding_cost[0]:g} a day, and an engineer €{DEPOT.engineer_cost:g}")
    says("0", f"at most {DEPOT.max_wait:g} days ({24 * DEPOT.max_wait:.1f} hours)")
    rows = {
        "calls a day |": "demand_rate",
        r"$1/\nu$ days, on average |": "replenishment_rate",
        r"$1/\mu$ days, on average |": "service_rate",
        "}}$ days |": "emergency_rate",
        "allowed, in days |": "max_wait",
        "in stock, a day | €": "holding_cost",
        "an engineer, a day | €": "engineer_cost",
        "one emergency | €": "emergency_cost",
    }
    for row, key in rows.items():
        says("0", f"{row}{'' if row.endswith('€') else ' '}{PANEL.state[key]:,g} |")


def test_more_stock_lengthens_the_wait_and_a_fourth_engineer_mends_it():
    assert (PANEL.state["stock"], PANEL.state["engineers"]) == (6, 3)
    few, many, mended = (truncated_wait(DEPOT, *plan, longest=200) for plan in ((6, 3), (16, 3), (16, 4)))
    van, busy = van_and_team(6, 3)
    says("0", f"takes {van} of the calls, the team is busy {busy} of the time")
    says("0", f"and a call waits {24 * few:.1f} hours")
    van, busy = van_and_team(16, 3)
    says("0", f"depot.stock=16) the van takes only {van}")
    says("0", f"the team is busy {busy} of the time, and the wait is {many:.2f} days")
    says("0", "depot.stock=16&depot.engineers=4) to keep the promise again")
    assert max(few, mended) < DEPOT.max_wait < many
    check_exercises("0", {"depot": ["rises"]})

    says("0", "gives somewhat longer ones here")
    for (stock, engineers), exact in (((6, 3), few), ((16, 3), many), ((16, 4), mended)):
        assert exact < oracles.cost_and_wait(DEPOT, [stock], engineers)[1] < 1.25 * exact


def test_a_thousand_calls_come_near_the_long_run_of_both_plans():
    for stock in (6, 16):
        order = {"type": "batch", "index": 3, "width": 400, "height": 300, "values": {"stock": stock}}
        wait = Playback(DEPOT, stock, 3, 1000).mean_wait[-1]
        assert PANEL.answer(order)[0]["meters"][0]["value"]["texts"][-1] == duration(wait)
        assert wait == approx(truncated_wait(DEPOT, stock, 3, longest=200), rel=0.1)
