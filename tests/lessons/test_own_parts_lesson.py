"""Lesson 8: what its prose states, against a general solver and mpmath."""

from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np
import pytest
from pytest import approx

from irp import solve
from irp.figures.own_parts import parts_plan
from irp.figures.own_parts.mixed_units import mixed_units
from irp.widgets import own_parts
from tests import oracles
from tests.lessons.exercises import check_exercises
from tests.lessons.prose import says
from tests.whole_number_oracles import Milp, queue_length


@cache
def example():
    return own_parts.panel().problem


@cache
def best(hours):
    return Milp(example().replace(max_wait=hours / 8760), gap=1e-6).team_by_team()


def test_the_exercises():
    depot = example()
    assert 1 < depot.total_demand / depot.service_rate < 2 == best(100).engineers
    # Two engineers cannot keep the promise, even if all the calls that it allows go by van.
    served = depot.total_demand * (1 - depot.max_wait * depot.emergency_rate.max())
    assert queue_length(2, served / depot.service_rate) > depot.total_demand * depot.max_wait
    check_exercises("8", {"plan": ["stays", {"wait_hours": 100}], "units": [18 * 4 / 12, "9 repairs"]})


def test_what_a_promise_costs():
    says("8", f"with {example().parts} kinds of part")
    says("8", f"wait_hours=0.5) costs {best(0.5).cost / best(1).cost - 1:.0%} more")
    says("8", f"wait_hours=6) saves only {1 - best(6).cost / best(1).cost:.0%}")
    says("8", "For a while extra")
    assert best(6).engineers == best(1).engineers == best(0.5).engineers - 1
    assert sum(best(6).stock) < sum(best(1).stock)


def test_the_picture_shows_the_stairs_and_which_parts_run_out():
    stairs, parts = own_parts.panel().scene().plots
    curve = next(mark for mark in stairs.marks if mark.name == "optimal cost")
    for hours in (0.5, 6, 100):
        assert np.interp(hours, curve.x, curve.y) == approx(best(hours).cost, rel=1e-3)
    depot, drawn = example(), np.array([row for mark in parts.marks for row in mark.rows()])
    shares = np.array(
        [float(oracles.erlang_b_gamma(*each)) for each in zip(best(1).stock, depot.load, strict=True)]
    )
    assert drawn == approx(np.column_stack([depot.holding_cost, 100 * shares]))
    says("8", "less than once in 10,000 calls, and the dearest about every second call")
    assert shares[depot.holding_cost.argmin()] < 1e-4
    assert shares[depot.holding_cost.argmax()] == approx(0.5, abs=0.05)


@pytest.mark.parametrize(
    ("bound_over_cost", "converged", "claim"),
    [
        (1, True, "proven optimal"),
        (0.9999, True, "within 0.01% of the optimum"),  # where a long list's search stops
        (0.95, False, "within 5% of the optimum"),
        (0, False, "with no bound yet"),
    ],
)
def test_the_plan_claims_no_more_than_its_bound_proves(monkeypatch, bound_over_cost, converged, claim):
    found = solve(example(), "exact")
    result = replace(found, lower_bound=bound_over_cost * found.cost, converged=converged)
    monkeypatch.setattr(parts_plan, "exact_run", lambda *_: iter([result]))
    assert f", {claim}. " in own_parts.panel().answer({"type": "draw"})[0]["sentence"]


def test_mixed_units():
    def need(load):
        return next(stock for stock in count() if oracles.erlang_b_gamma(stock, load) <= 0.05)

    right, wrong = 26 * 6 * 7 / 365, 26 * 6
    says("8", "26 calls a *year*, and a lead time of 6 *weeks*")
    says("8", f"{wrong / right:.0f} times too large")
    says("8", f"the depot buys {need(wrong)} units where {need(right)} would do")
    sentence = own_parts.units_panel().scene().sentence
    assert f"needs {need(right)} units" in sentence
    assert f"buys {need(wrong)} units" in sentence


@pytest.mark.parametrize(
    ("given", "cause"), [((0, 6), "demand"), ((26, -1), "lead_time"), ((1e9, 6), "at most")]
)
def test_a_bad_row_is_named(given, cause):
    with pytest.raises(ValueError, match=cause):
        mixed_units(*given)
