"""A discrete-event simulation of the real depot, to hold the model's formulas against."""

from irp.simulation.run import Run, simulate, simulation_run
from irp.simulation.shapes import SHAPES
from irp.simulation.steps import Timeline, timeline

__all__ = ["SHAPES", "Run", "Timeline", "simulate", "simulation_run", "timeline"]
