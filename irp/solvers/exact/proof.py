"""The state of the exact method: the best plan so far, and a lower bound for every E."""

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
    """The best plan so far, and for each number of engineers a cost that no plan with that many can beat."""

    def __init__(self, problem: Problem, gap: float) -> None:
        self.problem = problem
        self.levels = Levels.of(problem)
        # A shade tighter than asked, so that rounding cannot push the reported gap past it.
        self.best = Incumbent(self.levels, gap * 0.999)
        most = engineer_cap(problem)
        self.engineers = np.arange(most + 1)  # every E, which also indexes the arrays below
        self.bounds = np.full(most + 1, np.inf)
        self.passes = np.zeros(most + 1, int)  # 1 once priced, and one more for each search
        self.priced: dict[int, TangentBound] = {}
        if problem.parts == 1 and _settle_one_part(self.best, most):
            return
        least = _least_possible_engineers(problem, most)
        self.bounds[least:] = problem.engineer_cost * self.engineers[least:] + self._first_plans()

    def result(self, why_open: str) -> Result:
        """Where things stand. `why_open` is the message if the gap is not closed."""
        best = self.best
        cost = float(self.problem.cost(best.stock, best.engineers))
        wait = float(self.problem.wait(best.stock, best.engineers))
        lowest = float(self.bounds.min())
        converged = lowest >= best.cutoff
        # The table and the model add up the same costs in another order.
        if lowest >= best.cost * (1 - 1e-14):
            bound = cost
            message = "proven optimal"
        else:
            bound = min(lowest, cost)
            message = f"proven within a relative gap of {1 - bound / cost:.2g} of the optimum"
            if not converged:
                message = f"{why_open}; {message}"
        stock = best.stock.copy()
        return Result("exact", stock, best.engineers, cost, wait, converged, message, lower_bound=bound)

    def _first_plans(self) -> float:
        """Find a feasible plan, and return a bound on the holding and emergency costs at any E."""
        levels = self.levels
        limit = waiting_limit(self.problem)
        most = int(self.engineers[-1])
        if not levels.level[levels.first].any():
            self.best.offer(np.zeros(self.problem.parts, np.intp), 0)  # the only plan with no engineers
        # Two stocks that ignore the queue: one may use all of the limit, and the other half of it.
        whole_limit = bound_under(levels, tangent_at(0, most, limit), most, self.best)
        half_limit = bound_under(levels, Tangent(0, 0, limit / 2), most, self.best)
        for stock in (whole_limit.stock, half_limit.stock):
            _, waiting, load = levels.totals(stock)
            candidates = self.engineers[int(load) :]
            enough = candidates[waiting + queue_length(candidates.astype(float), load) <= limit]
            if len(enough):
                self.best.offer(stock, int(enough[0]))
        return whole_limit.cost

    def next_to_price(self, lowest: int, unpriced: np.ndarray) -> int:
        """The best plan's E, or else the middle of the run of `unpriced` values around `lowest`."""
        if unpriced[self.best.engineers]:
            return self.best.engineers
        run_ends = np.append(np.flatnonzero(~unpriced), len(unpriced))
        after = run_ends.searchsorted(lowest)
        return int(run_ends[after - 1] + run_ends[after]) // 2

    def price(self, engineers: int) -> Generator[None, None, None]:
        """Bound the plans with this E under their best tangent and price, which bounds every other E too."""
        lp = yield from best_bound(self.levels, engineers, self.best, self.priced.get(engineers))
        self.priced[engineers] = lp
        self.passes[engineers] = max(self.passes[engineers], 1)
        # One more engineer is worth no more than one unit of load less.
        extra_engineers = np.maximum(self.engineers - engineers, 0)
        worth = lp.price * lp.tangent.slope * extra_engineers
        bounds = self.problem.engineer_cost * self.engineers + lp.cost - worth * (1 + 1e-9)
        if lp.cost == np.inf:  # That no plan fits this E says nothing of a larger one.
            bounds[engineers + 1 :] = 0
        np.maximum(self.bounds, bounds, out=self.bounds)

    def search(self, engineers: int, search: Search, effort: int) -> Generator[None, None, None]:
        """Look for a cheaper plan with this E, and raise its bound to whatever the search left unseen."""
        if self.passes[engineers] > 1:
            # The gap has narrowed since this E was priced, so a better tangent may now be worth finding.
            yield from self.price(engineers)
        self.passes[engineers] += 1
        if self.bounds[engineers] >= self.best.cutoff:
            return
        bound = yield from search(self.priced[engineers], engineers, self.best, effort)
        # Fewer engineers save their wages, and can do nothing that these cannot.
        fewer = slice(engineers + 1)
        wages_saved = self.problem.engineer_cost * (engineers - self.engineers[fewer])
        self.bounds[fewer] = np.maximum(self.bounds[fewer], bound - wages_saved)


def _least_possible_engineers(problem: Problem, most: int) -> int:
    """An E below which every plan with engineers breaks the limit, even if all emergencies are quickest."""
    limit = waiting_limit(problem) * (1 + 1e-9)
    quickest = float(problem.emergency_rate.max())
    emergencies = np.linspace(0, min(limit * quickest, problem.total_demand), 65)
    # Between two points of the grid, take the emergencies of one and the load of the other.
    room = limit - emergencies[:-1] / quickest
    loads = (problem.total_demand - emergencies[1:]) / problem.service_rate * (1 - 1e-9)

    def may_suffice(engineers: int) -> bool:
        return bool((queue_length(engineers, loads) <= room).any())

    return bisect_left(range(most), True, lo=1, key=may_suffice)


def _settle_one_part(best: Incumbent, most: int) -> bool:
    """Bisect for every level's least feasible E at once, and say whether that has proved `best` optimal."""
    levels = best.levels
    wage = levels.problem.engineer_cost
    cost, waiting, load = levels.values
    room = waiting_limit(levels.problem) * (1 + 1e-9) - waiting
    low = np.floor(load)
    high = np.where(load > 0, float(most), 0.0)
    while True:
        upper_bounds = cost + wage * high
        may_win = cost + wage * low < upper_bounds.min()
        undecided = np.flatnonzero((low < high) & may_win)
        if not len(undecided):
            break
        middle = (low[undecided] + high[undecided]) // 2
        enough = queue_length(middle, load[undecided]) <= room[undecided]
        high[undecided[enough]] = middle[enough]
        low[undecided[~enough]] = middle[~enough] + 1
    cheapest = upper_bounds.argmin()
    # The limit was loosened a little. If the plan needed that, the general method takes over.
    return best.offer(levels.level[[cheapest]], int(high[cheapest]))
