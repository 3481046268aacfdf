"""The teacher's page, with real kernels, on a server of our own on loopback."""

import csv
import io
from types import SimpleNamespace
from urllib.parse import urljoin

import pytest
from nbformat.v4 import new_code_cell
from tornado.web import Application

from irp.server import teacher as teachers_side
from irp.server.options import Options
from tests import launch
from tests.server import teacher_sample
from tests.server.sample import write_lesson
from tests.server.teacher_sample import Teacher, check, lead, teachers_link
from tests.server.visitor import Visitor

TOKEN = "the-class-token"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return teacher_sample.write_lessons(tmp_path_factory.mktemp("lessons"))


@pytest.fixture(scope="module")
def server(folder):
    with launch.serve(folder, "--students", 2, token=TOKEN, base_url="/or/") as server:
        yield server


@pytest.fixture(scope="module")
def teacher(server):
    return Teacher(server)


@pytest.fixture
def student(server):
    """Opens a lesson, in a new browser or in that of another page."""
    pages = []

    def open_lesson(lesson="1-shelf", beside=None):
        pages.append((beside.visitor if beside else Visitor(server.url)).open(lesson))
        return pages[-1]

    yield open_lesson
    for page in pages:
        page.leave()


def test_a_vote_gives_no_verdict_until_its_answer_is_shown(teacher, student):
    before = teacher.exercise()
    assert (before["tried"], before["right"], before["rounds"]) == (0, [0], [[0, 0, 0]])
    teacher.order("count")
    ann, bob = student(), student()
    assert ann.states()[0]["questions"][0]["counted"]
    receipts = [check(ann, "It falls"), check(bob, "It rises")]
    assert receipts[0] | {"lines": None, "vote": "It rises"} == receipts[1] | {"lines": None}
    assert [(lead(each), each["held"], each["shows"]) for each in receipts] == [("Counted.", True, None)] * 2
    assert lead(check(bob, "It falls")) == "Already counted."
    bobs_other_tab = student(beside=bob)
    assert check(bobs_other_tab, waiting=True) == receipts[1]
    assert "“It rises”, stands" in check(bobs_other_tab, "It falls")["lines"][0][1]
    teacher.order("bars")
    assert check(bob, waiting=True)["held"]
    assert teacher.exercise()["rounds"] == [[1, 1, 0]]

    teacher.order("again")
    assert lead(check(ann, waiting=True)) == "Vote again."
    assert lead(check(ann, "=1+1")) == "Counted."
    teacher.order("answer")
    late = student()
    assert lead(check(late, "It falls")) == "Right."
    for page in (ann, ann, student(beside=ann)):
        verdict = check(page, waiting=True)
        assert (verdict["vote"], verdict["lines"], verdict["held"]) == ("=1+1", [["Not yet.", "No."]], False)
    assert verdict["shows"]["demand_rate"] == 7.25
    assert check(bob, waiting=True)["lines"] == []  # His choice went with the first round.
    teacher.order("end")
    assert lead(check(bob, "It falls")) == "Right."
    after = teacher.exercise()
    assert (after["tried"], after["right_first"], after["rounds"]) == (3, 2, [[1, 1, 0], [0, 0, 1]])

    table = list(csv.reader(io.StringIO(teacher.request("GET", "counts.csv").content.decode("utf-8-sig"))))
    assert ",".join(table[0]) == "lesson,exercise,question,measure,round,answer or mistake,right,count"
    assert ["1-shelf", "1", "More stock: what of <b>B</b>?", "votes", "2", "'=1+1", "no", "1"] in table
    assert ["1-shelf", "1", "More stock: what of <b>B</b>?", "tried", "", "", "", "3"] in table


def test_tries_and_mistakes_are_counted_without_what_was_typed(teacher, student):
    answers = [["1.6", "1,6 by Ann Smith", "10"], ["10", "777123"], ["1.6"], ["no idea"]]
    for typed in answers:
        page = student("My sums")
        for answer in typed:
            check(page, answer)
        check(student("My sums", beside=page), typed[0])  # as after a reload
    sums = teacher.exercise("My sums")
    assert (sums["tried"], sums["right_first"]) == (3, 1)
    assert sums["mistakes"] == [["Divide, do not multiply.", 2], ["That is too high.", 1]]
    for rate in (3.5, 6.25, 1):
        assert lead(check(student(), index=1, state={"demand_rate": rate})) == "Not yet."
    assert teacher.exercise(index=1)["mistakes"] == [["… calls a day are too few.", 2], ["That is idle.", 1]]
    everything = teacher.request("GET", "tally").text + teacher.request("GET", "counts.csv").text
    for private in ("Smith", "777123", "6.25", "127.0.0.1", page.visitor.http.cookies["irp-visitor"]):
        assert private not in everything


