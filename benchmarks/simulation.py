"""Speed of the simulation and of the Markov chain.

The same depots run through `irp.simulate` and through a SimPy model (a process for each call and each
order, a Resource for the engineers), in process CPU time, best of three. `irp`'s time includes its intervals;
SimPy only adds up the waits. Both waits are printed, as a check that the work is the same.
"""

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
from irp.simulation import simulate, simulation_run, timeline
from irp.simulation.markov import exact_wait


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


if __name__ == "__main__":
    speed()
