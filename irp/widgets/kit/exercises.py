"""Exercises that check themselves. Their answers come from the core, and stay in the kernel."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from irp.widgets.kit.controls import State
from irp.widgets.kit.exercise_list import ExerciseList
from irp.widgets.kit.marking import marker
from irp.widgets.kit.panel import Panel
from irp.widgets.kit.quiz import Exercise

try:
    from irp.widgets.kit.jupyter import Exercises
except ModuleNotFoundError:  # as for a panel
    Exercises = ExerciseList  # type: ignore[misc, assignment]

__all__ = ["Exercises", "number", "predict", "reach"]


def predict(
    prompt: str,
    options: Mapping[Any, tuple[Any, str]],
    *,
    hint: str,
    solution: str | Callable[[], str],
    panel: Panel | None = None,
    setup: State | None = None,
    shows: State | None = None,
    name: str = "",
) -> Exercise:
    """A choice.

    Args:
        prompt: The question.
        options: For each option, whether it holds, as the core finds, and the feedback if it does not.
        hint, solution: For the second miss, and for the third or a right answer.
        panel: The panel that it is about, where that does not pose it.
        setup, shows: States of the panel, on offer before an answer and after it.
        name: What its counts are stored under, such as "slow-van". With one, it can be reworded or moved.

    What is slow to find may be given as a function, which runs only when an answer is checked.

    >>> options = {"falls": (True, ""), "rises": (False, "A fuller shelf is empty less often.")}
    >>> Exercises(predict("With more stock, B…", options, hint="", solution="It falls.")).check(0, "falls")
    (True, [('Right.', 'It falls.')])
    """
    options = {str(option): outcome for option, outcome in options.items()}

    def mistake(answer: str) -> str | None:
        if answer not in options:
            raise ValueError("Choose one of the answers first.")
        holds, feedback = options[answer]
        return None if _now(holds) else feedback

    return Exercise(
        "predict",
        prompt,
        mistake,
        hint,
        lambda: _now(solution),
        panel,
        setup,
        list(options),
        shows,
        name=name,
    )


def number(
    prompt: str,
    answer: Any,
    slips: Sequence[tuple[Any, str]],
    *,
    hint: str,
    solution: str,
    tolerance: float = 0.01,
    panel: Panel | None = None,
    setup: State | None = None,
    shows: State | None = None,
    unit: str = "",
    name: str = "",
) -> Exercise:
    """A number to work out.

    Args:
        prompt: The question.
        answer, tolerance: The right value, and the relative error allowed. Unless that is under 1%, a time is
            also right to two digits, as the figures print it.
        slips: What each likely mistake gives, with its feedback.
        unit: Such as "€", "days" or "parts". A time may be answered in another unit. With "%" the `answer` is
            a share, and 52.9, 52.9% and 0.529 all mean the same.
        hint, solution, panel, setup, shows, name: As for `predict`.

    >>> load = number("λ = 4, ν = 0.4: a?", 4 / 0.4, [(4 * 0.4, "Divide.")], hint="", solution="a = λ/ν.")
    >>> Exercises(load).check(0, "1.6")
    (False, [('Not yet.', 'Divide.')])
    """
    mistake, read_as = marker(float(answer), slips, tolerance, unit)
    return Exercise(
        "number",
        prompt,
        mistake,
        hint,
        lambda: solution,
        panel,
        setup,
        shows=shows,
        unit=unit,
        name=name,
        read_as=read_as,
    )


def reach(
    prompt: str,
    panel: Panel,
    mistake: Callable[..., str | None],
    *,
    hint: str,
    solution: Callable[..., str],
    setup: State | None = None,
    free: Sequence[str] | None = None,
    unaided: bool = False,
    name: str = "",
) -> Exercise:
    """A state to reach in a panel.

    Args:
        prompt, panel: The task, and where to do it.
        mistake, solution: Take the figure's arguments as they then stand. `mistake` gives None if right.
        free: The keys of the controls that the student may move. The others must stand as in `setup`.
        unaided: Whether to refuse a state that one of the panel's buttons found.
        hint, setup, name: As for `predict`.

    >>> from irp.widgets import erlang_b
    >>> too_few = lambda stock, **_: "More." if stock < 20 else None
    >>> Exercises(reach("Keep 20.", erlang_b.panel(), too_few, hint="", solution=lambda **_: "")).check(0)
    (False, [('Not yet.', 'More.')])
    """
    if free is not None and (unknown := set(free) - panel.state.keys()):
        raise ValueError(f"the panel has no control {min(unknown)!r} to leave free")

    def judge(_: str) -> str | None:
        wanted = panel.complete(setup or {})
        if free is not None and any(
            key not in free and now != wanted[key] for key, now in panel.state.items()
        ):
            raise ValueError("The panel is not set as the question has it. Press “Set up the panel” first.")
        if unaided and panel._is_aided():
            raise ValueError("A button found that one. Set up the panel again, and find one of your own.")
        return mistake(**panel.arguments())

    if setup is None and free is not None:
        setup = {}
    return Exercise(
        "reach", prompt, judge, hint, lambda: solution(**panel.arguments()), panel, setup, name=name
    )


def _now(value: Any) -> Any:
    return value() if callable(value) else value
