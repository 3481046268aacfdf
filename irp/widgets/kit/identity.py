"""The ids under which an exercise's counts and its options' votes are stored. They outlive the wording."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from irp.widgets.kit.quiz import Exercise

_LONGEST_NAME = 40
_posed = Counter[str]()  # by the panel's name; a served page has a kernel of its own, so it counts from 1


def check_name(name: object) -> None:
    """Refuse a name that could not serve as an id. An empty one asks for the default."""
    if not (isinstance(name, str) and re.fullmatch(rf"[A-Za-z0-9-]{{0,{_LONGEST_NAME}}}", name)):
        raise ValueError(
            f"an exercise's name may have up to {_LONGEST_NAME} letters (a to z), digits and hyphens, "
            f"such as 'slow-van'; got {name!r}"
        )


def identify(exercise: "Exercise") -> "Exercise":
    """`exercise` with a default id, such as "region.2". No name has a full stop, so none can clash."""
    if exercise.default_id:  # as when a list repeats a panel's exercises
        return exercise
    panel_name = exercise.panel.name if exercise.panel else "list"
    stem = re.sub(r"[^A-Za-z0-9-]", "-", panel_name)[:_LONGEST_NAME]
    _posed[stem] += 1  # for a named one too, so that naming one exercise does not renumber the rest
    return replace(exercise, default_id=f"{stem}.{_posed[stem]}")


def distinct(exercises: Iterable["Exercise"]) -> list["Exercise"]:
    """One exercise for each id. Two panels of one kind each have a copy, so only the prompt tells a clash."""
    by_id: dict[str, Exercise] = {}
    for exercise in exercises:
        first = by_id.setdefault(exercise.id, exercise)
        if first.prompt != exercise.prompt:
            raise ValueError(
                f"two different exercises are named {exercise.id!r}: "
                f"{first.prompt!r} and {exercise.prompt!r}. Give each a name of its own"
            )
    return list(by_id.values())


def option_id(option: str, options: Sequence[str]) -> str:
    """Its place, how many `options` there are, and a digest of its words."""
    return f"{options.index(option)}/{len(options)}/{_digest(option)}"


def place_of(wanted: str, options: Sequence[str]) -> int | None:
    """Where the option with the id `wanted` now stands: by its words, or by its place if it was reworded.

    >>> rises = option_id("rises", ["falls", "rises"])
    >>> [place_of(rises, now) for now in (["rises", "falls"], ["falls", "grows"], ["falls", "stays", "ends"])]
    [0, 1, None]
    """
    for place, option in enumerate(options):
        if wanted.endswith(f"/{_digest(option)}"):
            return place
    for place in range(len(options)):
        if wanted.startswith(f"{place}/{len(options)}/"):
            return place
    return None


def _digest(option: str) -> str:
    return hashlib.sha256(str(option).encode(errors="replace")).hexdigest()[:12]
