"""The running figures above the living depot, in words."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from irp.figures.depot.captions import Running, running
from irp.figures.depot.charts import plan_name
from irp.figures.drawing import words
from irp.simulation.playback import Playback


class Meter(NamedTuple):
    """One running figure of a playback, and how to say it."""

    key: str
    label: str
    figure: str  # its name in `Playback`
    decimals: int
    say: Callable[[float], str]
    remark: Callable[[Playback, slice], Running] | None = None

    def pack(self, run: Playback, other: Playback | None, calls: slice) -> dict[str, Any]:
        packed: dict[str, Any] = {"key": self.key, "label": self.label}
        packed["value"] = running(self.say, self._values(run, calls))
        if self.remark:
            packed["remark"] = self.remark(run, calls)
        if other:
            name = plan_name(other, run)
            packed["other"] = running(lambda value: f"{name}: {self.say(value)}", self._values(other, calls))
        return packed

    def _values(self, run: Playback, calls: slice) -> np.ndarray:
        return getattr(run, self.figure)[calls].round(self.decimals)


@lru_cache(maxsize=4)
def calls_so_far(first: int, end: int) -> Running:
    """The count beside the clock. It is the same for every depot."""
    return running(_calls, np.arange(first, end + 1))


def _calls(calls: float) -> str:
    return words.count(calls, "call", digits=3)


def _promise(run: Playback, calls: slice) -> Running:
    verdicts = {True: "✓ promise kept", False: "✗ promise broken"}
    return running(verdicts.__getitem__, run.mean_wait[calls].round(6) <= run.problem.max_wait)


def _daily_cost(run: Playback, calls: slice) -> Running:
    def say(cost: float) -> str:
        return f"{words.euros(cost)} a day" if cost else ""

    return running(say, run.mean_cost[calls].round())


WAIT = Meter("wait", "Mean wait so far", "mean_wait", 6, words.duration)
PROMISED_WAIT = WAIT._replace(remark=_promise)
VAN = Meter("van", "Took the van so far", "emergency_share", 3, words.percent)
QUEUE = Meter("queue", "Mean queue so far", "mean_queue", 1, _calls)
SPENT = Meter("spent", "Spent by the last call", "spent", 0, words.euros, _daily_cost)
