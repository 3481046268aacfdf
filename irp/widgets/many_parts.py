"""Lesson 6: many parts."""

import numpy as np

from irp import cases, figures
from irp.figures.drawing.words import MINUTES, euros, numeral, percent
from irp.figures.many_parts.priced_bound import priced_bound
from irp.model import PER_PART, Problem
from irp.solvers import solve
from irp.solvers.exact.pricing import Pricing, charged_cost
from irp.solvers.greedy import cheapest_stock
from irp.study.quick import STORED_CASES, STORED_SEED, stored_cases
from irp.study.tables import gaps
from irp.study.trials import study_case
from irp.widgets.kit.controls import (
    ENGINEER_COST,
    MAX_WAIT,
    SERVICE,
    Action,
    PartsTable,
    Slider,
    State,
    folded,
)
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel, preset

__all__ = ["bound_panel", "exercises", "panel", "study_panel"]

_PARTS = PartsTable(
    "parts",
    "parts",
    (
        Slider("demand_rate", "call rate", "λ", 0, 20, unit="calls a day"),
        Slider("replenishment_rate", "replenishment rate", "ν", 0.05, 100, unit="deliveries a day"),
        Slider("emergency_rate", "emergency rate", "ν^em", 0.1, 1000, unit="deliveries a day"),
        Slider("holding_cost", "holding cost", "H", 0, 100_000, unit="€ a day"),
        Slider("emergency_cost", "emergency cost", "C", 0, 100_000, unit="€"),
    ),
    group="The parts",
)
_RATES = [
    Slider(
        "demand_scale", "scale the calls", "λ", 0.2, 5, gloss=lambda scale: f"{scale:g} times as many calls"
    ),
    Slider(
        "replenishment_scale",
        "scale the supply",
        "ν",
        0.2,
        5,
        gloss=lambda scale: f"parts come {scale:g} times as fast",
    ),
    SERVICE,
]
_CASES = {
    "Five kinds": cases.FIVE_PARTS,
    "Two kinds": cases.TWO_PARTS,
    "Dear engineers": cases.DEAR_ENGINEERS,
}


class CasePanel(Panel):
    """A panel whose parts come from a table, with their rates scaled by two sliders."""

    def arguments(self) -> State:
        state = self.state
        values = dict(zip(PER_PART, np.transpose(state.pop("parts")), strict=True))
        values["demand_rate"] = (values["demand_rate"] * state.pop("demand_scale")).round(12)
        values["replenishment_rate"] = (
            values["replenishment_rate"] * state.pop("replenishment_scale")
        ).round(12)
        values |= {key: state.pop(key) for key in ("service_rate", "max_wait", "engineer_cost")}
        return {"problem": Problem(**values), **state}


class _StudyPanel(Panel):
    """A panel whose work may be stopped half way, and whose script then stops there too."""

    def _script_arguments(self) -> State:
        arguments = self.arguments()
        if progress := self._scene().progress:
            arguments["stop_after"] = round(progress * arguments["cases"])
        return arguments


def panel() -> Panel:
    """Four methods on one case, with parts to edit.

    >>> list(panel().state)[:2]
    ['max_wait', 'engineer_cost']
    """
    controls = [MAX_WAIT, ENGINEER_COST, *folded("The depot", *_RATES), _PARTS]
    presets = {label: _case(problem) for label, problem in _CASES.items()}
    return CasePanel("methods", figures.compare_methods, controls, presets).pose(_holding_back(), _ratio())


def bound_panel() -> Panel:
    """A price for waiting, and the lower bound that it proves.

    >>> list(bound_panel().state)[:2]
    ['price', 'engineers']
    """
    controls = [
        Slider(
            "price",
            "price of waiting",
            "p",
            0,
            100_000,
            step=1,
            gloss=lambda price: f"{euros(price)} a day for each minute",
            unit="€",
        ),
        Slider("engineers", "fix the team at", "E", 0, 200, step=1, optional=True, unit="engineers"),
        *folded("The depot", *_RATES, MAX_WAIT, ENGINEER_COST),
        _PARTS,
    ]
    presets = {label: _case(problem, price=20, engineers=None) for label, problem in _CASES.items()}
    bound = CasePanel("bound", priced_bound, controls, presets)
    return bound.pose(_bound_by_hand(), _rule_out(bound))


def study_panel(methods: Panel) -> Panel:
    """The study. A button opens its chosen case in the panel `methods`; a new seed waits for another.

    >>> list(study_panel(panel()).state)
    ['parts', 'cases', 'case', 'seed']
    """

    def run(_: State) -> tuple[State, str]:
        study.release_work()
        return {}, ""

    def stop(_: State) -> tuple[State, str]:
        study.hold_work()
        return {}, ""

    def open_case(arguments: State) -> tuple[State, str]:
        case = min(arguments["case"], arguments["cases"])
        methods.set(**methods.complete(_case(study_case(arguments["parts"], arguments["seed"], case))))
        methods.reveal()
        return {}, f"Case {case} is now in the first panel."

    controls = [
        Slider("parts", "kinds of part", "K", 1, _PARTS.most, step=1),
        Slider("cases", "cases", "", 5, STORED_CASES, step=1),
        Slider("case", "chosen case", "", 1, STORED_CASES, step=1),
        Action("open", "Open it in the first panel", open_case, primary=False),
        *folded(
            "Draw new cases",
            Slider("seed", "seed", "", 0, 100, step=1),
            Action("run", "Run the study", run),
            Action("stop", "Stop", stop, primary=False),
        ),
    ]
    presets = {
        "A quick look": {"parts": 5, "cases": 30, "seed": STORED_SEED, "case": 1},
        "150 cases, 2 kinds": {"parts": 2, "cases": 150},
        "150 cases, 5 kinds": {"parts": 5, "cases": 150},
    }
    study = _StudyPanel("study", figures.study_overview, controls, presets, holds_work=True)
    return study.pose(_rescue(study))


