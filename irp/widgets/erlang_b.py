"""Lesson 1: Erlang B."""

import math

import numpy as np

from irp import cases, erlang, figures
from irp.figures.drawing.words import duration, euros, numeral, percent
from irp.model import Problem, marginal_saving
from irp.solvers.greedy import cheapest_stock
from irp.widgets import depot as living
from irp.widgets.kit.controls import (
    DEMAND,
    EMERGENCY_COST,
    HOLDING_COST,
    REPLENISHMENT,
    STOCK,
    Slider,
    Toggle,
    folded,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset

_TARGET = 0.001


def shelf_panel() -> Panel:
    """The living shelf, whose histogram settles onto Erlang's distribution, with a question on pooling.

    >>> shelf_panel()
    <Panel 'shelf'>
    """
    return living.shelf_panel().pose(_pooling())


def panel() -> Panel:
    """The formula at whole stock levels and in between.

    >>> list(panel().state)
    ['stock', 'log_scale', 'demand_rate', 'replenishment_rate']
    """
    controls = [
        Slider("stock", "stock", "S", 0, 1000, step=0.1, unit="parts"),
        Toggle("log_scale", "logarithmic scale"),
        *folded("The depot", DEMAND, REPLENISHMENT),
    ]
    presets = {
        "A busy part": preset(cases.CASE_1, stock=12.5, log_scale=False),
        "A slow mover": preset(cases.CASE_1.replace(demand_rate=0.2), stock=1.5),
    }
    curve = Panel("erlang", figures.erlang_curve, controls, presets)
    return curve.pose(_by_hand(), _least_stock(curve))


def value_panel() -> Panel:
    """What each part saves, against what it costs.

    >>> list(value_panel().state)[:2]
    ['stock', 'emergency_cost']
    """
    controls = [STOCK, EMERGENCY_COST, *folded("The depot", DEMAND, REPLENISHMENT, HOLDING_COST)]
    presets = {"A busy part": preset(cases.CASE_1, stock=9), "A quiet one": preset(cases.CASE_2, stock=1)}
    return Panel("value", figures.stock_value, controls, presets).pose(_dearer_emergencies(), _saving())


def exercises(curve: Panel, value: Panel) -> Exercises:
    """The exercises of `curve` from `panel()` and `value` from `value_panel()`, in one list.

    >>> exercises(panel(), value_panel())
    <4 exercises>
    """
    return Exercises(*curve.exercises, *value.exercises)


def _pooling() -> Exercise:
    depot, stock = cases.CASE_1.replace(demand_rate=2), 5
    merged = depot.replace(demand_rate=2 * depot.demand_rate)
    apart = depot.emergency_probability(stock)
    together = merged.emergency_probability(2 * stock)
    return predict(
        f"Two depots each get {depot.total_demand:g} calls a day and own {stock} parts. They merge. "
        "The share of calls that find no part…",
        {
            "falls": (together < apart, "Let both depots run, and compare."),
            "stays the same": (
                np.isclose(together, apart),
                "There are as many parts for each call. But do both shelves run empty at the same time?",
            ),
            "rises": (together > apart, "Each call can now draw on both shelves."),
        },
        name="erlang-pooling",
        hint="Apart, one shelf can be empty while the other is not.",
        solution=f"It goes from {percent(apart)} to {percent(together)}: no part is on the wrong shelf.",
        setup=preset(depot, stock=stock),
        shows=preset(merged, stock=2 * stock),
    )


def _by_hand() -> Exercise:
    depot, stock = cases.CASE_1.replace(demand_rate=1.2), 2
    load, emergency_probability = depot.load.item(), depot.emergency_probability(stock)
    terms = [load**held / math.factorial(held) for held in range(stock + 1)]
    return number(
        f"By hand: a depot gets {depot.total_demand:g} calls a day, and a new part takes "
        f"{duration(1 / depot.replenishment_rate.item())}. With {stock} parts, what share of calls finds "
        "none?",
        emergency_probability,
        [
            (1 - emergency_probability, "That is the share that does find a part."),
            (erlang.erlang_b(stock, 1 / load), "The load is λ/ν, not ν/λ."),
            (erlang.erlang_b(stock, depot.total_demand), "The load is λ/ν, not λ alone."),
            (
                erlang.erlang_b(stock, depot.total_demand * depot.replenishment_rate.item()),
                "The load is the calls a day times the lead time, not divided by it.",
            ),
            (terms[-1] * math.exp(-load), "The sum below the line stops at S."),
            (terms[-1] / sum(terms[1:]), "The sum starts at i = 0, whose term is 1."),
        ],
        name="erlang-by-hand",
        hint="Find the load a, then divide the last of the terms aⁱ/i! by their sum, for i from 0 to S.",
        solution=(
            f"a = {numeral(load)}, so B = {numeral(terms[-1])} / ({' + '.join(map(numeral, terms))}) ="
            f" {percent(emergency_probability)}."
        ),
        unit="%",
        shows=preset(depot, stock=stock),
    )


def _least_stock(curve: Panel) -> Exercise:
    depot = cases.CASE_1.replace(demand_rate=6)
    least = erlang.least_servers(depot.load.item(), _TARGET)
    enough, one_fewer = depot.emergency_probability([least, least - 1])

    def mistake(problem: Problem, stock: float, **_: object) -> str | None:
        if stock != round(stock):
            return f"A shelf cannot hold {stock:g} parts. Choose a whole number."
        if stock < least:
            return f"With {stock:g} parts, {percent(problem.emergency_probability(stock))} find none."
        if stock > least:
            return "That meets the target, but so do fewer parts."
        return None

    return reach(
        f"A depot gets {depot.total_demand:g} calls a day. Set the smallest whole stock at which at most one "
        f"call in {1 / _TARGET:,.0f} finds no part.",
        curve,
        mistake,
        name="erlang-least-stock",
        hint="Such a small share shows only on the logarithmic scale.",
        solution=lambda **_: (
            f"{least} parts give {percent(enough)}, and one fewer gives {percent(one_fewer)}. "
            f"That is nearly twice the load of {numeral(depot.load.item())}."
        ),
        setup=preset(depot, stock=10),
        free=("stock", "log_scale"),
    )


def _dearer_emergencies() -> Exercise:
    depot = cases.CASE_1
    dearer = depot.replace(emergency_cost=2 * depot.emergency_cost)
    before, after = (int(cheapest_stock(problem)[0]) for problem in (depot, dearer))
    return predict(
        f"The price of an emergency doubles, to {euros(dearer.emergency_cost.item())}. The cheapest stock…",
        {
            "stays the same": (after == before, "Every part now saves twice as much, and costs the same."),
            "grows by a few parts": (0 < after - before <= 4, "Double each bar, and count again."),
            "about doubles": (after > 1.5 * before, "The savings double. But how quickly do they shrink?"),
        },
        name="erlang-dearer-emergencies",
        hint="Which of the grey bars would pass the dashed line at twice their height?",
        solution=(
            f"It goes from {before} to {after}. Past the load the savings shrink so fast that a rough guess "
            "of the price gives nearly the right stock."
        ),
        shows=preset(dearer, stock=after),
    )


def _saving() -> Exercise:
    depot, stock = cases.CASE_1, 12
    before, after = depot.emergency_probability([stock - 1, stock])
    rate, cost = depot.total_demand, depot.emergency_cost.item()
    saving = marginal_saving(depot, stock)
    return number(
        f"Part number {stock} lowers B from {before:.4f} to {after:.4f}. With {rate:g} calls a day and "
        f"{euros(cost)} for an emergency, how much does it save a day?",
        saving,
        [
            (cost * (before - after), "That is the saving for each call. How many calls come in a day?"),
            (cost * rate * after, "That is the emergency cost that remains, not the saving."),
            (saving - depot.holding_cost.item(), "Leave the holding cost out of it for now."),
        ],
        name="erlang-saving",
        hint="Count the emergencies a day, with that part and without it.",
        solution=(
            f"{euros(cost)} × {rate:g} × ({before:.4f} − {after:.4f}) ≈ {euros(saving)} a day. "
            f"Holding it costs {euros(depot.holding_cost.item())}, so it pays."
        ),
        unit="€",
        shows=preset(depot, stock=stock),
    )
