"""Lists the messages of opened files and shows each, apart from the journal."""

import threading
from concurrent.futures import Executor
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QLabel, QLineEdit, QListWidget, QSplitter, QWidget

from workstation.gui.bridge import Bridge
from workstation.gui.forms import Form
from workstation.gui.inspector import Inspector
from workstation.gui.look import Look, Tone
from workstation.gui.pane import add_button, make_action, writing
from workstation.gui.question import Question
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import DeskError, Direction, Shown
from workstation.service.opening import Contents, Listed, Opener

_NOTES_IN_VIEW = 4
_NAMES_SAID = 3


class Viewer(QDialog):
    wants_journalling = Signal()

    def __init__(
        self, parent: QWidget, bridge: Bridge, look: Look, worker: Executor, paths: list[Path]
    ) -> None:
        super().__init__(parent)
        self._bridge, self._look, self._worker = bridge, look, worker
        self._opener = opener = Opener(bridge.desk.home)
        self._closed = closed = threading.Event()
        self._messages: list[Listed] = []
        more = ", …" if len(paths) > _NAMES_SAID else ""
        self._names = ", ".join(path.name for path in paths[:_NAMES_SAID]) + more
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(look.say("opening.title"))
        form = Form.filling(self, "viewer", look)
        self.heading, self.notes = form.get(QLabel, "heading"), form.get(QListWidget, "notes")
        self.heading.setText(look.say("opening.reading", names=self._names))
        self.notes.hide()
        self._filter, self._count = form.get(QLineEdit, "filter"), form.get(QLabel, "count")
        columns: list[Column[Listed]] = [
            Column("opening.line", lambda each: each.piece.line, decimals=0),
            Column("columns.time", lambda each: each.entry.created),
            Column("columns.message", self._what, widest=28),
            Column("columns.ticker", lambda each: each.entry.ticker),
            Column("columns.state", self._state, widest=16),
            Column("opening.repairs", lambda e: " ".join(map(look.spell, e.repairs)), widest=30),
            Column("columns.allocation_id", lambda each: each.entry.allocation_id),
            Column("opening.file", lambda each: Path(each.file).name),
        ]
        self.table = Table("opening.title", columns, lambda each: each.number, look)
        self.inspector = Inspector(bridge, look, Qt.Orientation.Vertical)
        form.put("tableSlot", self.table)
        form.put("inspectorSlot", self.inspector)
        form.get(QSplitter, "viewerSplit").setSizes([5500, 4500])
        keep = make_action(self, look.say("opening.keep"), "Ctrl+Return", self._ask_to_journal)
        add_button(form, writing(keep, bridge, look), main=True)
        add_button(form, make_action(self, look.say("opening.close"), "", self.reject))
        make_action(self, look.say("window.filter"), "Ctrl+F", self._filter.setFocus)
        self._filter.textChanged.connect(self._show_rows)
        self._filter.returnPressed.connect(self.table.setFocus)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self.inspector.fields.setFocus)
        self.finished.connect(self.stop)
        self.resize(parent.size() * 0.95)
        self.table.setFocus()
        bridge.after(worker.submit(opener.contents, paths, closed.is_set), self._list, self._fail)

    def stop(self) -> None:
        self._closed.set()

    def _list(self, contents: Contents) -> None:
        if self._closed.is_set():
            return
        look, self._messages = self._look, contents.messages
        count = len(contents.messages)
        self.heading.setText(look.say("opening.heading", names=self._names, count=count))
        notes = [] if contents.whole else [f"! {look.say('opening.only_first', count=count)}"]
        notes += (
            f"✕ {Path(each.file).name}: {each.problem.text(look.language)}"
            for each in contents.files
            if each.problem
        )
        notes += dict.fromkeys(look.spell(r) for each in contents.files for r in each.repairs)
        self.notes.addItems(notes)
        self.notes.setVisible(bool(notes))
        if notes:
            rows = min(len(notes), _NOTES_IN_VIEW)
            self.notes.setFixedHeight(self.notes.sizeHintForRow(0) * (2 * rows + 1) // 2)
        self._show_rows()

    def _fail(self, error: DeskError) -> None:
        if not self._closed.is_set():
            self.heading.setText(error.text(self._look.language))

    def _show_rows(self) -> None:
        look, words = self._look, self._filter.text().split()
        rows = [each for each in self._messages if each.mentions(words)]
        self.table.show_rows(rows, look.say("window.no_match" if words else "opening.empty"))
        shown = look.say("opening.some_of", some=len(rows), total=len(self._messages))
        self._count.setText(shown if words else "")
        if not self.table.selected():
            # `selectRow` would heed the Ctrl and Shift that are still held from the shortcut.
            self.table.select(lambda _: True, only_first=True)

    def _chosen(self) -> None:
        listed = self.table.only_selected()
        if listed is None:
            self.inspector.display(None)
            return

        def show(shown: Shown) -> None:
            if not self._closed.is_set() and self.table.only_selected() is listed:
                self.inspector.display(shown)

        self._bridge.after(self._worker.submit(self._opener.show, listed), show, self._fail)

    def _what(self, listed: Listed) -> Cell:
        title = self._look.spell(listed.entry.title)
        if listed.entry.direction is Direction.OUT:
            return Cell(f"↑ {title}", Tone.ACCENT)
        return Cell(f"↓ {title}" if listed.entry.addressee else title)

    def _state(self, listed: Listed) -> Cell:
        entry, look = listed.entry, self._look
        if entry.fault:
            return Cell(f"✕ {look.spell(entry.title)}", Tone.BAD)
        if entry.valid is False:
            return Cell(f"! {look.say('inbox.invalid')}", Tone.WARNING)
        return Cell(look.say("opening.valid" if entry.valid else "opening.unchecked"))

    def _ask_to_journal(self) -> None:
        say = self._look.say
        heading = say("opening.keep_heading", names=self._names)
        question = Question(
            self, self._look, heading, say("opening.do_keep"), say("opening.keep_text")
        )
        question.confirm(self._journal)

    def _journal(self) -> None:
        self.wants_journalling.emit()
        self.accept()
