"""A teacher's own folder, served."""

from nbformat.v4 import new_code_cell

from tests import launch
from tests.server import sample
from tests.server.visitor import Visitor


def test_any_name_is_served_and_a_start_page_with_code_is_live(tmp_path):
    cards = new_code_cell("open('cards-ran', 'w').close()", metadata={"tags": ["lesson-cards"]})
    sample.write_lesson(tmp_path / "0-start.ipynb", "Start", new_code_cell(sample.WIDGET), cards)
    sample.write_lesson(tmp_path / "1-first.ipynb", "First")
    own = {"layout": "screen", "short_title": "Mine"}
    sample.write_lesson(tmp_path / "Één #1 & 50%.ipynb", "Own", new_code_cell(sample.WIDGET), irp=own)
    address = "%C3%89%C3%A9n%20%231%20%26%2050%25"
    with launch.serve(tmp_path) as server:
        start, page = Visitor(server.url).open(""), Visitor(server.url).open(address)
        assert start.ask()["count"] == page.ask()["count"] == 1
    assert 'class="irp-card" href="1-first"' in start.html
    assert not (tmp_path / "cards-ran").exists()
    assert start.html.index('href="1-first"') < start.html.index(f'href="{address}"')
    assert 'data-layout="screen"' in page.html
    assert "data-layout" not in start.html
