"""Every figure of the lessons, as a function from a problem to a `Scene` that can be shown or saved."""

from irp._support.moved import keep_importable
from irp.figures.barrier_method.descent import descent_path, descent_race
from irp.figures.barrier_method.landscape import barrier_landscape, simplest_barrier
from irp.figures.barrier_method.shadow_price import shadow_price
from irp.figures.barrier_method.zigzag import zigzag
from irp.figures.depot.stills import living_depot, living_queue, living_shelf, living_valve
from irp.figures.drawing.axis import Axis
from irp.figures.drawing.marks import Band, Dots, Line, Note
from irp.figures.drawing.plot import Plot, zoom
from irp.figures.drawing.scene import Scene
from irp.figures.erlang_b.stock import erlang_curve, stock_value
from irp.figures.many_parts.bound import priced_bound
from irp.figures.many_parts.methods import compare_methods
from irp.figures.many_parts.study import study_overview
from irp.figures.non_convexity.chords import chord
from irp.figures.non_convexity.mixes import compromise
from irp.figures.non_convexity.valleys import hidden_convexity, least_cost
from irp.figures.overview.dashboard import dashboard
from irp.figures.own_parts.spending import parts_plan
from irp.figures.own_parts.units import mixed_units
from irp.figures.region.feasible_set import constraints, equal_cost, feasible_region
from irp.figures.simulation.model_error import formula_error
from irp.figures.simulation.simulated import time_shapes, timeline, true_wait
from irp.figures.waits.waiting import raw_wait, waiting_times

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