def exercises(methods: Panel) -> Exercises:
    """The exercises of `methods` from `panel()`, as a list of their own.

    >>> exercises(panel())
    <2 exercises>
    """
    return Exercises(*methods.exercises)


def _case(problem: Problem, **options: object) -> State:
    rows = np.transpose([getattr(problem, name) for name in PER_PART]).tolist()
    return preset(problem, parts=rows, demand_scale=1, replenishment_scale=1, **options)


def _holding_back() -> Exercise:
    depot = cases.DEAR_ENGINEERS
    alone, best = cheapest_stock(depot), solve(depot, "exact")
    return predict(
        f"In another depot, engineers are dear and slow. On their own, its two kinds of part are"
        f" cheapest at stocks of {alone[0]} and {alone[1]}. The best plan stocks…",
        {
            "more": (
                best.stock.sum() > alone.sum(),
                "A promise often calls for that. But what does stock do to the queue?",
            ),
            "the same": (
                (best.stock == alone).all(),
                "That would hold if stock had no effect on the engineers.",
            ),
            "less": (best.stock.sum() < alone.sum(), "Try it in the panel."),
        },
        name="parts-holding-back",
        hint="Every call that finds a part needs one of these engineers.",
        solution=(
            f"It stocks {best.stock[0]} and {best.stock[1]}, with {best.engineers} engineers. Sending calls"
            " to the van is cheaper than hiring for them."
        ),
        shows=_case(depot),
    )


def _ratio() -> Exercise:
    depot, stock, engineers = cases.TWO_PARTS, [9, 4], 3
    before, after = (MINUTES * depot.wait(stock, [engineers, engineers + 1])).round(1)
    wage, gain = depot.engineer_cost, before - after
    return number(
        f"One more engineer costs {euros(wage)} a day, and cuts the mean wait from {before:g} to {after:g}"
        " minutes. What does this step cost a day, for each minute that it saves?",
        wage / gain,
        [
            (gain / wage, "That is minutes for a euro. Turn it over."),
            (wage / after, "Divide by the fall in the wait, not by the wait that is left."),
            (wage / before, "Divide by the fall in the wait, not by the wait before it."),
        ],
        name="parts-ratio",
        hint="Divide the extra cost by the fall in the wait.",
        solution=(
            f"{wage:g} / {numeral(gain)} = {euros(wage / gain)}. The greedy works this out for every possible"
            " step, and takes the cheapest."
        ),
        unit="€",
    )


def _bound_by_hand() -> Exercise:
    depot, price = cases.TWO_PARTS, 10
    priced = Pricing(depot).at(MINUTES * price)
    *stock, engineers = priced.plans[0, priced.by_engineers.argmin()]
    cost = round(float(depot.cost(stock, engineers)))
    wait = round(MINUTES * float(depot.wait(stock, engineers)), 1)
    limit = MINUTES * depot.max_wait
    bound = charged_cost(cost, wait, price, limit)
    return number(
        f"In another depot, at {euros(price)} a minute, the line rests on a plan that costs {euros(cost)}"
        f" a day and waits {wait:g} minutes. The promise is {limit:g} minutes. What is the bound?",
        bound,
        [
            (cost, "That plan is too slow. Follow the line to the promise."),
            (cost + price * wait, "Charge only the minutes over the promise."),
            (cost - price * (wait - limit), "The line rises as the wait gets shorter."),
        ],
        name="parts-bound-by-hand",
        hint="Add the price for each minute over the promise.",
        solution=f"{cost:,} + {price} × ({wait:g} − {limit:g}) = {euros(bound)} a day.",
        tolerance=0.001,
        unit="€",
        shows=_case(depot, price=price, engineers=None),
    )


def _rule_out(bound: Panel) -> Exercise:
    depot, engineers = cases.FIVE_PARTS, 4

    def enough(prices: np.ndarray) -> np.ndarray:
        return Pricing(depot, engineers).at(MINUTES * prices).bound > solve(depot, "exact").cost

    def mistake(price: float, **_: object) -> str | None:
        if enough(np.array([price])).item():
            return None
        return "This bound still leaves room for a cheaper plan."

    return reach(
        f"Prove that the best plan for the five kinds cannot have {engineers} engineers:"
        " find a price that rules that team out.",
        bound,
        mistake,
        name="parts-rule-out",
        hint="A team is ruled out when its bound is above the cost of a plan that we already have.",
        solution=lambda **_: (
            f"From {euros(int(enough(np.arange(300)).argmax()))} a minute, the bound is above the best plan's"
            f" cost. No plan with {engineers} engineers need be looked at."
        ),
        setup=_case(depot, price=0, engineers=engineers),
        free=("price",),
    )


def _rescue(study: Panel) -> Exercise:
    parts = 2

    def saving() -> np.ndarray:
        return -gaps(stored_cases(parts, STORED_CASES, STORED_SEED), "barrier-greedy", "greedy")

    def mistake(case: int, **_: object) -> str | None:
        if saving()[case - 1] > 0:
            return None
        return f"In case {case} it saves nothing."

    return reach(
        f"Among {STORED_CASES} depots with {parts} kinds of part, find one where a barrier start leads the"
        " greedy to a cheaper plan.",
        study,
        mistake,
        name="parts-rescue",
        hint="Look for a diamond in the middle row that has none under it, and click it.",
        solution=lambda **_: (
            f"In case {saving().argmax() + 1} it saves {percent(saving().max())}. In the greedy's other"
            " misses, both starts end at the same cost."
        ),
        setup={"parts": parts, "cases": STORED_CASES},
        free=("case",),
    )
