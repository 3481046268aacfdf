"""Lesson 2: the two waits and their sum."""

import numpy as np

from irp._support.checks import FloatArray, one_of
from irp.edges import least_stock
from irp.figures.common.curve_labels import Labels, tinted
from irp.figures.common.plane import STOCK_LABEL
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Line, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import count, duration, numeral, percent
from irp.model import Problem

VIEWS = {
    "all": "both waits, stacked",
    "emergency": "Wˢ alone",
    "engineers": "Wᴱ for three teams",
    "total": "W for three teams",
}
WAIT_LABEL = "mean wait W (days)"
_TALLEST = 20  # a plateau more times the other waits than this would flatten them, so it is only named


def waiting_times(problem: Problem, stock: int = 3, engineers: int = 1, view: str = "all") -> Scene:
    """Where the calls go, and the two waits that add up to W, against stock (figures 4.2 and 4.3).

    Args:
        problem: A depot with one part.
        stock: S, the stock to mark.
        engineers: E; where three numbers of engineers are shown, the smallest.
        view: "all" stacks the two waits. "emergency", "engineers" or "total" draws that wait alone.

    >>> from irp import cases
    >>> waiting_times(cases.HEAVY_LOAD, 8, 3).sentence[:59]
    '8 parts and 3 engineers: calls wait 0.206 days (4.9 hours),'
    """
    one_of("view", view, VIEWS)
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, stock, 1.3 * least_stock(problem)), whole=True)
    levels = np.union1d(np.linspace(0, x.high, 241), [stock])
    if view == "all":
        plots = [_routes(problem, x, levels, stock, engineers), _stack(problem, x, levels, stock, engineers)]
    elif view == "emergency":
        plots = [_emergency_wait(problem, x, levels, stock)]
    else:
        plots = [_three_curves(problem, x, levels, stock, engineers, view)]
    sentence = f"{words.standing(problem, stock, engineers)}."
    total = float(problem.wait(stock, engineers))
    emergency = float(problem.emergency_wait(stock))
    if np.isfinite(total):
        share = emergency / total if total else 0
        sentence += f" The van makes up {percent(share)} of the wait, and the queue for an engineer the rest."
    caption = words.parameters(problem, words.RATES)
    return Scene(
        "Waiting times", plots, sentence, caption, ranges=ranges.sliders(problem, x.high), height=440
    )


def _routes(problem: Problem, x: Axis, levels: FloatArray, stock: int, engineers: int) -> Plot:
    """The cause: stock moves calls from the emergency van to engineers who can do only so many."""
    calls, most = problem.total_demand, engineers * problem.service_rate
    served = problem.service_rate * problem.engineer_load(levels)
    here = problem.service_rate * float(problem.engineer_load(stock))
    top = max(calls, most)
    if most > 2.5 * calls:  # the line for so many engineers would flatten the rest
        top = 1.1 * calls
    y = Axis("calls a day", 0, ranges.round_up(1.1 * top))
    labels = Labels(x, y)
    busy, at_last = _how_busy(here, most), _how_busy(float(served[-1]), most)
    plan = labels.plan(stock, here, busy, "se sw ne nw")
    capacity = f"{count(engineers, 'engineer')} can do {numeral(most)} a day"
    if most > y.high:
        capacity += " ↑"
    labels.level(min(most, y.high), capacity, style.INK)
    if at_last != busy:
        labels.add(x.high, served[-1], at_last, sides="sw")
    labels.within(levels, served, calls, "to the\nvan")
    labels.reserve(stock, calls)
    labels.within(levels, 0, served, "to your\nengineers")
    marks = [
        tinted(levels, served, calls, style.EMERGENCY),
        tinted(levels, 0, served, style.ENGINEERS),
        Line(levels, served, name="calls to the engineers", colour=style.ENGINEERS),
        Line([0, x.high], most, name="the most that the team can do", dashes="--", width=1.6),
        Line(stock, [0, here], colour=style.ENGINEERS, width=5),
        Line(stock, [here, calls], colour=style.EMERGENCY, width=5),
        plan,
    ]
    return Plot("Where the calls go", x, y, [*marks, *labels.notes], picks=("stock",))


def _how_busy(repairs: float, most: float) -> str:
    if repairs >= most:
        return "swamped"
    return f"{percent(round(repairs / most, 2))} busy"


