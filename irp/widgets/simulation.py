"""Lesson 7: is the model right?"""

from functools import cache

from irp import cases, figures
from irp.figures.drawing.words import count, duration, euros, percent
from irp.model import Problem
from irp.simulation import markov, simulate
from irp.solvers import solve
from irp.widgets import depot as living
from irp.widgets.kit.controls import (
    COSTS,
    DEMAND,
    EMERGENCY,
    FOUR_SLIDERS,
    MAX_WAIT,
    REPLENISHMENT,
    SERVICE,
    Choice,
    Slider,
    folded,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset

_PLAN = [
    Slider("stock", "stock", "S", 0, 600, step=1, unit="parts"),
    Slider("engineers", "engineers", "E", 1, 100, step=1, unit="engineers"),
]
_KINDS = {"exponential": "exponential", "fixed": "fixed", "lognormal": "uneven (lognormal)"}
_SHAPES = [Choice("lead_time", "lead times", _KINDS), Choice("repair_time", "repair times", _KINDS)]
_SEED = Slider("seed", "random seed", "", 0, 100, step=1)
_USUAL = {"lead_time": "exponential", "repair_time": "exponential", "seed": 1}
_PRESETS = {
    "Heavy load": preset(cases.HEAVY_LOAD, stock=8, engineers=2, **_USUAL),
    "One engineer": preset(cases.HEAVY_LOAD, stock=3, engineers=1, **_USUAL),
    "Case 1": preset(cases.CASE_1, stock=14, engineers=3, **_USUAL),
}


def timeline_panel() -> Panel:
    """The living depot as a valve, beside its Markov chain, with a question on lead times.

    >>> timeline_panel()
    <Panel 'timeline'>
    """
    return living.valve_panel().pose(_fixed_lead_times())


def panel() -> Panel:
    """Formula, exact value and simulation side by side.

    >>> list(panel().state)[:2]
    ['stock', 'engineers']
    """
    controls = [*_PLAN, *folded("The depot", *FOUR_SLIDERS, EMERGENCY, *_SHAPES, _SEED)]
    return Panel("truth", figures.true_wait, controls, _PRESETS).pose(_ample_stock(), _run_length())


def error_panel() -> Panel:
    """Where the formula errs most, and whether that changes the best plan.

    >>> list(error_panel().state)[:2]
    ['max_wait', 'demand_rate']
    """
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD),
        "Case 1": preset(cases.CASE_1),
        "Case 2": preset(cases.CASE_2),
    }
    controls = [MAX_WAIT, *folded("The depot", DEMAND, REPLENISHMENT, SERVICE), *COSTS]
    error = Panel("error", figures.formula_error, controls, presets)
    return error.pose(_costly_promise(error))


def shapes_panel() -> Panel:
    """What the shapes of the lead and repair times change.

    >>> list(shapes_panel().state)[:2]
    ['stock', 'engineers']
    """
    presets = {label: _PRESETS[label] for label in ("One engineer", "Heavy load", "Case 1")}
    controls = [*_PLAN, *folded("The depot", DEMAND, REPLENISHMENT, SERVICE, _SEED)]
    return Panel("shapes", figures.time_shapes, controls, presets).pose(_open_valve())


def exercises(truth: Panel) -> Exercises:
    """The exercises of `truth` from `panel()`, in one list.

    >>> exercises(panel())
    <2 exercises>
    """
    return Exercises(*truth.exercises)


def _fixed_lead_times() -> Exercise:
    depot, plan = cases.HEAVY_LOAD, (8, 2)
    formula = float(depot.emergency_probability(plan[0]))

    @cache
    def change() -> float:
        return simulate(depot, *plan, seed=1, lead_time="fixed").emergency_probability / formula - 1

    return predict(
        "The supplier starts to deliver every part after exactly "
        f"{duration(1 / depot.replenishment_rate.item())}, the old mean. The share of calls that find no "
        "part…",
        {
            "falls": (lambda: change() < -0.02, "No delivery is late any more, but none is early either."),
            "stays the same": (lambda: abs(change()) <= 0.02, "Let both depots run, and compare."),
            "rises": (lambda: change() > 0.02, "No delivery is early any more, but none is late either."),
        },
        name="simulation-fixed-lead-times",
        hint="What does Erlang B need to know about the lead time?",
        solution=lambda: (
            f"A long run gives {percent(formula * (1 + change()))}, and Erlang B {percent(formula)}. "
            "Only the mean of the lead time counts. The last figure of this lesson returns to that."
        ),
        shows=preset(depot, stock=plan[0], engineers=plan[1], lead_time="fixed"),
    )


