"""The legs being typed. It works like a spreadsheet: type, Tab, Enter, paste, undo."""

from typing import Generic

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from workstation.gui.completion import Completion
from workstation.gui.directory import Directory
from workstation.gui.legs_model import L, LegsModel, Shape
from workstation.gui.look import Look
from workstation.gui.rows_model import Index, Role
from workstation.service import Refused

_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_COLUMNS_ALWAYS_SEEN = 5


class _Typing(QStyledItemDelegate):
    entered = Signal()
    pasted = Signal()

    def __init__(self, directory: Directory, parent: QObject) -> None:
        super().__init__(parent)
        self._directory = directory

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = super().createEditor(parent, option, index)
        if index.column() == 0 and isinstance(editor, QLineEdit):
            Completion(editor, self._directory)
        return editor

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        # A style sheet that styles the items makes Qt ignore the model's background.
        if surface := index.data(Role.BackgroundRole):
            painter.fillRect(option.rect, surface)
        super().paint(painter, option, index)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # Qt refills an open cell at every dataChanged, which would turn a half-typed 600 into 0.
        if not (isinstance(editor, QLineEdit) and editor.isModified()):
            super().setEditorData(editor, index)

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        pressed = event.type() == QEvent.Type.KeyPress
        if isinstance(event, QKeyEvent) and pressed and event.key() in _ENTER:
            # At once: Qt's own handling is queued, and would lose a fast typist's next key.
            self.commitData.emit(editor)
            self.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)
            self.entered.emit()
            return True
        pastes = isinstance(event, QKeyEvent) and event.matches(QKeySequence.StandardKey.Paste)
        if pressed and pastes and {"\t", "\n"} & set(QApplication.clipboard().text().strip()):
            # Several cells are for the grid, even after a double click has opened one.
            self.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)
            self.pasted.emit()
            return True
        return super().eventFilter(editor, event)


class LegsGrid(QTableView, Generic[L]):
    refused = Signal(Refused)

    def __init__(self, shape: Shape[L], directory: Directory, look: Look) -> None:
        super().__init__()
        self.ticker: str | None = None
        self.legs_model: LegsModel[L] = LegsModel(shape, directory, look, self)
        self.setModel(self.legs_model)
        typing = _Typing(directory, self)
        typing.entered.connect(self._next_line)
        typing.pasted.connect(self._paste)
        self.setItemDelegate(typing)
        self.setAccessibleName(look.say("editor.legs"))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.setCornerButtonEnabled(False)
        self.legs_model.dataChanged.connect(self._fit_columns)

    def start_typing(self) -> None:
        self.setFocus()
        self.setCurrentIndex(self.legs_model.index(len(self.legs_model.lines), 0))

    def finish_typing(self) -> None:
        for editor in self.viewport().findChildren(QLineEdit):
            if not editor.isHidden():
                self.commitData(editor)
                self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def minimumSizeHint(self) -> QSize:
        """Wide enough for the first headings. On a small screen the others scroll."""
        header, frame = self.horizontalHeader(), 2 * self.frameWidth()
        margins = 2 * self.fontMetrics().height() + self.verticalScrollBar().sizeHint().width()
        width = sum(map(header.sectionSizeHint, range(_COLUMNS_ALWAYS_SEEN))) + margins
        height = header.sizeHint().height() + 2 * self.verticalHeader().defaultSectionSize()
        return QSize(width + frame, height + frame)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _fit_columns(self) -> None:
        """No number is cut short. What is left over goes mostly to the account, for its name."""
        header = self.horizontalHeader()
        needed = [
            max(header.sectionSizeHint(n), self.sizeHintForColumn(n)) for n in range(header.count())
        ]
        needed[0] = max(header.sectionSizeHint(0), self.fontMetrics().horizontalAdvance("0" * 10))
        spare = max(0, self.viewport().width() - sum(needed))
        each = spare // (10 * len(needed))
        needed[0] += spare - each * len(needed)
        for column, width in enumerate(needed):
            self.setColumnWidth(column, width + each)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        model, standard = self.legs_model, QKeySequence.StandardKey
        if event.matches(standard.Paste):
            self._paste()
        elif event.matches(standard.Copy):
            self._copy()
        elif event.matches(standard.Undo):
            model.undo()
        elif event.matches(standard.Redo):
            model.redo()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            model.put_cells([(i.row(), i.column(), "") for i in self.selectedIndexes()])
        elif event.key() in _ENTER:
            self._next_line()
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab leaves the grid from its blank last line, and Shift+Tab from its first cell."""
        at = self.currentIndex()
        past_the_end = at.row() >= len(self.legs_model.lines)
        leaves = past_the_end if forward else (at.row(), at.column()) <= (0, 0)
        self.setTabKeyNavigation(not leaves)
        try:
            return super().focusNextPrevChild(forward)
        finally:
            self.setTabKeyNavigation(True)

    def _next_line(self) -> None:
        row = min(self.currentIndex().row() + 1, len(self.legs_model.lines))
        self.setCurrentIndex(self.legs_model.index(row, 0))

    def _paste(self) -> None:
        text, model, at = QApplication.clipboard().text(), self.legs_model, self.currentIndex()
        row, column = max(0, at.row()), max(0, at.column())
        if "\t" not in text:  # One cell, or one column, goes where the cursor is.
            model.put_cells([(n, column, cell) for n, cell in enumerate(text.splitlines(), row)])
            return
        everything = len(self.selectedIndexes()) == model.rowCount() * model.columnCount()
        try:
            model.put_legs(model.shape.pasted(text, self.ticker), None if everything else row)
        except Refused as refusal:
            self.refused.emit(refusal)

    def _copy(self) -> None:
        rows: dict[int, list[str]] = {}
        for index in sorted(self.selectedIndexes(), key=lambda i: (i.row(), i.column())):
            rows.setdefault(index.row(), []).append(index.data(Role.EditRole))
        QApplication.clipboard().setText("\n".join("\t".join(cells) for cells in rows.values()))
