"""The one window: work queues on the left, a pane beside them, and a banner that never moves."""

import asyncio
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

from PySide6.QtCore import Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import (
    QFrame,
    QLabel,
    QListWidget,
    QMainWindow,
    QMenu,
    QPushButton,
    QSizePolicy,
    QStackedWidget,
    QWidget,
)

from workstation.gui import layout_memory
from workstation.gui.accounts_pane import AccountsPane
from workstation.gui.alarms_pane import AlarmsPane
from workstation.gui.allocations_pane import AllocationsPane
from workstation.gui.breaks_pane import BreaksPane
from workstation.gui.bridge import Bridge, Pulse
from workstation.gui.bundling import ask_to_bundle
from workstation.gui.closing_pane import ClosingPane
from workstation.gui.contracts_pane import ContractsPane
from workstation.gui.day_pane import DayPane
from workstation.gui.directory import Directory
from workstation.gui.exporting import ask_to_export
from workstation.gui.forms import Form
from workstation.gui.hashes_pane import HashesPane
from workstation.gui.importing import Importing
from workstation.gui.inbox_pane import InboxPane
from workstation.gui.instruments_pane import InstrumentsPane
from workstation.gui.lending.book_pane import BookPane
from workstation.gui.lending.offers_pane import OffersPane
from workstation.gui.look import Look, plain_tip, set_role
from workstation.gui.lot_sends_pane import LotSendsPane
from workstation.gui.lots_pane import LotsPane
from workstation.gui.navigation import Navigation
from workstation.gui.notifier import Notifier
from workstation.gui.opening import Opening
from workstation.gui.pane import Pane, make_action
from workstation.gui.panes import P, Panes
from workstation.gui.pending_pane import PendingPane
from workstation.gui.preferences import Preferences
from workstation.gui.question import Question, is_asking
from workstation.gui.repairing import Repairing
from workstation.gui.reports_pane import ReportsPane
from workstation.gui.sends_pane import SendsPane
from workstation.gui.status_bar import StatusBar
from workstation.gui.story_pane import StoryPane, ids_of
from workstation.gui.table import Table
from workstation.phrases import Phrase
from workstation.service import Alarm, Desk, DeskError
from workstation.service.link_pass import Pass

_LEAVING_ALARMS = ("uncollected", "held", "queued_near_deadline", "deadline_near")


