"""An axis: where a value lies along it, and its ticks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from irp._support.checks import FloatArray
from irp.figures.drawing.words import numeral

_FAR = 1e12  # stands for infinity, in lengths of the axis
_MOST_DIGITS = 5  # in a tick's label, which must fit a fixed margin


@dataclass(frozen=True)
class Axis:
    """One axis of a plot. Its range is given, not fitted, so that it stands still while a slider moves.

    Args:
        label: Its name.
        low, high: Its two ends.
        log: Whether its scale is logarithmic.
        whole: Whether ticks stand at whole numbers only, unless the axis is shorter than 2.
        names: Words to show in place of the numbers 0, 1, 2…

    >>> Axis("stock S", 0, 30).ticks(3)
    [0.0, 10.0, 20.0, 30.0]
    """

    label: str
    low: float
    high: float
    log: bool = False
    whole: bool = False
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not math.isfinite(self.high - self.low) or self.low == self.high:
            raise ValueError(
                f"the axis {self.label!r} needs two different finite ends, got {self.low} and {self.high}"
            )
        if self.log and not 0 < self.low < self.high:
            raise ValueError(
                f"the logarithmic axis {self.label!r} needs 0 < low < high, got {self.low} and {self.high}"
            )

    def share(self, values: ArrayLike) -> FloatArray:
        """How far along the axis `values` lie: 0 at `low` and 1 at `high`. NaN stays NaN."""
        if self.log:
            shares = np.log(np.maximum(values, 1e-300) / self.low) / math.log(self.high / self.low)
        else:
            shares = np.subtract(values, self.low) / (self.high - self.low)
        return np.minimum(np.maximum(shares, -_FAR), _FAR)

    def value(self, shares: FloatArray) -> FloatArray:
        """The values that lie at these `shares` of the axis: the inverse of `share`."""
        if self.log:
            return self.low * (self.high / self.low) ** shares
        return self.low + shares * (self.high - self.low)

    def step(self, most: int) -> float:
        """The first of 1, 2, 5, 10… times a power of ten that cuts the axis into at most `most` pieces."""
        span = abs(self.high - self.low)
        power = math.floor(math.log10(span / most))
        step = next(size for lead in (1, 2, 5, 10) if (size := float(f"{lead}e{power}")) * most >= span)
        return max(step, 1) if self.whole and span >= 2 else step

    def ticks(self, most: int) -> list[float]:
        """Round values that cut the axis into at most `most` pieces."""
        if self.names:
            return list(range(len(self.names)))
        if self.log:
            return self._log_ticks(most)
        step = self.step(max(most, 2))
        first, last = sorted((self.low / step, self.high / step))
        return [count * step for count in range(math.ceil(first - 1e-6), math.floor(last + 1e-6) + 1)]

    def _log_ticks(self, most: int) -> list[float]:
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for leads in ((1, 2, 5), (1,)):
            rungs = (float(f"{lead}e{power}") for power in powers for lead in leads)
            ticks = [tick for tick in rungs if self.low <= tick <= self.high]
            if len(ticks) <= most + 1:
                break
        return ticks[:: math.ceil(len(ticks) / (max(most, 2) + 1)) or 1]


def labelled(name: str, values: Sequence[float], digits: int = _MOST_DIGITS) -> tuple[str, list[str]]:
    """Short labels for rising `values`, and the name of their scale, which holds the digits that they share.

    >>> labelled("E", [0, 5000, 10000]), labelled("E", [2.74710, 2.74712])
    (('E', ['0', '5k', '10k']), ('E − 2.7471', ['0', '2e−5']))
    """
    largest = max(map(abs, values), default=0)
    labels = [short(value, largest) for value in values]
    if (
        len(values) > 1
        and values[0] > (step := values[-1] - values[-2]) > 0
        and (step < largest * 10 ** (1.01 - digits) or max(map(len, labels)) > digits + 2)
    ):
        decimals = -math.floor(math.log10(values[-1] - values[0])) - 1
        base = math.floor(values[0] * 10.0**decimals + 1e-6) / 10.0**decimals
        rests = [round(value - base, 2 - math.floor(math.log10(step))) for value in values]
        return f"{name} − {base:,.12g}", [short(rest, rests[-1]) for rest in rests]
    return name, labels


def short(value: float, largest: float) -> str:
    """`value` in a few letters, on a scale that reaches `largest`."""
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size and max(abs(value), largest) >= 1e4:
            return numeral(value / size, _MOST_DIGITS) + letter
    if 0 < abs(value) < 1e-3:
        digits, power = f"{value:.2e}".split("e")
        return f"{digits.rstrip('0').rstrip('.')}e{int(power)}".replace("-", "−")
    return numeral(value, _MOST_DIGITS)
