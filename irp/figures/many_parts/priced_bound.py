"""Lesson 6: a price for waiting gives a line that no plan lies under, and so a lower bound."""

from functools import lru_cache

import numpy as np

from irp._support.checks import FloatArray, number, whole_number
from irp.figures.common.curve_labels import label
from irp.figures.common.plane import best_plan
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import MINUTES
from irp.figures.many_parts.cost_against_wait import MINUTES_LABEL, best_of, cost_axis, too_slow
from irp.model import Problem
from irp.solvers.exact.pricing import Pricing, charged_cost

_BOUND = style.NEWTON
_MOST_DOTS = 1500


class _Backdrop:
    """All that stays as it is while the price moves. Waits are in minutes, and prices are for a minute."""

    def __init__(self, problem: Problem, engineers: int | None) -> None:
        self.engineers, self.best = engineers, best_of(problem)
        every = Pricing(problem)
        self.pricing = every if engineers is None else Pricing(problem, engineers)
        rough = np.geomspace(1, 1e4, 17)
        peak = rough[every.at(MINUTES * rough).bound.argmax()]
        self.prices = np.linspace(0, max(ranges.round_up(2 * peak), 10), 41)
        priced = every.at(MINUTES * self.prices)
        own = priced if engineers is None else self.pricing.at(MINUTES * self.prices)
        self.bounds = own.bound
        plans = np.vstack([each.plans_near(0.4 * self.best.cost) for each in (priced, own)])
        plans = np.unique(plans, axis=0)
        plans = np.vstack(
            [plans[:: 1 + len(plans) // _MOST_DOTS], np.r_[self.best.stock, self.best.engineers]]
        )
        stock, engineer_counts = plans[:, :-1] if problem.parts > 1 else plans[:, 0], plans[:, -1]
        found = np.array(
            [
                engineer_counts,
                MINUTES * problem.wait(stock, engineer_counts),
                problem.cost(stock, engineer_counts),
            ]
        )
        self.engineer_counts, self.waits, self.costs = found[:, found[1] < np.inf]
        # Room for the plans that the line rests on at a low price, and just past the best price.
        prices = self.prices[[2, min(int(priced.bound.argmax()) + 1, len(self.prices) - 1)], None]
        slow, dear = (self.costs + prices * self.waits).argmin(axis=1)
        limit, floor, best = MINUTES * problem.max_wait, priced.bound[0], self.best.cost
        self.x = Axis(
            MINUTES_LABEL, 0, ranges.round_up(np.clip(1.03 * self.waits[slow], 2 * limit, 5 * limit))
        )
        rise = max(best - floor, 0.1 * best, 1)
        self.y = cost_axis(floor - 0.3 * rise, max(best + 0.45 * rise, self.costs[dear] + 0.1 * rise))


_backdrop = lru_cache(maxsize=8)(_Backdrop)


def priced_bound(problem: Problem, price: float = 20, engineers: int | None = None) -> Scene:
    """The lower bound that a price for waiting proves, beside the best plan.

    Args:
        problem: A depot with a few parts.
        price: In euros a day, for each minute of mean wait.
        engineers: To bound only the plans with a team of this size.

    >>> from irp import cases
    >>> priced_bound(cases.FIVE_PARTS, price=90).sentence[:77]
    'At €90 a minute, no plan that keeps the promise can cost under €16,850 a day.'
    """
    price = number("price", price)
    if engineers is not None:
        engineers = whole_number("engineers", engineers)
    backdrop = _backdrop(problem, engineers)
    bound, best = backdrop.pricing.at(MINUTES * price).bound.item(), backdrop.best.cost
    plans = "no plan" if engineers is None else f"no plan with {words.count(engineers, 'engineer')}"
    gap = round(best - bound, 2)
    verdict = (
        f"That is {words.euros(gap)} short of the best plan."
        if gap > 0
        else "The best plan costs less, so this team is ruled out."
        if gap
        else "The best plan costs just that."
    )
    return Scene(
        "A price for waiting",
        [
            _plans_plot(backdrop, MINUTES * problem.max_wait, price, bound),
            _bounds_plot(backdrop, price, bound),
        ],
        f"At {words.euros(price)} a minute, {plans} that keeps the promise can cost under"
        f" {words.euros(bound)} a day. {verdict}",
        words.parameters(problem),
        ranges={"price": backdrop.prices[-1], "engineers": ranges.round_up(backdrop.best.engineers + 3)},
        height=400,
    )


def _plans_plot(backdrop: _Backdrop, limit: float, price: float, bound: float) -> Plot:
    x, y, best, engineers = backdrop.x, backdrop.y, backdrop.best, backdrop.engineers
    ends, star = np.array([x.low, x.high]), (MINUTES * best.wait, best.cost)
    line, own = bound - price * (ends - limit), backdrop.engineer_counts == engineers
    waits, costs = backdrop.waits, backdrop.costs
    size = 3 if len(waits) > 200 else 4.5
    above = np.where(own | (engineers is None), charged_cost(costs, waits, price, limit) - bound, np.inf)
    resting = np.flatnonzero(above < 0.002 * (y.high - y.low))
    resting = resting[np.unique(waits[resting].argsort()[[0, -1]])] if len(resting) else resting
    shade, *promise = too_slow(limit, x, y)
    marks: list[Mark] = [
        shade,
        _ruled_out(ends, line, y),
        Dots(waits[~own], costs[~own], name="plans", colour=style.UNSTABLE, size=size, edge=style.UNSTABLE),
        Dots(
            waits[own], costs[own], name="plans with this team", colour=style.ENGINEERS, shape="s", size=6.5
        ),
        *promise,
        Line(ends, line, name="the priced line", colour=_BOUND),
        Dots(waits[resting], costs[resting], name="where the line rests", size=8),
        label(
            limit, y.low, f"no {'plans' if engineers is None else 'squares'} under the line", (8, 10), _BOUND
        ),
        best_plan(star, ""),
        label(*star, "best plan", (11, 7)),
        *_diamond(limit, bound, y, "bound", True, bound > best.cost),
    ]
    return Plot(
        "Each dot is a plan" if engineers is None else f"Squares: {words.count(engineers, 'engineer')}",
        x,
        y,
        marks,
    )


def _bounds_plot(backdrop: _Backdrop, price: float, bound: float) -> Plot:
    y, best = backdrop.y, backdrop.best.cost
    x = Axis("price of a minute (€ a day)", 0, max(backdrop.prices[-1], ranges.round_up(price)))
    place = backdrop.prices.searchsorted(price)
    prices, bounds = np.insert(backdrop.prices, place, price), np.insert(backdrop.bounds, place, bound)
    marks: list[Mark] = [
        _ruled_out(prices, bounds, y),
        Line([0, x.high], best, name="best plan", dashes="--", width=1.5),
        label(
            x.high, best, f"best plan, {words.euros(best)}", (-5, -10 if backdrop.bounds[-1] > best else 9)
        ),
        Line(prices, bounds, name="lower bound", colour=_BOUND),
        Line(price, [bound, best], colour=style.MUTED, dashes=":", width=1.5),
        *_diamond(price, bound, y, f"bound, {words.euros(bound)}", price > 0.6 * x.high, bound > best),
    ]
    return Plot("The bound at each price", x, y, marks, picks=("price",))


def _ruled_out(across: FloatArray, top: FloatArray, y: Axis) -> Band:
    # Sampled finely, since a band's corners are clipped one by one, which would bend a steep edge.
    fine = np.union1d(across, np.linspace(across[0], across[-1], 120))
    return Band(
        fine, y.low, colour=_BOUND, top=np.interp(fine, across, top).clip(y.low, y.high), opacity=0.12
    )


def _diamond(
    across: float, bound: float, y: Axis, text: str, leftwards: bool, upwards: bool
) -> list[Dots | Note]:
    """The same mark in both plots. A bound that is out of view stays at the edge, and points its way."""
    height = min(max(bound, y.low), y.high)
    shape = "D" if height == bound else "v" if bound < height else "^"
    rise = 26 if y.share(height) < 0.16 else 11 if upwards and y.share(height) < 0.88 else -14
    offset = (-7 if leftwards else 7, rise)
    return [
        Dots(across, height, name="bound", colour=_BOUND, shape=shape, size=9),
        label(across, height, text, offset, _BOUND),
    ]
