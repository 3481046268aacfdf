"""What lesson 3's figures share: the regions under a line of equal cost, and the optimum."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from irp._support.checks import FloatArray, OnePartPlan
from irp.edges import affordable_engineers
from irp.figures.common.plane import Plane, best_plan, unlisted
from irp.figures.drawing import style
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.model import Problem
from irp.solvers import solve

REGION_HEIGHT = 390


@lru_cache(maxsize=64)
def optimal_plan(problem: Problem, method: str) -> OnePartPlan:
    best = solve(problem, method)
    return float(best.stock[0]), float(best.engineers)


def within_budget(plane: Plane, plans: Dots, budget: float) -> np.ndarray:
    stock, engineers = plans.places().T
    return plane.problem.cost(stock, engineers) <= budget * (1 + 1e-12)


def budget_marks(plane: Plane, budget: float, through: OnePartPlan, dot: float = 4) -> list[Mark]:
    """The regions under the line of equal cost, with the feasible plans that cost no more picked out."""
    stock = np.union1d(np.linspace(plane.x.low, plane.x.high, 120), [*plane.stock, through[0]])
    line = affordable_engineers(plane.problem, stock, budget)
    edge = np.interp(stock, plane.stock, plane.edge)
    plans, regions = plane.whole_plans(), plane.named_regions()
    cheap, places = within_budget(plane, plans, budget), plans.places()
    dot *= min(1, 40 / (plane.x.high - plane.x.low)) ** 0.4
    return [
        *(mark for mark in regions if isinstance(mark, Band)),
        Band(stock, edge, name="cheaper", colour=style.STOCK, top=np.maximum(line, edge), opacity=0.25),
        *(mark for mark in regions if isinstance(mark, Line)),
        replace(plans, x=places[~cheap, 0], y=places[~cheap, 1], label="", name=plans.label, size=0.75 * dot),
        replace(plans, x=places[cheap, 0], y=places[cheap, 1], label="", name=plans.label, size=1.5 * dot),
        Line(stock, line, name="equal cost", width=2, halo=True),
        *(mark for mark in regions if isinstance(mark, Note)),
        *_line_names(plane, stock, line, edge),
    ]


def _line_names(plane: Plane, stock: FloatArray, line: FloatArray, edge: FloatArray) -> Iterator[Note]:
    """The line's name on its left flank, and "cheaper" under its top, between two rows of plans."""
    across, up = plane.x.share(stock), plane.y.share(line)
    # Far enough across for the name to fit on the left of the line.
    seen = np.flatnonzero((up > 0.1) & (up < 0.9) & (across > 0.265) & (across < 0.98))
    if seen.size:
        clear = line > (np.interp(stock, plane.stock, plane.load) + edge) / 2  # of the line OR = 1
        place = seen[clear[seen].argmax()]
        yield plane.beside((stock[place], line[place]), "equal cost", rise=5, lean=-1)
    top = int(line.argmax())
    height = math.floor((min(line[top], plane.y.high) + edge[top]) / 2) + 0.5
    low, middle, high = plane.y.share([edge[top], height, line[top]])
    if low + 0.04 < middle < high - 0.1:
        yield plane.beside((stock[top], height), "cheaper", rise=0)


def starred(plane: Plane, plan: OnePartPlan, name: str) -> list[Mark]:
    return [unlisted(best_plan(plan)), plane.beside(plan, name, rise=17)]
