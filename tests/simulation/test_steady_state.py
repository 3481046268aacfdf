"""The simulation starts in its steady state, and its intervals hold where shelves remember for long."""

import math

import numpy as np
import pytest
from pytest import approx

from irp import Problem, simulate
from irp.cases import CASE_1, TWO_PARTS
from irp.simulation import SHAPES
from irp.simulation.depot import Depot
from irp.simulation.markov import exact_wait
from irp.simulation.shapes import Shape
from irp.simulation.steady import units_on_order
from tests.simulation_oracles import covers, one_unit_wait, periodic_wait, replicated_wait


def fast_mover(load, service_rate):
    return Problem(load, 1, 100, 1, 1, 1, service_rate, 1)


@pytest.mark.parametrize(("load", "stock"), [(3, 2), (3, 8), (40, 40), (5000, 6), (0.2, 0), (0, 4)])
def test_the_units_on_order_follow_erlang_s_distribution(load, stock):
    draws = units_on_order(np.full(40_000, float(load)), np.full(40_000, stock), np.random.default_rng(1))
    weights = np.array([load**n / math.factorial(n) for n in range(stock + 1)])
    assert np.bincount(draws, minlength=stock + 1) / len(draws) == approx(weights / weights.sum(), abs=0.007)


@pytest.mark.parametrize("name", SHAPES)
def test_what_is_left_of_a_lead_time_follows_renewal_theory(name):
    shape = Shape.named("shape", name, 1.5)
    left = shape.remaining(np.random.default_rng(1), 100_000)
    durations = shape.quantile((np.arange(100_000) + 0.5) / 100_000)
    for time in (0.2, 0.7, 3):
        assert np.mean(left <= time) == approx(np.minimum(durations, time).mean(), abs=0.005)


@pytest.mark.parametrize("shape", SHAPES)
def test_erlang_b_holds_from_the_very_first_call(shape):
    stock = [2, 1]
    depot = Depot(TWO_PARTS, stock, 9, 1, shape, shape, 1.5)
    shares = np.mean([depot.serve(20, redraw=True).emergency for _ in range(1500)], axis=0)
    assert shares == approx(np.full(20, TWO_PARTS.emergency_probability(stock) @ [0.6, 0.4]), abs=0.04)


def test_a_run_too_short_for_a_warm_up_still_meets_steady_shelves():
    problem = fast_mover(1000, 1e6).replace(replenishment_rate=0.5)
    runs = [simulate(problem, 1000, 1, calls=500, seed=seed) for seed in range(20)]
    assert np.mean([run.emergency_probability for run in runs]) == approx(0.5, abs=0.03)


def test_fixed_lead_times_on_a_fast_mover_with_little_stock():
    # From full shelves, the first burst would repeat all through the run, and give 0.085.
    run = simulate(fast_mover(500, 20), 100, 6, lead_time="fixed")
    assert run.reliable and covers(run.engineer_wait_interval, 0.0204)
    assert run.engineer_wait_interval == approx((0.0204, 0.0204), rel=0.15)


def test_a_fast_mover_among_other_parts_is_redrawn_too():
    problem = Problem([500, 1e-3, 0], [1, 1e-4, 1], 100, 1, 1, 1, 20, 1)
    run = simulate(problem, [100, 3, 5], 6, lead_time="fixed")
    assert run.reliable and run.engineer_wait == approx(0.0204, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("load", "stock", "engineers", "speed", "shapes"),
    [
        (2000, 40, 1, 160, ("fixed", "fixed", 1)),
        (2000, 40, 1, 250, ("lognormal", "exponential", 0.01)),
        (2000, 40, 1, 250, ("lognormal", "exponential", 2)),
        (2000, 40, 1, 250, ("exponential", "exponential", 1)),
        (100, 5, 3, 11, ("fixed", "fixed", 1)),  # only a rare pattern of deliveries makes a queue
    ],
)
def test_intervals_cover_the_truth_at_a_high_load_with_little_stock(load, stock, engineers, speed, shapes):
    plan = fast_mover(load, speed), stock, engineers
    truth, error = replicated_wait(*plan, *shapes, depots=1_000_000 // stock, skip=1, watch=2)
    options = dict(zip(("lead_time", "repair_time", "spread"), shapes, strict=True))
    runs = [simulate(*plan, seed=seed, calls=120_000, **options) for seed in range(50)]
    assert all(run.reliable for run in runs)
    assert sum(covers(run.engineer_wait_interval, truth) for run in runs) >= 45
    waits = [run.engineer_wait for run in runs]
    assert np.mean(waits) == approx(truth, abs=3 * math.hypot(error, np.std(waits) / math.sqrt(len(runs))))


def test_served_calls_too_rare_to_be_seen_are_still_covered():
    problem = fast_mover(1e7, 1e7)
    run = simulate(problem, 1, 1, lead_time="fixed")
    assert run.reliable and run.emergency_probability == 1
    assert covers(run.emergency_probability_interval, problem.emergency_probability(1))
    assert covers(run.wait_interval, problem.emergency_wait(1))


def test_shelves_too_large_to_draw_give_no_reliable_run():
    run = simulate(CASE_1.replace(replenishment_rate=1e-10), 10**10, 3, calls=1000)
    assert not run.reliable and "over 100,000,000" in run.message


def test_the_oracles_agree_with_each_other():
    def depots(problem, stock, lead_time, repair_time, **options):
        settings = {"depots": 5000, "skip": 4, "watch": 8, **options}
        wait, error = replicated_wait(problem, stock, 1, lead_time, repair_time, **settings)
        assert error < 0.02 * wait
        return approx(wait, abs=3 * error)

    few, many = fast_mover(12, 8), fast_mover(5000, 10)
    queueing = exact_wait(few, 4, 1) - few.emergency_wait(4)
    assert queueing / (1 - few.emergency_probability(4)) == depots(few, 4, "exponential", "exponential")
    assert periodic_wait(many, 5) == depots(many, 5, "fixed", "fixed")
    slow = fast_mover(12, 2)
    assert one_unit_wait(slow, "lognormal") == depots(slow, 1, "lognormal", "exponential", skip=20, watch=40)
    # Full shelves and a long warm-up assume nothing about the steady state.
    warm, _ = replicated_wait(few, 4, 1, "fixed", "fixed", depots=2000, skip=40, watch=80, full=True)
    assert warm == depots(few, 4, "fixed", "fixed")
