"""Lesson 6: many parts."""

import numpy as np

from irp import cases, figures
from irp.figures.drawing.words import numeral, percent
from irp.model import PER_PART, Problem
from irp.solvers import solve
from irp.solvers.greedy import cheapest_stock
from irp.study.trials import study_case
from irp.widgets.kit.controls import ENGINEER_COST, MAX_WAIT, SERVICE, Action, PartsTable, Slider, State
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset

__all__ = ["exercises", "panel", "study_panel"]

_PARTS = PartsTable(
    "parts",
    "parts",
    (
        Slider("demand_rate", "call rate", "λ", 0, 20),
        Slider("replenishment_rate", "replenishment rate", "ν", 0.05, 100),
        Slider("emergency_rate", "emergency rate", "ν^em", 0.1, 1000),
        Slider("holding_cost", "holding cost", "H", 0, 100_000),
        Slider("emergency_cost", "emergency cost", "C", 0, 100_000),
    ),
)


class CasePanel(Panel):
    """A panel whose parts come from a table, with their rates scaled by two sliders."""

    def arguments(self) -> State:
        state = self.state
        values = dict(zip(PER_PART, np.transpose(state.pop("parts")), strict=True))
        values["demand_rate"] = (values["demand_rate"] * state.pop("demand_scale")).round(12)
        values["replenishment_rate"] = (
            values["replenishment_rate"] * state.pop("replenishment_scale")
        ).round(12)
        return {"problem": Problem(**values, **state)}


def panel() -> Panel:
    """Every method on one case, with parts to edit.

    >>> list(panel().state)[:4]
    ['demand_scale', 'replenishment_scale', 'service_rate', 'max_wait']
    """
    controls = [
        Slider("demand_scale", "call rates, times", "λ", 0.2, 5),
        Slider("replenishment_scale", "replenishment, times", "ν", 0.2, 5),
        SERVICE,
        MAX_WAIT,
        ENGINEER_COST,
        _PARTS,
    ]
    presets = {
        "Five parts": _case(cases.FIVE_PARTS),
        "Two parts": _case(cases.TWO_PARTS),
        "Dear engineers": _case(cases.DEAR_ENGINEERS),
    }
    return CasePanel("methods", figures.compare_methods, controls, presets)


def study_panel(methods: Panel) -> Panel:
    """The study, behind a button. A click on a case opens it in the panel `methods`.

    >>> list(study_panel(panel()).state)[:4]
    ['parts', 'cases', 'seed', 'case']
    """

    def run(_: State) -> tuple[State, str]:
        study.release_work()
        return {}, ""

    def stop(_: State) -> tuple[State, str]:
        study.hold_work()
        return {}, ""

    def open_case(arguments: State) -> tuple[State, str]:
        problem = study_case(arguments["parts"], arguments["seed"], arguments["case"])
        methods.set(**methods.complete(_case(problem)))
        methods.reveal()
        return {}, f"Case {arguments['case']} is now in the first panel."

    controls = [
        Slider("parts", "part types", "K", 1, _PARTS.most, step=1),
        Slider("cases", "cases", "", 5, 150, step=1),
        Slider("seed", "seed", "", 0, 100, step=1),
        Action("run", "Run the study", run),
        Action("stop", "Stop", stop, primary=False),
        Slider("case", "chosen case", "", 1, 150, step=1),
        Action("open", "Open it in the first panel", open_case, primary=False, on_click=True),
    ]
    presets = {
        "A quick look": {"parts": 5, "cases": 30, "seed": 1, "case": 1},
        "150 cases of 2 parts": {"parts": 2, "cases": 150},
        "150 cases of 5 parts": {"parts": 5, "cases": 150},
    }
    study = Panel("study", figures.study_overview, controls, presets, holds_work=True)
    return study


def exercises(methods: Panel) -> Exercises:
    """The lesson's exercises, on `methods` from `panel()`.

    >>> exercises(panel())
    <4 exercises>
    """
    return Exercises(_ratio(), _holding_back(methods), _certificate(methods), _fool_the_greedy(methods))


def _case(problem: Problem) -> State:
    rows = np.transpose([getattr(problem, name) for name in PER_PART]).tolist()
    return preset(problem, parts=rows, demand_scale=1, replenishment_scale=1)


