"""Lesson 6: the greedy's steps, and four methods side by side on one case with several parts."""

from collections.abc import Iterator, Mapping

import numpy as np

from irp._support.tables import Table
from irp.figures.common.curve_labels import label
from irp.figures.common.plane import best_plan
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Bars, Dots, Line, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import MINUTES
from irp.figures.many_parts.cost_against_wait import METHOD_NAMES, MINUTES_LABEL, best_of, cost_axis, too_slow
from irp.model import Problem
from irp.solvers.result import Result
from irp.study.quick import METHODS
from irp.study.tables import TIE

_STEPS = [  # name, colour, marker, and the offset of the name: below or above, so that the two never meet
    ("+ engineer", style.ENGINEERS, "s", (-5, -8)),
    ("+ part", style.STOCK, "o", (5, 9)),
]


def compare_methods(problem: Problem) -> Scene:
    """The greedy's steps, and the plan and cost that each of four methods ends with.

    Args:
        problem: A depot with a few parts.

    >>> from irp import cases
    >>> compare_methods(cases.TWO_PARTS).sentence[:69]
    'The best plan stocks (9, 4) and hires 4 engineers, for €13,459 a day.'
    """
    best, greedy = best_of(problem), METHODS["greedy"](problem)
    found = {"greedy": greedy, "exact": best, **(slow(_other_methods, problem).latest or {})}
    subject = "The best plan" if best.converged else "The best plan found"
    outcome = "finds it too"
    if excess := _excess(greedy, best):
        outcome = f"ends at a plan that costs {words.percent(excess)} more"
    sentence = (
        f"{subject} stocks {_listed(best)} and hires {words.count(best.engineers, 'engineer')},"
        f" for {words.euros(best.cost)} a day. The greedy {outcome}."
    )
    return Scene(
        "Four methods on one depot",
        [_greedy_plot(problem, greedy, best), _costs_plot(problem, found)],
        sentence,
        words.parameters(problem),
        tables=[_table(problem, found)],
        height=380,
    )


def _other_methods(problem: Problem) -> Iterator[dict[str, Result]]:
    yield {name: METHODS[name](problem) for name in ("marginal", "barrier-greedy")}


def _excess(result: Result, best: Result) -> float:
    """The share by which `result` costs more than the `best` plan; 0 for a tie."""
    if not best.cost:
        return 0
    share = result.cost / best.cost - 1
    return share if share > TIE else 0


def _listed(result: Result) -> str:
    return f"({', '.join(map(str, result.stock))})"


def _table(problem: Problem, found: Mapping[str, Result]) -> Table:
    stocks = [f"S{part + 1}" for part in range(problem.parts)]
    columns = [*stocks, "E", "cost, € a day", "wait, minutes", "too dear by, %"]
    rows: list[list[object]] = []
    for method, name in METHOD_NAMES.items():
        if result := found.get(method):
            gap = 100 * _excess(result, found["exact"])
            rows.append(
                [name, *result.stock.tolist(), result.engineers, result.cost, MINUTES * result.wait, gap]
            )
        else:
            rows.append([name, *["…"] * len(columns)])
    return Table("Plans", ["method", *columns], rows, digits=3)


def _greedy_plot(problem: Problem, greedy: Result, best: Result) -> Plot:
    path = list(greedy.path)
    limit, best_wait = MINUTES * problem.max_wait, MINUTES * best.wait
    waits, costs = np.array([(MINUTES * step.wait, step.cost) for step in path]).T
    seen = np.r_[waits[np.isfinite(waits) & (waits > 0)], limit, max(best_wait, limit / 100)]
    x = Axis(MINUTES_LABEL, ranges.round_up(seen.min() / 2.5), ranges.round_up(1.3 * seen.max()), log=True)
    waits, best_wait = waits.clip(x.low, x.high), max(best_wait, x.low)
    low, high = min(costs.min(), best.cost), costs.max()
    room = 0.12 * max(high - low, 0.1 * high, 1)
    y = cost_axis(low - room, high + room)
    added = max(index for index, step in enumerate(path) if index == 0 or step.phase == "add")
    hires = np.diff([step.engineers for step in path[: added + 1]]) > 0
    marks = too_slow(limit, x, y)
    for (name, colour, shape, offset), kind in zip(_STEPS, (hires, ~hires), strict=True):
        ends = np.flatnonzero(kind) + 1
        across, up = (np.column_stack([v[ends - 1], v[ends], np.nan * ends]) for v in (waits, costs))
        marks += [
            Line(across.ravel(), up.ravel(), colour=colour, width=2.6),
            Dots(waits[ends], costs[ends], name=name, colour=colour, shape=shape, size=7),
        ]
        if len(ends):  # named once, on its longest step
            longest = np.hypot(np.diff(x.share(across))[:, 0], np.diff(y.share(up))[:, 0]).argmax()
            middle = np.sqrt(across[longest, :2].prod()), up[longest, :2].mean()
            marks.append(label(*middle, name, offset, colour))
    marks += [
        Line(waits[added:], costs[added:], name="trimming", dashes=":", width=1.8),
        Dots(waits[0], costs[0], name="start", size=8),
        label(waits[0], costs[0], "start", (0, -12)),
        best_plan((best_wait, best.cost), ""),
        label(best_wait, best.cost, "best", (-11, -7)),
    ]
    if _excess(greedy, best):
        marks += [
            Dots(waits[-1], costs[-1], name="the greedy's plan", shape="X", size=11),
            label(waits[-1], costs[-1], "stuck", (-9, 8)),
        ]
    return Plot("The greedy's steps", x, y, marks)


def _costs_plot(problem: Problem, found: Mapping[str, Result]) -> Plot:
    best, rows = found["exact"], len(METHOD_NAMES)
    solved_rows = [row for row, key in enumerate(METHOD_NAMES) if key in found]
    results = [found[key] for key in METHOD_NAMES if key in found]
    terms = np.array([problem.cost_terms(result.stock, result.engineers) for result in results], float).T
    marks: list[Mark] = [
        Bars(solved_rows, term, name, colour, base=base)
        for (name, colour), term, base in zip(
            style.COST_TERMS.items(), terms, terms.cumsum(axis=0) - terms, strict=True
        )
    ]
    marks.append(Line(best.cost, [-0.6, rows - 0.4], dashes="--", width=1.3))
    for row, key in enumerate(METHOD_NAMES):
        if key in found:
            excess = _excess(found[key], best)
            text = f"+{words.numeral(max(100 * excess, 0.001), 2)}%" if excess else "best"
            marks.append(label(found[key].cost, row, text, (5, 0)))
        else:
            marks.append(label(0, row, "solving…", (6, 0), style.MUTED))
    x = cost_axis(0, max(1.4 * terms.sum(axis=0).max(), 1))
    return Plot(
        "What each plan costs", x, Axis("", rows - 0.4, -0.6, names=tuple(METHOD_NAMES.values())), marks
    )
