"""Lesson 8 gives the plan of `irp solve` for the list on show and its own choices, whatever came before."""

import random
from functools import cache

import pytest

from irp.parts_list import example_list
from irp.widgets import own_parts
from tests.parts_list.command import planned

EXAMPLE = example_list().decode()
BARE = "Part,Bin,Usage,Lead time,Price\nPump,A,40,2,320\nValve,B,95,1,45\nSeal,C,12,2,8\n"
LISTS = [
    BARE,
    BARE.replace("Lead time", "Lead time (weeks)"),
    BARE.replace("Usage,Lead time", "Usage per month,Lead time (days)"),
    BARE.replace("95", "59"),
]
UNITS = {"demand": (2, ["month", "year"]), "lead_time": (3, ["day", "week"])}  # each one's column and menu
command_plan = cache(planned)


class Visitor:
    """Does what the page does, and keeps its own account of the choices made for each list."""

    def __init__(self, rng):
        self.rng, self.links = rng, []
        self.start_kernel()

    def start_kernel(self):
        self.panel = own_parts.panel()
        self.state = self.defaults = self.panel.spec["defaults"]
        self.content, self.chosen, self.hours = EXAMPLE, {}, 1

    def ask(self, request, *buffers):
        self.reply = self.panel.answer({**request, "state": self.state}, buffers)[0]
        self.state = self.reply["state"]

    def upload(self, content=None):
        self.content = content or self.rng.choice(LISTS)
        self.ask({"type": "upload", "name": self.rng.choice(["a.csv", "b.csv"])}, self.content.encode())

    def choose_unit(self):
        quantity = self.rng.choice(list(UNITS))
        place, menu = UNITS[quantity]
        unit = self.rng.choice(menu)
        self.ask({"type": "choose", "what": "unit", "which": place, "value": unit})
        self.chosen[self.content] = self.choices() | {quantity: f"--unit={quantity}={unit}"}

    def skip_a_row(self):
        self.ask({"type": "choose", "what": "field", "which": "skip_rows", "value": "2"})
        self.chosen[self.content] = self.choices() | {"rows": "--skip-rows=2"}

    def back_to_the_example(self):
        self.ask({"type": "action", "key": "example"})
        self.content, self.chosen[EXAMPLE] = EXAMPLE, {}

    def show(self, state, hours, content=EXAMPLE, choices=None):
        """Take a whole state, which holds the `choices` for the list with this `content`."""
        self.state, self.hours = state, hours
        self.chosen[content] = choices or {}
        self.ask({"type": "draw"})

    def phrase(self):
        self.show(self.defaults | {"wait_hours": "6"}, hours=6)

    def example_settings(self):
        self.show(self.panel.spec["presets"][0][1], hours=1)

    def set_up_the_panel(self):
        self.show(self.panel.complete({"wait_hours": 2}), hours=2)

    def copy_link(self):
        self.links.append((self.state, self.hours, self.content, self.choices()))

    def follow_link(self, link=None):
        if self.links:
            self.show(*(link or self.rng.choice(self.links)))

    def reload(self):
        self.copy_link()
        self.start_kernel()
        self.follow_link(self.links[-1])

    def choices(self):
        return self.chosen.get(self.content, {})

    def check(self):
        header = self.content.partition("\n")[0]
        bare = {"demand": "Usage," in header, "lead_time": "Lead time," in header}
        if any(bare[quantity] and quantity not in self.choices() for quantity in bare):
            assert "no unit of time" in self.reply["message"]
        else:
            options = f"--max-wait={self.hours}h", *sorted(self.choices().values())
            assert self.reply["type"] == "frame"
            assert self.panel.file("plan.csv")[1] == command_plan(self.content, *options)


@pytest.mark.parametrize("seed", range(6))
def test_any_sequence_of_actions_gives_the_plan_of_the_command(seed):
    rng = random.Random(seed)
    visitor = Visitor(rng)
    actions = ["upload", "choose_unit"] * 4 + ["skip_a_row", "back_to_the_example", "phrase", "reload"]
    actions += ["example_settings", "set_up_the_panel", "copy_link", "follow_link"]
    for action in ["upload", *rng.choices(actions, k=30)]:
        print(action)
        getattr(visitor, action)()
        visitor.check()


def test_a_choice_that_crosses_an_upload_is_dropped():
    visitor = Visitor(random.Random(0))
    visitor.upload(BARE)
    digest = visitor.reply["preview"]["digest"]
    visitor.upload(LISTS[2])
    visitor.ask({"type": "choose", "digest": digest, "what": "unit", "which": 3, "value": "week"})
    visitor.check()


def test_a_preset_from_python_leaves_an_upload_its_choices():
    visitor = Visitor(random.Random(0))
    visitor.upload(LISTS[1])
    visitor.panel.set(units="demand=month")
    visitor.panel.set(**visitor.defaults)
    assert visitor.panel.problem.demand_rate.tolist() == [480, 1140, 144]
