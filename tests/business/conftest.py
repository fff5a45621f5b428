from contextlib import closing

import pytest

from tests.business.bench import Bench
from tests.business.schemas import shared_models

__all__ = ["shared_models"]


@pytest.fixture
def bench(tmp_path):
    """Closing it checks that a fresh fold equals the live tables."""
    with closing(Bench(tmp_path / "home")) as opened:
        yield opened
