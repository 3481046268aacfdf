"""The whole-number optimum, with a lower bound as its proof.

`_raise_the_bounds` is the whole method. For one number of engineers E, a tangent in place of Lq and a price
on the wait make the parts separate, and every tangent and price gives a valid bound. A search closes
the gap that is left.

Sources: Fisher, The Lagrangian relaxation method for solving integer programming problems (1981), for
the price; Sinha and Zoltners, The multiple-choice knapsack problem (1979), for the LP and its branching;
Grassmann, The convexity of the mean queue size of the M/M/c queue with respect to the traffic intensity
(1983), for the tangent. Putting them together for this model is ours.
"""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from irp._support.checks import number
from irp.model import Problem
from irp.solvers.exact.beam import beam_search
from irp.solvers.exact.branch import branch_and_bound
from irp.solvers.exact.proof import Proof
from irp.solvers.presolve import check_size
from irp.solvers.result import Result

__all__ = ["exact_run"]


def _raise_the_bounds(proof: Proof) -> Iterator[None]:
    """The algorithm: work on the E with the lowest bound, until no E could beat the best plan.

    It yields often, so that the caller can report or stop.
    """
    while True:
        undecided = (proof.bounds < proof.best.cutoff) & (proof.passes <= len(PASSES))
        if not undecided.any():
            return
        yield
        engineers = int(np.where(undecided, proof.bounds, np.inf).argmin())
        if proof.passes[engineers] == 0:
            unpriced = undecided & (proof.passes == 0)
            yield from proof.price(proof.next_to_price(engineers, unpriced))
        else:
            search, effort = PASSES[proof.passes[engineers] - 1]
            yield from proof.search(engineers, search, effort)


SMALLEST_GAP = 1e-10  # a smaller one would be lost in the bounds' allowance for rounding
# Each E gets these searches in turn, with this width or number of nodes, until its gap is closed.
PASSES = (
    (beam_search, 32),
    (beam_search, 256),
    (branch_and_bound, 64),
    (beam_search, 2048),
    (branch_and_bound, 512),
    (beam_search, 16_384),
    (branch_and_bound, 4096),
    (beam_search, 131_072),
    (beam_search, 524_288),
)
REPORT_EVERY = 0.03  # seconds


def solve_exact(problem: Problem, gap: float | None = None, time_limit: float | None = None) -> Result:
    """The last result of `exact_run`, with no time spent on the others."""
    gap, time_limit = _checked(problem, gap, time_limit)
    return next(_run(problem, gap, time_limit, report_every=np.inf))


def exact_run(
    problem: Problem, gap: float | None = None, time_limit: float | None = None
) -> Iterator[Result]:
    """Run the exact method in slices, to show its progress or to stop it early.

    Its lower bounds come from Lagrangian relaxation (Fisher, 1981).

    Args:
        problem: The depot.
        gap: Stop when cost ≤ (1 + gap)·lower_bound; by default 1e-9 up to 100 parts, and 1e-4 beyond.
        time_limit: In seconds. The time between slices does not count.

    Returns:
        An iterator of `Result`s, many a second, each with the best plan and lower bound so far. The last is
        the one that `irp.solve` would give.

    >>> from irp.cases import DEAR_ENGINEERS
    >>> *_, result = exact_run(DEAR_ENGINEERS)
    >>> result.stock.tolist(), result.engineers, round(result.cost, 2), round(result.lower_bound, 2)
    ([3, 0], 3, 13140.56, 13140.56)
    """
    check_size(problem)
    gap, time_limit = _checked(problem, gap, time_limit)
    return _run(problem, gap, time_limit, report_every=REPORT_EVERY)


def _checked(problem: Problem, gap: float | None, time_limit: float | None) -> tuple[float, float]:
    """The gap and the time limit, with their defaults filled in."""
    if gap is not None:
        gap = max(number("gap", gap), SMALLEST_GAP)
    elif problem.parts <= 100:
        gap = 1e-9
    else:
        gap = 1e-4
    if time_limit is None:
        return gap, np.inf
    return gap, number("time_limit", time_limit, infinite=True)


def _run(problem: Problem, gap: float, time_limit: float, report_every: float) -> Iterator[Result]:
    spent = 0.0
    resumed = perf_counter()
    proof = Proof(problem, gap)
    for _ in _raise_the_bounds(proof):
        elapsed = perf_counter() - resumed
        if spent + elapsed >= time_limit:
            yield proof.result(f"stopped at the time limit of {time_limit:g} s")
            return
        if elapsed >= report_every:
            result = proof.result("still searching")
            spent += perf_counter() - resumed
            yield result
            resumed = perf_counter()
    yield proof.result("stopped at the widest search that memory allows")
