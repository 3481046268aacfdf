"""The whole-number optimum by brute force and by `scipy.optimize.milp`, sharing no code with `irp`."""

import heapq
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp


class Optimum(NamedTuple):
    stock: list
    engineers: int
    cost: float


def queue_length(engineers, load):
    """Lq by Erlang's recursion. `load` may be complex, for a derivative by the complex step."""
    loss = 1.0
    for servers in range(1, engineers + 1):
        loss = load * loss / (servers + load * loss)
    return engineers * loss * load / (engineers - load + load * loss) / (engineers - load)


def part_tables(problem, negligible):
    """For each part, the cost, waiting calls and engineers' load at stock 0, 1, … until B is negligible."""
    tables = []
    for k, demand in enumerate(problem.demand_rate):
        load, losses = float(demand / problem.replenishment_rate[k]), [1.0]
        while losses[-1] > negligible:
            losses.append(load * losses[-1] / (len(losses) + load * losses[-1]))
        lost = demand * np.array(losses)
        cost = problem.holding_cost[k] * np.arange(len(lost)) + problem.emergency_cost[k] * lost
        tables.append(
            np.array([cost, lost / problem.emergency_rate[k], (demand - lost) / problem.service_rate])
        )
    return tables


def brute_force(problem):
    """Try every stock vector with every team, until wages alone rule out a larger team."""
    tables, limit = part_tables(problem, 1e-16), problem.total_demand * problem.max_wait * (1 + 1e-14)
    totals = np.zeros((3, 1))
    for table in tables:
        totals = (totals[:, :, None] + table[:, None, :]).reshape(3, -1)
    cost, waiting, load = totals
    best, engineers = Optimum([], 0, np.inf), 0
    while len(
        open_ := np.flatnonzero((cost + problem.engineer_cost * engineers < best.cost) & (waiting <= limit))
    ):
        stable = open_[load[open_] < engineers]
        fits = stable[waiting[stable] + queue_length(engineers, load[stable]) <= limit]
        fits = np.append(fits, open_[load[open_] == 0])
        if len(fits):
            index = fits[cost[fits].argmin()]
            stock = np.unravel_index(index, [table.shape[1] for table in tables])
            best = Optimum(list(map(int, stock)), engineers, cost[index] + problem.engineer_cost * engineers)
        engineers += 1
    return best


