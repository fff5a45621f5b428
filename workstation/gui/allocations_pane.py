"""Where each quantity sits, with the editor below the selected one."""

from decimal import Decimal

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QSplitter

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Latest, Work
from workstation.gui.directory import Directory
from workstation.gui.editor import Editor, describe
from workstation.gui.look import Look, Tone
from workstation.gui.pager import Listing, Pager
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.prompts import ask_for_ticker, tell_queued
from workstation.gui.question import Question
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import (
    Allocation,
    OffHour,
    Queued,
    parse_quantity,
)


class AllocationsPane(Pane):
    wants_lot = Signal(object)
    table: Table[Allocation]

    def __init__(self, bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__("allocations", bridge, look)
        columns: list[Column[Allocation]] = [
            cells.time_column(lambda a: a.trade.traded_at or a.trade.trade_date, bridge, look),
            Column(
                "columns.trade", lambda a: f"└ {a.trade.trade_id}" if a.depth else a.trade.trade_id
            ),
            Column("columns.ticker", lambda a: a.ticker or Cell("?", Tone.BAD)),
            Column("columns.side", lambda a: cells.side(a.trade, look)),
            Column(
                "columns.account",
                lambda a: directory.named(a.account) or Cell("?", Tone.BAD),
                widest=30,
                exported=lambda a: a.account,
            ),
            Column("columns.quantity", lambda a: a.quantity, decimals=0),
            Column("columns.reserved", lambda a: a.reserved or None, decimals=0),
            Column("columns.free", lambda a: a.free, decimals=0),
            Column("columns.price", lambda a: a.trade.price, decimals=2),
            Column("columns.state", lambda a: cells.position(a.status, look)),
            Column("instruments.amount", lambda a: a.amount, decimals=2),
            Column("columns.allocation_id", lambda a: a.id),
        ]
        self.table = Table("allocations.title", columns, lambda a: (a.id, a.account), look)
        self.editor = Editor(bridge, directory, look)
        self.editor.wants_message.connect(self.wants_message)
        self.form.put("tableSlot", self.table)
        self.form.put("editorSlot", self.editor)
        self.form.get(QSplitter, "allocationsSplit").setSizes([4800, 5200])
        self._pager = Pager(
            self.table, self.form, bridge, look, lambda a: a.place, lambda a: a.place + " "
        )
        self._pager.loaded.connect(self._loaded)
        self._reads = Latest(bridge)
        self._wants_first = False
        self._everything = self.form.get(QCheckBox, "everything")
        self._everything.toggled.connect(self._search)
        assert self.filter
        self.filter.textChanged.connect(self._search)

        self._lot = self.action("lot_panes.open_lot", "Ctrl+G", self._open_lot)
        self._remove = self.decision("allocations.remove", "Ctrl+D", self._ask_to_remove)
        self._reject = self.decision("allocations.reject", "Ctrl+R", self._ask_to_reject)
        self._ticker = self.decision("pending.type_ticker", "Ctrl+T", self._ask_for_ticker)
        self._account = self.decision("allocations.type_account", "Ctrl+N", self._ask_for_account)
        self._adopt = self.decision("allocations.adopt", "Ctrl+P", self._ask_to_adopt)
        self._message = self.action("window.see_message", "Ctrl+M", self._open_message)
        add_button(self.form, self._lot)
        add_button(self.form, self._remove)
        add_button(self.form, self._reject)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self.editor.grid.start_typing)
        self._show(None)
        self._search()

    def menu_actions(self) -> list[QAction]:
        return [*reversed(self.editor.actions()), *self.actions()]

    def refresh(self) -> None:
        self._pager.refresh()

    def reveal(self, allocation_id: str) -> None:
        assert self.filter
        self.filter.setText(allocation_id)
        self.select_first_match()

    def select_first_match(self) -> None:
        # Enter can come before the search has, when the first row is still another trade.
        self._wants_first = self._pager.searching
        if not self._wants_first:
            super().select_first_match()

    def _search(self) -> None:
        self._wants_first = False
        text, everything = self.filter_text(), self._everything.isChecked()
        self.table.clearSelection()
        self._show(None)
        listing = Listing(
            page=lambda desk, before, limit: desk.allocations.find(
                text, everything=everything, limit=limit, before=before
            ),
            count=lambda desk: desk.allocations.count(text, everything=everything),
            total=(lambda desk: desk.allocations.count(everything=everything)) if text else None,
            when_empty=self.look.say("window.no_match" if text else "allocations.empty"),
        )
        self._pager.show(listing)

    def _chosen(self) -> None:
        if selected := self.table.selected():
            self._show(selected[0] if len(selected) == 1 else None)

    def _loaded(self) -> None:
        if self._wants_first:
            self.select_first_match()
        shown = self.editor.allocation
        if self.table.selected() or shown is None:
            self._chosen()
            return
        # Its row has left the list, all allocated or cancelled. The editor says so in place.
        self._reads.ask(
            lambda desk: desk.allocations.get(shown.id, shown.account),
            lambda now: self._follow(shown, now),
            lambda _: self._follow(shown, None),
        )

    def _follow(self, shown: Allocation, now: Allocation | None) -> None:
        if self.editor.allocation == shown and not self.table.selected():
            key = self.table.rows_model.key
            if not (now and self.table.select(lambda row: key(row) == key(now))):
                self._show(now)

    def _show(self, allocation: Allocation | None) -> None:
        self.editor.edit(allocation)
        say = self.look.say
        possible = {
            self._lot: (allocation and allocation.free, "allocations.nothing_free"),
            self._remove: (allocation and allocation.free, "allocations.nothing_free"),
            self._reject: (allocation and allocation.can_reject, "allocations.not_taken_up"),
            self._ticker: (allocation and allocation.can_type_ticker, "pending.ticker_is_known"),
            self._account: (
                allocation and allocation.can_type_account,
                "allocations.account_is_known",
            ),
            self._adopt: (allocation, ""),
            self._message: (allocation, ""),
        }
        for action, (can, why_not) in possible.items():
            allow(action, None if can else say(why_not if allocation else "editor.choose"))

    def _question(self, name: str, allocation: Allocation) -> Question:
        say = self.look.say
        text = f"{describe(allocation, self.look)}\n{say(f'allocations.{name}_text')}"
        heading, verb = say(f"allocations.{name}_heading"), say(f"allocations.{name}_verb")
        return Question(self, self.look, heading, verb, text)

    def _queued(self, queued: Queued) -> None:
        tell_queued(self.bridge, self.look, queued)

    def _ask_to_remove(self) -> None:
        if (it := self.editor.allocation) is None:
            return
        question = self._question("remove", it)
        line = question.add_line("allocations.quantity_label", f"{it.free:f}")

        def prepare() -> Work:
            quantity = parse_quantity(line.text())
            return lambda desk: desk.allocations.deallocate(it.id, quantity, account=it.account)

        question.act(self.bridge, prepare, self._queued)

    def _ask_to_reject(self) -> None:
        if (it := self.editor.allocation) is None:
            return
        # Read again: the window may have closed since the row was.
        self.bridge.ask(
            lambda desk: desk.allocations.get(it.id, it.account), self._confirm_rejection
        )

    def _confirm_rejection(self, it: Allocation) -> None:
        question = self._question("reject" if it.rejection_is_late is False else "cancel", it)
        boxes = []
        if it.rejection_is_late is not False:
            boxes.append(question.add_codes("editor.reason", self.bridge.off_hour_reasons))
            boxes.append(question.add_codes("editor.party", self.bridge.delay_parties))

        def prepare() -> Work:
            codes = [box.currentData() for box in boxes]
            off_hour = OffHour(reason=codes[0], delay_party=codes[1]) if any(codes) else None
            return lambda desk: desk.approvals.reject([it.id], off_hour)

        question.act(self.bridge, prepare, self._queued)

    def _ask_for_ticker(self) -> None:
        if it := self.editor.allocation:
            ask_for_ticker(self, self.bridge, self.look, it.id, it.trade.security_id, it.ticker)

    def _ask_for_account(self) -> None:
        if (it := self.editor.allocation) is None:
            return
        question = self._question("account", it)
        line = question.add_line("allocations.account_label", it.account or "")

        def prepare() -> Work:
            account = line.text()
            return lambda desk: desk.allocations.type_account(it.id, account)

        question.act(self.bridge, prepare)

    def _ask_to_adopt(self) -> None:
        if (it := self.editor.allocation) is None:
            return
        question = self._question("adopt", it)
        amount = question.add_line(
            "allocations.b3_quantity_label", f"{max(it.quantity, Decimal(0)):f}"
        )
        why = question.add_line("window.note_label")

        def prepare() -> Work:
            typed, note = amount.text().strip(), why.text()
            quantity = Decimal(0) if typed == "0" else parse_quantity(typed)
            return lambda desk: desk.allocations.adopt(
                it.id, note, account=it.account, quantity=quantity
            )

        question.act(self.bridge, prepare)

    def _open_lot(self) -> None:
        if it := self.editor.allocation:
            self.wants_lot.emit(it.lot)

    def _open_message(self) -> None:
        if it := self.editor.allocation:
            self.wants_message.emit(it.seq)
