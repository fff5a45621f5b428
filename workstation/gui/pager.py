"""Feeds a table a page at a time, and keeps it still while the clerk looks further down."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLabel, QPushButton

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.forms import Form
from workstation.gui.look import Look
from workstation.gui.rows_model import R
from workstation.gui.table import Table
from workstation.service import Desk

PAGE = 200


@dataclass(frozen=True)
class Listing(Generic[R]):
    """A query. Its rows come newest first, and `page` takes the key that they must be below."""

    page: Callable[[Desk, Any, int], list[R]]
    count: Callable[[Desk], int]
    total: Callable[[Desk], int] | None
    """How many there are without the filter, if there is a filter."""
    when_empty: str


class Pager(QObject, Generic[R]):
    loaded = Signal()

    def __init__(
        self,
        table: Table[R],
        form: Form,
        bridge: Bridge,
        look: Look,
        below: Callable[[R], object],
        including: Callable[[R], object],
    ) -> None:
        """`below` gives the key for the rows after one, and `including` for those from it on."""
        super().__init__(table)
        self._table, self._look = table, look
        self._below, self._including = below, including
        self._count = form.get(QLabel, "count")
        self._newer = form.get(QPushButton, "newer")
        self._newer.hide()
        self._newer.clicked.connect(self.to_the_top)
        self._newer.clicked.connect(lambda: table.setFocus())  # The button is about to go.
        self._reads, self._older_reads = Latest(bridge), Latest(bridge)
        self._listing: Listing[R] | None = None
        self._fresh = True
        self._count_at_top = 0
        self._more = False
        table.verticalScrollBar().valueChanged.connect(self._scrolled)

    def show(self, listing: Listing[R]) -> None:
        self._listing = listing
        self._table.all_rows = lambda desk: listing.page(desk, None, -1)
        self.to_the_top()

    @property
    def searching(self) -> bool:
        """The rows in the table may still be those of the query before."""
        return self._fresh

    def to_the_top(self) -> None:
        self._fresh = True
        self.refresh()

    def refresh(self) -> None:
        listing, table, fresh = self._listing, self._table, self._fresh
        if listing is None:
            return
        key, rows = table.rows_model.key, [] if fresh else table.rows
        limit = max(PAGE, len(rows))
        anchor = self._including(rows[0]) if rows else None
        scrolled = table.verticalScrollBar().value() > 0
        selected = {key(row) for row in table.selected()}

        def read(desk: Desk) -> tuple[list[R], bool, int, int | None]:
            found = [] if anchor and scrolled else listing.page(desk, None, limit)
            pushed_out = len(found) == limit and not selected <= set(map(key, found))
            held = bool(anchor) and (scrolled or pushed_out)
            if held:
                found = listing.page(desk, anchor, limit)
            return found, held, listing.count(desk), listing.total and listing.total(desk)

        self._reads.ask(read, lambda result: self._took(listing, fresh, limit, *result))

    def _took(
        self,
        listing: Listing[R],
        fresh: bool,
        limit: int,
        rows: list[R],
        held: bool,
        count: int,
        total: int | None,
    ) -> None:
        if listing is not self._listing:
            return
        if not fresh and len(self._table.rows) > limit:  # An older page came in meanwhile.
            self.refresh()
            return
        self._more = len(rows) == limit
        if not held:
            self._count_at_top = count
        newer = count - self._count_at_top
        self._newer.setVisible(newer > 0)
        self._newer.setText(self._look.say("window.newer", count=newer))
        key = "window.count" if total is None else "window.count_of"
        self._count.setText(self._look.say(key, count=count, total=total))
        if fresh:
            self._fresh = False
            self._table.scrollToTop()
        self._table.show_rows(rows, listing.when_empty)
        self.loaded.emit()

    def _scrolled(self, value: int) -> None:
        listing, rows = self._listing, self._table.rows
        near_the_end = value >= self._table.verticalScrollBar().maximum() - PAGE // 2
        if value == 0 and not self._newer.isHidden():
            self.refresh()
        elif listing and rows and self._more and near_the_end:
            last = rows[-1]
            self._older_reads.ask(
                lambda desk: listing.page(desk, self._below(last), PAGE),
                lambda older: self._took_older(listing, last, older),
            )

    def _took_older(self, listing: Listing[R], last: R, older: list[R]) -> None:
        rows = self._table.rows
        if listing is self._listing and rows and self._below(rows[-1]) == self._below(last):
            self._more = len(older) == PAGE
            self._table.show_rows([*rows, *older], listing.when_empty)
