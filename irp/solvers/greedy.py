"""Marginal analysis on whole numbers: add what buys the most waiting time for its cost, then improve.

This is our version: the steps of the heuristic that the thesis compares with are not published there.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irp._checks import FloatArray, numbers, one_of, whole_number
from irp.erlang import loss_probability
from irp.model import Problem
from irp.solvers.barrier import solve_barrier, solve_thesis_barrier
from irp.solvers.levels import IntArray
from irp.solvers.presolve import stock_caps, team_cap
from irp.solvers.result import Result
from irp.solvers.walk import Moves, Path, Walk

PRESETS: dict[str, Callable[..., Result]] = {"barrier": solve_barrier, "thesis-barrier": solve_thesis_barrier}
LONG_LIST = 128  # parts; beyond this, one step may add several units
NEARLY_AS_GOOD = 0.9
NEGLIGIBLE_SAVING = 1e-12  # as a share of the cost
PAIRED_MOVES = 32  # of each kind: those that save money, and those that save time


def solve_greedy(problem: Problem, start: tuple[ArrayLike, float] | None = None) -> Result:
    """A good plan with no proof, from `start` or from each part's cheapest stock and the smallest team.

    >>> from irp.cases import TWO_PARTS
    >>> result = solve_greedy(TWO_PARTS)
    >>> result.stock.tolist(), result.engineers, round(result.cost, 2)
    ([9, 4], 4, 13458.88)
    """
    if start is not None:
        return _greedy(problem, "greedy", *_checked_start(problem, start))
    stock = cheapest_stock(problem)
    return _greedy(problem, "greedy", stock, _smallest_team(float(problem.engineer_load(stock))))


def solve_barrier_greedy(
    problem: Problem, preset: str = "barrier", start: tuple[ArrayLike, float] | None = None
) -> Result:
    """The thesis's barrier-heuristic: solve the relaxation by `preset`, from `start`, then `greedy_from`."""
    return greedy_from(problem, PRESETS[one_of("preset", preset, PRESETS)](problem, start=start))


def greedy_from(problem: Problem, relaxed: Result) -> Result:
    """Round a relaxed plan to the nearest whole numbers, repair it, and run the greedy from there.

    The first iterate of the result's path is the rounded plan.
    """
    stock, engineers = np.floor(relaxed.stock + 0.5), np.floor(relaxed.engineers + 0.5)
    return _greedy(problem, "barrier-greedy", *_checked_start(problem, (stock, engineers)))


def cheapest_stock(problem: Problem) -> IntArray:
    """For each part alone, the least stock that minimises H·S + C·λ·B(S), which is convex in S."""
    low, high = np.zeros(problem.parts), stock_caps(problem)
    while (low < high).any():
        middle = (low + high) // 2
        loss = loss_probability(np.array([middle, middle + 1]), problem.load)
        pays = problem.emergency_cost * problem.demand_rate * (loss[0] - loss[1]) > problem.holding_cost
        low, high = np.where(pays, np.minimum(middle + 1, high), low), np.where(pays, high, middle)
    return low.astype(np.intp)


def _greedy(problem: Problem, method: str, stock: IntArray, engineers: int) -> Result:
    walk = Walk(problem, stock, engineers)
    # More than the caps buys nothing, and would take an age to remove a unit at a time.
    capped = np.minimum(stock, walk.caps)
    team = min(max(engineers, _smallest_team(float(problem.engineer_load(capped)))), team_cap(problem))
    if team != engineers or (capped < stock).any():
        walk.jump(capped, team, "repair")
    _add_until_feasible(walk, hiring=True)
    _descend(walk)
    _resize_team(walk)
    nothing = np.zeros(problem.parts)
    if problem.cost(nothing, 0) < walk.cost and problem.is_feasible(nothing, 0):
        walk.jump(nothing, 0, "improve")
    stock, path = walk.stock.astype(np.intp), Path(walk.start, walk.steps)
    message = f"no local move improves the plan, after {len(path) - 1:,} step{'s' * (len(path) != 2)}"
    return Result._of(problem, method, stock, walk.engineers, converged=True, message=message, path=path)


