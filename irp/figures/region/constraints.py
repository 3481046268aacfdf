"""Lesson 3: the part that each constraint plays."""

from dataclasses import replace

import numpy as np

from irp._support.checks import OnePartPlan
from irp.edges import false_fragment_edge
from irp.figures.common.plane import Plane, chosen, unlisted
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Band
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.figures.region.budget_marks import REGION_HEIGHT
from irp.model import Problem


def constraints(problem: Problem, plan: OnePartPlan = (20, 1)) -> Scene:
    """Each constraint alone and both together, with the false fragment (figures 4.4 and 4.5).

    Args:
        problem: A depot with one part.
        plan: The plan (S, E) to mark and describe.

    >>> from irp import cases
    >>> constraints(cases.HEAVY_LOAD, plan=(20, 1)).sentence[:59]
    'At (20, 1) the formula gives W = −1.07 days, and OR = 2.66.'
    """
    plane = Plane(problem, [plan])
    feasible, unstable = plane.feasible(), plane.unstable(0.5)
    fragment = false_fragment(plane)
    stable = Band(plane.stock, plane.load, name="stable", colour=style.FEASIBLE, top=np.inf)
    slow = replace(plane.too_slow(0.5), y=0)
    name = plane.name_on(fragment, fragment.label)
    if name.text:  # or else it is a sliver, and is named in the legend
        name = replace(name, text=f"{name.text},\naccepted too")
        fragment = unlisted(fragment)
    views = {
        "W ≤ Wᵐᵃˣ by formula": [
            *map(unlisted, [feasible, slow]),
            fragment,
            unlisted(plane.wait_edge()),
            plane.name_on(feasible, "accepted", style.STOCK),
            name,
        ],
        "OR < 1": [
            *map(unlisted, [stable, unstable, plane.occupancy_edge()]),
            plane.name_on(stable, "accepted", style.STOCK),
            plane.name_on(unstable, "unstable"),
        ],
        "Both together": plane.named_regions(),
    }
    point = chosen(plan, "your plan")
    plots = [plane.plot(title, [*marks, point], ("plan",), focus=plan) for title, marks in views.items()]
    raw, occupancy = float(problem.raw_wait(*plan)), float(problem.occupancy(*plan))
    verdict = {
        (True, True): "Both constraints hold: the plan is feasible.",
        (True, False): "The formula seems to meet the limit, but the queue is unstable: the false fragment.",
        (False, True): "The queue is stable, but too slow.",
        (False, False): "Both constraints fail.",
    }[raw <= problem.max_wait, occupancy < 1]
    sentence = (
        f"At {words.pair(*plan)} the formula gives W = {words.days(raw)}, and OR = {numeral(occupancy)}. "
        f"{verdict}"
    )
    caption = words.parameters(problem, words.RATES)
    return Scene("One constraint at a time", plots, sentence, caption, height=REGION_HEIGHT)


def false_fragment(plane: Plane) -> Band:
    """The unstable plans whose raw wait is within the limit."""
    edge = false_fragment_edge(plane.problem, plane.stock)
    return Band(plane.stock, edge, "false fragment", style.FRAGMENT, top=plane.load)
