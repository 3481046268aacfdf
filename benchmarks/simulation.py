"""Speed of the simulation and of the Markov chain, and how often the 95% interval covers the truth.

Speed: the same depots run through `irp.simulate` and through a SimPy model (a process for each call and each
order, a Resource for the engineers), in process CPU time, best of three. `irp`'s time includes its intervals;
SimPy only adds up the waits. Both waits are printed, as a check that the work is the same.

With --coverage SEEDS: the share of that many seeds whose interval holds the true wait, which comes from the
Markov chain or, for one engineer and no lead time, from the Pollaczek–Khinchine formula.
"""

import argparse
import math
import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
import simpy

from irp import Problem, cases
from irp.markov import exact_wait
from irp.simulation import simulate, simulation_run, timeline


def simpy_wait(problem: Problem, stock: list[int], engineers: int, calls: int) -> float:
    """The mean wait by SimPy, with exponential times."""
    env, draw = simpy.Environment(), random.Random(1)
    team, on_hand, waits = simpy.Resource(env, engineers), list(stock), []
    parts, weights = range(problem.parts), list(accumulate(problem.demand_rate.tolist()))
    lead_rate, emergency_rate = problem.replenishment_rate.tolist(), problem.emergency_rate.tolist()

    def order(part: int) -> Iterator[simpy.Event]:
        yield env.timeout(draw.expovariate(lead_rate[part]))
        on_hand[part] += 1

    def repair() -> Iterator[simpy.Event]:
        arrival = env.now
        with team.request() as engineer:
            yield engineer
            waits.append(env.now - arrival)
            yield env.timeout(draw.expovariate(problem.service_rate))

    def source() -> Iterator[simpy.Event]:
        for part in draw.choices(parts, cum_weights=weights, k=calls):
            yield env.timeout(draw.expovariate(weights[-1]))
            if on_hand[part]:
                on_hand[part] -= 1
                env.process(order(part))
                env.process(repair())
            else:
                waits.append(1 / emergency_rate[part])

    env.process(source())
    env.run()
    return sum(waits) / calls


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least CPU time that `work` took, and its result."""
    best = math.inf
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        best = min(best, time.process_time() - start)
    return best, result


def at_occupancy(problem: Problem, stock: Any, engineers: int, occupancy: float) -> Problem:
    """The problem with its engineers' speed set to give this plan the OR asked for."""
    factor = float(problem.occupancy(stock, engineers)) / occupancy
    return problem.replace(service_rate=problem.service_rate * factor)


def speed(calls: int = 100_000) -> None:
    many = cases.CASE_1.replace(demand_rate=np.linspace(0.01, 0.4, 5000), service_rate=100)
    plans = {
        "case 1": (cases.CASE_1, [14], 3),
        "heavy load": (cases.HEAVY_LOAD, [8], 2),
        "five parts": (cases.FIVE_PARTS, [7, 2, 6, 1, 0], 5),
        "5,000 parts": (many, [2] * 5000, 12),
    }
    print(f"{'':12}{'irp calls/s':>13}{'SimPy':>9}{'ratio':>7}{'irp W':>9}{'SimPy W':>9}{'slice, ms':>11}")
    for name, plan in plans.items():
        ours, run = timed(partial(simulate, *plan, calls=calls))
        theirs, wait = timed(partial(simpy_wait, *plan, calls))
        slices, longest = simulation_run(*plan, calls=calls), (0.0, None)
        while (step := timed(partial(next, slices, None), 1))[1]:
            longest = max(longest, step, key=lambda pair: pair[0])
        rates = f"{calls / ours:13,.0f}{calls / theirs:9,.0f}{theirs / ours:7.1f}"
        print(f"{name:12}{rates}{run.wait:9.4f}{wait:9.4f}{longest[0] * 1e3:11.1f}")
    print(f"timeline of 100 calls: {timed(partial(timeline, cases.CASE_1, 14, 3), 20)[0] * 1e3:.2f} ms")
    for stock, engineers in [(14, 3), (30, 10), (60, 20), (200, 100)]:
        busy = at_occupancy(cases.CASE_1.replace(demand_rate=0.36 * stock), stock, engineers, 0.95)
        seconds, _ = timed(partial(exact_wait, busy, stock, engineers), 5)
        print(f"exact wait at S = {stock}, E = {engineers}: {seconds * 1e3:.1f} ms")


def known_waits() -> Iterator[tuple[str, tuple[Problem, int, int], dict[str, Any], float]]:
    """A label, a plan, options for `simulate`, and the true wait."""
    for stock, engineers, occupancy in [(14, 3, 0.42), (8, 2, 0.9), (20, 2, 0.95)]:
        plan = at_occupancy(cases.HEAVY_LOAD, stock, engineers, occupancy), stock, engineers
        yield f"S {stock}, E {engineers}, OR {occupancy}", plan, {}, exact_wait(*plan)
    yield "the same, cut to 10,000 calls", plan, {"calls": 10_000}, exact_wait(*plan)
    for shape, spread, occupancy in [("fixed", 0, 0.9), ("lognormal", 1.5, 0.8), ("lognormal", 2, 0.5)]:
        problem = at_occupancy(cases.CASE_1.replace(replenishment_rate=math.inf), 1, 1, occupancy)
        truth = occupancy / (1 - occupancy) / problem.service_rate * (1 + spread**2) / 2
        options = {"repair_time": shape, "spread": spread or 1}
        yield f"{shape} repairs ({spread}), OR {occupancy}", (problem, 1, 1), options, truth


def coverage(seeds: int) -> None:
    print(f"{'':34}{'calls':>9}{'reliable':>10}{'covered':>9}{'width/W':>9}")
    for label, plan, options, truth in known_waits():
        runs = [simulate(*plan, seed=seed, **options) for seed in range(seeds)]
        low, high = np.transpose([run.wait_interval for run in runs])
        covered, width = np.mean((low <= truth) & (truth <= high)), np.median(high - low) / truth
        print(f"{label:34}{runs[0].calls:9,}{runs[0].reliable!s:>10}{covered:9.1%}{width:9.2f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--coverage", type=int, metavar="SEEDS", help="measure coverage instead of speed")
    if seeds := parser.parse_args().coverage:
        coverage(seeds)
    else:
        speed()
