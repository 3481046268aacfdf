"""The start page's cards, one for each notebook. They bring their own style, for JupyterLab's sake."""

from html import escape
from pathlib import Path
from urllib.parse import quote

from IPython.display import HTML

from irp.pages.card_pictures import picture_of
from irp.pages.lessons import Lesson, bundled_folder, list_pages

_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


def cards() -> HTML:
    """A linked card for each notebook beside the running one, or else for each bundled notebook."""
    beside, bundled = (
        list_pages(folder, on_skip=lambda _: None) for folder in (Path.cwd(), bundled_folder())
    )
    return HTML(cards_html(beside or bundled))


def cards_html(lessons: list[Lesson]) -> str:
    items = "".join(_card(lesson) for lesson in lessons if lesson.number != 0)
    return f'<style>{_STYLE}</style><div class="irp-cards">{items}</div>'


def _card(lesson: Lesson) -> str:
    if lesson.number:
        kind = f"Lesson {lesson.number}"
    elif lesson.layout == "screen":
        kind = "One screen"
    else:
        kind = "Notebook"
    return (
        f'<a class="irp-card" href="{quote(lesson.path.name)}">{picture_of(lesson.name)}'
        f'<span><span class="irp-card-number">{kind}</span> <strong>{escape(lesson.title)}</strong></span>'
        f' <span class="irp-card-summary">{escape(lesson.summary)}</span></a>'
    )
