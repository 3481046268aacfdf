"""Lesson 5: the price of the promise, read off the barrier and checked by solving again."""

import math
from functools import lru_cache

import numpy as np

from irp._support.checks import number
from irp.figures.barrier_method.central_path import THETA, cached_central_path, minimiser_on
from irp.figures.barrier_method.runs import usual_start
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Line, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import MINUTES, euros, numeral
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier.one_theta import wait_price

_RUNGS = 7  # promises that are solved for, in each factor of ten


def shadow_price(problem: Problem, theta: float = 0.002) -> Scene:
    """The least cost against the promised wait, and its slope as 1/(θ·slack) estimates it.

    Args:
        problem: A depot with one part, in days and euros.
        theta: θ, at whose floor x(θ) the slack is read.

    >>> from irp import cases
    >>> shadow_price(cases.CASE_1, theta=10).sentence[:30]
    'At θ = 10 the slack is 0.0165 '
    """
    theta = number("theta", theta, positive=True)
    centres = cached_central_path(problem, usual_start(problem), THETA.low)
    here = minimiser_on(centres, problem, theta)
    promise, slack = problem.max_wait * MINUTES, (problem.max_wait - here.wait) * MINUTES
    price, cut = wait_price(problem, here) / MINUTES, min(1, promise / 1.25)
    cost = _least_cost(problem)
    again = round(_least_cost(problem.replace(max_wait=(promise - cut) / MINUTES)) - cost, 4) / cut + 0.0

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
    further = min(0.4 * rise / price, 0.5 * promise)
    label = promise + further, cost - price * further
    curve = [
        Line(minutes, costs, colour=style.STOCK, name="least cost"),
        Dots(minutes, costs, colour=style.STOCK, name="solved again"),
        Note(
            minutes[-1],
            costs[-2],
            colour=style.STOCK,
            text="solved again",
            offset=(0, 12),
            align="right",
            halo=True,
        ),
        Line(
            ends,
            cost - price * (ends - promise),
            colour=style.NEWTON,
            dashes="--",
            name="the barrier's slope",
        ),
        Note(
            *label, colour=style.NEWTON, text="the barrier's slope", offset=(-6, -7), align="right", halo=True
        ),
        Dots(promise, cost, size=9, name="this promise"),
    ]

    path = sorted([*centres, here], key=lambda centre: centre.theta or 0)
    thetas, prices = np.array([(it.theta, wait_price(problem, it) / MINUTES) for it in path]).T
    top = ranges.round_up(max(3 * again, 1.15 * price))
    settling = [
        Line([THETA.low, THETA.high], again, colour=style.STOCK, name="solved again"),
        Note(
            THETA.low, again, colour=style.STOCK, text="solved again", offset=(6, 9), align="left", halo=True
        ),
        Line(thetas, prices, colour=style.NEWTON, dashes="--", name="1/(θ·slack)"),
        Dots(theta, price, colour=style.NEWTON, shape="D", size=9, name="at this θ"),
        Note(
            theta,
            price,
            colour=style.NEWTON,
            text="1/(θ·slack)",
            offset=(8, 10) if theta < 0.3 else (-8, 12),
            align="left" if theta < 0.3 else "right",
            halo=True,
        ),
    ]
    plots = [
        Plot("What a promise costs", x, y, curve),
        Plot("The price of one minute", THETA, Axis("€ a day", 0, top), settling, ("theta",)),
    ]
    sentence = (
        f"At θ = {numeral(theta)} the slack is {numeral(slack)} minutes, so 1/(θ·slack) prices a minute at "
        f"{euros(price)} a day. Solving again for {numeral(promise - cut)} minutes, in place of "
        f"{numeral(promise)}, gives {euros(again)}."
    )
    caption = f"{words.parameters(problem)}, θ = {theta:g}"
    return Scene("The shadow price", plots, sentence, caption, height=380)


@lru_cache(maxsize=32)
def _least_cost(problem: Problem) -> float:
    return solve(problem, "barrier").cost
