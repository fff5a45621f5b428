"""Closing a trade date: the checklist, the sign-off and its summary."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal

from workstation.gui.bridge import Bridge, Work
from workstation.gui.dated_pane import DatedPane
from workstation.gui.files import choose_where_to_save
from workstation.gui.look import Look, Tone
from workstation.gui.pane import add_button, allow
from workstation.gui.question import Question
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import Desk, closing_jobs
from workstation.service.closing import JOURNAL, CheckItem, CheckLine, Checklist, CheckState

_MARKS = {
    CheckState.DONE: ("✓", Tone.GOOD),
    CheckState.OPEN: ("✕", Tone.BAD),
    CheckState.NOTED: ("!", Tone.WARNING),
}
_ROLES = {"changed": "bad", "signed_with_open": "warning"}


class ClosingPane(DatedPane[Checklist]):
    wants_mending = Signal(str, object, str)
    """A place, the trade date, and what to show there."""
    table: Table[CheckLine]
    shortcut = "Ctrl+Shift+F"

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__("closing", bridge, look)
        self._checklist: Checklist | None = None
        self._unsigned_note = ""
        columns: list[Column[CheckLine]] = [
            Column("closing.column_state", self._state),
            Column("closing.column_check", lambda line: line.title.what),
            Column("closing.column_finding", lambda line: line.finding.what),
        ]
        self.table = Table("closing.title", columns, lambda line: line.key, look)
        self.items: Table[tuple[int, CheckItem]] = Table(
            "closing.items",
            [Column("closing.items", lambda row: row[1].words.what)],
            lambda row: row,
            look,
        )
        self.form.put("tableSlot", self.table)
        self.form.put("itemsSlot", self.items)
        self.action("closing.mend", "", self._mend)
        add_button(self.form, self.decision("closing.verify", "Ctrl+D", self._verify))
        self._save = self.action("closing.save", "Ctrl+P", self._choose_file)
        self._sign = self.decision("closing.sign", "Ctrl+Return", self._ask_to_sign)
        add_button(self.form, self._save)
        add_button(self.form, self._sign, main=True)
        self.table.chosen.connect(self._show_items)
        self.table.opened.connect(self._mend)
        self.items.opened.connect(self._mend)

    def first_day(self, desk: Desk) -> date:
        return desk.closing.latest_day()

    def reading(self, day: date) -> closing_jobs.Job[Checklist]:
        return partial(closing_jobs.checklist, day)

    def show_read(self, read: Checklist | None) -> None:
        self._checklist, say = read, self.look.say
        self.table.show_rows(read.summary.lines if read else (), say("window.loading"))
        allow(self._sign, None if read else say("closing.reading"))
        allow(
            self._save,
            None if read and read.sign_offs else say("closing.not_signed", date=self.day),
        )
        if read:
            self.headline(self.look.spell(read.standing), _ROLES.get(read.state, "heading"))
            if not self.table.selected():
                self.table.select(lambda _: True, only_first=True)
        self._show_items()

    def _state(self, line: CheckLine) -> Cell:
        mark, tone = _MARKS[line.state]
        return Cell(f"{mark} {self.look.say(f'closing.check_{line.state}')}", tone)

    def _show_items(self) -> None:
        line = self.table.only_selected()
        text = self.look.spell(line.finding.what) if line else ""
        self.items.show_rows(list(enumerate(line.listed if line else ())), text)

    def _mend(self) -> None:
        line = self.table.only_selected()
        if line is None:
            return
        row = self.items.only_selected() if self.items.hasFocus() else None
        item = row[1] if row else next(iter(line.items), None)
        place = (item and item.place) or line.place
        if place != JOURNAL:
            is_one = item and (row or line.count == 1)
            self.wants_mending.emit(place, self.day, item.id if item and is_one else "")
        elif not self.bridge.refusal:
            self._verify()

    def _verify(self) -> None:
        self.start("closing.verifying", closing_jobs.verify, lambda _: self.refresh())

    def _ask_to_sign(self) -> None:
        if self._checklist is None:
            return
        seen, say, spell = self._checklist.summary, self.look.say, self.look.spell
        items = [
            f"{spell(each.title.what)}: {spell(each.finding.what)}" for each in seen.open_lines
        ]
        heading = say("closing.sign_heading", date=seen.day)
        verb = say("closing.sign_open" if items else "closing.sign")
        items += [
            say("closing.caveat", title=each.title.what, finding=each.finding.what)
            for each in seen.caveats
        ]
        question = Question(self, self.look, heading, verb, say("closing.sign_text"), items)
        line = question.add_line("closing.note", self._unsigned_note)

        def signed(_: object) -> None:
            self._unsigned_note = ""

        def prepare() -> Work:
            note = self._unsigned_note = line.text()
            return lambda desk: desk.closing.sign(seen.day, note, seen=seen)

        def sign_apart() -> None:
            self._unsigned_note = line.text()
            self.start("closing.reading", partial(closing_jobs.sign, seen, line.text()), signed)

        if self.is_large:  # Signing reads the day once more.
            question.confirm(sign_apart)
        else:
            question.act(self.bridge, prepare, signed)

    def _choose_file(self) -> None:
        if (read := self._checklist) is None:
            return
        day, say = read.summary.day, self.look.say
        told = "closing.saved_old" if read.changed_since else "closing.saved"

        def save(path: Path) -> None:
            self.bridge.ask(
                lambda desk: desk.closing.write_summary(day, path, language=self.look.language),
                lambda _: self.bridge.told.emit(say(told, path=path)),
            )

        name = say("closing.file_name", date=day.isoformat())
        choose_where_to_save(self, say("closing.save"), name, {"pdf": "PDF"}, save)
