"""A list that has been read, and the problem that it poses once the remaining settings are known."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from irp._checks import FloatArray
from irp.model import Problem
from irp.parts_list.columns import RECIPROCALS, Reading
from irp.parts_list.errors import PartsListError, listed, one_line, quoted
from irp.parts_list.headers import PART_NAME, QUANTITIES, words_of
from irp.parts_list.units import setting

Setting = float | str  # a number in the list's unit of time, or text with its own unit: "2h", "20%/year"

# What can stand in for each per-part parameter of the model.
SOURCES = {
    "demand_rate": ("demand",),
    "replenishment_rate": ("lead_time", "replenishment_rate"),
    "emergency_rate": ("emergency_time", "emergency_rate"),
    "holding_cost": ("price", "holding_cost"),
    "emergency_cost": ("emergency_cost",),
}


@dataclass(frozen=True, eq=False, repr=False)
class PartsList:
    """The parts of one file, in the file's order."""

    name: str
    time_unit: str | None  # None where nothing states a unit, so that all numbers share an unnamed one
    currency: str  # "" where the file shows none
    rows: tuple[int, ...]  # where each part stands in the file
    identifiers: Mapping[str, tuple[str, ...]]  # every column that is not a quantity, as text, by header
    values: Mapping[str, FloatArray]  # each quantity that the file has, in `time_unit`
    readings: tuple[Reading, ...]  # one for each column
    notes: tuple[str, ...]  # what was skipped or decided

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<PartsList of {len(self):,} parts from {quoted(self.name)}>"

    def label(self, part: int) -> str:
        """One line that names the part at this position: its number and description, where it has them."""
        headers = [header for header in self.identifiers if PART_NAME.search(" ".join(words_of(header)))]
        cells = (self.identifiers[header][part] for header in (headers or list(self.identifiers))[:2])
        return one_line(" ".join(cells)) or f"row {self.rows[part]}"

    def uses(self, setting: str) -> bool:
        """Whether `problem` would use this setting. It does not where the file has a column for it."""
        if setting == "holding_rate":
            return "holding_cost" not in self.values
        if setting in QUANTITIES:
            return not any(quantity in self.values for quantity in SOURCES[QUANTITIES[setting].parameter])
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

        `service_rate` is μ for an engineer who works round the clock. `holding_rate` is the share of a
        part's price that holding it costs per unit of time. Any quantity, such as `emergency_cost=50`,
        gives one value to every part if the file has no column for it.
        """
        values = {**self._supplied(missing_columns), **self.values}
        self._check_complete(values, holding_rate)
        if "price" in values and holding_rate is not None:
            rate = setting("holding_rate", holding_rate, "rate", self.time_unit)
            values["holding_cost"] = rate * values["price"]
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
            engineer_cost=setting("engineer_cost", engineer_cost, "rate", self.time_unit, positive=True),
            service_rate=setting("service_rate", service_rate, "rate", self.time_unit, positive=True),
            max_wait=setting("max_wait", max_wait, "duration", self.time_unit, positive=True),
        )

    def _supplied(self, given: Mapping[str, Setting | None]) -> dict[str, FloatArray]:
        supplied = {}
        for name, value in given.items():
            if name not in QUANTITIES:
                raise PartsListError(
                    f"{quoted(name)} is not a setting; the quantities are {listed(QUANTITIES)}."
                )
            if value is not None:
                amount = setting(name, value, QUANTITIES[name].kind, self.time_unit, name in RECIPROCALS)
                if self.uses(name):
                    supplied[name] = np.full(len(self), amount)
        return supplied

    def _check_complete(self, values: Mapping[str, FloatArray], holding_rate: Setting | None) -> None:
        faults, missing = [], []
        for sources in SOURCES.values():
            options = " or ".join(f"`{source}`" for source in sources)
            found = sum(source in values for source in sources)
            if found > 1:
                faults.append(f"Set {options}, not both.")
            elif not found:
                missing.append(sources[0])
                faults.append(f"No column gives the {' or '.join(sources).replace('_', ' ')}: set {options}.")
        if "price" in values and "holding_cost" not in values and holding_rate is None:
            faults.append("To turn prices into holding costs, set `holding_rate`, such as 20%/year.")
        if "holding_cost" in values and self.uses("holding_rate") and holding_rate is not None:
            faults.append("Set `holding_cost` or `holding_rate`, not both.")
        if missing and self.identifiers:
            faults.append(
                f"If one of {listed(map(quoted, self.identifiers), most=30)} is such a column, "
                f"name it with `columns`, as {missing[0]}=HEADER."
            )
        if faults:
            raise PartsListError("\n".join(faults))
