"""The real window over a stage's desk: keys go in, and the panes' cells come out."""

import asyncio

from PySide6.QtCore import QEvent
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from workstation.gui.bridge import Bridge
from workstation.gui.window import Window
from workstation.gui.workplace import speak
from workstation.phrases import Language


class Keyboard:
    """No link runs behind this window, so it sees only the passes that the stage makes."""

    def __init__(self, app, stage):
        self._app, self._stage = app, stage
        # A clerk pauses between two choices in one box, and these keys do not.
        self._interval = app.keyboardInputInterval()
        app.setKeyboardInputInterval(0)
        self._loop = asyncio.new_event_loop()
        self.look = speak(app, Language.PT)
        self.bridge = Bridge(stage.thread)
        self.failures = []
        self.bridge.failed.connect(self.failures.append)
        self.window = Window(self.bridge, self.look, self._loop)
        self.bridge.setParent(self.window)
        self.window.show()
        self.refresh()

    def close(self):
        self.bridge.close()
        self.window.close_anyway()
        self.window.deleteLater()
        self._app.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        self._loop.close()
        self._app.setKeyboardInputInterval(self._interval)

    def refresh(self):
        self.bridge.pulse()
        self._drain()

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(self._focus(), combination.key(), combination.keyboardModifiers())
            self._drain()

    def type(self, text):
        """A tab is the Tab key, and a line break is Enter."""
        for letter in text:
            if letter in "\t\n":
                self.press("Tab" if letter == "\t" else "Return")
            else:
                QTest.keyClicks(self._focus(), letter)
        self._drain()

    def tab_to(self, widget):
        for _ in range(40):
            if self._focus() is widget:
                return
            self.press("Tab")
        raise AssertionError(f"Tab does not reach {widget.objectName()}")

    def select(self, table, wanted):
        """Selects the one row that is wanted, and gives its cells by column."""
        table.select(wanted)
        self._drain()
        assert len(table.selected()) == 1, f"{len(table.selected())} rows of {table.objectName()}"
        return shown(table)[table.currentIndex().row()]

    def dialog(self):
        tops = (each for each in QApplication.topLevelWindows() if each.isVisible())
        if len(list(tops)) == 1:  # Looking through every child of the window is slow.
            return None
        dialogs = reversed(self.window.findChildren(QDialog))  # The one on top.
        return next((each for each in dialogs if each.isVisible()), None)

    def _focus(self):
        top = self.dialog() or self.window
        if QApplication.activeWindow() is not top:
            top.activateWindow()
            assert QTest.qWaitForWindowActive(top)
        return top.focusWidget() or top

    def _drain(self):
        self._app.processEvents()
        while self.bridge.unanswered:
            self._stage.ask(lambda _: None)  # The desk works in order.
            self._app.processEvents()
        assert not self.failures, self.failures[0].text()


def shown(table):
    model = table.model()
    names = [column.title.removeprefix("columns.") for column in model.columns]
    return [
        {name: model.index(row, number).data() for number, name in enumerate(names)}
        for row in range(model.rowCount())
    ]
