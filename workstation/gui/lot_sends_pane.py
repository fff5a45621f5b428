"""Each lot that we sent as one piece of work, and correcting what B3 refused of it."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QSplitter

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Latest, Work
from workstation.gui.completion import Completion
from workstation.gui.directory import Directory
from workstation.gui.look import Look, Tone
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.prompts import tell_queued
from workstation.gui.question import Question
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import (
    Destination,
    LotSend,
    OffHour,
    Outcome,
    Tally,
    with_custody_of,
)

R = TypeVar("R")
AccountRow = tuple[Destination, Tally]
_LOTS_SHOWN = 100
_FIELDS = ("account", "custodian", "custody_account", "sub_account")


class LotSendsPane(Pane):
    table: Table[LotSend]

    def __init__(self, bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__("lot_sends", bridge, look)
        self._directory = directory
        lots: list[Column[LotSend]] = [
            cells.time_column(lambda sent: sent.queued_at, bridge, look),
            Column("columns.ticker", lambda sent: sent.ticker),
            Column("columns.side", lambda sent: cells.side(sent.trade, look)),
            Column("columns.from_account", lambda sent: sent.key.account),
            Column("columns.accounts", lambda sent: len(sent.accounts), decimals=0),
            *self._tally_columns(lambda sent: sent.total),
        ]
        accounts: list[Column[AccountRow]] = [
            Column("columns.account", lambda row: directory.named(row[0].account), widest=48),
            Column("columns.custody", lambda row: cells.custody(*_values(row[0])[1:])),
            *self._tally_columns(lambda row: row[1]),
        ]
        self.table = Table("lot_panes.sent_title", lots, lambda sent: sent.id, look)
        self.accounts = Table("lot_panes.by_account", accounts, lambda row: row[0], look)
        self.form.put("tableSlot", self.table)
        self.form.put("accountsSlot", self.accounts)
        self.form.get(QSplitter, "lotSendsSplit").setSizes([3000, 7000])
        self._reads = Latest(bridge)
        self._wanted: str | None = None
        self._correct = self.decision("lot_panes.correct", "Ctrl+Return", self._ask_to_correct)
        self._resend = self.decision("lot_panes.resend", "Ctrl+R", self._ask_to_resend)
        self._message = self.action("window.see_message", "Ctrl+M", self._open_message)
        for action in self.actions():
            add_button(self.form, action, main=action is self._correct)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self._go_to_accounts)
        self.accounts.chosen.connect(self._allow)
        self.accounts.opened.connect(self._open_message)
        self._chosen()

    def refresh(self) -> None:
        self._reads.ask(lambda desk: desk.lot_sends.recent(_LOTS_SHOWN), self._arrived)

    def reveal(self, lot_send: str) -> None:
        self._wanted = lot_send
        self.refresh()

    def _arrived(self, sends: list[LotSend]) -> None:
        self.table.show_rows(sends, self.look.say("lot_panes.none_sent"))
        if any(sent.id == self._wanted for sent in sends):
            self.table.select(lambda sent: sent.id == self._wanted)
            self._wanted = None
        elif not self.table.selected():
            self.table.selectRow(0)
        self._chosen()

    def _chosen(self) -> None:
        sent = self.table.only_selected()
        rows = sorted(sent.accounts.items(), key=lambda row: not row[1].refused) if sent else []
        self.accounts.show_rows(rows, self.look.say("lot_panes.choose_sent"))
        self._allow()

    def _allow(self) -> None:
        sent, say = self.table.only_selected(), self.look.say
        why_not = None if sent and sent.total.refused else say("lot_panes.nothing_refused")
        allow(self._resend, why_not)
        allow(
            self._correct,
            None if self._refused_row() else why_not or say("lot_panes.choose_refused"),
        )
        allow(
            self._message,
            None if self.accounts.only_selected() else say("lot_panes.choose_account"),
        )

    def _refused_row(self) -> AccountRow | None:
        """The selected account, or with none selected the first that was refused."""
        rows = self.accounts.selected() or self.accounts.rows[:1]
        return rows[0] if len(rows) == 1 and rows[0][1].refused else None

    def _go_to_accounts(self) -> None:
        self.accounts.setFocus()
        if not self.accounts.selected():
            self.accounts.selectRow(0)

    def _tally_columns(self, tally: Callable[[R], Tally]) -> list[Column[R]]:
        return [
            Column("columns.quantity", lambda row: tally(row).quantity, decimals=0),
            Column("columns.confirmed", lambda row: tally(row).confirmed or None, decimals=0),
            Column("columns.waiting", lambda row: tally(row).waiting or None, decimals=0),
            Column("columns.refused", lambda row: tally(row).refused or None, decimals=0),
            Column("columns.state", lambda row: self._state(tally(row))),
            Column("columns.b3_word", lambda row: self.look.spell(tally(row).reasons)),
        ]

    def _state(self, tally: Tally) -> Cell:
        if tally.refused:
            whole = tally.refused == tally.quantity
            return (
                cells.outcome(Outcome.REFUSED, self.look)
                if whole
                else Cell(self.look.say("lot_panes.partly_refused"), Tone.BAD)
            )
        unsettled = [leg for leg in tally.legs if leg.outcome is not Outcome.CONFIRMED]
        return cells.leg_state((unsettled or tally.legs)[-1], self.look)

    def _ask_to_correct(self) -> None:
        sent, row = self.table.only_selected(), self._refused_row()
        if sent is None or row is None:
            return
        old, tally = row
        question = self._question(sent, tally, [])
        lines = [question.add_line("lot_panes.account_label", old.account)]
        whose = question.add_remark()
        lines += (
            question.add_line(f"lot_panes.{name}_label", getattr(old, name) or "")
            for name in _FIELDS[1:]
        )
        Completion(lines[0], self._directory)
        whose.setText(self._whose(old.account))
        lines[0].textChanged.connect(lambda number: whose.setText(self._whose(number.strip())))

        def fill_in_custody(number: str) -> None:
            filled = with_custody_of(self._directory.get(number), Destination(number))
            for line, value in zip(
                lines[1:], _values(old if number == old.account else filled)[1:], strict=True
            ):
                line.setText(value or "")

        lines[0].textChanged.connect(fill_in_custody)

        def corrected() -> dict[Destination, Destination]:
            account, *custody = (line.text().strip() for line in lines)
            return {old: Destination(account, *(each or None for each in custody))}

        self._send_again(question, sent, corrected)

    def _whose(self, number: str) -> str:
        if account := self._directory.get(number):
            return account.name or ""
        unknown = number.isdigit() and self._directory.accounts
        return self.look.say("book.unknown", account=number) if unknown else ""

    def _ask_to_resend(self) -> None:
        if sent := self.table.only_selected():
            refused = {old: tally for old, tally in sent.accounts.items() if tally.refused}
            lines = [
                f"{self._directory.named(old.account)} · {self.look.spell(t.refused)}"
                for old, t in refused.items()
            ]
            self._send_again(
                self._question(sent, sent.total, lines), sent, lambda: {old: old for old in refused}
            )

    def _question(self, sent: LotSend, tally: Tally, lines: list[str]) -> Question:
        say = self.look.say
        verb = say("lot_panes.resend_verb", quantity=tally.refused, ticker=sent.ticker)
        text = say("lot_panes.resend_text", reasons=tally.reasons or "-")
        return Question(self, self.look, f"{verb}?", verb, text, lines)

    def _send_again(
        self,
        question: Question,
        sent: LotSend,
        corrections: Callable[[], dict[Destination, Destination]],
    ) -> None:
        before = sent.off_hour or OffHour()
        reason = question.add_codes(
            "editor.reason", self.bridge.off_hour_reasons, "editor.in_time", before.reason
        )
        party = question.add_codes(
            "editor.party", self.bridge.delay_parties, "editor.no_party", before.delay_party
        )
        overrule = question.add_check("editor.overrule")

        def prepare() -> Work:
            codes = OffHour(reason=reason.currentData(), delay_party=party.currentData())
            off_hour, changes = None if codes == OffHour() else codes, corrections()
            # Clearing codes that the lot carried says that it is on time after all.
            overruled = overrule.isChecked() or bool(sent.off_hour and not off_hour)
            return lambda desk: desk.lot_sends.resend(
                sent.id, changes, off_hour, overrule_clock=overruled
            )

        question.act(
            self.bridge, prepare, lambda queued: tell_queued(self.bridge, self.look, queued)
        )

    def _open_message(self) -> None:
        if row := self.accounts.only_selected():
            leg = min(row[1].legs, key=lambda each: each.outcome is Outcome.CONFIRMED)
            self.wants_message.emit(leg.answer_seq or leg.request_seq)


def _values(destination: Destination) -> list[str | None]:
    return [getattr(destination, name) for name in _FIELDS]
