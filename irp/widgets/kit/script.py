"""The script that “Copy as Python” gives: a few lines that draw a panel's figure as it stands."""

import json
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from irp import figures
from irp.model import Problem
from irp.widgets.kit.controls import State


def script_for(figure: Callable[..., Any], arguments: State, window: State | None, name: str) -> str:
    """Empty for a function of the user's own, which a script elsewhere could not import."""
    function = getattr(figure, "__name__", "")
    if getattr(figures, function, None) is not figure:
        return ""

    lines = ["import irp", "from irp import figures", ""]
    passed = [f"{key}={value!r}" for key, value in arguments.items() if key != "problem"]
    if "problem" in arguments:
        values = plain_values(arguments["problem"])
        lines += ["problem = irp.Problem(", *(f"    {key}={value!r}," for key, value in values.items()), ")"]
        passed.insert(0, "problem")

    call = f"figure = figures.{function}({', '.join(passed)})"
    if window:
        lines.append(f"with figures.zoom(stock={window['stock']}, engineers={window['engineers']}):")
        call = f"    {call}"
    file_name = json.dumps(f"{name}.png", ensure_ascii=False)
    return "\n".join([*lines, call, f"figure.save({file_name})", ""])


def plain_values(problem: Problem) -> State:
    """The fields of `problem` as numbers, or as lists of them where it has several parts."""
    values = {}
    for field in fields(Problem):
        value = np.asarray(getattr(problem, field.name))
        values[field.name] = value.item() if value.size == 1 else value.tolist()
    return values
