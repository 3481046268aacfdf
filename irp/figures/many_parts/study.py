"""The study: its overview in lesson 6, and the counterparts of the thesis's figures 5.3 to 5.6."""

from collections.abc import Sequence

import numpy as np

from irp._support.checks import whole_number
from irp._support.tables import Table
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note, Wedge
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import count, percent
from irp.figures.many_parts.methods import NAMES, label
from irp.study import tables
from irp.study.quick import quick_steps, stored_cases
from irp.study.trials import HEURISTICS, Case

_LOOKS = {
    "thesis-barrier": (style.STEEPEST, "^"),
    "barrier": (style.NEWTON, "D"),
    "greedy": (style.INK, "o"),
}


def study_overview(
    parts: int = 2, cases: int = 30, seed: int = 1, case: int = 1, stop_after: int | None = None
) -> Scene:
    """Where each quick method misses the optimum, on seeded random cases. Those of seed 1 are stored.

    Args:
        parts: K, the part types in each case.
        cases: How many cases to run.
        seed: The same seed gives the same cases.
        case: The number of the case to pick out, from 1.
        stop_after: Show the study as it stands after so many of its cases.

    >>> study_overview(parts=2, cases=150).sentence[:81]
    'In 150 random depots with 2 kinds of part, the greedy finds the best plan in 147,'
    """
    wanted = cases if stop_after is None else min(whole_number("stop_after", stop_after, least=1), cases)
    done = stored_cases(parts, wanted, seed)
    if len(done) < wanted:
        done = list(slow(quick_steps, parts, wanted, seed).hurry(0).latest or [])
    case = min(whole_number("case", case, least=1), cases)
    gaps = {method: 100 * tables.gaps(done, method) for method in NAMES if method != "exact"}
    top = ranges.round_up(max(1, *(1.55 * gap.max() for gap in gaps.values())))  # room for a label
    x, y = Axis("case", 0.5, cases + 0.5, whole=True), Axis("% too dear", -0.15 * top, top)
    plots = [_misses_plot(method, gap, x, y, case) for method, gap in gaps.items()]
    if len(done) == 1 < cases:
        hint = Note(0.75 * cases, top / 2, colour=style.MUTED, text="press Run the study", halo=True)
        plots[1].marks = [*plots[1].marks, hint]
    plots[-1].wide = False  # which leaves room for the name of the shared axis
    rows = [[NAMES[method], int((gap == 0).sum()), gap.mean(), gap.max()] for method, gap in gaps.items()]
    columns = ["method", "cases with the best plan", "too dear on average, %", "too dear at worst, %"]
    return Scene(
        "How often a quick plan misses",
        plots,
        _finding(gaps["greedy"], cases, parts),
        _caption(parts, cases, seed),
        tables=[Table(f"Against the exact method, in {count(len(done), 'case')}", columns, rows, digits=2)],
        ranges={"case": cases},
        progress=len(done) / cases if len(done) < cases else None,
    )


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
    return Scene(title, plots, sentence, _caption(parts, len(cases), seed))


def _dots(method: str, values: np.ndarray) -> Dots:
    colour, shape = _LOOKS[method]
    return Dots(np.arange(len(values)) + 1, values, method, colour, shape=shape, size=5)


def _misses_plot(method: str, gaps: np.ndarray, x: Axis, y: Axis, case: int) -> Plot:
    numbers, missed = np.arange(len(gaps)) + 1, gaps > 0
    stems = np.column_stack([0 * gaps, gaps, np.nan * gaps])[missed].ravel()
    size = 8 if x.high < 70 else 6
    marks: list[Mark] = [
        Band([case - 0.5, case + 0.5], y.low, colour=style.FEASIBLE, top=y.high),
        Line(numbers[missed].repeat(3), stems, colour=style.EMERGENCY, width=1.8),
        Dots(numbers[~missed], 0, "the best plan", style.STOCK, size=size - 2.5),
        Dots(numbers[missed], gaps[missed], "a dearer plan", style.EMERGENCY, shape="D", size=size),
    ]
    if case <= len(gaps):
        text = f"case {case}: {percent(gaps[case - 1] / 100) + ' too dear' if missed[case - 1] else 'best'}"
        side = -1 if x.share(case) > 0.6 else 1
        marks.append(label(case + side / 2, y.high, text, (4 * side, -8), style.MUTED))
    title = f"{NAMES[method].capitalize()} misses {missed.sum()} of {len(gaps)}"
    return Plot(title, x, y, marks, picks=("case",), wide=True)


def _finding(gaps: np.ndarray, cases: int, parts: int) -> str:
    hits = int((gaps == 0).sum())
    if len(gaps) < cases:
        return f"After {len(gaps)} of {cases} new cases, the greedy has found the best plan in {hits}."
    found = f"{hits}, and is at most {percent(gaps.max() / 100)} too dear" if hits < cases else "every one"
    depots = f"{count(cases, 'random depot')} with {count(parts, 'kind')} of part"
    return f"In {depots}, the greedy finds the best plan in {found}."


def _failed(cases: Sequence[Case]) -> str:
    failures = tables.failures(cases)
    return f" {count(len(failures), 'run')} failed, first {failures[0]}." if failures else ""


def _caption(parts: int, cases: int, seed: int) -> str:
    return (
        f"{cases} random cases with {count(parts, 'part')}, seed {seed}. They are ours: the thesis does"
        " not give its own."
    )
