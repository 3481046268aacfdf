"""Lesson 5: the race between steepest descent and Newton's method."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import cycle

import numpy as np

from irp._support.checks import OnePartPlan, one_of
from irp.figures.barrier_method.descent_marks import (
    HEADROOM,
    HEIGHT,
    backdrop,
    relaxed_optimum_marks,
    start_marks,
    why_it_stopped,
)
from irp.figures.barrier_method.runs import (
    Descent,
    given_run,
    plan_of,
    relaxed_from,
    run_of,
    start_or_usual,
)
from irp.figures.common.curve_labels import label
from irp.figures.common.plane import Plane
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Head, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.model import Problem
from irp.solvers.result import Iterate

RIVALS = {"barrier": "on the central path", "thesis-barrier": "as in the thesis"}
_SMALLEST_GAP = 1e-6  # in euros a day


def descent_race(
    problem: Problem,
    start: OnePartPlan | None = None,
    rival: str = "thesis-barrier",
    step: int | None = None,
    paths: Mapping[str, Iterable[Iterate]] | None = None,
) -> Scene:
    """Steepest descent, under the preset `rival`, against Newton's method from the same start.

    Args:
        problem: A depot with one part.
        start: The first plan (S, E), feasible or not; None is a feasible one.
        rival: The settings of steepest descent: those of "thesis-barrier" or of "barrier".
        step: The last iterate shown; None is the end of the run.
        paths: Runners of your own in place of those two: iterates by name, as of `irp.textbook.barrier`.

    >>> from irp import cases
    >>> descent_race(cases.CASE_2, (6, 1.5), "barrier", step=0).sentence[:46]
    'Steepest descent: iterate 0 is at €4,354 a day'
    """
    one_of("rival", rival, RIVALS)
    if paths is None:
        start = start_or_usual(problem, start)
        runs = {
            "Steepest descent": run_of(problem, rival, start, descent="steepest"),
            "Newton": run_of(problem, "barrier", start),
        }
        shown, setting = [start], f"; steepest descent {RIVALS[rival]}"
    elif isinstance(paths, Mapping) and paths:
        runs = {str(name): given_run(path) for name, path in paths.items()}
        shown = [plan_of(iterate) for run in runs.values() for iterate in run.path]
        setting = ""
        start = shown[0]
    else:
        raise ValueError(
            f"paths must be a dict that gives each runner's iterates by its name, got {paths!r:.60}"
        )
    relaxed = relaxed_from(problem, start)
    plane = Plane(problem, [*shown, plan_of(relaxed)], HEADROOM)
    marks = [replace(plane.feasible(), label=""), *backdrop(plane, start)]
    marks += relaxed_optimum_marks(plane, plan_of(relaxed))
    curves: list[Mark] = []
    reports = []
    others = cycle((style.STOCK, style.INK, style.EMERGENCY, style.ENGINEERS))
    for name, run in runs.items():
        known = {"newton": style.NEWTON, "steepest": style.STEEPEST}.get(name.lower().partition(" ")[0])
        colour = known or next(others)
        marks += run.trail(start, name, colour)
        curves += _progress(run, relaxed.cost, name, colour)
        report = f"{name}: {run.report(step, relaxed, brief=True)}"
        if paths:
            report = f"{report} {why_it_stopped(run)}".strip()
        reports.append(report)
    focus = next(iter(runs.values())).plan_at(step, start)
    x = Axis("iterate, counting the start", 1, 2000, log=True)
    y = Axis("excess cost (€ a day)", _SMALLEST_GAP / 3, 1e6, log=True)
    plots = [
        plane.plot("The ways down", [*marks, *start_marks(start)], ("start",), focus),
        Plot("How far there is to go", x, y, curves),
    ]
    return Scene(
        "The race",
        plots,
        " ".join(reports),
        f"{words.parameters(problem)}; from {words.pair(*start)}{setting}",
        tables=[run.table(name, step) for name, run in runs.items()],
        ranges={"step": max(run.last for run in runs.values())},
        step=step,
        height=HEIGHT,
    )


def _progress(run: Descent, optimum: float, name: str, colour: str) -> list[Mark]:
    """How far each iterate's cost lies from the `optimum`."""
    gaps = np.array([max(abs(iterate.cost - optimum), _SMALLEST_GAP) for iterate in run.path])
    steps = np.arange(len(gaps), dtype=float)
    marks = [
        Line(steps + 1, gaps, colour=colour, name=name, at=steps),
        Head(steps + 1, gaps, colour=colour, size=8, at=steps),
    ]
    if not run.path:
        return marks
    last = min(len(gaps), 2000)
    if last > 100:  # the line ends near the right side
        return [*marks, Note(last, gaps[last - 1], text=name, offset=(0, 12), align="right", halo=True)]
    return [*marks, label(last, gaps[last - 1], name, (8, 3))]
