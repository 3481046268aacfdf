"""What a study found: the counterparts of the thesis's tables 5.2 to 5.5, and what those leave open."""

from collections.abc import Sequence

import numpy as np

from irp._support.checks import FloatArray, one_of
from irp._support.tables import Table
from irp.study.trials import APART, BARRIERS, HEURISTICS, METHODS, RELAXED, Case, study_case

TIE = 1e-7  # costs this close, relatively, are equal
PRESETS = ("thesis-barrier", "barrier")
COMPARED = tuple(method for method in METHODS if method not in (*APART, "relaxed-optimum"))
_HEURISTIC_NAMES = {"greedy": "the greedy", "marginal": "marginal analysis"}


def column(cases: Sequence[Case], method: str, field: str = "cost") -> FloatArray:
    """One method's cost, or another of its numbers, in each case; NaN where the method failed.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.
        method: One of `METHODS`.
        field: A number of `Trial`, such as "cost" for TC or "wait" for W.

    >>> from irp.study.trials import Trial
    >>> column([{"greedy": Trial(cost=110)}, {"greedy": Trial(error="failed")}], "greedy").tolist()
    [110.0, nan]
    """
    return np.array([getattr(case[method], field) for case in cases], dtype=float)


def gaps(cases: Sequence[Case], method: str, against: str = "exact") -> FloatArray:
    """How much dearer a method's plan is than another's, TC/TC′ − 1, in each case. Ties are exactly 0.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.
        method, against: The methods with the costs TC and TC′.

    >>> from irp.study.trials import Trial
    >>> gaps([{"greedy": Trial(cost=125), "exact": Trial(cost=100)}], "greedy").tolist()
    [0.25]
    """
    share = column(cases, method) / column(cases, against) - 1
    return np.where(np.abs(share) < TIE, 0.0, share)


def failures(cases: Sequence[Case]) -> list[str]:
    """A line for each run that failed.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.

    >>> from irp.study.trials import Trial
    >>> failures([{"greedy": Trial(error="out of memory")}])
    ['case 1, greedy: out of memory']
    """
    return [
        f"case {number}, {method}: {trial.error}"
        for number, case in enumerate(cases, start=1)
        for method, trial in case.items()
        if trial.error
    ]


def all_tables(cases: Sequence[Case], parts: int) -> dict[str, Table]:
    """The summaries, by the name of their file.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.
        parts: K. With 2 or 5 parts, one name carries the number of the thesis's table.

    >>> from irp.study.trials import METHODS, Trial
    >>> case = dict.fromkeys(METHODS, Trial(cost=100, seconds=1))
    >>> list(all_tables([case], parts=2))[:2]
    ['table-5.2-barrier-against-greedy', 'table-5.3-times']
    """
    number = {2: "5.4-", 5: "5.5-"}.get(parts, "")
    return {
        "table-5.2-barrier-against-greedy": barrier_against_greedy(cases),
        "table-5.3-times": times(cases),
        f"table-{number}barrier-greedy-against-greedy": head_to_head(cases, "greedy", BARRIERS),
        "table-barrier-marginal-against-marginal": head_to_head(cases, "marginal", BARRIERS),
        "table-gaps": gap_table(cases, COMPARED),
        "table-relaxation": relaxation(cases),
        "table-joint-planning": joint_planning(cases),
    }


def trial_table(cases: Sequence[Case]) -> Table:
    """A row for each case and method.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.

    >>> from irp.study.trials import METHODS, Trial
    >>> case = dict.fromkeys(METHODS, Trial(cost=100, seconds=1))
    >>> trial_table([case]).rows[0][:3]
    [1, 'exact', 0.0]
    """
    fields = ["cost", "wait", "engineers", "converged", "rounding_feasible", "seconds", "message", "error"]
    gap = {method: gaps(cases, method).tolist() for method in METHODS}
    rows = []
    for index, case in enumerate(cases):
        for method, trial in case.items():
            stock = " ".join(map(str, trial.stock))
            values = [getattr(trial, field) for field in fields]
            rows.append([index + 1, method, gap[method][index], stock, *values])
    return Table("Every case and method", ["case", "method", "gap", "stock", *fields], rows)


def case_table(parts: int, cases: int, seed: int) -> Table:
    """The parameters: a row for each part of each case.

    Args:
        parts, cases, seed: K, how many cases, and the seed, as for `run_study`.

    >>> table = case_table(parts=2, cases=3, seed=1)
    >>> len(table.rows), table.columns[:3]
    (6, ['case', 'part', 'demand_rate'])
    """
    rows = []
    for number in range(1, cases + 1):
        values = vars(study_case(parts, seed, number))
        by_part = np.transpose(np.broadcast_arrays(*values.values())).tolist()
        rows += [[number, part, *row] for part, row in enumerate(by_part, start=1)]
    return Table("The cases", ["case", "part", *values], rows)


