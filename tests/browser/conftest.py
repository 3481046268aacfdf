"""Servers and a browser for the tests in this folder. `tests.launch.lesson_url` gives a lesson's address."""

import pytest

from tests import launch


@pytest.fixture(scope="session")
def voila_url():
    with launch.serve() as server:
        yield server.url


@pytest.fixture(scope="session")
def lab_url():
    with launch.lab() as server:
        yield server.url


@pytest.fixture(params=["voila_url", "lab_url"])
def url(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def browser():
    with launch.chromium() as browser:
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
