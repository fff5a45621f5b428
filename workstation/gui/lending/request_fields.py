"""The entries of the lending form. Each is named after the request's attribute that it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from decimal import Decimal
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLabel, QLineEdit, QScrollArea, QWidget

from workstation.gui.bridge import Bridge
from workstation.gui.completion import Completion, TickerCompletion
from workstation.gui.directory import Directory
from workstation.gui.forms import Form
from workstation.gui.look import Look, set_role
from workstation.service import Problem
from workstation.service.lending import DirectRequest, Modality, Request, Side
from workstation.service.lending.previews import usual_flag

Typed = dict[str, str | bool]


def fill_with(box: QComboBox, choices: type[Side] | type[Modality], look: Look) -> None:
    for each in choices:
        box.addItem(look.spell(each.words), each.value)


class RequestFields(QObject):
    edited = Signal()

    def __init__(
        self, form: Form, start: Request, bridge: Bridge, directory: Directory, look: Look
    ) -> None:
        super().__init__(form.root)
        self._form, self._start, self._look = form, start, look
        self._filling = False
        holder = form.get(QWidget, "fields")
        every = {
            each.buddy().objectName(): each.buddy()
            for each in holder.findChildren(QLabel)
            if each.buddy()
        }
        names = {each.name for each in fields(start)}
        self.entries = {name: entry for name, entry in every.items() if name in names}
        for name in every:
            self._show_row(name, name in names)
        fill_with(form.get(QComboBox, "side"), Side, look)
        fill_with(form.get(QComboBox, "modality"), Modality, look)
        TickerCompletion(form.get(QLineEdit, "ticker"), bridge)
        for name in ("account", "borrower_account"):
            Completion(form.get(QLineEdit, name), directory)
        if isinstance(start, DirectRequest):
            form.get(QLabel, "accountLabel").setText(look.say("lending_screens.lender_account"))
        self.start_again()
        self.untouched = self.typed()
        form.get(QComboBox, "modality").currentIndexChanged.connect(self._modality_chosen)
        for entry in self.entries.values():
            if isinstance(entry, QLineEdit):
                entry.setFixedWidth(12 * entry.fontMetrics().height())
                entry.textChanged.connect(self._edited)
            elif isinstance(entry, QComboBox):
                entry.currentIndexChanged.connect(self._edited)
            elif isinstance(entry, QCheckBox):
                entry.toggled.connect(self._edited)

    def typed(self) -> Typed:
        found: Typed = {}
        for name, entry in self.entries.items():
            if isinstance(entry, QLineEdit):
                found[name] = entry.text().strip()
            elif isinstance(entry, QComboBox):
                found[name] = entry.currentData()
            elif isinstance(entry, QCheckBox):
                found[name] = entry.isChecked()
        return found

    def request(self) -> Request:
        values: dict[str, Any] = self.typed()
        for name, kind in (("side", Side), ("modality", Modality)):
            if name in values:
                values[name] = kind(values[name])
        return replace(self._start, **values)

    def fill(self, values: Mapping[str, object]) -> None:
        self._filling = True
        for name, value in values.items():
            entry = self.entries.get(name)
            if isinstance(entry, QLineEdit):
                entry.setText(self._as_typed(value))
            elif isinstance(entry, QComboBox):
                entry.setCurrentIndex(max(0, entry.findData(str(value))))
            elif isinstance(entry, QCheckBox):
                entry.setChecked(usual_flag(self._start, name) if value is None else bool(value))
        self._filling = False

    def start_again(self) -> None:
        self.fill({name: getattr(self._start, name) for name in self.entries})

    def show_only(self, applying: Mapping[str, bool]) -> None:
        for name in self.entries:
            self._show_row(name, name in applying)

    def show_notes(
        self,
        problems: Sequence[Problem],
        warnings: Sequence[Problem],
        remarks: Mapping[str, str],
        *,
        insist: bool,
    ) -> None:
        """A field that is merely still empty is not marked as wrong until the clerk `insist`s."""
        typed = self.typed()
        for name, entry in self.entries.items():
            wrong = [self._look.spell(each.what) for each in problems if each.field == name]
            doubts = [self._look.spell(each.what) for each in warnings if each.field == name]
            is_bad = bool(wrong) and (insist or typed[name] != "")
            note = self._form.get(QLabel, f"{name}Note")
            note.setText(" ".join(wrong or filter(None, [remarks.get(name), *doubts])))
            set_role(note, "bad" if is_bad else "warning" if doubts and not wrong else "quiet")
            set_role(entry, "wrong" if is_bad else "")
            entry.setAccessibleDescription(note.text())

    def label(self, name: str) -> str:
        return self._form.get(QLabel, f"{name}Label").text()

    def focus(self, among: Sequence[str | None]) -> None:
        """On the first of those, in the form's order."""
        for name, entry in self.entries.items():
            if name in among and not entry.isHidden():
                entry.setFocus()
                self._form.get(QScrollArea, "scroll").ensureWidgetVisible(entry)
                return

    def _as_typed(self, value: object) -> str:
        """Numbers are read the Brazilian way whatever the language, so they are written so."""
        return (
            f"{value:f}".replace(".", ",")
            if isinstance(value, Decimal)
            else (str(value) if isinstance(value, int) else self._look.spell(value))
        )

    def _show_row(self, name: str, shown: bool) -> None:
        for part in (f"{name}Label", name, f"{name}Note"):
            self._form.get(QWidget, part).setVisible(shown)

    def _modality_chosen(self) -> None:
        if not self._filling:
            self.fill({"certified": usual_flag(self.request(), "certified")})

    def _edited(self) -> None:
        if not self._filling:
            self.edited.emit()
