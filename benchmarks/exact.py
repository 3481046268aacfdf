"""`exact` beside `scipy.optimize.milp`, and the whole-number methods on long lists.

    python -m benchmarks.exact [PARTS.csv]

Peers: the same seeded `random_case`s go to `exact` and to both `milp` formulations of the tests, at a
relative gap of 1e-9. Each case counts the quicker formulation, and the costs must agree to 1e-6, which is
the tolerance of HiGHS. Times are processor time, and include building the tables and the programs.

Long lists: PARTS.csv has a header, and lead time in months, price and demand per year in its last three
columns; without it the list is `random_case(5000, 0)`. The 50,000 parts are ten copies, with demand and
holding cost each varied by up to 5% so that no two parts are the same. Each solve runs in a new process.
Its memory is given twice: the peak of the whole process, and the peak that the solve itself allocates.

Fast movers: `greedy` over `exact` in processor time, on 100 equal parts with a load of 600, and on seeded
lists of 100 parts with loads from tens to thousands. `exact` may take 2 s, which can only raise a ratio.
"""

import argparse
import csv
import resource
import sys
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from time import process_time
from typing import Any, NamedTuple

import numpy as np

from irp import Problem, Result, solve
from irp.cases import random_case
from irp.model import PER_PART
from irp.solvers.exact import exact_run
from tests.regimes import fast_movers
from tests.whole_number_oracles import Milp

CASES = {2: 40, 5: 40, 100: 9}


class Measurement(NamedTuple):
    seconds: float
    user_seconds: float  # without the kernel's time, most of which goes on supplying fresh memory
    process_mb: float
    allocated_mb: float
    summary: str


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = process_time()
    answer = work()
    return process_time() - start, answer


def beside_milp(problem: Problem) -> tuple[float, float]:
    """Seconds for `exact`, and for the quicker `milp` formulation."""
    seconds, result = timed(lambda: solve(problem, "exact"))
    peers = [timed(lambda: Milp(problem).team_by_team()), timed(lambda: Milp(problem).all_teams_at_once())]
    if not result.converged or any(abs(plan.cost / result.cost - 1) > 1e-6 for _, plan in peers):
        sys.exit(f"exact gave {result.cost} ({result.message}), milp {[plan.cost for _, plan in peers]}")
    return seconds, min(peer_seconds for peer_seconds, _ in peers)


def read_list(path: Path) -> Problem:
    with path.open(encoding="utf-8", newline="") as file:
        months, price, demand = np.array([row[-3:] for row in list(csv.reader(file))[1:]], float).T
    replenishment = np.divide(12, months, out=np.full(len(months), np.inf), where=months > 0)
    return Problem(demand, replenishment, 26, 0.2 * price, 50, 60_000, 800, 0.0002)


def tenfold(problem: Problem) -> Problem:
    values = {name: np.tile(getattr(problem, name), 10) for name in PER_PART}
    generator = np.random.default_rng(0)
    for name in ("demand_rate", "holding_cost"):
        values[name] *= generator.uniform(0.95, 1.05, 10 * problem.parts)
    return problem.replace(**values)


def measure(problem: Problem, method: str) -> Measurement:
    """The quickest of three solves, then one more that is traced for its memory."""
    times = []
    for _ in range(3):
        before = resource.getrusage(resource.RUSAGE_SELF).ru_utime
        seconds, result = timed(partial(solve, problem, method))
        times.append((seconds, resource.getrusage(resource.RUSAGE_SELF).ru_utime - before))
    seconds, user_seconds = np.min(times, axis=0)
    process = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    tracemalloc.start()
    solve(problem, method)
    allocated = tracemalloc.get_traced_memory()[1]
    return Measurement(
        seconds, user_seconds, process / 1e6, allocated / 1e6, f"cost {result.cost:,.2f}, {result.message}"
    )


def in_new_process(problem: Problem, method: str) -> Measurement:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        run = pool.submit(measure, problem, method).result()
    memory = f"{run.process_mb:.0f} MB ({run.allocated_mb:.0f} MB allocated)"
    print(f"{method}, {problem.parts:,} parts: {run.seconds:.2f} s, {memory}; {run.summary}", flush=True)
    return run


def longest_slice(problem: Problem) -> float:
    run, longest, result = exact_run(problem), 0.0, True
    while result:
        seconds, result = timed(lambda: next(run, None))
        longest = max(longest, seconds)
    return longest


def exact_within(problem: Problem, seconds: float) -> Result:
    """`time_limit` counts time on the clock, which would starve `exact` on a busy machine."""
    deadline = process_time() + seconds
    run = exact_run(problem)
    result = next(run)
    while process_time() < deadline and (later := next(run, None)):
        result = later
    return result


def greedy_on_fast_movers() -> None:
    equal = Problem([6000] * 100, 10, 365, 500, 20, 90_000, 1500, 1e-4)
    ratios, excess = [], []
    for problem in [equal, *(fast_movers(100, seed) for seed in range(30))]:
        exact_seconds, best = timed(partial(exact_within, problem, seconds=2))
        seconds, found = timed(partial(solve, problem, "greedy"))
        ratios.append(seconds / exact_seconds)
        excess.append(found.cost / best.lower_bound - 1)
    print(
        f"100 fast movers, greedy / exact: {ratios[0]:.1f} for equal parts; on {len(ratios) - 1} lists",
        f"{median(ratios[1:]):.1f} in the median and {max(ratios[1:]):.1f} at worst,",
        f"over 10 in {sum(ratio > 10 for ratio in ratios)}; at most {max(excess):.2%} above the bound",
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts_list", nargs="?", type=Path)
    path = parser.parse_args().parts_list
    long_list = read_list(path) if path else random_case(5000, 0)

    # Long lists go first: a new process inherits the peak memory of the one that starts it.
    runs = {}
    for method in ("exact", "greedy"):
        small, large = in_new_process(long_list, method), in_new_process(tenfold(long_list), method)
        print(
            f"{method}, ten times the parts: {large.seconds / small.seconds:.1f} times the time",
            f"({large.user_seconds / small.user_seconds:.1f} in user time),",
            f"{large.allocated_mb / small.allocated_mb:.1f} times the memory allocated",
        )
        runs[method] = small
    print(f"exact_run, {long_list.parts:,} parts: longest slice {longest_slice(long_list):.3f} s")

    greedy_on_fast_movers()
    one_part = [timed(partial(solve, random_case(1, seed), "exact"))[0] for seed in range(200)]
    print(f"exact, 1 part: median {median(one_part) * 1e3:.2f} ms")
    for parts, count in CASES.items():
        ours, theirs = np.array([beside_milp(random_case(parts, seed)) for seed in range(count)]).T
        print(
            f"{parts} parts, {count} cases: median {median(ours) * 1e3:.1f} ms for exact,",
            f"{median(theirs) * 1e3:.1f} ms for milp; milp / exact is {median(theirs / ours):.1f}",
            f"in the median, {min(theirs / ours):.1f} at worst",
            flush=True,
        )
    print(f"milp on 100 parts / exact on {long_list.parts:,}: {median(theirs) / runs['exact'].seconds:.1f}")


if __name__ == "__main__":
    main()
