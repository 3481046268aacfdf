"""The start page's cards, one for each lesson. They bring their own style, to look the same in JupyterLab."""

from html import escape
from pathlib import Path

from IPython.display import HTML

from irp.lessons import Lesson, list_lessons

_STYLE = """<style>
.irp-cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(250px, 100%), 1fr));
  gap: 16px; max-width: 1120px; margin: 8px auto; padding: 0; }
.irp-cards a.irp-card { display: block; padding: 18px 20px; border-radius: 10px; text-decoration: none;
  border: 1px solid var(--jp-border-color2, #d9dee3); color: var(--jp-content-font-color1, #1c2530);
  font: 15px/1.5 system-ui, sans-serif; transition: border-color .15s, box-shadow .15s; }
.irp-cards a.irp-card:is(:hover, :focus-visible) { border-color: #0072B2; text-decoration: none;
  box-shadow: 0 3px 14px #0072b22e; color: var(--jp-content-font-color1, #1c2530); }
.irp-card span, .irp-card strong { display: block; }
.irp-card .irp-card-number { font-size: 12px; font-weight: 700; letter-spacing: .07em;
  text-transform: uppercase; color: #0072B2; }
[data-jp-theme-light="false"] .irp-card .irp-card-number { color: #56B4E9; }
.irp-card strong { margin: 4px 0 8px; font-size: 18px; line-height: 1.25; }
</style>"""


def cards() -> HTML:
    """A linked card for each lesson beside the running notebook, or else for each bundled lesson."""
    return HTML(cards_html(list_lessons(Path.cwd()) or list_lessons()))


def cards_html(lessons: list[Lesson]) -> str:
    items = "".join(_card(lesson) for lesson in lessons if lesson.number > 0)
    return f'{_STYLE}<div class="irp-cards">{items}</div>'


def _card(lesson: Lesson) -> str:
    return (
        f'<a class="irp-card" href="{lesson.path.name}">'
        f'<span class="irp-card-number">Lesson {lesson.number}</span> '
        f"<strong>{escape(lesson.title)}</strong> <span>{escape(lesson.summary)}</span></a>"
    )
