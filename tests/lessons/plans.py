"""For the lessons on one-part plans: the model by the oracle, and what a link in the prose opens."""

import math
import re
from functools import cache
from urllib.parse import parse_qsl

from scipy.optimize import brentq

from irp.figures.drawing import screen
from tests import oracles
from tests.lessons.prose import prose_of


@cache
def loss(problem, stock):
    return float(oracles.erlang_b_gamma(stock, problem.demand_rate[0] / problem.replenishment_rate[0]))


def work(problem, stock):
    return problem.demand_rate[0] * (1 - loss(problem, stock)) / problem.service_rate


def cost(problem, stock, team):
    emergencies = problem.emergency_cost[0] * problem.demand_rate[0] * loss(problem, stock)
    return problem.engineer_cost * team + problem.holding_cost[0] * stock + emergencies


def wait(problem, stock, team):
    if stock == 0:
        return 1 / problem.emergency_rate[0]
    return (
        float(oracles.cost_and_wait(problem, [stock], team)[1]) if team > work(problem, stock) else math.inf
    )


def edge(problem, stock):
    """The least team that keeps the promise."""
    return brentq(lambda team: wait(problem, stock, team) - problem.max_wait, work(problem, stock) + 1e-6, 30)


@cache
def whole_plans(problem):
    """The feasible ones up to 24 parts and 6 engineers, from the cheapest."""
    plans = sorted(((s, e) for s in range(25) for e in range(7)), key=lambda plan: cost(problem, *plan))
    return [plan for plan in plans if wait(problem, *plan) <= problem.max_wait]


def follow(lesson, words, panel):
    """`panel`, as the link with these `words` sets it."""
    (fragment,) = re.findall(rf"\[{re.escape(words)}\]\(#v=1&at={panel.name}&(.*?)\)", prose_of(lesson))
    panel.set(**panel.complete({}) | {key.partition(".")[2]: value for key, value in parse_qsl(fragment)})
    return panel


def marks(plot, name):
    return [mark for mark in plot.marks if mark.name == name]


def idle_sliders(panel):
    """Those that change nothing in the picture."""

    def drawn():
        return [plot["shapes"] for plot in screen.pack(panel.scene().plots, 960)["plots"]]

    state, before, idle = panel.state, drawn(), set()
    for control in panel.spec["controls"]:
        if control["kind"] == "Slider":
            key = control["key"]
            panel.set(
                **state | {key: state[key] + 5 * control["step"] if control["step"] else 1.1 * state[key]}
            )
            idle |= {key} if drawn() == before else set()
    panel.set(**state)
    return idle
