"""The living depot: on the start page, and as the opening figure of lessons 1, 2 and 7."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from irp import cases
from irp.figures.depot import batches, stills
from irp.figures.drawing import style
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.screen import css_colour
from irp.figures.drawing.words import duration, percent
from irp.simulation import SHAPES, markov
from irp.simulation.playback import Playback
from irp.widgets.kit import assets, controls
from irp.widgets.kit.controls import (
    COSTS,
    DEMAND,
    DEPOT,
    EMERGENCY,
    REPLENISHMENT,
    SERVICE,
    STOCK,
    Choice,
    Control,
    Slider,
    State,
    folded,
)
from irp.widgets.kit.exercises import Exercise, predict
from irp.widgets.kit.panel import Panel, preset

_SEED = Slider("seed", "random seed", "", 0, 100, step=1)
_LEAD_TIME = Choice("lead_time", "lead times", {shape: shape for shape in SHAPES})
_REPAIR_TIME = Choice("repair_time", "repair times", {shape: shape for shape in SHAPES})
_FEW, _MANY, _ENGINEERS = 6, 16, 3

_BATCH = Slider("index", "batch", "", 0, batches.BATCHES - 1, step=1)
_WIDTH = Slider("width", "width of the chart", "", 280, 1200, step=1)
_HEIGHT = Slider("height", "height of the chart", "", 200, 600, step=1)
_CALLS = Slider("calls", "number of calls", "", 1, batches.BATCHES * batches.BATCH, step=1)
_FIRST_ORDER = {"index": 0, "width": 358, "height": 312}
_COLOURS = "".join(
    f"--irp-depot-{name.lower()}:{css_colour(getattr(style, name))};"
    for name in ("STOCK", "ENGINEERS", "EMERGENCY", "INK", "PAPER", "MUTED", "GRID", "LIMIT", "OPTIMUM")
)


class _LivingPanel(Panel):
    """A panel whose page plays the simulation, which it asks for in batches. Its figure is the still."""

    _esm = assets.script("depot")
    _css = f"{assets.stylesheet('picture', 'panel', 'exercises', 'words', 'depot')}\n.irp-depot{{{_COLOURS}}}"

    def __init__(
        self,
        name: str,
        figure: Callable[..., Scene],
        show: batches.Show,
        controls: Sequence[Control],
        presets: Mapping[str, State],
    ) -> None:
        self._show = show
        self._moment: State = {}
        super().__init__(name, figure, controls, presets)
        if self._draws_first_frame:  # so that the page plays at once, however long the kernel takes to answer
            self.first_frame = self.first_frame | {"batch": self._batch(_FIRST_ORDER)}

    def arguments(self) -> State:
        return super().arguments() | self._moment

    def _serve(self, request: Mapping[str, Any], buffers: Sequence[bytes]) -> tuple[State, bytes | None]:
        if request.get("type") == "batch":
            return {"type": "batch", **self._batch(request)}, None
        self._moment = self._read_moment(request.get("moment"))
        try:
            return super()._serve(request, buffers)
        finally:
            self._moment = {}

    def _read_moment(self, moment: Any) -> State:
        """The figure's arguments that say how far the page has played, and beside which other plan."""
        if not isinstance(moment, dict):
            return {}
        arguments: State = {"calls": _whole(_CALLS, moment.get("calls"))}
        if self._show.compares and isinstance(moment.get("other"), dict):
            other = self._state | self.read(moment["other"])
            arguments["compare"] = other["stock"], other["engineers"]
        return arguments

    def _batch(self, request: Mapping[str, Any]) -> State:
        index, width, height = (_whole(each, request.get(each.key)) for each in (_BATCH, _WIDTH, _HEIGHT))
        run = self._playback(request.get("values"), index)
        other = None
        if self._show.compares and request.get("other"):
            other = self._playback(request["other"], index)
        return batches.pack(self._show, run, other, index, width, height)

    def _playback(self, values: Any, index: int) -> Playback:
        changes = self.read(values) if isinstance(values, dict) else {}
        with self._pretending(changes):
            return Playback(**{"engineers": 1, **self.arguments()}, calls=batches.calls_needed(index))


