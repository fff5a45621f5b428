"""The allocation editor: legs for one position, checked as they are typed."""

import json
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QWidget,
)

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.forms import Form
from workstation.gui.legs_grid import LegsGrid
from workstation.gui.legs_table import legs_table
from workstation.gui.look import Look, set_role
from workstation.gui.pane import add_button, allow, make_action
from workstation.gui.prompts import tell_queued
from workstation.gui.question import Question, fill_with_codes, is_asking
from workstation.service import (
    Allocation,
    AllocationLeg,
    Desk,
    DeskError,
    OffHour,
    Preview,
    Problem,
    Queued,
    SentLeg,
    delay_parties,
    off_hour_reasons,
)

_PROBLEMS_SHOWN = 3


class Editor(QWidget):
    wants_message = Signal(int)

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__()
        self._bridge, self._look = bridge, look
        self.allocation: Allocation | None = None
        self._loading = False
        self._version = 0
        self._checks, self._answer_reads = Latest(bridge), Latest(bridge)
        self._form = form = Form.filling(self, "editor", look)
        self.grid, self.answers = LegsGrid(look), legs_table(look)
        form.put("legsSlot", self.grid)
        form.put("answersSlot", self.answers)
        form.get(QSplitter, "editorSplit").setSizes([5600, 4400])
        self.reason, self.party = form.get(QComboBox, "reason"), form.get(QComboBox, "party")
        fill_with_codes(self.reason, look.say("editor.in_time"), off_hour_reasons(), look)
        fill_with_codes(self.party, look.say("editor.no_party"), delay_parties(), look)
        self.note = form.get(QLineEdit, "note")
        self.preview, self._tabs = form.get(QPlainTextEdit, "preview"), form.get(QTabWidget, "tabs")
        self.problems, self.totals = form.get(QLabel, "problems"), form.get(QLabel, "totals")
        order = (
            self.grid,
            self.reason,
            self.party,
            self.note,
            self._tabs,
            self.answers,
            self.preview,
        )
        for first, second in pairwise(order):
            QWidget.setTabOrder(first, second)

        self._xml = make_action(self, look.say("editor.toggle_xml"), "Ctrl+L", self._toggle_xml)
        self.send = make_action(
            self, look.say("editor.send"), "Ctrl+Return", self._check_and_confirm
        )
        add_button(form, self._xml)
        add_button(form, self.send, main=True)
        self.grid.legs_model.edited.connect(self._edited)
        self.grid.refused.connect(self._show_refusal)
        self.reason.currentIndexChanged.connect(self._edited)
        self.party.currentIndexChanged.connect(self._edited)
        self.note.textEdited.connect(self._save_draft)
        self.answers.opened.connect(self._open_answer)
        self._display()

    def edit(self, allocation: Allocation | None) -> None:
        """Shows a position. If it is the same one, what is typed stays as it is."""
        if _draft_name(allocation) != _draft_name(self.allocation):
            self.grid.finish_typing()
            self.allocation = allocation
            self._load(None)
            if name := _draft_name(allocation):
                self._bridge.ask(
                    lambda desk: desk.load_draft(name), lambda t: self._restore(name, t)
                )
        self.allocation = allocation
        self._display()

    def showEvent(self, event: QShowEvent) -> None:
        """On a small screen the list above gives way, so the off-hour reason stays in view."""
        super().showEvent(event)
        needed = self._form.get(QWidget, "entry").minimumSizeHint()
        self._form.get(QScrollArea, "scroll").setMinimumSize(needed)

    def _restore(self, name: str, text: str | None) -> None:
        if text and name == _draft_name(self.allocation) and not self.grid.legs_model.lines:
            self._load(text)
            self._check()

    def _load(self, text: str | None) -> None:
        draft = json.loads(text or "{}")
        self._loading = True
        self.grid.legs_model.load(draft.get("lines", []))
        self.reason.setCurrentIndex(max(0, self.reason.findData(draft.get("reason"))))
        self.party.setCurrentIndex(max(0, self.party.findData(draft.get("party"))))
        self.note.setText(draft.get("note", ""))
        self._loading = False

    def _edited(self) -> None:
        if not self._loading:
            self._save_draft()
            self._check()

    def _save_draft(self) -> None:
        draft = {
            "lines": self.grid.legs_model.lines,
            "reason": self.reason.currentData(),
            "party": self.party.currentData(),
            "note": self.note.text(),
        }
        text = json.dumps(draft) if any(draft.values()) else None
        if name := _draft_name(self.allocation):
            self._bridge.ask(lambda desk: desk.save_draft(name, text))

    def _display(self) -> None:
        allocation, look = self.allocation, self._look
        self._form.get(QWidget, "entry").setEnabled(allocation is not None)
        heading = self._form.get(QLabel, "trade")
        self._check()
        if allocation is None:
            heading.setText(look.say("editor.choose"))
            self.answers.show_rows([], "")
            return
        heading.setText(describe(allocation, look))
        self._answer_reads.ask(
            lambda desk: desk.allocations.legs(allocation.id),
            lambda legs: self._show_answers(allocation, legs),
        )

    def _show_answers(self, allocation: Allocation, legs: list[SentLeg]) -> None:
        if _draft_name(allocation) == _draft_name(self.allocation):
            newest_first = sorted(legs, key=lambda leg: -leg.request_seq)
            self.answers.show_rows(newest_first, self._look.say("editor.no_answers"))

    def _off_hour(self) -> OffHour | None:
        reason, party = self.reason.currentData(), self.party.currentData()
        return OffHour(reason=reason, delay_party=party) if reason or party else None

    def _check(self, *, then_confirm: bool = False) -> None:
        self._version += 1
        allocation, look, version = self.allocation, self._look, self._version
        legs, rows, unreadable = self.grid.legs_model.legs()
        self._show_totals(legs)
        if allocation is None or allocation.lacks:
            why = " ".join(map(look.spell, allocation.lacks)) if allocation else ""
            allow(self.send, why or look.say("editor.choose"))
            self._show_problems(
                [], [Problem(lack) for lack in allocation.lacks] if allocation else []
            )
            self.preview.clear()
            return
        # It stays enabled while a cell is being typed; asking to send then says what is wrong.
        allow(self.send, None)
        if not (legs or unreadable or then_confirm):
            self._show_problems([], [])
            self.preview.setPlainText(look.say("editor.preview_empty"))
            return
        off_hour = self._off_hour()

        def on_lines(problems: Sequence[Problem]) -> list[Problem]:
            return [p if p.leg is None else replace(p, leg=rows[p.leg]) for p in problems]

        def checked(preview: Preview) -> None:
            if version != self._version and not then_confirm:
                return
            problems = unreadable + on_lines(preview.problems if legs or not unreadable else ())
            self._show_problems(problems, on_lines(preview.warnings))
            xml = look.say("editor.preview_blocked") if problems else "\n\n".join(preview.messages)
            if xml != self.preview.toPlainText():
                self._show_xml(xml)
            if then_confirm and not problems:
                self._confirm(allocation, legs, off_hour, preview)

        def check(desk: Desk) -> Preview:
            return desk.allocations.preview(
                allocation.id, legs, off_hour, account=allocation.account
            )

        (self._bridge if then_confirm else self._checks).ask(check, checked, self._show_refusal)

    def _show_xml(self, xml: str) -> None:
        """Opens at the first leg, which is what the clerk is changing."""
        self.preview.setPlainText(xml)
        first_leg = xml.count("\n", 0, max(0, xml.find("<Allcn>")))
        self.preview.verticalScrollBar().setValue(first_leg)

    def _show_totals(self, legs: list[AllocationLeg]) -> None:
        if self.allocation is None:
            self.totals.clear()
            return
        free, total = self.allocation.free, sum((leg.quantity for leg in legs), Decimal(0))
        key = "editor.totals_over" if total > free else "editor.totals"
        self.totals.setText(self._look.say(key, free=free, total=total, rest=abs(free - total)))
        set_role(self.totals, "bad" if total > free else "heading")

    def _show_problems(self, problems: Sequence[Problem], warnings: Sequence[Problem]) -> None:
        self.grid.legs_model.mark(problems, warnings)
        lines = [self._line(problem) for problem in (*problems, *warnings)]
        if len(lines) > _PROBLEMS_SHOWN:
            more = self._look.say("editor.more_problems", count=len(lines) - _PROBLEMS_SHOWN + 1)
            lines[_PROBLEMS_SHOWN - 1 :] = [more]
        set_role(self.problems, "bad" if problems else "warning")
        self.problems.setText("\n".join(lines))

    def _show_refusal(self, error: DeskError) -> None:
        self._show_problems([replace(problem, leg=None) for problem in error.problems], [])

    def _line(self, problem: Problem) -> str:
        if problem.leg is None:
            return problem.text(self._look.language)
        return self._look.say("editor.on_line", line=str(problem.leg + 1), what=problem.what)

    def _check_and_confirm(self) -> None:
        self.grid.finish_typing()
        self._check(then_confirm=True)

    def _confirm(
        self,
        allocation: Allocation,
        legs: list[AllocationLeg],
        off_hour: OffHour | None,
        preview: Preview,
    ) -> None:
        look, name = self._look, _draft_name(allocation)
        if name is None or name != _draft_name(self.allocation) or is_asking(self):
            return
        note = self.note.text().strip() or None
        total = sum((leg.quantity for leg in legs), Decimal(0))
        accounts = len({leg.account for leg in legs})
        verb = look.say("editor.do_send", count=accounts, total=total, ticker=allocation.ticker)
        text = [
            describe(allocation, look),
            look.say("editor.stays", rest=allocation.free - total, account=allocation.account),
            look.say(
                "editor.late", reason=self.reason.currentText(), party=self.party.currentText()
            )
            if off_hour
            else "",
            *(warning.text(look.language) for warning in preview.warnings[:_PROBLEMS_SHOWN]),
            look.say("window.cannot_be_undone"),
        ]

        def send(desk: Desk) -> Queued:
            return desk.allocations.allocate(
                allocation.id, legs, off_hour, account=allocation.account, note=note, draft=name
            )

        lines = [_leg_line(leg, look) for leg in legs]
        question = Question(self, look, f"{verb}?", verb, "\n".join(filter(None, text)), lines)
        question.act(self._bridge, lambda: send, lambda queued: self._sent(name, queued))

    def _sent(self, name: str, queued: Queued) -> None:
        tell_queued(self._bridge, self._look, replace(queued, warnings=()))
        if name == _draft_name(self.allocation):
            self._load(None)
            self._tabs.setCurrentIndex(0)
            self._check()

    def _toggle_xml(self) -> None:
        self.grid.finish_typing()
        self._tabs.setCurrentIndex(1 - self._tabs.currentIndex())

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


def _leg_line(leg: AllocationLeg, look: Look) -> str:
    custody = " / ".join(filter(None, (leg.custodian, leg.custody_account, leg.sub_account)))
    parts = look.say("window.in_account", account=leg.account), look.spell(leg.quantity), custody
    return " · ".join(filter(None, parts))


def _draft_name(allocation: Allocation | None) -> str | None:
    return f"legs {allocation.id} {allocation.account or ''}" if allocation else None
