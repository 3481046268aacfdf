"""Servers and a browser for the tests in this folder. `tests.launch.lesson_url` gives a lesson's address."""

import sys
import uuid

import psutil
import pytest

from tests import launch
from tests.server import sample


@pytest.fixture(scope="session")
def voila_url():
    with launch.serve() as server:
        yield server.url


@pytest.fixture(scope="session")
def lab_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="session")
def lab_url(lab_folder):
    with launch.lab(lab_folder) as server:
        yield server.url


@pytest.fixture(params=["voila_url", "lab_url"])
def url(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def sample_folder(tmp_path_factory):
    folder = sample.write_lessons(tmp_path_factory.mktemp("lessons"))
    sample.write_lesson(folder / "own.ipynb", "Own")
    return folder


@pytest.fixture(scope="session")
def sample_server(sample_folder):
    """`irp serve` on the tiny lessons of `tests.server.sample`."""
    with launch.serve(sample_folder) as server:
        if sys.platform == "linux":  # so that a server that runs away fails the test, and not the machine
            psutil.Process(server.process.pid).rlimit(psutil.RLIMIT_DATA, (2**31, 2**31))
        yield server


@pytest.fixture
def served(sample_server, sample_folder):
    """Serves a notebook of the given cells, and returns the server's address and the notebook's name."""

    def publish(*cells):
        # A server lists its notebooks once, but reads one again when it has changed.
        sample.write_lesson(sample_folder / "own.ipynb", "Own", *cells)
        return sample_server.url, "own"

    return publish


@pytest.fixture
def in_lab(lab_url, lab_folder):
    """As `served`, in JupyterLab."""

    def publish(*cells):
        name = uuid.uuid4().hex  # An old name would bring back its old kernel.
        sample.write_lesson(lab_folder / f"{name}.ipynb", "Own", *cells)
        return lab_url, name

    return publish


@pytest.fixture(params=["served", "in_lab"])
def publish(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def browser():
    # The shell is Chromium without its window, and opens a page for half the processor time.
    with launch.chromium(("chromium-headless-shell", *launch.CHROMIUM)) as browser:
        yield browser


@pytest.fixture
def new_page(browser):
    """Opens pages, each as a different visitor; it takes the options of Playwright's `new_context`."""
    contexts = []

    def open_page(**options):
        contexts.append(browser.new_context(**{"viewport": launch.LAPTOP, **options}))
        contexts[-1].set_default_timeout(60_000)
        return contexts[-1].new_page()

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def page(new_page):
    return new_page()
