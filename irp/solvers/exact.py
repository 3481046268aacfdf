"""The whole-number optimum, with a lower bound as its proof. docs/methods.md gives the argument."""

from bisect import bisect_left
from collections.abc import Generator, Iterator
from time import perf_counter

import numpy as np

from irp._checks import number
from irp.erlang import queue_length
from irp.model import Problem
from irp.solvers.beam import beam_search
from irp.solvers.bound import Relaxation, Tangent, best_relaxation, relax, tangent_at
from irp.solvers.branch import branch_and_bound
from irp.solvers.levels import Incumbent, Levels, waiting_limit
from irp.solvers.presolve import check_size, team_cap
from irp.solvers.result import Result

SMALLEST_GAP = 1e-10  # a smaller one would be lost in the bounds' allowance for rounding
# Each team gets these searches in turn, with this width or number of nodes, until its gap is closed.
PASSES = (
    (beam_search, 32),
    (beam_search, 256),
    (branch_and_bound, 64),
    (beam_search, 2048),
    (branch_and_bound, 512),
    (beam_search, 16_384),
    (branch_and_bound, 4096),
    (beam_search, 131_072),
    (beam_search, 524_288),
)
REPORT_EVERY = 0.03  # seconds


def solve_exact(problem: Problem, gap: float | None = None, time_limit: float | None = None) -> Result:
    """The cheapest plan, proven to within the relative `gap`: 1e-9 up to 100 parts, and 1e-4 beyond.

    >>> from irp.cases import DEAR_ENGINEERS
    >>> result = solve_exact(DEAR_ENGINEERS)
    >>> result.stock.tolist(), result.engineers, round(result.cost, 2), round(result.lower_bound, 2)
    ([3, 0], 3, 13140.56, 13140.56)
    """
    return next(_run(problem, *_checked(problem, gap, time_limit), report_every=np.inf))


def exact_run(
    problem: Problem, gap: float | None = None, time_limit: float | None = None
) -> Iterator[Result]:
    """`solve_exact` in slices: the best plan and bound so far, many times a second, and the result last.

    The time between slices does not count against `time_limit`.
    """
    check_size(problem)
    return _run(problem, *_checked(problem, gap, time_limit), report_every=REPORT_EVERY)


def _checked(problem: Problem, gap: float | None, time_limit: float | None) -> tuple[float, float]:
    default_gap = 1e-9 if problem.parts <= 100 else 1e-4
    return (
        default_gap if gap is None else max(number("gap", gap), SMALLEST_GAP),
        np.inf if time_limit is None else number("time_limit", time_limit, infinite=True),
    )


def _run(problem: Problem, gap: float, time_limit: float, report_every: float) -> Iterator[Result]:
    spent, resumed = 0.0, perf_counter()
    proof = Proof(problem, gap)
    for _ in proof.work():
        elapsed = perf_counter() - resumed
        if spent + elapsed >= time_limit:
            yield proof.result(f"stopped at the time limit of {time_limit:g} s")
            return
        if elapsed >= report_every:
            result = proof.result("still searching")
            spent += perf_counter() - resumed
            yield result
            resumed = perf_counter()
    yield proof.result("stopped at the widest search that memory allows")


class Proof:
    """The best plan so far, and for each team size a cost that no plan with that team can beat."""

    def __init__(self, problem: Problem, gap: float) -> None:
        self.problem, self.levels = problem, Levels.of(problem)
        # A shade tighter than asked, so that rounding cannot push the reported gap past it.
        self.best = Incumbent(self.levels, gap * 0.999)
        most = team_cap(problem)
        self.teams = np.arange(most + 1)
        self.bounds = np.full(len(self.teams), np.inf)
        if problem.parts > 1 or not _settle_one_part(self.best, most):
            least = _smallest_team(problem, most)
            self.bounds[least:] = problem.engineer_cost * self.teams[least:] + self._first_plans()
        self.passes = np.zeros(len(self.teams), int)
        self.relaxations: dict[int, Relaxation] = {}

    def work(self) -> Iterator[None]:
        """Raise the lowest bound until none is below the cutoff, pausing often."""
        while (live := (self.bounds < self.best.cutoff) & (self.passes <= len(PASSES))).any():
            yield
            team = int(np.where(live, self.bounds, np.inf).argmin())
            if team in self.relaxations:
                yield from self._search(team)
            else:
                yield from self._price(self._next_to_price(team, live & (self.passes == 0)))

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
        no_queue = relax(levels, tangent_at(0, most, limit), most, self.best)
        for stock in (no_queue.stock, relax(levels, Tangent(0, 0, limit / 2), most, self.best).stock):
            _, waiting, load = levels.totals(stock)
            teams = self.teams[int(load) :]
            enough = teams[waiting + queue_length(teams.astype(float), load) <= limit]
            if len(enough):
                self.best.offer(stock, int(enough[0]))
        return no_queue.cost

    def _next_to_price(self, lowest: int, unpriced: np.ndarray) -> int:
        """The best plan's team, or else the middle of the run of unpriced teams around `lowest`."""
        if unpriced[self.best.engineers]:
            return self.best.engineers
        edges = np.append(np.flatnonzero(~unpriced), len(unpriced))
        after = edges.searchsorted(lowest)
        return int(edges[after - 1] + edges[after]) // 2

    def _price(self, team: int) -> Generator[None, None, None]:
        relaxation = yield from best_relaxation(self.levels, team, self.best, self.relaxations.get(team))
        self.relaxations[team], self.passes[team] = relaxation, max(self.passes[team], 1)
        # One more engineer is worth no more than one unit of load less.
        worth = relaxation.price * relaxation.tangent.slope * np.maximum(self.teams - team, 0)
        bounds = self.problem.engineer_cost * self.teams + relaxation.cost - worth * (1 + 1e-9)
        if relaxation.cost == np.inf:
            bounds[team + 1 :] = 0
        np.maximum(self.bounds, bounds, out=self.bounds)

    def _search(self, team: int) -> Generator[None, None, None]:
        search, effort = PASSES[self.passes[team] - 1]
        if self.passes[team] > 1:
            # The gap has narrowed since this team was priced, so a better tangent may now be worth finding.
            yield from self._price(team)
        self.passes[team] += 1
        if self.bounds[team] >= self.best.cutoff:
            return
        bound = yield from search(self.relaxations[team], team, self.best, effort)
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
