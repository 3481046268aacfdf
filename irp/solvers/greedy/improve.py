"""From a feasible plan to a cheaper one: local moves, and other numbers of engineers."""

import numpy as np

from irp._support.checks import FloatArray, IntArray
from irp.solvers.greedy.add import add_until_feasible, leading_count, value_for_money
from irp.solvers.greedy.walk import LONG_LIST, Moves, Walk
from irp.solvers.presolve import engineer_cap, servers_for

NEGLIGIBLE_SAVING = 1e-12  # as a share of the cost
DEAR_UNIT = 0.2  # as a share of the cost, so that even a long list has at most four dear units
MANY_PAIRS = 600  # of moves; more than this are screened before their waits are worked out
FINE_ENOUGH = 32  # steps; a refit that fails after this many would fail in shorter strides too
PAIRED_MOVES = 32  # of each kind: those that save money, and those that save time


def local_search(walk: Walk) -> None:
    """Take the best local move until none saves money."""
    all_parts = np.arange(walk.problem.parts)
    while True:
        moves = walk.moves(all_parts, removals=True)
        if walk.in_bulk and _save_in_bulk(walk, moves):
            continue
        moves = _promising(walk, moves)
        if not _take_best_move(walk, moves):
            return
        if len(all_parts) > PAIRED_MOVES:
            # Going over a long list is slow, so keep to the promising parts for a while.
            shortlist = np.unique(moves.part)
            for _ in range(PAIRED_MOVES):
                moves = _promising(walk, walk.moves(shortlist, removals=True))
                if not _take_best_move(walk, moves):
                    break


