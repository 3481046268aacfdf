"""What must hold for the prose of each page."""

import re
from urllib.parse import parse_qsl

import pytest

from tests.lessons.prose import prose_of
from tests.notebook_widgets import NOTEBOOKS, panels_of


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_link_in_the_prose_sets_a_panel_of_its_page(path):
    panels = panels_of(path)
    for fragment in re.findall(r"\]\(#([^)]*)\)", prose_of(path.stem)):
        link = dict(parse_qsl(fragment, keep_blank_values=True))
        assert link.pop("v") == "1", fragment
        panel = panels[link.pop("at")]
        values = {key.removeprefix(f"{panel.name}."): value for key, value in link.items()}
        reply, _ = panel.answer({"type": "draw", "state": panel.spec["defaults"] | values})
        assert (reply["type"], reply["notices"]) == ("frame", []), fragment
