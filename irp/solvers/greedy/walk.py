"""The greedy's state: a whole-number plan, the moves open to it, and the path that it has taken.

A stride is the number of units by which one move changes a stock level. It is 1, except for fast movers.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import NamedTuple, overload

import numpy as np

from irp._support.checks import FloatArray, IntArray
from irp.erlang import loss_probability
from irp.model import WAIT_TOLERANCE, Formulas, Problem
from irp.solvers.presolve import stock_caps
from irp.solvers.result import Iterate

# Beyond this many parts, or this sum of their loads, a unit at a time is too slow and moves go in bulk.
LONG_LIST = 128
MANY_UNITS = 500


class Moves(NamedTuple):
    """Changes of one stride in one part's stock, and what each does to the plan's totals."""

    part: IntArray
    units: IntArray
    cost: FloatArray
    emergency_wait: FloatArray
    load: FloatArray

    def only(self, which: np.ndarray) -> "Moves":
        """The moves that an index or a mask picks."""
        return Moves(*(field[which] for field in self))


class Step(NamedTuple):
    """An `Iterate` that holds only the stock levels that changed."""

    levels: tuple[tuple[int, int], ...]  # (part, new level)
    engineers: int
    cost: float
    wait: float
    phase: str


class Walk:
    """A plan, with its cost, wait and load kept up to date."""

    def __init__(self, problem: Problem, stock: IntArray, engineers: int) -> None:
        self.problem = problem
        self.formulas = Formulas(problem)
        self.caps = stock_caps(problem)
        self.in_bulk = problem.parts > LONG_LIST or problem.load.sum() > MANY_UNITS

        self.start = stock
        self.stock = stock.astype(float)
        self.engineers = engineers
        self._emergency_probability = self.formulas.emergency_probability(self.stock)

        self.strides = np.ones(problem.parts, np.intp)
        self.engineer_stride = 1
        self.longest_stride = 1  # of any pass so far
        self.too_few_engineers: set[int] = set()  # values of E not worth trying again
        self.steps: list[Step] = []
        self.move((), (), 0, "start")

    @property
    def feasible(self) -> bool:
        """Whether the plan meets the limit."""
        return bool(self.meets_limit(self.wait))

    def meets_limit(self, wait: FloatArray | float) -> np.ndarray | bool:
        """W ≤ W^max, with half of the model's allowance for rounding."""
        return wait <= self.problem.max_wait * (1 + WAIT_TOLERANCE / 2)

    def move(self, parts: Sequence[int], units: Sequence[int], hires: int, phase: str) -> None:
        """Change the stock of some different `parts` by `units`, and E by `hires`."""
        formulas = self.formulas
        index = np.array(parts, np.intp)
        self.stock[index] += units
        self.engineers += hires
        self._emergency_probability[index] = loss_probability(self.stock[index], formulas.part_load[index])

        self.load = float(formulas.engineer_load(self._emergency_probability))
        self.emergency_wait = float(formulas.emergency_wait(self._emergency_probability))
        self.wait = float(self.wait_after(0.0, 0.0, 0))
        self.cost = float(sum(formulas.cost_terms(self.stock, self.engineers, self._emergency_probability)))

        levels = self.stock[index].astype(int).tolist()
        changed = tuple(zip(index.tolist(), levels, strict=True))
        self.steps.append(Step(changed, self.engineers, self.cost, self.wait, phase))

    def jump(self, stock: FloatArray, engineers: int, phase: str) -> None:
        """Go to another plan in one step."""
        parts = np.flatnonzero(stock != self.stock)
        units = (stock - self.stock)[parts]
        self.move(parts.tolist(), units.tolist(), engineers - self.engineers, phase)

    def trial(self) -> "Walk":
        """A copy to experiment on."""
        trial = copy(self)
        trial.stock = self.stock.copy()
        trial._emergency_probability = self._emergency_probability.copy()
        trial.steps = []
        return trial

    def moves(self, parts: IntArray, *, removals: bool) -> Moves:
        """A stride more of each of `parts` and, with `removals`, one less, as far as 0 and the caps allow."""
        stock = self.stock[parts]
        can_rise = parts[stock < self.caps[parts]]
        can_fall = parts[(stock > 0) & removals]
        part = np.concatenate([can_rise, can_fall])
        signs = np.repeat([1, -1], [len(can_rise), len(can_fall)])

        old_levels = self.stock[part]
        levels = np.minimum(np.maximum(old_levels + signs * self.strides[part], 0), self.caps[part])
        units = (levels - old_levels).astype(np.intp)
        emergency_probability = loss_probability(levels, self.formulas.part_load[part])
        probability_change = emergency_probability - self._emergency_probability[part]
        cost, emergency_wait, load = self.formulas.changes(part, units, probability_change)
        return Moves(part, units, cost, emergency_wait, load)

    def wait_after(
        self, emergency_wait: FloatArray | float, load: FloatArray | float, hires: IntArray | int
    ) -> FloatArray:
        """W after these changes to W^S, σ and E."""
        new_load = self.load + load
        # Taking the last unit away must leave no load at all, whatever the rounding.
        new_load = np.where(new_load > 1e-12 * self.load, new_load, 0.0)
        engineers = np.add(self.engineers, hires, dtype=float)
        return self.formulas.wait(engineers, new_load, self.emergency_wait + emergency_wait)


class Path(Sequence[Iterate]):
    """A walk's iterates, rebuilt on demand: a copy of the stock at every step would not fit a long list."""

    def __init__(self, start: IntArray, steps: list[Step]) -> None:
        self._start = start
        self._steps = steps

    def __len__(self) -> int:
        return len(self._steps)

    def __iter__(self) -> Iterator[Iterate]:
        return self._replay(range(len(self)))

    def __reversed__(self) -> Iterator[Iterate]:
        return reversed(self[:])

    @overload
    def __getitem__(self, index: int) -> Iterate: ...
    @overload
    def __getitem__(self, index: slice) -> list[Iterate]: ...
    def __getitem__(self, index: int | slice) -> Iterate | list[Iterate]:
        wanted = range(len(self))[index]
        if isinstance(wanted, int):
            return next(self._replay(range(wanted, wanted + 1)))
        iterates = list(self._replay(wanted))
        if wanted.step < 0:
            iterates.reverse()
        return iterates

    def _replay(self, wanted: range) -> Iterator[Iterate]:
        stock = self._start.copy()
        end = max(wanted, default=-1) + 1
        for index, step in enumerate(self._steps[:end]):
            for part, level in step.levels:
                stock[part] = level
            if index in wanted:
                yield Iterate(stock.copy(), step.engineers, step.cost, step.wait, step.phase)
