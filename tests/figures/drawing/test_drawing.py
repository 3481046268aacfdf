import csv
import io
import itertools

import numpy as np
import pytest
from pytest import approx

from irp import cases, figures, solve, textbook
from irp.figures.common.plane import Plane
from irp.figures.non_convexity.least_cost import cost_profile, visible_minima
from irp.figures.region.constraints import false_fragment
from tests import oracles


def test_the_csv_holds_the_curve_that_is_drawn():
    text = figures.erlang_curve(cases.CASE_1).to_bytes("csv").decode("utf-8-sig")
    rows = [row for row in csv.DictReader(io.StringIO(text)) if row["series"] == "continuous extension"]
    assert len(rows) > 100
    for row in rows[::20]:
        assert float(row["y"]) == approx(float(oracles.erlang_b_gamma(float(row["x"]), 10)))


def series(scene, name):
    rows = csv.DictReader(io.StringIO(scene.to_bytes("csv").decode("utf-8-sig")))
    return [
        (float(row["x"]), float(row["y"]))
        for row in rows
        if (row["plot"], row["series"]) == (scene.plots[0].title, name)
    ]


def test_a_zoomed_map_is_drawn_at_full_detail():
    # The relaxed optimum lies on the edge, which a polyline of the whole map would miss by far more.
    with figures.zoom(stock=(13.7008, 13.7010), engineers=(2.74709, 2.74711)):
        scene = figures.descent_path(cases.CASE_1)
    stock, team = np.array(series(scene, "W = Wᵐᵃˣ")[1:]).T
    assert len(stock) > 100
    assert (stock.min(), stock.max()) == approx((13.7008, 13.7010), abs=1e-9)
    assert cases.CASE_1.wait(stock, team) == approx(0.05, abs=1e-9)
    assert np.interp(13.70089, stock, team) == approx(2.74710, abs=6e-6)
    axes = scene.figure().axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("stock S − 13.7", "engineers E − 2.747")
    assert figures.descent_path(cases.CASE_1).plots[0].x.high == 30


@pytest.mark.parametrize("stock", [(3, 3), (4, 2), (-1, 2), (1, 2, 3), 5, (13, 13 + 1e-12), (0, np.inf)])
def test_a_window_that_shows_nothing_is_refused_by_name(stock):
    with pytest.raises(ValueError, match="stock"), figures.zoom(stock=stock, engineers=(1, 2)):
        pass


def test_a_path_of_ones_own_is_drawn_up_to_a_step():
    path = list(textbook.barrier(cases.CASE_1, (24, 3.6)))
    plans = [(iterate.stock[0], iterate.engineers) for iterate in path]
    scene = figures.descent_path(cases.CASE_1, path=iter(path))
    assert series(scene, "iterates") == plans
    assert "cost €10,059" in scene.sentence
    assert series(figures.descent_path(cases.CASE_1, path=path, step=3), "iterates") == plans[:4]


@pytest.mark.parametrize(
    "draw",
    [
        lambda path: figures.descent_path(cases.CASE_1, path=path),
        lambda path: figures.descent_race(cases.CASE_1, paths={"Mine": path}),
    ],
)
def test_a_path_of_ones_own_has_converged_only_if_it_ends_at_the_optimum(draw):
    path = list(textbook.barrier(cases.CASE_1, (24, 3.6)))
    assert "converged after" in draw(path).sentence.lower()
    for cut, said in [
        (path[:1], "ends after 0 steps"),
        (path[:2], "10.4% above the relaxed optimum"),
        (iter(path[:2]), "ends after 1 step"),
        (solve(cases.CASE_1, "barrier", start=(13, 1)).path[:1], "below the relaxed optimum, and so not"),
    ]:
        sentence = draw(cut).sentence.lower()
        assert said in sentence
        assert "converged" not in sentence


@pytest.mark.parametrize(
    ("direction", "message"),
    [
        (lambda gradient, hessian: gradient, "does not go downhill"),
        (lambda gradient, hessian: gradient * np.nan, "finite numbers"),
        (lambda gradient, hessian: -1e-9 * gradient, "Did not converge"),
    ],
)
def test_a_direction_that_leads_nowhere_is_drawn_with_the_reason(direction, message):
    scene = figures.descent_path(cases.CASE_1, path=textbook.barrier(cases.CASE_1, (24, 3.6), direction))
    assert message.lower() in scene.sentence.lower()
    assert series(scene, "iterates")[0] == (24, 3.6)


def test_a_path_without_an_end_or_a_start_or_of_another_kind_is_named():
    first = next(textbook.barrier(cases.CASE_1, (24, 3.6)))
    assert "cut off after 10,000" in figures.descent_path(cases.CASE_1, path=itertools.repeat(first)).sentence
    with pytest.raises(ValueError, match="no iterates"):
        figures.descent_path(cases.CASE_1, path=[])
    with pytest.raises(ValueError, match=r"iterates of a problem with one part, got \(24, 3.6\)"):
        figures.descent_path(cases.CASE_1, path=[(24, 3.6)])


@pytest.mark.parametrize("problem", [cases.HEAVY_LOAD, cases.CASE_1, cases.LIGHT_LOAD])
def test_the_drawn_regions_agree_with_the_model(problem):
    plane = Plane(problem)
    stock, team = np.random.default_rng(1).uniform(0, [plane.x.high, plane.y.high], (2000, 2)).T

    def inside(band):
        return (np.interp(stock, band.x, band.y) < team) & (
            team < np.interp(stock, band.x, np.broadcast_to(band.top, band.x.shape))
        )

    fooled = (problem.raw_wait(stock, team) <= problem.max_wait) & (problem.occupancy(stock, team) > 1)
    assert fooled.any()
    assert (inside(plane.feasible()) != problem.is_feasible(stock, team)).sum() <= 2
    assert (inside(false_fragment(plane)) != fooled).sum() <= 4


@pytest.mark.parametrize(
    ("problem", "floors"), [(cases.TWO_VALLEYS, [20000, 20509.14]), (cases.CASE_1, [10058.54])]
)
def test_valleys(problem, floors):
    costs = cost_profile(Plane(problem))[1]
    assert costs[visible_minima(costs)] == approx(floors, rel=5e-3)


def test_axes_follow_a_drag_without_jumping_at_each_step():
    windows = [Plane(cases.CASE_1.replace(demand_rate=rate)).x.high for rate in np.geomspace(0.1, 20, 200)]
    assert windows == sorted(windows)
    assert 5 < len(set(windows)) < 12


def test_the_verdict_on_an_unstable_end():
    sentence = figures.chord(cases.HEAVY_LOAD, "wait", (20, 1), (20, 6)).sentence
    assert sentence.startswith("End P is unstable")
    assert "proves nothing" in sentence


def test_a_one_part_figure_refuses_several_parts():
    with pytest.raises(ValueError, match="one part, got 2"):
        figures.feasible_region(cases.TWO_PARTS)


def test_a_failed_save_leaves_no_file(tmp_path):
    scene = figures.erlang_curve(cases.CASE_1)
    (tmp_path / "taken.png").mkdir()
    with pytest.raises(OSError, match=r"cannot write .*taken\.png"):
        scene.save(tmp_path / "taken.png")
    with pytest.raises(ValueError, match="'png', 'svg', 'pdf', 'csv', got 'gif'"):
        scene.save(tmp_path / "figure.gif")
    assert [path.name for path in tmp_path.iterdir()] == ["taken.png"]
