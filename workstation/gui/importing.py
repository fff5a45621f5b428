"""Imports files that the clerk picks, in another process, with progress and a way to stop."""

import asyncio
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QProgressBar, QPushButton, QWidget

from workstation.gui.bridge import Bridge
from workstation.gui.look import Look
from workstation.service import DeskError, Imported
from workstation.service.jobs import import_apart


class Importing(QWidget):
    def __init__(self, bridge: Bridge, look: Look, loop: asyncio.AbstractEventLoop) -> None:
        super().__init__()
        self._bridge, self._look, self._loop = bridge, look, loop
        self._waiting: list[Path] = []
        self.task: asyncio.Task[None] | None = None
        self._bar = QProgressBar(maximum=100)
        self._bar.setAccessibleName(look.say("window.import"))
        stop = QPushButton(look.say("window.stop"))
        stop.setProperty("role", "link")
        stop.clicked.connect(self.cancel)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._bar)
        layout.addWidget(stop)

    def choose_files(self) -> None:
        dialog = QFileDialog(self.window(), self._look.say("window.import"))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
        dialog.filesSelected.connect(lambda names: self.start([Path(name) for name in names]))
        dialog.open()

    def start(self, paths: Sequence[Path]) -> None:
        self._waiting += paths
        if self.task is None or self.task.done():
            self.task = self._loop.create_task(self._run())

    def cancel(self) -> None:
        if self.task:
            self.task.cancel()

    async def _run(self) -> None:
        found: list[Imported] = []
        self.show()
        try:
            while self._waiting:
                self._bar.setValue(0)
                found += await import_apart(
                    self._bridge.desk.home, self._waiting.pop(0), self._progress
                )
        except asyncio.CancelledError:
            self._bridge.told.emit(self._look.say("window.import_stopped"))
            raise
        except DeskError as error:
            self._bridge.failed.emit(error)
        else:
            self._report(found)
        finally:
            self._waiting.clear()
            self.hide()

    def _progress(self, done: int, size: int) -> None:
        self._bar.setValue(100 * done // max(size, 1))

    def _report(self, found: list[Imported]) -> None:
        look = self._look
        figures = {
            n: sum(getattr(each, n) for each in found) for n in ("messages", "new", "invalid")
        }
        faults = [
            f"{Path(i.file).name}: {i.problem.text(look.language)}" for i in found if i.problem
        ]
        self._bridge.told.emit(" ".join([*faults[:1], look.say("window.imported", **figures)]))
        self._bridge.pulse()
