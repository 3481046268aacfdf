from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

LIVE_FOLDERS = [Path(__file__).parent / name for name in ("browser", "server")]


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses by the marks
def pytest_collection_modifyitems(items):
    """A test is live by its folder or its mark, and every live test is slow."""
    for item in items:
        if item.get_closest_marker("live") or any(map(item.path.is_relative_to, LIVE_FOLDERS)):
            item.add_marker("live")
            item.add_marker("slow")
