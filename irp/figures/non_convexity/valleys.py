"""Lesson 4: what non-convexity leaves intact at a fixed team, and what it does not."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from irp._support.checks import FloatArray, number
from irp.convexity import local_minimiser, valley_depths
from irp.edges import least_stock
from irp.figures.common.plane import STOCK_LABEL, Plane, relaxed_optimum
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import euros, numeral
from irp.model import Problem
from irp.solvers.barrier import least_cost_by_team

_HEIGHT = 390
_MOST_ENGINEERS = 1e6
_VISIBLE = 0.02  # of the plot's height: a shallower dip looks like part of the slope, or like a hilltop


def hidden_convexity(problem: Problem, engineers: float = 4, stock: float = 8) -> Scene:
    """W at a fixed team, against stock and against the fill rate 1 − B, with one plan and its chord on both.

    Args:
        problem: A depot with one part.
        engineers: E, any real number.
        stock: The S to mark. The chord runs from there to the most stock in view.

    >>> from irp import cases
    >>> hidden_convexity(cases.HEAVY_LOAD, engineers=4, stock=8).sentence[:49]
    'With 8 parts, 66.2% of calls find one. Against S,'
    """
    most = ranges.stock_range(problem, 1.3 * least_stock(problem), number("stock", stock))
    x, milestones = Axis(STOCK_LABEL, 0, most, whole=True), ranges.whole_levels(most, 6)
    levels = np.union1d(most * np.linspace(0, 1, 240), [stock, *milestones])
    here, marked = int(np.searchsorted(levels, stock)), np.searchsorted(levels, milestones)
    fill, wait = 1 - problem.emergency_probability(levels), problem.wait(levels, engineers)
    scale = max(wait[0], problem.max_wait)
    y = Axis("mean wait W (days)", 0, 1.1 * ranges.round_up(max(scale, min(wait.max(), 3 * scale))))
    views = {
        "Against the stock": (x, levels),
        "Against the fill rate": (Axis("fill rate F = 1 − B", 0, 1.04), fill),
    }
    plots, broken = [], []
    for title, (axis, place) in views.items():
        chord = _chord(place, wait, here)
        broken.append(bool((wait[here:] > chord + 1e-8 * y.high).any()))
        marks = [
            Band(
                place,
                0,
                name="unstable",
                colour=style.UNSTABLE,
                top=np.where(np.isinf(wait), y.high, 0),
                hatch="xx",
            ),
            Band(
                place[here:],
                chord,
                name="above the chord",
                colour=style.NOT_CONVEX,
                top=np.maximum(wait[here:], chord),
            ),
            Line([0, axis.high], problem.max_wait, name="Wᵐᵃˣ", colour=style.LIMIT, width=1.5),
            Note(
                0,
                problem.max_wait,
                colour=style.LIMIT,
                text="the limit",
                offset=(5, -9),
                align="left",
                halo=True,
            ),
            Line(place[here:], chord, name="chord", width=1.6),
            Line(place, wait, name="W", colour=style.STOCK, width=2.6),
            *_milestones(axis, y, place[marked], wait[marked], milestones),
            Line(place[here], [0, min(wait[here], y.high)], colour=style.NEWTON, dashes=":", width=1.5),
            Dots(
                place[here],
                min(wait[here], y.high),
                name="your stock",
                colour=style.NEWTON,
                shape="D",
                size=10,
            ),
        ]
        plots.append(Plot(title, axis, y, marks, picks=("stock",) if axis is x else ()))
    sentence = f"With {words.count(stock, 'part')}, {words.percent(fill[here])} of calls find one. "
    if np.isinf(wait[-1]):
        limit = numeral(levels[np.isinf(wait)][0])
        sentence += f"This team cannot keep up from about S = {limit} on, so there is no chord to draw."
    else:
        in_stock, in_fill = ("rises above" if above else "stays under" for above in broken)
        sentence += f"Against S, the wait {in_stock} the chord. Against F, it {in_fill} it."
    caption = f"{words.parameters(problem, words.RATES)}, E = {engineers:g}"
    return Scene(
        "The same wait in two variables", plots, sentence, caption, ranges={"stock": most}, height=_HEIGHT
    )


def _chord(place: FloatArray, wait: FloatArray, start: int) -> FloatArray:
    """From the sample `start` to the last, if both are stable and apart."""
    if np.isinf(wait[-1]) or place[-1] - place[start] < 1e-7:
        return place[start:] * np.nan
    return np.interp(place[start:], place[[start, -1]], wait[[start, -1]])


def bends_down(x: FloatArray, y: FloatArray) -> np.ndarray:
    """Which samples lie above the chord between their neighbours, by more than rounding."""
    with np.errstate(invalid="ignore", divide="ignore"):
        chord = y[:-2] + (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
        return np.r_[False, y[1:-1] > chord * (1 + 1e-8), False]


def _milestones(x: Axis, y: Axis, place: FloatArray, wait: FloatArray, stock: FloatArray) -> list[Mark]:
    """The same stock levels on both curves. Those that crowd together share one name."""
    marks: list[Mark] = [Dots(place, wait, name="round stock levels", colour=style.STOCK, size=7)]
    across, above = x.share(place), np.r_[True, bends_down(place, wait)[1:-1], True]
    for index, level in enumerate(stock):
        crowd = index < len(stock) - 1 and across[-1] - across[index] < 0.03
        text = f"{level:g}{'+' if crowd else ''}"
        if index == 0 and not crowd:  # or the numbers would read as values of the axis
            text = words.count(level, "part")
        shift = (26 if index == 0 else 0, 12) if above[index] or crowd else (5, -13)
        marks.append(Note(place[index], wait[index], colour=style.STOCK, text=text, offset=shift, halo=True))
        if crowd:
            break
    return marks


def least_cost(problem: Problem, start: float | None = None) -> Scene:
    """The least relaxed cost at each size of team, with its valleys.

    Args:
        problem: A depot with one part.
        start: A size of team from which to walk downhill, if any.

    >>> from irp import cases
    >>> least_cost(cases.TWO_VALLEYS).sentence[:60]
    'Two valleys: about €20,000 at E = 0, and €20,509 at E = 2.2.'
    """
    plane = Plane(problem, [] if start is None else [(0, number("start", start))])
    teams, costs, stocks = cost_profile(plane)
    while costs[-1] <= costs.min() and teams[-1] < _MOST_ENGINEERS:  # the lowest valley lies further on
        plane = Plane(problem, [(0, 1.5 * teams[-1])])
        teams, costs, stocks = cost_profile(plane)
    floors = np.flatnonzero(valley_floors(costs))
    y = Axis("least cost (€ a day)", *_cost_range(costs))
    too_slow = np.where(np.isinf(costs), y.high, 0)
    curve: list[Mark] = [
        Band(teams, y.low, name="too slow", colour=style.TOO_SLOW, top=too_slow, hatch="//", opacity=0.6),
        Line(teams, costs, name="least cost", colour=style.STOCK, width=2.6),
    ]
    if (short := teams[np.isinf(costs)].max(initial=0)) > teams[-1] / 4:
        curve.append(Note(short / 2, (y.low + y.high) / 2, colour=style.LIMIT, text="too slow", halo=True))
    route: list[Mark] = [
        *plane.named_regions(),
        Line(stocks, teams, name="best stock", colour=style.STOCK, width=2.6),
    ]
    sentence = _valleys_in_words(teams, costs, floors)
    if start is not None and np.isfinite(costs[first := int(np.abs(teams - start).argmin())]):
        last = local_minimiser(costs, first)
        walk = slice(min(first, last), max(first, last) + 1)
        for marks, across, up in ((curve, teams, costs.clip(max=y.high)), (route, stocks, teams)):
            marks += [
                Line(across[walk], up[walk], name="downhill", colour=style.NEWTON, width=4),
                Dots(across[first], up[first], name="start", colour=style.NEWTON, shape="D", size=10),
            ]
        curve.append(_tag(plane.home_y, teams[first], min(costs[first], y.high), "start", 14, style.NEWTON))
        sentence += f" Downhill from E = {start:g} leads to E = {numeral(round(teams[last], 3), 2)}."
    elif start is not None:
        curve.append(Dots(start, y.high, name="start", colour=style.NEWTON, shape="X", size=11))
        sentence += f" With E = {start:g} no stock keeps the promise."
    for floor in floors:
        extra = costs[floor] - costs.min()
        mark = _local_minimum if extra else relaxed_optimum
        for marks, place in ((curve, (teams[floor], costs[floor])), (route, (stocks[floor], teams[floor]))):
            marks.append(replace(mark(place), label="", name="valley floor"))
        text = f"{euros(extra)} dearer" if extra else "cheapest"
        curve.append(_tag(plane.home_y, teams[floor], costs[floor], text, -16))
    plots = [
        Plot("The least cost for each team", plane.home_y, y, curve, picks=("start",)),
        plane.plot("Where those plans lie", route),
    ]
    reach = {"start": plane.home_y.high}
    return Scene(
        "Valleys of the cost", plots, sentence, words.parameters(problem), ranges=reach, height=_HEIGHT
    )


def cost_profile(plane: Plane) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Teams across the window, closer about each minimum, with the least cost and the best stock for each."""
    return _profile(plane.problem, plane.home_y.high)


