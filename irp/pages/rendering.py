"""From a notebook to its page. The prose needs no kernel, so it is sent first and the outputs follow."""

import re
from typing import Any
from urllib.parse import quote, unquote

import jinja2
from markupsafe import Markup
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from irp.pages.lessons import Lesson
from irp.pages.start_page import cards_html

_templates = jinja2.Environment(
    loader=jinja2.PackageLoader("irp.pages"), autoescape=True, undefined=jinja2.StrictUndefined
)
_templates.policies["json.dumps_kwargs"] = {}  # Sorting keys would reorder a panel's values and downloads.
_NOTEBOOK_LINK = re.compile(r'href="(?:\./)?([^"/:#?]+)\.ipynb(#[^"]*)?"')
_ATTACHMENT = re.compile(r'src="pasted:([^"]*)"')


def address(lesson: Lesson) -> str:
    """The lesson's address, relative to any other page. Students keep these in links: never change them."""
    return "./" if lesson.number == 0 else quote(lesson.name)


def render(template: str, **context: Any) -> str:
    return _templates.get_template(template).render(address=address, **context)


def blocks(notebook: NotebookNode, lessons: tuple[Lesson, ...]) -> list[tuple[str, Markup]]:
    """The kind and the HTML of each cell. A code cell leaves a place for its outputs."""
    found = [_block(cell, lessons) for cell in notebook.cells]
    return [(kind, Markup(_link_to_pages(html, lessons))) for kind, html in found]


def _block(cell: NotebookNode, lessons: tuple[Lesson, ...]) -> tuple[str, str]:
    if "lesson-cards" in cell.metadata.get("tags", []):
        return "cards", cards_html(list(lessons))
    if cell.cell_type == "markdown":
        return "prose", _prose(cell.source, cell.get("attachments", {}))
    if cell.cell_type == "raw" and cell.metadata.get("raw_mimetype", "").lower() in ("", "text/html"):
        return "prose", cell.source
    return cell.cell_type, ""


def _prose(source: str, attachments: dict[str, dict[str, str]]) -> str:
    def embed(picture: re.Match[str]) -> str:
        pasted = attachments.get(picture[1]) or attachments.get(unquote(picture[1])) or {}
        return next((f'src="data:{kind};base64,{data}"' for kind, data in pasted.items()), 'src="data:,"')

    # Under its own name, the renderer would fail the whole page for one picture that has been deleted.
    source = re.sub(r"""(\]\(<?|src=")attachment:""", r"\1pasted:", source)
    html = MarkdownWithMath(renderer=IPythonRenderer(escape=False)).render(source)
    html = html.replace("<table>", '<div class="irp-table"><table>').replace("</table>", "</table></div>")
    return _ATTACHMENT.sub(embed, html)


def _link_to_pages(html: str, lessons: tuple[Lesson, ...]) -> str:
    addresses = {lesson.name: address(lesson) for lesson in lessons}

    def to_page(link: re.Match[str]) -> str:
        name, fragment = link.groups("")
        return f'href="{addresses.get(unquote(name), name)}{fragment}"'

    return _NOTEBOOK_LINK.sub(to_page, html)
