"""The living depot, standing still after so many calls: for paper, and for a page's first picture."""

import math

from irp.figures.depot import charts
from irp.figures.depot.sketch import sketch
from irp.figures.drawing import ranges, words
from irp.figures.drawing.plot import Plot
from irp.figures.drawing.scene import Scene
from irp.model import Problem
from irp.simulation.playback import Playback

CALLS = 1000
STRETCH = 10  # the calls that a stretch of time brings on average, where bursts are counted
_VALVE_CALLS = 5000
_LATEST = 250  # calls, to which the chart of the queue adds some that came before
_HEIGHT = 370


def living_depot(
    problem: Problem,
    stock: int = 6,
    engineers: int = 3,
    seed: int = 0,
    calls: int = CALLS,
    compare: tuple[int, int] | None = None,
) -> Scene:
    """A depot after its first calls, and their mean wait against the promise and the long run.

    Args:
        problem: A depot with one part.
        stock: S.
        engineers: E.
        seed: With one seed, every plan meets the same calls.
        calls: How many calls have come.
        compare: Another plan (S, E), to show under the same calls.

    >>> from irp import cases
    >>> living_depot(cases.HEAVY_LOAD, 6, 3).sentence[:60]
    'Over time, with 6 parts and 3 engineers, the van takes 48.5%'
    """
    run = Playback(problem, stock, engineers, calls, seed)
    steady_state = charts.long_run(problem, run.stock, run.engineers)
    side = "within" if steady_state.wait <= problem.max_wait else "over"
    outlook = (
        f"{charts.source_of(steady_state).capitalize()} a call waits {words.days(steady_state.wait)},"
        f" {side} the promise, and the depot costs {words.euros(problem.cost(stock, engineers))} a day."
    )
    plots = [sketch(run), charts.mean_wait(run, 0, calls, _compared(run, compare, seed))]
    return _scene(
        "The living depot",
        run,
        plots,
        _staffing(run, outlook),
        tuple(words.SYMBOLS),
        f"E = {engineers}, seed {seed}",
    )


def living_shelf(
    problem: Problem, stock: int = 12, lead_time: str = "exponential", seed: int = 0, calls: int = CALLS
) -> Scene:
    """The parts on order that the first calls found, against Erlang's distribution.

    Args:
        problem: A depot with one part.
        stock: S.
        lead_time: The shape of lead times: "exponential", "fixed" or "lognormal".
        seed: The same seed gives the same calls.
        calls: How many calls have come.

    >>> from irp import cases
    >>> living_shelf(cases.CASE_1, 12).sentence[:47]
    'With 12 parts, in the long run 12% of the calls'
    """
    run = Playback(problem, stock, 1, calls, seed, lead_time)
    sentence = (
        f"With {words.count(stock, 'part')}, in the long run"
        f" {words.percent(problem.emergency_probability(stock))} of the calls find every part on order, and"
        " leave with the van. That share is B."
    )
    plots = [sketch(run, staffed=False), charts.histogram(run, 0, calls)]
    return _scene(
        "The shelf and the van", run, plots, sentence, words.RATES[:2], f"{lead_time} lead times, seed {seed}"
    )


def living_queue(
    problem: Problem,
    stock: int = 5,
    engineers: int = 2,
    seed: int = 0,
    calls: int = CALLS,
    compare: tuple[int, int] | None = None,
) -> Scene:
    """The queue for the engineers during a depot's latest thousand calls.

    Args:
        problem: A depot with one part.
        stock: S.
        engineers: E.
        seed: With one seed, every plan meets the same calls.
        calls: How many calls have come.
        compare: Another plan (S, E), to show under the same calls.

    >>> from irp import cases
    >>> living_queue(cases.HEAVY_LOAD, 10, 2).sentence[-31:]
    'so the queue grows without end.'
    """
    run = Playback(problem, stock, engineers, calls, seed)
    steady_state = charts.long_run(problem, run.stock, run.engineers)
    length = words.numeral(round(steady_state.queue, 2), 2)
    outlook = f"{charts.source_of(steady_state).capitalize()} the queue holds {length} calls on average."
    plots = [
        sketch(run),
        charts.queue(run, max(calls - _LATEST, 0), calls, _compared(run, compare, seed)),
    ]
    return _scene(
        "The queue behind the shelf",
        run,
        plots,
        _staffing(run, outlook),
        words.RATES[:3],
        f"E = {engineers}, seed {seed}",
    )