def barrier_against_greedy(cases: Sequence[Case]) -> Table:
    """A row for each barrier method: its relaxed TC beside the heuristics' and the relaxed optimum's.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.

    >>> from irp.study.trials import METHODS, Trial
    >>> case = dict.fromkeys(METHODS, Trial(cost=100, seconds=1)) | {"thesis-barrier": Trial(cost=120)}
    >>> barrier_against_greedy([case]).rows[0][:3]
    ['thesis-barrier', 20.0, 0]
    """
    rows = [
        [
            preset,
            _mean(column(cases, preset) - column(cases, "greedy")),
            _count(gaps(cases, preset, "greedy") < 0),
            _count(column(cases, preset, "converged")),
            _mean(column(cases, preset, "seconds")),
            _mean(column(cases, preset) - column(cases, "marginal")),
            _count(gaps(cases, preset, "marginal") < 0),
            _mean(100 * gaps(cases, preset, "relaxed-optimum")),
        ]
        for preset in (*PRESETS, "loose-thesis-barrier")
    ]
    columns = ["method", "mean cost above greedy", "cheaper than greedy", "converged", "mean seconds"]
    columns += ["mean cost above marginal", "cheaper than marginal", "mean gap to relaxed optimum, %"]
    return Table("Relaxed plans against the heuristics (thesis table 5.2)", columns, rows)


def times(cases: Sequence[Case]) -> Table:
    """The mean seconds that the main whole-number methods take for a case.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.

    >>> from irp.study.trials import METHODS, Trial
    >>> case = dict.fromkeys(METHODS, Trial(cost=100, seconds=1))
    >>> times([case]).rows[0]
    ['greedy', 1.0]
    """
    methods = ("greedy", "thesis-barrier-greedy", "barrier-greedy", "exact", "marginal")
    rows = [[method, _mean(column(cases, method, "seconds"))] for method in methods]
    return Table(
        "Time for a case, any barrier run included (thesis table 5.3)", ["method", "mean seconds"], rows
    )


def head_to_head(
    cases: Sequence[Case], heuristic: str = "greedy", barriers: Sequence[str] = PRESETS
) -> Table:
    """A row for each barrier method: how often, and by how much TC, its start helps or harms a heuristic.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.
        heuristic: "greedy" or "marginal".
        barriers: Some of `BARRIERS`.

    >>> from irp.study.trials import METHODS, Trial
    >>> case = dict.fromkeys(METHODS, Trial(cost=100, seconds=1)) | {"marginal": Trial(cost=110)}
    >>> head_to_head([case], "marginal", ["barrier"]).rows
    [['barrier-marginal', 1, 10.0, 0, None, 0, 0]]
    """
    one_of("heuristic", heuristic, HEURISTICS)
    rows = []
    for barrier in barriers:
        one_of("a barrier", barrier, BARRIERS)
        method = f"{barrier}-{heuristic}"
        gap = gaps(cases, method, heuristic)
        saving = column(cases, heuristic) - column(cases, method)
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
    columns = ["method", "better", "mean saving", "worse", "mean loss", "ties", "ties that are optimal"]
    title = f"Starting {_HEURISTIC_NAMES[heuristic]} from a relaxed plan (thesis tables 5.4 and 5.5)"
    return Table(title, columns, rows)


def gap_table(cases: Sequence[Case], methods: Sequence[str] = METHODS[:6]) -> Table:
    """A row for each method: how often its TC is the whole-number optimum's, and how far above that it is.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.
        methods: Some of `METHODS`.

    >>> from irp.study.trials import METHODS, Trial
    >>> case = dict.fromkeys(METHODS, Trial(cost=100, seconds=1)) | {"marginal": Trial(cost=125)}
    >>> gap_table([case], ["marginal"]).rows
    [['marginal', 0, 25.0, 25.0, None, 0]]
    """
    rows = []
    for method in methods:
        gap = gaps(cases, method)
        optimal = None  # a relaxed plan is no candidate for the whole-number optimum
        if method not in RELAXED:
            optimal = _count(gap == 0)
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
    """How far the relaxed optimum's TC lies below the whole-number one's, and whether it can be rounded.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.

    >>> from irp.study.trials import METHODS, Trial
    >>> case = dict.fromkeys(METHODS, Trial(cost=100, seconds=1)) | {"relaxed-optimum": Trial(cost=75)}
    >>> relaxation([case]).rows[1]
    ['greatest distance, %', 25.0]
    """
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
    """What the optimum saves, as a share of the TC of two managers who plan apart.

    Args:
        cases: Finished cases, from `run_study` or `run_case`.

    >>> from irp.study.trials import METHODS, Trial
    >>> case = dict.fromkeys(METHODS, Trial(cost=100, seconds=1)) | {"apart": Trial(cost=200)}
    >>> joint_planning([case]).rows[0]
    ['half of the limit each', 1, 50.0, 50.0]
    """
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
    if not known.size:
        return None
    return float(known.mean())


def _most(values: FloatArray) -> float | None:
    known = values[~np.isnan(values)]
    if not known.size:
        return None
    return float(known.max())
