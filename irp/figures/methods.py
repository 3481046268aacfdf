"""Lesson 6: the methods side by side on one case with several parts."""

import numpy as np

from irp._tables import Table
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import numeral
from irp.figures.frontier import frontier_plot
from irp.figures.plane import best_plan, relaxed_optimum
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import barrier_run
from irp.solvers.greedy import greedy_from
from irp.solvers.result import Result

_SECONDS = 2  # for the exact method, which needs milliseconds at the sizes that a table can show


def compare_methods(problem: Problem) -> Scene:
    """Each method's plan, the greedy's steps, and the optimal cost as the limit tightens.

    Args:
        problem: A depot with a few parts.

    >>> from irp import cases
    >>> compare_methods(cases.TWO_PARTS).sentence[:72]
    'The proven optimum keeps (9, 4) parts and 4 engineers, and costs 13,459.'
    """
    best, greedy = solve(problem, "exact", time_limit=_SECONDS), solve(problem, "greedy")
    relaxed = solve(problem, "barrier")
    plots = [_greedy_plot(problem, greedy, relaxed, best), frontier_plot(problem, best)]
    thesis = slow(barrier_run, problem, "thesis-barrier").latest
    results = [best, greedy, greedy_from(problem, relaxed), relaxed]
    rows = [_row(result, best) for result in results]
    rows.append(
        _row(thesis, best) if isinstance(thesis, Result) else ["thesis-barrier", *["…"] * (problem.parts + 4)]
    )
    columns = ["method", *(f"S{part + 1}" for part in range(problem.parts)), "E", "cost", "wait", "gap, %"]
    excess = greedy.cost / best.cost - 1 if best.cost else 0
    sentence = (
        f"The {'proven optimum' if best.converged else 'best plan found'} keeps"
        f" ({', '.join(map(str, best.stock))}) parts and {words.count(best.engineers, 'engineer')}, and costs"
        f" {numeral(best.cost)}. The greedy"
        f" {'finds it too' if excess < 1e-9 else f'costs {words.percent(excess)} more'}; the relaxation costs"
        f" {numeral(relaxed.cost)}."
    )
    return Scene(
        "The methods on one case",
        plots,
        sentence,
        words.parameters(problem),
        tables=[Table("Plans", columns, rows, digits=3)],
    )


def _row(result: Result, best: Result) -> list[object]:
    gap = round(100 * (result.cost / best.cost - 1), 6) if best.cost else None
    name = result.method + ("" if result.converged else " (not converged)")
    return [name, *result.stock.round(4).tolist(), round(result.engineers, 4), result.cost, result.wait, gap]


def _greedy_plot(problem: Problem, greedy: Result, relaxed: Result, best: Result) -> Plot:
    waits, costs = np.array([(step.wait, step.cost) for step in greedy.path]).T
    added = max(index for index, step in enumerate(greedy.path) if index == 0 or step.phase == "add")
    seen = np.r_[
        waits[np.isfinite(waits) & (waits > 0)], problem.max_wait, max(best.wait, problem.max_wait / 100)
    ]
    x = Axis("mean wait W", ranges.round_up(seen.min() / 2), ranges.round_up(1.15 * seen.max()), log=True)
    levels = ranges.bands(0.98 * min(costs.min(), relaxed.cost), 1.02 * costs.max(), 5)
    y = Axis("cost TC", levels[0], 2 * levels[-1] - levels[-2])
    marks = [
        Band([problem.max_wait, x.high], y.low, "too slow", style.TOO_SLOW, top=y.high, hatch="//"),
        Line(problem.max_wait, [y.low, y.high], colour=style.LIMIT),
        Line(waits[: added + 1], costs[: added + 1], "greedy: adding", halo=True),
        Line(waits[added:], costs[added:], "improving", style.NEWTON, dashes=":", width=1.8),
        Dots(waits, costs, size=6),
        best_plan((best.wait, best.cost)),
        relaxed_optimum((relaxed.wait, relaxed.cost)),
    ]
    return Plot("The greedy's steps", x, y, marks)
