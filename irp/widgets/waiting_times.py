"""Lesson 2: waiting times."""

import numpy as np

from irp import cases, figures
from irp.figures.drawing.ranges import stock_range
from irp.figures.drawing.words import RATES, numeral, parameters, percent
from irp.figures.waiting import VIEWS
from irp.model import Problem
from irp.widgets.kit.controls import (
    DEMAND,
    EMERGENCY,
    ENGINEERS,
    FOUR_SLIDERS,
    REPLENISHMENT,
    SERVICE,
    STOCK,
    Choice,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset


def panel() -> Panel:
    """The two waits and their sum, against stock.

    >>> list(panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD, stock=8, engineers=3, view="all"),
        "Light load (figures 4.2, 4.3)": preset(cases.LIGHT_LOAD, stock=3, engineers=1),
        "Case 1": preset(cases.CASE_1, stock=14, engineers=2),
    }
    controls = [*FOUR_SLIDERS, EMERGENCY, STOCK, ENGINEERS, Choice("view", "show", VIEWS)]
    return Panel("waits", figures.waiting_times, controls, presets)


def poles_panel() -> Panel:
    """The formula for the engineers' wait, on both sides of its poles.

    >>> list(poles_panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'stock']
    """
    presets = {
        "Heavy load (figure 4.6)": preset(cases.HEAVY_LOAD, stock=5, engineers=1),
        "Light load": preset(cases.LIGHT_LOAD, stock=3, engineers=1),
    }
    return Panel("poles", figures.raw_wait, [DEMAND, REPLENISHMENT, SERVICE, STOCK, ENGINEERS], presets)


def exercises(waits: Panel, poles: Panel) -> Exercises:
    """The lesson's exercises, on `waits` from `panel()` and `poles` from `poles_panel()`.

    >>> exercises(panel(), poles_panel())
    <4 exercises>
    """
    return Exercises(_more_stock(waits), _one_engineer(), _total_wait(waits), _last_stable(poles))


def _more_stock(waits: Panel) -> Exercise:
    depot, stock, team = cases.HEAVY_LOAD, 10, 4
    before, after = depot.wait([stock, 2 * stock], team)
    emergency, queueing = (
        depot.emergency_wait([stock, 2 * stock]),
        depot.engineer_wait([stock, 2 * stock], team),
    )
    return predict(
        f"A depot ({parameters(depot, RATES)}) with {team} engineers doubles its stock from {stock} parts. "
        "The mean wait W…",
        {
            "falls": (after < before, "Wˢ falls. But who repairs the calls that used to be emergencies?"),
            "rises, but stays finite": (before < after < np.inf, "Look at both waits in the panel."),
            "becomes infinite": (
                np.isinf(after),
                "Compare the team with λ/μ, the most work that can reach it.",
            ),
        },
        hint="A call that finds no part never joins the engineers' queue.",
        solution=(
            f"W goes from {numeral(before)} to {numeral(after)}. Wˢ goes from {numeral(emergency[0])} to "
            f"{numeral(emergency[1])}, but Wᴱ from {numeral(queueing[0])} to {numeral(queueing[1])}."
        ),
        panel=waits,
        setup=preset(depot, stock=stock, engineers=team),
    )


def _one_engineer() -> Exercise:
    depot = cases.CASE_1.replace(demand_rate=2, service_rate=5)
    ample, rate = 10 * stock_range(depot), depot.service_rate
    load, wait = depot.engineer_load(ample), depot.engineer_wait(ample, 1)
    return number(
        f"Stock is so ample that every call finds a part. One engineer faces λ = {depot.total_demand:g} "
        f"with μ = {rate:g}. What is Wᴱ?",
        wait,
        [
            (
                wait + 1 / rate,
                "That includes the repair itself, or takes C = 1. Wᴱ ends when the repair begins.",
            ),
            (wait * depot.total_demand, "That is the mean number of calls waiting, not their time."),
            (load, "That is the probability of waiting, C. Go on to the time."),
        ],
        hint="With one engineer, a call waits exactly when that engineer is busy, so C = σ.",
        solution=(
            f"σ = λ/μ = {numeral(load)} and C = σ, so Wᴱ = {numeral(load)} / ({rate:g} × "
            f"(1 − {numeral(load)})) = {numeral(wait)}."
        ),
    )


def _total_wait(waits: Panel) -> Exercise:
    depot, plan = cases.HEAVY_LOAD, (6, 3)
    loss, queueing = depot.emergency_probability(plan[0]), depot.engineer_wait(*plan)
    emergency, rate = depot.emergency_wait(plan[0]), depot.emergency_rate.item()
    return number(
        f"In some plan B = {numeral(loss, 4)} and Wᴱ = {numeral(queueing, 4)}, and νᵉᵐ = {rate:g}."
        " What is W?",
        depot.wait(*plan),
        [
            (
                queueing + emergency,
                "Only the calls that find a part wait for an engineer. Weight Wᴱ by their share.",
            ),
            ((1 - loss) * queueing + 1 / rate, "Only the share B of the calls waits for an emergency."),
            ((1 - loss) * queueing + loss * rate, "νᵉᵐ is a rate: an emergency takes 1/νᵉᵐ."),
            (emergency, "That is Wˢ alone. Add the wait for an engineer."),
        ],
        hint="Average over the two routes that a call can take, with weights B and 1 − B.",
        solution=(
            f"W = {percent(1 - loss)} × {numeral(queueing, 4)} + {percent(loss)} / {rate:g} "
            f"= {numeral(depot.wait(*plan))}."
        ),
        panel=waits,
        setup=preset(depot, stock=plan[0], engineers=plan[1]),
    )


def _last_stable(poles: Panel) -> Exercise:
    def last(problem: Problem, team: int) -> int:
        if problem.total_demand <= team * problem.service_rate:
            raise ValueError("This team keeps up with any stock. Choose fewer engineers, or a larger λ.")
        return int(np.argmax(problem.occupancy(np.arange(10 * stock_range(problem)), team) >= 1)) - 1

    def mistake(problem: Problem, stock: int, engineers: int) -> str | None:
        if stock > last(problem, engineers):
            occupancy = numeral(problem.occupancy(stock, engineers))
            return f"The occupancy here is {occupancy}: you are past the pole."
        return "This is stable, and so is a larger stock." if stock < last(problem, engineers) else None

    def solution(problem: Problem, engineers: int, **_: object) -> str:
        stock = last(problem, engineers)
        here, beyond = problem.occupancy([stock, stock + 1], engineers)
        return (
            f"For E = {engineers} it is S = {stock}, with OR = {numeral(here)}. One more part gives"
            f" {numeral(beyond)}."
        )

    return reach(
        "In the second panel, set the largest stock that its team can keep up with.",
        poles,
        mistake,
        hint="The pole is where the occupancy reaches 1. Stop at the last whole number before it.",
        solution=solution,
        setup=preset(cases.HEAVY_LOAD, stock=3, engineers=2),
    )
