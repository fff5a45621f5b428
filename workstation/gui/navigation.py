"""Leads from a row, an alarm or a line of the checklist to the pane that deals with it."""

from collections.abc import Sequence
from datetime import date
from types import SimpleNamespace

from workstation.gui.alarms_pane import AlarmsPane
from workstation.gui.allocations_pane import AllocationsPane
from workstation.gui.breaks_pane import BreaksPane
from workstation.gui.closing_pane import ClosingPane
from workstation.gui.contracts_pane import CONTRACTS, DEALS, ContractsPane
from workstation.gui.day_pane import DayPane
from workstation.gui.hashes_pane import HashesPane
from workstation.gui.inbox_pane import InboxPane
from workstation.gui.lending.offers_pane import OffersPane
from workstation.gui.lot_sends_pane import LotSendsPane
from workstation.gui.lots_pane import LotsPane
from workstation.gui.pane import Pane
from workstation.gui.panes import P, Panes
from workstation.gui.pending_pane import PendingPane
from workstation.gui.reports_pane import ReportsPane
from workstation.gui.sends_pane import SendsPane
from workstation.gui.story_pane import StoryPane
from workstation.service import Alarm, LotKey, Place

_PLACES: dict[str, type[Pane]] = {
    "allocations": AllocationsPane,
    "breaks": BreaksPane,
    "contracts": ContractsPane,
    "hashes": HashesPane,
    "lending_deals": ContractsPane,
    "lending_offers": OffersPane,
    "lots": LotsPane,
    "pending": PendingPane,
    "reports": ReportsPane,
    "sends": SendsPane,
}


class Navigation:
    def __init__(self, panes: Panes) -> None:
        self._panes = panes
        panes.built.connect(self._wire)

    def go_to(self, pane: Pane) -> None:
        self._panes.show(pane)
        pane.table.setFocus()
        if isinstance(pane, StoryPane):
            pane.ask_for_id()
        if isinstance(pane, AlarmsPane) and not pane.table.selected():
            pane.table.selectRow(0)

    def open(self, kind: type[P]) -> P:
        pane = self._panes.get(kind)
        self.go_to(pane)
        return pane

    def show_story(self, rows: Sequence[object]) -> None:
        self._panes.get(StoryPane).reveal(rows)
        self.open(StoryPane)

    def _wire(self, pane: Pane) -> None:
        pane.wants_message.connect(lambda seq: self._show_messages([seq]))
        pane.wants_story.connect(lambda asked: self.show_story([SimpleNamespace(id=asked)]))
        pane.wants_allocation.connect(lambda found: self.open(AllocationsPane).reveal(found))
        if isinstance(pane, AllocationsPane | DayPane):
            pane.wants_lot.connect(lambda key: self.open(LotsPane).reveal(key))
        if isinstance(pane, LotsPane):
            pane.editor.sent.connect(lambda sent: self.open(LotSendsPane).reveal(sent))
        if isinstance(pane, AlarmsPane):
            pane.wants_alarm.connect(self._follow)
        if isinstance(pane, HashesPane):
            pane.wants_report.connect(self._show_report)
        if isinstance(pane, BreaksPane):
            pane.wants_send.connect(lambda sent: self.open(SendsPane).reveal([sent]))
        if isinstance(pane, ClosingPane | BreaksPane):
            pane.wants_mending.connect(self._mend)

    def _follow(self, alarm: Alarm) -> None:
        match alarm.place:
            case Place.PENDING:
                self.open(PendingPane).reveal(alarm.ids)
            case Place.SENDS:
                self.open(SendsPane).reveal(alarm.ids)
            case Place.INBOX:
                self._show_messages(list(alarm.seqs))
            case Place.ALLOCATIONS:
                allocations = self.open(AllocationsPane)
                if alarm.ids:
                    allocations.reveal(alarm.ids[0])
            case Place.BREAKS:
                self._panes.get(BreaksPane).reveal(date.fromisoformat(alarm.ids[0]))
                self.open(BreaksPane)
            case Place.LOTS:
                self.open(LotsPane)

    def _mend(self, place: str, day: date, subject: str) -> None:
        """`place` is as a line of the day's checklist, or a break, names it."""
        match self.open(_PLACES[place]):
            case ContractsPane() as contracts:
                contracts.reveal(subject, CONTRACTS if place == "contracts" else DEALS)
            case OffersPane() as offers:
                offers.reveal(subject)
            case HashesPane() as hashes:
                hashes.reveal(day, subject)
            case BreaksPane() as breaks:
                breaks.reveal(day)
                if breaks.filter:
                    breaks.filter.setText(subject)
            case PendingPane() | SendsPane() as listing if subject:
                listing.reveal([subject])
            case AllocationsPane() as allocations if subject:
                allocations.reveal(subject)
            case LotsPane() as lots if subject:
                lots.reveal(LotKey(day, *subject.split("\t", 2)))

    def _show_report(self, file: str, account: str) -> None:
        self.open(ReportsPane).reveal(file, account)

    def _show_messages(self, seqs: list[int]) -> None:
        self._panes.get(InboxPane).reveal(seqs)
        self.open(InboxPane)
