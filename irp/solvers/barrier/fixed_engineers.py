"""The relaxed problem at a fixed E, where it is convex in the emergency probabilities y_k = B_k.

Replace Lq by its tangent at some load and put a price on the wait, and each part has a cheapest y_k of
its own. One bisection finds the price that meets the limit; another, around it, finds the load at which
the tangent touches. Arrays here have a row for each part and a column for each E.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit

from irp._support.checks import FloatArray, numbers
from irp.convexity import valley_depths
from irp.erlang import log_loss_probability, queue_length, queue_tangent
from irp.model import WAIT_TOLERANCE, Formulas, Problem
from irp.solvers.presolve import stock_caps

_TINY = 1e-300
_WIDEST_RATIO = 1.12  # between neighbouring values of E, where the optimum may lie
_ROUGH_MARGIN = 1.002  # for the error in a rough cost


class Valley(NamedTuple):
    """A plan near a local minimum of the least cost against E."""

    stock: FloatArray
    engineers: float
    cost: float


class _Effort(NamedTuple):
    """How finely the least cost is worked out."""

    levels: int  # in each part's table
    load_steps: int
    price_steps: int
    allowance: float  # the share of Lq that is forgiven, because the tangent was only near the right load


_FINE = _Effort(levels=400, load_steps=40, price_steps=22, allowance=0)
_FINE_FOR_ONE_PART = _FINE._replace(load_steps=24)
_ROUGH = _Effort(levels=40, load_steps=12, price_steps=10, allowance=0.01)
_CLOSE = _ROUGH._replace(load_steps=16, price_steps=14)


def least_cost_by_team(problem: Problem, engineers: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """The least relaxed cost at each number of engineers: min TC(S, E) over real S, subject to W ≤ W^max.

    Args:
        problem: The depot.
        engineers: A flat list of values of E, whole or real.

    Returns:
        The cost at each E, and the stock that attains it, with a row for each E. Where no stock is feasible
        the cost is inf and the stock is NaN.

    >>> from irp.cases import CASE_1
    >>> costs, stocks = least_cost_by_team(CASE_1, [1, 2.7471])
    >>> costs.round(1).tolist(), stocks.round(1).tolist()
    ([inf, 10058.5], [[nan], [13.7]])
    """
    engineers = numbers("engineers", engineers)
    if engineers.ndim != 1:
        raise ValueError(f"engineers must be a flat list of team sizes, got shape {engineers.shape}")
    effort = _FINE_FOR_ONE_PART if problem.parts == 1 else _FINE
    return _least_costs(_Parts(problem, effort), engineers)


def least_cost_profile(problem: Problem, most: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """E from 0 to `most`, sampled closely around each local minimum, with `least_cost_by_team` at each.

    >>> from irp.cases import CASE_1
    >>> engineers, costs, _ = least_cost_profile(CASE_1, 6)
    >>> round(float(engineers[costs.argmin()]), 2)
    2.75
    """
    engineers, spacing = np.linspace(0, most, 121, retstep=True)
    costs, stocks = least_cost_by_team(problem, engineers)
    minimisers = engineers[1:][valley_depths(costs)[1:] > 0]
    if not minimisers.size:
        return engineers, costs, stocks
    offsets = spacing * np.linspace(-0.98, 0.98, 50)  # an even count, so that no E comes twice
    near = (minimisers[:, None] + offsets).ravel()
    near_costs, near_stocks = least_cost_by_team(problem, near)
    engineers = np.r_[engineers, near]
    order = np.argsort(engineers)
    return engineers[order], np.r_[costs, near_costs][order], np.vstack([stocks, near_stocks])[order]


def valleys(problem: Problem) -> list[Valley]:
    """A rough plan in each valley of the least cost against E that may hold the optimum, bar the corner.

    The `grid` cuts the range of E into intervals, and the cost is worked out at the upper end of each.
    """
    parts = _Parts(problem, _ROUGH)
    grid = _first_grid(parts)
    if not grid.size:
        return []
    costs, stocks = _least_costs(parts, grid[1:])

    finer = _finer_grid(parts, grid, costs)
    if finer.size:
        finer_costs, finer_stocks = _least_costs(_Parts(problem, _CLOSE), finer)
        beyond = grid[1:] > finer[-1]
        grid = np.concatenate([grid[:1], finer, grid[1:][beyond]])
        costs = np.append(finer_costs, costs[beyond])
        stocks = np.vstack([finer_stocks, stocks[beyond]])

    cost_before = parts.corner_cost if grid[0] == 0 else np.inf
    padded = np.concatenate(([cost_before], costs, [np.inf]))
    is_minimum = (costs < padded[:-2]) & (costs <= padded[2:])
    promising = _may_hold_optimum(parts, grid, costs)
    promising[:-1] |= promising[1:]  # a valley may reach into the interval on either side
    minimisers = np.flatnonzero(is_minimum & promising)
    return [Valley(stocks[i], float(grid[i + 1]), float(costs[i])) for i in minimisers]


def _first_grid(parts: "_Parts") -> FloatArray:
    """The values of E to scan first; none if no E can beat the corner."""
    most = _ample_engineers(parts.problem)
    if parts.problem.parts == 1:
        return most * np.linspace(0, 1, 97) ** 2
    # With several parts each E is slow to solve, so look closely only where the optimum can be.
    coarse = most * np.linspace(0, 1, 13) ** 2
    costs, _ = _least_costs(parts, coarse[1:])
    promising = np.flatnonzero(_may_hold_optimum(parts, coarse, costs))
    if not promising.size:
        return np.empty(0)
    return np.linspace(coarse[promising[0]], coarse[promising[-1] + 1], 25)


def _finer_grid(parts: "_Parts", grid: FloatArray, costs: FloatArray) -> FloatArray:
    """Values of E in equal ratios, up to the last promising interval that is too wide for a narrow valley."""
    too_wide = grid[1:] > _WIDEST_RATIO * grid[:-1]
    largest = grid[1:][_may_hold_optimum(parts, grid, costs) & too_wide].max(initial=0)
    engineers = largest / _WIDEST_RATIO ** np.arange(63, -1, -1)
    # Below an E whose wages are a millionth of the cost, there is nothing left to save.
    negligible = 1e-6 * costs.min() / parts.problem.engineer_cost
    return engineers[engineers > max(grid[0], negligible)]


def _may_hold_optimum(parts: "_Parts", grid: FloatArray, costs: FloatArray) -> NDArray[np.bool_]:
    """Whether each interval of the `grid` may hold the optimum, given the `costs` at their upper ends.

    Fewer engineers save their wages and nothing else, which bounds the cost throughout the interval.
    """
    lower_bounds = costs - parts.problem.engineer_cost * np.diff(grid)
    best_cost = min(costs.min(), parts.corner_cost)
    return np.isfinite(costs) & (lower_bounds <= _ROUGH_MARGIN * best_cost)


def corner_cost(problem: Problem) -> float:
    """The cost with no stock and no engineers, or inf if that plan breaks the limit on the wait."""
    formulas = Formulas(problem)
    wait = formulas.wait_coefficient.sum()  # every B_k is 1
    if wait <= problem.max_wait * (1 + WAIT_TOLERANCE):
        return float(formulas.cost_coefficient.sum())
    return math.inf


def _ample_engineers(problem: Problem) -> float:
    """An E that has next to no queue even when every call reaches the engineers."""
    load = problem.total_demand / problem.service_rate
    candidates = load + math.sqrt(load + 0.01) * 1.3 ** np.arange(-4, 40)
    too_few = queue_length(candidates, load) > 1e-3 * problem.total_demand * problem.max_wait
    first_ample = min(too_few.sum(), len(candidates) - 1)
    return float(candidates[first_ample])


def _least_costs(parts: "_Parts", engineers: FloatArray) -> tuple[FloatArray, FloatArray]:
    """`least_cost_by_team`, with the effort that `parts` was made for."""
    problem = parts.problem
    y = _cheapest_probabilities(parts, np.maximum(engineers, 1e-100))
    queue_wait = parts.wait(engineers, parts.engineer_load(y.T), 0) * (1 - parts.effort.allowance)
    feasible = queue_wait + parts.emergency_wait(y.T) <= problem.max_wait * (1 - 1e-10)

    stocks = np.zeros((len(engineers), problem.parts))
    stocks[:, parts.with_demand] = parts.stock(y).T
    wages, holding, emergency = parts.cost_terms(stocks[:, parts.with_demand], engineers, y.T)
    stock_costs = np.where(feasible, holding + emergency, np.inf)
    # At any E, the corner's plan of no stock at all may be cheaper.
    stocks[parts.corner_cost <= stock_costs] = 0
    costs = np.minimum(stock_costs, parts.corner_cost) + wages
    stocks[np.isinf(costs)] = np.nan
    return costs, stocks


class _Parts(Formulas):
    """The parts that have demand, with a table of each one's B and its slope against the stock."""

    def __init__(self, problem: Problem, effort: _Effort) -> None:
        self.with_demand = np.flatnonzero(problem.demand_rate)
        super().__init__(problem, self.with_demand)
        self.effort = effort
        self.corner_cost = corner_cost(problem)
        self.full_load = float(self.load_coefficient.sum())  # σ if every call found its part
        self._load = self.part_load[:, None]
        self._caps = stock_caps(problem)[self.with_demand, None]
        holding_cost = self.holding_cost[:, None]
        cost_scale = self.cost_coefficient.sum() + (holding_cost * self._caps).sum() + _TINY
        self.price_scale = cost_scale / problem.max_wait

        self._levels = self._table_levels()
        self._log_b, log_slope = self._log_b_and_slope(self._levels)
        self._log_b[self.no_lead_time] = np.log(np.maximum(1 - self._levels[self.no_lead_time], 1e-30))
        # A level is the cheapest when the penalty on y, times the gain −∂B/∂S, equals the holding cost.
        log_gain = np.where(self._load == 0, 0, self._log_b + np.log(np.maximum(-log_slope, _TINY)))
        log_penalty = np.log(np.maximum(holding_cost, 1e-100)) - log_gain
        self._log_b_at_penalty = _RowTables(log_penalty, self._log_b)

    def cheapest_probability(self, penalty: FloatArray) -> FloatArray:
        """The y_k that minimise H_k·S_k + penalty_k·y_k."""
        log_penalty = np.log(np.maximum(penalty, _TINY))
        return np.exp(self._log_b_at_penalty(log_penalty))

    def stock(self, y: FloatArray) -> FloatArray:
        """The S_k at which B is y_k: from the table, then by Newton's method."""
        log_y = np.log(np.maximum(y, _TINY))
        stock = _RowTables(-self._log_b, self._levels)(-log_y)
        newton_steps = 1 if self.effort is _ROUGH else 2
        for _ in range(newton_steps):
            log_b, slope = self._log_b_and_slope(stock)
            stock = np.clip(stock - (log_b - log_y) / slope, 0, self._caps)
        stock[self.no_lead_time] = 1 - y[self.no_lead_time]
        return np.where(y > 1 - 1e-14, 0.0, stock)

    def _table_levels(self) -> FloatArray:
        """Stock levels from 0 to each part's cap.

        Only a quarter of them lie below a knee, well under the load, where B is nearly straight.
        """
        most_that_fit = 2_000_000 // len(self.with_demand)
        count = max(min(self.effort.levels, most_that_fit), _ROUGH.levels)
        position = np.linspace(0, 1, count)
        knee = np.maximum(self._load - 3 * np.sqrt(self._load), self._caps / 20)
        below_knee = knee * np.minimum(4 * position, 1)
        above_knee = (self._caps - knee) * np.maximum(position * 4 / 3 - 1 / 3, 0)
        return below_knee + above_knee

    def _log_b_and_slope(self, stock: FloatArray) -> tuple[FloatArray, FloatArray]:
        """log B, and its slope against the stock by a forward difference."""
        load = np.where(self._load == 0, 1.0, self._load)
        h = 1e-6 * (1 + load)
        log_b = log_loss_probability(stock, load)
        slope = (log_loss_probability(stock + h, load) - log_b) / h
        return np.minimum(log_b, 0), slope


