"""Lesson 4: the least cost for each number of engineers, which can have two valleys."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from irp._support.checks import FloatArray, number
from irp.convexity import local_minimiser, valley_depths
from irp.figures.common.plane import Plane, relaxed_optimum
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import euros, numeral
from irp.model import Problem
from irp.solvers.barrier.fixed_engineers import least_cost_profile

_HEIGHT = 390
_MOST_ENGINEERS = 1e6
_VISIBLE = 0.02  # of the plot's height: a shallower dip looks like part of the slope, or like a hilltop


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
    engineer_counts, costs, stocks = cost_profile(plane)
    while (
        costs[-1] <= costs.min() and engineer_counts[-1] < _MOST_ENGINEERS
    ):  # the lowest valley lies further on
        plane = Plane(problem, [(0, 1.5 * engineer_counts[-1])])
        engineer_counts, costs, stocks = cost_profile(plane)
    floors = np.flatnonzero(visible_minima(costs))
    y = Axis("least cost (€ a day)", *_cost_range(costs))
    too_slow = np.where(np.isinf(costs), y.high, 0)
    curve: list[Mark] = [
        Band(
            engineer_counts,
            y.low,
            name="too slow",
            colour=style.TOO_SLOW,
            top=too_slow,
            hatch="//",
            opacity=0.6,
        ),
        Line(engineer_counts, costs, name="least cost", colour=style.STOCK, width=2.6),
    ]
    if (short := engineer_counts[np.isinf(costs)].max(initial=0)) > engineer_counts[-1] / 4:
        curve.append(Note(short / 2, (y.low + y.high) / 2, colour=style.LIMIT, text="too slow", halo=True))
    route: list[Mark] = [
        *plane.named_regions(),
        Line(stocks, engineer_counts, name="best stock", colour=style.STOCK, width=2.6),
    ]
    sentence = _valleys_in_words(engineer_counts, costs, floors)
    if start is not None and np.isfinite(costs[first := int(np.abs(engineer_counts - start).argmin())]):
        last = local_minimiser(costs, first)
        walk = slice(min(first, last), max(first, last) + 1)
        for marks, across, up in (
            (curve, engineer_counts, costs.clip(max=y.high)),
            (route, stocks, engineer_counts),
        ):
            marks += [
                Line(across[walk], up[walk], name="downhill", colour=style.NEWTON, width=4),
                Dots(across[first], up[first], name="start", colour=style.NEWTON, shape="D", size=10),
            ]
        curve.append(
            _tag(plane.home_y, engineer_counts[first], min(costs[first], y.high), "start", 14, style.NEWTON)
        )
        sentence += (
            f" Downhill from E = {start:g} leads to E = {numeral(round(engineer_counts[last], 3), 2)}."
        )
    elif start is not None:
        curve.append(Dots(start, y.high, name="start", colour=style.NEWTON, shape="X", size=11))
        sentence += f" With E = {start:g} no stock keeps the promise."
    for floor in floors:
        extra = costs[floor] - costs.min()
        mark = _local_minimum if extra else relaxed_optimum
        for marks, place in (
            (curve, (engineer_counts[floor], costs[floor])),
            (route, (stocks[floor], engineer_counts[floor])),
        ):
            marks.append(replace(mark(place), label="", name="valley floor"))
        text = f"{euros(extra)} dearer" if extra else "cheapest"
        curve.append(_tag(plane.home_y, engineer_counts[floor], costs[floor], text, -16))
    plots = [
        Plot("The least cost for each team", plane.home_y, y, curve, picks=("start",)),
        plane.plot("Where those plans lie", route),
    ]
    reach = {"start": plane.home_y.high}
    return Scene(
        "Valleys of the cost", plots, sentence, words.parameters(problem), ranges=reach, height=_HEIGHT
    )


def cost_profile(plane: Plane) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Numbers of engineers across the window, with the least cost and the best stock for each."""
    engineers, costs, stocks = _profile(plane.problem, plane.home_y.high)
    return engineers, costs, stocks[:, 0]


_profile = lru_cache(maxsize=16)(least_cost_profile)


def visible_minima(costs: FloatArray) -> np.ndarray:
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


def _valleys_in_words(engineer_counts: FloatArray, costs: FloatArray, floors: np.ndarray) -> str:
    if not floors.size:
        return "No valley is in view."
    tally = {1: "One valley", 2: "Two valleys"}.get(len(floors), f"{len(floors)} valleys")
    places = [f"{euros(costs[floor])} at E = {numeral(engineer_counts[floor], 2)}" for floor in floors]
    sentence = f"{tally}: about {', and '.join(places)}."
    depths = valley_depths(costs)
    depths[floors] = 0
    if depths[dip := depths.argmax()] > 1e-6 * costs.min():
        sentence += f" A dip at E = {numeral(engineer_counts[dip], 2)} is only {euros(depths[dip], 2)} deep."
    return sentence


def _local_minimum(point: tuple[float, float]) -> Dots:
    return Dots(*point, colour=style.PAPER, shape="v", size=11, edge=style.INK)


def _tag(x: Axis, across: float, up: float, text: str, rise: float, colour: str = style.INK) -> Note:
    share = float(x.share(across))
    align, shift = ("left", 4) if share < 0.15 else ("right", -4) if share > 0.85 else ("center", 0)
    return Note(across, up, colour=colour, text=text, offset=(shift, rise), align=align, halo=True)
