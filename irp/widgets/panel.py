"""A live panel: controls beside a figure, as one widget.

The browser owns the controls and asks for a frame only when it has shown the last, so the newest state wins
and nothing queues. docs/architecture.md lists the messages.
"""

import reprlib
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any

import anywidget
import numpy as np
import traitlets

from irp._checks import one_of
from irp._tables import Table
from irp.figures import words
from irp.figures.live import LiveSheet
from irp.figures.scene import Scene
from irp.figures.sheet import DRAWING, FULL_WIDTH
from irp.figures.slow import Jobs
from irp.model import Problem
from irp.widgets import assets
from irp.widgets.controls import Action, Control, State, Upload

_PROBLEM_FIELDS = [field.name for field in fields(Problem)]
_WORK_SLICE = 0.025  # seconds that slow work may keep a slider waiting
_FRAME_INTERVAL = 0.35  # seconds between pictures of unfinished work


def preset(problem: Problem, **options: Any) -> State:
    """The state that shows `problem`, with some values for the other controls."""
    values = {name: np.asarray(getattr(problem, name)) for name in _PROBLEM_FIELDS}
    return {
        name: value.item() if value.size == 1 else value.tolist() for name, value in values.items()
    } | options


class Panel(anywidget.AnyWidget):
    """Draws `figure` for the values of `controls`. It opens on the first preset, which must set them all.

    `name` is stored in shared links. Values named like a field of Problem make up the figure's `problem`.
    """

    _esm = assets.script("dom", "link", "controls", "picture", "panel")
    _css = assets.stylesheet("panel")
    spec = traitlets.Dict().tag(sync=True)
    first_frame = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        name: str,
        figure: Callable[..., Scene],
        controls: Sequence[Control],
        presets: Mapping[str, State],
        *,
        files: Mapping[str, str] | None = None,  # further downloads, label by kind, which `file` then makes
        holds_work: bool = False,  # slow work waits for `release_work`
    ) -> None:
        self.name, self._figure = name, figure
        self._controls = {
            control.key: control for control in controls if not isinstance(control, Action | Upload)
        }
        self._actions = {control.key: control for control in controls if isinstance(control, Action)}
        self._first = next(iter(presets.values()))
        self._defaults = self.read({key: self._first[key] for key in self._controls})
        self._state = dict(self._defaults)
        self._jobs, self._sheets, self._drawn_at = Jobs(holds_work), (LiveSheet(), LiveSheet()), 0.0
        spec = {
            "name": name,
            "controls": [control.describe() for control in controls],
            "defaults": self._defaults,
            "presets": [[label, self.complete(values)] for label, values in presets.items()],
            "files": dict(files or {}),
        }
        frame, picture = self._frame({})
        super().__init__(spec=spec, first_frame={**frame, "picture": picture})
        self.on_msg(self._on_message)

    @property
    def state(self) -> State:
        """The controls' values as the page last showed them."""
        return dict(self._state)

    @property
    def problem(self) -> Problem:
        """The problem that the controls describe."""
        return self.arguments()["problem"]

    def set(self, **values: Any) -> None:
        """Move some controls from Python."""
        self._state |= self.read(values)
        self.send({"type": "set", "state": self._state})

    def reveal(self) -> None:
        """Scroll the page to this panel."""
        self.send({"type": "reveal"})

    def release_work(self) -> None:
        self._scene()  # new work starts out held, so it must exist before it is released
        self._jobs.held = False

    def hold_work(self) -> None:
        self._jobs.held = True

    def scene(self) -> Scene:
        """The figure for the current state, with any slow work finished."""
        return self._figure(**self.arguments())

    def arguments(self) -> State:
        """The figure's arguments for the current state."""
        if not self._first.keys() >= set(_PROBLEM_FIELDS):
            return dict(self._state)
        options = {key: value for key, value in self._state.items() if key not in _PROBLEM_FIELDS}
        values = self._first | self._state
        return {"problem": Problem(**{name: values[name] for name in _PROBLEM_FIELDS}), **options}

    def script(self) -> str:
        """A few lines of Python that draw the current figure."""
        options = self.arguments()
        lines = ["import irp", "from irp import figures", ""]
        passed = [f"{key}={value!r}" for key, value in options.items() if key != "problem"]
        if "problem" in options:
            values = preset(options["problem"]).items()
            lines += ["problem = irp.Problem(", *(f"    {key}={value!r}," for key, value in values), ")"]
            passed.insert(0, "problem")
        call = f"figure = figures.{self._figure.__name__}({', '.join(passed)})"
        return "\n".join([*lines, call, f'figure.save("{self.name}.png")', ""])

    def file(self, kind: str) -> tuple[str, bytes]:
        """The name and content of a download."""
        scene = self._scene()
        for index, table in enumerate(scene.tables):
            if kind == f"table-{index}":
                return f"{self.name}-table.csv", table.to_csv()
        return f"{self.name}.{kind}", scene.to_bytes(kind)

    def read(self, values: Mapping[str, Any]) -> State:
        """`values` as the controls take them; a ValueError names the first that they do not."""
        state = {}
        for key, value in values.items():
            control = self._controls[one_of("the name of a control", key, self._controls)]
            try:
                state[key] = control.read(value)
            except ValueError as error:
                raise ValueError(f"{control.name} ({key}) {error}, got {reprlib.repr(value)}") from None
        return state

    def complete(self, values: State) -> State:
        """A value for every control: from `values`, else its default."""
        return self._defaults | self.read({key: values[key] for key in values.keys() & self._controls.keys()})

    def answer(self, request: Mapping[str, Any], buffers: Sequence[bytes] = ()) -> tuple[State, list[bytes]]:
        """The reply to one message from the browser."""
        with DRAWING:
            notices = self.adopt(request.get("state"))
            try:
                reply, content = self._serve(request, buffers)
            except ValueError as error:
                reply, content = {"type": "error", "message": str(error)}, None
            except Exception as error:
                # The page waits for a reply to each request, so even a fault of ours must answer.
                traceback.print_exc()
                reply, content = {"type": "error", "message": f"This could not be drawn: {error!r}"}, None
            reply["notices"] = notices + reply.get("notices", [])
            return {**reply, "id": request.get("id"), "state": self._state}, [] if content is None else [
                content
            ]

    def _serve(self, request: Mapping[str, Any], buffers: Sequence[bytes]) -> tuple[State, bytes | None]:
        kind = one_of("the request", request.get("type"), ("draw", "work", "action", "file"))
        if kind == "file":
            name, content = self.file(str(request.get("kind")))
            return {"type": "file", "name": name}, content
        notices = []
        if kind == "action":
            action = self._actions[one_of("the action", request.get("key"), self._actions)]
            changes, notice = action.run(self._action_arguments())
            self._state |= self.read(changes)
            notices = [notice] if notice else []
        if kind == "work":
            self._jobs.advance(_WORK_SLICE)
            if self._jobs.pending and time.monotonic() - self._drawn_at < _FRAME_INTERVAL:
                return {"type": "working", "pending": True}, None
        frame, picture = self._frame(request)
        return {**frame, "notices": notices}, picture

    def adopt(self, values: Any) -> list[str]:
        """Take the browser's values. A bad one falls back to its default, with a notice."""
        notices = []
        for key, value in values.items() if isinstance(values, dict) else ():
            if key not in self._controls:
                notices.append(f"This panel has no control {reprlib.repr(key)}, so that value was ignored.")
                continue
            try:
                self._state |= self.read({key: value})
            except ValueError as error:
                self._state[key] = self._defaults[key]
                notices.append(f"The {error}. It is back at its default.")
        return notices[:10]

    def _action_arguments(self) -> State:
        return self.arguments()

    def _scene(self) -> Scene:
        with self._jobs.collecting():
            return self.scene()

    def _frame(self, request: Mapping[str, Any]) -> tuple[State, bytes]:
        scene, draft = self._scene(), bool(request.get("draft"))
        width = int(_clamped(request.get("width"), 300, 1200, FULL_WIDTH))
        ratio = 1 if draft else _clamped(request.get("ratio"), 1, min(3, 2400 / width), 1)
        picture, geometry = self._sheets[ratio != 1].draw(scene.plots, width, ratio, draft)
        self._drawn_at = time.monotonic()
        shown = "; ".join(f"{plot.title}: {plot.y.label} against {plot.x.label}" for plot in scene.plots)
        return {
            "type": "frame",
            **geometry,
            "draft": draft,
            "title": scene.title,
            "sentence": scene.sentence,
            "alt": f"{shown}. {scene.sentence}",
            "tables": [_as_text(table) for table in scene.tables],
            "ranges": dict(scene.ranges),
            "pending": self._jobs.pending,
            "progress": scene.progress,
            "script": self.script(),
        }, picture

    def _on_message(self, _: object, request: Any, buffers: Sequence[bytes]) -> None:
        if isinstance(request, dict):
            self.send(*self.answer(request, buffers))

    def __repr__(self) -> str:
        return f"<Panel {self.name!r}>"


def _clamped(value: Any, low: float, high: float, default: float) -> float:
    return min(max(value, low), high) if isinstance(value, int | float) and value == value else default


def _as_text(table: Table) -> State:
    def text(cell: Any) -> str:
        return words.cell(cell, table.digits)

    blank = ["\N{NO-BREAK SPACE}"] * len(table.columns)
    shown = range(len(table.rows)) if table.shown is None else table.shown
    return {
        "title": table.title,
        "columns": list(table.columns),
        "prose": all(isinstance(cell, str) for row in table.rows[:1] for cell in row),
        # Rows still to come are left blank, so that the page does not jump when they do.
        "rows": [[*map(text, table.rows[index])] if index < len(table.rows) else blank for index in shown],
        "current": shown.index(table.current)
        if table.current is not None and table.current in shown
        else None,
    }
