"""A tray notice and a sound for an urgent alarm, if the settings ask for them."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QSystemTrayIcon, QWidget

from workstation.gui.look import Look
from workstation.service import Alarm, Overview

# Some Linux desktops read a notice as markup.
_NO_MARKUP = str.maketrans("<>&", "\u2039\u203a\uff06")


class Notifier(QObject):
    noticed = Signal(str)
    sounded = Signal()

    def __init__(self, window: QWidget, look: Look) -> None:
        super().__init__(window)
        self._window, self._look = window, look
        self._known: set[tuple[str, object]] = set()
        self._tray: QSystemTrayIcon | None = None
        self.noticed.connect(self._show_in_tray)
        self.sounded.connect(QApplication.beep)

    def consider(self, alarms: Sequence[Alarm], overview: Overview) -> None:
        """Each case rings once, however long it stands."""
        cases = {
            (alarm.kind, case): alarm
            for alarm in alarms
            if alarm.urgent
            for case in alarm.ids or alarm.seqs or range(alarm.count)
        }
        new = next((alarm for case, alarm in cases.items() if case not in self._known), None)
        self._known = set(cases)
        if new and overview.tray_notice:
            self.noticed.emit(self._look.spell(new.what).translate(_NO_MARKUP))
        if new and overview.sound:
            self.sounded.emit()

    def _show_in_tray(self, text: str) -> None:
        QApplication.alert(self._window)
        if QSystemTrayIcon.isSystemTrayAvailable():
            if self._tray is None:
                self._tray = QSystemTrayIcon(QApplication.windowIcon(), self)
                self._tray.messageClicked.connect(self._window.activateWindow)
                self._tray.show()
            title, icon = self._window.windowTitle(), QSystemTrayIcon.MessageIcon.Warning
            self._tray.showMessage(title, text, icon)
