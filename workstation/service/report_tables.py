"""The lines of one report file: a page of them, and their exact totals."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import MAX_PREC, Decimal, localcontext
from enum import StrEnum
from functools import lru_cache
from typing import Any

from workstation.business.reports.book import Placed, ReportBook
from workstation.business.reports.rows import CAPTURES, Content, Line, ReportFile
from workstation.journal.search import Standing
from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.service.office import Office, storable

LineKey = tuple[int, int]
_MOST_WORDS = 20
_SIDES = ("BUYI", "SELL")


class Source(StrEnum):
    """How a trade of BVBG.012 reached our positions."""

    ONLINE = "online"
    FILLED_IN = "filled_in"
    FILLED_IN_THEN_ONLINE = "filled_in_then_online"


@dataclass(frozen=True)
class ReportLine:
    key: LineKey
    line: Line
    seq: int
    """Its message."""
    source: Source | None
    ticker: str | None
    """The line's own, or else the master's."""
    amount: Decimal | None

    @property
    def id(self) -> str:
        """Leads to its trade's story."""
        return self.line.allocation_id or self.line.trade_id


@dataclass(frozen=True)
class Total:
    ticker: str | None
    side: str | None
    lines: int
    quantity: Decimal
    amount: Decimal | None
    """Over each price factor. None if a line has no price or no factor, or is a loan."""


@dataclass
class _Sum:
    """Of the lines of one instrument and side."""

    lines: int = 0
    quantity: Decimal = Decimal(0)
    cost: Decimal | None = Decimal(0)
    """Before the price factor, which a later master may change."""


_Sums = dict[tuple[str, str | None, str | None], _Sum]
"""By security id, ticker and side."""


@dataclass(frozen=True)
class Totals:
    by_ticker: tuple[Total, ...]
    by_side: tuple[Total, ...]

    @property
    def lines(self) -> int:
        return sum(each.lines for each in self.by_side)


def exact_sum(terms: Iterable[tuple[Decimal, int]]) -> Decimal:
    """Of each number so many times."""
    with localcontext(prec=MAX_PREC):
        return sum((number * times for number, times in terms), Decimal(0))


def listed_seq(office: Office, seq: int) -> int:
    """A message that an earlier file also held is listed once, under its first record."""
    if office.index.get(seq) or not (record := office.journal.record(seq)):
        return seq
    copies = office.journal.all_with(record.digest or b"", "message_received")
    listed = filter(None, (office.index.get(each.seq) for each in copies))
    return next((each.seq for each in listed if each.standing == Standing.LIVE), seq)


class ReportTables:
    """`text` is words that a line must all have: an account, a trade number, part of an id."""

    def __init__(self, office: Office) -> None:
        self._office = office
        self._book = ReportBook(office.journal.db)
        # A whole file never changes, and adding up a million lines takes a while.
        self._sums = lru_cache(32)(self._add_up)

    def page(
        self,
        file: str,
        text: str = "",
        *,
        only_filled_in: bool = False,
        after: LineKey | None = None,
        limit: int = 200,
    ) -> list[ReportLine]:
        """In the file's order. For the next page, pass the last `key` as `after`."""
        with self._office.journal.reading():
            found = self._file(file)
            if found.content is not Content.LINES:
                return []
            rows = self._book.page(file, _words(text), only_filled_in, after, limit)
            return [self._shown(found, each) for each in rows]

    def totals(self, file: str, text: str = "", *, only_filled_in: bool = False) -> Totals:
        with self._office.journal.reading():
            if self._file(file).content is not Content.LINES:
                return Totals((), ())
            by_ticker, by_side = defaultdict(list), defaultdict(list)
            sums = self._sums(file, _words(text), only_filled_in)
            for (security_id, ticker, side), each in sums.items():
                ticker, amount = self._priced(security_id, ticker, side, each.cost)
                total = Total(ticker or security_id, side, each.lines, each.quantity, amount)
                by_ticker[total.ticker, side].append(total)
                by_side[None, side].append(total)
        return Totals(_joined(by_ticker), _joined(by_side))

    def _file(self, file: str) -> ReportFile:
        if found := self._book.file(file):
            return found
        raise Refused(phrase("reports.unknown_file", file=file))

    def _add_up(self, file: str, words: tuple[str, ...], only_filled_in: bool) -> _Sums:
        sums: _Sums = defaultdict(_Sum)
        with localcontext(prec=MAX_PREC):
            for each in self._book.tally(file, words, only_filled_in):
                total = sums[each.security_id, each.ticker, each.side]
                total.lines += each.times
                total.quantity += each.quantity * each.times
                if total.cost is None or each.price is None:
                    total.cost = None
                else:
                    total.cost += each.price * each.quantity * each.times
        return sums

    def _priced(
        self, security_id: str, ticker: str | None, side: str | None, cost: Decimal | None
    ) -> tuple[str | None, Decimal | None]:
        """The ticker and the amount, with what the master knows. A loan's price is a rate."""
        listed = self._office.books.master.last_known(security_id)
        if listed is None:
            return ticker, None
        if cost is None or side not in _SIDES:
            return ticker or listed.ticker, None
        return ticker or listed.ticker, listed.amount(Decimal(1), cost)

    def _shown(self, file: ReportFile, placed: Placed) -> ReportLine:
        source, allocation_id = None, placed.line.allocation_id
        if file.type == CAPTURES:
            source = Source.ONLINE
            if self._book.was_filled_in(allocation_id):
                came = self._book.came_online(allocation_id)
                source = Source.FILLED_IN_THEN_ONLINE if came else Source.FILLED_IN
        seq = listed_seq(self._office, placed.seq)
        line = placed.line
        cost = None if line.price is None else line.price * line.quantity
        ticker, amount = self._priced(line.security_id, line.ticker, line.side, cost)
        return ReportLine((placed.part, placed.n), line, seq, source, ticker, amount)


def _joined(groups: Mapping[Any, list[Total]]) -> tuple[Total, ...]:
    """Part of an amount would pass for the whole."""
    joined = []
    for (ticker, side), parts in sorted(groups.items(), key=lambda each: str(each[0])):
        amounts = [(each.amount, 1) for each in parts if each.amount is not None]
        amount = exact_sum(amounts) if len(amounts) == len(parts) else None
        quantity = exact_sum((each.quantity, 1) for each in parts)
        joined.append(Total(ticker, side, sum(each.lines for each in parts), quantity, amount))
    return tuple(joined)


def _words(text: str) -> tuple[str, ...]:
    words = tuple(storable(text).upper().split())
    if len(words) > _MOST_WORDS:
        raise Refused(phrase("reports.too_many_words", most=_MOST_WORDS))
    return words
