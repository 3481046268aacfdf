"""Lesson 7: where the formula errs most, and whether that changes the best plan."""

from collections.abc import Iterator

import numpy as np

from irp import markov
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import slow
from irp.figures.drawing.words import numeral
from irp.figures.plane import Plane, best_plan
from irp.figures.simulated import exact_waits
from irp.figures.waiting import team_curves
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.result import Result


def formula_error(problem: Problem) -> Scene:
    """By how much the formula overstates the wait, and its best plan beside the true one.

    Args:
        problem: A depot with one part.

    >>> from irp import cases
    >>> formula_error(cases.CASE_2).sentence[:64]
    "The formula's best plan is (2, 1). It is the true best plan too."
    """
    best = solve(problem, "exact")
    plan = float(best.stock[0]), best.engineers
    search = slow(_true_best, problem)
    truth = search.latest
    true_plans = [(truth.stock, truth.engineers)] if truth else []
    plane = Plane(problem, [plan, *true_plans])
    smallest = max(1, int(best.engineers) - 1)
    stocks, teams = ranges.whole_levels(plane.home_x.high, 30), smallest + np.arange(3)
    exact = (
        slow(exact_waits, problem, tuple(map(int, stocks)), tuple(map(int, teams))).hurry(0.025).latest or {}
    )
    true_waits = np.array(
        [[exact.get((int(stock), int(team)), np.nan) for stock in stocks] for team in teams]
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        errors = np.round(100 * (problem.wait(stocks, teams[:, None]) / true_waits - 1), 4)
    known = ~np.isnan(true_waits).all(axis=0)
    y = Axis("formula above exact wait, %", 0, ranges.round_up(1.05 * np.nanmax(errors, initial=5)))
    stock, team = np.reshape(true_plans, (-1, 2)).T
    marks: list[Mark] = [
        *plane.regions()[:-1],
        best_plan(plan, "best by the formula"),
        Dots(stock, team, "truly best", style.NEWTON, shape="D", size=8),
    ]
    plots = [
        Plot("The formula's error", plane.home_x, y, team_curves(stocks[known], errors[:, known], smallest)),
        plane.plot("The formula's region", marks, focus=plan),
    ]
    sentence = f"The formula's best plan is {words.pair(*plan)}. {_consequence(best, truth, search.done)}"
    if np.isfinite(errors).any():
        row, place = np.unravel_index(np.nanargmax(errors), errors.shape)
        sentence += (
            f" The largest error shown is {numeral(errors[row, place])}%, at"
            f" {words.pair(stocks[place], teams[row])}."
        )
    return Scene("Where the formula errs", plots, sentence, words.parameters(problem))


def _true_best(problem: Problem) -> Iterator[markov.Candidate | None]:
    try:
        for candidate in markov.true_optimum(problem):
            yield candidate if candidate.feasible else None
    except markov.OutOfReach:
        yield None


def _consequence(best: Result, truth: markov.Candidate | None, done: bool) -> str:
    if truth is None:
        return (
            "This depot is too large for the exact wait."
            if done
            else "The search for the true one is running."
        )
    if truth.cost >= best.cost * (1 - 1e-9):
        return "It is the true best plan too."
    saving = words.percent(1 - truth.cost / best.cost)
    return (
        f"But {words.pair(truth.stock, truth.engineers)} really keeps the promise, and costs {saving} less."
    )
