import pytest

from tests.cli.running import invoke
from tests.service.support import MORNING, clock, desk, home, morning

__all__ = ["clock", "desk", "home", "morning"]


@pytest.fixture
def b3ws(home):
    return lambda *arguments: invoke("--home", home, *arguments)


@pytest.fixture
def busy(b3ws):
    """The command, on a home that has taken in the constructed morning."""
    assert b3ws("import", *MORNING).exit_code == 0
    return b3ws
