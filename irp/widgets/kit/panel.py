"""A live panel: controls beside a figure.

`Panel` is a Jupyter widget wherever Jupyter is installed. Elsewhere it is the logic alone, and whatever
stands in for Jupyter carries its messages.
"""

from irp.widgets.kit.logic import PanelLogic, preset

try:
    from irp.widgets.kit.jupyter import Panel
except ModuleNotFoundError:
    Panel = PanelLogic  # type: ignore[misc, assignment]

__all__ = ["Panel", "preset"]
