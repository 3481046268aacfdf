"""The exact method's bound for one number of engineers. A weak one would only slow the proof, unnoticed."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import block_diag
from scipy.optimize import linprog

from irp import cases
from irp.solvers.exact.bound import best_bound, bound_under, load_ceiling, tangent_at
from irp.solvers.exact.levels import Incumbent, Levels
from tests.whole_number_oracles import part_tables, queue_length


@pytest.mark.parametrize(("engineers", "limit"), [(1, 0.2), (3, 0.001), (40, 5)])
def test_the_highest_load_is_just_past_the_one_whose_queue_fills_the_limit(engineers, limit):
    load = load_ceiling(engineers, limit)
    assert load < engineers
    assert queue_length(engineers, 0.95 * load) < limit < queue_length(engineers, load)


def test_the_bound_under_a_tangent_is_the_optimum_of_its_linear_program():
    problem, engineers = cases.TWO_PARTS.replace(emergency_cost=0), 4
    tangent = tangent_at(1.0, engineers, problem.total_demand * problem.max_wait)
    tables = part_tables(problem, 1e-9)
    cost, waiting, load = np.hstack(tables)
    one_level_a_part = block_diag(*(np.ones(table.shape[1]) for table in tables))
    optimum = linprog(cost, [waiting + tangent.slope * load], [tangent.room], one_level_a_part, [1, 1])
    assert np.count_nonzero(optimum.x) == 3  # one part lies between two levels

    levels = Levels.whole(problem)
    assert bound_under(levels, tangent, engineers, Incumbent(levels, gap=0)).cost == approx(optimum.fun)


def test_the_bound_rules_out_the_cheapest_stock_when_that_misses_the_limit_by_a_hair():
    depot, engineers = cases.CASE_1, 3
    ((costs, waiting, loads),) = part_tables(depot, 1e-9)
    stock = costs.argmin()
    wait = (waiting[stock] + queue_length(engineers, loads[stock])) / depot.total_demand
    levels = Levels.of(depot.replace(max_wait=0.9999 * wait))

    search = best_bound(levels, engineers, Incumbent(levels, gap=0), before=None)
    with pytest.raises(StopIteration) as end:
        while True:
            next(search)
    assert end.value.value.cost > costs[stock] * (1 + 1e-9)
