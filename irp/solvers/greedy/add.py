"""Marginal analysis: take the move that buys the most waiting time for its cost, until the limit is met."""

from collections.abc import Iterator

import numpy as np

from irp._support.checks import FloatArray, IntArray
from irp.solvers.greedy.walk import LONG_LIST, Moves, Walk

NEARLY_AS_GOOD = 0.9
NEGLIGIBLE_GAIN = 1e-11  # as a share of the wait


def add_until_feasible(walk: Walk, *, hiring: bool, budget: float = np.inf) -> None:
    """Take the move that buys the most waiting time for its cost. Without `hiring`, stock may also go."""
    shortlists = _shortlists(walk, removals=not hiring)
    while not walk.feasible and walk.cost < budget:
        moves, values = next(shortlists)
        best = values.max(initial=0.0)
        if hiring and (best == 0 or _value_of_engineer(walk) > best):
            walk.move((), (), walk.team_stride, "add")
        elif best > 0 and not (walk.in_bulk and _shortfall(walk) / best > budget - walk.cost):
            before, chosen = walk.wait, moves.only(_batch(walk, moves, values))
            walk.move(chosen.part.tolist(), chosen.units.tolist(), 0, "add")
            if not hiring and before <= walk.wait < np.inf:
                return  # the gain was only rounding, and the next move could undo this one
        else:
            return  # no move helps, or the budget would not suffice even at this value, which only falls


def _shortfall(walk: Walk) -> float:
    """What is left to buy, as `_values` measures it."""
    return walk.load - walk.engineers if walk.wait == np.inf else walk.wait - walk.problem.max_wait


def _values(walk: Walk, moves: Moves) -> FloatArray:
    """The wait that each move saves for its cost; while the team is overloaded, the load that it sheds."""
    if walk.wait == np.inf:
        return value_for_money(-moves.load, moves.cost)
    gain = walk.wait - walk.wait_after(moves.emergency_wait, moves.load, 0)
    # A free gain is worth infinitely much, so one that is mere rounding would crowd out the real ones.
    return value_for_money(np.where(gain > NEGLIGIBLE_GAIN * walk.wait, gain, 0.0), moves.cost)


def _value_of_engineer(walk: Walk) -> float:
    gain = walk.wait - float(walk.wait_after(0, 0, walk.team_stride))
    return gain / (walk.team_stride * walk.problem.engineer_cost)


def _shortlists(walk: Walk, *, removals: bool) -> Iterator[tuple[Moves, FloatArray]]:
    """The moves to weigh at each step, with their values: in a long list, those of the parts lately best."""
    every = np.arange(walk.problem.parts)
    size = max(LONG_LIST, len(every) // 16)
    while True:
        moves, team = walk.moves(every, removals=removals), walk.engineers
        values = _values(walk, moves)
        yield moves, values
        if len(every) > LONG_LIST and len(values) > size:
            ranked = np.argpartition(-values, size)
            parts, runner_up = np.unique(moves.part[ranked[:size]]), values[ranked[size]]
            while walk.engineers == team:
                moves = walk.moves(parts, removals=removals)
                values = _values(walk, moves)
                if values.max(initial=0.0) <= NEARLY_AS_GOOD * runner_up:
                    break
                yield moves, values


def _batch(walk: Walk, moves: Moves, values: FloatArray) -> IntArray:
    """The best move; in bulk also those nearly as good, up to a quarter of the way to the limit."""
    if not walk.in_bulk:
        return values.argmax(axis=0, keepdims=True)
    good = np.flatnonzero(values >= NEARLY_AS_GOOD * values.max())
    good = good[np.argsort(-values[good])]
    good = good[moves.units[good] * moves.units[good[0]] > 0]  # so that no part moves twice
    if walk.wait == np.inf:
        return good[: 1 + np.count_nonzero(moves.load[good].cumsum() > walk.engineers - walk.load)]
    waits = walk.wait_after(moves.emergency_wait[good].cumsum(), moves.load[good].cumsum(), 0)
    helps = (waits[1:] < waits[:-1]) & (waits[1:] > walk.wait - (walk.wait - walk.problem.max_wait) / 4)
    return good[: 1 + np.logical_and.accumulate(helps).sum()]


def value_for_money(gain: FloatArray, cost: FloatArray) -> FloatArray:
    """Gain over cost: 0 for no gain, and infinite for a gain that is free."""
    with np.errstate(over="ignore"):
        return np.where(gain > 0, np.divide(gain, cost, out=np.full(len(gain), np.inf), where=cost > 0), 0.0)
