"""Lesson 8: one row of a parts list, read with its units and without."""

import numpy as np

from irp._support.checks import number
from irp.erlang import erlang_b, least_servers
from irp.figures.common.curve_labels import label
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Dots, Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.scene import Scene
from irp.parts_list import parse_duration

_SHARE = 0.05  # of calls that may find no stock
_MOST_LOAD = 100_000


def mixed_units(demand: float = 26, lead_time: float = 6) -> Scene:
    """The stock that one part needs, and what it seems to need if its weeks are taken for years.

    Args:
        demand: In calls a year.
        lead_time: In weeks.

    >>> mixed_units(demand=26, lead_time=6).sentence[:68]
    'The load is 2.99 calls in one lead time, so the depot needs 7 units.'
    """
    wrong_load = number("demand", demand, positive=True) * number("lead_time", lead_time, positive=True)
    if wrong_load > _MOST_LOAD:
        raise ValueError(f"demand times lead_time must be at most {_MOST_LOAD:,}, got {wrong_load:,.9g}")
    true_load = wrong_load * parse_duration("1 week", "year")
    x = Axis("stock S (units)", 0.8, 10.0 ** np.ceil(np.log10(max(3 * wrong_load, 1000))), log=True)
    y = Axis("calls that find no stock (%)", 0, 115)
    stock = np.geomspace(x.low, x.high, 160)
    marks: list[Mark] = [
        Line([x.low, x.high], 100 * _SHARE, colour=style.LIMIT, dashes=":", width=1.5),
        Note(x.low, 100 * _SHARE, colour=style.LIMIT, text=f"{_SHARE:.0%}", offset=(4, 9), align="left"),
    ]
    needs = []
    for load, name, colour, dashes, height in (
        (true_load, "weeks read as weeks", style.STOCK, "-", 30),
        (wrong_load, "weeks read as years", style.EMERGENCY, "--", 70),
    ):
        shares = 100 * erlang_b(stock, load)
        need = least_servers(load, _SHARE)
        needs.append(words.count(need, "unit"))
        beside, share = stock[(shares <= height).argmax()], 100 * erlang_b(need, load)
        marks += [
            Line(stock, shares, name=name, colour=colour, dashes=dashes),
            label(beside, height, name.replace(" as", "\nas"), (9, 10), colour),
            Dots(need, share, name="enough stock", colour=colour, size=9),
            Note(need, 100 * _SHARE, colour=colour, text=needs[-1], offset=(5, 9), align="left", halo=True),
        ]
    return Scene(
        "One row, read in two ways",
        [Plot("How much stock serves 95% of calls?", x, y, marks)],
        f"The load is {words.numeral(true_load)} calls in one lead time, so the depot needs {needs[0]}. With"
        f" weeks read as years, the load is {words.numeral(wrong_load)}, and it buys {needs[1]}.",
        f"{demand:g} calls a year, and a lead time of {lead_time:g} weeks",
        height=330,
    )
