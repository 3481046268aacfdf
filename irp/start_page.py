"""The start page's cards, one for each notebook. They bring their own style, for JupyterLab's sake."""

from html import escape
from pathlib import Path
from urllib.parse import quote

from IPython.display import HTML

from irp.card_pictures import picture_of
from irp.lessons import Lesson, bundled_folder, list_pages

# The colours are those of irp.figures.drawing.style, which the server cannot import without matplotlib.
_STYLE = """<style>
.irp-cards { --stock: #0072B2; --engineers: #009E73; --emergency: #D55E00; --ink: #1b1f24; --paper: #ffffff;
  --limit: #8a5a00; --feasible: #d9ecf8; --too-slow: #e6b04d; --unstable: #8d959e; --optimum: #F0E442;
  --newton: #c4146c; --grid: #e6e9ed; --muted: #66707a;
  display: grid; grid-template-columns: repeat(auto-fill, minmax(min(290px, 100%), 1fr));
  gap: 20px; width: 100%; max-width: 1120px; margin: 8px auto; padding: 0; }
[data-jp-theme-light="false"] .irp-cards { --stock: #56B4E9; --ink: #eceff3; --paper: #111111;
  --limit: #e0a94a; --feasible: #16354a; --too-slow: #9a742c; --unstable: #69717a; --newton: #ff6fae;
  --grid: #2b3036; --muted: #9aa4ae; }
.irp-cards a.irp-card { display: grid; grid-template-columns: minmax(0, 1fr); align-content: start;
  overflow: hidden; padding: 0 0 16px; border: 1px solid color-mix(in srgb, var(--ink) 16%, var(--paper));
  border-radius: 12px; background: var(--paper); color: var(--ink); font: 15px/1.45 system-ui, sans-serif;
  overflow-wrap: anywhere; text-decoration: none; transition: border-color .15s, box-shadow .15s; }
.irp-cards a.irp-card:is(:hover, :focus-visible) { border-color: var(--stock); color: var(--ink);
  box-shadow: 0 4px 18px #0072b233; text-decoration: none; }
.irp-cards .irp-card > svg { display: block; width: 100%; height: auto; margin: 0;
  border-bottom: 1px solid var(--grid); background: color-mix(in srgb, var(--stock) 4%, var(--paper)); }
.irp-card > span { padding: 0 18px; }
.irp-card .irp-card-number { display: block; margin-top: 14px; color: var(--stock); font-size: 12px;
  font-weight: 700; letter-spacing: .07em; text-transform: uppercase; }
.irp-card strong { display: block; margin: 2px 0 6px; font-size: 17px; line-height: 1.25; }
.irp-card .irp-card-summary { color: var(--muted); font-size: 14px; }
@media (max-width: 640px) {
  .irp-cards { gap: 12px; }
  .irp-cards a.irp-card { grid-template-columns: auto minmax(0, 1fr); align-items: center; padding: 12px 0; }
  .irp-cards .irp-card > svg { width: 132px; margin-left: 12px; border: 1px solid var(--grid);
    border-radius: 7px; }
  .irp-card > span { padding: 0 12px; }
  .irp-card > span:is(:first-child, .irp-card-summary) { grid-column: 1 / -1; }
  .irp-card .irp-card-number { margin-top: 0; }
  .irp-card strong { margin-bottom: 0; font-size: 15px; }
  .irp-card .irp-card-summary { margin-top: 8px; }
}
</style>"""


def cards() -> HTML:
    """A linked card for each notebook beside the running one, or else for each bundled notebook."""
    beside, bundled = (
        list_pages(folder, on_skip=lambda _: None) for folder in (Path.cwd(), bundled_folder())
    )
    return HTML(cards_html(beside or bundled))


def cards_html(lessons: list[Lesson]) -> str:
    items = "".join(_card(lesson) for lesson in lessons if lesson.number != 0)
    return f'{_STYLE}<div class="irp-cards">{items}</div>'


def _card(lesson: Lesson) -> str:
    kind = (
        f"Lesson {lesson.number}"
        if lesson.number
        else "One screen"
        if lesson.layout == "screen"
        else "Notebook"
    )
    return (
        f'<a class="irp-card" href="{quote(lesson.path.name)}">{picture_of(lesson.name)}'
        f'<span><span class="irp-card-number">{kind}</span> <strong>{escape(lesson.title)}</strong></span>'
        f' <span class="irp-card-summary">{escape(lesson.summary)}</span></a>'
    )
