"""Lesson 2: what the formula for the engineers' wait does past its poles."""

import numpy as np

from irp.figures.common.curve_labels import Labels
from irp.figures.common.plane import STOCK_LABEL
from irp.figures.drawing import ranges, style, words
from irp.figures.drawing.marks import Band, Dots, Line, Mark
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.words import count, days, numeral
from irp.model import Problem


def raw_wait(problem: Problem, stock: int = 5, engineers: int = 1) -> Scene:
    """The formula for W^E followed through its poles, for E, E + 1 and E + 2 engineers (figure 4.6).

    Args:
        problem: A depot with one part.
        stock: S, the stock to mark.
        engineers: E, the fewest shown.

    >>> from irp import cases
    >>> raw_wait(cases.HEAVY_LOAD, 5, 1).sentence[:62]
    'With 5 parts and 1 engineer the formula gives Wᴱ = −4.76 days.'
    """
    x = Axis(STOCK_LABEL, 0, ranges.stock_range(problem, stock), whole=True)
    levels = np.linspace(0, x.high, 600)
    engineer_counts = engineers + np.arange(3.0)[:, None]
    waits = problem.engineer_wait(levels, engineer_counts, raw=True)
    stable = problem.engineer_load(levels) < engineer_counts
    value = float(problem.engineer_wait(stock, engineers, raw=True))
    top = 18 / problem.service_rate
    if stable.all():
        top = min(top, waits.max())
    if np.isfinite(value):
        top = max(top, 1.05 * abs(value))
    top = ranges.round_up(top)
    y = Axis("Wᴱ by the formula (days)", -top, top)
    labels = Labels(x, y)
    plan = labels.plan(stock, value, f"{numeral(value)} days", "se sw ne nw")
    marks: list[Mark] = [Band([0, x.high], -top, colour=style.NEGATIVE, top=0, opacity=0.6)]
    # No line may join the two sides of a pole.
    crossings = stable[:, 1:] != stable[:, :-1]
    waits[:, 1:][crossings] = np.nan
    for pole in levels[1:][crossings.any(axis=0)]:
        marks.append(Line(pole, [-top, top], name="pole", colour=style.MUTED, dashes=":", width=1.2))
        labels.add(pole, [-0.6 * top, -0.4 * top], "pole", style.MUTED, "w e")
    whole = ranges.whole_levels(x.high, 40)
    marks += labels.engineer_curves(levels, waits, engineers)
    marks.append(Dots(whole, problem.engineer_wait(whole, engineers, raw=True), colour=style.TEAMS[0][0]))
    labels.add([x.high, 0], -0.97 * top, "a negative wait: no queue does this", sides="nw ne")
    plot = Plot("The formula on both sides of its poles", x, y, [*marks, plan, *labels.notes], ("stock",))
    occupancy = float(problem.occupancy(stock, engineers))
    meaning = "the queue is stable, so that is its wait" if occupancy < 1 else "the real queue grows for ever"
    sentence = (
        f"With {count(stock, 'part')} and {count(engineers, 'engineer')} the formula gives "
        f"Wᴱ = {days(value)}. The occupancy is {numeral(occupancy)}: {meaning}."
    )
    caption = words.parameters(problem, words.RATES[:3])
    reach = ranges.sliders(problem, x.high)
    return Scene("Poles of the formula", [plot], sentence, caption, ranges=reach, height=400)
