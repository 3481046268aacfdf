"""The true wait of a one-part depot with exponential times, from its Markov chain.

The state is (n, i): n calls with the engineers, and i units on order. A call that finds stock raises both,
a delivery lowers i, and a repair lowers n. The chain has no last n, but its rates are the same for every
n ≥ E, so that tail is summed in closed form and nothing is truncated.

Such a chain is a quasi-birth-and-death process: see Neuts, Matrix-Geometric Solutions in Stochastic Models
(1981).
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from irp._support.checks import FloatArray, whole_number
from irp.model import WAIT_TOLERANCE, Problem
from irp.solvers.presolve import check_size, stock_caps

__all__ = ["Candidate", "OutOfReach", "applies", "exact_wait", "true_optimum"]

MAX_STOCK = 200
MAX_ENGINEERS = 100
# Rounding error grows with the ratio of the fastest rate to the slowest.
MAX_RATE_RATIO = 1e8
_QUICK_STATES = 1200  # S·E up to which the chain is solved within a frame of a page
# What each event adds to the units on order, and to the calls with the engineers.
MOVES = {"call": (1, 1), "delivery": (-1, 0), "repair": (0, -1)}


class OutOfReach(ValueError):
    """The Markov chain is too large, or too stiff, to solve.

    It takes one part, S ≤ 200, E ≤ 100, and λ, ν and μ within a factor of 10⁸ of each other.

    >>> from irp.cases import TWO_PARTS
    >>> exact_wait(TWO_PARTS, [9, 4], 4)
    Traceback (most recent call last):
    irp.simulation.markov.OutOfReach: the Markov chain is for one part, got 2; use irp.simulate
    """


class Candidate(NamedTuple):
    """A plan tried by `true_optimum`, with its exact wait.

    Attributes:
        stock, engineers: The plan (S, E).
        cost: TC.
        wait: W, by the Markov chain.
        feasible: Whether that W is at most W^max.

    >>> from irp.cases import HEAVY_LOAD
    >>> *_, best = true_optimum(HEAVY_LOAD)
    >>> best.feasible, bool(HEAVY_LOAD.is_feasible(best.stock, best.engineers))
    (True, False)
    """

    stock: int
    engineers: int
    cost: float
    wait: float
    feasible: bool


def applies(problem: Problem, stock: float, engineers: float) -> bool:
    """Whether `exact_wait` would give an answer, found without solving the chain.

    Args:
        problem, stock, engineers: The depot and the plan (S, E), as for `exact_wait`.

    Returns:
        True for one part and a whole-number plan within the limits that `OutOfReach` states.

    >>> from irp.cases import CASE_1
    >>> applies(CASE_1, 14, 3), applies(CASE_1, 13.7, 3), applies(CASE_1, 500, 3)
    (True, False, False)
    """
    try:
        _checked_plan(problem, stock, engineers)
    except ValueError:
        return False
    return True


def is_quick(problem: Problem, stock: int, engineers: int) -> bool:
    """Whether `exact_wait` answers so soon that a page can wait for it.

    >>> from irp.cases import CASE_1
    >>> is_quick(CASE_1, 14, 3), is_quick(CASE_1, 200, 7)
    (True, False)
    """
    return stock * engineers <= _QUICK_STATES and applies(problem, stock, engineers)


def exact_wait(problem: Problem, stock: float, engineers: float) -> float:
    """The mean wait of a call, without the formula's assumption that engineers see a Poisson stream.

    Args:
        problem: A depot with one part.
        stock: S, a whole number up to 200.
        engineers: E, a whole number up to 100.

    Returns:
        W = Lq/λ + W^S, with the queue length Lq of the Markov chain. It is infinite where OR ≥ 1.

    Raises:
        OutOfReach: For several parts, a larger plan, or rates that differ by more than a factor of 10⁸.

    >>> from irp.cases import HEAVY_LOAD
    >>> round(exact_wait(HEAVY_LOAD, 8, 2), 4), round(float(HEAVY_LOAD.wait(8, 2)), 4)
    (1.3287, 1.6336)
    """
    stock, engineers = _checked_plan(problem, stock, engineers)
    load = float(problem.engineer_load(stock))
    # With no lead time every call passes the stock, so the stream is Poisson after all.
    if not 0 < load < engineers or problem.load[0] == 0:
        return float(problem.wait(stock, engineers))
    queue = _queue_length(_Chain.of(problem, stock, engineers), load)
    return queue / problem.total_demand + float(problem.emergency_wait(stock))


class LongRun(NamedTuple):
    """A plan's mean wait W and mean queue Lq. They are `exact`, or else the formula's."""

    wait: float
    queue: float
    exact: bool


def long_run(problem: Problem, stock: int, engineers: int) -> LongRun:
    """The best values that can be had at once: the chain's where that `is_quick`, and else the formula's.

    >>> from irp.cases import HEAVY_LOAD
    >>> long_run(HEAVY_LOAD, 8, 2).exact, long_run(HEAVY_LOAD, 500, 3).exact
    (True, False)
    """
    if is_quick(problem, stock, engineers):
        wait = exact_wait(problem, stock, engineers)
        exact = True
    else:
        wait = float(problem.wait(stock, engineers))
        exact = math.isinf(wait)  # the formula is never wrong about stability
    queueing = max(wait - float(problem.emergency_wait(stock)), 0)
    return LongRun(wait, problem.total_demand * queueing, exact)  # Little's law


def can_happen(event: str, on_order: FloatArray, calls: FloatArray, stock: int) -> np.ndarray:
    """Whether one of `MOVES` leads from each of these states to another state of the chain.

    >>> can_happen("call", np.array([7, 8]), np.array([2, 2]), stock=8).tolist()
    [True, False]
    """
    more_on_order, more_calls = MOVES[event]
    on_order, calls = on_order + more_on_order, calls + more_calls
    return (on_order >= 0) & (on_order <= stock) & (calls >= 0)


def true_optimum(problem: Problem) -> Iterator[Candidate]:
    """Try plans from the cheapest up until one meets W^max by its exact wait: the last item is the best.

    The formula's wait plays no part.

    Args:
        problem: A depot with one part.

    Returns:
        A lazy iterator, with a `Candidate` for each plan (S, E) whose chain was solved.

    Raises:
        OutOfReach: On meeting a plan that it cannot judge.

    >>> from irp.cases import CASE_1
    >>> *_, best = true_optimum(CASE_1)
    >>> best.stock, best.engineers, round(best.wait, 4)
    (14, 3, 0.0301)
    """
    _check_problem(problem)
    check_size(problem)
    return _cheapest_first(problem)


def _cheapest_first(problem: Problem) -> Iterator[Candidate]:
    # The cost, OR and the emergency wait need only Erlang B, which is exact.
    limit = problem.max_wait * (1 + WAIT_TOLERANCE)
    levels = np.arange(int(stock_caps(problem)[0]) + 1)
    stock_cost = problem.cost(levels, 0).tolist()
    emergency_wait = problem.emergency_wait(levels).tolist()
    load = problem.engineer_load(levels).tolist()

    def plan(stock: int, engineers: int) -> tuple[float, int, int]:
        return stock_cost[stock] + problem.engineer_cost * engineers, stock, engineers

    # A heap with one plan for each stock, at first with the least E that has OR < 1.
    plans = []
    for stock in levels.tolist():
        if emergency_wait[stock] <= limit:
            engineers = int(load[stock]) + 1 if stock else 0
            plans.append(plan(stock, engineers))
    heapq.heapify(plans)
    # More stock passes on every call that less stock would, so a solved queue bounds those of higher levels.
    least_queueing: defaultdict[int, FloatArray] = defaultdict(lambda: np.zeros(len(levels)))
    while True:
        cost, stock, engineers = heapq.heappop(plans)
        bound = least_queueing[engineers]
        if bound[stock] + emergency_wait[stock] <= limit:
            wait = exact_wait(problem, stock, engineers)
            yield Candidate(stock, engineers, cost, wait, wait <= limit)
            if wait <= limit:
                return
            bound[stock:] = np.maximum(bound[stock:], wait - emergency_wait[stock])
        heapq.heappush(plans, plan(stock, engineers + 1))


class _Chain(NamedTuple):
    """The rates out of each i = 0..S, with the mean repair time as the unit of time."""

    calls: FloatArray  # λ while there is stock, else 0
    deliveries: FloatArray  # i·ν
    engineers: int

    @classmethod
    def of(cls, problem: Problem, stock: int, engineers: int) -> "_Chain":
        on_order = np.arange(stock + 1)
        calls = np.where(on_order < stock, problem.total_demand / problem.service_rate, 0.0)
        deliveries = on_order * (problem.replenishment_rate[0] / problem.service_rate)
        return cls(calls, deliveries, engineers)

    def up(self) -> FloatArray:
        """U, the rates from (n, i) to (n + 1, j)."""
        return np.diag(self.calls[:-1], 1)

    def stock_generator(self) -> FloatArray:
        """Q, the generator of i alone: Erlang's loss system."""
        return self.up() + np.diag(self.deliveries[1:], -1) - np.diag(self.calls + self.deliveries)

    def likeliest_on_order(self) -> int:
        """The mode of i."""
        return int(np.count_nonzero(self.calls[:-1] >= self.deliveries[1:]))


