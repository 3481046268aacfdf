"""Lesson 1: Erlang B against the stock."""

import numpy as np

from irp.figures.common.curve_labels import Labels
from irp.figures.common.plane import STOCK_LABEL
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Line
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral, percent
from irp.model import Problem


def erlang_curve(problem: Problem, stock: float = 2.5, log_scale: bool = False) -> Scene:
    """Erlang B at whole stock levels and in between (the thesis's figure 4.1).

    Args:
        problem: A depot with one part. Only its load a = λ/ν matters.
        stock: S, any real number, to mark on the curve.
        log_scale: Whether B is on a logarithmic axis.

    >>> from irp import cases
    >>> erlang_curve(cases.CASE_1, stock=14).sentence[:71]
    'With a load of a = λ/ν = 10 and 14 parts, 5.68% of calls find no stock.'
    """
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, stock), whole=True)
    y = Axis("share of calls that find no stock", 0, 1.05)
    if log_scale:
        y = Axis(y.label, 1e-6, 1.5, log=True)
    levels, whole = np.linspace(0, x.high, 240), ranges.whole_levels(x.high, 60)
    load = float(problem.load[0])
    here = float(problem.emergency_probability(stock))
    with_one_more = problem.emergency_probability(stock + 1)
    labels = Labels(x, y)
    plan = labels.plan(stock, here, f"{percent(here)} find no stock", "ne sw nw se")
    labels.add(load, y.value(np.array([0.95, 0.05])), f"load a = {numeral(load)}", style.MUTED, "e w")
    marks = [
        Line(load, [y.low, y.high], name="load", colour=style.MUTED, dashes="--", width=1.2),
        Line(levels, problem.emergency_probability(levels), "continuous extension", style.EMERGENCY),
        Dots(whole, problem.emergency_probability(whole), "whole-number formula", style.STOCK, size=8),
        Line([stock, stock, 0], [y.low, here, here], colour=style.MUTED, dashes=":", width=1.2),
        plan,
        *labels.notes,
    ]
    sentence = (
        f"With a load of a = λ/ν = {numeral(load)} and {words.count(stock, 'part')}, "
        f"{percent(here)} of calls find no stock. One more part makes it {percent(with_one_more)}."
    )
    plot = Plot("Erlang B: B(S, a)", x, y, marks, picks=("stock",))
    caption = words.parameters(problem, ("demand_rate", "replenishment_rate"))
    return Scene("Erlang B", [plot], sentence, caption, ranges={"stock": x.high}, height=400)
