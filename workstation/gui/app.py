"""Starts Qt and its event loop for the window or the demo."""

import asyncio
import logging
import os
import signal
import sys
import tempfile
from collections.abc import Awaitable, Callable
from contextlib import ExitStack
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

import qasync
from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QMessageBox

from workstation.demo import Training, training_queues
from workstation.gui.first_start import FirstStart
from workstation.gui.look import plain_tip
from workstation.gui.tour import Tour
from workstation.gui.workplace import Workplace, speak
from workstation.phrases import Language, phrase
from workstation.service import DeskError, Refused, Trouble, is_home

log = logging.getLogger(__name__)


def run_window(home: Path) -> int:
    if not _has_display():
        raise Refused(phrase("start.no_display"))
    app = _application()
    if not is_home(home):
        first_start = FirstStart(home, speak(app, Language.PT))
        if not first_start.dialog.exec():
            return 0
    try:
        _run(app, home, None, _until_closed)
    except DeskError as error:
        # Started from a menu, nobody reads standard error.
        if app.platformName() != "offscreen":
            QMessageBox.critical(None, "B3 Workstation", plain_tip(error.text(Language.PT)))
        raise
    return 0


def run_demo(
    home: Path | None,
    screenshots: Path | None,
    language: str,
    drill: str | None = None,
    broker_url: str | None = None,
) -> int:
    scripted = screenshots is not None or not _has_display() or _is_offscreen()
    if scripted:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        qInstallMessageHandler(_drop_offscreen_noise)
    app = _application()
    with ExitStack() as ending:
        broker = None if broker_url is None else ending.enter_context(training_queues(broker_url))
        spare = ending.enter_context(
            tempfile.TemporaryDirectory(prefix="b3ws-training-", ignore_cleanup_errors=True)
        )
        if home is None or is_home(home):  # Training never touches an existing home.
            home = Path(spare)
        training = Training(home, Language(language), speed=0 if scripted else 1, broker=broker)
        if broker:
            ending.callback(training.leave_broker)
        training.furnish()

        async def play(place: Workplace) -> None:
            place.run_beside(training.play())
            if drill:
                place.drill_menu.start(drill)
            if scripted:
                folder = screenshots or Path(tempfile.mkdtemp(prefix="b3ws-screenshots-"))
                tour = Tour(place, training, folder)
                await (tour.show_drill(drill) if drill else tour.play())
            else:
                await _until_closed(place)

        _run(app, home, training, play)
    return 0


def _has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def _drop_offscreen_noise(kind: QtMsgType, context: QMessageLogContext, text: str) -> None:
    if not text.startswith("This plugin does not support"):
        print(text, file=sys.stderr)


def _is_offscreen() -> bool:
    return os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal"))


def _application() -> QApplication:
    app = QApplication.instance() or QApplication(["b3ws"])
    assert isinstance(app, QApplication)
    app.setApplicationName("B3 Workstation")
    app.setQuitOnLastWindowClosed(False)  # The link is stopped in order first.
    return app


def _run(
    app: QApplication,
    home: Path,
    training: Training | None,
    work: Callable[[Workplace], Awaitable[None]],
) -> None:
    with qasync.QEventLoop(app) as loop:
        asyncio.set_event_loop(loop)
        place = Workplace(app, loop, home, training)
        logbook = RotatingFileHandler(home / "b3ws.log", maxBytes=2**21, backupCount=3, delay=True)
        logbook.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        logging.getLogger().addHandler(logbook)

        def report(
            kind: type[BaseException], error: BaseException, trace: TracebackType | None
        ) -> None:
            log.error("Unexpected failure in the window", exc_info=(kind, error, trace))
            place.window.show_failure(Trouble(phrase("home.bug", cause=repr(error))))

        async def work_and_stop() -> None:
            # In one run: between two, Qt would step the links' tasks with no loop running.
            try:
                await work(place)
            finally:
                sys.excepthook = sys.__excepthook__
                await place.stop()

        sys.excepthook = report
        place.window.show()
        try:
            loop.run_until_complete(work_and_stop())
        finally:
            logbook.close()


async def _until_closed(place: Workplace) -> None:
    closed = asyncio.Event()
    place.window.closed.connect(closed.set)
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda *_: place.window.close_anyway())
    await closed.wait()
