"""Pages and exact totals of deals and contracts. Codes get their meanings here, when read."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, NamedTuple

from workstation.business.accounts import bare
from workstation.business.books import Books
from workstation.business.lending.codes import CodeList, Side, codes_of, meaning_of, side_of
from workstation.business.lending.contracts import Contract, ContractBook
from workstation.business.lending.deals import Deal, DealBook
from workstation.business.lending.deals_reading import plain_number
from workstation.business.terms import Terms
from workstation.journal.database import Database
from workstation.journal.records import time_text
from workstation.phrases import BRASILIA, phrase
from workstation.problems import Refused

MOST_WORDS = 8
_LAST = "\U0010ffff"
_OF_A_FILE = {
    "accepted": "confirmed",
    "pending_carrying": "pending",
    "pending_custodian": "pending",
    "rejected": "rejected",
    "error": "rejected",
}


@dataclass(frozen=True)
class LoanFilter:
    words: str = ""
    """Each is the start of a ticker, an account, or the number of a deal, contract or offer."""
    side: Side | None = None
    ticker: str | None = None
    account: str | None = None
    number: str | None = None
    day: date | None = None
    """A deal's trade date. For a contract, the day on which it matures or its grace period ends."""
    updated: date | None = None
    """The day of a contract's last update."""
    only_open: bool = False
    only_doubtful: bool = False
    """With a conflict, or with rates that do not add up."""


@dataclass
class LoanTotals:
    count: int = 0
    lent: Decimal = Decimal(0)
    borrowed: Decimal = Decimal(0)
    side_unknown: Decimal = Decimal(0)
    left_out: int = 0
    """Deals that are counted, and not added up since they are not known to stand."""

    def add(self, sides: list[str], quantity: Decimal) -> None:
        self.lent += quantity * (Side.LENDER in sides)
        self.borrowed += quantity * (Side.BORROWER in sides)
        self.side_unknown += quantity * (not sides)


class DayTotals(NamedTuple):
    maturing: LoanTotals
    leaving_grace: LoanTotals


def filed_state(firm: Terms, file_status: str | None) -> str | None:
    """BVBG.069's status in the words of a 128's."""
    return _OF_A_FILE.get(meaning_of(firm, CodeList.REQUEST_STATUSES, file_status) or "")


def deal_state(firm: Terms, heard: bool, status: str | None, file_status: str | None) -> str | None:
    """None for a code that no setting explains."""
    if heard:
        return meaning_of(firm, CodeList.DEAL_STATUSES, status)
    return filed_state(firm, file_status)


def contract_side(firm: Terms, code: str, shown: str | None) -> Side | None:
    return side_of(firm, code) or (Side(shown) if shown else None)


