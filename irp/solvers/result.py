"""What every method returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from irp.model import Problem


@dataclass(frozen=True, eq=False)
class Iterate:
    """One point on a method's way. The last four fields are for barrier methods only."""

    stock: NDArray[np.number]
    engineers: float
    cost: float
    wait: float
    phase: str  # what the method was doing, such as "phase I" or "barrier"
    theta: float | None = None
    barrier_value: float | None = None  # r(θ, x) = TC(x) + b(x)/θ
    gradient_norm: float | None = None  # of r
    step: float | None = None  # the distance from the iterate before


@dataclass(frozen=True, eq=False)
class Result:
    """A plan, and how the method came to it. Whole-number methods give the plan in integers."""

    method: str
    stock: NDArray[np.number]
    engineers: float
    cost: float
    wait: float
    converged: bool
    message: str
    path: Sequence[Iterate] = field(default=(), repr=False)
    lower_bound: float | None = None  # no whole-number plan costs less; None where the method proves nothing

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
        cost, wait = float(problem.cost(stock, engineers)), float(problem.wait(stock, engineers))
        return cls(method, stock, engineers, cost, wait, converged, message, path, lower_bound)
