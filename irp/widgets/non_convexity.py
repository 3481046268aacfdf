"""Lesson 4: non-convexity."""

import numpy as np

from irp import cases, figures
from irp._support.checks import OnePartPlan
from irp.convexity import chord_test, chord_under_bulge, find_counterexample
from irp.figures.common.plane import Plane
from irp.figures.drawing.words import count, days, numeral, pair, percent
from irp.figures.non_convexity.chord import SUBJECTS, verdict
from irp.figures.non_convexity.compromise import compromise
from irp.figures.non_convexity.least_cost import cost_profile, visible_minima
from irp.model import Problem
from irp.widgets.kit.controls import (
    DEMAND,
    EMERGENCY,
    EMERGENCY_COST,
    ENGINEER_COST,
    FOUR_SLIDERS,
    HOLDING_COST,
    MAX_WAIT,
    REPLENISHMENT,
    SERVICE,
    STOCK,
    Action,
    Choice,
    Point,
    Slider,
    State,
    folded,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset

_DEPOT = folded("The depot", *FOUR_SLIDERS, EMERGENCY)
_ENDS = Point("a", "end P", letter="P"), Point("b", "end Q", letter="Q")


def compromise_panel() -> Panel:
    """Two plans to drag, and the mix of them.

    >>> list(compromise_panel().state)[:3]
    ['share', 'a', 'b']
    """
    controls = [
        Slider("share", "the mix", "φ", 0, 1, step=0.01, gloss=_on_the_way),
        Point("a", "plan P", letter="P", magnetic=True),
        Point("b", "plan Q", letter="Q", magnetic=True),
        *_DEPOT,
    ]
    presets = {"Heavy load": preset(cases.HEAVY_LOAD, a=(5, 2), b=(27, 4), share=0.5)}
    mixes = Panel("compromise", compromise, controls, presets)
    return mixes.pose(_same_stock(), _leave_the_region(mixes))


def panel() -> Panel:
    """The chord test, with ends to drag.

    >>> list(panel().state)[:4]
    ['subject', 'weight', 'a', 'b']
    """
    # Links store the weight of P. The slider shows the rest, so that it runs from P to Q.
    mix = Slider(
        "weight", "the mix", "φ", 0, 1, step=0.01, mirrored=True, gloss=lambda weight: _on_the_way(1 - weight)
    )
    controls = [
        Choice("subject", "test", SUBJECTS),
        mix,
        *_ENDS,
        Action("find", "Find a counterexample", _find),
        *_DEPOT,
        *folded("Prices, for a test of the cost", HOLDING_COST, EMERGENCY_COST, ENGINEER_COST),
    ]
    depot = cases.HEAVY_LOAD
    presets = {
        "The wait": preset(depot, subject="wait", a=(8, 4), b=(28, 4), weight=0.5),
        "The occupancy": preset(depot, subject="occupancy", a=(8, 2), b=(29, 3)),
        "The feasible region": preset(depot, subject="feasible set", a=(5.5, 2.2), b=(29, 4)),
        "An unstable end": preset(depot, a=(20, 1), b=(20, 6)),
    }
    return Panel("chord", figures.chord, controls, presets).pose(_cost(), _chord_height())


def variables_panel() -> Panel:
    """The wait at a fixed E, against stock and against the fill rate, with one marker on both.

    >>> list(variables_panel().state)[:2]
    ['stock', 'engineers']
    """
    controls = [STOCK, Slider("engineers", "engineers", "E", 0.1, 100, unit="engineers"), *_DEPOT]
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD, engineers=4, stock=8),
        "Case 1": preset(cases.CASE_1, engineers=2),
    }
    return Panel("variables", figures.hidden_convexity, controls, presets)


def valleys_panel() -> Panel:
    """The least cost against the number of engineers, and a walk downhill on it.

    >>> list(valleys_panel().state)[:3]
    ['start', 'engineer_cost', 'max_wait']
    """
    controls = [
        Slider(
            "start",
            "start",
            "E",
            0,
            200,
            step=0.05,
            gloss=lambda engineers: f"from {count(engineers, 'engineer')}",
            unit="engineers",
        ),
        ENGINEER_COST,
        MAX_WAIT,
        *folded(
            "The rest of the depot", DEMAND, REPLENISHMENT, SERVICE, EMERGENCY, HOLDING_COST, EMERGENCY_COST
        ),
    ]
    presets = {
        "Two valleys": preset(cases.TWO_VALLEYS, start=2.8),
        "Case 1": preset(cases.CASE_1, start=5),
        "Case 2": preset(cases.CASE_2, start=1),
    }
    valleys = Panel("valleys", figures.least_cost, controls, presets)
    return valleys.pose(_two_valleys(valleys))


def exercises(chord: Panel, valleys: Panel) -> Exercises:
    """In one list, the exercises of `chord` from `panel()` and `valleys` from `valleys_panel()`.

    >>> exercises(panel(), valleys_panel())
    <3 exercises>
    """
    return Exercises(*chord.exercises, *valleys.exercises)


def _on_the_way(share: float) -> str:
    return f"{percent(round(share, 9))} of the way from P to Q"


def _find(arguments: State) -> tuple[State, str]:
    found = find_counterexample(arguments["problem"], arguments["subject"])
    if found is None:
        return (
            {},
            f"The search found no counterexample for {SUBJECTS[arguments['subject']]}. That is no proof.",
        )
    return {"a": found.a, "b": found.b, "weight": found.weight}, ""


