"""What a panel does: check a state, draw a frame, mark an answer. It knows nothing of its host.

The browser owns the controls, asks for frames and paints them. A host, such as the Jupyter widget, gives each
of its messages to `receive`, and carries back those given to `send`.
docs/changing/panels.md lists them.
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

from irp._support.checks import one_of
from irp.figures.drawing.lock import DRAWING
from irp.figures.drawing.matplotlib_scene import scene_from
from irp.figures.drawing.plot import zoom
from irp.figures.drawing.scene import Scene
from irp.figures.drawing.slow import Jobs
from irp.model import Problem
from irp.widgets.kit import boxes
from irp.widgets.kit.controls import WINDOW, Action, Choice, Control, State, Upload
from irp.widgets.kit.frames import frame_of
from irp.widgets.kit.quiz import Exercise, Quiz
from irp.widgets.kit.script import plain_values, script_for

_PROBLEM_FIELDS = [field.name for field in fields(Problem)]
_REQUESTS = "draw", "ahead", "work", "typed", "action", "file"
_WORK_SLICE = 0.025  # seconds that slow work may keep a slider waiting
_FRAME_INTERVAL = 0.35  # seconds between pictures of unfinished work
_MOST_AHEAD = 4  # frames in one request for states that the controls may reach next
_serials = count(1)


def preset(problem: Problem, **options: Any) -> State:
    """The state that shows `problem`, with `options` as values for the other controls.

    >>> from irp.cases import CASE_1
    >>> preset(CASE_1, plan=(14, 3))["demand_rate"]
    4.0
    """
    return plain_values(problem) | options


class PanelLogic:
    """Controls beside a figure, with no host. `Panel` describes the arguments."""

    _draws_first_frame = True  # `irp serve` turns this off where the page has the frame from an earlier run

    def __init__(
        self,
        name: str,
        figure: Callable[..., Any],
        controls: Sequence[Control],
        presets: Mapping[str, State],
        *,
        files: Mapping[str, str] | None = None,
        holds_work: bool = False,
        tables_open: bool = False,
        fills_screen: bool = False,
    ) -> None:
        self.name = name
        self._figure = figure
        self._controls = {
            control.key: control for control in controls if not isinstance(control, Action | Upload)
        }
        self._controls.setdefault(WINDOW.key, WINDOW)
        self._actions = {control.key: control for control in controls if isinstance(control, Action)}
        self._first: State = {WINDOW.key: None, **next(iter(presets.values()), {})}
        if unset := self._controls.keys() - self._first.keys():
            raise ValueError(f"the first preset must set every control, and has no value for {min(unset)!r}")
        self._defaults = self.read({key: self._first[key] for key in self._controls})
        self._state = dict(self._defaults)

        self._jobs = Jobs(holds_work)
        self._jobs_state = self._state  # the state that those jobs are for
        self._drawn_at = 0.0
        self._revision = 0  # counts the moves from Python
        self._revised: dict[str, int] = {}  # the revision that last moved each control
        self._found: State = {}  # what the last action changed
        self._quiz = Quiz()

        self.spec: State = {
            "name": name,
            "serial": next(_serials),  # tells two panels of one name apart
            "controls": [control.describe() for control in controls],
            "defaults": self._defaults,
            "presets": [[label, self.complete(values)] for label, values in presets.items()],
            "files": dict(files or {}),
            "tables_open": tables_open or fills_screen,
            "fills_screen": fills_screen,
            "keeps_frames": not holds_work,  # held work changes the figure while the controls stand still
        }
        self.first_frame = self._frame({}) if self._draws_first_frame else {}
        self.questions: list[State] = []
        self._open()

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
            self._announce_state()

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
        window = self._window()
        with zoom(**window) if window else nullcontext():
            return scene_from(self._figure, self.arguments())

    def arguments(self) -> State:
        """The figure's arguments for the current state."""
        has_problem = all(name in self._first for name in _PROBLEM_FIELDS)
        if not has_problem:
            return self.state
        options = {key: value for key, value in self.state.items() if key not in _PROBLEM_FIELDS}
        values = self._first | self._state
        return {"problem": Problem(**{name: values[name] for name in _PROBLEM_FIELDS}), **options}

    def script(self) -> str:
        """A few lines of Python that draw the current figure; none, if its function is the user's own."""
        return script_for(self._figure, self._script_arguments(), self._window(), self.name)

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
        if not isinstance(values, dict):
            values = {}
        if not isinstance(revision, int):
            revision = self._revision
        notices = []
        for key, value in values.items():
            if key not in self._controls:
                notices.append(f"This panel has no control {reprlib.repr(key)}, so that value was ignored.")
            elif self._revised.get(key, 0) <= revision:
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

    def receive(self, request: Any, buffers: Sequence[bytes] = ()) -> None:
        """Act on any `request` from the browser, which may bring `buffers`, and `send` the reply."""
        if not isinstance(request, dict):
            return
        if request.get("type") == "check":
            with DRAWING:
                if verdict := self._quiz.verdict(request):
                    self.send(verdict)
            return
        reply, contents = self.answer(request, buffers)
        if contents:
            reply["content"] = base64.b64encode(contents[0]).decode()
        self.send(reply)

    def send(self, content: State) -> None:
        """Carry a message with this `content` to the browser. Each host has its own way."""

    def _open(self) -> None:
        """For a host: the panel is complete, and may be shown."""

    def _announce_state(self) -> None:
        """For a host: the controls may have new values."""

    def _tell_observers(self) -> list[str]:
        """The browser must get its reply, whatever a user's code does when it hears of the new state."""
        try:
            self._announce_state()
        except Exception as error:
            traceback.print_exc()
            return [f"Code that observes this panel failed: {error!r}"]
        return []

    def _serve(self, request: Mapping[str, Any], buffers: Sequence[bytes]) -> tuple[State, bytes | None]:
        """The reply to `request`, and the content of a file if it asks for one. Subclasses add requests."""
        kind = one_of("the request", request.get("type"), _REQUESTS)
        if kind == "ahead":
            return {"type": "ahead", "frames": self._frames_ahead(request)}, None
        if kind == "file":
            return self._download(str(request.get("kind")))

        notices: list[str] = []
        if kind == "typed":
            notices = self._enter_text(request)
        elif kind == "action":
            notices = self._press(request.get("key"))
        elif kind == "work":
            is_unfinished = self._work()
            if is_unfinished and time.monotonic() - self._drawn_at < _FRAME_INTERVAL:
                return {"type": "working", "pending": True}, None
        return {"type": "frame", **self._frame(request), "notices": notices}, None

    def _download(self, kind: str) -> tuple[State, bytes | None]:
        if kind not in self.spec["files"] and self._work():
            return {"type": "working"}, None  # a figure is not downloaded half done
        name, content = self.file(kind)
        return {"type": "file", "name": name}, content

    def _enter_text(self, request: Mapping[str, Any]) -> list[str]:
        key = one_of("the name of a control", request.get("key"), self._controls)
        text = str(request.get("text"))
        value, notices = boxes.enter(self._controls[key], self._state[key], request.get("place"), text)
        self._state[key] = value
        return notices

    def _press(self, key: object) -> list[str]:
        action = self._actions[one_of("the action", key, self._actions)]
        changes, notice = action.run(self._action_arguments())
        self._found = self.read(changes)
        self._state |= self._found
        return [notice] if notice else []

    def _is_aided(self) -> bool:
        """Whether the controls stand where a button put them."""
        return bool(self._found) and self._found.items() <= self._state.items()

    def _holds_typed_text(self) -> bool:
        """Whether the student has given it words of their own, or a file."""
        return any(
            isinstance(value, str) and value != self._defaults[key]
            for key, value in self._state.items()
            if not isinstance(self._controls[key], Choice)
        )

    def _action_arguments(self) -> State:
        """What a button's function is given."""
        return self.arguments()

    def _script_arguments(self) -> State:
        """The arguments with which a script draws what is on screen."""
        return self.arguments()

    def _scene(self) -> Scene:
        """The figure with its slow work as far as that has come."""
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
        frame["title"] = frame["title"] or self.name
        frame |= {"pending": self._jobs.pending, "script": self.script()}
        frame["glosses"] = {key: each.in_words(self._state[key]) for key, each in self._controls.items()}
        self._drawn_at = time.monotonic()
        return frame | {"seconds": time.perf_counter() - start}

    def _frames_ahead(self, request: Mapping[str, Any]) -> list[State | None]:
        guesses = request.get("guesses")
        if not isinstance(guesses, list):
            return []
        return [self._frame_ahead(guess, request) for guess in guesses[:_MOST_AHEAD]]

    def _frame_ahead(self, guess: Any, request: Mapping[str, Any]) -> State | None:
        """The frame for a state that the controls may reach. Its faults can wait until they do."""
        try:
            with self._pretending(self.read(guess)):
                return self._frame(request)
        except Exception:
            return None

    @contextmanager
    def _pretending(self, changes: State) -> Iterator[None]:
        """Within this block the controls have these `changes`. Afterwards all is as it was."""
        real = self._state, self._jobs, self._jobs_state, self._drawn_at
        self._state, self._jobs = self._state | changes, self._jobs.copy()
        try:
            yield
        finally:
            self._state, self._jobs, self._jobs_state, self._drawn_at = real

    def _window(self) -> State | None:
        """The zoomed part of the maps, as `zoom` takes it. A user's own control may have taken its key."""
        window = self._state[WINDOW.key]
        if window is None or self._controls[WINDOW.key] is not WINDOW:
            return None
        return {"stock": window[:2], "engineers": window[2:]}

    def __repr__(self) -> str:
        return f"<Panel {self.name!r}>"
