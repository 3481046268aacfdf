"""The relaxed problem at a fixed team size, where it is convex in the emergency probabilities y_k = B_k.

Replace Lq by its tangent at some load and put a price on the wait, and each part has a cheapest y_k of
its own. One bisection finds the price that meets the limit; another, around it, finds the load at which
the tangent touches. Arrays here have a row for each part and a column for each team size.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit

from irp._support.checks import FloatArray, numbers
from irp.erlang import log_loss_probability, queue_length, queue_tangent
from irp.model import WAIT_TOLERANCE, Formulas, Problem
from irp.solvers.presolve import stock_caps

_TINY = 1e-300
_WIDEST_RATIO = 1.12  # between neighbouring team sizes, where the optimum may lie
_ROUGH_MARGIN = 1.002  # for the error in a rough cost


class Valley(NamedTuple):
    """A plan near a local minimum of the least cost against E."""

    stock: FloatArray
    team: float
    cost: float


class _Effort(NamedTuple):
    levels: int  # in each part's table
    load_steps: int
    price_steps: int
    allowance: float  # the share of Lq that is forgiven, because the tangent was only near the right load


_FINE = _Effort(levels=400, load_steps=40, price_steps=22, allowance=0)
_FINE_FOR_ONE_PART = _FINE._replace(load_steps=24)
_ROUGH = _Effort(levels=40, load_steps=12, price_steps=10, allowance=0.01)
_CLOSE = _ROUGH._replace(load_steps=16, price_steps=14)


def least_cost_by_team(problem: Problem, engineers: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """The least relaxed cost at each team size, and the stock that attains it, a row for each team size.

    Where no stock is feasible the cost is inf and the stock is NaN.

    Args:
        problem: The depot.
        engineers: A flat list of team sizes E, whole or real.

    >>> from irp.cases import CASE_1
    >>> costs, stocks = least_cost_by_team(CASE_1, [1, 2.7471])
    >>> costs.round(1).tolist(), stocks.round(1).tolist()
    ([inf, 10058.5], [[nan], [13.7]])
    """
    teams = numbers("engineers", engineers)
    if teams.ndim != 1:
        raise ValueError(f"engineers must be a flat list of team sizes, got shape {teams.shape}")
    return _least_costs(_Parts(problem, _FINE_FOR_ONE_PART if problem.parts == 1 else _FINE), teams)


def valleys(problem: Problem) -> list[Valley]:
    """A rough plan in each valley of the least cost against E that may hold the optimum, bar the corner."""
    parts = _Parts(problem, _ROUGH)
    edges = _largest_team(problem) * np.linspace(0, 1, 97 if problem.parts == 1 else 13) ** 2
    if problem.parts > 1:  # Each team size is dear to solve, so look closely only where the optimum can be.
        (gaps,) = np.nonzero(_hopeful_gaps(parts, edges, _least_costs(parts, edges[1:])[0]))
        if not gaps.size:
            return []
        edges = np.linspace(edges[gaps[0]], edges[gaps[-1] + 1], 25)
    costs, stocks = _least_costs(parts, edges[1:])
    if (small := _small_teams(parts, edges, costs)).size:
        small_costs, small_stocks = _least_costs(_Parts(problem, _CLOSE), small)
        rest = edges[1:] > small[-1]
        edges = np.concatenate([edges[:1], small, edges[1:][rest]])
        costs, stocks = np.append(small_costs, costs[rest]), np.vstack([small_stocks, stocks[rest]])
    around = np.concatenate(([parts.corner_cost if edges[0] == 0 else np.inf], costs, [np.inf]))
    hopeful = _hopeful_gaps(parts, edges, costs)
    hopeful[:-1] |= hopeful[1:]
    lowest = np.flatnonzero((costs < around[:-2]) & (costs <= around[2:]) & hopeful)
    return [Valley(stocks[i], float(edges[i + 1]), float(costs[i])) for i in lowest]


def _small_teams(parts: "_Parts", edges: FloatArray, costs: FloatArray) -> FloatArray:
    """Team sizes in equal ratios, up to the last hopeful gap that is too wide: valleys narrow with E."""
    wide = edges[1:][_hopeful_gaps(parts, edges, costs) & (edges[1:] > _WIDEST_RATIO * edges[:-1])]
    teams = wide.max(initial=0) / _WIDEST_RATIO ** np.arange(63, -1, -1)
    # Below a team whose wages are a millionth of the cost, there is nothing left to save.
    return teams[teams > max(edges[0], 1e-6 * costs.min() / parts.problem.engineer_cost)]


def _hopeful_gaps(parts: "_Parts", edges: FloatArray, costs: FloatArray) -> NDArray[np.bool_]:
    """Whether each gap between team sizes may hold the optimum, given the `costs` at their upper ends.

    A smaller team saves its wages and nothing else, which bounds the cost throughout the gap.
    """
    bounds = costs - parts.problem.engineer_cost * np.diff(edges)
    return np.isfinite(costs) & (bounds <= _ROUGH_MARGIN * min(costs.min(), parts.corner_cost))


def corner_cost(problem: Problem) -> float:
    """The cost with no stock and no engineers, or inf if that is too slow."""
    formulas = Formulas(problem)
    feasible = formulas.loss_wait.sum() <= problem.max_wait * (1 + WAIT_TOLERANCE)
    return float(formulas.loss_cost.sum()) if feasible else math.inf


def _largest_team(problem: Problem) -> float:
    """A team that has next to no queue even when every call reaches it."""
    load = problem.total_demand / problem.service_rate
    teams = load + math.sqrt(load + 0.01) * 1.3 ** np.arange(-4, 40)
    queueing = queue_length(teams, load) > 1e-3 * problem.total_demand * problem.max_wait
    return float(teams[min(queueing.sum(), len(teams) - 1)])


def _least_costs(parts: "_Parts", teams: FloatArray) -> tuple[FloatArray, FloatArray]:
    problem, loss = parts.problem, _cheapest_losses(parts, np.maximum(teams, 1e-100))
    queue_wait = parts.wait(teams, parts.engineer_load(loss.T), 0) * (1 - parts.effort.allowance)
    feasible = queue_wait + parts.emergency_wait(loss.T) <= problem.max_wait * (1 - 1e-10)
    stocks = np.zeros((len(teams), problem.parts))
    stocks[:, parts.wanted] = parts.stock(loss).T
    wages, holding, emergency = parts.cost_terms(stocks[:, parts.wanted], teams, loss.T)
    costs = np.where(feasible, holding + emergency, np.inf)
    stocks[parts.corner_cost <= costs] = 0
    costs = np.minimum(costs, parts.corner_cost) + wages
    stocks[np.isinf(costs)] = np.nan
    return costs, stocks


class _Parts(Formulas):
    """The parts that have demand, with a table of each one's B and its slope against the stock."""

    def __init__(self, problem: Problem, effort: _Effort) -> None:
        self.wanted = np.flatnonzero(problem.demand_rate)
        super().__init__(problem, self.wanted)
        self.effort, self.corner_cost = effort, corner_cost(problem)
        self.full_load, holding_cost = float(self.loss_relief.sum()), self.holding_cost[:, None]
        self._load, self._caps = self.part_load[:, None], stock_caps(problem)[self.wanted, None]
        self.price_scale = (
            self.loss_cost.sum() + (holding_cost * self._caps).sum() + _TINY
        ) / problem.max_wait

        # A quarter of the levels cover the stock that is well below the load, where B is nearly straight.
        count = max(min(effort.levels, 2_000_000 // len(self.wanted)), _ROUGH.levels)
        position = np.linspace(0, 1, count)
        knee = np.maximum(self._load - 3 * np.sqrt(self._load), self._caps / 20)
        self._levels = knee * np.minimum(4 * position, 1)
        self._levels += (self._caps - knee) * np.maximum(position * 4 / 3 - 1 / 3, 0)
        self._logs, slopes = self._log_loss_and_slope(self._levels)
        self._logs[self.instant] = np.log(np.maximum(1 - self._levels[self.instant], 1e-30))
        # A level is the cheapest when the penalty on y, times −∂B/∂S, equals the holding cost.
        log_gain = np.where(self._load == 0, 0, self._logs + np.log(np.maximum(-slopes, _TINY)))
        self._cheapest = _RowTables(np.log(np.maximum(holding_cost, 1e-100)) - log_gain, self._logs)

    def cheapest_loss(self, penalty: FloatArray) -> FloatArray:
        """The y_k that minimise H_k·S_k + penalty_k·y_k."""
        return np.exp(self._cheapest(np.log(np.maximum(penalty, _TINY))))

    def stock(self, loss: FloatArray) -> FloatArray:
        """The S_k at which B is `loss`: from the table, then by Newton's method."""
        target = np.log(np.maximum(loss, _TINY))
        stock = _RowTables(-self._logs, self._levels)(-target)
        for _ in range(1 if self.effort is _ROUGH else 2):
            logs, slopes = self._log_loss_and_slope(stock)
            stock = np.clip(stock - (logs - target) / slopes, 0, self._caps)
        stock[self.instant] = 1 - loss[self.instant]
        return np.where(loss > 1 - 1e-14, 0.0, stock)

    def _log_loss_and_slope(self, stock: FloatArray) -> tuple[FloatArray, FloatArray]:
        load = np.where(self._load == 0, 1.0, self._load)
        logs, nudge = log_loss_probability(stock, load), 1e-6 * (1 + load)
        return np.minimum(logs, 0), (log_loss_probability(stock + nudge, load) - logs) / nudge


class _RowTables:
    """Linear interpolation in a table for each row, in one call: the tables are laid end to end."""

    def __init__(self, keys: FloatArray, values: FloatArray) -> None:
        keys = np.maximum.accumulate(keys, axis=1) + 1e-9 * np.arange(keys.shape[1])
        self._first, self._last = keys[:, :1], keys[:, -1:]
        self._shift = np.cumsum(self._last - self._first + 1, axis=0) - self._last
        self._keys, self._values = (keys + self._shift).ravel(), values.ravel()

    def __call__(self, keys: FloatArray) -> FloatArray:
        within = np.minimum(np.maximum(keys, self._first), self._last)
        return np.interp(within + self._shift, self._keys, self._values)


def _cheapest_losses(parts: _Parts, teams: FloatArray) -> FloatArray:
    """The y_k of least cost for each team size; where none is feasible, those of least wait."""
    most_load = np.minimum(teams, parts.full_load)
    unconstrained = parts.cheapest_loss(parts.loss_cost[:, None])
    shares, limit = parts.loss_relief[:, None] / parts.total_demand, parts.problem.max_wait * (1 - 1e-9)

    def at_tangent(logit: FloatArray) -> tuple[FloatArray, FloatArray]:
        load = most_load * expit(logit)
        length, slope = queue_tangent(teams, load)
        weights = parts.loss_wait[:, None] - shares * slope
        room = limit - (length + slope * (parts.full_load - load)) / parts.total_demand
        loss = _cheapest_within(parts, unconstrained, weights, room)
        return loss, parts.engineer_load(loss.T) - load

    return _bisect(at_tangent, len(teams), 20.0, parts.effort.load_steps)


def _cheapest_within(parts: _Parts, free: FloatArray, weights: FloatArray, room: FloatArray) -> FloatArray:
    """The y_k of least cost with Σ weights_k·y_k ≤ room; `free` are the cheapest with no such limit."""
    fits = (weights * free).sum(axis=0) <= room
    if len(free) == 1:  # The limit itself fixes y, so no price is needed.
        edge = room / np.where(np.abs(weights) < 1e-150, 1e-150, weights)
        return np.where(fits, free, np.minimum(np.maximum(edge, 0), 1))

    def at_price(log_price: FloatArray) -> tuple[FloatArray, FloatArray]:
        price = parts.price_scale * np.exp(log_price)
        loss = parts.cheapest_loss(parts.loss_cost[:, None] + price * weights)
        return loss, np.einsum("kn,kn->n", weights, loss) - room

    return np.where(fits, free, _bisect(at_price, len(room), 24.0, parts.effort.price_steps))


def _bisect(
    trial: Callable[[FloatArray], tuple[FloatArray, FloatArray]], count: int, reach: float, steps: int
) -> FloatArray:
    """The losses at which `trial`'s excess falls through zero, for `count` searches over ±`reach` at once.

    The result mixes the losses at the two ends of the last interval. That squares the error, and is
    right even where a part with no lead time jumps from y = 1 to 0.
    """
    middle = np.zeros(count)
    low_loss = high_loss = np.zeros((1, count))
    low_excess = high_shortfall = np.full(count, 1e100)  # An end never reached gets no weight.
    for _ in range(steps):
        loss, excess = trial(middle)
        rise = excess > 0
        low_loss, low_excess = np.where(rise, loss, low_loss), np.where(rise, excess, low_excess)
        high_loss, high_shortfall = np.where(rise, high_loss, loss), np.where(rise, high_shortfall, -excess)
        reach /= 2
        middle = middle + np.where(rise, reach, -reach)
    return (low_loss * high_shortfall + high_loss * low_excess) / (low_excess + high_shortfall)
