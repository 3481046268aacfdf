"""What lesson 6's figures share: plots of cost against wait, and the methods' names."""

from irp.figures.common.curve_labels import label
from irp.figures.drawing import ranges, style
from irp.figures.drawing.marks import Band, Line, Mark
from irp.figures.drawing.plot import Axis
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.result import Result

METHOD_NAMES = {
    "marginal": "marginal analysis",
    "greedy": "greedy",
    "barrier-greedy": "barrier + greedy",
    "exact": "exact",
}
MINUTES_LABEL = "mean wait W (minutes)"
_SECONDS = 2  # for the exact method, which needs milliseconds at the sizes that a table can show


def best_of(problem: Problem) -> Result:
    return solve(problem, "exact", time_limit=_SECONDS)


def cost_axis(low: float, high: float) -> Axis:
    step = ranges.round_up((high - low) / 14)
    return Axis("cost (€ a day)", step * max(low // step, 0), step * (high // step + 1))


def too_slow(limit: float, x: Axis, y: Axis) -> list[Mark]:
    """The waits beyond the `limit`, washed and not hatched, since the plans to be read lie there."""
    room = 1 - x.share(limit)
    shift = 5 if room > 0.55 else -5
    marks: list[Mark] = [
        Band([limit, x.high], y.low, colour=style.TOO_SLOW, top=y.high, opacity=0.16),
        Line(limit, [y.low, y.high], name="the promise", colour=style.LIMIT),
        label(limit, y.high, "promise", (shift, -10), style.LIMIT),
    ]
    if room > 0.27:
        marks.append(label(x.high, y.high, "too slow", (-6, -10), style.LIMIT))
    return marks
