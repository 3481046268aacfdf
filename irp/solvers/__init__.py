"""The methods, behind one function."""

from collections.abc import Callable
from inspect import signature
from typing import Any

from irp._checks import one_of
from irp.model import Problem
from irp.solvers.barrier import solve_barrier, solve_thesis_barrier
from irp.solvers.exact import solve_exact
from irp.solvers.greedy import solve_barrier_greedy, solve_greedy
from irp.solvers.presolve import check_size
from irp.solvers.result import Result

METHODS: dict[str, Callable[..., Result]] = {
    "thesis-barrier": solve_thesis_barrier,
    "barrier": solve_barrier,
    "greedy": solve_greedy,
    "barrier-greedy": solve_barrier_greedy,
    "exact": solve_exact,
}


def solve(problem: Problem, method: str, **options: Any) -> Result:
    """Find a plan by the named method. docs/methods.md describes each method and its options."""
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be an irp.Problem, got {type(problem).__name__}")
    solver = METHODS[one_of("method", method, METHODS)]
    allowed = list(signature(solver).parameters)[1:]
    for option in options:
        one_of(f"an option of {method!r}", option, allowed)
    check_size(problem)
    return solver(problem, **options)
