"""Seeded problems from each regime that a whole-number method could get wrong."""

import numpy as np

from irp import Problem
from irp.cases import random_case


def _some(values, replacement, rng, *, spare_one=False):
    chosen = rng.random(len(values)) < 0.5
    chosen[rng.integers(len(values))] = not spare_one
    return np.where(chosen, replacement, values)


def _dear_engineers(case, rng):
    # An engineer costs about as much as the emergencies avoided, and the limit allows many of those.
    return case.replace(
        holding_cost=case.holding_cost / 30,
        engineer_cost=np.median(case.emergency_cost) * rng.uniform(0.4, 1.1),
        service_rate=1,
        max_wait=rng.uniform(0.08, 0.3),
    )


def _identical(case):
    names = ("demand_rate", "replenishment_rate", "emergency_rate", "holding_cost", "emergency_cost")
    return case.replace(**{name: np.full(case.parts, getattr(case, name)[0]) for name in names})


REGIMES = {
    "ordinary": lambda case, rng: case,
    "dear engineers": _dear_engineers,
    "all emergency": lambda case, rng: case.replace(
        emergency_cost=case.emergency_cost / rng.uniform(2, 8), max_wait=rng.uniform(0.15, 0.3)
    ),
    "no demand": lambda case, rng: case.replace(demand_rate=_some(case.demand_rate, 0, rng, spare_one=True)),
    "no lead time": lambda case, rng: case.replace(
        replenishment_rate=_some(case.replenishment_rate, np.inf, rng)
    ),
    "no holding cost": lambda case, rng: case.replace(holding_cost=_some(case.holding_cost, 0, rng)),
    "no emergency cost": lambda case, rng: case.replace(emergency_cost=_some(case.emergency_cost, 0, rng)),
    "instant emergencies": lambda case, rng: case.replace(
        emergency_rate=_some(case.emergency_rate, np.inf, rng)
    ),
    "free stock, dear engineers": lambda case, rng: _dear_engineers(
        case.replace(holding_cost=_some(case.holding_cost, 0, rng)), rng
    ),
    "identical parts": lambda case, rng: _identical(case),
    "identical parts, dear engineers": lambda case, rng: _dear_engineers(_identical(case), rng),
}


def case_in(regime, parts, seed):
    return REGIMES[regime](random_case(parts, seed), np.random.default_rng([seed, parts]))


def fast_movers(parts, seed):
    """Loads from tens to thousands, equal or spread over a factor of up to 100."""
    rng = np.random.default_rng(seed)
    spread = rng.choice([1, 2, 10])

    def one(low, high):
        return low * (high / low) ** rng.random()

    def each(low, high):
        return one(low, high) * spread ** rng.uniform(-1, 1, parts)

    demand = each(300, 20_000)
    return Problem(
        demand,
        np.maximum(each(4, 30), demand / 20_000),
        each(50, 400),
        each(20, 1000),
        each(5, 500),
        one(2e4, 2e5),
        max(one(200, 5000), demand.sum() / 50_000),
        one(1e-5, 3e-3),
    )
