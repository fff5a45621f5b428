from contextlib import closing

import pytest

from tests.reconciliation.floor import Floor


@pytest.fixture
def floor(tmp_path):
    """Closing it checks that a fresh fold equals the live tables."""
    with closing(Floor(tmp_path / "home")) as opened:
        yield opened
