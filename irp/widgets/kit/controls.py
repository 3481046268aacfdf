"""The controls of a panel. Each reads its own value, since a browser or a link can send anything."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any

import numpy as np

from irp.figures.drawing.plot import NARROWEST, Window, checked_range
from irp.figures.drawing.words import count, duration, euros

__all__ = ["FOUR_SLIDERS", "Choice", "Point", "Slider", "Toggle"]

State = dict[str, Any]


@dataclass(frozen=True)
class Control:
    """Sets the argument `key` of a figure, or that field of its problem. Keys are stored in shared links."""

    key: str
    name: str
    _: KW_ONLY
    group: str = ""  # the heading of a fold to put it in

    def read(self, value: Any) -> Any:
        """`value`, or its spelling in a link, as the figure takes it; a ValueError says what is allowed."""
        raise NotImplementedError

    def in_words(self, value: Any) -> str:
        """What `value` means, to stand under the control's name."""
        return ""

    def describe(self) -> dict[str, Any]:
        """What the browser needs to build it."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {"kind": type(self).__name__, **{key: v for key, v in values.items() if not callable(v)}}


@dataclass(frozen=True)
class Slider(Control):
    """A number from `low` to `high`, called `symbol` and `name`, for the argument `key`, in fold `group`.

    "^" in the symbol starts a superscript. With no `step` the scale is logarithmic. An `optional` slider may
    be left empty, which leaves the choice to the figure. `gloss` says a value in words. A `mirrored` slider
    shows low + high − value, so that it runs the other way while links keep their meaning. With a `unit`,
    such as "days" or "calls a day", its box also takes "3 h" or "28 a week".

    >>> Slider("stock", "stock", "S", 0, 30, step=1).read("14")
    14
    """

    symbol: str
    low: float
    high: float
    step: float | None = None
    optional: bool = False
    gloss: Callable[[float], str] | None = None
    mirrored: bool = False
    unit: str = ""

    def in_words(self, value: Any) -> str:
        return self.gloss(value) if self.gloss and value is not None else ""

    def read(self, value: Any) -> float | None:
        if self.optional and value in (None, ""):
            return None
        return _number(value, self.low, self.high, whole=self.step == 1)

    def allowed(self) -> str:
        """The values that it takes, in words."""
        return _allowed(self.low, self.high, whole=self.step == 1)


@dataclass(frozen=True)
class Choice(Control):
    """A menu labelled `name`, for the argument `key`, in the fold `group`. `options` labels each value.

    With `buttons`, all the options are in view at once.

    >>> Choice("view", "show", {"all": "all waits", "total": "their sum"}).read("total")
    'total'
    """

    options: Mapping[str, str]
    buttons: bool = False

    def read(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise ValueError(f"must be one of {', '.join(map(repr, self.options))}")
        return value

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "options": list(self.options.items())}


@dataclass(frozen=True)
class Toggle(Control):
    """A switch labelled `name`, for the argument `key`, in the fold `group`.

    >>> Toggle("show_best", "show the best plan").read("true")
    True
    """

    def read(self, value: Any) -> bool:
        if value not in (True, False, "true", "false"):
            raise ValueError("must be true or false")
        return value in (True, "true")


@dataclass(frozen=True)
class Point(Control):
    """A plan (S, E) up to `most`, labelled `name`, for the argument `key`, in the fold `group`.

    It is typed, or moved by its handle, which bears `letter`, on the plots that pick it. A `magnetic` point
    lands on a whole-number plan that is near a click.

    >>> Point("plan", "your plan").read("14,3")
    (14.0, 3.0)
    """

    letter: str = ""
    magnetic: bool = False
    most: tuple[float, float] = (1000, 200)

    def axes(self) -> tuple[Slider, Slider]:
        """Its two boxes."""
        return (
            Slider(self.key, f"{self.name}, stock", "S", 0, self.most[0], unit="parts"),
            Slider(self.key, f"{self.name}, engineers", "E", 0, self.most[1], unit="engineers"),
        )

    def read(self, value: Any) -> tuple[float, float]:
        if len(pair := _items(value)) != 2:
            raise ValueError("must be two numbers, stock and engineers")
        return _number(pair[0], 0, self.most[0], whole=False), _number(pair[1], 0, self.most[1], whole=False)


@dataclass(frozen=True)
class View(Control):
    """The part of the maps that is zoomed to. Every panel has one, which the picture itself moves."""

    def read(self, value: Any) -> Window | None:
        if value is None or (isinstance(value, str) and not value):
            return None
        try:
            left, right, bottom, top = (_number(end, 0, 1e5, whole=False) for end in _items(value))
            return *checked_range("", (left, right)), *checked_range("", (bottom, top))
        except ValueError:
            raise ValueError(
                "must be the least and most stock, then the least and most engineers, from 0 to 100,000 and"
                f" at least {NARROWEST:g} of the most apart"
            ) from None


@dataclass(frozen=True)
class Player(Control):
    """Plays, pauses and steps through iterates. None is the last one, however many there are."""

    def read(self, value: Any) -> float | None:
        return None if value in (None, "") else _number(value, 0, 1e6, whole=True)


@dataclass(frozen=True)
class Action(Control):
    """A button. `run` takes the figure's arguments; it returns changes and a notice."""

    run: Callable[[State], tuple[State, str]]
    primary: bool = True
    on_click: bool = False  # a click on the figure presses it too


