"""A list that has been read, and the problem that it poses once the remaining settings are known."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from irp._support.checks import FloatArray
from irp.model import Problem
from irp.parts_list.cells.headers import PART_NAME, QUANTITIES, words_of
from irp.parts_list.cells.units import Kind, setting
from irp.parts_list.errors import Obstacle, PartsListError, ask, error_of
from irp.parts_list.phrases import listed, one_line, quoted
from irp.parts_list.quantities import plausibility
from irp.parts_list.quantities.columns import RECIPROCALS, Reading
from irp.parts_list.quantities.copied_columns import COPIED
from irp.parts_list.quantities.history import History

Setting = float | str  # a number in the list's unit of time, or text with its own unit: "2h", "20%/year"

# What can stand in for each per-part parameter of the model.
SOURCES = {
    "demand_rate": ("demand",),
    "replenishment_rate": ("lead_time", "replenishment_rate"),
    "emergency_rate": ("emergency_time", "emergency_rate"),
    "holding_cost": ("price", "holding_cost"),
    "emergency_cost": ("emergency_cost",),
}
# The settings that no file gives, with what each is and an example.
REQUIRED_SETTINGS = {
    "engineer_cost": ("The cost of one engineer", "60000/year"),
    "service_rate": ("The number of repairs that a busy engineer completes", "4/day"),
    "max_wait": ("The limit on a call's mean wait", "2h"),
}
KINDS: dict[str, Kind] = {name: quantity.kind for name, quantity in QUANTITIES.items()}
KINDS |= {"engineer_cost": "rate", "service_rate": "rate", "max_wait": "duration", "holding_rate": "rate"}
_PLACEHOLDERS = {"duration": "TIME", "rate": "RATE", "money": "COST"}
_EXAMPLES = {
    "demand": "12/year",
    "lead_time": "3weeks",
    "emergency_time": "2days",
    "price": "400",
    "emergency_cost": "250",
}


@dataclass(frozen=True, eq=False, repr=False)
class PartsList:
    """The parts of one file, in the file's order, as `read_parts` gives them.

    Args:
        name: Of the file.
        time_unit: Of all times and rates; None where nothing states one, so that all share an unnamed one.
        currency: "" where the file shows none.
        rows: Where each part stands in the file, or first appears in a log.
        identifiers: Every column that is not a quantity, as text, by header.
        values: Each quantity that the file has, in `time_unit`.
        readings: How each column was read.
        notes: What was skipped or decided, as sentences.
        history: The span and lumpiness of the history that gave the demand, if one did.
        options: The keywords of `read_parts` that were given.
        guessed: The headers of columns, such as a lone H, that give their quantity only if no setting does.
        numbers: Those of the `identifiers` that hold plain numbers, as such.

    >>> from irp.parts_list import example_list, read_parts
    >>> parts = read_parts(example_list(), time_unit="year")
    >>> len(parts), list(parts.identifiers), list(parts.values)
    (36, ['Part number', 'Description'], ['demand', 'lead_time', 'price'])
    """

    name: str
    time_unit: str | None
    currency: str
    rows: tuple[int, ...]
    identifiers: Mapping[str, tuple[str, ...]]
    values: Mapping[str, FloatArray]
    readings: tuple[Reading, ...]
    notes: tuple[str, ...]
    history: History | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    guessed: Mapping[str, str] = field(default_factory=dict)
    numbers: Mapping[str, FloatArray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<PartsList of {len(self):,} parts from {quoted(self.name)}>"

    def label(self, part: int) -> str:
        """One line that names a part: its number and description, where it has them.

        Args:
            part: Its position in the list, from 0.

        >>> from irp.parts_list import example_list, read_parts
        >>> read_parts(example_list(), time_unit="year").label(0)
        'CH-1001 Scroll compressor, 10 kW'
        """
        headers = [header for header in self.identifiers if PART_NAME.search(" ".join(words_of(header)))]
        cells = (self.identifiers[header][part] for header in (headers or list(self.identifiers))[:2])
        return one_line(" ".join(cells)) or f"row {self.rows[part]}"

    def typical(self, quantity: str) -> str:
        """A quantity's typical value (the median above 0) in words, which gives a wrong unit away.

        Args:
            quantity: One of the keys of `values`.

        >>> from irp.parts_list import read_parts
        >>> read_parts(b"Lead time (weeks)\\n2\\n3\\n8").typical("lead_time")
        'lead time: typically 21 days'
        """
        words = plausibility.typical(quantity, self.values[quantity], self.time_unit, self.currency)
        return f"{quantity.replace('_', ' ')}: {words}"

    def uses(self, setting: str) -> bool:
        """Whether `problem` would use a setting. It does not where the file has a column for it.

        Args:
            setting: A keyword of `problem`.

        >>> from irp.parts_list import read_parts
        >>> parts = read_parts(b"Demand,Lead time\\n4,2")
        >>> parts.uses("lead_time"), parts.uses("emergency_cost")
        (False, True)
        """
        firm = self.values.keys() - self.guessed.keys()
        if setting == "holding_rate":
            return "holding_cost" not in firm
        if setting in QUANTITIES:
            return not firm.intersection(SOURCES[QUANTITIES[setting].parameter])
        return True

    def problem(
        self,
        *,
        engineer_cost: Setting,
        service_rate: Setting,
        max_wait: Setting,
        holding_rate: Setting | None = None,
        **missing_columns: Setting | None,
    ) -> Problem:
        """The problem for these parts. The file is not read again, so this can follow a slider.

        Each setting is a number in `time_unit`, or text with a unit of its own.

        Args:
            engineer_cost: O, for one engineer per unit of time, such as "60000/year".
            service_rate: μ, for an engineer who works round the clock, such as "4/day".
            max_wait: W^max, the limit on a call's mean wait, such as "2h".
            holding_rate: The share of its price that holding a part costs, such as "20%/year".
            **missing_columns: Any quantity, such as `emergency_cost=50`. It holds for every part, if the
                file has no column for it.

        Raises:
            PartsListError: It names every setting that is missing or cannot be used.

        >>> from irp.parts_list import read_parts
        >>> parts = read_parts(b"Demand per day,Lead time (days),Price\\n2,4,730")
        >>> depot = parts.problem(engineer_cost=200, service_rate="4/day", max_wait="6h",
        ...                       holding_rate="20%/year", emergency_cost=50, emergency_time="12h")
        >>> depot.load.tolist(), depot.max_wait
        ([8.0], 0.25)
        """
        given = {"engineer_cost": engineer_cost, "service_rate": service_rate, "max_wait": max_wait}
        settings = {**given, "holding_rate": holding_rate, **missing_columns}
        amounts, obstacles = check_settings(self, settings)
        if obstacles:
            raise error_of(obstacles)
        parts = with_settings(self, amounts)
        values = {
            name: np.full(len(self), amounts[name])
            for name in amounts.keys() & QUANTITIES
            if parts.uses(name)
        }
        values |= parts.values
        if "holding_cost" not in values:
            values["holding_cost"] = amounts["holding_rate"] * values["price"]
        with np.errstate(divide="ignore", over="ignore"):  # a time of zero is an infinite rate
            for time, reciprocal in zip(("lead_time", "emergency_time"), RECIPROCALS, strict=True):
                if time in values:
                    values[reciprocal] = 1 / values[time]
        return Problem(
            demand_rate=values["demand"],
            replenishment_rate=values["replenishment_rate"],
            emergency_rate=values["emergency_rate"],
            holding_cost=values["holding_cost"],
            emergency_cost=values["emergency_cost"],
            **{name: amounts[name] for name in REQUIRED_SETTINGS},
        )


def reading_in_words(parts: PartsList, reading: Reading) -> str:
    """A column's typical value, and whatever was converted, assumed or applied to get it."""
    if not reading.quantity:
        return reading.description
    words = parts.typical(reading.quantity)
    if is_remarkable(reading):
        words += f" ({reading.description})"
    return words


