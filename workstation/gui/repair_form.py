"""A message field by field, in a form made from its schema and checked as it is typed."""

import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSplitter,
    QWidget,
)

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.forms import Form
from workstation.gui.layout_memory import fitted
from workstation.gui.look import Look, plain_tip, set_role
from workstation.gui.pane import make_action
from workstation.gui.prompts import tell_queued
from workstation.gui.question import Question
from workstation.service import Desk, DeskError, FormLine, Problem, Queued, Repair, RepairCheck

_PAUSE_MS = 150
_PROBLEMS_SHOWN = 4


class RepairForm:
    """It stands beside the window, which goes on working. What is typed is kept as a draft."""

    def __init__(
        self, parent: QWidget, repair: Repair, title: str, bridge: Bridge, look: Look
    ) -> None:
        self._repair, self._title, self._bridge, self._look = repair, title, bridge, look
        self._draft = f"repair {repair.original or repair.type}"
        self._form = form = Form("repair", look, parent)
        assert isinstance(form.root, QDialog)
        self.dialog = form.root
        self.dialog.setWindowTitle(title)
        self.dialog.resize(fitted(self.dialog, 1150, 680))
        self.entries: dict[str, QLineEdit] = {}
        self._rows = form.get(QFormLayout, "rows")
        self._sections: set[str] = set()
        self._checks = Latest(bridge)
        self._asking = False
        key = "repair.of_original" if repair.original else "repair.of_blank"
        form.get(QLabel, "heading").setText(title)
        form.get(QLabel, "intro").setText(look.say(key, id=repair.original))
        form.get(QSplitter, "repairSplit").setSizes([6200, 3800])
        self.reason, self.problems = form.get(QLineEdit, "reason"), form.get(QLabel, "problems")
        self.preview = form.get(QPlainTextEdit, "preview")
        self.preview.setPlaceholderText(look.say("editor.preview_blocked"))
        self._scrolled: int | None = None
        self._pause = QTimer(self.dialog, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._edited)
        self.dialog.finished.connect(self._closed)
        send = make_action(self.dialog, look.say("repair.send"), "Ctrl+Return", self._ask_to_send)
        form.get(QPushButton, "send").clicked.connect(send.trigger)
        form.get(QPushButton, "close").clicked.connect(self.dialog.reject)
        form.get(QPushButton, "restart").clicked.connect(lambda: self._start(repair))
        bridge.ask(lambda desk: desk.load_draft(self._draft), self._resume)
        self.dialog.show()

    def _resume(self, saved: str | None) -> None:
        self._start(replace(self._repair, values=json.loads(saved)) if saved else self._repair)

    def _start(self, repair: Repair) -> None:
        self._repair = repair
        for path, entry in self.entries.items():
            entry.setText(repair.values.get(path, ""))
        self._edited()

    def _typed(self) -> Repair:
        typed = {path: entry.text() for path, entry in self.entries.items()}
        return replace(self._repair, values={**self._repair.values, **typed})

    def _edited(self) -> None:
        repair, draft = self._typed(), self._draft
        self._bridge.ask(lambda desk: desk.save_draft(draft, json.dumps(repair.values)))
        self._checks.ask(lambda desk: desk.repairs.check(repair), self._show, self._refused)

    def _closed(self) -> None:
        if self._pause.isActive():
            self._pause.stop()
            self._edited()

    def _show(self, found: RepairCheck) -> None:
        self._add_lines(found.lines)
        self._show_xml(found.xml or "")
        self._show_problems(found.problems, found.warnings)
        wrong = {p.field: p.text(self._look.language) for p in found.problems if p.field}
        for line in found.lines:
            block = (text for path, text in wrong.items() if line.path.startswith(f"{path}/"))
            why = wrong.get(line.path) or (next(block, None) if line.required else None)
            entry = self.entries[line.path]
            set_role(entry, "wrong" if why else "")
            entry.setToolTip(plain_tip(f"{line.path}\n{why or self._look.spell(line.expected)}"))

    def _show_xml(self, xml: str) -> None:
        """Opens below the header, and then stays where the clerk has scrolled it."""
        bar = self.preview.verticalScrollBar()
        if self.preview.toPlainText():
            self._scrolled = bar.value()
        self.preview.setPlainText(xml)
        header_lines = xml.count("\n", 0, max(0, xml.find("<Document")))
        bar.setValue(header_lines if self._scrolled is None else self._scrolled)

    def _refused(self, error: DeskError) -> None:
        self._show_problems(error.problems, ())

    def _show_problems(self, problems: Sequence[Problem], warnings: Sequence[Problem]) -> None:
        texts = [each.text(self._look.language) for each in (*problems, *warnings)]
        if len(texts) > _PROBLEMS_SHOWN:
            more = self._look.say("editor.more_problems", count=len(texts) - _PROBLEMS_SHOWN + 1)
            texts[_PROBLEMS_SHOWN - 1 :] = [more]
        set_role(self.problems, "bad" if problems else "warning")
        self.problems.setText("\n".join(texts))

    def _add_lines(self, lines: Sequence[FormLine]) -> None:
        """Lines are only added, so nothing goes from under the cursor."""
        new, row = not self.entries, 0
        for line in lines:
            if line.path in self.entries:
                row = self._rows.getWidgetPosition(self.entries[line.path])[0] + 1  # type: ignore[index]
                continue
            if line.section not in self._sections:
                self._sections.add(line.section)
                self._rows.insertRow(row, _label(line.section, "heading"))
                row += 1
            self.entries[line.path] = entry = QLineEdit(line.value)
            entry.setPlaceholderText(line.default or self._look.spell(line.expected))
            entry.setAccessibleName(f"{line.section}: {line.label}")
            entry.textEdited.connect(lambda: self._pause.start())
            tag = line.path.rpartition("/")[2]
            label = _label(
                f"{line.label} ({tag}){' *' * line.required}", "quiet" if line.default else ""
            )
            self._rows.insertRow(row, label, entry)
            row += 1
        ordered = [self.entries[line.path] for line in lines]
        for first, second in pairwise([*ordered, self.reason]):
            QWidget.setTabOrder(first, second)
        if new and ordered:
            ordered[0].setFocus()

    def _ask_to_send(self) -> None:
        repair, reason = self._typed(), self.reason.text()
        if self._pause.isActive():
            self._pause.stop()
            self._edited()

        def confirm(found: RepairCheck) -> None:
            self._show(found)
            if found.problems or self._asking:
                return
            if not reason.strip():
                self.problems.setText(self._look.say("rules.note_needed"))
                set_role(self.problems, "bad")
                self.reason.setFocus()
                return
            self._confirm(repair, reason, found)

        self._bridge.ask(lambda desk: desk.repairs.check(repair), confirm, self._refused)

    def _confirm(self, repair: Repair, reason: str, found: RepairCheck) -> None:
        look, verb = self._look, self._look.say("repair.send_verb")
        text = [
            self._title,
            *(w.text(look.language) for w in found.warnings),
            look.say("window.cannot_be_undone"),
        ]
        lines = [
            f"{line.section} · {line.label}: {line.value}" for line in found.lines if line.value
        ]

        def send(desk: Desk) -> Queued:
            return desk.repairs.send(repair, reason, draft=self._draft)

        def sent(queued: Queued) -> None:
            tell_queued(self._bridge, look, replace(queued, warnings=()))
            self.dialog.accept()

        question = Question(self.dialog, look, f"{verb}?", verb, "\n".join(text), lines)
        self._asking = True
        question.dialog.finished.connect(lambda: setattr(self, "_asking", False))
        question.act(self._bridge, lambda: send, sent)


def _label(text: str, role: str) -> QLabel:
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText)
    label.setProperty("role", role)
    return label
