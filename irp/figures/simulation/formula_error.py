"""Lesson 7: where the formula errs most, and whether that changes the best plan."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from irp.figures.common.curve_labels import Labels
from irp.figures.common.plane import Plane, best_plan
from irp.figures.drawing import ranges, words
from irp.figures.drawing.marks import Dots, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import numeral
from irp.figures.simulation.runs import EXACT, exact_waits_so_far
from irp.model import Problem
from irp.simulation import markov
from irp.solvers import solve
from irp.solvers.result import Result


def formula_error(problem: Problem) -> Scene:
    """By how much the formula overstates the wait, and its best plan beside the true one.

    Args:
        problem: A depot with one part.

    >>> from irp import cases
    >>> formula_error(cases.CASE_2).sentence[:80]
    "The formula's best plan is 2 parts and 1 engineer. It is the true best plan too."
    """
    best = solve(problem, "exact")
    plan = float(best.stock[0]), best.engineers
    search = slow(_true_best, problem)
    truth = search.latest
    shown = [plan]
    if truth:
        shown.append((truth.stock, truth.engineers))
    plane = Plane(problem, shown)
    smallest = max(1, int(best.engineers) - 1)
    stocks = ranges.whole_levels(plane.home_x.high, 30)
    engineer_counts = smallest + np.arange(3)
    exact = (
        slow(exact_waits_so_far, problem, tuple(map(int, stocks)), tuple(map(int, engineer_counts)))
        .hurry(0.025)
        .latest
        or {}
    )
    true_waits = np.array(
        [
            [exact.get((int(stock), int(engineers)), np.nan) for stock in stocks]
            for engineers in engineer_counts
        ]
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        errors = np.round(100 * (problem.wait(stocks, engineer_counts[:, None]) / true_waits - 1), 4)
    known = ~np.isnan(true_waits).all(axis=0)
    y = Axis("formula too high by (%)", 0, ranges.round_up(1.15 * np.nanmax(errors, initial=5)))
    labels = Labels(plane.home_x, y)
    curves = labels.engineer_curves(stocks[known], errors[:, known], smallest, "c")
    plots = [
        Plot("The formula's error", plane.home_x, y, [*curves, *labels.notes]),
        plane.plot("The best plan", _verdicts(plane, best, truth), focus=plan),
    ]
    sentence = f"The formula's best plan is {_named(*plan)}. {_consequence(best, truth, search.done)}"
    if np.isfinite(errors).any():
        row, place = np.unravel_index(np.nanargmax(errors), errors.shape)
        sentence += (
            f" The largest error shown is {numeral(errors[row, place])}%, with"
            f" {_named(stocks[place], engineer_counts[row])}."
        )
    return Scene("Where the formula errs", plots, sentence, words.parameters(problem), height=400)


def _verdicts(plane: Plane, best: Result, truth: markov.Candidate | None) -> list[Mark]:
    """The plans that the formula accepts, its best among them, and the true best."""
    labels, plan = Labels(plane.x, plane.y), (float(best.stock[0]), best.engineers)
    same = truth is not None and (truth.stock, truth.engineers) == plan
    marks: list[Mark] = [plane.feasible(), plane.wait_edge(), replace(best_plan(plan), size=22)]
    marks = [replace(mark, label="", name=mark.label or mark.name) for mark in marks]
    whose, size = "formula's best", 11
    if same:
        whose, size = "best by both", 7
    labels.add(*plan, f"{whose}\n{words.euros(best.cost)} a day", sides="n ne nw s", must=True)
    if truth:
        marks.append(Dots(truth.stock, truth.engineers, name="truly best", colour=EXACT, size=size))
    if truth and not same:
        text = f"truly best\n{words.euros(truth.cost)} a day"
        labels.add(truth.stock, truth.engineers, text, EXACT, "se sw ne nw", must=True)
    labels.within(plane.stock, plane.edge, plane.y.high, "the formula\naccepts")
    labels.within(plane.stock, plane.y.low, plane.edge, "the formula\nrejects")
    return [*marks, *labels.notes]


def _named(stock: float, engineers: float) -> str:
    return f"{words.count(stock, 'part')} and {words.count(engineers, 'engineer')}"


def _true_best(problem: Problem) -> Iterator[markov.Candidate | None]:
    try:
        for candidate in markov.true_optimum(problem):
            yield candidate if candidate.feasible else None
    except markov.OutOfReach:
        yield None


def _consequence(best: Result, truth: markov.Candidate | None, done: bool) -> str:
    if truth is None and done:
        return "This depot is too large for the exact wait."
    if truth is None:
        return "The search for the true one is running."
    if truth.cost >= best.cost * (1 - 1e-9):
        return "It is the true best plan too."
    saving = words.euros(best.cost - truth.cost)
    return f"But {_named(truth.stock, truth.engineers)} really keep the promise, for {saving} a day less."