def _add_until_feasible(walk: Walk, *, hiring: bool, budget: float = np.inf) -> None:
    """Take the move that buys the most waiting time for its cost. Without `hiring`, stock may also go."""
    shortlists = _shortlists(walk, removals=not hiring)
    while not walk.feasible and walk.cost < budget:
        moves, values = next(shortlists)
        best = values.max(initial=0.0)
        if hiring and (best == 0 or _value_of_engineer(walk) > best):
            walk.move((), (), 1, "add")
        elif best > 0:
            before, chosen = walk.wait, moves.only(_batch(walk, moves, values))
            walk.move(chosen.part.tolist(), chosen.units.tolist(), 0, "add")
            if not hiring and before <= walk.wait < np.inf:
                return  # the gain was only rounding, and the next move could undo this one
        else:
            return


def _values(walk: Walk, moves: Moves) -> FloatArray:
    """The wait that each move saves for its cost; while the team is overloaded, the load that it sheds."""
    if walk.wait == np.inf:
        return _value_for_money(-moves.load, moves.cost)
    return _value_for_money(walk.wait - walk.wait_after(moves.emergency_wait, moves.load, 0), moves.cost)


def _value_of_engineer(walk: Walk) -> float:
    return (walk.wait - float(walk.wait_after(0, 0, 1))) / walk.problem.engineer_cost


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
    """The best move; in a long list also those nearly as good, up to a quarter of the way to the limit."""
    if walk.problem.parts <= LONG_LIST:
        return values.argmax(axis=0, keepdims=True)
    good = np.flatnonzero(values >= NEARLY_AS_GOOD * values.max())
    good = good[np.argsort(-values[good])]
    good = good[moves.units[good] == moves.units[good[0]]]  # so that no part moves twice
    if walk.wait == np.inf:
        return good[: 1 + np.count_nonzero(moves.load[good].cumsum() > walk.engineers - walk.load)]
    waits = walk.wait_after(moves.emergency_wait[good].cumsum(), moves.load[good].cumsum(), 0)
    helps = (waits[1:] < waits[:-1]) & (waits[1:] > walk.wait - (walk.wait - walk.problem.max_wait) / 4)
    return good[: 1 + np.logical_and.accumulate(helps).sum()]


def _value_for_money(gain: FloatArray, cost: FloatArray) -> FloatArray:
    """Gain over cost: 0 for no gain, and infinite for a gain that is free."""
    with np.errstate(over="ignore"):
        return np.where(gain > 0, np.divide(gain, cost, out=np.full(len(gain), np.inf), where=cost > 0), 0.0)


def _descend(walk: Walk) -> None:
    """Take the best local move until none saves money."""
    every = np.arange(walk.problem.parts)
    while True:
        moves = walk.moves(every, removals=True)
        if len(every) > LONG_LIST and _save_in_bulk(walk, moves):
            continue
        moves = _promising(walk, moves)
        if not _take_best_move(walk, moves):
            return
        if len(every) > PAIRED_MOVES:
            parts = np.unique(moves.part)
            for _ in range(PAIRED_MOVES):
                if not _take_best_move(walk, _promising(walk, walk.moves(parts, removals=True))):
                    break


