"""Plots packed for the browser's painter, as plain JSON. `picture.d.ts`, beside the painter, names its parts.

Numbers in bulk go as float32 in base64. Plain Voila hangs on a binary message once a browser has retried its
connection, and a saved notebook can hold text as it is.
"""

import binascii
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irp.figures.drawing import style
from irp.figures.drawing.appearance import hex_colour, marker_outlines
from irp.figures.drawing.axis import Axis
from irp.figures.drawing.layout import (
    BAR_GAP,
    BAR_WIDTH,
    FULL_HEIGHT,
    KEY_GAP,
    KEY_HEIGHT,
    KEY_WIDTH,
    PIXELS_PER_POINT,
    Layout,
    PlotLayout,
    lay_out,
)
from irp.figures.drawing.marks import Dots, Heat, Mark
from irp.figures.drawing.plot import NARROWEST, Plot
from irp.figures.drawing.shapes import Area, Shape, Stroke, Words

Packed = dict[str, Any]

_DASHES = {"--": (3.7, 1.6), "-.": (6.4, 1.6, 1, 1.6), ":": (1, 1.65)}  # matplotlib's, in line widths
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
_LATTICE = 40, 16  # the most places across and up at which a map's values can be read off
_GAP = (np.nan, np.nan)


def pack(plots: Sequence[Plot], width: int, height: int = FULL_HEIGHT) -> Packed:
    layout = lay_out(plots, width, room=height)
    probed = [plot for plot in plots if plot.probe]
    seen: dict[tuple[int, Axis, Axis], list[Packed]] = {}  # plots often share their marks
    return {
        "width": layout.width,
        "height": layout.height,
        "plots": [_plot(plot, placed, seen) for plot, placed in zip(plots, layout.plots, strict=True)],
        "legend": _legend(layout),
        "field": _field(probed) if probed else None,
    }


def _plot(plot: Plot, placed: PlotLayout, seen: dict[tuple[int, Axis, Axis], list[Packed]]) -> Packed:
    shapes, heat = [], plot.heat
    for mark in plot.marks:
        if (key := (id(mark), plot.x, plot.y)) not in seen:
            seen[key] = _mark(mark, plot)
        shapes += seen[key]
    return {
        "box": placed.box,
        "x": vars(plot.x),
        "y": vars(plot.y),
        "around": _around(placed, plot.x, plot.y, heat.band_colours() if heat else ()),
        "shapes": shapes,
        "light": heat is not None,
        "picks": plot.picks,
        "home": plot.home,
        "narrowest": 2 * NARROWEST,
        "focus": plot.focus,
        "probed": plot.probe is not None,
    }


def _mark(mark: Mark, plot: Plot) -> list[Packed]:
    shapes = [_shape(shape) for shape in mark.shapes(plot.x, plot.y)]
    if shapes and not isinstance(mark, Heat):
        shapes[-1]["name"] = mark.label or mark.name
    return shapes


def _shape(shape: Shape) -> Packed:
    packed: Packed = {"points": _floats(shape.points), "colour": css_colour(shape.colour)}
    if isinstance(shape, Area):
        edge = {"edge": css_colour(shape.edge), "width": _pixels(style.EDGE_WIDTH)}
        return {"kind": "area", **packed, **edge, "opacity": shape.opacity, "hatch": shape.hatch}
    if isinstance(shape, Words):
        look = {"size": _pixels(shape.size), "anchor": _ANCHORS[shape.align], "upright": shape.upright}
        shift = {"offset": [*map(_pixels, shape.offset)], "halo": shape.halo}
        return {"kind": "words", **packed, **look, **shift, "texts": shape.texts}
    if shape.at is not None:
        packed["at"] = _floats(shape.at)
    if isinstance(shape, Stroke):
        dashes = [_pixels(length * shape.width) for length in _DASHES.get(shape.dashes, ())]
        return {"kind": "stroke", **packed, "width": _pixels(shape.width), "dashes": dashes}
    look = {"edge": css_colour(shape.edge), "width": _pixels(shape.edge_width), "head": shape.head}
    stamp = {"stamp": _stamp(shape.marker, _pixels(shape.size)), "readings": _readings(shape.readings)}
    return {"kind": "symbols", **packed, **look, **stamp}


def _field(plots: Sequence[Plot]) -> Packed:
    """The probe's values at round places and under each dot, so that the browser need compute none."""
    x, y, probe = plots[0].x, plots[0].y, plots[0].probe
    assert probe
    dots = {
        id(mark): mark for plot in plots for mark in plot.marks if isinstance(mark, Dots) and mark.at is None
    }
    places = np.concatenate([_lattice(x, y), *(mark.places() for mark in dots.values())])
    across, up = places[(places >= 0).all(axis=1) & np.isfinite(places).all(axis=1)].T
    points = np.column_stack([x.share(across), y.share(up)])
    return {"points": _floats(points), "readings": _readings(probe(across, up))}


