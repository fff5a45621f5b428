"""Everything that needs a clerk's attention, each a step away from where it is dealt with."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel

from workstation.gui.bridge import Bridge
from workstation.gui.look import Look, Tone
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import Alarm


class AlarmsPane(Pane):
    wants_alarm = Signal(Alarm)
    table: Table[Alarm]

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__("alarms", bridge, look)
        urgent = Cell(look.say("window.urgent"), Tone.BAD)
        notice = Cell(look.say("window.notice"), Tone.WARNING)
        columns: list[Column[Alarm]] = [
            Column("columns.level", lambda alarm: urgent if alarm.urgent else notice),
            Column("columns.what", lambda alarm: alarm.what),
        ]
        self.table = Table("window.alarms", columns, lambda alarm: alarm.kind, look)
        self.form.put("tableSlot", self.table)
        self._go = self.action("window.go_to_alarm", "Ctrl+M", self._open)
        self._acknowledge = self.action("window.acknowledge", "Ctrl+Return", self._record_as_seen)
        add_button(self.form, self._go, main=True)
        add_button(self.form, self._acknowledge)
        self.table.chosen.connect(self.refresh)
        self.table.opened.connect(self._open)

    def show_alarms(self, alarms: Sequence[Alarm]) -> None:
        self.counted.emit(len(alarms))
        if not alarms or list(alarms) != self.table.rows:
            self.table.show_rows(alarms, self.look.say("window.no_alarms"))
            self.refresh()

    def refresh(self) -> None:
        alarm, say = self.table.only_selected(), self.look.say
        self.form.get(QLabel, "why").setText(self.look.spell(alarm.what) if alarm else "")
        allow(self._go, None if alarm else say("window.choose_alarm"))
        why_not = say("window.ends_by_itself" if alarm else "window.choose_alarm")
        allow(self._acknowledge, None if alarm and alarm.seqs else why_not)

    def _open(self) -> None:
        if alarm := self.table.only_selected():
            self.wants_alarm.emit(alarm)

    def _record_as_seen(self) -> None:
        if alarm := self.table.only_selected():
            self.bridge.act(lambda desk: desk.alarms.acknowledge(alarm))
