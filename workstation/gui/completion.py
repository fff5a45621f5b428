"""Offers values as one types. Nothing is taken from the list unless the clerk picks it."""

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QCompleter, QLineEdit
from shiboken6 import isValid

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.directory import Directory
from workstation.service import Desk

_OFFERED = 10
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_LEAVING = (Qt.Key.Key_Tab, Qt.Key.Key_Backtab, *_ENTER)


class Suggestions(QObject):
    """A list under a line. Picking an entry puts its first word in the line."""

    def __init__(self, line: QLineEdit) -> None:
        super().__init__(line)
        self._line = line
        self._offers = QStringListModel(self)
        self._completer = QCompleter(self._offers, self)
        self._completer.setWidget(line)
        self._completer.setMaxVisibleItems(_OFFERED)
        self._completer.activated.connect(self._pick)
        self._popup: QAbstractItemView | None = None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        if self._popup is None or event.key() not in _LEAVING:
            return False
        offer = self._popup.currentIndex().data()
        self._popup.hide()
        if offer:
            self._pick(offer)
            if event.key() in _ENTER:  # It only picks: in a dialog it would also send, unread.
                return True
        # The list would swallow this key, and a fast typist's quantity would join the account.
        QApplication.sendEvent(self._line, QKeyEvent(event.type(), event.key(), event.modifiers()))
        return True

    def suggest(self, found: list[str]) -> None:
        self._offers.setStringList(found)
        if found and self._popup is None and (popup := self._completer.popup()):
            self._popup = popup
            popup.installEventFilter(self)
        if self._popup is None:
            return
        if found:
            self._popup.setMinimumWidth(self._popup.sizeHintForColumn(0) + self._line.height())
            self._completer.complete()
        else:
            self._popup.hide()

    def _pick(self, offer: str) -> None:
        self._line.setText(offer.partition(" ")[0])
        self._line.setModified(True)


class Completion(Suggestions):
    """Of accounts, from the account book."""

    def __init__(self, line: QLineEdit, directory: Directory) -> None:
        super().__init__(line)
        self._directory = directory
        line.textEdited.connect(self._offer)

    def _offer(self, typed: str) -> None:
        found = self._directory.matching(typed, _OFFERED) if typed.strip() else []
        self.suggest([self._directory.named(each.number) for each in found])


class TickerCompletion(Suggestions):
    """From the instrument master, which is too large to keep on this thread."""

    def __init__(self, line: QLineEdit, bridge: Bridge) -> None:
        super().__init__(line)
        self._reads = Latest(bridge)
        line.textEdited.connect(self._offer)

    def _offer(self, typed: str) -> None:
        def read(desk: Desk) -> list[str]:
            found = desk.instruments.find(typed, limit=_OFFERED) if typed.strip() else []
            listed = (each.instrument for each in found if each.instrument.ticker)
            return [" · ".join(filter(None, (each.ticker, each.name))) for each in listed]

        def took(found: list[str]) -> None:
            # The clerk may have typed on, moved on or closed the form.
            if isValid(self._line) and self._line.hasFocus() and self._line.text() == typed:
                self.suggest(found)

        self._reads.ask(read, took)
