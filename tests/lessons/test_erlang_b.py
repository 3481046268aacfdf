"""What lesson 1 says and draws, against Erlang's sum in exact fractions."""

from fractions import Fraction
from math import factorial

import numpy as np
from pytest import approx

from irp import cases, figures
from tests import oracles
from tests.lessons.drawn import linked, series
from tests.lessons.exercises import check_exercises
from tests.lessons.prose import says


def loss(stock, load=10):
    terms = [Fraction(load) ** count / factorial(count) for count in range(stock + 1)]
    return float(terms[-1] / sum(terms))


def cost(stock, emergency=5000):
    return 500 * stock + emergency * 4 * loss(stock)


def test_the_shelf():
    depot = linked("1", "with 8 parts").problem
    says("1", r"$\lambda = 4$ a day")
    says("1", r"$1/\nu = 2.5$ days")
    assert (depot.total_demand, 1 / depot.replenishment_rate.item()) == (4, 2.5)
    says("1", "With 12 parts it is 12%")
    says("1", "it is 34%")
    says("1", "more than a fifth of the calls find none")
    assert linked("1", "with 8 parts").spec["defaults"]["stock"] == 12
    assert round(100 * loss(12)) == 12
    assert round(100 * loss(linked("1", "with 8 parts").stock)) == 34
    assert 1 / 5 < loss(linked("1", "with 10 parts").stock) < 1 / 4


def test_each_part_helps_less():
    says(
        "1", "The first part takes 9 calls in 100 away from the van, and the twentieth fewer than 2 in 1,000"
    )
    assert round(100 * (1 - loss(1))) == 9
    assert 0.001 < loss(19) - loss(20) < 0.002
    says("1", "The curve bends upwards everywhere")
    says("1", "each new part prevents a larger share of the emergencies that are left")
    _, curve = series(linked("1", "logarithmic scale").scene(), "continuous extension")
    assert (np.diff(curve, 2) > 0).all()
    assert (np.diff(np.log(curve), 2) < 0).all()
    says("1", "and nothing moves")
    assert series(linked("1", "double both rates").scene(), "continuous extension")[1] == approx(curve)


def test_the_integral_gives_the_sum_back():
    says("1", "you get Erlang's formula back")
    assert [float(oracles.erlang_b(stock, 10)) for stock in (1, 12)] == approx([loss(1), loss(12)])


def test_when_a_part_pays():
    says("1", "$H$ = €500 a day, and each emergency costs $C$ = €5,000")
    says("1", "saves €550 a day")
    says("1", "only €406")
    says("1", "lowest at 14 parts")
    parts, saved = series(linked("1", "Part 14").scene(), "saving of the last part")
    assert saved == approx([20_000 * (loss(int(part) - 1) - loss(int(part))) for part in parts])
    assert saved[[13, 14]].round().tolist() == [550, 406]
    assert min(range(40), key=cost) == 14
    assert series(figures.stock_value(cases.CASE_1), "cheapest") == approx(np.array([[14], [cost(14)]]))
    says("1", "two parts too few or too many cost under 4% more")
    assert 1.03 < max(cost(12), cost(16)) / cost(14) < 1.04
    says("1", "no part pays")
    price = linked("1", "an emergency costs only €1,000").emergency_cost
    assert (price, min(range(40), key=lambda stock: cost(stock, price))) == (1000, 0)


def test_the_exercises():
    least = next(stock for stock in range(60) if loss(stock, 15) <= 0.001)
    assert 1.8 < least / 15 < 2  # "nearly twice the load"
    assert loss(10, 10) < loss(5, 5)
    assert min(range(40), key=lambda stock: cost(stock, 10_000)) == 16
    answers = {
        "shelf": ["falls"],
        "erlang": [f"{100 * loss(2, 3):.1f}", {"stock": least}],
        "value": ["grows", f"€{20_000 * (loss(11) - loss(12)):.0f}"],
    }
    check_exercises("1", answers)
