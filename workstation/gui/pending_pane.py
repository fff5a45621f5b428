"""What awaits our answer, most urgent first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QSplitter

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.directory import Directory, folded
from workstation.gui.inspector import Inspector
from workstation.gui.look import Look, Tone, set_role
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.prompts import ask_for_ticker, tell_queued
from workstation.gui.question import Question
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import Desk, PendingItem, Queued

_SOON = timedelta(minutes=10)
_VERY_SOON = timedelta(minutes=5)


@dataclass(frozen=True)
class Row:
    item: PendingItem
    settled: bool = False
    """It is no longer pending, and stays only while selected, so no key lands on its neighbour."""


class PendingPane(Pane):
    table: Table[Row]

    def __init__(self, bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__("pending", bridge, look)
        columns: list[Column[Row]] = [
            Column("columns.silence", self._silence),
            Column("columns.ticker", lambda r: r.item.ticker or Cell("?", Tone.BAD)),
            Column("columns.side", lambda r: cells.side(r.item.trade, look)),
            Column("columns.quantity", lambda r: r.item.quantity, decimals=0),
            Column("columns.kind", self._kind),
            Column("columns.price", lambda r: r.item.trade.price, decimals=2),
            Column("columns.account", lambda r: directory.named(r.item.account), widest=22),
            Column("columns.counterparty", lambda r: r.item.counterparty),
            Column("columns.state", self._state),
            Column("columns.trade", lambda r: r.item.trade.trade_id),
            Column("columns.allocation_id", lambda r: r.item.id),
        ]
        self.table = Table("pending.title", columns, lambda r: (r.item.id, r.item.kind), look)
        self.inspector = Inspector(bridge, look, Qt.Orientation.Horizontal)
        self.form.put("tableSlot", self.table)
        self.form.put("inspectorSlot", self.inspector)
        self.form.get(QSplitter, "pendingSplit").setSizes([6000, 4000])
        self._why = self.form.get(QLabel, "why")
        self._reads = Latest(bridge)
        self._items: list[PendingItem] | None = None
        self._select_next = True

        self._approve = self.decision("pending.approve", "Ctrl+Return", lambda: self._confirm(True))
        self._reject = self.decision("pending.reject", "Ctrl+R", lambda: self._confirm(False))
        self._ticker = self.decision("pending.type_ticker", "Ctrl+T", self._ask_for_ticker)
        add_button(self.form, self._approve, main=True)
        add_button(self.form, self._reject)
        add_button(self.form, self._ticker)
        assert self.filter
        self.filter.textChanged.connect(self._filtered)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self.inspector.fields.setFocus)
        bridge.changed.connect(self._read)  # Also while hidden, for its count.
        bridge.pulsed.connect(self._tick)
        self._chosen()

    def refresh(self) -> None:
        """Its rows follow every change by themselves, seen or not."""

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._tick()  # The times left stood still while it was hidden.

    def reveal(self, ids: Sequence[str]) -> None:
        assert self.filter
        self.filter.clear()
        self.table.select(lambda row: row.item.id in ids)

    def _read(self) -> None:
        self._reads.ask(lambda desk: desk.approvals.pending(), self._arrived)

    def _arrived(self, items: list[PendingItem]) -> None:
        self._items = items
        self.counted.emit(sum(not item.answered for item in items))
        self._show()

    def _tick(self) -> None:
        if self.isVisible():
            settled = sum(row.settled for row in self.table.rows)
            if settled > sum(row.settled for row in self.table.selected()):
                self._show()
            self.table.rows_model.redraw()

    def _filtered(self) -> None:
        self.table.clearSelection()
        self._select_next = True
        self._show()

    def _show(self) -> None:
        if self._items is None:
            return
        words, key = folded(self.filter_text()).split(), self.table.rows_model.key
        rows = [row for row in map(Row, self._items) if self._matches(row, words)]
        count = "window.count_of" if words else "window.count"
        counted = self.look.say(count, count=len(rows), total=len(self._items))
        self.form.get(QLabel, "count").setText(counted)
        gone = set(map(key, self.table.selected())) - set(map(key, rows))
        for place, row in enumerate(self.table.rows):
            if key(row) in gone:
                rows.insert(place, replace(row, settled=True))
        self.table.show_rows(rows, self.look.say("window.no_match" if words else "pending.empty"))
        if self._select_next and self.table.select(_is_open, only_first=True):
            self._select_next = False
        self._chosen()

    def _matches(self, row: Row, words: list[str]) -> bool:
        item = row.item
        if not words:
            return True
        numbers = {item.account, item.counterparty, item.trade.trade_id}
        texts = folded(f"{item.ticker} {self._kind(row)} {cells.side(item.trade, self.look)}")
        return all(
            word in numbers or word in texts or (len(word) > 5 and word in item.id.casefold())
            for word in words
        )

    def _chosen(self) -> None:
        rows, only, say = self.table.selected(), self.table.only_selected(), self.look.say
        if rows:
            self._select_next = False
        self.inspector.inspect(only.item.seq if only else None)
        obstacle = next(filter(None, map(self._obstacle, rows)), None)
        for action in (self._approve, self._reject):
            allow(action, obstacle if rows else say("pending.choose"))
        can_type = only and not only.settled and only.item.can_type_ticker
        allow(self._ticker, None if can_type else say("pending.ticker_is_known"))
        refusal = only and not only.settled and self._refusal(only.item)
        set_role(self._why, "bad" if refusal else "warning" if obstacle else "quiet")
        self._why.setText(
            obstacle or refusal or (self._totals(rows) if rows else say("pending.choose"))
        )

    def _obstacle(self, row: Row) -> str | None:
        item, look = row.item, self.look
        if row.settled:
            return look.say("pending.settled_text", id=item.id)
        if item.answered:
            return look.say("rules.already_answered", id=item.id)
        return f"{item.id}: {' '.join(map(look.spell, item.lacks))}" if item.lacks else None

    def _refusal(self, item: PendingItem) -> str | None:
        if item.errors is None:
            return None
        return self.look.say("pending.refused_text", errors=item.errors or ["?"])

    def _totals(self, rows: Sequence[Row]) -> str:
        quantity = sum((row.item.quantity for row in rows), Decimal(0))
        return self.look.say("pending.totals", count=len(rows), quantity=quantity)

    def _confirm(self, approve: bool) -> None:
        rows, look = self.table.selected(), self.look
        keys, kinds = [row.item.key for row in rows], {row.item.kind for row in rows}
        what = look.say(
            f"pending.many_{kinds.pop() if len(kinds) == 1 else 'mixed'}", count=len(rows)
        )
        verb = look.say("pending.do_approve" if approve else "pending.do_reject", what=what)
        lines = [self._line(row) for row in rows]
        text = f"{self._totals(rows)} {look.say('window.cannot_be_undone')}"

        def answer(desk: Desk) -> Queued:
            return desk.approvals.approve(keys) if approve else desk.approvals.reject(keys)

        question = Question(self, look, f"{verb}?", verb, text, lines)
        question.act(self.bridge, lambda: answer, self._answered)

    def _answered(self, queued: Queued) -> None:
        tell_queued(self.bridge, self.look, queued)
        self.table.clearSelection()
        self._reads.ask(lambda desk: desk.approvals.pending(), self._go_to_next)

    def _go_to_next(self, items: list[PendingItem]) -> None:
        self._select_next = not self.table.selected()
        self._arrived(items)
        self._select_next = False

    def _ask_for_ticker(self) -> None:
        if row := self.table.only_selected():
            item = row.item
            ask_for_ticker(
                self, self.bridge, self.look, item.id, item.trade.security_id, item.ticker
            )

    def _line(self, row: Row) -> str:
        item, look = row.item, self.look
        what = f"{cells.side(item.trade, look)} {look.spell(item.quantity)} {item.ticker}"
        return " · ".join([what, look.say("window.in_account", account=item.account), item.id])

    def _kind(self, row: Row) -> str:
        late = row.item.off_hour and row.item.kind == "give_up"
        return self.look.say("pending.off_hour_give_up" if late else f"states.kind_{row.item.kind}")

    def _silence(self, row: Row) -> Cell:
        item, look, now = row.item, self.look, self.bridge.now()
        effect = look.say(f"pending.silence_{item.on_silence}")
        if row.settled:
            return Cell("", Tone.QUIET)
        if item.deadline is None:
            age = look.span(now - item.since)
            return Cell(look.say("pending.no_limit", effect=effect, age=age), Tone.QUIET)
        left = item.deadline - now
        if left <= timedelta(0):
            return Cell(look.say("pending.overdue", effect=effect), Tone.WARNING)
        text = look.say("pending.time_left", effect=effect, left=look.span(left))
        if item.answered or left > _SOON:
            return Cell(text, Tone.QUIET if item.answered else Tone.PLAIN)
        return Cell(f"! {text}", Tone.BAD) if left <= _VERY_SOON else Cell(text, Tone.WARNING)

    def _state(self, row: Row) -> Cell:
        item, look = row.item, self.look
        if row.settled:
            return Cell(look.say("pending.settled"), Tone.QUIET)
        if item.answer_step:
            step = cells.step(item.answer_step, look)
            key = "pending.approval_is" if item.answer else "pending.rejection_is"
            return Cell(look.say(key, step=step.text), step.tone)
        if item.lacks:
            return Cell(
                look.say("pending.lacks" if item.ticker else "pending.lacks_ticker"), Tone.BAD
            )
        if item.errors is not None:
            return Cell(look.say("pending.refused"), Tone.BAD)
        return Cell(look.spell(item.status) or look.say("pending.open"))


def _is_open(row: Row) -> bool:
    return not (row.settled or row.item.answered)