@dataclass(frozen=True)
class Upload(Control):
    """Sends a file to the panel. It has no value of its own, so no link holds the file."""

    most_bytes: int


@dataclass(frozen=True)
class Text(Control):
    example: str

    def read(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > 500:
            raise ValueError("must be text of at most 500 characters")
        return value


@dataclass(frozen=True)
class PartsTable(Control):
    """A row of numbers for each part; each of `columns` gives one's name and range."""

    columns: tuple[Slider, ...]
    most: int = 8

    def read(self, value: Any) -> list[list[float | None]]:
        rows = [row.split(",") for row in value.split(";")] if isinstance(value, str) else value
        if not isinstance(rows, list | tuple) or not 1 <= len(rows) <= self.most:
            raise ValueError(f"must have 1 to {self.most} rows")
        if not all(isinstance(row, list | tuple) and len(row) == len(self.columns) for row in rows):
            raise ValueError(f"must have {len(self.columns)} numbers in each row")
        return [[column.read(cell) for column, cell in zip(self.columns, row, strict=True)] for row in rows]

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "columns": [column.describe() for column in self.columns]}


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return list(value.split(","))
    return list(value) if isinstance(value, list | tuple) or np.ndim(value) == 1 else []


def _number(value: Any, low: float, high: float, whole: bool) -> float:
    number = math.nan
    if not isinstance(value, bool):
        with suppress(TypeError, ValueError, OverflowError):
            number = float(value)
    if not low <= number <= high or (whole and not number.is_integer()):
        raise ValueError(f"must be {_allowed(low, high, whole)}")
    return int(number) if whole else number


def _allowed(low: float, high: float, whole: bool) -> str:
    return f"a {'whole ' if whole else ''}number from {low:,g} to {high:,.10g}"


def folded(group: str, *controls: Control) -> list[Control]:
    return [replace(control, group=group) for control in controls]


def _takes(what: str) -> Callable[[float], str]:
    return lambda rate: f"{what} takes {duration(1 / rate)}"


def _costs(what: str) -> Callable[[float], str]:
    return lambda price: f"{euros(price)} {what}"


WINDOW = View("window", "zoomed view")
DEMAND = Slider(
    "demand_rate",
    "call rate",
    "λ",
    0.1,
    20,
    gloss=lambda rate: f"{count(rate, 'call')} a day",
    unit="calls a day",
)
REPLENISHMENT = Slider(
    "replenishment_rate",
    "replenishment rate",
    "ν",
    0.05,
    5,
    gloss=_takes("a new part"),
    unit="deliveries a day",
)
SERVICE = Slider("service_rate", "repair rate", "μ", 0.3, 30, gloss=_takes("a repair"), unit="repairs a day")
MAX_WAIT = Slider(
    "max_wait",
    "limit on the wait",
    "W^max",
    0.001,
    1,
    gloss=lambda wait: f"in days; that is {duration(wait)}" if wait < 1 else "in days",
    unit="days",
)
EMERGENCY = Slider(
    "emergency_rate", "emergency rate", "ν^em", 1, 50, gloss=_takes("the van"), unit="deliveries a day"
)
HOLDING_COST = Slider(
    "holding_cost", "holding cost", "H", 10, 20_000, gloss=_costs("a day for a part"), unit="€ a day"
)
EMERGENCY_COST = Slider(
    "emergency_cost", "emergency cost", "C", 10, 20_000, gloss=_costs("for an emergency"), unit="€"
)
ENGINEER_COST = Slider(
    "engineer_cost", "engineer cost", "O", 10, 20_000, gloss=_costs("a day for an engineer"), unit="€ a day"
)
STOCK = Slider("stock", "stock", "S", 0, 1000, step=1, unit="parts")
ENGINEERS = Slider("engineers", "engineers", "E", 1, 200, step=1, unit="engineers")

FOUR_SLIDERS = [DEMAND, REPLENISHMENT, SERVICE, MAX_WAIT]
DEPOT = folded("The depot", *FOUR_SLIDERS)
COSTS = folded("Emergency rate and costs", EMERGENCY, HOLDING_COST, EMERGENCY_COST, ENGINEER_COST)
