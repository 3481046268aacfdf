"""Integrated resources planning: how many spare parts and engineers should a depot keep?"""

from irp import cases, textbook
from irp._support.moved import keep_importable
from irp.erlang import erlang_b, erlang_c
from irp.model import Problem
from irp.parts_list import read_parts
from irp.simulation import simulate
from irp.solvers import Result, solve

__version__ = "0.1.0"
__all__ = [
    "Problem",
    "Result",
    "cases",
    "erlang_b",
    "erlang_c",
    "read_parts",
    "simulate",
    "solve",
    "textbook",
]

keep_importable(
    __name__,
    erlang_derivatives="solvers.barrier.erlang_derivatives",
    lessons="pages.lessons",
    markov="simulation.markov",
    start_page="pages.start_page",
)
