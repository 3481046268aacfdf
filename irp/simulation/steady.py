"""The shelves in their steady state, which is known exactly for every shape of lead time.

Each part is an Erlang loss system. Its number of units on order is Poisson with mean a, cut off at S, and
each of those orders is at a random point of its lead time, independently of the others.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, softmax, xlogy

from irp._support.checks import FloatArray
from irp.model import Problem
from irp.simulation.shapes import Shape


def on_order_distribution(load: float, stock: int) -> FloatArray:
    """Erlang's distribution: the probability of n = 0..S units on order. Its last entry is B."""
    counts = np.arange(stock + 1)
    return softmax(xlogy(counts, load) - gammaln(counts + 1))


def steady_deliveries(
    problem: Problem, stock: FloatArray, lead_time: Shape, now: float, random: np.random.Generator
) -> dict[int, list[float]]:
    """For each part with units on order at time `now`, when they will arrive, in order."""
    counts = units_on_order(problem.load, stock, random)
    part = np.repeat(np.arange(problem.parts), counts)
    due = now + lead_time.remaining(random, len(part)) / problem.replenishment_rate[part]
    times = due[np.lexsort((due, part))].tolist()  # by part, and then by time
    deliveries = {}
    first = 0
    for k, count in enumerate(counts.tolist()):
        if count:
            deliveries[k] = times[first : first + count]
            first += count
    return deliveries


def units_on_order(load: FloatArray, stock: FloatArray, random: np.random.Generator) -> NDArray[np.int64]:
    """For each part, a draw of n = 0..S with probability proportional to a^n/n!."""
    counts = np.zeros(len(load), dtype=np.int64)
    pending = np.flatnonzero((load > 0) & (stock > 0))
    while pending.size:
        # By rejection. Where a > S, Poisson(a) would hardly ever fit, so Poisson(S) is drawn and tilted.
        mean = np.minimum(load[pending], stock[pending])
        counts[pending] = random.poisson(mean)
        on_hand = stock[pending] - counts[pending]
        tilt = (mean / load[pending]) ** np.abs(on_hand)
        acceptance = np.where(on_hand >= 0, tilt, 0.0)
        rejected = random.random(pending.size) >= acceptance
        pending = pending[rejected]
    return counts
