"""The thesis's numbered figures, drawn by the lessons' own functions, by the name of their file."""

from collections.abc import Callable, Sequence
from functools import partial

from irp import cases, figures
from irp.figures.drawing.scene import Scene
from irp.figures.overview.thesis_study import costs_by_case, wins_and_ties
from irp.study.trials import Case

ONE_PART: dict[str, Callable[[], Scene]] = {
    "4.1-erlang-b": partial(figures.erlang_curve, cases.CASE_1.replace(demand_rate=0.2), 1.5),
    "4.2-emergency-wait": partial(figures.waiting_times, cases.LIGHT_LOAD, 3, 1, "emergency"),
    "4.3-engineer-wait": partial(figures.waiting_times, cases.LIGHT_LOAD, 3, 1, "engineers"),
    "4.4-constraints-light-load": partial(figures.constraints, cases.LIGHT_LOAD, (6, 3)),
    "4.5-constraints-heavy-load": partial(figures.constraints, cases.HEAVY_LOAD, (20, 1)),
    "4.6-raw-engineer-wait": partial(figures.raw_wait, cases.HEAVY_LOAD, 5, 1),
    "4.7-wait-not-convex": partial(figures.chord, cases.HEAVY_LOAD, "wait", (8, 4), (28, 4)),
    "4.8-occupancy-not-convex": partial(figures.chord, cases.HEAVY_LOAD, "occupancy", (8, 2), (29, 3)),
    "4.9-region-not-convex": partial(figures.chord, cases.HEAVY_LOAD, "feasible set", (5.5, 2.2), (29, 4)),
    "5.1-descent-case-1": partial(figures.descent_path, cases.CASE_1, (24, 3.6)),
    "5.2-descent-case-2": partial(figures.descent_path, cases.CASE_2, (6, 1.5)),
}
STUDY_NUMBERS = {2: ("5.3", "5.5"), 5: ("5.4", "5.6")}  # by the parts in a case


def study_figures(finished: Sequence[Case], parts: int, seed: int) -> dict[str, Scene]:
    """Figures 5.3 and 5.5 for two parts, 5.4 and 5.6 for five, and the same without numbers otherwise."""
    first, second = (f"{number}-" for number in STUDY_NUMBERS[parts]) if parts in STUDY_NUMBERS else ("", "")
    return {
        f"{first}barrier-against-greedy-{parts}-parts": costs_by_case(finished, parts, seed),
        f"{second}wins-and-ties-{parts}-parts": wins_and_ties(finished, parts, seed),
    }
