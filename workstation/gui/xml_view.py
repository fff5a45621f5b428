"""Coloured XML beside the message's own line numbers."""

import re
from bisect import bisect_right

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import (
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QSyntaxHighlighter,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from workstation.gui.look import Look, Tone
from workstation.gui.source_rows import Row

_MARKUP = re.compile(r"<[!?][^>]*>?|<[^<>]*>?")
_QUOTED = re.compile("\"[^\"]*\"|'[^']*'")
_MARGIN = 4


class _Colours(QSyntaxHighlighter):
    """Goes by pattern and not by a parser, so that malformed XML is coloured too."""

    def __init__(self, document: QTextDocument, look: Look) -> None:
        super().__init__(document)
        self._tag, self._quoted = look.colour(Tone.ACCENT), look.colour(Tone.GOOD)
        self._aside = look.colour(Tone.QUIET)

    def highlightBlock(self, text: str) -> None:
        for tag in _MARKUP.finditer(text):
            aside = tag[0].startswith(("<!", "<?"))
            self.setFormat(tag.start(), len(tag[0]), self._aside if aside else self._tag)
            for value in () if aside else _QUOTED.finditer(text, *tag.span()):
                self.setFormat(value.start(), len(value[0]), self._quoted)


class _Gutter(QWidget):
    def __init__(self, view: "XmlView") -> None:
        super().__init__(view)
        self._view = view

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._view.paint_numbers(painter, self.rect())


class XmlView(QPlainTextEdit):
    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self.rows: list[Row] = []
        self._gutter = _Gutter(self)
        self._colours = _Colours(self.document(), look)
        self.setAccessibleName(look.say("inbox.xml"))
        self.setReadOnly(True)
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setTabChangesFocus(True)
        flag = Qt.TextInteractionFlag
        self.setTextInteractionFlags(flag.TextSelectableByKeyboard | flag.TextSelectableByMouse)
        self.updateRequest.connect(lambda: self._gutter.update())

    def show_rows(self, rows: list[Row]) -> None:
        self.rows = rows
        self.setExtraSelections([])
        self.setPlainText("\n".join(" " * row.indent + row.text for row in rows))
        self._place_gutter()

    def mark(self, offset: int, *, fault: bool = False) -> None:
        """Brings the row at that offset of the message into view, and for a fault its character."""
        number = max(0, bisect_right(self.rows, offset, key=lambda row: row.offset) - 1)
        row, block = self.rows[number], self.document().findBlockByNumber(number)
        cursor = QTextCursor(block)
        self.setTextCursor(cursor)
        marks = [self._selection(cursor, "bad_surface" if fault else "warning_surface")]
        marks[0].format.setProperty(QTextFormat.Property.FullWidthSelection, True)
        column = row.indent + max(0, min(offset - row.offset, len(row.text) - 1))
        cursor.setPosition(block.position() + column)
        self.setTextCursor(cursor)
        if fault:
            cursor.movePosition(cursor.MoveOperation.Right, cursor.MoveMode.KeepAnchor)
            marks.append(self._selection(cursor, "bad"))
            marks[1].format.setForeground(self._look.colour("base"))
        self.setExtraSelections(marks)
        self.centerCursor()
        # The row should be read from its start, which deep indentation pushes out of sight.
        sideways = self.horizontalScrollBar()
        if self.cursorRect().left() > self.viewport().width() // 2:
            sideways.setValue(sideways.value() + self.cursorRect().left() - self.width() // 3)

    def paint_numbers(self, painter: QPainter, area: QRect) -> None:
        painter.fillRect(area, self._look.colour("surface"))
        painter.setPen(self._look.colour(Tone.QUIET))
        painter.setFont(self.font())
        block = self.firstVisibleBlock()
        last = None
        while block.isValid() and block.blockNumber() < len(self.rows):
            box = self.blockBoundingGeometry(block).translated(self.contentOffset()).toRect()
            if box.top() > area.bottom():
                break
            line = self.rows[block.blockNumber()].line
            place = QRect(0, box.top(), area.width() - _MARGIN, box.height())
            painter.drawText(place, Qt.AlignmentFlag.AlignRight, "·" if line == last else str(line))
            block, last = block.next(), line

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_gutter()

    def _place_gutter(self) -> None:
        widest = str(self.rows[-1].line) if self.rows else ""
        width = self.fontMetrics().horizontalAdvance(widest.zfill(2)) + 2 * _MARGIN
        self.setViewportMargins(width, 0, 0, 0)
        inside = self.contentsRect()
        self._gutter.setGeometry(inside.left(), inside.top(), width, self.viewport().height())

    def _selection(self, cursor: QTextCursor, colour: str) -> QTextEdit.ExtraSelection:
        selection = QTextEdit.ExtraSelection()
        selection.cursor = cursor
        selection.format.setBackground(self._look.colour(colour))
        return selection
