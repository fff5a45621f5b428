"""The one dialog for confirming and asking. It never blocks, and a refusal shows inside it."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QWidget,
)

from workstation.gui.bridge import Bridge
from workstation.gui.forms import Form
from workstation.gui.look import Look
from workstation.service import Code, Desk, DeskError

T = TypeVar("T")
_ROWS_SHOWN = 8


def fill_with_codes(box: QComboBox, none: str, codes: Sequence[Code], look: Look) -> None:
    """The first entry is no code, so none is chosen for the clerk. Typing a number picks it."""
    box.addItem(none, None)
    for code in codes:
        box.addItem(f"{code.code} · {look.spell(code.label)}", code.code)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(10)
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0))


def is_asking(widget: QWidget) -> bool:
    return any(
        each.isVisible() and each.isModal() for each in widget.window().findChildren(QDialog)
    )


class _OnlyFreshEnter(QObject):
    """Ctrl+Enter asks the question. Pressed twice, or held, it must not answer it unread."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            and (
                event.isAutoRepeat()
                or bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
            )
        )


class Question:
    def __init__(
        self,
        parent: QWidget,
        look: Look,
        heading: str,
        verb: str,
        text: str = "",
        items: Sequence[str] = (),
    ) -> None:
        self._look = look
        self._form = form = Form("question", look, parent)
        assert isinstance(form.root, QDialog)
        self.dialog = form.root
        self.dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.dialog.setWindowTitle("B3 Workstation")
        self.dialog.setMinimumWidth(72 * self.dialog.fontMetrics().averageCharWidth())
        form.get(QLabel, "heading").setText(heading)
        _show_if_any(form.get(QLabel, "text"), text)
        _show_if_any(form.get(QLabel, "problems"), "")
        listed = form.get(QListWidget, "items")
        listed.addItems(items)
        listed.setVisible(bool(items))
        listed.setFixedHeight(
            listed.sizeHintForRow(0) * (min(len(items), _ROWS_SHOWN) + 1) if items else 0
        )
        if items:
            whole = listed.sizeHintForColumn(0) + 2 * listed.verticalScrollBar().sizeHint().width()
            listed.setMinimumWidth(min(whole, parent.window().width() * 4 // 5))
            # A dialog with a minimum of its own would not grow for the list, and would cut it.
            needed = self.dialog.minimumSizeHint().width()
            self.dialog.setMinimumWidth(max(self.dialog.minimumWidth(), needed))
        self._buttons = form.get(QDialogButtonBox, "buttons")
        self._ok = self._buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._ok.setText(verb)
        self._cancel = self._buttons.button(QDialogButtonBox.StandardButton.Cancel)
        self._cancel.setText(look.say("window.back"))
        self._buttons.rejected.connect(self.dialog.reject)
        self._entries: list[QWidget] = []

    def add_line(self, label: str, value: str = "") -> QLineEdit:
        line = QLineEdit(value)
        line.selectAll()
        self._add(label, line)
        return line

    def add_remark(self) -> QLabel:
        """A line of text below the last entry."""
        remark = QLabel(textFormat=Qt.TextFormat.PlainText)
        remark.setObjectName("remark")
        self._form.get(QFormLayout, "entries").addRow("", remark)
        return remark

    def add_choice(self, label: str, choices: Sequence[str]) -> QComboBox:
        box = QComboBox()
        box.addItems(choices)
        self._add(label, box)
        return box

    def add_check(self, label: str) -> QCheckBox:
        box = QCheckBox(self._look.say(label))
        self._add(None, box)
        return box

    def add_codes(
        self,
        label: str,
        codes: Sequence[Code],
        none: str = "window.choose",
        code: str | None = None,
    ) -> QComboBox:
        box = QComboBox()
        fill_with_codes(box, self._look.say(none), codes, self._look)
        box.setCurrentIndex(max(0, box.findData(code)))
        self._add(label, box)
        return box

    def confirm(self, then: Callable[[], object], *, risky: bool = False) -> None:
        """With `risky`, Enter goes back."""
        self._buttons.accepted.connect(self.dialog.accept)
        self.dialog.accepted.connect(then)
        self._open(risky)

    def inform(self) -> None:
        self._cancel.hide()
        self.confirm(lambda: None)

    def act(
        self,
        bridge: Bridge,
        prepare: Callable[[], Callable[[Desk], T]],
        then: Callable[[T], object] | None = None,
        *,
        risky: bool = False,
    ) -> None:
        """On OK, `prepare` reads the entries and gives the work. A refusal keeps the dialog."""
        closed: list[int] = []
        self.dialog.finished.connect(closed.append)

        def start() -> None:
            self._buttons.setEnabled(False)  # A second Enter must not do it twice.
            try:
                bridge.act(prepare(), done, refused)
            except DeskError as error:
                refused(error)

        def done(result: T) -> None:
            if not closed:
                self.dialog.accept()
            if then:
                then(result)

        def refused(error: DeskError) -> None:
            if closed:
                bridge.failed.emit(error)
                return
            lines = error.text(self._look.language).splitlines()
            shown = lines[:_ROWS_SHOWN] + ["…"] * (len(lines) > _ROWS_SHOWN)
            _show_if_any(self._form.get(QLabel, "problems"), "\n".join(shown))
            self._buttons.setEnabled(True)
            self.dialog.adjustSize()
            (self._entries[0] if self._entries else self._cancel).setFocus()

        self._buttons.accepted.connect(start)
        self._open(risky)
        if bridge.refusal:
            refused(bridge.refusal)
            self._ok.setEnabled(False)

    def _add(self, label: str | None, entry: QWidget) -> None:
        self._form.get(QFormLayout, "entries").addRow(self._look.say(label) if label else "", entry)
        QWidget.setTabOrder(self._entries[-1] if self._entries else self._cancel, entry)
        self._entries.append(entry)

    def _open(self, risky: bool) -> None:
        default = self._cancel if risky else self._ok
        default.setDefault(True)
        guard = _OnlyFreshEnter(self.dialog)
        for widget in (self.dialog, self._ok, self._cancel):
            widget.installEventFilter(guard)
        # A minimum width of our own replaces the layout's, and would cut a long list or text.
        needed = self.dialog.minimumSizeHint().width()
        self.dialog.setMinimumWidth(max(self.dialog.minimumWidth(), needed))
        self.dialog.adjustSize()
        tall = self.dialog.heightForWidth(self.dialog.width())
        self.dialog.resize(self.dialog.width(), max(self.dialog.height(), tall))
        self.dialog.open()
        (self._entries[0] if self._entries else default).setFocus()


def _show_if_any(label: QLabel, text: str) -> None:
    label.setText(text)
    label.setVisible(bool(text))
