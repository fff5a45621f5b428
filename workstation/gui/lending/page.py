"""What the lending dialogs share: a form that fits the window, and reads that may outlive it."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDialog, QLabel, QVBoxLayout, QWidget

from workstation.gui.bridge import Bridge
from workstation.gui.forms import Form
from workstation.gui.look import Look, set_role
from workstation.gui.pane import add_button, make_action

T = TypeVar("T")
_LINES = QSize(56, 36)


class Page(QDialog):
    def __init__(self, form: str, title: str, parent: QWidget, bridge: Bridge, look: Look) -> None:
        super().__init__(parent)
        self.bridge, self.look = bridge, look
        self.form = Form(form, look, self)
        QVBoxLayout(self).addWidget(self.form.root)
        self.is_over = False
        self.setObjectName(form)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        line = self.fontMetrics().height()
        self.resize((_LINES * line).boundedTo(parent.window().size() - QSize(line, line)))

    def done(self, result: int) -> None:
        self.is_over = True
        super().done(result)

    def while_open(self, then: Callable[[T], object]) -> Callable[[T], None]:
        """An answer from the desk may come after the widgets are gone."""

        def take(value: T) -> None:
            if not self.is_over:
                then(value)

        return take

    def button(
        self, key: str, shortcut: str, run: Callable[[], object], *, main: bool = False
    ) -> QAction:
        action = make_action(self, self.look.say(key), shortcut, run)
        add_button(self.form, action, main=main)
        return action

    def tell(self, name: str, text: str, role: str | None = None) -> None:
        label = self.form.get(QLabel, name)
        label.setText(text)
        label.setVisible(bool(text))
        if role is not None:
            set_role(label, role)