def living_valve(
    problem: Problem,
    stock: int = 8,
    engineers: int = 2,
    lead_time: str = "exponential",
    repair_time: str = "exponential",
    seed: int = 1,
    calls: int = CALLS,
) -> Scene:
    """The bursts that the shelf cuts off, and the states that the depot has visited.

    Args:
        problem: A depot with one part.
        stock: S.
        engineers: E.
        lead_time: The shape of lead times: "exponential", "fixed" or "lognormal".
        repair_time: The same for repairs.
        seed: The same seed gives the same calls.
        calls: How many calls have come.

    >>> from irp import cases
    >>> living_valve(cases.HEAVY_LOAD, 8, 2).sentence[:39]
    'In 2.5 days the engineers get 6.7 calls'
    """
    run = Playback(problem, stock, engineers, _VALVE_CALLS, seed, lead_time, repair_time)
    length = STRETCH / problem.total_demand
    stretches = run.stretches(length)
    sentence = "With no stock, no call reaches the engineers."
    if stock:
        mean = words.numeral(stretches.served.mean(), 2)
        spread = words.numeral(stretches.served.std(), 2)
        poisson = words.numeral(stretches.poisson_deviation, 2)
        sentence = (
            f"In {words.duration(length)} the engineers get {mean} calls, give or take {spread} (one standard"
            f" deviation, over {_VALVE_CALLS:,} calls). Purely random calls at that rate would vary"
            f" by {poisson}."
        )
    if not run.exponential:
        sentence += " With these shapes of time the states form no Markov chain."
    if problem.occupancy(stock, engineers) >= 1:
        sentence += " The queue grows without end."
    so_far = Playback(problem, stock, engineers, calls, seed, lead_time, repair_time)
    plots = [charts.bursts(so_far, length), charts.chain(so_far, max(calls - CALLS, 0), calls)]
    rest = f"E = {engineers}, {lead_time} lead times, {repair_time} repairs, seed {seed}"
    return _scene("The shelf is a valve", run, plots, sentence, words.RATES[:3], rest)


def _compared(run: Playback, plan: tuple[int, int] | None, seed: int) -> Playback | None:
    if plan is None:
        return None
    stock, engineers = plan
    return Playback(run.problem, stock, engineers, len(run.log.arrival), seed)


def _staffing(run: Playback, outlook: str) -> str:
    """Where the calls go, and then the `outlook` of a plan that is stable."""
    problem, stock, engineers = run.problem, run.stock, run.engineers
    opening = (
        f"Over time, with {words.count(stock, 'part')} and {words.count(engineers, 'engineer')}, the van"
        f" takes {words.percent(problem.emergency_probability(stock))} of the calls"
    )
    if math.isinf(problem.wait(stock, engineers)):
        load = words.numeral(problem.engineer_load(stock))
        return f"{opening}. The rest bring work for {load} engineers, so the queue grows without end."
    busy = words.percent(problem.occupancy(stock, engineers))
    return f"{opening}, and the rest keep the team busy {busy} of the time. {outlook}"


def _scene(
    title: str, run: Playback, plots: list[Plot], sentence: str, names: tuple[str, ...], rest: str
) -> Scene:
    caption = f"{words.parameters(run.problem, names)}, S = {run.stock}, {rest}"
    return Scene(
        title, plots, sentence, caption, ranges=ranges.sliders(run.problem, run.stock), height=_HEIGHT
    )
