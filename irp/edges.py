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
        share: Of W^max. At 1, no number of engineers is enough below this stock.

    Returns:
        The root of W^S(S) = share·W^max, found by Brent's method.

    >>> from irp.cases import CASE_1
    >>> round(least_stock(CASE_1), 3)
    5.801
    """
    if problem.parts != 1:
        raise ValueError(f"problem must have one part, got {problem.parts:,}")
    limit = number("share", share, positive=True) * problem.max_wait
    formulas = Formulas(problem)

    def excess(stock: float) -> float:
        emergency_probability = formulas.emergency_probability(np.array([stock]))
        return float(formulas.emergency_wait(emergency_probability)) - limit

    if excess(0.0) <= 0:
        return 0.0
    ample = 2 * float(formulas.part_load[0]) + 3
    while excess(ample) > 0:
        ample *= 2
    return float(brentq(excess, 0, ample, xtol=1e-9))


def least_engineers(problem: Problem, stock: ArrayLike) -> FloatArray:
    """The edge of the feasible region: the real E at which W = W^max, or inf where no E is enough.

    W falls as E grows, so the region is all that lies above this edge, and is convex only if the edge is.

    Args:
        problem: The depot.
        stock: S, as the methods of `Problem` take it.

    Returns:
        For each stock, the root E of Lq(σ, E) = λ·(W^max − W^S). It is 0 if no engineer is needed.

    >>> from irp.cases import CASE_1
    >>> least_engineers(CASE_1, [5, 13.7]).round(3).tolist()
    [inf, 2.747]
    """
    # λW = Lq + λW^S, so the queue may be as long as the emergencies leave room for.
    allowed_length = problem.total_demand * (problem.max_wait - problem.emergency_wait(stock))
    load = problem.engineer_load(stock)
    has_root = (allowed_length > 0) & (load > 0)
    # Where there is no root, any positive numbers will do: the answer is thrown away.
    root = _servers_for_queue(np.where(has_root, allowed_length, 1.0), np.where(has_root, load, 1.0))
    none_needed = (load == 0) & (allowed_length >= 0)
    without_root = np.where(none_needed, 0.0, np.inf)
    return np.where(has_root, root, without_root)


def _servers_for_queue(length: FloatArray, load: FloatArray) -> FloatArray:
    """The real E at which Lq(σ, E) is `length`, for a positive length and load."""
    # Newton's method on log Lq against log(E − σ), which is concave, from a start above the root.
    spare = np.minimum(load / length, 10 * np.sqrt(load) + 20)  # E − σ
    nudge = 1.0001  # the factor on E − σ over which the slope is measured
    for _ in range(50):
        servers = load + np.array([spare, spare * nudge])
        log_length, log_nudged = np.log(queue_length(servers, load) + 1e-300)
        rise = np.minimum(log_nudged - log_length, -1e-5)
        step = (np.log(length) - log_length) * np.log(nudge) / rise
        spare = spare * np.exp(np.clip(step, -2, 2))
        if np.abs(step).max() < 1e-6:
            break
    return load + spare


def affordable_engineers(problem: Problem, stock: ArrayLike, budget: float) -> FloatArray:
    """The line of equal cost: the real E at which TC is `budget`. Negative where the stock alone costs more.

    >>> from irp.cases import CASE_1
    >>> affordable_engineers(CASE_1, [14, 30], 10236.38).round(2).tolist()
    [3.0, -6.81]
    """
    return (budget - problem.cost(stock, 0)) / problem.engineer_cost


def false_fragment_edge(problem: Problem, stock: ArrayLike) -> FloatArray:
    """The lower edge of the false fragment: the unstable plans whose raw wait seems to meet the limit.

    Args:
        problem: The depot.
        stock: S, as the methods of `Problem` take it.

    Returns:
        For each stock, the E from which, up to E = σ, the raw wait is at most W^max. It is good to σ/500.

    >>> from irp.cases import CASE_1
    >>> false_fragment_edge(CASE_1.replace(emergency_rate=1), [2, 20]).round(2).tolist()
    [0.15, 0.0]
    """
    formulas = Formulas(problem)
    load = problem.engineer_load(stock)
    emergency_wait = problem.emergency_wait(stock)
    low, high = np.zeros_like(load), load
    for _ in range(9):  # Bisection: below the pole, the raw wait falls as E grows.
        middle = (low + high) / 2
        within = formulas.wait(middle, load, emergency_wait, raw=True) <= problem.max_wait
        low = np.where(within, low, middle)
        high = np.where(within, middle, high)
    return np.where(low == 0, 0.0, high)
