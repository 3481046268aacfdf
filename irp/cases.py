"""Ready-made problems: the thesis's cases, ours for what those do not show, and seeded random ones."""

from collections.abc import Sequence

import numpy as np

from irp._support.checks import FloatArray, whole_number
from irp.model import Problem

__all__ = [
    "ALL_EMERGENCY",
    "CASE_1",
    "CASE_2",
    "DEAR_ENGINEERS",
    "FIVE_PARTS",
    "HEAVY_LOAD",
    "LIGHT_LOAD",
    "TWO_PARTS",
    "TWO_VALLEYS",
    "random_case",
]

CASE_1 = Problem(
    demand_rate=4,
    replenishment_rate=0.4,
    emergency_rate=10,
    holding_cost=500,
    emergency_cost=5000,
    engineer_cost=700,
    service_rate=3,
    max_wait=0.05,
)
"""Table 5.1, case 1."""

CASE_2 = CASE_1.replace(demand_rate=0.5, engineer_cost=900, service_rate=12, max_wait=0.03)
"""Table 5.1, case 2. Its relaxed optimum has less than one engineer."""

LIGHT_LOAD = CASE_1.replace(demand_rate=0.5, max_wait=0.002)
"""Figures 4.2 to 4.4. The thesis gives no costs there; these are case 1's."""

HEAVY_LOAD = CASE_1.replace(emergency_rate=4, service_rate=1.5, max_wait=0.4)
"""Figures 4.5 to 4.9, the counterexamples. The thesis gives no costs there; these are case 1's."""

TWO_VALLEYS = CASE_1.replace(engineer_cost=5500, max_wait=0.11)
"""A local minimum with stock and engineers, and a cheaper plan with neither."""

ALL_EMERGENCY = CASE_2.replace(emergency_cost=1000, service_rate=3, max_wait=0.15)
"""The best plan has no stock and no engineers."""

TWO_PARTS = Problem(
    demand_rate=[2.4, 1.6],
    replenishment_rate=[0.4, 0.8],
    emergency_rate=[10, 5],
    holding_cost=[500, 1200],
    emergency_cost=[5000, 3000],
    engineer_cost=700,
    service_rate=3,
    max_wait=0.02,
)
"""The smallest list in which parts share the engineers."""

FIVE_PARTS = Problem(
    demand_rate=[1.5, 1, 0.8, 0.5, 0.2],
    replenishment_rate=[0.4, 0.6, 0.3, 1, 0.25],
    emergency_rate=[10, 10, 6, 4, 12],
    holding_cost=[300, 900, 150, 1800, 2500],
    emergency_cost=[2000, 3500, 1200, 4000, 5000],
    engineer_cost=1500,
    service_rate=2,
    max_wait=0.03,
)
"""Its optimum, relaxed or whole, keeps none of the last part."""

DEAR_ENGINEERS = Problem(
    demand_rate=[2, 1.2],
    replenishment_rate=[0.5, 0.4],
    emergency_rate=[6, 8],
    holding_cost=[20, 35],
    emergency_cost=[400, 600],
    engineer_cost=4000,
    service_rate=1.1,
    max_wait=0.11,
)
"""It pays to hold stock back, because stock sends work to the engineers."""


def random_case(parts: int, seed: int | Sequence[int]) -> Problem:
    """A random problem around the thesis's two cases; the same `seed` gives the same problem.

    The ranges are ours, since the thesis does not publish its 150 cases. Each value is log-uniform:

    λ_k 0.2 to 4; ν_k 0.2 to 1; ν^em_k 4 to 12; H_k 200 to 2,000; C_k 1,000 to 6,000;
    O 500 to 2,000; μ 1.5 to 12; W^max 0.002 to 0.05.

    Args:
        parts: K, the number of part types.
        seed: A whole number, at least 0, or a list of them.

    Returns:
        A `Problem` with K parts, whose rates and costs are per day.

    >>> random_case(5, seed=[1, 7]) == random_case(5, seed=[1, 7])
    True
    """
    parts = whole_number("parts", parts, least=1)
    try:
        if seed is None:  # NumPy would choose a seed of its own
            raise TypeError
        generator = np.random.default_rng(np.random.SeedSequence(seed))
    except (TypeError, ValueError):
        raise ValueError(
            f"seed must be a whole number, at least 0, or a list of them, got {seed!r}"
        ) from None

    def log_uniform(low: float, high: float, count: int = parts) -> FloatArray:
        return low * (high / low) ** generator.random(count)

    return Problem(
        demand_rate=log_uniform(0.2, 4),
        replenishment_rate=log_uniform(0.2, 1),
        emergency_rate=log_uniform(4, 12),
        holding_cost=log_uniform(200, 2000),
        emergency_cost=log_uniform(1000, 6000),
        engineer_cost=log_uniform(500, 2000, 1).item(),
        service_rate=log_uniform(1.5, 12, 1).item(),
        max_wait=log_uniform(0.002, 0.05, 1).item(),
    )
