"""Closing the gap for one team size by branch and bound: split the part that the LP leaves between levels.

It is quick where a few large steps cause the whole gap and many small ones would swamp the beam search,
as with stock that is free to hold. The beam search is the quicker nearly everywhere else.
"""

from collections.abc import Generator
from heapq import heappop, heappush
from itertools import count

import numpy as np

from irp.solvers.exact.bound import TangentBound, best_bound, bound_under, narrow
from irp.solvers.exact.levels import Incumbent, Levels

TYPICAL_ENTRIES = 2000  # a larger table gets fewer nodes, for the same effort

Split = tuple[int, int, bool]  # a part, a level, and whether the part's stock must exceed it


def branch_and_bound(
    root: TangentBound, engineers: int, best: Incumbent, nodes: int
) -> Generator[None, None, float]:
    """Split up to `nodes` times, lowest bound first, and return a bound on every plan for this team."""
    wages = best.levels.problem.engineer_cost * engineers
    core, _, floor = narrow(root, engineers, best)
    ages = count(0, -1)  # among equal bounds the newest goes first, and dives towards a plan
    heap: list[tuple[float, int, tuple[Split, ...], TangentBound]] = [
        (root.cost + wages, next(ages), (), root)
    ]
    for _ in range(min(nodes, nodes * TYPICAL_ENTRIES // len(core.part))):
        bound, _, splits, parent = heap[0]
        if bound >= best.cutoff or parent.between is None:
            break
        heappop(heap)
        for above in (False, True):
            branch = (*splits, (*parent.between, above))
            if levels := _within(core, branch):
                first = bound_under(levels, parent.tangent, engineers, best)
                child = yield from best_bound(levels, engineers, best, first)
                heappush(heap, (max(child.cost + wages, bound), next(ages), branch, child))
            yield
        if not heap:
            return floor
    return min(floor, heap[0][0])


def _within(core: Levels, splits: tuple[Split, ...]) -> Levels | None:
    """The levels that the splits allow, or None if they leave some part without any."""
    low, high = core.level[core.first], core.level[core.last]
    for part, level, above in splits:
        if above:
            low[part] = max(low[part], level + 1)
        else:
            high[part] = min(high[part], level)
    return core.only(core.inside(low, high)) if np.all(low <= high) else None
