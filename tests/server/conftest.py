import pytest

from tests.server import sample


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return sample.write_lessons(tmp_path_factory.mktemp("lessons"))
