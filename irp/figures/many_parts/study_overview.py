"""Lesson 6: where each quick method misses the optimum, on random cases."""

import numpy as np

from irp._support.checks import whole_number
from irp._support.tables import Table
from irp.figures.common.curve_labels import label
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Band, Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import count, percent
from irp.figures.many_parts.cost_against_wait import METHOD_NAMES
from irp.study import tables
from irp.study.quick import quick_steps, stored_cases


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
    wanted = cases
    if stop_after is not None:
        wanted = min(whole_number("stop_after", stop_after, least=1), cases)
    done = stored_cases(parts, wanted, seed)
    if len(done) < wanted:
        done = list(slow(quick_steps, parts, wanted, seed).hurry(0).latest or [])
    case = min(whole_number("case", case, least=1), cases)
    gaps = {method: 100 * tables.gaps(done, method) for method in METHOD_NAMES if method != "exact"}
    top = ranges.round_up(max(1, *(1.55 * gap.max() for gap in gaps.values())))  # room for a label
    x = Axis("case", 0.5, cases + 0.5, whole=True)
    y = Axis("% too dear", -0.15 * top, top)
    plots = [_misses_plot(method, gap, x, y, case) for method, gap in gaps.items()]
    if len(done) == 1 < cases:
        hint = Note(0.75 * cases, top / 2, colour=style.MUTED, text="press Run the study", halo=True)
        plots[1].marks = [*plots[1].marks, hint]
    plots[-1].wide = False  # which leaves room for the name of the shared axis
    rows = [
        [METHOD_NAMES[method], int((gap == 0).sum()), gap.mean(), gap.max()] for method, gap in gaps.items()
    ]
    columns = ["method", "cases with the best plan", "too dear on average, %", "too dear at worst, %"]
    return Scene(
        "How often a quick plan misses",
        plots,
        _finding(gaps["greedy"], cases, parts),
        study_caption(parts, cases, seed),
        tables=[Table(f"Against the exact method, in {count(len(done), 'case')}", columns, rows, digits=2)],
        ranges={"case": cases},
        progress=len(done) / cases if len(done) < cases else None,
    )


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
        text = f"case {case}: best"
        if missed[case - 1]:
            text = f"case {case}: {percent(gaps[case - 1] / 100)} too dear"
        side = -1 if x.share(case) > 0.6 else 1
        marks.append(label(case + side / 2, y.high, text, (4 * side, -8), style.MUTED))
    title = f"{METHOD_NAMES[method].capitalize()} misses {missed.sum()} of {len(gaps)}"
    return Plot(title, x, y, marks, picks=("case",), wide=True)


def _finding(gaps: np.ndarray, cases: int, parts: int) -> str:
    hits = int((gaps == 0).sum())
    if len(gaps) < cases:
        return f"After {len(gaps)} of {cases} new cases, the greedy has found the best plan in {hits}."
    found = "every one"
    if hits < cases:
        found = f"{hits}, and is at most {percent(gaps.max() / 100)} too dear"
    depots = f"{count(cases, 'random depot')} with {count(parts, 'kind')} of part"
    return f"In {depots}, the greedy finds the best plan in {found}."


def study_caption(parts: int, cases: int, seed: int) -> str:
    return (
        f"{cases} random cases with {count(parts, 'part')}, seed {seed}. They are ours: the thesis does"
        " not give its own."
    )
