"""One side of the book for one ticker: its best offers, and more as the clerk scrolls."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import Signal

from workstation.gui.lending import words
from workstation.gui.look import Look
from workstation.gui.pager import PAGE
from workstation.gui.rows_model import Column
from workstation.gui.table import Table
from workstation.service import Desk
from workstation.service.lending import BookFilter, BookOffer, Side

MOST_ROWS = 2000


@dataclass(frozen=True)
class SideRead:
    rows: list[BookOffer]
    count: int


class BookSide(Table[BookOffer]):
    wants_more = Signal()

    def __init__(self, side: Side, look: Look) -> None:
        anonymous = look.say("lending_screens.anonymous")
        columns: list[Column[BookOffer]] = [
            Column("lending_screens.rate_column", lambda o: o.rate, decimals=2),
            Column("lending_screens.available", lambda o: o.available, decimals=0),
            Column("lending_screens.modality", lambda o: o.modality and o.modality.words),
            Column("lending_screens.access", lambda o: words.access(o, look)),
            Column("lending_screens.party", lambda o: o.party or anonymous),
            Column("lending_screens.expiry", lambda o: o.expiry),
            Column("lending_screens.number", lambda o: str(o.number)),
            Column("lending_screens.in_flight", lambda o: o.in_flight or None, decimals=0),
            Column("columns.state", lambda o: o.status),
            Column("lending_screens.conditions", lambda o: words.conditions(o, look)),
        ]
        super().__init__(f"lending_screens.{side}_offers", columns, lambda o: o.number, look)
        self.side = side
        self.limit = PAGE
        self.verticalScrollBar().valueChanged.connect(self._scrolled)

    def start_again(self, when_empty: str) -> None:
        self.limit, self.all_rows = PAGE, None
        self.show_rows([], when_empty)

    def reading(self, of_ticker: BookFilter) -> Callable[[Desk], SideRead]:
        only, limit, selected = replace(of_ticker, side=self.side), self.limit, self.only_selected()
        self.all_rows = lambda desk: desk.lending.book.page(only, desk.lending.book.count(only))

        def read(desk: Desk) -> SideRead:
            rows = desk.lending.book.page(only, limit)
            # Better offers may push the selected one past the page. It stays, in the last row.
            is_out = selected and all(row.number != selected.number for row in rows)
            if selected and is_out and (kept := desk.lending.previews.in_book(selected.number)):
                rows.append(kept)
            return SideRead(rows, desk.lending.book.count(only))

        return read

    def _scrolled(self, value: int) -> None:
        near_the_end = value >= self.verticalScrollBar().maximum() - PAGE // 4
        if value and near_the_end and self.limit <= len(self.rows) and self.limit < MOST_ROWS:
            self.limit += PAGE
            self.wants_more.emit()
