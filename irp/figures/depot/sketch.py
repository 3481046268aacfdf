"""The depot as a drawing that stands still, on a square of 100 by 100: how it looks as a playback ends."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from irp.figures.depot import captions
from irp.figures.drawing import style, words
from irp.figures.drawing.marks import Line, Mark, Note
from irp.figures.drawing.plot import Axis, Plot
from irp.figures.drawing.shapes import Area, Shape
from irp.simulation.playback import Playback

_WOOD = "#b98a55"
_PATH, _VAN_ROAD, _SUPPLY_ROAD, _FORK = 40, 14, 85, 18
_BREADTH = 9  # of the stream of all calls
_MOST_LORRIES, _MOST_BOXES, _MOST_WAITING, _MOST_ENGINEERS = 6, 400, 18, 6


def _outline(*pieces: Any) -> Any:
    return np.concatenate([np.vstack([piece, [np.nan, np.nan]]) for piece in pieces])


def _disc(x: float, y: float, radius: float) -> Any:
    angles = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])


def _block(left: float, bottom: float, width: float, height: float) -> Any:
    return np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * np.r_[width, height] + np.r_[left, bottom]


_PERSON = _outline([[-1.4, 0], [1.4, 0], [1.9, 5], [1.2, 6.2], [-1.2, 6.2], [-1.9, 5]], _disc(0, 8, 1.6))
_WHEELS = _outline(_disc(-3.2, 0, 1.2), _disc(3.2, 0, 1.2))
_LORRY = _outline([[-5, 0.3], [-5, 2.8], [-3.8, 5], [-1.4, 5], [-1.4, 1.4], [5, 1.4], [5, 0.3]])
_VAN = _outline([[-6.5, 0.3], [-6.5, 7], [3, 7], [5.3, 3.8], [6.8, 3], [6.8, 0.3]])
_FACTORY = _outline(
    [[0, 0], [0, 7], [5, 10], [5, 7], [10, 10], [10, 7], [13, 7], [13, 12], [16, 12], [16, 0]]
)
_BENCH = _outline(_block(-9, 3, 6, 0.9), _block(-8.4, 0, 0.8, 3), _block(-4.4, 0, 0.8, 3))


@dataclass
class _Stamps(Mark):
    """One outline at each of some places."""

    outline: Any = None
    opacity: float = 1

    def shapes(self, x: Axis, y: Axis) -> list[Shape]:
        points = (self._columns().T[:, None] + self.outline).reshape(-1, 2)
        shares = np.column_stack([x.share(points[:, 0]), y.share(points[:, 1])])
        return [Area(shares, self.colour, self.opacity)] if len(points) else []

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return iter(())


def sketch(run: Playback, staffed: bool = True) -> Plot:
    """Without `staffed` it has no queue and no engineers."""
    on_order, waiting, busy = (int(count[0]) for count in run.counts(run.clock[-1:]))
    marks = [
        *_streams(float(run.emergency_share[-1]), staffed),
        *_supply(on_order),
        *_shelf(run.stock, on_order),
    ]
    if staffed:
        marks += _workshop(run.engineers, busy, waiting)
    side = Axis("", 0, 100)
    title = f"The depot at call {len(run.log.arrival):,}"
    return Plot(title, side, side, marks, bare=True, starts_row=True, weight=0.75)


def _streams(van: float, staffed: bool) -> list[Mark]:
    down, on = (max(_BREADTH * share, 0.4) for share in (van, 1 - van))
    bottom, top = _PATH - _BREADTH / 2, _PATH + _BREADTH / 2
    bend = [[_FORK, bottom], [_FORK + 8, _VAN_ROAD], [100, _VAN_ROAD]]
    bend += [
        [100, _VAN_ROAD + down],
        [_FORK + 8 + down, _VAN_ROAD + down],
        [_FORK + down, bottom + down],
        [_FORK, bottom + down],
    ]
    share = round(van, 2)
    served_length = 54 if staffed else 82
    return [
        _Stamps(0, bottom, colour=style.MUTED, outline=_block(0, 0, _FORK, _BREADTH), opacity=0.2),
        _Stamps(0, 0, colour=style.EMERGENCY, outline=np.array(bend), opacity=0.35),
        _Stamps(_FORK, top - on, colour=style.STOCK, outline=_block(0, 0, served_length, on), opacity=0.2),
        _Stamps([4, 11], _PATH - 2, colour=style.MUTED, outline=_PERSON),
        _Stamps(62, _VAN_ROAD + 1.5, colour=style.EMERGENCY, outline=_VAN),
        _Stamps(62, _VAN_ROAD + 1.5, outline=_WHEELS),
        Note(0, 31, text=captions.CALLS, align="left"),
        Note(34, 31, colour=style.STOCK, text=captions.served(share), align="left"),
        Note(
            100,
            9,
            colour=style.EMERGENCY,
            text=captions.van(share),
            align="right",
        ),
    ]


def _supply(on_order: int) -> list[Mark]:
    lorries = np.linspace(76, 14, min(on_order, _MOST_LORRIES))
    return [
        Line([6, 84], _SUPPLY_ROAD - 1, colour=style.GRID, width=5),
        _Stamps(84, _SUPPLY_ROAD - 2, colour=style.UNSTABLE, outline=_FACTORY),
        _Stamps(lorries, _SUPPLY_ROAD, colour=style.MUTED, outline=_LORRY),
        _Stamps(lorries, _SUPPLY_ROAD, colour=style.STOCK, outline=_outline(_block(0, 1.6, 4, 4))),
        _Stamps(lorries, _SUPPLY_ROAD, outline=_WHEELS),
        Note(45, 96, colour=style.STOCK, text=captions.on_order(on_order)),
    ]


def _shelf(stock: int, on_order: int) -> list[Mark]:
    slots = min(stock, _MOST_BOXES)
    full = round(slots * (1 - on_order / max(stock, 1)))
    across = max(math.ceil(math.sqrt(slots)), 3)
    row, column = np.divmod(np.arange(slots), across)
    x, y = 3 + 24 * (column + 0.15) / across, 50.5 + 21 * row / across
    box = _outline(_block(0, 0, 17 / across, 16 / across))
    boards = across if across <= 6 else 1
    return [
        Line([2, 2, 28, 28], [48, 72, 72, 48], colour=_WOOD),
        _Stamps(
            2, 49.6 + 21 * np.arange(boards) / across, colour=_WOOD, outline=_outline(_block(0, 0, 26, 0.8))
        ),
        _Stamps(x[:full], y[:full], colour=style.STOCK, outline=box),
        _Stamps(x[full:], y[full:], colour=style.STOCK, outline=box, opacity=0.12),
        Note(2, 76, colour=style.STOCK, text=f"Shelf: {stock - on_order}", align="left"),
    ]


def _workshop(engineers: int, busy: int, waiting: int) -> list[Mark]:
    row, along = np.divmod(np.arange(min(waiting, _MOST_WAITING)), 6)
    columns, left = 1, 90
    if engineers > 3:
        columns, left = 2, 84
    storey, column = np.divmod(np.arange(min(engineers, _MOST_ENGINEERS)), columns)
    x, y = left + 13 * column, _PATH - 2 + 11.5 * storey
    return [
        _Stamps(73, 35.5, colour=style.ENGINEERS, outline=_block(0, 0, 27, 37), opacity=0.1),
        _Stamps(67 - 6 * along, _PATH - 2 + 11.5 * row, colour=style.MUTED, outline=_PERSON),
        _Stamps(x, y, colour=_WOOD, outline=_BENCH),
        _Stamps(x[:busy], y[:busy], colour=style.ENGINEERS, outline=_PERSON),
        _Stamps(x[:busy], y[:busy], colour=style.MUTED, outline=_outline(_block(-8, 4, 4, 3))),
        _Stamps(x[busy:], y[busy:], colour=style.ENGINEERS, outline=_PERSON, opacity=0.35),
        Note(50, 76, text=captions.queue(waiting)),
        Note(100, 76, colour=style.ENGINEERS, text=words.count(engineers, "engineer"), align="right"),
    ]
