"""What a link in a lesson's prose opens, and what a figure draws."""

import re
from functools import cache
from urllib.parse import parse_qsl

import numpy as np

from tests.lessons.prose import NOTEBOOKS, prose_of
from tests.notebook_widgets import panels_of


@cache
def _panels(lesson):
    (path,) = NOTEBOOKS.glob(f"{lesson}*.ipynb")
    return panels_of(path)


def linked(lesson, words):
    """The panel, as a click on the link with these `words` sets it."""
    (address,) = re.findall(rf"\[{re.escape(words)}\]\(#v=1&(.*?)\)", prose_of(lesson))
    values = dict(parse_qsl(address))
    panel = _panels(lesson)[values.pop("at")]
    changes = {key.removeprefix(f"{panel.name}."): value for key, value in values.items()}
    panel.set(**panel.spec["defaults"] | changes)
    return panel


def series(scene, name):
    """The columns of the first mark with this name."""
    marks = (mark for plot in scene.plots for mark in plot.marks if name in (mark.name, mark.label))
    return np.array(list(next(marks).rows())).T
