"""The reader's messages for a page, which has fields and menus where the command has options."""

import re
from collections.abc import Sequence

from irp.parts_list.errors import OPTION, Obstacle

FIELDS = {
    "sheet": "Sheet",
    "header_rows": "Header rows",
    "skip_rows": "Skip rows",
    "keep_rows": "Keep rows",
    "blank_demand": "Blank demand",
    "negative_demand": "Negative quantities",
    "date_order": "Dates",
    "exchange_rates": "Exchange rates",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "time_unit": "Plan per",
}
_MENUS = {
    "columns": ("the choice of columns", "Say what each column means in the menu above it."),
    "units": ("the choice of units", "Choose the unit in the menu above the column."),
}


def field_label(option: str) -> str:
    return FIELDS.get(option) or f"{option.replace('_', ' ').capitalize()} for all parts"


def page_text(text: str) -> str:
    """A note or a cause, with each option under its name on the page.

    >>> page_text("If names look wrong, set `encoding`.")
    'If names look wrong, set “Encoding”.'
    """
    text = OPTION.sub(lambda option: _page_name(option[1]), text)
    return text[:1].upper() + text[1:]


def _page_name(option: str) -> str:
    if option in _MENUS:
        name, _ = _MENUS[option]
        return name
    return f"“{field_label(option)}”"


def page_obstacles(obstacles: Sequence[Obstacle]) -> str:
    """Each cause as an item. A remedy with no cause of its own belongs to the item before it."""
    has_several = sum(bool(obstacle.cause) for obstacle in obstacles) > 1
    lines = []
    for obstacle in obstacles:
        line = _page_obstacle(obstacle)
        if has_several and obstacle.cause:
            line = f"• {line}"
        lines.append(line)
    return "\n".join(lines)


def _page_obstacle(obstacle: Obstacle) -> str:
    """An obstacle whose remedy points to a menu where it would spell out `columns` or `units`."""
    remedies = []
    remedy = re.sub(r", or `\w+_(rate|cost)`", "", obstacle.remedy)  # the page offers times and prices only
    for clause in re.split(r"; or |(?<=\.) (?=[A-Z])", remedy):
        menus = [advice for option, (_, advice) in _MENUS.items() if f"`{option}`" in clause]
        if menus or OPTION.search(clause):
            remedies += menus or [page_text(clause.rstrip(".") + ".")]
    return page_text(obstacle._replace(remedy=" ".join(dict.fromkeys(remedies))).text())