class Finder:
    def __init__(self, db: Database, books: Books) -> None:
        self._db, self._books = db, books

    def deals(self, wanted: LoanFilter, before: str | None, limit: int) -> list[Deal]:
        return list(DealBook(self._db).select(*_page(self._of_deals(wanted), before, limit)))

    def contracts(self, wanted: LoanFilter, before: str | None, limit: int) -> list[Contract]:
        page = _page(self._of_contracts(wanted), before, limit)
        return list(ContractBook(self._db).select(*page))

    def count_deals(self, wanted: LoanFilter) -> int:
        return self._count("lending_deals", self._of_deals(wanted))

    def count_contracts(self, wanted: LoanFilter) -> int:
        return self._count("lending_contracts", self._of_contracts(wanted))

    def deal_totals(self, wanted: LoanFilter) -> LoanTotals:
        totals, firm = LoanTotals(), self._books.terms()
        columns = "sides, heard, status, file_status, quantity"
        rows = self._grouped("lending_deals", columns, self._of_deals(wanted))
        for sides, heard, status, file_status, quantity, count in rows:
            totals.count += count
            state = deal_state(firm, heard, status, file_status)
            if state == "confirmed" or (heard and state is None):
                totals.add(sides.split(), Decimal(quantity) * count)
            else:
                totals.left_out += count
        return totals

    def contract_totals(self, wanted: LoanFilter) -> LoanTotals:
        return self._contract_totals("''", wanted)[""]

    def by_day(self, wanted: LoanFilter) -> dict[date, DayTotals]:
        maturing, leaving = (self._contract_totals(by, wanted) for by in ("expiry", "grace_end"))
        days = sorted(filter(None, {*maturing, *leaving}))
        return {date.fromisoformat(day): DayTotals(maturing[day], leaving[day]) for day in days}

    def ticker(self, security_id: str, own: str | None) -> str | None:
        """The message's own, or the master's, or one that another message gave the id."""
        listed = None if own else self._books.master.last_known(security_id)
        if found := own or (listed and listed.ticker):
            return found
        query = "SELECT ticker FROM tickers WHERE security_id = ?"
        return next((ticker for (ticker,) in self._db.execute(query, (security_id,))), None)

    def _contract_totals(self, by: str, wanted: LoanFilter) -> defaultdict[str, LoanTotals]:
        found, firm = defaultdict[str, LoanTotals](LoanTotals), self._books.terms()
        columns = f"{by}, side_code, shown_side, quantity"
        rows = self._grouped("lending_contracts", columns, self._of_contracts(wanted))
        for key, code, shown, quantity, count in rows:
            side = contract_side(firm, code, shown)
            found[key].count += count
            found[key].add([side] if side else [], Decimal(quantity) * count)
        return found

    def _count(self, table: str, where: "_Where") -> int:
        query = f"SELECT count(*) FROM {table} WHERE {where.text}"
        return int(self._db.execute(query, where.values).fetchone()[0])

    def _grouped(self, table: str, columns: str, where: "_Where") -> list[Any]:
        """Quantities are text, which SQLite would add up as floats."""
        query = f"SELECT {columns}, count(*) FROM {table} WHERE {where.text} GROUP BY {columns}"
        return self._db.execute(query, where.values).fetchall()

    def _of_deals(self, wanted: LoanFilter) -> "_Where":
        where = self._common(wanted, "number, lender_offer, borrower_offer")
        if wanted.side:
            where.add("instr(sides, ?)", str(wanted.side))
        if wanted.day:
            where.add("place BETWEEN ? AND ?", str(wanted.day), f"{wanted.day}{_LAST}")
        return where

    def _of_contracts(self, wanted: LoanFilter) -> "_Where":
        where = self._common(wanted, "number, previous, offer")
        if side := wanted.side:
            firm = self._books.terms()
            its, others = (" ".join(codes_of(firm, CodeList.SIDES, s)) for s in (side, side.other))
            where.add(
                "side_code = ? OR (side_code != ? AND shown_side = ?)", its, others, str(side)
            )
        if wanted.day:
            where.add("? IN (expiry, grace_end)", str(wanted.day))
        if wanted.updated:
            ends = (datetime.combine(wanted.updated, t, BRASILIA) for t in (time.min, time.max))
            where.add("time BETWEEN ? AND ?", *map(time_text, ends))
        if wanted.only_open:
            where.add("is_open")
        return where

    def _common(self, wanted: LoanFilter, numbers: str) -> "_Where":
        where, words = _Where(), wanted.words.split()
        if len(words) > MOST_WORDS:
            raise Refused(phrase("contracts.too_many_words", most=MOST_WORDS))
        of_account, of_number = "instr(accounts, ' ' || ? || ' ')", f"? IN ({numbers})"
        for word in words:
            of_ticker, values = self._of_ticker(word)
            either = f"{of_account} OR {of_number} OR {of_ticker}"
            where.add(either, bare(word), plain_number(word), *values)
        if wanted.ticker:
            of_ticker, values = self._of_ticker(wanted.ticker)
            where.add(of_ticker, *values)
        if wanted.account:
            where.add(of_account, bare(wanted.account))
        if wanted.number:
            where.add(of_number, plain_number(wanted.number))
        if wanted.only_doubtful:
            where.add("doubtful")
        return where

    def _of_ticker(self, start: str) -> tuple[str, list[Any]]:
        listed, values = self._books.master.ticker_filter(start)
        starts = "instr(upper(ticker), upper(?)) = 1"
        learnt = f"SELECT security_id FROM tickers WHERE {starts}"
        text = f"{starts} OR security_id IN ({learnt}) OR security_id IN ({listed})"
        return text, [start, start, *values]


class _Where:
    def __init__(self) -> None:
        self.text = "1"
        self.values: list[Any] = []

    def add(self, condition: str, *values: Any) -> None:
        self.text += f" AND ({condition})"
        self.values += values


def _page(where: _Where, before: str | None, limit: int) -> tuple[Any, ...]:
    text = f"{where.text} AND place < ? ORDER BY place DESC LIMIT ?"
    return text, *where.values, before or _LAST, limit
