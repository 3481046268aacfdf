"""How often the simulation's 95% intervals hold the truth.

Each run stops at its first `reliable` estimate, which is the hardest test. The true share of emergencies is
Erlang B. The true wait for an engineer comes from the Markov chain, from the Pollaczek–Khinchine or the
GI/M/1 formula, or else from thousands of independent depots in a simulation that shares no code with ours.

    python -m benchmarks.coverage [--seeds N]
"""

import argparse
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irp import Problem
from irp.simulation import simulation_run
from irp.simulation.markov import applies, exact_wait
from tests.simulation_oracles import one_unit_wait, replicated_wait


class Setting(NamedTuple):
    """A depot with one part, whose mean lead time is 1 unless the load is 0."""

    load: float
    stock: int
    engineers: int
    occupancy: float
    lead_time: str = "exponential"
    repair_time: str = "exponential"
    spread: float = 1.5

    def problem(self) -> Problem:
        problem = Problem(self.load or 1, 1 if self.load else math.inf, 100, 1, 1, 1, 1, 1)
        return problem.replace(service_rate=problem.occupancy(self.stock, self.engineers) / self.occupancy)


SETTINGS = [
    Setting(10, 14, 3, 0.42),
    Setting(10, 8, 2, 0.9),
    Setting(10, 8, 2, 0.8, "fixed"),
    Setting(10, 8, 2, 0.5, "lognormal", "lognormal"),
    Setting(0, 1, 1, 0.9, repair_time="fixed"),
    Setting(0, 1, 1, 0.5, repair_time="lognormal", spread=2),
    Setting(100, 5, 3, 0.15, "fixed", "fixed"),  # only a rare pattern of deliveries makes a queue
    Setting(500, 100, 6, 0.83, "fixed"),
    Setting(1000, 1000, 3, 0.7, "fixed"),
    Setting(1000, 1, 1, 0.3, "lognormal", spread=2),
    Setting(2000, 50, 2, 0.5),
    Setting(2000, 50, 2, 0.5, "fixed"),
    Setting(2000, 50, 2, 0.5, "lognormal"),
    Setting(2000, 50, 2, 0.5, "lognormal", spread=0.02),
    Setting(3000, 10, 1, 0.2, "fixed", "fixed"),
    Setting(5000, 200, 4, 0.6, "fixed", "fixed"),
]


def true_engineer_wait(setting: Setting) -> tuple[float, str]:
    """W^E, and where it comes from."""
    problem, (load, stock, engineers, occupancy, lead_time, repair_time, spread) = setting.problem(), setting
    if load == 0 and engineers == 1:
        variance = {"exponential": 1, "fixed": 0, "lognormal": spread**2}[repair_time]
        return occupancy / (1 - occupancy) / problem.service_rate * (1 + variance) / 2, "Pollaczek–Khinchine"
    if lead_time == repair_time == "exponential" and applies(problem, stock, engineers):
        queueing = exact_wait(problem, stock, engineers) - problem.emergency_wait(stock)
        return float(queueing / (1 - problem.emergency_probability(stock))), "Markov chain"
    if stock == engineers == 1 and repair_time == "exponential":
        return one_unit_wait(problem, lead_time, spread), "GI/M/1"
    skip = 400 / problem.service_rate / engineers  # some 400 repairs
    depots = min(40_000, 2_000_000 // stock)
    wait, error = replicated_wait(
        problem, *setting[1:3], *setting[4:], depots=depots, skip=skip, watch=3 * skip
    )
    return wait, f"depots, ± {error / wait:.1%}"


def coverage(setting: Setting, seeds: int) -> Iterator[str]:
    """The cells of a setting's row."""
    problem, (queueing, source) = setting.problem(), true_engineer_wait(setting)
    share = float(problem.emergency_probability(setting.stock))
    truths = {
        "wait": (1 - share) * queueing + float(problem.emergency_wait(setting.stock)),
        "engineer_wait": queueing,
        "emergency_probability": share,
    }
    shapes = {name: getattr(setting, name) for name in ("lead_time", "repair_time", "spread")}
    runs = [
        next(run for run in simulation_run(problem, *setting[1:3], seed=seed, **shapes) if run.reliable)
        for seed in range(seeds)
    ]
    yield f"{runs[0].calls:10,}"
    for name, truth in truths.items():
        low, high = np.transpose([getattr(run, f"{name}_interval") for run in runs])
        yield f"{np.mean((low <= truth) & (truth <= high)):7.1%}"
    errors = np.array([run.engineer_wait for run in runs]) / queueing - 1
    yield f"{errors.mean():+7.1%} ± {errors.std() / math.sqrt(seeds):.1%}  {source}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=200)
    seeds = parser.parse_args().seeds
    print(
        "load, S, E, OR, lead time, repair time, spread; calls; coverage of W, W^E and B; bias of W^E; oracle"
    )
    for setting in SETTINGS:
        print(f"{' '.join(map(str, setting)):48}", *coverage(setting, seeds), flush=True)


if __name__ == "__main__":
    main()
