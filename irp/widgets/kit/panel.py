"""A live panel: controls beside a figure, as one widget.

The browser owns the controls, asks for frames and paints them. docs/architecture.md lists the messages.
"""

import base64
import reprlib
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import fields, replace
from itertools import count
from typing import Any, Self

import anywidget
import numpy as np
import traitlets
from IPython.display import display

from irp._checks import one_of
from irp.figures.drawing.paper import DRAWING
from irp.figures.drawing.plot import zoom
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import Jobs
from irp.model import Problem
from irp.widgets.kit import assets, boxes, still
from irp.widgets.kit.controls import WINDOW, Action, Control, State, Upload
from irp.widgets.kit.frames import frame_of
from irp.widgets.kit.quiz import Exercise, Quiz

__all__ = ["Panel", "preset"]

_PROBLEM_FIELDS = [field.name for field in fields(Problem)]
_REQUESTS = "draw", "ahead", "work", "typed", "action", "file", "still"
_WORK_SLICE = 0.025  # seconds that slow work may keep a slider waiting
_FRAME_INTERVAL = 0.35  # seconds between pictures of unfinished work
_WORK_FOR_A_STILL = 8  # seconds of slow work before the picture that a notebook keeps
_MOST_AHEAD = 4  # frames in one request for states that the controls may reach next
_serials = count(1)


def preset(problem: Problem, **options: Any) -> State:
    """The state that shows `problem`, with `options` as values for the other controls.

    >>> from irp.cases import CASE_1
    >>> preset(CASE_1, plan=(14, 3))["demand_rate"]
    4.0
    """
    values = {name: np.asarray(getattr(problem, name)) for name in _PROBLEM_FIELDS}
    return {
        name: value.item() if value.size == 1 else value.tolist() for name, value in values.items()
    } | options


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


