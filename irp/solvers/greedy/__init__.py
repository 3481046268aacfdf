"""Marginal analysis on whole numbers: add what buys the most waiting time for its cost, then improve.

`_greedy` is the whole method.

Sources: Fox, Discrete optimization via marginal analysis (1966); Sherbrooke, Optimal Inventory Modeling of
Systems (2006), for its use on spare parts. The thesis compares with the greedy of Rahimi-Ghahroodi and
co-authors, published in 2017; ours was written without that paper, and its steps are our own.
"""

from collections.abc import Iterator

import numpy as np

from irp._support.checks import FloatArray, IntArray, Plan, checked_plan, one_of, whole_number
from irp.erlang import loss_probability
from irp.model import Problem
from irp.solvers.barrier import solve_barrier, solve_thesis_barrier
from irp.solvers.greedy.add import add_until_feasible
from irp.solvers.greedy.improve import local_search, replace_dear_unit, shorten_strides, vary_engineers
from irp.solvers.greedy.walk import Path, Walk
from irp.solvers.presolve import engineer_cap, stock_caps
from irp.solvers.result import Result

__all__ = ["cheapest_stock", "greedy_from"]

PRESETS = {"barrier": solve_barrier, "thesis-barrier": solve_thesis_barrier}


def _greedy(problem: Problem, method: str, stock: IntArray, engineers: int) -> Result:
    """The algorithm, from a whole-number plan that need not be feasible."""
    walk = Walk(problem, stock, engineers)
    _repair(walk)
    # Most problems make one pass, with moves of one unit. Fast movers get longer strides first.
    for stock_strides, engineer_stride in _strides(walk):
        shorten_strides(walk, stock_strides, engineer_stride)
        add_until_feasible(walk, hiring=True)  # Marginal analysis, until W ≤ W^max.
        local_search(walk)  # Then improve: by small moves that save money and keep the limit,
        vary_engineers(walk)  # by refitting the stock to more engineers and to fewer,
    while replace_dear_unit(walk):  # and by doing without an expensive unit.
        local_search(walk)
        vary_engineers(walk)
    no_stock = np.zeros(problem.parts)
    if problem.cost(no_stock, 0) < walk.cost and problem.is_feasible(no_stock, 0):
        walk.jump(no_stock, 0, "improve")  # The corner, with every call an emergency, may be cheaper.
    return _result(walk, method)


def solve_greedy(problem: Problem, start: Plan | None = None) -> Result:
    """A good plan with no proof, from `start` or from each part's cheapest stock and the least stable E."""
    if start is not None:
        stock, engineers = _whole_start(problem, start)
    else:
        stock = cheapest_stock(problem)
        engineers = _least_stable_engineers(float(problem.engineer_load(stock)))
    return _greedy(problem, "greedy", stock, engineers)


def solve_barrier_greedy(problem: Problem, preset: str = "barrier", start: Plan | None = None) -> Result:
    """The thesis's barrier-heuristic: solve the relaxation by `preset`, from `start`, then `greedy_from`."""
    solve_relaxation = PRESETS[one_of("preset", preset, PRESETS)]
    return greedy_from(problem, solve_relaxation(problem, start=start))


def greedy_from(problem: Problem, relaxed: Result) -> Result:
    """Round a relaxed plan to the nearest whole numbers, repair it, and run the greedy from there.

    Args:
        problem: The depot.
        relaxed: A result with real S and E. Rounded, it is the first iterate of the new result's path.

    Returns:
        A `Result` with a feasible whole-number plan that no local move improves. It need not be optimal.

    >>> import irp
    >>> from irp.cases import DEAR_ENGINEERS
    >>> result = greedy_from(DEAR_ENGINEERS, irp.solve(DEAR_ENGINEERS, "barrier"))
    >>> result.stock.tolist(), result.engineers
    ([3, 0], 3)
    """
    rounded = nearest_whole_plan(relaxed)
    stock, engineers = _whole_start(problem, rounded)
    return _greedy(problem, "barrier-greedy", stock, engineers)


def nearest_whole_plan(relaxed: Result) -> tuple[FloatArray, float]:
    """A relaxed plan rounded to whole numbers, with halves rounded up. It need not be feasible."""
    return np.floor(relaxed.stock + 0.5), float(np.floor(relaxed.engineers + 0.5))


