"""Closing the gap at one E by branch and bound: split the part that the LP leaves between levels.

It is quick where a few large steps cause the whole gap and many small ones would swamp the beam search,
as with stock that is free to hold. The beam search is the quicker nearly everywhere else.
"""

from collections.abc import Generator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from irp.solvers.exact.bound import TangentBound, best_bound, bound_under, narrow
from irp.solvers.exact.levels import Incumbent, Levels

TYPICAL_ENTRIES = 2000  # a larger table gets fewer nodes, for the same effort

Split = tuple[int, int, bool]  # a part, a level, and whether the part's stock must exceed it


class _Node(NamedTuple):
    """The plans that some splits allow. Nodes sort by their bound, and then by their age."""

    bound: float
    age: int
    splits: tuple[Split, ...]
    lp: TangentBound


def branch_and_bound(
    root: TangentBound, engineers: int, best: Incumbent, nodes: int
) -> Generator[None, None, float]:
    """Split up to `nodes` times, lowest bound first, and return a bound on every plan with this E."""
    wages = best.levels.problem.engineer_cost * engineers
    core, _, bound_outside = narrow(root, engineers, best)
    ages = count(0, -1)  # among equal bounds the newest goes first, and dives towards a plan
    heap = [_Node(root.cost + wages, next(ages), (), root)]
    for _ in range(min(nodes, nodes * TYPICAL_ENTRIES // len(core.part))):
        parent = heap[0]
        if parent.bound >= best.cutoff or parent.lp.between is None:
            break
        heappop(heap)
        part, level = parent.lp.between
        for above in (False, True):
            splits = (*parent.splits, (part, level, above))
            levels = _within(core, splits)
            if levels is not None:
                first = bound_under(levels, parent.lp.tangent, engineers, best)
                lp = yield from best_bound(levels, engineers, best, first)
                bound = max(lp.cost + wages, parent.bound)
                heappush(heap, _Node(bound, next(ages), splits, lp))
            yield
        if not heap:
            return bound_outside
    return min(bound_outside, heap[0].bound)


def _within(core: Levels, splits: tuple[Split, ...]) -> Levels | None:
    """The levels that the splits allow, or None if they leave some part without any."""
    low, high = core.level[core.first], core.level[core.last]
    for part, level, above in splits:
        if above:
            low[part] = max(low[part], level + 1)
        else:
            high[part] = min(high[part], level)
    if np.any(low > high):
        return None
    return core.only(core.inside(low, high))
