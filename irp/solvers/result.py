"""What every method returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from irp.model import Problem


@dataclass(frozen=True, eq=False)
class Iterate:
    """One plan that a method visited. The last four fields are for barrier methods only.

    Args:
        stock: S_k, for each part.
        engineers: E.
        cost: TC.
        wait: W.
        phase: What the method was doing, such as "phase I", "barrier" or "add".
        theta: θ.
        barrier_value: r(θ, x) = TC(x) + b(x)/θ.
        gradient_norm: The length of ∇r.
        step: The distance from the iterate before.

    >>> import irp
    >>> first = irp.solve(irp.cases.CASE_1, "barrier", start=(20, 6)).path[0]
    >>> first.stock.tolist(), first.engineers, round(first.cost), first.phase
    ([20.0], 6.0, 14237, 'barrier')
    """

    stock: NDArray[np.number]
    engineers: float
    cost: float
    wait: float
    phase: str
    theta: float | None = None
    barrier_value: float | None = None
    gradient_norm: float | None = None
    step: float | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """A plan, and how the method came to it. Whole-number methods give the plan in integers.

    Args:
        method: The method's name.
        stock: S_k, for each part.
        engineers: E.
        cost: TC of that plan.
        wait: W of that plan.
        converged: Whether the method met its own stopping rule.
        message: Why it stopped.
        path: The `Iterate`s that it visited, in order; none for "exact".
        lower_bound: No whole-number plan costs less. None where the method proves nothing.

    >>> import irp
    >>> result = irp.solve(irp.cases.CASE_1, "exact")
    >>> result.stock.tolist(), result.engineers, round(result.cost), round(result.lower_bound)
    ([14], 3, 10236, 10236)
    """

    method: str
    stock: NDArray[np.number]
    engineers: float
    cost: float
    wait: float
    converged: bool
    message: str
    path: Sequence[Iterate] = field(default=(), repr=False)
    lower_bound: float | None = None

    @classmethod
    def _of(
        cls,
        problem: Problem,
        method: str,
        stock: NDArray[np.number],
        engineers: float,
        *,
        converged: bool,
        message: str,
        path: Sequence[Iterate] = (),
        lower_bound: float | None = None,
    ) -> "Result":
        """The result for a plan, with its cost and wait taken from the model itself."""
        cost = float(problem.cost(stock, engineers))
        wait = float(problem.wait(stock, engineers))
        return cls(method, stock, engineers, cost, wait, converged, message, path, lower_bound)