def _same_stock() -> Exercise:
    depot, a, b = cases.HEAVY_LOAD, (10, 3), (10, 5)
    breaks = any(chord_test(depot, "feasible set", a, b, step / 4).is_counterexample for step in (1, 2, 3))
    return predict(
        "Two other managers agree on the stock, and differ only on the team. Both keep the promise. Can a mix"
        " of their plans break it?",
        {
            "Yes": (breaks, "With the stock fixed, so is the work. Compare the mix with the smaller team."),
            "No": (not breaks, "Put Q straight above P, and slide the mix."),
        },
        name="convexity-same-stock",
        hint="It is the parts that send work to the engineers.",
        solution="The mix has the same work as the smaller team, and more engineers. So calls wait less.",
        shows=preset(depot, a=a, b=b),
    )


def _leave_the_region(mixes: Panel) -> Exercise:
    def mistake(problem: Problem, a: OnePartPlan, b: OnePartPlan, share: float) -> str | None:
        test = chord_test(problem, "feasible set", a, b, 1 - share)
        if not all(test.ends_valid):
            return "P and Q must both keep the promise."
        if test.is_counterexample:
            return None
        if any(chord_test(problem, "feasible set", a, b, step / 50).is_counterexample for step in range(51)):
            return "Some mixes of these plans do break the promise, but this one keeps it. Slide φ."
        return "Every mix of these two plans keeps the promise."

    def solution(problem: Problem, a: OnePartPlan, b: OnePartPlan, share: float) -> str:
        own = chord_test(problem, "feasible set", a, b, 1 - share)
        test = own if own.is_counterexample else chord_under_bulge(problem, np.arange(4.0, 29))
        assert test  # only this exercise's own depot is ever checked
        return f"Take P = {pair(*test.a)}, Q = {pair(*test.b)} and φ = {1 - test.weight:g}. {verdict(test)}"

    return reach(
        "Another depot has faster repairs. Set it up, then drag P and Q so that both keep the promise, and a"
        " mix of them breaks it.",
        mixes,
        mistake,
        name="convexity-leave-the-region",
        hint="The edge of the region bulges upwards. Put one plan just above it on each side of the bulge.",
        solution=solution,
        setup=preset(cases.HEAVY_LOAD.replace(service_rate=3, max_wait=0.2), a=(8, 3), b=(24, 3.5)),
        free=("a", "b", "share"),
    )


def _cost() -> Exercise:
    depot = cases.HEAVY_LOAD

    def found() -> bool:
        return find_counterexample(depot, "cost") is not None

    return predict(
        "The cost TC contains the same Erlang B as the wait does. Can the cost rise above a chord too?",
        {
            "Yes": (found, "In the cost, B appears on its own. In the wait it also feeds the queue."),
            "No": (lambda: not found(), "Let the panel search for such a chord."),
        },
        name="convexity-cost",
        hint="TC = O·E + H·S + C·λ·B. Which way does each term bend?",
        solution=(
            "Two terms are straight, and B is convex in S, so their sum is convex. A search finds no"
            " counterexample, but only this argument proves that there is none."
        ),
        shows=preset(depot, subject="cost"),
    )


def _chord_height() -> Exercise:
    depot, a, b, share = cases.HEAVY_LOAD, (10, 3), (26, 4), 0.25
    first, second = depot.wait(*a), depot.wait(*b)
    test = chord_test(depot, "wait", a, b, 1 - share)
    return number(
        f"Calls wait {numeral(first)} days at one plan P and {numeral(second)} days at another, Q. If W were"
        " convex, what is the most that they could wait a quarter of the way from P to Q?",
        test.bound,
        [
            (
                chord_test(depot, "wait", a, b, share).bound,
                "That is nearer to Q. Here P has the larger weight.",
            ),
            ((first + second) / 2, "That is the chord's height halfway."),
            (max(first, second), "Convexity promises more than the larger end: it promises the chord."),
        ],
        name="convexity-chord-height",
        unit="days",
        hint="Weight the two waits just as the two plans are weighted.",
        solution=(
            f"{1 - share} × {numeral(first)} + {share} × {numeral(second)} = {days(test.bound)}."
            f" In fact they wait {days(test.value)}."
        ),
        shows=preset(depot, subject="wait", a=a, b=b, weight=1 - share),
    )


def _two_valleys(valleys: Panel) -> Exercise:
    def mistake(problem: Problem, **_: object) -> str | None:
        if visible_minima(cost_profile(Plane(problem))[1]).sum() > 1:
            return None
        if not problem.is_feasible(0, 0):
            return "There is one valley. The plan with no stock and no engineers is still too slow."
        return "The plan with nothing is now feasible, but the cost has one clear valley. Try another O."

    def solution(problem: Problem, **_: object) -> str:
        return (
            f"The plan (0, 0) is feasible once the limit reaches the van's {days(problem.wait(0, 0))}."
            " It is a valley when a small team costs more than it saves. So loosen the limit, and raise O"
            " until the hill between the two shows."
        )

    return reach(
        "Another depot has one valley. Set it up, then change only O and the limit until it has two.",
        valleys,
        mistake,
        name="convexity-two-valleys",
        hint="Sending every call to the van must be allowed, and a first engineer must not pay at once.",
        solution=solution,
        setup=preset(cases.CASE_1.replace(demand_rate=3, emergency_rate=5)),
        free=("start", "engineer_cost", "max_wait"),
    )
