"""Where we and B3 differ on a trade date, and the fix for each break."""

import asyncio
from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLabel, QProgressBar, QSplitter, QTabWidget

from workstation.gui import break_tables
from workstation.gui.bridge import Bridge, Latest, Pulse, Work
from workstation.gui.look import Look
from workstation.gui.pager import Listing, Pager
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.question import Question
from workstation.gui.table import Table
from workstation.phrases import BRASILIA
from workstation.service import Break, Desk, DeskError, Fix, ListedBreak, Reconciled
from workstation.service.reconciliation import can_be_asked


class BreaksPane(Pane):
    wants_send = Signal(str)
    wants_mending = Signal(str, object, str)
    """A place, the trade date, and what to show there."""
    table: Table[ListedBreak]
    shortcut = "Ctrl+Shift+D"

    def __init__(self, bridge: Bridge, look: Look, loop: asyncio.AbstractEventLoop) -> None:
        super().__init__("breaks", bridge, look)
        self._loop, self._reads = loop, Latest(bridge)
        self.task: asyncio.Task[None] | None = None
        self._day: date | None = None
        self._listed: tuple[date, str] | None = None
        self._done: Reconciled | None = None
        self._tried: dict[date, int] = {}
        """For each day, the last file on which a run was started unasked."""
        self.table = break_tables.breaks_table(look)
        self.lines = break_tables.lines_table(look, bridge.now)
        self.gaps = break_tables.gaps_table(look)
        form = self.form
        form.put("tableSlot", self.table)
        self._tabs = form.get(QTabWidget, "details")
        for table in self.lines, self.gaps:
            self._tabs.addTab(table, table.accessibleName())
        self._tabs.setAccessibleName(look.say("breaks.lines"))
        form.get(QSplitter, "breaksSplit").setSizes([6000, 4000])
        self.days, self.summary = form.get(QComboBox, "day"), form.get(QLabel, "summary")
        self._bar = form.get(QProgressBar, "progress")
        self._bar.hide()
        self._pager = Pager(
            self.table, form, bridge, look, lambda r: r.place, lambda r: r.place - 1
        )
        self._run = self.action("breaks.run", "F5", self._run_or_stop)
        self._story = self.action("breaks.story", "", self._open_story)
        self._adopt = self.decision("breaks.adopt", "Ctrl+Return", self._ask_to_adopt)
        self._explain = self.decision("breaks.explain", "Ctrl+J", self._ask_to_explain)
        self._again = self.decision("breaks.ask_again", "Ctrl+R", self._ask_again)
        self._captures = self.decision("breaks.ask_captures", "Ctrl+B", self._ask_for_captures)
        self._allocation = self.action("breaks.go_allocation", "Ctrl+L", self._go_to_allocation)
        self._send = self.action("breaks.go_send", "Ctrl+M", self._go_to_send)
        self._place = self.action("breaks.go_place", "Ctrl+G", self._go_to_place)
        self._message = self.action("breaks.go_message", "Ctrl+Shift+G", self._go_to_message)
        for action in self._run, self._adopt, self._explain, self._again, self._captures:
            add_button(form, action, main=action is self._run)
        self.days.activated.connect(lambda: self.reveal(self.days.currentData()))
        self._pager.loaded.connect(self._chosen)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self._open_story)
        self.gaps.opened.connect(self._open_gap)
        if self.filter:
            self.filter.textChanged.connect(self._list)
        bridge.pulsed.connect(self._count)
        self._chosen()

    def refresh(self) -> None:
        wanted, today = self._day, self.bridge.now().astimezone(BRASILIA).date()

        def read(desk: Desk) -> tuple[dict[date, int], date, Reconciled | None]:
            days = desk.reconciliation.days()
            day = wanted or next((each for each in days if each <= today), today)
            return {today: 0, day: 0} | days, day, desk.reconciliation.last(day)

        self._reads.ask(read, lambda result: self._took(*result))

    def reveal(self, day: date) -> None:
        self._day = day
        self.refresh()

    def stop(self) -> None:
        if self.task:
            self.task.cancel()

    def _took(self, days: dict[date, int], day: date, done: Reconciled | None) -> None:
        if self._day not in (None, day):
            return
        look, shown = self.look, sorted(days, reverse=True)
        if shown != [self.days.itemData(n) for n in range(self.days.count())]:
            self.days.clear()
            for each in shown:
                self.days.addItem(look.spell(each), each)
        self.days.setCurrentIndex(shown.index(day))
        self._day, self._done = day, done
        words = [look.spell(done.words) if done else look.say("breaks.never")]
        if done:
            key = "breaks.current" if done.current else "breaks.outdated"
            words.append(look.say(key, time=look.moment(done.at, self.bridge.now())))
        self.summary.setText(" ".join(words))
        gaps = done.not_covered if done else ()
        self.gaps.show_rows(gaps, look.say("breaks.no_gaps" if done else "breaks.never"))
        left = look.spell(sum(gap.count for gap in gaps))
        self._tabs.setTabText(1, f"{self.gaps.accessibleName()} ({left})")
        if gaps and done and not done.open + done.explained:
            self._tabs.setCurrentWidget(self.gaps)
        self._list()
        seen = max(done.revision if done else 0, self._tried.get(day, 0))
        if days[day] > seen and not self._is_running():
            self._tried[day] = days[day]
            self._start()

    def _list(self) -> None:
        if (day := self._day) is None:
            return
        words = self.filter_text()
        if self._listed == (day, words):
            self._pager.refresh()
            return
        self._listed = day, words
        listing = Listing(
            page=lambda desk, after, most: desk.reconciliation.breaks(day, after or 0, most, words),
            count=lambda desk: desk.reconciliation.count(day, words),
            total=(lambda desk: desk.reconciliation.count(day)) if words else None,
            when_empty=self.look.say("window.no_match" if words else "breaks.empty"),
        )
        self._pager.show(listing)

    def _count(self, pulse: Pulse) -> None:
        self.counted.emit(sum(alarm.count for alarm in pulse.alarms if alarm.kind == "breaks"))

    def _is_running(self) -> bool:
        return self.task is not None and not self.task.done()

    def _run_or_stop(self) -> None:
        if self._is_running():
            self.stop()
        else:
            self._start()

    def _start(self) -> None:
        if (day := self._day) is None or self._is_running():
            return
        if self.bridge.refusal:  # A past desk has a thread to itself, and no other can open it.
            self.bridge.ask(lambda desk: desk.reconciliation.run(day), lambda _: self.refresh())
        else:
            self.task = self._loop.create_task(self._reconcile(day))

    async def _reconcile(self, day: date) -> None:
        from workstation.service.reconciling_apart import reconcile_apart

        def progress(done: int, total: int) -> None:
            self._bar.setValue(100 * done // max(total, 1))

        self._bar.setValue(0)
        self._bar.show()
        self._run.setText(self.look.say("window.stop"))
        try:
            await reconcile_apart(self.bridge.desk.home, day, self.bridge.now(), progress)
        except DeskError as error:
            self.bridge.failed.emit(error)
        finally:
            self._bar.hide()
            self._run.setText(self.look.say("breaks.run"))
        self._loop.call_soon(self.refresh)
        self.bridge.pulse()

    def _one(self) -> Break | None:
        row = self.table.only_selected()
        return row.found if row else None

    def _chosen(self) -> None:
        found, say = self._one(), self.look.say
        choose = say("breaks.choose")
        self.lines.show_rows(break_tables.lines_of(found) if found else [], choose)
        self.form.get(QLabel, "why").setText(self._advice())
        if found:
            self._tabs.setCurrentWidget(self.lines)
        for action, fix in (
            (self._adopt, Fix.ADOPT),
            (self._captures, Fix.ASK_CAPTURES),
            (self._allocation, Fix.ALLOCATION),
            (self._send, Fix.SEND),
            (self._place, Fix.PLACE),
            (self._message, Fix.MESSAGE),
        ):
            why_not = say(f"breaks.no_{fix}") if found else choose
            allow(action, None if found and fix in found.fixes else why_not)
        allow(self._story, None if found else choose)
        allow(self._explain, None if self.table.selected() else choose)
        unasked = self._done and any(gap.accounts for gap in self._done.not_covered)
        askable = [can_be_asked(row.found.report) for row in self.table.selected()]
        why_not = say("breaks.no_ask_again") if askable else choose
        allow(self._again, None if unasked or any(askable) else why_not)

    def _advice(self) -> str:
        row, say = self.table.only_selected(), self.look.say
        if row is None:
            return ""
        if word := row.explanation:
            return say("breaks.explained_by", who=word.author, time=word.time, note=word.note)
        keys = row.found.advice, *(f"breaks.advice_{fix}" for fix in row.found.fixes)
        return " ".join(say(key) for key in keys if key)

    def _question(self, name: str, items: list[str]) -> Question:
        verb = self.look.say(f"breaks.{name}_verb")
        return Question(
            self, self.look, f"{verb}?", verb, self.look.say(f"breaks.{name}_text"), items
        )

    def _ask_to_adopt(self) -> None:
        if (found := self._one()) is None:
            return
        lines = break_tables.lines_of(found)
        question = self._question("adopt", [break_tables.in_words(*e, self.look) for e in lines])
        line = question.add_line("window.note_label")

        def prepare() -> Work:
            note = line.text()
            return lambda desk: desk.reconciliation.adopt(found, note)

        question.act(self.bridge, prepare, lambda _: self._start())

    def _ask_to_explain(self) -> None:
        if not (chosen := [row.found for row in self.table.selected()]):
            return
        items = [f"{self.look.say(f'breaks.kind_{each.kind}')} · {each.id}" for each in chosen]
        question = self._question("explain", items)
        line = question.add_line("window.note_label")

        def prepare() -> Work:
            note = line.text()
            return lambda desk: desk.reconciliation.explain(chosen, note)

        question.act(self.bridge, prepare)

    def _ask_again(self) -> None:
        """For the chosen breaks, or with none chosen, for what no file covers."""
        if (done := self._done) is None:
            return
        chosen = [] if self.gaps.hasFocus() else [row.found for row in self.table.selected()]
        chosen = [each for each in chosen if can_be_asked(each.report)]
        gaps = [] if chosen else [gap for gap in done.not_covered if gap.accounts]
        wanted = {(e.report, e.account) for b in chosen for _, e in break_tables.lines_of(b)}
        wanted |= {(gap.report, account) for gap in gaps for account in gap.accounts}
        items = [self.look.say("breaks.of_account", report=r, account=a) for r, a in sorted(wanted)]
        self._question("ask_again", items).act(
            self.bridge,
            lambda: lambda desk: desk.reconciliation.ask_again(done.day, chosen, gaps),
            self._asked,
        )

    def _ask_for_captures(self) -> None:
        if found := self._one():
            self._question("ask_captures", []).act(
                self.bridge,
                lambda: lambda desk: desk.reconciliation.ask_for_captures(found.day),
                self._asked,
            )

    def _asked(self, _: object) -> None:
        self.bridge.told.emit(self.look.say("breaks.asked"))

    def _open_story(self) -> None:
        if row := self.table.only_selected():
            self.wants_story.emit(row.id)

    def _open_gap(self) -> None:
        if gap := self.gaps.only_selected():
            self.wants_story.emit(gap.ids[0])

    def _go_to_allocation(self) -> None:
        if (found := self._one()) and found.story:
            self.wants_allocation.emit(found.story)

    def _go_to_place(self) -> None:
        if (found := self._one()) and found.place:
            self.wants_mending.emit(found.place, found.day, found.id)

    def _go_to_message(self) -> None:
        if (found := self._one()) and found.message:
            self.wants_message.emit(found.message)

    def _go_to_send(self) -> None:
        if (found := self._one()) and found.send:
            self.wants_send.emit(found.send)
