"""B3's hash of each account beside ours, and the way from a difference to its report."""

from datetime import date
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel

from workstation.gui.bridge import Bridge, Latest, Work
from workstation.gui.dated_pane import DatedPane
from workstation.gui.look import Look, Tone, set_role
from workstation.gui.pane import add_button, allow
from workstation.gui.question import Question
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import Desk, closing_jobs
from workstation.service.hashes import (
    AccountHash,
    FoundRecipe,
    HashComparison,
    HashRequest,
    HashVerdict,
    RequestState,
)

_MARKS = {
    HashVerdict.AGREES: ("✓", Tone.GOOD),
    HashVerdict.DIFFERS: ("≠", Tone.BAD),
    HashVerdict.NOT_COMPARABLE: ("?", Tone.WARNING),
}


class HashesPane(DatedPane[HashComparison]):
    wants_report = Signal(str, str)
    """A file, and the account to show in it."""
    table: Table[AccountHash]
    shortcut = "Ctrl+Shift+K"

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__("hashes", bridge, look)
        self._compared: HashComparison | None = None
        self._requests = Latest(bridge)
        columns: list[Column[AccountHash]] = [
            Column("columns.account", lambda row: row.group.account),
            Column("hashes.segment", lambda row: row.group.segment),
            Column("hashes.market", lambda row: row.group.market),
            Column("hashes.allocations", lambda row: row.allocations, decimals=0),
            Column("hashes.verdict", self._verdict),
            Column("hashes.why", lambda row: row.why),
            Column("hashes.ours", lambda row: row.ours, widest=16),
            Column("hashes.theirs", lambda row: row.theirs, widest=16),
        ]
        self.table = Table("hashes.title", columns, lambda row: row.group, look)
        self.form.put("tableSlot", self.table)
        self._report = self.action("hashes.report", "Ctrl+Return", self._open_report)
        add_button(self.form, self._report)
        add_button(self.form, self.decision("hashes.find", "Ctrl+D", self._find))
        add_button(self.form, self.decision("hashes.ask", "Ctrl+N", self._ask), main=True)
        self.table.opened.connect(self._report.trigger)
        self.table.chosen.connect(self._chosen)
        assert self.filter
        self.filter.textChanged.connect(self._fill)
        self._chosen()

    def reveal(self, day: date, account: str) -> None:
        assert self.filter
        self.filter.setText(account)
        self.show_day(day)

    def first_day(self, desk: Desk) -> date:
        return desk.hashes.latest_day()

    def reading(self, day: date) -> closing_jobs.Job[HashComparison]:
        self._requests.ask(lambda desk: desk.hashes.requests(day)[:1], self._show_request)
        return partial(closing_jobs.compare, day)

    def show_read(self, read: HashComparison | None) -> None:
        self._compared = read
        if read:
            differing = read.count(HashVerdict.DIFFERS)
            self.headline(self.look.spell(read.summary), "bad" if differing else "heading")
        self._fill()

    def _fill(self) -> None:
        read, text = self._compared, self.filter_text().lstrip("0")
        rows = [row for row in read.accounts if text in row.group.account] if read else []
        key = "hashes.empty_answer" if read and read.files else "hashes.empty"
        key = "window.no_match" if read and read.accounts else key if read else "window.loading"
        self.table.show_rows(rows, self.look.say(key))
        self._chosen()

    def _show_request(self, requests: list[HashRequest]) -> None:
        label = self.form.get(QLabel, "request")
        label.setVisible(bool(requests))
        for each in requests:
            time = self.look.moment(each.asked_at, self.bridge.now())
            errors = "; ".join(each.errors)[:300]
            label.setText(self.look.say(f"hashes.request_{each.state}", time=time, errors=errors))
            set_role(label, "bad" if each.state is RequestState.REFUSED else "quiet")

    def _verdict(self, row: AccountHash) -> Cell:
        mark, tone = _MARKS[row.verdict]
        return Cell(f"{mark} {self.look.say(f'hashes.verdict_{row.verdict}')}", tone)

    def _chosen(self) -> None:
        row = self.table.only_selected()
        allow(
            self._report,
            None if row and row.group.account else self.look.say("hashes.choose_account"),
        )

    def _ask(self) -> None:
        if (day := self.day) is None:
            return
        say = self.look.say
        question = Question(self, self.look, say("hashes.ask_heading", date=day), say("hashes.ask"))
        line = question.add_line("hashes.segments")

        def prepare() -> Work:
            segments = line.text().replace(",", " ").replace(";", " ").split()
            return lambda desk: desk.hashes.ask(day, segments)

        question.act(self.bridge, prepare)

    def _find(self) -> None:
        if self.day:
            self.start("hashes.finding", partial(closing_jobs.find_recipe, self.day), self._found)

    def _found(self, found: FoundRecipe) -> None:
        say, spell = self.look.say, self.look.spell
        if found.search.possible is None:
            self.inform(say("hashes.not_found_heading"), spell(found.outcome))
            return
        text = f"{spell(found.outcome)}\n{say('hashes.found_text')}"
        items = [spell(each) for each in found.settings]
        Question(self, self.look, say("hashes.found_heading"), say("hashes.save"), text, items).act(
            self.bridge,
            lambda: lambda desk: desk.hashes.accept(found),
            lambda _: self.bridge.told.emit(say("hashes.saved")),
        )

    def _open_report(self) -> None:
        row, day, say = self.table.only_selected(), self.day, self.look.say
        if not (row and row.time and day):
            return
        account, since = row.group.account, row.time

        def look_for(desk: Desk) -> tuple[str | None, bool]:
            file = desk.hashes.report_of(day, account, since)
            return file.file if file else None, desk.hashes.awaits_report(day, account)

        def go(found: tuple[str | None, bool]) -> None:
            file, awaited = found
            if file:
                self.wants_report.emit(file, account)
            elif awaited:
                self.bridge.told.emit(say("hashes.report_waiting", account=account))
            else:
                heading = say("hashes.report_heading", account=account, date=day)
                Question(self, self.look, heading, say("hashes.ask")).act(
                    self.bridge,
                    lambda: lambda desk: desk.hashes.ask_report(day, [account]),
                    lambda _: self.bridge.told.emit(say("hashes.report_asked", account=account)),
                )

        self.bridge.ask(look_for, go)
