"""Every figure of the lessons, as a function from a problem to a `Scene` that can be shown or saved."""

from irp.figures.chords import chord
from irp.figures.descent import barrier_landscape, descent_path, descent_race
from irp.figures.region import constraints, feasible_region
from irp.figures.scene import Scene
from irp.figures.stock import erlang_curve, stock_value
from irp.figures.valleys import hidden_convexity, least_cost
from irp.figures.waiting import raw_wait, waiting_times

__all__ = [
    "Scene",
    "barrier_landscape",
    "chord",
    "constraints",
    "descent_path",
    "descent_race",
    "erlang_curve",
    "feasible_region",
    "hidden_convexity",
    "least_cost",
    "raw_wait",
    "stock_value",
    "waiting_times",
]
