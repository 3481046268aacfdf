"""Lesson 7: what changes when lead times and repairs are more even, or less, than the formula assumes."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from irp import simulation
from irp._support.tables import Table
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Bars, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import duration, percent
from irp.figures.simulation.runs import PAGE_CALLS, run_caption
from irp.model import Problem
from irp.simulation import SHAPES, Run

Runs = Mapping[tuple[str, str], Run | None]  # by the shapes of lead and repair times
# The picture changes one thing at a time. The table has every pair.
_DRAWN = {
    ("exponential", "exponential"): "both exponential",
    ("fixed", "exponential"): "fixed lead times",
    ("lognormal", "exponential"): "uneven lead times",
    ("exponential", "fixed"): "fixed repairs",
    ("exponential", "lognormal"): "uneven repairs",
}


def time_shapes(problem: Problem, stock: int = 3, engineers: int = 1, seed: int = 1) -> Scene:
    """The share of emergencies and the engineers' wait, for each shape of lead and repair time.

    Args:
        problem: A depot with one part.
        stock: S.
        engineers: E.
        seed: The same seed gives the same run.

    >>> from irp import cases
    >>> time_shapes(cases.CASE_2, 2, 1).sentence[:66]
    'By the formulas, 25.8% of calls find no part, and the others queue'
    """
    options = {"seed": seed, "calls": PAGE_CALLS}
    runs = {
        (lead, repair): slow(
            simulation.simulation_run,
            problem,
            stock,
            engineers,
            lead_time=lead,
            repair_time=repair,
            **options,
        ).latest
        for lead, repair in dict.fromkeys([*_DRAWN, *product(SHAPES, SHAPES)])
    }
    emergency_probability = float(problem.emergency_probability(stock))
    wait = float(problem.engineer_wait(stock, engineers))
    plots = [
        _bars(
            "Emergencies",
            "share of calls",
            runs,
            "emergency_probability",
            emergency_probability,
            style.EMERGENCY,
        ),
        _bars("Waiting for an engineer", "mean wait Wᴱ (days)", runs, "engineer_wait", wait, style.ENGINEERS),
    ]
    rows = [[*shapes, *_cells(run)] for shapes, run in runs.items()]
    columns = ["lead times", "repairs", "emergencies", "Wᴱ (days)", "from", "to"]
    return Scene(
        "Does the shape of the times matter?",
        plots,
        _findings(emergency_probability, wait, [run for shapes in _DRAWN if (run := runs[shapes])]),
        run_caption(problem, stock, engineers, seed),
        tables=[Table("Every pair of shapes", columns, rows, digits=3)],
        ranges=ranges.sliders(problem, stock),
        progress=sum(run.calls for run in runs.values() if run) / (len(runs) * PAGE_CALLS),
        height=340,
    )


def _cells(run: Run | None) -> Sequence[object]:
    if run is None:
        return ["…"] * 4
    return [run.emergency_probability, run.engineer_wait, *run.engineer_wait_interval]


def _bars(title: str, label: str, runs: Runs, field: str, formula: float, colour: str) -> Plot:
    drawn, places = [runs[shapes] for shapes in _DRAWN], np.arange(len(_DRAWN))
    found = np.full((len(drawn), 3), np.nan)  # an estimate, and the ends of its interval
    for row, run in enumerate(drawn):
        if run:
            found[row] = getattr(run, field), *getattr(run, f"{field}_interval")
    found[np.isinf(found)] = np.nan
    x = Axis(label, 0, ranges.round_up(1.15 * np.nanmax(found[:, 0], initial=formula)))
    y = Axis("", len(drawn) - 0.5, -1.1, names=tuple(_DRAWN.values()))
    intervals = np.column_stack([found[:, 1:], np.full(len(drawn), np.nan)])
    known = ~np.isnan(found[:, 0])
    marks: list[Mark] = [
        Bars(places[known], found[known, 0], colour=colour, name="simulated"),
        Line(intervals, places[:, None], width=2.5),
        Line(formula, [y.low, -0.55], dashes="--", width=1.5),
        Note(formula, -0.8, text="formula", halo=True),
    ]
    if np.isinf(formula):
        marks = [Note(x.high / 2, 2, text="unstable:\nno finite wait", colour=style.MUTED, halo=True)]
    return Plot(title, x, y, marks)


def _findings(emergency_probability: float, wait: float, runs: list[Run]) -> str:
    queueing = f"queue for {duration(wait)}" if np.isfinite(wait) else "join a queue that grows without end"
    share = percent(emergency_probability)
    sentence = f"By the formulas, {share} of calls find no part, and the others {queueing}."
    if len(runs) < len(_DRAWN):
        return f"{sentence} The simulations are running."
    shares = [run.emergency_probability for run in runs]
    sentence += f" Simulated, the share runs from {percent(min(shares))} to {percent(max(shares))}"
    if not runs[0].stable:
        return f"{sentence}."
    waits = [run.engineer_wait for run in runs]
    sentence += f", and the wait from {duration(min(waits))} to {duration(max(waits))}."
    if not all(run.reliable for run in runs):
        sentence += " Some runs are too short to trust for this depot."
    return sentence
