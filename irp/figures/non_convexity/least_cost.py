"""Lesson 4: the least cost for each number of engineers, which can have two valleys."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from irp._support.checks import FloatArray, number
from irp.convexity import local_minimiser, valley_depths
from irp.figures.common.curve_labels import label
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
    """The least relaxed cost for each number of engineers, with its valleys.

    Args:
        problem: A depot with one part.
        start: A number of engineers from which to walk downhill, if any.

    >>> from irp import cases
    >>> least_cost(cases.TWO_VALLEYS).sentence[:60]
    'Two valleys: about €20,000 at E = 0, and €20,509 at E = 2.2.'
    """
    shown = []
    if start is not None:
        shown.append((0.0, number("start", start)))
    plane = Plane(problem, shown)
    engineers, costs, stocks = cost_profile(plane)
    while costs[-1] <= costs.min() and engineers[-1] < _MOST_ENGINEERS:  # the lowest valley lies further on
        plane = Plane(problem, [(0, 1.5 * engineers[-1])])
        engineers, costs, stocks = cost_profile(plane)
    minima = np.flatnonzero(visible_minima(costs))
    x, y = plane.home_y, Axis("least cost (€ a day)", *_cost_range(costs))
    on_curve = _curve(engineers, costs, y)
    on_map = [
        *plane.named_regions(),
        Line(stocks, engineers, name="best stock", colour=style.STOCK, width=2.6),
    ]
    sentence = _valleys_in_words(engineers, costs, minima)

    if start is not None:
        first = int(np.abs(engineers - start).argmin())
        if np.isfinite(costs[first]):
            last = local_minimiser(costs, first)
            on_curve += _descent(engineers, costs.clip(max=y.high), first, last)
            on_curve.append(_tag(x, engineers[first], min(costs[first], y.high), "start", 14, style.NEWTON))
            on_map += _descent(stocks, engineers, first, last)
            sentence += f" Downhill from E = {start:g} leads to E = {numeral(round(engineers[last], 3), 2)}."
        else:
            on_curve.append(Dots(start, y.high, name="start", colour=style.NEWTON, shape="X", size=11))
            sentence += f" With E = {start:g} no stock keeps the promise."

    for index in minima:
        marker, text = relaxed_optimum, "cheapest"
        if extra := costs[index] - costs.min():
            marker, text = _local_minimum, f"{euros(extra)} dearer"
        on_curve.append(replace(marker((engineers[index], costs[index])), label="", name="valley floor"))
        on_curve.append(_tag(x, engineers[index], costs[index], text, -16))
        on_map.append(replace(marker((stocks[index], engineers[index])), label="", name="valley floor"))
    plots = [
        Plot("The least cost for each team", x, y, on_curve, picks=("start",)),
        plane.plot("Where those plans lie", on_map),
    ]
    caption = words.parameters(problem)
    return Scene("Valleys of the cost", plots, sentence, caption, ranges={"start": x.high}, height=_HEIGHT)


def _curve(engineers: FloatArray, costs: FloatArray, y: Axis) -> list[Mark]:
    """The least cost, with hatching where no stock is feasible."""
    too_slow = np.where(np.isinf(costs), y.high, 0)
    marks: list[Mark] = [
        Band(engineers, y.low, name="too slow", colour=style.TOO_SLOW, top=too_slow, hatch="//", opacity=0.6),
        Line(engineers, costs, name="least cost", colour=style.STOCK, width=2.6),
    ]
    too_few = engineers[np.isinf(costs)].max(initial=0)
    if too_few > engineers[-1] / 4:
        marks.append(Note(too_few / 2, (y.low + y.high) / 2, colour=style.LIMIT, text="too slow", halo=True))
    return marks


def _descent(across: FloatArray, up: FloatArray, first: int, last: int) -> list[Mark]:
    """The samples from `first` to `last` of a curve, picked out."""
    between = slice(min(first, last), max(first, last) + 1)
    return [
        Line(across[between], up[between], name="downhill", colour=style.NEWTON, width=4),
        Dots(across[first], up[first], name="start", colour=style.NEWTON, shape="D", size=10),
    ]


def cost_profile(plane: Plane) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Numbers of engineers across the window, with the least cost and the best stock for each."""
    engineers, costs, stocks = _profile(plane.problem, plane.home_y.high)
    return engineers, costs, stocks[:, 0]


_profile = lru_cache(maxsize=16)(least_cost_profile)


def visible_minima(costs: FloatArray) -> np.ndarray:
    """Which samples are local minima, in valleys that are deep enough to see."""
    low, high = _cost_range(costs)
    return valley_depths(costs) > _VISIBLE * (high - low)


def _cost_range(costs: FloatArray) -> tuple[float, float]:
    minima = costs[valley_depths(costs) > 0]
    if not minima.size:
        return 0, 1
    low, high = minima.min(), 1.2 * minima.max()
    levels = ranges.bands(low - (high - low) / 8, high, 8)
    return max(levels[0], 0), next((level for level in levels if level >= high), levels[-1])


def _valleys_in_words(engineers: FloatArray, costs: FloatArray, minima: np.ndarray) -> str:
    if not minima.size:
        return "No valley is in view."
    how_many = {1: "One valley", 2: "Two valleys"}.get(len(minima), f"{len(minima)} valleys")
    each = [f"{euros(costs[index])} at E = {numeral(engineers[index], 2)}" for index in minima]
    sentence = f"{how_many}: about {', and '.join(each)}."
    depths = valley_depths(costs)
    depths[minima] = 0
    dip = depths.argmax()
    if depths[dip] > 1e-6 * costs.min():
        sentence += f" A dip at E = {numeral(engineers[dip], 2)} is only {euros(depths[dip], 2)} deep."
    return sentence


def _local_minimum(point: tuple[float, float]) -> Dots:
    return Dots(*point, colour=style.PAPER, shape="v", size=11, edge=style.INK)


def _tag(x: Axis, across: float, up: float, text: str, rise: float, colour: str = style.INK) -> Note:
    """A label that leans inwards at either end of the axis."""
    shift = 0
    if x.share(across) < 0.15:
        shift = 4
    elif x.share(across) > 0.85:
        shift = -4
    return label(across, up, text, (shift, rise), colour)
