"""The tools with which `benchmarks.assumption` finds the truly best plan."""

from functools import cache, partial

import pytest
from pytest import approx

import irp
from benchmarks.assumption import best_plan, chain, formula, shelf_by_shelf
from irp.cases import CASE_1, FIVE_PARTS, HEAVY_LOAD, TWO_PARTS
from irp.simulation.markov import true_optimum
from irp.study.trials import study_case


@pytest.mark.parametrize(
    ("problem", "stock", "engineers", "wait"),
    [(CASE_1, 14, 3, 0.0301198), (HEAVY_LOAD, 8, 2, 1.3286683), (HEAVY_LOAD, 3, 1, 0.5705654)],
)
def test_the_chain_has_the_reference_waits(problem, stock, engineers, wait):
    assert chain(problem, (stock,), engineers) + problem.emergency_wait(stock) == approx(wait, abs=5e-8)


@pytest.mark.parametrize(
    ("queueing", "problem", "stock"),
    [(chain, TWO_PARTS, (4, 2)), (shelf_by_shelf, FIVE_PARTS, (3, 1, 2, 1, 0))],
)
def test_with_several_parts_the_simulation_sides_with_the_chain_against_the_formula(queueing, problem, stock):
    low, high = irp.simulate(problem, stock, 2, seed=1).wait_interval - problem.emergency_wait(stock)
    assert low < queueing(problem, stock, 2) < high < formula(problem, stock, 2)


@pytest.mark.parametrize(("parts", "number"), [(1, 1), (2, 2), (2, 3), (5, 4), (5, 5)])
def test_given_the_formula_the_search_finds_the_exact_method_s_plan(parts, number):
    problem = study_case(parts, 1, number)
    result = irp.solve(problem, "exact", gap=1e-9)
    assert best_plan(problem, partial(formula, problem), 12) == (tuple(result.stock), result.engineers)


def test_given_the_chain_it_finds_the_true_optimum():
    *_, best = true_optimum(HEAVY_LOAD)
    assert best_plan(HEAVY_LOAD, cache(partial(chain, HEAVY_LOAD)), 6) == ((best.stock,), best.engineers)
