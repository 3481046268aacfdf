"""The tally's limits, without a server."""

import asyncio
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from irp.server.teacher import tally as limits
from irp.server.teacher.classroom import Classroom
from irp.server.teacher.report_server import MOST_BYTES, ReportServer
from irp.server.teacher.tally import Tally
from irp.widgets.kit.exercises import predict
from irp.widgets.kit.identity import option_id

KEY = ("1-shelf", "shelf.1")
OPTIONS = ["falls", "rises", "stays"]
FALLS, RISES, STAYS = (option_id(option, OPTIONS) for option in OPTIONS)
SEAT = SimpleNamespace(visitor="ann", sockets={1}, lesson=SimpleNamespace(name=KEY[0]))


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def report(folder, tally, make_line):
    """What a desk of our own replies to one line, which is made from a sound report."""

    async def exchange():
        desk = ReportServer(tally.hear, {"k": SEAT})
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
    assert json.loads(report(tmp_path, Tally(), with_fields(choice=RISES)))["choice"] == RISES


@pytest.mark.parametrize(
    "make_line",
    [
        lambda _: b"\xff\n",
        lambda _: b"[" * 1000 + b"\n",
        with_fields(choice=RISES, secret="wröng"),
        with_fields(choice=RISES, exercise="typed text"),
        with_fields(choice=1),
        with_fields(choice=f"{RISES} typed text"),
        with_fields(choice=RISES, name="Ann"),
        with_fields(right=False, mistake="long" * 100),
        with_fields(right=7, mistake=""),
    ],
)
def test_a_malformed_report_is_refused(tmp_path, make_line):
    tally = Tally()
    assert json.loads(report(tmp_path, tally, make_line)) == {"refused": "malformed"}
    assert not tally.exercises


def test_an_endless_report_is_cut_off(tmp_path):
    assert report(tmp_path, Tally(), lambda _: b"x" * 2 * MOST_BYTES) == b""


def test_a_browser_may_report_only_so_often():
    tally = Tally(clock := Clock())
    assert sum("refused" not in tally.hear("ann", KEY, {}) for _ in range(1000)) == limits.BURST
    assert "refused" not in tally.hear("bob", KEY, {})
    clock.now += 1
    assert sum("refused" not in tally.hear("ann", KEY, {}) for _ in range(1000)) == limits.REPORTS_A_SECOND


def test_memory_stops_growing(monkeypatch):
    monkeypatch.setattr(limits, "MOST_BROWSERS", 500)
    tally = Tally(clock := Clock())

    def size_after(numbers):
        for n in numbers:
            clock.now += 1
            tally.hear("ann", KEY, {"right": False, "mistake": f"Mistake {n}."})
            tally.hear("bob", (KEY[0], f"{n:012x}"), {"choice": RISES})
            tally.hear("eve", KEY, {"choice": RISES})
            tally.hear(f"browser {n:06}", KEY, {"choice": FALLS})
            tally.begin_round(KEY)
        return len(pickle.dumps(tally))

    full = size_after(range(2000))
    assert size_after(range(2000, 4000)) < full + 100


def test_a_new_round_forgets_who_chose_what():
    tallies = Tally(Clock()), Tally(Clock())
    for tally, choices in zip(tallies, [(FALLS, RISES), (RISES, FALLS)], strict=True):
        for name, choice in zip(("ann", "bob"), choices, strict=True):
            assert tally.hear(name, KEY, {"choice": choice})["choice"] == choice
        tally.begin_round(KEY)
    assert tallies[0].exercises == tallies[1].exercises


@pytest.mark.parametrize("ending", [(KEY, "answer"), (None,), ((KEY[0], "another"),)])
def test_a_finished_round_takes_no_votes_until_it_is_put_again(ending):
    tally = Tally()
    tally.show(KEY)
    tally.hear("ann", KEY, {"choice": FALLS})
    tally.show(*ending)
    tally.hear("bob", KEY, {"choice": RISES})
    assert tally.counts(KEY).rounds == [{FALLS: 1}]
    tally.show(KEY, "bars")
    tally.hear("bob", KEY, {"choice": STAYS})
    assert tally.counts(KEY).rounds == [{FALLS: 1, STAYS: 1}]


@pytest.mark.parametrize(
    ("edited", "votes"),
    [
        (["falls", "grows", "stays"], [1, 2, 0]),
        (["stays", "rises", "falls"], [0, 2, 1]),
        (["falls", "stays"], [1, 0]),
        (["ends", "falls", "rises", "stays"], [0, 1, 2, 0]),
    ],
)
def test_votes_follow_their_options_through_an_edit(edited, votes):
    tally = Tally()
    for name, choice in {"ann": FALLS, "bob": RISES, "eve": RISES}.items():
        tally.hear(name, KEY, {"choice": choice})
    classroom = Classroom([], {}, SimpleNamespace(tally=tally), None)
    about = {"id": KEY[1], "kind": "predict", "prompt": "Reworded?", "options": edited}
    assert classroom._exercise(SEAT.lesson, about)["rounds"] == [votes]


def test_a_vote_that_the_teacher_has_left_holds_back_no_verdict():
    tally = Tally(clock := Clock())
    tally.show(KEY, "count")
    assert tally.hear("ann", KEY, {})["held"]
    assert not tally.hear("ann", (KEY[0], "another"), {})["held"]
    clock.now += limits.ABANDONED_SECONDS
    assert not tally.hear("ann", KEY, {})["held"]


def test_a_prediction_that_fails_says_so_to_the_teacher():
    about = predict("?", {"yes": (lambda: 1 / 0, "")}, hint="", solution="").for_teacher()
    assert "ZeroDivisionError" in about["solution"]
