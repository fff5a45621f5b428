"""The day at a glance."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.day_charts import DeadlineChart, ProgressChart
from workstation.gui.directory import Directory
from workstation.gui.look import Look
from workstation.gui.lots_table import lots_table
from workstation.gui.pane import Pane
from workstation.gui.table import Table
from workstation.service import Due, Glance, Lot


class DayPane(Pane):
    wants_lot = Signal(object)
    table: Table[Lot]

    def __init__(self, bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__("day", bridge, look)
        self.table = lots_table("day.title", bridge, directory, look)
        self.progress, self.deadlines = ProgressChart(look), DeadlineChart(look)
        self.form.put("progressSlot", self.progress)
        self.form.put("deadlinesSlot", self.deadlines)
        self.form.put("tableSlot", self.table)
        self._reads = Latest(bridge)
        self._due: tuple[Due, ...] = ()
        self.action("day.open_lot", "Ctrl+Return", self._open)
        self.table.opened.connect(self._open)
        bridge.pulsed.connect(self._tick)

    def refresh(self) -> None:
        self._reads.ask(lambda desk: desk.day.glance(), self._show)

    def _show(self, glance: Glance) -> None:
        say, progress = self.look.say, glance.progress
        percent = int(100 * progress.done / (progress.total or 1))
        heading = say("day.progress_of", date=glance.trade_date, percent=percent)
        self.form.get(QLabel, "progressHeading").setText(
            heading if glance.trade_date else say("day.progress")
        )
        key = "day.deadlines_and_more" if glance.without_limit else "day.deadlines"
        self.form.get(QLabel, "deadlinesHeading").setText(say(key, count=glance.without_limit))
        self.progress.show_progress(progress)
        self._due = glance.due
        self.deadlines.show_due(self._due, self.bridge.now())
        self.table.show_rows(glance.unallocated, say("lot_panes.empty"))

    def _tick(self) -> None:
        if self.isVisible():
            self.deadlines.show_due(self._due, self.bridge.now())

    def _open(self) -> None:
        if lot := self.table.only_selected():
            self.wants_lot.emit(lot.key)
