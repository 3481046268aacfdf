"""`barrier` beside SciPy's SLSQP, at one part and at 100, and alone on a long list of parts.

    python -m benchmarks.barrier [--parts-list FILE]

SLSQP starts from `default_start`, with the cost and the limit on the wait scaled to about 1, finite
differences, and `ftol=1e-10`. It runs twice: on `Problem.cost` and `Problem.wait`, as a user would call it,
and on a lean model that skips their checks and computes B once for both. `barrier` runs from the same start
(local) and with no start (global, which is more than SLSQP attempts). Each time is the least process time
of several runs, summed over the cases. A case counts against a method if its plan is over the limit, or
dearer than the best plan found, by more than 1e-8 (relative).

FILE is a CSV with a header, whose last three columns are the lead time in months, the price and the demand
a year. It gets H = 0.2 × price, C = 50, ν^em = 26, O = 60,000, μ = 800 and W^max = 0.0002.
"""

import argparse
import csv
import resource
import time
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

import irp
from irp import Problem, cases
from irp._support.checks import FloatArray, Plan
from irp.erlang import log_loss_probability, stable_queue_length
from irp.solvers.barrier import default_start

Function = Callable[[FloatArray], float]
Model = Callable[[Problem], tuple[Function, Function]]


def public_model(problem: Problem) -> tuple[Function, Function]:
    return lambda x: float(problem.cost(x[:-1], x[-1])), lambda x: float(problem.wait(x[:-1], x[-1]))


def lean_model(problem: Problem) -> tuple[Function, Function]:
    load, demand, total = problem.load, problem.demand_rate, problem.total_demand
    loss_cost, delay = problem.emergency_cost * demand, demand / problem.emergency_rate

    @lru_cache(maxsize=4 * problem.parts + 4)
    def loss(stock: bytes) -> FloatArray:
        return np.exp(np.minimum(log_loss_probability(np.frombuffer(stock), load), 0))

    def cost(x: FloatArray) -> float:
        emergencies = loss(x[:-1].tobytes()).dot(loss_cost)
        return problem.engineer_cost * x[-1] + x[:-1].dot(problem.holding_cost) + emergencies

    def wait(x: FloatArray) -> float:
        lost, team = loss(x[:-1].tobytes()), float(x[-1])
        busy = float((1 - lost).dot(demand)) / problem.service_rate
        return (stable_queue_length(team, busy) + lost.dot(delay)) / total if busy < team else np.inf

    return cost, wait


def slsqp(problem: Problem, start: Plan, model: Model) -> Plan:
    cost, wait = model(problem)
    first = np.append(*start)
    scale = cost(first) / len(first)  # so that the curvature starts near SLSQP's guess of 1
    found = minimize(
        lambda x: cost(x) / scale,
        first,
        method="SLSQP",
        bounds=[(0, None)] * len(first),
        # The logarithm tames the pole at OR = 1, and the minimum keeps the far side of it finite.
        constraints={"type": "ineq", "fun": lambda x: -np.log(min(wait(x) / problem.max_wait, 1e6))},
        options={"ftol": 1e-10, "maxiter": 1000},
    )
    return found.x[:-1], found.x[-1]


def barrier(problem: Problem, start: Plan, local: bool) -> Plan:
    result = irp.solve(problem, "barrier", start=start if local else None)
    return np.asarray(result.stock, dtype=float), result.engineers


METHODS: dict[str, Callable[[Problem, Plan], Plan]] = {
    "SLSQP": partial(slsqp, model=public_model),
    "SLSQP, lean model": partial(slsqp, model=lean_model),
    "barrier, local": partial(barrier, local=True),
    "barrier, global": partial(barrier, local=False),
}


def timed(work: Callable[[], Plan], repeats: int) -> tuple[float, Plan]:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        plan = work()
        times.append(time.process_time() - began)
    return min(times), plan


def compare(title: str, problems: Sequence[Problem], repeats: int) -> None:
    seconds, worse = dict.fromkeys(METHODS, 0.0), dict.fromkeys(METHODS, 0)
    for problem in problems:
        start, costs = default_start(problem), {}
        for name, method in METHODS.items():
            elapsed, plan = timed(partial(method, problem, start), repeats)
            seconds[name] += elapsed
            feasible = problem.wait(*plan) <= problem.max_wait * (1 + 1e-8)
            costs[name] = float(problem.cost(*plan)) if feasible else np.inf
        for name, cost in costs.items():
            worse[name] += cost > min(costs.values()) * (1 + 1e-8)
    print(f"\n{title}, {len(problems)} cases")
    print(f"{'':20}{'ms a case':>10}{'worse plans':>13}{'× SLSQP':>10}{'× lean':>9}")
    for name, total in seconds.items():
        speed = f"{seconds['SLSQP'] / total:10.2f}{seconds['SLSQP, lean model'] / total:9.2f}"
        print(f"{name:20}{1e3 * total / len(problems):10.1f}{worse[name]:13}{speed}")


def long_list(path: Path) -> None:
    with path.open(newline="", encoding="utf-8") as file:
        months, price, demand = np.array([row[-3:] for row in csv.reader(file)][1:], dtype=float).T
    rate = np.divide(12, months, out=np.full_like(months, np.inf), where=months > 0)
    problem = Problem(demand, rate, 26, 0.2 * price, 50, 60_000, 800, 0.0002)
    print(f"\n{problem.parts:,} parts from {path.name}")
    for name, start in (("local", default_start(problem)), ("global", None)):
        began = time.process_time()
        result = irp.solve(problem, "barrier", start=start)
        seconds = time.process_time() - began
        print(f"barrier, {name}: {seconds:.2f} s, cost {result.cost:,.2f}. {result.message}")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the barrier method beside SLSQP.")
    parser.add_argument("--parts-list", type=Path, metavar="FILE")
    parts_list = parser.parse_args().parts_list
    named = [cases.CASE_1, cases.CASE_2, cases.LIGHT_LOAD, cases.HEAVY_LOAD]
    compare("One part", named + [cases.random_case(1, seed) for seed in range(26)], repeats=5)
    compare("100 parts", [cases.random_case(100, seed) for seed in range(5)], repeats=2)
    if parts_list:
        long_list(parts_list)


if __name__ == "__main__":
    main()
