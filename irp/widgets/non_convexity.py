"""Lesson 4: non-convexity."""

from irp import cases, figures
from irp.convexity import chord_test, find_counterexample
from irp.figures.chords import SUBJECTS, verdict
from irp.figures.drawing.words import numeral, pair
from irp.figures.plane import Place, Plane
from irp.figures.valleys import cost_profile, valley_floors
from irp.model import Problem
from irp.widgets.kit.controls import (
    COSTS,
    EMERGENCY,
    ENGINEER_COST,
    FOUR_SLIDERS,
    Action,
    Choice,
    Point,
    Slider,
    State,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset


def panel() -> Panel:
    """The chord test, with ends to drag.

    >>> list(panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    controls = [
        *FOUR_SLIDERS,
        Choice("subject", "test", SUBJECTS),
        Point("a", "end a", letter="a"),
        Point("b", "end b", letter="b"),
        Slider("weight", "weight of end a", "φ", 0, 1, step=0.01),
        Action("find", "Find a counterexample", _find),
        *COSTS,
    ]
    depot = cases.HEAVY_LOAD
    presets = {
        "The wait (figure 4.7)": preset(depot, subject="wait", a=(8, 4), b=(28, 4), weight=0.5),
        "The occupancy (figure 4.8)": preset(depot, subject="occupancy", a=(8, 2), b=(29, 3)),
        "The feasible set (figure 4.9)": preset(depot, subject="feasible set", a=(5.5, 2.2), b=(29, 4)),
        "An unstable end": preset(depot, a=(20, 1), b=(20, 6)),
    }
    return Panel("chord", figures.chord, controls, presets)


def variables_panel() -> Panel:
    """The wait at a fixed team, against stock and against the emergency probability.

    >>> list(variables_panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    controls = [*FOUR_SLIDERS, EMERGENCY, Slider("engineers", "engineers", "E", 0.1, 100)]
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD, engineers=4),
        "Case 1": preset(cases.CASE_1, engineers=2),
    }
    return Panel("variables", figures.hidden_convexity, controls, presets)


