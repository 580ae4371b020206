import pytest

from tests.bench import Bench


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path, "script.sb")
