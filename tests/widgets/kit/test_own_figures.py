"""Panels around a function of the user's own, which returns a scene or a matplotlib figure."""

import base64
import csv
import io

import matplotlib.pyplot as plt
import pytest
from PIL import Image

from irp import figures
from irp.figures import Axis, Line, Plot, Scene
from irp.widgets.kit.controls import Slider
from irp.widgets.kit.exercises import Exercises, reach
from irp.widgets.kit.panel import Panel


def with_marks(slope):
    return Scene(
        "Mine", [Plot("", Axis("x", 0, 1), Axis("y", 0, 9), [Line([0, 1], [0, slope], "line", "red")])]
    )


def with_matplotlib(slope):
    figure, axes = plt.subplots(figsize=(8, 4))
    axes.plot([0, 1], [0, slope], label="line")
    axes.scatter([2], [3])
    axes.barh([4], [5])
    axes.set(title="Mine", xlabel="x", ylabel="y")
    if slope == 7:
        raise ZeroDivisionError
    return figure


def panel_of(function):
    return Panel("mine", function, [Slider("slope", "slope", "a", 1, 9)], {"First": {"slope": 2}})


def draw(panel, slope, **request):
    return panel.answer({"type": "draw", "state": {"slope": slope}, **request})[0]


@pytest.mark.parametrize("function", [with_marks, with_matplotlib])
def test_it_has_sliders_exercises_and_downloads_and_offers_no_script(function):
    panel = panel_of(function)
    steep = Exercises(
        reach("", panel, lambda slope: None if slope > 4 else "No.", hint="", solution=lambda **_: "")
    )
    assert not steep.check(0)[0]
    frame = draw(panel, 5)
    assert frame["picture"] != panel.first_frame["picture"]
    assert (frame["title"], frame["script"], steep.check(0)[0]) == ("Mine", "", True)
    rows = list(csv.DictReader(panel.file("csv")[1].decode("utf-8-sig").splitlines()))
    assert [(float(row["x"]), float(row["y"])) for row in rows if row["series"] == "line"] == [(0, 0), (1, 5)]
    assert [panel.file(kind)[1][:4] for kind in ("png", "svg", "pdf")] == [b"\x89PNG", b"<?xm", b"%PDF"]


def test_the_csv_of_a_matplotlib_figure_has_its_points_and_bars():
    rows = list(csv.reader(panel_of(with_matplotlib).file("csv")[1].decode("utf-8-sig").splitlines()))
    assert [(row[1], float(row[4]), float(row[5])) for row in rows[3:]] == [
        ("series 2", 2, 3),
        ("series 3", 5, 4),
    ]


@pytest.mark.parametrize(("width", "shown"), [(360, (360, 180)), (1200, (900, 450))])
def test_a_matplotlib_figure_keeps_its_shape_and_fits_the_page(width, shown):
    picture = draw(panel_of(with_matplotlib), 3, width=width)["picture"]
    image = Image.open(io.BytesIO(base64.b64decode(picture["image"].partition(",")[2])))
    assert image.size == (2 * shown[0], 2 * shown[1])
    assert (picture["width"], picture["height"]) == (width, shown[1])


def test_pyplot_keeps_no_figure_of_a_panel_even_after_an_error():
    kept = plt.figure()
    before, panel = plt.get_fignums(), panel_of(with_matplotlib)
    assert [draw(panel, slope)["type"] for slope in (3, 7)] == ["frame", "error"]
    assert plt.get_fignums() == before
    plt.close(kept)


def test_a_function_that_only_shares_a_bundled_figures_name_gets_no_script():
    def zigzag(slope):
        return with_marks(slope)

    assert zigzag.__name__ in figures.__all__
    assert panel_of(zigzag).script() == ""


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: panel_of(lambda slope: None), "must return a Scene or a matplotlib figure, not NoneType"),
        (lambda: Panel("mine", with_marks, [Slider("slope", "", "", 1, 9)], {}), "no value for 'slope'"),
        (lambda: Axis("x", 1, 1), "two different finite ends"),
        (lambda: Axis("x", 0, 1, log=True), "needs 0 < low < high"),
        (lambda: list(Line([1, 2, 3], [1, 2]).rows()), "as many y as x, got 3 and 2"),
    ],
)
def test_an_authors_mistake_is_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_the_csv_has_the_marks_of_a_scene_that_names_none():
    scene = Scene("", [Plot("", Axis("x", 0, 1), Axis("y", 0, 9), [Line([0, 1], [2, 3])])])
    assert scene.to_bytes("csv").decode("utf-8-sig").splitlines()[2] == ",series 1,x,y,1.0,3.0,"
