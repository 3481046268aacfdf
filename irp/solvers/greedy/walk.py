"""A whole-number plan that moves a stride at a time, and remembers its way."""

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
LONG_LIST, MANY_UNITS = 128, 500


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
        self.problem, self.caps, self.formulas = problem, stock_caps(problem), Formulas(problem)
        self.start, self.stock, self.engineers = stock, stock.astype(float), engineers
        self._loss = self.formulas.loss(self.stock)
        self.strides, self.team_stride, self.longest_stride = np.ones(problem.parts, np.intp), 1, 1
        self.in_bulk = problem.parts > LONG_LIST or problem.load.sum() > MANY_UNITS
        self.too_small: set[int] = set()  # teams not worth trying again
        self.steps: list[Step] = []
        self.move((), (), 0, "start")

    @property
    def feasible(self) -> bool:
        """Whether the plan meets the limit."""
        return bool(self.meets_limit(self.wait))

    def meets_limit(self, wait: FloatArray | float) -> np.ndarray | bool:
        """W ≤ W^max, with half of the model's allowance for rounding."""
        return wait <= self.problem.max_wait * (1 + WAIT_TOLERANCE / 2)

    def move(self, parts: Sequence[int], units: Sequence[int], engineers: int, phase: str) -> None:
        """Change the stock of some different `parts` by `units`, and the team by `engineers`."""
        formulas, index = self.formulas, np.array(parts, np.intp)
        self.stock[index] += units
        self.engineers += engineers
        self._loss[index] = loss_probability(self.stock[index], formulas.part_load[index])
        self.load = float(formulas.engineer_load(self._loss))
        self.emergency_wait = float(formulas.emergency_wait(self._loss))
        self.wait = float(self.wait_after(0.0, 0.0, 0))
        self.cost = float(sum(formulas.cost_terms(self.stock, self.engineers, self._loss)))
        levels = tuple(zip(index.tolist(), self.stock[index].astype(int).tolist(), strict=True))
        self.steps.append(Step(levels, self.engineers, self.cost, self.wait, phase))

    def jump(self, stock: FloatArray, engineers: int, phase: str) -> None:
        """Go to another plan in one step."""
        parts = np.flatnonzero(stock != self.stock)
        self.move(parts.tolist(), (stock - self.stock)[parts].tolist(), engineers - self.engineers, phase)

    def trial(self) -> "Walk":
        """A copy to experiment on."""
        twin = copy(self)
        twin.stock, twin._loss, twin.steps = self.stock.copy(), self._loss.copy(), []
        return twin

    def moves(self, parts: IntArray, *, removals: bool) -> Moves:
        """A stride more of each of `parts` and, with `removals`, one less, as far as 0 and the caps allow."""
        stock = self.stock[parts]
        up, down = parts[stock < self.caps[parts]], parts[(stock > 0) & removals]
        part, signs = np.concatenate([up, down]), np.repeat([1, -1], [len(up), len(down)])
        now = self.stock[part]
        levels = np.minimum(np.maximum(now + signs * self.strides[part], 0), self.caps[part])
        units, loss = (
            (levels - now).astype(np.intp),
            loss_probability(levels, self.formulas.part_load[part]),
        )
        return Moves(part, units, *self.formulas.changes(part, units, loss - self._loss[part]))

    def wait_after(
        self, emergency_wait: FloatArray | float, load: FloatArray | float, engineers: IntArray | int
    ) -> FloatArray:
        """W after these changes to the totals and the team."""
        load = self.load + load
        # Taking the last unit away must leave no load at all, whatever the rounding.
        load = np.where(load > 1e-12 * self.load, load, 0.0)
        team = np.add(self.engineers, engineers, dtype=float)
        return self.formulas.wait(team, load, self.emergency_wait + emergency_wait)


class Path(Sequence[Iterate]):
    """A walk's iterates, rebuilt on demand: a copy of the stock at every step would not fit a long list."""

    def __init__(self, start: IntArray, steps: list[Step]) -> None:
        self._start, self._steps = start, steps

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
        return list(self._replay(wanted))[:: 1 if wanted.step > 0 else -1]

    def _replay(self, wanted: range) -> Iterator[Iterate]:
        stock = self._start.copy()
        for index, (levels, *rest) in enumerate(self._steps[: max(wanted, default=-1) + 1]):
            for part, level in levels:
                stock[part] = level
            if index in wanted:
                yield Iterate(stock.copy(), *rest)  # type: ignore[arg-type]
