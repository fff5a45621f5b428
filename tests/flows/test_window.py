import pytest

from tests.flows.script import window_scripts
from tests.flows.window_runner import play_from_the_window

pytestmark = pytest.mark.qt_log_ignore("^This plugin does not support", extend=True)


@pytest.mark.parametrize("script", window_scripts(), ids=str)
def test_the_flow_runs_from_the_window(script, tmp_path, qapp):
    play_from_the_window(script, tmp_path / "home", qapp)
