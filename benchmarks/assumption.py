"""What the M/M/E assumption costs on the study's cases: the model's best plan against the truly best one.

The true queue is that of the Markov chain on (calls with the engineers, units on order of each part). For one
and two parts it is solved exactly. For five it is too large, so the effect of each shelf is found exactly
with the other parts' calls taken as Poisson, and the effects are added. That estimate is checked here against
the exact chain on the two-part cases, and against the simulation on the five-part ones.

Last, the model's plans are simulated with lognormal repairs, which breaks the assumption's other M.

    python -m benchmarks.assumption [--cases N]
"""

import argparse
import heapq
from collections.abc import Callable
from functools import cache, partial

import numpy as np

import irp
from irp import Problem
from irp._support.checks import FloatArray
from irp.solvers.presolve import stock_caps
from irp.study.trials import study_case

Stock = tuple[int, ...]
Queueing = Callable[[Stock, int], float]  # the engineers' share of W, for a stock and a team


def formula(problem: Problem, stock: Stock, engineers: int) -> float:
    """The engineers' share of W by M/M/E."""
    served = problem.engineer_load(stock) * problem.service_rate / problem.total_demand
    return float(served * problem.engineer_wait(stock, engineers))


def chain(problem: Problem, stock: Stock, engineers: int, shelves: list[int] | None = None) -> float:
    """The engineers' share of W by the Markov chain. Parts not in `shelves` pass on a Poisson stream."""
    if not 0 < problem.engineer_load(stock) < engineers:
        return formula(problem, stock, engineers)
    shelves = list(range(problem.parts)) if shelves is None else shelves
    served = problem.demand_rate * (1 - problem.emergency_probability(stock))
    calls, deliveries = np.array([[np.delete(served, shelves).sum()]]), np.zeros((1, 1))
    for part in shelves:
        own_calls = np.diag(np.full(stock[part], problem.demand_rate[part]), 1)
        own_deliveries = np.diag(np.arange(1, stock[part] + 1) * problem.replenishment_rate[part], -1)
        calls, deliveries = _side_by_side(calls, own_calls), _side_by_side(deliveries, own_deliveries)
    speed = problem.service_rate
    return _queue_length(calls / speed, deliveries / speed, engineers) / problem.total_demand


def shelf_by_shelf(problem: Problem, stock: Stock, engineers: int) -> float:
    """An estimate of `chain`, for any number of parts."""
    poisson = formula(problem, stock, engineers)
    if not 0 < poisson < np.inf:
        return poisson
    effects = [chain(problem, stock, engineers, [part]) - poisson for part in range(problem.parts)]
    return max(poisson + sum(effects), 0.0)


def _side_by_side(one: FloatArray, other: FloatArray) -> FloatArray:
    return np.kron(one, np.eye(len(other))) + np.kron(np.eye(len(one)), other)


def _queue_length(up: FloatArray, sideways: FloatArray, engineers: int) -> float:
    """Lq by the matrix-geometric method, π(n + 1) = π(n)·R(n), with repairs at rate 1."""
    one, inverse = np.eye(len(up)), np.linalg.inv
    level = sideways - np.diag((up + sideways).sum(axis=1))
    # Logarithmic reduction, for the phase in which a long queue first gets one shorter.
    stay = inverse(engineers * one - level)
    rise, fall = stay @ up, stay * engineers
    passage, reach = fall, rise
    while reach.max() > 1e-13:
        stay = inverse(one - rise @ fall - fall @ rise)
        rise, fall = stay @ rise @ rise, stay @ fall @ fall
        passage, reach = passage + reach @ fall, reach @ rise
    ratio = up @ inverse(engineers * one - level - up @ passage)
    # Per unit of π(n), the probability of n or more calls, and the queue: first for n = E, then down to 0.
    mass = np.linalg.solve(one - ratio, np.ones(len(up)))
    queue = ratio @ np.linalg.solve(one - ratio, mass)
    for n in range(engineers, 0, -1):
        ratio = up @ inverse(n * one - level - min(n + 1, engineers) * ratio)
        mass, queue = 1 + ratio @ mass, ratio @ queue
    balance = np.c_[mass, (level + ratio)[:, 1:]]
    return float(np.linalg.solve(balance.T, one[0]) @ queue)


