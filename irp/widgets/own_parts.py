"""Lesson 8: your own parts. An uploaded list lives only in the memory of its visitor's kernel."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import cache
from typing import Any

from irp import figures
from irp._checks import one_of
from irp.figures.drawing.words import count, duration, euros, numeral
from irp.figures.spending import solve_slowly
from irp.figures.units import mixed_units
from irp.model import Problem
from irp.parts_list import (
    EXAMPLE_SETTINGS,
    PartsList,
    PartsListError,
    Plan,
    example_list,
    parse_duration,
    read_parts,
)
from irp.parts_list.errors import Doubt, one_line
from irp.parts_list.page_words import page_doubts
from irp.parts_list.parts import check_settings
from irp.solvers import solve
from irp.widgets.kit.controls import Action, Slider, State, Upload, folded
from irp.widgets.kit.exercises import Exercise, Exercises, number, predict, reach
from irp.widgets.kit.panel import Panel
from irp.widgets.list_import import READING_KEYS, ListImport, pairs, reading_options, spelled
from irp.widgets.list_sheet import reading_controls, sheet_of

__all__ = ["exercises", "panel", "units_panel"]

_EXAMPLE = "example-parts.csv"
_HOUR = parse_duration("1h", "year")
_MAX_UPLOAD = 20 * 2**20  # a class shares one machine's memory; the command takes larger files
_PLAIN_READING = dict.fromkeys((*READING_KEYS, "missing"), "") | {"time_unit": "year"}
_DEFAULTS: State = {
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
    example.read(_DEFAULTS)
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
            *reading_controls(sheet_of(self._file, _DEFAULTS, ())),
            Action("example", "Back to the example list", self._use_example, primary=False),
        ]
        files = {"plan.csv": "Plan as CSV", "plan.xlsx": "Plan as XLSX", "example": "Example list"}
        super().__init__("plan", figures.parts_plan, controls, {"Example settings": _DEFAULTS}, files=files)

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
        settings = _settings(self.state) | pairs(self.state["missing"])
        for given, replaced in (("holding_cost", "holding_rate"), ("emergency_rate", "emergency_time")):
            if given in settings:
                del settings[replaced]
        return {name: value for name, value in settings.items() if parts.uses(name)}


def panel() -> Panel:
    """The plan for the example list, or for an uploaded one.

    >>> list(panel().state)[:4]
    ['wait_hours', 'repairs_a_day', 'engineer_a_year', 'holding_percent']
    """
    plan = PartsPanel()
    return plan.pose(_dearer_engineers(), _fewer_engineers(plan))


def units_panel() -> Panel:
    """One row of a list, read with its units and without.

    >>> units_panel().state
    {'demand': 26.0, 'lead_time': 6.0}
    """
    controls = [
        Slider("demand", "demand", "λ", 1, 200, gloss=lambda calls: f"{count(calls, 'call')} a year"),
        Slider("lead_time", "lead time", "1/ν", 1, 26, gloss=lambda weeks: count(weeks, "week")),
    ]
    row = Panel("units", mixed_units, controls, {"A typical row": {"demand": 26, "lead_time": 6}})
    return row.pose(_load(), _shifts())


def exercises(plan: Panel) -> Exercises:
    """The exercises of `plan` from `panel()`, as a list of their own.

    >>> exercises(panel())
    <2 exercises>
    """
    return Exercises(*plan.exercises)


def _settings(state: State) -> State:
    return {
        "max_wait": f"{state['wait_hours']:.10g} hours",
        "service_rate": f"{state['repairs_a_day']:.10g}/day",
        "engineer_cost": f"{state['engineer_a_year']:.10g}/year",
        "holding_rate": f"{state['holding_percent']:.10g}%/year",
        "emergency_cost": state["emergency_fee"],
        "emergency_time": f"{state['emergency_days']:.10g} days",
    }


def _load() -> Exercise:
    demand, months = 18, 4
    parts = read_parts(f"Demand per year,Lead time (months)\n{demand},{months}".encode(), time_unit="year")
    load = parts.problem(price=1, **_settings(_DEFAULTS)).load.item()
    return number(
        f"A part has a demand of {demand} a year and a lead time of {months} months. What is its load a?",
        load,
        [
            (demand * months, "You multiplied a rate per year by a time in months."),
            (demand / months, "ν is one over the lead time, so the load is demand times lead time."),
            (demand / months * 12, "ν is one over the lead time, so the load is demand times lead time."),
        ],
        hint="The load is the mean demand during one lead time. Put both in the same unit first.",
        solution=(
            f"{months} months is {months}/12 of a year, so a = {demand} × {months}/12 = {numeral(load)}."
        ),
        unit="calls",
    )


def _shifts() -> Exercise:
    repairs, hours = 3, 8
    return number(
        f"An engineer does {repairs} repairs in a shift of {hours} hours. What is μ, in repairs a day, for"
        " the model's engineer, who works round the clock?",
        repairs * 24 / hours,
        [
            (repairs, "That is one shift. The model's engineer fills every shift of the day."),
            (repairs / hours, "That is the rate for an hour. Give it for a day."),
            (hours / repairs, "That is the length of one repair, in hours. μ is a rate."),
        ],
        hint="How many shifts make a day?",
        solution=(
            f"A day has {24 / hours:g} shifts, so μ = {repairs * 24 / hours:g}. The cost O must then pay for"
            " all of those shifts too."
        ),
        unit="repairs a day",
    )


def _dearer_engineers() -> Exercise:
    dearer = {"engineer_a_year": 2 * _DEFAULTS["engineer_a_year"]}

    @cache
    def teams() -> list[float]:
        parts = read_parts(example_list(), time_unit="year")
        return [
            solve(parts.problem(**_settings(_DEFAULTS | change)), "exact").engineers
            for change in ({}, dearer)
        ]

    return predict(
        f"The example depot's engineers get twice as dear, at {euros(dearer['engineer_a_year'])} a year. The"
        " promise stays at one hour. The best team…",
        {
            "shrinks, and stock makes up for it": (
                lambda: teams()[1] < teams()[0],
                "Stock shortens the wait for the van. Does it shorten the engineers' queue?",
            ),
            "stays as it is": (lambda: teams()[1] == teams()[0], "Try it in the panel."),
            "grows": (lambda: teams()[1] > teams()[0], "A higher wage is never a reason to hire."),
        },
        hint="Could a smaller team keep the promise, with any stock at all?",
        solution=lambda: (
            f"It stays at {teams()[1]:g}. With one fewer, the queue alone breaks the promise, and more stock"
            " cannot shorten a queue."
        ),
        shows=dearer,
    )


def _fewer_engineers(plan: Panel) -> Exercise:
    def fewest(problem: Problem) -> tuple[int, int, float]:
        result = solve(problem, "exact", time_limit=5)
        load = float(problem.engineer_load(result.stock))
        return int(result.engineers), int(load) + 1, load

    def mistake(problem: Problem, **_: object) -> str | None:
        team, least, load = fewest(problem)
        return (
            None
            if team <= least
            else f"The plan has {team} engineers, for work that would keep {numeral(load)} busy."
        )

    def solution(problem: Problem, **_: object) -> str:
        _team, least, load = fewest(problem)
        return (
            f"The work keeps {numeral(load)} engineers busy, so {least} can just keep up. Any more are there"
            " only to keep the queue short, and a loose enough limit on the wait lets them go."
        )

    return reach(
        "Find a limit at which the best team is the smallest that can keep up with its work.",
        plan,
        mistake,
        hint="A small team has a long queue. Which limits allow that?",
        solution=solution,
        free=("wait_hours",),
    )
