"""Lesson 1: Erlang B, and what stock buys."""

import numpy as np

from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Line
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral, percent
from irp.figures.plane import STOCK_LABEL, best_plan
from irp.model import Problem
from irp.solvers.greedy import cheapest_stock


def erlang_curve(problem: Problem, stock: float = 2.5, log_scale: bool = False) -> Scene:
    """Erlang B at whole stock levels and in between (the thesis's figure 4.1).

    Args:
        problem: A depot with one part. Only its load a = λ/ν matters.
        stock: S, any real number, to mark on the curve.
        log_scale: Whether B is on a logarithmic axis.

    >>> from irp import cases
    >>> erlang_curve(cases.CASE_1, stock=14).sentence[:71]
    'With a load of a = λ/ν = 10 and 14 parts, 5.68% of calls find no stock.'
    """
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, stock), whole=True)
    low, high = (1e-6, 1.5) if log_scale else (0, 1.05)
    y = Axis("share of calls that find no stock", low, high, log=log_scale)
    levels, whole = np.linspace(0, x.high, 240), ranges.whole_levels(x.high, 60)
    loss = problem.emergency_probability
    marks = [
        Line(levels, loss(levels), "continuous extension", style.EMERGENCY),
        Dots(whole, loss(whole), "whole-number formula", style.STOCK, size=8),
        Line([stock, stock, 0], np.r_[low, loss([stock, stock])], colour=style.MUTED, dashes=":", width=1.2),
        Dots(stock, loss(stock), "your stock", shape="D", size=9),
    ]
    sentence = (
        f"With a load of a = λ/ν = {numeral(problem.load[0])} and {words.count(stock, 'part')}, "
        f"{percent(loss(stock))} of calls find no stock. One more part makes it {percent(loss(stock + 1))}."
    )
    plot = Plot("Erlang B: B(S, a)", x, y, marks, picks=("stock",))
    caption = words.parameters(problem, ("demand_rate", "replenishment_rate"))
    return Scene("Erlang B", [plot], sentence, caption, ranges={"stock": x.high})


def stock_value(problem: Problem, stock: int = 14) -> Scene:
    """What each part saves in emergencies against what it costs to hold, and the cheapest stock.

    Args:
        problem: A depot with one part.
        stock: S, the stock to mark.

    >>> from irp import cases
    >>> stock_value(cases.CASE_1, stock=9).sentence[:89]
    'With 9 parts, holding and emergencies cost 9,964. One more would save 1,173 and cost 500.'
    """
    cheapest = int(cheapest_stock(problem)[0])
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, stock, cheapest + 1), whole=True)
    levels, whole = np.linspace(0, x.high, 200), ranges.whole_levels(x.high, 60)[1:]
    terms, holding = problem.cost_terms(levels, 0), float(problem.holding_cost[0])
    total, least = problem.cost(stock, 0), problem.cost(cheapest, 0)
    costs = [
        Line(levels, terms.holding, "holding", style.STOCK, dashes="--"),
        Line(levels, terms.emergency, "emergencies", style.EMERGENCY, dashes="-."),
        Line(levels, terms.holding + terms.emergency, "total"),
        best_plan((cheapest, float(least)), "cheapest"),
        Dots(stock, total, "your stock", shape="D", size=9),
    ]
    saved = saving(problem, whole)
    savings = [
        Line([0, x.high], holding, name="holding cost of a part", colour=style.STOCK, dashes="--"),
        Dots(whole, saved, name="saving of the last part", colour=style.EMERGENCY, size=7),
        Dots(stock, saving(problem, stock) if stock else np.nan, shape="D", size=9),
    ]
    cost_axis = Axis("cost per unit of time", 0, ranges.round_up(1.05 * max(1.8 * least, total)))
    saving_axis = Axis("per unit of time", 0, ranges.round_up(1.1 * max(saved.max(), holding)))
    plots = [
        Plot("Cost of the stock", x, cost_axis, costs, picks=("stock",)),
        Plot("What the last part saves, and costs", x, saving_axis, savings, picks=("stock",)),
    ]
    sentence = (
        f"With {words.count(stock, 'part')}, holding and emergencies cost {numeral(total)}. One more would"
        f" save {numeral(saving(problem, stock + 1))} and cost {numeral(holding)}. The cheapest stock is"
        f" {cheapest}, at {numeral(least)}."
    )
    shown = ("demand_rate", "replenishment_rate", "holding_cost", "emergency_cost")
    return Scene(
        "What stock buys", plots, sentence, words.parameters(problem, shown), ranges={"stock": x.high}
    )


def saving(problem: Problem, stock: float | np.ndarray) -> np.ndarray:
    """The emergency cost that part number `stock` saves."""
    return problem.cost_terms(stock - 1, 0).emergency - problem.cost_terms(stock, 0).emergency
