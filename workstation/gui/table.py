"""The table that every pane uses: one-line rows that stay put, and words when it is empty."""

from collections.abc import Callable, Hashable, Sequence
from typing import Generic

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QTableView

from workstation.gui.cell_painter import CellPainter
from workstation.gui.look import Look, Tone
from workstation.gui.rows_model import Column, R, RowsModel
from workstation.service import Desk

_ROWS_MEASURED = 60


class Table(QTableView, Generic[R]):
    chosen = Signal()
    """The selection changed."""
    opened = Signal()

    def __init__(
        self, name: str, columns: Sequence[Column[R]], key: Callable[[R], Hashable], look: Look
    ) -> None:
        super().__init__()
        self._look = look
        self._when_empty = look.say("window.loading")
        self._disconnected = False
        self.all_rows: Callable[[Desk], list[R]] | None = None
        """Reads the rest too, when the table holds only some pages."""
        self._fitted: dict[int, int] = {}
        self.rows_model = RowsModel(columns, key, look, self)
        self.setModel(self.rows_model)
        self.setItemDelegate(CellPainter(self.rows_model, look, self))
        self.setObjectName(name)
        self.setAccessibleName(look.say(name))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalScrollBar().valueChanged.connect(self._fit_columns)
        self.doubleClicked.connect(self.opened)
        self._fit_columns()

    @property
    def rows(self) -> list[R]:
        return self.rows_model.rows

    def selected(self) -> list[R]:
        selection = self.selectionModel().selection()
        ranges = map(selection.at, range(selection.count()))
        places = {n for each in ranges for n in range(each.top(), each.bottom() + 1)}
        return [self.rows[place] for place in sorted(places) if 0 <= place < len(self.rows)]

    def only_selected(self) -> R | None:
        selected = self.selected()
        return selected[0] if len(selected) == 1 else None

    def select(self, wanted: Callable[[R], bool], *, only_first: bool = False) -> bool:
        places = [place for place, row in enumerate(self.rows) if wanted(row)]
        selection, index = QItemSelection(), self.rows_model.index
        for place in places[:1] if only_first else places:
            selection.select(index(place, 0), index(place, 0))
        flag = QItemSelectionModel.SelectionFlag
        if places:
            self.selectionModel().setCurrentIndex(index(places[0], 0), flag.NoUpdate)
        self.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)
        return bool(places)

    def show_rows(self, rows: Sequence[R], when_empty: str) -> None:
        scrolled, key = self.verticalScrollBar().value(), self.rows_model.key
        top = key(self.rows[scrolled]) if 0 < scrolled < len(self.rows) else None
        self._when_empty = when_empty
        self.rows_model.set_rows(rows)
        if top is not None:
            self.updateGeometries()
            place = next((n for n, row in enumerate(rows) if key(row) == top), scrolled)
            self.verticalScrollBar().setValue(place)
        self._fit_columns()
        self.viewport().update()

    def redraw_if_seen(self) -> None:
        if self.isVisible():
            self.rows_model.redraw()

    def set_disconnected(self, disconnected: bool) -> None:
        if disconnected != self._disconnected:
            self._disconnected = disconnected
            self.viewport().update()

    def empty_text(self) -> str:
        """With the link down, an empty table must not pass for a quiet day."""
        if self._disconnected and self._when_empty != self._look.say("window.no_match"):
            return self._look.say("window.disconnected")
        return self._when_empty

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        self.chosen.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif plain and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.opened.emit()
        elif plain and event.key() == Qt.Key.Key_Down and self.rows and not self.selected():
            self.selectRow(max(0, self.currentIndex().row()))
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """Does nothing: a stray letter must not move the selection."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().height() > event.oldSize().height():
            self._fit_columns()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(self._look.colour(Tone.QUIET))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(
                    self.viewport().rect().adjusted(20, 0, -20, 0), flags, self.empty_text()
                )

    def _copy(self) -> None:
        model = self.rows_model
        places = sorted(index.row() for index in self.selectionModel().selectedRows())
        lines = ([model.cell(n, c).text for c in range(len(model.columns))] for n in places)
        QApplication.clipboard().setText("\n".join("\t".join(line) for line in lines))

    def _fit_columns(self) -> None:
        """Columns only grow, so nothing jumps and no number is cut short."""
        model, metrics = self.rows_model, self.fontMetrics()
        first = self.verticalScrollBar().value()
        in_view = self.viewport().height() // self.verticalHeader().defaultSectionSize() + 1
        count = in_view if self.isVisible() else _ROWS_MEASURED
        places = range(first, min(len(self.rows), first + count))
        for number, column in enumerate(model.columns):
            texts = {self._look.say(column.title), *(model.cell(n, number).text for n in places)}
            width = max(map(metrics.horizontalAdvance, texts)) + metrics.height() * 3 // 2
            if column.decimals is None:
                width = min(width, column.widest * metrics.averageCharWidth())
            if width > self._fitted.get(number, 0):
                if number not in self._fitted or width > self.columnWidth(number):
                    self.setColumnWidth(number, width)
                self._fitted[number] = width
