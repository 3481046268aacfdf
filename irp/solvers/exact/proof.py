"""The state of the exact method: the best plan so far, and a bound for every team size."""

from bisect import bisect_left
from collections.abc import Callable, Generator

import numpy as np

from irp.erlang import queue_length
from irp.model import Problem
from irp.solvers.exact.bound import Tangent, TangentBound, best_bound, bound_under, tangent_at
from irp.solvers.exact.levels import Incumbent, Levels, waiting_limit
from irp.solvers.presolve import engineer_cap
from irp.solvers.result import Result

Search = Callable[[TangentBound, int, Incumbent, int], Generator[None, None, float]]


class Proof:
    """The best plan so far, and for each team size a cost that no plan with that team can beat."""

    def __init__(self, problem: Problem, gap: float) -> None:
        self.problem, self.levels = problem, Levels.of(problem)
        # A shade tighter than asked, so that rounding cannot push the reported gap past it.
        self.best = Incumbent(self.levels, gap * 0.999)
        most = engineer_cap(problem)
        self.teams = np.arange(most + 1)
        self.bounds = np.full(len(self.teams), np.inf)
        if problem.parts > 1 or not _settle_one_part(self.best, most):
            least = _smallest_team(problem, most)
            self.bounds[least:] = problem.engineer_cost * self.teams[least:] + self._first_plans()
        self.passes = np.zeros(len(self.teams), int)  # 1 once priced, and one more for each search
        self.priced: dict[int, TangentBound] = {}

    def result(self, why_open: str) -> Result:
        """Where things stand. `why_open` is the message if the gap is not closed."""
        best = self.best
        cost, wait = (float(f(best.stock, best.engineers)) for f in (self.problem.cost, self.problem.wait))
        lowest = float(self.bounds.min())
        converged = lowest >= best.cutoff
        # The table and the model add up the same costs in another order.
        if lowest >= best.cost * (1 - 1e-14):
            bound, message = cost, "proven optimal"
        else:
            bound = min(lowest, cost)
            message = f"proven within a relative gap of {1 - bound / cost:.2g} of the optimum"
            message = message if converged else f"{why_open}; {message}"
        return Result("exact", best.stock.copy(), best.engineers, cost, wait, converged, message, (), bound)

    def _first_plans(self) -> float:
        """Find a feasible plan, and return a bound on stock and emergency costs whatever the team."""
        levels, limit, most = self.levels, waiting_limit(self.problem), int(self.teams[-1])
        if not levels.level[levels.first].any():
            self.best.offer(np.zeros(self.problem.parts, np.intp), 0)  # the only plan with no engineers
        no_queue = bound_under(levels, tangent_at(0, most, limit), most, self.best)
        for stock in (no_queue.stock, bound_under(levels, Tangent(0, 0, limit / 2), most, self.best).stock):
            _, waiting, load = levels.totals(stock)
            teams = self.teams[int(load) :]
            enough = teams[waiting + queue_length(teams.astype(float), load) <= limit]
            if len(enough):
                self.best.offer(stock, int(enough[0]))
        return no_queue.cost

    def next_to_price(self, lowest: int, unpriced: np.ndarray) -> int:
        """The best plan's team, or else the middle of the run of unpriced teams around `lowest`."""
        if unpriced[self.best.engineers]:
            return self.best.engineers
        edges = np.append(np.flatnonzero(~unpriced), len(unpriced))
        after = edges.searchsorted(lowest)
        return int(edges[after - 1] + edges[after]) // 2

    def price(self, team: int) -> Generator[None, None, None]:
        """Bound `team` under its best tangent and price, which bounds every other team too."""
        lp = yield from best_bound(self.levels, team, self.best, self.priced.get(team))
        self.priced[team], self.passes[team] = lp, max(self.passes[team], 1)
        # One more engineer is worth no more than one unit of load less.
        worth = lp.price * lp.tangent.slope * np.maximum(self.teams - team, 0)
        bounds = self.problem.engineer_cost * self.teams + lp.cost - worth * (1 + 1e-9)
        if lp.cost == np.inf:
            bounds[team + 1 :] = 0
        np.maximum(self.bounds, bounds, out=self.bounds)

    def search(self, team: int, search: Search, effort: int) -> Generator[None, None, None]:
        """Look for a cheaper plan with `team`, and raise its bound to whatever the search left unseen."""
        if self.passes[team] > 1:
            # The gap has narrowed since this team was priced, so a better tangent may now be worth finding.
            yield from self.price(team)
        self.passes[team] += 1
        if self.bounds[team] >= self.best.cutoff:
            return
        bound = yield from search(self.priced[team], team, self.best, effort)
        # Smaller teams can do nothing that this one cannot.
        bounds = bound - self.problem.engineer_cost * (team - self.teams[: team + 1])
        np.maximum(self.bounds[: team + 1], bounds, out=self.bounds[: team + 1])


def _smallest_team(problem: Problem, most: int) -> int:
    """Fewer engineers, but not none, break the limit even if every emergency is of the quickest kind."""
    limit, quickest = waiting_limit(problem) * (1 + 1e-9), float(problem.emergency_rate.max())
    lost = np.linspace(0, min(limit * quickest, problem.total_demand), 65)
    # Between two points of the grid, take the emergencies of one and the load of the other.
    room = limit - lost[:-1] / quickest
    loads = (problem.total_demand - lost[1:]) / problem.service_rate * (1 - 1e-9)
    return bisect_left(range(most), True, 1, key=lambda team: bool((queue_length(team, loads) <= room).any()))


def _settle_one_part(best: Incumbent, most: int) -> bool:
    """Bisect for every level's smallest team at once, and say whether that has proved `best` optimal."""
    levels, wage = best.levels, best.levels.problem.engineer_cost
    cost, waiting, load = levels.values
    room = waiting_limit(levels.problem) * (1 + 1e-9) - waiting
    low, high = np.floor(load), np.where(load > 0, float(most), 0.0)
    while len(open_ := np.flatnonzero((low < high) & (cost + wage * low < (cost + wage * high).min()))):
        middle = (low[open_] + high[open_]) // 2
        enough = queue_length(middle, load[open_]) <= room[open_]
        high[open_[enough]], low[open_[~enough]] = middle[enough], middle[~enough] + 1
    index = (cost + wage * high).argmin()
    # The limit was loosened a little. If the plan needed that, the general method takes over.
    return best.offer(levels.level[[index]], int(high[index]))
