"""One message, from meaning to bytes: a summary, its problems, its fields, its XML, its bytes."""

from dataclasses import dataclass, field

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QLabel,
    QListWidget,
    QPlainTextEdit,
    QSpinBox,
    QSplitter,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from workstation.gui import source_rows
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.forms import Form
from workstation.gui.look import Look, Tone, plain_tip
from workstation.gui.xml_view import XmlView
from workstation.service import Shown, ShownField

_PLACE = Qt.ItemDataRole.UserRole
_COLUMNS = {"inbox.field": 26, "inbox.value": 23, "inbox.tag": 14, "inspector.index": 11}
_WIDE_HEX_ROW = 76


@dataclass
class _Node:
    shown: ShownField
    children: list["_Node"] = field(default_factory=list)


class Inspector(QWidget):
    def __init__(self, bridge: Bridge, look: Look, orientation: Qt.Orientation) -> None:
        super().__init__()
        self._look = look
        self._reads = Latest(bridge)
        self._seq: int | None = None
        self._items: dict[str, tuple[QTreeWidgetItem, ShownField]] = {}
        self._laid_out: int | None = None
        self.shown: Shown | None = None
        form = Form.filling(self, "inspector", look)
        self._summary, self._details = form.get(QLabel, "summary"), form.get(QLabel, "details")
        self._notes = form.get(QLabel, "notes")
        self._problems = form.get(QListWidget, "problems")
        self._problems.currentRowChanged.connect(self._go_to_problem)
        self._problems.clicked.connect(lambda index: self._go_to_problem(index.row()))
        self.fields = form.get(QTreeWidget, "fields")
        self.fields.setHeaderLabels([look.say(key) for key in _COLUMNS])
        self.fields.setIndentation(self.fontMetrics().height() * 2 // 3)
        letter = self.fontMetrics().averageCharWidth()
        self._least_widths = [characters * letter for characters in _COLUMNS.values()]
        for column, width in enumerate(self._least_widths):
            self.fields.setColumnWidth(column, width)
        self.fields.installEventFilter(self)
        self.fields.currentItemChanged.connect(self._go_to_field)
        self._fillers = form.get(QCheckBox, "fillers")
        self._fillers.toggled.connect(self._show_fields)
        self.xml, self.raw = XmlView(look), form.get(QPlainTextEdit, "raw")
        form.put("xmlSlot", self.xml)
        self.tabs = form.get(QTabWidget, "sources")
        self._part = QSpinBox(minimum=1, prefix=look.say("inspector.part_prefix"))
        self._part.setAccessibleName(look.say("inspector.part"))
        self.tabs.setCornerWidget(self._part)
        self._part.valueChanged.connect(self._show_part)
        self.tabs.currentChanged.connect(self._show_source)
        for first, second in ((self.tabs, self.xml), (self.xml, self.raw), (self.raw, self._part)):
            QWidget.setTabOrder(first, second)
        split = form.get(QSplitter, "inspectorSplit")
        split.setOrientation(orientation)
        split.setSizes([5500, 4500])
        self.display(None)

    def inspect(self, seq: int | None) -> None:
        if seq == self._seq:
            return
        self._seq = seq
        if seq is None:
            self.display(None)
        else:
            self._reads.ask(lambda desk: desk.inbox.glance(seq), self._arrived)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Spare width goes to names and values, which are what gets cut."""
        if event.type() == QEvent.Type.Resize:
            room = self.fields.contentsRect().width()
            room -= self.fields.verticalScrollBar().sizeHint().width()
            spare = max(0, room - sum(self._least_widths))
            for column in (0, 1):
                self.fields.setColumnWidth(column, self._least_widths[column] + spare // 2)
        return False

    def _arrived(self, shown: Shown) -> None:
        if shown.entry.seq == self._seq:
            self.display(shown)
            if not shown.checked:
                self._reads.ask(lambda desk: desk.inbox.show(shown.entry.seq), self._checked)

    def _checked(self, shown: Shown) -> None:
        """Adds the problems of a huge message, and leaves its text where the clerk has it."""
        if shown.entry.seq == self._seq:
            self.shown = shown
            self._show_heading()
            if shown.problems:
                self._show_fields()

    def display(self, shown: Shown | None) -> None:
        """Shows any message, in the journal or not."""
        self._seq = shown.entry.seq if shown else None
        self.shown, self._laid_out = shown, None
        self._show_heading()
        self._show_fields()
        self._show_source()
        if shown and shown.fault_at is not None:
            self._mark(shown.fault_at, fault=True)

    def _show_heading(self) -> None:
        shown, look = self.shown, self._look
        self._summary.setText(look.spell(shown.summary) if shown else look.say("inbox.choose_one"))
        self._details.setText(_details(shown, look) if shown else "")
        self._notes.setText(_notes(shown, look) if shown else "")
        self._notes.setVisible(bool(self._notes.text()))
        self._problems.clear()
        self._problems.setVisible(bool(shown and shown.problems))
        for problem in shown.problems if shown else ():
            place = look.say("inbox.at_line", line=str(problem.line)) if problem.line else ""
            self._problems.addItem(place + problem.text(look.language))
        lines = min(6, 2 * self._problems.count() + 1)
        self._problems.setMaximumHeight(lines * self.fontMetrics().height())

    def _show_fields(self) -> None:
        self._items = {}
        self.fields.clear()
        if shown := self.shown:
            faulty = {each.place for each in map(shown.field_of, shown.problems) if each}
            nodes = _tree(shown.fields, self._fillers.isChecked(), faulty)
            self.fields.addTopLevelItems([self._item(node, faulty) for node in nodes])
            self.fields.expandAll()

    def _item(self, node: _Node, faulty: set[str]) -> QTreeWidgetItem:
        shown, look = node.shown, self._look
        value = " · ".join(look.spell(part)[:500] for part in (shown.value, shown.meaning) if part)
        name = ("✕ " if shown.place in faulty else "") + (shown.label or shown.tag)
        if shown.place.endswith("]"):
            name += f" {shown.place.rpartition('[')[2][:-1]}"
        item = QTreeWidgetItem([name, value, shown.tag, shown.index or ""])
        item.setData(0, _PLACE, shown.place)
        self._items[shown.place] = item, shown
        for column in (2, 3):
            item.setForeground(column, look.colour(Tone.QUIET))
        if shown.place in faulty or node.children:
            item.setForeground(0, look.colour(Tone.BAD if shown.place in faulty else Tone.ACCENT))
        for column, tip in enumerate((shown.label or "", value, shown.place)):
            item.setToolTip(column, plain_tip(tip))
        item.addChildren([self._item(child, faulty) for child in node.children])
        return item

    def _show_source(self) -> None:
        source = self.shown and (self.shown.data if self.tabs.currentIndex() else self.shown.text)
        parts = source_rows.parts_of(len(source or ""))
        self._part.blockSignals(True)
        self._part.setMaximum(parts)
        self._part.setValue((self._laid_out or 0) + 1)
        self._part.blockSignals(False)
        self._part.setSuffix(self._look.say("inspector.part_suffix", parts=parts))
        self._part.setVisible(parts > 1)
        self._show_part()

    def _show_part(self) -> None:
        shown, part = self.shown, self._part.value() - 1
        if self.tabs.currentIndex():
            wide = self.raw.fontMetrics().horizontalAdvance("0" * _WIDE_HEX_ROW) < self.tabs.width()
            rows = source_rows.hex_rows(shown.data if shown else b"", part, 16 if wide else 8)
            self.raw.setPlainText("\n".join(rows))
        elif part != self._laid_out:
            self._laid_out = part
            self.xml.show_rows(source_rows.text_rows(shown.text, part) if shown else [])

    def _go_to_field(self, item: QTreeWidgetItem | None) -> None:
        found = self._items.get(item.data(0, _PLACE)) if item else None
        if self.shown and found:
            self._mark(self.shown.offset_of(found[1]))

    def _go_to_problem(self, row: int) -> None:
        if self.shown is None or not 0 <= row < len(self.shown.problems):
            return
        problem = self.shown.problems[row]
        faulty = self.shown.field_of(problem)
        if faulty and faulty.place in self._items:
            item = self._items[faulty.place][0]
            self.fields.setCurrentItem(item)
            self.fields.scrollToItem(item, QTreeWidget.ScrollHint.PositionAtCenter)
        self.tabs.setCurrentIndex(0)
        self._mark(self.shown.offset_of(problem), fault=self.shown.fault_at is not None)

    def _mark(self, offset: int | None, *, fault: bool = False) -> None:
        if self.shown and offset is not None and not self.tabs.currentIndex():
            self._part.setValue(source_rows.part_at(self.shown.text, offset) + 1)
            self.xml.mark(offset, fault=fault)


def _details(shown: Shown, look: Look) -> str:
    entry = shown.entry
    parts = (
        entry.seq and f"#{entry.seq}",
        entry.title,
        entry.type,
        entry.allocation_id,
        entry.addressee and f"{entry.sender or '?'} → {entry.addressee}",
        entry.created or (entry.seq and entry.time),
        look.say("inbox.size", size=shown.size),
        shown.name,
        shown.note,
    )
    return " · ".join(look.spell(part)[:200] for part in parts if part)


def _notes(shown: Shown, look: Look) -> str:
    notes = [look.say("inspector.repaired", repair=each) for each in shown.repairs]
    if not shown.checked:
        notes.append(look.say("inspector.checking"))
    if not shown.all_fields:
        notes.append(look.say("inspector.some_fields"))
    if len(shown.data) < shown.size:
        notes.append(look.say("inspector.beginning", size=len(shown.data)))
    return "\n".join(notes)


def _tree(fields: tuple[ShownField, ...], everything: bool, faulty: set[str]) -> list[_Node]:
    top: list[_Node] = []
    levels = [top]
    for each in fields:
        node = _Node(each)
        levels[each.depth].append(node)
        levels[each.depth + 1 :] = [node.children]
    return top if everything else _pruned(top, faulty)


def _pruned(nodes: list[_Node], faulty: set[str]) -> list[_Node]:
    """Without fixed values, and without the blocks that only wrap one thing, unless at fault."""
    kept = []
    for node in nodes:
        children = _pruned(node.children, faulty)
        if len(children) > 1 or node.shown.place in faulty:
            kept.append(_Node(node.shown, children))
        elif children:
            kept += children
        elif node.shown.value is not None and not node.shown.is_filler:
            kept.append(node)
    return kept
