"""Lesson 7: the real depot over time, and its wait beside the formula's."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from irp import markov, simulation
from irp._tables import Table
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import numeral
from irp.figures.plane import STOCK_LABEL
from irp.model import Problem
from irp.simulation import SHAPES, Run

_CALLS = 300_000  # a page's run: a fraction of a second
_QUICK_CHAIN = 2500  # stock × engineers up to which the chain is solved within a frame
_TIMELINE_CALLS = 120
_REPAIR_LOOKS = dict(
    zip(SHAPES, ((style.STOCK, "o"), (style.ENGINEERS, "s"), (style.EMERGENCY, "^")), strict=True)
)


def timeline(
    problem: Problem,
    stock: int = 8,
    engineers: int = 2,
    lead_time: str = "exponential",
    repair_time: str = "exponential",
    seed: int = 1,
) -> Scene:
    """Stock, queue and busy engineers during the first calls of one simulated run.

    Args:
        problem: A depot with one part.
        stock: S.
        engineers: E.
        lead_time: The shape of lead times: "exponential", "fixed" or "lognormal".
        repair_time: The same for repairs.
        seed: The same seed gives the same run.

    >>> from irp import cases
    >>> timeline(cases.CASE_1, 14, 3).sentence[:19]
    'In 30 units of time'
    """
    steps = simulation.timeline(
        problem,
        stock,
        engineers,
        seed=seed,
        calls=2 * _TIMELINE_CALLS,
        lead_time=lead_time,
        repair_time=repair_time,
    )
    x = Axis("time", 0, ranges.round_up(0.8 * _TIMELINE_CALLS / problem.total_demand))
    shown, emergencies = steps.times <= x.high, steps.emergencies[steps.emergencies <= x.high]
    longest = steps.queue[shown].max()
    rows = [
        ("Parts on the shelf, over time", steps.on_hand, stock, style.STOCK),
        ("Calls waiting for an engineer", steps.queue, max(longest, 4), style.INK),
        ("Engineers at work", steps.busy, engineers, style.ENGINEERS),
    ]
    plots = []
    for (title, values, top, colour), unit in zip(rows, ("parts", "calls", "engineers"), strict=True):
        marks: list[Mark] = [Line(steps.times, values, colour=colour, name=unit, steps=True, width=1.6)]
        if unit == "parts":
            marks.append(
                Dots(emergencies, 0, "emergency: a call finds no part", style.EMERGENCY, shape="v", size=8)
            )
        y = Axis(unit, 0, 1.08 * ranges.round_up(top), whole=True)
        plots.append(Plot(title, x, y, marks, wide=True))
    occupancy = float(problem.occupancy(stock, engineers))
    outlook = "" if occupancy < 1 else " The plan is unstable: the queue will grow without end."
    sentence = (
        f"In {numeral(x.high)} units of time, {words.count(len(emergencies), 'call')} found no part, and the"
        f" queue reached {numeral(longest)}. The long-run occupancy is {numeral(occupancy)}.{outlook}"
    )
    caption = _caption(problem, stock, engineers, seed) + f", {lead_time} lead times, {repair_time} repairs"
    return Scene("Life in the depot", plots, sentence, caption, ranges=ranges.sliders(problem, stock))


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
    >>> true_wait(cases.CASE_1, 14, 3).sentence[:40]
    'The formula says that calls wait 0.0341.'
    """
    formula = float(problem.wait(stock, engineers))
    exponential = lead_time == repair_time == "exponential"
    exact, why_not = np.nan, "only for exponential times" if not exponential else "plan too large"
    if exponential and markov.applies(problem, stock, engineers):
        why_not = "solving…"
        if stock * engineers <= _QUICK_CHAIN:
            exact = markov.exact_wait(problem, stock, engineers)
        else:
            exact = (slow(exact_waits, problem, (stock,), (engineers,)).latest or {}).get(
                (stock, engineers), np.nan
            )
    options = {"lead_time": lead_time, "repair_time": repair_time, "seed": seed, "calls": _CALLS}
    run = slow(simulation.simulation_run, problem, stock, engineers, **options).latest
    estimate, (low, high) = (run.wait, run.wait_interval) if run else (np.nan, (np.nan, np.nan))
    scale = formula if np.isfinite(formula) else 3 * max(problem.max_wait, float(problem.wait(0, 0)))
    y = Axis(
        "mean wait W",
        0,
        ranges.round_up(1.25 * max(scale, problem.max_wait, np.nan_to_num(estimate, posinf=0))),
    )
    marks: list[Mark] = [
        Line([-0.5, 2.5], problem.max_wait, "Wᵐᵃˣ", style.LIMIT, width=1.5),
        Line(2, [low, high], "95% interval", style.EMERGENCY, width=3),
    ]
    for place, (name, value, absent, colour) in enumerate(
        [
            ("formula", formula, "", style.STOCK),
            ("exact", exact, why_not, style.INK),
            ("simulation", estimate, "running…", style.EMERGENCY),
        ]
    ):
        marks.append(Dots(place, value, name, colour, size=11))
        if np.isfinite(value):
            marks.append(Note(place, value, text=numeral(value), offset=(9, 0), align="left", halo=True))
        else:
            text = "unstable" if np.isinf(value) else absent.replace(" for ", " for\n")
            marks.append(Note(place, y.high / 2, text=text, colour=style.MUTED, halo=True))
    plots = [
        Plot(
            "Three answers for one plan",
            Axis("", -0.5, 2.7, names=("formula", "exact", "simulation")),
            y,
            marks,
        ),
        _against_stock(problem, stock, engineers, y, exponential),
    ]
    caption = _caption(problem, stock, engineers, seed) + f", {lead_time} lead times, {repair_time} repairs"
    return Scene(
        "Formula, exact value and simulation",
        plots,
        _comparison(formula, exact, run),
        caption,
        ranges=ranges.sliders(problem, stock),
    )


