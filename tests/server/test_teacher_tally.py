"""The tally's limits, and the wording of mistakes, without a server."""

import asyncio
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import pytest

from irp.figures.drawing import words
from irp.server.teacher import tally as limits
from irp.server.teacher.desk import MOST_BYTES, Desk
from irp.server.teacher.tally import Tally
from irp.widgets.kit import wording
from irp.widgets.kit.exercises import predict

KEY = ("1-shelf", "0123456789ab")
SEAT = SimpleNamespace(visitor="ann", sockets={1}, lesson=SimpleNamespace(name=KEY[0]))


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def report(folder, tally, make_line):
    """What a desk of our own replies to one line, which is made from a sound report."""

    async def exchange():
        desk = Desk(tally, {"k": SEAT})
        desk.open(folder)
        port, secret = (folder / "tally").read_text().split()
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(make_line({"secret": secret, "kernel": "k", "exercise": KEY[1]}))
        try:
            return await asyncio.wait_for(reader.read(), 5)  # sooner than the desk gives up on a silent line
        except ConnectionResetError:
            return b""
        finally:
            writer.close()
            desk.stop()

    with ThreadPoolExecutor(1) as thread:  # Playwright may be running a loop in this one
        return thread.submit(asyncio.run, exchange()).result()


def with_fields(**fields):
    return lambda sound: json.dumps(sound | fields).encode() + b"\n"


def test_a_sound_report_is_counted(tmp_path):
    assert json.loads(report(tmp_path, Tally(), with_fields(choice=1)))["counted"]


@pytest.mark.parametrize(
    "make_line",
    [
        lambda _: b"\xff\n",
        lambda _: b"[" * 1000 + b"\n",
        with_fields(choice=1, secret="wröng"),
        with_fields(choice=1, exercise="typed text"),
        with_fields(choice=-1),
        with_fields(choice=10**9),
        with_fields(choice="1"),
        with_fields(choice=1, name="Ann"),
        with_fields(right=False, mistake=["typed text"]),
        with_fields(right=7, mistake=[]),
    ],
)
def test_a_malformed_report_is_refused(tmp_path, make_line):
    tally = Tally()
    assert json.loads(report(tmp_path, tally, make_line)) == {"refused": "malformed"}
    assert not tally.lessons


def test_an_endless_report_is_cut_off(tmp_path):
    assert report(tmp_path, Tally(), lambda _: b"x" * 2 * MOST_BYTES) == b""


def test_a_browser_may_report_only_so_often():
    tally = Tally(clock := Clock())
    assert sum("refused" not in tally.hear("ann", KEY, {}) for _ in range(1000)) == limits.BURST
    assert "refused" not in tally.hear("bob", KEY, {})
    clock.now += 1
    assert sum("refused" not in tally.hear("ann", KEY, {}) for _ in range(1000)) == limits.REPORTS_A_SECOND


def test_memory_stops_growing():
    tally = Tally(clock := Clock())

    def size_after(numbers):
        for n in numbers:
            clock.now += 1
            tally.hear(f"browser {n}", KEY, {"choice": 0})
            tally.hear("ann", KEY, {"right": False, "mistake": [f"{n:012x}"]})
            tally.hear("bob", (KEY[0], f"{n:012x}"), {"choice": 1})
            tally.hear("eve", KEY, {"choice": 1})
            tally.clear(KEY)
        return len(pickle.dumps(tally))

    full = size_after(range(2 * limits.MOST_BROWSERS))
    assert size_after(range(10**5, 10**5 + limits.MOST_BROWSERS)) < full + 100 < 10**6


def test_the_tally_cannot_say_who_chose_what():
    tallies = Tally(Clock()), Tally(Clock())
    for tally, choices in zip(tallies, [(0, 1), (1, 0)], strict=True):
        for name, choice in zip(("ann", "bob"), choices, strict=True):
            tally.hear(name, KEY, {"choice": choice})
    assert tallies[0].lessons == tallies[1].lessons
    assert b"ann" not in pickle.dumps(tallies[0])


def test_a_vote_that_the_teacher_has_left_holds_back_no_verdict():
    tally = Tally(clock := Clock())
    tally.show(KEY, "count")
    assert tally.hear("ann", KEY, {})["held"]
    assert not tally.hear("ann", (KEY[0], "another"), {})["held"]
    clock.now += limits.ABANDONED_SECONDS
    assert not tally.hear("ann", KEY, {})["held"]


TEMPLATES = {"dear": "Part {} costs too much."}


def too_slow(wait):
    return f"Calls wait {words.duration(wait)}, which is too long."


@pytest.mark.parametrize(
    ("mistake", "values", "shown"),
    [
        (lambda wait: too_slow(wait), [0.001, 0.3, 12], "Calls wait …, which is too long."),
        (lambda name: TEMPLATES["dear"].format(name), ["Ann Smith", "<b>", "7"], "Part … costs too much."),
        (partial(lambda lead, name: f"{lead}{name}", "No such part: "), ["Bob", "=1"], "No such part: …"),
        (lambda n: f"With {n} parts, {n / 7:.0%} fail.", [1, 2], "With … parts, … fail."),
        (lambda _: "More.", [0], "More."),
        (str, ["anything typed"], "…"),
    ],
)
def test_a_mistake_keeps_only_its_authors_words(mistake, values, shown):
    known = wording.phrases(mistake)
    for value in values:
        text = "".join(known.get(piece, "…") for piece in wording.outline(mistake(value), known))
        assert text == shown


def test_a_prediction_that_fails_says_so_to_the_teacher():
    about = predict("?", {"yes": (lambda: 1 / 0, "")}, hint="", solution="").for_teacher()
    assert "ZeroDivisionError" in about["solution"]