class Window(QMainWindow):
    closed = Signal()

    def __init__(self, bridge: Bridge, look: Look, loop: asyncio.AbstractEventLoop) -> None:
        super().__init__()
        self._bridge, self._look = bridge, look
        self._form = form = Form("window", look, self)
        self._pass = Pass()
        self._failures: dict[Phrase, None] = {}
        self._may_close = False
        self.setCentralWidget(form.root)
        self.status = StatusBar(look)
        self.setStatusBar(self.status)
        self.importing = Importing(bridge, look, loop)
        self.status.insertPermanentWidget(0, self.importing)
        self.importing.hide()
        self.opening = Opening(self, bridge, look, self.importing)
        form.get(QFrame, "training").hide()
        self.banner = form.get(QLabel, "bannerText")
        self.banner.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

        self.directory = directory = Directory(bridge)
        self.notifier = Notifier(self, look)
        self.pending = PendingPane(bridge, directory, look)
        self.allocations = AllocationsPane(bridge, directory, look)
        self.lots = LotsPane(bridge, directory, look)
        self.lot_sends = LotSendsPane(bridge, directory, look)
        self.day = DayPane(bridge, directory, look)
        self.accounts = AccountsPane(bridge, directory, look)
        self.inbox, self.sends = InboxPane(bridge, look), SendsPane(bridge, look)
        self.alarms = AlarmsPane(bridge, look)
        self.story = StoryPane(bridge, look)
        self.breaks = BreaksPane(bridge, look, loop)
        self.queues = form.get(QListWidget, "queues")
        self._panes = Panes(self.queues, form.get(QStackedWidget, "panes"), look)
        self._layout: str | None = None
        self._navigation = Navigation(self._panes)
        self.go_to = self._navigation.go_to
        self._panes.built.connect(lambda pane: layout_memory.restore_parts(pane, self._layout))
        self._panes.switched.connect(self._switch)
        self._list_panes()
        self._build_menus()
        names = [f"{self._panes.titles[0]} (999)", *self._panes.titles]
        widest = max(map(self.fontMetrics().horizontalAdvance, names))
        self.queues.setFixedWidth(widest + 2 * self.fontMetrics().height())
        self.closed.connect(self.breaks.stop)
        self.alarms.wants_alarm.connect(self._tell_trouble)
        form.get(QPushButton, "bannerButton").clicked.connect(lambda: self.go_to(self.alarms))

        bridge.pulsed.connect(self._pulsed)
        bridge.failed.connect(self.show_failure)
        bridge.told.connect(self.status.tell)
        self.resize(layout_memory.fitted(self, 1366, 728))
        self.go_to(self.pending)
        bridge.ask(lambda desk: desk.load_draft(layout_memory.DRAFT), self._restore_layout)
        bridge.pulse()

    def _list_panes(self) -> None:
        panes, made_from = self._panes, (self._bridge, self._look)
        first: list[Pane] = [self.pending, self.allocations, self.inbox, self.sends, self.alarms]
        for pane in (*first, self.lots, self.lot_sends, self.day, self.accounts, self.story):
            panes.add(pane)
        panes.add_later(ReportsPane, "reports.title", partial(ReportsPane, *made_from))
        panes.add_later(InstrumentsPane, "instruments.title", partial(InstrumentsPane, *made_from))
        with_accounts = self._bridge, self.directory, self._look
        panes.add_later(OffersPane, "lending_screens.offers", partial(OffersPane, *with_accounts))
        panes.add_later(BookPane, "lending_screens.book", partial(BookPane, *with_accounts))
        panes.add_later(ContractsPane, "contracts.title", partial(ContractsPane, *made_from))
        panes.add(self.breaks)
        panes.add_later(HashesPane, "hashes.title", partial(HashesPane, *made_from))
        panes.add_later(ClosingPane, "closing.title", partial(ClosingPane, *made_from))

    def _restore_layout(self, saved: str | None) -> None:
        self._layout = saved
        layout_memory.restore_layout(self, saved)

    def pane(self, kind: type[P]) -> P:
        return self._panes.get(kind)

    @property
    def panes(self) -> list[Pane]:
        """All of them, so it builds those that nobody has wanted yet."""
        return self._panes.all()

    @property
    def reports(self) -> ReportsPane:
        return self.pane(ReportsPane)

    @property
    def instruments(self) -> InstrumentsPane:
        return self.pane(InstrumentsPane)

    @property
    def hashes(self) -> HashesPane:
        return self.pane(HashesPane)

    @property
    def closing(self) -> ClosingPane:
        return self.pane(ClosingPane)

    def add_menu(self, title: str, entries: list[tuple[str, str, Callable[[], object]]]) -> QMenu:
        menu = self.menuBar().addMenu(title)
        menu.setToolTipsVisible(True)
        menu.addActions([make_action(self, *entry) for entry in entries])
        return menu

    def add_to_go_menu(self, text: str, shortcut: str, run: Callable[[], object]) -> None:
        self._go_menu.addAction(make_action(self, text, shortcut, run))

    def show_pass(self, done: Pass) -> None:
        self._pass = done
        self.status.show_pass(done)
        for pane in (self.pending, self.allocations, self.inbox, self.lots, self.day):
            pane.table.set_disconnected(bool(done.troubles))
        if done.received or done.sent:
            self._bridge.hear_news()

    def show_failure(self, error: DeskError) -> None:
        """It stays in the banner until the clerk has gone to it."""
        self._failures |= dict.fromkeys(problem.what for problem in error.problems[:1])
        self._show_alarms([alarm for alarm in self.alarms.ringing if alarm.place])

    def closeEvent(self, event: QCloseEvent) -> None:
        self.allocations.editor.grid.finish_typing()
        self.lots.editor.grid.finish_typing()
        if self._may_close:
            self.closed.emit()
            return
        event.ignore()
        layout = layout_memory.layout_of(self, self._layout)

        def last_look(desk: Desk) -> Pulse:
            desk.save_draft(layout_memory.DRAFT, layout)
            return Pulse(desk.overview(), desk.alarms.current())

        self._bridge.ask(
            last_look,
            self._warn_before_closing,
            lambda e: self._ask_to_close(e.text(self._look.language)),
        )

    def close_anyway(self) -> None:
        self._may_close = True
        self.close()

    def _warn_before_closing(self, pulse: Pulse) -> None:
        look, unsent = self._look, pulse.overview.unsent
        warnings = [look.spell(a.what) for a in pulse.alarms if a.kind in _LEAVING_ALARMS]
        if unsent and not self._pass.elsewhere:
            warnings.insert(0, look.say("window.closing_unsent", count=unsent))
        if warnings:
            self._ask_to_close("\n\n".join(warnings))
        else:
            self.close_anyway()

    def _ask_to_close(self, why: str) -> None:
        if is_asking(self):
            return
        say = self._look.say
        question = Question(
            self, self._look, say("window.closing"), say("window.close_anyway"), why
        )
        question.confirm(self.close_anyway, risky=True)

    def _build_menus(self) -> None:
        say = self._look.say
        self.add_menu(
            say("window.file_menu"),
            [
                (say("opening.open"), "Ctrl+Shift+O", self.opening.choose_files),
                (say("opening.paste"), "Ctrl+Shift+V", self.opening.paste),
                (say("window.import"), "Ctrl+I", self.importing.choose_files),
                (say("window.export"), "Ctrl+E", self._export),
                (say("bundle.menu"), "Ctrl+Shift+E", self._bundle),
                (say("window.about"), "", self._about),
                (say("window.quit"), "Ctrl+Q", self.close),
            ],
        )
        places: list[tuple[str, str, Callable[[], object]]] = [
            (title, shortcut, partial(self._navigation.open, kind))
            for title, shortcut, kind in self._panes.shortcuts()
        ]
        self._go_menu = self.add_menu(
            say("window.go_menu"), [*places, (say("window.filter"), "Ctrl+F", self._filter)]
        )
        self.add_to_go_menu(say("story.of_row"), "Ctrl+H", self._show_story)
        self._actions = self.add_menu(say("window.actions_menu"), [])
        self.repairing = repairing = Repairing(self, self._bridge, self._look)
        self._repairs = self.add_menu(
            say("repair.menu"),
            [
                (say("repair.repair"), "Ctrl+Shift+R", lambda: repairing.repair(self._selected())),
                (say("repair.new"), "Ctrl+Shift+N", repairing.blank),
                (say("repair.resend"), "", lambda: repairing.resend(self._selected())),
            ],
        )
        self.preferences = Preferences(self, self._bridge, self._look)
        self.menuBar().addMenu(self.preferences)

    def _selected(self) -> object:
        return self._panes.current().table.only_selected()

    def _switch(self, pane: Pane) -> None:
        # Only the pane in view has its actions in the menu, so panes can share shortcuts.
        for action in self._actions.actions():
            self._actions.removeAction(action)
        self._actions.addActions(pane.menu_actions())

    def _filter(self) -> None:
        if line := self._panes.current().filter:
            line.setFocus()
            line.selectAll()

    def _pulsed(self, pulse: Pulse) -> None:
        overview = pulse.overview
        self._form.get(QWidget, "training").setVisible(overview.training)
        title = "window.training_title" if overview.training else "window.title"
        self.setWindowTitle(self._look.say(title, participant=overview.participant))
        self.status.show_overview(overview)
        self._show_alarms(pulse.alarms)
        self.notifier.consider(self.alarms.ringing, overview)

    def _show_alarms(self, of_the_desk: list[Alarm]) -> None:
        troubles = dict.fromkeys([*self._pass.troubles, *self._failures])
        alarms = [Alarm(f"trouble:{what}", True, 1, what, None) for what in troubles] + of_the_desk
        self.alarms.show_alarms(alarms)
        look, frame = self._look, self._form.get(QFrame, "banner")
        text = f"! {look.spell(alarms[0].what)}" if alarms else look.say("window.no_alarms")
        self.banner.setText(" ".join(text.split()))
        self.banner.setToolTip(plain_tip(text))
        set_role(frame, "calm" if not alarms else "urgent" if alarms[0].urgent else "notice")
        button = self._form.get(QPushButton, "bannerButton")
        button.setText(
            look.say(
                "window.see_alarms_count" if alarms else "window.see_alarms", count=len(alarms)
            )
        )

    def _tell_trouble(self, alarm: Alarm) -> None:
        if alarm.place is None:
            self._failures.pop(alarm.what, None)
            say, text = self._look.say, self._look.spell(alarm.what)
            Question(self, self._look, say("window.trouble"), say("window.ok"), text).inform()

    def _show_story(self) -> None:
        focus, pane = self.focusWidget(), self._panes.current()
        rows = focus.selected() if isinstance(focus, Table) else []
        if pane is self.story:
            self.go_to(pane)
        else:
            self._navigation.show_story(rows if any(map(ids_of, rows)) else pane.table.selected())

    def _bundle(self) -> None:
        pane = self._panes.current()
        rows = pane.table.selected() if pane in (self.inbox, self.sends) else []
        seqs = [row.seq for row in rows]
        story = self.story.story if pane is self.story else None
        ask_to_bundle(self, self._bridge, self._look, seqs, story)

    def _export(self) -> None:
        """The table that has the focus, or else the pane's own."""
        focus, pane = self.focusWidget(), self._panes.current()
        ask_to_export(focus if isinstance(focus, Table) else pane.table, self._bridge, self._look)

    def _about(self) -> None:
        say, heading = self._look.say, f"B3 Workstation {version('b3-workstation')}"
        text = say("window.about_text", home=self._bridge.desk.home)
        Question(self, self._look, heading, say("window.ok"), text).inform()