@lru_cache(maxsize=16)
def _profile(problem: Problem, most: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    teams = np.linspace(0, most, 121)
    costs, stocks = least_cost_by_team(problem, teams)
    if (inner := teams[1:][valley_depths(costs)[1:] > 0]).size:
        # An even count, so that no team comes twice.
        near = (inner[:, None] + teams[1] * np.linspace(-0.98, 0.98, 50)).ravel()
        near_costs, near_stocks = least_cost_by_team(problem, near)
        order = np.argsort(np.r_[teams, near])
        teams, costs, stocks = (
            np.concatenate(pair)[order]
            for pair in ((teams, near), (costs, near_costs), (stocks, near_stocks))
        )
    return teams, costs, stocks[:, 0]


def valley_floors(costs: FloatArray) -> np.ndarray:
    """Which samples are the floors of valleys that are deep enough to see."""
    low, high = _cost_range(costs)
    return valley_depths(costs) > _VISIBLE * (high - low)


def _cost_range(costs: FloatArray) -> tuple[float, float]:
    minima = costs[valley_depths(costs) > 0]
    if not minima.size:
        return 0, 1
    low, high = minima.min(), 1.2 * minima.max()
    levels = ranges.bands(low - (high - low) / 8, high, 8)
    return max(levels[0], 0), next((level for level in levels if level >= high), levels[-1])


def _valleys_in_words(teams: FloatArray, costs: FloatArray, floors: np.ndarray) -> str:
    if not floors.size:
        return "No valley is in view."
    tally = {1: "One valley", 2: "Two valleys"}.get(len(floors), f"{len(floors)} valleys")
    places = [f"{euros(costs[floor])} at E = {numeral(teams[floor], 2)}" for floor in floors]
    sentence = f"{tally}: about {', and '.join(places)}."
    depths = valley_depths(costs)
    depths[floors] = 0
    if depths[dip := depths.argmax()] > 1e-6 * costs.min():
        sentence += f" A dip at E = {numeral(teams[dip], 2)} is only {euros(depths[dip], 2)} deep."
    return sentence


def _local_minimum(point: tuple[float, float]) -> Dots:
    return Dots(*point, colour=style.PAPER, shape="v", size=11, edge=style.INK)


def _tag(x: Axis, across: float, up: float, text: str, rise: float, colour: str = style.INK) -> Note:
    share = float(x.share(across))
    align, shift = ("left", 4) if share < 0.15 else ("right", -4) if share > 0.85 else ("center", 0)
    return Note(across, up, colour=colour, text=text, offset=(shift, rise), align=align, halo=True)
