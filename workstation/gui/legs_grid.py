"""The legs being typed. It works like a spreadsheet: type, Tab, Enter, paste, undo."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from decimal import Decimal
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QObject, QSize, Qt, Signal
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

from workstation.gui.look import Look, plain_tip
from workstation.gui.rows_model import LEFT, RIGHT, ROOT, Index, Role
from workstation.service import AllocationLeg, Problem, Refused, parse_quantity, pasted_legs

FIELDS = ("account", "quantity", "custodian", "custody_account", "sub_account")
Line = tuple[str, ...]
_BLANK: Line = ("",) * len(FIELDS)
_QUANTITY = FIELDS.index("quantity")
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class LegsModel(QAbstractTableModel):
    """Holds the text as typed, and always one blank line more."""

    edited = Signal()

    def __init__(self, look: Look, parent: QObject) -> None:
        super().__init__(parent)
        self._look = look
        self.lines: list[Line] = []
        self._undo: list[list[Line]] = []
        self._redo: list[list[Line]] = []
        self._marks: dict[tuple[int, str | None], tuple[str, str]] = {}

    def load(self, lines: Sequence[Sequence[str]]) -> None:
        """Another draft, with no history."""
        self._undo.clear()
        self._redo.clear()
        self._marks.clear()
        self._replace([(*line, *_BLANK)[: len(FIELDS)] for line in lines])

    def change(self, lines: Sequence[Line]) -> None:
        before = self.lines
        self._replace(lines)
        if self.lines != before:
            self._undo.append(before)
            self._redo.clear()
            self.edited.emit()

    def undo(self) -> None:
        self._travel(self._undo, self._redo)

    def redo(self) -> None:
        self._travel(self._redo, self._undo)

    def put_legs(self, row: int, legs: Sequence[AllocationLeg]) -> None:
        """Overwrites from that line down, as a paste into a spreadsheet does."""
        lines = [tuple(map(_as_typed, astuple(leg))) for leg in legs]
        self.change([*self.lines[:row], *lines, *self.lines[row + len(lines) :]])

    def legs(self) -> tuple[list[AllocationLeg], list[int], list[Problem]]:
        """The legs, the line of each, and the lines whose quantity cannot be read."""
        legs, rows, problems = [], [], []
        for row, line in enumerate(self.lines):
            if line == _BLANK:
                continue
            try:
                quantity = parse_quantity(line[_QUANTITY])
            except Refused as refusal:
                problems.append(replace(refusal.problems[0], leg=row, field="quantity"))
                continue
            legs.append(AllocationLeg(line[0], quantity, *(text or None for text in line[2:])))
            rows.append(row)
        return legs, rows, problems

    def mark(self, problems: Sequence[Problem], warnings: Sequence[Problem]) -> None:
        """Each problem's `leg` is a line of the grid."""
        self._marks = {
            (each.leg, each.field): (surface, each.text(self._look.language))
            for surface, found in (("warning_surface", warnings), ("bad_surface", problems))
            for each in found
            if each.leg is not None
        }
        self._announce([Role.BackgroundRole, Role.ToolTipRole])

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.lines) + 1

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(FIELDS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = Qt.ItemFlag.ItemIsEditable if index.isValid() else Qt.ItemFlag.NoItemFlags
        return super().flags(index) | editable

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        row, column = index.row(), index.column()
        mark = self._marks.get((row, FIELDS[column]))
        if role in (Role.DisplayRole, Role.EditRole):
            return self.lines[row][column] if row < len(self.lines) else ""
        if role == Role.TextAlignmentRole:
            return RIGHT if column == _QUANTITY else LEFT
        if mark and role == Role.BackgroundRole:
            return self._look.colour(mark[0])
        return plain_tip(mark[1]) if mark and role == Role.ToolTipRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if not index.isValid() or role != Role.EditRole:
            return False
        self.set_cells([index], str(value).strip())
        return True

    def set_cells(self, indexes: Sequence[Index], text: str) -> None:
        lines = [list(line) for line in (*self.lines, _BLANK)]
        for index in indexes:
            lines[index.row()][index.column()] = text
        self.change([tuple(line) for line in lines])

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        across = orientation is Qt.Orientation.Horizontal
        if role == Role.DisplayRole:
            return self._look.say(f"columns.{FIELDS[section]}") if across else str(section + 1)
        if role == Role.TextAlignmentRole and across:
            return RIGHT if section == _QUANTITY else LEFT
        return None

    def _travel(self, source: list[list[Line]], other: list[list[Line]]) -> None:
        if source:
            other.append(self.lines)
            self._replace(source.pop())
            self.edited.emit()

    def _replace(self, lines: Sequence[Line]) -> None:
        lines = list(lines)
        while lines and lines[-1] == _BLANK:
            lines.pop()
        before, after = len(self.lines), len(lines)
        if after > before:
            self.beginInsertRows(ROOT, before + 1, after)
            self.lines = [*self.lines, *[_BLANK] * (after - before)]
            self.endInsertRows()
        elif after < before:
            self.lines = [*lines, *[_BLANK] * (before - after)]
            self.beginRemoveRows(ROOT, after + 1, before)
            self.lines = lines
            self.endRemoveRows()
        self.lines = lines
        self._announce([Role.DisplayRole])

    def _announce(self, roles: list[int]) -> None:
        last = self.index(len(self.lines), len(FIELDS) - 1)
        self.dataChanged.emit(self.index(0, 0), last, roles)


class _Typing(QStyledItemDelegate):
    entered = Signal()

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
        return super().eventFilter(editor, event)


class LegsGrid(QTableView):
    refused = Signal(Refused)

    def __init__(self, look: Look) -> None:
        super().__init__()
        self.legs_model = LegsModel(look, self)
        self.setModel(self.legs_model)
        typing = _Typing(self)
        typing.entered.connect(self._next_line)
        self.setItemDelegate(typing)
        self.setAccessibleName(look.say("editor.legs"))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.setCornerButtonEnabled(False)

    def start_typing(self) -> None:
        self.setFocus()
        self.setCurrentIndex(self.legs_model.index(len(self.legs_model.lines), 0))

    def finish_typing(self) -> None:
        for editor in self.viewport().findChildren(QLineEdit):
            if not editor.isHidden():
                self.commitData(editor)
                self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def minimumSizeHint(self) -> QSize:
        """Wide enough for the headings, which tell the three kinds of account apart."""
        header, frame = self.horizontalHeader(), 2 * self.frameWidth()
        margins = 2 * self.fontMetrics().height() + self.verticalScrollBar().sizeHint().width()
        width = sum(map(header.sectionSizeHint, range(len(FIELDS)))) + margins
        height = header.sizeHint().height() + 2 * self.verticalHeader().defaultSectionSize()
        return QSize(width + frame, height + frame)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        needed = list(map(self.horizontalHeader().sectionSizeHint, range(len(FIELDS))))
        spare = max(0, self.viewport().width() - sum(needed))
        for column, width in enumerate(needed):
            self.setColumnWidth(column, width + spare // len(needed))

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
            model.set_cells(self.selectedIndexes(), "")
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
        text, model = QApplication.clipboard().text(), self.legs_model
        at: QModelIndex = (
            self.currentIndex() if self.currentIndex().isValid() else model.index(0, 0)
        )
        if "\t" not in text:  # One cell, or one column, goes where the cursor is.
            lines = [list(line) for line in model.lines]
            for row, cell in enumerate(text.splitlines(), at.row()):
                lines += [list(_BLANK)] * (row >= len(lines))
                lines[row][at.column()] = cell.strip()
            model.change([tuple(line) for line in lines])
            return
        try:
            model.put_legs(at.row(), pasted_legs(text))
        except Refused as refusal:
            self.refused.emit(refusal)

    def _copy(self) -> None:
        rows: dict[int, list[str]] = {}
        for index in sorted(self.selectedIndexes(), key=lambda i: (i.row(), i.column())):
            rows.setdefault(index.row(), []).append(index.data())
        QApplication.clipboard().setText("\n".join("\t".join(cells) for cells in rows.values()))


def _as_typed(value: object) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else str(value or "")
