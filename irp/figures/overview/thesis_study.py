"""The counterparts of the thesis's figures 5.3 to 5.6, drawn from a finished study."""

from collections.abc import Sequence

import numpy as np

from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Dots, Line, Mark, Note, Wedge
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import count
from irp.figures.many_parts.study_overview import study_caption
from irp.study import tables
from irp.study.trials import HEURISTICS, Case

_LOOKS = {
    "thesis-barrier": (style.STEEPEST, "^"),
    "barrier": (style.NEWTON, "D"),
    "greedy": (style.INK, "o"),
}


def costs_by_case(cases: Sequence[Case], parts: int, seed: int) -> Scene:
    """Each barrier preset's relaxed cost beside the greedy's (as figures 5.3 and 5.4)."""
    order = np.argsort(tables.column(cases, "greedy"))
    costs = {method: tables.column(cases, method)[order] for method in ("greedy", *tables.PRESETS)}
    x = Axis("cases, in order of the greedy's cost", 0, len(cases) + 1, whole=True)
    y = Axis("cost TC", 0, ranges.round_up(np.nanmax(list(costs.values()), initial=0)))
    marks = [_dots(method, costs[method]) for method in reversed(costs)]
    excess: list[Mark] = [
        _dots(preset, 100 * tables.gaps(cases, preset, "greedy")[order]) for preset in tables.PRESETS
    ]
    shares = np.array([mark.y for mark in excess])
    above = Axis(
        "above the greedy, %",
        -ranges.round_up(-np.nanmin(shares, initial=-1)),
        ranges.round_up(np.nanmax(shares, initial=1)),
    )
    plots = [
        Plot("Cost of each case", x, y, marks),
        Plot("The difference", x, above, [Line([0, x.high], 0, width=1), *excess]),
    ]
    wins = [int((tables.gaps(cases, preset, "greedy") < 0).sum()) for preset in tables.PRESETS]
    sentence = (
        f"Of {count(len(cases), 'case')}, the relaxed plan is cheaper than the greedy's in {wins[0]} with "
        f"thesis-barrier, and in {wins[1]} with barrier.{_failed(cases)}"
    )
    title = f"The barrier method against the greedy, {count(parts, 'part')}"
    return Scene(title, plots, sentence, study_caption(parts, len(cases), seed))


def wins_and_ties(cases: Sequence[Case], parts: int, seed: int) -> Scene:
    """How often a barrier's start helps each heuristic (as figures 5.5 and 5.6)."""
    plots, ties = [], []
    rows = [row for heuristic in HEURISTICS for row in tables.head_to_head(cases, heuristic).rows]
    for method, better, _, worse, _, tied, optimal in rows:
        slices = {
            "the start helps": (better, style.STOCK),
            "tie, both optimal": (optimal, style.FEASIBLE),
            "the start harms": (worse, style.EMERGENCY),
            "tie, neither optimal": (tied - optimal, style.UNSTABLE),
            "failed": (len(cases) - better - worse - tied, style.INK),
        }
        marks: list[Mark] = []
        turned = 0.0
        for name, (amount, colour) in slices.items():
            if amount:
                marks.append(Wedge(turned, amount / len(cases), name, colour))
                angle = 2 * np.pi * (turned + amount / len(cases) / 2)
                marks.append(Note(1.13 * np.sin(angle), 1.13 * np.cos(angle), text=str(amount)))
            turned += amount / len(cases)
        plots.append(Plot(method, Axis("turn", -1.25, 1.25), Axis("share", -1.25, 1.25), marks, bare=True))
        ties.append(f"{optimal} of {tied} with {method}")
    title = f"A heuristic with and without a barrier start, {count(parts, 'part')}"
    sentence = f"Ties that are optimal: {', '.join(ties)}.{_failed(cases)}"
    return Scene(title, plots, sentence, study_caption(parts, len(cases), seed))


def _dots(method: str, values: np.ndarray) -> Dots:
    colour, shape = _LOOKS[method]
    return Dots(np.arange(len(values)) + 1, values, method, colour, shape=shape, size=5)


def _failed(cases: Sequence[Case]) -> str:
    failures = tables.failures(cases)
    if not failures:
        return ""
    return f" {count(len(failures), 'run')} failed, first {failures[0]}."
