"""The living depot's words, for its stills and for the page that plays it. The page formats none of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from irp.figures.drawing import words
from irp.simulation.playback import Playback

CALLS = "Calls →"
REACHING = "reach the engineers"
Running = dict[str, list[Any]]  # a text that changes during a batch: its `texts`, and `from` which call on


def on_order(parts: int) -> str:
    return f"← {words.count(parts, 'part')} on order"


def shelf(on_hand: int, stock: int) -> str:
    return f"Shelf: {on_hand} of {stock}" if on_hand else "Shelf: empty"


def queue(waiting: int) -> str:
    return f"Queue: {waiting:,}"


def served(van_share: float) -> str:
    return f"{words.percent(1 - van_share)} got a part"


def van(share: float, other: float | None = None) -> str:
    """The share of the calls that took the van, beside that under the `other` plan."""
    return f"{words.percent(share)} took the emergency van{_was(other)}"


def busy(share: float, other: float | None = None) -> str:
    return f"busy {words.percent(share)}{_was(other) or ' of the time'}"


def _was(share: float | None) -> str:
    return "" if share is None else f" (was {words.percent(share)})"


def shares_so_far(runs: list[Playback], calls: slice, staffed: bool) -> dict[str, Running]:
    """The labels of the streams and of the workshop. `runs` has the plan shown, and perhaps another."""
    van_shares = [run.emergency_share[calls].round(2) for run in runs]
    labels = {"van": running(van, *van_shares), "served": running(served, van_shares[0])}
    if staffed:
        labels["busy"] = running(busy, *(run.occupancy[calls].round(2) for run in runs))
    if calls.start == 0:
        before_any_call = {"van": "No part? The emergency van", "served": "", "busy": ""}
        return {name: _opening_with(before_any_call[name], text) for name, text in labels.items()}
    return labels


def _opening_with(first_text: str, text: Running) -> Running:
    later = int(np.searchsorted(text["from"], 1, side="right"))
    return {"from": [0, 1, *text["from"][later:]], "texts": [first_text, *text["texts"][later - 1 :]]}


def running(say: Callable[..., str], *series: np.ndarray) -> Running:
    """What `say` makes of the values after each call. A text is sent only when it changes."""
    calls = np.flatnonzero(np.diff(series, prepend=np.nan).any(axis=0))  # at which a value changes
    texts = np.array(list(map(say, *(values[calls].tolist() for values in series))), object)
    is_new = np.r_[True, texts[1:] != texts[:-1]]
    return {"from": calls[is_new].tolist(), "texts": texts[is_new].tolist()}
