"""A sequence diagram that is also a table, so that keys, copying and screen readers work on it."""

from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from workstation.gui import cells
from workstation.gui.bridge import Bridge
from workstation.gui.look import Look, Tone
from workstation.gui.rows_model import LEFT, Column, Index
from workstation.gui.table import Table
from workstation.service import Lifeline, Moment, Weight, elapsed_words

_COLUMNS = {line: column for column, line in enumerate(Lifeline, 2)}
_WHAT = 2 + len(_COLUMNS)
_TONES = {Weight.PLAIN: Tone.PLAIN, Weight.NO_EFFECT: Tone.QUIET, Weight.TROUBLE: Tone.BAD}


def in_words(moment: Moment, look: Look) -> str:
    return " · ".join(map(look.spell, (moment.what, *moment.details)))


def story_diagram(bridge: Bridge, look: Look) -> Table[Moment]:
    def end(line: Lifeline) -> Column[Moment]:
        def word(moment: Moment) -> str:
            ends = dict.fromkeys([moment.source, moment.target])
            return " → ".join(look.say(f"story.{e}") for e in ends) if line is moment.source else ""

        return Column(f"story.{line}", word, widest=1)

    columns: list[Column[Moment]] = [
        cells.time_column(lambda moment: moment.time, bridge, look),
        Column("story.elapsed", lambda moment: elapsed_words(moment.elapsed), decimals=0),
        *map(end, Lifeline),
        Column("story.what", lambda moment: in_words(moment, look), widest=20),
    ]
    table = Table("story.title", columns, lambda moment: moment.seq, look)
    metrics, header = table.fontMetrics(), table.horizontalHeader()
    table.verticalHeader().setDefaultSectionSize(2 * metrics.height() + 6)
    table.setSelectionMode(Table.SelectionMode.SingleSelection)
    drawing = _Drawing(table, look)
    for column in _COLUMNS.values():
        table.setItemDelegateForColumn(column, drawing)
        header.setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
        table.setColumnWidth(column, max(header.sectionSizeHint(column), 4 * metrics.height()))
    table.setItemDelegateForColumn(_WHAT, drawing)
    return table


class _Drawing(QStyledItemDelegate):
    """Each lifeline's cell draws the whole row's arrow, cut to that cell."""

    def __init__(self, table: Table[Moment], look: Look) -> None:
        super().__init__(table)
        self._table, self._look = table, look

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        moment, rect, look = self._table.rows[index.row()], option.rect, self._look
        painter.save()
        painter.setClipRect(rect)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(rect, look.colour("selection"))
        if index.column() == _WHAT:
            self._words(painter, rect.adjusted(5, 3, -5, -3), moment)
        else:
            painter.setPen(QPen(look.colour("line"), 2))
            painter.drawLine(
                self._x(index.column()), rect.top(), self._x(index.column()), rect.bottom() + 1
            )
            self._arrow(painter, rect, moment)
        painter.restore()

    def _x(self, column: int) -> int:
        """Under the start of its heading."""
        return self._table.columnViewportPosition(column) + self._table.fontMetrics().height()

    def _words(self, painter: QPainter, rect: QRect, moment: Moment) -> None:
        look, metrics = self._look, painter.fontMetrics()
        details = [*map(look.spell, moment.details)]
        if moment.source is Lifeline.CLERK:
            details.append(moment.who)
        what = "✕ " * (moment.weight is Weight.TROUBLE) + look.spell(moment.what)
        lines = [(what, _TONES[moment.weight]), (" · ".join(details), Tone.QUIET)]
        for number, (text, tone) in enumerate(lines):
            line = QRect(
                rect.left(), rect.top() + number * metrics.height(), rect.width(), metrics.height()
            )
            cut = metrics.elidedText(
                " ".join(text[:500].split()), Qt.TextElideMode.ElideRight, line.width()
            )
            painter.setPen(look.colour(tone))
            painter.drawText(line, LEFT, cut)

    def _arrow(self, painter: QPainter, rect: QRect, moment: Moment) -> None:
        tone = Tone.ACCENT if moment.weight is Weight.PLAIN else _TONES[moment.weight]
        colour, unit = self._look.colour(tone), painter.fontMetrics().height() // 4
        start, end = (self._x(_COLUMNS[each]) for each in (moment.source, moment.target))
        y, way = rect.top() + rect.height() * 2 // 3, 1 if end > start else -1
        is_unsure = moment.weight is Weight.NO_EFFECT or moment.kind == "send_lost_track"
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(
            QPen(colour, 1.5, Qt.PenStyle.DashLine if is_unsure else Qt.PenStyle.SolidLine)
        )
        if start == end:
            out, top = start + 5 * unit, y - 3 * unit
            corners = [(start, top), (out, top), (out, y), (end, y)]
            painter.drawPolyline(QPolygonF([QPointF(*corner) for corner in corners]))
        else:
            painter.drawLine(start, y, end, y)
            above = QRect(min(start, end), rect.top(), abs(end - start), y - rect.top() - unit // 2)
            label = (moment.type or "").removeprefix("bvmf.").partition(".")[0]
            painter.drawText(
                above, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom, label
            )
        back = end - way * 2 * unit
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon(
            QPolygonF([QPointF(end, y), QPointF(back, y - unit), QPointF(back, y + unit)])
        )
