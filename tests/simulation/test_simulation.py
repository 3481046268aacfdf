import math
from dataclasses import FrozenInstanceError
from itertools import islice

import numpy as np
import pytest
import simpy
from pytest import approx

from irp.cases import CASE_1, FIVE_PARTS, HEAVY_LOAD, TWO_PARTS
from irp.simulation import SHAPES, simulate, simulation_run, timeline
from irp.simulation.depot import Depot
from irp.simulation.markov import exact_wait
from irp.simulation.shapes import Shape
from tests.simulation_oracles import covers

NO_LEAD_TIME = CASE_1.replace(replenishment_rate=math.inf, service_rate=8)


def replay_in_simpy(log, stock, engineers):
    """The same calls through SimPy: when each repair starts, and a probe for (on hand, queue, busy)."""
    env, on_hand, starts = simpy.Environment(), list(stock), {}
    team = simpy.Resource(env, engineers)

    def order(k):
        yield env.timeout(log.delivery[k] - env.now)
        on_hand[log.part[k]] += 1

    def call(k):
        yield env.timeout(log.arrival[k])
        if on_hand[log.part[k]]:
            on_hand[log.part[k]] -= 1
            env.process(order(k))
            with team.request() as engineer:
                yield engineer
                starts[k] = env.now
                yield env.timeout(log.finish[k] - log.start[k])

    def state_at(time):
        env.run(time)
        return sum(on_hand), len(team.queue), team.count

    for k in range(len(log.arrival)):
        env.process(call(k))
    return starts, state_at


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("plan", [(HEAVY_LOAD, [8], 2), (FIVE_PARTS, [7, 2, 6, 1, 0], 2)])
def test_simpy_gives_every_call_the_same_fate_and_draws_the_same_timeline(plan, shape):
    log = Depot(*plan, 3, shape, shape, 1.5).serve(600)
    steps = timeline(*plan, seed=3, calls=600, lead_time=shape, repair_time=shape, spread=1.5)
    starts, state_at = replay_in_simpy(log, *plan[1:])
    for k in np.flatnonzero(np.diff(steps.times) > 1e-9):
        assert state_at(steps.times[k : k + 2].mean()) == (steps.on_hand[k], steps.queue[k], steps.busy[k])
    state_at(1e9)
    assert starts == approx({k: log.start[k] for k in np.flatnonzero(~log.emergency)})
    assert steps.emergencies.tolist() == [t for k, t in enumerate(log.arrival) if k not in starts]
    assert steps.queue.max() > 0 and len(steps.emergencies) > 0


@pytest.mark.parametrize(("name", "variation"), [("exponential", 1), ("fixed", 0), ("lognormal", 0.7)])
def test_shapes_have_mean_one_and_their_stated_spread(name, variation):
    durations = Shape.named("shape", name, 0.7).quantile((np.arange(100_000) + 0.5) / 100_000)
    assert (durations.mean(), durations.std()) == approx((1, variation), abs=2e-3)


@pytest.mark.slow
def test_the_interval_covers_the_exact_wait_95_times_in_100_at_the_shortest_reliable_length():
    problem = HEAVY_LOAD.replace(service_rate=2.5)  # OR 0.76
    truth = exact_wait(problem, 14, 2)
    runs = [simulate(problem, 14, 2, seed=seed, calls=14_000) for seed in range(200)]
    assert runs[0].reliable and not simulate(problem, 14, 2, calls=10_000).reliable
    assert 0.92 <= np.mean([covers(run.wait_interval, truth) for run in runs]) <= 0.985


def test_under_heavy_load_it_sides_with_the_chain_against_the_formula():
    run = simulate(HEAVY_LOAD, 8, 2, seed=1, calls=600_000)
    assert covers(run.wait_interval, 1.3286683) and not covers(run.wait_interval, HEAVY_LOAD.wait(8, 2))


@pytest.mark.parametrize(("shape", "variation"), [("exponential", 1), ("fixed", 0), ("lognormal", 1.5)])
def test_repair_shapes_follow_pollaczek_khinchine(shape, variation):
    run = simulate(NO_LEAD_TIME, 1, 1, seed=1, repair_time=shape)
    assert run.wait == run.engineer_wait == approx((1 + variation**2) / 16, rel=0.06)
    assert run.emergency_probability == 0


def test_lead_time_shape_leaves_erlang_b_alone_but_moves_the_engineers_wait():
    runs = {shape: simulate(HEAVY_LOAD, 3, 1, seed=1, lead_time=shape) for shape in SHAPES}
    for run in runs.values():
        assert covers(run.emergency_probability_interval, HEAVY_LOAD.emergency_probability(3))
    assert runs["fixed"].wait == approx(0.39, abs=0.015)
    assert runs["fixed"].engineer_wait_interval[1] < runs["exponential"].engineer_wait_interval[0]


def test_each_part_has_its_own_demand_lead_time_and_emergency_time():
    stock = [4, 2, 3, 1, 0]
    run = simulate(FIVE_PARTS, stock, 10**9, seed=1)
    share = FIVE_PARTS.emergency_probability(stock) @ FIVE_PARTS.demand_rate / FIVE_PARTS.total_demand
    assert run.emergency_probability == approx(share, rel=0.015)
    assert run.wait == approx(FIVE_PARTS.emergency_wait(stock), rel=0.015)
    assert run.engineer_wait == 0


