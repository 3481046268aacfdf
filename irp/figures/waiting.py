"""Lesson 2: the two waits and their sum, and what the raw formula does past its pole."""

import numpy as np

from irp._checks import FloatArray, one_of
from irp.edges import least_stock
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.figures.plane import STOCK_LABEL
from irp.model import Problem

VIEWS = {"all": "all three waits", "emergency": "Wˢ alone", "engineers": "Wᴱ alone", "total": "W alone"}


def waiting_times(problem: Problem, stock: int = 3, engineers: int = 1, view: str = "all") -> Scene:
    """W^S, W^E and W against stock, for three teams from `engineers` up (figures 4.2 and 4.3).

    Args:
        problem: A depot with one part.
        stock: S, the stock to mark.
        engineers: E, the smallest team shown.
        view: "all", or only the "emergency", "engineers" or "total" wait.

    >>> from irp import cases
    >>> waiting_times(cases.HEAVY_LOAD, 8, 3).sentence[:59]
    '8 parts and 3 engineers: calls wait 0.206 days (4.9 hours),'
    """
    one_of("view", view, VIEWS)
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, stock, 1.3 * least_stock(problem)), whole=True)
    levels, teams = np.linspace(0, x.high, 200), engineers + np.arange(3.0)[:, None]
    emergency = problem.emergency_wait(levels)
    queueing, total = problem.engineer_wait(levels, teams), problem.wait(levels, teams)
    here = (
        problem.emergency_wait(stock),
        problem.engineer_wait(stock, engineers),
        problem.wait(stock, engineers),
    )
    scale = max(emergency[0], problem.max_wait)
    tops = emergency[0], min(queueing.max(), 8 * scale), max(scale, min(total.max(), 2 * scale))
    curves: list[list[Mark]] = [
        [Line(levels, emergency, "any team", style.EMERGENCY)],
        team_curves(levels, queueing, engineers),
        [
            Line([0, x.high], problem.max_wait, "Wᵐᵃˣ", style.LIMIT, width=1.5),
            *team_curves(levels, total, engineers),
        ],
    ]
    titles = "Wˢ: for emergencies", "Wᴱ: for an engineer", "W: in all"
    plots = [
        Plot(
            title,
            x,
            Axis("mean wait", 0, ranges.round_up(1.05 * top, coarse=name != "emergency")),
            [*marks, Dots(stock, value, "your plan", shape="D", size=9)],
            picks=("stock",),
        )
        for name, title, top, marks, value in zip(list(VIEWS)[1:], titles, tops, curves, here, strict=True)
        if view in ("all", name)
    ]
    sentence = f"{words.standing(problem, stock, engineers)}."
    if np.isfinite(here[2]):
        served = words.percent(1 - problem.emergency_probability(stock))
        sentence += (
            f" That is Wˢ = {numeral(here[0])}, plus Wᴱ = {numeral(here[1])} for the {served} that find a"
            " part."
        )
    return Scene(
        "Waiting times",
        plots,
        sentence,
        words.parameters(problem, words.RATES),
        ranges=ranges.sliders(problem, x.high),
    )


def raw_wait(problem: Problem, stock: int = 5, engineers: int = 1) -> Scene:
    """The formula for W^E followed through its poles, for three teams from `engineers` up (figure 4.6).

    Args:
        problem: A depot with one part.
        stock: S, the stock to mark.
        engineers: E, the smallest team shown.

    >>> from irp import cases
    >>> raw_wait(cases.HEAVY_LOAD, 5, 1).sentence[:80]
    'With 5 parts and 1 engineer the formula gives Wᴱ = −4.76. The occupancy is 1.16:'
    """
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, stock), whole=True)
    levels, teams = np.linspace(0, x.high, 600), engineers + np.arange(3.0)[:, None]
    waits = problem.engineer_wait(levels, teams, raw=True)
    stable = problem.engineer_load(levels) < teams
    has_pole = not stable.all()
    top = ranges.round_up(
        18 / problem.service_rate if has_pole else min(waits.max(), 18 / problem.service_rate)
    )
    # No line may join the two sides of a pole.
    waits[:, 1:][stable[:, 1:] != stable[:, :-1]] = np.nan
    value = float(problem.engineer_wait(stock, engineers, raw=True))
    marks = [
        Band([0, x.high], -top, "negative: the queue is unstable", style.NEGATIVE, top=0, hatch="xx"),
        *team_curves(levels, waits, engineers),
        Dots(stock, value, "your plan", shape="D", size=9),
    ]
    plot = Plot("Wᴱ by the formula alone", x, Axis("mean wait, by the formula", -top, top), marks, ("stock",))
    occupancy = float(problem.occupancy(stock, engineers))
    meaning = "the queue is stable, so that is its wait" if occupancy < 1 else "the real queue grows for ever"
    sentence = (
        f"With {words.count(stock, 'part')} and {words.count(engineers, 'engineer')} the formula gives "
        f"Wᴱ = {numeral(value)}. The occupancy is {numeral(occupancy)}: {meaning}."
    )
    caption = words.parameters(problem, words.RATES[:3])
    return Scene(
        "Poles of the raw formula", [plot], sentence, caption, ranges=ranges.sliders(problem, x.high)
    )


def team_curves(levels: FloatArray, waits: FloatArray, team: int) -> list[Mark]:
    return [
        Line(levels, wait, f"E = {team + more:g}", colour, dashes=dashes)
        for more, (wait, (colour, dashes)) in enumerate(zip(waits, style.TEAMS, strict=True))
    ]
