"""The lending book: tickers with open offers, both sides of one, and closing from the row."""

import time
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QComboBox, QLabel, QSplitter, QWidget

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.directory import Directory
from workstation.gui.lending.book_side import MOST_ROWS, BookSide, SideRead
from workstation.gui.lending.depth_chart import DepthChart
from workstation.gui.lending.request_fields import fill_with
from workstation.gui.lending.request_form import RequestForm
from workstation.gui.look import Look
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.question import is_asking
from workstation.gui.rows_model import Column
from workstation.gui.table import Table
from workstation.service import Desk
from workstation.service.lending import (
    BookFilter,
    BookOffer,
    BookTicker,
    ClosingRequest,
    DirectRequest,
    Level,
    Modality,
    Side,
)

# After a read, the book leaves the desk's thread to arrivals and sends for this many times as long.
_REST = 4
_QUICK_SECONDS = 0.02


class BookPane(Pane):
    table: Table[BookTicker]
    shortcut = "Ctrl+Shift+B"

    def __init__(self, bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__("lending_book", bridge, look)
        assert self.filter
        self._directory = directory
        columns: list[Column[BookTicker]] = [
            Column("columns.ticker", lambda t: t.ticker or t.security_id),
            Column("lending_screens.offers_column", lambda t: t.offers, decimals=0),
            Column("lending_screens.best_lender", lambda t: t.best_lender_rate, decimals=2),
            Column("lending_screens.best_borrower", lambda t: t.best_borrower_rate, decimals=2),
        ]
        self.table = Table("lending_screens.book", columns, lambda t: t.security_id, look)
        self.lenders, self.borrowers = self._sides = [BookSide(side, look) for side in Side]
        self.chart = DepthChart(look)
        self.form.put("tableSlot", self.table)
        self.form.put("chartSlot", self.chart)
        self.form.get(QSplitter, "bookSplit").setSizes([3300, 6700])
        self._modality = self.form.get(QComboBox, "modality")
        self._modality.addItem(look.say("lending_screens.every_modality"), None)
        fill_with(self._modality, Modality, look)
        self._ticker_reads, self._side_reads = Latest(bridge), Latest(bridge)
        self._rest = QTimer(self, singleShot=True)
        self._rest.timeout.connect(self._rested)
        self._is_due = self._is_new_search = self._wants_offers = False
        self._sides_seconds = 0.0
        self._shown: BookFilter | None = None
        self._gone = self._remark = ""
        self._message = self.action("window.see_message", "Ctrl+M", self._open_message)
        add_button(self.form, self.decision("lending_screens.direct", "Ctrl+T", self._direct))
        self._close = self.decision("lending_screens.close", "Ctrl+Return", self._close_against)
        add_button(self.form, self._close, main=True)
        for side in self._sides:
            self.form.put(f"{side.side}Slot", side)
            side.chosen.connect(partial(self._offer_chosen, side))
            side.opened.connect(self._close.trigger)
            side.wants_more.connect(self._read_sides)
        QWidget.setTabOrder(self.table, self.lenders)
        QWidget.setTabOrder(self.lenders, self.borrowers)
        self.table.chosen.connect(self._read_sides)
        self.table.opened.connect(self._enter_offers)
        self.filter.textChanged.connect(self._search)
        self._modality.currentIndexChanged.connect(self._search)
        self._start_again()

    def refresh(self) -> None:
        self._is_due = self._rest.isActive()
        if not self._is_due:
            self._read_tickers()

    def offer(self) -> BookOffer | None:
        return self.lenders.only_selected() or self.borrowers.only_selected()

    def _rested(self) -> None:
        if self._is_due:
            self._changed()

    def _search(self) -> None:
        self._is_new_search = True
        self._read_tickers()

    def _only(self) -> BookFilter:
        modality = self._modality.currentData()
        return BookFilter(self.filter_text(), modality=modality and Modality(modality))

    def _read_tickers(self) -> None:
        only = self._only()

        def read(desk: Desk) -> tuple[list[BookTicker], int | None, float]:
            start, book = time.monotonic(), desk.lending.book
            tickers, total = book.tickers(only), None if only == BookFilter() else book.count()
            return tickers, total, time.monotonic() - start

        def took(found: tuple[list[BookTicker], int | None, float]) -> None:
            tickers, total, seconds = found
            seconds += self._sides_seconds
            if seconds > _QUICK_SECONDS:
                self._rest.start(round(1000 * _REST * seconds))
            if only == self._only():
                self._show_tickers(tickers, total)

        self._ticker_reads.ask(read, took)

    def _show_tickers(self, tickers: list[BookTicker], total: int | None) -> None:
        say, count = self.look.say, sum(each.offers for each in tickers)
        key = "lending_screens.book_count" if total is None else "window.count_of"
        self.form.get(QLabel, "count").setText(say(key, count=count, total=total))
        offer, is_new = self.offer(), self._is_new_search or not self.table.rows
        self.table.show_rows(
            tickers, say("window.no_match" if total else "lending_screens.book_empty")
        )
        if offer and not self.offer() and not is_new:  # It was the ticker's last.
            self._say_gone(offer)
        if is_new and not self.table.selected():
            self.table.select(lambda _: True, only_first=True)
        self._is_new_search = False
        self._read_sides()

    def _start_again(self) -> None:
        """Another ticker's offers must not stay in reach while this one's are being read."""
        key = "window.loading" if self._shown else "lending_screens.choose_ticker"
        for side in self._sides:
            side.start_again(self.look.say(key))
            self.form.get(QLabel, f"{side.side}Heading").setText(side.accessibleName())
        self.chart.show_levels([])
        self._gone = self._remark = ""
        self._wants_offers = False
        self._allow()

    def _read_sides(self) -> None:
        ticker = self.table.only_selected()
        only = replace(self._only(), ticker="", security_id=ticker.security_id) if ticker else None
        if only != self._shown:
            self._shown = only
            self._start_again()
        if ticker is None or only is None:
            return
        readings, selected = [side.reading(only) for side in self._sides], self.offer()

        def read(desk: Desk) -> tuple[list[SideRead], int, list[Level], float]:
            start, book = time.monotonic(), desk.lending.book
            sides, count = [reading(desk) for reading in readings], book.count(only)
            levels = book.depth(ticker.security_id, only.modality)
            return sides, count, levels, time.monotonic() - start

        def took(found: tuple[list[SideRead], int, list[Level], float]) -> None:
            sides, count, levels, self._sides_seconds = found
            now = self.offer()
            if now and now.number != (selected and selected.number):
                self._read_sides()  # This read did not know to keep the selected offer.
            elif only == self._shown:
                self._show_sides(ticker.ticker or ticker.security_id, sides, count, levels)

        self._side_reads.ask(read, took)

    def _show_sides(
        self, name: str, reads: list[SideRead], count: int, levels: list[Level]
    ) -> None:
        say, offer = self.look.say, self.offer()
        for side, read in zip(self._sides, reads, strict=True):
            side.show_rows(read.rows, say("lending_screens.side_empty"))
            heading = say(f"lending_screens.{side.side}_heading", ticker=name, count=read.count)
            self.form.get(QLabel, f"{side.side}Heading").setText(heading)
        self.chart.show_levels(levels)
        self._remark = ""
        if (sideless := count - sum(read.count for read in reads)) > 0:
            self._remark = say("lending_screens.sideless", count=sideless)
        elif any(MOST_ROWS <= len(read.rows) < read.count for read in reads):
            self._remark = say("lending_screens.most_rows", count=MOST_ROWS)
        if offer and not self.offer():
            self._say_gone(offer)
        if self._wants_offers and self.table.hasFocus():
            self._enter_offers()
        self._wants_offers = False
        self._allow()

    def _say_gone(self, offer: BookOffer) -> None:
        self._gone = self.look.say("lending_screens.selected_gone", number=str(offer.number))
        self._allow()

    def _offer_chosen(self, side: BookSide) -> None:
        if side.selected():
            self._gone = ""
            (self.borrowers if side is self.lenders else self.lenders).clearSelection()
        self._allow()

    def _allow(self) -> None:
        for action in (self._close, self._message):
            allow(action, None if self.offer() else self.look.say("lending_screens.choose_offer"))
        self.form.get(QLabel, "notice").setText(self._gone or self._remark)

    def _enter_offers(self) -> None:
        side = next((each for each in self._sides if each.rows), None)
        self._wants_offers = side is None  # They may still be on their way.
        if side:
            side.setFocus()
            side.selectRow(0)

    def _close_against(self) -> None:
        if (offer := self.offer()) and not is_asking(self):
            start, draft = ClosingRequest(offer=offer.number), f"closing {offer.number}"
            RequestForm(self, self.bridge, self._directory, self.look, start, draft, offer)

    def _direct(self) -> None:
        start, ticker, offer = DirectRequest(), self.table.only_selected(), self.offer()
        if ticker:
            start = replace(start, ticker=ticker.ticker or ticker.security_id)
        if offer:
            start = replace(start, rate=offer.rate, modality=offer.modality or start.modality)
        if not is_asking(self):
            draft = f"direct {start.ticker} {offer.number if offer else ''}".strip()
            RequestForm(self, self.bridge, self._directory, self.look, start, draft)

    def _open_message(self) -> None:
        if offer := self.offer():
            self.wants_message.emit(offer.seq)
