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

from irp._checks import whole_number
from irp.cases import random_case
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.barrier import barrier_run, default_start
from irp.solvers.greedy import greedy_from
from irp.solvers.result import Result
from irp.study.apart import plan_apart

MAX_PARTS = 200
MAX_CASES = 100_000
_EXACT_TIME_LIMIT = 120  # seconds; far above what any case within MAX_PARTS has needed

# Both barriers get the same start. "relaxed-optimum" is `barrier` with none, so it searches globally.
METHODS = (
    "exact",
    "greedy",
    "barrier",
    "thesis-barrier",
    "barrier-greedy",
    "thesis-barrier-greedy",
    "relaxed-optimum",
    "apart",
    "apart-best-split",
)
RELAXED = ("barrier", "thesis-barrier", "relaxed-optimum")


@dataclass(frozen=True)
class Trial:
    """One method on one case. If the method failed, `error` says why and the numbers are NaN."""

    cost: float = np.nan
    wait: float = np.nan
    stock: tuple[float, ...] = ()
    engineers: float = np.nan
    converged: bool = False
    rounding_feasible: bool | None = None  # for a relaxed plan
    seconds: float = np.nan
    message: str = ""
    error: str = ""


Case = dict[str, Trial]  # by method


def study_case(parts: int, seed: int, number: int) -> Problem:
    """Case `number` (from 1) of a study, rounded to three digits so that it can be typed in again."""
    drawn = vars(random_case(parts, [seed, number]))
    return Problem(
        **{name: np.vectorize(lambda x: float(f"{x:.3g}"))(value) for name, value in drawn.items()}
    )


def check_settings(parts: int, cases: int, seed: int) -> None:
    whole_number("seed", seed)
    for name, value, most in (("parts", parts, MAX_PARTS), ("cases", cases, MAX_CASES)):
        if whole_number(name, value, least=1) > most:
            raise ValueError(f"{name} must be at most {most:,}, got {value:,}")


def run_study(parts: int, cases: int, seed: int, workers: int | None = None) -> Iterator[Case]:
    """The cases in order, worked out on all cores. Each has its own seed, so the cores change no plan."""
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
    """The same study on one core, pausing often, for a page: the cases finished so far."""
    check_settings(parts, cases, seed)
    finished: list[Case] = []
    for number in range(cases):
        case: Case = {}
        for _ in _try_methods(study_case(parts, seed, number + 1), case):
            yield finished
        finished.append(case)
    yield finished


def run_case(parts: int, seed: int, number: int) -> Case:
    case: Case = {}
    deque(_try_methods(study_case(parts, seed, number), case), maxlen=0)
    return case


def _try_methods(problem: Problem, case: Case) -> Iterator[None]:
    results: dict[str, Result] = {}
    runs: dict[str, Callable[[], object]] = {
        "exact": lambda: solve(problem, "exact", gap=1e-9, time_limit=_EXACT_TIME_LIMIT),
        "greedy": lambda: solve(problem, "greedy"),
        "barrier": lambda: barrier_run(problem, "barrier", start=default_start(problem)),
        "thesis-barrier": lambda: barrier_run(problem, "thesis-barrier"),
        "barrier-greedy": lambda: greedy_from(problem, results["barrier"]),
        "thesis-barrier-greedy": lambda: greedy_from(problem, results["thesis-barrier"]),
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
        if method.endswith("barrier-greedy"):
            seconds += case[method.removesuffix("-greedy")].seconds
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
