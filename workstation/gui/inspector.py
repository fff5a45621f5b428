"""One message, from meaning to bytes: a summary, its problems, its fields and its XML."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor, QTextFormat
from PySide6.QtWidgets import (
    QCheckBox,
    QLabel,
    QListWidget,
    QPlainTextEdit,
    QSplitter,
    QTextEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.forms import Form
from workstation.gui.look import Look, Tone, plain_tip
from workstation.service import Shown, ShownField

_LINE = Qt.ItemDataRole.UserRole
_FIELDS_SHOWN = 5000
_LONGEST_LINE = 2000
_DEEPEST = 30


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
        self.shown: Shown | None = None
        form = Form.filling(self, "inspector", look)
        self._summary, self._details = form.get(QLabel, "summary"), form.get(QLabel, "details")
        self._problems = form.get(QListWidget, "problems")
        self._problems.setMaximumHeight(6 * self.fontMetrics().height())
        self._problems.currentRowChanged.connect(self._go_to_problem)
        self.fields = form.get(QTreeWidget, "fields")
        self.fields.setHeaderLabels([look.say(f"inbox.{n}") for n in ("field", "value", "tag")])
        self.fields.setIndentation(self.fontMetrics().height())
        for column, characters in enumerate((30, 28)):
            self.fields.setColumnWidth(column, characters * self.fontMetrics().averageCharWidth())
        self.fields.currentItemChanged.connect(
            lambda item: self._mark(item and item.data(0, _LINE))
        )
        self._fillers = form.get(QCheckBox, "fillers")
        self._fillers.toggled.connect(lambda: self.display(self.shown))
        self.xml = form.get(QPlainTextEdit, "xml")
        split = form.get(QSplitter, "inspectorSplit")
        split.setOrientation(orientation)
        split.setSizes([6000, 4000])
        self.display(None)

    def inspect(self, seq: int | None) -> None:
        if seq == self._seq:
            return
        self._seq = seq
        if seq is None:
            self.display(None)
        else:
            self._reads.ask(lambda desk: desk.inbox.show(seq), self._arrived)

    def _arrived(self, shown: Shown) -> None:
        if shown.entry.seq == self._seq:
            self.display(shown)

    def display(self, shown: Shown | None) -> None:
        """Shows any message, in the journal or not."""
        self._seq = shown.entry.seq if shown else None
        self.shown, look = shown, self._look
        self.fields.clear()
        self._problems.clear()
        self._problems.setVisible(bool(shown and shown.problems))
        self.xml.setExtraSelections([])
        self.xml.setPlainText(_for_the_screen(shown.text) if shown else "")
        if shown is None:
            self._summary.setText(look.say("inbox.choose_one"))
            self._details.clear()
            return
        entry = shown.entry
        heading = (entry.title, entry.type, entry.allocation_id)
        self._summary.setText(" · ".join(look.spell(part)[:60] for part in heading if part))
        route = entry.addressee and f"{entry.sender or '?'} → {entry.addressee}"
        size = look.say("inbox.size", size=shown.size)
        details = (
            f"#{entry.seq}",
            route,
            entry.created or entry.time,
            size,
            shown.name,
            shown.note,
        )
        self._details.setText(" · ".join(look.spell(part)[:200] for part in details if part))
        for problem in shown.problems:
            place = look.say("inbox.at_line", line=str(problem.line)) if problem.line else ""
            self._problems.addItem(place + problem.text(look.language))
        for node in _tree(shown.fields[:_FIELDS_SHOWN], self._fillers.isChecked()):
            self.fields.addTopLevelItem(self._item(node))
        self.fields.expandAll()

    def _item(self, node: _Node) -> QTreeWidgetItem:
        shown, look = node.shown, self._look
        value = " · ".join(look.spell(part)[:500] for part in (shown.value, shown.meaning) if part)
        item = QTreeWidgetItem([shown.label or shown.tag, value, shown.tag])
        item.setData(0, _LINE, shown.line)
        item.setForeground(2, look.colour(Tone.QUIET))
        if node.children:
            item.setForeground(0, look.colour(Tone.ACCENT))
        for column, tip in enumerate(
            (shown.label or "", value, f"{shown.index or ''} {shown.path}")
        ):
            item.setToolTip(column, plain_tip(tip.strip()))
        item.addChildren([self._item(child) for child in node.children])
        return item

    def _go_to_problem(self, row: int) -> None:
        if self.shown is None or row < 0:
            return
        problem = self.shown.problems[row]
        at_its_path = (each.line for each in self.shown.fields if each.path == problem.path)
        line = problem.line or next(at_its_path, None)
        everything = Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive
        there = [i for i in self.fields.findItems("", everything) if i.data(0, _LINE) == line]
        if there:
            self.fields.setCurrentItem(there[-1])
        self._mark(line)

    def _mark(self, line: int | None) -> None:
        block = self.xml.document().findBlockByNumber((line or 0) - 1)
        if not block.isValid():
            return
        mark = QTextEdit.ExtraSelection()
        mark.cursor = QTextCursor(block)
        mark.format.setBackground(self._look.colour("warning_surface"))
        mark.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
        self.xml.setExtraSelections([mark])
        self.xml.setTextCursor(QTextCursor(block))
        self.xml.centerCursor()


def _for_the_screen(text: str) -> str:
    """Qt lays a line out whole, so an endless one is broken at its tags, or anywhere."""
    lines: list[str] = []
    for line in text.replace("\0", "\ufffd").split("\n"):
        parts = line.replace("><", ">\n<").split("\n") if len(line) > _LONGEST_LINE else [line]
        for part in parts:
            lines += (part[n : n + _LONGEST_LINE] for n in range(0, len(part) or 1, _LONGEST_LINE))
    lines = [line.removesuffix("\r") for line in lines]
    flat = all(line.startswith("<") for line in lines if line)
    return "\n".join(_indented(lines) if flat else lines)


def _indented(lines: list[str]) -> Iterator[str]:
    depth = 0
    for line in lines:
        closed = line.count("</")
        opened = line.count("<") - closed - line.count("/>") - line.count("<?") - line.count("<!")
        yield "  " * min(depth - line.startswith("</"), _DEEPEST) + line
        depth += opened - closed


def _tree(fields: tuple[ShownField, ...], everything: bool) -> list[_Node]:
    top: list[_Node] = []
    levels = [top]
    for each in fields:
        node = _Node(each)
        levels[each.depth].append(node)
        levels[each.depth + 1 :] = [node.children]
    return top if everything else _pruned(top)


def _pruned(nodes: list[_Node]) -> list[_Node]:
    """Without fixed values, and without the blocks that only wrap one thing."""
    kept = []
    for node in nodes:
        children = _pruned(node.children)
        if len(children) > 1:
            kept.append(_Node(node.shown, children))
        elif children:
            kept += children
        elif node.shown.value is not None and not node.shown.is_filler:
            kept.append(node)
    return kept
