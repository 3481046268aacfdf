"""The methods that find a plan, all behind the one function `solve`."""

from collections.abc import Callable
from inspect import signature
from typing import Any

from irp._support.checks import one_of
from irp._support.moved import keep_importable
from irp.model import Problem
from irp.solvers.barrier import solve_barrier, solve_thesis_barrier
from irp.solvers.exact import solve_exact
from irp.solvers.greedy import solve_barrier_greedy, solve_greedy
from irp.solvers.presolve import check_size
from irp.solvers.result import Iterate, Result

__all__ = ["Iterate", "Result", "solve"]

METHODS: dict[str, Callable[..., Result]] = {
    "thesis-barrier": solve_thesis_barrier,
    "barrier": solve_barrier,
    "greedy": solve_greedy,
    "barrier-greedy": solve_barrier_greedy,
    "exact": solve_exact,
}


def solve(problem: Problem, method: str, **options: Any) -> Result:
    """Find the stock S_k and the engineers E of least cost TC, with a mean wait W ≤ W^max.

    Args:
        problem: The depot.
        method: One of those below.
        options: Those that the method lists below.

    "exact": the whole-number optimum, with a lower bound as its proof.
        gap: Stop when cost ≤ (1 + gap)·lower_bound; by default 1e-9 up to 100 parts, and 1e-4 beyond.
        time_limit: Seconds, after which the best plan so far is returned.

    "greedy": a whole-number plan by marginal analysis, with no proof.
        start: A whole plan (S, E); by default each part's cheapest stock and the least E with OR < 1.

    "barrier", "thesis-barrier": the relaxation to real numbers. Defaults are given in that order.
        start: (S, E), which makes the run local. Without it "barrier" searches globally.
        descent: "newton" or "steepest".
        line_search: "merit" or "any-decrease".
        theta0: θ0, the first θ; fitted to the start, or m/ε.
        beta: β, the factor on θ; 15.
        tolerance: ε, a cost: stop when m/θ < ε. About 1e-11·m·TC, or 1 (less where TC is below 1,000).
        max_iterations: The most steps over all θ; 1,000.
        bound_terms: Whether the barrier has terms for S > 0 and E > 0; True or False.
        phase_one: Whether an infeasible start is repaired; True or False.

    "barrier-greedy": the greedy, from the rounded relaxation.
        preset: "barrier" or "thesis-barrier".
        start: The start of that barrier method.

    Returns:
        A `Result` with the plan, its cost and wait, and why the method stopped. Check its `converged`.

    >>> from irp.cases import TWO_PARTS
    >>> result = solve(TWO_PARTS, "exact")
    >>> result.stock.tolist(), result.engineers, round(result.cost, 2), result.message
    ([9, 4], 4, 13458.88, 'proven optimal')
    """
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be an irp.Problem, got {type(problem).__name__}")
    solver = METHODS[one_of("method", method, METHODS)]
    allowed = list(signature(solver).parameters)[1:]
    if allowed != ["options"]:  # a barrier method checks its own
        for option in options:
            one_of(f"an option of {method!r}", option, allowed)
    check_size(problem)
    return solver(problem, **options)


keep_importable(
    __name__,
    barrier_function="barrier.function",
    barrier_search="barrier",
    phase_one="barrier.start",
    relaxation="barrier.fixed_engineers",
    walk="greedy.walk",
    **{name: f"barrier.{name}" for name in ("descent", "line_search", "path_following")},
    **{name: f"exact.{name}" for name in ("beam", "bound", "branch", "levels")},
)
