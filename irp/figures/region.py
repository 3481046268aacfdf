"""Lesson 3: the feasible region, and the part that each constraint plays in it."""

import numpy as np

from irp.edges import false_fragment_edge
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Band
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.figures.plane import Place, Plane, best_plan, chosen
from irp.model import Problem
from irp.solvers import solve


def feasible_region(problem: Problem, plan: Place = (14, 3), show_best: bool = False) -> Scene:
    """The feasible region with the whole-number plans inside it, and the values at one plan.

    Args:
        problem: A depot with one part.
        plan: The plan (S, E) to mark and describe.
        show_best: Whether to mark the cheapest whole plan too.

    >>> from irp import cases
    >>> feasible_region(cases.CASE_1, plan=(14, 3)).sentence[:62]
    '14 parts and 3 engineers: calls wait 0.0341 days (49 minutes),'
    """
    best = solve(problem, "exact") if show_best else None
    optimum = [(float(best.stock[0]), best.engineers)] if best else []
    plane = Plane(problem, [plan, *optimum])
    marks = [*plane.regions(), plane.whole_plans(), *map(best_plan, optimum), chosen(plan, "your plan")]
    sentence = (
        f"{words.standing(problem, *plan)}. Occupancy {numeral(problem.occupancy(*plan))}, "
        f"cost {numeral(problem.cost(*plan))}."
    )
    if best:
        sentence += f" The best plan is {words.pair(best.stock, best.engineers)}, at {numeral(best.cost)}."
    plot = plane.plot("Plans that keep the promise", marks, ("plan",), focus=plan)
    return Scene("The feasible region", [plot], sentence, words.parameters(problem))


def constraints(problem: Problem, plan: Place = (20, 1)) -> Scene:
    """Each constraint alone and both together, with the false fragment (figures 4.4 and 4.5).

    Args:
        problem: A depot with one part.
        plan: The plan (S, E) to mark and describe.

    >>> from irp import cases
    >>> constraints(cases.HEAVY_LOAD, plan=(20, 1)).sentence[:54]
    'At (20, 1) the formula gives W = −1.07, and OR = 2.66.'
    """
    plane = Plane(problem, [plan])
    point = chosen(plan, "your plan")
    stable = Band(plane.stock, plane.load, name="stable", colour=style.FEASIBLE, top=np.inf)
    slow = Band(plane.stock, 0, name="over the limit", colour=style.TOO_SLOW, top=plane.edge, hatch="//")
    views = {
        "Formula for W ≤ Wᵐᵃˣ": [plane.feasible(), slow, false_fragment(plane), plane.wait_edge()],
        "OR < 1": [stable, plane.unstable(), plane.occupancy_edge()],
        "Both together": plane.regions(),
    }
    plots = [plane.plot(title, [*marks, point], ("plan",), focus=plan) for title, marks in views.items()]
    raw, occupancy = float(problem.raw_wait(*plan)), float(problem.occupancy(*plan))
    verdict = {
        (True, True): "Both constraints hold: the plan is feasible.",
        (True, False): "The formula seems to meet the limit, but the queue is unstable: the false fragment.",
        (False, True): "The queue is stable, but too slow.",
        (False, False): "Both constraints fail.",
    }[raw <= problem.max_wait, occupancy < 1]
    sentence = (
        f"At {words.pair(*plan)} the formula gives W = {numeral(raw)}, and OR = {numeral(occupancy)}. "
        f"{verdict}"
    )
    return Scene("One constraint at a time", plots, sentence, words.parameters(problem, words.RATES))


def false_fragment(plane: Plane) -> Band:
    """The unstable plans whose raw wait is within the limit."""
    edge = false_fragment_edge(plane.problem, plane.stock)
    return Band(plane.stock, edge, "false fragment", style.FRAGMENT, top=plane.load)