def _stack(problem: Problem, x: Axis, levels: FloatArray, stock: int, engineers: int) -> Plot:
    """The effect: W^S, and on top of it the queue's share of W."""
    emergency, total = problem.emergency_wait(levels), problem.wait(levels, engineers)
    first = float(problem.emergency_wait(stock))
    here = float(problem.wait(stock, engineers))
    y = _wait_axis(WAIT_LABEL, problem, total, here)
    labels, stable = Labels(x, y), np.isfinite(total)
    sides = "se sw" if here > 0.3 * y.high else "e nw ne"
    plan = labels.plan(stock, here, f"W = {_duration_or_infinity(here)}", sides)
    limit = labels.limit(problem)
    labels.within(levels, 0, emergency, "the van")
    labels.reserve(stock, here)
    roof = np.minimum(total, 2 * y.high)
    marks: list[Mark] = [
        tinted(levels, 0, emergency, style.EMERGENCY),
        tinted(levels[stable], emergency[stable], roof[stable], style.ENGINEERS),
    ]
    if stable.all():
        if engineers * problem.service_rate > problem.total_demand and total[-1] > y.high:
            labels.add(x.high, y.high, f"up to {duration(total[-1])} ↑", sides="sw")
        labels.within(levels, emergency, roof, "waiting for\nan engineer")
    else:
        beyond = levels[stable.sum() - 1 :]
        marks.append(Band(beyond, emergency[-len(beyond) :], colour=style.NEGATIVE, top=y.high, hatch="xx"))
        labels.within(levels, np.where(stable, y.high, emergency), y.high, "the queue grows\nwithout end")
    marks += [
        Line(levels, emergency, name="Wˢ", colour=style.EMERGENCY, width=1.6),
        limit,
        Line(stock, [0, first], colour=style.EMERGENCY, width=5),
        Line(stock, [first, min(here, y.high)], colour=style.ENGINEERS, width=5),
        Line(levels, np.where(stable, total, np.nan), name="W"),
        plan,
    ]
    return Plot("How long they wait", x, y, [*marks, *labels.notes], picks=("stock",))


def _emergency_wait(problem: Problem, x: Axis, levels: FloatArray, stock: int) -> Plot:
    waits, here = problem.emergency_wait(levels), float(problem.emergency_wait(stock))
    labels = Labels(x, Axis("mean wait Wˢ (days)", 0, ranges.round_up(1.05 * waits[0])))
    plan = labels.plan(stock, here, duration(here), "ne nw se sw")
    marks = [Line(levels, waits, name="Wˢ", colour=style.EMERGENCY), plan, *labels.notes]
    return Plot("Waiting for an emergency, with any team", x, labels.y, marks, picks=("stock",))


def _three_curves(
    problem: Problem, x: Axis, levels: FloatArray, stock: int, engineers: int, view: str
) -> Plot:
    """W or W^E, with `engineers` E, E + 1 and E + 2."""
    if view == "total":
        formula, name, title = problem.wait, WAIT_LABEL, "The whole wait"
    else:
        formula, name = problem.engineer_wait, "mean wait Wᴱ (days)"
        title = "Waiting for an engineer, once a call has its part"
    waits = formula(levels, engineers + np.arange(3.0)[:, None])
    here = float(formula(stock, engineers))
    labels = Labels(x, _wait_axis(name, problem, waits, here))
    plan = labels.plan(stock, here, _duration_or_infinity(here))
    marks: list[Mark] = []
    if view == "total":
        marks.append(labels.limit(problem))
    marks += labels.engineer_curves(levels, np.where(np.isfinite(waits), waits, np.nan), engineers)
    return Plot(title, x, labels.y, [*marks, plan, *labels.notes], picks=("stock",))


def _duration_or_infinity(wait: float) -> str:
    return duration(wait) if np.isfinite(wait) else "∞"


def _wait_axis(name: str, problem: Problem, waits: FloatArray, here: float) -> Axis:
    """An axis that holds the plan, the promise if that is near, and the level at which the waits settle."""
    usual = max(float(problem.wait(0, 0)), problem.max_wait)
    top = waits.max()
    if top > _TALLEST * usual:
        top = 4 * usual
    top = max(top, min(1.1 * problem.max_wait, 4 * top))
    if np.isfinite(here):
        top = max(top, here)
    return Axis(name, 0, ranges.round_up(1.04 * top))
