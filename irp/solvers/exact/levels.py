"""The exact method's data: what each stock level adds to a plan, and the best plan so far."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irp._support.checks import FloatArray, IntArray
from irp.erlang import loss_probability, queue_length
from irp.model import Formulas, Problem
from irp.solvers.presolve import stock_caps

COST, WAITING, LOAD = range(3)  # the rows of `Levels.values`
# Bounds loosen the limit on the wait by this share, so that rounding cannot cut off a feasible plan.
ROUNDING = 1e-12


class Steps(NamedTuple):
    """Steps of one unit, leading away from each part's cheapest level, in the order they can be taken."""

    cheapest: IntArray  # for each part, the entry that its steps start from
    totals: FloatArray  # of those entries
    part: IntArray
    direction: NDArray[np.int8]  # +1 adds a unit, −1 removes one
    calls: FloatArray  # the change in the rate of calls served from stock
    cost_per_call: FloatArray  # the change in cost, over `calls`


@dataclass(frozen=True, eq=False)
class Levels:
    """A table with an entry for each part and stock level. A plan picks one entry for each part.

    With `cost`, `waiting` and `load` the sums of its entries' `values`, the plan costs O·E + cost. It is
    feasible if waiting + Lq(load, E) ≤ λ·W^max: by Little's law, both sides count the calls that wait.
    """

    part: IntArray  # entries are sorted by part, then by level, with no level skipped
    level: IntArray
    emergencies: FloatArray  # λ_k·B, the rate of the calls that find no stock
    values: FloatArray  # three rows: H_k·S + C_k·λ_k·B, λ_k·B / ν^em_k and λ_k·(1 − B) / μ
    problem: Problem

    @classmethod
    def of(cls, problem: Problem) -> "Levels":
        """Every level up to each part's cap, except those that break the limit on their own."""
        table = cls.whole(problem)
        return table.only(table.values[WAITING] <= waiting_limit(problem) * (1 + ROUNDING))

    @classmethod
    def whole(cls, problem: Problem) -> "Levels":
        """Every level from 0 up to each part's cap."""
        counts = stock_caps(problem).astype(np.intp) + 1
        part = np.repeat(np.arange(problem.parts), counts)
        first = counts.cumsum() - counts
        level = np.arange(len(part)) - first[part]
        emergency_probability = loss_probability(level.astype(float), problem.load[part])
        formulas = Formulas(problem)
        # Each row is worked out in place, since a long list has a large table.
        values = np.array(formulas.changes(part, level, emergency_probability))  # from S = B = 0
        values[WAITING] *= problem.total_demand
        values[LOAD] = formulas.load_coefficient[part] * (1 - emergency_probability)
        emergencies = problem.demand_rate[part] * emergency_probability
        return cls(part, level, emergencies, values, problem)

    def only(self, keep: NDArray[np.bool_]) -> "Levels":
        """The table of the entries marked."""
        if keep.all():
            return self
        return Levels(
            self.part[keep], self.level[keep], self.emergencies[keep], self.values[:, keep], self.problem
        )

    @cached_property
    def first(self) -> IntArray:
        """Each part's first entry."""
        return np.searchsorted(self.part, np.arange(self.problem.parts))

    @cached_property
    def last(self) -> IntArray:
        """Each part's last entry."""
        return np.append(self.first[1:], len(self.part)) - 1

    def inside(self, low: IntArray, high: IntArray) -> NDArray[np.bool_]:
        """Which entries lie between two plans."""
        return (self.level >= low[self.part]) & (self.level <= high[self.part])

    def entries(self, stock: IntArray) -> IntArray:
        """The entries that a plan picks."""
        return self.first + stock - self.level[self.first]

    def totals(self, stock: IntArray) -> FloatArray:
        """A plan's cost, waiting and load."""
        return self.values.take(self.entries(stock), axis=1).sum(axis=1)

    @cached_property
    def steps(self) -> Steps:
        """The table as differences between neighbouring levels."""
        # A unit leads from one entry to the next of the same part, and serves some more calls from stock.
        gained = self.emergencies[:-1] - self.emergencies[1:]
        same_part = self.part[:-1] == self.part[1:]
        units = np.flatnonzero(same_part & (gained > 0))
        part = self.part[units]
        calls = gained[units]
        with np.errstate(over="ignore"):
            cost_per_call = self.problem.holding_cost[part] / calls - self.problem.emergency_cost[part]

        # The cheapest level holds every unit that pays. Steps add the others, or remove those, last first.
        pays = cost_per_call < 0
        cheapest = self.first + np.bincount(part[pays], minlength=self.problem.parts)
        can_be_added = ~pays & (cost_per_call < np.inf)
        order = np.concatenate([np.flatnonzero(can_be_added), np.flatnonzero(pays)[::-1]])
        direction = np.where(pays[order], np.int8(-1), np.int8(1))
        totals = self.values.take(cheapest, axis=1).sum(axis=1)
        return Steps(cheapest, totals, part[order], direction, calls[order] * direction, cost_per_call[order])


def waiting_limit(problem: Problem) -> float:
    """λ·W^max, the mean number of calls that may be waiting."""
    return problem.total_demand * problem.max_wait


class Incumbent:
    """The cheapest feasible plan so far."""

    def __init__(self, levels: Levels, gap: float) -> None:
        self.levels = levels
        self.gap = gap
        self.stock = levels.level[levels.first]
        self.engineers = 0
        self.cost = np.inf

    @property
    def cutoff(self) -> float:
        """Plans that cost this much or more need not be searched."""
        return self.cost / (1 + self.gap)

    def offer(self, stock: IntArray, engineers: int) -> bool:
        """Keep the plan if it is feasible and cheaper, and say whether it was."""
        problem = self.levels.problem
        cost, waiting, load = self.levels.totals(stock)
        cost += problem.engineer_cost * engineers
        if cost >= self.cost:
            return False
        most_waiting = waiting + queue_length(engineers, load * (1 + 1e-9))
        clearly_feasible = most_waiting < waiting_limit(problem) * (1 - 1e-9)
        # The model has the last word on a close call.
        if not clearly_feasible and not problem.is_feasible(stock, engineers):
            return False
        self.stock = stock
        self.engineers = engineers
        self.cost = float(cost)
        return True
