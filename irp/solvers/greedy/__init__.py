"""Marginal analysis on whole numbers: add what buys the most waiting time for its cost, then improve.

`_greedy` is the whole method.

Sources: Fox, Discrete optimization via marginal analysis (1966); Sherbrooke, Optimal Inventory Modeling of
Systems (2006), for its use on spare parts. The thesis compares with the greedy of Rahimi-Ghahroodi and
co-authors, published in 2017; ours was written without that paper, and its steps are our own.
"""

from collections.abc import Iterator

import numpy as np

from irp._support.checks import IntArray, Plan, checked_plan, one_of, whole_number
from irp.erlang import loss_probability
from irp.model import Problem
from irp.solvers.barrier import solve_barrier, solve_thesis_barrier
from irp.solvers.greedy.add import add_until_feasible
from irp.solvers.greedy.improve import descend, replace_dear_unit, resize_team, shorten_strides
from irp.solvers.greedy.walk import Path, Walk
from irp.solvers.presolve import engineer_cap, stock_caps
from irp.solvers.result import Result

__all__ = ["cheapest_stock", "greedy_from"]

PRESETS = {"barrier": solve_barrier, "thesis-barrier": solve_thesis_barrier}


def _greedy(problem: Problem, method: str, stock: IntArray, engineers: int) -> Result:
    walk = Walk(problem, stock, engineers)
    _repair(walk)
    for strides in _strides(walk):
        shorten_strides(walk, *strides)
        add_until_feasible(walk, hiring=True)
        descend(walk)
        resize_team(walk)
    while replace_dear_unit(walk):
        descend(walk)
        resize_team(walk)
    nothing = np.zeros(problem.parts)
    if problem.cost(nothing, 0) < walk.cost and problem.is_feasible(nothing, 0):
        walk.jump(nothing, 0, "improve")
    stock, path = walk.stock.astype(np.intp), Path(walk.start, walk.steps)
    message = f"no local move improves the plan, after {len(path) - 1:,} step{'s' * (len(path) != 2)}"
    return Result._of(problem, method, stock, walk.engineers, converged=True, message=message, path=path)


def solve_greedy(problem: Problem, start: Plan | None = None) -> Result:
    """A good plan with no proof, from `start` or from each part's cheapest stock and the smallest team."""
    if start is not None:
        return _greedy(problem, "greedy", *_whole_start(problem, start))
    stock = cheapest_stock(problem)
    return _greedy(problem, "greedy", stock, _smallest_team(float(problem.engineer_load(stock))))


def solve_barrier_greedy(problem: Problem, preset: str = "barrier", start: Plan | None = None) -> Result:
    """The thesis's barrier-heuristic: solve the relaxation by `preset`, from `start`, then `greedy_from`."""
    return greedy_from(problem, PRESETS[one_of("preset", preset, PRESETS)](problem, start=start))


def greedy_from(problem: Problem, relaxed: Result) -> Result:
    """Round a relaxed plan to the nearest whole numbers, repair it, and run the greedy from there.

    Args:
        problem: The depot.
        relaxed: A result with real S and E. Rounded, it is the first iterate of the new result's path.

    >>> import irp
    >>> from irp.cases import DEAR_ENGINEERS
    >>> result = greedy_from(DEAR_ENGINEERS, irp.solve(DEAR_ENGINEERS, "barrier"))
    >>> result.stock.tolist(), result.engineers
    ([3, 0], 3)
    """
    rounded = np.floor(relaxed.stock + 0.5), np.floor(relaxed.engineers + 0.5)
    return _greedy(problem, "barrier-greedy", *_whole_start(problem, rounded))


def cheapest_stock(problem: Problem) -> IntArray:
    """For each part of `problem` alone, the least whole stock S that minimises H·S + C·λ·B(S, a).

    >>> from irp.cases import DEAR_ENGINEERS
    >>> cheapest_stock(DEAR_ENGINEERS).tolist()
    [8, 6]
    """
    # That cost is convex, so search for the first unit that does not pay; in a short list, many at a time.
    part, load, bill = np.arange(problem.parts), problem.load, problem.emergency_cost * problem.demand_rate
    # No stock pays that costs more to hold than all its emergencies would: a quicker bound than the caps.
    few = (bill < 64 * problem.holding_cost).all()
    low, high = np.zeros(problem.parts), bill // problem.holding_cost if few else stock_caps(problem)
    shares = np.arange(1, probes := max(64 // problem.parts, 2))[:, None] / probes
    while np.count_nonzero(low < high):
        levels = np.floor(low + (high - low) * shares)
        loss = loss_probability(np.array([levels, levels + 1]), load)
        paying = (bill * (loss[0] - loss[1]) > problem.holding_cost).sum(axis=0)
        edges = np.concatenate([[low - 1], levels, [high]])
        low, high = np.minimum(edges[paying, part] + 1, high), edges[paying + 1, part]
    return low.astype(np.intp)


def _strides(walk: Walk) -> Iterator[tuple[IntArray, int]]:
    """The units that a move changes in each part and in the team: 1, after longer strides for fast movers."""
    problem, share = walk.problem, 1 / 8
    # Each stride costs a pass over the whole list, so a long one needs faster movers to repay it.
    while walk.in_bulk and share * problem.load.max() >= max(2, problem.parts / 32):
        team = share * np.linalg.norm(problem.demand_rate / problem.service_rate)
        yield np.maximum(share * problem.load, 1).astype(np.intp), max(int(team), 1)
        share /= 4
    yield np.ones(problem.parts, np.intp), 1


def _repair(walk: Walk) -> None:
    """Make the team stable. More than the caps buys nothing, and would take an age to remove."""
    capped = np.minimum(walk.stock, walk.caps)
    excess = (capped < walk.stock).any()
    stable = _smallest_team(float(walk.problem.engineer_load(capped)) if excess else walk.load)
    team = min(max(walk.engineers, stable), engineer_cap(walk.problem))
    if excess or team != walk.engineers:
        walk.jump(capped, team, "repair")


def _smallest_team(load: float) -> int:
    return int(load) + 1 if load > 0 else 0


def _whole_start(problem: Problem, start: Plan) -> tuple[IntArray, int]:
    stock, engineers = checked_plan("start", start, problem.parts)
    if (bad := stock[(stock % 1 != 0) | (stock > 2**53)]).size:
        raise ValueError(f"start's stock must be whole numbers, at most 2**53, got {bad[0]:g}")
    return stock.astype(np.intp), whole_number("start's engineers", engineers)
