"""Lesson 3: the feasible region."""

from irp import cases, figures
from irp.edges import least_stock
from irp.figures.drawing.words import numeral, pair, standing
from irp.figures.plane import Place
from irp.model import Problem
from irp.solvers import solve
from irp.widgets.kit.controls import COSTS, EMERGENCY, FOUR_SLIDERS, Point, Toggle
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset


def panel() -> Panel:
    """The region, its whole-number plans, and the values at a clicked plan.

    >>> list(panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    controls = [
        *FOUR_SLIDERS,
        Point("plan", "your plan", magnetic=True),
        Toggle("show_best", "show the best plan"),
        *COSTS,
    ]
    presets = {
        "Case 1": preset(cases.CASE_1, plan=(18, 4), show_best=False),
        "Case 2": preset(cases.CASE_2, plan=(4, 1)),
        "Light load": preset(cases.LIGHT_LOAD, plan=(6, 3)),
        "Heavy load": preset(cases.HEAVY_LOAD, plan=(18, 4)),
    }
    return Panel("region", figures.feasible_region, controls, presets)


def constraints_panel() -> Panel:
    """Each constraint alone, and both together.

    >>> list(constraints_panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    presets = {
        "Heavy load (figure 4.5)": preset(cases.HEAVY_LOAD, plan=(20, 1)),
        "Light load (figure 4.4)": preset(cases.LIGHT_LOAD, plan=(6, 3)),
    }
    return Panel(
        "constraints", figures.constraints, [*FOUR_SLIDERS, EMERGENCY, Point("plan", "your plan")], presets
    )


def exercises(region: Panel, constraints: Panel) -> Exercises:
    """The lesson's exercises, on `region` from `panel()` and `constraints` from `constraints_panel()`.

    >>> exercises(panel(), constraints_panel())
    <4 exercises>
    """
    return Exercises(_wall(region), _occupancy(region), _cheapest(region), _fragment(constraints))


def _wall(region: Panel) -> Exercise:
    depot = cases.CASE_1
    before, after = least_stock(depot), least_stock(depot.replace(service_rate=2 * depot.service_rate))
    why = "At the wall, emergencies alone use up the limit. Do the engineers play a part in those?"
    return predict(
        "In case 1 the engineers learn to work twice as fast. The region's steep left wall…",
        {
            "moves left": (after < before, f"Faster repairs lower the floor. {why}"),
            "stays where it is": (after == before, "Move μ in the panel and watch the wall."),
            "moves right": (after > before, f"Faster repairs cannot make a plan worse. {why}"),
        },
        hint="Which parameters appear in Wˢ = B(S, λ/ν)/νᵉᵐ?",
        solution=(
            f"The wall is at S = {numeral(before)} before and {numeral(after)} after. It stands where Wˢ ="
            " Wᵐᵃˣ, and Wˢ does not depend on μ or E."
        ),
        panel=region,
        setup=preset(depot),
    )


def _occupancy(region: Panel) -> Exercise:
    depot, (stock, team) = cases.CASE_1, (8, 2)
    loss, occupancy = depot.emergency_probability(stock), depot.occupancy(stock, team)
    rate, speed = depot.total_demand, depot.service_rate
    return number(
        f"With λ = {rate:g}, μ = {speed:g} and {stock} parts, B = {numeral(loss, 4)}. "
        f"What is the occupancy of {team} engineers?",
        occupancy,
        [
            (rate / (team * speed), "Emergency calls never reach the engineers. Take them out first."),
            (depot.engineer_load(stock), "That is σ, the work of the whole team. Share it out."),
            (rate * loss / (team * speed), "The engineers get the calls that find a part: 1 − B of them."),
        ],
        hint="OR = γ/(Eμ), where γ = λ(1 − B).",
        solution=f"OR = {rate:g} × (1 − {numeral(loss, 4)}) / ({team} × {speed:g}) = {numeral(occupancy)}.",
        panel=region,
        setup=preset(depot, plan=(stock, team)),
    )


def _cheapest(region: Panel) -> Exercise:
    def mistake(problem: Problem, plan: Place, **_: object) -> str | None:
        stock, team = plan
        if stock % 1 or team % 1:
            return "Parts and engineers come in whole numbers: choose one of the dots."
        if not problem.is_feasible(stock, team):
            return f"{standing(problem, stock, team)}."
        best = solve(problem, "exact")
        if (excess := problem.cost(stock, team) - best.cost) <= 1e-9 * best.cost:
            return None
        change = "stock" if team == best.engineers else "number of engineers"
        return f"That is feasible, but costs {numeral(excess)} too much. Try another {change}."

    def solution(problem: Problem, **_: object) -> str:
        best = solve(problem, "exact")
        terms = " + ".join(numeral(term) for term in problem.cost_terms(best.stock, best.engineers))
        return (
            f"The cheapest is {pair(best.stock, best.engineers)}. Engineers, holding and emergencies cost "
            f"{terms} = {numeral(best.cost)}, and calls wait {numeral(best.wait)}."
        )

    return reach(
        "In the first panel, find the cheapest feasible whole-number plan, without showing the best plan.",
        region,
        mistake,
        hint="Walk along each of the lowest rows of dots until the cost stops falling, and compare the rows.",
        solution=solution,
        setup=preset(cases.CASE_1.replace(demand_rate=3, engineer_cost=2500, max_wait=0.06), plan=(16, 4)),
    )


def _fragment(constraints: Panel) -> Exercise:
    def mistake(problem: Problem, plan: Place) -> str | None:
        if problem.total_demand >= problem.service_rate:
            raise ValueError("This depot is busy. Set up the panel first.")
        if problem.occupancy(*plan) < 1:
            return (
                f"The occupancy here is {numeral(problem.occupancy(*plan))}, so the formula tells the truth."
            )
        if problem.raw_wait(*plan) > problem.max_wait:
            return "This plan is unstable, but the formula is over the limit too, so nobody is fooled."
        return None

    def solution(problem: Problem, plan: Place) -> str:
        stock = round(max(plan[0], least_stock(problem) + 1), 1)
        example = plan if mistake(problem, plan) is None else (stock, float(problem.engineer_load(stock)) / 2)
        return (
            f"At {pair(*example)} the occupancy is {numeral(problem.occupancy(*example))}, so E − σ is"
            f" negative and the formula gives W = {numeral(problem.raw_wait(*example))}. The true wait is"
            " infinite."
        )

    return reach(
        "Even a lightly loaded depot has a false fragment. In the second panel, put your plan inside it.",
        constraints,
        mistake,
        hint="The team must be smaller than σ, and here σ is only a fraction of one engineer.",
        solution=solution,
        setup=preset(cases.LIGHT_LOAD, plan=(6, 3)),
    )
