"""Lesson 4: with E fixed, the wait is convex in the fill rate, though not in the stock."""

import numpy as np

from irp._support.checks import FloatArray, number
from irp.convexity import chord_heights, is_concave_at
from irp.edges import least_stock
from irp.figures.common.curve_labels import label
from irp.figures.common.plane import STOCK_LABEL
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.figures.non_convexity.chord_marks import unstable_band
from irp.model import Problem

_HEIGHT = 390


def hidden_convexity(problem: Problem, engineers: float = 4, stock: float = 8) -> Scene:
    """W at a fixed E, against stock and against the fill rate 1 − B, with one plan and its chord on both.

    Args:
        problem: A depot with one part.
        engineers: E, any real number.
        stock: The S to mark. The chord runs from there to the most stock in view.

    >>> from irp import cases
    >>> hidden_convexity(cases.HEAVY_LOAD, engineers=4, stock=8).sentence[:49]
    'With 8 parts, 66.2% of calls find one. Against S,'
    """
    most = ranges.stock_range(problem, 1.3 * least_stock(problem), number("stock", stock))
    milestones = ranges.whole_levels(most, 6)
    levels = np.union1d(most * np.linspace(0, 1, 240), [stock, *milestones])
    here = int(np.searchsorted(levels, stock))
    marked = np.searchsorted(levels, milestones)
    fill_rate = 1 - problem.emergency_probability(levels)
    wait = problem.wait(levels, engineers)
    scale = max(wait[0], problem.max_wait)
    y = Axis("mean wait W (days)", 0, 1.1 * ranges.round_up(max(scale, min(wait.max(), 3 * scale))))
    shown_wait = min(wait[here], y.high)
    views = [
        ("Against the stock", Axis(STOCK_LABEL, 0, most, whole=True), levels, ("stock",)),
        ("Against the fill rate", Axis("fill rate F = 1 − B", 0, 1.04), fill_rate, ()),
    ]
    plots, findings = [], []
    for title, x, across, picks in views:
        chord = chord_heights(across[here:], wait[here:])
        rises_above = (wait[here:] > chord + 1e-8 * y.high).any()
        findings.append("rises above" if rises_above else "stays under")
        upper = np.maximum(wait[here:], chord)
        marks = [
            unstable_band(across, wait, y),
            Band(across[here:], chord, name="above the chord", colour=style.NOT_CONVEX, top=upper),
            Line([0, x.high], problem.max_wait, name="Wᵐᵃˣ", colour=style.LIMIT, width=1.5),
            label(0, problem.max_wait, "the limit", (5, -9), style.LIMIT),
            Line(across[here:], chord, name="chord", width=1.6),
            Line(across, wait, name="W", colour=style.STOCK, width=2.6),
            *_milestones(x, across[marked], wait[marked], milestones),
            Line(across[here], [0, shown_wait], colour=style.NEWTON, dashes=":", width=1.5),
            Dots(across[here], shown_wait, name="your stock", colour=style.NEWTON, shape="D", size=10),
        ]
        plots.append(Plot(title, x, y, marks, picks))
    sentence = f"With {words.count(stock, 'part')}, {words.percent(fill_rate[here])} of calls find one. "
    if np.isinf(wait[-1]):
        limit = numeral(levels[np.isinf(wait)][0])
        sentence += f"This team cannot keep up from about S = {limit} on, so there is no chord to draw."
    else:
        in_stock, in_fill = findings
        sentence += f"Against S, the wait {in_stock} the chord. Against F, it {in_fill} it."
    caption = f"{words.parameters(problem, words.RATES)}, E = {engineers:g}"
    return Scene(
        "The same wait in two variables", plots, sentence, caption, ranges={"stock": most}, height=_HEIGHT
    )


def _milestones(x: Axis, across: FloatArray, wait: FloatArray, stock: FloatArray) -> list[Mark]:
    """The same stock levels on both curves. Those that crowd together share one name."""
    marks: list[Mark] = [Dots(across, wait, name="round stock levels", colour=style.STOCK, size=7)]
    shares = x.share(across)
    has_room_above = np.r_[True, is_concave_at(across, wait), True]
    for index, level in enumerate(stock):
        is_crowded = index < len(stock) - 1 and shares[-1] - shares[index] < 0.03
        text, offset = f"{level:g}", (0, 12)
        if index == 0:  # with its unit, or the numbers would read as values of the axis
            text, offset = words.count(level, "part"), (26, 12)
        if is_crowded:
            text = f"{level:g}+"
        elif not has_room_above[index]:
            offset = 5, -13
        marks.append(
            Note(across[index], wait[index], colour=style.STOCK, text=text, offset=offset, halo=True)
        )
        if is_crowded:
            break
    return marks
