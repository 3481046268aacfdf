"""Lesson 8: the plan for a list of parts, where its money goes, and what a tighter promise would cost."""

import numpy as np

from irp._tables import Table
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Bars
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import Progress, slow
from irp.figures.drawing.words import numeral
from irp.figures.frontier import frontier_plot
from irp.model import Problem
from irp.parts_list import PartsList, Plan, format_duration, parse_duration
from irp.parts_list.history import is_lumpy
from irp.parts_list.page_words import page_text
from irp.parts_list.parts import as_used_in, in_words
from irp.solvers.exact import exact_run
from irp.solvers.result import Result

_SECONDS = 60  # of solving, after which the best plan so far stands, with its gap
_PARTS_SHOWN = 10
_NAME_LENGTH = 19


def parts_plan(parts: PartsList, problem: Problem) -> Scene:
    """The cheapest plan for `problem`, which is `parts.problem(…)`, with where its money goes.

    >>> from irp.parts_list import EXAMPLE_SETTINGS, example_list, read_parts
    >>> parts = read_parts(example_list(), time_unit="year")
    >>> parts_plan(parts, parts.problem(**EXAMPLE_SETTINGS)).sentence[:16]
    'For the 36 parts'
    """
    solving = solve_slowly(problem)
    assert solving.latest
    plan, unit = Plan(parts, problem, solving.latest), parts.time_unit
    result, per = plan.result, f"per {unit or 'unit of time'}"
    hour, label = (
        (parse_duration("1h", unit), "limit on the wait, hours") if unit else (1, "limit on the wait")
    )
    plots = [
        _spending_plot(plan, f"{parts.currency} {per}".strip()),
        frontier_plot(problem, result, label, hour),
    ]
    proof = (
        f"within {words.percent(max(plan.gap or 0, 1e-9))} of the optimum"
        if result.lower_bound
        else "with no bound yet"
    )
    if result.converged and (plan.gap or 0) <= 1e-9:
        proof = "proven optimal"
    sentence = (
        f"{'For' if solving.done or result.converged else 'So far, for'} the"
        f" {words.count(len(parts), 'part')} of {parts.name}: {words.count(int(result.stock.sum()), 'unit')}"
        f" of stock and {words.count(result.engineers, 'engineer')}, at {numeral(result.cost)} {per},"
        f" {proof}. Calls wait {format_duration(result.wait, unit)}, against a limit of"
        f" {format_duration(problem.max_wait, unit)}."
    )
    if parts.history and is_lumpy(parts.history, len(parts)):
        sentence += " The history is lumpier than Poisson demand, so this plan is too hopeful."
    costliest = [
        [part.label, part.stock, 100 * part.emergency_share, part.holding, part.emergency]
        for part in plan.costliest()
    ]
    terms = [[term, cost, 100 * cost / (result.cost or 1)] for term, cost in plan.cost_terms.items()]
    tables = [
        _reading_table(as_used_in(parts, problem)),
        Table("Where the money goes", ["term", f"cost {per}", "share, %"], terms, digits=3),
        Table(
            "The parts that cost most",
            ["part", "stock", "emergencies, %", "holding cost", "emergency cost"],
            costliest,
            digits=3,
        ),
    ]
    shared = [name for name in words.SYMBOLS if np.ptp(np.nan_to_num(getattr(problem, name))) == 0]
    caption = f"{words.parameters(problem, tuple(shared))}; times and rates {per}"
    return Scene("A plan for your parts", plots, sentence, caption, tables=tables)


def solve_slowly(problem: Problem) -> Progress[Result]:
    """The exact method's progress, with at least a first plan to show."""
    return slow(exact_run, problem, None, _SECONDS).hurry(0.03)


def _spending_plot(plan: Plan, unit: str) -> Plot:
    top = plan.costliest(_PARTS_SHOWN)
    holding, emergency = np.array([(part.holding, part.emergency) for part in top]).T
    places, names = np.arange(len(top)), tuple(_shortened(part.label) for part in top)
    marks = [
        Bars(places, holding, "holding", style.STOCK),
        Bars(places, emergency, "emergencies", style.EMERGENCY, base=holding),
    ]
    x = Axis(unit, 0, ranges.round_up((holding + emergency).max()))
    return Plot("The parts that cost most", x, Axis("", len(top) - 0.4, -0.6, names=names), marks)


def _shortened(name: str) -> str:
    return name if len(name) <= _NAME_LENGTH else f"{name[: _NAME_LENGTH - 1]}…"


def _reading_table(parts: PartsList) -> Table:
    rows = [[reading.header, in_words(parts, reading)] for reading in parts.readings]
    notes = [["note", page_text(note)] for note in parts.notes]
    return Table("How the file was read", ["column", "read as"], rows + notes)
