"""The dashboard: the whole story of one depot, in three views."""

from dataclasses import replace

from irp._support.checks import OnePartPlan, one_of
from irp._support.tables import Table
from irp.convexity import Chord
from irp.figures.barrier_method.descent_path import descent_map
from irp.figures.barrier_method.runs import (
    best_whole,
    plan_of,
    relaxed_from,
    run_of,
    start_or_usual,
    usual_start,
)
from irp.figures.drawing import words
from irp.figures.drawing.plot import Plot
from irp.figures.drawing.scene import Scene
from irp.figures.non_convexity.counterexample import counterexample_plot
from irp.figures.region.feasible_region import region_plot
from irp.model import Problem

VIEWS = {"all": "All", "region": "Region", "counterexample": "Chord", "descent": "Descent"}
_HEIGHT = 540  # screen.css scales a picture of this height


def dashboard(problem: Problem, start: OnePartPlan | None = None, view: str = "all") -> Scene:
    """The feasible region, a counterexample to convexity and Newton's descent, with the best plan's figures.

    Args:
        problem: A depot with one part.
        start: Where the descent begins, a plan (S, E); None is a feasible one.
        view: "all", or one of "region", "counterexample" and "descent" alone.

    >>> from irp import cases
    >>> dashboard(cases.CASE_1, view="region").sentence[:66]
    'The best plan costs €10,236 a day. 14 parts and 3 engineers: calls'
    """
    one_of("view", view, VIEWS)
    usual = usual_start(problem)  # which refuses several parts
    start = start_or_usual(problem, start or usual)
    best = plan_of(best_whole(problem))
    plots: list[Plot] = []
    said = []
    if view != "all":
        said.append(f"The best plan costs {words.euros(problem.cost(*best))} a day.")
    if view in ("all", "region"):
        plots.append(region_plot(problem))
    if view == "region":
        said.append(f"{words.standing(problem, *best)}.")
    if view in ("all", "counterexample"):
        plot, chord = counterexample_plot(problem)
        plots.append(plot)
        said.append(_convexity(chord))
    if view in ("all", "descent"):
        plots.append(
            replace(descent_map(problem, start), title="Newton's way down the cost", starts_row=True)
        )
        ending = run_of(problem, "barrier", start).report(None, relaxed_from(problem, start))
        said.append(f"Newton's method {ending}")
    caption = f"{words.parameters(problem)}, start = {words.pair(*start)}"
    sentence = " ".join(said)
    return Scene(
        "The whole story", plots, sentence, caption, tables=[_figures(problem, best)], height=_HEIGHT
    )


def _convexity(chord: Chord | None) -> str:
    if chord is None:
        return "No counterexample to convexity was found."
    return "P and Q keep the promise and their average does not, so the region is not convex."


def _figures(problem: Problem, plan: OnePartPlan) -> Table:
    stock, engineers = plan
    rows = [
        ("parts in stock", words.numeral(stock)),
        ("engineers", words.numeral(engineers)),
        ("cost a day", words.euros(problem.cost(stock, engineers))),
        ("mean wait", words.duration(problem.wait(stock, engineers))),
        ("emergencies", words.percent(problem.emergency_probability(stock).item())),
        ("time spent busy", words.percent(problem.occupancy(stock, engineers)) if engineers else "never"),
    ]
    return Table("★ The best plan", ("figure", "value"), rows)
