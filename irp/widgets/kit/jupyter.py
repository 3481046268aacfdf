"""Panels and lists of exercises as Jupyter widgets. No other module of the kit imports Jupyter."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import anywidget
import traitlets
from IPython.core.getipython import get_ipython
from IPython.display import display

from irp.figures.drawing.lock import DRAWING
from irp.widgets.kit import assets, still
from irp.widgets.kit.controls import State
from irp.widgets.kit.exercise_list import ExerciseList
from irp.widgets.kit.logic import PanelLogic

_WORK_FOR_A_STILL = 8  # seconds of slow work before the picture that a notebook keeps


class _ControlTrait(traitlets.TraitType[Any, Any]):
    """A control's value, checked as the control checks it."""

    allow_none = False  # the control says whether it may be empty

    def validate(self, panel: "Panel", value: Any) -> Any:
        try:
            return panel.read({str(self.name): value})[str(self.name)]
        except ValueError as error:
            raise traitlets.TraitError(str(error)) from None

    def default(self, panel: Any = None) -> Any:
        return panel._state[self.name]


class Panel(PanelLogic, anywidget.AnyWidget):
    """Controls beside a figure. Each is a trait, to `link` or `observe`, and so is the maps' `window`.

    Args:
        name: Its name in shared links.
        figure: Takes the controls' values by their keys. Those named like a field of Problem make up its
            argument `problem`. It returns a Scene, or an ordinary matplotlib figure.
        controls: In the order shown.
        presets: States by their label. The panel opens on the first, which must set every control.
        files: Further downloads, label by kind, which `file` then makes.
        holds_work: Whether slow work waits for `release_work`.
        tables_open: Whether the figure's tables show from the start.
        fills_screen: Whether it scales to the window, with its tables beside the figure, as for a projector.

    >>> from irp import cases, figures
    >>> from irp.widgets.kit.controls import DEMAND
    >>> from irp.widgets.kit.panel import preset
    >>> panel = Panel("mine", figures.erlang_curve, [DEMAND], {"Case 1": preset(cases.CASE_1)})
    >>> panel.demand_rate = 8
    >>> panel.scene().sentence[:27]
    'With a load of a = λ/ν = 20'
    """

    _esm = assets.script("panel")
    _css = assets.stylesheet("picture", "panel", "sheet", "exercises", "words", "screen")
    spec = traitlets.Dict().tag(sync=True)
    first_frame = traitlets.Dict().tag(sync=True)
    questions = traitlets.List().tag(sync=True)  # type: ignore[var-annotated]

    send = anywidget.AnyWidget.send

    def _open(self) -> None:
        anywidget.AnyWidget.__init__(self)
        self._trait_keys = [key for key in self._controls if not hasattr(self, key)]
        self.add_traits(**{key: _ControlTrait() for key in self._trait_keys})
        for key in self._trait_keys:
            getattr(self, key)  # a trait must hold its first value before the state moves on
        self.observe(self._on_trait, self._trait_keys)
        self.on_msg(lambda _, request, buffers: self.receive(request, buffers))

    def _on_trait(self, change: traitlets.Bunch) -> None:
        if change.new != self._state[change.name]:
            self.set(**{change.name: change.new})

    def _announce_state(self) -> None:
        for key in self._trait_keys:
            if getattr(self, key) != self._state[key]:
                setattr(self, key, self._state[key])

    def _serve(self, request: Mapping[str, Any], buffers: Sequence[bytes]) -> tuple[State, bytes | None]:
        if request.get("type") == "still":
            return {"type": "still", "output": self._still()}, None
        return super()._serve(request, buffers)

    def _ipython_display_(self) -> None:
        """The widget, and a still for readers with no kernel, which the live panel hides."""
        bundle, metadata = self._repr_mimebundle_() or ({}, {})
        bundle["text/plain"] = f"Run this cell to move the figure.\n{self._quiz.as_text()}".strip()
        if not still.is_wanted():
            display(bundle, metadata=metadata, raw=True)
        elif still.can_stand_apart(get_ipython()):
            self.spec = self.spec | {"still": self.model_id}
            display(bundle, metadata=metadata, raw=True)
            picture = self._first_still()
            display(picture["data"], metadata=picture["metadata"], raw=True)
        else:
            picture = self._first_still()
            display(picture["data"] | bundle, metadata=picture["metadata"] | metadata, raw=True)

    def _first_still(self) -> State:
        with DRAWING:
            deadline = time.monotonic() + _WORK_FOR_A_STILL
            while self._work() and time.monotonic() < deadline:
                pass
            return self._still()

    def _still(self) -> State:
        return still.output(self._scene(), self.script(), self.model_id)


class Exercises(ExerciseList, anywidget.AnyWidget):
    """The `exercises` in a list. One miss gets feedback, a second a hint too, and a third the solution.

    `Panel.pose` puts exercises beside their figure instead.

    >>> from irp.widgets.kit.exercises import number
    >>> Exercises(number("B(0, a)?", 1, [], hint="No stock.", solution="Every call misses.")).check(0, "100%")
    (True, [('Right.', 'Every call misses.')])
    """

    _esm = assets.script("exercises")
    _css = assets.stylesheet("exercises")
    questions = traitlets.List().tag(sync=True)  # type: ignore[var-annotated]

    send = anywidget.AnyWidget.send

    def _open(self) -> None:
        anywidget.AnyWidget.__init__(self)
        self.on_msg(lambda _, request, buffers: self.receive(request))

    def _repr_mimebundle_(self, **options: Any) -> Any:
        bundle, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        return bundle | {"text/plain": self._quiz.as_text()}, metadata
