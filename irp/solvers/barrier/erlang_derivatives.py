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
    """The partial derivatives of Lq(σ, E)."""

    load: float
    team: float
    load_load: float
    load_team: float
    team_team: float


def loss_derivatives(servers: FloatArray, load: FloatArray) -> tuple[FloatArray, FloatArray]:
    """∂B/∂x and ∂²B/∂x², for flat arrays with load > 0."""
    spacing = _SPACING * np.sqrt(1 + servers)
    logs = log_loss_probability(servers + spacing * _OFFSETS, load)
    differences = _STENCILS @ logs / spacing
    slope, loss = differences[0], np.exp(logs[2])
    return loss * slope, loss * (slope * slope + differences[1] / spacing)


def queue_derivatives(team: float, load: float) -> QueueDerivatives:
    """The gradient and Hessian of Lq for one queue with 0 ≤ σ < E."""
    if load == 0:
        return QueueDerivatives(0.0, 0.0, 0.0, 0.0, 0.0)
    # With u = E − σ and v = σ·B(E, σ), log Lq = log E + log v − log u − log(u + v).
    # Suffixes s and e mark derivatives in σ and E; those of v are derivatives of log v.
    h = _SPACING * math.sqrt(1 + team)
    far_left, left, centre, right, far_right = (
        scalar_log_loss(team + i * h, load) for i in (-2, -1, 0, 1, 2)
    )
    u, v = team - load, load * math.exp(centre)
    v_e = (8 * (right - left) - (far_right - far_left)) / (12 * h)
    v_ee = (16 * (right + left) - (far_right + far_left) - 30 * centre) / (12 * h * h)
    v_s = (1 + u + v) / load
    v_ss = (v * v_s - 1 - v_s) / load
    v_se = (1 + v * v_e) / load

    share = v / (u + v)
    sum_s, sum_e = share * v_s - 1 / (u + v), share * v_e + 1 / (u + v)
    log_s = v_s + 1 / u - sum_s
    log_e = 1 / team + v_e - 1 / u - sum_e
    log_ss = v_ss + 1 / u**2 - share * (v_ss + v_s * v_s) + sum_s * sum_s
    log_se = v_se - 1 / u**2 - share * (v_se + v_s * v_e) + sum_s * sum_e
    log_ee = v_ee + 1 / u**2 - share * (v_ee + v_e * v_e) + sum_e * sum_e - 1 / team**2

    length = team * share / u
    return QueueDerivatives(
        length * log_s,
        length * log_e,
        length * (log_ss + log_s * log_s),
        length * (log_se + log_s * log_e),
        length * (log_ee + log_e * log_e),
    )
