"""Every figure of the lessons, as a function from a problem to a `Scene` that can be shown or saved."""

from irp._support.moved import keep_importable
from irp.figures.barrier_method.barrier_landscape import barrier_landscape
from irp.figures.barrier_method.descent_path import descent_path
from irp.figures.barrier_method.descent_race import descent_race
from irp.figures.barrier_method.shadow_price import shadow_price
from irp.figures.barrier_method.simplest_barrier import simplest_barrier
from irp.figures.barrier_method.zigzag import zigzag
from irp.figures.depot.stills import living_depot, living_queue, living_shelf, living_valve
from irp.figures.drawing.axis import Axis
from irp.figures.drawing.marks import Band, Dots, Line, Note
from irp.figures.drawing.plot import Plot, zoom
from irp.figures.drawing.scene import Scene
from irp.figures.erlang_b.erlang_curve import erlang_curve
from irp.figures.erlang_b.stock_value import stock_value
from irp.figures.many_parts.compare_methods import compare_methods
from irp.figures.many_parts.priced_bound import priced_bound
from irp.figures.many_parts.study_overview import study_overview
from irp.figures.non_convexity.chord import chord
from irp.figures.non_convexity.compromise import compromise
from irp.figures.non_convexity.hidden_convexity import hidden_convexity
from irp.figures.non_convexity.least_cost import least_cost
from irp.figures.overview.dashboard import dashboard
from irp.figures.own_parts.mixed_units import mixed_units
from irp.figures.own_parts.parts_plan import parts_plan
from irp.figures.region.constraints import constraints
from irp.figures.region.equal_cost import equal_cost
from irp.figures.region.feasible_region import feasible_region
from irp.figures.simulation.formula_error import formula_error
from irp.figures.simulation.time_shapes import time_shapes
from irp.figures.simulation.timeline import timeline
from irp.figures.simulation.true_wait import true_wait
from irp.figures.waits.raw_wait import raw_wait
from irp.figures.waits.waiting_times import waiting_times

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
