"""Lesson 3: the feasible region, with the whole-number plans inside it."""

from irp._support.checks import OnePartPlan
from irp.figures.common.plane import Plane, chosen, unlisted
from irp.figures.drawing import ranges, words
from irp.figures.drawing.plot import Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import euros
from irp.figures.region.budget_marks import REGION_HEIGHT, budget_marks, optimal_plan, starred
from irp.model import Problem


def feasible_region(problem: Problem, plan: OnePartPlan = (14, 3), show_best: bool = False) -> Scene:
    """The feasible region with the whole-number plans inside it, and the line of equal cost through one plan.

    Args:
        problem: A depot with one part.
        plan: The plan (S, E) to mark and describe.
        show_best: Whether to mark the cheapest whole plan too.

    >>> from irp import cases
    >>> feasible_region(cases.CASE_1, plan=(14, 3)).sentence[:62]
    '14 parts and 3 engineers: calls wait 0.0341 days (49 minutes),'
    """
    ranges.stock_range(problem)  # which refuses several parts before they are solved
    cost = float(problem.cost(*plan))
    sentence = f"{words.standing(problem, *plan)}. It costs {euros(cost)} a day."
    if show_best:
        best = optimal_plan(problem, "exact")
        plane = Plane(problem, [plan, best])
        star = starred(plane, best, "best whole plan")
        sentence += f" The best plan is {words.pair(*best)}, at {euros(problem.cost(*best))}."
    else:
        plane, star = Plane(problem, [plan]), []
    marks = [
        *budget_marks(plane, cost, plan),
        *star,
        unlisted(chosen(plan, "your plan")),
        plane.beside(plan, f"{euros(cost)} a day", rise=17, lean=1),
    ]
    plot = plane.plot("Plans that keep the promise", marks, ("plan",), focus=plan)
    return Scene("The feasible region", [plot], sentence, words.parameters(problem), height=REGION_HEIGHT)


def region_plot(problem: Problem) -> Plot:
    """The feasible region with the cheapest whole plan, and the line of equal cost through it."""
    best = optimal_plan(problem, "exact")
    plane = Plane(problem, [best])
    marks = budget_marks(plane, float(problem.cost(*best)), best, dot=3)
    return plane.plot("Plans that keep the promise", [*marks, *starred(plane, best, "best plan")], focus=best)