def _ample_stock() -> Exercise:
    depot, engineers, scarce, ample = cases.HEAVY_LOAD, 3, 11, 25
    before, after = (
        depot.wait(s, engineers) / markov.exact_wait(depot, s, engineers) - 1 for s in (scarce, ample)
    )
    return predict(
        f"With {scarce} parts and {engineers} engineers, the formula is {percent(before)} too high. "
        f"With {ample} parts its error…",
        {
            "grows": (after > before, "The queue grows, but what is it that the formula overlooks?"),
            "stays about the same": (0.5 < after / before <= 1, "How often does the shelf still run empty?"),
            "all but vanishes": (after < 0.01, "Try it in the panel."),
        },
        name="simulation-ample-stock",
        hint="If every call finds a part, which stream of calls reaches the engineers?",
        solution=(
            f"It falls to {percent(after)}. With no emergencies the engineers get the whole Poisson stream, "
            "which is just what the formula assumes."
        ),
        setup=preset(depot, stock=scarce, engineers=engineers),
        shows=preset(depot, stock=ample, engineers=engineers),
    )


def _run_length() -> Exercise:
    calls, narrower = 20_000, 4
    return number(
        f"An interval's width goes as 1/√(calls). Say that {calls:,} calls give one {narrower} hours wide. "
        "How many calls would make it 1 hour wide?",
        narrower**2 * calls,
        [
            (narrower * calls, "That would only halve the width."),
            (narrower**0.5 * calls, "The square root works the other way round."),
        ],
        name="simulation-run-length",
        hint=f"The square root of the calls must become {narrower} times as large.",
        solution=(
            f"It takes {narrower}² = {narrower**2} times the calls: {narrower**2 * calls:,}. That is why an "
            "exact value is worth having where one exists."
        ),
        unit="calls",
    )


def _costly_promise(error: Panel) -> Exercise:
    target, example = 300, cases.HEAVY_LOAD.replace(max_wait=0.5)

    def waste(problem: Problem) -> float:
        *_tried, truth = markov.true_optimum(problem)
        return max(round(solve(problem, "exact").cost - truth.cost, 6), 0)

    def mistake(problem: Problem) -> str | None:
        wasted = waste(problem)
        if wasted >= target:
            return None
        return f"With this promise the formula wastes {euros(wasted)} a day."

    def solution(problem: Problem) -> str:
        ours = problem.replace(max_wait=example.max_wait) == example and not mistake(problem)
        depot = problem if ours else example
        *_tried, truth = markov.true_optimum(depot)
        return (
            f"With a promise of {duration(depot.max_wait)}, {count(truth.stock, 'part')} and "
            f"{count(truth.engineers, 'engineer')} are fast enough, but the formula rejects them. That "
            f"wastes {euros(waste(depot))} a day."
        )

    return reach(
        f"Find a promise at which trusting the formula wastes at least {euros(target)} a day.",
        error,
        mistake,
        name="simulation-costly-promise",
        hint="Loosen the promise a little at a time, and compare the two costs in the right plot.",
        solution=solution,
        free=("max_wait",),
    )


def _open_valve() -> Exercise:
    depot, plan = cases.HEAVY_LOAD, (30, 4)

    @cache
    def waits() -> list[float]:
        shapes = "exponential", "fixed"
        return [simulate(depot, *plan, seed=1, lead_time=shape).engineer_wait for shape in shapes]

    def ratio() -> float:
        return waits()[1] / waits()[0]

    return predict(
        f"With {plan[0]} parts and {plan[1]} engineers, fixed lead times make the wait for an engineer…",
        {
            "about half as long": (lambda: ratio() < 0.7, "That is so with 3 parts. Why did it work there?"),
            "a little shorter": (lambda: 0.7 <= ratio() < 0.98, "How often is this shelf empty?"),
            "no different": (lambda: abs(ratio() - 1) <= 0.02, "Try it in the panel."),
        },
        name="simulation-open-valve",
        hint="Lead times reach the engineers only through the valve.",
        solution=lambda: (
            f"It is {duration(waits()[0])} with exponential lead times, and {duration(waits()[1])} with "
            "fixed ones. This shelf is almost never empty, so the engineers cannot tell when parts arrive."
        ),
        shows=preset(depot, stock=plan[0], engineers=plan[1]),
    )
