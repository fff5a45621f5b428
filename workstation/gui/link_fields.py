"""The fields of the connection form: those of one kind of link, each with its fault below it."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QWidget,
)

from workstation.gui.forms import Form
from workstation.gui.look import Look, set_role
from workstation.service import Problem
from workstation.service.link_settings import FOLDERS, Family, LinkSettings, settings_of

_KINDS = ("amqp", "ibmmq", "folders")
_ENDS = ("inbound", "outbound")
_OF_EVERY_KIND = ("name", "kind", *_ENDS, "carries", "counterparties")
_OF_TLS = (
    *("ca_file", "certificate_file", "key_file"),
    *("key_repository", "certificate_label", "peer_name", "cipher_spec"),
)


class LinkFields:
    def __init__(self, form: Form, look: Look, link: LinkSettings) -> None:
        self._form, self._look = form, look
        self._home_folders = link.name == FOLDERS
        self._rows = form.get(QFormLayout, "fields")
        self._kind, self._tls = form.get(QComboBox, "kind"), form.get(QCheckBox, "tls")
        self._families = {family: form.get(QCheckBox, family) for family in Family}
        self.password = form.get(QLineEdit, "password")
        self._lines = {line.objectName(): line for line in form.root.findChildren(QLineEdit)}
        self._faults: dict[str, QLabel] = {}
        for kind in _KINDS:
            self._kind.addItem(look.say(f"connections.kind_{kind}"), kind)
        self._kind.setCurrentIndex(_KINDS.index(link.kind))
        self._tls.setChecked(link.tls)
        for family, box in self._families.items():
            box.setChecked(any(family is carried for carried, _ in link.routes))
        for name, line in self._lines.items():
            value = getattr(link, name, None) or ""
            line.setText(", ".join(value) if isinstance(value, tuple) else str(value))
        self._kind.currentIndexChanged.connect(self._arrange)
        self._tls.toggled.connect(self._arrange)
        self._families[Family.IMERCADO].toggled.connect(self._arrange)
        self._arrange()

    def typed(self) -> dict[str, Any]:
        """The settings in view. The password is not one of them."""
        parties = self._lines["counterparties"].text()
        values: dict[str, Any] = {name: line.text().strip() for name, line in self._lines.items()}
        values |= {
            "kind": self._kind.currentData(),
            "tls": self._tls.isChecked(),
            "carries": [family for family, box in self._families.items() if box.isChecked()],
            "counterparties": re.findall(r"[^\s,;]+", parties),
        }
        return {name: values[name] for name in {"name", "kind", *self._in_view()} - {"password"}}

    def typed_password(self) -> str | None:
        return self.password.text() or None if "password" in self._in_view() else None

    def on_change(self, tell: Callable[..., None]) -> None:
        for line in self._lines.values():
            line.textChanged.connect(tell)
        self._kind.currentIndexChanged.connect(tell)
        self._tls.toggled.connect(tell)

    def focus_first(self) -> None:
        self._lines["inbound" if self._home_folders else "name"].setFocus()

    def mark(self, problems: Sequence[Problem]) -> list[Problem]:
        """Returns those that belong to no field in view."""
        for name, label in self._faults.items():
            self._rows.removeRow(label)
            set_role(self._form.get(QWidget, name), "")
            self._form.get(QWidget, name).setAccessibleDescription("")
        self._faults, in_view = {}, self._in_view()
        for name in sorted({p.field for p in problems if p.field in in_view}, key=self._row):
            text = " ".join(p.text(self._look.language) for p in problems if p.field == name)
            label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
            label.setObjectName(f"{name}Fault")
            set_role(label, "bad")
            self._rows.insertRow(self._row(name) + 1, "", label)
            set_role(self._form.get(QWidget, name), "wrong")
            self._form.get(QWidget, name).setAccessibleDescription(text)
            self._faults[name] = label
        for name, label in list(self._faults.items())[:1]:
            field = self._form.get(QWidget, name)
            (field.findChild(QCheckBox) or field).setFocus()
            scroll = self._form.get(QScrollArea, "scroll")
            QTimer.singleShot(0, label, lambda: scroll.ensureWidgetVisible(label))  # noqa: B023
        return [problem for problem in problems if problem.field not in in_view]

    def _row(self, name: str) -> int:
        position: Any = self._rows.getWidgetPosition(self._form.get(QWidget, name))
        return int(position[0])

    def _in_view(self) -> set[str]:
        if self._home_folders:
            return set(_ENDS)
        kind = self._kind.currentData()
        names = {*_OF_EVERY_KIND, *settings_of(kind), *["password"] * (kind != "folders")}
        if not self._families[Family.IMERCADO].isChecked():
            names.remove("counterparties")
        return names if self._tls.isChecked() else names - set(_OF_TLS)

    def _arrange(self, *_: object) -> None:
        kind, tls, in_view = self._kind.currentData(), self._tls.isChecked(), self._in_view()
        for name in (*self._lines, "kind", "tls", "carries"):
            self._rows.setRowVisible(self._form.get(QWidget, name), name in in_view)
        for name, label in self._faults.items():
            self._rows.setRowVisible(label, name in in_view)
        self._rows.setRowVisible(self._form.get(QLabel, "tlsOff"), "tls" in in_view and not tls)
        for end in _ENDS:
            key = f"connections.{end}_folder" if kind == "folders" else f"connections.field_{end}"
            self._form.get(QLabel, f"{end}Label").setText(self._look.say(key))
        usual = LinkSettings(name="", kind=kind, inbound="", outbound="", tls=tls).port_or_usual
        self._lines["port"].setPlaceholderText(str(usual))
