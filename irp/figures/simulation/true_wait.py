"""Lesson 7: one plan's wait by the formula, by the Markov chain and by simulation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from irp import simulation
from irp.figures.common.curve_labels import Labels, tinted
from irp.figures.common.plane import STOCK_LABEL
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Line, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import numeral
from irp.figures.simulation.runs import EXACT, PAGE_CALLS, exact_waits_so_far, run_caption
from irp.figures.waits.waiting_times import WAIT_LABEL
from irp.model import Problem
from irp.simulation import Run, markov


def true_wait(
    problem: Problem,
    stock: int = 8,
    engineers: int = 2,
    lead_time: str = "exponential",
    repair_time: str = "exponential",
    seed: int = 1,
) -> Scene:
    """The formula's wait, the exact wait where it applies, and a simulation's, for one plan.

    Args:
        problem: A depot with one part.
        stock: S.
        engineers: E.
        lead_time: The shape of lead times: "exponential", "fixed" or "lognormal".
        repair_time: The same for repairs.
        seed: The same seed gives the same run.

    >>> from irp import cases
    >>> true_wait(cases.CASE_1, 14, 3).sentence[:58]
    'The formula says that calls wait 0.0341 days (49 minutes).'
    """
    formula = float(problem.wait(stock, engineers))
    exact = np.nan
    exponential = lead_time == repair_time == "exponential"
    if exponential and markov.is_quick(problem, stock, engineers):
        exact = markov.exact_wait(problem, stock, engineers)
    elif exponential and markov.applies(problem, stock, engineers):
        solved = slow(exact_waits_so_far, problem, (stock,), (engineers,)).latest or {}
        exact = solved.get((stock, engineers), np.nan)
    options = {"lead_time": lead_time, "repair_time": repair_time, "seed": seed, "calls": PAGE_CALLS}
    runs = slow(_estimates, problem, stock, engineers, **options).latest or []
    latest = runs[-1] if runs else None
    scale = formula
    if np.isinf(formula):
        scale = 3 * max(problem.max_wait, float(problem.wait(0, 0)))
    top = max(1.2 * scale, min(1.2 * problem.max_wait, 4 * scale))
    if latest and latest.stable:
        top = max(top, 1.2 * latest.wait)
    y = Axis(WAIT_LABEL, 0, ranges.round_up(top))
    plots = [_settling(runs, formula, exact, y), _against_stock(problem, stock, engineers, y, exponential)]
    return Scene(
        "Formula, exact value and simulation",
        plots,
        _comparison(formula, exact, exponential, latest),
        f"{run_caption(problem, stock, engineers, seed)}, {lead_time} lead times, {repair_time} repairs",
        ranges=ranges.sliders(problem, stock),
        height=400,
    )


def _estimates(problem: Problem, stock: int, engineers: int, **options: Any) -> Iterator[list[Run]]:
    """Every estimate of one run so far."""
    runs = []
    for run in simulation.simulation_run(problem, stock, engineers, **options):
        runs.append(run)
        yield runs


def _settling(runs: list[Run], formula: float, exact: float, y: Axis) -> Plot:
    x = Axis("calls simulated", 0, PAGE_CALLS)
    labels = Labels(x, y)
    marks: list[Mark] = []
    if np.isinf(formula):
        labels.add(x.high / 2, y.high / 2, "the queue grows\nwithout end", style.MUTED)
    else:
        calls, wait, low, high = np.reshape([(r.calls, r.wait, *r.wait_interval) for r in runs], (-1, 4)).T
        marks = [
            tinted(calls, low, high, style.UNSTABLE, "95% interval"),
            Line([0, x.high], formula, name="formula", dashes="--"),
            Line([0, x.high], exact, name="exact", colour=EXACT),
            Line(calls, wait, name="simulation", colour=style.MUTED),
        ]
        labels.add([x.high, 0], formula, "formula", sides="nw ne", must=True)
        labels.add(x.high * np.array([1, 0.75, 0.5]), exact, "exact", EXACT, "nw", must=True)
        labels.add(calls[::-6], low[::-6], "simulation, with\nits 95% interval", style.MUTED, "sw nw")
    return Plot("Three answers for your plan", x, y, [*marks, *labels.notes])


def _against_stock(problem: Problem, stock: int, engineers: int, y: Axis, exponential: bool) -> Plot:
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, stock), whole=True)
    # Where the wait has left the plot for good there is nothing to see.
    levels = np.linspace(0, x.high, 200)
    seen = levels[problem.wait(levels, engineers) <= 2 * y.high].max(initial=0)
    x = replace(x, high=min(x.high, ranges.round_up(max(1.2 * seen, stock, 4))))
    levels = np.linspace(0, x.high, 200)
    whole = tuple(map(int, ranges.whole_levels(x.high, 30)))
    exact: dict[tuple[int, int], float] = {}
    if exponential:
        exact = slow(exact_waits_so_far, problem, whole, (engineers,)).hurry(0.008).latest or {}
    solved, waits = np.reshape(sorted((plan[0], wait) for plan, wait in exact.items()), (-1, 2)).T
    labels, formula = Labels(x, y), problem.wait(levels, engineers)
    plan = labels.plan(stock, float(problem.wait(stock, engineers)), "your plan")
    limit = labels.limit(problem)
    labels.along(levels, formula, "formula", style.INK, "nw ne")
    labels.along(solved, waits, "exact", EXACT, "se sw ne")
    marks = [
        limit,
        Line(levels, np.where(np.isfinite(formula), formula, np.nan), name="formula", dashes="--"),
        Dots(solved, waits, name="exact", colour=EXACT, size=8),
        plan,
    ]
    return Plot("The same team, other stock", x, y, [*marks, *labels.notes], picks=("stock",))


def _comparison(formula: float, exact: float, exponential: bool, run: Run | None) -> str:
    if np.isinf(formula):
        return "This plan is unstable: the queue grows without end, whatever the shape of the times."
    sentence = f"The formula says that calls wait {words.days(formula)}."
    if exact > 0:
        sentence += (
            f" The exact wait is {numeral(exact)} days, so the formula is"
            f" {words.percent(round(formula / exact - 1, 6))} too high."
        )
    elif not exponential:
        sentence += " There is no exact value: the chain needs exponential times."
    if run:
        low, high = map(numeral, run.wait_interval)
        doubt = "" if run.reliable else ", which is too few to trust for this depot"
        sentence += f" The simulation gives {low} to {high} days, from {run.calls:,} calls{doubt}."
    return sentence
