"""A first start with no home asks for the participant and the folders."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLabel,
    QLineEdit,
    QPushButton,
)

from workstation.gui.forms import Form
from workstation.gui.look import Look
from workstation.phrases import Language
from workstation.service import DeskError, create_home


class FirstStart:
    """Its dialog is accepted once the home has been made."""

    def __init__(self, home: Path, look: Look) -> None:
        self._home, self._look = home, look
        self._form = form = Form("first_start", look)
        assert isinstance(form.root, QDialog)
        self.dialog = form.root
        self.dialog.setMinimumWidth(86 * self.dialog.fontMetrics().averageCharWidth())
        form.get(QLabel, "intro").setText(look.say("start.intro", home=home))
        for name in ("inbound", "outbound"):
            line = form.get(QLineEdit, name)
            line.setText(str(home / name))
            button = form.get(QPushButton, f"choose{name.title()}")
            button.clicked.connect(lambda _=False, line=line: self._choose_folder(line))
        self._language = form.get(QComboBox, "language")
        self._language.addItem("Português", str(Language.PT))
        self._language.addItem("English", str(Language.EN))
        buttons = form.get(QDialogButtonBox, "buttons")
        buttons.button(QDialogButtonBox.StandardButton.Ok).setText(look.say("start.create"))
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setText(look.say("start.leave"))
        buttons.accepted.connect(self._create)
        buttons.rejected.connect(self.dialog.reject)
        form.get(QLineEdit, "participant").setFocus()

    def _typed(self, name: str) -> str:
        return self._form.get(QLineEdit, name).text().strip()

    def _folder(self, name: str) -> str | None:
        """None for the usual place, which then moves with the home."""
        typed = self._typed(name)
        return None if typed in ("", str(self._home / name)) else typed

    def _create(self) -> None:
        try:
            create_home(
                self._home,
                self._typed("participant"),
                self._typed("custodian") or None,
                inbound=self._folder("inbound"),
                outbound=self._folder("outbound"),
                language=Language(self._language.currentData()),
            )
        except DeskError as error:
            self._form.get(QLabel, "problems").setText(error.text(self._look.language))
            if line := self.dialog.findChild(QLineEdit, error.problems[0].field or "inbound"):
                line.setFocus()
                line.selectAll()
        else:
            self.dialog.accept()

    def _choose_folder(self, line: QLineEdit) -> None:
        chooser = QFileDialog(self.dialog, directory=line.text())
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        chooser.setFileMode(QFileDialog.FileMode.Directory)
        chooser.fileSelected.connect(line.setText)
        chooser.open()
