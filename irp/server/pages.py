"""From a notebook to its page. The prose needs no kernel, so it is sent first and the outputs follow."""

import base64
import logging
import mimetypes
import re
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import nbformat
from markupsafe import Markup
from nbconvert.filters.ansi import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from irp.lessons import Lesson
from irp.start_page import cards_html

log = logging.getLogger(__name__)
_templates = jinja2.Environment(
    loader=jinja2.PackageLoader("irp.server"), autoescape=True, undefined=jinja2.StrictUndefined
)
_NOTEBOOK_LINK = re.compile(r'href="(?:\./)?([^"/:#?]+)\.ipynb(#[^"]*)?"')
_LOCAL_IMAGE = re.compile(r'(<img [^>]*?src=")([\w-][\w.-]*)"')


def address(lesson: Lesson) -> str:
    """The lesson's address, relative to any other page. Students keep these in links: never change them."""
    return "./" if lesson.number == 0 else quote(lesson.name)


def served_notebook(lesson: Lesson) -> NotebookNode:
    """The lesson without the cells that are for JupyterLab alone."""
    notebook = nbformat.reads(lesson.path.read_text(encoding="utf-8"), as_version=4)
    notebook.cells = [cell for cell in notebook.cells if "lab-only" not in cell.metadata.get("tags", [])]
    for cell in notebook.cells:
        if "lesson-cards" in cell.metadata.get("tags", []):
            cell.source = ""  # The server makes the cards itself.
    return notebook


def needs_kernel(notebook: NotebookNode) -> bool:
    return any(cell.cell_type == "code" and cell.source.strip() for cell in notebook.cells)


def render(template: str, **context: Any) -> str:
    return _templates.get_template(template).render(address=address, **context)


def blocks(lesson: Lesson, notebook: NotebookNode, lessons: list[Lesson]) -> list[tuple[str, Markup]]:
    """The kind and the HTML of each cell. A code cell leaves a place for its outputs."""
    return [_block(cell, lesson.path.parent, lessons) for cell in notebook.cells]


def outputs(lesson: Lesson, notebook: NotebookNode) -> dict[int, list[dict[str, Any]]]:
    """What each code cell shows, by the cell's index, in the form that Voila's front end renders."""
    return {
        index: [
            {"data": data, "metadata": output.get("metadata", {}), "trusted": True}
            for output in cell.outputs
            if (data := _shown(lesson, output))
        ]
        for index, cell in enumerate(notebook.cells)
        if cell.cell_type == "code" and cell.source.strip()
    }


def _shown(lesson: Lesson, output: NotebookNode) -> dict[str, Any] | None:
    if output.output_type == "error":
        log.error("A cell of %s failed:\n%s", lesson.name, strip_ansi("\n".join(output.traceback)))
        notice = "This part of the lesson failed to load. The terminal that runs the server says why."
        return {"text/html": f'<p class="irp-failure" role="alert">{notice}</p>'}
    if output.output_type == "stream":
        return {"text/plain": output.text} if output.name == "stdout" else None
    return output.data


def _block(cell: NotebookNode, folder: Path, lessons: list[Lesson]) -> tuple[str, Markup]:
    if "lesson-cards" in cell.metadata.get("tags", []):
        return "cards", Markup(_link_to_pages(cards_html([each for each in lessons if each.number])))
    if cell.cell_type == "markdown":
        return "prose", Markup(_embed_images(_prose(cell.source), folder))
    return cell.cell_type, Markup()


@lru_cache(maxsize=1024)
def _prose(source: str) -> str:
    html = MarkdownWithMath(renderer=IPythonRenderer(escape=False)).render(source)
    html = html.replace("<table>", '<div class="irp-table"><table>').replace("</table>", "</table></div>")
    return _link_to_pages(html)


def _link_to_pages(html: str) -> str:
    def to_page(link: re.Match[str]) -> str:
        name, fragment = link.groups("")
        return f'href="{"./" if name == "0-start" else name}{fragment}"'

    return _NOTEBOOK_LINK.sub(to_page, html)


def _embed_images(html: str, folder: Path) -> str:
    """Put pictures that lie beside the notebook into the page, so that the folder need not be served."""

    def embed(image: re.Match[str]) -> str:
        path, kind = folder / image[2], mimetypes.guess_type(image[2])[0] or ""
        if not (kind.startswith("image/") and path.is_file()):
            return image[0]
        return f'{image[1]}data:{kind};base64,{base64.b64encode(path.read_bytes()).decode()}"'

    return _LOCAL_IMAGE.sub(embed, html)
