"""The lines of one report file: a page of them, and their exact totals."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import MAX_PREC, Decimal, localcontext
from enum import StrEnum
from functools import lru_cache

from workstation.business.reports.book import Placed, ReportBook
from workstation.business.reports.rows import CAPTURES, Content, Line, ReportFile
from workstation.journal.search import Standing
from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.service.office import Office, storable

LineKey = tuple[int, int]
_MOST_WORDS = 20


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
        self._totals = lru_cache(32)(self._add_up)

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
            return self._totals(file, _words(text), only_filled_in)

    def _file(self, file: str) -> ReportFile:
        if found := self._book.file(file):
            return found
        raise Refused(phrase("reports.unknown_file", file=file))

    def _add_up(self, file: str, words: tuple[str, ...], only_filled_in: bool) -> Totals:
        by_ticker, by_side = defaultdict(list), defaultdict(list)
        for ticker, side, quantity, times in self._book.tally(file, words, only_filled_in):
            by_ticker[ticker, side].append((quantity, times))
            by_side[None, side].append((quantity, times))
        return Totals(
            *(
                tuple(
                    Total(*key, sum(times for _, times in terms), exact_sum(terms))
                    for key, terms in sorted(groups.items(), key=lambda each: str(each[0]))
                )
                for groups in (by_ticker, by_side)
            )
        )

    def _shown(self, file: ReportFile, placed: Placed) -> ReportLine:
        source, allocation_id = None, placed.line.allocation_id
        if file.type == CAPTURES:
            source = Source.ONLINE
            if self._book.was_filled_in(allocation_id):
                came = self._book.came_online(allocation_id)
                source = Source.FILLED_IN_THEN_ONLINE if came else Source.FILLED_IN
        seq = listed_seq(self._office, placed.seq)
        return ReportLine((placed.part, placed.n), placed.line, seq, source)


def _words(text: str) -> tuple[str, ...]:
    words = tuple(storable(text).upper().split())
    if len(words) > _MOST_WORDS:
        raise Refused(phrase("reports.too_many_words", most=_MOST_WORDS))
    return words
