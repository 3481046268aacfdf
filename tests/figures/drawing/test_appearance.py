"""The stored colours, markers and letters, against matplotlib's own."""

import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from pytest import approx

from irp.figures.drawing import appearance, style


def test_the_stored_file_is_what_matplotlib_gives():
    stored = json.loads(Path(appearance.__file__).with_suffix(".json").read_text(encoding="utf-8"))
    assert stored == appearance.from_matplotlib()


@pytest.mark.parametrize("name", [style.COST_MAP, style.WAIT_MAP, style.BARRIER_MAP, "viridis"])
@pytest.mark.parametrize("count", [1, 7, 12])
def test_bands_have_the_colours_of_their_map(name, count):
    expected = tuple(map(to_hex, colormaps[name](np.linspace(0.15, 0.97, count))))
    assert appearance.band_colours(name, count) == expected


@pytest.mark.parametrize("text", ["best whole plan: €10,236 a day", "W ≤ Wᵐᵃˣ, λ = 4", "Größe"])
def test_a_text_is_as_wide_as_matplotlib_sets_it(text):
    font = FontProperties(family="DejaVu Sans", size=100)
    width, _, _ = text_to_path.get_text_width_height_descent(text, font, ismath=False)
    assert 100 * appearance.text_width(text) == approx(width, rel=0.06)


def test_any_other_colour_or_marker_comes_from_matplotlib():
    assert appearance.hex_colour("tab:orange") == "#ff7f0e"
    (hexagon,) = appearance.marker_outlines("h")
    assert np.hypot(*hexagon.T) == approx(0.5, abs=1e-4)
