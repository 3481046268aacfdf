"""From a feasible plan to a cheaper one: local moves, and other team sizes."""

import numpy as np

from irp._support.checks import FloatArray, IntArray
from irp.solvers.greedy.add import add_until_feasible, value_for_money
from irp.solvers.greedy.walk import LONG_LIST, Moves, Walk
from irp.solvers.presolve import engineer_cap, servers_for

NEGLIGIBLE_SAVING = 1e-12  # as a share of the cost
DEAR_UNIT = 0.2  # as a share of the cost, so that even a long list has at most four dear units
MANY_PAIRS = 600  # of moves; more than this are screened before their waits are worked out
FINE_ENOUGH = 32  # steps; a refit that fails after this many would fail in shorter strides too
PAIRED_MOVES = 32  # of each kind: those that save money, and those that save time


def descend(walk: Walk) -> None:
    """Take the best local move until none saves money."""
    every = np.arange(walk.problem.parts)
    while True:
        moves = walk.moves(every, removals=True)
        if walk.in_bulk and _save_in_bulk(walk, moves):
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
    moves = moves.only(np.argsort(-value_for_money(-moves.cost, delay))[: len(delay) // 4])
    waits = walk.wait_after(moves.emergency_wait.cumsum(), moves.load.cumsum(), 0)
    count = np.logical_and.accumulate(waits < (walk.wait + walk.problem.max_wait) / 2 * (1 - 1e-9)).sum()
    if count < (PAIRED_MOVES if walk.problem.parts > LONG_LIST else 4):  # too few to beat the paired moves
        return False
    walk.move(moves.part[:count].tolist(), moves.units[:count].tolist(), 0, "improve")
    return True


def _promising(walk: Walk, moves: Moves) -> Moves:
    """In a long list, the moves that save most money for their time, and most time for their money."""
    if len(moves.part) <= 2 * PAIRED_MOVES:
        return moves
    delay = walk.wait_after(moves.emergency_wait, moves.load, 0) - walk.wait
    savers, buyers = value_for_money(-moves.cost, delay), value_for_money(-delay, moves.cost)
    # Half of the savers are those that save the most and need no partner.
    alone = np.where(walk.meets_limit(walk.wait + delay), -moves.cost, 0.0)
    ranked = [(savers, PAIRED_MOVES // 2), (alone, PAIRED_MOVES // 2), (buyers, PAIRED_MOVES)]
    return moves.only(np.unique(np.concatenate([(-key).argpartition(n)[:n] for key, n in ranked])))


def _take_best_move(walk: Walk, moves: Moves) -> bool:
    """The cheapest feasible change of up to two stock levels and the team, each by a stride, if it saves."""
    part, units, cost, emergency_wait, load = (np.append(field, 0) for field in moves)
    part[-1] = -1  # the move that changes no stock
    pairs = part[:, None] > part
    pairs[-1, -1] = True
    hires = walk.team_stride * np.array([0, 1, -1] if walk.engineers >= walk.team_stride else [0, 1])
    costs = cost[:, None] + cost + walk.problem.engineer_cost * hires[:, None, None]
    team, one, other = np.nonzero(pairs & (costs < -NEGLIGIBLE_SAVING * walk.cost))
    fits = _fit(walk, emergency_wait[one] + emergency_wait[other], load[one] + load[other], hires, team)
    savings = np.where(fits, -costs[team, one, other], 0.0)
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


def _fit(
    walk: Walk, emergency_wait: FloatArray, load: FloatArray, hires: IntArray, team: IntArray
) -> np.ndarray:
    """Which changes to W^S, to σ and by `hires[team]` to E stay within the limit."""
    if len(load) < MANY_PAIRS:
        return np.asarray(walk.meets_limit(walk.wait_after(emergency_wait, load, hires[team])))
    # The queue grows with the load, so its wait on a coarse grid of loads rules out most pairs.
    grid = np.linspace(load.min(), load.max(), 33)
    least = walk.wait_after(0, grid, hires[:, None])[team, grid.searchsorted(load, "right") - 1]
    fits = emergency_wait + least <= walk.problem.max_wait * (1 + 1e-9)
    fits[fits] = walk.meets_limit(walk.wait_after(emergency_wait[fits], load[fits], hires[team[fits]]))
    return fits


def resize_team(walk: Walk) -> None:
    """Try smaller and larger teams, by changes that double while they pay, until neither neighbour does."""
    if walk.strides.max() < walk.longest_stride / 20:
        return  # the team is settled by now, and refitting fast movers in short strides is slow
    change, failures = -1, 0
    while failures < 2:
        if _try_team(walk, change * walk.team_stride):
            change, failures = 2 * change, 0
        elif abs(change) > 1:
            change //= abs(change)
        else:
            change, failures = -change, failures + 1


def replace_dear_unit(walk: Walk) -> bool:
    """Take back one dear unit and meet the limit with other stock and engineers, if that saves.

    Marginal analysis buys the best value, though something far cheaper may be enough to reach the limit.
    """
    problem = walk.problem
    dear = (walk.stock > 0) & (problem.holding_cost > DEAR_UNIT * walk.cost)
    for part in np.flatnonzero(dear).tolist():
        trial = walk.trial()
        trial.move([part], [-1], 0, "improve")
        trial.caps = walk.caps.copy()
        trial.caps[part] = trial.stock[part]
        if not problem.is_feasible(trial.caps, engineer_cap(problem)):
            continue  # nothing can stand in for this unit
        add_until_feasible(trial, hiring=True)
        descend(trial)
        if trial.cost < walk.cost * (1 - NEGLIGIBLE_SAVING):
            walk.jump(trial.stock, trial.engineers, "improve")
            return True
    return False


def shorten_strides(walk: Walk, strides: IntArray, team_stride: int) -> None:
    """Take one long stride of each part back, and buy again in short ones, for as long as that pays.

    A short list has too few pairs of moves to trade stock between parts whose units differ much in worth.
    """
    before = np.where(walk.strides > 1, walk.strides, 0)
    walk.strides, walk.team_stride = strides, team_stride
    walk.longest_stride = max(walk.longest_stride, int(strides.max()))
    while walk.problem.parts <= PAIRED_MOVES and before.any() and _try_team(walk, 0, before):
        pass


def _try_team(walk: Walk, change: int, taken_back: IntArray | int = 0) -> bool:
    """Refit the stock to a team that is larger by `change`, and move there if that is cheaper."""
    if walk.engineers + change < 1 or walk.engineers + change in walk.too_small:
        return False
    trial = walk.trial()
    trial.jump(np.clip(walk.stock - taken_back, 0, _visible_stock(walk)), walk.engineers + change, "improve")
    add_until_feasible(trial, hiring=False, budget=walk.cost + walk.problem.engineer_cost)
    if not trial.feasible:
        if change == -1 and walk.strides.max() > 1 and len(trial.steps) > FINE_ENOUGH:
            walk.too_small.add(trial.engineers)
        return False
    descend(trial)
    if trial.cost >= walk.cost * (1 - NEGLIGIBLE_SAVING):
        return False
    walk.jump(trial.stock, trial.engineers, "improve")
    return True


def _visible_stock(walk: Walk) -> FloatArray:
    """For each part that is free to hold, a level at which one unit less still sheds some work.

    Free stock piles up until B is lost in rounding, and from there no single move shows a way down.
    """
    free = walk.problem.holding_cost <= 1e-9 * walk.problem.engineer_cost
    return np.where(free, servers_for(1e-4, walk.problem.load), np.inf) if free.any() else walk.caps
