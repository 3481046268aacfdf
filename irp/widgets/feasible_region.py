"""Lesson 3: the feasible region."""

from irp import cases, figures
from irp._support.checks import OnePartPlan
from irp.edges import least_stock
from irp.figures.drawing.words import days, euros, numeral, pair, percent, standing
from irp.figures.region.equal_cost import equal_cost
from irp.model import Problem
from irp.solvers import solve
from irp.widgets.kit.controls import (
    COSTS,
    DEMAND,
    DEPOT,
    EMERGENCY,
    MAX_WAIT,
    REPLENISHMENT,
    SERVICE,
    Point,
    Slider,
    Toggle,
    folded,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset

_PLAN = Point("plan", "your plan", magnetic=True)


def panel() -> Panel:
    """The region, its whole-number plans, and the line of equal cost through a clicked plan.

    >>> list(panel().state)[:3]
    ['max_wait', 'demand_rate', 'plan']
    """
    controls = [
        MAX_WAIT,
        DEMAND,
        _PLAN,
        Toggle("show_best", "show the best plan"),
        *folded("The rest of the depot", REPLENISHMENT, SERVICE, *COSTS),
    ]
    presets = {
        "Case 1": preset(cases.CASE_1, plan=(18, 4), show_best=False),
        "Case 2": preset(cases.CASE_2, plan=(4, 1)),
        "Light load": preset(cases.LIGHT_LOAD, plan=(6, 3)),
        "Heavy load": preset(cases.HEAVY_LOAD, plan=(18, 4)),
    }
    region = Panel("region", figures.feasible_region, controls, presets)
    return region.pose(_wall(), _cheapest(region))


def cost_panel() -> Panel:
    """The line of equal cost, to lower until it last touches the region.

    >>> list(cost_panel().state)[:2]
    ['saving', 'plan']
    """
    saving = Slider(
        "saving",
        "lower the line",
        "",
        0,
        1e8,
        step=10,
        gloss=lambda less: f"{euros(less)} a day less than your plan",
        unit="€ a day",
    )
    presets = {
        "Case 1": preset(cases.CASE_1, plan=(17, 4), saving=0),
        "Heavy load": preset(cases.HEAVY_LOAD, plan=(18, 4)),
        "Dear engineers": preset(cases.HEAVY_LOAD.replace(engineer_cost=3000), plan=(17, 4)),
    }
    return Panel("cost", equal_cost, [saving, _PLAN, *DEPOT, *COSTS], presets).pose(_rounding())


def constraints_panel() -> Panel:
    """Each constraint alone, and both together.

    >>> list(constraints_panel().state)[:2]
    ['demand_rate', 'plan']
    """
    controls = [
        DEMAND,
        Point("plan", "your plan"),
        *folded("The rest of the depot", REPLENISHMENT, SERVICE, MAX_WAIT, EMERGENCY),
    ]
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD, plan=(20, 1)),
        "Light load": preset(cases.LIGHT_LOAD, plan=(6, 3)),
    }
    constraints = Panel("constraints", figures.constraints, controls, presets)
    return constraints.pose(_occupancy(), _fragment(constraints))


def exercises(region: Panel, constraints: Panel) -> Exercises:
    """In one list, the exercises of `region` from `panel()` and `constraints` from `constraints_panel()`.

    >>> exercises(panel(), constraints_panel())
    <4 exercises>
    """
    return Exercises(*region.exercises, *constraints.exercises)


def _wall() -> Exercise:
    depot = cases.CASE_1
    faster = depot.replace(service_rate=2 * depot.service_rate)
    before, after = least_stock(depot), least_stock(faster)
    why = "With less stock, waiting for the van alone breaks the promise. Do the engineers change that?"
    return predict(
        "The engineers learn to work twice as fast. The least stock that lets a huge team keep the promise…",
        {
            "falls": (after < before, f"Faster repairs move the lower wall down. {why}"),
            "stays the same": (after == before, "Move μ and watch the left wall."),
            "rises": (after > before, f"Faster repairs cannot make a plan worse. {why}"),
        },
        name="region-wall",
        hint="The wait for the van is Wˢ = B(S, λ/ν)/νᵉᵐ. Is the repair rate μ in it?",
        solution=(
            f"It stays at S = {numeral(after)}, where the wait for the van alone equals the limit."
            " Engineers play no part in that wait. Only the lower wall drops."
        ),
        shows=preset(faster),
    )


