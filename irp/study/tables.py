"""What a study found: the counterparts of the thesis's tables 5.2 to 5.5, and what those leave open."""

from collections.abc import Sequence

import numpy as np

from irp._checks import FloatArray
from irp._tables import Table
from irp.study.trials import METHODS, RELAXED, Case, study_case

TIE = 1e-7  # costs this close, relatively, are equal
PRESETS = ("thesis-barrier", "barrier")


def column(cases: Sequence[Case], method: str, field: str = "cost") -> FloatArray:
    """One number for each case; NaN where the method failed."""
    return np.array([getattr(case[method], field) for case in cases], dtype=float)


def gaps(cases: Sequence[Case], method: str, against: str = "exact") -> FloatArray:
    """How much dearer the method's plan is, as a share of the other's cost. Ties are exactly 0."""
    share = column(cases, method) / column(cases, against) - 1
    return np.where(np.abs(share) < TIE, 0.0, share)


def failures(cases: Sequence[Case]) -> list[str]:
    return [
        f"case {number}, {method}: {trial.error}"
        for number, case in enumerate(cases, start=1)
        for method, trial in case.items()
        if trial.error
    ]


def all_tables(cases: Sequence[Case], parts: int) -> dict[str, Table]:
    """The summaries, by the name of their file."""
    number = {2: "5.4-", 5: "5.5-"}.get(parts, "")
    return {
        "table-5.2-barrier-against-greedy": barrier_against_greedy(cases),
        "table-5.3-times": times(cases),
        f"table-{number}barrier-greedy-against-greedy": head_to_head(cases),
        "table-gaps": gap_table(cases),
        "table-relaxation": relaxation(cases),
        "table-joint-planning": joint_planning(cases),
    }


def trial_table(cases: Sequence[Case]) -> Table:
    """A row for each case and method."""
    fields = ["cost", "wait", "engineers", "converged", "rounding_feasible", "seconds", "message", "error"]
    gap = {method: gaps(cases, method).tolist() for method in METHODS}
    rows = [
        [index + 1, method, gap[method][index], " ".join(map(str, trial.stock))]
        + [getattr(trial, field) for field in fields]
        for index, case in enumerate(cases)
        for method, trial in case.items()
    ]
    return Table("Every case and method", ["case", "method", "gap", "stock", *fields], rows)


def case_table(parts: int, cases: int, seed: int) -> Table:
    """The parameters: a row for each part of each case."""
    rows = []
    for number in range(1, cases + 1):
        values = vars(study_case(parts, seed, number))
        by_part = np.transpose(np.broadcast_arrays(*values.values())).tolist()
        rows += [[number, part, *row] for part, row in enumerate(by_part, start=1)]
    return Table("The cases", ["case", "part", *values], rows)


def barrier_against_greedy(cases: Sequence[Case]) -> Table:
    rows = [
        [
            preset,
            _mean(column(cases, preset) - column(cases, "greedy")),
            _count(gaps(cases, preset, "greedy") < 0),
            _count(column(cases, preset, "converged")),
            _mean(column(cases, preset, "seconds")),
        ]
        for preset in PRESETS
    ]
    columns = ["method", "mean cost above greedy", "cheaper than greedy", "converged", "mean seconds"]
    return Table("Relaxed plans against the greedy (thesis table 5.2)", columns, rows)


def times(cases: Sequence[Case]) -> Table:
    methods = ("greedy", "thesis-barrier-greedy", "barrier-greedy", "exact")
    rows = [[method, _mean(column(cases, method, "seconds"))] for method in methods]
    return Table(
        "Time for a case, any barrier run included (thesis table 5.3)", ["method", "mean seconds"], rows
    )


def head_to_head(cases: Sequence[Case]) -> Table:
    rows = []
    for method in (f"{preset}-greedy" for preset in PRESETS):
        gap, saving = gaps(cases, method, "greedy"), column(cases, "greedy") - column(cases, method)
        better, worse, tied = gap < 0, gap > 0, gap == 0
        optimal = _count(tied & (gaps(cases, method) == 0))
        rows.append(
            [
                method,
                _count(better),
                _mean(saving[better]),
                _count(worse),
                _mean(-saving[worse]),
                _count(tied),
                optimal,
            ]
        )
    columns = [
        "method",
        "better",
        "by, on average",
        "worse",
        "by, on average",
        "ties",
        "ties that are optimal",
    ]
    return Table("Starting the greedy from a relaxed plan (thesis tables 5.4 and 5.5)", columns, rows)


def gap_table(cases: Sequence[Case]) -> Table:
    rows = []
    for method in METHODS[:6]:
        gap = gaps(cases, method)
        optimal = None if method in RELAXED else _count(gap == 0)
        failed = _count([bool(case[method].error) for case in cases])
        rows.append(
            [
                method,
                optimal,
                _mean(100 * gap),
                _most(100 * gap),
                _mean(column(cases, method, "seconds")),
                failed,
            ]
        )
    columns = ["method", "optimal", "mean gap, %", "worst gap, %", "mean seconds", "failed"]
    return Table(f"Gaps to the whole-number optimum, in {len(cases)} cases", columns, rows)


def relaxation(cases: Sequence[Case]) -> Table:
    gap = -100 * gaps(cases, "relaxed-optimum")
    rows: list[list[object]] = [
        ["mean distance below the whole-number optimum, %", _mean(gap)],
        ["greatest distance, %", _most(gap)],
        [
            "cases where its rounding is infeasible",
            _count(column(cases, "relaxed-optimum", "rounding_feasible") == 0),
        ],
        [
            "cases where barrier, from the default start, ends above it",
            _count(gaps(cases, "barrier", "relaxed-optimum") > 1e-6),
        ],
    ]
    return Table("The relaxed optimum", ["figure", "value"], rows)


def joint_planning(cases: Sequence[Case]) -> Table:
    rows = []
    for method, name in (
        ("apart", "half of the limit each"),
        ("apart-best-split", "best split, in hindsight"),
    ):
        saving = -100 * gaps(cases, "exact", method)
        rows.append([name, _count(saving > 0), _mean(saving), _most(saving)])
    columns = ["planning apart", "cases with a saving", "mean saving, %", "greatest saving, %"]
    return Table("What joint planning saves", columns, rows)


def _count(flags: Sequence[bool] | np.ndarray) -> int:
    return int(np.count_nonzero(flags))


def _mean(values: FloatArray) -> float | None:
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else None


def _most(values: FloatArray) -> float | None:
    known = values[~np.isnan(values)]
    return float(known.max()) if known.size else None
