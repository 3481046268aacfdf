"""A teacher's own notebook in Chromium: beside plain Voila, and inside a course's site."""

import base64
import io
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_raw_cell
from PIL import Image
from playwright.sync_api import expect

from tests import launch
from tests.browser.test_serving import ask
from tests.server import sample
from tests.server.visitor import Visitor

expect.set_options(timeout=60_000)
# Each picture has a width of its own, by which the test knows it.
FILES = {"a.png": 11, "my pic.png": 12, "sub/b.png": 13, "tag.png": 14, "html.png": 16, "url.png": 17}
PROSE = """![](./a.png) ![](my%20pic.png) ![](sub/b.png) <img src='tag.png'> ![](attachment:pasted.png)"""
CELLS = [
    "import ipywidgets as w, matplotlib.pyplot as plt, beside\nprint(beside.WORDS)",
    "plt.plot([1, 2]); plt.show()",
    "plt.figure(figsize=(2, 2)); plt.imshow([[1, 2]]); plt.title('$x^2$');",
    "@w.interact(size=(1, 3))\ndef draw(size=1):\n    plt.figure(figsize=(size, 1)).gca(); plt.show()",
    "w.VBox([w.HTML('<img src=\"html.png\">'), w.Image.from_url('url.png'), w.Label('a label')])",
    "from IPython.display import Markdown\nMarkdown('**shown** Markdown')",
]
WORDS = ["a module beside it", "a raw cell", "a label", "shown Markdown"]
WIDTHS = "[...document.images].map((image) => image.naturalWidth)"
SLOW_TO_LOAD = sample.WIDGET.replace(
    "export default", "await new Promise((go) => setTimeout(go, 2500));\nexport default"
)


def png(width):
    Image.new("RGB", (width, 5)).save(content := io.BytesIO(), "png")
    return content.getvalue()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "sub").mkdir()
    for name, width in FILES.items():
        (folder / name).write_bytes(png(width))
    (folder / "beside.py").write_text("WORDS = 'a module beside it'")
    pasted = {"pasted.png": {"image/png": base64.b64encode(png(15)).decode()}}
    prose = [new_markdown_cell(PROSE, attachments=pasted), new_raw_cell("a raw cell")]
    sample.write_lesson(folder / "My notebook.ipynb", "Mine", *prose, *map(new_code_cell, CELLS))
    sample.write_lesson(folder / "1-slow.ipynb", "Slow", new_code_cell(SLOW_TO_LOAD))
    return folder


@contextmanager
def course_site(folder):
    """Another site than 127.0.0.1, to a browser, though on the same loopback."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        try:
            yield f"http://localhost:{site.server_port}"
        finally:
            site.shutdown()


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with course_site(folder) as allowed, course_site(folder) as other:
        yield folder, allowed, other


@pytest.fixture(scope="module")
def server(folder, sites):
    with launch.serve(folder, "--embed-in", sites[1], token="abc") as server:
        yield server


def pictures_before_and_after_a_move(page, url):
    page.goto(url)
    for words in WORDS:
        expect(page.get_by_text(words)).to_be_visible()
    complete = f"(widths) => widths.length == {len(FILES) + 4} && widths.every(Boolean) && widths"
    before = page.wait_for_function(f"({complete})({WIDTHS})").json_value()
    page.locator(".noUi-handle").press("ArrowRight")
    after = page.wait_for_function(f"String({WIDTHS}) != String({before}) && ({complete})({WIDTHS})")
    return before, after.json_value()


def test_it_shows_what_plain_voila_shows(new_page, folder, server):
    ours = pictures_before_and_after_a_move(new_page(), launch.lesson_url(server.url, "My%20notebook"))
    with launch.plain_voila(folder / "My notebook.ipynb") as url:
        assert ours == pictures_before_and_after_a_move(new_page(), url)
    assert set(ours[0]) > {*FILES.values(), 15}


def test_a_named_site_may_frame_a_page_whose_widget_then_works_however_slow_to_load(page, sites, server):
    folder, allowed, other = sites
    (folder / "index.html").write_text(f'<iframe src="{launch.lesson_url(server.url, "1-slow")}"></iframe>')
    page.goto(allowed)
    frame = page.frame_locator("iframe")
    frame.get_by_role("button", name="Ask").click()
    expect(frame.locator("output")).to_contain_text('"count":1')
    with page.expect_console_message(lambda message: "frame-ancestors" in message.text):
        page.goto(other)
    expect(frame.locator("h1", has_text="Slow")).to_have_count(0)


def test_a_frame_that_gets_no_cookie_offers_a_new_tab_in_which_the_page_works(page, sites, server):
    def without_cookies(route):
        """Chromium would keep them, where Safari does not."""
        answer = Visitor(route.request.url).http.get(route.request.url)
        route.fulfill(
            status=answer.status_code, content_type=answer.headers["Content-Type"], body=answer.content
        )

    folder, allowed, _ = sites
    link = launch.lesson_url(server.url, "1-slow", "#v=1")
    (folder / "index.html").write_text(f'<iframe src="{link}" width="700" height="400"></iframe>')
    page.route(link.partition("1-slow")[0] + "**", without_cookies)
    page.goto(allowed)
    banner = page.frame_locator("iframe").locator(".irp-banner")
    expect(banner).to_contain_text("could not start inside another page")
    expect(banner.get_by_role("button", name="Reload")).to_be_hidden()
    with page.context.expect_page() as opened:
        banner.get_by_role("link", name="Open in a new tab").click()
    assert ask(opened.value)["count"] == 1
    assert opened.value.url == link
