"""The window's ways into a repair, a blank message and a resend."""

from PySide6.QtWidgets import QWidget

from workstation.gui.bridge import Bridge, Work
from workstation.gui.look import Look
from workstation.gui.prompts import tell_queued
from workstation.gui.question import Question
from workstation.gui.repair_form import RepairForm
from workstation.phrases import Phrase
from workstation.service import Desk, Direction, Entry, Repair, Send


class Repairing:
    def __init__(self, window: QWidget, bridge: Bridge, look: Look) -> None:
        self._window, self._bridge, self._look = window, bridge, look
        self.form: RepairForm | None = None

    def repair(self, row: object) -> None:
        """`row` is what is selected in the pane in view."""
        if isinstance(row, Send) or (isinstance(row, Entry) and row.direction is Direction.OUT):
            seq = row.seq

            def read(desk: Desk) -> tuple[Repair, dict[str, Phrase]]:
                return desk.repairs.of(seq), desk.repairs.sendable()

            self._bridge.ask(read, lambda found: self._open(*found))
        else:
            self._bridge.told.emit(self._look.say("repair.choose_outbound"))

    def blank(self) -> None:
        self._bridge.ask(lambda desk: desk.repairs.sendable(), self._ask_for_type)

    def resend(self, row: object) -> None:
        look = self._look
        if not isinstance(row, Send):
            self._bridge.told.emit(look.say("repair.choose_send"))
            return
        verb, text = look.say("repair.resend_verb"), look.say("repair.may_apply_both")
        amount = f"{look.spell(row.quantity)} {row.ticker or ''}"
        item = f"{look.say(f'states.action_{row.action}')} · {amount} · {row.allocation_id}"
        question = Question(self._window, look, f"{verb}?", verb, text, [item])
        line = question.add_line("repair.reason")

        def prepare() -> Work:
            reason = line.text()
            return lambda desk: desk.repairs.resend(row.message_id, reason)

        question.act(
            self._bridge,
            prepare,
            lambda queued: tell_queued(self._bridge, look, queued),
            risky=True,
        )

    def _ask_for_type(self, sendable: dict[str, Phrase]) -> None:
        look, types = self._look, list(sendable)
        question = Question(
            self._window, look, look.say("repair.new_heading"), look.say("repair.fill_in")
        )
        box = question.add_choice(
            "repair.type", [f"{each[5:8]} · {look.spell(sendable[each])}" for each in types]
        )
        question.confirm(lambda: self._open(Repair(types[box.currentIndex()]), sendable))

    def _open(self, repair: Repair, sendable: dict[str, Phrase]) -> None:
        if self.form:  # Its draft is saved, and comes back when it is opened again.
            self.form.dialog.close()
        title = f"{self._look.spell(sendable[repair.type])} · {repair.type}"
        self.form = RepairForm(self._window, repair, title, self._bridge, self._look)
