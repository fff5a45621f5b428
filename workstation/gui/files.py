"""Asking for files, without blocking the window."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from workstation.gui.look import Look


def file_dialog(parent: QWidget, title: str) -> QFileDialog:
    dialog = QFileDialog(parent, title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return dialog


def choose_sheet(parent: QWidget, look: Look, then: Callable[[Path], object]) -> None:
    dialog = file_dialog(parent, look.say("editor.open"))
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    sheets = f"{look.say('window.sheets')} (*.xlsx *.xls *.csv *.tsv *.txt)"
    dialog.setNameFilters([sheets, f"{look.say('window.any_file')} (*)"])
    dialog.fileSelected.connect(lambda name: then(Path(name)))
    dialog.open()


def choose_where_to_save(
    parent: QWidget, title: str, name: str, kinds: dict[str, str], then: Callable[[Path], object]
) -> None:
    """`kinds` gives each ending its description. A name typed without one gets the chosen one."""
    dialog = file_dialog(parent, title)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    filters = {f"{description} (*.{ending})": ending for ending, description in kinds.items()}
    dialog.setNameFilters(list(filters))
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters.get(chosen, "")))
    dialog.selectFile(name)
    dialog.fileSelected.connect(lambda chosen: then(Path(chosen)))
    dialog.open()
