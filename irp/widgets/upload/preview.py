"""The control that shows a list's first rows, with menus over each column. kit/static/sheet.js draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from irp.parts_list.cells.headers import QUANTITIES
from irp.parts_list.errors import OPTION, Obstacle
from irp.parts_list.files.grid import column_letters
from irp.parts_list.options import CHOICES
from irp.parts_list.output.page_words import FIELDS, field_label
from irp.widgets.kit.controls import Choice, State, Text
from irp.widgets.upload.choices import MEANINGS, OWNER, ListImport, ReadAttempt, pairs, quantity_of

_TIMES = ("hour", "day", "week", "month", "quarter", "year")
_WORKING_DAY = "1.4 days"
UNIT_MENUS = {
    "duration": {
        **{unit: f"{unit}s" for unit in ("minute", *_TIMES)},
        _WORKING_DAY: "working days, 5 a week",
    },
    "rate": {unit: f"per {unit}" for unit in _TIMES}
    | {f"{count} years": f"in {count} years" for count in (2, 3, 5)}
    | {_WORKING_DAY: "per working day"},
    "pieces": {"1": "for one piece", "10": "for 10", "100": "for 100", "1000": "for 1,000"},
}
_MENUS = {
    "time_unit": {unit: unit for unit in ("year", "month", "week", "day", "hour")},
    "decimal": {"": "detect", "point": "point", "comma": "comma"},
    **{key: {"": "ask me"} | {word: word for word in words} for key, words in CHOICES.items()},
}
_EXAMPLES = {"header_rows": "3-4", "skip_rows": "7, 9-12", "keep_rows": "7", "encoding": "cp1250"}
_EXAMPLES |= {
    "exchange_rates": "160 JPY = 1 EUR",
    "demand": "12/year",
    "lead_time": "3 weeks",
    "price": "400",
}
_ALWAYS = ("sheet", "header_rows", "skip_rows")


class _InPreview:
    """Holds a value for links and for Python, which the preview shows in its own way."""

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "kind": "Stored"}  # type: ignore[misc]


class _StoredText(_InPreview, Text):
    pass


class _StoredChoice(_InPreview, Choice):
    pass


@dataclass(frozen=True)
class Preview(Text):
    """A list's first rows, whose value is the choice of columns. It shows `first` until a reply comes."""

    first: State


def reading_controls(first: State) -> list[Text | Choice]:
    """A control for each way to read a list. The keys are those of shared links."""
    unseen = {"units": "Units", "missing": "Values for all parts", OWNER: "The list of these choices"}
    fields = [
        _StoredChoice(key, label, _MENUS[key]) if key in _MENUS else _StoredText(key, label, "")
        for key, label in (FIELDS | unseen).items()
    ]
    return [*fields, Preview("columns", "The list's columns", "", first)]


def preview_of(file: ListImport, state: State, obstacles: Sequence[Obstacle]) -> State:
    """What the control shows. `obstacles` are the file's and the settings'."""
    attempt = file.read(state)
    wanted = {option for obstacle in obstacles for option in OPTION.findall(obstacle.text())}
    fixes = [fix for obstacle in obstacles for fix in obstacle.fixes]
    unsure = {value.partition("=")[0] for option, value in fixes if option == "units"}
    asks_about_columns = any("columns" in dict(obstacle.fixes) for obstacle in attempt.obstacles)
    units = pairs(state["units"])
    return {
        "name": file.name,
        "digest": file.digest,
        "stuck": bool(obstacles),
        "meanings": list(MEANINGS.items()),
        "columns": [_column(attempt, place, units, unsure) for place in range(len(attempt.headers))],
        "rows": attempt.rows,
        "fields": _fields(file, state, wanted),
        "confirms": (bool(attempt.meanings) and asks_about_columns) or not attempt.follows_choices,
    }


def _column(attempt: ReadAttempt, place: int, chosen: dict[str, str], unsure: set[str]) -> State:
    """What stands over one column: its meaning, its typical value and its menu of units."""
    meaning = attempt.meanings.get(place, "")
    column = {"letter": column_letters(place), "header": attempt.headers[place], "meaning": meaning}
    quantity = quantity_of(meaning)
    follows_a_period = meaning == "period" and attempt.meanings.get(place - 1) == meaning
    if attempt.parts is None or quantity not in attempt.parts.values or follows_a_period:
        return column
    if quantity in attempt.units:  # else it would be in a unit that nobody chose
        column["typical"] = attempt.parts.typical(quantity).partition(": ")[2]
    menu = UNIT_MENUS.get("pieces" if quantity == "price" else QUANTITIES[quantity].kind)
    if menu is None:
        return column
    return column | _unit_menu(
        menu, chosen.get(quantity, ""), attempt.units.get(quantity), quantity in unsure
    )


def _unit_menu(menu: dict[str, str], chosen: str, stated: str | None, is_unsure: bool) -> State:
    """The menu of a column's units. `stated` is the file's: None for no unit, and "" for several."""
    if chosen.removesuffix("s") in menu:
        chosen = chosen.removesuffix("s")
    if chosen or stated == "":
        default = "as in the file"
    elif stated is None or is_unsure:
        default = "choose a unit…"
    else:
        default = f"{menu.get(stated, stated)}, as read"
    options = {"": default, **menu}
    options.setdefault(chosen, chosen)
    return {"unit": chosen, "units": list(options.items()), "unsure": is_unsure}


def _fields(file: ListImport, state: State, wanted: set[str]) -> list[State]:
    """The fields under the rows. Those that a remedy names are `wanted`."""
    sheets = {name: name for name in (*file.sheets, state["sheet"]) if name}
    menus = _MENUS | {"sheet": {"": "detect"} | sheets}
    values = {key: state[key] for key in FIELDS}
    if len(sheets) < 2 and not state["sheet"]:
        del values["sheet"]
    values |= dict.fromkeys(sorted(wanted & {"demand", "lead_time", "price"}), "") | pairs(state["missing"])
    return [
        {
            "key": key,
            "label": field_label(key),
            "value": value,
            "options": list(menus[key].items()) if key in menus else None,
            "example": _EXAMPLES.get(key, ""),
            "wanted": key in wanted,
            "rare": key not in (*_ALWAYS, *wanted) and value in ("", "year"),
        }
        for key, value in values.items()
    ]
