"""Lesson 1: what each part saves, against what it costs to hold."""

from dataclasses import replace

import numpy as np

from irp._support.checks import FloatArray
from irp.figures.common.curve_labels import Labels, tinted
from irp.figures.common.plane import STOCK_LABEL, best_plan
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Line, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import euros
from irp.model import Problem, marginal_saving
from irp.solvers.greedy import cheapest_stock


def stock_value(problem: Problem, stock: int = 14) -> Scene:
    """What each part saves in emergencies against what it costs to hold, and the cheapest stock.

    Args:
        problem: A depot with one part.
        stock: S, the stock to mark.

    >>> from irp import cases
    >>> stock_value(cases.CASE_1, stock=9).sentence[:56]
    'With 9 parts, holding and emergencies cost €9,964 a day.'
    """
    cheapest = int(cheapest_stock(problem)[0])
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, stock, cheapest + 1), whole=True)
    plots = [_savings(problem, x, stock, cheapest), _costs(problem, x, stock, cheapest)]
    next_saving = np.round(marginal_saving(problem, stock + 1), 2)
    sentence = (
        f"With {words.count(stock, 'part')}, holding and emergencies cost {euros(problem.cost(stock, 0))} a"
        f" day. One more would save {euros(next_saving)} a day and cost {euros(problem.holding_cost[0])}."
        f" The cheapest stock is {cheapest}, at {euros(problem.cost(cheapest, 0))} a day."
    )
    caption = words.parameters(
        problem, ("demand_rate", "replenishment_rate", "holding_cost", "emergency_cost")
    )
    return Scene("What stock buys", plots, sentence, caption, ranges={"stock": x.high}, height=400)


def _savings(problem: Problem, x: Axis, stock: int, cheapest: int) -> Plot:
    whole = ranges.whole_levels(x.high, 60)[1:]
    holding = float(problem.holding_cost[0])
    saved, pays = marginal_saving(problem, whole), whole <= cheapest
    y = Axis("€ a day", 0, ranges.round_up(1.08 * max(float(marginal_saving(problem, 1)), holding)))
    labels = Labels(x, y)
    last, said = 0.0, "no parts"
    if stock:
        last = float(marginal_saving(problem, stock))
        said = f"part {stock} saves {euros(round(last, 2))}"
    plan = labels.plan(stock, last, said, "ne nw")
    labels.add([x.high, 0], holding, f"a part costs {euros(holding)}", style.STOCK, "nw ne sw se", must=True)
    labels.add(0, saved[0], "these pay" if cheapest else "no part pays", style.EMERGENCY, "ne")
    marks: list[Mark] = [
        _stems(whole[pays], saved[pays], style.EMERGENCY, 150 / len(whole)),
        _stems(whole[~pays], saved[~pays], style.UNSTABLE, 150 / len(whole)),
        Dots(whole, saved, name="saving of the last part", colour="none", edge="none"),  # to be read off
        Line([0, x.high], holding, name="holding cost of a part", colour=style.STOCK, dashes="--"),
        plan,
    ]
    return Plot("What each part saves", x, y, [*marks, *labels.notes], picks=("stock",))


def _stems(places: FloatArray, heights: FloatArray, colour: str, width: float) -> Line:
    ends = heights[:, None] * np.array([0, 1, np.nan])
    return Line(places[:, None], ends, colour=colour, width=min(width, 14))


def _costs(problem: Problem, x: Axis, stock: int, cheapest: int) -> Plot:
    levels = np.linspace(0, x.high, 200)
    holding, total = problem.cost_terms(levels, 0).holding, problem.cost(levels, 0)
    here, least = float(problem.cost(stock, 0)), float(problem.cost(cheapest, 0))
    y = Axis("cost (€ a day)", 0, ranges.round_up(max(1.8 * least, 1.05 * here)))
    labels = Labels(x, y)
    if stock == cheapest:  # the star must show around the plan
        plan = replace(labels.plan(stock, here, f"cheapest:\n{euros(here)}", "n ne nw"), size=5)
    else:
        plan = labels.plan(stock, here, euros(here), "ne nw se sw")
        labels.add(cheapest, least, "cheapest", sides="s n ne nw")
    labels.within(levels, holding, total, "emergencies")
    labels.within(levels, 0, holding, "holding")
    marks = [
        tinted(levels, 0, holding, style.STOCK, "holding"),
        tinted(levels, holding, total, style.EMERGENCY, "emergencies"),
        Line(levels, total, name="total"),
        replace(best_plan((cheapest, least)), label="", name="cheapest", size=22),
        plan,
    ]
    return Plot("What the stock costs in all", x, y, [*marks, *labels.notes], picks=("stock",))