@lru_cache(maxsize=4)
def _lattice(x: Axis, y: Axis) -> np.ndarray:
    return np.stack(np.meshgrid(x.ticks(_LATTICE[0]), y.ticks(_LATTICE[1])), axis=-1).reshape(-1, 2)


@lru_cache(maxsize=16)
def _around(placed: PlotLayout, x: Axis, y: Axis, colours: tuple[str, ...]) -> list[Packed]:
    """A plot's grid, axes, labels and colour bar, in pixels."""
    left, top, width, height = placed.box
    right, bottom = left + width, top + height
    across = left + width * x.share(placed.x.ticks)
    up = bottom - height * y.share(placed.y.ticks)
    grid = [((at, top), (at, bottom)) for at in across.round() + 0.5]
    grid += [((left, at), (right, at)) for at in up.round() + 0.5]
    rules: list[Any] = [((at, bottom), (at, bottom + 5)) for at in across.round() + 0.5]
    rules += [((left - 5, at), (left, at)) for at in up.round() + 0.5]
    if rules:
        rules += [
            ((left - 0.5, top), (left - 0.5, bottom)),
            ((left - 1, bottom + 0.5), (right, bottom + 0.5)),
        ]
    names = [(left + placed.title_centre * width, top - 17), (left + width / 2, bottom + 33)]
    shapes: list[Shape] = [
        Stroke(_parted(grid), style.GRID, 0.75),
        Stroke(_parted(rules), style.MUTED, 0.75),
        _words([(at, bottom + 16) for at in across], placed.x.labels),
        _words([(left - 9, at) for at in up], placed.y.labels, align="right"),
        _words(names, [placed.title, placed.x.name], size=style.TEXT_SIZE),
        _words(
            [(left - placed.margin + 10, top + height / 2)],
            [placed.y.name],
            size=style.TEXT_SIZE,
            upright=False,
        ),
    ]
    if bar := placed.bar:
        near = right + BAR_GAP
        far = right + BAR_GAP + BAR_WIDTH
        band = height / len(colours)
        for index, colour in enumerate(colours):
            base = bottom - index * band
            shapes.append(Area(np.array([(near, top), (far, top), (far, base), (near, base)]), colour))
        # A long name keeps to the right, clear of the next plot.
        place, align = (near + 66, "right") if len(bar.name) > 8 else (near + 19, "center")
        shapes += [
            _words([(far + 6, bottom - tick * band) for tick in bar.ticks], bar.labels, align="left"),
            _words([(place, top - 17)], [bar.name], size=style.TEXT_SIZE, align=align),
        ]
    return [_shape(shape) for shape in shapes]


def _legend(layout: Layout) -> list[Packed]:
    keys, shapes = layout.keys(), list[Shape]()
    for mark, left, middle in keys:
        key = mark.key()
        key.points = key.points * (KEY_WIDTH, KEY_HEIGHT) + (left, middle - KEY_HEIGHT / 2)
        shapes.append(key)
    places = [(left + KEY_WIDTH + KEY_GAP, middle) for _, left, middle in keys]
    return [*map(_shape, shapes), _shape(_words(places, [mark.label for mark, *_ in keys], align="left"))]


def _words(places: Sequence[tuple[float, float]], texts: Sequence[str], **look: Any) -> Words:
    return Words(np.reshape(places, (-1, 2)), list(texts), **look)


def _parted(segments: Sequence[Any]) -> np.ndarray:
    return np.reshape([(*segment, _GAP) for segment in segments], (-1, 2))


def _readings(readings: Mapping[str, ArrayLike]) -> list[tuple[str, str]]:
    return [(name, _floats(values, "<f8")) for name, values in readings.items()]


def _floats(values: ArrayLike, kind: str = "<f4") -> str:
    return binascii.b2a_base64(np.asarray(values, kind).tobytes(), newline=False).decode()


def _pixels(points: float) -> float:
    return round(points * PIXELS_PER_POINT, 2)


@cache
def css_colour(colour: str) -> str:
    """A colour with its counterpart for a dark theme. The switches in `picture.css` choose between them."""
    if colour == "none":
        return colour
    light = hex_colour(colour)
    if light not in style.DARK:
        return light
    return f"var(--irp-if-light, {light}) var(--irp-if-dark, {style.DARK[light]})"


@cache
def _stamp(marker: str, size: float) -> str:
    """A marker's outline, as an SVG path that is relative to its centre."""
    if marker == "o":
        arc = f"a{size / 2:g} {size / 2:g} 0 1 0"
        return f"m{-size / 2:g} 0{arc} {size:g} 0{arc} {-size:g} 0z"
    pen, path = np.zeros(2), ""
    for outline in marker_outlines(marker):
        outline = outline * (size, -size)  # the page's y runs downwards
        moves = np.diff(outline, axis=0, prepend=[pen]).round(2)
        path += "m" + " ".join(f"{move:g}" for move in moves.ravel()) + "z"
        pen = outline[0]
    return path