def _whole(limits: Slider, value: Any) -> int:
    try:
        return int(limits.read(value) or 0)
    except ValueError as error:
        raise ValueError(f"the {limits.name} {error}") from None


def panel() -> Panel:
    """The whole depot at work, with the start page's question.

    >>> list(panel().state)[:2]
    ['stock', 'engineers']
    """
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD, stock=_FEW, engineers=_ENGINEERS, seed=0),
        "Case 1": preset(cases.CASE_1, stock=14, engineers=3, seed=0),
        "Case 2": preset(cases.CASE_2, stock=3, engineers=1, seed=0),
    }
    shown = [STOCK, controls.ENGINEERS, *DEPOT, *folded("The depot", _SEED), *COSTS]
    return _LivingPanel("depot", stills.living_depot, batches.DEPOT, shown, presets).pose(_more_stock())


def shelf_panel() -> Panel:
    """The shelf and the van, beside a histogram that settles onto Erlang's distribution.

    >>> list(shelf_panel().state)[:3]
    ['stock', 'demand_rate', 'replenishment_rate']
    """
    usual = {"lead_time": "exponential", "seed": 0}
    presets = {
        "Case 1": preset(cases.CASE_1, stock=12, **usual),
        "Case 2": preset(cases.CASE_2, stock=3, **usual),
    }
    shown = [STOCK, DEMAND, REPLENISHMENT, *folded("More", _LEAD_TIME, _SEED)]
    return _LivingPanel("shelf", stills.living_shelf, batches.SHELF, shown, presets)


def queue_panel() -> Panel:
    """The queue for the engineers, beside that of the last plan under the same calls.

    >>> list(queue_panel().state)[:2]
    ['stock', 'engineers']
    """
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD, stock=5, engineers=2, seed=0),
        "Case 1": preset(cases.CASE_1, stock=14, engineers=3, seed=0),
    }
    shown = [
        STOCK,
        controls.ENGINEERS,
        *folded("The depot", DEMAND, REPLENISHMENT, SERVICE, EMERGENCY, _SEED),
    ]
    return _LivingPanel("queue", stills.living_queue, batches.QUEUE, shown, presets)


def valve_panel() -> Panel:
    """The bursts that the shelf cuts off, beside the Markov chain with the present state lit.

    >>> valve_panel().name
    'timeline'
    """
    usual = {"lead_time": "exponential", "repair_time": "exponential", "seed": 1}
    presets = {
        "Heavy load": preset(cases.HEAVY_LOAD, stock=8, engineers=2, **usual),
        "One engineer": preset(cases.HEAVY_LOAD, stock=3, engineers=1, **usual),
        "Case 1": preset(cases.CASE_1, stock=14, engineers=3, **usual),
    }
    shown = [
        replace(STOCK, high=600),
        replace(controls.ENGINEERS, high=100),
        *folded("The depot", DEMAND, REPLENISHMENT, SERVICE, _LEAD_TIME, _REPAIR_TIME, _SEED),
    ]
    return _LivingPanel("timeline", stills.living_valve, batches.VALVE, shown, presets)


def _more_stock() -> Exercise:
    problem = cases.HEAVY_LOAD
    before, after = (markov.exact_wait(problem, stock, _ENGINEERS) for stock in (_FEW, _MANY))
    van, later = (percent(round(float(problem.emergency_probability(s)), 2)) for s in (_FEW, _MANY))
    try_it = f"Give the depot {_MANY} parts, run a thousand calls, and watch the queue."
    return predict(
        f"Can more stock make customers wait longer? With {_MANY} parts in place of {_FEW}, and the same"
        f" {_ENGINEERS} engineers, the mean wait…",
        {
            "falls": (after < 0.8 * before, try_it),
            "stays about the same": (0.8 <= after / before <= 1.25, try_it),
            "rises": (after > 1.25 * before, try_it),
        },
        name="depot-more-stock",
        hint="Who repairs the machines that the van no longer takes?",
        solution=(
            f"It rises from {duration(before)} to {duration(after)}. The van took {van} of the calls, and now"
            f" takes {later}. That work lands in the engineers' queue."
        ),
        shows=preset(problem, stock=_MANY, engineers=_ENGINEERS),
    )
