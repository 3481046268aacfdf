"""The engineers' true wait in a one-part depot, by ways that share no code with `irp.simulation`."""

import math

import numpy as np
from scipy import optimize, stats


def covers(interval, value):
    return interval[0] <= value <= interval[1]


def durations(shape, spread):
    """A SciPy distribution with mean 1."""
    if shape == "exponential":
        return stats.expon()
    sigma = math.sqrt(math.log(1 + spread**2)) if shape == "lognormal" else 1e-12
    return stats.lognorm(sigma, scale=math.exp(-(sigma**2) / 2))


def one_unit_wait(problem, lead_time, spread=1.5):
    """W^E at S = E = 1, with exponential repairs: GI/M/1, each gap being a lead time and a call's gap."""
    demand, speed = problem.total_demand, problem.service_rate
    lead = durations(lead_time, spread).ppf((np.arange(200_000) + 0.5) / 200_000) / problem.replenishment_rate

    def excess(z):
        return np.exp(-speed * (1 - z) * lead).mean() * demand / (demand + speed * (1 - z)) - z

    root = optimize.brentq(excess, 0, 0.999)
    return root / (speed * (1 - root))


def periodic_wait(problem, stock):
    """W^E of one engineer with fixed times, in the limit of a load far above the stock.

    The units then come round like S clocks with random phases: the N·D/D/1 queue, whose mean is known.
    """
    occupancy = float(problem.occupancy(stock, 1))
    return np.cumprod(np.arange(stock - 1, 0, -1) * occupancy / stock).sum() / (2 * problem.service_rate)


def replicated_wait(
    problem, stock, engineers, lead_time, repair_time, spread=1.5, *, depots, skip, watch, full=False
):
    """W^E and its standard error, from many independent depots that step from one served call to the next.

    Each is watched for a time `watch` after a time `skip`. With `full` it starts from full shelves, and
    assumes nothing; otherwise from Erlang's distribution, by tables.
    """
    random, rows = np.random.default_rng(0), np.arange(depots)
    lead, repair = durations(lead_time, spread), durations(repair_time, spread)
    back = np.zeros((depots, stock))  # when each unit is next on the shelf
    if not full:
        weight = stats.poisson.logpmf(np.arange(stock + 1), problem.load[0])
        weight = np.exp(weight - weight.max())
        on_order = random.choice(stock + 1, (depots, 1), p=weight / weight.sum())
        grid = np.r_[0, np.geomspace(1e-3, 1e4, 200_000)]
        left = np.r_[0, np.cumsum(lead.sf(grid[1:]) * np.diff(grid))]
        back = np.interp(random.random(back.shape) * left[-1], left, grid) * (np.arange(stock) < on_order)
        back /= problem.replenishment_rate
    now, free, waited, served = np.zeros(depots), np.zeros((depots, engineers)), 0.0, 0
    while now.min() < skip + watch:
        unit, engineer = back.argmin(axis=1), free.argmin(axis=1)
        now = np.maximum(now, back[rows, unit]) + random.exponential(1 / problem.total_demand, depots)
        start = np.maximum(now, free[rows, engineer])
        back[rows, unit] = now + lead.rvs(depots, random) / problem.replenishment_rate
        free[rows, engineer] = start + repair.rvs(depots, random) / problem.service_rate
        watched = (skip <= now) & (now < skip + watch)
        waited, served = waited + watched * (start - now), served + watched
    mean = waited.sum() / served.sum()
    return mean, np.std(waited - mean * served) / served.mean() / math.sqrt(depots)
