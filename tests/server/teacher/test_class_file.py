"""The class's file: its stored format, and what happens when it cannot be read or written."""

import os
import random
import resource
import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path

import pytest

from irp.server.teacher.class_file import ClassFile
from irp.server.teacher.tally import browser_id
from irp.widgets.kit.identity import option_id

# Teachers hold files like this one. Never change it: add a sample for each new format.
FORMAT_1 = Path(__file__).with_name("class-format-1.sqlite")
SHELF, SUMS = ("1-shelf", "shelf.1"), ("My sums", "list.1")
OPTIONS = ["It falls", "It rises", "=1+1"]
FALLS, RISES, _ = (option_id(option, OPTIONS) for option in OPTIONS)
ANN, BOB, EVE = map(browser_id, ("ann", "bob", "eve"))
NOBODY = 65534


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(FORMAT_1, tmp_path))


def opened(path):
    return closing(ClassFile(path))


def vote(file, browser=EVE):
    assert file.tally.hear(browser, SHELF, {"choice": FALLS})["choice"] == FALLS
    file.save()


def ballots_in(path):
    with opened(path) as file:
        assert not file.trouble
        return file.tally.counts(SHELF).ballots


def test_format_1_opens_whole(path):
    with opened(path) as file:
        tally = file.tally
        assert (file.trouble, file.teacher_key) == ("", "0123456789abcdef" * 2)
    assert (tally.began, tally.vote, tally.stage) == (date(2026, 9, 1), SHELF, "bars")
    shelf, sums = tally.counts(SHELF), tally.counts(SUMS)
    assert (shelf.round, shelf.rounds) == (2, [{FALLS: 1, RISES: 1}, {RISES: 1}])
    assert (shelf.ballots, shelf.is_finished) == ({ANN: RISES}, False)
    assert (shelf.tried, shelf.first_choices) == ({ANN, BOB}, {FALLS: 1, RISES: 1})
    assert (sums.tried, sums.right_first, sums.mistakes) == ({ANN, BOB}, 1, {"That is too high.": {BOB}})


def test_only_its_owner_can_read_the_file_or_its_journal(path, tmp_path):
    path.chmod(0o664)
    for each in (path, tmp_path / "new" / "class.sqlite"):
        with opened(each) as file:
            vote(file)
            assert {made.stat().st_mode & 0o777 for made in each.parent.glob("class*")} == {0o600}


def test_a_new_round_leaves_no_trace_of_a_choice(path):
    ballot = f'"{ANN}": "{RISES}"'.encode()
    assert ballot in path.read_bytes()
    with opened(path) as file:
        file.tally.begin_round(SHELF)
        file.save()
        assert not any(ballot in each.read_bytes() for each in path.parent.iterdir())


def run(statement):
    def spoil(path):
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.execute(statement)

    return spoil


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (run("PRAGMA user_version = 2"), "format 2, from a later irp"),
        (run("PRAGMA application_id = 0"), "not a class's"),
        (run("UPDATE class SET teacher_key = ''"), "damaged"),
        (run("UPDATE counts SET counts = '[]'"), "damaged"),
        (run("DELETE FROM class"), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:6000]), "damaged"),
        (lambda path: path.write_text("part,demand\n" * 20), "not a class's"),
        (lambda path: path.write_text("\n"), "not a class's"),
    ],
)
def test_a_file_that_cannot_be_read_is_left_as_it_is(path, caplog, spoil, cause):
    spoil(path)
    before = path.read_bytes()
    with opened(path) as file:
        vote(file)
        file.tally.begin_class()
        file.save()
    assert cause in file.trouble
    assert caplog.messages == [file.trouble]
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


def test_no_damaged_byte_stops_the_lesson(path):
    sound, chance = path.read_bytes(), random.Random(1)
    used = [place for place, byte in enumerate(sound) if byte]
    refused = 0
    for place in chance.sample(used, 200):
        path.write_bytes(sound[:place] + chance.randbytes(1) + sound[place + 1 :])
        with opened(path) as file:
            vote(file)
            assert "89abcdef" not in file.trouble  # of the key, which must stay off the projector
            refused += not file.is_open
    assert refused


@pytest.mark.parametrize("name", ["", "class-format-1.sqlite/below"])
def test_a_path_that_can_be_no_file_gives_a_warning(path, name):
    with opened(path.parent / name) as file:
        vote(file)
    assert "The lesson goes on" in file.trouble


@contextmanager
def full_disk():
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize("is_new", [False, True])
def test_a_full_disk_warns_once_and_all_is_saved_when_there_is_room(path, caplog, is_new):
    if is_new:
        path.unlink()
    with full_disk():
        file = ClassFile(path)
        vote(file, BOB)
        vote(file, EVE)
    assert caplog.messages == [file.trouble]
    file.save()
    file.close()
    assert not file.trouble
    assert ballots_in(path).keys() == ({BOB, EVE} if is_new else {ANN, BOB, EVE})


@contextmanager
def bound_by_permissions():
    user = os.geteuid()
    os.seteuid(user or NOBODY)  # Root may write anything.
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.parametrize("file_mode", [0o400, 0o600])
def test_a_read_only_class_goes_on_from_where_it_was(file_mode):
    sample = FORMAT_1.read_bytes()
    with bound_by_permissions(), tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "class.sqlite")
        path.write_bytes(sample)
        path.chmod(file_mode)
        path.parent.chmod(0o500)
        with opened(path) as file:
            vote(file)
        assert file.tally.counts(SHELF).ballots == {ANN: RISES, EVE: FALLS}
        assert "cannot be saved" in file.trouble
        assert path.read_bytes() == sample
