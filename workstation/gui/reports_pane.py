"""B3's report files with their lines, our requests for them, and the off-hour summary."""

from datetime import date
from decimal import Decimal
from typing import Any

from PySide6.QtCore import QDate
from PySide6.QtWidgets import QCheckBox, QDateEdit, QLabel, QPushButton, QSplitter, QTabWidget

from workstation.gui import report_columns as columns
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.look import Look, plain_tip, set_role
from workstation.gui.pager import Listing, Pager
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.report_asking import ask_for_report, ask_to_tie
from workstation.gui.table import Table
from workstation.phrases import BRASILIA
from workstation.service import Desk
from workstation.service.off_hour_summary import OffHourSummary
from workstation.service.report_tables import ReportLine, Total, Totals
from workstation.service.report_words import file_remark
from workstation.service.reports import Asked, Batch, ReportFile

_FILES, _REQUESTS, _OFF_HOURS = range(3)
_CAPTURES = "BVBG.012"


class ReportsPane(Pane):
    """`table` is the upper table of the tab in view."""

    shortcut = "Ctrl+Shift+T"

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__("reports", bridge, look)
        form = self.form
        self.files = Table("reports.title", columns.of_files(bridge, look), lambda f: f.file, look)
        self.table = self.files
        self.lines: Table[ReportLine] | None = None
        self._of_type: dict[str, tuple[Table[ReportLine], Pager[ReportLine]]] = {}
        self._shown: tuple[ReportFile, str, bool] | None = None
        self._reads, self._sums = Latest(bridge), Latest(bridge)
        self._tabs = form.get(QTabWidget, "tabs")
        self._totals, self._remark = form.get(QLabel, "totals"), form.get(QLabel, "remark")
        self._only_filled = form.get(QCheckBox, "onlyFilled")
        self._period = form.get(QDateEdit, "first"), form.get(QDateEdit, "last")
        self._is_built = False
        form.put("filesSlot", self.files)
        self._ask = self.decision("reports.ask", "Ctrl+Return", self._ask_for_report)
        self._tie = self.decision("reports.tie", "Ctrl+L", self._ask_to_tie)
        self._message = self.action("window.see_message", "Ctrl+M", self._open_message)
        for action in self.actions():
            add_button(form, action, main=action is self._ask)
        self.action("reports.next_tab", "Ctrl+PgDown", lambda: self._turn(1))
        self.action("reports.previous_tab", "Ctrl+PgUp", lambda: self._turn(-1))

    def _build(self) -> None:
        """The rest waits until the pane is first seen."""
        bridge, look, form = self.bridge, self.look, self.form
        self.batches = Table(
            "reports.tab_requests", columns.of_batches(bridge, look), lambda b: b.id, look
        )
        self.requests = Table(
            "reports.of_batch", columns.of_requests(look), lambda each: each.seq, look
        )
        self.groups = Table(
            "reports.tab_off_hours",
            columns.of_groups(bridge, look),
            lambda group: (group.reason, group.delay_party, group.clerk),
            look,
        )
        self.entries = Table("reports.entries", columns.of_entries(look), lambda e: e.key, look)
        for name in ("batches", "requests", "groups", "entries"):
            form.put(f"{name}Slot", getattr(self, name))
        for splitter in self.findChildren(QSplitter):
            splitter.setSizes([3500, 6500])
        today = bridge.now().astimezone(BRASILIA)
        for box in self._period:
            box.setDate(QDate(today.year, today.month, today.day))
            box.dateChanged.connect(self.refresh)
        self._summary: OffHourSummary | None = None
        form.get(QPushButton, "newer").hide()
        assert self.filter
        self.filter.textChanged.connect(self._show_lines)
        self._only_filled.toggled.connect(self._show_lines)
        self._tabs.currentChanged.connect(self._switched)
        self.files.chosen.connect(self._show_lines)
        self.batches.chosen.connect(self._show_requests)
        self.groups.chosen.connect(self._show_entries)
        for table in (self.files, self.batches, self.groups):
            table.opened.connect(self._go_below)
        self.requests.opened.connect(self._open_answer)
        self.entries.opened.connect(self._open_story)
        self._is_built = True

    def refresh(self) -> None:
        if not self._is_built:
            self._build()
        tab = self._tabs.currentIndex()
        if tab == _FILES:
            self._reads.ask(lambda desk: desk.reports.files(), self._took_files)
        elif tab == _REQUESTS:
            self._reads.ask(lambda desk: desk.reports.batches(), self._took_batches)
        else:
            first, last = sorted(map(_day_in, self._period))
            self._reads.ask(lambda desk: desk.reports.off_hours(first, last), self._took_summary)

    def reveal(self, file: str, text: str) -> None:
        """That file's lines, filtered by the text."""
        assert self.filter
        self.filter.setText(text)
        self._turn(_FILES - self._tabs.currentIndex())
        self.refresh()
        self.bridge.ask(lambda _: None, lambda _: self.files.select(lambda each: each.file == file))

    def select_first_match(self) -> None:
        self._go_below()

    def _below(self) -> Table[Any] | None:
        return (self.lines, self.requests, self.entries)[self._tabs.currentIndex()]

    def _go_below(self) -> None:
        if below := self._below():
            below.setFocus()
            if not below.selected():
                below.selectRow(0)

    def _turn(self, step: int) -> None:
        self._tabs.setCurrentIndex((self._tabs.currentIndex() + step) % self._tabs.count())
        self.table.setFocus()

    def _switched(self, tab: int) -> None:
        self.table = (self.files, self.batches, self.groups)[tab]
        self._allow()
        self.refresh()

    def _allow(self) -> None:
        file = self.files.only_selected() if self.table is self.files else None
        can_tie = file and file.content != "cut_off" and file.tie != "reference"
        allow(self._tie, None if can_tie else self.look.say("reports.nothing_to_tie"))

    def _took_files(self, files: list[ReportFile]) -> None:
        self.files.show_rows(files, self.look.say("reports.no_files"))
        if not self.files.selected():
            self.files.selectRow(0)
        shown = self._shown
        self._show_lines()
        # Only how its trades reached us can change, which is not worth filtering it again.
        if shown and shown == self._shown and shown[0].type == _CAPTURES and not any(shown[1:]):
            self._of_type[_CAPTURES][1].refresh()

    def _show_lines(self) -> None:
        self._allow()
        file, text = self.files.only_selected(), self.filter_text()
        self._only_filled.setVisible(bool(file and file.type == _CAPTURES))
        filled = not self._only_filled.isHidden() and self._only_filled.isChecked()
        if file is None or (file, text, filled) == self._shown:
            return
        self._shown = shown = file, text, filled
        remark = self.look.spell(file_remark(file))
        self._remark.setText(remark if file.lines and file.counts else "")
        self._remark.setVisible(bool(self._remark.text()))
        set_role(self._remark, "warning")
        self._totals.clear()

        def page(desk: Desk, after: Any, limit: int) -> list[ReportLine]:
            tables = desk.reports.tables
            return tables.page(file.file, text, only_filled_in=filled, after=after, limit=limit)

        def totals(desk: Desk) -> Totals:
            return desk.reports.tables.totals(file.file, text, only_filled_in=filled)

        is_filtered = bool(text or filled) and file.content == "lines"
        self._pager_of(file.type).show(
            Listing(
                page=page,
                count=lambda desk: totals(desk).lines if is_filtered else file.lines * file.counts,
                total=(lambda _: file.lines) if is_filtered else None,
                when_empty=self.look.say("window.no_match") if is_filtered else remark,
            )
        )
        self._sums.ask(
            totals, lambda found: self._took_totals(found) if shown is self._shown else None
        )

    def _pager_of(self, family: str) -> Pager[ReportLine]:
        if family not in self._of_type:
            bridge, look = self.bridge, self.look
            name, described = f"reports.name_{family[-3:]}", columns.of_lines(family, bridge, look)
            table = Table(name, described, lambda row: (row.seq, row.key), look)
            table.opened.connect(self._open_story)
            self.form.put("linesSlot", table)
            self.setTabOrder(self.files, table)
            pager = Pager(
                table,
                self.form,
                bridge,
                look,
                lambda row: row.key,
                lambda row: (row.key[0], row.key[1] - 1),
            )
            self._of_type[family] = table, pager
        self.lines, pager = self._of_type[family]
        for table, _ in self._of_type.values():
            table.setVisible(table is self.lines)
        return pager

    def _took_totals(self, totals: Totals) -> None:
        look = self.look

        def said(total: Total) -> str:
            text = f"{columns.side(total.side, look) or '?'} {look.spell(total.quantity)}"
            if total.amount is None:
                return text
            return f"{text} ({look.spell(Decimal(f'{total.amount:.2f}'))})"

        self._totals.setText("   ".join(map(said, totals.by_side[:4])))
        each = (f"{t.ticker} {said(t)}" for t in totals.by_ticker[:40])
        self._totals.setToolTip(plain_tip("\n".join(each)))

    def _took_batches(self, batches: list[Batch]) -> None:
        self.batches.show_rows(batches, self.look.say("reports.none_asked"))
        if not self.batches.selected():
            self.batches.selectRow(0)
        self._show_requests()

    def _show_requests(self) -> None:
        batch = self.batches.only_selected()
        self.requests.show_rows(batch.requests if batch else [], "")

    def _took_summary(self, summary: OffHourSummary) -> None:
        self._summary, say = summary, self.look.say
        self.groups.show_rows(summary.groups, say("reports.no_off_hours"))
        key = "reports.checked_against" if summary.files else "reports.no_off_hour_file"
        self.form.get(QLabel, "checked").setText(say(key, count=len(summary.files)))
        self._show_entries()

    def _show_entries(self) -> None:
        chosen = [item for group in self.groups.selected() for item in group.items]
        self.entries.show_rows(chosen or (self._summary.items if self._summary else ()), "")

    def _ask_for_report(self) -> None:
        def follow() -> None:
            self.batches.clearSelection()
            self._turn(_REQUESTS - self._tabs.currentIndex())

        ask_for_report(self, self.bridge, self.look, follow)

    def _ask_to_tie(self) -> None:
        if file := self.files.only_selected():
            ask_to_tie(self, self.bridge, self.look, file)

    def _open_story(self) -> None:
        if (below := self._below()) and (row := below.only_selected()):
            self.wants_story.emit(row.id)

    def _open_answer(self) -> None:
        asked: Asked | None = self.requests.only_selected()
        if asked and (file := asked.file):
            self._turn(_FILES - _REQUESTS)
            self.bridge.ask(  # Calls are answered in order, so the files are there by then.
                lambda _: None, lambda _: self.files.select(lambda each: each.file == file.file)
            )
        elif asked:
            self.wants_message.emit(asked.seq)

    def _open_message(self) -> None:
        below = self._below()
        row = below.only_selected() if below and not self.table.hasFocus() else None
        if seq := getattr(row or self.table.only_selected(), "seq", None):
            self.wants_message.emit(seq)


def _day_in(box: QDateEdit) -> date:
    day = box.date()
    return date(day.year(), day.month(), day.day())