def time_shapes(problem: Problem, stock: int = 3, engineers: int = 1, seed: int = 1) -> Scene:
    """The share of emergencies and the engineers' wait, for each shape of lead and repair time.

    Args:
        problem: A depot with one part.
        stock: S.
        engineers: E.
        seed: The same seed gives the same run.

    >>> from irp import cases
    >>> time_shapes(cases.CASE_2, 2, 1).sentence[:45]
    'The formulas give B = 0.258 and Wᴱ = 0.00266.'
    """
    runs = {
        (lead, repair): (
            slow(
                simulation.simulation_run,
                problem,
                stock,
                engineers,
                lead_time=lead,
                repair_time=repair,
                seed=seed,
                calls=_CALLS,
            ).latest
        )
        for lead, repair in product(SHAPES, SHAPES)
    }
    x = Axis("lead times", -0.5, 2.5, names=SHAPES)
    plots = []
    for title, label, field, formula in (
        (
            "Share of emergencies",
            "share of calls",
            "emergency_probability",
            problem.emergency_probability(stock),
        ),
        ("Wait for an engineer", "mean wait Wᴱ", "engineer_wait", problem.engineer_wait(stock, engineers)),
    ):
        marks: list[Mark] = [Line([x.low, x.high], formula, "formula", style.MUTED, dashes="--", width=1.5)]
        values = np.array([getattr(run, field) if run else np.nan for run in runs.values()]).reshape(3, 3)
        ends = np.array(
            [getattr(run, f"{field}_interval") if run else (np.nan, np.nan) for run in runs.values()]
        )
        for index, (repair, (colour, shape)) in enumerate(_REPAIR_LOOKS.items()):
            places = np.arange(3) + 0.22 * (index - 1)
            bars = np.column_stack([ends[index::3], np.full(3, np.nan)])
            marks.append(Line(places[:, None], bars, colour=colour, name=f"95% interval, {repair} repairs"))
            marks.append(Dots(places, values[:, index], f"{repair} repairs", colour, shape=shape, size=9))
        if np.isinf(formula):
            marks.append(Note(1, 0.5, text="unstable: no finite wait", colour=style.MUTED))
        top = ranges.round_up(1.15 * np.nanmax(values, initial=float(formula)))
        plots.append(Plot(title, x, Axis(label, 0, top), marks))
    rows = [
        (
            [*shapes, run.emergency_probability, run.engineer_wait, *run.engineer_wait_interval]
            if run
            else [*shapes, *"…" * 4]
        )
        for shapes, run in runs.items()
    ]
    table = Table("Simulated", ["lead times", "repairs", "emergencies", "Wᴱ", "from", "to"], rows, digits=3)
    sentence = _shape_findings(problem, stock, engineers, [run for run in runs.values() if run])
    progress = sum(run.calls for run in runs.values() if run) / (len(runs) * _CALLS)
    caption = _caption(problem, stock, engineers, seed)
    return Scene(
        "Does the shape of the times matter?",
        plots,
        sentence,
        caption,
        tables=[table],
        ranges=ranges.sliders(problem, stock),
        progress=progress,
    )


