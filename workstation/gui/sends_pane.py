"""Our messages, each at its step, and what a clerk can do with one that is stuck."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtWidgets import QLabel, QSplitter

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Pulse, Work
from workstation.gui.legs_table import legs_table
from workstation.gui.look import Look, Tone
from workstation.gui.pager import Listing, Pager
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.question import Question
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import NEWEST, Action, Send, Step


class SendsPane(Pane):
    table: Table[Send]

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__("sends", bridge, look)
        columns: list[Column[Send]] = [
            cells.time_column(lambda s: s.queued_at, bridge, look),
            Column("columns.request", self._request),
            Column("columns.ticker", lambda s: s.ticker),
            Column("columns.quantity", lambda s: s.quantity or None, decimals=0),
            Column("columns.step", lambda s: cells.step(s.step, look)),
            Column("columns.b3_word", self._result),
            Column("columns.allocation_id", lambda s: s.allocation_id),
            Column("columns.message_id", lambda s: s.message_id),
        ]
        self.table = Table("sends.title", columns, lambda send: send.seq, look)
        self.legs = legs_table(look)
        self.form.put("tableSlot", self.table)
        self.form.put("legsSlot", self.legs)
        self.form.get(QSplitter, "sendsSplit").setSizes([6500, 3500])
        self._pager = Pager(
            self.table, self.form, bridge, look, lambda s: s.seq, lambda s: s.seq + 1
        )
        self._pager.loaded.connect(self._chosen)
        self._withdraw = self.decision("sends.withdraw", "Ctrl+D", self._ask_to_withdraw)
        self._release = self.decision("sends.release", "Ctrl+Return", self._ask_to_release)
        self._write_off = self.decision("sends.write_off", "Ctrl+P", self._ask_to_write_off)
        self._message = self.action("window.see_message", "Ctrl+M", self._open_message)
        for action in self.actions():
            add_button(self.form, action)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self._open_message)
        self.legs.opened.connect(self._open_answer)
        bridge.pulsed.connect(self._count)
        listing = Listing(
            page=lambda desk, before, limit: desk.sends.recent(limit, before or NEWEST),
            count=lambda desk: desk.sends.count(),
            total=None,
            when_empty=look.say("sends.empty"),
        )
        self._pager.show(listing)

    def refresh(self) -> None:
        self._pager.refresh()

    def reveal(self, message_ids: Sequence[str]) -> None:
        def select() -> None:
            found = self.table.select(lambda send: send.message_id in message_ids, only_first=True)
            if message_ids and not found:  # It is older than the pages that are loaded.
                self.bridge.ask(
                    lambda desk: desk.sends.get(message_ids[0]).seq, self.wants_message.emit
                )

        self.refresh()
        self.bridge.ask(lambda _: None, lambda _: select())  # Calls are answered in order.

    def _count(self, pulse: Pulse) -> None:
        self.counted.emit(pulse.overview.unsent + pulse.overview.held + pulse.overview.awaiting_b3)

    def _chosen(self) -> None:
        send, say = self.table.only_selected(), self.look.say
        self.legs.show_rows(send.legs if send else [], say("sends.choose"))
        self.form.get(QLabel, "why").setText(say(f"sends.about_{send.step}") if send else "")
        step = send.step if send else None
        allow(self._withdraw, None if step in (Step.QUEUED, Step.HELD) else say("sends.not_queued"))
        allow(self._release, None if step is Step.HELD else say("sends.not_held"))
        allow(self._write_off, None if step in (Step.SENT, Step.UNKNOWN) else say("sends.not_open"))
        allow(self._message, None if send else say("sends.choose"))

    def _request(self, send: Send) -> str:
        action = self.look.say(f"states.action_{send.action}")
        if send.type.startswith("bvmf.018"):
            action = self.look.say("reports.action")
        elif send.action is Action.OTHER:
            action = f"{action} {send.type}"
        if send.repairs or send.resends:
            key = "repair.repaired" if send.repairs else "repair.second_delivery"
            action = self.look.say(key, request=action)
        if send.approve is None or send.action is Action.REJECT_APPROVED:
            return action
        return self.look.say(
            "sends.approving" if send.approve else "sends.rejecting", action=action
        )

    def _result(self, send: Send) -> Cell:
        heard = Counter(
            cells.outcome(leg.outcome, self.look) for leg in send.legs if leg.answer_seq
        )
        if len(send.legs) == 1:
            return next(iter(heard), Cell(""))
        tones = [cell.tone for cell in heard]
        tone = next(
            (each for each in (Tone.BAD, Tone.WARNING, Tone.GOOD) if each in tones), Tone.PLAIN
        )
        return Cell(" · ".join(f"{cell.text}: {count}" for cell, count in heard.items()), tone)

    def _question(self, name: str, send: Send) -> Question:
        look = self.look
        amount = f"{look.spell(send.quantity)} {send.ticker}"
        line = f"{self._request(send)} · {amount} · {send.allocation_id}"
        verb = look.say(f"sends.{name}_verb")
        return Question(self, look, f"{verb}?", verb, look.say(f"sends.{name}_text"), [line])

    def _ask_to_withdraw(self) -> None:
        if send := self.table.only_selected():
            question = self._question("withdraw", send)
            question.act(self.bridge, lambda: lambda desk: desk.sends.withdraw(send.message_id))

    def _ask_to_release(self) -> None:
        if send := self.table.only_selected():
            question = self._question("release", send)
            question.act(self.bridge, lambda: lambda desk: desk.sends.release(send.message_id))

    def _ask_to_write_off(self) -> None:
        if (send := self.table.only_selected()) is None:
            return
        question = self._question("write_off", send)
        line = question.add_line("window.note_label")

        def prepare() -> Work:
            note = line.text()
            return lambda desk: desk.sends.write_off(send.message_id, note)

        question.act(self.bridge, prepare)

    def _open_message(self) -> None:
        if send := self.table.only_selected():
            self.wants_message.emit(send.seq)

    def _open_answer(self) -> None:
        if leg := self.legs.only_selected():
            self.wants_message.emit(leg.answer_seq or leg.request_seq)
