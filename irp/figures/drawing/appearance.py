"""Colours, markers and the widths of letters, as matplotlib has them.

Those that the lessons use are stored in appearance.json, so that a frame for the screen needs no matplotlib.
Any other colour or marker is looked up in matplotlib. `store()` writes the file again.
"""

import json
import re
import string
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from irp._support.checks import FloatArray
from irp.figures.drawing import style

_FILE = Path(__file__).with_suffix(".json")
_STORED = json.loads(_FILE.read_text(encoding="utf-8"))
_MARKERS = "*DPXs^v"
_DETAIL = 20  # the size in pixels at which a marker's curves are made into polygons
_LETTERS = string.ascii_letters + string.digits + string.punctuation + " αβεθλμνσφ€£−–×·≈≤≥∞→←●★ᵃᵉᵐˣᴱˢ₀"


@cache
def hex_colour(colour: str) -> str:
    """`colour` as "#rrggbb", in lower case."""
    if re.fullmatch("#[0-9a-fA-F]{6}", str(colour)):
        return colour.lower()
    from matplotlib.colors import to_hex

    return to_hex(colour)


@cache
def band_colours(colour_map: str, count: int) -> tuple[str, ...]:
    """So many colours along a colour map, without its darkest and lightest ends."""
    colours = (_STORED["colour_maps"].get(colour_map) or _matplotlib_colour_map(colour_map)).split()
    places = np.linspace(0.15, 0.97, count) * len(colours)
    return tuple(colours[int(place)] for place in places)


def marker_outlines(marker: str) -> list[FloatArray]:
    """The polygons of a marker of size 1 around its centre."""
    return [np.array(outline) for outline in _STORED["markers"].get(marker) or _matplotlib_marker(marker)]


@lru_cache(maxsize=1024)
def text_width(text: str) -> float:
    """In ems of DejaVu Sans, which is wider than any typeface that a browser is likely to use."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in _STORED["letter_widths"]:
        return float(_STORED["letter_widths"][letter])
    is_wide = unicodedata.east_asian_width(letter) in ("W", "F")
    return 1.0 if is_wide else 0.7


def from_matplotlib() -> dict[str, Any]:
    """What appearance.json holds."""
    colour_maps = style.COST_MAP, style.WAIT_MAP, style.BARRIER_MAP
    return {
        "colour_maps": {name: _matplotlib_colour_map(name) for name in colour_maps},
        "markers": {marker: _matplotlib_marker(marker) for marker in _MARKERS},
        "letter_widths": {letter: _matplotlib_width(letter) for letter in _LETTERS},
    }


def _matplotlib_width(letter: str) -> float:
    from matplotlib.font_manager import findfont, get_font
    from matplotlib.ft2font import LoadFlags

    font = get_font(findfont("DejaVu Sans"))
    font.set_size(1000, 72)  # an em is then 1000 pixels
    advance = font.load_char(ord(letter), flags=LoadFlags.NO_HINTING).linearHoriAdvance  # in 1/65536 pixels
    return round(advance / 65536 / 1000, 3)


def _matplotlib_colour_map(name: str) -> str:
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    colour_map = colormaps[name]
    return " ".join(to_hex(colour_map(place)) for place in range(colour_map.N))


def _matplotlib_marker(marker: str) -> list[list[list[float]]]:
    from matplotlib.markers import MarkerStyle
    from matplotlib.transforms import Affine2D

    look: Any = MarkerStyle(marker)
    enlarged = look.get_transform() + Affine2D().scale(_DETAIL)
    outlines = look.get_path().to_polygons(enlarged, closed_only=False)
    return [(outline / _DETAIL).round(5).tolist() for outline in outlines]


def store() -> None:
    _FILE.write_text(json.dumps(from_matplotlib(), ensure_ascii=False) + "\n", encoding="utf-8")
