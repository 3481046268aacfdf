"""Lesson 4: what non-convexity leaves intact at a fixed team, and what it does not."""

import numpy as np

from irp._checks import FloatArray
from irp.edges import least_stock
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.figures.plane import STOCK_LABEL, Plane
from irp.model import Problem
from irp.solvers.barrier import least_cost_by_team


def hidden_convexity(problem: Problem, engineers: float = 4) -> Scene:
    """W at a fixed team, against stock and against the emergency probability.

    Args:
        problem: A depot with one part.
        engineers: E, any real number.

    >>> from irp import cases
    >>> hidden_convexity(cases.HEAVY_LOAD, engineers=4).sentence[:59]
    'With 4 engineers, W against stock bends down from S = 13.2.'
    """
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, 1.3 * least_stock(problem)), whole=True)
    levels = x.high * np.linspace(0, 1, 240)
    loss, wait = problem.emergency_probability(levels), problem.wait(levels, engineers)
    scale = max(wait[0], problem.max_wait)
    y = Axis("mean wait W", 0, ranges.round_up(1.05 * max(scale, min(wait.max(), 3 * scale))))
    plots, findings = [], []
    for axis, place in ((x, levels), (Axis("emergency probability y", 0, 1), loss)):
        concave = bends_down(place, wait)
        marks = [
            Band(place, 0, "unstable", style.UNSTABLE, top=np.where(np.isinf(wait), y.high, 0), hatch="xx"),
            Line([0, axis.high], problem.max_wait, "Wᵐᵃˣ", style.LIMIT, width=1.5),
            Line(place, np.where(concave, wait, np.nan), "bends down: not convex", style.NOT_CONVEX, width=9),
            Line(place, wait, "W", style.STOCK),
        ]
        plots.append(Plot(f"W against {axis.label}", axis, y, marks))
        findings.append(concave)
    in_stock, in_loss = findings
    where = f"from S = {numeral(levels[in_stock][0])}" if in_stock.any() else "nowhere in view"
    sentence = (
        f"With {words.count(engineers, 'engineer')}, W against stock bends down {where}. "
        f"Against the emergency probability it bends down {'too' if in_loss.any() else 'nowhere'}."
    )
    caption = f"{words.parameters(problem, words.RATES)}, E = {engineers:g}"
    return Scene("The same wait in two variables", plots, sentence, caption)


def bends_down(x: FloatArray, y: FloatArray) -> np.ndarray:
    """Which samples lie above the chord between their neighbours, by more than rounding."""
    with np.errstate(invalid="ignore", divide="ignore"):
        chord = y[:-2] + (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
        return np.r_[False, y[1:-1] > chord * (1 + 1e-8), False]


def least_cost(problem: Problem) -> Scene:
    """The least relaxed cost at each size of team, with its valleys.

    Args:
        problem: A depot with one part.

    >>> from irp import cases
    >>> least_cost(cases.TWO_VALLEYS).sentence[:58]
    'Two valleys: about 20,000 at E = 0, and 20,509 at E = 2.1.'
    """
    plane = Plane(problem)
    teams, costs, stocks = cost_profile(plane)
    low = valley_floors(costs)
    if low.any():
        floors = [
            f"{numeral(cost)} at E = {numeral(team, 2)}"
            for team, cost in zip(teams[low], costs[low], strict=True)
        ]
        tally = {1: "One valley", 2: "Two valleys"}.get(len(floors), f"{len(floors)} valleys")
        sentence = f"{tally}: about {', and '.join(floors)}."
        sentence += " A local method finds the one that it starts in." if len(floors) > 1 else ""
        levels = ranges.bands(0.97 * costs[low].min(), 1.2 * costs[low].max(), 5)
    else:
        sentence, levels = "No team in view meets the limit on the wait.", (0, 1)
    curve = [
        Band(
            teams,
            levels[0],
            "too slow",
            style.TOO_SLOW,
            top=np.where(np.isinf(costs), levels[-1], 0),
            hatch="//",
        ),
        Line(teams, costs, "best stock for each team", style.STOCK),
        Dots(teams[low], costs[low], "valley floor", style.NEWTON, shape="D", size=9),
    ]
    route = [
        *plane.regions()[:-1],
        Line(np.where(np.isinf(costs), np.nan, stocks), teams, colour=style.STOCK, name="best stock"),
        Dots(stocks[low], teams[low], colour=style.NEWTON, shape="D", size=9),
    ]
    y = Axis("least cost TC", levels[0], levels[-1])
    plots = [
        Plot("Least cost against the team", plane.home_y, y, curve),
        plane.plot("Where those plans lie", route),
    ]
    return Scene("Valleys of the cost", plots, sentence, words.parameters(problem))


def cost_profile(plane: Plane) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Teams across the window, with the least cost and the best stock for each."""
    teams = np.linspace(0, plane.home_y.high, 121)
    costs, stocks = least_cost_by_team(plane.problem, teams)
    return teams, costs, stocks[:, 0]


def valley_floors(costs: FloatArray) -> np.ndarray:
    padded = np.r_[np.inf, costs, -np.inf]
    return (costs < padded[:-2]) & (costs <= padded[2:]) & np.isfinite(costs)
