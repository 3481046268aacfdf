"""The model written again in mpmath, sharing no code with `irp`."""

import mpmath as mp

mp.mp.dps = 40


def erlang_b(servers, load):
    """Jagerman's integral by quadrature, split around its peak."""
    x, a = mp.mpf(servers), mp.mpf(load)
    peak = max(x - a, 0)
    width = mp.sqrt(x + 1) if a <= x else min(mp.sqrt(x + 1), a / (a - x))

    def log_integrand(u):
        return x * mp.log1p(u / a) - u

    cuts = {max(peak + k * width, 0) for k in (-64, -8, -2, 0, 2, 8, 32, 128)} | {0, min(a, 1)}
    top = log_integrand(peak)
    with mp.workdps(20):
        return mp.exp(-top) / mp.quad(lambda u: mp.exp(log_integrand(u) - top), sorted(cuts))


def erlang_b_gamma(servers, load):
    """The closed form: quick, and smooth enough to differentiate, at moderate sizes."""
    x, a = mp.mpf(servers), mp.mpf(load)
    return a**x * mp.exp(-a) / mp.gammainc(x + 1, a)


def erlang_c(servers, load):
    """The thesis's (4.4), through B(E − 1, σ)."""
    occupancy = mp.mpf(load) / servers
    loss = erlang_b_gamma(mp.mpf(servers) - 1, load)
    return occupancy * loss / (1 - occupancy + occupancy * loss)


def cost_and_wait(problem, stock, engineers):
    """TC and W for a stable plan with some stock."""
    rates = [mp.mpf(rate) for rate in problem.demand_rate]
    lost = [
        rates[k] * erlang_b_gamma(s, rates[k] / problem.replenishment_rate[k]) for k, s in enumerate(stock)
    ]
    served = sum(rates) - sum(lost)
    load = served / problem.service_rate
    cost = problem.engineer_cost * engineers + mp.fdot(problem.holding_cost, stock)
    queueing = served * erlang_c(engineers, load) / (problem.service_rate * (engineers - load))
    emergency = mp.fdot(lost, 1 / problem.emergency_rate)
    return cost + mp.fdot(problem.emergency_cost, lost), (queueing + emergency) / sum(rates)
