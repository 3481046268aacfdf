"""Lesson 6: a price for waiting gives a line that no plan lies under, and so a lower bound."""

from functools import lru_cache

import numpy as np

from irp._support.checks import FloatArray, number, whole_number
from irp.convexity import values_at
from irp.figures.common.curve_labels import diamond_or_arrow, label
from irp.figures.common.plane import best_plan
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import MINUTES
from irp.figures.many_parts.cost_against_wait import MINUTES_LABEL, best_of, cost_axis, too_slow
from irp.model import Problem
from irp.solvers.exact.pricing import Priced, Pricing, charged_cost

_BOUND = style.NEWTON
_MOST_DOTS = 1500


class _Backdrop:
    """All that stays as it is while the price moves. Waits are in minutes, and prices are for a minute."""

    def __init__(self, problem: Problem, engineers: int | None) -> None:
        self.fixed_engineers, self.best = engineers, best_of(problem)
        self.pricing = Pricing(problem)
        rough = np.geomspace(1, 1e4, 17)
        best_price = rough[self.pricing.at(MINUTES * rough).bound.argmax()]
        self.prices = np.linspace(0, max(ranges.round_up(2 * best_price), 10), 41)
        overall = own = self.pricing.at(MINUTES * self.prices)
        if engineers is not None:
            self.pricing = Pricing(problem, engineers)
            own = self.pricing.at(MINUTES * self.prices)
        self.bounds = own.bound
        self.engineers, self.waits, self.costs = self._dots(problem, overall, own)
        self.x, self.y = self._axes(MINUTES * problem.max_wait, overall.bound)

    def _dots(self, problem: Problem, *priced: Priced) -> FloatArray:
        """Rows of E, W and TC, for the best plan and the stable plans near the line at any price."""
        plans = np.unique(np.vstack([each.plans_near(0.4 * self.best.cost) for each in priced]), axis=0)
        thinned = plans[:: 1 + len(plans) // _MOST_DOTS]
        dots = np.vstack([thinned, np.r_[self.best.stock, self.best.engineers]]).astype(float)
        waits = MINUTES * values_at(problem, "wait", dots)
        return np.array([dots[:, -1], waits, values_at(problem, "cost", dots)])[:, waits < np.inf]

    def _axes(self, limit: float, bounds: FloatArray) -> tuple[Axis, Axis]:
        """With room for the plans that the line rests on at a low price, and just past the best price."""
        past_best = min(int(bounds.argmax()) + 1, len(self.prices) - 1)
        slow, dear = (
            charged_cost(self.costs, self.waits, self.prices[at], 0).argmin() for at in (2, past_best)
        )
        longest = np.clip(1.03 * self.waits[slow], 2 * limit, 5 * limit)
        lowest, best = bounds[0], self.best.cost
        rise = max(best - lowest, 0.1 * best, 1)
        highest = max(best + 0.45 * rise, self.costs[dear] + 0.1 * rise)
        return Axis(MINUTES_LABEL, 0, ranges.round_up(longest)), cost_axis(lowest - 0.3 * rise, highest)


_backdrop = lru_cache(maxsize=8)(_Backdrop)


def priced_bound(problem: Problem, price: float = 20, engineers: int | None = None) -> Scene:
    """The lower bound that a price for waiting proves, beside the best plan.

    Args:
        problem: A depot with a few parts.
        price: In euros a day, for each minute of mean wait.
        engineers: To bound only the plans with so many engineers.

    >>> from irp import cases
    >>> priced_bound(cases.FIVE_PARTS, price=90).sentence[:77]
    'At €90 a minute, no plan that keeps the promise can cost under €16,850 a day.'
    """
    price = number("price", price)
    plans = "no plan"
    if engineers is not None:
        engineers = whole_number("engineers", engineers)
        plans += f" with {words.count(engineers, 'engineer')}"
    backdrop = _backdrop(problem, engineers)
    bound = backdrop.pricing.at(MINUTES * price).bound.item()
    gap = round(backdrop.best.cost - bound, 2)
    if gap > 0:
        verdict = f"That is {words.euros(gap)} short of the best plan."
    elif gap < 0:
        verdict = "The best plan costs less, so this team is ruled out."
    else:
        verdict = "The best plan costs just that."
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
    """Plans by their wait and cost, over the line of equal charged cost that none of them lies under."""
    x, y, best = backdrop.x, backdrop.y, backdrop.best
    waits, costs = backdrop.waits, backdrop.costs
    ends = np.array([x.low, x.high])
    line = bound - price * (ends - limit)
    above_line = charged_cost(costs, waits, price, limit) - bound
    fixed = backdrop.engineers == backdrop.fixed_engineers
    title, bounded = "Each dot is a plan", "plans"
    if backdrop.fixed_engineers is not None:
        title = f"Squares: {words.count(backdrop.fixed_engineers, 'engineer')}"
        bounded = "squares"
        above_line[~fixed] = np.inf
    resting = np.flatnonzero(above_line < 0.002 * (y.high - y.low))
    if len(resting):  # the quickest and the slowest are enough
        resting = resting[np.unique(waits[resting].argsort()[[0, -1]])]
    size = 3 if len(waits) > 200 else 4.5
    star = MINUTES * best.wait, best.cost
    shade, *promise = too_slow(limit, x, y)
    marks: list[Mark] = [
        shade,
        _ruled_out(ends, line, y),
        Dots(
            waits[~fixed], costs[~fixed], name="plans", colour=style.UNSTABLE, size=size, edge=style.UNSTABLE
        ),
        Dots(
            waits[fixed],
            costs[fixed],
            name="plans with this team",
            colour=style.ENGINEERS,
            shape="s",
            size=6.5,
        ),
        *promise,
        Line(ends, line, name="the priced line", colour=_BOUND),
        Dots(waits[resting], costs[resting], name="where the line rests", size=8),
        label(limit, y.low, f"no {bounded} under the line", (8, 10), _BOUND),
        best_plan(star, ""),
        label(*star, "best plan", (11, 7)),
        *_diamond(limit, bound, y, "bound", leftwards=True, upwards=bound > best.cost),
    ]
    return Plot(title, x, y, marks)


def _bounds_plot(backdrop: _Backdrop, price: float, bound: float) -> Plot:
    y, best = backdrop.y, backdrop.best.cost
    x = Axis("price of a minute (€ a day)", 0, max(backdrop.prices[-1], ranges.round_up(price)))
    place = backdrop.prices.searchsorted(price)
    prices = np.insert(backdrop.prices, place, price)
    bounds = np.insert(backdrop.bounds, place, bound)
    rise = -10 if backdrop.bounds[-1] > best else 9
    marks: list[Mark] = [
        _ruled_out(prices, bounds, y),
        Line([0, x.high], best, name="best plan", dashes="--", width=1.5),
        label(x.high, best, f"best plan, {words.euros(best)}", (-5, rise)),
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


def _diamond(across: float, bound: float, y: Axis, text: str, leftwards: bool, upwards: bool) -> list[Mark]:
    """The bound with its label, the same in both plots."""
    height = min(max(bound, y.low), y.high)
    if y.share(height) < 0.16:
        rise = 26
    elif upwards and y.share(height) < 0.88:
        rise = 11
    else:
        rise = -14
    shift = -7 if leftwards else 7
    return [
        Dots(across, height, name="bound", colour=_BOUND, shape=diamond_or_arrow(bound, y), size=9),
        label(across, height, text, (shift, rise), _BOUND),
    ]