class Panel(anywidget.AnyWidget):
    """Controls beside a figure. Each is a trait, to `link` or `observe`, and so is the maps' `window`.

    Args:
        name: Its name in shared links.
        figure: Takes the controls' values by their keys. Those named like a field of Problem make up its
            argument `problem`.
        controls: In the order shown.
        presets: States by their label. The panel opens on the first, which must set every control.
        files: Further downloads, label by kind, which `file` then makes.
        holds_work: Whether slow work waits for `release_work`.
        tables_open: Whether the figure's tables show from the start.
        fills_screen: Whether it scales to the window, with its tables beside the figure, as for a projector.

    >>> from irp import cases, figures
    >>> from irp.widgets.kit.controls import DEMAND
    >>> panel = Panel("mine", figures.erlang_curve, [DEMAND], {"Case 1": preset(cases.CASE_1)})
    >>> panel.demand_rate = 8
    >>> panel.scene().sentence[:27]
    'With a load of a = λ/ν = 20'
    """

    _esm = assets.script("panel")
    _css = assets.stylesheet("picture", "panel", "sheet", "exercises", "words", "screen")
    spec = traitlets.Dict().tag(sync=True)
    first_frame = traitlets.Dict().tag(sync=True)
    _draws_first_frame = True  # `irp serve` turns this off where the page has the frame from an earlier run
    questions = traitlets.List().tag(sync=True)  # type: ignore[var-annotated]

    def __init__(
        self,
        name: str,
        figure: Callable[..., Scene],
        controls: Sequence[Control],
        presets: Mapping[str, State],
        *,
        files: Mapping[str, str] | None = None,
        holds_work: bool = False,
        tables_open: bool = False,
        fills_screen: bool = False,
    ) -> None:
        self.name, self._figure = name, figure
        self._serial = next(_serials)  # tells two panels of one name apart
        self._controls = {
            control.key: control for control in controls if not isinstance(control, Action | Upload)
        }
        self._controls.setdefault(WINDOW.key, WINDOW)
        self._actions = {control.key: control for control in controls if isinstance(control, Action)}
        self._first: State = {WINDOW.key: None, **next(iter(presets.values()))}
        self._defaults = self.read({key: self._first[key] for key in self._controls})
        self._state = dict(self._defaults)
        self._jobs, self._jobs_state, self._drawn_at = Jobs(holds_work), self._state, 0.0
        self._revision, self._revised = 0, dict[str, int]()  # when Python last moved each control
        self._quiz, self._found = Quiz(), dict[str, Any]()  # what the last action changed
        spec = {
            "name": name,
            "serial": self._serial,
            "controls": [control.describe() for control in controls],
            "defaults": self._defaults,
            "presets": [[label, self.complete(values)] for label, values in presets.items()],
            "files": dict(files or {}),
            "tables_open": tables_open or fills_screen,
            "fills_screen": fills_screen,
            "keeps_frames": not holds_work,  # held work changes the figure while the controls stand still
        }
        super().__init__(spec=spec, first_frame=self._frame({}) if self._draws_first_frame else {})
        self._trait_keys = [key for key in self._controls if not hasattr(self, key)]
        self.add_traits(**{key: _ControlTrait() for key in self._trait_keys})
        for key in self._trait_keys:
            getattr(self, key)  # a trait must hold its first value before the state moves on
        self.observe(self._on_trait, self._trait_keys)
        self.on_msg(self._on_message)

    @property
    def state(self) -> State:
        """The controls' values as the page last showed them."""
        return {key: value for key, value in self._state.items() if self._controls[key] is not WINDOW}

    @property
    def problem(self) -> Problem:
        """The problem that the controls describe."""
        return self.arguments()["problem"]

    @property
    def exercises(self) -> tuple[Exercise, ...]:
        """Those that `pose` put beside the figure."""
        return self._quiz.exercises

    def pose(self, *exercises: Exercise) -> Self:
        """Put `exercises` beside the figure, in place of any that are there, and return the panel."""
        self._quiz = Quiz([replace(exercise, panel=exercise.panel or self) for exercise in exercises])
        self.questions = self._quiz.questions()
        return self

    def set(self, **values: Any) -> None:
        """Move some controls from Python, all in one step; `values` are by key."""
        with DRAWING:
            changes = self.read(values)
            self._state |= changes
            self._revision += 1
            self._revised |= dict.fromkeys(changes, self._revision)
            self.send({"type": "set", "state": changes, "revision": self._revision})
            self._update_traits()

    def reveal(self) -> None:
        """Scroll the page to this panel."""
        self.send({"type": "reveal"})

    def release_work(self) -> None:
        """Let held slow work go on."""
        self._scene()  # new work starts out held, so it must exist before it is released
        self._jobs.held = False

    def hold_work(self) -> None:
        """Pause slow work."""
        self._jobs.held = True

    def scene(self) -> Scene:
        """The figure for the current state, with any slow work finished."""
        with zoom(**window) if (window := self._window()) else nullcontext():
            return self._figure(**self.arguments())

    def arguments(self) -> State:
        """The figure's arguments for the current state."""
        if not self._first.keys() >= set(_PROBLEM_FIELDS):
            return self.state
        options = {key: value for key, value in self.state.items() if key not in _PROBLEM_FIELDS}
        values = self._first | self._state
        return {"problem": Problem(**{name: values[name] for name in _PROBLEM_FIELDS}), **options}

    def script(self) -> str:
        """A few lines of Python that draw the current figure."""
        options = self._script_arguments()
        lines = ["import irp", "from irp import figures", ""]
        passed = [f"{key}={value!r}" for key, value in options.items() if key != "problem"]
        if "problem" in options:
            values = preset(options["problem"]).items()
            lines += ["problem = irp.Problem(", *(f"    {key}={value!r}," for key, value in values), ")"]
            passed.insert(0, "problem")
        call = f"figure = figures.{self._figure.__name__}({', '.join(passed)})"
        if window := self._window():
            call = f"with figures.zoom(stock={window['stock']}, engineers={window['engineers']}):\n    {call}"
        return "\n".join([*lines, call, f'figure.save("{self.name}.png")', ""])

    def file(self, kind: str) -> tuple[str, bytes]:
        """The name and content of a download of this `kind`, such as "pdf" or "table-0"."""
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

    def adopt(self, values: Any, revision: Any = None) -> list[str]:
        """Take the browser's `values`. A bad one falls back to its default, with a notice.

        `revision` is the last move from Python that the browser had seen. A later move wins over its values.
        """
        notices, seen = [], revision if isinstance(revision, int) else self._revision
        for key, value in values.items() if isinstance(values, dict) else ():
            if key not in self._controls:
                notices.append(f"This panel has no control {reprlib.repr(key)}, so that value was ignored.")
            elif self._revised.get(key, 0) <= seen:
                try:
                    self._state |= self.read({key: value})
                except ValueError as error:
                    self._state[key] = self._defaults[key]
                    notices.append(f"The {error}. It is back at its default.")
        return notices[:10] + self._tell_observers()

    def answer(self, request: Mapping[str, Any], buffers: Sequence[bytes] = ()) -> tuple[State, list[bytes]]:
        """The reply to one `request` from the browser, which may bring `buffers`."""
        with DRAWING:
            notices = self.adopt(request.get("state"), request.get("revision"))
            try:
                reply, content = self._serve(request, buffers)
            except ValueError as error:
                reply, content = {"type": "error", "message": str(error)}, None
            except Exception as error:
                # The page waits for a reply to each request, so even a fault of ours must answer.
                traceback.print_exc()
                reply, content = {"type": "error", "message": f"This could not be drawn: {error!r}"}, None
            reply["notices"] = notices + reply.get("notices", []) + self._tell_observers()
            reply |= {"id": request.get("id"), "state": dict(self._state), "revision": self._revision}
            return reply, [] if content is None else [content]

    def _serve(self, request: Mapping[str, Any], buffers: Sequence[bytes]) -> tuple[State, bytes | None]:
        kind = one_of("the request", request.get("type"), _REQUESTS)
        if kind == "ahead":
            guesses = request.get("guesses")
            guesses = guesses[:_MOST_AHEAD] if isinstance(guesses, list) else []
            return {"type": "ahead", "frames": [self._frame_ahead(guess, request) for guess in guesses]}, None
        if kind == "still":
            return {"type": "still", "output": self._still()}, None
        if kind == "file":
            wanted = str(request.get("kind"))
            if wanted not in self.spec["files"] and self._work():
                return {"type": "working"}, None  # a figure is not downloaded half done
            name, content = self.file(wanted)
            return {"type": "file", "name": name}, content
        notices: list[str] = []
        if kind == "typed":
            key = one_of("the name of a control", request.get("key"), self._controls)
            place, text = request.get("place"), str(request.get("text"))
            self._state[key], notices = boxes.enter(self._controls[key], self._state[key], place, text)
        if kind == "action":
            action = self._actions[one_of("the action", request.get("key"), self._actions)]
            changes, notice = action.run(self._action_arguments())
            self._found = self.read(changes)
            self._state |= self._found
            notices = [notice] if notice else []
        if kind == "work" and self._work() and time.monotonic() - self._drawn_at < _FRAME_INTERVAL:
            return {"type": "working", "pending": True}, None
        return {"type": "frame", **self._frame(request), "notices": notices}, None

    def _is_aided(self) -> bool:
        return bool(self._found) and self._found.items() <= self._state.items()

    def _action_arguments(self) -> State:
        return self.arguments()

    def _script_arguments(self) -> State:
        return self.arguments()

    def _scene(self) -> Scene:
        self._jobs_state = dict(self._state)
        with self._jobs.collecting():
            return self.scene()

    def _work(self) -> bool:
        """Do a slice of the slow work, and say whether any is left."""
        if self._jobs_state != self._state:  # the browser had this state's frame already
            self._scene()
        self._jobs.advance(_WORK_SLICE)
        return self._jobs.pending

    def _frame(self, request: Mapping[str, Any]) -> State:
        start = time.perf_counter()
        frame = frame_of(self._scene(), request.get("width"))
        frame |= {"pending": self._jobs.pending, "script": self.script()}
        frame["glosses"] = {key: each.in_words(self._state[key]) for key, each in self._controls.items()}
        self._drawn_at = time.monotonic()
        return frame | {"seconds": time.perf_counter() - start}

    def _frame_ahead(self, guess: Any, request: Mapping[str, Any]) -> State | None:
        """The frame for a state that the controls may reach. Its faults can wait until they do."""
        try:
            with self._pretending(self.read(guess)):
                return self._frame(request)
        except Exception:
            return None

    @contextmanager
    def _pretending(self, changes: State) -> Iterator[None]:
        real = self._state, self._jobs, self._jobs_state, self._drawn_at
        self._state, self._jobs = self._state | changes, self._jobs.copy()
        try:
            yield
        finally:
            self._state, self._jobs, self._jobs_state, self._drawn_at = real

    def _window(self) -> State | None:
        window = self._state[WINDOW.key] if self._controls[WINDOW.key] is WINDOW else None
        return window and {"stock": window[:2], "engineers": window[2:]}

    def _on_trait(self, change: traitlets.Bunch) -> None:
        if change.new != self._state[change.name]:
            self.set(**{change.name: change.new})

    def _update_traits(self) -> None:
        for key in self._trait_keys:
            if getattr(self, key) != self._state[key]:
                setattr(self, key, self._state[key])

    def _tell_observers(self) -> list[str]:
        """Update the traits for the browser, which must get its reply whatever an observer does."""
        try:
            self._update_traits()
        except Exception as error:
            traceback.print_exc()
            return [f"Code that observes this panel failed: {error!r}"]
        return []

    def _on_message(self, _: object, request: Any, buffers: Sequence[bytes]) -> None:
        if isinstance(request, dict) and request.get("type") == "check":
            with DRAWING:
                if verdict := self._quiz.verdict(request):
                    self.send(verdict)
        elif isinstance(request, dict):
            reply, contents = self.answer(request, buffers)
            self.send(reply | ({"content": base64.b64encode(contents[0]).decode()} if contents else {}))

    def _ipython_display_(self) -> None:
        """The widget, and a still for readers with no kernel, which the live panel hides."""
        bundle, metadata = self._repr_mimebundle_() or ({}, {})
        bundle["text/plain"] = f"Run this cell to move the figure.\n{self._quiz.as_text()}".strip()
        if not still.is_wanted():
            display(bundle, metadata=metadata, raw=True)
        elif still.can_stand_apart():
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

    def __repr__(self) -> str:
        return f"<Panel {self.name!r}>"