def exact_waits(
    problem: Problem, stocks: tuple[int, ...], teams: tuple[int, ...]
) -> Iterator[dict[tuple[int, int], float]]:
    """The exact waits found so far, for those of the plans that the chain can reach."""
    waits: dict[tuple[int, int], float] = {}
    # Coarse before fine, so that an unfinished curve already has its shape.
    order = sorted(range(len(stocks)), key=lambda index: -math.gcd(index, 8))
    for stock, team in product([stocks[index] for index in order], teams):
        if markov.applies(problem, stock, team):
            waits[stock, team] = markov.exact_wait(problem, stock, team)
        yield waits


def _against_stock(problem: Problem, stock: int, engineers: int, y: Axis, exponential: bool) -> Plot:
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, stock), whole=True)
    levels, whole = np.linspace(0, x.high, 200), tuple(map(int, ranges.whole_levels(x.high, 30)))
    exact = (
        slow(exact_waits, problem, whole, (engineers,)).hurry(0.008).latest if exponential else None
    ) or {}
    marks = [
        Line([0, x.high], problem.max_wait, colour=style.LIMIT, width=1.5),
        Line(stock, [0, y.high], colour=style.MUTED, dashes=":", width=1.2),
        Line(levels, problem.wait(levels, engineers), name="formula", colour=style.STOCK),
        Dots([plan[0] for plan in exact], list(exact.values()), name="exact"),
    ]
    return Plot("The same team, other stock", x, y, marks, picks=("stock",))


def _comparison(formula: float, exact: float, run: Run | None) -> str:
    if np.isinf(formula):
        return "This plan is unstable: the queue grows without end, whatever the shape of the times."
    sentence = f"The formula says that calls wait {numeral(formula)}."
    if exact > 0:
        sentence += (
            f" The exact wait is {numeral(exact)}, so the formula is"
            f" {words.percent(round(formula / exact - 1, 6))} too high."
        )
    if run:
        low, high = map(numeral, run.wait_interval)
        doubt = "" if run.reliable else ", which is too few to trust for this depot"
        sentence += f" The simulation gives {low} to {high}, from {run.calls:,} calls{doubt}."
    return sentence


def _shape_findings(problem: Problem, stock: int, engineers: int, runs: list[Run]) -> str:
    loss, wait = (
        numeral(problem.emergency_probability(stock)),
        numeral(problem.engineer_wait(stock, engineers)),
    )
    sentence = f"The formulas give B = {loss} and Wᴱ = {wait}."
    if len(runs) < len(SHAPES) ** 2:
        return f"{sentence} The simulations are running."
    shares, waits = (
        sorted(run.emergency_probability for run in runs),
        sorted(run.engineer_wait for run in runs),
    )
    sentence += (
        f" Over all shapes, the simulated share of emergencies runs from {numeral(shares[0])} to"
        f" {numeral(shares[-1])}"
    )
    if not runs[0].stable:
        return f"{sentence}; the queue is unstable."
    doubt = "" if all(run.reliable for run in runs) else " Some runs are too short to trust for this depot."
    return f"{sentence}, and the wait from {numeral(waits[0])} to {numeral(waits[-1])}.{doubt}"


def _caption(problem: Problem, stock: int, engineers: int, seed: int) -> str:
    return f"{words.parameters(problem, words.RATES)}, S = {stock}, E = {engineers}, seed {seed}"
