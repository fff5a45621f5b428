"""What is stuck: each kind with its next step and its cases, above the day's traffic."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.look import Look, Tone
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.gui.traffic_chart import TrafficChart
from workstation.service import Alarm, Case, Place, Traffic
from workstation.service.alarms import CASES_LISTED


class AlarmsPane(Pane):
    wants_alarm = Signal(Alarm)
    table: Table[Alarm]

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__("alarms", bridge, look)
        self.ringing: list[Alarm] = []
        """What the banner speaks of: all but the notices."""
        self._notices: list[Alarm] = []
        self._listed: str | None = None
        columns: list[Column[Alarm]] = [
            Column("columns.level", self._level),
            Column("columns.what", lambda alarm: alarm.what),
        ]
        self.table = Table("window.alarms", columns, lambda alarm: alarm.kind, look)
        case_columns: list[Column[Case]] = [
            Column(
                "stuck.since",
                lambda case: case.since and look.moment(case.since, bridge.now()),
                exported=lambda case: case.since,
            ),
            Column("stuck.number", lambda case: case.seq and f"#{case.seq}"),
            Column("columns.type", lambda case: case.type),
            Column("columns.ticker", lambda case: case.ticker),
            Column("columns.allocation_id", lambda case: case.allocation_id),
            Column("stuck.detail", lambda case: case.detail),
        ]
        self.cases = Table("stuck.cases", case_columns, lambda case: case.key, look)
        self.chart = TrafficChart(look)
        self.form.put("tableSlot", self.table)
        self.form.put("casesSlot", self.cases)
        self.form.put("chartSlot", self.chart)
        self.setTabOrder(self.table, self.cases)
        self.setTabOrder(self.cases, self.chart)
        self._reads, self._case_reads = Latest(bridge), Latest(bridge)
        self._go = self.action("window.go_to_alarm", "Ctrl+M", self._open)
        self._acknowledge = self.decision("window.acknowledge", "Ctrl+Return", self._record_as_seen)
        add_button(self.form, self._go, main=True)
        add_button(self.form, self._acknowledge)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self._open)
        self.cases.opened.connect(self._open)
        self._chosen()

    def show_alarms(self, alarms: Sequence[Alarm]) -> None:
        self.counted.emit(len(alarms))
        if not self.table.rows or list(alarms) != self.ringing:
            self.ringing = list(alarms)
            self._show()

    def refresh(self) -> None:
        self._reads.ask(lambda desk: (desk.stuck.notices(), desk.stuck.traffic()), self._arrived)

    def _arrived(self, read: tuple[list[Alarm], Traffic]) -> None:
        self._notices, was_empty = read[0], not self.table.rows
        self.chart.show_traffic(read[1])
        self._show()
        if was_empty and self.table.hasFocus():
            self.select_first_match()

    def _show(self) -> None:
        self.table.show_rows(self.ringing + self._notices, self.look.say("window.no_alarms"))
        self._chosen()

    def _level(self, alarm: Alarm) -> Cell:
        if alarm.urgent:
            return Cell(self.look.say("window.urgent"), Tone.BAD)
        if alarm.quiet:
            return Cell(self.look.say("window.notice"), Tone.QUIET)
        return Cell(self.look.say("stuck.attention"), Tone.WARNING)

    def _chosen(self) -> None:
        alarm, say = self.table.only_selected(), self.look.say
        why = (
            f"{self.look.spell(alarm.what)}\n{say('stuck.next', step=alarm.next_step)}"
            if alarm
            else ""
        )
        self.form.get(QLabel, "why").setText(why)
        self.table.setAccessibleDescription(why)
        allow(self._go, None if alarm else say("window.choose_alarm"))
        why_not = say("window.ends_by_itself" if alarm else "window.choose_alarm")
        allow(self._acknowledge, None if alarm and alarm.seqs else why_not)
        if alarm is None or alarm.kind != self._listed:
            # Enter must never open a case of the kind that was selected before.
            self.cases.show_rows([], say("window.loading" if alarm else "window.choose_alarm"))
            self.form.get(QLabel, "casesHeading").setText(say("stuck.cases"))
        self._listed = alarm.kind if alarm else None
        self.cases.all_rows = (lambda desk: desk.stuck.cases(alarm, -1)) if alarm else None
        if alarm and self.isVisible():
            self._case_reads.ask(lambda desk: desk.stuck.cases(alarm), partial(self._list, alarm))

    def _list(self, alarm: Alarm, cases: list[Case]) -> None:
        if alarm.kind != self._listed:
            return
        say, was_empty = self.look.say, not self.cases.rows
        self.cases.show_rows(cases, say("stuck.no_cases"))
        if was_empty:
            self.cases.selectRow(0)
        key = "stuck.cases_cut" if alarm.count > CASES_LISTED else "stuck.cases_heading"
        heading = say(key, count=alarm.count, shown=len(cases))
        self.form.get(QLabel, "casesHeading").setText(heading)

    def _open(self) -> None:
        alarm, case = self.table.only_selected(), self.cases.only_selected()
        if alarm and case and self.cases.hasFocus():
            named = case.message_id if alarm.place is Place.SENDS else case.allocation_id
            alarm = replace(
                alarm, ids=(named,) if named else (), seqs=(case.seq,) if case.seq else ()
            )
        elif alarm and alarm.quiet and self.cases.rows:  # A repeat is shown by its original.
            alarm = replace(alarm, seqs=tuple(each.seq for each in self.cases.rows if each.seq))
        if alarm:
            self.wants_alarm.emit(alarm)

    def _record_as_seen(self) -> None:
        if alarm := self.table.only_selected():
            self.bridge.act(lambda desk: desk.alarms.acknowledge(alarm))
