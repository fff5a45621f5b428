"""Lots to allocate, with the editor below the selected one, and the named splits."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QLabel, QSplitter

from workstation.gui.bridge import Bridge, Latest, Work
from workstation.gui.directory import Directory, folded
from workstation.gui.look import Look
from workstation.gui.lot_editor import LotEditor
from workstation.gui.lots_table import lots_table
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.question import Question
from workstation.gui.table import Table
from workstation.service import Lot, LotKey, Share

Templates = dict[str, tuple[Share, ...]]


class LotsPane(Pane):
    table: Table[Lot]

    def __init__(self, bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__("lots", bridge, look)
        self.table = lots_table("lot_panes.title", bridge, directory, look)
        self.editor = LotEditor(bridge, directory, look)
        self.form.put("tableSlot", self.table)
        self.form.put("editorSlot", self.editor)
        self.form.get(QSplitter, "lotsSplit").setSizes([3400, 6600])
        self._reads = Latest(bridge)
        self._lots: list[Lot] = []
        self._wanted: LotKey | None = None
        self._everything = self.form.get(QCheckBox, "everything")
        self._everything.toggled.connect(self.refresh)
        assert self.filter
        self.filter.textChanged.connect(self._filtered)
        self._use = self.decision(
            "lot_panes.use_template", "Ctrl+U", self._with_templates(self._use_one)
        )
        self._save = self.decision("lot_panes.save_template", "Ctrl+S", self._ask_to_save)
        self.decision("lot_panes.remove_template", "", self._with_templates(self._remove_one))
        add_button(self.form, self._use)
        add_button(self.form, self._save)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self.editor.grid.start_typing)
        self._edit(None)

    def menu_actions(self) -> list[QAction]:
        return [*reversed(self.editor.actions()), *self.actions()]

    def refresh(self) -> None:
        everything = self._everything.isChecked()
        self._reads.ask(lambda desk: desk.lots.find(everything=everything), self._arrived)

    def reveal(self, key: LotKey) -> None:
        assert self.filter
        self.filter.clear()
        self._wanted = key
        self.refresh()

    def _arrived(self, lots: list[Lot]) -> None:
        self._lots = lots
        self._show()
        wanted, self._wanted = self._wanted, None
        if wanted and self.table.select(lambda lot: lot.key == wanted):
            self.editor.grid.start_typing()
        elif wanted and not self._everything.isChecked():
            self._wanted = wanted
            self._everything.setChecked(True)

    def _filtered(self) -> None:
        self.table.clearSelection()
        self._edit(None)
        self._show()

    def _show(self) -> None:
        words, say = folded(self.filter_text()).split(), self.look.say
        rows = [lot for lot in self._lots if _matches(lot, words)]
        count = say(
            "window.count_of" if words else "window.count", count=len(rows), total=len(self._lots)
        )
        self.form.get(QLabel, "count").setText(count)
        self.table.show_rows(rows, say("window.no_match" if words else "lot_panes.empty"))
        shown = self.editor.lot
        if self.table.selected() or shown is None:
            self._chosen()
        elif not self.table.select(lambda lot: lot.key == shown.key):
            # Allocated or cancelled elsewhere. The editor says so in place.
            self._edit(replace(shown, free=Decimal(0), trades=0))

    def _chosen(self) -> None:
        if selected := self.table.selected():
            self._edit(selected[0] if len(selected) == 1 else None)

    def _edit(self, lot: Lot | None) -> None:
        self.editor.edit(lot)
        for action in (self._use, self._save):
            allow(action, None if lot else self.look.say("lot_panes.choose"))

    def _with_templates(self, then: Callable[[Templates], None]) -> Callable[[], None]:
        def took(templates: Templates) -> None:
            if templates:
                then(templates)
            else:
                self.bridge.told.emit(self.look.say("lot_panes.no_templates"))

        return lambda: self.bridge.ask(lambda desk: desk.lots.templates(), took)

    def _use_one(self, templates: Templates) -> None:
        say, grid = self.look.say, self.editor.grid
        grid.finish_typing()
        question = Question(
            self, self.look, say("lot_panes.use_heading"), say("lot_panes.use_verb")
        )
        box = question.add_choice("lot_panes.template_label", list(templates))

        def use() -> None:
            grid.legs_model.put_legs(templates[box.currentText()])
            grid.setFocus()

        question.confirm(use)

    def _remove_one(self, templates: Templates) -> None:
        verb = self.look.say("lot_panes.remove_verb")
        question = Question(self, self.look, f"{verb}?", verb)
        box = question.add_choice("lot_panes.template_label", list(templates))

        def prepare() -> Work:
            name = box.currentText()
            return lambda desk: desk.lots.remove_template(name)

        question.act(self.bridge, prepare)

    def _ask_to_save(self) -> None:
        self.editor.grid.finish_typing()
        typed, say = self.editor.typed(), self.look.say
        if typed.unreadable:
            self.editor.show_problems(typed.unreadable)
            return
        text = say("lot_panes.save_text", count=len(typed.legs))
        question = Question(
            self, self.look, say("lot_panes.save_heading"), say("lot_panes.save_verb"), text
        )
        line = question.add_line("lot_panes.template_label")
        # A template outlives the book's custody, which is filled in again at each use.
        shares = list(map(self.editor.directory.without_default_custody, typed.legs))

        def prepare() -> Work:
            name = line.text()
            return lambda desk: desk.lots.save_template(name, shares)

        question.act(
            self.bridge, prepare, lambda _: self.bridge.told.emit(say("lot_panes.template_saved"))
        )


def _matches(lot: Lot, words: list[str]) -> bool:
    text = folded(f"{lot.ticker} {lot.account_name or ''}") if words else ""
    return all(word == lot.key.account or word in text for word in words)
