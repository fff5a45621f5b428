"""What awaits our answer, most urgent first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QSplitter

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.directory import Directory, folded
from workstation.gui.inspector import Inspector
from workstation.gui.look import Look, Tone, set_role
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.pending_answers import ask_to_answer, ask_to_dismiss, side_of, totals
from workstation.gui.prompts import ask_for_ticker, tell_queued
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import PendingItem, Queued

_SOON = timedelta(minutes=10)
_VERY_SOON = timedelta(minutes=5)
_UPDATES_SHOWN = 4
_UNKNOWN = Cell("?", Tone.BAD)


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
            Column("columns.ticker", lambda r: r.item.ticker or r.item.instrument or _UNKNOWN),
            Column("columns.side", lambda r: side_of(r.item, look)),
            Column("columns.quantity", lambda r: r.item.quantity, decimals=0),
            Column("columns.kind", self._kind),
            Column("approvals.price_or_rate", _price_or_rate, decimals=2),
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
        self._dismiss = self.decision("approvals.dismiss", "Ctrl+Del", self._ask_to_dismiss)
        add_button(self.form, self._approve, main=True)
        add_button(self.form, self._reject)
        add_button(self.form, self._ticker)
        add_button(self.form, self._dismiss)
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
        numbers |= set(item.id.casefold().split("-")) if item.about else set()
        name = item.ticker or item.instrument
        texts = folded(f"{name} {self._kind(row)} {side_of(item, self.look)}")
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
        can_dismiss = rows and all(row.item.can_dismiss and not row.settled for row in rows)
        allow(self._dismiss, None if can_dismiss else say("approvals.cannot_dismiss"))
        item = only.item if only and not only.settled else None
        is_warning = obstacle or (item and item.cautions)
        set_role(self._why, "bad" if refusal else "warning" if is_warning else "quiet")
        summed = totals(self._selected_items(), self.look) if rows else say("pending.choose")
        lines = [obstacle or refusal or summed, *(self._details(item) if item else ())]
        self._why.setText(" ".join(filter(None, lines)))

    def _obstacle(self, row: Row) -> str | None:
        item, look = row.item, self.look
        if row.settled:
            key = "approvals.settled_already" if item.can_dismiss else "pending.settled_text"
            return look.say(key, id=item.id)
        if item.answered:
            return look.say("rules.already_answered", id=item.id)
        return f"{item.id}: {' '.join(map(look.spell, item.lacks))}" if item.lacks else None

    def _refusal(self, item: PendingItem) -> str | None:
        if item.errors is None:
            return None
        return self.look.say("pending.refused_text", errors=item.errors or ["?"])

    def _details(self, item: PendingItem) -> list[str]:
        look, now = self.look, self.bridge.now()
        updates = [
            look.say("approvals.update", time=look.moment(each.time, now), what=each.what)
            for each in item.updates[-_UPDATES_SHOWN:]
        ]
        return [" ".join([look.spell(item.about), *updates]), *map(look.spell, item.cautions)]

    def _selected_items(self) -> list[PendingItem]:
        return [row.item for row in self.table.selected()]

    def _confirm(self, approve: bool) -> None:
        ask_to_answer(self, self.bridge, self.look, self._selected_items(), approve, self._answered)

    def _ask_to_dismiss(self) -> None:
        ask_to_dismiss(self, self.bridge, self.look, self._selected_items())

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
            key = "approvals.ended" if item.can_dismiss else "pending.settled"
            return Cell(look.say(key), Tone.QUIET)
        if item.answer_step:
            step = cells.step(item.answer_step, look)
            key = "pending.approval_is" if item.answer else "pending.rejection_is"
            return Cell(look.say(key, step=step.text), step.tone)
        if item.lacks:
            is_named = item.ticker or item.instrument
            return Cell(look.say("pending.lacks" if is_named else "pending.lacks_ticker"), Tone.BAD)
        if item.errors is not None:
            return Cell(look.say("pending.refused"), Tone.BAD)
        if item.status and not item.updates:
            return Cell(look.spell(item.status))
        return Cell(look.say("pending.open"), Tone.WARNING if item.cautions else Tone.PLAIN)


def _price_or_rate(row: Row) -> object:
    return row.item.trade.price if row.item.rate is None else row.item.rate


def _is_open(row: Row) -> bool:
    return not (row.settled or row.item.answered)
