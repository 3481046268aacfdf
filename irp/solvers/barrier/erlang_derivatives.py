"""First and second derivatives of Erlang B and of the queue length.

Derivatives in the load have closed forms. Those in the number of servers have none, and come from
five-point differences of log B, which is smooth down to −1 servers and so needs no special case at 0.
"""

import math
from typing import NamedTuple

import numpy as np

from irp._support.checks import FloatArray
from irp.erlang import log_loss_probability, scalar_log_loss
from irp.erlang import stable_queue_length as stable_queue_length

_OFFSETS = np.arange(-2.0, 3.0)[:, None]
_STENCILS = np.array([[1, -8, 0, 8, -1], [-1, 16, -30, 16, -1]]) / 12
# In units of √(1 + x), the distance over which log B bends.
_SPACING = 0.005


class QueueDerivatives(NamedTuple):
    """The partial derivatives of Lq(σ, E), each named for the variables that it is taken in."""

    load: float
    engineers: float
    load_load: float
    load_engineers: float
    engineers_engineers: float


def loss_derivatives(servers: FloatArray, load: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The slope ∂B/∂x and the curvature ∂²B/∂x² of Erlang B, for flat arrays with load > 0."""
    spacing = _SPACING * np.sqrt(1 + servers)
    log_b = log_loss_probability(servers + spacing * _OFFSETS, load)  # a row for each of the five points
    differences = _STENCILS @ log_b / spacing
    log_slope = differences[0]
    log_curvature = differences[1] / spacing
    b = np.exp(log_b[2])
    return b * log_slope, b * (log_slope * log_slope + log_curvature)


def queue_derivatives(engineers: float, load: float) -> QueueDerivatives:
    """The gradient and Hessian of Lq for one queue with 0 ≤ σ < E.

    With u = E − σ and v = σ·B(E, σ), log Lq = log E + log v − log u − log(u + v). Each logarithm is
    differentiated in turn. The suffixes s and e mark derivatives in σ and in E.
    """
    if load == 0:
        return QueueDerivatives(0.0, 0.0, 0.0, 0.0, 0.0)
    h = _SPACING * math.sqrt(1 + engineers)
    log_b = [scalar_log_loss(engineers + offset * h, load) for offset in (-2, -1, 0, 1, 2)]
    far_left, left, centre, right, far_right = log_b
    u = engineers - load
    v = load * math.exp(centre)

    # The derivatives of log v.
    v_e = (8 * (right - left) - (far_right - far_left)) / (12 * h)
    v_ee = (16 * (right + left) - (far_right + far_left) - 30 * centre) / (12 * h * h)
    v_s = (1 + u + v) / load
    v_ss = (v * v_s - 1 - v_s) / load
    v_se = (1 + v * v_e) / load

    # The first derivatives of log(u + v).
    share = v / (u + v)
    sum_s = share * v_s - 1 / (u + v)
    sum_e = share * v_e + 1 / (u + v)

    # The derivatives of log Lq.
    log_s = v_s + 1 / u - sum_s
    log_e = 1 / engineers + v_e - 1 / u - sum_e
    log_ss = v_ss + 1 / u**2 - share * (v_ss + v_s * v_s) + sum_s * sum_s
    log_se = v_se - 1 / u**2 - share * (v_se + v_s * v_e) + sum_s * sum_e
    log_ee = v_ee + 1 / u**2 - share * (v_ee + v_e * v_e) + sum_e * sum_e - 1 / engineers**2

    length = engineers * share / u
    return QueueDerivatives(
        length * log_s,
        length * log_e,
        length * (log_ss + log_s * log_s),
        length * (log_se + log_s * log_e),
        length * (log_ee + log_e * log_e),
    )
