"""The method of batch means: 95% intervals from one long run, whose calls are far from independent."""

import math

import numpy as np
from scipy.special import stdtrit

from irp._support.checks import FloatArray

BATCHES = 10
_STUDENT_T = float(stdtrit(BATCHES - 1, 0.975))
# An event that n trials did not show has, at this confidence, a rate below 3.7/n.
_UNSEEN_EVENTS = -math.log(0.025)
# Fitted so that intervals for queues of known wait cover 95% at the shortest run that counts as reliable.
_SKEW = 8

Interval = tuple[float, float]


def batch_totals(cells: FloatArray) -> FloatArray:
    """Add consecutive cells, along the last axis, into batches; one batch's worth goes first as warm-up."""
    edges = np.arange(1, BATCHES + 1) * cells.shape[-1] // (BATCHES + 1)
    return np.add.reduceat(cells, edges, axis=-1)


def estimate(totals: FloatArray, counts: FloatArray, burst: float) -> tuple[float, Interval]:
    """The mean of a quantity that is never negative, and its 95% interval.

    `totals` and `counts` hold the quantity's sum, and the number of calls, for each batch.
    `burst` is about what one rare event, such as a stock-out, adds to a total; 0 if none can occur.
    """
    total = float(totals.sum())
    count = float(counts.sum())
    if count == 0:
        high = math.inf if burst else 0.0
        return 0.0, (0.0, high)
    mean = total / count
    relative_error = 0.0
    if total:
        residuals = totals / total - counts / count  # of a ratio estimator, relative to the total
        relative_error = math.sqrt(BATCHES * residuals.var(ddof=1))

    # A run that misses the rare long queues has both a low mean and a low variance. So the interval is
    # taken on a log scale, stretched upwards, and given room for events not seen.
    factor = math.exp(_STUDENT_T * relative_error)
    stretch = 1 + _SKEW * relative_error**2
    low = mean / factor
    high = mean * factor * stretch
    if burst:
        high += _UNSEEN_EVENTS * burst / count
        # The calls not seen may also add nothing: where every call was an emergency, the next need not be.
        low *= 1 - min(_UNSEEN_EVENTS / count, 1.0)
    return mean, (low, high)