def _queue_length(chain: _Chain, load: float) -> float:
    """Lq, the mean of n − E where that is positive."""
    # Watched only while n ≤ E, a climb from n = E comes straight back, with i moved on by G.
    returns = chain.up() @ _first_passage(chain)
    head = _head(chain, returns, load)
    # Add up the balance equations of all n > E, first plainly and then weighted by n − E.
    rising = head[-1] @ chain.up()
    tail = _tail_sum(chain, load, head[-1] @ returns - rising, rising.sum())
    rising += tail @ chain.up()
    queue = _tail_sum(chain, load, chain.engineers * tail - rising, rising.sum())
    total_probability = head.sum() + tail.sum()
    return max(float(queue.sum() / total_probability), 0.0)


def _first_passage(chain: _Chain) -> FloatArray:
    """G[i, j], the probability that a queue which starts at (n + 1, i) first falls to n at j, for n ≥ E.

    It solves D + L·G + U·G² = 0 for the rates down, level and up, by cyclic reduction: each pass
    removes every other n. G's known eigenvalue 1 is shifted to 0, which keeps it accurate near OR = 1.
    """
    size = len(chain.calls)
    up = chain.up()
    repairs = chain.engineers * np.eye(size)
    shift = np.full((size, size), 1 / size)
    down = first_down = repairs - chain.engineers * shift
    level = first_level = chain.stock_generator() - up - repairs + up @ shift
    for _ in range(64):
        inverse = np.linalg.inv(level)
        falls = inverse @ down
        climbs = inverse @ up
        detour = up @ falls
        first_level = first_level - detour
        if np.abs(detour).max() < 1e-15 * chain.engineers:
            break
        level = level - detour - down @ climbs
        down = -down @ falls
        up = -up @ climbs
    return shift - np.linalg.solve(first_level, first_down)