def test_the_warm_up_is_left_out():
    # Of 110 calls, the first ten are the warm-up. Without stock, a call waits 1 or 1/1000, by its part.
    plan = TWO_PARTS.replace(emergency_rate=[1, 1000]), [0, 0], 0
    parts = Depot(*plan, 1, "fixed", "fixed", 1).serve(110).part
    assert simulate(*plan, seed=1, calls=110).wait == approx(np.where(parts[10:], 0.001, 1).mean())


def test_a_short_run_says_when_the_lead_times_are_why():
    run = simulate(CASE_1.replace(replenishment_rate=1e-12), 50, 3, calls=1000)
    assert run.emergency_probability == 1
    assert not run.reliable and "lead times" in run.message


def test_events_too_rare_to_be_seen_are_still_covered():
    run = simulate(CASE_1, 30, 12, calls=20_000)
    assert run.wait == 0 and covers(run.wait_interval, exact_wait(CASE_1, 30, 12))
    assert covers(run.emergency_probability_interval, CASE_1.emergency_probability(30))
    assert run.wait_interval[1] < 1e-3


@pytest.mark.parametrize(("engineers", "cause"), [(1, "OR is 2.09"), (0, "no engineers")])
def test_an_unstable_plan_says_so_and_still_has_a_share_of_emergencies(engineers, cause):
    run = simulate(HEAVY_LOAD, 10, engineers, calls=30_000)
    assert not run.stable and "unstable" in run.message and cause in run.message
    assert run.wait == run.engineer_wait == run.wait_interval[0] == math.inf
    assert run.emergency_probability == approx(0.2146, abs=0.015)
    assert timeline(HEAVY_LOAD, 10, engineers).queue[-1] > 20


def test_the_length_follows_the_load_up_to_a_bound_and_a_short_run_says_so():
    def first(occupancy):
        return next(simulation_run(NO_LEAD_TIME.replace(service_rate=4 / occupancy), 1, 1))

    assert first(0.5).planned_calls == 200_000 < first(0.97).planned_calls < 5_000_000
    assert first(1 - 1e-12).planned_calls == 5_000_000
    assert not first(0.97).reliable and "too few to trust" in first(0.97).message


def test_with_no_stock_every_call_is_an_emergency():
    run = simulate(CASE_1, 0, 0, calls=100)
    assert run.stable and run.reliable and run.emergency_probability == 1
    assert run.wait_interval == approx((0.1, 0.1)) and run.engineer_wait_interval == (0, 0)
    assert len(timeline(CASE_1, 0, 0).emergencies) == 100


@pytest.mark.parametrize(("demand", "stock"), [([0, 4], [5, 14]), ([4, 0], [14, 10**12])])
def test_a_part_with_no_demand_changes_nothing(demand, stock):
    padded = simulate(CASE_1.replace(demand_rate=demand), stock, 3, calls=5000)
    assert padded.wait == simulate(CASE_1, 14, 3, calls=5000).wait


def test_slices_improve_and_end_at_the_whole_run():
    runs = list(simulation_run(TWO_PARTS, [9, 4], 2, seed=4, calls=123_457))
    assert runs[-1] == simulate(TWO_PARTS, [9, 4], 2, seed=4, calls=123_457)
    assert runs[-1] != simulate(TWO_PARTS, [9, 4], 2, seed=5, calls=123_457)
    assert runs[-1].calls == 123_457 and all(np.diff([run.calls for run in runs]) > 0)
    assert np.ptp(runs[-1].wait_interval) < np.ptp(runs[0].wait_interval)
    with pytest.raises(FrozenInstanceError):
        runs[0].wait = 0


def test_the_longest_run_starts_at_once():
    for run in islice(simulation_run(CASE_1, 14, 3, calls=10**8), 3):
        assert run.calls <= 30_000 and run.wait == approx(0.0301, rel=0.3)


def test_the_depot_carries_its_state_from_slice_to_slice():
    whole, sliced = (Depot(HEAVY_LOAD, 8, 2, 1, "exponential", "fixed", 1) for _ in range(2))
    assert np.concatenate([sliced.serve(n).start for n in (1, 99, 400)]) == approx(whole.serve(500).start)


def test_plans_meet_the_same_calls():
    few, more = timeline(CASE_1, 8, 2), timeline(CASE_1, 9, 3, repair_time="fixed")
    assert few.times[-1] == more.times[-1]
    assert set(few.emergencies) <= set(more.times)
    assert timeline(CASE_1.replace(demand_rate=8), 8, 2).times[-1] == approx(few.times[-1] / 2)


@pytest.mark.parametrize("function", [simulate, simulation_run, timeline])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"problem": None}, "irp.Problem"),
        ({"stock": [9, 4.5]}, r"stock\[1\] must be a whole number, got 4.5"),
        ({"stock": 9}, "one level a part, 2 in all"),
        ({"stock": [9, math.nan]}, "stock"),
        ({"engineers": 2.5}, "engineers must be a whole number"),
        ({"calls": 0}, "calls must be"),
        ({"calls": 10**9}, "calls must be at most"),
        ({"seed": -1}, "seed must be"),
        ({"seed": None}, "seed must be"),
        ({"lead_time": "normal"}, "lead_time must be one of"),
        ({"repair_time": 2}, "repair_time must be one of"),
        ({"spread": 9}, "spread must be at most 2"),
    ],
)
def test_bad_input_is_refused_at_the_call(function, change, words):
    with pytest.raises(ValueError, match=words):
        function(**{"problem": TWO_PARTS, "stock": [9, 4], "engineers": 4, **change})
