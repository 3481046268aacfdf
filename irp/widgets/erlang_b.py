"""Lesson 1: Erlang B."""

import math

import numpy as np

from irp import cases, erlang, figures
from irp.figures.drawing.ranges import stock_range
from irp.figures.drawing.words import numeral, percent
from irp.figures.stock import saving
from irp.model import Problem
from irp.widgets.kit.controls import (
    DEMAND,
    EMERGENCY_COST,
    HOLDING_COST,
    REPLENISHMENT,
    STOCK,
    Slider,
    Toggle,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset

_TARGET = 0.05


def panel() -> Panel:
    """The formula at whole stock levels and in between.

    >>> list(panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'stock', 'log_scale']
    """
    controls = [
        DEMAND,
        REPLENISHMENT,
        Slider("stock", "stock", "S", 0, 1000, step=0.1),
        Toggle("log_scale", "logarithmic scale"),
    ]
    presets = {
        "A busy part": preset(cases.CASE_1, stock=12.5, log_scale=False),
        "A slow mover (figure 4.1)": preset(cases.CASE_1.replace(demand_rate=0.2), stock=1.5),
    }
    return Panel("erlang", figures.erlang_curve, controls, presets)


def value_panel() -> Panel:
    """What each part saves, against what it costs.

    >>> list(value_panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'holding_cost', 'emergency_cost']
    """
    controls = [DEMAND, REPLENISHMENT, HOLDING_COST, EMERGENCY_COST, STOCK]
    presets = {"Case 1": preset(cases.CASE_1, stock=9), "Case 2": preset(cases.CASE_2, stock=1)}
    return Panel("value", figures.stock_value, controls, presets)


def exercises(curve: Panel, value: Panel) -> Exercises:
    """The lesson's exercises, on `curve` from `panel()` and `value` from `value_panel()`.

    >>> exercises(panel(), value_panel())
    <4 exercises>
    """
    return Exercises(_by_hand(curve), _pooling(curve), _least_stock(curve), _saving(value))


def _by_hand(curve: Panel) -> Exercise:
    depot, stock = cases.CASE_1.replace(demand_rate=1.2), 2
    load, loss = depot.load.item(), depot.emergency_probability(stock)
    terms = [load**held / math.factorial(held) for held in range(stock + 1)]
    return number(
        f"Calls arrive at λ = {depot.total_demand:g} and ν = {depot.replenishment_rate.item():g}. "
        f"With {stock} parts, what share of calls finds no stock?",
        loss,
        [
            (1 - loss, "That is the share that does find stock."),
            (erlang.erlang_b(stock, 1 / load), "The load is λ/ν, not ν/λ."),
            (erlang.erlang_b(stock, depot.total_demand), "The load is λ/ν, not λ alone."),
            (
                terms[-1] * math.exp(-load),
                "That is the Poisson probability. The sum below the line stops at S.",
            ),
            (terms[-1] / sum(terms[1:]), "The sum starts at i = 0, whose term is 1."),
        ],
        hint="Find the load a, then divide the last of the terms aⁱ/i! by their sum, for i from 0 to S.",
        solution=(
            f"a = {numeral(load)}, so B = {numeral(terms[-1])} / ({' + '.join(map(numeral, terms))}) ="
            f" {numeral(loss)}."
        ),
        panel=curve,
        setup=preset(depot, stock=stock),
    )


def _pooling(curve: Panel) -> Exercise:
    depot, stock = cases.CASE_1.replace(demand_rate=2), 7
    merged = depot.replace(demand_rate=2 * depot.demand_rate)
    apart, together = depot.emergency_probability(stock), merged.emergency_probability(2 * stock)
    return predict(
        f"Two depots each have λ = {depot.total_demand:g} and {stock} parts. They merge, which doubles both. "
        "The share of calls that find no stock…",
        {
            "falls": (together < apart, "Try it: double λ and S in the panel."),
            "stays the same": (
                np.isclose(together, apart),
                "The ratio S/a stays, but B depends on more than that.",
            ),
            "rises": (
                together > apart,
                "There are more calls, but each of them can now draw on both shelves.",
            ),
        },
        hint=(
            "Can the merged depot ever run out while the two separate ones both have stock? And the reverse?"
        ),
        solution=(
            f"It goes from {percent(apart)} to {percent(together)}. Apart, one shelf can be empty while the "
            "other is not; pooled, that waste is gone."
        ),
        panel=curve,
        setup=preset(depot, stock=stock),
    )


def _least_stock(curve: Panel) -> Exercise:
    def least(problem: Problem) -> int:
        return int(np.argmax(problem.emergency_probability(np.arange(stock_range(problem) + 1)) <= _TARGET))

    def mistake(problem: Problem, stock: float, **_: object) -> str | None:
        if stock != round(stock):
            return f"A shelf cannot hold {stock:g} parts. Choose a whole number."
        if stock < least(problem):
            return (
                f"With {stock:g} parts, {percent(problem.emergency_probability(stock))} of calls find no"
                " stock."
            )
        return "That meets the target, but so do fewer parts." if stock > least(problem) else None

    def solution(problem: Problem, **_: object) -> str:
        stock = least(problem)
        before, after = problem.emergency_probability([stock - 1, stock])
        return f"S = {stock} gives {percent(after)}, and one part fewer gives {percent(before)}."

    return reach(
        f"In the first panel, set the smallest whole stock at which at most {percent(_TARGET)} of calls find"
        " none.",
        curve,
        mistake,
        hint="Type whole values of S and read the sentence under the figure.",
        solution=solution,
        setup=preset(cases.CASE_1, stock=10),
    )


def _saving(value: Panel) -> Exercise:
    depot, stock = cases.CASE_1, 12
    before, after = depot.emergency_probability([stock - 1, stock])
    rate, cost = depot.total_demand, depot.emergency_cost.item()
    return number(
        f"With λ = {rate:g} and C = {cost:g}, part number {stock} lowers B from {before:.4f} to {after:.4f}. "
        "How much emergency cost does it save per unit of time?",
        saving(depot, stock),
        [
            (
                cost * (before - after),
                "That is the saving for each call. How many calls come in a unit of time?",
            ),
            (cost * rate * after, "That is the emergency cost that remains, not the saving."),
            (saving(depot, stock) - depot.holding_cost.item(), "Leave the holding cost out of it for now."),
        ],
        hint="Emergencies cost C·λ·B per unit of time.",
        solution=(
            f"{cost:g} × {rate:g} × ({before:.4f} − {after:.4f}) ≈ {numeral(saving(depot, stock))}. "
            "The part pays if that is more than H."
        ),
        panel=value,
        setup=preset(depot, stock=stock - 1),
    )
