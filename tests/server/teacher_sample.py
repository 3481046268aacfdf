"""A teacher's own notebooks, with an exercise of each kind, and a class without browsers."""

import re
from urllib.parse import urljoin

from nbformat.v4 import new_code_cell

from tests import launch
from tests.server.sample import write_lesson
from tests.server.visitor import Visitor

SHELF = """
from irp import cases, figures
from irp.widgets.exercises import predict, reach
from irp.widgets.kit.controls import DEMAND
from irp.widgets.kit.panel import Panel, preset

def too_quiet(problem):
    calls = problem.total_demand
    return None if calls > 9 else f"{calls:g} calls a day are too few." if calls > 2 else "That is idle."

panel = Panel("shelf", figures.erlang_curve, [DEMAND], {"Case 1": preset(cases.CASE_1)})
options = {"It falls": (lambda: True, ""), "It rises": (False, "Think of the shelf."), "=1+1": (False, "No.")}
panel.pose(
    predict("More stock: what of <b>B</b>?", options, hint="Hm.", solution="A full shelf is seldom empty.",
            shows={"demand_rate": 7.25}),
    reach("Make it busy.", panel, too_quiet, hint="Hm.", solution=lambda **_: "Ten will do."),
)
"""
SUMS = """
from irp.widgets.exercises import Exercises, number

Exercises(number("The load?", 10, [(1.6, "Divide, do not multiply.")], hint="Hm.", solution="It is ten."))
"""


def write_lessons(folder):
    write_lesson(folder / "0-start.ipynb", "Start")
    write_lesson(folder / "1-shelf.ipynb", "The shelf", new_code_cell(SHELF))
    write_lesson(folder / "My sums.ipynb", "Sums", new_code_cell(SUMS))
    return folder


def teachers_link(server):
    return launch.wait_for(lambda: re.search(r"http\S+\?key=(\w+)", server.log), what="the teacher's link")[0]


def check(page, answer="", index=0, **more):
    return page.ask(type="check", index=index, answer=answer, **more)


def lead(verdict):
    return verdict["lines"][0][0]


class Teacher:
    def __init__(self, server):
        self.link = teachers_link(server)
        self.http = Visitor(self.link).http
        self.page = self.http.get(self.link, timeout=60)
        launch.wait_for(lambda: all(each["status"] != "reading" for each in self.state()["lessons"]), 120)

    def request(self, method, path, **options):
        return self.http.request(method, urljoin(self.link, path), timeout=60, **options)

    def state(self):
        return self.request("GET", "tally").json()

    def lesson(self, name):
        return next(each for each in self.state()["lessons"] if each["name"] == name)

    def exercise(self, lesson="1-shelf", index=0):
        return self.lesson(lesson)["exercises"][index]

    def order(self, stage):
        order = {"lesson": "1-shelf", "exercise": self.exercise()["id"], "stage": stage}
        self.request("POST", "tally", json=order).raise_for_status()
