"""The panel that plans a parts list. An uploaded list lives only in the memory of its visitor's kernel.

Every state says which list its choices were made for, and the panel's own state always has those of the list
on show. Choices for any other list, from a link, a preset or a page that is behind, are only set aside.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import cache
from typing import Any

from irp import figures
from irp._support.checks import one_of
from irp.figures.drawing.words import duration
from irp.figures.own_parts.parts_plan import solve_slowly
from irp.parts_list import (
    EXAMPLE_SETTINGS,
    PartsList,
    PartsListError,
    Plan,
    example_list,
    parse_duration,
)
from irp.parts_list.errors import Obstacle
from irp.parts_list.output.page_words import page_obstacles
from irp.parts_list.parts import check_settings
from irp.parts_list.phrases import one_line, quoted
from irp.widgets.kit.controls import Action, Slider, State, Upload, folded
from irp.widgets.kit.panel import Panel
from irp.widgets.upload.choices import (
    CHOICE_KEYS,
    OWNER,
    READING_KEYS,
    ListImport,
    pairs,
    reading_options,
    spelled,
)
from irp.widgets.upload.pieces import MAX_UPLOAD, PartialUpload
from irp.widgets.upload.preview import preview_of, reading_controls

_EXAMPLE = "example-parts.csv"
_HOUR = parse_duration("1h", "year")
_NO_CHOICES = dict.fromkeys(CHOICE_KEYS, "") | {"time_unit": "year"}
_UPLOAD_AGAIN = "A link or a reload does not keep an uploaded list. Upload it, and its choices come back."
DEFAULTS: State = {
    "wait_hours": round(EXAMPLE_SETTINGS["max_wait"] / _HOUR, 6),
    "repairs_a_day": round(EXAMPLE_SETTINGS["service_rate"] * 24 * _HOUR, 6),
    "engineer_a_year": EXAMPLE_SETTINGS["engineer_cost"],
    "holding_percent": 100 * EXAMPLE_SETTINGS["holding_rate"],
    "emergency_fee": EXAMPLE_SETTINGS["emergency_cost"],
    "emergency_days": round(1 / (EXAMPLE_SETTINGS["emergency_rate"] * 24 * _HOUR), 6),
    **_NO_CHOICES,
}
_SLIDERS = [
    Slider(
        "wait_hours",
        "limit, hours",
        "W^max",
        0.05,
        200,
        gloss=lambda hours: f"a promise of {duration(hours / 24)}",
        unit="hours",
    ),
    *folded(
        "Engineers and costs",
        Slider(
            "repairs_a_day",
            "repairs a day",
            "μ",
            0.2,
            100,
            gloss=lambda rate: f"a repair takes {duration(1 / rate)}",
            unit="repairs a day",
        ),
        Slider("engineer_a_year", "engineer, a year", "O", 1000, 1_000_000, unit="€ a year"),
        Slider(
            "holding_percent",
            "holding, % a year",
            "H",
            1,
            100,
            gloss=lambda share: f"{share:g}% of a part's price",
            unit="% a year",
        ),
        Slider("emergency_fee", "cost of an emergency", "C", 1, 100_000, unit="€"),
        Slider(
            "emergency_days",
            "emergency, days",
            "1/ν^em",
            0.05,
            60,
            gloss=lambda days: f"the van takes {duration(days)}",
            unit="days",
        ),
    ),
]


@cache
def _example_as_read() -> ListImport:
    example = ListImport(_EXAMPLE, example_list(), is_example=True)
    example.read(DEFAULTS)
    return example


def example_import() -> ListImport:
    """The example list, for one panel. It is read once, which a class's forked kernels then share."""
    return copy(_example_as_read())