def cheapest_stock(problem: Problem) -> IntArray:
    """The best stock for each part of `problem`, if nothing limited the wait.

    Returns:
        For each part, the least whole S that minimises H·S + C·λ·B(S, a).

    >>> from irp.cases import DEAR_ENGINEERS
    >>> cheapest_stock(DEAR_ENGINEERS).tolist()
    [8, 6]
    """
    holding_cost = problem.holding_cost
    bill = problem.emergency_cost * problem.demand_rate  # C·λ, the cost if every call is an emergency
    load = problem.load
    low = np.zeros(problem.parts)
    high = _most_stock_that_pays(problem, bill)

    # The cost is convex, so search for the first unit that does not pay. A long list halves each part's
    # interval, and a short one can afford to cut it into more sections at once.
    sections = max(64 // problem.parts, 2)
    cuts = np.arange(1, sections)[:, None] / sections
    part = np.arange(problem.parts)
    while np.count_nonzero(low < high):
        levels = np.floor(low + (high - low) * cuts)
        emergency_probability, with_one_more = loss_probability(np.array([levels, levels + 1]), load)
        saving = bill * (emergency_probability - with_one_more)
        section = (saving > holding_cost).sum(axis=0)  # the first at whose end one more unit does not pay
        ends = np.concatenate([[low - 1], levels, [high]])
        low = np.minimum(ends[section, part] + 1, high)
        high = ends[section + 1, part]
    return low.astype(np.intp)


def _most_stock_that_pays(problem: Problem, bill: FloatArray) -> FloatArray:
    """An upper bound on each part's cheapest stock."""
    if (bill < 64 * problem.holding_cost).all():
        # No stock pays that costs more to hold than all its emergencies would: a quicker bound than the caps.
        return bill // problem.holding_cost
    return stock_caps(problem)


def _strides(walk: Walk) -> Iterator[tuple[IntArray, int]]:
    """For each pass, the units by which a move changes each S_k, and E. The last pass has strides of 1."""
    problem = walk.problem
    share = 1 / 8  # of the load
    # Each pass goes over the whole list, so a long one needs faster movers to repay it.
    while walk.in_bulk and share * problem.load.max() >= max(2, problem.parts / 32):
        stock_strides = np.maximum(share * problem.load, 1).astype(np.intp)
        engineer_stride = share * np.linalg.norm(problem.demand_rate / problem.service_rate)
        yield stock_strides, max(int(engineer_stride), 1)
        share /= 4
    yield np.ones(problem.parts, np.intp), 1


def _repair(walk: Walk) -> None:
    """Make OR < 1, and cut the plan down to the caps: more buys nothing, and would take an age to remove."""
    stock = np.minimum(walk.stock, walk.caps)
    stock_was_cut = (stock < walk.stock).any()
    load = walk.load
    if stock_was_cut:
        load = float(walk.problem.engineer_load(stock))
    engineers = max(walk.engineers, _least_stable_engineers(load))
    engineers = min(engineers, engineer_cap(walk.problem))
    if stock_was_cut or engineers != walk.engineers:
        walk.jump(stock, engineers, "repair")


def _least_stable_engineers(load: float) -> int:
    """The least whole E with OR < 1."""
    if load > 0:
        return int(load) + 1
    return 0


def _whole_start(problem: Problem, start: Plan) -> tuple[IntArray, int]:
    stock, engineers = checked_plan("start", start, problem.parts)
    refused = stock[(stock % 1 != 0) | (stock > 2**53)]
    if refused.size:
        raise ValueError(f"start's stock must be whole numbers, at most 2**53, got {refused[0]:g}")
    return stock.astype(np.intp), whole_number("start's engineers", engineers)


def _result(walk: Walk, method: str) -> Result:
    path = Path(walk.start, walk.steps)
    steps = len(path) - 1
    noun = "step" if steps == 1 else "steps"
    message = f"no local move improves the plan, after {steps:,} {noun}"
    stock = walk.stock.astype(np.intp)
    return Result._of(walk.problem, method, stock, walk.engineers, converged=True, message=message, path=path)