def _save_in_bulk(walk: Walk, moves: Moves) -> bool:
    """Take many money-saving moves in one step, best value first, using up to half of the spare wait."""
    moves = moves.only(moves.cost < -NEGLIGIBLE_SAVING * walk.cost)
    delay = walk.wait_after(moves.emergency_wait, moves.load, 0) - walk.wait
    moves = moves.only(np.argsort(-_value_for_money(-moves.cost, delay))[: len(delay) // 4])
    waits = walk.wait_after(moves.emergency_wait.cumsum(), moves.load.cumsum(), 0)
    count = np.logical_and.accumulate(waits < (walk.wait + walk.problem.max_wait) / 2 * (1 - 1e-9)).sum()
    if count < PAIRED_MOVES:
        return False
    walk.move(moves.part[:count].tolist(), moves.units[:count].tolist(), 0, "improve")
    return True


def _promising(walk: Walk, moves: Moves) -> Moves:
    """In a long list, the moves that save most money for their time, and most time for their money."""
    if len(moves.part) <= 2 * PAIRED_MOVES:
        return moves
    delay = walk.wait_after(moves.emergency_wait, moves.load, 0) - walk.wait
    savers, buyers = _value_for_money(-moves.cost, delay), _value_for_money(-delay, moves.cost)
    # Half of the savers are those that save the most and need no partner.
    alone = np.where(walk.meets_limit(walk.wait + delay), -moves.cost, 0.0)
    ranked = [(savers, PAIRED_MOVES // 2), (alone, PAIRED_MOVES // 2), (buyers, PAIRED_MOVES)]
    return moves.only(np.unique(np.concatenate([(-key).argpartition(n)[:n] for key, n in ranked])))


def _take_best_move(walk: Walk, moves: Moves) -> bool:
    """The cheapest feasible change of up to two stock levels and the team, each by one, if it saves."""
    part, units, cost, emergency_wait, load = (np.append(field, 0) for field in moves)
    part[-1] = -1  # the move that changes no stock
    pairs = part[:, None] > part
    pairs[-1, -1] = True
    hires = np.array([0, 1, -1] if walk.engineers else [0, 1])
    costs = cost[:, None] + cost + walk.problem.engineer_cost * hires[:, None, None]
    team, one, other = np.nonzero(pairs & (costs < -NEGLIGIBLE_SAVING * walk.cost))
    waits = walk.wait_after(emergency_wait[one] + emergency_wait[other], load[one] + load[other], hires[team])
    savings = np.where(walk.meets_limit(waits), -costs[team, one, other], 0.0)
    while savings.any():
        best = savings.argmax()
        chosen = [index for index in (one[best], other[best]) if units[index]]
        walk.move(part[chosen].tolist(), units[chosen].tolist(), int(hires[team[best]]), "improve")
        if walk.feasible:
            return True
        # Rounding put the plan on the wrong side of the limit after all.
        walk.move(part[chosen].tolist(), (-units[chosen]).tolist(), -int(hires[team[best]]), "improve")
        del walk.steps[-2:]
        savings[best] = 0
    return False


def _resize_team(walk: Walk) -> None:
    """Try smaller and larger teams, in strides that double while they pay, until neither neighbour does."""
    change, failures = -1, 0
    while failures < 2:
        if _try_team(walk, change):
            change, failures = 2 * change, 0
        elif abs(change) > 1:
            change //= abs(change)
        else:
            change, failures = -change, failures + 1


def _try_team(walk: Walk, change: int) -> bool:
    """Refit the stock to a larger or smaller team, and move there if that is cheaper."""
    if walk.engineers + change < 1:
        return False
    trial = walk.trial()
    trial.move((), (), change, "improve")
    _add_until_feasible(trial, hiring=False, budget=walk.cost + walk.problem.engineer_cost)
    if not trial.feasible:
        return False
    _descend(trial)
    if trial.cost >= walk.cost * (1 - NEGLIGIBLE_SAVING):
        return False
    walk.jump(trial.stock, trial.engineers, "improve")
    return True


def _smallest_team(load: float) -> int:
    return int(load) + 1 if load > 0 else 0


def _checked_start(problem: Problem, start: Any) -> tuple[IntArray, int]:
    try:
        stock, engineers = start
    except (TypeError, ValueError):
        raise ValueError(f"start must be a pair (stock, engineers), got {start!r:.80}") from None
    levels = np.atleast_1d(numbers("start's stock", stock))
    if levels.shape != (problem.parts,):
        raise ValueError(
            f"start's stock needs a level for each of the {problem.parts} parts, got shape {levels.shape}"
        )
    if (bad := levels[(levels % 1 != 0) | (levels > 2**53)]).size:
        raise ValueError(f"start's stock must be whole numbers, at most 2**53, got {bad[0]:g}")
    return levels.astype(np.intp), whole_number("start's engineers", engineers)