def best_plan(problem: Problem, queueing: Queueing, most_engineers: int) -> tuple[Stock, int]:
    """The cheapest plan that is feasible by `queueing`, by best-first search over boxes of stock levels.

    More stock passes on every call that less would, so no plan in a box queues less than its lowest corner.
    """
    levels = np.arange(int(stock_caps(problem).max()) + 1)[:, None] * np.ones(problem.parts)
    emergencies = problem.emergency_probability(levels) * problem.demand_rate
    costs = problem.holding_cost * levels + problem.emergency_cost * emergencies
    delays, parts = emergencies / problem.emergency_rate / problem.total_demand, np.arange(problem.parts)
    boxes: list[tuple[float, int, Stock, Stock]] = []

    def push(team: int, low: Stock, high: Stock) -> None:
        spare = problem.max_wait - delays[high, parts].sum()
        if spare >= 0:
            low = tuple(np.maximum(low, (delays <= delays[high, parts] + spare).argmax(axis=0)).tolist())
            cheapest = np.clip(costs.argmin(axis=0), low, high)  # each part's cost is convex
            heapq.heappush(
                boxes, (problem.engineer_cost * team + costs[cheapest, parts].sum(), team, low, high)
            )

    for team in range(most_engineers + 1):
        push(team, (0,) * problem.parts, (len(levels) - 1,) * problem.parts)
    while True:
        _, team, low, high = heapq.heappop(boxes)
        spare = problem.max_wait - delays[high, parts].sum()
        # The formula only saves work here: a box that it lets through is split, and every plan is judged.
        if (low == high or formula(problem, low, team) > spare) and queueing(low, team) > spare:
            continue
        if low == high:
            return low, team
        part = int(np.where(np.less(low, high), delays[low, parts] - delays[high, parts], -1).argmax())
        cut = int(np.clip(costs[:, part].argmin(), low[part], high[part] - 1))
        push(team, low, (*high[:part], cut, *high[part + 1 :]))
        push(team, (*low[:part], cut + 1, *low[part + 1 :]), high)


def measure(parts: int, number: int) -> dict[str, float]:
    """The figures of one case."""
    problem = study_case(parts, 1, number)
    queueing = cache(partial(chain if parts <= 2 else shelf_by_shelf, problem))
    result = irp.solve(problem, "exact", gap=1e-9)
    model = tuple(result.stock.tolist()), int(result.engineers)
    best = best_plan(problem, queueing, model[1] + 2)
    true_wait = queueing(*model) + float(problem.emergency_wait(model[0]))
    uneven = irp.simulate(problem, *model, seed=number, repair_time="lognormal")
    figures = {
        "differs": best != model,
        "smaller team": best[1] < model[1],
        "excess": result.cost / float(problem.cost(*best)) - 1,
        "infeasible": true_wait > problem.max_wait,
        "overstated": result.wait / true_wait - 1,
        "late if uneven": uneven.reliable and uneven.wait_interval[0] > problem.max_wait,
        "wait if uneven": uneven.wait / problem.max_wait,
    }
    if parts == 2:
        figures["estimate's error"] = abs(shelf_by_shelf(problem, *model) / queueing(*model) - 1)
        estimate = cache(partial(shelf_by_shelf, problem))
        figures["estimate agrees"] = best_plan(problem, estimate, model[1] + 2) == best
    if parts > 2:
        run = irp.simulate(problem, *best, seed=number, calls=1_000_000)
        low, high = run.wait_interval
        figures["covered"] = low <= queueing(*best) + problem.emergency_wait(best[0]) <= high
        figures["refuted"] = low > problem.max_wait
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cases", type=int, default=150)
    cases = parser.parse_args().cases
    for parts in (1, 2, 5):
        rows = [measure(parts, number + 1) for number in range(cases)]
        found = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        excess, overstated = found["excess"], found["overstated"]
        print(
            f"{cases} cases of {parts} part{'s' * (parts > 1)}\n"
            f"  the truly best plan differs in {found['differs'].sum()},"
            f" with a smaller team in {found['smaller team'].sum()}\n"
            f"  the model's plan is dearer by {excess.mean():.3%} on average,"
            f" {excess.sum() / max(found['differs'].sum(), 1):.2%} where it differs,"
            f" {excess.max():.2%} at most\n"
            f"  it is truly infeasible in {found['infeasible'].sum()}\n"
            f"  the formula overstates its wait by {overstated.min():.3%} to {overstated.max():.1%},"
            f" median {np.median(overstated):.1%}\n"
            f"  with lognormal repairs it is surely late in {found['late if uneven'].sum()},"
            f" and waits up to {found['wait if uneven'].max():.2f} times the limit",
            flush=True,
        )
        if parts == 2:
            error = found["estimate's error"]
            print(
                f"  shelf by shelf, the queue is off by {np.median(error):.3%} (median), {error.max():.2%} at"
                f" most, and the best plan is the same in {found['estimate agrees'].sum()}"
            )
        if parts > 2:
            print(
                f"  simulated, the truly best plan's interval holds the estimate in {found['covered'].sum()},"
                f" and lies above the limit in {found['refuted'].sum()}"
            )


if __name__ == "__main__":
    main()
