"""Lesson 8: your own parts."""

from functools import cache

from irp.figures.drawing.words import count, euros, numeral
from irp.figures.own_parts.mixed_units import mixed_units
from irp.model import Problem
from irp.parts_list import example_list, read_parts
from irp.solvers import solve
from irp.widgets.kit.controls import Slider
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel
from irp.widgets.upload.parts_panel import DEFAULTS, PartsPanel, settings_of

__all__ = ["exercises", "panel", "units_panel"]


def panel() -> Panel:
    """The plan for the example list, or for an uploaded one.

    >>> list(panel().state)[:4]
    ['wait_hours', 'repairs_a_day', 'engineer_a_year', 'holding_percent']
    """
    plan = PartsPanel()
    return plan.pose(_dearer_engineers(), _fewer_engineers(plan))


def units_panel() -> Panel:
    """One row of a list, read with its units and without.

    >>> units_panel().state
    {'demand': 26.0, 'lead_time': 6.0}
    """
    controls = [
        Slider(
            "demand",
            "demand",
            "λ",
            1,
            200,
            gloss=lambda calls: f"{count(calls, 'call')} a year",
            unit="calls a year",
        ),
        Slider(
            "lead_time", "lead time", "1/ν", 1, 26, gloss=lambda weeks: count(weeks, "week"), unit="weeks"
        ),
    ]
    row = Panel("units", mixed_units, controls, {"A typical row": {"demand": 26, "lead_time": 6}})
    return row.pose(_load(), _shifts())


def exercises(plan: Panel) -> Exercises:
    """The exercises of `plan` from `panel()`, as a list of their own.

    >>> exercises(panel())
    <2 exercises>
    """
    return Exercises(*plan.exercises)


def _load() -> Exercise:
    demand, months = 18, 4
    parts = read_parts(f"Demand per year,Lead time (months)\n{demand},{months}".encode(), time_unit="year")
    load = parts.problem(price=1, **settings_of(DEFAULTS)).load.item()
    return number(
        f"A part has a demand of {demand} a year and a lead time of {months} months. What is its load a?",
        load,
        [
            (demand * months, "You multiplied a rate per year by a time in months."),
            (demand / months, "ν is one over the lead time, so the load is demand times lead time."),
            (demand / months * 12, "ν is one over the lead time, so the load is demand times lead time."),
        ],
        hint="The load is the mean demand during one lead time. Put both in the same unit first.",
        solution=(
            f"{months} months is {months}/12 of a year, so a = {demand} × {months}/12 = {numeral(load)}."
        ),
        unit="calls",
        name="own-load",
    )


def _shifts() -> Exercise:
    repairs, hours = 3, 8
    return number(
        f"An engineer does {repairs} repairs in a shift of {hours} hours. What is μ, in repairs a day, for"
        " the model's engineer, who works round the clock?",
        repairs * 24 / hours,
        [
            (repairs, "That is one shift. The model's engineer fills every shift of the day."),
            (repairs / hours, "That is the rate for an hour. Give it for a day."),
            (hours / repairs, "That is the length of one repair, in hours. μ is a rate."),
        ],
        hint="How many shifts make a day?",
        solution=(
            f"A day has {24 / hours:g} shifts, so μ = {repairs * 24 / hours:g}. The cost O must then pay for"
            " all of those shifts too."
        ),
        unit="repairs a day",
        name="own-shifts",
    )


def _dearer_engineers() -> Exercise:
    dearer = {"engineer_a_year": 2 * DEFAULTS["engineer_a_year"]}

    @cache
    def hired() -> list[float]:
        parts = read_parts(example_list(), time_unit="year")
        return [
            solve(parts.problem(**settings_of(DEFAULTS | change)), "exact").engineers
            for change in ({}, dearer)
        ]

    return predict(
        f"The example depot's engineers get twice as dear, at {euros(dearer['engineer_a_year'])} a year. The"
        " promise stays at one hour. The best team…",
        {
            "shrinks, and stock makes up for it": (
                lambda: hired()[1] < hired()[0],
                "Stock shortens the wait for the van. Does it shorten the engineers' queue?",
            ),
            "stays as it is": (lambda: hired()[1] == hired()[0], "Try it in the panel."),
            "grows": (lambda: hired()[1] > hired()[0], "A higher wage is never a reason to hire."),
        },
        hint="Could a smaller team keep the promise, with any stock at all?",
        solution=lambda: (
            f"It stays at {hired()[1]:g}. With one fewer, the queue alone breaks the promise,"
            " and more stock cannot shorten a queue."
        ),
        shows=dearer,
        name="own-dearer-engineers",
    )


def _fewer_engineers(plan: Panel) -> Exercise:
    def fewest(problem: Problem) -> tuple[int, int, float]:
        result = solve(problem, "exact", time_limit=5)
        load = float(problem.engineer_load(result.stock))
        return int(result.engineers), int(load) + 1, load

    def mistake(problem: Problem, **_: object) -> str | None:
        engineers, least, load = fewest(problem)
        if engineers <= least:
            return None
        return f"The plan has {engineers} engineers, for work that would keep {numeral(load)} busy."

    def solution(problem: Problem, **_: object) -> str:
        _hired, least, load = fewest(problem)
        return (
            f"The work keeps {numeral(load)} engineers busy, so {least} can just keep up. Any more are there"
            " only to keep the queue short, and a loose enough limit on the wait lets them go."
        )

    return reach(
        "Find a limit at which the best team is the smallest that can keep up with its work.",
        plan,
        mistake,
        hint="A small team has a long queue. Which limits allow that?",
        solution=solution,
        free=("wait_hours",),
        name="own-smallest-team",
    )
