"""Where each quantity sits, and moving it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from workstation.business import events, outgoing
from workstation.business.allocation import drafts, rules
from workstation.business.allocation.leg import AllocationLeg
from workstation.business.books import place_of
from workstation.business.events import OffHour
from workstation.business.give_up.rules import rejection_is_late
from workstation.business.lots.book import LotKey, lot_key_of
from workstation.business.outgoing import Drafting
from workstation.business.rows import Position, PositionState
from workstation.business.terms import Window
from workstation.business.trade import Custody, Trade
from workstation.phrases import Phrase
from workstation.problems import Problem, Refused
from workstation.service.instructions import Instructions, Move, Why, leg_warnings, lot_warnings
from workstation.service.office import Office
from workstation.service.sends import Queued, SentLeg, queue, sent_leg
from workstation.wire.fields import indented


@dataclass(frozen=True)
class Allocation:
    """A quantity under one allocation id in one account."""

    id: str
    account: str | None
    status: PositionState
    ticker: str | None
    quantity: Decimal
    reserved: Decimal
    """In flight: still here, but promised to a send that B3 has not settled."""
    free: Decimal
    trade: Trade
    custody: Custody
    counterparty: str | None
    origin_id: str
    depth: int
    seq: int
    """B3's message that placed it here."""
    lacks: tuple[Phrase, ...]
    """What keeps it from being allocated or removed now."""
    can_type_ticker: bool
    can_type_account: bool
    can_reject: bool
    """Whether it is an approved give-up to us."""
    rejection_is_late: bool | None
    allocate_by: datetime | None
    """After it an allocation is off-hour. None when no limit is set."""
    lot: LotKey
    place: str
    """Its key in the order of `Allocations.find`."""
    amount: Decimal | None = None
    """Quantity times price, over the master's price factor. None without one."""


@dataclass(frozen=True)
class Preview:
    problems: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    messages: tuple[str, ...]
    """The XML of each 013, indented. Sending gives them new ids and times."""


