"""Lesson 5: the barrier method."""

import math
from functools import cache

from irp import cases, figures
from irp.figures.descent import MAPS, RIVALS
from irp.figures.drawing.words import numeral, pair, percent
from irp.figures.landscape import THETA, minimiser
from irp.figures.plane import Place
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import barrier_value
from irp.widgets.kit.controls import COSTS, FOUR_SLIDERS, Choice, Player, Point, Slider, Toggle, folded
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset

_START = Point("start", "start")
_PLAYER = Player("step", "iterate")
_OWN = {"": "the method's own"}
_INGREDIENTS = folded(
    "Change one ingredient",
    Choice("descent", "descent", _OWN | {"newton": "Newton", "steepest": "steepest"}),
    Choice("line_search", "line search", _OWN | {"merit": "merit function", "any-decrease": "any decrease"}),
    Slider("theta0", "first θ", "θ₀", 1e-5, 1000, optional=True),
    Slider("beta", "growth of θ", "β", 1.5, 200, optional=True),
    Slider("tolerance", "tolerance", "ε", 1e-6, 100, optional=True),
)
_TWO_VALLEYS = preset(cases.TWO_VALLEYS, start=(20, 4))


def landscape_panel() -> Panel:
    """The barrier function at one θ, and the central path.

    >>> list(landscape_panel().state)[:4]
    ['theta', 'demand_rate', 'replenishment_rate', 'service_rate']
    """
    controls = [Slider("theta", "weight of the cost", "θ", THETA.low, THETA.high), *FOUR_SLIDERS, *COSTS]
    presets = {"Case 1": preset(cases.CASE_1, theta=0.001), "Case 2": preset(cases.CASE_2, theta=0.002)}
    return Panel("landscape", figures.barrier_landscape, controls, presets)


