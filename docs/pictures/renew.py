"""Take the pictures of the README and the tutorial again, from the running product.

Run it as `.venv/bin/python -m docs.pictures.renew`, after `make test` has installed a browser.
"""

import io
import tempfile
from pathlib import Path

import nbformat
from PIL import Image
from playwright.sync_api import Page

from tests import launch
from tests.browser.panels import box, open_lesson, settled, type_in
from tests.project.test_docs import tutorial_cells

HERE = Path(__file__).parent


def keep(name: str, png: bytes) -> None:
    """Save a picture with a palette, which makes it about a third of the size."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1).save(HERE / name, optimize=True)


def served_pages(page: Page) -> None:
    with launch.serve() as server:
        open_lesson(page, server.url, "dashboard", "dashboard")
        keep("dashboard.png", page.screenshot())

        panel = open_lesson(page, server.url, "3-feasible-region", "region")
        page.evaluate("scrollTo(0, 0)")
        keep("lesson.png", page.screenshot())

        type_in(panel.locator("[data-key=demand_rate] .irp-number"), 9)
        keep("slider.png", settled(panel).screenshot())


def tutorial_notebook(page: Page, folder: Path) -> None:
    cells = [nbformat.v4.new_code_cell(code) for code, _ in tutorial_cells()]
    kernel = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), folder / "mine.ipynb"
    )
    with launch.lab(folder) as server:
        panel = open_lesson(page, server.url, "mine", "wait")
        type_in(box(panel, "engineers"), 2)
        keep("own-figure.png", settled(panel).screenshot())

    saved, smaller = Image.open(folder / "my-depot.png"), io.BytesIO()
    saved.reduce(3).save(smaller, "png")  # from 300 dpi
    keep("my-depot.png", smaller.getvalue())


if __name__ == "__main__":
    with launch.chromium() as browser, tempfile.TemporaryDirectory() as scratch:
        served_pages(browser.new_page(viewport=launch.LAPTOP))
        tutorial_notebook(browser.new_page(viewport=launch.LAPTOP), Path(scratch))