class _RowTables:
    """Linear interpolation in a table for each row, in one call: the tables are laid end to end."""

    def __init__(self, keys: FloatArray, values: FloatArray) -> None:
        keys = np.maximum.accumulate(keys, axis=1) + 1e-9 * np.arange(keys.shape[1])  # strictly rising
        self._first = keys[:, :1]
        self._last = keys[:, -1:]
        self._shift = np.cumsum(self._last - self._first + 1, axis=0) - self._last
        self._keys = (keys + self._shift).ravel()
        self._values = values.ravel()

    def __call__(self, keys: FloatArray) -> FloatArray:
        within = np.minimum(np.maximum(keys, self._first), self._last)
        return np.interp(within + self._shift, self._keys, self._values)


def _cheapest_probabilities(parts: _Parts, engineers: FloatArray) -> FloatArray:
    """The y_k of least cost at each E; where none is feasible, those of least wait."""
    most_load = np.minimum(engineers, parts.full_load)
    unconstrained = parts.cheapest_probability(parts.cost_coefficient[:, None])
    load_shares = parts.load_coefficient[:, None] / parts.total_demand
    limit = parts.problem.max_wait * (1 - 1e-9)

    def at_tangent(logit: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The cheapest y under one tangent, and how far their load is above the one where it touches."""
        load = most_load * expit(logit)
        length, slope = queue_tangent(engineers, load)
        # With the tangent in place of Lq, W ≤ W^max reads Σ weights_k·y_k ≤ room.
        weights = parts.wait_coefficient[:, None] - load_shares * slope
        room = limit - (length + slope * (parts.full_load - load)) / parts.total_demand
        y = _cheapest_within(parts, unconstrained, weights, room)
        return y, parts.engineer_load(y.T) - load

    return _bisect(at_tangent, len(engineers), 20.0, parts.effort.load_steps)


def _cheapest_within(
    parts: _Parts, unconstrained: FloatArray, weights: FloatArray, room: FloatArray
) -> FloatArray:
    """The y_k of least cost with Σ weights_k·y_k ≤ room; `unconstrained` are the cheapest with no limit."""
    fits = (weights * unconstrained).sum(axis=0) <= room
    if len(unconstrained) == 1:  # The limit itself fixes y, so no price is needed.
        at_limit = room / np.where(np.abs(weights) < 1e-150, 1e-150, weights)
        return np.where(fits, unconstrained, np.minimum(np.maximum(at_limit, 0), 1))

    def at_price(log_price: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The cheapest y at one price of waiting, and by how much they break the limit."""
        price = parts.price_scale * np.exp(log_price)
        y = parts.cheapest_probability(parts.cost_coefficient[:, None] + price * weights)
        return y, np.einsum("kn,kn->n", weights, y) - room

    priced = _bisect(at_price, len(room), 24.0, parts.effort.price_steps)
    return np.where(fits, unconstrained, priced)


def _bisect(
    trial: Callable[[FloatArray], tuple[FloatArray, FloatArray]], count: int, radius: float, steps: int
) -> FloatArray:
    """The y at which `trial`'s excess falls through zero, for `count` searches over ±`radius` at once.

    The result mixes the y at the two ends of the last interval. That squares the error, and is
    right even where a part with no lead time jumps from y = 1 to 0.
    """
    middle = np.zeros(count)
    low_y = high_y = np.zeros((1, count))
    low_excess = high_shortfall = np.full(count, 1e100)  # An end never reached gets no weight.
    for _ in range(steps):
        y, excess = trial(middle)
        too_low = excess > 0
        low_y = np.where(too_low, y, low_y)
        low_excess = np.where(too_low, excess, low_excess)
        high_y = np.where(too_low, high_y, y)
        high_shortfall = np.where(too_low, high_shortfall, -excess)
        radius /= 2
        middle = middle + np.where(too_low, radius, -radius)
    return (low_y * high_shortfall + high_y * low_excess) / (low_excess + high_shortfall)
