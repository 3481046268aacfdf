"""A made-up list to start from: the spares of a depot that services industrial chillers."""

from types import MappingProxyType

import numpy as np

from irp._support.csv import csv_bytes
from irp.parts_list.output.plan import Plan
from irp.parts_list.reader import read_parts
from irp.solvers import solve

# Settings for PartsList.problem, with time in years: a repair takes 6 hours, an emergency delivery 2 days.
EXAMPLE_SETTINGS = MappingProxyType(
    {
        "holding_rate": 0.25,
        "emergency_cost": 250.0,
        "emergency_rate": 365 / 2,
        "engineer_cost": 60_000.0,
        "service_rate": 1460.0,
        "max_wait": 1 / 8760,
    }
)

# Each family's sizes, and the typical price, demand per year and lead time in weeks of its smallest.
_FAMILIES = {
    "Scroll compressor": (("10 kW", "20 kW", "40 kW"), 2400, 16, 10),
    "Plate heat exchanger": (("30 plates", "60 plates", "90 plates"), 1100, 7, 12),
    "Inverter drive": (("4 kW", "11 kW", "22 kW"), 850, 24, 8),
    "Control board": (("display", "sensor", "main"), 420, 48, 6),
    "Circulation pump": (("DN32", "DN50", "DN80"), 560, 30, 5),
    "Fan motor": (("450 mm", "630 mm", "800 mm"), 290, 85, 4),
    "Expansion valve": (("12 mm", "16 mm", "22 mm"), 170, 70, 4),
    "Pressure transducer": (("10 bar", "30 bar", "50 bar"), 75, 110, 3),
    "Flow switch": (("DN25", "DN50", "DN100"), 60, 55, 3),
    "Contactor": (("25 A", "40 A", "65 A"), 35, 150, 2),
    "Filter drier": (("12 mm", "16 mm", "22 mm"), 22, 210, 2),
    "Temperature probe": (("2 m", "5 m", "10 m"), 14, 190, 1),
}


def example_list(seed: int = 1) -> bytes:
    """36 parts as a CSV file, with demand per year and lead times in weeks.

    Args:
        seed: Of the random numbers that vary the parts.

    >>> example_list().decode("utf-8-sig").splitlines()[1]
    'CH-1001,"Scroll compressor, 10 kW",18.1,12,2480.63'
    """
    rng = np.random.default_rng(seed)
    rows: list[list[object]] = [
        ["Part number", "Description", "Demand per year", "Lead time (weeks)", "Price (€)"]
    ]
    for family, (name, (sizes, price, demand, weeks)) in enumerate(_FAMILIES.items(), start=10):
        for step, size in enumerate(sizes):
            luck = rng.lognormal(sigma=[0.35, 0.25, 0.1]).tolist()
            rows.append(
                [
                    f"CH-{family}{step + 1:02}",
                    f"{name}, {size}",
                    round(demand * 0.6**step * luck[0], 1),
                    max(1, round(weeks * luck[1])),
                    round(price * 1.6**step * luck[2], 2),
                ]
            )
    return csv_bytes(rows)


def example_plan() -> Plan:
    """The cheapest plan for `example_list()` under `EXAMPLE_SETTINGS`. It takes no arguments.

    >>> example_plan().result.engineers
    3
    """
    parts = read_parts(example_list(), "example-parts.csv", time_unit="year")
    problem = parts.problem(**EXAMPLE_SETTINGS)
    return Plan(parts, problem, solve(problem, "exact"))
