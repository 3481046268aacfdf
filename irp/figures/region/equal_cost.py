"""Lesson 3: a line of equal cost, lowered until it last touches the feasible region."""

import math

import numpy as np

from irp._support.checks import OnePartPlan, number
from irp.edges import affordable_engineers
from irp.figures.common.plane import Plane, chosen, relaxed_optimum, unlisted
from irp.figures.drawing import ranges, words
from irp.figures.drawing.marks import Line
from irp.figures.drawing.plot import Window
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import euros
from irp.figures.region.budget_marks import REGION_HEIGHT, budget_marks, optimal_plan, starred, within_budget
from irp.model import Problem

_TOUCHING = 0.002  # the share of the least cost within which the line looks as if it only touched


def equal_cost(problem: Problem, plan: OnePartPlan = (17, 4), saving: float = 0) -> Scene:
    """A line of equal cost, lowered from one plan towards its last touch of the feasible region.

    Args:
        problem: A depot with one part.
        plan: The plan (S, E) that the line starts from.
        saving: How much less than that plan the line costs.

    >>> from irp import cases
    >>> equal_cost(cases.CASE_1, plan=(14, 3), saving=100).sentence
    'For €10,136 a day, no whole plan keeps the promise, but some fractional plans still do.'
    """
    ranges.stock_range(problem)
    whole, relaxed = optimal_plan(problem, "exact"), optimal_plan(problem, "barrier")
    start, whole_cost, least = (float(problem.cost(*each)) for each in (plan, whole, relaxed))
    budget = start - number("saving", saving)
    plane = Plane(problem, home=_close_up(problem, [whole, relaxed], plan))
    affordable = within_budget(plane, plane.whole_plans(), budget)
    marks = budget_marks(plane, budget, plan)
    height = float(affordable_engineers(problem, plan[0], budget))
    marks.append(Line(plan[0], [plan[1], height], name="saving", dashes=":", width=1.5))
    if budget <= least * (1 + _TOUCHING):
        found = "the line only just touches"
        if budget < least:
            found = "no plan keeps the promise. The line last touched"
        sentence = f"{found} the region at {words.pair(*relaxed)}, for {euros(least)}: the relaxed optimum."
        marks += [
            unlisted(relaxed_optimum(relaxed)),
            plane.beside(relaxed, f"last touch: {euros(least)}", rise=-15),
        ]
    elif budget < whole_cost:
        sentence = "no whole plan keeps the promise, but some fractional plans still do."
    elif affordable.sum() <= 1:
        # Dots may be thinned or out of view, so there can be none although the money is enough.
        how_many = "only one" if affordable.any() else "none"
        sentence = f"{how_many} of the dots is left. The cheapest whole plan is"
        sentence += f" {words.pair(*whole)}, at {euros(whole_cost)}."
    else:
        sentence = f"{affordable.sum()} of the dots are on or under the line. Lower it."
    if affordable.sum() <= 1:
        marks += starred(plane, whole, f"last whole plan: {euros(whole_cost)}")
    plot = plane.plot(
        f"What {euros(budget)} a day can buy",
        [*marks, unlisted(chosen(plan, "your plan"))],
        ("plan",),
        focus=relaxed,
    )
    return Scene(
        "The line of equal cost",
        [plot],
        f"For {euros(budget)} a day, {sentence}",
        f"{words.parameters(problem)}, from {words.pair(*plan)}",
        ranges={"saving": 10 * math.ceil(max(1.1 * (start - least), 0.01 * start, 10) / 10)},
        height=REGION_HEIGHT,
    )


def _close_up(problem: Problem, optima: list[OnePartPlan], plan: OnePartPlan) -> Window:
    """A window about the optima, which grows only once the plan would leave it."""
    stocks, engineer_counts = np.transpose(optima)
    across = math.ceil(1.5 * math.sqrt(problem.load[0]) + 1)
    up = math.ceil(math.sqrt(engineer_counts.max() + 1) / 2)
    return (
        max(math.floor(min(stocks.min() - across, plan[0])), 0),
        math.ceil(max(stocks.max() + across, plan[0])),
        max(math.floor(min(engineer_counts.min() - up / 2, plan[1])), 0),
        math.ceil(max(engineer_counts.max() + up + 0.5, plan[1])),
    )
