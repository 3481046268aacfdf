"""Lesson 3: the feasible region, the line of equal cost, and the part that each constraint plays."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from irp._support.checks import FloatArray, number
from irp.edges import affordable_engineers, false_fragment_edge
from irp.figures.common.plane import Place, Plane, best_plan, chosen, relaxed_optimum, unlisted
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.figures.drawing.plot import Plot, Window
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import euros, numeral
from irp.model import Problem
from irp.solvers import solve

_HEIGHT = 390
_TOUCHING = 0.002  # the share of the least cost within which the line looks as if it only touched


def feasible_region(problem: Problem, plan: Place = (14, 3), show_best: bool = False) -> Scene:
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
    best = [_optimum(problem, "exact")] if show_best else []
    plane, cost = Plane(problem, [plan, *best]), float(problem.cost(*plan))
    marks = [
        *_ground(plane, cost, plan),
        *(mark for place in best for mark in _starred(plane, place, "best whole plan")),
        unlisted(chosen(plan, "your plan")),
        plane.beside(plan, f"{euros(cost)} a day", rise=17, lean=1),
    ]
    sentence = f"{words.standing(problem, *plan)}. It costs {euros(cost)} a day."
    for place in best:
        sentence += f" The best plan is {words.pair(*place)}, at {euros(problem.cost(*place))}."
    plot = plane.plot("Plans that keep the promise", marks, ("plan",), focus=plan)
    return Scene("The feasible region", [plot], sentence, words.parameters(problem), height=_HEIGHT)


def region_plot(problem: Problem) -> Plot:
    """The feasible region with the cheapest whole plan, and the line of equal cost through it."""
    best = _optimum(problem, "exact")
    plane = Plane(problem, [best])
    marks = _ground(plane, float(problem.cost(*best)), best, dot=3)
    return plane.plot(
        "Plans that keep the promise", [*marks, *_starred(plane, best, "best plan")], focus=best
    )


def equal_cost(problem: Problem, plan: Place = (17, 4), saving: float = 0) -> Scene:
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
    whole, relaxed = _optimum(problem, "exact"), _optimum(problem, "barrier")
    start, whole_cost, least = (float(problem.cost(*place)) for place in (plan, whole, relaxed))
    budget = start - number("saving", saving)
    plane = Plane(problem, home=_close_up(problem, [whole, relaxed], plan))
    left = _within(plane, plane.whole_plans(), budget)
    marks = _ground(plane, budget, plan)
    height = float(affordable_engineers(problem, plan[0], budget))
    marks.append(Line(plan[0], [plan[1], height], name="saving", dashes=":", width=1.5))
    if budget <= least * (1 + _TOUCHING):
        found = (
            "no plan keeps the promise. The line last touched"
            if budget < least
            else "the line only just touches"
        )
        sentence = f"{found} the region at {words.pair(*relaxed)}, for {euros(least)}: the relaxed optimum."
        marks += [
            unlisted(relaxed_optimum(relaxed)),
            plane.beside(relaxed, f"last touch: {euros(least)}", rise=-15),
        ]
    elif budget < whole_cost:
        sentence = "no whole plan keeps the promise, but some fractional plans still do."
    elif left.sum() <= 1:
        # Dots may be thinned or out of view, so there can be none although the money is enough.
        sentence = f"{'only one' if left.any() else 'none'} of the dots is left. The cheapest whole plan is"
        sentence += f" {words.pair(*whole)}, at {euros(whole_cost)}."
    else:
        sentence = f"{left.sum()} of the dots are on or under the line. Lower it."
    if left.sum() <= 1:
        marks += _starred(plane, whole, f"last whole plan: {euros(whole_cost)}")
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
        height=_HEIGHT,
    )


def constraints(problem: Problem, plan: Place = (20, 1)) -> Scene:
    """Each constraint alone and both together, with the false fragment (figures 4.4 and 4.5).

    Args:
        problem: A depot with one part.
        plan: The plan (S, E) to mark and describe.

    >>> from irp import cases
    >>> constraints(cases.HEAVY_LOAD, plan=(20, 1)).sentence[:59]
    'At (20, 1) the formula gives W = −1.07 days, and OR = 2.66.'
    """
    plane = Plane(problem, [plan])
    feasible, unstable, fragment = plane.feasible(), plane.unstable(0.5), false_fragment(plane)
    stable = Band(plane.stock, plane.load, name="stable", colour=style.FEASIBLE, top=np.inf)
    slow = replace(plane.too_slow(0.5), y=0)
    name = plane.name_on(fragment, fragment.label)
    if name.text:
        name = replace(name, text=f"{name.text},\naccepted too")
    views = {
        "W ≤ Wᵐᵃˣ by formula": [
            *map(unlisted, [feasible, slow]),
            unlisted(fragment) if name.text else fragment,  # a sliver is named in the legend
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
    return Scene("One constraint at a time", plots, sentence, caption, height=_HEIGHT)


def false_fragment(plane: Plane) -> Band:
    """The unstable plans whose raw wait is within the limit."""
    edge = false_fragment_edge(plane.problem, plane.stock)
    return Band(plane.stock, edge, "false fragment", style.FRAGMENT, top=plane.load)


@lru_cache(maxsize=64)
def _optimum(problem: Problem, method: str) -> Place:
    best = solve(problem, method)
    return float(best.stock[0]), float(best.engineers)


def _close_up(problem: Problem, optima: list[Place], plan: Place) -> Window:
    """A window about the optima, which grows only once the plan would leave it."""
    stocks, teams = np.transpose(optima)
    across, up = math.ceil(1.5 * math.sqrt(problem.load[0]) + 1), math.ceil(math.sqrt(teams.max() + 1) / 2)
    return (
        max(math.floor(min(stocks.min() - across, plan[0])), 0),
        math.ceil(max(stocks.max() + across, plan[0])),
        max(math.floor(min(teams.min() - up / 2, plan[1])), 0),
        math.ceil(max(teams.max() + up + 0.5, plan[1])),
    )


def _within(plane: Plane, plans: Dots, budget: float) -> np.ndarray:
    stock, team = plans.places().T
    return plane.problem.cost(stock, team) <= budget * (1 + 1e-12)


def _ground(plane: Plane, budget: float, through: Place, dot: float = 4) -> list[Mark]:
    """The regions under the line of equal cost, with the feasible plans that cost no more picked out."""
    stock = np.union1d(np.linspace(plane.x.low, plane.x.high, 120), [*plane.stock, through[0]])
    line = affordable_engineers(plane.problem, stock, budget)
    edge = np.interp(stock, plane.stock, plane.edge)
    plans, regions = plane.whole_plans(), plane.named_regions()
    cheap, places = _within(plane, plans, budget), plans.places()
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


def _starred(plane: Plane, place: Place, name: str) -> list[Mark]:
    return [unlisted(best_plan(place)), plane.beside(place, name, rise=17)]
