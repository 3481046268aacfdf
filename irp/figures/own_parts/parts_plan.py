"""Lesson 8: the plan for a list of parts: what its promise costs, and which parts it lets run out."""

import numpy as np

from irp._support.tables import Table
from irp.figures.common.curve_labels import label
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import Progress, slow
from irp.figures.drawing.words import numeral
from irp.figures.own_parts.cost_against_limit import cost_against_limit
from irp.model import Problem
from irp.parts_list import PartsList, Plan, format_duration, parse_duration
from irp.parts_list.output.page_words import page_text
from irp.parts_list.parts import as_used_in, reading_in_words
from irp.parts_list.quantities.history import is_lumpy
from irp.solvers.exact import exact_run
from irp.solvers.result import Result

_SECONDS = 60  # of solving, after which the best plan so far stands, with its gap
_MOST_NAMED, _MOST_DOTS = 60, 1500
_RAREST = 0.001  # per cent


def parts_plan(parts: PartsList, problem: Problem) -> Scene:
    """The cheapest plan for `problem`, which is `parts.problem(…)`, with where its money goes.

    >>> from irp.parts_list import EXAMPLE_SETTINGS, example_list, read_parts
    >>> parts = read_parts(example_list(), time_unit="year")
    >>> parts_plan(parts, parts.problem(**EXAMPLE_SETTINGS)).sentence[:16]
    'For the 36 parts'
    """
    solving = solve_slowly(problem)
    assert solving.latest
    result, unit = solving.latest, parts.time_unit
    plan = Plan(parts, problem, result)
    per = f"per {unit or 'unit of time'}"
    money = f"{parts.currency} {per}".strip()
    hour = parse_duration("1h", unit) if unit else None
    plots = [cost_against_limit(problem, result, hour, money), _shortages_plot(plan, money)]
    cost = f"{numeral(result.cost)} {parts.currency}".strip()
    if parts.currency == "€":
        cost = words.euros(result.cost)
    opening = "For" if solving.done or result.converged else "So far, for"
    sentence = (
        f"{opening} the {words.count(len(parts), 'part')} of {parts.name}:"
        f" {words.count(int(result.stock.sum()), 'unit')}"
        f" of stock and {words.count(result.engineers, 'engineer')}, at {cost} {per},"
        f" {_proof(plan)}. Calls wait {format_duration(result.wait, unit)}, against a limit of"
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
    return Scene("A plan for your parts", plots, sentence, caption, tables=tables, height=370)


def solve_slowly(problem: Problem) -> Progress[Result]:
    """The exact method's progress, with at least a first plan to show."""
    return slow(exact_run, problem, None, _SECONDS).hurry(0.03)


def _proof(plan: Plan) -> str:
    """How near to the optimum the plan is known to be."""
    gap = plan.gap or 0
    if plan.result.converged and gap <= 1e-9:
        return "proven optimal"
    if plan.result.lower_bound:
        return f"within {words.percent(max(gap, 1e-9))} of the optimum"
    return "with no bound yet"


def _shortages_plot(plan: Plan, money: str) -> Plot:
    """A dot for each part that is called for. What lies off the axes is drawn at their edge."""
    problem = plan.problem
    called = np.flatnonzero(problem.demand_rate)
    holding = problem.holding_cost[called]
    dearest = float(holding.max()) or 1
    low = max(float(holding.min()), dearest * 1e-6)
    x = Axis(
        f"holding one unit ({money})", ranges.round_up(low / 3), ranges.round_up(1.5 * dearest), log=True
    )
    y = Axis("calls that find no stock (%)", _RAREST, 200, log=True)
    shares = 100 * problem.emergency_probability(plan.result.stock)[called]
    across, up = holding.clip(x.low), shares.clip(y.low)
    # A short list gives each dot its part's name, to be read by pointing at it.
    if len(called) <= _MOST_NAMED:
        dots = [(across[[n]], up[[n]], plan.parts.label(part)) for n, part in enumerate(called.tolist())]
    else:
        stride = 1 + len(called) // _MOST_DOTS
        dots = [(across[::stride], up[::stride], "parts" if stride == 1 else f"one part in {stride}")]
    size = 8 if len(dots) == len(called) else 4
    marks: list[Mark] = [Dots(a, b, name=name, colour=style.STOCK, size=size) for a, b, name in dots]
    marks.append(label(x.low, y.high, "← cheap parts", (6, -9), style.MUTED))
    marks.append(label(x.high, y.low, "dear parts →", (-6, 9), style.MUTED))
    return Plot("Which parts may run out", x, y, marks)


def _reading_table(parts: PartsList) -> Table:
    rows = [[reading.header, reading_in_words(parts, reading)] for reading in parts.readings]
    notes = [["note", page_text(note)] for note in parts.notes]
    return Table("How the file was read", ["column", "read as"], rows + notes)