def is_remarkable(reading: Reading) -> bool:
    """Whether something was converted, assumed or applied in reading a column."""
    return "," in reading.description or ";" in reading.description


def with_settings(parts: PartsList, settings: Collection[str]) -> PartsList:
    """The list once it is known which settings are given: each guessed column is then a quantity, or not."""
    supplied = set(settings)
    if "holding_rate" in settings and ("price" in parts.values or "price" in settings):
        supplied.add("holding_cost")
    return _decided(parts, supplied)


def as_used_in(parts: PartsList, problem: Problem) -> PartsList:
    """The list with its guessed columns decided, as they were when it posed this problem."""
    differ = {
        name for name in parts.guessed if not np.array_equal(parts.values[name], getattr(problem, name))
    }
    return _decided(parts, differ)


def _decided(parts: PartsList, supplied: Collection[str]) -> PartsList:
    """Take each guessed column for its quantity, unless the settings have `supplied` that."""
    if not parts.guessed:
        return parts
    identifiers, values, notes = dict(parts.identifiers), dict(parts.values), list(parts.notes)
    for quantity, header in parts.guessed.items():
        words = quantity.replace("_", " ")
        if quantity in supplied:
            del values[quantity]
            notes.append(f"Column {quoted(header)} is not taken for the {words}, which the settings give.")
        else:
            identifiers.pop(header, None)
            notes.append(f"Column {quoted(header)} is taken for the {words}, as nothing else is.")
    unused = parts.guessed.keys() & supplied
    readings = tuple(
        Reading(reading.header, None, None, COPIED) if reading.quantity in unused else reading
        for reading in parts.readings
    )
    return replace(
        parts, identifiers=identifiers, values=values, readings=readings, notes=tuple(notes), guessed={}
    )


