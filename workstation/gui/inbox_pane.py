"""Everything received and sent, with the selected message beside it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLabel, QSplitter

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.compare_dialog import open_comparison
from workstation.gui.files import choose_where_to_save
from workstation.gui.inspector import Inspector
from workstation.gui.look import Look, Tone
from workstation.gui.pager import Listing, Pager
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.question import Question
from workstation.gui.rows_model import Cell, Column
from workstation.gui.saved_searches import SavedSearchesMenu
from workstation.gui.table import Table
from workstation.phrases import Phrase, phrase
from workstation.service import NEWEST, Desk, Direction, Entry, Query, Standing, Trouble

_CHOICES = {
    "inbox.all": Query(),
    "inbox.received": Query(direction=Direction.IN),
    "inbox.sent": Query(direction=Direction.OUT),
    "inbox.with_problems": Query(only_problems=True),
}
_MESSAGES_REVEALED = 200


class InboxPane(Pane):
    table: Table[Entry]

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__("inbox", bridge, look)
        columns: list[Column[Entry]] = [
            cells.time_column(lambda e: e.time, bridge, look),
            Column("columns.message", self._what),
            Column("columns.ticker", lambda e: e.ticker),
            Column("columns.quantity", lambda e: e.quantity, decimals=0),
            Column("columns.state", self._state, widest=22),
            Column("columns.allocation_id", lambda e: e.allocation_id),
            Column("columns.type", lambda e: e.type),
        ]
        self.table = Table("inbox.title", columns, lambda entry: entry.seq, look)
        self.inspector = Inspector(bridge, look, Qt.Orientation.Vertical)
        self.form.put("tableSlot", self.table)
        self.form.put("inspectorSlot", self.inspector)
        self.form.get(QSplitter, "inboxSplit").setSizes([6000, 4000])
        self._pager = Pager(
            self.table, self.form, bridge, look, lambda e: e.seq, lambda e: e.seq + 1
        )
        self._pager.loaded.connect(self._loaded)
        self._select_first = True
        self._which = self.form.get(QComboBox, "which")
        self._which.addItems([look.say(key) for key in _CHOICES])
        self._which.currentIndexChanged.connect(self._search)
        assert self.filter
        self.filter.textChanged.connect(self._search)
        self._save = self.action("inbox.save", "Ctrl+S", self._ask_where_to_save)
        self._promote = self.decision("inbox.promote", "Ctrl+P", self._ask_to_promote)
        self._compare = self.action("compare.action", "Ctrl+K", self._compare_two)
        self._add_search_aids()
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self.inspector.fields.setFocus)
        self._chosen()
        self._search()

    def refresh(self) -> None:
        self._pager.refresh()

    def reveal(self, seqs: Sequence[int]) -> None:
        self.search_for(" ".join(f"#{seq}" for seq in seqs[-_MESSAGES_REVEALED:]))

    def _add_search_aids(self) -> None:
        self._hint_reads = Latest(self.bridge)
        self._show_hints([])
        self._saved = SavedSearchesMenu(self, lambda: self._query().spelt(), self.search_for)
        add_button(self.form, self.action("search.saved", "Ctrl+B", self._saved.open))
        text = self.form.get(QLabel, "searchHelp")
        text.setText(self.look.say("search.help_text"))
        text.hide()
        toggle = self.action("search.help", "Shift+F1", lambda: text.setVisible(text.isHidden()))
        add_button(self.form, toggle)

    def search_for(self, text: str) -> None:
        assert self.filter
        self._which.setCurrentIndex(0)
        self.filter.setText(text)

    def _query(self) -> Query:
        return list(_CHOICES.values())[self._which.currentIndex()]._replace(text=self.filter_text())

    def _show_hints(self, hints: Sequence[Phrase]) -> None:
        label = self.form.get(QLabel, "hints")
        label.setText(self.look.spell(hints[0]) if hints else "")
        label.setVisible(bool(hints))

    def _compare_two(self) -> None:
        seqs = sorted(entry.seq for entry in self.table.selected())
        if len(seqs) == 2:
            show = partial(open_comparison, self, self.look)
            self.bridge.ask(lambda desk: desk.inbox.compare(*seqs), show)

    def _search(self) -> None:
        query = self._query()
        self._hint_reads.ask(lambda desk: desk.inbox.hints(query), self._show_hints)
        filtered = query != Query()
        self._select_first = True
        listing = Listing(
            page=lambda desk, before, limit: desk.inbox.search(query, limit, before or NEWEST),
            count=lambda desk: desk.inbox.count(query),
            total=(lambda desk: desk.inbox.count(Query())) if filtered else None,
            when_empty=self.look.say("window.no_match" if filtered else "inbox.empty"),
        )
        self._pager.show(listing)

    def _loaded(self) -> None:
        if self._select_first and self.table.rows:
            self._select_first = False
            self.table.selectRow(0)
        self._chosen()

    def _chosen(self) -> None:
        entry, say = self.table.only_selected(), self.look.say
        self.inspector.inspect(entry.seq if entry else None)
        allow(self._save, None if entry else say("inbox.choose_one"))
        allow(self._compare, None if len(self.table.selected()) == 2 else say("compare.choose_two"))
        evidence = entry and (entry.standing, entry.direction) == (Standing.EVIDENCE, Direction.IN)
        allow(self._promote, None if evidence else say("inbox.only_evidence"))

    def _what(self, entry: Entry) -> Cell:
        if entry.direction is Direction.OUT:
            return Cell(f"↑ {self.look.spell(entry.title)}", Tone.ACCENT)
        return Cell(f"↓ {self.look.spell(entry.title)}")

    def _state(self, entry: Entry) -> Cell:
        look = self.look
        if entry.step:
            return cells.step(entry.step, look)
        if entry.fault:
            return Cell(f"✕ {entry.fault.text(look.language)}", Tone.BAD)
        notes = [
            look.say("inbox.invalid") if entry.valid is False else "",
            look.say("inbox.evidence") if entry.standing is Standing.EVIDENCE else "",
            look.say("inbox.repeated", count=entry.repeats) if entry.repeats else "",
            look.spell(entry.status),
        ]
        return Cell(" · ".join(filter(None, notes)), Tone.WARNING if any(notes[:2]) else Tone.PLAIN)

    def _ask_to_promote(self) -> None:
        if entry := self.table.only_selected():
            say = self.look.say
            text = say("inbox.promote_text", addressee=entry.addressee or "?")
            question = Question(
                self, self.look, say("inbox.promote_heading"), say("inbox.do_promote"), text
            )
            question.act(
                self.bridge, lambda: lambda desk: desk.inbox.promote(entry.seq), risky=True
            )

    def _ask_where_to_save(self) -> None:
        if entry := self.table.only_selected():
            title, save = self.look.say("inbox.save"), partial(self.save_as, entry.seq)
            choose_where_to_save(self, title, f"{entry.seq}.xml", {"xml": "XML"}, save)

    def save_as(self, seq: int, path: Path) -> None:
        def save(desk: Desk) -> None:
            try:
                with path.open("wb") as file:
                    file.writelines(desk.inbox.raw(seq))
            except OSError as error:
                raise Trouble(
                    phrase("window.cannot_save", path=path, cause=error.strerror)
                ) from error

        self.bridge.ask(
            save, lambda _: self.bridge.told.emit(self.look.say("window.saved", path=path))
        )
