"""Paints a table's cells. Qt's own delegate asks a Python model seven questions for each."""

from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from workstation.gui.look import Look, Tone
from workstation.gui.rows_model import LEFT, RIGHT, Index, RowsModel

_PADDING = 8
_SELECTED = QStyle.StateFlag.State_Selected.value
_FOCUSED = QStyle.StateFlag.State_HasFocus.value
_LEFT, _RIGHT = LEFT.value, RIGHT.value
_CUT = Qt.TextElideMode.ElideRight


class CellPainter(QStyledItemDelegate):
    """A selected row keeps its colours, which carry meaning."""

    def __init__(self, model: RowsModel[Any], look: Look, parent: QObject) -> None:
        super().__init__(parent)
        self._model = model
        self._colours = {tone: look.colour(tone) for tone in Tone}
        self._selection, self._accent = look.colour("selection"), look.colour("accent")

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        column, area, state = index.column(), option.rect, option.state.value
        cell = self._model.cell(index.row(), column)
        if state & _SELECTED:
            painter.fillRect(area, self._selection)
        if state & _FOCUSED:
            painter.setPen(self._accent)
            painter.drawRect(area.adjusted(0, 0, -1, -1))
        if cell.text:
            area = area.adjusted(_PADDING, 0, -_PADDING, 0)
            text = option.fontMetrics.elidedText(cell.text, _CUT, area.width())
            painter.setPen(self._colours[cell.tone])
            is_text = self._model.columns[column].decimals is None
            painter.drawText(area, _LEFT if is_text else _RIGHT, text)
