"""The study: its overview in lesson 6, and the counterparts of the thesis's figures 5.3 to 5.6."""

from collections.abc import Sequence

import numpy as np

from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note, Wedge
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import count, percent
from irp.study import tables
from irp.study.trials import BARRIERS, HEURISTICS, Case, study_steps

_LOOKS = {
    "thesis-barrier": (style.STEEPEST, "^"),
    "loose-thesis-barrier": (style.ENGINEERS, "v"),
    "barrier": (style.NEWTON, "D"),
    "marginal": (style.EMERGENCY, "s"),
    "greedy": (style.INK, "o"),
    "barrier-greedy": (style.STOCK, "x"),
}


def study_overview(parts: int = 2, cases: int = 30, seed: int = 1, case: int = 1) -> Scene:
    """Each method's gap to the optimum on seeded random cases, with case number `case` picked out.

    Args:
        parts: K, the part types in each case.
        cases: How many cases to run.
        seed: The same seed gives the same cases.
        case: The number of the case to pick out, from 1.

    >>> study_overview(parts=1, cases=2).sentence[:18]
    'After 2 of 2 cases'
    """
    progress = slow(study_steps, parts, cases, seed)
    done = list(progress.latest or [])
    x = Axis("case", 0, cases + 1, whole=True)
    plots = []
    for title, methods, least in (
        ("Relaxed plans", BARRIERS, 10),
        ("Whole-number plans", ("marginal", "greedy", "barrier-greedy"), 1),
    ):
        gaps = np.array([100 * tables.gaps(done, method) for method in methods])
        high = ranges.round_up(1.05 * np.nanmax(gaps, initial=least))
        y = Axis(
            "cost above the optimum, %",
            -max(ranges.round_up(-np.nanmin(gaps, initial=-1e-9)), high / 20),
            high,
        )
        marks: list[Mark] = [
            Band([case - 0.5, case + 0.5], y.low, "chosen case", style.FEASIBLE, top=y.high),
            Line([0, x.high], 0, colour=style.MUTED, width=1),
            *map(_dots, methods, gaps),
        ]
        if not done:
            marks.append(Note(x.high / 2, high / 2, text="No case has been run yet", colour=style.MUTED))
        plots.append(Plot(title, x, y, marks, picks=("case",)))
    shown = [
        tables.gap_table(done, ("exact", *_LOOKS)),
        tables.head_to_head(done, "marginal", BARRIERS),
        tables.relaxation(done),
        tables.joint_planning(done),
    ]
    sentence = (
        _findings(done, cases) if done else f"Run the study to try every method on {cases} random cases."
    )
    return Scene(
        "The study",
        plots,
        sentence,
        _caption(parts, cases, seed),
        tables=shown if done else [],
        ranges={"case": cases},
        progress=len(done) / cases,
    )


def costs_by_case(cases: Sequence[Case], parts: int, seed: int) -> Scene:
    """Each barrier preset's relaxed cost beside the greedy's (as figures 5.3 and 5.4)."""
    order = np.argsort(tables.column(cases, "greedy"))
    costs = {method: tables.column(cases, method)[order] for method in ("greedy", *tables.PRESETS)}
    x = Axis("cases, in order of the greedy's cost", 0, len(cases) + 1, whole=True)
    y = Axis("cost TC", 0, ranges.round_up(np.nanmax(list(costs.values()), initial=0)))
    marks = [_dots(method, costs[method], size=5) for method in reversed(costs)]
    excess: list[Mark] = [
        _dots(preset, 100 * tables.gaps(cases, preset, "greedy")[order], size=5) for preset in tables.PRESETS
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
    return Scene(title, plots, sentence, _caption(parts, len(cases), seed))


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
        for label, (amount, colour) in slices.items():
            if amount:
                marks.append(Wedge(turned, amount / len(cases), label, colour))
                angle = 2 * np.pi * (turned + amount / len(cases) / 2)
                marks.append(Note(1.13 * np.sin(angle), 1.13 * np.cos(angle), text=str(amount)))
            turned += amount / len(cases)
        plots.append(Plot(method, Axis("turn", -1.25, 1.25), Axis("share", -1.25, 1.25), marks, bare=True))
        ties.append(f"{optimal} of {tied} with {method}")
    title = f"A heuristic with and without a barrier start, {count(parts, 'part')}"
    sentence = f"Ties that are optimal: {', '.join(ties)}.{_failed(cases)}"
    return Scene(title, plots, sentence, _caption(parts, len(cases), seed))


def _dots(method: str, values: np.ndarray, size: float = 7) -> Dots:
    colour, shape = _LOOKS[method]
    edge = colour if shape == "x" else style.PAPER
    return Dots(
        np.arange(len(values)) + 1,
        values,
        method,
        colour,
        shape=shape,
        size=size + 3 * (shape == "x"),
        edge=edge,
    )


def _findings(done: Sequence[Case], cases: int) -> str:
    plain, greedy = (int((tables.gaps(done, method) == 0).sum()) for method in HEURISTICS)
    tight, loose = (
        percent(np.nan_to_num(tables.gaps(done, method, "relaxed-optimum")).mean()) for method in BARRIERS[:2]
    )
    return (
        f"After {len(done)} of {cases} cases: marginal analysis is optimal in {plain}, and our greedy in"
        f" {greedy}. The thesis's barrier stops on average {tight} above the relaxed optimum at ε = 1, and"
        f" {loose} at a loose ε.{_failed(done)}"
    )


def _failed(cases: Sequence[Case]) -> str:
    failures = tables.failures(cases)
    return f" {count(len(failures), 'run')} failed, first {failures[0]}." if failures else ""


def _caption(parts: int, cases: int, seed: int) -> str:
    return (
        f"{cases} random cases with {count(parts, 'part')}, seed {seed}. They are ours: the thesis does"
        " not give its own."
    )