def test_a_browser_is_present_once_in_each_lesson_that_it_has_open(teacher, student):
    ann = student()
    for page in (ann, student(beside=ann), student("My sums", beside=ann), student()):
        page.states()
    state = teacher.state()
    assert (state["present"], [each["present"] for each in state["lessons"]]) == (2, [0, 2, 1])


def test_the_teacher_is_no_student_and_gets_no_verdict_in_a_vote(server, teacher):
    visitor = Visitor(server.url)
    visitor.http.get(teacher.link, timeout=60)
    page = visitor.open("1-shelf")
    visitor.get("class/standings").raise_for_status()  # as each page with a prediction does
    teacher.order("count")
    before = teacher.exercise()
    assert lead(check(page, "It falls")) == "Not counted."
    teacher.order("end")
    assert lead(check(page, "It falls")) == "Right."
    assert (teacher.exercise(), teacher.state()["present"]) == (before, 0)
    page.leave()


def test_standings_need_the_class_token(server):
    assert Visitor(server.url).get("class/standings").json() == {"standings": []}
    assert Visitor(server.url.split("?")[0]).get("class/standings").status_code == 403


def test_a_page_cannot_reword_a_question(teacher, student):
    page = student("My sums")
    forged = [page.states()[0]["questions"][0] | {"prompt": "Forged"}]
    data = {"method": "update", "state": {"questions": forged}}
    page.send("comm_msg", {"comm_id": page.widgets[0], "data": data})
    assert lead(check(page, "10", prompt="Forged")) == "Right."
    assert teacher.exercise("My sums")["prompt"] == "The load?"


def test_a_flood_of_answers_is_refused_and_others_are_still_heard(teacher, student):
    flooder = student("My sums")
    assert any(lead(check(flooder, "10")) == "Not checked." for _ in range(500))
    assert lead(check(student("My sums"), "10")) == "Right."


@pytest.mark.parametrize("query", ["", "?key=", "?key=ü", f"?key={TOKEN}", f"?token={TOKEN}"])
def test_the_class_token_opens_nothing_of_the_teachers(server, teacher, query):
    visitor = Visitor(server.url)
    assert visitor.get("").ok
    for path in ("teacher", "tally", "counts.csv", "irp/server/teacher/static/teacher.js"):
        assert teacher.request("GET", path).ok
        assert visitor.get(f"class/{path}{query}").status_code == 403
    assert visitor.request("POST", f"class/tally{query}", json={"stage": "end"}).status_code == 403


def test_the_key_is_in_no_address_or_page_even_in_the_teachers_browser(server, teacher):
    assert teacher.page.url == urljoin(server.url, "class/teacher")
    visitor = Visitor(server.url)
    visitor.http = teacher.http
    page = visitor.open("1-shelf")
    seen = page.html + str(page.states()) + teacher.page.text + str(teacher.state())
    page.leave()
    assert teacher.link.split("=")[1] not in seen


def test_a_students_page_holds_no_answer(student):
    page = student()
    held = page.html + str(page.states())
    assert "It rises" in held
    assert not any(answer in held for answer in ("seldom empty", "Think of the shelf", "Ten will do"))


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"data": '{"stage": "end"}'}, 415),  # as a form on another site could post it
        ({"data": "{", "headers": {"Content-Type": "application/json"}}, 400),
        ({"json": []}, 400),
        ({"json": {"lesson": "1-shelf", "exercise": "0" * 12, "stage": "count"}}, 400),
    ],
)
def test_a_bad_order_is_refused(teacher, options, status):
    assert teacher.request("POST", "tally", **options).status_code == status
    assert teacher.state()["vote"] is None


def test_an_edited_notebook_is_read_again(teacher, folder):
    write_lesson(folder / "0-start.ipynb", "Start", new_code_cell(teacher_sample.SUMS))
    launch.wait_for(lambda: teacher.lesson("0-start")["exercises"], what="the new exercise")


def test_the_link_goes_to_standard_error_and_loopback_needs_it_too(folder, tmp_path):
    irp = ("sh", "-c", 'exec "$@" > "$0"', tmp_path / "out", *launch.IRP)
    with launch.serve(folder, "--students", 2, irp=irp) as server:
        link = teachers_link(server)
        assert (tmp_path / "out").read_text() == f"{server.url}\n"
        assert Visitor(server.url).get("class/teacher").status_code == 403
        assert Visitor(link).http.get(link).ok


@pytest.mark.parametrize(("students", "hub"), [(1, False), (30, True)])
def test_it_is_absent_for_one_reader_and_under_jupyterhub(tmp_path, monkeypatch, students, hub):
    if hub:
        monkeypatch.setenv("JUPYTERHUB_SERVICE_URL", "http://127.0.0.1:1")
    manager, pool = SimpleNamespace(connection_dir=tmp_path), SimpleNamespace(kernels={})
    options = Options(tmp_path, students=students, class_file=tmp_path / "class")
    application = Application(options=options, lessons=[], pool=pool, kernel_manager=manager)
    assert teachers_side.start(application, 8866) is None
    assert not list(tmp_path.iterdir())
