"""The lines of an allocation as typed, with undo, and what they mean."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QAbstractTableModel, QObject, Qt, Signal

from workstation.gui.directory import Directory
from workstation.gui.look import Look, plain_tip
from workstation.gui.rows_model import LEFT, RIGHT, ROOT, Index, Role
from workstation.service import (
    AllocationLeg,
    Destination,
    Problem,
    Refused,
    Share,
    parse_number,
    parse_percent,
    parse_quantity,
    pasted_legs,
    pasted_shares,
    read_legs,
    read_shares,
    with_custody_of,
)

L = TypeVar("L", bound=AllocationLeg | Share)
Line = tuple[str, ...]

_CUSTODY = ("custodian", "custody_account", "sub_account")
_NUMBERS = {"quantity": parse_quantity, "percent": parse_percent, "target_price": parse_number}


@dataclass(frozen=True)
class Shape(Generic[L]):
    """What a line is. The account comes first and the custody last."""

    fields: tuple[str, ...]
    required: tuple[str, ...]
    make: Callable[..., L]
    pasted: Callable[[str, str | None], list[L]]
    read: Callable[[Path, str | None], Sequence[L]]


LEGS = Shape(
    fields=("account", "quantity", *_CUSTODY),
    required=("account", "quantity"),
    make=AllocationLeg,
    pasted=pasted_legs,
    read=lambda path, ticker: read_legs(path, ticker).legs,
)
SHARES = Shape(
    fields=("account", "quantity", "percent", "target_price", *_CUSTODY),
    required=("account",),
    make=Share,
    pasted=pasted_shares,
    read=lambda path, ticker: read_shares(path, ticker).legs,
)


class LegsModel(QAbstractTableModel, Generic[L]):
    """Holds the text as typed, and always one blank line more."""

    edited = Signal()

    def __init__(self, shape: Shape[L], directory: Directory, look: Look, parent: QObject) -> None:
        super().__init__(parent)
        self.shape: Shape[L] = shape
        self.lines: list[Line] = []
        self._directory, self._look = directory, look
        self._blank: Line = ("",) * len(shape.fields)
        self._undo: list[list[Line]] = []
        self._redo: list[list[Line]] = []
        self._marks: dict[tuple[int, str | None], tuple[str, str]] = {}

    def load(self, lines: Sequence[Sequence[str]]) -> None:
        """Another draft, with no history."""
        self._undo.clear()
        self._redo.clear()
        self._marks.clear()
        self._replace([(*line, *self._blank)[: len(self._blank)] for line in lines])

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

    def put_legs(self, legs: Sequence[L], row: int | None = None) -> None:
        """Replaces everything, or from `row` overwrites as a paste into a spreadsheet does."""
        legs = [with_custody_of(self._directory.get(leg.account), leg) for leg in legs]
        lines = [
            tuple(self._typed(getattr(leg, name)) for name in self.shape.fields) for leg in legs
        ]
        if row is not None:
            lines = [*self.lines[:row], *lines, *self.lines[row + len(lines) :]]
        self.change(lines)

    def put_cells(self, cells: Sequence[tuple[int, int, str]]) -> None:
        """Each is a line, a column and its text."""
        lines = list(self.lines)
        for row, column, text in cells:
            lines += [self._blank] * (row + 1 - len(lines))
            before = lines[row]
            lines[row] = (*before[:column], text.strip(), *before[column + 1 :])
            if lines[row][0] != before[0]:
                lines[row] = self._with_own_custody(lines[row], before[0])
        self.change(lines)

    def legs(self) -> tuple[list[L], list[int], list[Problem]]:
        """The legs, the line of each, and the cells that cannot be read."""
        legs, rows, problems = [], [], []
        for row, line in enumerate(self.lines):
            if line == self._blank:
                continue
            values: dict[str, object] = {}
            for name, text in zip(self.shape.fields, line, strict=True):
                try:
                    given = text or name in self.shape.required
                    values[name] = _NUMBERS.get(name, str)(text) if given else None
                except Refused as refusal:
                    problems.append(replace(refusal.problems[0], leg=row, field=name))
            if len(values) == len(line):
                legs.append(self.shape.make(**values))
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
        return 0 if parent.isValid() else len(self._blank)

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = Qt.ItemFlag.ItemIsEditable if index.isValid() else Qt.ItemFlag.NoItemFlags
        return super().flags(index) | editable

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        row, column = index.row(), index.column()
        text = self.lines[row][column] if row < len(self.lines) else ""
        mark = self._marks.get((row, self.shape.fields[column]))
        if role == Role.DisplayRole and column == 0:
            return self._directory.named(text)
        if role in (Role.DisplayRole, Role.EditRole):
            return text
        if role == Role.TextAlignmentRole:
            return self._alignment(column)
        if role == Role.ToolTipRole:
            return plain_tip(mark[1] if mark else self.data(index))
        return self._look.colour(mark[0]) if mark and role == Role.BackgroundRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if not index.isValid() or role != Role.EditRole:
            return False
        self.put_cells([(index.row(), index.column(), str(value))])
        return True

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation is Qt.Orientation.Vertical:
            return str(section + 1) if role == Role.DisplayRole else None
        if role == Role.DisplayRole:
            title = self._look.say(f"columns.{self.shape.fields[section]}")
            # Where there are many columns, two lines leave the account room for its name.
            return "\n".join(title.rsplit(" ", 1)) if self.shape is SHARES else title
        return self._alignment(section) if role == Role.TextAlignmentRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return RIGHT if self.shape.fields[column] in _NUMBERS else LEFT

    def _typed(self, value: object) -> str:
        # With a comma, which `parse_number` always reads as the decimal mark.
        return f"{value:f}".replace(".", ",") if isinstance(value, Decimal) else str(value or "")

    def _with_own_custody(self, line: Line, old_account: str) -> Line:
        """The old account's default custody must not follow the line to another account."""
        head, custody = line[: -len(_CUSTODY)], line[-len(_CUSTODY) :]
        old = Destination(old_account, *(text or None for text in custody))
        by_hand = replace(self._directory.without_default_custody(old), account=line[0])
        new = with_custody_of(self._directory.get(line[0]), by_hand)
        return (*head, *(getattr(new, name) or "" for name in _CUSTODY))

    def _travel(self, source: list[list[Line]], other: list[list[Line]]) -> None:
        if source:
            other.append(self.lines)
            self._replace(source.pop())
            self.edited.emit()

    def _replace(self, lines: Sequence[Line]) -> None:
        lines = list(lines)
        while lines and lines[-1] == self._blank:
            lines.pop()
        before, after = len(self.lines), len(lines)
        if after > before:
            self.beginInsertRows(ROOT, before + 1, after)
            self.lines = [*self.lines, *[self._blank] * (after - before)]
            self.endInsertRows()
        elif after < before:
            self.lines = [*lines, *[self._blank] * (before - after)]
            self.beginRemoveRows(ROOT, after + 1, before)
            self.lines = lines
            self.endRemoveRows()
        self.lines = lines
        self._announce([Role.DisplayRole])

    def _announce(self, roles: list[int]) -> None:
        last = self.index(len(self.lines), len(self._blank) - 1)
        self.dataChanged.emit(self.index(0, 0), last, roles)
