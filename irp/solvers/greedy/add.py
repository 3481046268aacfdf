"""Marginal analysis: take the move that buys the most waiting time for its cost, until the limit is met."""

from collections.abc import Iterator

import numpy as np

from irp._support.checks import FloatArray, IntArray
from irp.solvers.greedy.walk import LONG_LIST, Moves, Walk

NEARLY_AS_GOOD = 0.9  # as a share of the best value
NEGLIGIBLE_GAIN = 1e-11  # as a share of the wait


def add_until_feasible(walk: Walk, *, hiring: bool, budget: float = np.inf) -> None:
    """Take the move of best value, the wait saved over the cost added, until W ≤ W^max.

    Without `hiring`, E stays as it is and stock may also go. The plan may then stay infeasible, as it does
    when its cost reaches the `budget`.
    """
    shortlists = _shortlists(walk, removals=not hiring)
    while not walk.feasible and walk.cost < budget:
        moves, values = next(shortlists)
        best_value = values.max(initial=0.0)
        if hiring and (best_value == 0 or _value_of_engineer(walk) > best_value):
            walk.move((), (), walk.engineer_stride, "add")
            continue
        if not best_value > 0:
            return  # no move helps
        if walk.in_bulk and _shortfall(walk) / best_value > budget - walk.cost:
            return  # the budget would not suffice even at this value, which only falls
        wait_before = walk.wait
        chosen = moves.only(_batch(walk, moves, values))
        walk.move(chosen.part.tolist(), chosen.units.tolist(), 0, "add")
        if not hiring and wait_before <= walk.wait < np.inf:
            return  # the gain was only rounding, and the next move could undo this one


def value_for_money(gain: FloatArray, cost: FloatArray) -> FloatArray:
    """Gain over cost: 0 for no gain, and infinite for a gain that is free."""
    value = np.full(len(gain), np.inf)
    with np.errstate(over="ignore"):
        np.divide(gain, cost, out=value, where=cost > 0)
    return np.where(gain > 0, value, 0.0)


def _values(walk: Walk, moves: Moves) -> FloatArray:
    """The wait that each move saves for its cost; while OR ≥ 1, the load that it sheds for its cost."""
    if walk.wait == np.inf:
        return value_for_money(-moves.load, moves.cost)
    gain = walk.wait - walk.wait_after(moves.emergency_wait, moves.load, 0)
    # A free gain is worth infinitely much, so one that is mere rounding would crowd out the real ones.
    gain = np.where(gain > NEGLIGIBLE_GAIN * walk.wait, gain, 0.0)
    return value_for_money(gain, moves.cost)


def _value_of_engineer(walk: Walk) -> float:
    """The wait that hiring saves for its cost."""
    gain = walk.wait - float(walk.wait_after(0, 0, walk.engineer_stride))
    cost = walk.engineer_stride * walk.problem.engineer_cost
    return gain / cost


def _shortfall(walk: Walk) -> float:
    """What is left to buy, as `_values` measures it."""
    if walk.wait == np.inf:
        return walk.load - walk.engineers
    return walk.wait - walk.problem.max_wait


def _shortlists(walk: Walk, *, removals: bool) -> Iterator[tuple[Moves, FloatArray]]:
    """The moves to weigh at each step, with their values: in a long list, those of the parts lately best."""
    all_parts = np.arange(walk.problem.parts)
    size = max(LONG_LIST, len(all_parts) // 16)
    while True:
        engineers = walk.engineers
        moves = walk.moves(all_parts, removals=removals)
        values = _values(walk, moves)
        yield moves, values
        if len(all_parts) <= LONG_LIST or len(values) <= size:
            continue
        # Keep to the best parts until E changes, or the best move left out would be clearly better.
        ranked = np.argpartition(-values, size)
        shortlist = np.unique(moves.part[ranked[:size]])
        best_left_out = values[ranked[size]]
        while walk.engineers == engineers:
            moves = walk.moves(shortlist, removals=removals)
            values = _values(walk, moves)
            if values.max(initial=0.0) <= NEARLY_AS_GOOD * best_left_out:
                break
            yield moves, values


def _batch(walk: Walk, moves: Moves, values: FloatArray) -> IntArray:
    """The index of the best move; in bulk also those nearly as good, up to a quarter of the shortfall."""
    if not walk.in_bulk:
        return values.argmax(axis=0, keepdims=True)
    good = np.flatnonzero(values >= NEARLY_AS_GOOD * values.max())
    good = good[np.argsort(-values[good])]
    same_sign_as_best = moves.units[good] * moves.units[good[0]] > 0  # so that no part moves twice
    good = good[same_sign_as_best]

    load_changes = moves.load[good].cumsum()
    if walk.wait == np.inf:
        still_unstable = load_changes > walk.engineers - walk.load
        return good[: 1 + np.count_nonzero(still_unstable)]
    waits = walk.wait_after(moves.emergency_wait[good].cumsum(), load_changes, 0)
    least_wait = walk.wait - _shortfall(walk) / 4
    helps = (waits[1:] < waits[:-1]) & (waits[1:] > least_wait)
    return good[: 1 + leading_count(helps)]


def leading_count(flags: np.ndarray) -> int:
    """How many of the `flags` are true before the first false one."""
    return int(np.logical_and.accumulate(flags).sum())