class Milp:
    """One binary for each part and level, and tangent cuts for Lq, added until the plan is feasible.

    Each of the two formulations is the quicker at some sizes. Levels with B below `negligible` are left out.
    """

    def __init__(self, problem, gap=1e-9, negligible=1e-7):
        self.problem, self.gap = problem, gap
        self.limit = problem.total_demand * problem.max_wait
        tables = part_tables(problem, negligible * min(1, problem.max_wait * problem.emergency_rate.min()))
        values = np.hstack(tables)
        keep = values[1] <= self.limit * (1 + 1e-14)
        self.part = np.repeat(np.arange(problem.parts), [table.shape[1] for table in tables])[keep]
        self.level = np.concatenate([np.arange(table.shape[1]) for table in tables])[keep]
        self.cost, self.waiting, self.load = self.values = values[:, keep]
        self.full_load = problem.total_demand / problem.service_rate
        most_shed = self.limit * problem.emergency_rate.max() / problem.service_rate
        self.least_load = max(self.full_load - most_shed, 0)
        all_emergency = sum(table[:, 0] for table in tables)
        feasible = all_emergency[1] <= self.limit * (1 + 1e-14)
        self.no_team = Optimum([0] * problem.parts, 0, all_emergency[0] if feasible else np.inf)

    def team_by_team(self):
        """A program for each team size, taken in the order of their LP bounds."""
        wage, best = self.problem.engineer_cost, self.no_team
        floor = self._for_team(1, [0.0], integer=False).fun
        smallest = int(self.least_load) + 1
        queue = [(floor + wage * smallest, smallest, None)]
        while queue and queue[0][0] < best.cost * (1 - self.gap):
            bound, team, cuts = heapq.heappop(queue)
            whole = cuts is not None
            if not whole:
                heapq.heappush(queue, (bound + wage, team + 1, None))
                cuts = self._first_cuts(team)
            answer = self._for_team(team, cuts, integer=whole)
            if not answer.success:
                continue
            load = self.load @ answer.x
            if whole and (plan := self._if_feasible(answer.x, team)):
                best = min(best, plan, key=lambda plan: plan.cost)
                continue
            if not whole:
                cuts = sorted(cuts, key=lambda cut: abs(cut - load))[:2]
            heapq.heappush(queue, (answer.fun + wage * team, team, [*cuts, min(load, team * 0.9999)]))
        return best

    def all_teams_at_once(self):
        """One program, with a binary, a load and a queue length for each team size."""
        teams = [int(self.least_load) + 1]
        while teams[-1] <= self.full_load or queue_length(teams[-1], self.full_load) > 1e-3 * self.limit:
            teams.append(teams[-1] + 1)
        cuts = {team: self._first_cuts(team) for team in teams}
        while True:
            x = self._for_teams(cuts).x
            team = teams[x[len(self.part) :][: len(teams)].argmax()]
            if plan := self._if_feasible(x[: len(self.part)], team):
                return min(self.no_team, plan, key=lambda plan: plan.cost)
            cuts[team].append(self.load @ x[: len(self.part)])

    def _for_team(self, team, cuts, integer):
        slopes, offsets = self._tangents(team, cuts)
        rows = self.waiting / self.limit + slopes[:, None] * self.load
        return self._solve(self.cost, int(integer), 1, LinearConstraint(rows, ub=1 - offsets), presolve=False)

    def _for_teams(self, cuts):
        teams, levels = np.array(list(cuts)), len(self.part)
        unit = np.eye(3 * len(teams), levels + 3 * len(teams), levels)
        chosen, load, queue = np.split(unit, 3)
        cost, waiting, stock_load = np.pad(self.values, [(0, 0), (0, len(unit))])
        most = np.minimum(teams * 0.9999, self.full_load)
        rows = [chosen.sum(0), stock_load - load.sum(0), waiting / self.limit + queue.sum(0)]
        rows += list(load - most[:, None] * chosen)
        for i, team in enumerate(cuts):
            tangents = zip(*self._tangents(team, cuts[team]), strict=True)
            rows += [slope * load[i] + offset * chosen[i] - queue[i] for slope, offset in tangents]
        low, high = [1, 0] + [-np.inf] * (len(rows) - 2), [1, 0, 1] + [0] * (len(rows) - 3)
        binary = np.arange(len(cost)) < levels + len(teams)
        cost = cost + self.problem.engineer_cost * teams @ chosen
        constraint = LinearConstraint(np.array(rows), low, high)
        return self._solve(cost, binary, np.where(binary, 1, np.inf), constraint, presolve=True)

    def _solve(self, cost, integer, upper, constraint, presolve):
        entries = np.arange(len(self.part))
        one_level = sparse.csr_array(
            (np.ones(len(entries)), (self.part, entries)), (self.problem.parts, len(cost))
        )
        constraints = [LinearConstraint(one_level, 1, 1), constraint]
        options = {"mip_rel_gap": self.gap, "presolve": presolve}
        return milp(
            cost, integrality=integer, bounds=Bounds(0, upper), constraints=constraints, options=options
        )

    def _tangents(self, team, loads):
        """Slopes and offsets of tangents to Lq, in units of the limit."""
        lengths = queue_length(team, np.array(loads) + 1e-30j) / self.limit
        slopes = lengths.imag * 1e30
        return slopes, lengths.real - slopes * loads

    def _first_cuts(self, team):
        loads = team * (1 - np.geomspace(0.999, 1e-4, 200))
        high = min(loads[min((queue_length(team, loads) <= self.limit).sum(), 199)], self.full_load)
        return list(np.linspace(np.clip(self.least_load, 0.3 * high, 0.98 * high), high, 8))

    def _if_feasible(self, x, team):
        """The plan, if it meets the limit to within the solver's own tolerance."""
        cost, waiting, load = self.values[:, x > 0.5].sum(axis=1)
        if load < team and waiting + queue_length(team, load) <= self.limit * (1 + 2e-6):
            return Optimum(self.level[x > 0.5].tolist(), team, cost + self.problem.engineer_cost * team)
        return None
