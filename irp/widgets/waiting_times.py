"""Lesson 2: waiting times."""

import numpy as np

from irp import cases, figures
from irp.figures.drawing.ranges import stock_range
from irp.figures.drawing.words import days, duration, numeral, percent
from irp.figures.waits.waiting_times import VIEWS
from irp.model import Problem
from irp.simulation import markov
from irp.widgets import depot as living
from irp.widgets.kit.controls import (
    DEMAND,
    EMERGENCY,
    ENGINEERS,
    FOUR_SLIDERS,
    REPLENISHMENT,
    SERVICE,
    STOCK,
    Choice,
    folded,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset


def queue_panel() -> Panel:
    """The living queue, which grows with the stock, with a question on lead times.

    >>> queue_panel()
    <Panel 'queue'>
    """
    return living.queue_panel().pose(_quicker_supplier())


def panel() -> Panel:
    """Where the calls go, and the two waits that add up to W, against stock.

    >>> list(panel().state)[:2]
    ['stock', 'engineers']
    """
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD, stock=8, engineers=3, view="all"),
        "Light load": preset(cases.LIGHT_LOAD, stock=3, engineers=1),
        "Case 1": preset(cases.CASE_1, stock=14, engineers=2),
    }
    more = folded("The depot, and other views", *FOUR_SLIDERS, EMERGENCY, Choice("view", "show", VIEWS))
    waits = Panel("waits", figures.waiting_times, [STOCK, ENGINEERS, *more], presets)
    return waits.pose(_slow_van(), _total_wait())


def poles_panel() -> Panel:
    """The formula for the engineers' wait, on both sides of its poles.

    >>> list(poles_panel().state)[:2]
    ['stock', 'engineers']
    """
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD, stock=5, engineers=1),
        "Light load": preset(cases.LIGHT_LOAD, stock=3, engineers=1),
    }
    controls = [STOCK, ENGINEERS, *folded("The depot", DEMAND, REPLENISHMENT, SERVICE)]
    poles = Panel("poles", figures.raw_wait, controls, presets)
    return poles.pose(_one_engineer(), _last_stable(poles))


def exercises(waits: Panel, poles: Panel) -> Exercises:
    """The exercises of `waits` from `panel()` and `poles` from `poles_panel()`, in one list.

    >>> exercises(panel(), poles_panel())
    <4 exercises>
    """
    return Exercises(*waits.exercises, *poles.exercises)


def _quicker_supplier() -> Exercise:
    depot, plan = cases.HEAVY_LOAD, {"stock": 10, "engineers": 3}
    quicker = depot.replace(replenishment_rate=2 * depot.replenishment_rate)
    before, after = (markov.exact_wait(problem, **plan) for problem in (depot, quicker))
    probabilities = [percent(problem.emergency_probability(plan["stock"])) for problem in (depot, quicker)]
    return predict(
        f"You keep {plan['stock']} parts and {plan['engineers']} engineers. A new supplier delivers twice as "
        "fast. The mean wait…",
        {
            "falls": (after < before, "Fewer calls wait for the van. Where do they go instead?"),
            "stays the same": (np.isclose(after, before), "The shelf is now empty less often."),
            "rises": (after > before, "Let both depots run, and compare."),
        },
        name="wait-quicker-supplier",
        hint="A quicker supplier does the same to the shelf as more stock.",
        solution=(
            f"Emergencies fall from {probabilities[0]} of the calls to {probabilities[1]}, and those calls"
            f" join the queue. The wait goes from {duration(before)} to {duration(after)}."
        ),
        setup=preset(depot, **plan),
        shows=preset(quicker, **plan),
    )


def _slow_van() -> Exercise:
    depot, stocks, engineers = cases.HEAVY_LOAD.replace(emergency_rate=1), [8, 20], 4
    before, after = depot.wait(stocks, engineers)
    return predict(
        f"Now the van takes a whole day, and you have {engineers} engineers. From {stocks[0]} parts to "
        f"{stocks[1]}, the mean wait…",
        {
            "falls": (after < before, "Compare a day for the van with the queue of a larger team."),
            "rises": (before < after < np.inf, "The queue does grow. But what did those calls wait before?"),
            "becomes infinite": (np.isinf(after), "How many calls a day can this team do?"),
        },
        name="wait-slow-van",
        hint="Stock moves calls from the van to the queue. Which of the two is slower here?",
        solution=(
            f"It goes from {duration(before)} to {duration(after)}. Stock lengthens the wait only when it "
            "adds more to the queue than it saves on the van."
        ),
        shows=preset(depot, stock=stocks[1], engineers=engineers),
    )


