"""What `irp solve` says when it cannot plan yet: all that is missing or doubtful, and a command to copy."""

import os
import shlex
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from irp.parts_list import PartsList, PartsListError
from irp.parts_list.draft import Draft
from irp.parts_list.errors import OPTION, Obstacle
from irp.parts_list.parts import check_settings, with_settings
from irp.parts_list.phrases import one_line, quoted
from irp.parts_list.quantities.plausibility import unstated_unit_obstacles
from irp.parts_list.reader import draft_parts

_SINGULAR = {"columns": "column", "units": "unit", "exchange_rates": "exchange_rate"}
_USUAL_COLUMNS = ("demand", "lead_time", "price")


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
    are_bare = bool(settings) and not any(value[-1:].isalpha() for value in settings.values())
    asks_units = not reading["time_unit"] and not (parts.time_unit is None and are_bare)
    # A guess must not keep the setting that would overrule it out of the command.
    certain = with_settings(parts, {*settings, *parts.guessed})
    next_time = certain
    if asks_units and parts.time_unit is None:
        next_time = replace(certain, time_unit="year")
    obstacles = [*draft.obstacles, *_missing(draft, next_time, settings), *_guesses(parts, settings)]
    if asks_units:
        obstacles += _units(draft, obstacles)
    return replace(certain, notes=parts.notes), obstacles


def _missing(draft: Draft, parts: PartsList, settings: Mapping[str, str]) -> list[Obstacle]:
    """What the settings lack, without what the draft's own obstacles already ask for."""
    asked = {fix for obstacle in draft.obstacles for fix in obstacle.fixes}
    _, missing = check_settings(parts, settings)
    missing = [obstacle for obstacle in missing if not asked.intersection(obstacle.fixes)]
    # Few lists have columns on emergencies, so only the usual ones are worth looking for.
    lacks_usual_column = any(parts.uses(name) and name not in settings for name in _USUAL_COLUMNS)
    if draft.parts.values and lacks_usual_column:
        return missing
    return [obstacle for obstacle in missing if obstacle.cause or "`columns`" not in obstacle.remedy]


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
    """The message that lists the obstacles, and ends with a command to copy."""
    texts = [with_flags(text) for obstacle in obstacles if (text := _text(obstacle))]
    if len(texts) > 1:
        texts = ["no plan yet.", *("- " + text.replace("\n", "\n  ") for text in texts)]
    if fixes := list(dict.fromkeys(fix for obstacle in obstacles for fix in obstacle.fixes)):
        texts += ["", "Copy this command, and fill in what stands in capitals:", _command(file, given, fixes)]
    return "\n".join(texts)


def _text(obstacle: Obstacle) -> str:
    if obstacle.fixes:
        return obstacle.text()
    return obstacle.text(most=len(obstacle.cells))  # Whoever must correct cells by hand needs all of them.


def _command(file: Path, given: Mapping[str, Any], fixes: Sequence[tuple[str, str]]) -> str:
    """The command as it was `given`, with each fix in place of what was given for the same thing."""
    options = {_subject(option, value): (option, value) for option, value in [*_as_pairs(given), *fixes]}
    path = str(file)
    if path.startswith("-"):
        path = f"./{path}"
    words = ["irp", "solve", path]
    for option, value in options.values():
        words.append(_flag(option))
        if value:
            words.append(value)
    words = [word if word.isprintable() else one_line(word) for word in words]
    if os.name == "nt":
        return "  " + subprocess.list2cmdline(words)
    return "  " + shlex.join(words)


def _as_pairs(given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each option with each of its values; a switch has an empty one."""
    for option, value in given.items():
        if value is True:
            yield option, ""
        elif isinstance(value, list | tuple):
            yield from ((option, str(item)) for item in value if item != "")
        elif value is not None and value is not False and value != "":
            yield option, str(value)


def _subject(option: str, value: str) -> tuple[str, str]:
    """What an option's value is about. A command has one value for each subject."""
    if option in _SINGULAR:
        return option, value.partition("=")[0]
    if option in ("skip_rows", "keep_rows"):
        return option, value
    return option, ""


def _flag(option: str) -> str:
    return "--" + _SINGULAR.get(option, option).replace("_", "-")


def with_flags(message: str) -> str:
    """Spell the reader's options as the command's: `time_unit` becomes --time-unit."""
    return OPTION.sub(lambda name: _flag(name[1]), message)
