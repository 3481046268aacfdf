"""Stock, queue and busy engineers during one simulated run."""

from irp import simulation
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Dots, Line, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import numeral
from irp.figures.simulation.runs import run_caption
from irp.model import Problem

_TIMELINE_CALLS = 120


def timeline(
    problem: Problem,
    stock: int = 8,
    engineers: int = 2,
    lead_time: str = "exponential",
    repair_time: str = "exponential",
    seed: int = 1,
) -> Scene:
    """Stock, queue and busy engineers during the first calls of one simulated run.

    Args:
        problem: A depot with one part.
        stock: S.
        engineers: E.
        lead_time: The shape of lead times: "exponential", "fixed" or "lognormal".
        repair_time: The same for repairs.
        seed: The same seed gives the same run.

    >>> from irp import cases
    >>> timeline(cases.CASE_1, 14, 3).sentence[:10]
    'In 30 days'
    """
    steps = simulation.timeline(
        problem,
        stock,
        engineers,
        seed=seed,
        calls=2 * _TIMELINE_CALLS,
        lead_time=lead_time,
        repair_time=repair_time,
    )
    x = Axis("time (days)", 0, ranges.round_up(0.8 * _TIMELINE_CALLS / problem.total_demand))
    shown, emergencies = steps.times <= x.high, steps.emergencies[steps.emergencies <= x.high]
    longest = steps.queue[shown].max()
    rows = [
        ("Parts on the shelf, day by day", steps.on_hand, stock, style.STOCK),
        ("Calls waiting for an engineer", steps.queue, max(longest, 4), style.INK),
        ("Engineers at work", steps.busy, engineers, style.ENGINEERS),
    ]
    plots = []
    for (title, values, top, colour), unit in zip(rows, ("parts", "calls", "engineers"), strict=True):
        marks: list[Mark] = [Line(steps.times, values, colour=colour, name=unit, steps=True, width=1.6)]
        if unit == "parts":
            marks.append(
                Dots(emergencies, 0, "emergency: a call finds no part", style.EMERGENCY, shape="v", size=8)
            )
        y = Axis(unit, 0, 1.08 * ranges.round_up(top), whole=True)
        plots.append(Plot(title, x, y, marks, wide=True))
    occupancy = float(problem.occupancy(stock, engineers))
    sentence = (
        f"In {words.count(x.high, 'day')}, {words.count(len(emergencies), 'call')} found no part, and the"
        f" queue reached {numeral(longest)}. The long-run occupancy is {numeral(occupancy)}."
    )
    if occupancy >= 1:
        sentence += " The plan is unstable: the queue will grow without end."
    caption = (
        run_caption(problem, stock, engineers, seed) + f", {lead_time} lead times, {repair_time} repairs"
    )
    return Scene("Life in the depot", plots, sentence, caption, ranges=ranges.sliders(problem, stock))
