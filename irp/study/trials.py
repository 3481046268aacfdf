"""Every method on one case, and many cases on all cores."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from irp._support.checks import whole_number
from irp.cases import random_case
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import barrier_run, default_start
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
    return Problem(
        **{name: np.vectorize(lambda x: float(f"{x:.3g}"))(value) for name, value in drawn.items()}
    )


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
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Spawned, since forking beside the progress bar's thread can deadlock. Only this process heeds Ctrl-C.
    context, deaf = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(min(workers or cores, cases), context, signal.signal, deaf)
    try:
        for future in [pool.submit(run_case, parts, seed, number + 1) for number in range(cases)]:
            try:
                yield future.result()
            except Exception as error:
                yield dict.fromkeys(METHODS, Trial(error=repr(error)))
    finally:
        pool.shutdown(cancel_futures=True)


def study_steps(parts: int, cases: int, seed: int) -> Iterator[list[Case]]:
    """The same study on one core, pausing often: the cases finished so far.

    Args:
        parts, cases, seed: K, how many cases, and the seed, as for `run_study`.

    >>> steps = study_steps(parts=2, cases=1, seed=1)
    >>> len(next(steps)), len(list(steps)[-1])
    (0, 1)
    """
    check_settings(parts, cases, seed)
    finished: list[Case] = []
    for number in range(cases):
        case: Case = {}
        for _ in _try_methods(study_case(parts, seed, number + 1), case):
            yield finished
        finished.append(case)
    yield finished


def run_case(parts: int, seed: int, number: int) -> Case:
    """A `Trial` for each of `METHODS` on one case.

    Args:
        parts, seed, number: K, the study's seed, and the case's place in it, as for `study_case`.

    >>> case = run_case(parts=2, seed=1, number=1)
    >>> round(case["barrier"].cost), round(case["barrier-marginal"].cost)
    (8702, 8825)
    """
    case: Case = {}
    deque(_try_methods(study_case(parts, seed, number), case), maxlen=0)
    return case


def _try_methods(problem: Problem, case: Case) -> Iterator[None]:
    results: dict[str, Result] = {}

    def loose_thesis_barrier() -> object:
        tolerance = LOOSE_TOLERANCE * float(problem.cost(*default_start(problem)))
        return barrier_run(problem, "thesis-barrier", tolerance=tolerance)

    def after(barrier: str, heuristic: Callable[[Problem, Result], Result]) -> Callable[[], Result]:
        return lambda: heuristic(problem, results[barrier])

    runs: dict[str, Callable[[], object]] = {
        "exact": lambda: solve(problem, "exact", gap=1e-9, time_limit=_EXACT_TIME_LIMIT),
        "greedy": lambda: solve(problem, "greedy"),
        "marginal": lambda: marginal_analysis(problem),
        "barrier": lambda: barrier_run(problem, "barrier", start=default_start(problem)),
        "thesis-barrier": lambda: barrier_run(problem, "thesis-barrier"),
        "loose-thesis-barrier": loose_thesis_barrier,
        **{f"{barrier}-greedy": after(barrier, greedy_from) for barrier in BARRIERS},
        **{f"{barrier}-marginal": after(barrier, marginal_analysis) for barrier in BARRIERS},
        "relaxed-optimum": lambda: solve(problem, "barrier"),
        "apart": lambda: plan_apart(problem, [0.5]),
        "apart-best-split": lambda: plan_apart(problem, np.linspace(0.1, 0.9, 9).tolist()),
    }
    for method in METHODS:
        try:
            result, seconds = yield from _timed(runs[method])
        except Exception as error:
            case[method] = Trial(error=repr(error))
            continue
        results[method] = result
        if (barrier := method.rpartition("-")[0]) in BARRIERS:
            seconds += case[barrier].seconds
        rounded = np.floor(result.stock + 0.5), np.floor(result.engineers + 0.5)
        case[method] = Trial(
            result.cost,
            result.wait,
            tuple(result.stock.tolist()),
            result.engineers,
            result.converged,
            bool(problem.is_feasible(*rounded)) if method in RELAXED else None,
            seconds,
            result.message,
        )
        yield


def _timed(run: Callable[[], object]) -> Generator[None, None, tuple[Result, float]]:
    """Run a method that gives a Result, or steps that end in one. Pauses do not count as its time."""
    seconds, began = 0.0, perf_counter()
    outcome = run()
    for step in outcome if isinstance(outcome, Iterator) else [outcome]:
        seconds += perf_counter() - began
        if isinstance(step, Result):
            return step, seconds
        yield
        began = perf_counter()
    raise RuntimeError("the method ended without a result")
