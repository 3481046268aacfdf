"""The whole-number optimum, with a lower bound as its proof. docs/methods.md gives the argument."""

from collections.abc import Generator, Iterator
from time import perf_counter

import numpy as np

from irp._checks import number
from irp.erlang import queue_length
from irp.model import Problem
from irp.solvers.bound import Relaxation, Tangent, best_relaxation, relax, tangent_at
from irp.solvers.levels import Incumbent, Levels, waiting_limit
from irp.solvers.presolve import check_size, team_cap
from irp.solvers.result import Result
from irp.solvers.search import Search

SMALLEST_GAP = 1e-10  # a smaller one would be lost in the bounds' allowance for rounding
WIDTHS = (32, 256, 2048, 16_384, 131_072, 524_288)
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
    yield proof.result("stopped at the limit on memory")


class Proof:
    """The best plan so far, and for each team size a cost that no plan with that team can beat."""

    def __init__(self, problem: Problem, gap: float) -> None:
        self.problem, self.levels = problem, Levels.of(problem)
        # A shade tighter than asked, so that rounding cannot push the reported gap past it.
        self.best = Incumbent(self.levels, gap * 0.999)
        self.teams = np.arange(team_cap(problem) + 1)
        self.bounds = problem.engineer_cost * self.teams + self._first_plans()
        self.bounds[0] = np.inf  # with no engineers there is one plan, and it has been offered
        self.passes = np.zeros(len(self.teams), int)
        self.relaxations: dict[int, Relaxation] = {}

    def work(self) -> Iterator[None]:
        """Raise the lowest bound until none is below the cutoff, pausing often."""
        while (live := (self.bounds < self.best.cutoff) & (self.passes <= len(WIDTHS))).any():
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
        bound = cost if lowest >= best.cost else min(lowest, cost)
        gap = f"{(cost - bound) / cost:.2g}" if cost else "0"
        converged = lowest >= best.cutoff
        if bound == cost:
            message = "proven optimal"
        else:
            message = f"{'proven optimal' if converged else why_open}, to within a relative gap of {gap}"
        return Result("exact", best.stock.copy(), best.engineers, cost, wait, converged, message, (), bound)

    def _first_plans(self) -> float:
        """Find a feasible plan, and return a bound on stock and emergency costs whatever the team."""
        levels, limit, most = self.levels, waiting_limit(self.problem), int(self.teams[-1])
        if not levels.level[levels.first].any():
            self.best.offer(np.zeros(self.problem.parts, np.intp), 0)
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
        relaxation = yield from best_relaxation(self.levels, team, self.best)
        self.relaxations[team], self.passes[team] = relaxation, 1
        # One more engineer is worth no more than one unit of load less.
        worth = relaxation.price * relaxation.tangent.slope * np.maximum(self.teams - team, 0)
        bounds = self.problem.engineer_cost * self.teams + relaxation.cost - worth * (1 + 1e-9)
        if relaxation.cost == np.inf:
            bounds[team + 1 :] = 0
        np.maximum(self.bounds, bounds, out=self.bounds)

    def _search(self, team: int) -> Generator[None, None, None]:
        search = Search(self.relaxations[team], team, self.best, WIDTHS[self.passes[team] - 1])
        bound = yield from search.run()
        self.passes[team] += 1
        # Smaller teams can do nothing that this one cannot.
        bounds = bound - self.problem.engineer_cost * (team - self.teams[: team + 1])
        np.maximum(self.bounds[: team + 1], bounds, out=self.bounds[: team + 1])
