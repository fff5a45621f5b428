import os

import pytest

from tests.broker.queues import Queues
from tests.broker.rabbit import Rabbit

# Set before Qt is imported, so the tests need no display and open no window.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session")
def rabbit(tmp_path_factory):
    """Shared, so a test that stops it must start it again."""
    with Rabbit(tmp_path_factory.mktemp("rabbit")) as broker:
        yield broker


@pytest.fixture
def queues(rabbit, monkeypatch):
    monkeypatch.setenv("B3WS_PASSWORD_GATEWAY", rabbit.password)
    return Queues(rabbit)
