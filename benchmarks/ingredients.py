"""Which ingredient makes `thesis-barrier` stop short? Change one at a time, on the study's cases.

Every run has the same default start. A gap is the cost above the global relaxed optimum.

    python -m benchmarks.ingredients [--cases N]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import irp
from irp.solvers.barrier import default_start
from irp.study.trials import study_case

CHANGES: dict[str, dict[str, Any]] = {
    "nothing": {},
    "merit line search": {"line_search": "merit"},
    "terms for the bounds": {"bound_terms": True},
    "β = 3": {"beta": 3},
    "ε = 100": {"tolerance": 100},
    "5 times the iterations": {"max_iterations": 5000},
    "θ0 = 0.001": {"theta0": 0.001},
    "Newton steps": {"descent": "newton"},
    "Newton steps and θ0 = 0.001": {"descent": "newton", "theta0": 0.001},
    "those, and terms for the bounds": {"descent": "newton", "theta0": 0.001, "bound_terms": True},
}


def run_case(parts: int, number: int) -> list[tuple[float, bool, int]]:
    problem = study_case(parts, 1, number)
    optimum = irp.solve(problem, "barrier").cost
    results = [irp.solve(problem, "thesis-barrier", **change) for change in CHANGES.values()]
    results.append(irp.solve(problem, "barrier", start=default_start(problem)))
    return [(100 * (result.cost / optimum - 1), result.converged, len(result.path) - 1) for result in results]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=30)
    cases = parser.parse_args().cases
    for parts in (2, 5):
        with ProcessPoolExecutor() as pool:
            outcomes = np.array(list(pool.map(partial(run_case, parts), range(1, cases + 1))))
        print(f"{cases} cases of {parts} parts: mean gap, cases within 0.1%, cases converged, median steps")
        for name, (gaps, converged, steps) in zip(
            [*CHANGES, "barrier"], outcomes.transpose(1, 2, 0), strict=True
        ):
            print(
                f"  {name:34}{gaps.mean():8.2f}%",
                f"{(gaps < 0.1).sum():6}{converged.sum():6.0f}{np.median(steps):7.0f}",
            )


if __name__ == "__main__":
    main()
