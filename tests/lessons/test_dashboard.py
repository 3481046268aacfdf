import pytest

from irp import cases, figures
from irp.figures.overview.dashboard import VIEWS
from irp.widgets import dashboard
from tests.lessons.prose import says


def test_the_best_plans_figures_are_those_of_case_1():
    # By enumeration with mpmath: (14, 3) costs 10,236.38, waits 0.034136 days, and B = 0.056819.
    (table,) = figures.dashboard(cases.CASE_1).tables
    assert [value for _, value in table.rows] == ["14", "3", "€10,236", "49 minutes", "5.68%", "41.9%"]


@pytest.mark.parametrize("key", ["demand_rate", "replenishment_rate", "service_rate", "max_wait"])
def test_each_slider_moves_all_three_views(key):
    says(
        "dashboard",
        "Four sliders drive the feasible region, a counterexample to its convexity, and the descent",
    )
    panel = dashboard.panel()
    before = panel.answer({"type": "draw"})[0]["picture"]["plots"]
    after = panel.answer({"type": "draw", "state": {key: 1.2 * panel.state[key]}})[0]["picture"]["plots"]
    assert [old["shapes"] != new["shapes"] for old, new in zip(before, after, strict=True)] == [True] * 3


def test_each_view_can_have_the_picture_to_itself():
    together = [plot.title for plot in figures.dashboard(cases.CASE_1).plots]
    alone = [[plot.title for plot in figures.dashboard(cases.CASE_1, view=view).plots] for view in VIEWS]
    assert alone[1:] == [[title] for title in together]
