import pytest

from tests.simulator.desk import Desk


@pytest.fixture
def desk():
    return Desk()
