"""Lesson 5: the barrier method."""

import math
from functools import cache

from irp import cases
from irp._support.checks import OnePartPlan
from irp.figures.barrier_method.barrier_landscape import barrier_landscape
from irp.figures.barrier_method.central_path import THETA
from irp.figures.barrier_method.descent_path import MAPS, descent_path
from irp.figures.barrier_method.descent_race import RIVALS, descent_race
from irp.figures.barrier_method.runs import plan_of
from irp.figures.barrier_method.shadow_price import shadow_price
from irp.figures.barrier_method.simplest_barrier import simplest_barrier
from irp.figures.barrier_method.zigzag import STEPS, progress, zigzag
from irp.figures.drawing.words import MINUTES, euros, numeral, pair, percent
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier.one_theta import minimiser, valley_shape, wait_price
from irp.widgets.kit.controls import (
    COSTS,
    DEMAND,
    DEPOT,
    MAX_WAIT,
    REPLENISHMENT,
    SERVICE,
    Choice,
    Player,
    Point,
    Slider,
    Toggle,
    folded,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset

_START = Point("start", "start")
_PLAYER = Player("step", "iterate")
_OWN = {"": "the method's own"}
_METHOD = folded(
    "The method",
    Choice("method", "method", {"barrier": "barrier (Newton)", "thesis-barrier": "as in the thesis"}),
    Choice("descent", "descent", _OWN | {"newton": "Newton", "steepest": "steepest"}),
    Choice("line_search", "line search", _OWN | {"merit": "merit function", "any-decrease": "any decrease"}),
    Slider("theta0", "first θ", "θ₀", 1e-5, 1000, optional=True),
    Slider("beta", "growth of θ", "β", 1.5, 200, optional=True),
    Slider("tolerance", "tolerance", "ε", 1e-6, 100, optional=True),
)
_USUAL_START = 24, 3.6
_TWO_VALLEYS = preset(cases.TWO_VALLEYS, start=(20, 4))


def _theta(low: float = THETA.low, high: float = THETA.high) -> Slider:
    return Slider("theta", "weight of the cost", "θ", low, high)


def wall_panel() -> Panel:
    """The barrier in one dimension.

    >>> wall_panel().state
    {'theta': 2.0}
    """
    presets = {"Soft wall": {"theta": 2}, "Sharp wall": {"theta": 40}}
    return Panel("wall", simplest_barrier, [_theta(0.4, 100)], presets).pose(_by_hand())


def landscape_panel() -> Panel:
    """The barrier function at one θ, and the central path.

    >>> list(landscape_panel().state)[:4]
    ['theta', 'demand_rate', 'replenishment_rate', 'service_rate']
    """
    presets = {"Case 1": preset(cases.CASE_1, theta=0.001), "Case 2": preset(cases.CASE_2, theta=0.002)}
    return Panel("landscape", barrier_landscape, [_theta(), *DEPOT, *COSTS], presets).pose(_narrowing())


def panel() -> Panel:
    """One run of the method, to replay from any start.

    >>> list(panel().state)[:4]
    ['step', 'view', 'zoom', 'start']
    """
    view = Choice("view", "second map", MAPS)
    zoom = Toggle("zoom", "zoom in on the end of the run")
    controls = [_PLAYER, view, zoom, _START, *DEPOT, *_METHOD, *COSTS]
    own = {"descent": "", "line_search": "", "theta0": None, "beta": None, "tolerance": None}
    presets = {
        "Case 1": preset(
            cases.CASE_1, start=_USUAL_START, step=None, method="barrier", view="wait", zoom=False, **own
        ),
        "Case 2": preset(cases.CASE_2, start=(6, 1.5)),
        "Infeasible start": preset(cases.CASE_1, start=(3, 1)),
        "The thesis's method": preset(cases.CASE_1, method="thesis-barrier", view="magnifier"),
        "Two valleys": _TWO_VALLEYS,
    }
    descent = Panel("descent", descent_path, controls, presets)
    return descent.pose(_other_valley(descent))


def zigzag_panel() -> Panel:
    """Steepest descent and Newton's method at one θ, with a magnifier on the iterate.

    >>> list(zigzag_panel().state)[:2]
    ['step', 'theta']
    """
    presets = {"Case 1": preset(cases.CASE_1, theta=0.008, step=None)}
    return Panel("zigzag", zigzag, [_PLAYER, _theta(0.002), *DEPOT, *COSTS], presets).pose(_stall())


def race_panel() -> Panel:
    """Steepest descent against Newton's method, over a whole run.

    >>> list(race_panel().state)[:3]
    ['step', 'rival', 'start']
    """
    controls = [_PLAYER, Choice("rival", "steepest", RIVALS), _START, *DEPOT, *COSTS]
    presets = {
        "Case 1": preset(cases.CASE_1, start=_USUAL_START, step=None, rival="thesis-barrier"),
        "Case 2": preset(cases.CASE_2, start=(6, 1.5)),
    }
    return Panel("race", descent_race, controls, presets).pose(_fair_start())


def price_panel() -> Panel:
    """What a minute of the promise costs, by the barrier and by solving again.

    >>> list(price_panel().state)[:2]
    ['theta', 'max_wait']
    """
    controls = [_theta(), MAX_WAIT, *folded("The depot", DEMAND, REPLENISHMENT, SERVICE), *COSTS]
    presets = {"Case 1": preset(cases.CASE_1, theta=0.002), "Case 2": preset(cases.CASE_2, theta=0.01)}
    return Panel("price", shadow_price, controls, presets).pose(_one_minute())


def exercises(landscape: Panel, descent: Panel) -> Exercises:
    """The exercises of `landscape` from `landscape_panel()` and of `descent` from `panel()`, in one list.

    >>> exercises(landscape_panel(), panel())
    <2 exercises>
    """
    return Exercises(*landscape.exercises, *descent.exercises)


def _by_hand() -> Exercise:
    slope, theta = 5, 4
    return number(
        f"Let the cost be {slope}x, so that the curve is {slope}x − log(x)/θ. At θ = {theta}, at which x is "
        "it lowest?",
        1 / (slope * theta),
        [
            (1 / theta, f"That is for the cost x. The slope of {slope}x is {slope}."),
            (slope / theta, f"Solve {slope} = 1/(θx) once more: the {slope} ends up below the line."),
            (theta / slope, "The logarithm is divided by θ, not multiplied."),
        ],
        name="barrier-by-hand",
        hint="Differentiate, and set the slope to zero.",
        solution=(
            f"{slope} − 1/(θx) = 0 gives x = {numeral(1 / (slope * theta))}. A steeper cost presses closer "
            f"to the wall, but the cost there, {slope}x, is again 1/θ."
        ),
    )


def _narrowing() -> Exercise:
    depot, theta = cases.CASE_1, 0.02

    @cache
    def ratio(at: float) -> float:
        return valley_shape(depot, plan_of(minimiser(depot, at, _USUAL_START)), at)[1]

    def grows(power: int) -> bool:
        return round(math.log10(ratio(100 * theta) / ratio(theta))) == power

    return predict(
        f"At θ = {theta:g} the contours are about {ratio(theta):.0f} times as long as they are wide. With θ "
        "a hundred times larger, that ratio is…",
        {
            "about the same": (lambda: grows(0), "The barrier acts across the wall, and hardly along it."),
            "about 10 times larger": (lambda: grows(1), "Try it with the slider."),
            "about 100 times larger": (lambda: grows(2), "It is 100 times narrower, but shorter too."),
        },
        name="barrier-narrowing",
        hint="Across the wall the curvature is that of −log(x)/θ at x = 1/θ. Along it, it is the cost's own.",
        solution=lambda: (
            f"It is {ratio(100 * theta):.0f}. The curvature across the wall grows like θ, that along it "
            "stays, and a contour's shape goes with the square root of their ratio."
        ),
        shows=preset(depot, theta=100 * theta),
    )


def _other_valley(descent: Panel) -> Exercise:
    def mistake(problem: Problem, start: OnePartPlan, **_: object) -> str | None:
        end = solve(problem, "barrier", start=start)
        if end.cost > 1.001 * solve(problem, "barrier").cost:
            return f"From {pair(*start)} it ends at {pair(end.stock, end.engineers)}, at {euros(end.cost)}."
        return None

    return reach(
        "Another depot has two valleys. Set it up, and find a start that ends in the cheaper one.",
        descent,
        mistake,
        name="barrier-other-valley",
        hint="The method only goes downhill. In lesson 4, where did the cheaper valley lie?",
        solution=lambda problem, **_: (
            "Start at (1, 1). The run then slides into the "
            f"corner, which costs {euros(solve(problem, 'barrier').cost)} a day."
        ),
        setup=_TWO_VALLEYS,
        free=("start", "step", "view", "zoom"),
    )


def _stall() -> Exercise:
    depot, theta, later = cases.CASE_1, 0.008, 0.08

    @cache
    def gain() -> float:
        return progress(depot, later) / progress(depot, theta)

    return predict(
        f"Make θ ten times larger, {later:g}. In its {STEPS} steps, steepest descent then gets…",
        {
            "further: the sides are steeper": (
                lambda: gain() > 1.25,
                "Steep sides push it across the gutter, not along it.",
            ),
            "about as far": (
                lambda: 0.8 <= gain() <= 1.25,
                "Each step ends on the other side. How far is that?",
            ),
            "much less far": (lambda: gain() < 0.8, "Try it with the slider."),
        },
        name="barrier-stall",
        hint="A step is about as long as the gutter is wide.",
        solution=lambda: (
            f"It comes {progress(depot, later):.0%} of the way. The gutter is ten times narrower, and so "
            "each step is far shorter. Newton's method hardly notices."
        ),
        shows=preset(depot, theta=later),
    )


def _fair_start() -> Exercise:
    depot = cases.CASE_1

    @cache
    def gap() -> float:
        end = solve(depot, "barrier", start=_USUAL_START, descent="steepest")
        return end.cost / solve(depot, "barrier").cost - 1

    return predict(
        "Let steepest descent begin at a small θ and follow the central path, as Newton does. It ends…",
        {
            "as far off as before": (lambda: gap() > 0.01, "At a small θ there is no gutter yet."),
            "within 1%, but short of the optimum": (lambda: 1e-9 < gap() <= 0.01, "Try it in the panel."),
            "as exactly as Newton": (lambda: gap() <= 1e-9, "The gutter still comes, as θ rises."),
        },
        name="barrier-fair-start",
        hint="What shape has the landscape at the first θ, and at the last?",
        solution=lambda: (
            f"It gets close while the bowl is round, and stalls in the gutter, {percent(gap())} above the "
            "optimum."
        ),
        shows=preset(depot, rival="barrier"),
    )


def _one_minute() -> Exercise:
    promise, theta = 36, 2
    depot = cases.CASE_1.replace(max_wait=promise / MINUTES)
    centre = minimiser(depot, theta, _USUAL_START)
    slack, price = promise - centre.wait * MINUTES, wait_price(depot, centre) / MINUTES
    return number(
        f"For a promise of {promise} minutes, the floor at θ = {theta} has a slack of {numeral(slack)} "
        "minutes. What does a minute less add to the daily cost?",
        price,
        [
            (price * theta, "Divide by θ too."),
            (price * theta**2, "θ belongs below the line, beside the slack."),
            (price * MINUTES, "That is for a whole day less. Keep the slack in minutes."),
        ],
        name="barrier-one-minute",
        hint="The price is 1/(θ·slack).",
        solution=(
            f"1/({theta} × {numeral(slack)}) = {euros(price)} a day. The tighter the promise, the dearer "
            "each further minute."
        ),
        tolerance=0.03,
        unit="€",
        shows=preset(depot, theta=theta),
    )
