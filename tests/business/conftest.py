from contextlib import closing

import pytest

from tests.business.bench import Bench


@pytest.fixture
def bench(tmp_path):
    """Closing it checks that a fresh fold equals the live tables."""
    with closing(Bench(tmp_path / "home")) as opened:
        yield opened
