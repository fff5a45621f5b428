"""A table's rows, known by key, so that selection survives arrivals and reordering."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from workstation.gui.look import Look, Tone, plain_tip

R = TypeVar("R")
Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class Cell:
    text: str
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class Column(Generic[R]):
    title: str
    """A phrase's key."""
    value: Callable[[R], object]
    decimals: int | None = None
    """For a column of numbers: the fewest decimals. All show as many as the longest has."""
    widest: int = 64
    """For a column of text: the characters after which it stops growing."""
    exported: Callable[[R], object] | None = None
    """Its value in an export, where the screen shortens it."""


class RowsModel(QAbstractTableModel, Generic[R]):
    def __init__(
        self,
        columns: Sequence[Column[R]],
        key: Callable[[R], Hashable],
        look: Look,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self.columns = columns
        self.key = key
        self.rows: list[R] = []
        self._look = look
        self._cells: dict[tuple[int, int], Cell] = {}
        self._decimals: dict[int, int] = {}

    def set_rows(self, rows: Sequence[R]) -> None:
        wanted = {self.key(row): place for place, row in enumerate(rows)}
        self._remove([n for n, row in enumerate(self.rows) if self.key(row) not in wanted])
        present = {self.key(row) for row in self.rows}
        if added := [row for row in rows if self.key(row) not in present]:
            self.beginInsertRows(ROOT, len(self.rows), len(self.rows) + len(added) - 1)
            self.rows += added
            self.endInsertRows()
        places = [wanted[self.key(row)] for row in self.rows]
        if places == sorted(places):
            self.rows = list(rows)
        else:
            self.layoutAboutToBeChanged.emit()
            before = self.persistentIndexList()
            self.rows = list(rows)
            self._cells.clear()
            after = [self.index(places[index.row()], index.column()) for index in before]
            self.changePersistentIndexList(before, after)
            self.layoutChanged.emit()
        self._decimals.clear()
        self.redraw()

    def redraw(self) -> None:
        """For cells that depend on the time."""
        self._cells.clear()
        if self.rows:
            last = self.index(len(self.rows) - 1, len(self.columns) - 1)
            self.dataChanged.emit(self.index(0, 0), last)

    def cell(self, row: int, column: int) -> Cell:
        if (row, column) not in self._cells:
            value = self.columns[column].value(self.rows[row])
            if isinstance(value, Decimal):
                value = Decimal(f"{value:.{self._decimals_of(column)}f}")
            cell = value if isinstance(value, Cell) else Cell(self._look.spell(value))
            self._cells[row, column] = Cell(" ".join(cell.text[:500].split()), cell.tone)
        return self._cells[row, column]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        if role == Role.DisplayRole:
            return self.cell(index.row(), index.column()).text
        if role == Role.ForegroundRole:
            return self._look.colour(self.cell(index.row(), index.column()).tone)
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == Role.ToolTipRole:
            return plain_tip(self.cell(index.row(), index.column()).text)
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation is Qt.Orientation.Horizontal and 0 <= section < len(self.columns):
            if role == Role.DisplayRole:
                return self._look.say(self.columns[section].title)
            if role == Role.TextAlignmentRole:
                return self._alignment(section)
        return None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return LEFT if self.columns[column].decimals is None else RIGHT

    def _decimals_of(self, column: int) -> int:
        if column not in self._decimals:
            values = map(self.columns[column].value, self.rows)
            found = [len(f"{v:f}".partition(".")[2]) for v in values if isinstance(v, Decimal)]
            self._decimals[column] = max(self.columns[column].decimals or 0, *found)
        return self._decimals[column]

    def _remove(self, places: list[int]) -> None:
        runs = [[p for _, p in run] for _, run in groupby(enumerate(places), lambda x: x[1] - x[0])]
        for run in reversed(runs):
            self.beginRemoveRows(ROOT, run[0], run[-1])
            del self.rows[run[0] : run[-1] + 1]
            self._cells.clear()
            self.endRemoveRows()
