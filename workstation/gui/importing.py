"""Imports files that the clerk picks, in another process, with progress and a way to stop."""

import asyncio
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QProgressBar, QPushButton, QWidget

from workstation.gui.bridge import Bridge
from workstation.gui.files import file_dialog
from workstation.gui.look import Look
from workstation.phrases import phrase
from workstation.service import DeskError, Imported, Trouble
from workstation.service.jobs import import_apart


class Importing(QWidget):
    def __init__(self, bridge: Bridge, look: Look, loop: asyncio.AbstractEventLoop) -> None:
        super().__init__()
        self._bridge, self._look, self._loop = bridge, look, loop
        self._waiting: list[tuple[Path, bool]] = []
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
        dialog = file_dialog(self.window(), self._look.say("window.import"))
        dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
        dialog.filesSelected.connect(lambda names: self.start([Path(name) for name in names]))
        dialog.open()

    def start(self, paths: Sequence[Path], *, evidence: bool = False) -> None:
        if self._bridge.refusal:
            self._bridge.failed.emit(self._bridge.refusal)
            return
        self._waiting += [(path, evidence) for path in paths]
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
                found += await self._import(*self._waiting.pop(0))
        except asyncio.CancelledError:
            self._bridge.told.emit(self._look.say("window.import_stopped"))
            raise
        else:
            self._report(found)
        finally:
            self._waiting.clear()
            self.hide()

    async def _import(self, path: Path, evidence: bool) -> list[Imported]:
        """A file's failure stays in the banner, and does not stop the next file."""
        try:
            desk = self._bridge.desk
            found = await import_apart(
                desk.home, path, self._progress, evidence=evidence, clock=desk.clock
            )
        except DeskError as error:
            self._fail(path, error.problems[0].what)
        except OSError as error:
            self._fail(path, error.strerror)
        else:
            if problem := next((each.problem for each in found if each.problem), None):
                self._fail(path, problem.what)
            return found
        return []

    def _fail(self, path: Path, cause: object) -> None:
        what = phrase("window.import_fault", name=path.name, cause=cause)
        self._bridge.failed.emit(Trouble(what))

    def _progress(self, done: int, size: int) -> None:
        self._bar.setValue(100 * done // max(size, 1))

    def _report(self, found: list[Imported]) -> None:
        figures = {
            n: sum(getattr(each, n) for each in found) for n in ("messages", "new", "invalid")
        }
        notes = (n for each in found for n in each.repairs if n.key.startswith("instruments."))
        said = [self._look.say("window.imported", **figures), *map(self._look.spell, notes)]
        self._bridge.told.emit(" ".join(dict.fromkeys(said)))
        self._bridge.pulse()