def _total_wait() -> Exercise:
    depot, plan = cases.HEAVY_LOAD, (11, 3)
    emergency_probability = depot.emergency_probability(plan[0])
    queueing = depot.engineer_wait(*plan)
    van = 1 / depot.emergency_rate.item()
    return number(
        f"In one plan, {percent(emergency_probability)} of calls wait {numeral(van)} days for the van."
        f" The others queue for {numeral(queueing)} days on average. What is the mean wait of all calls?",
        depot.wait(*plan),
        [
            (queueing + van, "A call takes one route or the other, never both."),
            ((queueing + van) / 2, "The two routes do not get equal shares of the calls."),
            (queueing + emergency_probability * van, "Only the calls that find a part wait for an engineer."),
            (
                (1 - emergency_probability) * queueing + van,
                "Only the calls that find no part wait for the van.",
            ),
            ((1 - emergency_probability) * queueing, "That is the green part alone. Add the emergencies."),
        ],
        name="wait-total-wait",
        hint="Weight each wait by the share of the calls that takes its route.",
        solution=(
            f"W = {percent(emergency_probability)} × {numeral(van)} +"
            f" {percent(1 - emergency_probability)} × {numeral(queueing)} "
            f"= {days(depot.wait(*plan))}."
        ),
        unit="days",
        shows=preset(depot, stock=plan[0], engineers=plan[1]),
    )


def _one_engineer() -> Exercise:
    depot = cases.CASE_1.replace(demand_rate=2, service_rate=5)
    ample, rate = int(stock_range(depot)), depot.service_rate
    load, wait = depot.engineer_load(ample), depot.engineer_wait(ample, 1)
    return number(
        f"By hand: a depot gets {depot.total_demand:g} calls a day, and all find a part. Its one engineer "
        f"can do {rate:g} repairs a day. How long does a call queue, on average?",
        wait,
        [
            (wait + 1 / rate, "That includes the repair. The wait ends when the repair begins."),
            (wait * depot.total_demand, "That is the mean number of calls waiting, not their time."),
            (load, "That is P(wait). Go on to the time."),
        ],
        name="wait-one-engineer",
        hint="With one engineer, a call waits exactly when that engineer is busy, so P(wait) = σ.",
        solution=(
            f"P(wait) = σ = {numeral(load)}, so Wᴱ = {numeral(load)} / ({rate:g} × (1 − {numeral(load)})) = "
            f"{days(wait)}."
        ),
        unit="days",
        tolerance=0.03,  # 0.13 days is a fair answer
        shows=preset(depot, stock=ample, engineers=1),
    )


def _last_stable(poles: Panel) -> Exercise:
    depot, engineers = cases.HEAVY_LOAD.replace(demand_rate=6), 3
    occupancy = depot.occupancy(np.arange(stock_range(depot)), engineers)
    last = int(np.argmax(occupancy >= 1)) - 1

    def mistake(problem: Problem, stock: int, engineers: int) -> str | None:
        if stock > last:
            return f"The occupancy is {numeral(problem.occupancy(stock, engineers))}: past the pole."
        if stock < last:
            return "This is stable, and so is a larger stock."
        return None

    return reach(
        f"A depot with {engineers} engineers gets {depot.total_demand:g} calls a day."
        " Set the largest stock at which the team still keeps up.",
        poles,
        mistake,
        name="wait-last-stable",
        hint="The pole is where the occupancy reaches 1. Stop at the last whole number before it.",
        solution=lambda **_: (
            f"With {last} parts the occupancy is {numeral(occupancy[last])}. One more part makes it "
            f"{numeral(occupancy[last + 1])}."
        ),
        setup=preset(depot, stock=3, engineers=engineers),
        free=("stock",),
    )