def _ratio() -> Exercise:
    depot, stock, team = cases.TWO_PARTS, [9, 4], 3
    before, after = depot.wait(stock, [team, team + 1])
    gain = before - after
    return number(
        f"Engineer number {team + 1} costs {depot.engineer_cost:g} and lowers the wait from"
        f" {numeral(before, 4)} to {numeral(after, 4)}. What does the greedy pay for each 0.001 of wait that"
        " this buys?",
        depot.engineer_cost / (1000 * gain),
        [
            (depot.engineer_cost / gain, "That is the price of a whole unit of time. Scale it to 0.001."),
            (1000 * gain / depot.engineer_cost, "That is time for money. Turn it over."),
            (
                depot.engineer_cost / (1000 * after),
                "Divide by the fall in the wait, not by the wait that is left.",
            ),
        ],
        hint="Divide the extra cost by the fall in the wait, counted in thousandths.",
        solution=(
            f"{depot.engineer_cost:g} / {numeral(1000 * gain, 4)} ="
            f" {numeral(depot.engineer_cost / (1000 * gain))}. The greedy works this out for every possible"
            " addition, and takes the cheapest."
        ),
    )


def _holding_back(methods: Panel) -> Exercise:
    depot = cases.DEAR_ENGINEERS
    alone, best = cheapest_stock(depot), solve(depot, "exact")
    return predict(
        f"Engineers are dear and slow. On their own, the two parts are cheapest at stocks of {alone[0]} and"
        f" {alone[1]}. With the engineers and the limit on the wait, the optimal stock is…",
        {
            "higher": (
                best.stock.sum() > alone.sum(),
                "A limit often calls for more stock. But what does stock do to Wᴱ?",
            ),
            "the same": (
                (best.stock == alone).all(),
                "That would hold if stock had no effect on the engineers.",
            ),
            "lower": (best.stock.sum() < alone.sum(), "Try it in the panel."),
        },
        hint="Every call that finds a part needs one of these engineers.",
        solution=(
            f"It is {best.stock[0]} and {best.stock[1]}, with {best.engineers} engineers. Sending calls to"
            " the emergency service is cheaper than hiring for them, so each part's own best stock is no"
            " lower bound."
        ),
        panel=methods,
        setup=_case(depot),
    )


def _certificate(methods: Panel) -> Exercise:
    depot = cases.FIVE_PARTS
    bound, cost = solve(depot, "barrier").cost, solve(depot, "greedy").cost
    return number(
        f"The global relaxed optimum costs {bound:.0f}, and the greedy's plan {cost:.0f}. From these alone, "
        "what is the most that a better whole-number plan could save?",
        cost - bound,
        [
            (0, "The greedy may well be optimal, but these two numbers do not prove it."),
            (bound, "That is the least that any plan can cost. How far is the greedy from it?"),
            (100 * (1 - bound / cost), "Give it in money, not as a percentage."),
        ],
        hint="Every whole-number plan is also a plan of the relaxation.",
        solution=(
            f"No plan costs less than {bound:.0f}, so at most {cost - bound:.0f}. Closing that last gap takes"
            " the exact method's sharper bound."
        ),
        panel=methods,
        setup=_case(depot),
    )


def _fool_the_greedy(methods: Panel) -> Exercise:
    def excess(problem: Problem) -> float:
        best = solve(problem, "exact", time_limit=2).cost
        return solve(problem, "greedy").cost / best - 1 if best else 0

    def mistake(problem: Problem) -> str | None:
        if problem == cases.DEAR_ENGINEERS:
            raise ValueError("The greedy does miss this preset. Find a case of your own.")
        return None if excess(problem) > 1e-9 else "The greedy finds the optimum of this case."

    def solution(problem: Problem) -> str:
        if (share := excess(problem)) > 1e-9:
            return (
                f"The greedy is {percent(share)} too dear here: no single local move leads from its plan to"
                " the best."
            )
        found = next(case for case in range(1, 151) if excess(study_case(5, 1, case)) > 1e-9)
        return f"In the study with 5 parts and seed 1, choose case {found}, and open it in the first panel."

    return reach(
        "Find a case where the greedy misses the optimum, and show it in the first panel.",
        methods,
        mistake,
        hint="Run the study, and click a case whose greedy dot lies above zero.",
        solution=solution,
    )
