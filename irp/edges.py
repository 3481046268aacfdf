"""The edges of the feasible region, found as roots of W = W^max."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from irp._support.checks import FloatArray, number
from irp.erlang import queue_length
from irp.model import Formulas, Problem

__all__ = ["false_fragment_edge", "least_engineers", "least_stock"]


def least_stock(problem: Problem, share: float = 1) -> float:
    """The real stock S at which emergencies alone use up a share of the limit, or 0 if they never do.

    Args:
        problem: A problem with one part.
        share: Of W^max. At 1, no team is enough below this stock.

    >>> from irp.cases import CASE_1
    >>> round(least_stock(CASE_1), 3)
    5.801
    """
    if problem.parts != 1:
        raise ValueError(f"problem must have one part, got {problem.parts:,}")
    formulas, limit = Formulas(problem), number("share", share, positive=True) * problem.max_wait

    def excess(stock: float) -> float:
        return float(formulas.emergency_wait(formulas.loss(np.array([stock])))) - limit

    if excess(0.0) <= 0:
        return 0.0
    ample = 2 * float(formulas.part_load[0]) + 3
    while excess(ample) > 0:
        ample *= 2
    return float(brentq(excess, 0, ample, xtol=1e-9))


def least_engineers(problem: Problem, stock: ArrayLike) -> FloatArray:
    """The edge of the feasible region: the real E at which W = W^max, or inf where no team is enough.

    W falls as E grows, so the region is all that lies above this edge, and is convex only if the edge is.

    Args:
        problem: The depot.
        stock: S, as the methods of `Problem` take it.

    >>> from irp.cases import CASE_1
    >>> least_engineers(CASE_1, [5, 13.7]).round(3).tolist()
    [inf, 2.747]
    """
    # λW = Lq + λW^S, so the queue may be as long as the emergencies leave room for.
    room = problem.total_demand * (problem.max_wait - problem.emergency_wait(stock))
    load = problem.engineer_load(stock)
    solvable = (room > 0) & (load > 0)
    queue, sigma = np.where(solvable, room, 1.0), np.where(solvable, load, 1.0)
    # Newton's method on log Lq against log(E − σ), which is concave, from a start above the root.
    spare = np.minimum(sigma / queue, 10 * np.sqrt(sigma) + 20)
    for _ in range(50):
        here, beyond = np.log(queue_length(sigma + np.array([spare, spare * 1.0001]), sigma) + 1e-300)
        step = (np.log(queue) - here) * np.log(1.0001) / np.minimum(beyond - here, -1e-5)
        spare = spare * np.exp(np.clip(step, -2, 2))
        if np.abs(step).max() < 1e-6:
            break
    return np.where(solvable, sigma + spare, np.where((load == 0) & (room >= 0), 0.0, np.inf))


def affordable_engineers(problem: Problem, stock: ArrayLike, budget: float) -> FloatArray:
    """The line of equal cost: the real E at which TC is `budget`. Negative where the stock alone costs more.

    >>> from irp.cases import CASE_1
    >>> affordable_engineers(CASE_1, [14, 30], 10236.38).round(2).tolist()
    [3.0, -6.81]
    """
    return (budget - problem.cost(stock, 0)) / problem.engineer_cost


def false_fragment_edge(problem: Problem, stock: ArrayLike) -> FloatArray:
    """The E from which, up to σ, an unstable plan's raw wait seems to meet the limit. Good to σ/500.

    Args:
        problem: The depot.
        stock: S, as the methods of `Problem` take it.

    >>> from irp.cases import CASE_1
    >>> false_fragment_edge(CASE_1.replace(emergency_rate=1), [2, 20]).round(2).tolist()
    [0.15, 0.0]
    """
    formulas, load, emergency_wait = (
        Formulas(problem),
        problem.engineer_load(stock),
        problem.emergency_wait(stock),
    )
    low, high = np.zeros_like(load), load
    for _ in range(9):  # Below the pole, the raw wait falls as E grows.
        middle = (low + high) / 2
        within = formulas.wait(middle, load, emergency_wait, raw=True) <= problem.max_wait
        low, high = np.where(within, low, middle), np.where(within, middle, high)
    return np.where(low == 0, 0.0, high)
