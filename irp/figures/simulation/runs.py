"""What lesson 7's figures share: the length and caption of a run, and the chain's waits as slow work."""

import math
from collections.abc import Iterator
from itertools import product

from irp.figures.drawing import style, words
from irp.model import Problem
from irp.simulation import markov

EXACT = style.NEWTON  # the colour of what the Markov chain finds
PAGE_CALLS = 300_000  # a page's run: a fraction of a second


def run_caption(problem: Problem, stock: int, engineers: int, seed: int) -> str:
    return f"{words.parameters(problem, words.RATES)}, S = {stock}, E = {engineers}, seed {seed}"


def exact_waits_so_far(
    problem: Problem, stocks: tuple[int, ...], engineer_counts: tuple[int, ...]
) -> Iterator[dict[tuple[int, int], float]]:
    """The exact waits found so far, for those of the plans that the chain can reach."""
    waits: dict[tuple[int, int], float] = {}
    # Coarse before fine, so that an unfinished curve already has its shape.
    order = sorted(range(len(stocks)), key=lambda index: -math.gcd(index, 8))
    for stock, engineers in product([stocks[index] for index in order], engineer_counts):
        if markov.applies(problem, stock, engineers):
            waits[stock, engineers] = markov.exact_wait(problem, stock, engineers)
        yield waits
