"""Two messages side by side, with their differences first."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QLabel, QPushButton, QWidget

from workstation.gui.forms import Form
from workstation.gui.look import Look, Tone
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import ComparedField, Comparison, Difference, ShownField

_LONGEST_VALUE = 500


def open_comparison(parent: QWidget, look: Look, compared: Comparison) -> None:
    form = Form("compare", look, parent)
    dialog = form.root
    assert isinstance(dialog, QDialog)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for name, letter, shown in (("left", "A", compared.left), ("right", "B", compared.right)):
        heading = f"{letter} · #{shown.entry.seq} · {look.spell(shown.summary)}"
        form.get(QLabel, name).setText(heading)
    count = look.say("compare.count", count=len(compared.different), same=len(compared.same))
    form.get(QLabel, "count").setText(count)
    table = Table("compare.action", _columns(look), lambda row: row.place, look)
    form.put("tableSlot", table)

    def fill(only_differences: bool) -> None:
        rows = compared.different + ([] if only_differences else compared.same)
        table.show_rows(rows, look.say("compare.none"))

    form.get(QCheckBox, "only").toggled.connect(fill)
    form.get(QPushButton, "close").clicked.connect(dialog.reject)
    fill(False)
    dialog.resize(parent.window().size() * 0.92)
    dialog.open()
    table.setFocus()


def _columns(look: Look) -> list[Column[ComparedField]]:
    def cell(row: ComparedField, text: str) -> Cell:
        return Cell(text, Tone.QUIET if row.difference is Difference.SAME else Tone.WARNING)

    def value(field: ShownField | None) -> str:
        if field is None:
            return "—"
        parts = (field.value or look.say("compare.empty"), field.meaning)
        return " · ".join(look.spell(part)[:_LONGEST_VALUE] for part in parts if part)

    return [
        Column("compare.difference", lambda row: cell(row, look.say(f"compare.{row.difference}"))),
        Column("inbox.field", lambda row: row.label, widest=58),
        Column("compare.left", lambda row: cell(row, value(row.left)), widest=54),
        Column("compare.right", lambda row: cell(row, value(row.right)), widest=54),
        Column("compare.place", lambda row: Cell(row.place, Tone.QUIET), widest=20),
    ]