def _save_in_bulk(walk: Walk, moves: Moves) -> bool:
    """Take many money-saving moves in one step, best value first, using up to half of the wait's slack."""
    moves = moves.only(moves.cost < -NEGLIGIBLE_SAVING * walk.cost)
    added_wait = walk.wait_after(moves.emergency_wait, moves.load, 0) - walk.wait
    best_first = np.argsort(-value_for_money(-moves.cost, added_wait))
    moves = moves.only(best_first[: len(best_first) // 4])

    waits = walk.wait_after(moves.emergency_wait.cumsum(), moves.load.cumsum(), 0)
    halfway = (walk.wait + walk.problem.max_wait) / 2 * (1 - 1e-9)
    count = leading_count(waits < halfway)
    least_count = PAIRED_MOVES if walk.problem.parts > LONG_LIST else 4
    if count < least_count:  # too few to beat the paired moves
        return False
    walk.move(moves.part[:count].tolist(), moves.units[:count].tolist(), 0, "improve")
    return True


def _promising(walk: Walk, moves: Moves) -> Moves:
    """In a long list, the moves that save most money for their time, and most time for their money."""
    if len(moves.part) <= 2 * PAIRED_MOVES:
        return moves
    added_wait = walk.wait_after(moves.emergency_wait, moves.load, 0) - walk.wait
    money_for_time = value_for_money(-moves.cost, added_wait)
    time_for_money = value_for_money(-added_wait, moves.cost)
    # Half of the money savers are those that save the most and need no partner to keep the limit.
    saving_alone = np.where(walk.meets_limit(walk.wait + added_wait), -moves.cost, 0.0)
    chosen = [
        _largest(money_for_time, PAIRED_MOVES // 2),
        _largest(saving_alone, PAIRED_MOVES // 2),
        _largest(time_for_money, PAIRED_MOVES),
    ]
    return moves.only(np.unique(np.concatenate(chosen)))


def _largest(values: FloatArray, count: int) -> IntArray:
    """The indices of the `count` largest values, in no order."""
    return (-values).argpartition(count)[:count]


def _take_best_move(walk: Walk, moves: Moves) -> bool:
    """Make the cheapest feasible change of up to two S_k and E, each by a stride. Say if one saved."""
    # A last move that changes no stock lets a pair stand for one move, or for a change of E alone.
    part, units, cost, emergency_wait, load = (np.append(field, 0) for field in moves)
    part[-1] = -1
    pairs = part[:, None] > part  # each pair once, and no part twice
    pairs[-1, -1] = True
    signs = [0, 1]
    if walk.engineers >= walk.engineer_stride:
        signs.append(-1)
    hires = walk.engineer_stride * np.array(signs)

    # A candidate is a change of E and two moves. Only those that save money need their wait worked out.
    costs = cost[:, None] + cost + walk.problem.engineer_cost * hires[:, None, None]
    hire, first, second = np.nonzero(pairs & (costs < -NEGLIGIBLE_SAVING * walk.cost))
    emergency_wait_changes = emergency_wait[first] + emergency_wait[second]
    load_changes = load[first] + load[second]
    feasible = _within_limit(walk, emergency_wait_changes, load_changes, hires, hire)
    savings = np.where(feasible, -costs[hire, first, second], 0.0)

    while savings.any():
        best = savings.argmax()
        chosen = [index for index in (first[best], second[best]) if units[index]]
        hired = int(hires[hire[best]])
        walk.move(part[chosen].tolist(), units[chosen].tolist(), hired, "improve")
        if walk.feasible:
            return True
        # Rounding put the plan on the wrong side of the limit after all, so take the move back.
        walk.move(part[chosen].tolist(), (-units[chosen]).tolist(), -hired, "improve")
        del walk.steps[-2:]
        savings[best] = 0
    return False


def _within_limit(
    walk: Walk, emergency_wait: FloatArray, load: FloatArray, hires: IntArray, hire: IntArray
) -> np.ndarray:
    """Which candidates keep W ≤ W^max. Each changes W^S, σ, and E by `hires[hire]`."""
    if len(load) < MANY_PAIRS:
        return np.asarray(walk.meets_limit(walk.wait_after(emergency_wait, load, hires[hire])))
    # The queue grows with the load, so its wait on a coarse grid of loads rules out most pairs.
    grid = np.linspace(load.min(), load.max(), 33)
    grid_waits = walk.wait_after(0, grid, hires[:, None])
    grid_point_below = grid.searchsorted(load, "right") - 1
    least_waits = emergency_wait + grid_waits[hire, grid_point_below]
    possible = least_waits <= walk.problem.max_wait * (1 + 1e-9)
    waits = walk.wait_after(emergency_wait[possible], load[possible], hires[hire[possible]])
    feasible = np.zeros_like(possible)
    feasible[possible] = walk.meets_limit(waits)
    return feasible


def vary_engineers(walk: Walk) -> None:
    """Try fewer and more engineers, by changes that double while they pay, until neither neighbour does."""
    if walk.strides.max() < walk.longest_stride / 20:
        return  # E is settled by now, and refitting fast movers in short strides is slow
    direction = -1
    size = 1
    failed_directions = 0
    while failed_directions < 2:
        if _try_refit(walk, direction * size * walk.engineer_stride):
            size *= 2
            failed_directions = 0
        elif size > 1:
            size = 1
        else:
            direction = -direction
            failed_directions += 1


def replace_dear_unit(walk: Walk) -> bool:
    """Take back one dear unit and meet the limit with other stock and engineers, and say if that saved.

    Marginal analysis buys the best value, though something far cheaper may be enough to reach the limit.
    """
    problem = walk.problem
    dear = (walk.stock > 0) & (problem.holding_cost > DEAR_UNIT * walk.cost)
    for part in np.flatnonzero(dear).tolist():
        trial = walk.trial()
        trial.move([part], [-1], 0, "improve")
        trial.caps = walk.caps.copy()
        trial.caps[part] = trial.stock[part]  # so that the unit is not bought again
        if not problem.is_feasible(trial.caps, engineer_cap(problem)):
            continue  # nothing can stand in for this unit
        add_until_feasible(trial, hiring=True)
        local_search(trial)
        if _adopt_if_cheaper(walk, trial):
            return True
    return False


def shorten_strides(walk: Walk, strides: IntArray, engineer_stride: int) -> None:
    """Take one long stride of each part back, and buy again in short ones, for as long as that pays.

    A short list has too few pairs of moves to trade stock between parts whose units differ much in worth.
    """
    long_strides = np.where(walk.strides > 1, walk.strides, 0)
    walk.strides = strides
    walk.engineer_stride = engineer_stride
    walk.longest_stride = max(walk.longest_stride, int(strides.max()))
    if walk.problem.parts > PAIRED_MOVES or not long_strides.any():
        return
    while _try_refit(walk, 0, taken_back=long_strides):
        pass


def _try_refit(walk: Walk, hires: int, taken_back: IntArray | int = 0) -> bool:
    """Change E by `hires` and refit the stock to it. Move there if that is cheaper, and say if it was."""
    engineers = walk.engineers + hires
    if engineers < 1 or engineers in walk.too_few_engineers:
        return False
    trial = walk.trial()
    stock = np.clip(walk.stock - taken_back, 0, _visible_stock(walk))
    trial.jump(stock, engineers, "improve")
    add_until_feasible(trial, hiring=False, budget=walk.cost + walk.problem.engineer_cost)
    if not trial.feasible:
        if hires == -1 and walk.strides.max() > 1 and len(trial.steps) > FINE_ENOUGH:
            walk.too_few_engineers.add(engineers)
        return False
    local_search(trial)
    return _adopt_if_cheaper(walk, trial)


def _adopt_if_cheaper(walk: Walk, trial: Walk) -> bool:
    """Move to the trial's plan if that saves money, and say if it did."""
    cheaper = trial.cost < walk.cost * (1 - NEGLIGIBLE_SAVING)
    if cheaper:
        walk.jump(trial.stock, trial.engineers, "improve")
    return cheaper


def _visible_stock(walk: Walk) -> FloatArray:
    """For each part that is free to hold, a level at which one unit less still sheds some work.

    Free stock piles up until B is lost in rounding, and from there no single move shows a saving.
    """
    free = walk.problem.holding_cost <= 1e-9 * walk.problem.engineer_cost
    if not free.any():
        return walk.caps
    return np.where(free, servers_for(1e-4, walk.problem.load), np.inf)
