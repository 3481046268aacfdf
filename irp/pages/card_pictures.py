"""A small picture with no words for each lesson's card, drawn as SVG from that lesson's own mathematics.

The server draws these itself, with no kernel and no matplotlib. Colours are the cards' CSS variables.
"""

from collections.abc import Callable
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from irp import cases
from irp.edges import least_engineers, least_stock
from irp.model import Problem
from irp.parts_list import example_plan
from irp.simulation import timeline
from irp.simulation.steady import on_order_distribution
from irp.solvers import solve
from irp.solvers.exact.pricing import Pricing

WIDTH, HEIGHT = 300, 130
_STAR = np.exp(1j * np.pi * (np.arange(10) / 5 - 0.5)) * np.tile([10, 4.3], 5)


class _Sketch:
    """Shapes on a window from `left` to `right` and from `bottom` to `top`, which fills the picture."""

    def __init__(self, left: float, right: float, bottom: float, top: float) -> None:
        self.x, self.y, self.svg = (left, right), (bottom, top), ""

    def area(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, opacity: float = 1) -> Self:
        x, low, high = np.broadcast_arrays(x, low, high)
        outline = _spelled(self._places(np.r_[x, x[::-1]], np.r_[low, high[::-1]]))
        return self._add(f"M{outline}Z", f"fill:var(--{colour});opacity:{opacity:g}")

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, width: float = 2.5, dashed: bool = False) -> Self:
        dashes = ";stroke-dasharray:5 6" * dashed
        return self._add(
            f"M{_spelled(self._places(x, y))}", f"stroke:var(--{colour});stroke-width:{width:g}{dashes}"
        )

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str, size: float) -> Self:
        places = self._places(x, y)
        inside = (places.real >= 0) & (places.real <= WIDTH) & (places.imag >= 0) & (places.imag <= HEIGHT)
        path = "".join(f"M{_spelled([place])}h0" for place in places[inside])
        return self._add(path, f"stroke:var(--{colour});stroke-width:{size:g}")

    def star(self, x: ArrayLike, y: ArrayLike) -> Self:
        outline = _spelled(self._places(x, y) + _STAR)
        return self._add(f"M{outline}Z", "fill:var(--optimum);stroke:var(--ink);stroke-width:1.3")

    def _places(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """In pixels, as complex numbers."""
        across = (np.asarray(x) - self.x[0]) / (self.x[1] - self.x[0])
        down = (self.y[1] - np.asarray(y)) / (self.y[1] - self.y[0])
        return np.ravel(WIDTH * across.clip(-3, 3) + 1j * HEIGHT * down.clip(-3, 3))

    def _add(self, path: str, style: str) -> Self:
        self.svg += f'<path d="{path}" style="{style}"/>'
        return self


def _spelled(places: ArrayLike) -> str:
    return " ".join(f"{round(place.real, 1):g},{round(place.imag, 1):g}" for place in np.asarray(places))


def _region(problem: Problem, left: float, right: float, bottom: float, top: float) -> _Sketch:
    """The feasible plans, over the plans that are too slow."""
    wall = max(least_stock(problem), left - 1)
    stock = wall + (right - wall) * np.linspace(1e-4, 1, 45) ** 2
    edge = np.r_[2 * top, np.minimum(least_engineers(problem, stock), 2 * top)]
    stock = np.r_[wall, stock]
    sketch = _Sketch(left, right, bottom, top).area([left, right], bottom, top, "too-slow", 0.16)
    return sketch.area(stock, edge, 2 * top, "feasible").line(stock, edge, "limit")


def _parts_on_order() -> str:
    """How often each number of parts is on order. In the last bar the shelf is empty."""
    counts = np.arange(13)
    shares = on_order_distribution(cases.CASE_1.load.item(), stock=12)
    sketch = _Sketch(0.2, 13.3, 0, 1.14 * shares.max())
    for count, share in zip(counts[1:], shares[1:], strict=True):
        sketch.area([count - 0.4, count + 0.4], 0, share, "emergency" if count == counts[-1] else "stock")
    return sketch.svg


def _two_waits() -> str:
    """As stock rises, the wait for the van falls and the wait for an engineer grows."""
    stock = np.linspace(0, 16, 40)
    van, total = cases.HEAVY_LOAD.emergency_wait(stock), cases.HEAVY_LOAD.wait(stock, 4)
    sketch = _Sketch(0, stock[-1], 0, 1.1 * total.max())
    return (
        sketch.area(stock, 0, van, "emergency", 0.8)
        .area(stock, van, total, "engineers", 0.8)
        .line(stock, total, "ink")
        .svg
    )


def _best_plan() -> str:
    """The whole plans that keep the promise, and the cheapest of them."""
    depot, best = cases.CASE_1, solve(cases.CASE_1, "exact")
    stock, engineers = np.meshgrid(np.arange(4, 22), np.arange(1, 8))
    fits = depot.is_feasible(stock, engineers)
    sketch = _region(depot, 4.5, 21.5, 1.4, 7.5).dots(stock[fits], engineers[fits], "stock", 5)
    levels = np.linspace(8, 22, 40)
    sketch.line(levels, (best.cost - depot.cost(levels, 0)) / depot.engineer_cost, "ink", 1.8, dashed=True)
    return sketch.star(best.stock, best.engineers).svg


def _bad_average() -> str:
    """Two good plans whose average is too slow."""
    stock, engineers = np.linspace([4, 2], [24, 3.9], 3).T
    sketch = _region(cases.HEAVY_LOAD, 1, 27, 1.2, 4.4).line(stock, engineers, "ink")
    return (
        sketch.dots(stock[::2], engineers[::2], "ink", 12)
        .dots(stock[1], engineers[1], "paper", 17)
        .dots(stock[1], engineers[1], "emergency", 13)
        .svg
    )


def _descent() -> str:
    """The barrier method's steps through the inside of the region, over lines of equal cost."""
    depot = cases.CASE_1
    path = solve(depot, "barrier", start=(23, 7.5), theta0=0.0007, beta=3).path
    stock, engineers = np.array([(step.stock.item(), step.engineers) for step in path]).T
    sketch, levels = _region(depot, 5.5, 26, 1.7, 1.1 * engineers.max()), np.linspace(5.5, 26, 30)
    for cost in path[-1].cost + 1200 * np.arange(7):
        sketch.line(levels, (cost - depot.cost(levels, 0)) / depot.engineer_cost, "stock", 0.5)
    return (
        sketch.line(stock, engineers, "newton")
        .dots(stock, engineers, "newton", 7)
        .star(stock[-1], engineers[-1])
        .svg
    )


def _lower_bound() -> str:
    """Plans by wait and cost, over the line that none lies under."""
    depot, best = cases.FIVE_PARTS, solve(cases.FIVE_PARTS, "exact")
    prices = np.geomspace(1e4, 4e5, 25)
    priced = Pricing(depot).at(prices)
    plans = np.unique(priced.plans.reshape(-1, depot.parts + 1), axis=0)
    stock, engineers = plans[:, :-1], plans[:, -1]
    waits, near = np.array([0, 0.085]), 16
    line = priced.bound[near] - prices[near] * (waits - depot.max_wait)
    sketch = _Sketch(0, waits[-1], 11_000, 22_500).area(waits, 0, line, "newton", 0.13)
    sketch.line(depot.max_wait, [0, 2 * best.cost], "limit", 2)
    sketch.dots(depot.wait(stock, engineers), depot.cost(stock, engineers), "stock", 5)
    return sketch.line(waits, line, "newton").star(best.wait, best.cost).svg


def _simulated_days() -> str:
    """The shelf above and the queue below, call by call."""
    steps = timeline(cases.HEAVY_LOAD, 8, 2, seed=1, calls=36)
    times = steps.times.repeat(2)[1:]  # each count holds until the next change
    shelf = steps.on_hand.repeat(2)[:-1]
    queue = steps.queue.repeat(2)[:-1]
    sketch = _Sketch(0, times[-1], -queue.max() - 1, shelf.max() + 1)
    sketch.area(times, 0, shelf, "stock", 0.85).area(times, -queue, 0, "engineers", 0.85)
    return sketch.dots(steps.emergencies, 0, "emergency", 6).svg


def _costliest_parts() -> str:
    """The rows of a list, each with what its stock and its emergencies cost."""
    parts = example_plan().costliest(7)
    most = parts[0].holding + parts[0].emergency
    sketch = _Sketch(-0.42 * most, 1.08 * most, len(parts) + 0.1, -1.1)
    for row, part in enumerate(parts):
        low, high = row - 0.35, row + 0.35
        sketch.line([-0.33 * most, (len(part.label) / 170 - 0.31) * most], row, "unstable", 4)
        sketch.area([0, part.holding], low, high, "stock")
        sketch.area([part.holding, part.holding + part.emergency], low, high, "emergency")
    return sketch.svg


def _three_views() -> str:
    """The pictures of lessons 3 to 5 on one screen, beside four sliders."""
    sliders, rows = _Sketch(0, WIDTH, HEIGHT, 0), 26 * np.arange(1, 5)
    for row in rows:
        sliders.line([13, 53], row, "unstable", 3)
    views = {
        "3-feasible-region": (66, 10, 94, 52),
        "4-non-convexity": (66, 68, 94, 52),
        "5-barrier-method": (166, 10, 124, 110),
    }
    return sliders.dots([40, 22, 32, 46], rows, "stock", 10).svg + "".join(
        f'<svg x="{x}" y="{y}" width="{width}" height="{height}" viewBox="0 0 {WIDTH} {HEIGHT}"'
        f' preserveAspectRatio="xMidYMid slice">{_shapes(name)}</svg>'
        for name, (x, y, width, height) in views.items()
    )


_PICTURES: dict[str, Callable[[], str]] = {
    "1-erlang-b": _parts_on_order,
    "2-waiting-times": _two_waits,
    "3-feasible-region": _best_plan,
    "4-non-convexity": _bad_average,
    "5-barrier-method": _descent,
    "6-many-parts": _lower_bound,
    "7-simulation": _simulated_days,
    "8-your-own-parts": _costliest_parts,
    "dashboard": _three_views,
}


@cache
def _shapes(name: str) -> str:
    return _PICTURES[name]()


def picture_of(name: str) -> str:
    """The SVG for the bundled notebook of this `name`; for any other, nothing."""
    if name not in _PICTURES:
        return ""
    return (
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" aria-hidden="true" fill="none" stroke-linecap="round"'
        f' stroke-linejoin="round">{_shapes(name)}</svg>'
    )
