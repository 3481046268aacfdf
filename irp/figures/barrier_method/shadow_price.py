"""Lesson 5: the price of the promise, read off the barrier and checked by solving again."""

import math
from functools import lru_cache

import numpy as np

from irp._support.checks import number
from irp.figures.barrier_method.central_path import THETA, cached_central_path, minimiser_on
from irp.figures.barrier_method.runs import usual_start
from irp.figures.common.curve_labels import label
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Line, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import MINUTES, euros, numeral
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier.one_theta import wait_price
from irp.solvers.result import Iterate

_RUNGS = 7  # promises that are solved for, in each factor of ten


def shadow_price(problem: Problem, theta: float = 0.002) -> Scene:
    """The least cost against the promised wait, and its slope as 1/(θ·slack) estimates it.

    Args:
        problem: A depot with one part, in days and euros.
        theta: θ, at whose minimiser x(θ) the slack is read.

    >>> from irp import cases
    >>> shadow_price(cases.CASE_1, theta=10).sentence[:30]
    'At θ = 10 the slack is 0.0165 '
    """
    theta = number("theta", theta, positive=True)
    centres = cached_central_path(problem, usual_start(problem), THETA.low)
    centre = minimiser_on(centres, problem, theta)
    promise = problem.max_wait * MINUTES
    slack = (problem.max_wait - centre.wait) * MINUTES
    price = wait_price(problem, centre) / MINUTES
    cut = min(1, promise / 1.25)  # a minute, unless the promise is hardly longer than that
    extra_cost = _least_cost(problem.replace(max_wait=(promise - cut) / MINUTES)) - _least_cost(problem)
    true_price = round(extra_cost, 4) / cut + 0.0  # −0 + 0 is 0
    plots = [_cost_plot(problem, price), _price_plot(problem, [*centres, centre], theta, price, true_price)]
    sentence = (
        f"At θ = {numeral(theta)} the slack is {numeral(slack)} minutes, so 1/(θ·slack) prices a minute at "
        f"{euros(price)} a day. Solving again for {numeral(promise - cut)} minutes, in place of "
        f"{numeral(promise)}, gives {euros(true_price)}."
    )
    caption = f"{words.parameters(problem)}, θ = {theta:g}"
    return Scene("The shadow price", plots, sentence, caption, height=380)


def _cost_plot(problem: Problem, price: float) -> Plot:
    """The least cost under some other promises, with a line through this one at the slope −`price`."""
    promise, cost = problem.max_wait * MINUTES, _least_cost(problem)
    # The same promises serve for a while as the limit moves, so a drag finds most of them solved.
    middle = round(_RUNGS * math.log10(problem.max_wait))
    others = (10 ** ((middle + rung) / _RUNGS) for rung in (-3, -2, -1, 1, 2))
    limits = sorted([problem.max_wait, *others])
    minutes = MINUTES * np.array(limits)
    costs = np.array([_least_cost(problem.replace(max_wait=limit)) for limit in limits])
    rise = max(float(np.ptp(costs)), 1e-3 * cost)
    x = Axis("promised wait Wᵐᵃˣ (minutes)", 0, float(minutes[-1]))
    y = Axis("cost (€ a day)", costs.min() - 0.35 * rise, costs.max() + 0.2 * rise)
    ends = np.array([x.low, x.high])
    tangent = cost - price * (ends - promise)
    further = min(0.4 * rise / price, 0.5 * promise)  # to where the line is named
    solved = "solved again"
    marks = [
        Line(minutes, costs, colour=style.STOCK, name="least cost"),
        Dots(minutes, costs, colour=style.STOCK, name=solved),
        Note(x.high, costs[-2], colour=style.STOCK, text=solved, offset=(0, 12), align="right", halo=True),
        Line(ends, tangent, colour=style.NEWTON, dashes="--", name="the barrier's slope"),
        label(promise + further, cost - price * further, "the barrier's slope", (-6, -7), style.NEWTON),
        Dots(promise, cost, size=9, name="this promise"),
    ]
    return Plot("What a promise costs", x, y, marks)


def _price_plot(
    problem: Problem, centres: list[Iterate], theta: float, price: float, true_price: float
) -> Plot:
    """The barrier's price along the central path, which settles on the `true_price` as θ rises."""
    path = sorted(centres, key=lambda centre: centre.theta or 0)
    thetas, prices = np.array([(centre.theta, wait_price(problem, centre) / MINUTES) for centre in path]).T
    y = Axis("€ a day", 0, ranges.round_up(max(3 * true_price, 1.15 * price)))
    offset = (8, 10) if theta < 0.3 else (-8, 12)
    marks = [
        Line([THETA.low, THETA.high], true_price, colour=style.STOCK, name="solved again"),
        label(THETA.low, true_price, "solved again", (6, 9), style.STOCK),
        Line(thetas, prices, colour=style.NEWTON, dashes="--", name="1/(θ·slack)"),
        Dots(theta, price, colour=style.NEWTON, shape="D", size=9, name="at this θ"),
        label(theta, price, "1/(θ·slack)", offset, style.NEWTON),
    ]
    return Plot("The price of one minute", THETA, y, marks, ("theta",))


@lru_cache(maxsize=32)
def _least_cost(problem: Problem) -> float:
    return solve(problem, "barrier").cost
