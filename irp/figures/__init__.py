"""Every figure of the lessons, as a function from a problem to a `Scene` that can be shown or saved."""

from irp._moved import keep_importable
from irp.figures.bound import priced_bound
from irp.figures.chords import chord
from irp.figures.depot import living_depot, living_queue, living_shelf, living_valve
from irp.figures.descent import descent_path, descent_race
from irp.figures.drawing.axis import Axis
from irp.figures.drawing.marks import Band, Dots, Line, Note
from irp.figures.drawing.plot import Plot, zoom
from irp.figures.drawing.scene import Scene
from irp.figures.gutter import zigzag
from irp.figures.landscape import barrier_landscape, simplest_barrier
from irp.figures.methods import compare_methods
from irp.figures.mixes import compromise
from irp.figures.model_error import formula_error
from irp.figures.overview import dashboard
from irp.figures.price import shadow_price
from irp.figures.region import constraints, equal_cost, feasible_region
from irp.figures.simulated import time_shapes, timeline, true_wait
from irp.figures.spending import parts_plan
from irp.figures.stock import erlang_curve, stock_value
from irp.figures.study import study_overview
from irp.figures.units import mixed_units
from irp.figures.valleys import hidden_convexity, least_cost
from irp.figures.waiting import raw_wait, waiting_times

__all__ = [
    "Axis",
    "Band",
    "Dots",
    "Line",
    "Note",
    "Plot",
    "Scene",
    "barrier_landscape",
    "chord",
    "compare_methods",
    "compromise",
    "constraints",
    "dashboard",
    "descent_path",
    "descent_race",
    "equal_cost",
    "erlang_curve",
    "feasible_region",
    "formula_error",
    "hidden_convexity",
    "least_cost",
    "living_depot",
    "living_queue",
    "living_shelf",
    "living_valve",
    "mixed_units",
    "parts_plan",
    "priced_bound",
    "raw_wait",
    "shadow_price",
    "simplest_barrier",
    "stock_value",
    "study_overview",
    "time_shapes",
    "timeline",
    "true_wait",
    "waiting_times",
    "zigzag",
    "zoom",
]

keep_importable(
    __name__,
    **{name: f"drawing.{name}" for name in ("marks", "ranges", "scene", "slow", "style", "words")},
    sheet="drawing.plot",
)