def panel() -> Panel:
    """One run of the method, to replay from any start.

    >>> list(panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    controls = [
        *FOUR_SLIDERS,
        _START,
        _PLAYER,
        Choice("method", "method", {"barrier": "barrier (Newton)", "thesis-barrier": "as in the thesis"}),
        Choice("view", "right map", MAPS),
        Toggle("zoom", "zoom in on the optimum"),
        *_INGREDIENTS,
        *COSTS,
    ]
    own = {"descent": "", "line_search": "", "theta0": None, "beta": None, "tolerance": None}
    presets = {
        "Case 1": preset(
            cases.CASE_1, start=(24, 3.6), step=None, method="barrier", view="wait", zoom=False, **own
        ),
        "Case 2": preset(cases.CASE_2, start=(6, 1.5)),
        "Infeasible start": preset(cases.CASE_1, start=(3, 1)),
        "The thesis's method": preset(cases.CASE_1, start=(24, 3.6), method="thesis-barrier"),
        "Two valleys": _TWO_VALLEYS,
    }
    return Panel("descent", figures.descent_path, controls, presets)


def race_panel() -> Panel:
    """Steepest descent beside Newton's method.

    >>> list(race_panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    controls = [*FOUR_SLIDERS, _START, _PLAYER, Choice("rival", "steepest", RIVALS), *COSTS]
    presets = {
        "Case 1": preset(cases.CASE_1, start=(24, 3.6), step=None, rival="thesis-barrier"),
        "Case 2": preset(cases.CASE_2, start=(6, 1.5)),
    }
    return Panel("race", figures.descent_race, controls, presets)


def exercises(landscape: Panel, descent: Panel) -> Exercises:
    """The lesson's exercises, on `landscape` from `landscape_panel()` and `descent` from `panel()`.

    >>> exercises(landscape_panel(), panel())
    <4 exercises>
    """
    return Exercises(_barrier_value(), _gap(landscape), _rescue(descent), _other_valley(descent))


def _barrier_value() -> Exercise:
    depot, plan, theta = cases.CASE_1, (16, 3), 0.001
    cost, wait, occupancy = depot.cost(*plan), depot.wait(*plan), depot.occupancy(*plan)
    value = barrier_value(depot, *plan, theta, "thesis-barrier")
    barrier = (value - cost) * theta
    return number(
        f"A plan has TC = {cost:.0f}, W = {wait:.4f} against a limit of {depot.max_wait:g}, and OR ="
        f" {occupancy:.3f}. With only the terms for W and OR, what is r at θ = {theta:g}?",
        value,
        [
            (
                cost - barrier / theta,
                "Mind the sign. The logarithm of a small slack is negative, and it is subtracted.",
            ),
            (cost + barrier / theta / math.log(10), "Use natural logarithms."),
            (cost + barrier * theta, "The barrier is divided by θ, not multiplied."),
            (cost - math.log(depot.max_wait - wait) / theta, "Add the term for the occupancy."),
        ],
        hint="The two slacks are Wᵐᵃˣ − W and 1 − OR.",
        solution=(
            f"b = −log {depot.max_wait - wait:.4f} − log {1 - occupancy:.3f} = {numeral(barrier, 4)}, "
            f"so r = {cost:.0f} + {numeral(barrier, 4)}/{theta:g} = {numeral(value)}."
        ),
    )


def _gap(landscape: Panel) -> Exercise:
    depot, theta = cases.CASE_1, 0.05
    optimum = solve(depot, "barrier")
    start = (16, 4)
    before, after = (minimiser(depot, at, start).cost - optimum.cost for at in (theta, 10 * theta))
    power = round(math.log10(before / after))
    return predict(
        f"At θ = {theta:g} the minimiser x(θ) costs {numeral(before, 2)} more than the optimum. "
        "With θ ten times larger, that gap is…",
        {
            "about the same": (
                power == 0,
                "The barrier is ten times weaker, so the minimiser moves towards the edge.",
            ),
            "about 10 times smaller": (power == 1, "Try it in the panel."),
            "about 100 times smaller": (
                power == 2,
                "That would hold for an optimum inside. This one is on the edge.",
            ),
        },
        hint="Minimise x − log(x)/θ over x > 0. How far from 0 is the answer?",
        solution=(
            f"It falls to {numeral(after, 2)}. Each constraint that binds at the optimum keeps x(θ) about 1/θ"
            " away in cost, which is where the stopping rule m/θ < ε comes from."
        ),
        panel=landscape,
        setup=preset(depot, theta=theta),
    )


def _rescue(descent: Panel) -> Exercise:
    depot, start, theta0 = cases.CASE_1, (24, 3.6), 0.001

    @cache
    def gap(**change: object) -> float:
        return solve(depot, "thesis-barrier", start=start, **change).cost / solve(depot, "barrier").cost - 1

    return predict(
        "In case 1 the thesis's method stalls against the edge. It keeps steepest descent, and changes one"
        " other thing. Which brings it within 1% of the optimum?",
        {
            "the merit-function line search": (
                lambda: gap(line_search="merit") < 0.01,
                "A better step length cannot mend a direction that points into the wall.",
            ),
            "a tighter tolerance, ε = 0.0001": (
                lambda: gap(tolerance=1e-4) < 0.01,
                "Its θ₀ is m/ε, so that starts it in a still narrower valley.",
            ),
            f"a small first θ, θ₀ = {theta0:g}": (lambda: gap(theta0=theta0) < 0.01, "Try it in the panel."),
        },
        hint="Look at the landscape at the θ where the thesis's method begins.",
        solution=lambda: (
            f"Unchanged, it ends {percent(gap())} above the optimum; with θ₀ = {theta0:g},"
            f" {percent(gap(theta0=theta0))}. At a small θ the landscape is a round bowl, so it gets close"
            " before the valley narrows."
        ),
        panel=descent,
        setup=preset(depot, start=start, method="thesis-barrier"),
    )


def _other_valley(descent: Panel) -> Exercise:
    def mistake(problem: Problem, start: Place, method: str, **settings: object) -> str | None:
        best = solve(problem, "barrier")
        if best.engineers > 1e-3:
            raise ValueError("The best plan here is not the corner. Set up the panel first.")
        options = {control.key: settings[control.key] or None for control in _INGREDIENTS}
        end = solve(problem, method, start=start, **options)
        if end.cost < 1.001 * best.cost and problem.is_feasible(end.stock, end.engineers):
            return None
        return (
            f"From {pair(*start)} it ends at {pair(end.stock, end.engineers)}, and costs {numeral(end.cost)}."
        )

    return reach(
        "In the case with two valleys, find a start from which the method ends in the cheaper one.",
        descent,
        mistake,
        hint="The method only goes downhill. Start on the far side of the ridge, where the team is small.",
        solution=lambda problem, **_: (
            f"The cheaper valley is the corner (0, 0), which costs {numeral(solve(problem, 'barrier').cost)}."
            " Start close to it, with less than one part and one engineer. Nothing in a run that ends"
            " elsewhere warns of it."
        ),
        setup=_TWO_VALLEYS,
    )
