"""The study of lesson 6: the costs of its four methods on each case.

Those of seed 1 are stored, so that a class does not solve the same cases once for each student.
`python -m irp.study.quick` writes them again, and a test holds them to the methods.
"""

import csv
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from irp._support.files import write_whole
from irp.model import Problem
from irp.solvers import solve
from irp.solvers.result import Result
from irp.study.marginal import marginal_analysis
from irp.study.trials import Case, Trial, check_settings, study_case

METHODS: dict[str, Callable[[Problem], Result]] = {
    "marginal": marginal_analysis,
    "greedy": lambda problem: solve(problem, "greedy"),
    "barrier-greedy": lambda problem: solve(problem, "barrier-greedy"),
    "exact": lambda problem: solve(problem, "exact", gap=1e-9),
}
STORED_SEED = 1
STORED_PARTS = range(1, 9)
STORED_CASES = 150
_FILE = Path(__file__).with_name("quick.csv")


def quick_case(parts: int, seed: int, number: int) -> Case:
    """Each method's cost on case `number` of the study with these `parts` and this `seed`."""
    problem = study_case(parts, seed, number)
    return {name: Trial(method(problem).cost) for name, method in METHODS.items()}


def stored_cases(parts: int, cases: int, seed: int) -> list[Case]:
    """As many of the first `cases` as are stored for these `parts` and this `seed`."""
    check_settings(parts, cases, seed)
    if seed != STORED_SEED:
        return []
    return _stored(parts)[:cases]


def quick_steps(parts: int, cases: int, seed: int) -> Iterator[list[Case]]:
    """The cases finished so far, after each one that had to be solved."""
    finished = stored_cases(parts, cases, seed)
    for number in range(len(finished) + 1, cases + 1):
        finished.append(quick_case(parts, seed, number))
        yield finished


@cache
def _stored(parts: int) -> list[Case]:
    cases = []
    for row in csv.DictReader(_FILE.read_text(encoding="ascii").splitlines()):
        if int(row["parts"]) == parts:
            cases.append({name: Trial(float(row[name])) for name in METHODS})
    return cases


def _store() -> None:
    lines = [",".join(["parts", "case", *METHODS])]
    for parts in STORED_PARTS:
        for number in range(1, STORED_CASES + 1):
            case = quick_case(parts, STORED_SEED, number)
            costs = [f"{trial.cost:.10g}" for trial in case.values()]
            lines.append(",".join([str(parts), str(number), *costs]))
    write_whole(_FILE, "\n".join([*lines, ""]).encode("ascii"))


if __name__ == "__main__":
    _store()
