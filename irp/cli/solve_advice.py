"""What `irp solve` says when it cannot plan yet: all that is missing or doubtful, and a command to copy."""

import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from irp.parts_list import PartsList, PartsListError
from irp.parts_list.errors import OPTION, Obstacle, one_line, quoted
from irp.parts_list.parts import check_settings, with_settings
from irp.parts_list.quantities.draft import Draft
from irp.parts_list.quantities.plausibility import unstated_unit_obstacles
from irp.parts_list.reader import draft_parts

_SINGULAR = {"columns": "column", "units": "unit", "exchange_rates": "exchange_rate"}
_USUAL_COLUMNS = ("demand", "lead_time", "price")
_REPEATABLE = (*_SINGULAR, "skip_rows", "keep_rows")


def examine(
    file: Path, reading: Mapping[str, Any], settings: Mapping[str, str]
) -> tuple[PartsList | None, list[Obstacle]]:
    """The list as far as it can be read, and everything that stands between it and a plan."""
    try:
        draft = draft_parts(file, **reading)
    except PartsListError as error:
        return None, [*error.obstacles, *check_settings(None, settings)[1]]
    parts = draft.parts
    if not draft.obstacles and not check_settings(parts, settings)[1]:
        return with_settings(parts, settings), []
    # Only a user who gives bare numbers, for a file without units, means to work without any.
    unitless = parts.time_unit is None and settings and not any(v[-1:].isalpha() for v in settings.values())
    asks_units = not reading["time_unit"] and not unitless
    # A guess must not keep the setting that would overrule it out of the command.
    firm = with_settings(parts, {*settings, *parts.guessed})
    firm = replace(firm, time_unit=parts.time_unit or ("year" if asks_units else None))
    # An obstacle about the columns may well be why one is missing, and few lists have columns on emergencies.
    named = {fix for obstacle in draft.obstacles for fix in obstacle.fixes}
    missing = [
        obstacle for obstacle in check_settings(firm, settings)[1] if not named.intersection(obstacle.fixes)
    ]
    if not parts.values or not any(firm.uses(name) and name not in settings for name in _USUAL_COLUMNS):
        missing = [obstacle for obstacle in missing if obstacle.cause or "`columns`" not in obstacle.remedy]
    obstacles = [*draft.obstacles, *missing, *_guesses(parts, settings)]
    obstacles += _units(draft, obstacles) if asks_units else []
    return replace(firm, time_unit=parts.time_unit, notes=parts.notes), obstacles


def _guesses(parts: PartsList, settings: Mapping[str, str]) -> list[Obstacle]:
    return [
        Obstacle(
            "",
            f"If {quoted(header)} is the {name.replace('_', ' ')}, say so with `columns`, as {name}=HEADER.",
        )
        for name, header in parts.guessed.items()
        if name in with_settings(parts, settings).values
    ]


def _units(draft: Draft, obstacles: Sequence[Obstacle]) -> list[Obstacle]:
    """Ask now for the units that the next attempt would have to assume."""
    asked = {fix for obstacle in obstacles for fix in obstacle.fixes}
    more = unstated_unit_obstacles(draft.lacking_units, obstacles)
    for quantity in ("demand", "lead_time"):
        if ("columns", f"{quantity}=HEADER") in asked and quantity not in draft.parts.values:
            more.append(Obstacle("", fixes=(("units", f"{quantity}=UNIT"),)))
    if ("time_unit", "year") not in asked:
        more.append(Obstacle("", fixes=(("time_unit", draft.parts.time_unit or "year"),)))
    return more


def refusal(file: Path, obstacles: Sequence[Obstacle], given: Mapping[str, Any]) -> str:
    texts = [with_flags(text) for obstacle in obstacles if (text := _text(obstacle))]
    if len(texts) > 1:
        texts = ["no plan yet.", *("- " + text.replace("\n", "\n  ") for text in texts)]
    if fixes := list(dict.fromkeys(fix for obstacle in obstacles for fix in obstacle.fixes)):
        texts += ["", "Copy this command, and fill in what stands in capitals:", _command(file, given, fixes)]
    return "\n".join(texts)


def _text(obstacle: Obstacle) -> str:
    """Whoever must correct cells by hand needs all of them. Where an option settles them, a few will do."""
    return obstacle.text() if obstacle.fixes else obstacle.text(most=len(obstacle.cells))


def _command(file: Path, given: Mapping[str, Any], fixes: Sequence[tuple[str, str]]) -> str:
    def key(option: str, value: str) -> tuple[str, str]:
        """A fix takes the place of what was given for the same thing."""
        return option, value.partition("=")[0] if option in _SINGULAR else value * (option in _REPEATABLE)

    pairs = [
        (option, "" if item is True else str(item))
        for option, value in given.items()
        for item in (value if isinstance(value, list | tuple) else [value])
        if item is not None and item is not False and item != ""
    ]
    words = ["irp", "solve", str(file) if not str(file).startswith("-") else f"./{file}"]
    for option, value in {key(*pair): pair for pair in [*pairs, *fixes]}.values():
        words += [_flag(option), value] if value else [_flag(option)]
    words = [word if word.isprintable() else one_line(word) for word in words]
    return "  " + (subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words))


def _flag(option: str) -> str:
    return "--" + _SINGULAR.get(option, option).replace("_", "-")


def with_flags(message: str) -> str:
    """The reader's `time_unit` is the command's --time-unit."""
    return OPTION.sub(lambda name: _flag(name[1]), message)