class Allocations:
    def __init__(self, office: Office) -> None:
        self._office = office

    def find(
        self,
        text: str = "",
        *,
        everything: bool = False,
        limit: int = -1,
        before: str | None = None,
    ) -> list[Allocation]:
        """Newest trade first. Each word of `text` is a ticker, account, trade number or id.

        `everything` adds what is no longer, or not yet, ours. For the next page, pass the last
        `place` as `before`.
        """
        with self._office.journal.reading():
            found = self._office.books.positions(text.split(), not everything, before, limit)
            now = self._office.clock()
            return [self._allocation(position, now) for position in found]

    def count(self, text: str = "", *, everything: bool = False) -> int:
        with self._office.journal.reading():
            return self._office.books.count_positions(text.split(), not everything)

    def get(self, allocation_id: str, account: str | None = None) -> Allocation:
        with self._office.journal.reading():
            position = rules.find_position(self._office.books, allocation_id, account)
            return self._allocation(position, self._office.clock())

    def legs(self, allocation_id: str) -> list[SentLeg]:
        """All that we have asked of B3 about this trade, under any of its ids, oldest first."""
        with self._office.journal.reading():
            results = self._office.books.legs_in_story(allocation_id)
            attempts = [self._office.outbox.get(result.leg.message_id) for result in results]
        return [
            sent_leg(r, attempt, self._office.books)
            for r, attempt in zip(results, attempts, strict=True)
            if attempt
        ]

    def preview(
        self,
        allocation_id: str,
        legs: Sequence[AllocationLeg],
        off_hour: OffHour | None = None,
        *,
        account: str | None = None,
        overrule_clock: bool = False,
    ) -> Preview:
        """What `allocate` would send, or every reason why it would not."""
        with self._office.drafting() as drafting:
            try:
                position = rules.find_position(drafting.books, allocation_id, account)
            except Refused as refusal:
                return Preview(refusal.problems, (), ())
            made = _instructions(position, legs, Why(off_hour, None, overrule_clock), drafting)
            try:
                written = made.write(self._office)
            except Refused as refusal:
                return Preview(refusal.problems, made.warnings, ())
        return Preview((), made.warnings, tuple(indented(data) for _, data in written))

    def allocate(
        self,
        allocation_id: str,
        legs: Sequence[AllocationLeg],
        off_hour: OffHour | None = None,
        *,
        account: str | None = None,
        note: str | None = None,
        overrule_clock: bool = False,
        draft: str | None = None,
        dry_run: bool = False,
    ) -> Queued:
        """Queues as many 013s as the legs need, or none.

        Legs that are late by the configured limits need `off_hour`, and only they carry it. With
        `overrule_clock`, or none late, it goes on every leg.
        """
        with self._office.drafting() as drafting:
            position = rules.find_position(drafting.books, allocation_id, account)
            made = _instructions(position, legs, Why(off_hour, note, overrule_clock), drafting)
            written = made.write(self._office)
        return queue(self._office, written, made.warnings, draft=draft, dry_run=dry_run)

    def deallocate(
        self, allocation_id: str, quantity: Decimal | None = None, *, account: str | None = None
    ) -> Queued:
        """Queues a 015, by default for all that is free."""
        with self._office.drafting() as drafting:
            position = rules.find_position(drafting.books, allocation_id, account)
            if quantity is None:
                quantity = position.free or position.quantity
            elif fault := rules.quantity_fault(quantity):
                raise Refused(Problem(fault, field="quantity"))
            if problems := list(rules.move_problems(position, quantity)):
                raise Refused(*problems)
            draft = drafts.removal(position, quantity, drafting)
            written = [(draft, self._office.written(draft))]
        return queue(self._office, written)

    def type_account(self, allocation_id: str, account: str) -> None:
        """Journals the account that holds a quantity, where B3 named none."""
        event = events.AccountTyped(allocation_id=allocation_id, account=account.strip())
        self._office.record(event)

    def adopt(
        self,
        allocation_id: str,
        note: str,
        *,
        account: str | None = None,
        quantity: Decimal | None = None,
    ) -> None:
        """Records what B3 holds under this id, which lets an unconfirmed position be used.

        With no quantity, the clerk vouches for ours as it stands.
        """
        books = self._office.books
        with self._office.journal.writing():
            if account is None:
                account = rules.find_position(books, allocation_id, None).account
            there = [p.quantity for p in books.positions_of(allocation_id) if p.account == account]
            was = sum(there, Decimal(0))
            event = events.PositionAdopted(
                allocation_id=allocation_id,
                account=account,
                was=was,
                quantity=max(was, Decimal(0)) if quantity is None else quantity,
                note=note,
            )
            self._office.record(event)

    def _allocation(self, position: Position, now: datetime) -> Allocation:
        books = self._office.books
        terms, ticker = books.terms(), books.ticker(position.trade)
        stuck = rules.why_not_movable(position)
        return Allocation(
            id=position.allocation_id,
            account=position.account or None,
            status=position.state,
            ticker=ticker,
            quantity=position.quantity,
            reserved=position.reserved,
            free=position.free,
            trade=position.trade,
            custody=position.custody,
            counterparty=position.counterparty,
            origin_id=position.origin_id,
            depth=position.depth,
            seq=position.seq,
            lacks=(*([stuck] if stuck else []), *outgoing.lacking(position.trade, ticker, terms)),
            can_type_ticker=not books.ticker_is_from_b3(position.trade),
            can_type_account=not position.account or position.account_typed,
            can_reject=position.take_up is not None and position.state.is_movable,
            rejection_is_late=rejection_is_late(position, terms, now) if position.take_up else None,
            allocate_by=terms.deadline(Window.ALLOCATE, position.trade, position.trade.traded_at),
            lot=lot_key_of(position),
            place=place_of(position),
            amount=books.master.amount(position.trade, position.quantity, position.trade.price),
        )


def _instructions(
    position: Position, legs: Sequence[AllocationLeg], why: Why, drafting: Drafting
) -> Instructions:
    problems = rules.leg_problems(legs, position.account)
    warnings = leg_warnings(legs, position.account, drafting.books)
    round_lot = drafting.books.master.round_lot(position.trade.security_id)
    warnings += lot_warnings((leg.quantity for leg in legs), round_lot)
    moves = [Move(position, leg) for leg in legs]
    return Instructions(moves, why, drafting, list(problems), warnings)
