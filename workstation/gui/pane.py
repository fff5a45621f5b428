"""What the panes share: their form, their actions, and refreshing only while they are seen."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from workstation.gui.bridge import Bridge
from workstation.gui.forms import Form
from workstation.gui.look import Look, plain_tip
from workstation.gui.table import Table


def make_action(owner: QWidget, text: str, shortcut: str, run: Callable[[], object]) -> QAction:
    action = QAction(text, owner)
    # The keypad's Enter is another key to Qt.
    keys = dict.fromkeys([shortcut, shortcut.replace("Return", "Enter")])
    action.setShortcuts([QKeySequence(each) for each in keys if each])
    action.setAutoRepeat(False)
    action.triggered.connect(lambda: run())
    owner.addAction(action)
    allow(action, None)
    return action


def allow(action: QAction, why_not: str | None) -> None:
    """Enables the action, or disables it with the reason."""
    why_not = action.property("forbidden") or why_not
    action.setEnabled(why_not is None)
    keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setToolTip(plain_tip(why_not or f"{action.iconText()} {keys}"))


def writing(action: QAction, bridge: Bridge, look: Look) -> QAction:
    """For an action that changes the desk. Where nothing may, it is disabled for good."""
    if bridge.refusal:
        action.setProperty("forbidden", bridge.refusal.text(look.language))
        allow(action, None)
    return action


def add_button(form: Form, action: QAction, *, main: bool = False) -> None:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setProperty("role", "main" if main else "action")
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    form.put("buttons", button)


class Pane(QWidget):
    counted = Signal(int)
    """The number to show beside its name."""
    wants_message = Signal(int)
    wants_story = Signal(str)
    wants_allocation = Signal(str)

    table: Table[Any]
    shortcut = ""
    """For a pane past the ten that Ctrl and a digit reach."""

    def __init__(self, form: str, bridge: Bridge, look: Look) -> None:
        super().__init__()
        self.bridge = bridge
        self.look = look
        self.form = Form.filling(self, form, look)
        self.filter = self.form.root.findChild(QLineEdit, "filter")
        if self.filter:
            self.filter.installEventFilter(self)
        self._stale = True
        bridge.changed.connect(self._changed)

    def menu_actions(self) -> list[QAction]:
        return self.actions()

    def action(self, key: str, shortcut: str, run: Callable[[], object]) -> QAction:
        return make_action(self, self.look.say(key), shortcut, run)

    def decision(self, key: str, shortcut: str, run: Callable[[], object]) -> QAction:
        return writing(self.action(key, shortcut, run), self.bridge, self.look)

    def filter_text(self) -> str:
        return self.filter.text().strip() if self.filter else ""

    def refresh(self) -> None:
        raise NotImplementedError

    def select_first_match(self) -> None:
        if not self.table.selected():
            self.table.selectRow(0)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._changed()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() != Qt.Key.Key_Escape:
            super().keyPressEvent(event)
            return
        if self.filter and (self.table.hasFocus() or self.filter.hasFocus()):
            self.filter.clear()
        self.table.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        leaves = (Qt.Key.Key_Down, Qt.Key.Key_Return, Qt.Key.Key_Enter)
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if isinstance(event, QKeyEvent) and pressed and event.key() in leaves:
            self.table.setFocus()
            self.select_first_match()
            return True
        return False

    def _changed(self) -> None:
        self._stale = not self.isVisible()
        if not self._stale:
            self.refresh()
