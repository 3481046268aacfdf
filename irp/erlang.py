"""Erlang's loss and delay formulas, at any real number of servers."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import cython_special, gammaincc, gammaln, xlogy

from irp._support.checks import FloatArray, numbers

Real = TypeVar("Real", float, FloatArray)
_NODES, _WEIGHTS = np.polynomial.laguerre.laggauss(16)
# A Poisson tail this thin puts the load some nine deviations above the servers, where quadrature is exact.
_THIN_TAIL = 1e-20


def erlang_b(servers: ArrayLike, load: ArrayLike) -> FloatArray:
    """Probability that a call finds every server busy and is lost.

    1 / B(x, a) = a ∫ exp(−a·t) (1 + t)^x dt over t ≥ 0 (Jagerman, 1974).

    Args:
        servers: x, any real number from 0. For a spare part it is the stock S.
        load: a, the arrival rate times the mean service time. It broadcasts against `servers`.

    >>> round(float(erlang_b(2.5, 0.5)), 6)
    0.03243
    >>> erlang_b([0, 1, 2], 1).round(3).tolist()
    [1.0, 0.5, 0.2]
    """
    return loss_probability(*_checked(servers, load))[()]


def erlang_c(servers: ArrayLike, load: ArrayLike) -> FloatArray:
    """Probability that a call waits in an M/M/E queue.

    C(E, σ) = E·B / (E − σ(1 − B)), with B = B(E, σ); 1 where σ ≥ E.

    Args:
        servers: E, any real number from 0.
        load: σ, the arrival rate times the mean service time. It broadcasts against `servers`.

    >>> round(float(erlang_c(11, 10)), 4)
    0.6821
    """
    servers, load = _checked(servers, load)
    return np.where(load < servers, raw_delay_probability(servers, load), 1.0)[()]


def loss_probability(servers: FloatArray | float, load: FloatArray | float) -> FloatArray:
    """`erlang_b` without its checks, for inner loops."""
    return np.where(servers == 0, 1.0, np.exp(np.minimum(log_loss_probability(servers, load), 0.0)))


def log_loss_probability(servers: FloatArray | float, load: FloatArray | float) -> FloatArray:
    """log B = log(a^x e^−a / Γ(x + 1, a)), which holds for any x > −1 and never underflows."""
    order = servers + 1.0
    tail = gammaincc(order, load)
    log_mass = xlogy(servers, load) - load - gammaln(order)
    overloaded = tail < _THIN_TAIL
    if not np.count_nonzero(overloaded):
        return log_mass - np.log(tail)
    x, a = np.broadcast_arrays(servers, load)
    logs = np.array(log_mass - np.log(np.maximum(tail, _THIN_TAIL)))
    logs[overloaded] = np.log(_overloaded_loss(x[overloaded], a[overloaded]))
    return logs


def scalar_log_loss(servers: float, load: float) -> float:
    """`log_loss_probability` in plain floats, for hot loops. The load must not be far above the servers."""
    tail = cython_special.gammaincc(servers + 1, load)
    return servers * math.log(load) - load - math.lgamma(servers + 1) - math.log(tail)


def raw_delay_probability(servers: FloatArray | float, load: FloatArray | float) -> FloatArray:
    """Erlang C's formula, also past σ = E, where it exceeds 1 and is no probability."""
    # Written in B(E, σ), not B(E − 1, σ), so that E < 1 needs no negative order.
    loss = loss_probability(servers, load)
    idle = servers - load + load * loss
    return np.divide(servers * loss, idle, out=np.ones_like(loss), where=idle > 0)


def queue_length(servers: FloatArray | float, load: FloatArray | float, raw: bool = False) -> FloatArray:
    """Mean number waiting in an M/M/E queue: Lq = C·σ / (E − σ); 0 with no load, else infinite if σ ≥ E.

    `raw` follows the formula past its pole instead, to negative values that describe no queue.
    """
    waiting, defined = raw_delay_probability(servers, load) * load, load != servers if raw else load < servers
    length = np.divide(waiting, servers - load, out=np.full(np.shape(waiting), np.inf), where=defined)
    return np.where(load == 0, 0.0, length)


def stable_queue_length(servers: float, load: float) -> float:
    """`queue_length` for one queue with 0 ≤ σ < E. In plain floats it is ten times quicker."""
    return _stable_length(servers, load, math.exp(scalar_log_loss(servers, load))) if load else 0.0


def queue_tangent(servers: Real, load: Real) -> tuple[Real, Real]:
    """`queue_length` and its slope ∂Lq/∂σ, for 0 < σ < E."""
    length, spare = _stable_length(servers, load, np.exp(log_loss_probability(servers, load))), servers - load
    delay = length * spare / load  # C
    return length, delay * (1 + (servers + load * (1 - delay)) / spare**2)


def _stable_length(servers: Real, load: Real, loss: Any) -> Real:
    """Lq with C written out in B, which needs no special cases while 0 < σ < E."""
    lost, spare = load * loss, servers - load
    return servers * lost / (spare * (spare + lost))


def _overloaded_loss(servers: FloatArray, load: FloatArray) -> FloatArray:
    """B by Gauss–Laguerre quadrature, where the incomplete gamma function would underflow."""
    # With t = u / (a − x) the integrand is e^−u times a factor that is smooth and close to 1.
    t = _NODES / (load - servers)[:, None]
    # Not a matrix product, whose last bit would depend on how many values are asked for together.
    integral = (np.exp(servers[:, None] * (np.log1p(t) - t)) * _WEIGHTS).sum(axis=1)
    return (1 - servers / load) / integral


def _checked(servers: ArrayLike, load: ArrayLike) -> tuple[FloatArray, FloatArray]:
    x, a = numbers("servers", servers), numbers("load", load)
    try:
        np.broadcast_shapes(x.shape, a.shape)
    except ValueError:
        raise ValueError(f"servers (shape {x.shape}) and load (shape {a.shape}) do not broadcast") from None
    return x, a
