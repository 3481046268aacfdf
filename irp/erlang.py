"""Erlang's loss formula B and delay formula C, at any real number of servers.

`erlang_b` and `erlang_c` check their arguments. The other functions serve the model and the solvers, and do
not. Source: Jagerman, Some properties of the Erlang loss function (1974).
"""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import cython_special, gammaincc, gammaln, xlogy

from irp._support.checks import FloatArray, number, numbers

Real = TypeVar("Real", float, FloatArray)
_LAGUERRE_NODES, _LAGUERRE_WEIGHTS = np.polynomial.laguerre.laggauss(16)
# A Poisson tail this thin puts the load some nine deviations above the servers, where quadrature is exact.
_THIN_TAIL = 1e-20


def erlang_b(servers: ArrayLike, load: ArrayLike) -> FloatArray:
    """Probability that a call finds every server busy and is lost.

    For whole x, B(x, a) = (a^x/x!) / Σ a^n/n!, summed over n = 0..x. For real x,
    1 / B(x, a) = a ∫ exp(−a·t) (1 + t)^x dt over t ≥ 0 (Jagerman, 1974).

    Args:
        servers: x, any real number from 0. For a spare part it is the stock S.
        load: a, the arrival rate times the mean service time. It broadcasts against `servers`.

    Returns:
        B(x, a): an array of the broadcast shape, or a scalar for scalars.

    >>> round(float(erlang_b(2.5, 0.5)), 6)
    0.03243
    >>> erlang_b([0, 1, 2], 1).round(3).tolist()
    [1.0, 0.5, 0.2]
    """
    servers, load = _checked(servers, load)
    return loss_probability(servers, load)[()]


def erlang_c(servers: ArrayLike, load: ArrayLike) -> FloatArray:
    """Probability that a call waits in an M/M/E queue.

    C(E, σ) = E·B / (E − σ(1 − B)), with B = B(E, σ); 1 where σ ≥ E.

    Args:
        servers: E, any real number from 0.
        load: σ, the arrival rate times the mean service time. It broadcasts against `servers`.

    Returns:
        C(E, σ): an array of the broadcast shape, or a scalar for scalars.

    >>> round(float(erlang_c(11, 10)), 4)
    0.6821
    """
    servers, load = _checked(servers, load)
    return np.where(load < servers, raw_delay_probability(servers, load), 1.0)[()]


def least_servers(load: float, share: float) -> int:
    """The fewest whole servers x with B(x, a) ≤ `share`, at a = `load`.

    >>> least_servers(10, 0.05)
    15
    """
    share = number("share", share, positive=True)
    ample = math.ceil(load) + 40
    while not (enough := erlang_b(np.arange(ample), load) <= share).any():
        ample *= 2
    return int(enough.argmax())


def loss_probability(servers: FloatArray | float, load: FloatArray | float) -> FloatArray:
    """`erlang_b` without its checks, for inner loops."""
    log_b = np.minimum(log_loss_probability(servers, load), 0.0)  # rounding must not lift B above 1
    return np.where(servers == 0, 1.0, np.exp(log_b))


def log_loss_probability(servers: FloatArray | float, load: FloatArray | float) -> FloatArray:
    """log B = log(a^x e^−a / Γ(x + 1, a)), which holds for any x > −1 and never underflows."""
    # For N ~ Poisson(a) and whole x, B = P(N = x) / P(N ≤ x): a mass over a lower tail.
    order = servers + 1.0
    log_mass = xlogy(servers, load) - load - gammaln(order)
    tail = gammaincc(order, load)
    overloaded = tail < _THIN_TAIL
    if not np.count_nonzero(overloaded):
        return log_mass - np.log(tail)

    log_b = np.array(log_mass - np.log(np.maximum(tail, _THIN_TAIL)))
    x, a = np.broadcast_arrays(servers, load)
    log_b[overloaded] = np.log(_overloaded_loss(x[overloaded], a[overloaded]))
    return log_b


def scalar_log_loss(servers: float, load: float) -> float:
    """`log_loss_probability` in plain floats, for inner loops. The load must not be far above the servers."""
    log_mass = servers * math.log(load) - load - math.lgamma(servers + 1)
    tail = cython_special.gammaincc(servers + 1, load)
    return log_mass - math.log(tail)


def raw_delay_probability(servers: FloatArray | float, load: FloatArray | float) -> FloatArray:
    """Erlang C's formula, also past σ = E, where it exceeds 1 and is no probability."""
    # Written in B(E, σ), not B(E − 1, σ), so that E < 1 needs no negative order.
    b = loss_probability(servers, load)
    idle_servers = servers - load + load * b
    return np.divide(servers * b, idle_servers, out=np.ones_like(b), where=idle_servers > 0)


def queue_length(servers: FloatArray | float, load: FloatArray | float, raw: bool = False) -> FloatArray:
    """Mean number waiting in an M/M/E queue: Lq = C·σ / (E − σ); 0 with no load, else infinite if σ ≥ E.

    `raw` follows the formula past its pole instead, to negative values that describe no queue.
    """
    defined = load < servers
    if raw:
        defined = load != servers
    numerator = raw_delay_probability(servers, load) * load
    length = np.full(np.shape(numerator), np.inf)
    np.divide(numerator, servers - load, out=length, where=defined)
    return np.where(load == 0, 0.0, length)


def stable_queue_length(servers: float, load: float) -> float:
    """`queue_length` for one queue with 0 ≤ σ < E. In plain floats it is ten times quicker."""
    if load == 0:
        return 0.0
    b = math.exp(scalar_log_loss(servers, load))
    return _queue_length_from_b(servers, load, b)


def queue_tangent(servers: Real, load: Real) -> tuple[Real, Real]:
    """The queue length Lq and its slope ∂Lq/∂σ, for 0 < σ < E."""
    b = np.exp(log_loss_probability(servers, load))
    length = _queue_length_from_b(servers, load, b)
    spare_servers = servers - load
    c = length * spare_servers / load
    slope = c * (1 + (servers + load * (1 - c)) / spare_servers**2)
    return length, slope


def _queue_length_from_b(servers: Real, load: Real, b: Any) -> Real:
    """Lq with C written out in B, which needs no special cases while 0 < σ < E."""
    lost_load = load * b
    spare_servers = servers - load
    return servers * lost_load / (spare_servers * (spare_servers + lost_load))


def _overloaded_loss(servers: FloatArray, load: FloatArray) -> FloatArray:
    """B by Gauss–Laguerre quadrature, where the incomplete gamma function would underflow."""
    # With t = u / (a − x) the integrand is e^−u times a factor that is smooth and close to 1.
    t = _LAGUERRE_NODES / (load - servers)[:, None]
    factor = np.exp(servers[:, None] * (np.log1p(t) - t))
    # Not a matrix product, whose last bit would depend on how many values are asked for together.
    integral = (factor * _LAGUERRE_WEIGHTS).sum(axis=1)
    return (1 - servers / load) / integral


def _checked(servers: ArrayLike, load: ArrayLike) -> tuple[FloatArray, FloatArray]:
    x = numbers("servers", servers)
    a = numbers("load", load)
    try:
        np.broadcast_shapes(x.shape, a.shape)
    except ValueError:
        raise ValueError(f"servers (shape {x.shape}) and load (shape {a.shape}) do not broadcast") from None
    return x, a
