"""Checks on arguments, with errors that name the parameter, the value and what is allowed."""

import reprlib
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
Plan = tuple[ArrayLike, float]  # (stock, engineers), as a caller gives them
OnePartPlan = tuple[float, float]  # (S, E)


def numbers(name: str, value: ArrayLike, *, positive: bool = False, infinite: bool = False) -> FloatArray:
    """`value` as an array of floats, each finite and at least 0 unless the flags say otherwise."""
    try:
        given = np.asarray(value)
        if value is None or given.dtype.kind not in "iufO":
            raise TypeError
        array = given.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a number or numbers, got {reprlib.repr(value)}") from None
    if positive:
        allowed = array > 0
        rule = "above 0"
    else:
        allowed = array >= 0
        rule = "at least 0"
    if not infinite:
        allowed &= array < np.inf
        rule = "finite and " + rule
    if np.count_nonzero(allowed) < array.size:
        index = np.argwhere(~allowed)[0]
        if array.size > 1:
            name += str(index.tolist())
        raise ValueError(f"{name} must be {rule}, got {array[tuple(index)]:g}")
    return array


def number(name: str, value: ArrayLike, *, positive: bool = False, infinite: bool = False) -> float:
    """Like `numbers`, for a single value."""
    array = numbers(name, value, positive=positive, infinite=infinite)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, got {reprlib.repr(value)}")
    return float(array)


def whole_number(name: str, value: ArrayLike, *, least: int = 0) -> int:
    """Like `number`, for a count."""
    count = number(name, value)
    if count < least or not count.is_integer():
        raise ValueError(f"{name} must be a whole number, at least {least}, got {count:g}")
    return int(count)


def checked_plan(name: str, plan: Plan, parts: int) -> tuple[FloatArray, float]:
    """A caller's `plan` as an array with a stock level for each of the `parts`, and a number of engineers."""
    try:
        stock, engineers = plan
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a pair (stock, engineers), got {reprlib.repr(plan)}") from None
    levels = np.atleast_1d(numbers(f"{name}'s stock", stock))
    if levels.shape != (parts,):
        raise ValueError(
            f"{name}'s stock needs a level for each of the {parts} parts, got shape {levels.shape}"
        )
    return levels, number(f"{name}'s engineers", engineers)


def one_of(name: str, value: object, allowed: Collection[str]) -> str:
    """`value`, if it is one of the `allowed` words."""
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, got {reprlib.repr(value)}")
    return value