def _head(chain: _Chain, returns: FloatArray, load: float) -> FloatArray:
    """The probabilities of (n, i) for n = 0..E, up to a common factor, by one sparse solve."""
    size = len(chain.calls)
    state = np.arange((chain.engineers + 1) * size).reshape(-1, size)
    repairs = np.arange(chain.engineers + 1.0)[:, None]
    leaving = chain.calls + chain.deliveries + repairs
    # The balance equations fix no scale. Leaking from one likely state, and feeding it, fixes one.
    likely = int(load), chain.likeliest_on_order()
    leaving[likely] *= 2
    feed = np.zeros(state.size)
    feed[state[likely]] = 1
    moves = [  # from, to, rate
        np.broadcast_arrays(state[:-1, :-1], state[1:, 1:], chain.calls[:-1]),  # a call
        np.broadcast_arrays(state[:, 1:], state[:, :-1], chain.deliveries[1:]),  # a delivery
        np.broadcast_arrays(state[1:], state[:-1], repairs[1:]),  # a repair
        np.broadcast_arrays(state[-1, :, None], state[-1], returns),  # a climb above n = E, and back
        np.broadcast_arrays(state, state, -leaving),  # the diagonal
    ]
    source, target, rate = (np.concatenate(column, axis=None) for column in zip(*moves, strict=True))
    balance = sparse.csc_array((rate, (target, source)))
    # A generator is diagonally dominant and needs no pivoting, which would fill the factors in.
    factors = splu(balance, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, options={"SymmetricMode": True})
    return factors.solve(-feed).reshape(state.shape)


def _tail_sum(chain: _Chain, load: float, imbalance: FloatArray, net_flow: float) -> FloatArray:
    """The vector m with m·Q = imbalance, whose flow down exceeds its flow up by `net_flow`."""
    generator = chain.stock_generator()
    likely = chain.likeliest_on_order()
    generator[likely, likely] *= 2  # Q is singular: leak from one state, and feed it, as in `_head`
    feed = np.zeros(len(generator))
    feed[likely] = 1
    particular, steady = np.linalg.solve(generator.T, np.column_stack([imbalance, feed])).T
    missing = net_flow - particular @ (chain.engineers - chain.calls)
    # The pole at OR = 1 is this one division, so no matrix comes close to singular.
    return particular + missing / (chain.engineers - load) * steady / steady.sum()


def _check_problem(problem: Problem) -> None:
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be an irp.Problem, got {type(problem).__name__}")
    if problem.parts > 1:
        raise OutOfReach(f"the Markov chain is for one part, got {problem.parts:,}; use irp.simulate")
    rates = [problem.total_demand, problem.service_rate, float(problem.replenishment_rate[0])]
    if math.isfinite(rates[-1]) and max(rates) > MAX_RATE_RATIO * min(rates):
        raise OutOfReach(
            "the Markov chain needs demand_rate, service_rate and replenishment_rate within a factor of "
            f"{MAX_RATE_RATIO:g} of each other, got {', '.join(f'{rate:g}' for rate in rates)}"
        )


def _checked_plan(problem: Problem, stock: ArrayLike, engineers: float) -> tuple[int, int]:
    _check_problem(problem)
    if np.shape(stock) == (1,):  # A solver's result holds even one part's stock in an array.
        stock = np.squeeze(stock)
    stock = whole_number("stock", stock)
    engineers = whole_number("engineers", engineers)
    if stock > MAX_STOCK or engineers > MAX_ENGINEERS:
        raise OutOfReach(
            f"the Markov chain is solved for stock up to {MAX_STOCK} and engineers up to {MAX_ENGINEERS}, "
            f"got {stock:,} and {engineers:,}; use irp.simulate"
        )
    return stock, engineers
