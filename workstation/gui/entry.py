"""What the editors of a trade and of a lot share: the grid, the off-hour codes and the draft."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Any, Generic

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QWidget,
)

from workstation.gui.bridge import Bridge
from workstation.gui.directory import Directory
from workstation.gui.files import choose_sheet
from workstation.gui.forms import Form
from workstation.gui.legs_grid import LegsGrid
from workstation.gui.legs_model import L, Shape
from workstation.gui.look import Look, set_role
from workstation.gui.pane import add_button, allow, make_action, writing
from workstation.gui.question import Question, fill_with_codes
from workstation.service import Code, DeskError, OffHour, Problem

_PROBLEMS_SHOWN = 3


@dataclass(frozen=True)
class Typed(Generic[L]):
    """The form at one moment."""

    draft: str
    legs: list[L]
    rows: list[int]
    unreadable: list[Problem]
    off_hour: OffHour | None
    overrule_clock: bool
    note: str | None

    def on_lines(self, problems: Sequence[Problem]) -> list[Problem]:
        return [p if p.leg is None else replace(p, leg=self.rows[p.leg]) for p in problems]


class Entry(QWidget, Generic[L]):
    def __init__(self, shape: Shape[L], bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__()
        self.bridge, self.directory, self.look = bridge, directory, look
        self.draft: str | None = None
        self._deadline: datetime | None = None
        self._loading = False
        self.form = form = Form.filling(self, "editor", look)
        self.grid: LegsGrid[L] = LegsGrid(shape, directory, look)
        form.put("legsSlot", self.grid)
        form.get(QSplitter, "editorSplit").setSizes([6100, 3900])
        self.reason, self.party = form.get(QComboBox, "reason"), form.get(QComboBox, "party")
        self._offered: dict[str, list[Code]] = {}
        self._offer_codes()
        self.note, self.overrule = form.get(QLineEdit, "note"), form.get(QCheckBox, "overrule")
        self.tabs, self.heading = form.get(QTabWidget, "tabs"), form.get(QLabel, "trade")
        self.problems, self.totals = form.get(QLabel, "problems"), form.get(QLabel, "totals")
        self.clock = form.get(QLabel, "clock")

        self.open = make_action(self, look.say("editor.open"), "Ctrl+O", self._choose_file)
        self.flip = make_action(self, "", "Ctrl+L", self._flip)
        self.send = make_action(self, look.say("editor.send"), "Ctrl+Return", self._ask_to_send)
        for action in (self.open, self.send):
            writing(action, bridge, look)
        self.grid.legs_model.edited.connect(self.edited)
        self.grid.refused.connect(self.show_refusal)
        self.reason.currentIndexChanged.connect(self.edited)
        self.party.currentIndexChanged.connect(self.edited)
        self.overrule.toggled.connect(self.edited)
        self.note.textEdited.connect(self._save_draft)
        directory.changed.connect(self.check)
        bridge.pulsed.connect(self._tick)
        bridge.changed.connect(self._offer_codes)

    def check(self, *, then_confirm: bool = False) -> None:
        """Shows what the typed legs come to, and if asked goes on to the confirmation."""
        raise NotImplementedError

    def extras(self) -> dict[str, Any]:
        """What else of the form belongs in its draft."""
        return {}

    def load_extras(self, draft: dict[str, Any]) -> None:
        """The reverse of `extras`."""

    def finish_form(
        self, tabs: dict[str, QWidget], flip: str, more: Sequence[QWidget] = ()
    ) -> None:
        for key, widget in tabs.items():
            self.tabs.addTab(widget, self.look.say(key))
        self.flip.setText(self.look.say(flip))
        for action in (self.open, self.flip, self.send):
            add_button(self.form, action, main=action is self.send)
        order = (self.grid, self.reason, self.party, self.note, self.overrule, *more, self.tabs)
        for first, second in pairwise((*order, *tabs.values())):
            QWidget.setTabOrder(first, second)

    def work_on(self, draft: str | None, ticker: str | None, deadline: datetime | None) -> None:
        """Turns to the draft of that name. If it is the same one, what is typed stays."""
        if draft != self.draft:
            self.grid.finish_typing()
            self.draft = draft
            self._load(None)
            if draft:
                self.bridge.ask(
                    lambda desk: desk.load_draft(draft), lambda t: self._restore(draft, t)
                )
        self.grid.ticker, self._deadline = ticker, deadline
        self.form.get(QWidget, "entry").setEnabled(draft is not None and not self.bridge.refusal)
        allow(self.open, None if draft else self.heading.text())
        self._tick()

    def typed(self) -> Typed[L]:
        reason, party = self.reason.currentData(), self.party.currentData()
        off_hour = OffHour(reason=reason, delay_party=party) if reason or party else None
        note = self.note.text().strip() or None
        legs, rows, unreadable = self.grid.legs_model.legs()
        return Typed(
            self.draft or "", legs, rows, unreadable, off_hour, self.overrule.isChecked(), note
        )

    def _offer_codes(self) -> None:
        """An imported workbook changes the choices, but never what is chosen."""
        for box, none, codes in (
            (self.reason, "editor.in_time", self.bridge.off_hour_reasons),
            (self.party, "editor.no_party", self.bridge.delay_parties),
        ):
            if self._offered.get(none) != codes:
                self._offered[none], chosen, text = codes, box.currentData(), box.currentText()
                box.blockSignals(True)
                box.clear()
                fill_with_codes(box, self.look.say(none), codes, self.look)
                if chosen and box.findData(chosen) < 0:
                    box.addItem(text, chosen)
                box.setCurrentIndex(max(0, box.findData(chosen)))
                box.blockSignals(False)

    def edited(self) -> None:
        if not self._loading:
            self._save_draft()
            self.check()

    def open_file(self, path: Path) -> None:
        draft, model, ticker = self.draft, self.grid.legs_model, self.grid.ticker

        def took(legs: Sequence[L]) -> None:
            if draft == self.draft:
                model.put_legs(legs)
                self.grid.setFocus()

        self.bridge.ask(lambda _: model.shape.read(path, ticker), took, self.show_refusal)

    def clear_if(self, draft: str) -> None:
        if draft == self.draft:
            self._load(None)
            self.tabs.setCurrentIndex(0)
            self.check()

    def question(
        self,
        verb: str,
        typed: Typed[L],
        text: list[str],
        warnings: Sequence[Problem],
        lines: list[str],
    ) -> Question:
        look = self.look
        if typed.off_hour:
            text.append(
                look.say(
                    "editor.late", reason=self.reason.currentText(), party=self.party.currentText()
                )
            )
        if typed.overrule_clock:
            text.append(look.say("editor.overruled"))
        text += [
            *self._listed(warnings, lambda p: p.text(look.language)),
            look.say("window.cannot_be_undone"),
        ]
        return Question(self, look, f"{verb}?", verb, "\n".join(text), lines)

    def show_totals(self, free: Decimal | None, total: Decimal) -> None:
        if free is None:
            self.totals.clear()
            return
        key = "editor.totals_over" if total > free else "editor.totals"
        self.totals.setText(self.look.say(key, free=free, total=total, rest=abs(free - total)))
        set_role(self.totals, "bad" if total > free else "heading")

    def show_problems(self, problems: Sequence[Problem], warnings: Sequence[Problem] = ()) -> None:
        self.grid.legs_model.mark(problems, warnings)
        set_role(self.problems, "bad" if problems else "warning")
        self.problems.setText("\n".join(self._listed([*problems, *warnings], self._line)))

    def show_refusal(self, error: DeskError) -> None:
        self.show_problems([replace(problem, leg=None) for problem in error.problems])

    def showEvent(self, event: QShowEvent) -> None:
        """On a small screen the list above gives way, so the off-hour reason stays in view."""
        super().showEvent(event)
        needed = self.form.get(QWidget, "entry").minimumSizeHint()
        self.form.get(QScrollArea, "scroll").setMinimumSize(needed)

    def _listed(self, problems: Sequence[Problem], line: Callable[[Problem], str]) -> list[str]:
        if len(problems) <= _PROBLEMS_SHOWN:
            return list(map(line, problems))
        more = self.look.say("editor.more_problems", count=len(problems) - _PROBLEMS_SHOWN + 1)
        return [*map(line, problems[: _PROBLEMS_SHOWN - 1]), more]

    def _line(self, problem: Problem) -> str:
        if problem.leg is None:
            return problem.text(self.look.language)
        return self.look.say("editor.on_line", line=str(problem.leg + 1), what=problem.what)

    def _tick(self) -> None:
        look, now, deadline = self.look, self.bridge.now(), self._deadline
        late = deadline is not None and now >= deadline
        if deadline is None:
            self.clock.setText(look.say("editor.no_limit") if self.draft else "")
        else:
            key = "editor.closed_at" if late else "editor.open_until"
            self.clock.setText(look.say(key, time=look.moment(deadline, now)))
        newly_late = late and self.clock.property("role") != "bad"
        set_role(self.clock, "bad" if late else "quiet")
        self.reason.setItemText(0, look.say("window.choose" if late else "editor.in_time"))
        if newly_late:
            self.check()

    def _restore(self, draft: str, text: str | None) -> None:
        if text and draft == self.draft and not self.grid.legs_model.lines:
            self._load(text)
            self.check()

    def _load(self, text: str | None) -> None:
        draft = json.loads(text or "{}")
        self._loading = True
        self.grid.legs_model.load(draft.get("lines", []))
        self.reason.setCurrentIndex(max(0, self.reason.findData(draft.get("reason"))))
        self.party.setCurrentIndex(max(0, self.party.findData(draft.get("party"))))
        self.note.setText(draft.get("note", ""))
        self.overrule.setChecked(draft.get("overrule", False))
        self.load_extras(draft)
        self._loading = False

    def _save_draft(self) -> None:
        saved = {
            "lines": self.grid.legs_model.lines,
            "reason": self.reason.currentData(),
            "party": self.party.currentData(),
            "note": self.note.text(),
            "overrule": self.overrule.isChecked(),
        }
        text = json.dumps(saved | self.extras()) if any(saved.values()) else None
        if draft := self.draft:
            self.bridge.ask(lambda desk: desk.save_draft(draft, text))

    def _choose_file(self) -> None:
        self.grid.finish_typing()
        choose_sheet(self, self.look, self.open_file)

    def _flip(self) -> None:
        self.grid.finish_typing()
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + 1) % self.tabs.count())

    def _ask_to_send(self) -> None:
        self.grid.finish_typing()
        self.check(then_confirm=True)
