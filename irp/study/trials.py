"""Running the study: every method on one case, and many cases on all cores."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from irp._support.checks import whole_number
from irp.cases import random_case
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import default_start
from irp.solvers.greedy import greedy_from
from irp.solvers.result import Result
from irp.study.apart import plan_apart
from irp.study.marginal import marginal_analysis

MAX_PARTS = 200
MAX_CASES = 100_000
_EXACT_TIME_LIMIT = 120  # seconds; far above what any case within MAX_PARTS has needed

# The loose ε, as a share of the start's cost. On the study's cases the preset's own ε is 1.
LOOSE_TOLERANCE = 0.01

# These share one start. "relaxed-optimum" is `barrier` with none, so it searches globally.
BARRIERS = ("thesis-barrier", "loose-thesis-barrier", "barrier")
HEURISTICS = ("marginal", "greedy")
RELAXED = (*BARRIERS, "relaxed-optimum")
APART = ("apart", "apart-best-split")
# A name such as "barrier-marginal" is a heuristic that starts from a barrier's plan.
METHODS = (
    "exact",
    "greedy",
    "barrier",
    "thesis-barrier",
    "barrier-greedy",
    "thesis-barrier-greedy",
    "relaxed-optimum",
    *APART,
    "loose-thesis-barrier",
    "loose-thesis-barrier-greedy",
    "marginal",
    *(f"{barrier}-marginal" for barrier in BARRIERS),
)


@dataclass(frozen=True)
class Trial:
    """One method on one case. If the method failed, `error` says why and the numbers are NaN.

    Attributes:
        cost, wait: TC and W of the method's plan.
        stock, engineers: The plan (S, E).
        converged, message: As in the method's `Result`.
        rounding_feasible: For a relaxed plan, whether the nearest whole one meets W^max; otherwise None.
        seconds: The method's time, with that of the barrier run that it starts from.

    >>> failed = Trial(error="out of memory")
    >>> failed.cost, failed.converged
    (nan, False)
    """

    cost: float = np.nan
    wait: float = np.nan
    stock: tuple[float, ...] = ()
    engineers: float = np.nan
    converged: bool = False
    rounding_feasible: bool | None = None
    seconds: float = np.nan
    message: str = ""
    error: str = ""


Case = dict[str, Trial]  # by method


def study_case(parts: int, seed: int, number: int) -> Problem:
    """Case `number` (from 1) of a study, rounded to three digits so that it can be typed in again.

    Args:
        parts: K, the number of part types.
        seed: The study's seed.
        number: The case's place in the study.

    >>> study_case(parts=2, seed=1, number=1).demand_rate.tolist()
    [0.541, 1.25]
    """
    drawn = vars(random_case(parts, [seed, number]))
    to_three_digits = np.vectorize(lambda x: float(f"{x:.3g}"))
    return Problem(**{name: to_three_digits(value) for name, value in drawn.items()})


def check_settings(parts: int, cases: int, seed: int) -> None:
    """Raise a ValueError for a study that cannot be run.

    Args:
        parts: K, the number of part types in each case, from 1 to 200.
        cases: How many cases, from 1 to 100,000.
        seed: A whole number, at least 0.

    >>> check_settings(parts=999, cases=150, seed=1)
    Traceback (most recent call last):
    ValueError: parts must be at most 200, got 999
    """
    whole_number("seed", seed)
    for name, value, most in (("parts", parts, MAX_PARTS), ("cases", cases, MAX_CASES)):
        if whole_number(name, value, least=1) > most:
            raise ValueError(f"{name} must be at most {most:,}, got {value:,}")


def run_study(parts: int, cases: int, seed: int, workers: int | None = None) -> Iterator[Case]:
    """The cases in order, worked out on all cores. Each has its own seed, so the cores change no plan.

    It starts processes, so a script must call it under `if __name__ == "__main__":`.

    Args:
        parts, cases, seed: K, how many cases, and the seed, within the limits of `check_settings`.
        workers: How many processes; by default one for each core.

    Returns:
        A lazy iterator. Each case is a dict, with a `Trial` for each of `METHODS`.

    >>> [round(case["exact"].cost) for case in run_study(parts=2, cases=1, seed=1)]
    [8825]
    """
    check_settings(parts, cases, seed)
    pool = ProcessPoolExecutor(
        max_workers=min(workers or _cores(), cases),
        # Spawned, since forking beside the progress bar's thread can deadlock.
        mp_context=multiprocessing.get_context("spawn"),
        # The workers ignore Ctrl-C, so that only this process heeds it.
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        futures = [pool.submit(run_case, parts, seed, number) for number in range(1, cases + 1)]
        for future in futures:
            try:
                yield future.result()
            except Exception as error:
                yield dict.fromkeys(METHODS, Trial(error=repr(error)))
    finally:
        pool.shutdown(cancel_futures=True)


def run_case(parts: int, seed: int, number: int) -> Case:
    """A `Trial` for each of `METHODS` on one case.

    Args:
        parts, seed, number: K, the study's seed, and the case's place in it, as for `study_case`.

    >>> case = run_case(parts=2, seed=1, number=1)
    >>> round(case["barrier"].cost), round(case["barrier-marginal"].cost)
    (8702, 8825)
    """
    problem = study_case(parts, seed, number)
    results: dict[str, Result] = {}
    runs = _runs(problem, results)
    case: Case = {}
    for method in METHODS:
        began = perf_counter()
        try:
            result = runs[method]()
        except Exception as error:
            case[method] = Trial(error=repr(error))
            continue
        seconds = perf_counter() - began
        started_from, _, _ = method.rpartition("-")
        if started_from in BARRIERS:
            seconds += case[started_from].seconds
        results[method] = result
        case[method] = _trial(problem, method, result, seconds)
    return case


def _runs(problem: Problem, results: dict[str, Result]) -> dict[str, Callable[[], Result]]:
    """How to run each method. One that starts from a barrier's plan finds it in `results` when it is run."""

    def loose_thesis_barrier() -> Result:
        tolerance = LOOSE_TOLERANCE * float(problem.cost(*default_start(problem)))
        return solve(problem, "thesis-barrier", tolerance=tolerance)

    def after(barrier: str, heuristic: Callable[[Problem, Result], Result]) -> Callable[[], Result]:
        return lambda: heuristic(problem, results[barrier])

    runs = {
        "exact": lambda: solve(problem, "exact", gap=1e-9, time_limit=_EXACT_TIME_LIMIT),
        "greedy": lambda: solve(problem, "greedy"),
        "marginal": lambda: marginal_analysis(problem),
        "barrier": lambda: solve(problem, "barrier", start=default_start(problem)),
        "thesis-barrier": lambda: solve(problem, "thesis-barrier"),
        "loose-thesis-barrier": loose_thesis_barrier,
        "relaxed-optimum": lambda: solve(problem, "barrier"),
        "apart": lambda: plan_apart(problem, [0.5]),
        "apart-best-split": lambda: plan_apart(problem, np.linspace(0.1, 0.9, 9).tolist()),
    }
    for barrier in BARRIERS:
        runs[f"{barrier}-greedy"] = after(barrier, greedy_from)
        runs[f"{barrier}-marginal"] = after(barrier, marginal_analysis)
    return runs


def _trial(problem: Problem, method: str, result: Result, seconds: float) -> Trial:
    rounding_feasible = None
    if method in RELAXED:
        stock = np.floor(result.stock + 0.5)
        engineers = np.floor(result.engineers + 0.5)
        rounding_feasible = bool(problem.is_feasible(stock, engineers))
    return Trial(
        result.cost,
        result.wait,
        tuple(result.stock.tolist()),
        result.engineers,
        result.converged,
        rounding_feasible,
        seconds,
        result.message,
    )


def _cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
