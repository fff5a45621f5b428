"""Loads a Designer form. A text in it that starts with @ is the key of a phrase."""

from typing import TypeVar

from PySide6.QtCore import QObject, Qt
from PySide6.QtUiTools import QUiLoader
from PySide6.QtWidgets import QLabel, QTabWidget, QVBoxLayout, QWidget

from workstation.data import UI
from workstation.gui.look import Look

T = TypeVar("T", bound=QObject)
_TEXTS = ("text", "placeholderText", "accessibleName", "windowTitle")


class Form:
    def __init__(self, name: str, look: Look, parent: QWidget | None = None) -> None:
        self.root = QUiLoader().load(str(UI / f"{name}.ui"), parent)
        for widget in [self.root, *self.root.findChildren(QWidget)]:
            for each in _TEXTS:
                value = widget.property(each)
                if isinstance(value, str) and value.startswith("@"):
                    widget.setProperty(each, look.say(value[1:]))
            if isinstance(widget, QLabel):  # Outside text must never be taken for markup.
                widget.setTextFormat(Qt.TextFormat.PlainText)
            elif isinstance(widget, QTabWidget):
                for tab in range(widget.count()):
                    widget.setTabText(tab, look.say(widget.tabText(tab)[1:]))

    @staticmethod
    def filling(holder: QWidget, name: str, look: Look) -> "Form":
        form = Form(name, look, holder)
        layout = QVBoxLayout(holder)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(form.root)
        return form

    def get(self, kind: type[T], name: str) -> T:
        found = self.root.findChild(kind, name)
        assert found is not None, name
        return found

    def put(self, slot: str, widget: QWidget) -> None:
        layout = self.get(QWidget, slot).layout()
        assert layout is not None, slot
        layout.addWidget(widget)
