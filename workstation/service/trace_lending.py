"""Which records tell of a lending offer or deal, and of the electronic trades made on it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from workstation.business import mentions
from workstation.business.arrivals import parse_record
from workstation.business.lending.approvals_book import ApprovalBook
from workstation.business.lending.approvals_reading import Request
from workstation.business.mentions import Mentions
from workstation.business.trade import Trade
from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.service.office import Office
from workstation.wire.names import (
    DEAL,
    LENDING,
    LENDING_TRADES,
    OFFER,
    Names,
    lending_number,
)
from workstation.wire.values import to_decimal

# Each is about one deal and names only its offer. That deal's 120 or pending item leads to it.
_DEAL_UNSAID = ("bvmf.122", "bvmf.127")


@dataclass(frozen=True)
class LoanSubject:
    name: str
    """`offer:` or `deal:`, and its number."""
    day: date
    ticker: str | None
    quantity: Decimal | None

    @property
    def number(self) -> str:
        return self.name.partition(":")[2]

    @property
    def kind(self) -> Phrase:
        return phrase("story.a_deal" if self.name.startswith(DEAL) else "story.an_offer")


@dataclass
class Around:
    seqs: set[int] = field(default_factory=set)
    ids: set[str] = field(default_factory=set)
    """Of pending items, and of our requests."""
    allocations: set[str] = field(default_factory=set)


class Loans:
    def __init__(self, office: Office, names: Callable[[int], Names]) -> None:
        self._office = office
        self._names = names
        self._mentions = Mentions(office.journal.db)
        self._approvals = ApprovalBook(office.journal.db)

    def starts(self, typed: str) -> Iterator[str]:
        """From a number, a pending item's id, or a story's own."""
        if matter := self._approvals.matter_of(typed):
            yield matter
        kind, _, number = typed.rpartition(":")
        for prefix in (DEAL, OFFER):
            name = f"{prefix}{lending_number(number)}"
            if f"{kind.lower()}:" in (":", prefix) and self._naming(name):
                yield name

    def focus(self, start: str, seqs: Iterable[int]) -> str | None:
        """The deal that those records are about, or else their offer."""
        if found := self._approvals.matter_of(start):
            return found
        if start.startswith((DEAL, OFFER)):
            return start
        names = [name for seq in sorted(seqs) for name in self._loans(seq)]
        return min(names, key=lambda name: not name.startswith(DEAL), default=None)

    def around(self, focus: str) -> Around:
        """An offer with all its deals, or a deal with its offers and its renewals."""
        is_offer = focus.startswith(OFFER)
        on_offer = self._naming(focus) if is_offer else []
        deals, seqs = self._chain(self._named(on_offer, DEAL) if is_offer else {focus})
        offers = {focus} if is_offer else self._named(seqs, OFFER)
        for seq in (seq for offer in offers for seq in self._naming(offer)):
            its_deals = self._named([seq], DEAL)
            if is_offer or (its_deals <= deals and self._family(seq) not in _DEAL_UNSAID):
                seqs.add(seq)
        found = Around(seqs)
        for matter in deals | offers:
            found.ids.update(e.id for e in self._approvals.said(matter) if isinstance(e, Request))
        for seq in seqs:
            if self._family(seq) in LENDING_TRADES:
                found.allocations.update(self._names(seq).allocations)
            else:
                # B3's own message ids repeat, so only those of requests are followed.
                found.ids.update(filter(self._is_of_a_request, self._names(seq).references))
        return found

    def subject(self, focus: str, seqs: Iterable[int], day: date) -> LoanSubject:
        """As the first messages to name it describe it."""
        journal, ticker, quantity = self._office.journal, None, None
        own = [seq for seq in sorted(seqs) if focus in self._loans(seq)]
        for record in filter(None, map(journal.record, own)):
            parsed = parse_record(journal, record)
            if record.seq == own[0]:
                day = (parsed.message.header.created or record.instant).astimezone(BRASILIA).date()
            path = ".//{*}UndrlygFinInstrmId/{*}OthrId/{*}Id"
            if security := parsed.document.findtext(path):
                trade = Trade(trade_id="", trade_date=day, security_id=security)
                ticker = self._office.books.ticker(trade) or parsed.first("ISIN") or security
                quantity = _quantity(parsed.first("InitlQty"))
                break
        return LoanSubject(focus, day, ticker, quantity)

    def _chain(self, deals: set[str]) -> tuple[set[str], set[int]]:
        """A renewal's 193 names the contract before it."""
        known, seqs = set[str](), set[int]()
        while deals:
            found = {seq for deal in deals for seq in self._naming(deal)}
            known, seqs = known | deals, seqs | found
            deals = self._named(found, DEAL) - known
        return known, seqs

    def _loans(self, seq: int) -> list[str]:
        """A 145 or 146 gives its offer. Its `TradId` is taken for the deal's number only if a
        deal of that number was made on that offer, since trade numbers repeat."""
        names = self._names(seq)
        if self._family(seq) not in LENDING_TRADES:
            return list(names.loans)
        deals = (f"{DEAL}{lending_number(number)}" for number in names.trades)
        return [
            *names.loans,
            *(deal for deal in deals if self._named(self._naming(deal), OFFER) & {*names.loans}),
        ]

    def _named(self, seqs: Iterable[int], prefix: str) -> set[str]:
        return {name for seq in seqs for name in self._loans(seq) if name.startswith(prefix)}

    def _naming(self, name: str) -> list[int]:
        return self._mentions.of(mentions.LOAN, name)

    def _is_of_a_request(self, name: str) -> bool:
        return bool(self._office.outbox.get(name)) or any(
            self._family(seq) in ("bvmf.119", "bvmf.127")
            for seq in self._mentions.of(mentions.ID, name)
        )

    def _family(self, seq: int) -> str | None:
        listing = self._office.index.get(seq)
        family = (listing.type or "")[:8] if listing else None
        return family if family in LENDING or family in LENDING_TRADES else None


def _quantity(text: str | None) -> Decimal | None:
    try:
        return to_decimal(text or "")
    except ValueError:
        return None