def valleys_panel() -> Panel:
    """The least cost against the size of the team.

    >>> list(valleys_panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    presets = {
        "Two valleys": preset(cases.TWO_VALLEYS),
        "Case 1": preset(cases.CASE_1),
        "Case 2": preset(cases.CASE_2),
    }
    return Panel("valleys", figures.least_cost, [*FOUR_SLIDERS, ENGINEER_COST, *COSTS[:-1]], presets)


def exercises(chord: Panel, valleys: Panel) -> Exercises:
    """The lesson's exercises, on `chord` from `panel()` and `valleys` from `valleys_panel()`.

    >>> exercises(panel(), valleys_panel())
    <4 exercises>
    """
    return Exercises(_chord_height(chord), _leave_the_region(chord), _cost(chord), _two_valleys(valleys))


def _find(arguments: State) -> tuple[State, str]:
    found = find_counterexample(arguments["problem"], arguments["subject"])
    if found is None:
        return (
            {},
            f"The search found no counterexample for {SUBJECTS[arguments['subject']]}. That is no proof.",
        )
    return {"a": found.a, "b": found.b, "weight": found.weight}, ""


def _chord_height(chord: Panel) -> Exercise:
    depot, a, b, weight = cases.HEAVY_LOAD, (10, 3), (26, 4), 0.25
    first, second = depot.occupancy(*a), depot.occupancy(*b)
    test = chord_test(depot, "occupancy", a, b, weight)
    return number(
        f"The occupancy is {numeral(first, 4)} at a and {numeral(second, 4)} at b. If it were convex, what is"
        f" the most that it could be at φa + (1 − φ)b, for φ = {weight}?",
        test.bound,
        [
            (chord_test(depot, "occupancy", a, b, 1 - weight).bound, "φ is the weight of a, so b has 1 − φ."),
            ((first + second) / 2, "That is the chord at its midpoint."),
            (max(first, second), "Convexity promises more than the larger end: it promises the chord."),
            (test.value, "That is the function itself, not the bound on it."),
        ],
        tolerance=0.002,
        hint="Weight the two values just as the two points are weighted.",
        solution=(
            f"{weight} × {numeral(first, 4)} + {1 - weight} × {numeral(second, 4)} = "
            f"{numeral(test.bound, 4)}. The occupancy there is in fact {numeral(test.value, 4)}."
        ),
        panel=chord,
        setup=preset(depot, subject="occupancy", a=a, b=b, weight=weight),
    )


def _leave_the_region(chord: Panel) -> Exercise:
    def mistake(problem: Problem, a: Place, b: Place, weight: float, **_: object) -> str | None:
        test = chord_test(problem, "feasible set", a, b, weight)
        if not all(test.ends_valid):
            return verdict(test)
        if test.is_counterexample:
            return None
        if any(chord_test(problem, "feasible set", a, b, step / 50).is_counterexample for step in range(51)):
            return "Your chord does leave the region, but not at this φ. Slide φ to where it is outside."
        return "The whole chord lies inside the region."

    def solution(problem: Problem, a: Place, b: Place, weight: float, **_: object) -> str:
        own = chord_test(problem, "feasible set", a, b, weight)
        test = own if own.is_counterexample else find_counterexample(problem, "feasible set")
        if test is None:
            return "The search finds no such chord for these parameters. Set up the panel again."
        return f"Take a = {pair(*test.a)}, b = {pair(*test.b)} and φ = {test.weight:g}. {verdict(test)}"

    return reach(
        "Place a chord between two feasible plans that leaves the region, and slide φ to a point outside.",
        chord,
        mistake,
        hint="The edge bulges upwards. Put one end just above it on each side of the bulge.",
        solution=solution,
        setup=preset(cases.HEAVY_LOAD.replace(demand_rate=3), subject="feasible set", a=(6, 4), b=(24, 5)),
    )


def _cost(chord: Panel) -> Exercise:
    depot = cases.HEAVY_LOAD

    def found() -> bool:
        return find_counterexample(depot, "cost") is not None

    return predict(
        "The cost TC contains the same Erlang B as the wait does. Is there a chord that the cost rises"
        " above?",
        {
            "Yes": (found, "In the cost, B appears on its own. In the wait it also feeds the queue."),
            "No": (lambda: not found(), "Let the panel search for one."),
        },
        hint="TC is O·E + H·S + C·λ·B(S, λ/ν). Which way does each term bend?",
        solution=(
            "Two terms are linear, and B is convex in S, so their sum is convex. The search comes back empty,"
            " though only this argument proves that it must."
        ),
        panel=chord,
        setup=preset(depot, subject="cost"),
    )


def _two_valleys(valleys: Panel) -> Exercise:
    depot = cases.CASE_1.replace(demand_rate=3)

    def mistake(problem: Problem) -> str | None:
        if problem.total_demand != depot.total_demand:
            raise ValueError(f"Set up the panel first, and leave λ at {depot.total_demand:g}.")
        if valley_floors(cost_profile(Plane(problem))[1]).sum() > 1:
            return None
        if not problem.is_feasible(0, 0):
            return "There is one valley. The plan with no stock and no engineers is still too slow."
        return (
            "The plan with nothing is now feasible, but the cost has one valley. Change what an engineer"
            " costs."
        )

    return reach(
        f"With λ = {depot.total_demand:g} in the last panel, move the other sliders until the least cost has"
        " two valleys.",
        valleys,
        mistake,
        hint=(
            "Sending every call to the emergency channel must be allowed, and a first engineer must not pay"
            " at once."
        ),
        solution=lambda problem: (
            f"The plan (0, 0) is feasible once Wᵐᵃˣ reaches 1/νᵉᵐ, here {numeral(problem.wait(0, 0))}. It"
            " is a valley if a small team costs more than it saves, while a larger team, which works more"
            " efficiently, does better. So loosen the limit, and then raise O."
        ),
        setup=preset(depot),
    )
