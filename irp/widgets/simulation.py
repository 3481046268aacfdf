"""Lesson 7: is the model right?"""

from irp import cases, figures, markov
from irp.figures.drawing.words import RATES, numeral, parameters, percent, standing
from irp.model import Problem
from irp.simulation import SHAPES, simulate
from irp.widgets.kit.controls import (
    COSTS,
    DEMAND,
    EMERGENCY,
    FOUR_SLIDERS,
    REPLENISHMENT,
    SERVICE,
    Choice,
    Slider,
    folded,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset

_PLAN = [Slider("stock", "stock", "S", 0, 600, step=1), Slider("engineers", "engineers", "E", 1, 100, step=1)]
_SHAPES = [
    Choice("lead_time", "lead times", {shape: shape for shape in SHAPES}),
    Choice("repair_time", "repair times", {shape: shape for shape in SHAPES}),
]
_SEED = Slider("seed", "random seed", "", 0, 100, step=1)
_USUAL = {"lead_time": "exponential", "repair_time": "exponential", "seed": 1}
_PRESETS = {
    "Heavy load": preset(cases.HEAVY_LOAD, stock=8, engineers=2, **_USUAL),
    "One engineer": preset(cases.HEAVY_LOAD, stock=3, engineers=1, **_USUAL),
    "Case 1": preset(cases.CASE_1, stock=14, engineers=3, **_USUAL),
}


def timeline_panel() -> Panel:
    """Stock, queue and busy engineers over time.

    >>> list(timeline_panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'stock']
    """
    return Panel(
        "timeline", figures.timeline, [DEMAND, REPLENISHMENT, SERVICE, *_PLAN, *_SHAPES, _SEED], _PRESETS
    )


def panel() -> Panel:
    """Formula, exact value and simulation side by side.

    >>> list(panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    controls = [*FOUR_SLIDERS, *_PLAN, *_SHAPES, *folded("More", EMERGENCY, _SEED)]
    return Panel("truth", figures.true_wait, controls, _PRESETS)


def error_panel() -> Panel:
    """Where the formula errs most, and whether that changes the best plan.

    >>> list(error_panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD),
        "Case 1": preset(cases.CASE_1),
        "Case 2": preset(cases.CASE_2),
    }
    return Panel("error", figures.formula_error, [*FOUR_SLIDERS, *COSTS], presets)


def shapes_panel() -> Panel:
    """What the shapes of the lead and repair times change.

    >>> list(shapes_panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'stock']
    """
    presets = {label: _PRESETS[label] for label in ("One engineer", "Heavy load", "Case 1")}
    return Panel("shapes", figures.time_shapes, [DEMAND, REPLENISHMENT, SERVICE, *_PLAN, _SEED], presets)


def exercises(truth: Panel) -> Exercises:
    """The lesson's exercises, on `truth` from `panel()`.

    >>> exercises(panel())
    <4 exercises>
    """
    return Exercises(_ample_stock(truth), _fixed_lead_times(), _run_length(), _wrongly_rejected(truth))


def _ample_stock(truth: Panel) -> Exercise:
    depot, team, scarce, ample = cases.HEAVY_LOAD, 4, 12, 28
    before, after = (depot.wait(s, team) / markov.exact_wait(depot, s, team) - 1 for s in (scarce, ample))
    return predict(
        f"With {scarce} parts and {team} engineers, the formula is {percent(before)} too high. "
        f"With {ample} parts its error…",
        {
            "grows": (after > before, "The queue grows, but the error comes from the shelf running empty."),
            "stays about the same": (0.5 < after / before <= 1, "How often does the shelf still run empty?"),
            "all but vanishes": (after < 0.01, "Try it in the panel."),
        },
        hint="If every call finds a part, which stream of calls reaches the engineers?",
        solution=(
            f"It falls to {percent(after)}. With no emergencies the engineers get the whole Poisson stream, "
            "which is just what the formula assumes."
        ),
        panel=truth,
        setup=preset(depot, stock=scarce, engineers=team),
    )


def _fixed_lead_times() -> Exercise:
    depot, plan = cases.HEAVY_LOAD, (8, 2)
    formula = depot.emergency_probability(plan[0])

    def change() -> float:
        return simulate(depot, *plan, seed=1, lead_time="fixed").emergency_probability / float(formula) - 1

    return predict(
        "The supplier starts to deliver exactly on time, after the same mean lead time. The share of"
        " emergencies…",
        {
            "falls": (lambda: change() < -0.02, "No delivery is late any more, but none is early either."),
            "stays the same": (lambda: abs(change()) <= 0.02, "Compare the left plot of the last panel."),
            "rises": (lambda: change() > 0.02, "No delivery is early any more, but none is late either."),
        },
        hint="What does Erlang B need to know about the lead time?",
        solution=lambda: (
            f"Simulated, it is {numeral(formula * (1 + change()))}, against {numeral(formula)} by Erlang B. "
            "A loss system depends on its service times only through their mean."
        ),
    )


def _run_length() -> Exercise:
    calls = 20_000
    low, high = simulate(cases.CASE_1, 14, 3, seed=1, calls=calls).wait_interval
    width = round(high - low, 3)
    return number(
        f"A run of {calls:,} calls gives a 95% interval {width:g} wide. About how many calls would make it"
        f" {width / 4:g} wide?",
        16 * calls,
        [
            (4 * calls, "The width does not fall in proportion to the run."),
            (2 * calls, "The square root works the other way round."),
        ],
        hint="The width of an interval falls with the square root of the number of calls.",
        solution=(
            f"A quarter of the width takes 4² = 16 times the calls: {16 * calls:,}. That is why an exact"
            " value is worth having where one exists."
        ),
    )


def _wrongly_rejected(truth: Panel) -> Exercise:
    def mistake(problem: Problem, stock: int, engineers: int, **_: object) -> str | None:
        if problem.is_feasible(stock, engineers):
            return f"The formula accepts this plan. {standing(problem, stock, engineers)}."
        exact = markov.exact_wait(problem, stock, engineers)
        return (
            None
            if exact <= problem.max_wait
            else f"This plan really is too slow: its exact wait is {numeral(exact)}."
        )

    def solution(problem: Problem, stock: int, engineers: int, **_: object) -> str:
        if mistake(problem, stock, engineers):
            problem = cases.HEAVY_LOAD
            *_tried, best = markov.true_optimum(problem)
            stock, engineers = best.stock, best.engineers
        return (
            f"With {parameters(problem, RATES)}, take S = {stock} and E = {engineers}. The formula says"
            f" {numeral(problem.wait(stock, engineers))}, but the exact wait is"
            f" {numeral(markov.exact_wait(problem, stock, engineers))}."
        )

    return reach(
        "In the second panel, find a plan that the formula rejects, although it really keeps the promise.",
        truth,
        mistake,
        hint="In the right plot, look for a dot below the limit where the curve is above it.",
        solution=solution,
        setup=preset(cases.HEAVY_LOAD, stock=6, engineers=3),
    )
