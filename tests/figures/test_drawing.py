import csv
import io

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from irp import cases, figures
from irp.figures.live import LiveSheet
from irp.figures.plane import Plane
from irp.figures.region import false_fragment
from irp.figures.sheet import Sheet
from irp.figures.valleys import cost_profile, valley_floors
from tests import oracles


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


@pytest.mark.parametrize("draw", [figures.feasible_region, figures.descent_path, figures.waiting_times])
def test_a_kept_sheet_shows_no_trace_of_earlier_frames_and_matches_a_plain_draw(draw):
    kept, plots = LiveSheet(), draw(cases.CASE_1).plots
    for rate in (20, 0.1):
        kept.draw(draw(cases.CASE_1.replace(demand_rate=rate)).plots, 960, 1, draft=False)
    live = pixels(kept.draw(plots, 960, 1, draft=False)[0])
    assert (live == pixels(LiveSheet().draw(plots, 960, 1, draft=False)[0])).all()
    plain = io.BytesIO()
    Sheet(plots, 960).complete(plots).savefig(plain)
    assert (np.abs(live - pixels(plain.getvalue())).max(axis=-1) > 40).mean() < 0.002


def test_the_csv_holds_the_curve_that_is_drawn():
    text = figures.erlang_curve(cases.CASE_1).to_bytes("csv").decode("utf-8-sig")
    rows = [row for row in csv.DictReader(io.StringIO(text)) if row["series"] == "continuous extension"]
    assert len(rows) > 100
    for row in rows[::20]:
        assert float(row["y"]) == approx(float(oracles.erlang_b_gamma(float(row["x"]), 10)))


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
    assert costs[valley_floors(costs)] == approx(floors, rel=5e-3)


def test_axes_follow_a_drag_without_jumping_at_each_step():
    windows = [Plane(cases.CASE_1.replace(demand_rate=rate)).x.high for rate in np.geomspace(0.1, 20, 200)]
    assert windows == sorted(windows)
    assert 5 < len(set(windows)) < 12


def test_the_verdict_on_an_unstable_end():
    sentence = figures.chord(cases.HEAVY_LOAD, "wait", (20, 1), (20, 6)).sentence
    assert sentence.startswith("End a is unstable")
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
