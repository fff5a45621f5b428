import os
import shutil
import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from tests.gui.seat import SAMPLES, label, run_python
from workstation.gui.first_start import FirstStart
from workstation.gui.workplace import speak
from workstation.phrases import Language
from workstation.service import Desk, create_home, is_home

NO_DISPLAY = {
    name: value
    for name, value in os.environ.items()
    if name not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
}


@pytest.fixture
def dialog(qapp, qtbot, tmp_path):
    start = FirstStart(tmp_path / "home", speak(qapp, Language.PT))
    qtbot.addWidget(start.dialog)
    start.dialog.show()
    yield start.dialog


def enter(qtbot, dialog, text):
    qtbot.keyClicks(dialog.focusWidget(), text)
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)


def test_a_bad_participant_is_explained_and_can_be_typed_over(dialog, qtbot, tmp_path):
    enter(qtbot, dialog, "120")
    assert "3-120" in label(dialog, "problems")
    assert not is_home(tmp_path / "home")
    enter(qtbot, dialog, "3-120")
    assert dialog.result() == QDialog.DialogCode.Accepted
    with Desk(tmp_path / "home") as desk:
        assert desk.overview().participant == "3-120"


def test_leaving_the_first_start_makes_nothing(dialog, qtbot, tmp_path):
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert not dialog.isVisible()
    assert not (tmp_path / "home").exists()


def test_the_demo_saves_a_picture_of_each_pane(tmp_path):
    words = "demo", "--language", "en", "--screenshots", str(tmp_path)
    done = run_python("-m", "workstation", *words)
    assert (done.returncode, done.stderr) == (0, "")
    pictures = {path.stem for path in tmp_path.glob("*.png")}
    assert pictures >= {"pending", "editor", "inbox", "sends", "alarms", "story", "closing"}
    assert pictures >= {"instruments", "reports", "hashes", "breaks", "closing"}
    assert pictures >= {"lending-form", "lending-book", "lending-offers", "lending-contracts"}
    assert "found the one break that was planted" in done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="has no SIGTERM")
def test_the_window_takes_in_files_and_ends_cleanly_when_the_system_asks(tmp_path, qtbot):
    create_home(tmp_path, "3-120")
    trade = tmp_path / "inbound" / "trade.xml"
    shutil.copy(SAMPLES / "morning" / "01-trade.xml", trade)
    command = sys.executable, "-m", "workstation", "--home", str(tmp_path)
    with subprocess.Popen(command, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"}) as window:
        try:
            qtbot.waitUntil(lambda: not trade.exists(), timeout=60_000)
            window.terminate()
            assert window.wait(60) == 0
        finally:
            window.kill()
    assert not (tmp_path / "b3ws.log").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="always has a display")
class TestWithNoDisplay:
    def test_the_demo_plays_the_morning_and_ends(self, tmp_path):
        done = run_python("-m", "workstation", "demo", env=NO_DISPLAY | {"TMPDIR": str(tmp_path)})
        assert (done.returncode, done.stderr) == (0, "")
        assert "records verify" in done.stdout

    def test_the_window_says_what_works_instead(self, tmp_path):
        done = run_python("-m", "workstation", "--home", str(tmp_path), env=NO_DISPLAY)
        assert done.returncode == 1
        assert "b3ws demo" in done.stderr
