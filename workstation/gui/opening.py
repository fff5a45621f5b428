"""The ways into the viewer: choosing files, pasting, and dropping on the window."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from PySide6.QtCore import QEvent, QMimeData, QObject, Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from workstation.gui.bridge import Bridge
from workstation.gui.files import file_dialog
from workstation.gui.importing import Importing
from workstation.gui.look import Look
from workstation.gui.viewer import Viewer
from workstation.phrases import phrase
from workstation.service import Trouble
from workstation.service.opening import pasted_bytes


class Opening(QObject):
    def __init__(self, window: QWidget, bridge: Bridge, look: Look, importing: Importing) -> None:
        super().__init__(window)
        self._window, self._bridge, self._look, self._importing = window, bridge, look, importing
        # Not the desk's thread, where a long log would hold up arrivals and sends.
        self._worker = ThreadPoolExecutor(1, "opening")
        self._pastes: list[tempfile.TemporaryDirectory[str]] = []
        window.setAcceptDrops(True)
        window.installEventFilter(self)

    def choose_files(self) -> None:
        dialog = file_dialog(self._window, self._look.say("opening.open"))
        dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
        dialog.filesSelected.connect(lambda names: self.open([Path(name) for name in names]))
        dialog.open()

    def paste(self) -> None:
        copied = QApplication.clipboard().mimeData()
        if not (copied and self._open_data(copied)):
            self._bridge.told.emit(self._look.say("opening.nothing_copied"))

    def open(self, paths: list[Path]) -> Viewer:
        viewer = Viewer(self._window, self._bridge, self._look, self._worker, paths)
        viewer.wants_journalling.connect(lambda: self._importing.start(paths, evidence=True))
        viewer.setAcceptDrops(True)
        viewer.installEventFilter(self)
        viewer.show()
        return viewer

    def close(self) -> None:
        for viewer in self._window.findChildren(Viewer):
            viewer.reject()
        self._worker.shutdown(cancel_futures=True)
        for folder in self._pastes:
            folder.cleanup()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # What is dragged inside the program is a selection on the move, and nothing to open.
        if not isinstance(event, QDropEvent) or event.source() is not None:
            return False
        data = event.mimeData()
        if _files(data) or data.text().strip():
            # Never the proposed action: after a move, the sender would delete its file.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            if event.type() == QEvent.Type.Drop:
                self._open_data(data)
        return True

    def _open_data(self, data: QMimeData) -> bool:
        if paths := _files(data):
            self.open(paths)
        elif data.text().strip():
            self._open_text(data.text())
        else:
            return False
        return True

    def _open_text(self, text: str) -> None:
        try:
            self._pastes.append(tempfile.TemporaryDirectory(prefix="b3ws-"))
            path = Path(self._pastes[-1].name) / self._look.say("opening.pasted_name")
            path.write_bytes(pasted_bytes(text))
        except OSError as error:
            what = phrase("window.cannot_save", path=error.filename, cause=error.strerror)
            self._bridge.failed.emit(Trouble(what))
        else:
            self.open([path])


def _files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
