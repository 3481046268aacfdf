"""The panel that plans a parts list. An uploaded list lives only in the memory of its visitor's kernel."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import cache
from typing import Any

from irp import figures
from irp._checks import one_of
from irp.figures.drawing.words import duration
from irp.figures.spending import solve_slowly
from irp.parts_list import (
    EXAMPLE_SETTINGS,
    PartsList,
    PartsListError,
    Plan,
    example_list,
    parse_duration,
)
from irp.parts_list.errors import Doubt, one_line
from irp.parts_list.page_words import page_doubts
from irp.parts_list.parts import check_settings
from irp.widgets.kit.controls import Action, Slider, State, Upload, folded
from irp.widgets.kit.panel import Panel
from irp.widgets.list_import import READING_KEYS, ListImport, pairs, reading_options, spelled
from irp.widgets.list_sheet import reading_controls, sheet_of

_EXAMPLE = "example-parts.csv"
_HOUR = parse_duration("1h", "year")
_MAX_UPLOAD = 20 * 2**20  # a class shares one machine's memory; the command takes larger files
_PLAIN_READING = dict.fromkeys((*READING_KEYS, "missing"), "") | {"time_unit": "year"}
DEFAULTS: State = {
    "wait_hours": round(EXAMPLE_SETTINGS["max_wait"] / _HOUR, 6),
    "repairs_a_day": round(EXAMPLE_SETTINGS["service_rate"] * 24 * _HOUR, 6),
    "engineer_a_year": EXAMPLE_SETTINGS["engineer_cost"],
    "holding_percent": 100 * EXAMPLE_SETTINGS["holding_rate"],
    "emergency_fee": EXAMPLE_SETTINGS["emergency_cost"],
    "emergency_days": round(1 / (EXAMPLE_SETTINGS["emergency_rate"] * 24 * _HOUR), 6),
    **_PLAIN_READING,
}
_SLIDERS = [
    Slider(
        "wait_hours",
        "limit, hours",
        "W^max",
        0.05,
        200,
        gloss=lambda hours: f"a promise of {duration(hours / 24)}",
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
        ),
        Slider("engineer_a_year", "engineer, a year", "O", 1000, 1_000_000),
        Slider(
            "holding_percent",
            "holding, % a year",
            "H",
            1,
            100,
            gloss=lambda share: f"{share:g}% of a part's price",
        ),
        Slider("emergency_fee", "cost of an emergency", "C", 1, 100_000),
        Slider(
            "emergency_days",
            "emergency, days",
            "1/ν^em",
            0.05,
            60,
            gloss=lambda days: f"the van takes {duration(days)}",
        ),
    ),
]


@cache
def _example_as_read() -> ListImport:
    example = ListImport(_EXAMPLE, example_list())
    example.read(DEFAULTS)
    return example


def example_import() -> ListImport:
    """The example list, for one panel. It is read once, which a class's forked kernels then share."""
    return copy(_example_as_read())


class PartsPanel(Panel):
    """A panel for a list of parts, which starts with the example."""

    def __init__(self) -> None:
        self._file = example_import()
        controls = [
            Upload("upload", "Upload a list", _MAX_UPLOAD),
            *_SLIDERS,
            *reading_controls(sheet_of(self._file, DEFAULTS, ())),
            Action("example", "Back to the example list", self._use_example, primary=False),
        ]
        files = {"plan.csv": "Plan as CSV", "plan.xlsx": "Plan as XLSX", "example": "Example list"}
        super().__init__("plan", figures.parts_plan, controls, {"Example settings": DEFAULTS}, files=files)

    def arguments(self) -> State:
        if doubts := self._doubts():
            raise ValueError(page_doubts(doubts))
        parts = self._file.read(self.state).parts
        assert parts
        return {"parts": parts, "problem": parts.problem(**self._settings(parts))}

    def answer(self, request: Mapping[str, Any], buffers: Sequence[bytes] = ()) -> tuple[State, list[bytes]]:
        reply, contents = super().answer(request, buffers)
        with suppress(Exception):  # a fault of ours is in the reply already, which must reach the page
            reply["sheet"] = sheet_of(self._file, self.state, self._doubts())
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
            name = one_line(str(request.get("name"))[:100])
            if self._file.name not in (name, _EXAMPLE):  # how to read one file says nothing about the next
                self._state |= _PLAIN_READING
            self._file = ListImport(name, b"".join(buffers[:1]))
        elif request.get("type") == "choose":
            self._state |= self.read(
                self._chosen(request.get("what"), request.get("which"), str(request.get("value")))
            )
        else:
            return super()._serve(request, buffers)
        return super()._serve({**request, "type": "draw"}, buffers)

    def _chosen(self, what: object, which: Any, value: str) -> State:
        """The controls' values after a choice in the sheet. `which` is a column's place or a field's key."""
        state, what = self.state, one_of("the choice", what, ("meaning", "unit", "confirm", "field"))
        if what == "meaning":
            return self._file.choose_meaning(state, which, value)
        if what == "unit":
            return self._file.choose_unit(state, which, value)
        if what == "confirm":
            return self._file.confirm(state)
        if which == "sheet":  # the choices for one sheet's columns say nothing about another's
            return {"sheet": value, "columns": "", "units": ""}
        if which in READING_KEYS:
            return {which: value}
        for_all = pairs(state["missing"]) | {str(which): value.replace(";", " ").strip()}
        return {"missing": spelled({name: value for name, value in for_all.items() if value})}

    def _doubts(self) -> list[Doubt]:
        attempt = self._file.read(self.state)
        if not attempt.parts or (attempt.doubts and not (attempt.parts.values and attempt.follows_choices)):
            return attempt.doubts
        try:
            return [*attempt.doubts, *check_settings(attempt.parts, self._settings(attempt.parts))[1]]
        except PartsListError as error:
            return [*attempt.doubts, *error.doubts]

    def _use_example(self, _: State) -> tuple[State, str]:
        self._file = example_import()
        return _PLAIN_READING, ""

    def _action_arguments(self) -> State:
        return {}  # the way back to the example must work while an upload cannot be read

    def _settings(self, parts: PartsList) -> State:
        settings = settings_of(self.state) | pairs(self.state["missing"])
        for given, replaced in (("holding_cost", "holding_rate"), ("emergency_rate", "emergency_time")):
            if given in settings:
                del settings[replaced]
        return {name: value for name, value in settings.items() if parts.uses(name)}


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
