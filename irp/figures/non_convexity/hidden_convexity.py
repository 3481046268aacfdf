"""Lesson 4: with E fixed, the wait is convex in the fill rate, though not in the stock."""

import numpy as np

from irp._support.checks import FloatArray, number
from irp.convexity import chord_heights, is_concave_at
from irp.edges import least_stock
from irp.figures.common.plane import STOCK_LABEL
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.model import Problem

_HEIGHT = 390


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
        chord = chord_heights(place[here:], wait[here:])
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


def _milestones(x: Axis, y: Axis, place: FloatArray, wait: FloatArray, stock: FloatArray) -> list[Mark]:
    """The same stock levels on both curves. Those that crowd together share one name."""
    marks: list[Mark] = [Dots(place, wait, name="round stock levels", colour=style.STOCK, size=7)]
    across, above = x.share(place), np.r_[True, is_concave_at(place, wait), True]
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
