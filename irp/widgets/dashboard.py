"""The dashboard, for a lecturer's projector."""

from irp import cases, figures
from irp.figures.overview.dashboard import VIEWS
from irp.widgets.kit.controls import COSTS, FOUR_SLIDERS, Choice, Point, folded
from irp.widgets.kit.panel import Panel, preset


def panel() -> Panel:
    """Four sliders that drive the feasible region, a counterexample and the descent at once.

    >>> list(panel().state)[:4]
    ['demand_rate', 'replenishment_rate', 'service_rate', 'max_wait']
    """
    more = folded("Start, emergency rate and costs", Point("start", "start"), *COSTS)
    controls = [*FOUR_SLIDERS, Choice("view", "show", VIEWS, buttons=True), *more]
    presets = {
        "Case 1": preset(cases.CASE_1, start=(24, 3.6), view="all"),
        "Case 2": preset(cases.CASE_2, start=(6, 1.5)),
        "Heavy load": preset(cases.HEAVY_LOAD, start=(24, 5)),
        "Two valleys": preset(cases.TWO_VALLEYS),
    }
    return Panel("dashboard", figures.dashboard, controls, presets, fills_screen=True)