class PartsPanel(Panel):
    """A panel for a list of parts, which starts with the example."""

    def __init__(self) -> None:
        self._file = example_import()
        self._upload = PartialUpload()
        self._set_aside: dict[str, State] = {}  # the choices for lists that are not on show, by digest
        controls = [
            Upload("upload", "Upload a list", MAX_UPLOAD),
            *_SLIDERS,
            *reading_controls(preview_of(self._file, DEFAULTS, ())),
            Action("example", "Back to the example list", self._use_example, primary=False),
        ]
        files = {"plan.csv": "Plan as CSV", "plan.xlsx": "Plan as XLSX", "example": "Example list"}
        super().__init__("plan", figures.parts_plan, controls, {"Example settings": DEFAULTS}, files=files)

    def set(self, **values: Any) -> None:
        super().set(**self._for_this_list(values))

    def adopt(self, values: Any, revision: Any = None) -> list[str]:
        if not isinstance(values, dict):
            return super().adopt(values, revision)
        is_unknown_list = str(values.get(OWNER, "")) not in ("", self._file.digest, *self._set_aside)
        notices = super().adopt(self._for_this_list(values), revision)
        if is_unknown_list:
            notices.append(_UPLOAD_AGAIN)
        return notices

    def arguments(self) -> State:
        if obstacles := self._obstacles():
            raise ValueError(page_obstacles(obstacles))
        parts = self._file.read(self.state).parts
        assert parts
        return {"parts": parts, "problem": parts.problem(**self._settings(parts))}

    def answer(self, request: Mapping[str, Any], buffers: Sequence[bytes] = ()) -> tuple[State, list[bytes]]:
        reply, contents = super().answer(request, buffers)
        with suppress(Exception):  # a fault of ours is in the reply already, which must reach the page
            reply["preview"] = preview_of(self._file, self.state, self._obstacles())
        return reply, contents

    def script(self) -> str:
        def listed(values: State) -> str:
            return "".join(f"    {key}={value!r},\n" for key, value in values.items())

        return (
            "import irp\nfrom irp import figures\n\n"
            "# Download the example list, or put your own, beside this script.\n"
            f"parts = irp.read_parts(\n    {self._file.name!r},\n{listed(reading_options(self.state))})\n"
            f"problem = parts.problem(\n{listed(self._settings(self.arguments()['parts']))})\n"
            f'figure = figures.parts_plan(parts, problem)\nfigure.save("{self.name}.png")\n'
        )

    def file(self, kind: str) -> tuple[str, bytes]:
        if kind == "example":
            return _EXAMPLE, example_list()
        if kind not in ("plan.csv", "plan.xlsx"):
            return super().file(kind)
        arguments = self.arguments()
        with self._jobs.collecting(keep=True):
            solving = solve_slowly(arguments["problem"])
        while not solving.done:
            solving.advance()
        assert solving.latest
        plan = Plan(arguments["parts"], arguments["problem"], solving.latest)
        return f"parts-{kind}", plan.to_csv() if kind == "plan.csv" else plan.to_xlsx()

    def _serve(self, request: Mapping[str, Any], buffers: Sequence[bytes]) -> tuple[State, bytes | None]:
        if request.get("type") == "upload":
            content = self._upload.add(request, buffers)
            if content is None:
                return {"type": "working"}, None
            self._show(ListImport(one_line(str(request.get("name"))[:100]), content))
        elif request.get("type") != "choose":
            return super()._serve(request, buffers)
        elif request.get("digest", self._file.digest) == self._file.digest:
            self._state |= self.read(
                self._chosen(request.get("what"), request.get("which"), str(request.get("value")))
            )
        return super()._serve({**request, "type": "draw"}, buffers)

    def _for_this_list(self, values: State) -> State:
        """`values` without any choices for another list, which are kept until that list is uploaded."""
        owner = str(values.get(OWNER, self._file.digest))
        if owner == self._file.digest:
            return values
        self._set_aside[owner] = _choices_in(values)
        return {key: value for key, value in values.items() if key not in CHOICE_KEYS}

    def _show(self, file: ListImport) -> None:
        """Turn to another list. An upload comes with the choices that were last made for its content."""
        self._set_aside[self._file.digest] = _choices_in(self._state)
        self._file = file
        self._set_aside[""] = {}  # the example starts afresh
        earlier = self._set_aside.get(file.digest, {})
        self.adopt(_NO_CHOICES | earlier | {OWNER: file.digest})

    def _chosen(self, what: object, which: Any, value: str) -> State:
        """The controls' values after a choice in the preview. `which` is a column or a field's key."""
        state, what = self.state, one_of("the choice", what, ("meaning", "unit", "confirm", "field"))
        if what == "meaning":
            return self._file.choose_meaning(state, which, value)
        if what == "unit":
            return self._file.choose_unit(state, which, value)
        if what == "confirm":
            return self._file.confirm(state)
        if which == "sheet":  # each sheet is a list of its own
            return _NO_CHOICES | {OWNER: state[OWNER], "time_unit": state["time_unit"], "sheet": value}
        if which in READING_KEYS:
            return {which: value}
        for_all = pairs(state["missing"]) | {str(which): value.replace(";", " ").strip()}
        return {"missing": spelled({name: value for name, value in for_all.items() if value})}

    def _obstacles(self) -> list[Obstacle]:
        attempt = self._file.read(self.state)
        if not attempt.parts or (
            attempt.obstacles and not (attempt.parts.values and attempt.follows_choices)
        ):
            return attempt.obstacles
        settings = self._settings(attempt.parts)
        try:
            obstacles = check_settings(attempt.parts, settings)[1] or _bare_values(settings)
            return [*attempt.obstacles, *obstacles]
        except PartsListError as error:
            return [*attempt.obstacles, *error.obstacles]

    def _use_example(self, _: State) -> tuple[State, str]:
        self._show(example_import())
        return {}, ""

    def _action_arguments(self) -> State:
        return {}  # the way back to the example must work while an upload cannot be read

    def _settings(self, parts: PartsList) -> State:
        settings = settings_of(self.state) | pairs(self.state["missing"])
        for given, replaced in (("holding_cost", "holding_rate"), ("emergency_rate", "emergency_time")):
            if given in settings:
                del settings[replaced]
        return {name: value for name, value in settings.items() if parts.uses(name)}


def _choices_in(values: State) -> State:
    return {key: value for key, value in values.items() if key in CHOICE_KEYS}


def _bare_values(settings: State) -> list[Obstacle]:
    """A demand or a lead time that is typed for all parts needs its unit, as a column does."""
    return [
        Obstacle(f"{quoted(settings[name])} has no unit of time.", f"Give `{name}` one, such as {example}.")
        for name, example in (("demand", "12/year"), ("lead_time", "3 weeks"))
        if name in settings and not settings[name].rstrip(".")[-1:].isalpha()
    ]


def settings_of(state: State) -> State:
    """The sliders' values, as the keywords of `PartsList.problem`."""
    return {
        "max_wait": f"{state['wait_hours']:.10g} hours",
        "service_rate": f"{state['repairs_a_day']:.10g}/day",
        "engineer_cost": f"{state['engineer_a_year']:.10g}/year",
        "holding_rate": f"{state['holding_percent']:.10g}%/year",
        "emergency_cost": state["emergency_fee"],
        "emergency_time": f"{state['emergency_days']:.10g} days",
    }