def _rounding() -> Exercise:
    depot, rounded = cases.CASE_2, (3, 1)
    relaxed, best = solve(depot, "barrier"), solve(depot, "exact")
    saving = float(depot.cost(*rounded)) - best.cost
    return predict(
        f"In a quieter depot the line last touches the region at {relaxed.stock[0]:.2f} parts and"
        f" {relaxed.engineers:.2f} engineers. Which whole plan is the best?",
        {
            f"{pair(*rounded)}, the nearest": (saving <= 0, "The nearest need not be the cheapest."),
            "(3, 0), which saves the wages": (best.engineers == 0, "Who would do the repairs?"),
            "That point alone does not tell": (saving > 0, "Here the nearest plan is the best."),
        },
        name="region-rounding",
        hint="Raise the line from its last touch. Does the dot that it reaches first depend on its shape?",
        solution=(
            f"The shape of the line decides. Here {pair(best.stock, best.engineers)} lies further away than"
            f" {pair(*rounded)}, but costs {euros(round(saving))} a day less."
        ),
        shows=preset(depot, plan=rounded, saving=saving // 10 * 10),
    )


def _occupancy() -> Exercise:
    depot, (stock, engineers) = cases.CASE_1, (8, 2)
    emergency_probability = depot.emergency_probability(stock)
    occupancy = depot.occupancy(stock, engineers)
    rate, speed = depot.total_demand, depot.service_rate
    return number(
        f"A depot gets {rate:g} calls a day, and {percent(emergency_probability)} of them find no part."
        f" Each of its {engineers} engineers can do {speed:g} repairs a day."
        " What share of the time are they busy?",
        occupancy,
        [
            (
                rate / (engineers * speed),
                "Calls that find no part never reach the engineers. Take them out first.",
            ),
            (depot.engineer_load(stock), "That is the work of the whole team. Share it out."),
            (
                rate * emergency_probability / (engineers * speed),
                "The engineers get the calls that do find a part.",
            ),
        ],
        name="region-occupancy",
        unit="%",
        hint="Divide the repairs that reach the team each day by the repairs that it could do.",
        solution=(
            f"OR = {rate:g} × (1 − {numeral(emergency_probability)}) / ({engineers} × {speed:g})"
            f" = {percent(occupancy)}."
        ),
        shows=preset(depot, plan=(stock, engineers)),
    )


def _cheapest(region: Panel) -> Exercise:
    def mistake(problem: Problem, plan: OnePartPlan, **_: object) -> str | None:
        stock, engineers = plan
        if stock % 1 or engineers % 1:
            return "Parts and engineers come in whole numbers: choose one of the dots."
        if not problem.is_feasible(stock, engineers):
            return f"{standing(problem, stock, engineers)}."
        best = solve(problem, "exact")
        if (excess := problem.cost(stock, engineers) - best.cost) <= 1e-9 * best.cost:
            return None
        change = "stock" if engineers == best.engineers else "number of engineers"
        return f"That is feasible, but costs {euros(excess)} a day too much. Try another {change}."

    def solution(problem: Problem, **_: object) -> str:
        best = solve(problem, "exact")
        terms = " + ".join(euros(term) for term in problem.cost_terms(best.stock, best.engineers))
        return (
            f"The cheapest is {pair(best.stock, best.engineers)}. Engineers, parts and emergencies cost "
            f"{terms} = {euros(best.cost)} a day, and calls wait {days(best.wait)}."
        )

    return reach(
        "Set up another depot. With the best plan hidden, move the ring to the cheapest feasible dot.",
        region,
        mistake,
        name="region-cheapest",
        hint="Every dot under the black line is cheaper than your plan. Move to one, until none is left.",
        solution=solution,
        setup=preset(cases.CASE_1.replace(demand_rate=3, engineer_cost=2500, max_wait=0.06), plan=(16, 4)),
        free=("plan",),
    )


def _fragment(constraints: Panel) -> Exercise:
    def mistake(problem: Problem, plan: OnePartPlan) -> str | None:
        if problem.occupancy(*plan) < 1:
            return (
                f"The occupancy here is {numeral(problem.occupancy(*plan))}, so the formula tells the truth."
            )
        if problem.raw_wait(*plan) > problem.max_wait:
            return "This plan is unstable, but the formula is over the limit too, so nobody is fooled."
        return None

    def solution(problem: Problem, plan: OnePartPlan) -> str:
        stock = round(max(plan[0], least_stock(problem) + 1), 1)
        example = plan
        if mistake(problem, plan):
            example = stock, float(problem.engineer_load(stock)) / 2
        return (
            f"At {pair(*example)} the occupancy is {numeral(problem.occupancy(*example))}, and"
            f" the formula gives W = {days(problem.raw_wait(*example))}. The true wait is"
            " infinite."
        )

    return reach(
        "Set up a lightly loaded depot. Find a plan that fools the formula even here.",
        constraints,
        mistake,
        name="region-fragment",
        hint="The team must be smaller than its work, which here is a fraction of one engineer.",
        solution=solution,
        setup=preset(cases.LIGHT_LOAD, plan=(6, 3)),
        free=("plan",),
    )