def check_settings(
    parts: PartsList | None, settings: Mapping[str, Setting | None]
) -> tuple[dict[str, float], list[Obstacle]]:
    """The settings as numbers, and all that is wrong or missing. Without a list, only what is missing."""
    given = {name: value for name, value in settings.items() if value is not None}
    if unknown := [name for name in settings if name not in KINDS]:
        raise PartsListError(
            f"{quoted(unknown[0])} is not a setting; the quantities are {listed(QUANTITIES)}."
        )
    amounts, obstacles = {}, []
    if parts is not None:
        parts = with_settings(parts, given)
        for name, value in given.items():
            try:
                amounts[name] = _amount(parts, name, value)
            except PartsListError as error:
                obstacles += [obstacle for obstacle in error.obstacles if obstacle not in obstacles]
        obstacles += _missing_columns(parts, given)
    for name, (what, example) in REQUIRED_SETTINGS.items():
        if name not in given:
            obstacles.append(
                ask(
                    f"{what} is missing.",
                    f"Set `{name}`, such as {example}.",
                    name,
                    _PLACEHOLDERS[KINDS[name]],
                )
            )
    return amounts, obstacles


def _amount(parts: PartsList, name: str, value: Setting) -> float:
    amount = setting(
        name, value, KINDS[name], parts.time_unit, positive=name in (*REQUIRED_SETTINGS, *RECIPROCALS)
    )
    # A number typed without its unit is as doubtful as a column without one.
    typed_bare = isinstance(value, str) and not value.strip()[-1:].isalpha() and KINDS[name] == "duration"
    unit = parts.time_unit if typed_bare and parts.uses(name) else None
    if unit and (times := plausibility.implausible_times(name, np.array([amount]), unit)):
        cause = f"The {name.replace('_', ' ')} {quoted(value)} has no unit, and would mean {times}."
        raise ask(cause, f"Give `{name}` with its unit, such as {_EXAMPLES[name]}.", name, "TIME").error()
    return amount


def _missing_columns(parts: PartsList, given: Collection[str]) -> list[Obstacle]:
    """Ask for each parameter of the model that neither a column nor a setting gives, or that two give."""
    supplied = {name for name in given if name in QUANTITIES and parts.uses(name)}
    known = supplied | parts.values.keys()
    obstacles, missing = [], []
    for sources in SOURCES.values():
        if len(supplied.intersection(sources)) > 1:
            options = " or ".join(f"`{source}`" for source in sources)
            obstacles.append(Obstacle("", f"Set {options}, not both."))
        elif not known.intersection(sources):
            missing.append(sources[0])
            obstacles.append(_ask_for_quantity(parts, *sources))
    if "holding_cost" not in known and "holding_rate" not in given:
        cause = "The share of its price that holding a part costs is missing."
        obstacles.append(ask(cause, "Set `holding_rate`, such as 20%/year.", "holding_rate", "RATE"))
    if "holding_cost" in supplied and "holding_rate" in given:
        obstacles.append(Obstacle("", "Set `holding_cost` or `holding_rate`, not both."))
    if missing and parts.identifiers:
        others = listed(map(quoted, parts.identifiers), most=30)
        remedy = f"If one of {others} is such a column, name it with `columns`, as {missing[0]}=HEADER."
        if missing[0] == "demand":
            remedy += " If each of several is one period, give `columns` their letters, as demand=FIRST:LAST."
        obstacles.append(Obstacle("", remedy))
    return obstacles


def _ask_for_quantity(parts: PartsList, name: str, *alternatives: str) -> Obstacle:
    cause = f"No column gives the {name.replace('_', ' ')}."
    remedy = f"For all parts alike, set `{name}`, such as {_EXAMPLES[name]}"
    remedy += "".join(f", or `{other}`" for other in alternatives) + "."
    is_likely_in_file = name == "demand" or (parts.numbers and not name.startswith("emergency"))
    if is_likely_in_file:
        return ask(cause, remedy, "columns", f"{name}=HEADER")
    return ask(cause, remedy, name, _PLACEHOLDERS[KINDS[name]])
