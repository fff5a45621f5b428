"""Collects garbage on Qt's thread alone.

Python collects on whichever thread happens to allocate, and freeing a Qt object on the desk's
thread crashes Qt.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_EVERY_MS = 250


class Collector(QTimer):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=_EVERY_MS)
        self.timeout.connect(_collect_what_is_due)
        gc.disable()
        self.start()

    def hand_back(self) -> None:
        """Call it once the other threads have ended."""
        self.stop()
        gc.enable()


def _collect_what_is_due() -> None:
    generations = enumerate(zip(gc.get_count(), gc.get_threshold(), strict=True))
    if due := [number for number, (count, threshold) in generations if count > threshold]:
        gc.collect(max(due))
