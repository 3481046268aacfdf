"""The still: the picture that a notebook keeps under a panel, for readers with no kernel."""

import base64
import os
import sys
from typing import Any

from irp.figures.drawing.scene import Scene


def is_wanted() -> bool:
    """A served page is never saved."""
    return not os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def can_stand_apart(shell: Any) -> bool:
    """Whether it may be an output of its own, in the IPython `shell`.

    That is best, since nbconvert would pick the widget from an output that held both. But VS Code and Colab
    give a panel no way to hide the output below it.
    """
    is_vs_code = shell is not None and "__vsc_ipynb_file__" in shell.user_ns
    return not is_vs_code and "google.colab" not in sys.modules


def output(scene: Scene, script: str, panel_id: str) -> dict[str, Any]:
    """As a notebook stores it. By its metadata jupyter.js finds it, and tells whether it is out of date."""
    return {
        "data": {"image/png": base64.b64encode(scene._repr_png_()).decode(), "text/plain": repr(scene)},
        "metadata": {"image/png": {"alt": scene.alt}, "irp": {"panel": panel_id, "script": script}},
    }
