import numpy as np
import pytest

from irp import cases, solve
from irp.cases import random_case

RANGES = {
    "demand_rate": (0.2, 4),
    "replenishment_rate": (0.2, 1),
    "emergency_rate": (4, 12),
    "holding_cost": (200, 2000),
    "emergency_cost": (1000, 6000),
    "engineer_cost": (500, 2000),
    "service_rate": (1.5, 12),
    "max_wait": (0.002, 0.05),
}


def test_the_seed_alone_decides_the_case():
    assert random_case(3, 7) == random_case(3, 7) != random_case(3, 8)
    assert random_case(3, [7, 1]) == random_case(3, (7, 1)) != random_case(3, [7, 2])
    assert random_case(3, np.int64(7)).parts == 3


@pytest.mark.parametrize("name", RANGES)
def test_values_fill_their_stated_range_log_uniformly(name):
    low, high = RANGES[name]
    values = np.ravel([getattr(random_case(2, seed), name) for seed in range(200)])
    position = np.log(values / low) / np.log(high / low)
    assert 0 <= position.min() < 0.05
    assert 0.95 < position.max() <= 1
    assert np.median(position) == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("parts", [2, 5])
def test_the_limit_on_the_wait_usually_binds(parts):
    problems = [random_case(parts, seed) for seed in range(30)]
    # Every call may wait for the slowest emergency delivery, and no longer.
    binds = [solve(p, "exact").cost > solve(p.replace(max_wait=0.25), "exact").cost for p in problems]
    assert np.mean(binds) > 0.8


@pytest.mark.parametrize("parts", [0, -1, 2.5, "two"])
def test_a_bad_number_of_parts_is_refused(parts):
    with pytest.raises(ValueError, match="parts must be"):
        random_case(parts, 1)


@pytest.mark.parametrize("seed", [None, -1, 1.5, "one", [1, -2]])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(ValueError, match="seed must be"):
        random_case(2, seed)


def test_the_two_valleys_are_both_there():
    problem = cases.TWO_VALLEYS
    stock, engineers = np.arange(1, 30), np.arange(1, 6)[:, None]
    with_stock = np.where(problem.is_feasible(stock, engineers), problem.cost(stock, engineers), np.inf)
    assert problem.is_feasible(0, 0)
    assert problem.cost(0, 0) < with_stock.min() < with_stock[:, 0].min()
