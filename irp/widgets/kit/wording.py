"""A mistake without what is the student's own: only the phrases that the exercise's author wrote."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

_DEPTH, _BREADTH = 6, 100  # how far to follow a function's helpers and tables
_MOST_PIECES = 24
_PLACEHOLDER = re.compile(r"\{[^{}]*\}|%[\d.]*[sdfg]")
_PHRASE = re.compile(r"[^\W\d]\W+[^\W\d]|^\W+[^\W\d]+\W+$")  # two words, or one between two values
_ONE_WORD = re.compile(r"[^\W\d]+\W*|[.?!]")


def phrases(function: Callable[..., Any]) -> dict[str, str]:
    """The fixed text that `function` can put into its result, by digest.

    >>> sorted(phrases(lambda cost: f"That costs {cost}. Try again.").values())
    ['. Try again.', 'That costs ']
    """
    found = {piece for text in _texts(function, _DEPTH, {}) for piece in (text, *_PLACEHOLDER.split(text))}
    return {
        hashlib.sha256(piece.encode(errors="replace")).hexdigest()[:12]: piece
        for piece in found
        if _PHRASE.search(piece) or _ONE_WORD.fullmatch(piece)
    }


def outline(text: str, known: Mapping[str, str]) -> list[str]:
    """The digests of the `known` phrases that make up `text`, with "" for each stretch of anything else."""
    longest_first = sorted(known.items(), key=lambda item: -len(item[1]))
    pieces: list[str] = []
    while text and len(pieces) < _MOST_PIECES:
        in_gap = pieces[-1:] == [""]
        for digest, phrase in longest_first:
            if not text.startswith(phrase):
                continue
            # A lone word in a gap is a unit or a name, and would split one mistake into several.
            cuts_a_word = re.match(r"\w\w", text[len(phrase) - 1 :])
            if _PHRASE.search(phrase) or not (in_gap or cuts_a_word):
                pieces.append(digest)
                text = text[len(phrase) :]
                break
        else:
            pieces += [] if in_gap else [""]
            text = text[1:]
    return pieces


def _texts(thing: Any, depth: int, seen: dict[int, int]) -> Iterator[str]:
    if isinstance(thing, str):
        yield thing
    elif depth > seen.get(id(thing), 0):
        seen[id(thing)] = depth
        for part in list(_parts(thing)):
            yield from _texts(part, depth - 1, seen)


def _parts(thing: Any) -> Iterable[Any]:
    if isinstance(thing, FunctionType):
        return _used_by(thing)
    if isinstance(thing, MethodType):
        return [thing.__func__]
    if isinstance(thing, partial):
        return [thing.func, *thing.args, *thing.keywords.values()]
    if isinstance(thing, dict):
        return islice(thing.values(), _BREADTH)
    return thing[:_BREADTH] if isinstance(thing, list | tuple) else ()


def _used_by(function: FunctionType) -> Iterator[Any]:
    codes = [function.__code__]
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
        yield from code.co_consts
    names = [name for code in codes for name in code.co_names]
    used = [function.__globals__.get(name) for name in names] + list(function.__defaults__ or ())
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not yet assigned
            used.append(cell.cell_contents)
    for each in used:
        yield from map(vars(each).get, names) if isinstance(each, ModuleType) else [each]
