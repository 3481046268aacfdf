"""How the best plan changes as the limit on the wait, W^max, tightens."""

import math
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

from irp.model import CostTerms, Problem
from irp.solvers.exact import exact_run
from irp.solvers.result import Result


class Optimum(NamedTuple):
    """What the best whole plan under one limit hires, and what it costs."""

    max_wait: float
    engineers: float
    cost_terms: CostTerms


def optima_by_limit(
    problem: Problem,
    limits: Sequence[float],
    bisections: int = 0,
    gap: float | None = None,
    time_limit: float | None = None,
) -> Iterator[list[Optimum]]:
    """The optimum under each of `limits`. It yields those found so far, so that a page can draw between.

    A limit whose optimum is not proven in time is left out.

    Args:
        problem: The depot. Its own W^max plays no part.
        limits: Values of W^max.
        bisections: How many further limits to try where one more engineer is hired, to locate that jump.
        gap, time_limit: For each run of the exact method, as in `irp.solve`.

    >>> from irp.cases import CASE_1
    >>> *_, optima = optima_by_limit(CASE_1, [0.05, 0.02])
    >>> [(optimum.max_wait, optimum.engineers) for optimum in optima]
    [(0.05, 3), (0.02, 4)]
    """
    optima: list[Optimum] = []

    def solve_under(limit: float, looser: Result | None) -> Generator[list[Optimum], None, Result | None]:
        # A plan that is optimal under a looser limit, and meets this one, is optimal here too.
        best = looser
        if best is None or best.wait > limit:
            for best_so_far in exact_run(problem.replace(max_wait=limit), gap, time_limit):
                best = best_so_far
                yield optima
        if best is None or not best.converged:
            return None
        optima.append(Optimum(limit, best.engineers, problem.cost_terms(best.stock, best.engineers)))
        return best

    looser, looser_limit = None, math.inf
    for limit in sorted(limits, reverse=True):
        best = yield from solve_under(limit, looser)
        if looser and best and best.engineers == looser.engineers + 1:
            tight, loose = limit, looser_limit
            for _ in range(bisections):
                middle = math.sqrt(tight * loose)
                between = yield from solve_under(middle, looser)
                if between and between.engineers == best.engineers:
                    tight = middle
                else:
                    loose = middle
        looser, looser_limit = best, limit
    yield optima
