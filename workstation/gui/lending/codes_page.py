"""The codes that B3 does not publish: which are missing, what that blocks, and setting them."""

from PySide6.QtWidgets import QLineEdit, QWidget

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.lending.page import Page
from workstation.gui.look import Look, Tone
from workstation.gui.pane import allow, writing
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import Desk, DeskError
from workstation.service.lending import OpenCode

Read = tuple[list[OpenCode], dict[str, tuple[str, ...]], bool]


class CodesPage(Page):
    def __init__(self, parent: QWidget, bridge: Bridge, look: Look) -> None:
        title = look.say("lending_screens.codes_menu")
        super().__init__("lending_codes", title, parent, bridge, look)
        self._seen: dict[str, tuple[str, ...]] = {}
        self._reads = Latest(bridge)
        columns: list[Column[OpenCode]] = [
            Column("columns.state", self._state),
            Column("lending_screens.code_meaning", lambda code: code.meaning, widest=46),
            Column("lending_screens.code_value", lambda code: code.value, widest=16),
            Column("lending_screens.code_seen", lambda c: self._seen.get(c.setting), widest=24),
            Column("lending_screens.code_blocks", lambda code: code.blocks),
        ]
        self.table = Table("lending_screens.codes_menu", columns, lambda c: c.setting, look)
        self.form.put("tableSlot", self.table)
        self.value = self.form.get(QLineEdit, "value")
        save = self.button("lending_screens.code_save", "", self._set, main=True)
        self._save = writing(save, bridge, look)
        self.button("lending_screens.leave", "", self.reject)
        QWidget.setTabOrder(self.table, self.value)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self._edit)
        self.value.returnPressed.connect(self._save.trigger)
        self.form.get(QWidget, "invented").hide()
        self._chosen()
        self._read()
        self.open()
        self.table.setFocus()

    def _read(self) -> None:
        def read(desk: Desk) -> Read:
            return desk.lending.codes.all(), desk.lending.codes.seen(), desk.overview().training

        self._reads.ask(read, self.while_open(self._took))

    def _took(self, read: Read) -> None:
        codes, self._seen, training = read
        missing = sum(code.value is None for code in codes)
        key = "lending_screens.codes_heading" if missing else "lending_screens.codes_complete"
        self.tell("heading", self.look.say(key, count=missing, total=len(codes)))
        self.form.get(QWidget, "invented").setVisible(training)
        is_first = not self.table.rows
        self.table.show_rows(codes, "")
        if is_first:
            self.table.select(lambda code: code.value is None or not missing, only_first=True)

    def _state(self, code: OpenCode) -> Cell:
        if code.value is not None:
            return Cell(f"✓ {self.look.say('lending_screens.code_set')}", Tone.GOOD)
        if code.stops_a_send:
            return Cell(f"■ {self.look.say('lending_screens.code_stops')}", Tone.BAD)
        return Cell(f"○ {self.look.say('lending_screens.code_missing')}", Tone.WARNING)

    def _chosen(self) -> None:
        code, say = self.table.only_selected(), self.look.say
        choose = say("lending_screens.code_choose")
        about = code and say("lending_screens.code_about", blocks=code.blocks, setting=code.setting)
        self.tell("about", f"{self.look.spell(code.meaning)}. {about}" if code else choose)
        self.tell("problems", "")
        self.value.setText((code and code.value) or "")
        self.value.setEnabled(code is not None)
        allow(self._save, None if code else choose)

    def _edit(self) -> None:
        self.value.setFocus()
        self.value.selectAll()

    def _set(self) -> None:
        if (code := self.table.only_selected()) is None:
            return
        typed = {code.setting: self.value.text()}

        def saved(_: None) -> None:
            self.tell("problems", "")
            self.bridge.told.emit(self.look.say("lending_screens.code_saved", meaning=code.meaning))
            self.table.setFocus()
            self._read()

        def refused(error: DeskError) -> None:
            if self.is_over:
                self.bridge.failed.emit(error)
            else:
                self.tell("problems", error.text(self.look.language))

        self.bridge.act(lambda desk: desk.lending.codes.set(typed), self.while_open(saved), refused)
