"""Lending contracts with their history, the deals that they came from, and what matures when."""

from dataclasses import replace
from datetime import date
from typing import Any

from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QComboBox, QLabel, QPushButton, QSplitter, QTabWidget, QWidget

from workstation.gui import contract_tables
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.forms import Form
from workstation.gui.look import Look
from workstation.gui.pager import Listing, Pager
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.table import Table
from workstation.service import Desk
from workstation.service.lending import Side
from workstation.service.lending.contracts import (
    ListedContract,
    ListedDeal,
    ListedStep,
    LoanFilter,
    LoanTotals,
    total_words,
)

CONTRACTS, DEALS, MATURITIES = range(3)
_SIDES = (None, *Side)
_WHICH = ("all", "only_open", "only_doubtful")


class ContractsPane(Pane):
    shortcut = "Ctrl+Shift+C"

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__("contracts", bridge, look)
        assert self.filter
        form, self._box = self.form, self.filter
        self.contracts = contract_tables.contracts_table(look)
        self.deals = contract_tables.deals_table(look)
        self.maturities = contract_tables.maturities_table(look)
        self.history = contract_tables.history_table(bridge, look)
        self._tables: tuple[Table[Any], ...] = self.contracts, self.deals, self.maturities
        self.table = self.contracts
        self.tabs = form.get(QTabWidget, "views")
        self._pages = [self._page(self.contracts), self._page(self.deals)]
        self.tabs.addTab(self.maturities, self.maturities.accessibleName())
        self._pagers: tuple[Pager[Any], ...] = (
            self._pager(CONTRACTS, "contract"),
            self._pager(DEALS, "deal"),
        )
        form.put("historySlot", self.history)
        form.get(QSplitter, "contractsSplit").setSizes([6500, 3500])
        self.sides, self.which = form.get(QComboBox, "side"), form.get(QComboBox, "which")
        self.sides.addItems(
            [look.say("contracts.both_sides"), *(look.spell(s.words) for s in Side)]
        )
        self.which.addItems([look.say(f"contracts.{each}") for each in _WHICH])
        self._day_button = form.get(QPushButton, "day")
        self._day: date | None = None
        self._listed: dict[int, LoanFilter] = {}
        self._reads, self._history_reads = Latest(bridge), Latest(bridge)
        self._story = self.action("contracts.story", "Ctrl+Return", self._open_story)
        self._message = self.action("contracts.message", "Ctrl+M", self._open_message)
        self.action("reports.next_tab", "Ctrl+PgDown", lambda: self._turn(1))
        self.action("reports.previous_tab", "Ctrl+PgUp", lambda: self._turn(-1))
        add_button(form, self._story)
        add_button(form, self._message)
        self._box.textChanged.connect(self.refresh)
        self.sides.currentIndexChanged.connect(self.refresh)
        self.which.currentIndexChanged.connect(self.refresh)
        self.tabs.currentChanged.connect(self._turned)
        self._day_button.clicked.connect(lambda: self.reveal())
        for table in self.contracts, self.deals:
            table.chosen.connect(self._chosen)
            table.opened.connect(self._open_story)
        self.maturities.opened.connect(self._open_day)
        self.history.opened.connect(self._open_message)
        self._day_button.hide()
        self._chosen()

    def reveal(self, words: str = "", view: int = CONTRACTS, day: date | None = None) -> None:
        self._day = day
        self.sides.setCurrentIndex(0)
        self.which.setCurrentIndex(0)
        self._box.setText(words)
        self._show_view(view)

    def refresh(self) -> None:
        view, wanted, say = self.tabs.currentIndex(), self._wanted(), self.look.say
        self._day_button.setVisible(wanted.day is not None)
        self._day_button.setText(say("contracts.due_on", day=wanted.day))
        empty = say(f"contracts.empty_{view}" if wanted == LoanFilter() else "window.no_match")
        if view == MATURITIES:
            self._reads.ask(
                lambda desk: desk.lending.contracts.maturities(wanted),
                lambda rows: self.maturities.show_rows(rows, empty),
            )
        elif self._listed.get(view) == wanted:
            self._pagers[view].refresh()
        else:
            self._listed[view] = wanted
            self._pagers[view].show(_listing(view, wanted, empty))

    def _page(self, table: Table[Any]) -> Form:
        page = QWidget()
        form = Form.filling(page, "contracts_page", self.look)
        form.put("tableSlot", table)
        self.tabs.addTab(page, table.accessibleName())
        return form

    def _pager(self, view: int, part: str) -> Pager[Any]:
        def place(row: object) -> str:
            return str(getattr(row, part).place)

        parts = self._tables[view], self._pages[view], self.bridge, self.look
        pager = Pager(*parts, place, lambda row: place(row) + " ")
        pager.loaded.connect(lambda: self._loaded(view))
        return pager

    def _wanted(self) -> LoanFilter:
        view, which = self.tabs.currentIndex(), _WHICH[self.which.currentIndex()]
        wanted = LoanFilter(
            self.filter_text(),
            _SIDES[self.sides.currentIndex()],
            only_doubtful=which == "only_doubtful",
        )
        if view == CONTRACTS:
            return replace(wanted, day=self._day, only_open=which == "only_open")
        return wanted

    def _loaded(self, view: int) -> None:
        if view != self.tabs.currentIndex():
            return
        wanted, label = self._listed[view], self._pages[view].get(QLabel, "totals")
        self._reads.ask(
            lambda desk: _totals(desk, view, wanted),
            lambda found: label.setText(contract_tables.notes(total_words(found), self.look)),
        )
        self._chosen()

    def _turn(self, step: int) -> None:
        self._show_view((self.tabs.currentIndex() + step) % self.tabs.count())

    def _show_view(self, view: int) -> None:
        self.tabs.setCurrentIndex(view)
        self.refresh()
        self.table.setFocus()

    def _turned(self, view: int) -> None:
        self.table = self._tables[view]
        only_open, choices = _WHICH.index("only_open"), self.which.model()
        assert isinstance(choices, QStandardItemModel)
        choices.item(only_open).setEnabled(view != DEALS)  # A deal has no current quantity.
        if view == DEALS and self.which.currentIndex() == only_open:
            self.which.setCurrentIndex(0)
        self.form.get(QWidget, "lower").setVisible(view != MATURITIES)
        self._chosen()
        self.refresh()

    def _open_day(self) -> None:
        if row := self.maturities.only_selected():
            self._day = row.day
            if not self.which.currentIndex():
                self.which.setCurrentIndex(_WHICH.index("only_open"))
            self._show_view(CONTRACTS)

    def _one(self) -> ListedContract | ListedDeal | None:
        return None if self.table is self.maturities else self.table.only_selected()

    def _chosen(self) -> None:
        row, say = self._one(), self.look.say
        for action in self._story, self._message:
            allow(action, None if row else say("contracts.choose"))
        why = self.form.get(QLabel, "why")
        why.setText(contract_tables.notes(row.notes if row else (), self.look))
        why.setVisible(bool(why.text()))
        if row is None:
            self.history.show_rows([], say("contracts.choose"))
            return
        side = row.contract.terms.side_code if isinstance(row, ListedContract) else None

        def took(steps: list[ListedStep]) -> None:
            if row == self._one():
                self.history.show_rows(steps, say("contracts.no_history"))

        self._history_reads.ask(
            lambda desk: desk.lending.contracts.history(_of(row)[0], side), took
        )

    def _open_story(self) -> None:
        if row := self._one():
            self.wants_story.emit(row.id)

    def _open_message(self) -> None:
        if self.history.hasFocus() and (step := self.history.only_selected()):
            self.wants_message.emit(step.step.seq)
        elif row := self._one():
            self.wants_message.emit(_of(row)[1])


def _of(row: ListedContract | ListedDeal) -> tuple[str, int]:
    """Its number, and its latest message."""
    found = row.contract if isinstance(row, ListedContract) else row.deal
    return found.number, found.seq


def _totals(desk: Desk, view: int, wanted: LoanFilter) -> LoanTotals:
    counter = desk.lending.contracts
    return counter.deal_totals(wanted) if view == DEALS else counter.totals(wanted)


def _listing(view: int, wanted: LoanFilter, when_empty: str) -> Listing[Any]:
    def page(desk: Desk, before: str | None, most: int) -> list[Any]:
        counter = desk.lending.contracts
        return (counter.deals if view == DEALS else counter.find)(wanted, before, most)

    def count(desk: Desk, among: LoanFilter) -> int:
        counter = desk.lending.contracts
        return (counter.count_deals if view == DEALS else counter.count)(among)

    total = None if wanted == LoanFilter() else lambda desk: count(desk, LoanFilter())
    return Listing(page, lambda desk: count(desk, wanted), total, when_empty)
