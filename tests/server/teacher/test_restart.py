"""A class outlives its server: real processes of our own, stopped as a teacher or a crash would stop them."""

import signal
from contextlib import contextmanager, suppress

import psutil

from tests import launch
from tests.server import teacher_sample
from tests.server.teacher_sample import Teacher, check, lead
from tests.server.visitor import Visitor


def test_a_class_survives_a_kill_and_ctrl_c_until_a_new_one_begins(tmp_path):
    folder, port = teacher_sample.write_lessons(tmp_path), launch.free_port()
    usual_place = {"IRP_CLASS_FILE": "", "JUPYTER_DATA_DIR": str(tmp_path / "data")}
    file = tmp_path / "data" / "irp" / f"class-{port}.sqlite"

    @contextmanager
    def served_until(signum):
        with launch.serve(folder, "--students", 2, port=port, env=usual_place) as server:
            yield server
            children = server.processes()[1:]
            server.process.send_signal(signum)
            server.process.wait(60)
            for orphan in children:
                with suppress(psutil.NoSuchProcess):
                    orphan.kill()

    with served_until(signal.SIGKILL) as server:
        teacher = Teacher(server)
        assert f"{file} keeps" in server.log
        ann, bob, eve = (Visitor(server.url) for _ in range(3))
        anns_page = ann.open("1-shelf")
        check(anns_page, "It falls")
        check(bob.open("My sums"), "1.6")
        teacher.order("again")
        teacher.order("bars")
        assert lead(check(anns_page, "It rises")) == "Counted."

    with served_until(signal.SIGINT) as server:
        assert lead(check(eve.open("1-shelf"), "It falls")) == "Counted."  # before the teacher is back
        assert (
            teacher.state()["vote"]["stage"] == "bars"
        )  # by the old cookie, and before any notebook is read
        assert ",votes,2,It rises,no,1" in teacher.request("GET", "counts.csv").text
        assert teacher_sample.teachers_link(server) == teacher.link
        assert lead(check(ann.open("1-shelf"), "It falls")) == "Already counted."
        check(bob.open("My sums"), "1.6")

    notebook = folder / "1-shelf.ipynb"
    notebook.write_text(
        notebook.read_text().replace("More stock", "Add stock").replace("It rises", "It grows")
    )
    with served_until(signal.SIGKILL) as server:
        teacher = Teacher(server)
        assert teacher.exercise()["rounds"] == [[1, 0, 0], [1, 1, 0]]
        assert teacher.exercise("My sums")["mistakes"] == [["Divide, do not multiply.", 1]]
        teacher.order("answer")
        verdict = check(ann.open("1-shelf"), waiting=True)
        assert (verdict["vote"], lead(verdict)) == ("It grows", "Not yet.")
        assert b"shelf.1" in file.read_bytes()
        assert ann.http.cookies["irp-visitor"].encode() not in file.read_bytes()
        state = teacher.request("POST", "tally", json={"class": "new"}).json()
        assert (state["vote"], teacher.exercise()["rounds"]) == (None, [[0, 0, 0]])
    assert not any(b"shelf.1" in each.read_bytes() for each in file.parent.iterdir())


def test_a_second_server_leaves_the_file_to_the_first(tmp_path):
    file = tmp_path / "class.sqlite"
    arguments = teacher_sample.write_lessons(tmp_path), "--students", 2, "--class-file", file
    with launch.serve(*arguments) as first:
        link, before = teacher_sample.teachers_link(first), file.read_bytes()
        with launch.serve(*arguments) as second:
            teacher = Teacher(second)
            assert teacher.link.split("=")[1] != link.split("=")[1]
            assert lead(check(Visitor(second.url).open("1-shelf"), "It falls")) == "Right."
            assert teacher.exercise()["tried"] == 1
            assert "another server is using it" in teacher.state()["trouble"]
            assert teacher.state()["trouble"] in second.log
        assert file.read_bytes() == before
