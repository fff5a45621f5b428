"""The allocation editor: legs for one position, checked as they are typed."""

from dataclasses import replace
from decimal import Decimal

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPlainTextEdit

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.directory import Directory
from workstation.gui.entry import Entry, Typed
from workstation.gui.legs_model import LEGS
from workstation.gui.legs_table import legs_table
from workstation.gui.look import Look
from workstation.gui.pane import allow
from workstation.gui.prompts import tell_queued
from workstation.gui.question import is_asking
from workstation.service import Allocation, AllocationLeg, Desk, Preview, Problem, Queued, SentLeg


class Editor(Entry[AllocationLeg]):
    wants_message = Signal(int)

    def __init__(self, bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__(LEGS, bridge, directory, look)
        self.allocation: Allocation | None = None
        self._version = 0
        self._checks, self._answer_reads = Latest(bridge), Latest(bridge)
        self.answers = legs_table(look)
        self.answers.opened.connect(self._open_answer)
        self.preview = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.preview.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.preview.setAccessibleName(look.say("editor.preview_name"))
        selectable = Qt.TextInteractionFlag
        self.preview.setTextInteractionFlags(
            selectable.TextSelectableByKeyboard | selectable.TextSelectableByMouse
        )
        self.finish_form(
            {"editor.answers": self.answers, "editor.preview": self.preview}, "editor.toggle_xml"
        )
        self.edit(None)

    def edit(self, allocation: Allocation | None) -> None:
        self.heading.setText(
            describe(allocation, self.look) if allocation else self.look.say("editor.choose")
        )
        if allocation is None:
            self.work_on(None, None, None)
            self.answers.show_rows([], "")
        else:
            draft = f"legs {allocation.id} {allocation.account or ''}"
            self.work_on(draft, allocation.ticker, allocation.allocate_by)
            self._answer_reads.ask(
                lambda desk: desk.allocations.legs(allocation.id),
                lambda legs: self._show_answers(draft, legs),
            )
        self.allocation = allocation
        self.check()

    def check(self, *, then_confirm: bool = False) -> None:
        self._version += 1
        allocation, look, version, typed = self.allocation, self.look, self._version, self.typed()
        self.show_totals(allocation.free if allocation else None, _total(typed))
        if allocation is None or allocation.lacks:
            lacks = allocation.lacks if allocation else ()
            allow(self.send, " ".join(map(look.spell, lacks)) or look.say("editor.choose"))
            self.show_problems([], list(map(Problem, lacks)))
            self.preview.clear()
            return
        # It stays enabled while a cell is being typed; asking to send then says what is wrong.
        allow(self.send, None)
        if not (typed.legs or typed.unreadable or then_confirm):
            self.show_problems([])
            self.preview.setPlainText(look.say("editor.preview_empty"))
            return

        def preview(desk: Desk) -> Preview:
            return desk.allocations.preview(
                allocation.id,
                typed.legs,
                typed.off_hour,
                account=allocation.account,
                overrule_clock=typed.overrule_clock,
            )

        def checked(found: Preview) -> None:
            if version != self._version and not then_confirm:
                return
            of_legs = found.problems if typed.legs or not typed.unreadable else ()
            problems = typed.unreadable + typed.on_lines(of_legs)
            self.show_problems(problems, typed.on_lines(found.warnings))
            self._show_xml(
                look.say("editor.preview_blocked") if problems else "\n\n".join(found.messages)
            )
            if then_confirm and not problems and typed.draft == self.draft and not is_asking(self):
                self._confirm(allocation, typed, found)

        (self.bridge if then_confirm else self._checks).ask(preview, checked, self.show_refusal)

    def _show_answers(self, draft: str, legs: list[SentLeg]) -> None:
        if draft == self.draft:
            newest_first = sorted(legs, key=lambda leg: -leg.request_seq)
            self.answers.show_rows(newest_first, self.look.say("editor.no_answers"))

    def _show_xml(self, xml: str) -> None:
        """Opens at the first leg, which is what the clerk is changing."""
        self.preview.setPlainText(xml)
        first_leg = xml.count("\n", 0, max(0, xml.find("<Allcn>")))
        self.preview.verticalScrollBar().setValue(first_leg)

    def _confirm(
        self, allocation: Allocation, typed: Typed[AllocationLeg], preview: Preview
    ) -> None:
        look, total = self.look, _total(typed)
        accounts = len({leg.account for leg in typed.legs})
        verb = look.say("editor.do_send", count=accounts, total=total, ticker=allocation.ticker)
        stays = look.say("editor.stays", rest=allocation.free - total, account=allocation.account)

        def send(desk: Desk) -> Queued:
            return desk.allocations.allocate(
                allocation.id,
                typed.legs,
                typed.off_hour,
                account=allocation.account,
                note=typed.note,
                overrule_clock=typed.overrule_clock,
                draft=typed.draft,
            )

        def sent(queued: Queued) -> None:
            tell_queued(self.bridge, look, replace(queued, warnings=()))
            self.clear_if(typed.draft)

        text, lines = [describe(allocation, look), stays], list(map(self._leg_line, typed.legs))
        self.question(verb, typed, text, preview.warnings, lines).act(
            self.bridge, lambda: send, sent
        )

    def _leg_line(self, leg: AllocationLeg) -> str:
        account = self.look.say("window.in_account", account=self.directory.named(leg.account))
        custody = cells.custody(leg.custodian, leg.custody_account, leg.sub_account)
        return " · ".join(filter(None, (account, self.look.spell(leg.quantity), custody)))

    def _open_answer(self) -> None:
        if leg := self.answers.only_selected():
            self.wants_message.emit(leg.answer_seq or leg.request_seq)


def describe(allocation: Allocation, look: Look) -> str:
    return look.say(
        "editor.trade",
        side=cells.side(allocation.trade, look),
        quantity=allocation.quantity,
        ticker=allocation.ticker or "?",
        trade=allocation.trade.trade_id,
        account=allocation.account or "?",
        id=allocation.id,
    )


def _total(typed: Typed[AllocationLeg]) -> Decimal:
    return sum((leg.quantity for leg in typed.legs), Decimal(0))
